"""The table of features. Each is a subpackage whose ``feature.py`` has ``install(workspace)``.

No feature knows another, and they can be installed in any order: what they share is in the workspace.
"""

import sys
from collections.abc import Iterable
from importlib import import_module

from pcgviewer.gui.core.workspace import Workspace

CORE_FEATURES = ("correct", "files", "help", "plots", "verdict")
"""Part of the first frame."""

FEATURES = (
    "assessment",
    "ecg",
    "exchange",
    "follow_up",
    "listen",
    "marks",
    "measure",
    "methods",
    "patient",
    "report",
    "second_opinion",
    "train",
    "worklist",
)
"""Installed once the first frame is on screen, so that their imports do not slow the launch."""


def install_features(workspace: Workspace, names: Iterable[str]) -> None:
    for name in names:
        workspace.actions.owner = name
        try:
            workspace.features[name] = import_module(f"pcgviewer.gui.features.{name}.feature").install(workspace)
        except Exception as error:
            # Reported like any unexpected error, but the person can still review without this feature.
            sys.excepthook(type(error), error, error.__traceback__)
