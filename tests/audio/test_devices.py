"""Choosing among devices as PortAudio lists them on each system."""

import sys
from types import SimpleNamespace

import pytest

from pcgviewer.audio.devices import choose_device, list_devices, offered
from pcgviewer.audio.faults import AudioError, DeviceMissing

BUILT_IN = "Microphone Array (Realtek(R) Audio)"
STETHOSCOPE = "Microphone (USB Digital Stethoscope)"
ON_PORT_2 = "Microphone (2- USB Digital Stethoscope)"


@pytest.fixture
def system(monkeypatch):
    def system(names_by_host_api):
        """The last input of each host API is its default, and the first host API is PortAudio's."""
        entries, host_apis = [], []
        for host_api, names in names_by_host_api.items():
            fixed = {"hostapi": len(host_apis), "max_input_channels": 1, "max_output_channels": 0}
            fixed |= {"default_samplerate": 48000.0, "default_low_input_latency": 0.01}
            entries += [{"name": name, **fixed} for name in names]
            host_apis.append({"name": host_api, "default_input_device": len(entries) - 1, "default_output_device": -1})
        driver = SimpleNamespace(_initialized=0, _initialize=lambda: None)
        driver.query_hostapis, driver.query_devices = lambda: host_apis, lambda: entries
        driver.default = SimpleNamespace(device=(host_apis[0]["default_input_device"], -1))
        monkeypatch.setitem(sys.modules, "sounddevice", driver)
        return list_devices()

    return system


def windows(*names):
    return {
        "MME": ["Microsoft Sound Mapper - Input", *(name[:31] for name in names)],
        "Windows DirectSound": ["Primary Sound Capture Driver", *names],
        "Windows WASAPI": names,
        "Windows WDM-KS": ["Microphone (USB Audio Device)"],
    }


def test_windows_offers_each_device_once_and_defaults_to_wasapi(system):
    devices = system(windows(STETHOSCOPE, BUILT_IN))
    assert [device.name for device in offered(devices, "input")] == [STETHOSCOPE, BUILT_IN]
    assert choose_device(devices, "input").label == f"{BUILT_IN}, Windows WASAPI"
    assert choose_device(devices, "input", "Microphone (USB Audio Device), Windows WDM-KS").host_api == "Windows WDM-KS"


@pytest.mark.parametrize("listed", [STETHOSCOPE, ON_PORT_2])
@pytest.mark.parametrize(
    "wanted",
    ["USB", STETHOSCOPE, f"{STETHOSCOPE[:31]}, MME", f"{ON_PORT_2[:31]}, MME", f"{ON_PORT_2}, Windows WASAPI"],
)
def test_windows_finds_the_stethoscope_by_a_cut_name_and_on_another_port(system, listed, wanted):
    assert choose_device(system(windows(listed, BUILT_IN)), "input", wanted).label == f"{listed}, Windows WASAPI"


def test_two_of_one_model_on_windows_are_never_mixed_up(system):
    devices = system(windows(STETHOSCOPE, ON_PORT_2))
    for name in (STETHOSCOPE, ON_PORT_2):
        assert choose_device(devices, "input", f"{name[:31]}, MME").name == name
    for wanted in ("USB", STETHOSCOPE.replace("(", "(3- ")):
        with pytest.raises(AudioError, match="Several inputs match"):
            choose_device(devices, "input", wanted)


def test_each_of_two_devices_with_one_name_can_be_opened(system):
    devices = system({"Core Audio": ["USB Audio", "USB Audio", "MacBook Air Microphone"]})
    assert [device.label for device in devices[:2]] == ["USB Audio, Core Audio", "USB Audio #2, Core Audio"]
    assert [choose_device(devices, "input", device.label).index for device in devices] == [0, 1, 2]
    assert choose_device(devices, "input", "audio #2").index == 1
    with pytest.raises(DeviceMissing):
        choose_device(devices[:1], "input", "USB Audio #2, Core Audio")


def test_alsa_finds_a_device_on_another_card_and_never_swaps_it_for_another(system):
    devices = system({"ALSA": ["USB Audio: - (hw:2,0)", "Built-in (hw:0,0)"]})
    assert [choose_device(devices, "input", w).index for w in ("", "usb", "USB Audio: - (hw:1,0), ALSA")] == [1, 0, 0]
    with pytest.raises(DeviceMissing):
        choose_device(devices, "input", "Stethoscope, ALSA")
    with pytest.raises(AudioError, match="Several inputs match"):
        choose_device(devices, "input", "hw")
