"""One set of findings from all of a visit's recordings."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest

from pcgviewer import wording
from pcgviewer.cli.main import main
from pcgviewer.model.assessment import HeardMurmur
from pcgviewer.model.hedging import machine_answer
from pcgviewer.model.murmur_words import with_sure_words
from pcgviewer.model.verdict import Finding, MurmurDescription, Verdict
from pcgviewer.visits import site_edits
from pcgviewer.visits.heart import Heard, one_heart, visit_rate
from pcgviewer.visits.patient import Take
from tests.visit_rig import CLEAR
from tests.visits.test_signing import concluded, drafted, site, work_on

NOISY = Verdict.unknown("too noisy")
IRREGULAR = replace(
    CLEAR, rhythm="irregular", outcome="abnormal", findings=(Finding("irregular rhythm", (), 0.9, True),)
)


def murmur(loudness_db=0.0, clarity_db=12.0, probability=0.95, peak=0.5, **timings):
    described = MurmurDescription(
        (0.2, peak, 0.9), clarity_db=clarity_db, loudness_db=loudness_db, word_probabilities=tuple(timings.items())
    )
    finding = Finding("systolic murmur", ((0.2, 0.4),), probability, True, with_sure_words(described))
    heard = replace(CLEAR, murmur="present", murmur_probability=probability, phase="systolic", outcome="abnormal")
    return heard.with_findings((finding,))


def heart(**by_site):
    return one_heart(Heard(verdict, name) for name, verdict in by_site.items())


def test_the_clearest_recordings_describe_the_murmur_at_every_site():
    faint = murmur(-9, 4, peak=0.3, early=0.8, mid=0.15, holo=0.05)
    found = heart(AV=murmur(0, 20, peak=0.6, mid=0.9, early=0.05, holo=0.05), TV=faint, MV=faint, PV=CLEAR)
    (only,) = found.findings
    assert (found.verdict.timing, only.loudest, only.sites) == ("mid", "AV", ("AV", "TV", "MV"))
    assert found.verdict.murmur_peak == pytest.approx(0.58, abs=0.01)
    assert [found.worded(place).timing for place in range(4)] == ["mid", "mid", "mid", None]


def test_a_word_that_is_not_sure_is_left_out_and_drafts_no_conclusion():
    sites = site("PV", murmur(holo=0.6, early=0.2, mid=0.2)), site("TV", murmur(-3, holo=0.2, early=0.4, mid=0.4))
    draft = drafted(site_edits.accept_all(work_on(*sites), sites), sites)
    assert (draft.heart.verdict.timing, draft.murmurs[0].murmur.timing, draft.category) == (None, None, None)


def test_a_possible_murmur_neither_describes_a_firm_one_nor_is_loudest():
    found = heart(TV=murmur(holo=0.8, early=0.2), MV=murmur(20, 25, probability=0.35, early=0.99, holo=0.01))
    assert (found.verdict.timing, found.loudest_site) == ("holo", "TV")


def test_no_site_is_loudest_by_a_hair_or_with_nothing_to_compare():
    assert heart(AV=murmur(0.1, mid=1), MV=murmur(0, mid=1)).loudest_site is None
    assert heart(AV=murmur(mid=1), MV=NOISY).loudest_site is None
    assert heart(AV=murmur(mid=1), Carotid=murmur(9, mid=1)).loudest_site == "AV"


def test_an_ejection_murmur_and_a_regurgitant_one_stay_apart_when_accepted():
    ejection, leak = {"mid": 0.95, "holo": 0.05}, {"holo": 0.95, "mid": 0.05}
    sites = site("AV", murmur(3, **ejection)), site("PV", murmur(-2, **ejection)), site("MV", murmur(0, **leak))
    draft = drafted(site_edits.accept_all(work_on(*sites), sites), sites)
    assert [(each.finding.murmur.timing, each.loudest) for each in draft.heart.findings] == [
        ("mid", "AV"),
        ("holo", "MV"),
    ]
    assert [(each.murmur.timing, each.heard_at) for each in draft.murmurs] == [("mid", ("AV", "PV")), ("holo", ("MV",))]


def test_one_word_accepts_a_murmur_at_all_of_its_sites_but_one_that_was_ruled_out():
    sites = [site(name, murmur(db, holo=1)) for name, db in (("AV", 9), ("TV", -4), ("MV", 0))]
    work = site_edits.give_answer(work_on(*sites), sites[0], "normal")
    draft = drafted(work, sites)
    (found,) = draft.heart.findings
    assert (found.loudest, site_edits.heart_decision(draft.sites, found)) == ("MV", None)
    draft = drafted(site_edits.decide_for_heart(work, draft.sites, found, True), sites)
    assert [each.murmurs for each in draft.sites] == [(), *[(HeardMurmur("systolic", timing="holo"),)] * 2]
    assert site_edits.heart_decision(draft.sites, found) is True


@pytest.mark.parametrize(
    ("sitting", "words"),
    [
        (murmur(5, mid=1), "recorded louder when sitting"),
        (murmur(1, mid=1), "much the same supine and sitting"),
        (CLEAR, "recorded louder when supine"),
        (NOISY, ""),
    ],
)
def test_posture_is_compared_at_the_same_site(sitting, words):
    found = one_heart([Heard(murmur(mid=1), "AV", "supine"), Heard(sitting, "AV", "sitting")])
    assert wording.posture_words(found.findings[0]) == words


def test_a_halved_rate_is_named_and_does_not_count():
    assert visit_rate([43, 86, 88, None]) == (87, (0,))
    draft = concluded(replace(site("AV"), rate_bpm=43.0), replace(site("MV"), rate_bpm=86.0))
    assert wording.drafted_findings(draft).startswith(
        "Heart rate 86 bpm, regular. The recordings disagree on the rate: 43 bpm in aortic, "
        "where every second beat may have been missed."
    )


def test_sites_that_disagree_on_the_rhythm_are_said_to():
    draft = concluded(site("AV", IRREGULAR), site("MV"))
    assert "disagree on the rhythm: irregular in 1, regular in 1" in wording.heart_rate_and_rhythm(draft)
    assert " regular" not in wording.drafted_findings(draft)


@pytest.mark.parametrize(
    ("verdicts", "answer"),
    [
        ([CLEAR, murmur(mid=1), NOISY], "present"),
        ([CLEAR, CLEAR, NOISY], "absent"),
        ([CLEAR, NOISY], "unknown"),
        ([CLEAR, *[replace(CLEAR, doubtful=True)] * 3], "possibly absent"),
        ([*[IRREGULAR] * 3, *[NOISY] * 5], "abnormal"),
    ],
)
def test_the_heading_says_what_most_sites_allow_and_any_alarm(verdicts, answer):
    assert machine_answer(one_heart(map(Heard, verdicts)).verdict) == answer


def test_another_finding_does_not_hide_that_a_murmur_is_in_doubt():
    assert wording.murmur_doubt(heart(AV=IRREGULAR, MV=NOISY)) == "Cannot tell whether there is a murmur"
    assert wording.murmur_doubt(heart(AV=IRREGULAR, MV=IRREGULAR)) == ""


def test_a_sound_that_the_person_names_otherwise_is_theirs_and_outlasts_the_machines():
    sites = (site("AV", replace(CLEAR, findings=(Finding("buried S2", ((0.4, 0.5),)),))),)
    work = site_edits.hear_sound(work_on(*sites), sites[0], "soft A2", True)
    draft = drafted(site_edits.hear_sound(work, sites[0], "rub", True), sites)
    (found,) = draft.heart.findings
    assert wording.heart_finding_label(found, draft) == "Soft A2"
    assert wording.own_additions(draft) == ["Friction rub at the aortic area"]
    assert "S2 lost in the murmur: heard instead as soft A2" in wording.machine_visit_words(draft)
    for word in (False, None):
        after = drafted(site_edits.decide_for_heart(work, draft.sites, found, word), sites)
        assert after.sites[0].sounds == ("soft A2",)


def test_the_only_grade_follows_the_loudest_site():
    sites = site("AV", murmur(9, mid=1)), site("PV", murmur(0, mid=1))
    work = site_edits.accept_all(work_on(*sites), sites)
    for change in ({"grade": 4}, {"loudest": "PV"}):
        work = site_edits.describe_everywhere(work, drafted(work, sites).murmurs[0], **change)
    assert [each.murmurs[0].grade for each in drafted(work, sites).sites] == [None, 4]


def test_an_accepted_murmur_is_drafted_with_its_change_in_posture():
    takes = Take(Path("ward/7_AV.wav"), "AV", "supine"), Take(Path("ward/7_AV_2.wav"), "AV", "sitting")
    sites = [replace(site("AV", murmur(db, mid=1)), take=take) for db, take in zip((0, 6), takes, strict=True)]
    draft = drafted(site_edits.accept_all(work_on(*sites), sites), sites)
    assert "at the aortic area; recorded louder when sitting." in wording.drafted_findings(draft)


def test_real_stenosis_is_one_mid_systolic_murmur_at_the_base(data, tmp_path):
    assert main(["analyze", *map(str, sorted(data.glob("bmdhs/AS_005_*.flac"))), "--out", str(tmp_path)]) == 0
    (row,) = csv.DictReader((tmp_path / "patients.csv").read_text("utf-8-sig").splitlines())
    assert (row["timing"], row["shape"], row["loudest_site"], row["rhythm"]) == ("mid", "diamond", "AV", "regular")
    assert 0.35 < float(row["murmur_peak"]) < 0.7 and 50 < float(row["heart_rate_bpm"]) < 62
