"""Quitting drops no export and no model without a word."""

import threading

import pytest

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.exports import run_export


@pytest.fixture
def exporting(launch, tmp_path):
    """A window that has been told to quit during an export, which goes on until ``finish``."""
    driver, release = launch(), threading.Event()

    def work(progress):
        release.wait(60)
        progress(1.0)
        if driver.fault:
            raise driver.fault
        (tmp_path / "table.csv").write_text("done")

    def finish(fault=None):
        driver.fault = fault
        release.set()
        driver.settle()

    driver.finish, driver.fault = finish, None
    run_export(driver.workspace, tmp_path / "table.csv", work)
    driver.press("Ctrl+Q")
    assert driver.window.isVisible() and "table.csv" in driver.workspace.banner.texts[0]
    yield driver
    release.set()


def test_the_window_closes_once_the_export_is_saved(exporting, tmp_path):
    exporting.finish()
    assert not exporting.window.isVisible() and (tmp_path / "table.csv").exists()


def test_the_window_stays_to_say_that_the_export_failed(exporting):
    exporting.finish(PcgError("The disk is full."))
    assert exporting.window.isVisible()
    assert exporting.workspace.banner.texts == ["table.csv was not saved. The disk is full."]


def test_quitting_again_does_not_wait(exporting):
    exporting.press("Ctrl+Q")
    assert not exporting.window.isVisible()


def test_going_back_to_work_calls_off_the_quitting(exporting, heart_file):
    exporting.workspace.navigator.show_recording(heart_file())
    exporting.wait(lambda: exporting.document.recording)
    exporting.finish()
    assert exporting.window.isVisible()
