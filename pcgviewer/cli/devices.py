"""``pcgviewer devices``: the audio inputs and outputs."""

import argparse

from pcgviewer.audio.devices import list_devices, offered
from pcgviewer.audio.faults import Direction

_USED_FOR: dict[Direction, str] = {"input": "the stethoscope", "output": "headphones"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "A * marks the system's default. Give a name, or a part of one, to 'pcgviewer record --device'."


def run(arguments: argparse.Namespace) -> int:
    devices = list_devices()
    width = max((len(device.label) for device in devices), default=0)
    for direction, thing in _USED_FOR.items():
        print(f"{direction.capitalize()}s")
        listed = offered(devices, direction)
        for device in listed:
            channels = f"{device.channels} channel{'s' * (device.channels != 1)}"
            print(
                f"{'*' if device.is_default else ' '} {device.label:{width}}  {channels:>11}  {device.rate_hz:.0f} Hz"
            )
        if not listed:
            print(f"  No {direction} was found. Plug in {thing}, then try again.")
    return 0
