"""The README of a labelled set: all that another lab needs to use it unaided."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from pcgviewer import __version__
from pcgviewer.export.agreement import Agreement, on_dependent
from pcgviewer.export.agreement_text import cautions, figure_lines, provenance, scope
from pcgviewer.export.calls import is_remark
from pcgviewer.export.set_columns import LABELS, TABLES
from pcgviewer.export.set_tables import Item, SetTables
from pcgviewer.model.segmentation import CYCLE_STATES
from pcgviewer.model.study import NO_STUDY, Study
from pcgviewer.store.study_file import STUDY_NAME
from pcgviewer.study.folds import FOLD_COUNT
from pcgviewer.wording import capitalised, counted, listed

UNSETTLED = "whose consensus has differences that are not settled"

_COUNTED = ("fold", "site", "murmur", "outcome", "quality", "findings", "rhythm", "sex", "posture", "device")
_METHODS = (
    "An S1 or S2 matches one of its kind whose centre is within 60 ms, one to one, and time that either side left"
    " unlabelled does not count. Marks of one kind match if they overlap or their centres are within 60 ms, or 10 ms"
    " for A2 and P2. Kappa and alpha are unweighted. An interval is the percentile bootstrap's, from 1,000"
    " resamples of `group`. The `annotator_` tables hold all that is needed to work these out again: take the"
    " reviews that are `independent`."
)
_AGREEMENT_COLUMNS = (
    "Its `(all)` rows pool the recordings, for all annotators and for each pair (`first`, `second`), and a row for each"
    " pair on each recording follows. `f1`, `sounds_…`, `boundary_…` and `same_state_share` compare the segments, and"
    " `mark_…` the marks. `murmur_…`, `outcome_…`, `finding_…`, `question_…` and the like compare the answers."
    " `…_untouched` counts the matches that are only the machine's proposal, and `f1_by_person` is F1 without them."
    " `…_low` and `…_high` are the ends of a 95% confidence interval."
)
_USE = """\
```sh
sha256sum --check SHA256SUMS                 # in the set's folder
pcgviewer SET                                # look and listen
pcgviewer train neural SET --folds 1,2,3,4 --out model.pcgmodel
pcgviewer analyze SET --model model.pcgmodel --out results
pcgviewer evaluate SET results --fold 0
```"""


@dataclass(frozen=True)
class About:
    """``named`` says that one reviewer was chosen as the reference. ``left_out`` has recordings by the reason why."""

    study: Study
    licence: str
    seed: int
    anonymous: bool
    named: bool
    left_out: Mapping[str, Sequence[Path]]

    def omissions(self, items: Sequence[Item], *, with_names: bool = False) -> Iterator[str]:
        """Yield a sentence on each kind of thing that was left out."""
        for why, paths in self.left_out.items():
            if paths:
                names = f": {', '.join(path.stem for path in paths)}" if with_names else ""
                yield f"Left out {counted(len(paths), 'recording')} {why}{names}."
        if doubted := [item for item in items if item.doubts]:
            spans = [end_s - start_s for item in doubted for start_s, end_s in item.doubts]
            yield (
                f"Left unlabelled {counted(len(spans), 'open doubt')}, {sum(spans):.1f} s in all, in"
                f" {counted(len(doubted), 'recording')}: doubtful or impossible segments that nobody settled."
            )
        if guessed := sum(len(item.reference.marks) - len(item.marks) for item in items):
            yield f"Left out {counted(guessed, 'mark')} that the machine had placed in those doubts."
        if bare := sum(not item.segmentation.beats for item in items):
            yield f"Wrote no segment file for {counted(bare, 'recording')} with no beat that can serve as a reference."
        if unfinished := sum(len(item.annotated.unfinished) for item in items):
            yield f"Left out {counted(unfinished, 'unfinished or unreadable review')} of recordings in the set."


def format_readme(tables: SetTables, agreement: Agreement | None, about: About) -> str:
    study = about.study
    omissions = list(about.omissions(tables.items, with_names=not about.anonymous))
    if about.anonymous:
        omissions.append(
            "De-identified: patients and recordings have random names. Dates and paths are left out, and so are"
            " diagnoses, comments, notes and the text of marks. The sound is unchanged: it may hold"
            " speech, and anyone who has the original can match it."
        )
    sections = {
        "Licence": [about.licence.strip() or "No licence was chosen. Ask the set's authors before you use it."],
        "Counts": _counts(tables, about),
        "Protocol": _protocol(study),
        "The reference": _reference(tables, about),
        "Agreement": _agreement(agreement, tables, about),
        "What was left out": ["\n".join(f"- {each}" for each in omissions) or "Nothing."],
        "Use": [_USE],
        "Files": _files(tables, agreement, study),
    }
    title = " ".join(study.title.split()) or "A labelled set of heart sounds"
    parts = [f"# {title}", f"Heart sounds with their segments and labels, exported by pcgviewer {__version__}."]
    parts += [part for heading, own in sections.items() for part in (f"## {heading}", *own)]
    return "\n\n".join(parts) + "\n"


def _counts(tables: SetTables, about: About) -> Iterator[str]:
    items = tables.items
    patients, groups = len({item.patient for item in items}), len({item.group for item in items})
    minutes = sum(item.segmentation.duration_s for item in items) / 60
    yield (
        f"{counted(len(items), 'recording')} of {counted(patients, 'patient')} in {counted(groups, 'group')}:"
        f" {minutes:.1f} minutes, with {counted(sum(len(item.segmentation.beats) for item in items), 'labelled beat')}."
        f" The groups are dealt into {FOLD_COUNT} folds with seed {about.seed}, stratified by murmur and outcome."
    )
    rows = []
    for column in dict.fromkeys([*_COUNTED, *tables.questions.values()]):
        if known := [str(row[column]) for row in tables.labels if row.get(column) not in (None, "")]:
            unknown = f"; not known: {len(items) - len(known):,}" * (len(known) < len(items))
            rows.append((f"`{column}`", _tally(known) + unknown))
    yield _table(("Column of `labels.csv`", "Recordings"), rows)
    if marks := [mark.name for item in items for mark in item.marks if not (about.anonymous and is_remark(mark))]:
        yield f"Marks: {_tally(marks)}."


def _protocol(study: Study) -> Iterator[str]:
    yield study.protocol.strip() or "The study has no written protocol."
    if study.marks:
        yield f"The study's own kinds of mark: {listed(each.name for each in study.marks)}."


def _reference(tables: SetTables, about: About) -> Iterator[str]:
    items = tables.items
    rule = "one chosen review" if about.named else "the adjudicated consensus, or else its only annotator's review"
    yield f"Each recording's reference is {rule}. The machine's verdict is never a label."
    rows = []
    reviews = [each for item in items for each in (*item.annotated.annotations, item.annotated.consensus) if each]
    references = Counter(tables.pseudonym(item.reference) for item in items)
    for name in sorted(set(map(tables.pseudonym, reviews))):
        own = [each for each in reviews if tables.pseudonym(each) == name]
        independent = [each for each in own if each.independent and name != "consensus"]
        rows.append((name, len(own), len(independent), sum(e.assessment.blind for e in independent), references[name]))
    yield _table(("Annotator", "Reviews", "Independent", "Blind", "Taken as the reference"), rows)
    labelled = [each.by_person for item in items for each in item.segmentation if each.state in CYCLE_STATES]
    yield (
        f"A person set or checked {sum(labelled):,} of the {counted(len(labelled), 'labelled interval')}. Any other is"
        " the machine's proposal, which it did not doubt and the reviewer left as it was. Those favour methods like the"
        " one that proposed them; `intervals.csv` tells them apart."
    )
    stale = (item for item in items if item.reference is item.annotated.consensus)
    if count := sum(bool(item.annotated.changed_since_consensus) for item in stale):
        yield f"In {counted(count, 'recording')} an annotator's work has changed since the consensus was made."
    if count := sum(item.reference.status != "signed off" for item in items):
        yield f"The reference of {counted(count, 'recording')} is not signed off."


def _agreement(agreement: Agreement | None, tables: SetTables, about: About) -> Iterator[str]:
    if agreement is None:
        reviews = (review for item in tables.items for review in item.annotated.annotations)
        dependent = Counter(tables.pseudonym(review) for review in reviews if not review.independent)
        yield " ".join(["None can be given: no recording has two independent reviews.", *on_dependent(dependent)])
        return
    yield " ".join(cautions(agreement))
    if disputed := about.left_out.get(UNSETTLED):
        yield (
            f"These figures are too high: the set leaves out {counted(len(disputed), 'recording')} on which the"
            " annotators differ, and whose consensus is not settled."
        )
    yield _METHODS
    for figures in agreement.figures:
        yield f"### {capitalised(scope(figures))}"
        yield _table(("Of", "Agreement"), figure_lines(figures))
        yield from provenance(figures)


def _files(tables: SetTables, agreement: Agreement | None, study: Study) -> Iterator[str]:
    files = {
        "RECORD.flac": "The channel that was reviewed, unfiltered, at its own rate up to 8 kHz",
        "RECORD.tsv": "The reference segments, as in CirCor: start and end in seconds, then 0 not labelled, 1 S1,"
        " 2 systole, 3 S2 or 4 diastole",
        **{name: holds for name, (holds, _) in TABLES.items()},
        **({"agreement.csv": "The figures of agreement"} if agreement else {}),
        **({STUDY_NAME: "The study's protocol and own labels, for pcgviewer"} if study != NO_STUDY else {}),
        "README.md": "This page",
        "SHA256SUMS": "The SHA-256 checksum of every other file",
    }
    yield _table(("File", "Holds"), ((f"`{name}`", holds) for name, holds in files.items()))
    yield "An empty cell means not known. Text that a spreadsheet would run as a formula has an apostrophe before it."
    options = {each.name: f": {', '.join(option.name for option in each.options)}" for each in study.questions}
    asked = {column: f"The study's question '{q}'{options.get(q, '')}" for q, column in tables.questions.items()}
    told: set[tuple[str, str]] = set()
    for name, (_, columns) in TABLES.items():
        meanings = columns | asked if columns is LABELS else columns
        yield f"### {name}"
        if same := [f"`{column}`" for column, meaning in meanings.items() if (column, meaning) in told]:
            yield f"As above: {', '.join(same)}{', and the questions' * bool(asked and 'quality' in columns)}."
        if new := [(f"`{column}`", meaning) for column, meaning in meanings.items() if (column, meaning) not in told]:
            yield _table(("Column", "Meaning"), new)
        told |= {*columns.items()}
    if agreement:
        yield from ("### agreement.csv", _AGREEMENT_COLUMNS)


def _tally(values: Iterable[str]) -> str:
    return "; ".join(f"{value}: {count:,}" for value, count in sorted(Counter(values).items()))


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = ([" ".join(str(cell).replace("|", "\\|").split()) for cell in row] for row in rows)
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *cells))
