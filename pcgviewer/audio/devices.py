"""The system's inputs and outputs, and finding one again by name."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from pcgviewer.audio import faults, portaudio
from pcgviewer.audio.faults import Direction

WASAPI = "Windows WASAPI"
MME_NAME_LENGTH = 31

# What changes with the port or the order of plugging in: ALSA's "(hw:2,0)", and Windows' "Microphone (2- USB Audio)".
_PORT_NUMBER = re.compile(r"(?<=\(hw:)\d+(?=,\d+\)$)|(?<=\()\d+- ")
_HOST_API = re.compile(r", (ALSA|Core Audio|MME|Windows (DirectSound|WASAPI|WDM-KS))$")


@dataclass(frozen=True)
class Device:
    """One direction of a device. ``index`` is PortAudio's, and holds only until the next scan.

    ``number`` tells apart devices that have the same name, from 1 in the system's order.
    """

    index: int
    name: str
    host_api: str
    direction: Direction
    channels: int
    rate_hz: float
    low_latency_s: float
    is_default: bool
    number: int = 1

    @property
    def label(self) -> str:
        """The name under which the device is shown and remembered."""
        return f"{self.numbered_name}, {self.host_api}"

    @property
    def numbered_name(self) -> str:
        return self.name if self.number == 1 else f"{self.name} #{self.number}"


def list_devices() -> list[Device]:
    """Inputs, then outputs, as they are now."""
    with portaudio.library(rescan=True) as sounddevice:
        host_apis, entries = sounddevice.query_hostapis(), list(sounddevice.query_devices())
        default_input, default_output = sounddevice.default.device
    return [
        *_devices("input", entries, host_apis, default_input),
        *_devices("output", entries, host_apis, default_output),
    ]


def offered(devices: Sequence[Device], direction: Direction) -> list[Device]:
    """Those to choose from. Windows lists each device up to four times, and its default, MME, adds 90 ms each way."""
    candidates = [device for device in devices if device.direction == direction]
    return [device for device in candidates if device.host_api == WASAPI] or candidates


def choose_device(devices: Sequence[Device], direction: Direction, wanted: str = "") -> Device:
    """``wanted`` is a label, a name or a part of one; empty means the system's default.

    A device that is gone is an error, never a reason to listen to another one.
    """
    preferred = offered(devices, direction)
    if not wanted:
        if not preferred:
            raise faults.no_device(direction)
        return next((device for device in preferred if device.is_default), preferred[0])

    others = [device for device in devices if device.direction == direction and device not in preferred]
    for matches in (*_matches(preferred, wanted), *_matches(others, wanted)):
        if len({device.name for device in matches}) == 1:
            return matches[0]
        if matches:
            labels = "; ".join(device.label for device in matches)
            raise faults.AudioError(f"Several {direction}s match '{wanted}'. Choose one of: {labels}.")
    raise faults.missing(wanted, direction)


def _devices(
    direction: Direction, entries: Sequence[dict[str, Any]], host_apis: Sequence[dict[str, Any]], default_index: int
) -> Iterator[Device]:
    for host_api in host_apis:
        if host_api["name"] == WASAPI and host_api[f"default_{direction}_device"] >= 0:
            default_index = host_api[f"default_{direction}_device"]
    seen: Counter[tuple[str, str]] = Counter()
    for index, entry in enumerate(entries):
        if channels := entry[f"max_{direction}_channels"]:
            names = entry["name"], host_apis[entry["hostapi"]]["name"]
            seen[names] += 1
            rate_hz, latency_s = entry["default_samplerate"], entry[f"default_low_{direction}_latency"]
            yield Device(index, *names, direction, channels, rate_hz, latency_s, index == default_index, seen[names])


def _matches(devices: Sequence[Device], wanted: str) -> Iterator[list[Device]]:
    """From the strictest reading of ``wanted`` to the loosest."""
    yield [device for device in devices if wanted in (device.label, device.name)]
    name = _HOST_API.sub("", wanted)
    for plain in (str, _on_any_port):
        yield [device for device in devices if plain(device.numbered_name) == plain(name)]
        if len(name) == MME_NAME_LENGTH:
            yield [device for device in devices if plain(device.name).startswith(plain(name))]
    yield [device for device in devices if wanted.casefold() in device.numbered_name.casefold()]


def _on_any_port(name: str) -> str:
    return _PORT_NUMBER.sub("", name)
