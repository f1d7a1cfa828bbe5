"""The offer to send the visit that was just signed, which stays while the list moves on."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.io.text import one_line
from pcgviewer.visits.letter import SignedReport

_MESSAGE = "signed"
_MAX_NAME_CHARACTERS = 40


class SignedOffer(QObject):
    def __init__(self, workspace: Workspace, send: Callable[[Path], object]) -> None:
        super().__init__(workspace)
        self._banner, self._visits, self._send = workspace.banner, workspace.visits, send
        self._offered: tuple[Path, SignedReport] | None = None
        self._clinic = self._clinic_before = self._visits.clinic
        workspace.navigator.visit_signed.connect(self._offer)
        self._visits.clinic_changed.connect(self._follow_clinic)
        self._visits.reviewer_changed.connect(self._withdraw)
        workspace.paths_chosen.connect(self._withdraw)

    def _offer(self, path: Path) -> None:
        report, before = self._visits.conclusion(path).signed, self._clinic_before.visit_of(path)
        # The signal also comes on going on from a visit that was signed earlier.
        if not (report and before) or before.conclusion_by(report.reviewer).signed:
            return
        letter, self._offered = report.letter, (path, report)
        name = one_line(letter.name or f"patient {letter.patient_id}")
        short = name if len(name) <= _MAX_NAME_CHARACTERS else f"{name[:_MAX_NAME_CHARACTERS]}…"
        buttons = {f"Send {short}'s letter…": partial(self._send, path)}
        self._banner.post(f"Signed: {name}, {letter.category}.", key=_MESSAGE, buttons=buttons, per_document=False)

    def _follow_clinic(self) -> None:
        self._clinic_before, self._clinic = self._clinic, self._visits.clinic
        if self._offered:
            path, report = self._offered
            if (now := self._visits.conclusion(path).signed) is None or now.uid != report.uid:
                self._withdraw()

    def _withdraw(self) -> None:
        self._offered = None
        self._banner.dismiss(_MESSAGE)
