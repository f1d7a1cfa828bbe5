"""Features do not know one another. Import-linter holds their imports, and these tests hold the rest."""

import random
import re
from pathlib import Path

import pytest
from PySide6.QtWidgets import QLabel, QPushButton

from pcgviewer.gui import features, main_window
from pcgviewer.gui.features import CORE_FEATURES, FEATURES

FOLDER = Path(features.__file__).parent
ALL = [*CORE_FEATURES, *FEATURES]


def entries(holder):
    return [(each.text(), entries(each.menu()) if each.menu() else None) for each in holder.actions()]


def layout(driver):
    """All that the order of installing could disturb."""
    workspace = driver.workspace
    toolbar, tabs, side = workspace.actions.toolbar, workspace.panes.tabs, workspace.panes.side.widget().layout()
    sections = [side.itemAt(index).widget() for index in range(side.count())]
    return {
        "features": sorted(workspace.features),
        "actions": [command.name for command in workspace.actions],
        "menus": entries(driver.window.menuBar()),
        "toolbar": [toolbar.widgetForAction(each).accessibleName() for each in toolbar.actions()],
        "tabs": [tabs.tabText(index) for index in range(tabs.count())],
        "sections": [section.findChild(QLabel).text() for section in sections if section],
        "lanes": [(lane.title, [type(tool) for tool in lane._tools]) for lane in workspace.timeline.lanes],
        "paths": [handler.__qualname__ for _, handler in workspace._path_handlers],
        "welcome": [button.text() for button in workspace.features["files"].welcome.findChildren(QPushButton)],
    }


def test_the_window_is_the_same_in_any_order_of_features(launch, monkeypatch):
    monkeypatch.setattr(main_window, "CORE_FEATURES", ())
    usual = layout(launch(ALL))
    assert usual["features"] == sorted(path.parent.name for path in FOLDER.glob("*/feature.py"))
    # The reverse order puts every pair the other way round.
    for order in (ALL[::-1], random.Random(0).sample(ALL, len(ALL))):
        assert layout(launch(order)) == usual


def test_every_feature_installs_with_a_recording_open_as_when_one_is_named_at_launch(launch, heart_file, monkeypatch):
    finish_launch = main_window.MainWindow.finish_launch
    monkeypatch.setattr(main_window.MainWindow, "finish_launch", lambda *_: None)
    driver = launch()
    driver.workspace.open_paths([heart_file()])
    driver.wait(driver.workspace.viewing)
    finish_launch(driver.window)
    driver.settle()
    assert sorted(driver.workspace.features) == sorted(ALL)


@pytest.mark.parametrize("look_up", [r"findChild", r"workspace\.features", r"getattr\((self\._)?workspace"])
def test_no_feature_looks_another_up(look_up):
    assert [path for path in FOLDER.glob("*/**/*.py") if re.search(look_up, path.read_text("utf-8"))] == []
