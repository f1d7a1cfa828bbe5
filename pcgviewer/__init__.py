"""Review heart sounds. The names in ``__all__`` are the public interface; every submodule is internal.

result = pcgviewer.analyze("a.wav")  # or analyze(samples, rate_hz=4000)
result.summary(), result.cycle_table(), result.segmentation
result.finding_table(), result.frame_table()
pcgviewer.save_figure(result, "a.pdf")
for result in pcgviewer.analyze_folder("clinic", jobs=2): ...
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pcgviewer.api.figures import save_figure as save_figure
    from pcgviewer.api.folders import analyze_folder as analyze_folder
    from pcgviewer.api.labels import read_labels as read_labels
    from pcgviewer.api.labels import write_labels as write_labels
    from pcgviewer.api.recordings import read_recording as read_recording
    from pcgviewer.api.results import analyze as analyze
    from pcgviewer.api.reviews import read_review as read_review
    from pcgviewer.errors import PcgError as PcgError
    from pcgviewer.model.recording import Recording as Recording
    from pcgviewer.model.segmentation import State as State

__version__ = "0.1.0"

_HOMES = {
    "PcgError": "errors",
    "Recording": "model.recording",
    "State": "model.segmentation",
    "analyze": "api.results",
    "analyze_folder": "api.folders",
    "read_labels": "api.labels",
    "read_recording": "api.recordings",
    "read_review": "api.reviews",
    "save_figure": "api.figures",
    "write_labels": "api.labels",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    # Resolved on first use, so that the command starts without importing numpy.
    if name not in _HOMES:
        raise AttributeError(f"module 'pcgviewer' has no attribute {name!r}")
    return getattr(import_module(f"pcgviewer.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*__all__, *(name for name in globals() if name.startswith("__"))])
