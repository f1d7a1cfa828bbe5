import pytest

from pcgviewer.measure.murmur_level import murmur_level_db


def test_twice_the_amplitude_is_6_db_in_its_own_phase_only(beats):
    soft, loud = (beats([0.4] * 4, murmur=peak, noise=0.001) for peak in (0.1, 0.2))
    for phase, rise_db in (("systolic", 6), ("both", 6), (None, 6), ("diastolic", 0)):
        assert murmur_level_db(*loud, phase) - murmur_level_db(*soft, phase) == pytest.approx(rise_db, abs=0.1)
    assert murmur_level_db(soft[0], [], "systolic") is None
