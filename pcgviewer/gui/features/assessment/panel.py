"""The person's word on the open recording, and on its visit, in the side panel above the machine's."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from pcgviewer import wording
from pcgviewer.gui.core.text_field import TextField
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.chips import Chips
from pcgviewer.gui.widgets.controls import described, label, set_tone
from pcgviewer.gui.widgets.murmur_editor import MurmurEditor
from pcgviewer.gui.widgets.sound_menu import sound_menu
from pcgviewer.model.assessing import remove_murmur, set_comment
from pcgviewer.model.assessment import SoundKind
from pcgviewer.model.hedging import may_hide_a_murmur
from pcgviewer.visits import site_edits
from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.letter import Category
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.visits.summary import differing_words, overrules
from pcgviewer.visits.work import diagnosis_of

_STATUSES = {
    "new": "Not reviewed yet.",
    "in progress": "In progress.",
    "signed off": "Signed off.",
    "flagged": "Flagged.",
}


class AssessmentPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setObjectName("assessment")
        self._workspace, self._document, self._visits = workspace, workspace.document, workspace.visits
        self.murmur = Chips("Your answer", wording.ANSWERS)
        self.murmurs = MurmurEditor()
        self.sounds = self._button("Also heard…", "A loud or soft heart sound, a click, a rub or an early beat")
        self.comment = TextField(workspace, "Comment", "Your comment on this recording", self._type_comment)
        tips = {
            each: f"Conclude on the whole visit: {each}. Click again to take it back" for each in wording.CATEGORIES
        }
        self.category = Chips("Conclusion", wording.CATEGORIES, tips, columns=2)
        self.diagnosis = TextField(workspace, "Diagnosis", "Your diagnosis for the whole visit", self._type_diagnosis)
        self.remark = label(role="small", wrap=True)
        self.accept_button = self._button(
            "Accept the findings", "Take what the machine heard, where you have said nothing (Ctrl+8)"
        )
        self.amend = self._button("Amend…", "Reopen this signed visit")
        self._lay_out()
        self.accept_button.clicked.connect(lambda: self.accept())
        self.amend.clicked.connect(lambda: workspace.actions["patient.amend"].trigger())
        self.murmur.clicked.connect(lambda value, down: self.answer(value if down else None))
        self.category.clicked.connect(lambda value, down: self.conclude(value if down else None))
        self.sounds.clicked.connect(self._offer_sounds)
        self.murmurs.edited.connect(self.describe)
        self.murmurs.added.connect(self._add_murmur)
        self.murmurs.removed.connect(
            lambda place: self._document.apply("Remove a murmur", partial(remove_murmur, place=place))
        )
        self._document.opened.connect(lambda: self.murmurs.choose(0))
        for signal in (self._document.review_changed, self._document.analysis_changed, self._visits.gathered):
            signal.connect(self._show)

    @property
    def can_accept(self) -> bool:
        document = self._document
        return document.editable and document.analysis_is_current and not document.verdict_hidden

    def answer(self, answer: site_edits.SiteAnswer | None) -> None:
        site = self._document.site
        if answer != site_edits.site_answer(site.assessment):
            edit = partial(site_edits.give_answer, site=site, answer=answer)
            self._document.apply_to_visit(f"Answer: {answer or 'none'}{self._blindness()}", edit)

    def conclude(self, category: Category | None) -> None:
        self._visits.conclude(f"Conclude: {category or 'nothing yet'}{self._blindness()}", category=category)

    def describe(self, place: int, field: str, value: object) -> None:
        path, changes = self._document.site.take.path, dict[str, Any]({field: value})
        self._document.apply_to_visit(
            f"Describe the murmur: {field}", partial(site_edits.describe_here, path=path, place=place, **changes)
        )

    def accept(self, then: Callable[[], object] = lambda: None) -> None:
        """``then`` runs afterwards, unless the person was asked about what the machine is not sure of and declined."""
        document, site = self._document, self._document.site
        if not self.can_accept or not site.verdict:
            return
        possible, answer = site_edits.only_possible_kinds([site]), site_edits.machine_site_answer(site)
        uncleared = answer in ("normal", "no murmur") and may_hide_a_murmur(site.verdict)

        def take() -> None:
            description = "Accept the machine's verdict" + ", which was only possible" * bool(possible or uncleared)
            if not document.apply_to_visit(description, partial(site_edits.accept_verdict, site=site)):
                said = site.assessment.murmur or site.assessment.findings
                document.refused.emit(
                    "Your answer stands. Accepting takes only what you left open."
                    if said
                    else "This method names nothing to accept. Give your own answer."
                )
            then()

        if possible:
            self._workspace.navigator.confirm(
                "Accept the verdict", wording.only_possible_words(possible), "Accept", take
            )
        elif uncleared:
            sentence = f"{wording.headline(site.verdict)}. Accepting says that you hear no murmur yourself."
            self._workspace.navigator.confirm("Accept the verdict", sentence, "Say no murmur", take)
        else:
            take()

    def hear_sound(self, kind: SoundKind, heard: bool) -> None:
        edit = partial(site_edits.hear_sound, site=self._document.site, kind=kind, heard=heard)
        self._document.apply_to_visit(site_edits.hearing_words(kind, heard), edit)

    def _offer_sounds(self) -> None:
        menu = sound_menu(self._document.site.sounds, self.hear_sound, self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(self.sounds.mapToGlobal(self.sounds.rect().bottomLeft()))

    def _is_unseen(self) -> bool:
        return self._document.path is not None and self._workspace.blind.is_unseen(
            self._visits.work, self._document.path
        )

    def _blindness(self) -> str:
        return (
            ""
            if not self._document.verdict_hidden
            else " (blind)"
            if self._is_unseen()
            else " (verdict hidden, but shown before)"
        )

    def _type_comment(self, text: str, gesture: object) -> None:
        self._document.apply("Edit the comment", partial(set_comment, text=text), gesture)

    def _type_diagnosis(self, text: str, gesture: object) -> None:
        self._visits.conclude("Edit the diagnosis", gesture, diagnosis=text)

    def _add_murmur(self) -> None:
        self._document.apply_to_visit(
            "Add a murmur", partial(site_edits.add_another_murmur, path=self._document.site.take.path)
        )
        self.murmurs.choose(len(self._document.site.murmurs) - 1)

    def _button(self, text: str, tip: str) -> QToolButton:
        button = described(QToolButton(), text, tip)
        button.setText(text)
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        return button

    def _lay_out(self) -> None:
        questions = QGridLayout()
        questions.setSpacing(3)
        questions.setColumnStretch(1, 1)
        questions.addWidget(self.murmur, 0, 0, 1, 2)
        questions.addWidget(self.murmurs, 1, 0, 1, 2)
        questions.addWidget(self.sounds, 2, 0, 1, 2)
        questions.addWidget(self.comment, 3, 0, 1, 2)
        questions.addWidget(label("Visit", "small"), 4, 0)
        questions.addWidget(self.category, 4, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        column.addLayout(questions)
        for widget in (self.diagnosis, self.accept_button, self.amend, self.remark):
            column.addWidget(widget)

    def _show(self) -> None:
        document, site, own = self._document, self._document.site, self._visits.conclusion(self._document.path)
        self.murmur.show_chosen(site_edits.site_answer(site.assessment))
        self.category.show_chosen(own.effective_category)
        heard = ", ".join(map(wording.sound_name, site.sounds))
        self.sounds.setText(f"Also heard: {heard}" if heard else "Also heard…")
        self.comment.show_text(site.summary.comment)
        sites = self._visits.work.sites(document.path) if document.path else []
        self.diagnosis.show_text(own.signed.letter.diagnosis if own.signed else diagnosis_of(own, sites))
        for widget in (self.murmur, self.murmurs, self.sounds, self.comment, self.category, self.diagnosis):
            widget.setEnabled(document.editable)
        if site.murmurs:
            self.murmurs.show_murmurs(site.murmurs)
        self.murmurs.setVisible(bool(site.murmurs))
        self.accept_button.setEnabled(self.can_accept)
        self.accept_button.setVisible(not document.verdict_hidden and not own.signed)
        self.amend.setVisible(own.signed is not None and "patient.amend" in self._workspace.actions)
        self._show_remark(site, own)

    def _show_remark(self, site: SiteFindings, own: Conclusion) -> None:
        verdict, summary = site.verdict, site.summary
        remarks = [wording.signature_words(own) or (_STATUSES[site.review.status] if site.review else "")]
        if earlier := site.assessment.earlier_outcome:
            remarks.append(f"You called this recording {earlier}.")
        if self._document.verdict_hidden:
            remarks.append("Blind: answer on the murmur and conclude, to see the machine's verdict.")
            if site.review and not self._is_unseen() and not summary.blind:
                remarks.append("You have seen it before, so this will not count as blind.")
        elif summary.blind:
            remarks.append("Given blind.")
        elif site.review and not site.review.independent and not site.review.adjudication:
            remarks.append("Changed after seeing another opinion.")
        remarks.append(wording.agreement_remark(site.assessment, summary, verdict) if verdict else "")
        self.remark.setText(" ".join(filter(None, remarks)))
        differs = verdict and (overrules(site.assessment, summary, verdict) or differing_words(summary, verdict))
        set_tone(self.remark, "warning" if differs or own.amending else "")
