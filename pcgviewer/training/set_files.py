"""Finding a set's recordings, and the segment files that go with them, by name."""

import unicodedata
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.labels.beside import label_names
from pcgviewer.io.labels.formats import holds_segments
from pcgviewer.io.signals.audio_file import recording_names, walk_visible
from pcgviewer.io.suffixes import AUDIO_SUFFIXES

CINC_ENDING = "_StateAns.mat"
SEGMENT_ENDINGS = (".tsv", ".TextGrid", CINC_ENDING)


class SetFiles:
    """One listing of a folder and of those under it. A name in a table can reach nothing outside it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        listing = list(walk_visible(folder, _refuse))
        self.recordings = [parent / name for parent, names in listing for name in recording_names(names)]
        self._audio: dict[str, list[Path]] = {}
        for path in self.recordings:
            inner = path.relative_to(folder)
            for name in {path.stem, path.name, inner.as_posix(), inner.with_suffix("").as_posix()}:
                self._audio.setdefault(_folded(name), []).append(path)
        self._others: dict[str, list[Path]] = {}
        for parent, names in listing:
            for name in names:
                self._others.setdefault(_folded(name), []).append(parent / name)

    def named(self, name: str) -> list[Path]:
        """Every file of this name, whatever its case."""
        return self._others.get(_folded(name), [])

    def audio(self, record: str, near: Path | None = None) -> Path:
        """The recording of this name. One that is absent gets a path all the same: it must count as a miss."""
        found = self._audio.get(_folded(record.replace("\\", "/")), [])
        found = [path for path in found if path.parent == (near or self.folder)] or found
        if len({path.parent for path in found}) > 1:
            where = " and ".join(path.relative_to(self.folder).as_posix() for path in found[:2])
            raise PcgError(f"The record '{record}' could be {where}. Put its folder before its name.")
        if found:
            return found[0]
        name = record.replace("\\", "/").rpartition("/")[2]
        return self.folder / (name if Path(name).suffix.lower() in AUDIO_SUFFIXES else f"{name}.wav")

    def segments(self, audio: Path) -> Path | None:
        """A segment file beside the audio, or CinC 2016's, which is published in a folder of its own."""
        for ending in SEGMENT_ENDINGS:
            for path in self.named(audio.stem + ending):
                if path.parent == audio.parent or ending == CINC_ENDING:
                    return path
        # A file of any other kind may as well be a note or a signal, so it must show that it has segments.
        beside = (path for name in label_names(audio) for path in self.named(name) if path.parent == audio.parent)
        return next(filter(holds_segments, beside), None)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _refuse(folder: Path) -> None:
    """A set with a part missing would give a model and a score that look whole."""
    raise PcgError(f"Cannot list {folder}, which is part of the set.")
