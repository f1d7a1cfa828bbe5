import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from pcgviewer import wording
from pcgviewer.export.letters import sign_visit
from pcgviewer.export.visit_cases import VisitCases
from pcgviewer.model.assessing import add_murmur, reject_finding
from pcgviewer.model.assessment import Assessment, HeardMurmur, Mark
from pcgviewer.model.marks import add_mark
from pcgviewer.model.review import MethodVersion, Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import Finding, MurmurDescription, Verdict
from pcgviewer.visits.clinic import Clinic, change_details, change_takes, split_off
from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.draft import draft_of
from pcgviewer.visits.history import step_between, take_step
from pcgviewer.visits.patient import Patient, Take, Visit, VisitKey
from pcgviewer.visits.signing import amend, settle
from pcgviewer.visits.site_edits import accept_all, decide, give_answer
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.visits.summary import summary_of
from pcgviewer.visits.work import Signed, Work, conclude, on_clinic, on_review
from pcgviewer.wording import concerns, drafted_findings, obstacle
from tests.visit_rig import CLEAR, hearing

KEY = VisitKey(Path("ward"), "0" * 12)


def murmur(timing, loudness_db=None):
    described = MurmurDescription(timing=timing, pitch="high", loudness_db=loudness_db)
    finding = Finding("systolic murmur", ((0.2, 0.4),), 0.9, True, described)
    return replace(CLEAR, murmur="present", phase="systolic", outcome="abnormal", findings=(finding,))


def site(name, verdict=CLEAR, **fields):
    segments = Segmentation.from_intervals([], 5.0)
    review = Review("a", name, segments, segments, MethodVersion("m", "1"), site=name, **fields)
    return SiteFindings(Take(Path("ward", f"7_{name}.wav"), name), review, verdict, rate_bpm=80.0)


def work_on(*sites, age="", **own):
    conclusions = (Conclusion("a", **own),) if own else ()
    visit = Visit(KEY, Patient("p", "7"), tuple(each.take for each in sites), age=age, conclusions=conclusions)
    return Work("a", Clinic({KEY: visit}), {each.take.path: each.review for each in sites})


def accepted(findings):
    return replace(findings, review=accept_all(work_on(findings), [findings]).reviews[findings.take.path])


def drafted(work, sites):
    sites = [replace(each, review=work.reviews[each.take.path]) for each in sites]
    return draft_of(work.clinic.visits[KEY], "a", sites)


def concluded(*sites, **own):
    return drafted(work_on(*sites, **own), sites)


def signed(work, sites):
    draft = drafted(work, sites)
    return sign_visit(work, VisitCases(draft, draft.sites, {}))


def test_a_visit_that_the_machine_cleared_is_drafted_as_normal():
    draft = concluded(*map(site, ("AV", "PV", "TV", "MV")))
    assert (draft.category, draft.plan.steps, obstacle(draft), concerns(draft)) == ("normal", ("none",), "", [])
    assert drafted_findings(draft) == (
        "Heart rate 80 bpm, regular. "
        "No murmur or added sound at the aortic, pulmonary and tricuspid areas and the apex."
    )


@pytest.mark.parametrize(
    "verdict",
    [
        None,
        Verdict.unknown("too noisy"),
        Verdict(label="a class"),
        Verdict(outcome="normal"),
        murmur("mid"),
        Verdict("present", 0.3, "systolic", outcome="abnormal"),
        replace(CLEAR, outcome="unsure"),
        replace(CLEAR, outcome="abnormal"),
        replace(CLEAR, doubtful=True),
        replace(CLEAR, signal=("gated",)),
        replace(CLEAR, findings=(Finding("S3", ((1, 1.1),), 0.9),)),
        replace(CLEAR, s2_split="fixed", findings=(Finding("split S2", ((1, 1.1),)),)),
        replace(CLEAR, s2_split_ms=60, findings=(Finding("split S2", ((1, 1.06),)),)),
    ],
)
def test_one_site_that_is_not_cleared_bars_a_normal_signature_unasked(verdict):
    sites = site("AV"), site("PV"), site("MV", verdict)
    draft = concluded(*sites)
    assert draft.category is None and obstacle(draft)
    chosen = concluded(*sites, category="normal")
    assert obstacle(chosen) or concerns(chosen)
    doubts = [each for each in drafted_findings(chosen).split(". ") if re.search("not yet|not ruled|to be read", each)]
    assert len(doubts) == 1 and "the apex" in doubts[0] and "aortic" not in doubts[0]
    assert summary_of(settle(work_on(*sites), chosen).reviews[sites[2].take.path]).outcome is None


def test_a_varying_split_and_a_rejected_murmur_leave_it_normal():
    split = site("PV", replace(CLEAR, s2_split="variable", findings=(Finding("split S2", ((1, 1.1),)),)))
    for verdict in (murmur("mid"), Verdict("present", 0.6, "systolic", outcome="abnormal")):
        heard = site("MV", verdict)
        rejected = replace(heard, review=reject_finding(heard.review, "systolic murmur"))
        assert concluded(split, rejected).category == "normal"
        assert concluded(split, site("MV", verdict, assessment=Assessment(answer="no murmur"))).category == "normal"


