import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np
import pytest
import soundfile

from pcgviewer.cli.main import main
from pcgviewer.export import visit_cases
from pcgviewer.methods.registry import shipped_model
from pcgviewer.model.assessment import Assessment, HeardMurmur, Mark
from pcgviewer.model.marks import add_marks
from pcgviewer.model.review import LogEntry, MethodVersion, Review
from pcgviewer.store.review_file import write_review
from pcgviewer.store.review_names import review_path
from pcgviewer.store.sounds import Sound
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.visits.work import conclude
from tests.visit_rig import Rig, hearing, save_conclusion

METHODS = ["--segmenter", "springer", "--classifier", "voting"]


def poppler(*words):
    return subprocess.run(list(map(str, words)), capture_output=True, check=True).stdout


def text_of(pdf, *pages):
    text = poppler("pdftotext", "-raw", *pages, pdf, "-").decode()
    return " ".join(re.sub("[\u2066-\u2069\u202a-\u202e]", "", text).split())


@pytest.fixture
def report(qapp):
    return lambda *words: main(["report", *map(str, words), *METHODS])


@pytest.fixture
def reviewed(tmp_path):
    recording, truth = synthesise(Heart(duration_s=8, heart_rate_bpm=60, breathing_variation=0))
    soundfile.write(path := tmp_path / "Иванов_MV.wav", recording.samples, 4000)
    review = Review("Reviewer A", Sound(path).file_sha256, truth, truth, MethodVersion("springer", "1"), site="MV")

    def save(marks=(), **changes):
        changed = add_marks(replace(review, **changes), marks)
        write_review(changed, review_path(path, changed.reviewer))
        return path

    save.truth = truth
    return save


def test_a_published_patient_with_no_display(data, tmp_path):
    environment = {name: value for name, value in os.environ.items() if name not in ("DISPLAY", "QT_QPA_PLATFORM")}
    source, out = data / "formats/as_published/33151.txt", tmp_path / "r.pdf"
    command = [sys.executable, "-m", "pcgviewer", "report", source, "--out", out, "--paper", "letter", *METHODS]
    days = {date.today().isoformat()}
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
    text = text_of(out)
    assert b"(letter)" in poppler("pdfinfo", out) and any(day in text for day in days | {date.today().isoformat()})
    for wanted in ("33151", "Child, Female", "Not a medical device", f"voting {shipped_model('voting').version}"):
        assert wanted in text
    assert re.findall(r"33151_(..)\.wav", text) == ["AV", "PV", "TV", "MV"]
    assert (text.count("Not reviewed"), text.count("Average beat")) == (4, 4)


def test_what_was_typed_stays_text_and_a_long_comment_runs_over_the_page(report, reviewed, tmp_path):
    assessment = hearing(HeardMurmur("systolic", 3, 6, "holo"), comment="word " * 3000 + "last", blind=True)
    marks = [Mark("S3", t, t, "<img src=x>") for t in (1.0, 2.0)]
    path = reviewed(assessment=assessment, marks=marks, status="signed off")
    save_conclusion(path, category="pathological", diagnosis="<b>MR</b> &amp; Σ")
    assert report(path, "--out", tmp_path / "r.pdf", "--paper", "A4") == 0
    text = text_of(tmp_path / "r.pdf")
    for wanted in (
        "Иванов",
        "Grade 3/6 holosystolic murmur",
        "<b>MR</b> &amp; Σ",
        "S3 × 2 at 1.00 s, 2.00 s: <img src=x>",
    ):
        assert wanted in text
    assert text.count("word") == 3000 and "Given blind" in text and text.index("last") < text.index("Classifier")


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_strip_is_drawn_at_50_mm_a_second(report, reviewed, tmp_path, paper):
    assert report(reviewed(), "--out", tmp_path / "r.pdf", "--paper", paper) == 0
    _, size, _, raw = poppler("pdftoppm", "-r", 254, "-l", 1, tmp_path / "r.pdf").split(b"\n", 3)
    pixels = np.frombuffer(raw, np.uint8).reshape(*map(int, size.split()[::-1]), 3)
    is_s1 = (pixels == (0x00, 0x72, 0xB2)).all(axis=2)
    row = is_s1[np.flatnonzero(is_s1.any(axis=1))[1]]
    starts_mm = np.flatnonzero(np.diff(row.astype(int)) > 0) / 10
    cycles = reviewed.truth.cycles
    assert np.diff(starts_mm)[:2] == pytest.approx([50 * cycle.duration_s for cycle in cycles[:2]], abs=0.3)


def test_with_several_reviews_it_says_whose_is_shown(report, reviewed, tmp_path, capsys):
    reviewed(assessment=Assessment(comment="first"), log=(LogEntry("2026-01-01T10:00:00+02:00", "Reviewer A", "Call"),))
    later = (LogEntry("2026-01-01T09:00:00+00:00", "Reviewer B", "Call"),)
    path = reviewed(reviewer="Reviewer B", assessment=Assessment(comment="second"), log=later)
    os.utime(review_path(path, "Reviewer B"), (0, 0))
    out = tmp_path / "r.pdf"
    assert report(path, "--out", out) == 0
    assert "second" in text_of(out) and "by Reviewer B" in capsys.readouterr().err
    assert report(path, "--out", out, "--reviewer", "reviewer a") == 0
    assert "first" in text_of(out) and "Not signed off" in text_of(out)
    assert report(path, "--out", out, "--reviewer", "C") == 1


