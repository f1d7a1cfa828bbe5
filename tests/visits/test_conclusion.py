from dataclasses import replace
from pathlib import Path

import pytest

from pcgviewer import wording
from pcgviewer.model.findings import reject_finding
from pcgviewer.model.murmurs import with_murmurs
from pcgviewer.model.review import Call, HeardMurmur, Mark, MethodVersion, Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.signature import basis, review_digest
from pcgviewer.model.verdict import Finding, MurmurDescription, Verdict
from pcgviewer.store.review_file import read_review, write_review
from pcgviewer.store.visit_file import read_visit
from pcgviewer.visits.clinic import Clinic, change_details, change_takes
from pcgviewer.visits.draft import standing_conclusion
from pcgviewer.visits.patient import Conclusion, Patient, Take, Visit, VisitKey
from pcgviewer.visits.signing import concerns, obstacle, sign, signed_review
from pcgviewer.visits.site_edits import accept_all
from pcgviewer.visits.site_findings import SiteFindings

CLEAR = Verdict("absent", 0.02, "none", outcome="normal", rhythm="regular", extra_sounds=())
KEY = VisitKey(Path("ward"), "0" * 12)


def murmur(timing):
    finding = Finding("systolic murmur", ((0.2, 0.4),), 0.9, True, MurmurDescription(timing=timing, pitch="high"))
    return replace(CLEAR, murmur="present", phase="systolic", outcome="abnormal", findings=(finding,))


def site(name, verdict=CLEAR, level_db=-40.0, **fields):
    segments = Segmentation.from_intervals([], 5.0)
    review = Review("a", name, segments, segments, MethodVersion("m", "1"), site=name, **fields)
    return SiteFindings(Take(Path("ward", f"7_{name}.wav"), name), review, verdict, 80.0, level_db)


def accepted(findings):
    return replace(findings, review=accept_all(findings))


def concluded(*sites, age="", **own):
    conclusions = (Conclusion("a", edited=tuple(own), **own),) if own else ()
    visit = Visit(KEY, Patient("p", "7"), tuple(each.take for each in sites), age=age, conclusions=conclusions)
    return visit, standing_conclusion(visit, "a", sites)


def signed(*sites, **own):
    visit, draft = concluded(*sites, **own)
    sites = [replace(each, review=signed_review(each, draft)) for each in sites]
    return sign(Clinic({KEY: visit}), KEY, draft, {each.take.path: each.review for each in sites}), sites


