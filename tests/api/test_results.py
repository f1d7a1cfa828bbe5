import csv
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import soundfile

import pcgviewer
from pcgviewer import PcgError, State
from pcgviewer.api.recordings import as_recording
from pcgviewer.cli.main import main
from pcgviewer.export.frame_table import FRAME_COLUMNS
from pcgviewer.model.assessment import Mark
from pcgviewer.model.marks import add_mark
from pcgviewer.model.review import CycleChoice, MethodVersion, Review
from pcgviewer.resources import resource_path
from pcgviewer.store.review_file import write_review

NOISE = np.random.default_rng(0).normal(size=4000)


def as_cells(row):
    return {name: "" if value is None else str(value) for name, value in row.items()}


def test_an_array_gives_what_its_file_gives(murmur_file, result):
    digits, rate_hz = soundfile.read(murmur_file, dtype="int16")
    forms = digits, np.stack([0 * digits, digits]), (digits / 2**15).tolist()
    for samples in forms:
        held = as_recording(samples, np.array([[rate_hz]]))
        assert np.allclose(held.samples, result.recording.samples, atol=2**-15)
    built = pcgviewer.analyze(pcgviewer.Recording(digits, rate_hz, site=result.recording.site))
    assert built.segmentation.states.tolist() == result.segmentation.states.tolist()
    assert (built.summary()["murmur"], built.summary()["record"]) == ("present", None)


def test_the_tables_are_those_of_the_command(murmur_file, result, tmp_path):
    assert main(["analyze", str(murmur_file), "--cycles", "--findings", "--out", str(tmp_path)]) == 0
    summary, cycles, findings = (
        list(csv.DictReader((tmp_path / f"{name}.csv").read_text().splitlines()))
        for name in ("summary", "cycles", "findings")
    )
    assert list(as_cells(result.summary()).items()) == list(summary[0].items())
    table = result.cycle_table()
    assert [as_cells(dict(zip(table, row, strict=True))) for row in zip(*table.values(), strict=True)] == cycles
    assert len(cycles) == len(result.cycles) > 5 and min(table["murmur_evidence"]) > 0.5
    assert table["systole_200_400_hz_db"][2] > table["diastole_200_400_hz_db"][2] + 10
    found = result.finding_table()
    assert list(found) == list(findings[0]) == ["record", "kind", "cycle", "start_s", "end_s", "probability"]
    assert [as_cells(dict(zip(found, row, strict=True))) for row in zip(*found.values(), strict=True)] == findings
    assert (set(found["kind"]), set(found["probability"])) == (
        {"systolic murmur"},
        {result.summary()["murmur_probability"]},
    )
    assert found["cycle"] == table["cycle"]
    for judged, start_s, end_s in zip(result.cycles, found["start_s"], found["end_s"], strict=True):
        assert judged.cycle.systole_start_s - 1e-4 <= start_s < end_s <= judged.cycle.s2_start_s + 1e-4


def test_the_frames_follow_the_segments_and_the_murmur(result):
    frames = result.frame_table()
    assert tuple(frames) == FRAME_COLUMNS and np.allclose(frames["time_s"][:2], [0.005, 0.015])
    assert 0 < result.recording.duration_s - frames["time_s"][-1] < 0.015
    states = np.array([result.segmentation[result.segmentation.index_at(t)].state for t in frames["time_s"]])
    assert (
        frames["murmur"][states == State.SYSTOLE].mean() > 0.7 > 0.1 > frames["murmur"][states == State.DIASTOLE].mean()
    )
    beside = pcgviewer.analyze(result.recording, segmenter="springer").frame_table()
    assert np.array_equal(beside["murmur"], frames["murmur"]) and np.array_equal(
        beside["S1"][:-1:2], beside["S1"][1::2]
    )
    for table, least in ((frames, 0.95), (beside, 0.6)):
        probabilities = np.array([table[state.label] for state in State if state.label in table])
        assert np.allclose(probabilities.sum(axis=0), 1, atol=1e-4)
        assert np.mean(probabilities.argmax(axis=0) + 1 == states) > least
    frames["murmur"][:] = 0
    assert result.frame_table()["murmur"].max() > 0.9


