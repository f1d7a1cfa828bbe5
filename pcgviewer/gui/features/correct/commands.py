"""Corrections at the cursor or over the selection. Each is one undo step."""

from collections.abc import Callable
from functools import partial

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.document import Document, Span
from pcgviewer.gui.features.correct.drag import Grip, grip_at
from pcgviewer.model import edits
from pcgviewer.model.impossible import Impossibility, named, unconfirmed
from pcgviewer.model.review import Review
from pcgviewer.model.segmentation import SOUNDS, Cycle, Segmentation, State
from pcgviewer.wording.plain import clock

ON_BOUNDARY_S = 1e-4


class Commands:
    """Only for use while the document is editable."""

    def __init__(self, document: Document) -> None:
        self._document = document

    def nudge(self, by_s: float) -> None:
        """Move the selected interval, or else the boundary or the sound at the cursor."""
        document, segmentation = self._document, self._segmentation
        index = segmentation.index_at(self._document.place_s)
        if document.selection:
            selected = document.selection == tuple(segmentation.boundaries_s[index : index + 2])
            grip = Grip(index, whole=True) if selected and 0 < index < len(segmentation) - 1 else None
        else:
            grip = grip_at(segmentation, document.cursor_s, ON_BOUNDARY_S)
        if not grip:
            document.refused.emit("Put the cursor on a boundary, with the arrow keys or a click, or inside a sound.")
            return
        edit = grip.move(segmentation, grip.time_s(segmentation) + by_s)
        moved = edit(self._review).segmentation
        to_s = grip.time_s(moved)
        if document.apply(f"Nudge {grip.name(segmentation)} to {clock(to_s)}", edit, gesture=grip):
            if document.selection:
                document.select(moved.boundaries_s[index + 1], moved.boundaries_s[index])
            else:
                document.set_cursor(to_s)

    def relabel(self, state: State) -> None:
        """Where there is nothing to relabel yet, 1 and 3 put a new sound at the cursor."""
        document, time_s = self._document, self._document.place_s
        here = self._segmentation[self._segmentation.index_at(time_s)]
        if not document.selection and state in SOUNDS and here.state not in SOUNDS:
            document.apply(
                f"Mark {state.label} at {clock(time_s)}", partial(edits.mark_sound, centre_s=time_s, state=state)
            )
            return
        span = document.selection or Span(here.start_s, here.end_s)
        document.apply(f"Label {_words(span)} as {state.label}", lambda review: edits.relabel(review, *span, state))

    def mark_sound(self) -> None:
        time_s = self._document.place_s
        self._document.apply(f"Mark a sound at {clock(time_s)}", partial(edits.mark_sound, centre_s=time_s))

    def insert_beat(self) -> None:
        time_s = self._document.place_s
        self._document.apply(f"Insert a beat at {clock(time_s)}", partial(edits.insert_beat, s1_centre_s=time_s))

    def without_s2(self) -> None:
        time_s = self._document.place_s
        self._document.apply(f"Mark a beat with no S2 at {clock(time_s)}", partial(edits.without_s2, time_s=time_s))

    def delete_beats(self) -> None:
        times_s = [(cycle.start_s + cycle.diastole_start_s) / 2 for cycle in self._selected_cycles()] or [
            self._document.place_s
        ]

        def edit(review: Review) -> Review:
            for time_s in times_s:
                review = edits.delete_beat(review, time_s)
            return review

        self._document.apply(f"Delete {_count(len(times_s), 'beat')} at {clock(times_s[0])}", edit)

    def swap(self) -> None:
        """A selection then becomes what was swapped."""
        document = self._document
        try:
            span = Span(*edits.whole_beats(self._segmentation, *self._span))
        except PcgError as error:
            document.refused.emit(str(error))
            return
        swapped = document.apply(f"Swap S1 and S2, {_words(span)}", lambda review: edits.swap_sounds(review, *span))
        if swapped and document.selection:
            document.select(span.end_s, span.start_s)

    def decode_again(self, decode: Callable[[Span | None], None]) -> None:
        """A selection limits it, unless that is only the one beat that the person has set."""
        selection, segmentation = self._document.selection, self._segmentation
        if selection:
            sounds = edits.sounds_in(segmentation, *selection)
            own = any(
                selection.start_s <= each.centre_s <= selection.end_s for each in edits.held_intervals(segmentation)
            )
            if (own and sounds <= 2) or selection == (0.0, segmentation.duration_s):
                selection = None
        decode(selection)

    def confirm(self) -> str:
        """Returns a sentence if something impossible was vouched for along with the rest."""
        span, before = self._span, self._impossible
        self._document.apply(f"Confirm {_words(span)}", lambda review: edits.confirm(review, *span))
        vouched = sorted(set(before) - set(self._impossible))
        return f"You have confirmed {named(vouched)}." if vouched else ""

    def toggle_cycles(self) -> None:
        """Leave the cycles out, or if they all are out already, put them back."""
        here = edits.cycle_at(self._segmentation, self._document.place_s)
        cycles = self._selected_cycles() or ([here] if here else [])
        include = not any(map(self._included, cycles))

        def edit(review: Review) -> Review:
            if not cycles:
                raise PcgError("There is no cycle here.")
            for cycle in cycles:
                review = edits.choose_cycle(review, cycle, include)
            return review

        at = clock(cycles[0].start_s if cycles else 0.0)
        self._document.apply(f"{'Include' if include else 'Exclude'} {_count(len(cycles), 'cycle')} at {at}", edit)

    def revert_here(self) -> None:
        span = self._span
        self._document.apply(
            f"Go back to the proposal, {_words(span)}", lambda review: edits.revert_span(review, *span)
        )

    def revert_all(self) -> None:
        self._document.apply("Go back to the proposal everywhere", edits.revert)

    @property
    def _review(self) -> Review:
        assert self._document.review
        return self._document.review

    @property
    def _segmentation(self) -> Segmentation:
        return self._review.segmentation

    @property
    def _impossible(self) -> list[Impossibility]:
        return unconfirmed(self._segmentation, self._review.cycle_choices, self._review.r_peaks)

    @property
    def _span(self) -> Span:
        """The selection, or else the cycle or the interval at the cursor."""
        segmentation, time_s = self._segmentation, self._document.place_s
        here = edits.cycle_at(segmentation, time_s) or segmentation[segmentation.index_at(time_s)]
        return self._document.selection or Span(here.start_s, here.end_s)

    def _selected_cycles(self) -> list[Cycle]:
        start_s, end_s = self._document.selection or (0.0, 0.0)
        return [
            cycle for cycle in self._segmentation.cycles if start_s <= sum(cycle.span_s(State.SYSTOLE)) / 2 <= end_s
        ]

    def _included(self, cycle: Cycle) -> bool:
        # The person's choice is asked first, as the analysis may not have caught up with it.
        for choice in self._review.cycle_choices:
            if cycle.start_s <= choice.time_s < cycle.end_s and not choice.confirmed_s:
                return choice.included
        judged = self._document.analysis.cycles if self._document.analysis else ()
        return next((each.included for each in judged if each.cycle.start_s == cycle.start_s), True)


def _words(span: Span) -> str:
    return f"{clock(span.start_s)} to {clock(span.end_s)}"


def _count(number: int, noun: str) -> str:
    return f"the {noun}" if number == 1 else f"{number} {noun}s"