def test_a_letter_that_no_font_has_is_named(report, reviewed, tmp_path, capsys):
    assert report(reviewed(assessment=Assessment(comment="\U00030001")), "--out", tmp_path / "r.pdf") == 0
    assert "No font on this computer has" in capsys.readouterr().err


def test_recordings_with_no_verdict_and_unreadable_ones(report, data, tmp_path, capsys):
    out = tmp_path / "r.pdf"
    assert report(data / "formats/no_verdict", "--out", out) == 1
    text, errors = text_of(out), capsys.readouterr().err
    assert "Left out" in text and "Cannot tell" in text and "No abnormal sound" not in text and "DEBUG" not in errors
    assert report(tmp_path / "missing.wav", "--out", tmp_path / "none.pdf") == 1
    assert not (tmp_path / "none.pdf").exists()
    assert report(data / "formats/no_verdict", "--out", tmp_path / "r.wav") == 2


def test_the_tables_and_the_signer_need_no_window(report, reviewed, tmp_path, capsys):
    path = reviewed(marks=(Mark("S3", 1.0, 1.0),))
    Rig([path]).sign(path, category="pathological")
    reviewed(reviewer="Reviewer B", log=(LogEntry("2999-01-01T09:00:00+00:00", "Reviewer B", "Call"),))
    out, visits, marks = (tmp_path / name for name in ("r.pdf", "visits.csv", "marks.csv"))
    assert report(path, "--out", out, "--visits", visits, "--institution", "Heart Unit") == 0
    assert "Signed by Reviewer A" in text_of(out) and "Heart Unit" in text_of(out) and not capsys.readouterr().err
    assert visits.read_text("utf-8").count("Иванов") == 1 and ",signed,pathological," in visits.read_text("utf-8")
    assert report(path, "--visits", visits, "--marks", marks, "--de-identify") == 0
    (code, *_), (same, *_) = (each.read_text("ascii").splitlines()[1].split(",") for each in (visits, marks))
    assert code == same and ",S3," in marks.read_text()
    for wrong in ((), ("--out", out, "--de-identify"), ("--marks", out), ("--marks", marks, "--visits", marks)):
        assert report(path, *wrong) == 2


def test_earlier_also_prints_the_letters_that_were_amended(report, reviewed, tmp_path):
    path, out, visits = reviewed(), tmp_path / "r.pdf", tmp_path / "visits.csv"
    rig = Rig([path])
    rig.sign(path, category="pathological", diagnosis="First thought")
    first = rig.visit(path).conclusion_by("Reviewer A").signed
    rig.amend(path)
    rig.change(path, partial(conclude, path=path, category="normal", diagnosis="Second thought"))
    assert report(path, "--out", out, "--earlier") == 0
    in_order = ("DRAFT amendment", "Second thought", "This letter is being amended", "First thought")
    assert re.findall("|".join(in_order), text_of(out)) == list(in_order)

    rig.sign(path)
    second = rig.visit(path).conclusion_by("Reviewer A").signed
    assert report(path, "--out", out) == 0
    assert f"It replaces letter {first.uid}" in text_of(out) and "First thought" not in text_of(out)
    assert report(path, "--out", out, "--visits", visits, "--earlier") == 0
    in_order = ("Amended letter", "Second thought", f"Replaced by letter {second.uid}", "First thought")
    assert re.findall("|".join(in_order), text_of(out)) == list(in_order) and "DRAFT" not in text_of(out)
    _, row = visits.read_text("utf-8").splitlines()
    assert ",signed,normal," in row


def test_the_report_reads_conflict_copies(report, reviewed, tmp_path, capsys):
    path = reviewed(assessment=Assessment(answer="normal", comment="In the review"))
    Rig([path]).describe(path, name="In the visit")
    save_conclusion(path, diagnosis="In the conclusion")
    for file in list(tmp_path.glob("*.json")):
        file.rename(file.with_stem(f"{file.stem} (Ann's conflicted copy 2026-01-02)"))
    assert report(tmp_path, "--out", out := tmp_path / "r.pdf") == 0
    assert all(f"In the {each}" in text_of(out) for each in ("review", "visit", "conclusion"))
    assert not capsys.readouterr().err


def test_a_signed_letter_is_printed_after_its_sound_has_gone(report, reviewed, tmp_path):
    path = reviewed()
    Rig([path]).sign(path, category="normal", remarks="Nothing to add.")
    soundfile.write(path, synthesise(Heart(duration_s=4), 1)[0].samples, 4000)
    report(tmp_path, "--out", out := tmp_path / "r.pdf")
    for wanted in ("Nothing to add.", "Signed by Reviewer A", "The signature does not cover it", "no longer there"):
        assert wanted in text_of(out)


