"""The recordings that an export covers, and how a worker thread gets each as the window would show it."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.io.signals.audio_file import recordings_among
from pcgviewer.methods.given import engine_for_files
from pcgviewer.model.review import SoundId
from pcgviewer.visits.clinic import Clinic, WholeFolders
from pcgviewer.wording import counted

if TYPE_CHECKING:
    from pcgviewer.export.visit_cases import CaseReader

NOT_SAVED = "Your last changes could not be saved, so the export would lack them."
_MAX_ID_CHARACTERS = 40


def has_recordings(workspace: Workspace) -> bool:
    listed = workspace.navigator.recordings
    found = workspace.document.path is not None or (listed is not None and listed.count > 0)
    return workspace.actions.require(found, "Open a recording or a folder first.")


def folder_recordings(workspace: Workspace) -> list[Path]:
    """The whole worklist, whatever its filter. With a single recording open, those in its folder."""
    listed, path = workspace.navigator.recordings, workspace.document.path
    if not path or (listed and listed.count > 1):
        return listed.paths if listed else []
    return [path, *(each for each in _recordings_in(path.parent) if each != path)]


def common_folder(folders: Iterable[Path]) -> Path | None:
    """``None`` if there are none, or they lie on several drives."""
    with suppress(ValueError):
        return Path(os.path.commonpath(list(folders)))
    return None


def scopes(workspace: Workspace) -> dict[str, list[Path]]:
    """By their names in a dialog, narrowest first. One that adds nothing to the last is left out."""
    path, everything = workspace.document.path, folder_recordings(workspace)
    options = {}
    if path and not workspace.navigator.in_visit_view():
        options[f"This recording ({path.name})"] = [path]
    if subject := workspace.navigator.visit_path or path:
        for name, paths in _patient_scopes(workspace.visits.clinic, subject).items():
            if set(paths) not in map(set, options.values()):
                options[f"{name} ({counted(len(paths), 'recording')})"] = paths
    if set(everything) not in map(set, options.values()) or workspace.visits.clinic.without_sounds:
        options[f"The whole folder ({counted(len(everything), 'recording')})"] = WholeFolders(everything)
    return options


def case_reader(
    workspace: Workspace, paths: Sequence[Path], reviewer: str | None = None, *, shows_verdict: bool = True
) -> Callable[[], "CaseReader"]:
    """Return what gives a worker the work on these recordings, as it is on disk then."""
    saved, own, choice = workspace.autosave.flush(), workspace.visits.reviewer, workspace.analyst.choice
    blind, seen, name = workspace.blind.on, workspace.blind.seen, reviewer or workspace.visits.reviewer
    listed = folder_recordings(workspace) if any(map(workspace.visits.visit_of, paths)) else []
    proposals = {
        path: each for path, each in workspace.visits.work.reviews.items() if each.status == "new" and name == own
    }

    def shown(sound: SoundId) -> None:
        if shows_verdict:
            seen.add(sound.file_sha256)  # a later answer on it is no longer a blind one

    def reader() -> "CaseReader":
        from pcgviewer.export.visit_cases import CaseReader
        from pcgviewer.store.visit_repository import VisitRepository

        if not saved:
            raise PcgError(NOT_SAVED)
        clinic = VisitRepository(dict.fromkeys([*paths, *listed])).clinic
        return CaseReader(
            clinic, cache(partial(engine_for_files, choice)), lambda *_: name, blind, shown, proposals=proposals
        )

    return reader


def save_first(workspace: Workspace) -> bool:
    """For exports that read saved reviews. Says whether the open one is on disk, and tells the person if not."""
    if saved := workspace.autosave.flush():
        return saved
    workspace.banner.post(NOT_SAVED, "error")
    return False


def _patient_scopes(clinic: Clinic, path: Path) -> dict[str, list[Path]]:
    if not (visit := clinic.visit_of(path)):
        return {}
    name, visits = f"Patient {visit.patient.id[:_MAX_ID_CHARACTERS]}", clinic.visits_of(visit.patient)
    if len(visits) == 1:
        return {name: [take.path for take in visit.takes]}
    return {
        f"{name}, this visit": [take.path for take in visit.takes],
        f"{name}, all {len(visits)} visits": [take.path for each in visits for take in each.takes],
    }


def _recordings_in(folder: Path) -> list[Path]:
    """Not those in the folders under it: a single file may have been opened from the top of a whole disk."""
    with suppress(OSError):
        return recordings_among(folder, sorted(each.name for each in folder.iterdir() if each.is_file()))
    return []
