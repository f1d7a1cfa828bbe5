"""The window as a whole: opening, the verdict panel, help, memory of settings, and unexpected errors."""

import os
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QLabel,
    QLineEdit,
    QMenu,
    QMenuBar,
    QPlainTextEdit,
    QScrollBar,
    QTabBar,
    QTextEdit,
    QToolButton,
    QTreeWidget,
    QWidget,
)

from pcgviewer import analysis
from pcgviewer.errors import PcgError
from pcgviewer.gui.core import faults, opener
from pcgviewer.gui.features import FEATURES
from pcgviewer.gui.features.help.feature import HINT
from pcgviewer.gui.features.help.shortcuts import shortcuts_markdown
from pcgviewer.io.model_file import write_model
from pcgviewer.methods.registry import shipped_model
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Trace
from pcgviewer.model.verdict import Verdict
from pcgviewer.store.review_file import read_review
from pcgviewer.synth.murmur import MurmurSound
from tests.gui.saved_reviews import find_reviews

SHORTCUTS_PAGE = Path(__file__).parents[2] / "docs" / "shortcuts.md"


@pytest.fixture
def window(launch, heart_file):
    driver = launch(research=True)
    driver.open(heart_file())
    return driver


def endless(*arguments, progress=None, **_):
    while True:
        (progress or arguments[-1])(0.5)
        threading.Event().wait(0.005)


def panel_text(driver):
    labels = driver.workspace.features["verdict"].panel.findChildren(QLabel)
    return " | ".join(label.text() for label in labels if label.isVisible())


def test_an_empty_window_says_what_to_do_and_offers_no_correction(launch):
    empty = launch()
    assert "Drop a recording" in empty.workspace.panes.page.line.text()
    enabled = {command.name for command in empty.workspace.actions if command.action.isEnabled()}
    assert {"file.open", "file.demo", "help.shortcuts"} <= enabled
    assert {name for name in enabled if name.startswith(("segments.", "edit.", "go."))} == {"segments.snap"}


def test_a_dropped_file_opens_and_is_among_the_recent_ones(launch, heart_file):
    first, dropped, path = launch(), QMimeData(), heart_file("a & b.wav")
    dropped.setUrls([QUrl.fromLocalFile(path)])
    copy, left, no_key = Qt.DropAction.CopyAction, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    first.window.dropEvent(QDropEvent(QPointF(), copy, dropped, left, no_key))
    first.settle()
    assert first.window.windowTitle().startswith("a & b.wav") and first.workspace.viewing()
    first.window.close()
    second = launch()
    recent = second.workspace.actions.menu("File", "Open recent")
    recent.aboutToShow.emit()
    recent.actions()[0].trigger()
    second.settle()
    assert second.document.path == path


def test_no_bad_file_reads_normal_or_leaves_the_last_verdict_on_screen(window, data):
    for path in sorted((data / "formats" / "no_verdict").iterdir()):
        window.open(path)
        if window.document.recording:
            assert window.document.path == path and "Cannot tell" in panel_text(window)
            assert window.document.analysis.verdict.reason
        else:
            assert path.name in window.workspace.panes.page.line.text() and not window.workspace.viewing()
        window.pixels()


def test_the_waveform_is_there_before_the_segments_and_segmenting_can_be_cancelled(launch, heart_file, monkeypatch):
    monkeypatch.setattr(analysis, "segment", endless)
    window = launch()
    window.workspace.navigator.show_recording(heart_file())
    window.wait(window.workspace.status.cancel_button.isVisible)
    assert (window.pixels(window.timeline.waveform)[:, 80:].sum(axis=-1) < 400).any(axis=0).mean() > 0.5
    assert "Analysing" in panel_text(window) and not window.document.editable
    window.workspace.status.cancel_button.click()
    window.settle()
    assert window.workspace.banner.texts == ["Segmenting was cancelled."] and window.document.editable


def test_a_slow_file_covers_the_last_recording_and_no_key_reaches_that(launch, heart_file, monkeypatch):
    window = launch(["assessment", "marks"])
    window.open(first := heart_file())
    monkeypatch.setattr(opener, "prepare", lambda path, progress, *_: endless(progress))
    window.workspace.navigator.show_recording(heart_file("slow.wav"))
    window.press("Ctrl+1")
    window.wait(window.workspace.status.cancel_button.isVisible)
    window.wait(lambda: not window.workspace.viewing())
    page = window.workspace.panes.page
    assert (page.line.text(), page.bar.isVisible(), window.window.windowTitle()) == ("slow.wav", True, "pcgviewer")
    window.workspace.status.cancel_button.click()
    assert window.workspace.editing() and window.document.path == first and not window.document.review.log
    assert window.window.focusWidget() is window.timeline


