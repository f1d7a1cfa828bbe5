"""The list of shortcuts, for F1 and for the manual. Both come from the action registry."""

from itertools import chain, groupby

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QLineEdit, QTreeWidget, QTreeWidgetItem

from pcgviewer.gui.core import clinical
from pcgviewer.gui.core.actions import Actions
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.gui.widgets.dialogs import Dialog

Row = tuple[str, str, str]

_READING = ("patient.", "assessment.answer.", "assessment.conclude.", "assessment.grade.")
MOUSE: list[Row] = [
    ("Wheel", "Zoom", "Zoom at the pointer"),
    ("Shift+wheel, middle drag", "Pan", "Move along the recording"),
    ("Drag on a plot", "Select", "Select a span of time. It never moves a segment"),
    ("Double-click the ECG", "R peak", "Add an R peak, or remove the one that is there"),
    ("Drag a handle", "Move a boundary", "Move the boundary above it. With Alt or Ctrl it does not snap"),
    ("Drag an S1 or S2", "Move it", "Move it, by its bar under the waveform or on the Segments row"),
    ("Click a segment or a cycle", "Select it", "Select it, on the Segments or the Cycles row"),
    ("Double click", "Mark a sound", "Mark S1 and S2 in turn, in unlabelled or unusable time"),
    ("Right click", "Correct", "Offer every correction and mark at the pointer"),
]


def shortcut_rows(
    actions: Actions, style: QKeySequence.SequenceFormat, *, research: bool = True
) -> dict[str, list[Row]]:
    """Keys, action and explanation, by menu. Clinical has those of its menus and of reading a patient."""
    keyed = {command.name: command for command in actions if command.action.shortcuts()}
    if research:
        menus = {str(menu): list(each) for menu, each in groupby(keyed.values(), key=lambda command: command.menu)}
    else:
        menus = {
            m: [keyed[e] for e in chain(*groups) if isinstance(e, str) and e in keyed]
            for m, groups in clinical.MENUS.items()
        }
        menus["Patient"] += [
            each for name, each in keyed.items() if name.startswith(_READING) and name not in clinical.LISTED
        ]
    return {"Mouse": MOUSE} | {
        menu: [(" or ".join(keys.toString(style) for keys in c.action.shortcuts()), c.title, c.tip) for c in commands]
        for menu, commands in menus.items()
    }


def shortcuts_markdown(actions: Actions) -> str:
    """Return the manual's page. It only names each command, since F1 and the tooltips explain them."""
    lines = [
        "# Shortcuts",
        "",
        "F1 explains each of these in the window, and Ctrl+K finds any command by name. The menus are those of",
        "Research (F8). On macOS, read Command for Ctrl.",
    ]
    for menu, rows in shortcut_rows(actions, QKeySequence.SequenceFormat.PortableText).items():
        lines += ["", f"## {menu}", "", "| Keys | Action |", "| --- | --- |"]
        lines += [f"| `{keys}` | {tip if rows is MOUSE else action} |" for keys, action, tip in rows]
    return "\n".join(lines) + "\n"


def show_shortcuts(workspace: Workspace) -> None:
    parent, actions, research = workspace.window, workspace.actions, workspace.arrangement.research
    tree = described(QTreeWidget(), "Shortcuts", "Every shortcut, by menu")
    tree.setObjectName("shortcuts")
    tree.setHeaderLabels(["Keys", "Action", "What it does"])
    tree.setRootIsDecorated(False)
    tree.setIndentation(12)
    sections = []
    for menu, rows in shortcut_rows(actions, QKeySequence.SequenceFormat.NativeText, research=research).items():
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
    dialog = Dialog(parent, "Shortcuts", search, tree, label("Ctrl+K finds any other command, and its key.", "muted"))
    dialog.resize(min(1200, parent.width()), min(640, parent.height()))
    dialog.show()
    search.setFocus()


def _filter(sections: list[tuple[QTreeWidgetItem, list[QTreeWidgetItem]]], wanted: str) -> None:
    for heading, items in sections:
        for item in items:
            item.setHidden(not any(wanted in item.text(column).casefold() for column in range(3)))
        heading.setHidden(all(item.isHidden() for item in items))
