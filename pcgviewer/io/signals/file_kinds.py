"""Which reader a file needs, by its first bytes and else by its name."""

from pathlib import Path

from pcgviewer.io.signals.audio_stream import container_of
from pcgviewer.io.suffixes import SIGNAL_SUFFIXES, WFDB_HEADER_SUFFIX, Kind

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
