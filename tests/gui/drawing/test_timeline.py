import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcgviewer.gui.drawing.axis import ticks
from pcgviewer.gui.drawing.peaks import outline
from pcgviewer.model.recording import Trace
from pcgviewer.wording.plain import clock

RATE_HZ = 4000
SPIKE_S = 123.4565
_values = np.zeros(600 * RATE_HZ, dtype=np.float32)
_values[round(SPIKE_S * RATE_HZ)] = -1
SPIKED = Trace(_values, RATE_HZ)


@given(st.floats(-1.3, 2.8).map(lambda power: 10**power), st.floats(0.02, 0.98), st.integers(200, 3000))
def test_a_spike_of_one_sample_shows_in_its_place_at_any_zoom(width_s, place, columns):
    start_s = SPIKE_S - place * width_s
    times_s, values = outline(SPIKED, start_s, start_s + width_s, columns)
    assert len(values) <= 2 * columns + 8 and values.min() == -1
    assert times_s[values.argmin()] == pytest.approx(SPIKE_S, abs=1.5 * width_s / columns)


def test_a_view_beyond_a_trace_is_empty():
    assert len(outline(SPIKED, 700, 800, 1000)[0]) == 0


def test_ticks_and_clock_read_round():
    assert ticks(0.3, 6.0, 4) == ([2.0, 4.0, 6.0], 2.0)
    assert [clock(1.23456), clock(59.9996), clock(3600, 0), clock(5, 1, minutes=True)] == [
        "1.235 s",
        "1:00.000",
        "60:00",
        "0:05.0",
    ]
