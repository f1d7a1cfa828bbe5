import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from pcgviewer.gui.features.listen.class_view import ClassView
from pcgviewer.synth.murmur import MurmurSound
from tests.gui.features.listen.hands import click, go_live, listen_for
from tests.sound_server import amplitude_at, tone

pytestmark = pytest.mark.realtime


def test_a_frozen_trace_is_measured_replayed_drawn_and_kept_while_the_capture_goes_on(start, server, tmp_path):
    chest = server.play(tone(200, 30))
    driver, ears = go_live(start()), server.tap()
    plots, bar, freeze = driver.page.plots, driver.page.freeze_bar, driver.listen.live.freeze
    listen_for(driver, 2)
    bar.freeze_button.setFocus()
    driver.press("Space")
    end_s, picture = freeze.frozen.span.end_s, driver.pixels(plots.waveform)
    chest.kill()
    server.play(tone(600, 30))
    listen_for(driver, 1)
    assert np.array_equal(driver.pixels(plots.waveform), picture)

    driver.wheel(plots.waveform, end_s - 0.2, 8)
    assert plots.axis.width_s == pytest.approx(1, abs=0.01) and plots.axis.end_s <= end_s
    bar.scroll_bar.setValue(round(100 * (end_s - 1.5)))
    assert plots.axis.start_s == pytest.approx(end_s - 1.5, abs=0.01)
    driver.drag(plots.waveform, end_s - 1.4, end_s - 0.6)
    length_ms, rest = plots.calipers.words.split(" ", 1)
    assert (int(length_ms), rest) == (pytest.approx(800, abs=2), "ms, or 75 a minute")

    first = ears.frames
    driver.press("Shift+Space")
    driver.wait(lambda: not freeze.replaying)
    heard = ears.since(first)
    heard = heard[np.flatnonzero(np.abs(heard) > 0.05)[0] :][: len(tone(1, 0.7))]
    assert amplitude_at(heard, 200) == pytest.approx(0.1, rel=0.1) and amplitude_at(heard, 600) < 0.001

    click(bar.picture_button)
    dialog = driver.window.findChild(QFileDialog)
    dialog.fileSelected.emit(str(tmp_path / "trace.png"))
    dialog.close()
    assert QImage(str(tmp_path / "trace.png")).size() == 2 * plots.size()

    driver.press("K")
    driver.wait(driver.workspace.viewing)
    kept = driver.document.recording
    assert kept.duration_s == pytest.approx(end_s, abs=0.1) and freeze.frozen is None
    assert amplitude_at(kept.samples[-round(kept.rate_hz / 2) :], 200, kept.rate_hz) == pytest.approx(0.1, rel=0.05)

    go_live(driver)
    driver.wait(bar.freeze_button.isEnabled)
    for frozen in (True, False):
        driver.press("Space")
        assert bar.scroll_bar.isVisible() == frozen
    listen_for(driver, 0.5)
    assert plots.axis.end_s == pytest.approx(driver.session.now_s, abs=0.5)


def test_a_class_sees_the_marked_murmur_and_a_freeze_holds_its_verdict(start, server, heart_file):
    chest = server.play(heart_file(duration_s=40, heart_rate_bpm=110, murmurs=(MurmurSound(),)))
    driver = go_live(start())
    page, red = driver.page, QColor(driver.workspace.theme.colours.danger).getRgb()[:3]
    driver.wait(lambda: "murmur" in page.verdict.headline.text())
    driver.press("Ctrl+Shift+K")
    view = driver.window.findChild(ClassView)
    driver.wait(lambda: view.isFullScreen() and "murmur" in view.headline.text())
    driver.wait(lambda: view.isActiveWindow() and page.plots.waveform.height() > 100)
    assert page.plots.window() is view and (driver.pixels(page.plots.waveform) == red).all(axis=2).any()
    QTest.keyClick(view, Qt.Key.Key_Space)
    chest.kill()
    driver.wait(lambda: driver.session.status.verdict is None)
    assert "murmur" in view.headline.text() and view.detail.text().startswith("Frozen")
    QTest.keyClick(view, Qt.Key.Key_Escape)
    driver.wait(lambda: page.plots.window() is driver.window and page.plots.isVisible())
    assert "murmur" in page.verdict.headline.text() and page.signal.heart_rate.text().isdigit()
