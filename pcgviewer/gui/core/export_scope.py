"""The recordings that an export covers, and how a worker thread gets each as the window would show it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from pcgviewer.export.reviews import SavedReviews
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.io.signals.audio_file import recordings_among
from pcgviewer.methods.given import engine_for_files
from pcgviewer.model.review import Review
from pcgviewer.model.types import Progress
from pcgviewer.store.review_file import audio_sha256
from pcgviewer.visits.clinic import Clinic
from pcgviewer.wording import counted

if TYPE_CHECKING:
    from pcgviewer.export.case import Case
    from pcgviewer.export.visit_cases import VisitCases

_MAX_ID_CHARACTERS = 40


def has_recordings(workspace: Workspace) -> bool:
    found = workspace.document.path is not None or workspace.worklist.count > 0
    return workspace.actions.require(found, "Open a recording or a folder first.")


def folder_recordings(workspace: Workspace) -> list[Path]:
    """The whole worklist, whatever its filter. With a single recording open, those in its folder."""
    worklist, path = workspace.worklist, workspace.document.path
    if worklist.count > 1 or not path:
        return worklist.paths
    return [path, *(each for each in _recordings_in(path.parent) if each != path)]


def scopes(workspace: Workspace) -> dict[str, list[Path]]:
    """By their names in a dialog, narrowest first. One that adds nothing to the last is left out."""
    path, everything = workspace.document.path, folder_recordings(workspace)
    options = {}
    if path and not workspace.patients.in_exam():
        options[f"This recording ({path.name})"] = [path]
    if subject := workspace.patients.exam_path or path:
        for name, paths in _patient_scopes(clinic_reader(workspace, [subject])(), subject).items():
            if set(paths) not in map(set, options.values()):
                options[f"{name} ({counted(len(paths), 'recording')})"] = paths
    if set(everything) not in map(set, options.values()):
        options[f"The whole folder ({counted(len(everything), 'recording')})"] = everything
    return options


def is_blind(workspace: Workspace) -> bool:
    return workspace.document.hides_verdict_of(None)


def clinic_reader(workspace: Workspace, paths: Sequence[Path]) -> Callable[[], Clinic]:
    """The window's, unless it lacks some of these recordings."""
    clinic = workspace.patients.clinic

    def read() -> Clinic:
        from pcgviewer.store.visit_repository import VisitRepository

        return clinic if all(map(clinic.visit_of, paths)) else VisitRepository(paths).clinic

    return read


def review_loader(workspace: Workspace, reviewer: str | None = None) -> Callable[[Path], Review | None]:
    """The open recording's comes as it is on screen, saved or not."""
    open_path, open_review = workspace.document.path, workspace.document.review
    name, saved = reviewer or workspace.opener.reviewer, SavedReviews()
    open_review = open_review if name == workspace.opener.reviewer else None
    return lambda path: open_review if path == open_path and open_review else saved.read(path, name)


def visit_reader(
    workspace: Workspace, paths: Sequence[Path], reviewer: str
) -> Callable[[Clinic, Progress], Iterator["VisitCases"]]:
    load = case_loader(workspace, reviewer=reviewer)

    def read(clinic: Clinic, progress: Progress) -> Iterator["VisitCases"]:
        from pcgviewer.export.visit_cases import read_visits

        return read_visits(clinic, paths, lambda _: reviewer, load, progress)

    return read


def case_loader(
    workspace: Workspace, *, shows_verdict: bool = True, reviewer: str | None = None
) -> Callable[[Path, Progress], "Case"]:
    choice, seen, blind = workspace.analyst.choice, workspace.blind.seen, is_blind(workspace)
    read_review, clinic = review_loader(workspace, reviewer), workspace.patients.clinic

    def load(path: Path, progress: Progress) -> "Case":
        from pcgviewer.export.case import load_case

        case = load_case(
            path,
            read_review(path),
            engine_for_files(choice),
            visit=clinic.visit_of(path),
            blind=blind,
            progress=progress,
        )
        if case.verdict and shows_verdict:
            seen.add(audio_sha256(path))  # a later call on it is no longer a blind one
        return case

    return load


def save_first(workspace: Workspace) -> bool:
    """For exports that read saved reviews. Says whether the open one is on disk, and tells the person if not."""
    if saved := workspace.autosave.flush():
        return saved
    workspace.banner.post("The open review could not be saved, so the export would lack your last changes.", "error")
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
