"""Which reader a file needs, by its first bytes and else by its name."""

from pathlib import Path

from pcgviewer.io.foreign_formats import refuse_foreign
from pcgviewer.io.signals.audio_stream import container_of
from pcgviewer.io.suffixes import SIGNAL_SUFFIXES, WFDB_HEADER_SUFFIX, Kind
from pcgviewer.io.text import is_binary

ARRAY_KINDS: tuple[Kind, ...] = ("matlab", "numpy", "hdf5", "biopac", "workbook", "raw", "text")
_MAGIC: tuple[tuple[int, bytes, Kind], ...] = (
    (128, b"DICM", "dicom"),
    (0, b"MATLAB ", "matlab"),
    (0, b"\x93NUMPY", "numpy"),
    (0, b"\x89HDF", "hdf5"),
    (0, b"\xffBIOSEMI", "edf"),
)
_BY_SUFFIX: dict[str, Kind] = {**SIGNAL_SUFFIXES, ".edf": "edf", ".bdf": "edf", WFDB_HEADER_SUFFIX: "wfdb"}


def kind_of(path: Path) -> Kind:
    """Raises ``OSError``, or ``PcgError`` for another program's own format.

    What nothing else claims goes to the audio decoders, which say what it is.
    """
    with path.open("rb") as file:
        head = file.read(4096)
    if kind := next((kind for offset, magic, kind in _MAGIC if head.startswith(magic, offset)), None):
        return kind
    named = _BY_SUFFIX.get(path.suffix.lower(), "audio")
    if not head:
        return "audio" if named in ARRAY_KINDS else named
    if path.suffix.lower() in (".dat", ".raw"):
        named = "raw" if is_binary(head) else "text"
    if named == "raw":
        return "audio" if _has_a_header(path, head) else "raw"
    if container_of(head):
        return "audio"
    refuse_foreign(path)
    return named


def _has_a_header(path: Path, head: bytes) -> bool:
    if head[0] == 0xFF:  # the two bytes that begin a frame of MP3 or AAC are also an ordinary sample
        from pcgviewer.io.signals.arrays.raw_samples import PROBED_BYTES, sample_layout

        with path.open("rb") as file:
            return container_of(head) is not None and not sample_layout(file.read(PROBED_BYTES))
    return container_of(head) is not None or head.startswith((b"riff", b".snd", b"NIST_1A"))
