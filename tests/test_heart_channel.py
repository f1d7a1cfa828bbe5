"""Files of several signals: which is judged, what is said of the others, and the shared files of a lab."""

import csv
import re

import numpy as np
import pytest
import scipy.io
import soundfile

import pcgviewer
from pcgviewer import wording
from pcgviewer.cli.main import main
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.io.signals.ecg_channel import obvious_ecg_channel
from pcgviewer.model.hedging import OTHER_HEARTS, machine_answer
from pcgviewer.model.segmentation import State
from pcgviewer.store.sounds import Sound
from pcgviewer.synth.heart import Heart, MurmurSound, synthesise

RATE_HZ = 4000


def heart(seed, **how):
    return synthesise(Heart(duration_s=6.0, **how), seed)[0].samples


def table(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def middles_s(segmentation):
    return [(i.state, (i.start_s + i.end_s) / 2) for i in segmentation if i.state in (State.S1, State.S2)]


def test_every_file_of_the_lab_gives_the_clean_recordings_segments_and_verdict(data):
    clean, paths = pcgviewer.analyze(data / "formats/same/clean.wav"), sorted(data.glob("formats/lab/signals/*"))
    assert len(paths) >= 17
    for path in paths:
        rate = re.search(r"_at_(\d+)$", path.stem)
        found = pcgviewer.analyze(path, rate_hz=rate and float(rate[1]))
        ours, theirs = middles_s(found.segmentation), middles_s(clean.segmentation)
        matched = sum(any(a == b and abs(x - y) < 0.03 for b, y in theirs) for a, x in ours)
        assert 2 * matched / (len(ours) + len(theirs)) >= 0.95, path.name
        assert (found.verdict.murmur, found.verdict.outcome) == (clean.verdict.murmur, clean.verdict.outcome), path.name


def test_a_pulse_that_beats_more_clearly_than_the_heart_gives_way_and_the_sound_keeps_its_identity(tmp_path):
    times_s = np.arange(6 * RATE_HZ) / RATE_HZ
    pulse = np.random.default_rng(0).normal(0, 0.2, len(times_s)) * np.sin(np.pi * times_s / 0.8) ** 8
    soundfile.write(path := tmp_path / "rig.wav", np.c_[pulse, 0.05 * heart(0)], RATE_HZ, "FLOAT")
    assert read_recording(path).channel == 0
    recording = pcgviewer.read_recording(path)
    assert (recording.channel, recording.other_hearts) == (1, ())
    assert recording.warnings == ("Of the file's 2 signals, channel 2 (right) was taken as the heart sound.",)
    assert Sound(path, recording).samples_sha256 == Sound(path).samples_sha256
    assert pcgviewer.read_recording(path, 0).channel == 0


def test_a_copy_or_a_noisy_channel_is_no_other_heart():
    sound, noise = heart(0), np.random.default_rng(0).normal(0, 0.01, 6 * RATE_HZ)
    for other in (-0.5 * sound, noise, 0 * sound, sound + noise / 3):
        found = pcgviewer.analyze(np.c_[sound, other], rate_hz=RATE_HZ)
        assert (machine_answer(found.verdict), found.recording.warnings) == ("absent", ())


@pytest.mark.parametrize("names", [("pcg_aortic", "pcg_mitral"), ("pcg", "apex"), ("x", "y")])
def test_a_murmur_in_the_second_sound_is_found_and_the_first_is_never_plainly_cleared(tmp_path, names):
    sounds = heart(0), 0.3 * heart(1, murmurs=(MurmurSound(),))
    scipy.io.savemat(path := tmp_path / "a.mat", dict(zip(names, sounds, strict=True)) | {"fs": RATE_HZ})
    found = pcgviewer.analyze(path)
    assert (found.verdict.murmur, found.recording.channel) == ("present", 1)
    assert f"also holds heart sound in channel 1 ({names[0]})" in found.recording.warnings[0]
    verdict = pcgviewer.analyze(path, channel=0).verdict
    assert (verdict.murmur, verdict.reason, machine_answer(verdict)) == ("absent", OTHER_HEARTS, "possibly absent")
    assert wording.headline(verdict) == "No murmur heard, but in only one of the file's heart sounds"


def test_split_makes_one_visit_and_replaces_nothing(tmp_path, capsys):
    aortic = heart(0)[:-4000].copy()
    aortic[8000:8400] = np.nan
    variables = {"aortic": aortic, "mitral": heart(1, murmurs=(MurmurSound(),)), "fs": RATE_HZ}
    scipy.io.savemat(path := tmp_path / "p7.mat", variables)
    for _ in range(2):
        assert main(["split", str(path), "--out", str(sites := tmp_path / "sites")]) == 0
    assert main(["analyze", str(sites), "--out", str(tmp_path / "out")]) == 0
    rows = [(row["patient"], row["site"], row["murmur"]) for row in table(tmp_path / "out/summary.csv")]
    assert rows == [("p7", "AV", "unknown"), ("p7", "MV", "present")]

    assert main(["split", str(path)]) == 0
    main(["analyze", *map(str, tmp_path.glob("p7*.?a?")), "--out", str(tmp_path / "out")])
    assert [(row["patient"], row["murmur"]) for row in table(tmp_path / "out/patients.csv")] == [("p7", "present")]

    assert main(["split", str(path), "--out", str(sites), "--site", "1=TV", "--site", "2=aortic"]) == 1
    assert "p7_AV.wav exists already" in capsys.readouterr().err and not (sites / "p7_TV.wav").exists()
    scipy.io.savemat(path, {"pcg": heart(2), "pcg_mitral": heart(1), "fs": RATE_HZ})
    assert main(["split", str(path)]) == 1 and "No site is named for channel 1 pcg" in capsys.readouterr().err


def test_the_ecg_that_is_offered_is_no_copy_of_the_heart_sound(data):
    assert obvious_ecg_channel(pcgviewer.read_recording(data / "formats/lab/signals/vest.wav")) == 6
