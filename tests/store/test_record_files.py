import shutil
from contextlib import suppress
from dataclasses import fields, replace
from functools import partial
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcgviewer.errors import PcgError
from pcgviewer.io.signals.audio_file import search
from pcgviewer.model.review import LogEntry, SoundId
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.clinic import Clinic
from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.letter import Letter, LetterRecording, LetterSpan, Plan, SignedReport
from pcgviewer.visits.patient import Patient, Take, Visit, VisitKey
from pcgviewer.visits.signing import amend
from pcgviewer.visits.work import conclude
from tests.store.damage import json_values, routes, with_value
from tests.store.sharing import CONFLICT_NAMES
from tests.store.test_review_file import PROPOSAL
from tests.store.test_visit_repository import describe
from tests.visit_rig import save_edit

FIXTURES = Path(__file__).parents[1] / "fixtures"
NAMES = {
    "visit-v3.json": "17.visit.json",
    "conclusion-v2.json": "17.conclusion.json",
    "signed-report-v2.json": "17.signed.json",
}
WHEN = "2024-03-01T10:00:00+00:00"
RECORDING = LetterRecording(
    title="Erb's point, left lateral",
    site="Erb",
    state="findings",
    has_murmur=True,
    file="x.wav",
    sound=SoundId("ab" * 32, "cd" * 32),
    channel=1,
    given_rate_hz=4000.0,
    source="x.wav, channel 2, 2.0 s, 4 kHz",
    rate="75 bpm",
    caption="Mid-systolic murmur.",
    reviewed=True,
    details=(("Comment", "心雑音"),),
    measurements=(("Rate\nbpm", "75"),),
    has_beats=True,
    segmentation=PROPOSAL,
    left_out_s=(0.2,),
    spans=(LetterSpan(0.3, 0.5, "murmur", "murmur"), LetterSpan(0.7, 0.75, "S3", "S3?", True)),
    courses=((0.2, 0.55, 0.9),),
)
LETTER = Letter(
    patient_id="17",
    name="Zoë Example",
    facts="ID 17, born 2017-05-06, 6 years, Female",
    date="2024-03-01",
    history="Tires quickly.\nNo surgery.",
    category="innocent murmur",
    diagnosis="Still's",
    findings="Mid-systolic murmur.",
    remarks="Soft.",
    plan=Plan(("ecg", "follow-up"), "soon", "6 months"),
    recommendation_words="No further cardiac work-up",
    chest=(("Erb", "findings"), (None, "not assessable")),
    loudest=("Erb",),
    summary=(("Automatic", "Systolic murmur: accepted."),),
    notes=(("Set aside", "17_AV.wav"),),
    synthetic=True,
    recordings=(RECORDING, LetterRecording("Site not known", None, "not assessable", error="y.wav is empty.")),
    columns=(("murmur", "present"),),
    birth_date="2017-05-06",
    age="6",
    sex="Female",
    referrer="The school's clinic",
    comments=(("Erb's point", "Crying."),),
    comparison="The murmur is new.",
    typed_findings=False,
)
REPORT = SignedReport("00112233aabb", "Reviewer A", WHEN, LETTER, ("00112233aaaa",))
CONCLUSION = Conclusion(
    *("Reviewer A", "innocent murmur", ("ecg", "follow-up"), "Still's", "Soft, and =1+1.", REPORT.uid),
    urgency="soon",
    interval="6 months",
    reports=(REPORT,),
    log=(LogEntry(WHEN, "Reviewer A", "Amend the visit"),),
)


def whole_visit(folder):
    """Return what the fixtures hold, and write the two files that they know."""
    takes = (
        Take(folder / "17_AV.wav", "AV", None, True, False, True),
        Take(folder / "more/x.wav", "Erb", "left lateral", False, True, True),
    )
    for take in takes:
        take.path.parent.mkdir(exist_ok=True)
        take.path.write_text(take.path.name)
    return Visit(
        VisitKey(folder, "0123456789ab"),
        Patient("ba9876543210", "17", "Zoë Example", "2017-05-06", "Female"),
        takes,
        "2024-03-01",
        "6",
        (CONCLUSION,),
        log=(LogEntry(WHEN, "Reviewer A", "Edit the patient's details"),),
        history="Tires quickly.\nNo surgery.",
        referrer="The school's clinic",
    )


@pytest.fixture
def visit(tmp_path):
    for fixture, name in NAMES.items():
        shutil.copy(FIXTURES / fixture, tmp_path / name)
    return whole_visit(tmp_path)


def opened(visit, warn=pytest.fail):
    return VisitRepository([take.path for take in visit.takes], warn)


