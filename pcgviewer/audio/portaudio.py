"""Loading PortAudio, and keeping its list of devices fresh."""

import ctypes
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pcgviewer.audio import faults

_ALSA_DEFAULT_PERIODS = 4

# PortAudio's set-up calls are not thread-safe. No audio callback takes this lock.
_lock = threading.RLock()
open_streams: set[Any] = set()
_this_thread = threading.local()


@contextmanager
def library(*, rescan: bool = False) -> Iterator[Any]:
    """The sounddevice module, for one thread at a time.

    PortAudio lists devices only as it starts, so ``rescan`` restarts it, unless that would end an open stream.
    """
    with _lock:
        _join_com()
        sounddevice = _imported()
        if rescan and not open_streams:
            try:
                if sounddevice._initialized:
                    sounddevice._terminate()
                sounddevice._initialize()
            except sounddevice.PortAudioError as error:
                raise faults.no_sound_system(error.args[0]) from error
        yield sounddevice


@contextmanager
def alsa_periods(count: int) -> Iterator[bool]:
    """Cut the buffer of an ALSA stream opened in this block into ``count`` periods. Yields whether that is possible."""
    try:
        set_periods = ctypes.CDLL(_imported()._libname).PaAlsa_SetNumPeriods
    except (OSError, AttributeError):
        yield False
        return
    set_periods(count)
    try:
        yield True
    finally:
        set_periods(_ALSA_DEFAULT_PERIODS)


def _join_com() -> None:
    """WASAPI opens a stream only on a thread that has started COM, and PortAudio starts it only on its first thread."""
    if sys.platform == "win32" and not hasattr(_this_thread, "com"):
        _this_thread.com = ctypes.windll.ole32.CoInitialize(None)


def _imported() -> Any:
    try:
        import sounddevice
    except (OSError, ImportError) as error:
        raise faults.no_portaudio() from error
    except Exception as error:
        # Importing starts PortAudio, and the class of its error is not importable until that has worked.
        raise faults.no_sound_system(str(error)) from error
    return sounddevice
