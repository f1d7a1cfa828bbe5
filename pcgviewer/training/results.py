"""Pairing the rows that ``pcgviewer analyze`` wrote with the recordings of a labelled set."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.io.named_table import Row, read_table
from pcgviewer.methods.common.example import Example
from pcgviewer.model.types import Warn
from pcgviewer.training.vocabulary import WORDS, listed_words, standard_word

_NO_ROW = Row("", {})


class Case(NamedTuple):
    """A labelled recording and its row of ``summary.csv``, which is empty if it has none."""

    example: Example
    row: Row

    def truth(self, column: str) -> str:
        return self.example.label(column)

    def said(self, column: str) -> str:
        return standard_word(column, self.row.keyword(column))

    def listed(self, column: str) -> set[str]:
        return listed_words(self.row.known(column))

    def number(self, column: str) -> float | None:
        try:
            value = float(self.row.known(column).replace(",", ".") or "nan")
        except ValueError:
            raise PcgError(f"{self.row.where}: the {column} '{self.row(column)}' is not a number.") from None
        return value if math.isfinite(value) else None


def read_summary(results: Path) -> list[Row]:
    if not (results / "summary.csv").is_file():
        raise PcgError(f"{results} has no summary.csv. Make it with: pcgviewer analyze SET --out {results}")
    return read_table(results / "summary.csv", "record")


def paired(examples: Sequence[Example], summary: Sequence[Row], warn: Warn) -> list[Case]:
    """By name, or by the end of the path where several recordings have one name."""
    rows = defaultdict(list)
    for row in summary:
        rows[Path(row("path").replace("\\", "/")).stem or row("record")].append(row)
    namesakes = Counter(example.record for example in examples)
    cases = []
    for example in examples:
        depths = [_shared_depth(example.path, row("path")) for row in rows[example.record]]
        unmatched = not depths or (namesakes[example.record] > 1 and max(depths) < 2)
        cases.append(Case(example, _NO_ROW if unmatched else rows[example.record][depths.index(max(depths))]))
    if missing := sum(case.row is _NO_ROW for case in cases):
        warn(f"{missing} of {len(cases)} recordings have no row in summary.csv, and count as wrong.")
    return cases


def with_standard_words_only(cases: Sequence[Case], warn: Warn) -> list[Case]:
    """A label that ``analyze`` can never give would read as a sensitivity of 0, so it is named and left out."""
    strange: dict[str, Counter[str]] = defaultdict(Counter)
    kept = []
    for example, row in cases:
        labels = dict(example.labels)
        for column, words in WORDS.items():
            if labels.get(column) and labels[column] not in words:
                strange[column][labels.pop(column)] += 1
        kept.append(Case(replace(example, labels=labels), row))
    for column, counts in strange.items():
        written = ", ".join(f"'{word}'" for word, _ in counts.most_common(5))
        warn(
            f"The {column} of {counts.total()} of {len(cases)} recordings is not scored, since it is written"
            f" {written}. Write one of: {', '.join(WORDS[column])}."
        )
    return kept


def _shared_depth(path: Path, written: str) -> int:
    pairs = zip(path.absolute().parts[::-1], written.replace("\\", "/").split("/")[::-1], strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))
