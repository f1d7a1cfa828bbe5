"""Another program's labels for many recordings: a folder with a file for each, or one table for all."""

import copy
import hashlib
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.fitted_sounds import MODELS_FILE
from pcgviewer.io.labels.beside import ARRAY_SUFFIXES, WAV_SUFFIXES, label_names, may_hold_labels
from pcgviewer.io.labels.content import Labels, ReadOptions
from pcgviewer.io.labels.content import NoLabels as NoLabels
from pcgviewer.io.labels.formats import READ_SUFFIXES, read_labels, records_in
from pcgviewer.io.labels.record_names import names_for, record_stem, unique_stems
from pcgviewer.io.own_files import REVIEW_SUFFIX
from pcgviewer.io.result_tables import is_result_table
from pcgviewer.io.signals.audio_file import walk_visible
from pcgviewer.io.signals.circor_patient import is_patient_file
from pcgviewer.model.recording import Recording


class LabelFolder:
    """The folder is listed once. A file stands for a folder that holds nothing else.

    ``recordings`` are all that it is for, in the order of a search, so that two of one stem can be told apart.
    """

    def __init__(self, path: Path, options: ReadOptions | None = None, recordings: Sequence[Path] = ()) -> None:
        if not os.path.exists(path):  # noqa: PTH110 (never raises)
            raise PcgError(f"There is no folder or label file {path}.")
        self.path, self.options = path.absolute(), options or ReadOptions()
        self.files = list(_label_files(self.path)) if self.path.is_dir() else [self.path]
        if not self.files:
            raise PcgError(f"There are no label files in {path}.")
        stems = zip(recordings, unique_stems(recordings), strict=True)
        self._repeated = {audio.absolute(): stem for audio, stem in stems if stem != audio.stem}
        self._by_name: dict[str, list[Path]] = {}
        for file in self.files:
            self._by_name.setdefault(file.name.casefold(), []).append(file)

    def with_options(self, options: ReadOptions) -> "LabelFolder":
        other = copy.copy(self)
        other.options = options
        return other

    @property
    def digest(self) -> str:
        """Differs if one of the files does, or the way in which they are read."""
        return hashlib.sha256(f"{self._files_digest} {self.options}".encode(errors="replace")).hexdigest()[:12]

    @cached_property
    def _files_digest(self) -> str:
        digest = hashlib.sha256()
        for file in self.files:
            with suppress(OSError):
                status = file.stat()
                digest.update(os.fsencode(file) + f"{status.st_size} {status.st_mtime_ns}".encode())
        return digest.hexdigest()

    def read(self, recording: Recording, unique_stem: str | None = None) -> tuple[Path, Labels]:
        """The recording's own file, or else its rows of a table.

        ``unique_stem`` is ``STEM~2`` for the second recording of one stem, which must not get the labels of the first.
        """
        assert recording.path
        audio, options = recording.path.absolute(), self.options.for_recording(recording)
        unique_stem = unique_stem or self._repeated.get(audio)
        repeated = unique_stem not in (None, audio.stem)
        file = self._own_file(audio.with_stem(unique_stem), False) if repeated and unique_stem else None
        lacking = NoLabels(f"There are no labels for {audio.name} in {self.path}.")
        if file := file or self._own_file(audio, repeated):
            try:
                return file, read_labels(file, options)
            except NoLabels as error:  # a MATLAB file of its name may hold the sound, or features
                lacking = error
        tables = self._tables.get(audio.stem.casefold(), {})
        found = [name for name in names_for(audio, tables) if not repeated or audio.parent.name in name]
        if len(files := {file for name in found for file in tables[name]}) > 1 or len(found) > 1:
            names = ", ".join(sorted(file.name for file in files))
            raise PcgError(f"There are several sets of labels for {audio.name}, in {names}. Keep one of them.")
        if not found:
            raise lacking
        return (file := files.pop()), read_labels(file, replace(options, record=found[0]))

    def _own_file(self, audio: Path, in_its_folder: bool) -> Path | None:
        for name in label_names(audio):
            files = self._by_name.get(name.casefold(), [])
            files = [file for file in files if file != audio or file.suffix.lower() in (*ARRAY_SUFFIXES, *WAV_SUFFIXES)]
            files = [file for file in files if not in_its_folder or file.parent.name == audio.parent.name]
            if files := [file for file in files if not is_patient_file(file)]:
                by_place = {str(file.with_name(audio.name)): file for file in files}
                nearest = [by_place[place] for place in names_for(audio, by_place)]
                if len(nearest) > 1:
                    raise PcgError(f"Both {nearest[0]} and {nearest[1]} could be the labels of {audio.name}.")
                return nearest[0]
        return None

    @cached_property
    def _tables(self) -> dict[str, dict[str, list[Path]]]:
        """By a recording's stem: each name that it has in a table, and the tables that use that name."""
        tables: dict[str, dict[str, list[Path]]] = {}
        for file in self.files:
            with suppress(PcgError):
                for name in records_in(file, self.options.encoding):
                    tables.setdefault(record_stem(name).casefold(), {}).setdefault(name, []).append(file)
        return tables


def _label_files(folder: Path) -> Iterator[Path]:
    suffixes = tuple(suffix.lower() for suffix in READ_SUFFIXES)
    for parent, names in walk_visible(folder, lambda _: None):
        for name in names:
            is_ours = is_result_table(parent / name) or name == MODELS_FILE or name.endswith(REVIEW_SUFFIX)
            if (
                name.lower().endswith(suffixes)
                and not name.startswith((".", "~$"))
                and not is_ours
                and may_hold_labels(parent / name)
            ):
                yield parent / name
