"""What the tests of the live page all do."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton


def click(button):
    assert button.isEnabled()
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)


def banner_button(driver, text):
    return next(
        each for each in driver.workspace.banner.findChildren(QPushButton) if each.text() == text and each.isVisible()
    )


def go_live(driver):
    driver.press("Ctrl+L")
    driver.session, driver.page = driver.listen.live.session, driver.listen.live.page
    driver.wait(driver.workspace.actions["listen.record"].isEnabled)
    return driver


def listen_for(driver, seconds):
    until_s = driver.session.stethoscope.captured_s + seconds
    driver.wait(lambda: driver.session.stethoscope.captured_s > until_s)
