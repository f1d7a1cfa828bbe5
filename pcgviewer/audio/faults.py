"""What can go wrong with sound hardware, each in words that say what to do."""

import sys
from typing import Literal

from pcgviewer.errors import PcgError

Direction = Literal["input", "output"]


class AudioError(PcgError):
    """Sound cannot be played or captured. Everything else keeps working."""


class DeviceMissing(AudioError):
    """The device that was asked for by name is not in the system's list."""


def no_portaudio() -> AudioError:
    remedy = (
        "Install it (Debian and Ubuntu: sudo apt install libportaudio2; Fedora: sudo dnf install portaudio)"
        if sys.platform == "linux"
        else "Reinstall pcgviewer, which brings it along"
    )
    return AudioError(f"Sound needs the PortAudio library, which was not found. {remedy}, then try again.")


def no_sound_system(detail: str) -> AudioError:
    return AudioError(f"The sound system does not answer ({detail}). Check that it is running, then try again.")


def no_device(direction: Direction) -> AudioError:
    thing = "the stethoscope" if direction == "input" else "headphones"
    return AudioError(f"There is no audio {direction}. Plug in {thing}, then try again.")


def missing(name: str, direction: Direction) -> DeviceMissing:
    return DeviceMissing(
        f"The {direction} '{name}' was not found. Plug it in and close any other program that uses it, "
        f"or choose another {direction}."
    )


def busy(name: str, direction: Direction) -> AudioError:
    return AudioError(
        f"The {direction} '{name}' is busy. Close the other program that uses it, or choose another {direction}."
    )


def refused_rates(name: str, direction: Direction) -> AudioError:
    return AudioError(
        f"The {direction} '{name}' refused every usual sample rate. Set it to 44100 or 48000 Hz in the system's "
        f"sound settings, or choose another {direction}."
    )


def no_such_channel(name: str, channel: int, count: int) -> AudioError:
    return AudioError(f"The input '{name}' has no channel {channel + 1}: it has {count}. Choose another channel.")


def cannot_open(name: str, direction: Direction, detail: str) -> AudioError:
    return AudioError(
        f"The {direction} '{name}' cannot be opened ({detail}). Unplug it and plug it in again, "
        f"or choose another {direction}."
    )


def unplugged(name: str, direction: Direction) -> AudioError:
    return AudioError(f"The {direction} '{name}' has stopped. Check its cable and plug it in again, then try again.")


def capture_ended() -> AudioError:
    return AudioError("The sound driver stopped unexpectedly. Check the stethoscope's cable, then try again.")


def only_zeros(channel_with_sound: int | None) -> str:
    if channel_with_sound is not None:
        return f"This channel is silent, but channel {channel_with_sound + 1} has sound. Choose that channel."
    where = {
        "darwin": "System Settings > Privacy & Security > Microphone",
        "win32": "Settings > Privacy & security > Microphone",
    }.get(sys.platform, "the system's privacy or sound settings")
    return (
        f"The input gives only zeros. Allow pcgviewer to use the microphone in {where}, "
        "and check that the input is not muted and that the stethoscope is switched on."
    )
