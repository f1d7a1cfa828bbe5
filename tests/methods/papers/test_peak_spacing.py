import numpy as np
import pytest

from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.methods.lubaib.peak_spacing import analyse_rhythm
from pcgviewer.methods.lubaib.segmenter import EnergySegmenter
from pcgviewer.model.segmentation import Cycle
from pcgviewer.synth.rhythm import as_segmentation, beats
from tools.papers import rhythm_figures
from tools.papers.segmenter_figures import with_reference
from tools.papers.unseen import circor


def cycles_of(lengths_s, systoles_s=0.3):
    edges_s = np.concatenate([[0], np.cumsum(lengths_s)])
    systoles_s = np.resize(systoles_s, len(lengths_s))
    return [Cycle(a, a + 0.1, a + s, a + s + 0.1, b) for a, b, s in zip(edges_s, edges_s[1:], systoles_s, strict=False)]


def findings(rhythm, variation, rate_bpm=80):
    for seed in range(20):
        cycles = beats(np.random.default_rng(seed), 30, (rate_bpm, rate_bpm), rhythm, variation)
        yield analyse_rhythm(as_segmentation(cycles, 30).cycles).finding


def test_lengths_run_between_the_middles_of_the_sounds():
    rhythm = analyse_rhythm(cycles_of([0.8] * 10))
    assert rhythm.finding == "regular"
    assert (rhythm.cycle_s[0], rhythm.systole_s[0], rhythm.diastole_s[0]) == pytest.approx((0.8, 0.3, 0.5))


@pytest.mark.parametrize(
    ("lengths_s", "systoles_s", "finding"),
    [
        ([0.6, 1.0, 0.7, 0.65, 1.1] * 3, 0.3, "irregular in diastole"),
        ([0.9] * 15, [0.27, 0.35], "irregular in systole"),
        ([0.6, 1.0, 0.7, 0.65, 1.1] * 3, [0.27, 0.35], "irregular overall"),
        ([0.84, 0.84, 1.68] * 4, 0.3, "irregular in diastole"),
        ([0.8] * 6, 0.3, "cannot tell"),
        ([], 0.3, "cannot tell"),
    ],
)
def test_it_names_the_part_that_is_irregular(lengths_s, systoles_s, finding):
    assert analyse_rhythm(cycles_of(lengths_s, systoles_s)).finding == finding


@pytest.mark.parametrize(("rate_bpm", "variation"), [(65, 0.2), (90, 0.15), (120, 0.1)])
def test_strong_breathing_variation_is_regular(rate_bpm, variation):
    assert set(findings("sinus", variation, rate_bpm)) == {"regular"}


@pytest.mark.parametrize("rhythm", ["atrial fibrillation", "ectopic beats", "pauses"])
def test_an_arrhythmia_is_found_and_never_called_regular(rhythm):
    said = list(findings(rhythm, 0.025))
    assert "regular" not in said
    assert sum(finding.startswith("irregular") for finding in said) >= 16


def test_doubtful_segments_give_no_finding():
    cycles = [cycle._replace(confidence=0.5) for cycle in cycles_of([0.6, 1.0] * 8)]
    assert analyse_rhythm(cycles).finding == "cannot tell"
    assert "doubtful in 16 of 16" in analyse_rhythm(cycles).detail


def test_a_doubtful_pause_is_not_passed_over_as_regular():
    cycles = cycles_of([0.8] * 8 + [1.6] + [0.8] * 8)
    cycles[8] = cycles[8]._replace(confidence=0.5)
    assert analyse_rhythm(cycles).finding == "cannot tell"


def test_a_dropped_beat_in_the_manikins_av_block(data):
    recording = read_recording(data / "hls" / "heart_M_AVB_LLSB.flac")
    assert analyse_rhythm(EnergySegmenter().segment(recording).cycles).finding == "irregular in diastole"


def test_unseen_children_are_seldom_called_irregular(data):
    regular, irregular, _ = rhythm_figures.tally(with_reference(one)[1] for one in circor(data, unseen=True)[1])
    assert irregular <= 0.03 * regular
