import csv
import io
import os
import runpy
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from pcgviewer.cli.main import main
from pcgviewer.export.batch import Result, write_tables
from pcgviewer.io.labels.folder import LabelFolder
from pcgviewer.io.signals.audio_file import search
from pcgviewer.io.signals.demo import write_demo
from pcgviewer.methods.registry import shipped_model
from pcgviewer.model.verdict import Verdict
from pcgviewer.resources import resource_path
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.clinic import change_details, change_takes

VERDICT = ("murmur", "phase", "timing", "outcome", "label")


def table(path, key="record"):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row[key]: row for row in csv.DictReader(file)}


def analyze(*words):
    return main(["analyze", *map(str, words)])


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return write_demo(tmp_path_factory.mktemp("demo"))


@pytest.fixture(scope="module")
def scorer(shared):
    return runpy.run_path(str(shared / "tools/score.py"))


def test_every_form_of_a_recording_gives_the_same_result(data, scorer, tmp_path):
    assert analyze(data / "formats/same", "--out", tmp_path) == 0
    rows, clean = table(tmp_path / "summary.csv"), scorer["intervals"](tmp_path / "clean.tsv")
    assert len(rows) == len(list((data / "formats/same").iterdir()))
    assert (rows["clean"]["murmur"], rows["clean"]["phase"]) == ("present", "systolic")
    for record, row in rows.items():
        assert [row[column] for column in VERDICT] == [rows["clean"][column] for column in VERDICT], record
        compared = scorer["compare"](clean, scorer["intervals"](tmp_path / f"{record}.tsv"))
        assert scorer["pooled"]([compared])["f1"] >= 0.95, record


def test_files_with_no_heart_sound_get_their_cause_and_no_verdict(data, tmp_path):
    assert analyze(data / "formats/no_verdict", "--out", tmp_path) == 1
    causes = {"empty": "empty", "header_only": "no samples", "not_a_number": "not a number", "web_page": "web page"}
    causes |= {"quarter_second": "too short", "silence": "silent", "white_noise": "noise"}
    for record, row in table(tmp_path / "summary.csv").items():
        assert causes[record] in row["error"] + row["reason"]
        assert (row["murmur"], row["outcome"]) in (("", ""), ("unknown", "unsure"))


def test_the_columns_are_a_contract(demo, tmp_path):
    assert analyze(demo[0], "--out", tmp_path) == 0
    assert (tmp_path / "summary.csv").read_text().splitlines()[0] == (
        "record,patient,site,duration_s,heart_rate_bpm,murmur,murmur_probability,phase,timing,outcome,"
        "abnormal_probability,label,reason,error,path,extra_sounds,s2_split_ms,rhythm,grade,signal,channel,model,"
        "posture,visit_date,set_aside,shape,pitch,murmur_peak,s1_re_s2_db,snap_delay_ms"
    )
    header = (tmp_path / "patients.csv").read_text().splitlines()[0]
    assert header.startswith("patient,murmur,murmur_probability,")
    assert header.endswith(",phase,timing,shape,pitch,murmur_peak,loudest_site,extra_sounds,rhythm,heart_rate_bpm")


def test_named_findings_fill_their_columns(tmp_path):
    heard = Verdict(extra_sounds=("S3", "click"), s2_split_ms=41.26, rhythm="ectopic", grade="loud")
    verdicts = {"a": replace(heard, signal=("gated", "tone")), "b": Verdict(extra_sounds=()), "c": Verdict()}
    write_tables(tmp_path, [Result(tmp_path / name, name, verdict) for name, verdict in verdicts.items()])
    columns = ("extra_sounds", "s2_split_ms", "rhythm", "grade", "signal")
    assert [[row[column] for column in columns] for row in table(tmp_path / "summary.csv").values()] == [
        ["S3+click", "41.3", "ectopic", "loud", "gated+tone"],
        ["none", "", "", "", ""],
        ["", "", "", "", ""],
    ]


def test_the_channel_and_the_model_are_named(demo, tmp_path):
    assert analyze(demo[0], "--out", tmp_path) == 0
    (row,) = table(tmp_path / "summary.csv").values()
    assert (row["channel"], row["model"]) == ("1", f"neural:{shipped_model('neural').version}")


