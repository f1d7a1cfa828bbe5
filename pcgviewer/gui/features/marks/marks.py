"""Making, choosing and changing marks. The lane and the table are two views of this."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.model.assessment import S2_PARTS, Mark, MarkKind
from pcgviewer.model.marks import add_mark, change_mark, fitted, place_s2_part, remove_marks, repeat_mark
from pcgviewer.wording import capitalised, counted
from pcgviewer.wording.plain import clock


class Marks(QObject):
    """``chosen`` is the mark that commands act on: the last one made or clicked, until the cursor goes elsewhere."""

    chosen_changed = Signal()
    text_wanted = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._document = workspace, workspace.document
        self.chosen: Mark | None = None
        self.changing = False
        """The chosen mark is being replaced by a changed one, and is not to be let go meanwhile."""
        self._document.review_changed.connect(self._check_chosen)
        self._document.selection_changed.connect(self._check_chosen)
        self._document.opened.connect(lambda: self.choose(None))

    @property
    def all(self) -> tuple[Mark, ...]:
        return self._document.review.marks if self._document.review else ()

    def can_change(self) -> bool:
        return self._workspace.editing() and self.chosen is not None

    def choose(self, mark: Mark | None) -> None:
        """Its span becomes the selection, so that it can be played."""
        if not mark and not self.chosen:
            return
        self.chosen = None
        if mark:
            self._document.select(mark.end_s, mark.start_s)
        self.chosen = mark
        self.chosen_changed.emit()
        self._workspace.actions.refresh()

    def add(self, kind: MarkKind, label: str = "") -> None:
        """Mark the selection, or else the cursor. A murmur or a rub is no point, so it takes the cursor's segment."""
        document = self._document
        if not document.review:
            return
        start_s, end_s = document.selection or (document.cursor_s, document.cursor_s)
        is_free_note = kind == "note" and not label
        if not document.selection and not document.cursor_s and not is_free_note:
            self._workspace.status.hint("First select a span, or click where the sound is.")
            return
        if not document.selection and kind in ("murmur", "rub"):
            segmentation = document.review.segmentation
            start_s, end_s = segmentation[segmentation.index_at(start_s)][:2]
        if kind in S2_PARTS:
            start_s = end_s = document.place_s
        mark = fitted(Mark(kind, start_s, end_s, label=label), document.review.segmentation.duration_s)
        document.apply(f"Mark {_named(mark)}", partial(place_s2_part if kind in S2_PARTS else add_mark, mark=mark))
        if mark in self.all:
            self.choose(mark)
            if is_free_note:
                self.text_wanted.emit()
            elif kind not in S2_PARTS:
                self._workspace.status.hint(f"{capitalised(mark.name)} marked. Ctrl+D repeats it in every cycle.")

    def change(self, old: Mark, new: Mark, gesture: object = None) -> None:
        if review := self._document.review:
            # A mark that came from a finding is the person's once they have changed it, and outlasts that finding.
            new = fitted(replace(new, finding=None), review.segmentation.duration_s)
            self.changing = True
            changed = self._document.apply(f"Change {_named(old)}", partial(change_mark, old=old, new=new), gesture)
            self.changing = False
            self.choose(new if changed else old)

    def set_text(self, text: str, gesture: object) -> None:
        if self.chosen:
            self.change(self.chosen, replace(self.chosen, text=text), gesture)

    def repeat(self) -> None:
        if not (mark := self.chosen):
            return
        before, status = len(self.all), self._workspace.status
        status.hint("Every cycle with room for this mark has it already.")  # unless a refusal says otherwise
        if self._document.apply(f"Repeat {_named(mark)} in every cycle", partial(repeat_mark, mark=mark)):
            added = len(self.all) - before
            status.hint(f"Marked in {counted(added, 'more cycle')}.")

    def delete(self) -> None:
        if self.chosen:
            self._document.apply(f"Delete {_named(self.chosen)}", partial(remove_marks, marks=[self.chosen]))

    def delete_kind(self) -> None:
        if self.chosen:
            alike = [mark for mark in self.all if mark.name == self.chosen.name]
            self._document.apply(f"Delete every {self.chosen.name} mark", partial(remove_marks, marks=alike))

    def step(self, by: int) -> None:
        marks, cursor_s = self.all, self._document.cursor_s
        if self.chosen in marks:
            place = marks.index(self.chosen) + by
        else:
            place = sum(mark.start_s < cursor_s for mark in marks) - (by < 0)
        if marks:
            self.go_to(marks[place % len(marks)])

    def go_to(self, mark: Mark) -> None:
        self.choose(mark)
        self._workspace.timeline.axis.reveal(mark.start_s, mark.end_s)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Delete removes the chosen mark, and not the beat under it."""
        if not isinstance(event, QKeyEvent) or event.key() not in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            return False
        if not self.can_change() or event.type() == QEvent.Type.KeyRelease:
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            self.delete()
            self._document.set_cursor(self._document.cursor_s)
        return True

    def _check_chosen(self) -> None:
        document, chosen = self._document, self.chosen
        if chosen and not self.changing:
            start_s, end_s = document.selection or (document.cursor_s, document.cursor_s)
            if chosen not in self.all or abs(start_s - chosen.start_s) + abs(end_s - chosen.end_s) > 1e-3:
                self.choose(None)


def _named(mark: Mark) -> str:
    return f"the {mark.name} at {clock(mark.start_s, 2)}"
