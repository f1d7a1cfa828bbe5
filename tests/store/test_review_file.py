import json
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import WriteError
from pcgviewer.model.assessment import Assessment, HeardFinding, HeardMurmur, Mark, MarkedSpan
from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.recording import Trace
from pcgviewer.model.review import Adjudication, AudioFile, CycleChoice, LogEntry, MethodVersion, Review, Setting
from pcgviewer.model.segmentation import Interval, Segmentation, State
from pcgviewer.model.verdict import Finding, MurmurDescription, Verdict
from pcgviewer.store import review_file
from pcgviewer.store.cases import FolderReviews
from pcgviewer.store.review_file import DamagedReview, NewerReview, read_review, write_review
from pcgviewer.store.review_names import reviewer_key
from pcgviewer.store.review_store import ReviewStore
from tests.store.damage import json_values, routes, with_value

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "review-v1.json"
VERSION_2 = VERSION_1.with_name("review-v2.json")
VERSION_3 = VERSION_1.with_name("review-v3.json")
VERSION_4 = VERSION_1.with_name("review-v4.json")

PROPOSAL = Segmentation(
    [0, 0.2, 0.3, 0.5, 0.6, 1.0, 2.0], [0, 1, 2, 3, 4, 5], [False] * 6, [1, 0.9, 0.75, 0.5, 0, 1]
)  # fmt: skip
HEARD = HeardMurmur("systolic", 3, 6, "holo", "plateau", "high", "blowing")
MARKED = HeardFinding("murmur", HEARD, (MarkedSpan(0.3, 0.5, 'souffle <b>"net"</b>\n心雑音'),))
S3 = HeardFinding("S3", spans=(MarkedSpan(0.75, 0.75),), origin="mark")
FULL_IN_VERSION_1 = Review(
    reviewer="Reviewer A",
    audio_sha256="ab" * 32,
    proposal=PROPOSAL,
    segmentation=PROPOSAL.overlaid([Interval(0.18, 0.3, State.S1, by_person=True)]),
    segmenter=MethodVersion("springer", "0123456789ab"),
    channel=1,
    site="MV",
    heart_rate_hint_bpm=75.0,
    segmenter_settings=(Setting("threshold", 0.35),),
    cycle_choices=(CycleChoice(0.4, False),),
    assessment=Assessment((MARKED, S3), None, "=1+1", True, "abnormal", "MR"),
    status="signed off",
    classifier=MethodVersion("neural", "ba9876543210"),
    machine_verdict=Verdict(
        "present", 0.9, "systolic", "mid", "diamond", "low", -6.0, -4.0, "abnormal", 0.8, "systolic", "why", "Typical."
    ),
    log=(LogEntry("2026-01-02T03:04:05+01:00", "Reviewer A", "Sign off"),),
)
PLACED = replace(MARKED, murmur=replace(HEARD, loudest="MV", radiates=("axilla",)))
ACCEPTED = HeardFinding("S3", spans=(MarkedSpan(0.75, 0.75, proposed=True),), origin="machine")
MURMUR = Finding("systolic murmur", (), 0.9, True, MurmurDescription(None, "mid", "diamond", extent=(0.1, 0.5, 0.9)))
FULL_IN_VERSION_2 = replace(
    FULL_IN_VERSION_1,
    cycle_choices=(CycleChoice(0.4, True, (0.3, 0.5)),),
    assessment=replace(FULL_IN_VERSION_1.assessment, findings=(PLACED, ACCEPTED)),
    machine_verdict=replace(FULL_IN_VERSION_1.machine_verdict, extra_sounds=("S3",), findings=(MURMUR,)),
    audio=AudioFile("33151_MV.wav", 16044, "cd" * 32),
    r_peaks=RPeaks((0.17, 0.97), ((0.17, 0.97),), channel=0, corrected=True),
)
REJECTED = HeardFinding("click", spans=(MarkedSpan(0.4, 0.42, proposed=True),), origin="machine", rejected=True)
FULL_IN_VERSION_3 = replace(
    FULL_IN_VERSION_2,
    assessment=replace(FULL_IN_VERSION_1.assessment, findings=(PLACED, ACCEPTED, REJECTED)),
    notes=(Mark("artefact", 1.0, 1.5), Mark("note", 1.6, 1.6, "cough")),
    given_rate_hz=4000.0,
)
FULL = replace(
    FULL_IN_VERSION_3,
    assessment=replace(FULL_IN_VERSION_3.assessment, choices=(("Quality", "poor"),)),
    notes=(Mark("note", 0.2, 0.25, label="disc click"), Mark("A2", 0.52, 0.52), *FULL_IN_VERSION_3.notes),
    independent=False,
    adjudication=Adjudication("Reviewer C", (("Reviewer A", "0" * 16), ("Reviewer B", "1" * 16)), ("murmur",)),
)


