"""The look of the window: its two arrangements, the room for the signal, and how the signal is shown."""

import re

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLabel, QWidget

from pcgviewer.gui.core import clinical
from pcgviewer.gui.core.actions import NOT_NOW
from pcgviewer.gui.features import FEATURES
from pcgviewer.gui.features.help.command_search import matching
from pcgviewer.gui.features.listen.session import NOTICE as STETHOSCOPE_NOTICE
from pcgviewer.methods.registry import CLASSIFIERS, SEGMENTERS

TITLES = [method.title for method in (*SEGMENTERS.values(), *CLASSIFIERS.values())]
METHOD_NAMES = re.compile("|".join([*map(re.escape, TITLES), "Homomorphic", "Lubaib", "GAL", "Train"]))


def entries(holder):
    for action in holder.actions():
        if action.isVisible():
            yield action.text()
            yield from entries(action.menu()) if action.menu() else ()


def all_words(driver):
    """In the menus, the lanes and every tab."""
    tabs, said = driver.workspace.panes.tabs, list(entries(driver.window.menuBar()))
    for index in filter(tabs.isTabVisible, range(tabs.count())):
        tabs.setCurrentIndex(index)
        driver.settle()
        for kind, text in ((QLabel, "text"), (QAbstractButton, "text"), (QComboBox, "currentText")):
            said += [getattr(each, text)() for each in driver.window.findChildren(kind) if each.isVisible()]
    return " | ".join([*said, *(words for lane in driver.timeline.lanes for words, _ in lane.legend)])


def test_clinical_comes_first_gives_the_signal_most_room_and_names_no_method(launch, heart_file):
    driver = launch(FEATURES)
    driver.open(heart_file())
    panes, timeline = driver.workspace.panes, driver.timeline
    assert panes.tabs.tabText(panes.tabs.currentIndex()) == "Average beat"
    signal_px = sum(lane.height() for lane in (timeline.waveform, timeline.envelopes, timeline.spectrogram))
    assert signal_px > panes.review_page.height() / 2 and timeline.waveform.height() > signal_px / 2
    assert not METHOD_NAMES.findall(all_words(driver))

    driver.press("F8")
    said = all_words(driver)
    assert [name for name in (*TITLES, "Homomorphic", "Train") if name not in said] == []
    assert driver.workspace.settings.get("window/arrangement", "") == "research"


def test_clinical_says_when_another_method_gives_the_verdict(launch, heart_file):
    driver = launch(settings={"classifier": "voting"})
    driver.open(heart_file())
    notice = driver.workspace.features["verdict"].panel.other_method
    assert notice.isVisible()
    driver.workspace.analyst.choose_classifier("neural")
    driver.settle()
    assert not notice.isVisible()


def test_a_message_leaves_with_its_subject(launch, heart_file):
    driver = launch(["listen"])
    driver.open(heart_file())
    banner, panes = driver.workspace.banner, driver.workspace.panes
    banner.post("Of this recording", "warning")
    banner.post("Not saved", "error")
    panes.show_page(QWidget())
    assert banner.texts == ["Not saved"]
    banner.post("No input", "error", key=STETHOSCOPE_NOTICE)
    panes.show_page()
    assert banner.texts == ["Of this recording", "Not saved"]
    driver.open(heart_file("other.wav"))
    assert banner.texts == []


def test_every_disabled_action_says_why(launch, heart_file):
    driver = launch(FEATURES, research=True)
    driver.press("B")
    assert driver.workspace.status.currentMessage() == "Insert a beat: Open a recording first."
    for _ in range(2):
        disabled = {each.name: each.action for each in driver.workspace.actions if not each.action.isEnabled()}
        assert disabled and " ".join(name for name, action in disabled.items() if NOT_NOW in action.toolTip()) == ""
        driver.open(heart_file())


