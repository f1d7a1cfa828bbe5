"""The system's inputs and outputs, and finding one again by name."""

import re
from dataclasses import dataclass

from pcgviewer.audio import faults, portaudio
from pcgviewer.audio.faults import Direction

# ALSA puts the card's number in its name, and that number changes with the order of plugging in.
_CARD_NUMBER = re.compile(r"(?<=\(hw:)\d+(?=,\d+\)$)")


@dataclass(frozen=True)
class Device:
    """One direction of a device. ``index`` is PortAudio's, and holds only until the next scan."""

    index: int
    name: str
    host_api: str
    direction: Direction
    channels: int
    rate_hz: float
    low_latency_s: float
    is_default: bool

    @property
    def label(self) -> str:
        """The name under which the device is shown and remembered."""
        return f"{self.name}, {self.host_api}"


def list_devices() -> list[Device]:
    """Inputs, then outputs, as they are now."""
    directions: tuple[Direction, ...] = ("input", "output")
    with portaudio.library(rescan=True) as sounddevice:
        host_apis = sounddevice.query_hostapis()
        found = list(sounddevice.query_devices())
        return [
            Device(
                index,
                entry["name"],
                host_apis[entry["hostapi"]]["name"],
                direction,
                entry[f"max_{direction}_channels"],
                entry["default_samplerate"],
                entry[f"default_low_{direction}_latency"],
                index == default_index,
            )
            for direction, default_index in zip(directions, sounddevice.default.device, strict=True)
            for index, entry in enumerate(found)
            if entry[f"max_{direction}_channels"] > 0
        ]


def choose_device(devices: list[Device], direction: Direction, wanted: str = "") -> Device:
    """``wanted`` is a label, a name or a part of one; empty means the system's default.

    A device that is gone is an error, never a reason to listen to another one.
    """
    candidates = [device for device in devices if device.direction == direction]
    if not wanted:
        if not candidates:
            raise faults.no_device(direction)
        return next((device for device in candidates if device.is_default), candidates[0])

    for matches in (
        [device for device in candidates if wanted in (device.label, device.name)],
        [device for device in candidates if _on_any_card(device.label) == _on_any_card(wanted)],
        [device for device in candidates if wanted.casefold() in device.name.casefold()],
    ):
        # Windows lists one device once for each host API, and the first of those is its default.
        if len({device.name for device in matches}) == 1:
            return matches[0]
        if matches:
            labels = "; ".join(device.label for device in matches)
            raise faults.AudioError(f"Several {direction}s match '{wanted}'. Choose one of: {labels}.")
    raise faults.missing(wanted, direction)


def _on_any_card(label: str) -> str:
    name, _, host_api = label.rpartition(", ")
    return f"{_CARD_NUMBER.sub('', name)}, {host_api}"
