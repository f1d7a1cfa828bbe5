"""Labels in a workbook: which of its sheets holds them."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.labels.content import Labels, NoLabels, Question, ReadOptions, WhichTier, WhichWords
from pcgviewer.io.labels.delimited import parse_delimited, records_in_table
from pcgviewer.io.labels.record_names import names_for, wanted_record
from pcgviewer.io.labels.words import listed
from pcgviewer.io.reading import reading
from pcgviewer.io.text import MAX_TEXT_BYTES
from pcgviewer.io.workbook import read_sheets
from pcgviewer.model.segmentation import SOUNDS

# Unpacked, a sheet's XML takes several times the room of its text.
MAX_WORKBOOK_BYTES = 4 * MAX_TEXT_BYTES

_FEW_ROWS = 8


def read_workbook_labels(path: Path, options: ReadOptions) -> Labels:
    """The sheet is the one asked for as the tier, the one named for the recording, or the only one with segments."""
    sheets = _sheets(path)
    if options.tier in sheets:
        return _parse(path, options.tier, replace(options, tier=None))
    if len(sheets) == 1:
        return _parse(path, next(iter(sheets)), options)
    if len(named := names_for(wanted_record(options, path.name), sheets)) == 1:
        return _parse(path, named[0], options)
    outcomes = _outcomes(path, options)
    if not outcomes:
        raise NoLabels(f"{path.name} holds no labels: none of its sheets has a start, an end and a label on each row.")
    likeliest = _with_segments(path, outcomes) or list(outcomes)
    # Of sheets that list their recordings, those that list this one.
    wanted = wanted_record(options, path.name)
    likeliest = [title for title in likeliest if names_for(wanted, _records(path, title))] or likeliest
    if len(likeliest) > 1:
        raise WhichTier(f"{path.name} has labels on several sheets: {listed(likeliest)}.", tuple(likeliest))
    labels = outcomes.pop(likeliest[0])
    if isinstance(labels, Question):
        raise labels
    others = [title for title, other in outcomes.items() if isinstance(other, Labels) and not other.labelled]
    unread = (f"{path.name} also has findings on the sheet {listed(others)}, which were not read.",) if others else ()
    return replace(labels, warnings=labels.warnings + unread)


def records_in_workbook(path: Path) -> list[str]:
    """Return the recordings that its tables name, or else the titles of its several sheets of segments."""
    if names := [name for title in _sheets(path) for name in _records(path, title)]:
        return list(dict.fromkeys(names))
    titles = _with_segments(path, _outcomes(path, ReadOptions()))
    return titles if len(titles) > 1 else []


def _records(path: Path, title: str) -> list[str]:
    with suppress(PcgError):
        return records_in_table(_sheets(path)[title], path.name)
    return []


def _outcomes(path: Path, options: ReadOptions) -> dict[str, Labels | Question]:
    outcomes: dict[str, Labels | Question] = {}
    for title in _sheets(path):
        try:
            outcomes[title] = _parse(path, title, options)
        except Question as question:
            outcomes[title] = question
        except PcgError:
            continue  # a sheet of notes, or of the patient
    return outcomes


def _with_segments(path: Path, outcomes: dict[str, Labels | Question]) -> list[str]:
    """Small numbers on a sheet of other things can pass for states, but seldom for both sounds or for many rows."""

    def has_segments(title: str, outcome: Labels | Question) -> bool:
        if isinstance(outcome, Labels):
            return {interval.state for interval in outcome.labelled} >= set(SOUNDS)
        return not isinstance(outcome, WhichWords) and _sheets(path)[title].count("\n") > _FEW_ROWS

    return [title for title, outcome in outcomes.items() if has_segments(title, outcome)]


def _parse(path: Path, title: str, options: ReadOptions) -> Labels:
    sheets = _sheets(path)
    return parse_delimited(sheets[title], f"{path.name} (sheet {title})" if len(sheets) > 1 else path.name, options)


def _sheets(path: Path) -> dict[str, str]:
    with reading(path):
        status = path.stat()
    return _read(path.absolute(), status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=1)  # one workbook may serve every recording of a folder
def _read(path: Path, _changed_ns: int, _size: int) -> dict[str, str]:
    return read_sheets(path, MAX_WORKBOOK_BYTES)