def test_the_listening_filter_can_apply_to_the_trace(launch, tmp_path):
    times_s = np.arange(16000) / 4000
    soundfile.write(tmp_path / "two.wav", 0.4 * np.sin(2 * np.pi * np.where(times_s < 2, 40, 500) * times_s), 4000)
    driver = launch(["listen"])
    driver.open(tmp_path / "two.wav")

    def heights(*names):
        for name in names:
            driver.trigger(f"listen.{name}")
        driver.settle()
        values = driver.workspace.features["plots"].waveform.trace.values
        return pytest.approx((values[3000:5000].max(), values[11000:13000].max()), abs=0.03)

    assert heights("bell") == (0.4, 0.4)
    assert heights("filter_trace") == (0.4, 0) and "Bell" in driver.timeline.waveform.legend[0][0]
    assert heights("diaphragm") == (0, 0.4)
    assert heights("wide") == (0.4, 0.4) and not driver.timeline.waveform.legend


def test_the_colour_bar_leads_to_the_spectrograms_range_and_contrast(launch, heart_file):
    driver = launch()
    driver.open(heart_file())
    plot, lane = driver.workspace.features["plots"].spectrogram, driver.timeline.spectrogram
    driver.pixels(lane)
    QTest.mouseClick(lane, Qt.MouseButton.LeftButton, pos=plot.colour_bar.center().toPoint())
    assert "Automatic contrast" in entries(QApplication.activePopupWidget())
    QApplication.activePopupWidget().close()
    driver.trigger("view.spectrogram_top_1000")
    assert lane.high == 1000
    lightness = []
    for range_db in (40, 85):
        driver.trigger(f"view.spectrogram_contrast_{range_db}")
        driver.settle()
        assert plot.spectrogram.scale_db == (-range_db, 0)
        lightness.append(driver.pixels(lane).mean())
    assert lightness[0] > lightness[1] + 10


def leaves(holder):
    for action in holder.actions():
        if action.isVisible() and not action.isSeparator():
            yield from list(leaves(action.menu())) or [action] if action.menu() else [action]


def test_clinical_has_five_menus_and_about_fifty_entries_and_research_has_them_all(launch):
    driver = launch(FEATURES)
    bar, commands = driver.window.menuBar(), {each.action for each in driver.workspace.actions}
    assert len(bar.actions()) == 5 and len(list(leaves(bar))) <= 55
    assert [name for name in clinical.LISTED if name not in driver.workspace.actions] == []
    driver.press("F8")
    assert commands <= set(leaves(bar))


def test_the_search_finds_every_command_by_its_name(launch):
    commands = list(launch(FEATURES).workspace.actions)
    assert [each.name for each in commands if each not in matching(commands, each.title)[:6]] == []


def test_the_search_runs_a_command_and_goes_to_research_if_it_must(launch, heart_file):
    driver = launch(FEATURES)
    driver.open(heart_file())

    def search(words):
        driver.press("Ctrl+K")
        QTest.keyClicks(field := driver.question.field, words)
        QTest.keyClick(field, Qt.Key.Key_Return)
        driver.settle()

    search("delete the mark")
    assert driver.question.explanation.text().endswith("Choose a mark first.")
    driver.question.reject()
    search("DARK the")
    assert driver.workspace.theme.dark and not driver.question and not driver.workspace.arrangement.research
    search("compare classifiers")
    tabs = driver.workspace.panes.tabs
    assert driver.workspace.arrangement.research and tabs.tabText(tabs.currentIndex()) == "Methods"


def test_one_message_shows_and_the_others_are_a_click_away(launch):
    driver = launch()
    banner, status = driver.workspace.banner, driver.workspace.status

    def shown():
        return [each.text() for each in banner.findChildren(QLabel) if each.isVisible()]

    for text, level in (("First", "warning"), ("Second", "warning"), ("Third", "info")):
        banner.post(text, level)
    assert shown() == ["Second"] and banner.geometry().bottom() == status.geometry().bottom()
    more = next(each for each in banner.findChildren(QAbstractButton) if each.isVisible() and "2 more" in each.text())
    QTest.mouseClick(more, Qt.MouseButton.LeftButton)
    assert shown() == ["First", "Second", "Third"]
    status.hint("A remark")
    assert status.beside_banner.isVisible() and status.beside_banner.x() >= banner.width()
