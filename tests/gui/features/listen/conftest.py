import time

import pytest
from PySide6.QtWidgets import QApplication

from tests.sound_server import serve

server = pytest.fixture(serve)


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "recordings"


@pytest.fixture
def start(server, launch, folder):
    """A window on the sound server. Its driver also has ``listen``, and a ``pause`` that keeps the window running."""

    def pause(seconds):
        QApplication.processEvents()
        time.sleep(seconds)

    def start(*features, research=False, **settings):
        driver = launch(["listen", *features], {"listen/folder": str(folder), **settings}, research=research)
        driver.listen, driver.pause = driver.workspace.features["listen"], pause
        return driver

    return start
