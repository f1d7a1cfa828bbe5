"""The clearest beats, a finding brought forward, and saving either."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile

import pcgviewer
from pcgviewer.audio.focus import clearest_beats, finding_loop
from pcgviewer.audio.heard_file import heard_name, processing_steps, write_heard
from pcgviewer.audio.passage import Passage
from pcgviewer.audio.settings import Listening
from pcgviewer.errors import PcgError
from pcgviewer.model.recording import Trace, patient_and_site
from pcgviewer.model.segmentation import State
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from tests.sound_server import amplitude_at, tone


def level_db(trace, span_s):
    first, last = (round((time_s - trace.start_s) * trace.rate_hz) for time_s in span_s)
    return 20 * np.log10(trace.values[first:last].std())


@pytest.mark.parametrize("murmurs", [(), (MurmurSound(level_db=-3),)])
def test_the_clearest_beats_skip_cries_and_rubbing_and_join_without_a_click(murmurs):
    rubbing_s, cry_s = (1.0, 4.0), (7.0, 10.5)
    recording, truth = synthesise(Heart(duration_s=14, murmurs=murmurs, artefacts_s=(rubbing_s,), artefact_level_db=-9))
    samples = recording.samples + np.float32(0.2)
    samples[round(cry_s[0] * 4000) : round(cry_s[1] * 4000)] += tone(450, 3.5, 0.05, 4000)
    passage = clearest_beats(replace(recording, samples=samples), truth.cycles)

    assert len(passage.pieces_s) > 1 and passage.length_s > 4 * 60 / 72 - 0.1
    for start_s, end_s in passage.pieces_s:
        assert all(min(end_s, bad[1]) - max(start_s, bad[0]) < 0.1 for bad in (rubbing_s, cry_s))
        assert passage.time_s(passage.elapsed_s(start_s + 0.1)) == pytest.approx(start_s + 0.1)
        join = round(passage.elapsed_s(end_s) * 4000)
        assert np.abs(passage.read(join - 3, 6)).max() < 1e-3


def test_with_no_beat_it_says_so():
    with pytest.raises(PcgError, match="no whole heartbeat"):
        clearest_beats(synthesise(Heart(duration_s=2))[0], [])


@pytest.mark.parametrize("kind", ["systolic murmur", "S3"])
def test_a_finding_is_looped_in_a_clean_beat_and_brought_forward(kind):
    heart = Heart(murmurs=(MurmurSound(level_db=-15),), extra_sounds=("S3",), artefacts_s=((0, 5),))
    recording, truth = synthesise(heart)

    def span_in(cycle):
        return cycle.span_s(State.SYSTOLE) if "murmur" in kind else (cycle.s2_start_s + 0.13, cycle.s2_start_s + 0.3)

    passage = finding_loop(recording, truth, truth.cycles, kind, [span_in(cycle) for cycle in truth.cycles])
    [cycle] = [cycle for cycle in truth.cycles if passage.start_s <= cycle.start_s < passage.end_s - 0.1]
    assert passage.loop and cycle.start_s > 4.8 and passage.length_s == pytest.approx(cycle.duration_s, abs=0.001)
    plain = Trace(recording.samples, 4000)
    finding_db, s1_db = (
        level_db(passage.trace, span_s) - level_db(plain, span_s) for span_s in (span_in(cycle), cycle.span_s(State.S1))
    )
    assert finding_db > 0 and 10 < finding_db - s1_db < 17
    assert np.abs(passage.trace.values).max() <= np.abs(recording.samples).max() * 1.01


def test_an_early_beat_is_played_unchanged_among_its_neighbours():
    recording, truth = synthesise()
    beat = truth.cycles[5]
    passage = finding_loop(recording, truth, truth.cycles, "early beat", [(beat.start_s, beat.diastole_start_s)])
    assert passage.trace.values is recording.samples
    assert sum(passage.start_s < cycle.start_s < passage.end_s for cycle in truth.cycles) == 5


@pytest.mark.parametrize("suffix", [".wav", ".MP3"])
def test_what_is_saved_has_the_speed_and_the_filter_and_says_that_it_is_processed(tmp_path, suffix):
    passage = Passage(Trace(tone(80, 3, rate_hz=4000) + tone(640, 3, rate_hz=4000), 4000), 1.0, 2.0)
    listening = Listening("bell", gain_db=6)
    steps = ["murmur alone", *processing_steps(listening, 0.5)]
    path = tmp_path / (heard_name("17_MV", steps) + suffix)
    write_heard(passage, listening, 0.5, steps, path)

    assert path.stem == "17_MV (processed - murmur alone, 0.5x speed, bell filter, +6 dB)"
    assert patient_and_site(path.stem)[1] is None
    samples, rate_hz = soundfile.read(path)
    assert len(samples) / rate_hz == pytest.approx(2.05, abs=0.06)
    assert amplitude_at(samples, 80, rate_hz) == pytest.approx(0.2, rel=0.1)
    assert amplitude_at(samples, 640, rate_hz) < 0.005
    with soundfile.SoundFile(path) as file:
        assert file.title.startswith("Processed for listening")


@pytest.mark.parametrize("suffix", [".wav", ".mp3"])
def test_a_file_with_its_murmur_taken_out_is_never_cleared_whatever_it_is_called(tmp_path, suffix):
    recording, _ = synthesise(Heart(duration_s=5))
    path = tmp_path / f"17_MV{suffix}"
    write_heard(Passage(Trace(recording.samples, recording.rate_hz), 0, 5), Listening(), 1, ["S1 and S2"], path)
    found = pcgviewer.analyze(path)
    assert (found.verdict.murmur, found.verdict.outcome) == ("unknown", "unsure")
    assert found.verdict.reason.startswith("processed for listening") and len(found.segmentation.cycles) > 3


def test_a_saved_loop_is_repeated_and_too_long_a_passage_is_refused(tmp_path):
    trace = Trace(tone(80, 3, rate_hz=4000), 4000)
    write_heard(Passage(trace, 0, 0.9, loop=True), Listening(), 1, [], tmp_path / "a.wav")
    assert soundfile.info(tmp_path / "a.wav").duration == pytest.approx(9.9)
    with pytest.raises(PcgError, match="over 30 minutes"):
        write_heard(Passage(trace, 0, 600), Listening(), 0.25, [], tmp_path / "b.wav")