def test_a_verdict_that_cannot_follow_a_correction_is_withdrawn(launch, heart_file, monkeypatch):
    def refuse(*_):
        raise PcgError("Out of memory.")

    window = launch(["worklist"])
    window.open(heart_file())
    entries = window.workspace.features["worklist"].listing.entries
    with monkeypatch.context() as broken:
        broken.setattr(analysis, "judge", refuse)
        window.press("Ctrl+A")
        window.press("W")
        window.settle()
    assert (window.document.analysis, entries[0].result) == (None, None) and "No verdict" in panel_text(window)
    assert window.workspace.banner.texts == ["There is no verdict: Out of memory."]
    window.press("Ctrl+Z")
    window.settle()
    assert window.document.analysis_is_current and not window.workspace.banner.texts


def test_a_result_for_the_last_recording_is_dropped(window, heart_file):
    release, results = threading.Event(), []
    window.workspace.tasks.start("slow", lambda progress: release.wait(), results.append)
    window.open(heart_file("other.wav"))
    release.set()
    assert window.workspace.tasks.join(60)
    window.settle()
    assert not results


def test_the_panel_shows_every_part_of_a_verdict_unless_it_is_hidden(window):
    evidence = Trace(np.tile(np.repeat([0.0, 1.0], 100), 4), 100)
    verdict = Verdict(
        "present",
        0.93,
        "systolic",
        "holo",
        "plateau",
        "high",
        -6.0,
        2.0,
        "abnormal",
        0.999,
        "<b>MR",
        "",
        "Typical of X.",
    )
    window.document.set_analysis(replace(window.document.analysis, verdict=replace(verdict, evidence=evidence)))
    expected = ["Holosystolic murmur, plateau, high-pitched", "93%", ">99%", "<b>MR", "Typical of X."]
    expected += ["6 dB below S1", "2 dB above S2"]
    assert [words for words in expected if words not in panel_text(window)] == []
    lane = window.workspace.features["plots"].evidence.lane
    window.settle()
    blue = window.pixels(lane)[12, :, 2]
    quiet, loud = (blue[round(lane.position(a).x()) : round(lane.position(a + 0.8).x())] for a in (2.1, 3.1))
    assert loud.mean() < quiet.mean() - 30

    window.workspace.blind.switch(True)
    assert [words for words in expected if words in panel_text(window)] == [] and lane.isHidden()
    assert "bpm" in panel_text(window)


def test_a_murmur_below_even_odds_is_only_possible(window):
    verdict = Verdict("present", 0.3, "systolic", outcome="unsure")
    window.document.set_analysis(replace(window.document.analysis, verdict=verdict))
    assert "Possible systolic murmur" in panel_text(window)


def test_abnormal_with_no_murmur_is_only_possible_and_says_why(window):
    verdict = Verdict("absent", 0.02, outcome="abnormal", abnormal_probability=0.97)
    window.document.set_analysis(replace(window.document.analysis, verdict=verdict))
    assert "Possibly abnormal sound" in panel_text(window) and "unfamiliar stethoscope" in panel_text(window)


def test_swapping_the_sounds_turns_a_systolic_murmur_diastolic(launch, heart_file):
    window = launch()
    window.open(heart_file(murmurs=(MurmurSound(level_db=-7),)))
    assert "systolic murmur" in panel_text(window).lower()
    window.press("Ctrl+A")
    window.press("W")
    window.settle()
    assert "diastolic murmur" in panel_text(window).lower()


def test_normal_is_worded_with_its_caveat(window):
    window.document.set_analysis(replace(window.document.analysis, verdict=Verdict("absent", outcome="normal")))
    assert "No abnormal sound detected" in panel_text(window) and "not exclude heart disease" in panel_text(window)


def test_the_site_reaches_the_recording_and_is_undone(window):
    window.trigger("site.AV")
    window.settle()
    assert window.document.recording.site == "AV" and window.document.analysis_is_current
    window.press("Ctrl+Z")
    window.settle()
    assert window.document.take.site == window.document.review.site == window.document.recording.site == "MV"