def test_the_frames_have_only_what_the_methods_give(result):
    def frames(**options):
        return pcgviewer.analyze(result.recording, **options).frame_table()

    assert list(frames(segments=result.segmentation)) == ["time_s", "murmur", "S3", "S4", "click", "snap"]
    assert list(frames(segmenter="energy", classifier="screening")) == ["time_s", "murmur"]
    springer = frames(segmenter="springer", classifier="voting")
    assert list(springer) == ["time_s", "S1", "systole", "S2", "diastole"] and springer["time_s"][1] == 0.03
    with pytest.raises(PcgError, match="energy and voting, give no probabilities"):
        frames(segmenter="energy", classifier="voting")
    assert len(pcgviewer.analyze(NOISE[:100], rate_hz=1e6).frame_table()["time_s"]) == 0


def test_given_segments_are_judged_with_their_confidences(result, tmp_path):
    rows = [(i.start_s, i.end_s, i.state.label, 0.5) for i in result.segmentation if i.state and i.end_s < 5]
    pcgviewer.write_labels(rows, tmp_path / "x.csv")
    for segments in (rows, pcgviewer.read_labels(tmp_path / "x.csv"), tmp_path / "x.csv"):
        judged = pcgviewer.analyze(result.recording, segments=segments)
        assert set(judged.cycle_table()["confidence"]) == {0.5} and set(judged.cycle_table()["corrected"]) == {"no"}
        assert judged.segmentation[-1][1:3] == (result.recording.duration_s, State.UNLABELLED)
        assert judged.summary()["model"].startswith("imported:") and judged.verdict.doubtful
    with pytest.warns(UserWarning, match="Are they its own"):
        pcgviewer.analyze(NOISE, rate_hz=4000, segments=result.segmentation)


def test_a_review_is_read_and_judged_as_the_person_left_it(result, tmp_path):
    choice, mark = CycleChoice(result.cycles[1].cycle.s2_start_s, False), Mark("S3", 1.0, 1.0)
    review = Review("A", "0" * 64, result.segmentation, result.segmentation, MethodVersion("x", "1"))
    write_review(add_mark(replace(review, cycle_choices=(choice,), status="flagged"), mark), tmp_path / "x.json")
    read = pcgviewer.read_review(str(tmp_path / "x.json"))
    assert (read.findings, read.status, read.call.murmur) == ((mark,), "flagged", None)
    assert pcgviewer.analyze(result.recording, segments=read).cycle_table()["included"][:3] == ["yes", "no", "yes"]


def test_a_model_chooses_its_method(result):
    model = resource_path("models", "springer.pcgmodel")
    assert pcgviewer.analyze(NOISE, rate_hz=4000, model=model).summary()["model"].startswith("springer:")


def test_labels_say_what_was_wrong_and_what_to_pass(tmp_path):
    (path := tmp_path / "x.csv").write_text("1000,1250,lub\n1750,2000,dub\n9,8,lub\n")
    words = {"lub": State.S1, "dub": "S2"}
    for given, advice in (
        ({}, "words="),
        ({"words": words}, "unit="),
        ({"words": words, "unit": "samples"}, "rate_hz="),
    ):
        with pytest.raises(PcgError, match=advice):
            pcgviewer.read_labels(path, **given)
    with pytest.warns(UserWarning, match="line 3") as caught:
        segments = pcgviewer.read_labels(path, words=words, unit="samples", rate_hz=2000)
    assert [i[:3] for i in segments][1:] == [(0.5, 0.625, 1), (0.625, 0.875, 2), (0.875, 1.0, 3)]
    assert caught[0].filename == __file__


