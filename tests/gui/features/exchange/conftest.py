"""A person's hands on the dialogs of import, export, second opinion and report."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QLabel, QLineEdit, QPushButton

from pcgviewer.gui.features.report.send_dialog import SendDialog
from pcgviewer.gui.widgets.dialogs import Form

# Quick methods, on whose exact answers nothing here depends.
SETTINGS = {"segmenter": "springer", "classifier": "voting", "window/arrangement": "research"}


class Hands:
    def __init__(self, driver):
        self._driver = driver

    def dialog(self, kind=Form):
        def shown():
            return [each for each in self._driver.window.findChildren(kind) if each.isVisible()]

        self._driver.wait(shown, 60)
        return shown()[-1]

    def words(self):
        return " ".join(each.text() for each in self.dialog().findChildren(QLabel))

    def fill(self, answers=None):
        """Choose each entry by the start of its text, or set each switch, and accept."""
        form = self.dialog()
        controls = {each.accessibleName(): each for kind in (QComboBox, QCheckBox) for each in form.findChildren(kind)}
        for name, answer in (answers or {}).items():
            (control,) = (each for key, each in controls.items() if key.startswith(name))
            if isinstance(control, QCheckBox):
                control.setChecked(answer)
            else:
                index = control.findText(answer, Qt.MatchFlag.MatchStartsWith)
                assert index >= 0, answer
                control.setCurrentIndex(index)
        assert form.accept_button.isEnabled()
        QTest.mouseClick(form.accept_button, Qt.MouseButton.LeftButton)

    def send(self, text):
        """Click a button of the Send dialog, once it has the letter."""
        dialog = self.dialog(SendDialog)
        self._driver.settle()
        self._driver.choose(text, dialog)

    def name_file(self, path, settle=True):
        dialog = self.dialog(QFileDialog)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()
        if settle:
            self._driver.settle()

    def click_banner(self, text):
        self._driver.settle()
        (button,) = (
            b for b in self._driver.workspace.banner.findChildren(QPushButton) if b.isVisible() and b.text() == text
        )
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)
        self._driver.settle()


@pytest.fixture
def start(launch):
    """``start(*features)`` gives a window's driver and the hands for its dialogs."""

    def start(*features, **settings):
        driver = launch(features, SETTINGS | settings)
        return driver, Hands(driver)

    return start
