"""What the Clinical arrangement lists. Every other command is in Research, and in the command search of both."""

Entry = str | tuple[str, str]
"""The name of an action, or the menu and the title of one of Research's submenus."""

MENUS: dict[str, tuple[tuple[Entry, ...], ...]] = {
    "File": (
        ("file.open", "file.open_folder", ("File", "Open recent"), "file.demo"),
        ("send.visit", "report.pdf", "report.visits"),
        ("file.reviewer", ("View", "Theme"), "view.research"),
        ("file.quit",),
    ),
    "Edit": (
        ("edit.undo", "edit.redo"),
        ("go.next_doubt", "segments.insert_beat", "segments.delete_beat", "segments.swap", "segments.label_unusable"),
        ("segments.decode_rest", "segments.give_rate"),
        ("marks.mark", "measure.calipers", "exchange.copy_picture"),
    ),
    "Patient": (
        ("worklist.search", "worklist.next", "worklist.previous"),
        ("patient.show", "patient.details", "follow_up.show", "patient.colleagues"),
        ("assessment.accept", "worklist.sign_off", "patient.amend", "worklist.flag"),
        ("patient.quiz", "review.blind"),
    ),
    "Listen": (
        ("listen.play", "listen.loop", "listen.slower", "listen.faster"),
        ("listen.murmur_alone", "listen.sounds_alone"),
        ("listen.live", ("Listen", "Output"), "listen.folder"),
    ),
    "Help": (("help.find", "help.shortcuts", "help.about"),),
}
"""Each menu's entries, in groups."""

LISTED = frozenset(entry for groups in MENUS.values() for group in groups for entry in group if isinstance(entry, str))
