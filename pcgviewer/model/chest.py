"""The outline of the chest from the front, and where each site lies on it, as plain numbers."""

from pcgviewer.model.recording import Site

Stroke = tuple[tuple[float, ...], ...]
"""A starting point, and then cubic Bézier curves, each as its two control points and its end."""

# In the drawing's units, with x = 0 on the sternum. The patient's left is on the viewer's right.
WIDTH, HEIGHT = 220.0, 150.0
PLACES: dict[Site, tuple[float, float]] = {
    "AV": (-19, 61),
    "PV": (19, 61),
    "Erb": (17, 79),
    "TV": (17, 97),
    "MV": (48, 120),
    "Axilla": (76, 96),
    "Carotid": (-11, 11),
}
STERNUM = (-5, 26, 10, 98)
"""Left, top, width and height."""


def _rib(y: float, reach: float) -> Stroke:
    sag = (y - 34) / 6
    return (6, y), (0.45 * reach, y + 3 + sag, 0.8 * reach, y + 3 + sag, reach, y - 3 + sag / 3)


SKIN: tuple[Stroke, ...] = (
    ((19, 1), (19, 16, 45, 17, 76, 24), (102, 30, 104, 60, 106, 110)),
    ((82, 110), (82, 110, 77, 70, 77, 70), (77, 100, 73, 125, 69, 149)),
)
"""Neck, shoulder, arm and flank of one side."""
BONES: tuple[Stroke, ...] = (
    ((7, 27), (30, 28, 45, 23, 72, 30)),
    *map(_rib, (34, 50, 68, 86, 104, 122), (36, 56, 65, 67, 66, 63)),
)
"""Collarbone and ribs of one side."""
