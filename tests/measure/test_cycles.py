import pytest

from pcgviewer.measure.cycles import QUANTITIES, measure
from pcgviewer.model.recording import Recording


@pytest.mark.parametrize("rate_hz", [1000, 4000, 8000])
def test_known_beats_are_measured_at_any_rate_and_despite_an_offset(beats, rate_hz):
    recording, cycles = beats([0.4] * 5, rate_hz)
    summary = measure(Recording(recording.samples + 0.2, rate_hz), cycles).summary
    medians = [summary[quantity.key].median for quantity in QUANTITIES]
    assert medians == pytest.approx([120, 200, 80, 400, 0.5, 2, 75], rel=0.02)


def test_a_diastole_cut_off_by_the_end_is_not_measured(beats):
    measured = measure(*beats([0.4, 0.6, 0.05]))
    assert [row.heart_rate_bpm for row in measured.cycles] == [pytest.approx(75), pytest.approx(60), None]
    assert measured.cycles[-1].diastole_ms is None
    assert (measured.summary["diastole_ms"].count, measured.summary["s1_ms"].count) == (2, 3)


def test_an_excluded_cycle_is_listed_but_not_summarised(beats):
    recording, cycles = beats([0.4, 1.6, 0.4])
    cycles[1] = cycles[1]._replace(rejection="noisy")
    measured = measure(recording, cycles)
    assert (measured.cycles[1].included, measured.cycles[1].diastole_ms) == (False, pytest.approx(1600))
    assert measured.summary["diastole_ms"].upper_quartile == pytest.approx(400)


def test_silence_has_no_amplitude_ratio_and_no_cycles_no_summary(beats):
    recording, cycles = beats([0.4] * 2)
    assert "s1_s2_amplitude_ratio" not in measure(Recording(recording.samples * 0, 4000), cycles).summary
    assert measure(recording, []).summary == {}
