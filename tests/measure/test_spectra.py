from dataclasses import replace

import numpy as np
import pytest

from pcgviewer.measure.spectra import murmur_evidence, spectrum_of
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import Cycle

TONE = Recording((0.1 * np.sin(2 * np.pi * 140 * np.arange(8000) / 4000)).astype(np.float32), 4000)


def test_a_tone_has_its_level_its_pitch_and_one_band():
    found = spectrum_of(TONE, 0.5, 0.6)
    assert (found.level_db, found.bands_db[2]) == pytest.approx((-23.0, -23.0), abs=0.1)
    assert found.dominant_hz == pytest.approx(140, abs=2)
    assert max(found.bands_db[:2] + found.bands_db[3:]) < -60


def test_what_was_not_recorded_has_no_figure():
    assert spectrum_of(TONE, 0.5, 0.51) is None
    assert spectrum_of(Recording(0 * TONE.samples, 4000), 0.5, 0.6) is None
    assert spectrum_of(replace(TONE, source_rate_hz=500), 0.5, 0.6).bands_db[3:] == (None, None)


def test_evidence_counts_only_between_the_heart_sounds():
    values = np.zeros(100)
    values[:10], values[15:20], values[60] = 1.0, 0.6, 1.0
    assert murmur_evidence(Trace(values, 100), Cycle(0.0, 0.1, 0.3, 0.4, 1.0)) == pytest.approx(0.6)