WRONG = {
    "rate_hz=4000": lambda: pcgviewer.analyze(NOISE),
    "rate apart": lambda: pcgviewer.analyze((NOISE, 4000)),
    "not None": lambda: pcgviewer.analyze(None),
    "not dict": lambda: pcgviewer.analyze({"a": 1}, rate_hz=4000),
    "complex": lambda: pcgviewer.analyze(NOISE * 1j, rate_hz=4000),
    "one at a time": lambda: pcgviewer.analyze(["a.wav", "b.wav"]),
    "in hertz, not str": lambda: pcgviewer.analyze(NOISE, rate_hz="4000"),
    "from 250": lambda: pcgviewer.analyze(NOISE, rate_hz=4),
    "is nan": lambda: pcgviewer.analyze(NOISE, rate_hz=float("nan")),
    "holds 0 samples": lambda: pcgviewer.analyze([], rate_hz=4000),
    "shape": lambda: pcgviewer.analyze(np.ones((200, 200)), rate_hz=4000),
    "every sample is missing": lambda: pcgviewer.analyze(NOISE * np.nan, rate_hz=4000),
    "Leave rate_hz out": lambda: pcgviewer.analyze(pcgviewer.Recording(NOISE, 4000), rate_hz=2000),
    "counts from 0": lambda: pcgviewer.analyze(NOISE, rate_hz=4000, channel=-1),
    "Choose from: neural": lambda: pcgviewer.analyze(NOISE, rate_hz=4000, classifier="best"),
    "model must be a file name": lambda: pcgviewer.analyze(NOISE, rate_hz=4000, model=3),
    "not both": lambda: pcgviewer.analyze(NOISE, rate_hz=4000, segments=[], segmenter="springer"),
    "Row 1 of segments": lambda: pcgviewer.analyze(NOISE, rate_hz=4000, segments=[1, 2, 3]),
    "times in seconds": lambda: pcgviewer.analyze(NOISE, rate_hz=4000, segments=[(100, 220, "S1")]),
    "is a folder": lambda: pcgviewer.analyze("."),
    "no folder": lambda: pcgviewer.analyze_folder("missing"),
    "Pass it to analyze": lambda: pcgviewer.analyze_folder(__file__),
    "folder must be": lambda: pcgviewer.analyze_folder(["a", "b"]),
    "Pass 1 or more": lambda: pcgviewer.analyze_folder(".", jobs=0),
    "jobs must be a whole number": lambda: pcgviewer.analyze_folder(".", jobs=1.5),
    "path must be a file name": lambda: pcgviewer.read_recording(NOISE),
    "as rate_hz=": lambda: pcgviewer.read_recording("a.npy", 0, 4000),
    "segments first": lambda: pcgviewer.write_labels("a.tsv", []),
    "End it in": lambda: pcgviewer.write_labels([(0, 0.1, 1)], "a.xlsx"),
    "'s', 'ms' or 'samples'": lambda: pcgviewer.read_labels("a.csv", unit="frames"),
    "Cannot read": lambda: pcgviewer.read_review("missing.review.json"),
    "what pcgviewer.analyze returns": lambda: pcgviewer.save_figure(NOISE, "a.png"),
}


@pytest.mark.parametrize("advice", WRONG)
def test_a_wrong_argument_says_what_to_pass(advice):
    with pytest.raises((PcgError, TypeError), match=advice):
        WRONG[advice]()


def test_analysing_needs_no_qt_and_a_figure_no_display_and_leaves_qt_free(murmur_file, tmp_path):
    script = f"""
import sys, pcgviewer
result = pcgviewer.analyze({str(murmur_file)!r})
result.summary(), result.cycle_table(), result.finding_table(), result.frame_table()
[getattr(pcgviewer, name) for name in dir(pcgviewer)]
assert not {{"PySide6", "pandas", "matplotlib"}} & set(sys.modules)
pcgviewer.save_figure(result, "a.pdf")
assert result._repr_png_().startswith(b"\\x89PNG")
from PySide6.QtCore import QCoreApplication
assert QCoreApplication.instance() is None
"""
    environment = {name: value for name, value in os.environ.items() if name not in ("DISPLAY", "QT_QPA_PLATFORM")}
    environment["PYTHONPATH"] = os.pathsep.join(sys.path)
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True)
