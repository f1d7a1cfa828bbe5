"""Which reader a file needs, by its first bytes and else by its name."""

from pathlib import Path
from typing import Literal

from pcgviewer.io.signals.audio_stream import container_of

Kind = Literal["audio", "wfdb", "edf", "dicom", "matlab", "numpy", "text"]

VIDEO_SUFFIXES = frozenset({".mp4", ".m4v", ".mov", ".mkv", ".avi", ".wmv", ".3g2", ".mpg", ".mpeg", ".ogv"})
AUDIO_SUFFIXES = frozenset(
    {".wav", ".wave", ".bwf", ".w64", ".rf64", ".flac", ".aif", ".aiff", ".aifc", ".caf", ".au", ".snd", ".sph"}
    | {".mp3", ".mp2", ".ogg", ".oga", ".opus", ".m4a", ".m4b", ".aac", ".webm", ".weba", ".mka", ".wma", ".asf"}
    | {".amr", ".awb", ".3gp", ".3gpp", ".edf", ".bdf", *VIDEO_SUFFIXES}
)
WFDB_HEADER_SUFFIX = ".hea"
# A file with one of these may be a signal, or labels, results or a picture. Only its content tells.
SIGNAL_SUFFIXES: dict[str, Kind] = {
    **dict.fromkeys((".csv", ".tsv", ".txt", ".dat", ".asc", ".lvm"), "text"),
    **dict.fromkeys((".npy", ".npz"), "numpy"),
    **dict.fromkeys((".dcm", ".dicom"), "dicom"),
    ".mat": "matlab",
}
RECORDING_SUFFIXES = frozenset({*AUDIO_SUFFIXES, WFDB_HEADER_SUFFIX, *SIGNAL_SUFFIXES})
ARRAY_KINDS: tuple[Kind, ...] = ("matlab", "numpy", "text")

_MAGIC: tuple[tuple[int, bytes, Kind], ...] = (
    (128, b"DICM", "dicom"),
    (0, b"MATLAB ", "matlab"),
    (0, b"\x93NUMPY", "numpy"),
    (0, b"\xffBIOSEMI", "edf"),
)
_BY_SUFFIX: dict[str, Kind] = {**SIGNAL_SUFFIXES, ".edf": "edf", ".bdf": "edf", WFDB_HEADER_SUFFIX: "wfdb"}


def kind_of(path: Path) -> Kind:
    """Raises ``OSError``. What nothing else claims goes to the audio decoders, which say what it is."""
    with path.open("rb") as file:
        head = file.read(132)
    if kind := next((kind for offset, magic, kind in _MAGIC if head.startswith(magic, offset)), None):
        return kind
    named = _BY_SUFFIX.get(path.suffix.lower(), "audio")
    return "audio" if container_of(head) or (not head and named in ARRAY_KINDS) else named
