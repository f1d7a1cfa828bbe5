"""No shortcut is one that Windows, macOS or a Linux desktop keeps for itself. Qt's Ctrl is Command on macOS."""

import re

from PySide6.QtGui import QKeySequence

from pcgviewer.gui.features import FEATURES

MACOS = (
    "Ctrl+M Ctrl+H Ctrl+Space Ctrl+Tab Ctrl+Shift+Tab Ctrl+` Ctrl+, Ctrl+? Ctrl+Shift+/ Ctrl+Shift+Q Ctrl+F5 F11 "
    "Ctrl+Shift+3 Ctrl+Shift+4 Ctrl+Shift+5 Ctrl+Shift+6 "
    "Ctrl+Shift+A Ctrl+Shift+M Ctrl+Shift+L Ctrl+Shift+Y"  # services that are on by default
)
WINDOWS = "Alt+F4 Alt+Space Alt+Tab Alt+Esc Alt+Return Ctrl+Esc Ctrl+Shift+Esc Ctrl+Shift+0 F10 Shift+F10 Print"
LINUX = "Alt+F1 Alt+F2 Alt+F3 Alt+F7 Alt+F8 Alt+` Ctrl+F1 Ctrl+F2 Ctrl+F3 Ctrl+F4 Ctrl+Shift+U"
# Meta is the Windows key, or Control on macOS. Ctrl+Alt is AltGr. Alt with a letter opens a menu, or types a sign.
TAKEN_MODIFIERS = re.compile(r"Meta\+|Ctrl\+Alt\+|Alt\+(Shift\+)?\w$")


def test_no_shortcut_belongs_to_the_system(launch):
    taken = {QKeySequence(keys).toString() for keys in f"{MACOS} {WINDOWS} {LINUX}".split()}
    ours = {
        keys.toString(): command.name
        for command in launch(FEATURES).workspace.actions
        for keys in command.action.shortcuts()
    }
    assert "Shift+L" in ours
    assert {keys: name for keys, name in ours.items() if keys in taken or TAKEN_MODIFIERS.match(keys)} == {}
