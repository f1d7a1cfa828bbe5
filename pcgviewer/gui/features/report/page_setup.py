"""The institution and the paper, which are remembered."""

from dataclasses import dataclass
from typing import get_args

from PySide6.QtWidgets import QPlainTextEdit

from pcgviewer.gui.report.media import Paper, usual_paper
from pcgviewer.gui.settings import INSTITUTION_SETTING, Settings
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.gui.widgets.dialogs import Form

_PAPER_SETTING = "report/paper"
_PAPERS: dict[str, Paper] = {name: name for name in get_args(Paper)}
_MAX_INSTITUTION_CHARACTERS = 500


@dataclass(frozen=True)
class PageSetup:
    paper: Paper
    institution: str

    @staticmethod
    def of(settings: Settings) -> "PageSetup":
        paper = _PAPERS.get(settings.get(_PAPER_SETTING, "")) or usual_paper()
        return PageSetup(paper, settings.get(INSTITUTION_SETTING, ""))


def add_page_setup(form: Form, settings: Settings) -> None:
    """Add the two rows, which are saved if the form is accepted."""
    setup = PageSetup.of(settings)
    institution = QPlainTextEdit(tabChangesFocus=True)
    institution.setPlainText(setup.institution)
    described(institution, "Institution", "Heads each letter, and is remembered. Up to four lines are printed")
    institution.setPlaceholderText("Name, and the address on further lines")
    institution.setFixedHeight(4 * institution.fontMetrics().lineSpacing() + 12)
    form.rows.addRow(label("Institution"), institution)
    paper = form.add_choice("Paper", "The size of the pages", _PAPERS)
    paper.setCurrentText(setup.paper)

    def save() -> None:
        settings.set(_PAPER_SETTING, paper.value)
        settings.set(INSTITUTION_SETTING, institution.toPlainText().strip()[:_MAX_INSTITUTION_CHARACTERS])

    form.accepted.connect(save)
