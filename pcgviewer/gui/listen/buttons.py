"""Buttons on the live page that stand for actions in the registry."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QPushButton

from pcgviewer.gui.widgets import described


def action_button(action: QAction, text: str = "", *, primary: bool = False) -> QPushButton:
    button = described(QPushButton(text or action.text()), action.text(), action.toolTip())
    button.setProperty("role", "primary" if primary else "")
    button.setEnabled(action.isEnabled())
    action.enabledChanged.connect(button.setEnabled)
    button.clicked.connect(action.trigger)
    return button
