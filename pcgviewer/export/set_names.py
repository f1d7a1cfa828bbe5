"""The names in a labelled set, the key that leads back from them, and the search for names that should not be there."""

import re
import secrets
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from pathlib import Path

from pcgviewer.export.set_tables import Item
from pcgviewer.export.sources import Sources
from pcgviewer.io.table import write_csv
from pcgviewer.model.review import Review
from pcgviewer.model.study import Study
from pcgviewer.store.review_names import is_consensus
from pcgviewer.study.annotations import Annotated, annotators_of
from pcgviewer.visits.patient import VisitKey, resolved_site
from pcgviewer.visits.visit_names import unique_names
from pcgviewer.wording import listed

KEY_COLUMNS = ("kind", "pseudonym", "original", "name", "visit_date")

_WORD = re.compile(r"[^\W_]+")
_SHORTEST_NAME = 3
# Parts of a name that any protocol may hold.
_TITLES = {"reviewer", "annotator", "patient", "doctor", "prof", "professor", "nurse", "student", "mrs", "the", "and"}
# A leading formula sign would be guarded in the tables, which would then no longer name the file.
_UNSAFE_IN_A_NAME = re.compile(r'^[\s=+\-@.]|[\x00-\x1f<>:"/\\|?*\ud800-\udfff]')


class Pseudonyms:
    """Each visit is a patient of the set, and visits that may be of one person are one group.

    Annotators always get a pseudonym, and patients and recordings do if the set is ``anonymous``.
    """

    def __init__(self, sources: Sources, recordings: Sequence[Annotated], *, anonymous: bool) -> None:
        self._anonymous, self._sources = anonymous, sources
        self._visit_names = unique_names(sources.visits.values())
        self._patients: dict[VisitKey, str] = {}
        self._groups: dict[str, str] = {}
        self._taken: defaultdict[str, set[str]] = defaultdict(set)
        people = annotators_of(recordings)
        if anonymous:  # or the numbers would follow the alphabet
            secrets.SystemRandom().shuffle(people)
        self.annotators = {name: f"annotator-{number}" for number, name in enumerate(people, start=1)}

    def item(self, recording: Annotated, reference: Review) -> Item:
        path = recording.path
        visit = self._sources.visits[path]
        site = resolved_site(visit.take(path), reference.site)
        stem, known, name = (
            _UNSAFE_IN_A_NAME.sub("_", text) for text in (path.stem, visit.patient.id, self._visit_names[visit.key])
        )
        if visit.key not in self._patients:
            # Random, not a digest: a digest of a short ID is undone by trying every ID.
            wanted = f"p{secrets.token_hex(4)}" if self._anonymous else name
            self._patients[visit.key] = self._free("patients", wanted, "~")
        patient = self._patients[visit.key]
        if self._anonymous:
            stem = f"{patient}_{site}" if site else patient
        elif prefix := next((each for each in (name, known) if stem.startswith(each)), ""):
            stem = patient + stem.removeprefix(prefix)
        record = self._free("records", stem, "_" if site else "~")
        group = self._groups.setdefault(self._sources.group_of(path), patient)
        return Item(record, patient, group, site, visit, recording, reference)

    def write_key(self, items: Sequence[Item], out: Path) -> None:
        rows: list[tuple[str, ...]] = [("annotator", pseudonym, name) for name, pseudonym in self.annotators.items()]
        visits = {item.patient: item.visit for item in items}
        rows += [("patient", name, each.patient.id, each.patient.name, each.date) for name, each in visits.items()]
        rows += [("record", item.record, str(item.path)) for item in items]
        write_csv(out, KEY_COLUMNS, (dict(zip(KEY_COLUMNS, row, strict=False)) for row in rows))

    def _free(self, kind: str, name: str, joint: str) -> str:
        """Names that differ only in case are one file on Windows and macOS."""
        candidates = (name if number == 1 else f"{name}{joint}{number}" for number in count(1))
        free = next(candidate for candidate in candidates if candidate.casefold() not in self._taken[kind])
        self._taken[kind].add(free.casefold())
        return free


class KnownNames:
    """The names, IDs, dates and paths of a study's people, to look for in what was typed for publication."""

    def __init__(self, sources: Sources, recordings: Sequence[Annotated]) -> None:
        visits = list(sources.visits.values())
        people = {name for each in recordings for name in _people_of(each)}
        people |= {name for visit in visits for name in (visit.patient.name, visit.referrer)}
        whole = {text for visit in visits for text in (visit.patient.id, visit.patient.birth_date, visit.date)}
        whole |= {text for path in sources.paths for text in (path.stem, str(path.parent))}
        parts = {part for name in people for part in _WORD.findall(name) if part.casefold() not in _TITLES}
        self._known = {_words(text): text for text in (*parts, *whole, *people) if len(text) >= _SHORTEST_NAME}

    def warnings(self, study: Study, others: Iterable[str]) -> list[str]:
        """``others`` are the rest of the typed words that the set keeps."""
        labels = [each.name for each in study.marks]
        labels += [name for each in study.questions for name in (each.name, *(option.name for option in each.options))]
        texts = {
            "The study's title": [study.title],
            "The study's protocol": [study.protocol],
            "A label, the device or the licence": [*labels, *others],
        }
        return [
            f"{what} is published as typed, and holds {listed(map(repr, found))}, which may identify someone."
            for what, own in texts.items()
            if (found := self.found_in(own))
        ]

    def found_in(self, texts: Iterable[str]) -> list[str]:
        text = "|".join(map(_words, texts))
        return sorted(name for words, name in self._known.items() if words.strip() and words in text)


def _people_of(recording: Annotated) -> Iterator[str]:
    yield from (name for name in recording.unfinished if not is_consensus(name))
    yield from (review.reviewer for review in recording.annotations)
    if recording.consensus and recording.consensus.adjudication:
        yield recording.consensus.adjudication.adjudicator


def _words(text: str) -> str:
    """With a space at each end, so that only whole words are found."""
    return f" {' '.join(_WORD.findall(text.casefold()))} "