def test_another_channel_is_segmented_saved_and_undone(launch, heart_file, tmp_path):
    slow, fast = (soundfile.read(heart_file(heart_rate_bpm=rate))[0] for rate in (60, 100))
    soundfile.write(path := tmp_path / "stereo.wav", np.column_stack([slow, fast]), 4000)
    window = launch()
    window.open(path)
    first = window.document.recording.channel

    def shows(channel):
        window.settle()
        rate_bpm = window.document.analysis.heart_rate_bpm
        return window.document.recording.channel == channel and rate_bpm == pytest.approx((60, 100)[channel], abs=5)

    window.trigger("analysis.signals")
    window.question.list.setCurrentItem(window.question.list.topLevelItem(1 - first))
    window.answer("Open")
    assert shows(1 - first)
    window.press("Ctrl+Z")
    assert shows(first)
    window.press("Ctrl+Y")
    window.open(path)
    assert shows(1 - first)


def test_a_model_file_is_used_and_a_bad_one_is_refused(window, tmp_path):
    write_model(FittedModel("voting", {}), tmp_path / "empty.pcgmodel")
    window.open(tmp_path / "empty.pcgmodel")
    assert "valid weights" in window.workspace.banner.texts[0] and not window.workspace.analyst.choice.models
    own = replace(shipped_model("voting"), arrays={**shipped_model("voting").arrays, "extra": np.ones(1)})
    write_model(own, tmp_path / "own.pcgmodel")
    window.open(tmp_path / "own.pcgmodel")
    assert window.document.review.classifier.version == own.version
    window.trigger("analysis.shipped_models")
    window.settle()
    assert window.document.review.classifier.version == shipped_model("voting").version


def test_theme_plots_and_layout_are_remembered(launch, window, heart_file):
    assert window.pixels().mean() > 180
    for name in ("view.theme_dark", "view.shannon", "view.hilbert", "view.spectrogram"):
        window.trigger(name)
    page = window.workspace.panes.review_page
    page.moveSplitter(page.width() - 400, 1)
    window.window.close()
    again = launch()
    again.open(heart_file())
    assert again.pixels().mean() < 70
    assert again.workspace.features["plots"].envelopes.shown == ["homomorphic", "shannon"]
    assert again.timeline.spectrogram.isHidden()
    assert again.workspace.panes.side.width() == pytest.approx(400, abs=4)


def test_the_tab_in_front_is_remembered(launch):
    first = launch(["measure"])
    first.workspace.panes.show_tab(first.workspace.features["measure"].summary)
    first.window.close()
    second = launch(["measure"])
    assert second.workspace.panes.tabs.currentWidget() is second.workspace.features["measure"].summary


def test_settings_of_the_wrong_kind_are_ignored(launch, heart_file):
    odd = {"theme": 3, "segmenter": "gone", "files/recent": [1], "window/side_width": "x", "window/geometry": "zz"}
    window = launch(settings=odd)
    window.open(heart_file())
    assert window.document.analysis.cycles


def test_the_hint_shows_until_the_first_correction(launch, heart_file):
    window = launch(settings={"hint/correcting": False})
    window.open(heart_file())
    assert window.workspace.banner.texts == [HINT]
    window.press("U")
    window.open(heart_file("next.wav", seed=1))
    assert window.workspace.banner.texts == []


def test_a_key_cannot_be_taken_twice(launch):
    with pytest.raises(ValueError, match=r"edit\.undo"):
        launch().workspace.actions.add("other", "Other", print, tip="Other", menu="Edit", keys="ctrl+z")


def test_f1_lists_the_shortcuts_and_the_manual_has_the_same(launch):
    window = launch(FEATURES, research=True)
    window.press("F1")
    dialog = window.window.findChild(QTreeWidget, "shortcuts").parent()
    QTest.keyClicks(dialog.findChild(QLineEdit), "doubt")
    tree = dialog.findChild(QTreeWidget)
    rows = tree.findItems("", Qt.MatchFlag.MatchContains | Qt.MatchFlag.MatchRecursive)
    assert {"D", "Shift+D"} <= {row.text(0) for row in rows if not row.isHidden()} <= {"Go", "D", "Shift+D"}
    page = shortcuts_markdown(window.workspace.actions)
    if os.environ.get("PCG_WRITE_DOCS"):
        SHORTCUTS_PAGE.write_text(page, encoding="utf-8")
    assert SHORTCUTS_PAGE.read_text(encoding="utf-8") == page, "run this test with PCG_WRITE_DOCS=1"


