"""Review heart sounds. The names in ``__all__`` are the public interface; every submodule is internal."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pcgviewer.analysis import analyze
    from pcgviewer.errors import PcgError
    from pcgviewer.io.audio_file import read_recording
    from pcgviewer.model.segmentation import State

__version__ = "0.1.0"
__all__ = ["PcgError", "State", "analyze", "read_recording"]

_HOMES = {"PcgError": "errors", "State": "model.segmentation", "analyze": "analysis", "read_recording": "io.audio_file"}


def __getattr__(name: str) -> object:
    # Resolved on first use, so that the command starts without importing numpy.
    if name not in _HOMES:
        raise AttributeError(f"module 'pcgviewer' has no attribute {name!r}")
    return getattr(import_module(f"pcgviewer.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*__all__, *(name for name in globals() if name.startswith("__"))])