def test_a_visit_that_the_machine_cleared_is_drafted_as_normal():
    visit, draft = concluded(*map(site, ("AV", "PV", "TV", "MV")))
    assert (draft.category, draft.recommendation, obstacle(draft), concerns(visit, draft)) == ("normal", "none", "", [])
    assert draft.impression == (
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
    _, draft = concluded(*sites)
    assert draft.category is None and obstacle(draft)
    visit, chosen = concluded(*sites, category="normal")
    assert obstacle(chosen) or concerns(visit, chosen)
    assert "the apex" in chosen.impression.split(". ")[-1] and "murmur" not in chosen.impression.split(". ")[-1]
    assert signed_review(sites[2], chosen).call.outcome is None


def test_a_varying_split_and_a_rejected_murmur_leave_it_normal():
    split = site("PV", replace(CLEAR, s2_split="variable", findings=(Finding("split S2", ((1, 1.1),)),)))
    for verdict in (murmur("mid"), Verdict("present", 0.6, "systolic", outcome="abnormal")):
        heard = site("MV", verdict)
        rejected = replace(heard, review=reject_finding(heard.review, "systolic murmur"))
        assert concluded(split, rejected)[1].category == "normal"
        assert concluded(split, site("MV", verdict, call=Call("absent")))[1].category == "normal"


def test_accepted_murmurs_are_one_and_are_told_where_loudest():
    sites = [accepted(site(name, murmur("holo"), db)) for name, db in (("TV", -30), ("MV", -20), ("Axilla", -10))]
    _, draft = concluded(site("AV"), *sites)
    assert (draft.category, draft.recommendation, draft.murmurs[0].by_level) == ("pathological", "echo", True)
    assert draft.impression.endswith(
        "High-pitched holosystolic murmur, loudest at the apex, radiating to the axilla; "
        "also heard at the tricuspid area."
    )


def test_only_the_person_calls_a_murmur_innocent():
    sites = site("AV"), accepted(site("PV", murmur("mid")))
    assert concluded(*sites)[1].category is None
    visit, draft = concluded(*sites, category="innocent murmur")
    assert draft.impression.endswith("The findings are those of an innocent murmur.") and not concerns(visit, draft)
    assert wording.call_words(signed_review(sites[1], draft).call).endswith("murmur, judged innocent")
    assert concerns(*concluded(accepted(site("PV", murmur("holo"))), category="innocent murmur"))


def test_each_of_several_murmurs_has_its_own_scale_and_site():
    both = [HeardMurmur("systolic", 3, 6, "mid", quality="harsh"), HeardMurmur("diastolic", 2, 4, "early")]
    apical = HeardMurmur("systolic", timing="holo", loudest="MV")
    aortic = site("AV", call=with_murmurs(Call(), [replace(both[0], loudest="AV"), both[1]]))
    _, draft = concluded(aortic, site("MV", call=with_murmurs(Call(), [apical])))
    assert list(map(wording.visit_murmur, draft.murmurs)) == [
        "Grade 3/6 harsh mid-systolic murmur, loudest at the aortic area",
        "Holosystolic murmur, loudest at the apex",
        "Grade 2/4 early diastolic murmur, loudest at the aortic area",
    ]


def test_a_mark_and_a_fast_rate_are_not_passed_over():
    _, draft = concluded(site("MV", findings=(Mark("S3", 1.0, 1.1),)))
    assert (draft.category, draft.impression) == (
        None,
        "Heart rate 80 bpm, regular. S3 at the apex. No murmur at the apex.",
    )
    assert concerns(*concluded(replace(site("MV"), rate_bpm=140.0), age="50"))


def test_a_signature_outlasts_saving_renaming_and_a_new_verdict(tmp_path):
    clinic, sites = signed(site("AV"), accepted(site("MV", murmur("holo"))), diagnosis="MR")
    before = standing_conclusion(clinic.visits[KEY], "a", sites)
    later = []
    for number, each in enumerate(sites):
        write_review(each.review, tmp_path / "review")
        take = replace(each.take, path=Path(f"{9 - number}.wav"))
        later.append(SiteFindings(take, read_review(tmp_path / "review"), murmur("early")))
    after = standing_conclusion(replace(clinic.visits[KEY], takes=tuple(s.take for s in later)), "A", later)
    assert after.signed_at and (after.impression, after.diagnosis) == (before.impression, "MR")
    assert [each.murmur for each in after.murmurs] == [
        HeardMurmur("systolic", timing="holo", pitch="high", loudest="MV")
    ]


def test_a_signature_lapses_with_any_change_to_what_was_signed():
    clinic, (aortic, mitral) = signed(site("AV"), site("MV"))
    visit, paths = clinic.visits[KEY], [mitral.take.path]
    visits = [
        change_details(clinic, KEY, name="Another").visits[KEY],
        change_details(clinic, KEY, date="2024-01-01").visits[KEY],
        *(
            change_takes(clinic, paths, **c).visits[KEY]
            for c in ({"set_aside": 1}, {"site": "TV"}, {"posture": "sitting"})
        ),
        replace(visit, takes=(*visit.takes, site("PV").take)),
        replace(visit, conclusions=(replace(visit.conclusions[0], impression="Other words"),)),
    ]
    changes = [
        {"call": Call("present")},
        {"status": "flagged"},
        {"audio_sha256": "other"},
        {"findings": (Mark("S3", 1, 1),)},
        {"segmentation": Segmentation.from_intervals([], 5.01)},
    ]
    changed = [standing_conclusion(each, "a", [aortic, mitral]) for each in visits]
    changed += [
        standing_conclusion(visit, "a", [aortic, replace(mitral, review=replace(mitral.review, **c))]) for c in changes
    ]
    assert standing_conclusion(visit, "a", [aortic, mitral]).signed_at
    assert [(each.signed_at, each.lapsed) for each in changed] == [("", True)] * 12
    assert not standing_conclusion(visit, "b", [aortic, mitral]).signed_at


@pytest.mark.parametrize(
    ("version", "stored"), [(1, "af0e86bc80608a640b0bad275355134d"), (2, "2669af74455c050d8fa00f9144a46d5c")]
)
def test_a_signature_that_users_have_stored_still_holds(version, stored):
    fixtures = Path(__file__).parents[1] / "fixtures"
    visit, review = read_visit(fixtures / "visit-v1.json", Path()), read_review(fixtures / f"review-v{version}.json")
    assert basis(visit, visit.conclusions[0], {visit.counted[0].path: review_digest(review)}) == stored


def test_an_accepted_wide_split_is_named_and_leaves_the_category_to_the_person():
    wide = accepted(site("PV", replace(CLEAR, s2_split_ms=60, findings=(Finding("split S2", ((1, 1.06),)),))))
    _, draft = concluded(wide)
    assert draft.category is None and "Wide split S2 at the pulmonary area" in draft.impression
    assert "Wide split S2: accepted" in wording.machine_visit_words([wide])
