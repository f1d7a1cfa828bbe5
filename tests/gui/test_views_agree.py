"""No view of a verdict is surer than its headline."""

from dataclasses import replace
from pathlib import Path

import pytest

from pcgviewer.gui.features.worklist.entry_text import machine_words
from pcgviewer.model.hedging import machine_answer, own_answer
from pcgviewer.model.verdict import Verdict
from pcgviewer.visits.heart import Heard, one_heart
from pcgviewer.visits.patient import Take
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.wording import (
    ABNORMAL_CAVEAT,
    NORMAL_CAVEAT,
    SHORT_ANSWERS,
    caveat,
    headline,
    verdict_tone,
)
from pcgviewer.wording.letter import verdict_details
from pcgviewer.worklist.entry import Entry, Result


def abnormal(murmur, probability):
    return Verdict(murmur, outcome="abnormal", abnormal_probability=probability)


def reported(verdict):
    return verdict_details(SiteFindings(Take(Path("1_AV.wav")), None, verdict))


def views(verdict):
    entry = replace(Entry.named(Path("1_AV.wav")), result=Result(verdict, 0.0))
    return headline(verdict), machine_words(entry, blind=False), reported(verdict)


@pytest.mark.parametrize(
    "verdict", [abnormal("absent", 0.6), abnormal("absent", 0.99), abnormal("unknown", 0.99), abnormal(None, 0.6)]
)
def test_a_weak_abnormal_is_only_possible_in_the_panel_the_list_and_the_report(verdict):
    assert ["possibly abnormal sound" in words.lower() for words in views(verdict)] == [True] * 3
    assert verdict_tone(verdict) == "warning"


@pytest.mark.parametrize(
    ("murmur", "outcome", "row"),
    [
        ("absent", "abnormal", "Abnormal?"),
        ("absent", "unsure", "Unsure"),
        ("absent", "normal", "No murmur"),
        ("absent", None, "No murmur"),
        ("present", "abnormal", "Murmur"),
        ("unknown", "abnormal", "Abnormal?"),
        ("unknown", "unsure", "Cannot tell"),
    ],
)
def test_a_row_reads_as_cleared_only_if_the_panel_does(murmur, outcome, row):
    assert SHORT_ANSWERS[machine_answer(Verdict(murmur, outcome=outcome, abnormal_probability=0.9))] == row


@pytest.mark.parametrize(
    ("odd_site", "own", "machine"),
    [
        (abnormal("absent", 0.9), "abnormal", "possibly abnormal"),
        (abnormal("unknown", 0.9), "abnormal", "possibly abnormal"),
        (Verdict("absent", outcome="unsure"), "unsure", "unsure"),
        (Verdict.unknown("too noisy"), "absent", "absent"),
        (abnormal("present", 0.9), "present", "present"),
    ],
)
def test_two_normal_sites_do_not_clear_a_patient_whose_third_is_not(odd_site, own, machine):
    patient = one_heart(map(Heard, [Verdict("absent", outcome="normal")] * 2 + [odd_site])).verdict
    assert (own_answer(patient), machine_answer(patient)) == (own, machine)


def test_a_method_that_judges_only_outcomes_is_hedged_by_its_probability():
    weak, strong = abnormal(None, 0.6), abnormal(None, 0.9)
    assert [SHORT_ANSWERS[machine_answer(each)] for each in (weak, strong)] == ["Abnormal?", "Abnormal"]
    assert all(words.startswith("Abnormal sound") for words in views(strong))


@pytest.mark.parametrize(
    ("murmur_probability", "abnormal_probability", "tone"),
    [(0.6, 0.6, "danger"), (0.4, 0.9, "warning"), (0.4, 0.6, "warning")],
)
def test_a_possible_murmur_is_not_red_through_the_outcome_that_it_causes(
    murmur_probability, abnormal_probability, tone
):
    verdict = replace(abnormal("present", abnormal_probability), murmur_probability=murmur_probability)
    assert verdict_tone(verdict) == tone


@pytest.mark.parametrize(
    ("verdict", "words"),
    [
        (abnormal("absent", 0.99), ABNORMAL_CAVEAT),
        (abnormal("unknown", 0.99), ABNORMAL_CAVEAT),
        (abnormal("present", 0.99), ""),
        (Verdict("absent", outcome="normal"), NORMAL_CAVEAT),
        (Verdict(outcome="normal"), NORMAL_CAVEAT),
        (Verdict.unknown("too noisy"), ""),
    ],
)
def test_the_caveat_fits_the_answer_and_reaches_the_report(verdict, words):
    assert caveat(verdict) == words
    assert (ABNORMAL_CAVEAT in reported(verdict)) == (words == ABNORMAL_CAVEAT)
