"""A menu of all that can be heard besides a murmur, with a tick on what the person hears."""

from collections.abc import Callable, Collection
from functools import partial
from typing import get_args

from PySide6.QtWidgets import QMenu, QWidget

from pcgviewer import wording
from pcgviewer.model.assessment import ALTERED_SOUNDS, SoundKind

_ADDED = tuple(kind for kind in get_args(SoundKind) if kind not in ("murmur", *ALTERED_SOUNDS, *wording.OF_THE_RHYTHM))


def sound_menu(heard: Collection[SoundKind], choose: Callable[[SoundKind, bool], object], parent: QWidget) -> QMenu:
    menu = QMenu("Also heard here", parent)
    for group in (ALTERED_SOUNDS, _ADDED, wording.OF_THE_RHYTHM):
        for kind in group:
            action = menu.addAction(
                wording.capitalised(wording.sound_name(kind)), partial(choose, kind, kind not in heard)
            )
            action.setCheckable(True)
            action.setChecked(kind in heard)
        menu.addSeparator()
    return menu
