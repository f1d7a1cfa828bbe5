"""The documented pipeline from end to end, on a toy set: prepare, fit, and figures."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from pcgviewer import analysis
from pcgviewer.io.labels.circor_tsv import format_tsv
from pcgviewer.io.model_file import read_model
from pcgviewer.measure.matching import match_sounds
from pcgviewer.methods.registry import load_engine
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from pcgviewer.synth.noise import breath, voice

pytest.importorskip("torch", reason="PyTorch is not installed: run bootstrap.py setup fit")

ROOT = Path(__file__).parents[2]
SCALE = "0.008"


def write_heart(path, seed, level_db=None, **changes):
    murmurs = () if level_db is None else (MurmurSound(level_db=level_db),)
    recording, truth = synthesise(Heart(8.0, 2000, 65 + seed % 40, murmurs=murmurs, **changes), seed)
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, recording.samples, 2000)
    path.with_suffix(".tsv").write_text(format_tsv(truth))


def write_noise(path, maker, seed):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, 0.05 * maker(np.random.default_rng(seed), 14_000, 2000), 2000)


def write_downloads(top):
    rows = ["Patient ID,Murmur,Murmur locations,Most audible location,Outcome"]
    rows[0] += "".join(f",Systolic murmur {word}" for word in ("timing", "shape", "pitch", "grading"))
    for number in range(100, 125):
        level_db = (None, None, None, -14, 0)[number % 5]
        for site in ("AV", "MV"):
            write_heart(top / f"circor/{number}_{site}.wav", number + len(rows) * (site == "AV"), level_db)
        details = f"Present,AV+MV,MV,Abnormal,Holosystolic,Plateau,Medium,{'III' if level_db == 0 else 'I'}/VI"
        rows.append(f"{number},{'Absent,nan,nan,Normal,nan,nan,nan,nan' if level_db is None else details}")
    (top / "circor/training_data.csv").write_text("\n".join(rows))
    for number in range(10):
        write_heart(top / f"cinc2016/a{number:04}.wav", number, -6 if number % 2 else None)
    (top / "cinc2016/REFERENCE.csv").write_text("".join(f"a{n:04},{1 if n % 2 else -1}\n" for n in range(10)))
    for number, place in enumerate(("A", "LC", "RC", "LUSB", "LLSB")):
        write_heart(top / f"hls/HS/F_N_{place}.wav", number)
        write_noise(top / f"hls/LS/F_N_{place}.wav", breath, number)
        write_noise(top / f"other_sounds/speech/{place}.wav", voice, number)
    write_heart(top / "yaseen/New_MR_001.wav", 1, -3)
    (top / "vitaldb").mkdir()
    for case in range(15):
        uneven_s = np.random.default_rng(case).uniform(0.5, 1.2, 40)
        intervals_s, kinds, label = [
            ([0.8] * 40, "N" * 40, "N"),
            ([0.9, 0.9, 0.55, 1.25] * 10, "NNVN" * 10, "SR-mPVC-BT"),
            (uneven_s, "N" * 40, "AFIB/AFL"),
        ][case % 3]
        beats = [f"{t},{kind},{label},False," for t, kind in zip(np.cumsum(intervals_s), kinds, strict=True)]
        header = "time_second,beat_type,rhythm_label,bad_signal_quality,bad_signal_quality_label"
        (top / f"vitaldb/Annotation_file_{case}.csv").write_text("\n".join([header, *beats]))


def tool(name, *words):
    command = [sys.executable, "-m", f"tools.{name}", *map(str, words)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=900, check=False)


def test_the_three_commands_make_a_model_that_works_and_measure_it(tmp_path):
    downloads, data, work, out = (tmp_path / name for name in ("downloads", "data", "work", "out"))
    write_downloads(downloads)
    assert tool("data.prepare", downloads, data).returncode == 0
    fitted = tool("neural.fit", data, "--work", work, "--out", out, "--scale", SCALE)
    assert fitted.returncode == 0, fitted.stderr

    model = read_model(out / "neural.pcgmodel")
    assert model.card["command"] == f"python -m tools.neural.fit DATA --work DIR --seed 0 --scale {SCALE}"
    recording, truth = synthesise(Heart(murmurs=(MurmurSound(level_db=-3),)), 99)
    for classifier in ("neural", "screening"):
        models = [read_model(out / f"{name}.pcgmodel") for name in {"neural", classifier}]
        found = analysis.run(recording, load_engine("neural", classifier, models))
        assert match_sounds(truth, found.segmentation).f1 > 0.9
        assert found.verdict.murmur == "present"

    measured = tool("neural.figures", data, "--work", work)
    assert measured.returncode == 0, measured.stderr
    lines = dict(line.split(" ", 1) for line in measured.stdout.splitlines())
    assert json.loads(lines["circor"])["segmentation"]["f1"] > 0.9
    assert json.loads(lines["descriptions"])["timing"]["holo"][1] == 10
    assert "passed over" in lines["teaching:"]


def test_a_missing_set_or_fit_is_named_without_a_traceback(tmp_path):
    for name, words in (("neural.fit", "lacks circor"), ("neural.figures", "holds no fit")):
        refused = tool(name, tmp_path, "--work", tmp_path / "work", *(["--out", tmp_path] * (name == "neural.fit")))
        assert refused.returncode and words in refused.stderr and "Traceback" not in refused.stderr
