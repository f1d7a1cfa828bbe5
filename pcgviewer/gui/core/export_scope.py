"""The recordings that an export covers, and how a worker thread gets each as the window would show it."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from pcgviewer.export.reviews import SavedReviews
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.io.audio_file import recordings_among
from pcgviewer.io.review_file import audio_sha256
from pcgviewer.methods.given import engine_for_files
from pcgviewer.model.recording import patient_and_site
from pcgviewer.model.types import Progress
from pcgviewer.wording import counted
from pcgviewer.worklist.patient import same_patient

if TYPE_CHECKING:
    from pcgviewer.export.case import Case


def has_recordings(workspace: Workspace) -> bool:
    return workspace.document.path is not None or workspace.worklist.count > 0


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
    if path:
        options[f"This recording ({path.name})"] = [path]
        if len(sites := same_patient(path)) > 1:
            options[f"Patient {patient_and_site(path.stem)[0]} ({counted(len(sites), 'recording')})"] = sites
    if set(everything) not in map(set, options.values()):
        options[f"The whole folder ({counted(len(everything), 'recording')})"] = everything
    return options


def is_blind(workspace: Workspace) -> bool:
    return workspace.document.hides_verdict_of(None)


def case_loader(workspace: Workspace, *, shows_verdict: bool = True) -> Callable[[Path, Progress], "Case"]:
    """The open recording comes as it is on screen, saved or not."""
    document, choice, reviewer = workspace.document, workspace.analyst.choice, workspace.opener.reviewer
    seen = workspace.blind.seen
    open_path, open_review, blind, saved = document.path, document.review, is_blind(workspace), SavedReviews()

    def load(path: Path, progress: Progress) -> "Case":
        from pcgviewer.export.case import load_case

        review = open_review if path == open_path and open_review else saved.read(path, reviewer)
        case = load_case(path, review, engine_for_files(choice), blind=blind, progress=progress)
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


def _recordings_in(folder: Path) -> list[Path]:
    """Not those in the folders under it: a single file may have been opened from the top of a whole disk."""
    with suppress(OSError):
        return recordings_among(folder, sorted(each.name for each in folder.iterdir() if each.is_file()))
    return []