def test_accepted_murmurs_are_one_and_are_told_where_loudest():
    sites = [accepted(site(name, murmur("holo", db))) for name, db in (("TV", -30), ("MV", -20), ("Axilla", -10))]
    draft = concluded(site("AV"), *sites)
    assert (draft.category, draft.plan.steps, draft.murmurs[0].by_level) == ("pathological", ("echo",), True)
    assert drafted_findings(draft).endswith(
        "High-pitched holosystolic murmur, loudest at the apex, radiating to the axilla; "
        "also heard at the tricuspid area. Not recorded: the pulmonary area."
    )


def test_only_the_person_calls_a_murmur_innocent():
    sites = site("AV"), accepted(site("PV", murmur("mid")))
    assert concluded(*sites).category is None
    draft = concluded(*sites, category="innocent murmur")
    assert "The findings are those of an innocent murmur." in drafted_findings(draft) and not concerns(draft)
    work = signed(work_on(*sites, category="innocent murmur"), sites)
    assert wording.assessment_words(work.summary(sites[1].take.path)).endswith("murmur, judged innocent")
    assert concerns(concluded(accepted(site("PV", murmur("holo"))), category="innocent murmur"))


def test_each_of_several_murmurs_has_its_own_scale_and_site():
    both = [HeardMurmur("systolic", 3, 6, "mid", quality="harsh"), HeardMurmur("diastolic", 2, 4, "early")]
    apical = HeardMurmur("systolic", timing="holo", loudest="MV")
    aortic = site("AV", assessment=hearing(replace(both[0], loudest="AV"), both[1]))
    draft = concluded(aortic, site("MV", assessment=hearing(apical)))
    assert list(map(wording.visit_murmur, draft.murmurs)) == [
        "Grade 3/6 harsh mid-systolic murmur, loudest at the aortic area",
        "Holosystolic murmur, loudest at the apex",
        "Grade 2/4 early diastolic murmur, loudest at the aortic area",
    ]


def test_a_mark_and_a_fast_rate_are_not_passed_over():
    draft = concluded(replace(site("MV"), review=add_mark(site("MV").review, Mark("S3", 1.0, 1.1))))
    assert (draft.category, drafted_findings(draft)) == (
        None,
        "Heart rate 80 bpm, regular. S3 at the apex. No murmur at the apex. "
        "Not recorded: the aortic, pulmonary and tricuspid areas.",
    )
    assert concerns(concluded(*(replace(site(name), rate_bpm=140.0) for name in ("AV", "MV")), age="50"))


def test_the_persons_own_words_do_not_freeze_the_drafted_findings():
    sites = site("AV"), accepted(site("MV", murmur("holo")))
    path = sites[1].take.path
    work = conclude(work_on(*sites), path, remarks="See again.", diagnosis="MR")
    work = on_review(path, partial(reject_finding, kind="systolic murmur"))(work)
    letter = signed(work, sites).conclusion(path).signed.letter
    assert (letter.category, letter.remarks, letter.diagnosis) == ("normal", "See again.", "MR")
    assert "holosystolic" not in letter.findings and "No murmur" in letter.findings


def test_signing_makes_the_draft_the_persons_word_on_each_recording():
    sites = site("AV"), accepted(site("MV", murmur("holo")))
    work = signed(work_on(*sites, diagnosis="MR"), sites)
    assert [(each.murmur, each.outcome, each.diagnosis) for each in map(work.summary, work.reviews)] == [
        ("absent", "normal", "MR"),
        ("present", "abnormal", "MR"),
    ]
    assert work.summary(sites[1].take.path).murmurs == (
        HeardMurmur("systolic", timing="holo", pitch="high", loudest="MV"),
    )
    assert {review.status for review in work.reviews.values()} == {"signed off"}


MITRAL = site("MV").take.path


@pytest.mark.parametrize(
    "edit",
    [
        on_clinic(partial(change_details, key=KEY, date="2024-01-01")),
        on_clinic(partial(change_details, key=KEY, history="Operated on")),
        on_clinic(partial(change_takes, paths=[MITRAL], set_aside=True)),
        on_clinic(partial(change_takes, paths=[MITRAL], site="TV")),
        on_clinic(partial(change_takes, paths=[MITRAL], posture="sitting")),
        on_clinic(partial(split_off, paths=[MITRAL], same_patient=False)),
        on_clinic(
            lambda clinic: clinic.with_visits(replace(v := clinic.visits[KEY], takes=(*v.takes, site("PV").take)))
        ),
        partial(conclude, path=MITRAL, remarks="Other words"),
        on_review(MITRAL, partial(add_murmur, murmur=HeardMurmur())),
        on_review(MITRAL, partial(replace, status="flagged")),
        on_review(MITRAL, partial(add_mark, mark=Mark("S3", 1, 1))),
        on_review(MITRAL, partial(replace, segmentation=Segmentation.from_intervals([], 5.01))),
    ],
)
def test_what_is_signed_is_read_only_until_it_is_amended(edit):
    sites = site("AV"), site("MV")
    work = signed(work_on(*sites), sites)
    with pytest.raises(Signed, match="Choose Amend"):
        step_between("Edit", work, edit(work))
    amending = amend(work, KEY)
    after = take_step(amending, step_between("Edit", amending, edit(amending)), "Edit")
    own = after.clinic.visits[KEY].conclusion_by("a")
    assert own.amending and own.reports == work.conclusion(MITRAL).reports


