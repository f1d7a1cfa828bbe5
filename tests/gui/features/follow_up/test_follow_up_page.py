import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from pcgviewer.gui.features.follow_up.feature import ONE_VISIT
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound

# The date, the rate, the murmur's level, the gain, and the sites.
VISITS = (
    ("2022-01-10", 72, -18, 1.0, ["MV"]),
    ("2023-03-01", 70, -14, 1.0, ["AV", "MV"]),
    ("2024-04-11", 96, -4, 0.1, ["MV"]),
)


class SilentPlayer:
    """Keeps what it is asked to play."""

    trace = finding = passage = from_s = None
    position_s = 0.0

    def __init__(self, sound):
        self._sound, sound.player = sound, self

    def play_passage(self, passage, title, from_s=None):
        self.passage, self.trace, self.from_s = passage, passage.trace, from_s
        self._sound.changed.emit()

    def stop(self):
        self.trace = None
        self._sound.changed.emit()


@pytest.fixture
def start(launch, tmp_path, analysis_in_this_process):
    def start(visits=VISITS, **settings):
        for day, rate_bpm, level_db, gain, sites in visits:
            heart = Heart(duration_s=8, heart_rate_bpm=rate_bpm, murmurs=(MurmurSound(level_db=level_db),))
            (tmp_path / day).mkdir()
            for site in sites:
                soundfile.write(path := tmp_path / day / f"17_{site}.wav", gain * synthesise(heart)[0].samples, 4000)
        driver = launch(["follow_up", "listen", "worklist"], settings)
        driver.player = SilentPlayer(driver.workspace.sound)
        driver.open(tmp_path)
        driver.workspace.navigator.show_recording(path)
        driver.settle()
        return driver

    return start


def linked(driver):
    driver.press("Shift+F")
    assert "Are they one patient's?" in driver.answer("Link and compare")
    return driver.workspace.features["follow_up"].page


def cells(page, name):
    row = next(row for row in range(page.table.rowCount()) if page.table.item(row, 0).text().startswith(name))
    return [page.table.item(row, column).text().replace("−", "-") for column in (1, 2, 3)]


def test_two_visits_are_compared_heard_in_turn_and_followed_over_three(start):
    driver = start()
    page = linked(driver)
    assert [heading.choice.currentText() for heading in page.headings] == ["2023-03-01", "2024-04-11"]
    aortic, mitral = page.rows
    assert page.row is mitral and aortic.strips[1].message == "Not recorded"
    assert all(each.whole.startswith("Machine: ") and "murmur" in each.whole for each in mitral.words)
    assert mitral.strips[0].shown == mitral.strips[1].shown
    assert float(cells(page, "Heart rate")[2]) == pytest.approx(26, abs=3) and "rate differs" in page.cautions.text()
    assert float(cells(page, "Systolic against S1")[2]) == pytest.approx(10, abs=3)
    assert page.table.quantity.key == "systole_re_s1_db" and (np.diff(page.trend.values(mitral.history)[0]) > 2).all()
    for colour in (driver.workspace.theme.colours.accent, driver.workspace.theme.colours.series[3]):
        wanted = [int(colour[at : at + 2], 16) for at in (1, 3, 5)]
        assert (np.abs(driver.pixels(mitral.beats) - wanted).sum(axis=2) < 30).sum() > 30

    driver.press("Space")
    later, (earlier_beats, later_beats) = driver.player.passage, (mitral.pair.excerpt(s).cycles_s for s in (0, 1))
    assert later.loop and [bool(heading.playing.text()) for heading in page.headings] == [False, True]
    driver.player.position_s = later_beats[1][2]
    driver.press("N")
    assert driver.player.from_s == pytest.approx(earlier_beats[1][2])  # S2 of the second beat
    assert [bool(heading.playing.text()) for heading in page.headings] == [True, False]
    # The later visit was recorded 20 dB fainter.
    assert 0.5 < np.abs(later.trace.values).max() / np.abs(driver.player.trace.values).max() < 2
    QTest.mouseClick(page.matched, Qt.MouseButton.LeftButton, pos=page.matched.rect().center())
    assert mitral.pair.gain(1) == 1

    driver.press("Up")
    assert page.row is aortic and not driver.workspace.actions["follow_up.switch"].isEnabled()
    driver.press("Space")
    assert driver.player.trace is None
    page.headings[1].choice.activated.emit(1)
    assert [heading.choice.currentText() for heading in page.headings] == ["2022-01-10", "2023-03-01"]
    QTest.mouseClick(mitral.open_buttons[0], Qt.MouseButton.LeftButton)
    driver.settle()
    assert driver.workspace.viewing() and driver.document.path.parent.name == "2022-01-10"


def test_blind_mode_hides_the_machine_and_an_unreadable_take_is_named(start, tmp_path):
    driver = start(VISITS[1:], **{"review/blind": True})
    (tmp_path / "2023-03-01/17_AV.wav").write_bytes(b"")
    page = linked(driver)
    aortic, mitral = page.rows
    assert {words.whole for words in mitral.words} == {"Hidden until you have given your own"}
    assert "17_AV.wav" in aortic.words[0].whole and not any("(" in text for text in cells(page, "Diastolic against"))
    driver.press("Esc")
    assert driver.workspace.viewing()


def test_with_one_visit_it_says_why_not(start):
    driver = start(VISITS[:1])
    action = driver.workspace.actions["follow_up.show"]
    assert not action.isEnabled() and action.statusTip() == ONE_VISIT
