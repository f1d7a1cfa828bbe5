"""The window's name for ``measure.clearest``."""

from pcgviewer.measure.clearest import GRID_S, clearest_start_s

__all__ = ["GRID_S", "clearest_start_s"]