def test_a_signature_is_one_persons_and_keeps_the_name_that_it_was_given_under():
    work = signed(work_on(site("MV")), [site("MV")])
    assert not replace(work, reviewer="b").conclusion(MITRAL).signed
    renamed = on_clinic(partial(change_details, key=KEY, name="Another"))(work)
    assert step_between("Edit", work, renamed) and renamed.conclusion(MITRAL).signed.letter.name == ""


def test_an_amendment_says_which_letter_it_replaces():
    sites = [site("MV")]
    work = signed(work_on(*sites), sites)
    first = work.conclusion(MITRAL).signed
    work = conclude(amend(work, KEY), MITRAL, remarks="On second thought.")
    assert work.reviews[MITRAL].status == "in progress"
    own = signed(work, sites).conclusion(MITRAL)
    assert own.reports == (first, own.signed) and own.signed.replaces == (first.uid,)
    assert (first.letter.remarks, own.signed.letter.remarks) == ("", "On second thought.")


def test_two_letters_that_were_signed_apart_are_both_replaced_by_the_next():
    sites = [site("MV")]
    apart = tuple(signed(work_on(*sites), sites).conclusion(MITRAL).signed for _ in range(2))
    work = work_on(*sites, reports=apart)
    assert work.conclusion(MITRAL).amending
    assert signed(work, sites).conclusion(MITRAL).signed.replaces == tuple(each.uid for each in apart)


def test_an_accepted_wide_split_is_named_and_leaves_the_category_to_the_person():
    wide = accepted(site("PV", replace(CLEAR, s2_split_ms=60, findings=(Finding("split S2", ((1, 1.06),)),))))
    draft = concluded(wide)
    assert draft.category is None and "Wide split S2 at the pulmonary area" in drafted_findings(draft)
    assert "Wide split S2: accepted" in wording.machine_visit_words(concluded(wide))


def test_missing_sites_are_named_and_one_site_drafts_no_normal():
    one, two = concluded(site("MV")), concluded(site("AV"), site("MV"))
    assert (one.category, two.category) == (None, "normal")
    assert drafted_findings(one).endswith("at the apex. Not recorded: the aortic, pulmonary and tricuspid areas.")
    assert drafted_findings(concluded(site(None))).endswith("The site of recording is not known.")
    assert "No recording is known to be from the aortic," in drafted_findings(concluded(site(None), site("MV")))


def test_a_site_that_differs_between_postures_is_told_by_posture():
    def taken(name, posture, verdict=CLEAR):
        return replace(site(name, verdict), take=Take(Path("ward", f"{name} {posture}.wav"), name, posture))

    noisy = Verdict.unknown("too noisy")
    sites = [taken(name, "supine") for name in ("AV", "PV", "TV", "MV")] + [taken("AV", "sitting", noisy)]
    assert drafted_findings(concluded(*sites)).split(". ")[1:] == [
        "No murmur or added sound at the aortic area (supine), the pulmonary area, the tricuspid area and the apex",
        "An abnormality is not ruled out in the recording at the aortic area (sitting).",
    ]


def test_a_tick_keeps_the_hedge_of_a_site_until_that_site_is_answered_by_itself():
    faint = murmur("holo")
    faint = replace(faint, findings=(replace(faint.findings[0], probability=0.4),))
    sites = site("AV", faint), site("MV", murmur("holo", -3))
    work = accept_all(work_on(*sites), sites)
    draft = drafted(work, sites)
    assert "loudest at the apex; possibly at the aortic area" in drafted_findings(draft)
    assert wording.own_site_words(draft.sites[0]).endswith("(possible)")
    work = decide(work, draft.sites[0], draft.sites[0].proposed[0], True)
    assert "also heard at the aortic area" in drafted_findings(drafted(work, sites))


def test_only_the_person_can_say_that_a_murmur_is_heard_in_one_posture_alone():
    sites = [
        replace(each, take=Take(Path("ward", f"7_MV_{posture}.wav"), "MV", posture))
        for each, posture in ((site("MV", murmur("holo", -3)), "supine"), (site("MV"), "sitting"))
    ]
    work = accept_all(work_on(*sites), sites)
    assert "recorded louder when supine" in drafted_findings(drafted(work, sites))
    assert "heard only when supine" in drafted_findings(drafted(give_answer(work, sites[1], "no murmur"), sites))


def test_to_call_the_machines_murmur_innocent_overrules_nothing():
    heard = accepted(site("MV", murmur("early")))
    heard = replace(heard, summary=replace(summary_of(heard.review), outcome="normal"))
    assert "Overrules" not in wording.reviewer_details(heard, ())
    rejected = reject_finding(heard.review, "systolic murmur")
    assert "Overrules" in wording.reviewer_details(replace(heard, review=rejected, summary=summary_of(rejected)), ())