def test_the_fixtures_of_a_visit_a_conclusion_and_a_signed_report_open_whole(visit):
    assert opened(visit).clinic.visits == {visit.key: visit}


def test_the_formats_that_had_one_recommendation_and_no_referrer_open_whole(tmp_path):
    for fixture in ("visit-v2.json", "conclusion-v1.json", "signed-report-v1.json"):
        shutil.copy(FIXTURES / fixture, tmp_path)
    letter = replace(LETTER, plan=Plan(("none",)), referrer="", comments=(), comparison="", typed_findings=True)
    reports = (replace(REPORT, letter=letter),)
    own = replace(CONCLUSION, recommendations=("follow-up",), urgency=None, interval=None, reports=reports)
    visit = replace(whole_visit(tmp_path), referrer="", conclusions=(own,))
    assert opened(visit).clinic.visits == {visit.key: visit}


def test_every_field_survives(tmp_path):
    for value in (LETTER, replace(RECORDING, error="x"), REPORT):
        assert all(getattr(value, each.name) != each.default for each in fields(value)), "give it the new field"
    visit = whole_visit(tmp_path)
    VisitRepository().save(Clinic({visit.key: visit}), "Reviewer A")
    assert opened(visit).clinic.visits == {visit.key: visit}


@pytest.mark.parametrize("renamed", CONFLICT_NAMES.values(), ids=CONFLICT_NAMES)
@pytest.mark.parametrize("carry", [shutil.move, shutil.copy], ids=["alone", "beside the first"])
def test_our_files_are_known_by_their_content_and_never_passed_over(visit, tmp_path, renamed, carry):
    for name in NAMES.values():
        carry(tmp_path / name, renamed(tmp_path / f"another {name}"))
    (tmp_path / "settings.json").write_text('{"format": "another program"}')
    assert opened(visit).clinic.visits == {visit.key: visit}
    assert search([tmp_path]).others == [tmp_path / "settings.json"]


@pytest.mark.parametrize("name", NAMES.values())
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_record_saved_again_by_an_editor_opens(visit, tmp_path, name, encoding):
    (tmp_path / name).write_text((tmp_path / name).read_text("utf-8"), encoding, newline="\r\n")
    assert opened(visit).clinic.visits == {visit.key: visit}


@pytest.mark.parametrize("name", NAMES.values())
@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda content: content[:300], "is damaged at line"),
        (lambda content: content.replace(b'"format_version": ', b'"format_version": 1'), "this program reads up to"),
    ],
    ids=["cut short", "newer"],
)
def test_a_file_that_cannot_be_used_is_named_and_left_as_it_is(visit, tmp_path, name, damage, words):
    (tmp_path / name).write_bytes(content := damage((tmp_path / name).read_bytes()))
    records = opened(visit, (warnings := []).append)
    assert name in warnings[0] and words in warnings[0] and "Zoë" not in str(warnings)
    path = visit.takes[0].path
    save_edit(records, partial(amend, key=records.clinic.visit_of(path).key))
    save_edit(records, partial(conclude, path=path, remarks="Typed again"))
    assert opened(visit, print).clinic.visit_of(path).conclusion_by("Reviewer A").remarks == "Typed again"
    assert (tmp_path / name).read_bytes() == content


def opens_and_can_be_edited(visit, name, content):
    folder, path = visit.key.folder, visit.takes[0].path
    for file in folder.glob("*.json"):
        file.unlink()
    for fixture, each in NAMES.items():
        (folder / each).write_bytes(content if fixture == name else (FIXTURES / fixture).read_bytes())
    records = opened(visit, print)
    assert all(records.clinic.visit_of(take.path) for take in visit.takes)
    with suppress(PcgError):
        describe(records, path, age="8")
        assert opened(visit, print).clinic.visit_of(path).age == "8"


@settings(max_examples=150)
@given(routes, json_values | st.just(...))
@pytest.mark.parametrize("name", NAMES)
def test_any_value_anywhere_leaves_a_visit_that_opens(visit, name, route, value):
    opens_and_can_be_edited(visit, name, with_value((FIXTURES / name).read_bytes(), route, value).encode())


@settings(max_examples=100)
@given(st.integers(0, 3000), st.integers(0, 20), st.binary(max_size=6))
@pytest.mark.parametrize("name", NAMES)
def test_any_damaged_bytes_leave_a_visit_that_opens(visit, name, at, lost, added):
    content = (FIXTURES / name).read_bytes()
    at %= len(content)
    opens_and_can_be_edited(visit, name, content[:at] + added + content[at + lost :])
