"""Counts of false alarms, missed murmurs, refusals, extra sounds, rhythm and grade. Each is ``[count, out of]``.

A recording with no result is never cleared, found, refused or named.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from pcgviewer.training.results import Case
from pcgviewer.training.vocabulary import listed_words

AUDIBLE_SPLIT_MS = 30.0

Count = list[int]


def finding_scores(cases: Sequence[Case]) -> Iterator[tuple[str, dict[str, Any]]]:
    """The groups of counts that the set has labels for."""
    groups: dict[str, Callable[[Sequence[Case]], dict[str, Any]]] = {
        "healthy": _healthy,
        "murmurs": _murmurs,
        "no_heart": _no_heart,
        "extra_sounds": _extra_sounds,
        "rhythm": _rhythm,
        "grade": _grade,
    }
    return ((name, counts) for name, score in groups.items() if (counts := score(cases)))


def _healthy(cases: Sequence[Case]) -> dict[str, Count]:
    healthy = [
        case
        for case in cases
        if case.truth("outcome") == "normal" and case.truth("murmur") in ("", "absent")
        if case.truth("quality") != "poor"
    ]
    if not healthy:
        return {}
    return {
        "cleared": _count(case.said("outcome") == "normal" for case in healthy),
        "false_murmur": _count(map(_hears_murmur, healthy)),
        "false_alarm": _count(_hears_murmur(case) or case.said("outcome") == "abnormal" for case in healthy),
        "any_extra_sound": _count(bool(case.listed("extra_sounds")) for case in healthy),
        "irregular": _count(case.said("rhythm") == "irregular" for case in healthy),
        "warned": _count(bool(case.listed("signal")) for case in healthy),
    }


def _murmurs(cases: Sequence[Case]) -> dict[str, Count]:
    if not (murmurs := [case for case in cases if case.truth("murmur") == "present"]):
        return {}
    return {"found": _count(map(_hears_murmur, murmurs)), "silently_cleared": _count(map(_silently_cleared, murmurs))}


def _silently_cleared(case: Case) -> bool:
    """A missing result warns nobody either."""
    return (case.said("murmur") == "absent" or not case.row.cells) and not case.listed("signal")


def _no_heart(cases: Sequence[Case]) -> dict[str, Count]:
    answers = [(c.said("murmur"), c.said("outcome")) for c in cases if c.truth("quality") == "no heart sound"]
    return {"refused": _count(answer == ("unknown", "unsure") for answer in answers)} if answers else {}


def _extra_sounds(cases: Sequence[Case]) -> dict[str, Count]:
    labelled = [(case, listed_words(case.truth("sounds"))) for case in cases if case.truth("sounds")]
    if not labelled:
        return {}
    with_no_murmur = [case for case, sounds in labelled if sounds and case.truth("murmur") == "absent"]
    return {
        "named": _count(_names(case, sound) for case, sounds in labelled for sound in sounds),
        "false": _count(not case.listed("extra_sounds") <= sounds for case, sounds in labelled),
        "as_murmur": _count(map(_hears_murmur, with_no_murmur)),
    }


def _names(case: Case, sound: str) -> bool:
    if sound == "split":
        return (case.number("s2_split_ms") or 0.0) >= AUDIBLE_SPLIT_MS
    return sound in case.listed("extra_sounds")


def _rhythm(cases: Sequence[Case]) -> dict[str, dict[str, Count]]:
    """For each labelled rhythm, how often each answer was given."""
    answers: dict[str, Counter[str]] = defaultdict(Counter)
    for case in cases:
        if rhythm := case.truth("rhythm"):
            answers[rhythm][case.said("rhythm") or "unknown"] += 1
    return {
        rhythm: {answer: [count, answers[rhythm].total()] for answer, count in answers[rhythm].most_common()}
        for rhythm in sorted(answers)
    }


def _grade(cases: Sequence[Case]) -> dict[str, Count]:
    """By recording where the set grades recordings, and otherwise by patient, at the site where it is loudest."""
    right = defaultdict(list)
    by_patient = defaultdict(list)
    for case in cases:
        if grade := case.truth("grade"):
            right[grade].append(case.said("grade") == grade)
        elif grade := case.truth("patient_grade"):
            by_patient[case.example.patient, grade].append(case)
    for (_, grade), own in by_patient.items():
        loudest = next((case for case in own if case.example.site == case.truth("loudest_site")), None)
        right[grade].append(loudest is not None and loudest.said("grade") == grade)
    return {grade: _count(right[grade]) for grade in sorted(right)}


def _hears_murmur(case: Case) -> bool:
    return case.said("murmur") == "present"


def _count(outcomes: Iterable[bool]) -> Count:
    tally = Counter(outcomes)
    return [tally[True], tally.total()]
