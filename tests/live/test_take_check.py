from dataclasses import replace

import pytest
import soundfile

from pcgviewer import analysis, wording
from pcgviewer.audio.recorder import Saved
from pcgviewer.live.take_check import INPUT_LOST, SILENT, check_analysis, check_take
from pcgviewer.methods.registry import load_engine
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from tests.sound_server import brown_noise


@pytest.fixture(scope="module")
def engine():
    return load_engine()


def heart(seconds, **options):
    return synthesise(Heart(duration_s=seconds, rate_hz=4000, **options))[0]


def take(tmp_path, samples):
    soundfile.write(tmp_path / "take.wav", samples, 4000, "PCM_24")
    return Saved(tmp_path / "take.wav", len(samples) / 4000)


@pytest.mark.parametrize("murmurs", [(), (MurmurSound(level_db=0),)], ids=["normal", "loud murmur"])
def test_a_clear_heart_passes_whatever_it_has(tmp_path, engine, murmurs):
    assert check_take(take(tmp_path, heart(10, murmurs=murmurs).samples), engine).fault == ""


def test_each_failure_gives_its_reason(tmp_path, engine):
    assert check_take(take(tmp_path, brown_noise(20, 0.1, 4000)), engine).fault.startswith("No heartbeat")
    short = take(tmp_path, heart(5).samples)
    assert "good beats, and needs 8" in check_take(short, engine).fault
    assert check_take(replace(short, gaps_s=((1.0, 1.2),)), engine).fault == INPUT_LOST
    assert check_take(replace(short, silent=True), engine).fault == SILENT


def test_a_signal_warning_fails_a_take_until_it_is_waived(engine):
    found = analysis.run(heart(10), engine)
    found = replace(found, verdict=replace(found.verdict, signal=("gain control",)))
    check = check_analysis(found)
    assert check.fault == wording.SIGNAL_WARNINGS["gain control"]
    assert check_analysis(found, check.warnings).fault == ""
    assert check_analysis(found, ["tone"]).fault == check.fault
