"""Folders that released versions wrote open whole, and say what those versions said of them."""

import csv
import dataclasses
import json
import re
import shutil
from pathlib import Path

import pytest

import pcgviewer
from pcgviewer import wording
from pcgviewer.cli.main import main
from pcgviewer.export.issued import amending
from pcgviewer.export.labelled_set import write_labelled_set
from pcgviewer.export.visit_cases import CaseReader
from pcgviewer.io.signals.audio_file import find_recordings
from pcgviewer.methods.registry import load_engine
from pcgviewer.model.assessing import answer_no_murmur
from pcgviewer.store.review_file import read_review, write_review
from pcgviewer.store.review_names import review_path
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.work import Work
from tests.cli.test_report import text_of

RELEASED = Path(__file__).parents[1] / "fixtures" / "released"
ADDED_COLUMNS = {"urgency": "", "follow_up_interval": "", "referrer": ""}
# Where a review contradicted itself the later act stands, and a draft no longer hides behind typed words.
CORRECTED = {
    "5": {
        "draft_conclusion": "normal",
        "recommendation": "none",
        "murmur": "",
        "murmurs": "",
        "murmur_phase": "",
        "loudest_at": "",
    },
    "7": {"marks": ""},
    "8": {
        "draft_conclusion": "",
        "recommendation": "",
        "murmur": "present",
        "murmurs": "Murmur, loudest at the apex",
        "loudest_at": "MV",
    },
    "11": {},
    "23": {"accepted_findings": "systolic murmur", "unconfirmed_findings": ""},
    "24": {"draft_conclusion": "", "recommendation": ""},  # one site alone drafts no "normal"
}
NO_MURMUR = dict.fromkeys(("outcome", "phase", "timing", "shape", "pitch")) | {"murmur": "absent"}
CORRECTED_CALLS = {"5_MV": NO_MURMUR, "8_MV": {"murmur": "present", "outcome": None}, "23_MV": {"murmur": "present"}}
# These rest on today's model wherever nothing is signed.
DRAFTED_BY_THE_MODEL = ("heart_rate_bpm", "machine_murmur_probability")


def rows(path, *ignored):
    table = csv.DictReader(path.read_text("utf-8-sig").splitlines(keepends=True))
    return [{name: cell for name, cell in row.items() if name not in ignored} for row in table]


@pytest.fixture(params=["b5fc3c0", "c24817f"])
def released(request):
    return RELEASED / request.param


@pytest.fixture
def clinic(released, tmp_path):
    return shutil.copytree(released / "clinic", tmp_path / "clinic")


def report(clinic, *options):
    out = clinic.parent
    files = ["--out", out / "a.pdf", "--visits", out / "visits.csv", "--marks", out / "marks.csv"]
    assert main(["report", str(clinic), *map(str, files), "--reviewer", "Reviewer A", *options]) == 0
    return text_of(out / "a.pdf").replace("- ", "-").replace("– ", "–")


def test_the_tables_keep_their_columns_and_values(released, clinic):
    files = {path: path.read_bytes() for path in clinic.iterdir()}
    report(clinic)
    expected, found = (rows(folder / "visits.csv", "folder") for folder in (released / "expected", clinic.parent))
    assert list(found[0]) == [*expected[0], *ADDED_COLUMNS]
    for was, now in zip(expected, found, strict=True):
        changed = CORRECTED.get(was["patient_id"])
        if was["status"] != "signed":
            now["impression"] = re.sub(r" (Not recorded:|The site of recording) [^.]+\.", "", now["impression"])
        ignored = [
            *(DRAFTED_BY_THE_MODEL if was["status"] != "signed" else ()),
            *["impression"] * (changed is not None or "neither confirmed nor" in was["impression"]),  # now named
        ]
        assert now | dict.fromkeys(ignored) == was | ADDED_COLUMNS | (changed or {}) | dict.fromkeys(ignored)
        assert was["patient_id"] != "11" or now["impression"].endswith(was["impression"])
    marks = [row for row in rows(released / "expected" / "marks.csv", "path") if row["patient_id"] != "7"]
    assert rows(clinic.parent / "marks.csv", "path") == marks
    assert {path: path.read_bytes() for path in clinic.iterdir()} == files


def test_read_review_gives_the_call_and_the_findings(released, clinic):
    for name, was in json.loads((released / "expected" / "reviews.json").read_text("utf-8")).items():
        review, stem = pcgviewer.read_review(clinic / name), name.partition(".")[0]
        call, *findings = json.loads(json.dumps([dataclasses.asdict(each) for each in (review.call, *review.findings)]))
        assert (call, review.status) == (was["call"] | CORRECTED_CALLS.get(stem, {}), was["status"])
        assert not any(each.pop("label") for each in findings)
        assert findings == ([] if stem == "7_MV" else was["findings"])


def test_the_labelled_set_keeps_its_labels(released, clinic):
    write_labelled_set(find_recordings([clinic]), "Reviewer A", out := clinic.parent / "set", signed_off_only=False)
    for name in ("labels.csv", "reviews.csv"):
        expected, found = (rows(folder / name, "fold") for folder in (released / "expected", out))
        found = [dict(list(row.items())[: len(expected[0])]) for row in found]  # new columns come after the old
        same = [[row for row in each if row["record"] not in CORRECTED_CALLS] for each in (expected, found)]
        assert same[0] == same[1] and len(expected) == len(found)


def test_a_migrated_review_is_saved_whole(clinic):
    for path in clinic.glob("*.review.json"):
        write_review(review := read_review(path), path)
        assert read_review(path) == review


@pytest.mark.parametrize("released", [RELEASED / "b5fc3c0"])
def test_what_was_signed_keeps_its_words_under_another_model_and_after_an_amendment(released, clinic, monkeypatch):
    monkeypatch.setattr(wording.conclusion, "_rate", lambda *_: "reworded since")
    signed = [
        row | ADDED_COLUMNS for row in rows(released / "expected" / "visits.csv", "folder") if row["status"] == "signed"
    ]
    text = report(clinic, "--classifier", "voting")
    assert len(signed) == 5 and all(row["impression"] in text for row in signed)
    assert [row for row in rows(clinic.parent / "visits.csv", "folder") if row["status"] == "signed"] == signed

    repository, path = VisitRepository(find_recordings([clinic])), clinic / "2_MV.wav"
    visit = repository.clinic.visit_of(path)
    reader = CaseReader(repository.clinic, load_engine, lambda *_: "Reviewer A")
    edit = amending(reader, visit, visit.conclusion_by("Reviewer A").signed)
    repository.save(edit(Work("Reviewer A", repository.clinic)).clinic, "Reviewer A")
    review = read_review(place := review_path(path, "Reviewer A"))
    write_review(answer_no_murmur(review, "normal"), place)
    own = VisitRepository([path]).clinic.visit_of(path).conclusion_by("Reviewer A")
    assert own.amending and len(own.reports[0].letter.recordings) == 2
    assert own.remarks and "murmur" not in own.remarks
    assert next(row for row in signed if row["patient_id"] == "2")["impression"] in report(clinic, "--earlier")