def test_patients_are_grouped_as_in_the_window_and_no_name_is_written(demo, tmp_path):
    names = {"2024-03-01/7 apex": 1, "2024-09-01/7 Aortic": 0, "2024-09-01/7_sit_Mit": 1, "MR_2_sup_Tri": 1}
    for name, which in names.items():
        (tmp_path / "in" / name).parent.mkdir(exist_ok=True, parents=True)
        shutil.copy(demo[which], tmp_path / "in" / f"{name}.wav")
    records = VisitRepository([murmur := tmp_path / "in/2024-09-01/7 Aortic.wav"])
    records.save(change_takes(records.clinic, [murmur], set_aside=True), "A")
    records.save(change_details(records.clinic, records.clinic.visit_of(murmur).key, name="Secret"), "A")
    assert analyze(tmp_path / "in", "--out", tmp_path / "out") == 0
    patients = {name: row["murmur"] for name, row in table(tmp_path / "out/patients.csv", "patient").items()}
    assert patients == {"MR_2": "absent", "7_2024-03-01": "absent", "7_2024-09-01": "absent"}
    row = table(tmp_path / "out/summary.csv")["7_sit_Mit"]
    assert (row["site"], row["posture"], row["visit_date"]) == ("MV", "sitting", "2024-09-01")
    assert not any("Secret" in path.read_text() for path in (tmp_path / "out").iterdir())


def test_patients_repeated_stems_and_a_bad_file(demo, tmp_path, capsys):
    names = {"7_AV": 1, "7_MV_2": 0, "8_AV": 1, "x": 1, "x~2": 1, "z/x": 0, "=1+1": 1}
    for name, which in names.items():
        (tmp_path / "in" / name).parent.mkdir(exist_ok=True)
        shutil.copy(demo[which], tmp_path / "in" / f"{name}.wav")
    (tmp_path / "in/8_MV.wav").write_text("lost")
    assert analyze(tmp_path / "in", "--out", tmp_path / "out") == 1
    assert "8_MV.wav is not a sound file" in capsys.readouterr().err
    rows = table(tmp_path / "out/summary.csv")
    assert (rows["7_MV_2"]["patient"], rows["7_MV_2"]["site"], rows["x"]["site"]) == ("7", "MV", "")
    assert rows["x~3"]["path"] == str(tmp_path / "in/z/x.wav")
    assert (tmp_path / "out/x~3.tsv").read_text() == (tmp_path / "out/7_MV_2.tsv").read_text()
    patients = {name: row["murmur"] for name, row in table(tmp_path / "out/patients.csv", "patient").items()}
    assert patients == {
        "7": "present",
        "8": "unknown",
        "x": "absent",
        "x~2": "absent",
        "x~3": "present",
        "'=1+1": "absent",
    }


def test_two_jobs_give_the_results_of_one_with_no_display_and_no_qt(demo, tmp_path):
    program = (
        "import sys; from pcgviewer.cli.main import main; main(); assert not {'PySide6', 'torch'} & set(sys.modules)"
    )
    for jobs in "12":
        words = ["analyze", demo[0].parent, "--out", tmp_path / jobs, "--jobs", jobs]
        subprocess.run([sys.executable, "-c", program, *words], check=True, env={})
    results = [{path.name: path.read_bytes() for path in (tmp_path / jobs).iterdir()} for jobs in "12"]
    assert len(results[0]) == 6
    assert results[0] == results[1]


def test_labels_beside_a_recording_are_neither_read_nor_replaced(demo, tmp_path, capsys):
    shutil.copy(demo[1], tmp_path / "a.wav")
    (tmp_path / "a.tsv").write_text("0\t10\t1\n")
    assert analyze(tmp_path, "--out", tmp_path) == 2
    assert "would be replaced" in capsys.readouterr().err
    (tmp_path / "other").mkdir()
    shutil.copy(demo[0], tmp_path / "other/a.wav")
    assert analyze(tmp_path / "other", "--out", tmp_path) == 2
    assert analyze(tmp_path / "a.wav", "--out", tmp_path / "out") == 0
    assert (tmp_path / "a.tsv").read_text() == "0\t10\t1\n"
    assert float(table(tmp_path / "out/summary.csv")["a"]["heart_rate_bpm"]) == pytest.approx(68, abs=1)