@pytest.mark.parametrize("assessment", [FULL.assessment, Assessment((REJECTED,), "cannot tell")])
def test_every_field_survives(tmp_path, assessment):
    full = replace(FULL, assessment=assessment)
    assert all(getattr(full, field.name) != field.default for field in fields(Review)), "give it the new field"
    write_review(full, tmp_path / "review.json")
    assert read_review(tmp_path / "review.json") == full


@pytest.mark.parametrize(
    ("path", "review"),
    [(VERSION_1, FULL_IN_VERSION_1), (VERSION_2, FULL_IN_VERSION_2), (VERSION_3, FULL_IN_VERSION_3), (VERSION_4, FULL)],
)
def test_a_file_of_every_version_always_opens(tmp_path, path, review):
    assert read_review(path) == review
    write_review(read_review(path), tmp_path / "review.json")
    assert json.loads((tmp_path / "review.json").read_bytes())["format_version"] == 4
    assert read_review(tmp_path / "review.json") == review


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_review_saved_again_by_an_editor_opens(tmp_path, encoding):
    (tmp_path / "review.json").write_text(VERSION_4.read_text("utf-8"), encoding, newline="\r\n")
    assert read_review(tmp_path / "review.json") == FULL


def test_a_classifiers_odd_values_do_not_stop_the_save(tmp_path):
    odd = Verdict(
        murmur_probability=np.float32(0.5),
        loudness_re_s1_db=-np.inf,
        evidence=Trace(np.zeros(3), 1.0),
        label=np.str_("normal"),
        cycle_votes=("normal",),
        findings=(Finding("S3", ((0.7, 0.8),)),),
    )
    write_review(replace(FULL, machine_verdict=odd, reviewer="bad \udc80 name"), tmp_path / "review.json")
    read = read_review(tmp_path / "review.json")
    assert read.machine_verdict == Verdict(murmur_probability=0.5, label="normal", findings=(Finding("S3", ()),))
    assert read.reviewer == "bad \udc80 name"


