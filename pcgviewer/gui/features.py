"""The table of features. Each is a subpackage whose ``feature.py`` has ``install(workspace)``."""

import sys
from collections.abc import Iterable
from importlib import import_module

from pcgviewer.gui.workspace import Workspace

CORE_FEATURES = ("files", "plots", "correct", "verdict", "help")
"""Part of the first frame."""

FEATURES = ("listen", "worklist", "findings", "measure", "exchange", "second_opinion", "report", "methods", "train")
"""Installed once the first frame is on screen, so that their imports do not slow the launch."""


def install_features(workspace: Workspace, names: Iterable[str]) -> None:
    for name in names:
        try:
            workspace.features[name] = import_module(f"pcgviewer.gui.{name}.feature").install(workspace)
        except Exception as error:
            # Reported like any unexpected error, but the person can still review without this feature.
            sys.excepthook(type(error), error, error.__traceback__)