def test_a_name_that_the_terminal_cannot_show_is_no_failure(demo, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert analyze(demo[0], "--out", tmp_path / "心音") == 0


def test_a_model_chooses_its_method(demo, tmp_path):
    assert analyze(demo[0], "--out", tmp_path / "model", "--model", resource_path("models", "voting.pcgmodel")) == 0
    assert analyze(demo[0], "--out", tmp_path / "name", "--classifier", "voting") == 0
    assert table(tmp_path / "model/summary.csv") == table(tmp_path / "name/summary.csv")


def test_wrong_usage_gives_status_2(demo, tmp_path):
    assert analyze(demo[0], "--out", tmp_path, "--jobs", 0) == 2
    with pytest.raises(SystemExit, match="2"):
        analyze(demo[0], "--out", tmp_path, "--segmenter", "none")


def test_the_shipped_model_on_sets_that_it_never_met(data, scorer, tmp_path):
    assert analyze(data / "michigan", "--out", tmp_path) == 0
    truth, said = table(data / "michigan/labels.csv"), table(tmp_path / "summary.csv")
    assert sum(said[record]["phase"] == row["phase"] for record, row in truth.items()) >= 19
    assert not [record for record, row in said.items() if (row["murmur"], row["outcome"]) == ("present", "normal")]
    # An opening snap must not double the rate, and the silence before the first beat holds no sound.
    assert 60 < float(said["michigan_13"]["heart_rate_bpm"]) < 85
    assert min(start for start, _, state in scorer["intervals"](tmp_path / "michigan_16.tsv") if state in (1, 3)) > 0.55


def test_a_folder_that_cannot_be_listed_is_named_and_the_rest_are_done(tmp_path, monkeypatch, capsys):
    for name in ("open", "locked", "lost+found"):
        (tmp_path / "in" / name).mkdir(parents=True)
    write_demo(tmp_path / "demo")[0].rename(tmp_path / "in/open/a.wav")
    scandir = os.scandir

    def denying(path):  # root may list anything, so a mode would not do
        if str(path).endswith(("locked", "lost+found")):
            raise PermissionError(13, "Permission denied", str(path))
        return scandir(path)

    monkeypatch.setattr(os, "scandir", denying)
    assert main(["analyze", str(tmp_path / "in"), "--out", str(tmp_path / "out")]) == 1
    printed = capsys.readouterr()
    assert "locked: Permission denied" in printed.err
    assert "Analysed 1 of 2" in printed.out


def test_another_programs_segments_are_judged_and_never_replaced(demo, tmp_path, capsys):
    (given := tmp_path / "given").mkdir()
    beats = "".join(
        f"{demo[0].name},{n + at},{n + at + 0.1},{s},0.4\n" for n in range(4) for at, s in ((0, 1), (0.3, 3))
    )
    (given / "all.csv").write_text("file,start,end,state,score\n" + beats)
    assert analyze(*demo[:2], "--segments", given, "--cycles", "--out", tmp_path) == 1
    first, second = table(tmp_path / "summary.csv").values()
    assert (first["heart_rate_bpm"], first["model"][:9]) == ("60.0", "imported:") and "no labels for" in second["error"]
    assert [row["confidence"] for row in table(tmp_path / "cycles.csv", "cycle").values()] == ["0.4"] * 4
    assert analyze(demo[0], "--segments", tmp_path, "--out", tmp_path) == 2
    assert analyze(demo[0], "--segments", given, "--segmenter", "springer", "--out", tmp_path) == 2


def test_our_findings_are_taken_for_neither_labels_nor_a_signal(demo, tmp_path):
    out = tmp_path / "out"
    assert analyze(demo[0], "--findings", "--out", out) == 0
    header, *rows = (out / "findings.csv").read_text().splitlines(keepends=True)
    (out / "findings.csv").write_text("".join([header, *rows * 50]))
    assert search([out], rate_given=True).recordings == []
    assert main(["convert", str(out), str(tmp_path / "converted")]) == 0
    assert [file.suffix for file in LabelFolder(out).files] == [".tsv"]
    (out / "findings.csv").write_text("file,start,end,state\na.wav,0,0.1,S1\n")
    assert out / "findings.csv" in LabelFolder(out).files
    assert analyze(demo[0], "--findings", "--out", out) == 2 and "a.wav" in (out / "findings.csv").read_text()


def test_a_rate_and_a_channel_are_asked_for_and_what_is_passed_over_is_named(demo, tmp_path, capsys):
    (folder := tmp_path / "in").mkdir()
    samples, rate_hz = soundfile.read(demo[0], frames=16_000)
    np.save(folder / "bare.npy", np.column_stack([samples[::-1], samples]))
    (folder / "notes.docx").write_text("x")
    assert analyze(folder, "--out", tmp_path) == 1
    assert "bare.npy. Give it with --rate HZ.\nPassed over, as no recording: notes.docx" in capsys.readouterr().err
    assert analyze(folder / "bare.npy", "--out", tmp_path) == 1 and "--rate HZ" in capsys.readouterr().err
    assert analyze(folder, "--rate", rate_hz, "--channel", 2, "--out", tmp_path) == 0
    row = table(tmp_path / "summary.csv")["bare"]
    assert (row["channel"], float(row["duration_s"])) == ("2", 16_000 / rate_hz)
    assert [analyze(folder, *words, "--out", tmp_path) for words in (("--channel", 0), ("--rate", 4))] == [2, 2]


def test_every_reported_signal_gives_the_result_of_the_wav(data, scorer, tmp_path):
    assert analyze(data / "formats/same/clean.wav", data / "formats/reported/signals", "--out", tmp_path) == 0
    rows, clean = table(tmp_path / "summary.csv"), scorer["intervals"](tmp_path / "clean.tsv")
    assert len(rows) == 1 + len({path.stem for path in (data / "formats/reported/signals").iterdir()})
    for record, row in rows.items():
        assert [row[column] for column in VERDICT] == [rows["clean"][column] for column in VERDICT], record
        compared = scorer["compare"](clean, scorer["intervals"](tmp_path / f"{record}.tsv"))
        assert scorer["pooled"]([compared])["f1"] >= 0.95, record
