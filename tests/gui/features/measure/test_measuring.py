import re

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest


@pytest.fixture
def driver(launch, heart_file):
    driver = launch(["measure"], research=True)
    driver.open(heart_file(heart_rate_bpm=80))
    driver.measuring = driver.workspace.features["measure"]
    return driver


def reading(driver):
    return [float(number) for number in re.findall(r"[0-9.]+", driver.measuring.calipers.placed[-1].reading)]


def test_calipers_measure_time_and_frequency_and_move_no_boundary(driver):
    waveform, before = driver.timeline.waveform, driver.document.segmentation
    start_s = before.cycles[1].start_s
    driver.press("C")
    driver.drag(waveform, start_s, start_s + 0.5)
    assert reading(driver) == pytest.approx([500, 120], rel=0.02)
    driver.drag(waveform, start_s + 0.5, start_s + 1)
    assert reading(driver) == pytest.approx([1000, 60], rel=0.02)
    ink = QColor(driver.workspace.theme.colours.accent).getRgb()[:3]
    assert (driver.pixels(waveform) == ink).all(axis=2).sum() > 300
    driver.drag(driver.timeline.spectrogram, (3.0, 100), (3.2, 400))
    assert reading(driver) == pytest.approx([200, 100, 400, 300], abs=10)
    driver.double_click(waveform, start_s)
    assert len(driver.measuring.calipers.placed) == 1
    driver.press("C")
    assert (driver.measuring.calipers.placed, driver.document.segmentation) == ([], before)


def test_measurements_and_the_average_beat_follow_the_included_cycles(driver):
    measuring, count = driver.measuring, sum(each.included for each in driver.document.analysis.cycles)
    assert sum(
        float(measuring.summary.medians[f"{part}_ms"].text().split()[0]) for part in ("s1", "systole", "s2", "diastole")
    ) == pytest.approx(750, abs=30)
    driver.workspace.panes.show_tab(measuring.table)
    row = measuring.table.visualRect(measuring.model.index(1, 0))
    QTest.mouseClick(measuring.table.viewport(), Qt.MouseButton.LeftButton, pos=row.center())
    assert driver.document.selection.start_s == driver.document.segmentation.cycles[1].start_s
    driver.press("X")
    driver.workspace.panes.show_tab(measuring.beat)
    driver.settle()
    assert measuring.model.index(1, 0).data() == "(2)"
    assert measuring.beat.count.text() == f"{count - 1} cycles"
    assert f"of {count - 1} beats" in measuring.summary.basis.text()

    plot = measuring.beat.spectrogram
    lightness = driver.pixels(plot)[25:-25, 45:-8].sum(axis=(0, 2))
    darkest_column = np.convolve(lightness, np.ones(9), "valid").argmin() + 49  # wider than a boundary's line
    ends_ms = plot.shown[0]
    time_s = np.interp(darkest_column, [plot.position(end_ms, 0).x() for end_ms in ends_ms], ends_ms) / 1000
    _, systole_s, s2_s, diastole_s, _ = plot.beat.boundaries_s
    assert 0 <= time_s <= systole_s or s2_s <= time_s <= diastole_s