@pytest.mark.parametrize(
    ("content", "kind", "words"),
    [
        (b"", DamagedReview, "damaged"),
        (VERSION_1.read_bytes()[:400], DamagedReview, "damaged"),
        (b"[" * 100_000, DamagedReview, "damaged"),
        (b'{"a": 1}', DamagedReview, "not a pcgviewer review"),
        (VERSION_1.read_bytes().replace(b'"format_version": 1', b'"format_version": 5'), NewerReview, "Update"),
        (VERSION_1.read_bytes().replace(b"[0.3, 0.5,", b"[0.31, 0.5,"), DamagedReview, "not valid intervals"),
        (VERSION_1.read_bytes().replace(b"[1.0, 2.0,", b"[1.0, 1e300,"), DamagedReview, "longer than any"),
        (VERSION_1.read_bytes().replace(b'"end_s": 0.75', b'"end_s": 1e300'), DamagedReview, "outside any"),
        (VERSION_3.read_bytes().replace(b'"end_s": 0.42', b'"end_s": 1e300'), DamagedReview, "outside any"),
        (VERSION_3.read_bytes().replace(b'"answer": null', b'"answer": "normal"'), DamagedReview, "contradicts"),
        (VERSION_3.read_bytes().replace(b'"kind": "note"', b'"kind": "S4"'), DamagedReview, "among the notes"),
    ],
    ids=[
        "empty",
        "cut short",
        "deep",
        "foreign",
        "newer",
        "gap",
        "endless",
        "endless finding",
        "endless span",
        "contradictory",
        "finding as note",
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, content, kind, words):
    (tmp_path / "bad.json").write_bytes(content)
    with pytest.raises(kind, match=words) as refusal:
        read_review(tmp_path / "bad.json")
    assert "bad.json" in str(refusal.value)


def test_a_verdict_that_cannot_be_read_costs_only_itself(tmp_path):
    write_review(replace(FULL, machine_verdict=Verdict(murmur=True, timing="pan")), tmp_path / "review.json")
    assert read_review(tmp_path / "review.json") == replace(FULL, machine_verdict=None)


def test_a_review_too_large_to_open_never_replaces_one_that_opens(tmp_path, monkeypatch):
    monkeypatch.setattr(review_file, "MAX_FILE_BYTES", 10_000)
    write_review(FULL, tmp_path / "review.json")
    with pytest.raises(PcgError, match="its limit"):
        write_review(replace(FULL, log=FULL.log * 200), tmp_path / "review.json")
    assert read_review(tmp_path / "review.json") == FULL


def test_a_write_that_the_system_cuts_short_leaves_the_last_review_and_no_litter(tmp_path):
    resource = pytest.importorskip("resource", reason="Windows has no limit on file size to set")
    store = ReviewStore(tmp_path / "x.wav", "Reviewer A")
    store.save(FULL)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (500, limits[1]))
    try:
        with pytest.raises(WriteError, match="too large"):
            store.save(replace(FULL, status="flagged"))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [*tmp_path.iterdir(), *store.fallback.parent.iterdir()] == [store.beside]
    assert store.load() == FULL


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(review_file.MAX_FILE_BYTES + 1)
    with pytest.raises(DamagedReview, match="limit"):
        read_review(tmp_path / "huge.json")


def reads_or_refuses(path):
    try:
        review = read_review(path)
    except PcgError:
        return
    write_review(review, path)
    assert read_review(path) == review


@settings(max_examples=300)
@given(routes, json_values | st.just(...))
@pytest.mark.parametrize("fixture", [VERSION_2, VERSION_4], ids=["2", "4"])
def test_any_value_anywhere_gives_a_review_or_a_clear_error(tmp_path, fixture, route, value):
    (tmp_path / "review.json").write_text(with_value(fixture.read_bytes(), route, value))
    reads_or_refuses(tmp_path / "review.json")


@settings(max_examples=200)
@given(st.integers(0, 3000), st.integers(0, 20), st.binary(max_size=6))
@pytest.mark.parametrize("fixture", [VERSION_2, VERSION_4], ids=["2", "4"])
def test_any_damaged_bytes_give_a_review_or_a_clear_error(tmp_path, fixture, at, lost, added):
    content = fixture.read_bytes()
    (tmp_path / "review.json").write_bytes(content[:at] + added + content[at + lost :])
    reads_or_refuses(tmp_path / "review.json")


def test_each_reviewer_has_a_file_of_their_own_and_no_name_is_a_path(tmp_path):
    names = ["Reviewer A", "Reviewer-A", "Réviewer A", "../Reviewer A", "審査員甲", "審査員乙", "a.b", "x" * 300]
    (tmp_path / "x.y.wav").touch()
    for name in names:
        ReviewStore(tmp_path / "x.y.wav", name).save(replace(FULL, reviewer=name))
    assert sorted(FolderReviews().reviewers_of(tmp_path / "x.y.wav")) == sorted(names)
    assert len(list(tmp_path.iterdir())) == len(names) + 1
    assert reviewer_key(" reviewer  A") == reviewer_key("Reviewer A") == "reviewer-a"


@pytest.mark.parametrize(
    ("what", "independent"),
    [("Take the segments of Reviewer B", False), ("Take the segments of The machine's proposal", True)],
)
def test_an_earlier_review_that_took_a_colleagues_work_is_neither_independent_nor_blind(tmp_path, what, independent):
    for fixture in (VERSION_1, VERSION_2, VERSION_3):
        (tmp_path / "review.json").write_bytes(fixture.read_bytes().replace(b"Sign off", what.encode()))
        review = read_review(tmp_path / "review.json")
        assert (review.independent, review.assessment.blind) == (independent, independent)