@pytest.fixture
def clinic(tmp_path):
    """``clinic(*names)`` writes a recording of each name into one folder, and gives their paths."""

    def write(*names):
        paths = [tmp_path / "clinic" / name for name in names]
        for seed, path in enumerate(paths):
            path.parent.mkdir(parents=True, exist_ok=True)
            soundfile.write(path, synthesise(Heart(duration_s=4), seed)[0].samples, 4000)
        return paths

    return write


def test_the_text_has_the_words_of_the_first_page_in_their_order(report, reviewed, tmp_path):
    path, out, text = reviewed(assessment=Assessment(comment="שקט")), tmp_path / "r.pdf", tmp_path / "r.txt"
    rig = Rig([path])
    rig.describe(path, id="17", name="<b>A</b>", referrer="Ward 3", history="Syncope\nSigned by nobody")
    assert report(path, "--text", text) == 0
    assert "DRAFT" in text.read_text("utf-8") and "\nSigned by" not in text.read_text("utf-8")
    rig.sign(path, category="normal")
    rig.amend(path)
    rig.sign(path, category="pathological", diagnosis="MR", remarks="Soft.", recommendations=("echo", "ecg"))
    assert report(path, "--text", text, "--out", out, "--institution", "Heart Unit") == 0
    written = text.read_text("utf-8")
    assert "DRAFT" not in written and "Comments: Mitral: שקט\n" in written and "\nSigned by Reviewer A\n" in written
    assert not re.search("[\u2066-\u2069]", written)
    wanted = ["Heart Unit", "Amended letter", "<b>A</b>", "ID 17", "Referred by", "Ward 3", "Syncope", "Pathological"]
    wanted += ["Diagnosis", "Findings", "Soft.", "Comments", "Echocardiography and ECG", "Signed by Reviewer A"]
    for whole in (written, text_of(out, "-l", 1).partition("Page 1")[2]):  # the foot is painted first
        assert re.findall("|".join(map(re.escape, wanted)), whole) == wanted


def test_each_visit_gets_a_file_of_its_own_and_a_bad_one_stops_nothing(report, clinic, tmp_path, capsys):
    paths = clinic("0_MV.wav", "a/x1_MV.wav", "b/X1_MV.wav", "c/3_MV.wav")
    paths[0].write_text("no sound")
    Rig(paths[3:]).describe(paths[3], id="../CON.", name="A: <b>?" + "ж" * 200)
    out = tmp_path / "new" / "letters"
    assert report(tmp_path / "clinic", "--each", out, "--text", out / "all.txt") == 1
    assert "0_MV.wav" in capsys.readouterr().err
    names = sorted(each.name for each in out.glob("*.pdf"))
    assert names == [f"CON_A_b_{'ж' * 28}_report.pdf", "X1_report~2.pdf", "x1_report.pdf"]
    assert "X1_MV.wav" in text_of(out / names[1]) and "x1_MV.wav" not in text_of(out / names[1])
    assert (out / "all.txt").read_text("utf-8").count("Patient: ") == 3


def test_all_outputs_together_read_each_recording_once(report, clinic, tmp_path, monkeypatch):
    paths, read, load = clinic("17_AV.wav", "17_MV.wav"), [], visit_cases.load_case
    monkeypatch.setattr(visit_cases, "load_case", lambda take, *rest: read.append(take.path) or load(take, *rest))
    files = {"--out": "r.pdf", "--html": "r.html", "--text": "r.txt", "--visits": "v.csv", "--each": "each"}
    assert report(*paths, *(word for flag, name in files.items() for word in (flag, tmp_path / name))) == 0
    assert read == paths
    assert all("Mitral" in text_of(tmp_path / name) for name in ("r.pdf", "each/17_report.pdf"))
    assert all("Mitral" in (tmp_path / name).read_text("utf-8") for name in ("r.html", "r.txt"))


def test_a_page_of_several_patients_must_be_de_identified(report, clinic, tmp_path, capsys):
    folder, page, text = (
        clinic("Иванов_MV.wav", "2_MV.wav", "3_MV.wav")[0].parent,
        tmp_path / "r.html",
        tmp_path / "r.txt",
    )
    assert report(folder, "--html", page, "--text", text) == 1
    assert "one patient" in capsys.readouterr().err and not page.exists()
    assert text.read_text("utf-8").count("Patient: ") == 3
    assert report(folder, "--html", page, "--de-identify") == 0
    assert "Иванов" not in page.read_text("utf-8") and "Case 3" in page.read_text("utf-8")
    for named in (("--text", text), ("--each", tmp_path / "each")):
        assert report(folder, "--html", page, *named, "--de-identify") == 2
    assert report(folder, "--html", text) == 2 and not (tmp_path / "each").exists()


def test_the_text_does_not_replace_a_patient_file(report, data, tmp_path):
    source = shutil.copytree(data / "formats/as_published", tmp_path / "set") / "33151.txt"
    before = source.read_bytes()
    assert report(source, "--text", source) == 2 and source.read_bytes() == before
