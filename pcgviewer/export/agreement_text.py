"""The agreement in words, for the window, the command and a labelled set's README."""

from pcgviewer.export.agreement import Agreement, on_dependent, on_left_out
from pcgviewer.export.agreement_figures import CallFigures, Figures
from pcgviewer.export.calls import FINDING, MAIN_CALLS, MURMUR_CALLS, QUESTION
from pcgviewer.measure.agreement import MarkAgreement, SegmentAgreement
from pcgviewer.measure.bootstrap import MIN_GROUPS
from pcgviewer.measure.reliability import Estimate
from pcgviewer.store.review_names import is_consensus
from pcgviewer.wording import capitalised, counted, listed


def scope(figures: Figures) -> str:
    over = f"{counted(figures.recordings, 'recording')} of {counted(figures.patients, 'patient')}"
    return f"{listed(figures.sides)}, over {over}"


def figure_lines(figures: Figures) -> list[tuple[str, str]]:
    """Return what was compared, and how far it agrees."""
    segments, lines = figures.segments, []
    if segments.f1 is not None:
        lines.append(("S1 and S2", _matches(figures.f1, segments)))
    if segments.matched:
        mean, most_ms = _shown(figures.boundary_mean_ms, ".1f", " ms"), segments.boundary_ms(95)
        lines.append(("Boundaries", f"{mean} apart on average, 95% within {most_ms:.0f} ms"))
    if segments.same_state_share is not None:
        lines.append(("Same state", f"{_shown(figures.same_state_share, '.1%')} of the time that both labelled"))
    for call, each in figures.calls.items():
        if each.pairs or call in MAIN_CALLS:
            name = f"Murmur's {call}" if call in MURMUR_CALLS else call.removeprefix(FINDING).removeprefix(QUESTION)
            lines.append((capitalised(name), _answers(each, several=len(figures.sides) > 2)))
    return lines + [(f"Marks of {name}", _matches(each.f1, each.counts)) for name, each in figures.marks.items()]


def provenance(figures: Figures) -> list[str]:
    """Return the sentences that say how much of the agreement is only the machine's with itself."""
    segments, notes = figures.segments, []
    if segments.untouched:
        rest = figures.f1_by_person
        notes.append(
            f"{segments.untouched:,} of the {segments.matched:,} matched sounds are the machine's proposal, which"
            " neither side set or checked, so they agree by themselves. "
            + ("Nothing else is left." if rest.value is None else f"Without them, F1 is {_shown(rest, '.3f')}.")
        )
    marks = [each.counts for each in figures.marks.values()]
    if placed := sum(each.untouched for each in marks):
        matched = sum(each.matched for each in marks)
        notes.append(f"The machine placed {placed:,} of the {counted(matched, 'matched mark')} for both sides.")
    return notes


def cautions(agreement: Agreement) -> list[str]:
    """Return the sentences on what was left out, and on how to read the figures."""
    overall = agreement.overall
    notes = [*on_dependent(agreement.dependent), *on_left_out(agreement.unfinished, "unfinished or unreadable")]
    if any(map(is_consensus, overall.sides)):
        notes.append("The consensus was made from the annotators' work, so its agreement with them is not independent.")
    if same := len({each.recording for each in agreement.recordings if _look_copied(each.segments)}):
        notes.append(
            f"In {counted(same, 'recording')} two sides have the very same sounds, as when both confirmed one proposal"
            " or one is a copy."
        )
    if len(overall.sides) > 2:
        notes.append("For all together, the counts are summed over each pair.")
    if overall.patients < MIN_GROUPS:
        return [*notes, f"Confidence intervals need {MIN_GROUPS} patients or more."]
    return [
        *notes,
        f"In brackets are 95% confidence intervals by patient, where {MIN_GROUPS} or more bear on a figure.",
    ]


def _look_copied(segments: SegmentAgreement) -> bool:
    """Sounds that are all untouched are told of already."""
    return segments.f1 == 1 and segments.untouched < segments.matched and max(segments.boundary_differences_s) < 0.001


def _matches(f1: Estimate, counts: SegmentAgreement | MarkAgreement) -> str:
    alone = counts.only_first + counts.only_second
    return f"F1 {_shown(f1, '.3f')}: {counts.matched:,} matched, {alone:,} marked by one side only"


def _answers(call: CallFigures, *, several: bool) -> str:
    if not call.pairs:
        return "No answer from two sides"
    name, figure = ("Krippendorff's alpha", call.alpha) if several else ("Cohen's kappa", call.kappa)
    same = f"the same in {call.agreed:,} of {counted(call.pairs, 'pair') if several else f'{call.pairs:,}'}"
    if figure.value is None:
        return f"Only one answer was given, so {name} is undefined; {same}"
    return f"{name} {_shown(figure, '.2f')}; {same}"


def _shown(figure: Estimate, form: str, unit: str = "") -> str:
    interval = f" ({figure.interval[0]:{form}} to {figure.interval[1]:{form}})" if figure.interval else ""
    return f"{figure.value:{form}}{unit}{interval}"
