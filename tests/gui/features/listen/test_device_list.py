from pcgviewer.audio.devices import WASAPI, Device
from pcgviewer.gui.features.listen import device_list
from pcgviewer.gui.features.listen.preferences import Preferences


def test_of_the_ways_in_which_windows_lists_a_device_only_wasapi_is_offered(launch, monkeypatch):
    listed = [Device(0, "Stethoscope", api, "input", 1, 48000, 0.01, False) for api in ("MME", WASAPI)]
    monkeypatch.setattr(device_list, "list_devices", lambda: listed)
    driver = launch()
    devices = device_list.DeviceList(driver.workspace, Preferences(driver.workspace.settings, driver.workspace))
    devices.scan()
    driver.settle()
    assert list(devices.choices("input")) == ["", "Stethoscope, Windows WASAPI"]
