"""A study's own labels: its kinds of mark, and its questions on a whole recording."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from pcgviewer.errors import PcgError
from pcgviewer.model.assessment import Mark, MarkKind
from pcgviewer.model.marks import MARK_KINDS

MAX_NAME_CHARACTERS = 40
MAX_KINDS, MAX_QUESTIONS, MAX_OPTIONS = 20, 6, 8


@dataclass(frozen=True)
class StudyMark:
    """``key`` is the digit that is pressed with Alt, and ``colour`` is ``#rrggbb``. Either may be empty."""

    name: str
    key: str = ""
    colour: str = ""

    @property
    def kind_and_label(self) -> tuple[MarkKind, str]:
        """A name that the program has too is that very kind, which only gains the key and the colour."""
        return next(((kind, "") for kind in MARK_KINDS if kind.casefold() == self.name.casefold()), ("note", self.name))


@dataclass(frozen=True)
class StudyOption:
    name: str
    key: str = ""


@dataclass(frozen=True)
class StudyQuestion:
    name: str
    options: tuple[StudyOption, ...]


@dataclass(frozen=True)
class Study:
    """``protocol`` tells what the annotators were asked to do. Raises ``PcgError`` for labels that cannot be used."""

    title: str = ""
    protocol: str = ""
    marks: tuple[StudyMark, ...] = ()
    questions: tuple[StudyQuestion, ...] = ()

    def __post_init__(self) -> None:
        _check_names("kinds of mark", [each.name for each in self.marks], 0, MAX_KINDS)
        _check_names("questions", [each.name for each in self.questions], 0, MAX_QUESTIONS)
        for question in self.questions:
            _check_names(f"options for '{question.name}'", [each.name for each in question.options], 2, MAX_OPTIONS)
        keys = [each.key for each in self.marks] + [o.key for question in self.questions for o in question.options]
        if odd := next((key for key in keys if not re.fullmatch("[0-9]?", key)), None):
            raise PcgError(f"The key '{odd[:MAX_NAME_CHARACTERS]}' is not one digit.")
        if twice := _repeated(filter(None, keys)):
            raise PcgError(f"The key {twice} is given twice.")
        if odd := next((e.colour for e in self.marks if not re.fullmatch("(#[0-9a-fA-F]{6})?", e.colour)), None):
            raise PcgError(f"The colour '{odd[:MAX_NAME_CHARACTERS]}' is not written as #rrggbb.")

    def colour_of(self, mark: Mark) -> str:
        return next((each.colour for each in self.marks if each.name.casefold() == mark.name.casefold()), "")


def _check_names(what: str, names: list[str], least: int, most: int) -> None:
    if not least <= len(names) <= most:
        raise PcgError(f"A study has {least} to {most} {what}, and this has {len(names)}.")
    if not all(name.strip() and name.isprintable() and len(name) <= MAX_NAME_CHARACTERS for name in names):
        raise PcgError(f"Each of the {what} needs a name, on one line of at most {MAX_NAME_CHARACTERS} characters.")
    if twice := _repeated(" ".join(name.casefold().split()) for name in names):
        raise PcgError(f"'{twice}' stands twice among the {what}.")


def _repeated(values: Iterable[str]) -> str:
    listed = list(values)
    return next((value for value in listed if listed.count(value) > 1), "")


NO_STUDY = Study()