def test_about_shows_the_notices(launch):
    launch().trigger("help.about")
    assert "CirCor" in QApplication.activeModalWidget().findChild(QTextEdit).toPlainText()


CONTROLS = (
    QAbstractButton | QAbstractItemView | QAbstractSlider | QAbstractSpinBox | QComboBox | QLineEdit | QPlainTextEdit
)
COMPOUNDS = CONTROLS | QTabBar | QMenuBar | QDialogButtonBox


def ours(widget):
    """Not a part that Qt makes for itself, such as the list inside a drop-down."""
    parent = widget.parentWidget()
    while parent and not isinstance(parent, COMPOUNDS):
        parent = parent.parentWidget()
    return not parent and not isinstance(widget, QScrollBar) and not widget.objectName().startswith("qt_")


def test_every_control_is_named_and_explained_and_all_fits_a_small_screen(launch, heart_file):
    window = launch(FEATURES, size=(1366, 700), research=True)
    window.open(heart_file().parent)
    window.wait(lambda: window.document.analysis)
    tabs = window.workspace.panes.tabs
    for index in range(tabs.count()):
        tabs.setCurrentIndex(index)
        window.settle()
    controls = [each for each in window.window.findChildren(QWidget) if isinstance(each, CONTROLS) and ours(each)]
    assert len(controls) > 20
    bare = [each for each in (*controls, *window.timeline.lanes) if not each.toolTip() or not each.accessibleName()]
    assert [(type(each).__name__, each.accessibleName(), each.toolTip()) for each in bare] == []
    in_menus = {action for menu in window.window.findChildren(QMenu) for action in menu.actions()}
    assert [command.name for command in window.workspace.actions if command.action not in in_menus] == []
    assert window.window.size().toTuple() == (1366, 700)
    assert window.workspace.actions.toolbar.sizeHint().width() <= 1366


def test_the_toolbar_gives_up_words_before_it_hides_a_button(launch):
    window = launch(FEATURES, size=(2200, 700), research=True)
    actions = window.workspace.actions
    for name in ("diaphragm", "notch_50", "small_speaker"):
        window.trigger(f"listen.{name}")
    buttons = [each for each in actions.toolbar.findChildren(QToolButton) if ours(each)]

    def words():
        window.wait(lambda: actions.toolbar.sizeHint().width() <= actions.toolbar.width(), 10)
        assert all(each.isVisible() for each in buttons)
        return {
            each.text() for each in buttons if each.toolButtonStyle() == Qt.ToolButtonStyle.ToolButtonTextBesideIcon
        }

    assert words() == {
        "Live",
        "Send",
        "Find a command",
        "Patient",
        "Next doubt",
        "Mark",
        "Calipers",
        "Blind",
        "Flag",
        "Sign off",
    }
    window.window.resize(actions.toolbar.sizeHint().width() - 150, 700)
    window.wait(lambda: actions.toolbar.width() < 2200)
    assert "Live" in words() and len(words()) < 10


def test_every_control_of_every_dialog_is_named_and_explained(launch, heart_file):
    window = launch(FEATURES, research=True)
    window.open(heart_file())
    names = "file.reviewer edit.log segments.give_rate exchange.measurements exchange.set report.pdf train.classifier"
    for name in (*names.split(), "send.visit", "help.find", "help.shortcuts", "help.about"):
        window.trigger(name)
        (dialog,) = (each for each in window.window.findChildren(QDialog) if each.isVisible())
        controls = [each for each in dialog.findChildren(QWidget) if isinstance(each, CONTROLS) and ours(each)]
        controls += [button for box in dialog.findChildren(QDialogButtonBox) for button in box.buttons()]
        assert controls and all(each.toolTip() and each.accessibleName() for each in controls), name
        dialog.reject()


def test_an_unexpected_error_is_shown_saves_the_review_and_logs_no_patient(launch, heart_file, monkeypatch):
    window = launch()
    window.open(path := heart_file("patient-4711_MV.wav"))
    for module in (sys, threading):
        monkeypatch.setattr(module, "excepthook", module.excepthook)
    faults.FaultHandler(window.workspace).install()

    def break_down(progress):
        raise KeyError(path)

    window.press("U")
    window.workspace.tasks.start("broken", break_down, print)
    window.wait(lambda: window.workspace.banner.texts)
    assert "Your review is saved" in window.workspace.banner.texts[0] and read_review(*find_reviews(path)).log
    log = faults.log_path().read_text()
    assert "KeyError" in log and "break_down" in log and "4711" not in log and os.sep not in log
