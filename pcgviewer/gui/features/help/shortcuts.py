"""The list of shortcuts, for F1 and for the manual. Both come from the action registry."""

from itertools import groupby

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from pcgviewer.gui.core.actions import Actions
from pcgviewer.gui.widgets.controls import described
from pcgviewer.gui.widgets.dialogs import Dialog

Row = tuple[str, str, str]

MOUSE: list[Row] = [
    ("Wheel", "Zoom", "Zoom at the pointer"),
    ("Shift+wheel, middle drag", "Pan", "Move along the recording"),
    ("Drag on a plot", "Select", "Select a span of time. It never moves a segment"),
    ("Double-click the ECG", "R peak", "Add an R peak, or remove the one that is there"),
    ("Drag a handle", "Move a boundary", "At the waveform's foot, or on the Segments row. Alt or Ctrl: no snapping"),
    ("Drag an S1 or S2", "Move it", "By its bar at the waveform's foot, or on the Segments row"),
    ("Click a segment or a cycle", "Select it", "On its labelled strip"),
    ("Double click", "Mark a sound", "In unlabelled or unusable time: S1 and S2 in turn"),
    ("Right click", "Correct", "Open the Segments menu at the pointer"),
]


def shortcut_rows(actions: Actions, style: QKeySequence.SequenceFormat) -> dict[str, list[Row]]:
    """Keys, action and explanation, by menu."""
    keyed = (command for command in actions if command.action.shortcuts())
    return {"Mouse": MOUSE} | {
        str(menu): [
            (
                ", ".join(keys.toString(style) for keys in command.action.shortcuts()),
                ": ".join(filter(None, (command.submenu, command.text.rstrip("…")))),
                command.tip,
            )
            for command in commands
        ]
        for menu, commands in groupby(keyed, key=lambda command: command.menu)
    }


def shortcuts_markdown(actions: Actions) -> str:
    lines = ["# Shortcuts", "", "F1 shows this list in the program. On macOS, read Command for Ctrl."]
    for menu, rows in shortcut_rows(actions, QKeySequence.SequenceFormat.PortableText).items():
        lines += ["", f"## {menu}", "", "| Keys | Action | What it does |", "| --- | --- | --- |"]
        lines += [f"| `{keys}` | {action} | {tip} |" for keys, action, tip in rows]
    return "\n".join(lines) + "\n"


def show_shortcuts(parent: QWidget, actions: Actions) -> None:
    tree = described(QTreeWidget(), "Shortcuts", "Every shortcut, by menu")
    tree.setObjectName("shortcuts")
    tree.setHeaderLabels(["Keys", "Action", "What it does"])
    tree.setRootIsDecorated(False)
    tree.setIndentation(12)
    sections = []
    for menu, rows in shortcut_rows(actions, QKeySequence.SequenceFormat.NativeText).items():
        heading = QTreeWidgetItem(tree, [menu])
        font = heading.font(0)
        font.setBold(True)
        heading.setFont(0, font)
        sections.append((heading, [QTreeWidgetItem(heading, list(row)) for row in rows]))
    tree.expandAll()
    for column in range(2):
        tree.resizeColumnToContents(column)
    search = described(QLineEdit(placeholderText="Search"), "Search", "Show only the shortcuts with these words")
    search.textChanged.connect(lambda text: _filter(sections, text.casefold()))
    dialog = Dialog(parent, "Shortcuts", search, tree)
    dialog.resize(min(1200, parent.width()), min(640, parent.height()))
    dialog.show()
    search.setFocus()


def _filter(sections: list[tuple[QTreeWidgetItem, list[QTreeWidgetItem]]], wanted: str) -> None:
    for heading, items in sections:
        for item in items:
            item.setHidden(not any(wanted in item.text(column).casefold() for column in range(3)))
        heading.setHidden(all(item.isHidden() for item in items))
