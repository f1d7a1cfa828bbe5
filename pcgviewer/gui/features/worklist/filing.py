"""Putting the selected recordings where they belong: their patient, visit, site and posture."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtWidgets import QMenu

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.worklist.panel import WorklistPanel
from pcgviewer.gui.widgets.dialogs import CheckedForm
from pcgviewer.model.recording import POSTURES, SITE_NAMES
from pcgviewer.visits.clinic import Clinic, ClinicEdit, assign, change_takes, link_visits, merge_visits, split_off
from pcgviewer.visits.patient import Visit, VisitKey
from pcgviewer.visits.work import on_clinic
from pcgviewer.wording import capitalised, counted, listed

_OFFER = "namesakes"
_MOST_IDS_NAMED = 8


class Filing(QObject):
    def __init__(self, workspace: Workspace, panel: WorklistPanel) -> None:
        super().__init__(workspace)
        self._workspace, self._controller, self._panel = workspace, workspace.visits, panel
        self._offered: list[list[VisitKey]] = []
        self._add_actions()
        workspace.visits.clinic_changed.connect(self._withdraw_settled_offer)
        panel.view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        panel.view.customContextMenuRequested.connect(self._show_menu)
        panel.view.selectionModel().selectionChanged.connect(workspace.actions.refresh_soon)

    @property
    def paths(self) -> list[Path]:
        """The selected rows. With none, or with the list out of sight, the visit or the recording in view."""
        visit, take = self._controller.visit, self._workspace.document.take
        if self._panel.isVisible() and (selected := self._panel.selected):
            return [entry.path for entry in selected if entry.visit]
        if visit and self._workspace.navigator.in_visit_view():
            return [each.path for each in visit.takes]
        return [take.path] if take and self._workspace.viewing() else []

    @property
    def visits(self) -> list[Visit]:
        return list({visit.key: visit for path in self.paths if (visit := self._controller.visit_of(path))}.values())

    def offer_links(self) -> None:
        """One ID on several dates is most likely one patient, but only a person can say."""
        groups, banner = _dated_namesakes(self._controller.clinic), self._workspace.banner
        banner.dismiss(_OFFER)
        self._offered = groups
        if not groups:
            return
        ids = [self._controller.clinic.visits[keys[0]].patient.id for keys in groups]
        named = f"ID {listed(ids)}" if len(ids) <= _MOST_IDS_NAMED else f"{len(ids):,} IDs"
        text = f"There are visits on several dates under {named}. Is each ID one patient?"
        banner.post(text, key=_OFFER, buttons={"Yes, link their visits": self._link_namesakes}, per_document=False)

    def _still_offered(self, clinic: Clinic) -> list[list[VisitKey]]:
        return [keys for keys in _dated_namesakes(clinic) if keys in self._offered]

    def _withdraw_settled_offer(self) -> None:
        if self._offered and not self._still_offered(self._controller.clinic):
            self._offered = []
            self._workspace.banner.dismiss(_OFFER)

    def _link_namesakes(self) -> None:
        def link(clinic: Clinic) -> Clinic:
            for keys in self._still_offered(clinic):
                clinic = link_visits(clinic, keys)
            return clinic

        self._controller.try_to_commit("Link visits as one patient's", on_clinic(link), undoable=False)

    def _add_actions(self) -> None:
        require = self._workspace.actions.require

        def selected() -> bool:
            return require(self.paths, "Select recordings in the list first.")

        def several() -> bool:
            return require(len(self.visits) > 1, "Select rows of two visits or more, with Ctrl or Shift.")

        def one_site() -> bool:
            whole = sum(len(visit.takes) for visit in self.visits) == len(self.paths) > len(self.visits)
            return selected() and require(not whole, "Select single recordings, and not a whole visit.")

        add = partial(self._workspace.actions.add, menu="Patient", group=60, enabled=selected)
        tip = "Give the selected recordings to a patient and a visit"
        add("filing.assign", "Assign to a patient…", self._ask_patient, tip=tip)
        for name, text, edit, tip in (
            ("merge", "Merge into one visit", merge_visits, "These visits are one examination"),
            ("link", "Link as one patient's visits", link_visits, "These visits are of one patient, and stay apart"),
        ):
            add(f"filing.{name}", text, partial(self._join, text, edit), tip=tip, enabled=several)
        for name, text, same in (("visit", "another visit", True), ("patient", "another patient", False)):
            tip = f"Take the selected recordings out of their visit, as {text}"
            add(f"filing.split_{name}", f"Split off as {text}", partial(self._split, text, same), tip=tip)
        add = partial(add, group=70)
        for site, name in (*SITE_NAMES.items(), (None, "Not known")):
            run = partial(self._change, f"Set the site to {name.lower()}", site=site)
            tip = "Where the selected recordings were heard"
            add(f"filing.site.{site}", name, run, tip=tip, submenu="Site", enabled=one_site)
        for posture in (*POSTURES, None):
            name, tip = posture or "not known", "How the selected recordings were heard"
            run = partial(self._change, f"Set the posture to {name}", posture=posture)
            add(f"filing.posture.{posture}", capitalised(name), run, tip=tip, submenu="Posture or manoeuvre")
        add(
            "filing.set_aside",
            "Set aside as a bad recording",
            lambda: self._controller.set_aside(
                self.paths, not self._are_set_aside(), partial(self._show, self.paths[0])
            ),
            tip="Keep the selected recordings, but count them towards nothing; or count them again",
            checked=self._are_set_aside,
        )

    def _are_set_aside(self) -> bool:
        takes = [visit.take(path) for path in self.paths if (visit := self._controller.visit_of(path))]
        return bool(takes) and all(take.set_aside for take in takes)

    def _show_menu(self, at: QPoint) -> None:
        """Only the entries that act on the selected rows: the others act on the visit in view, which may be another."""
        actions, menu = self._workspace.actions, QMenu(self._panel)
        actions.refresh()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.setToolTipsVisible(True)
        entries = actions.menu("Patient").actions()
        menu.addActions(entries[entries.index(actions["filing.assign"]) :])
        menu.popup(self._panel.view.viewport().mapToGlobal(at))

    def _change(self, description: str, **changes: object) -> None:
        paths = set(self.paths)
        self._file(description, lambda clinic: change_takes(clinic, paths, **changes))

    def _join(self, description: str, edit: Callable[[Clinic, list[VisitKey]], Clinic]) -> None:
        keys = [visit.key for visit in self.visits]
        self._file(description, lambda clinic: edit(clinic, keys))

    def _split(self, text: str, same_patient: bool) -> None:
        self._file(f"Split off {text}", partial(split_off, paths=self.paths, same_patient=same_patient))

    def _ask_patient(self) -> None:
        paths, first = self.paths, self.visits[0]
        sentence = f"Whose are these {counted(len(paths), 'recording')}?" if paths[1:] else f"Whose is {paths[0].name}?"
        form = CheckedForm(self._workspace.window, "Assign to a patient", f"{sentence} No file is renamed.", "Assign")
        patient_id = form.add_text("Patient ID", "A known ID, or a new one", first.patient.id)
        day = form.add_text("Date of the visit", "Year-month-day, if known", first.date)

        def save() -> None:
            edit = partial(assign, paths=paths, patient_id=patient_id.text(), day=day.text())
            self._controller.commit("Assign to a patient", on_clinic(edit), partial(self._show, paths[0]))

        form.attempt(save)

    def _file(self, description: str, edit: ClinicEdit) -> None:
        self._controller.file(description, edit, partial(self._show, self.paths[0]))

    def _show(self, path: Path) -> None:
        """Bring what was filed into view, where the step can be undone."""
        visit, navigator = self._controller.visit_of(path), self._workspace.navigator
        last = self._controller.history.done[-1:]
        if visit and not (last and visit.key in last[0].visits):
            navigator.show_visit(path) if navigator.in_visit_view() else navigator.show_recording(path)


def _dated_namesakes(clinic: Clinic) -> list[list[VisitKey]]:
    """Each list has the visits of one ID, all on dates of their own, that are not yet one patient's."""
    groups: dict[frozenset[VisitKey], list[VisitKey]] = {}
    for visit in clinic.visits.values():
        if visit.date and visit.takes and (others := clinic.namesakes(visit)):
            same = sorted((visit, *others), key=lambda each: each.date)
            names = {each.patient.name.casefold() for each in same} - {""}
            if same[0].date and len({each.date for each in same}) == len(same) and len(names) < 2:
                groups[frozenset(each.key for each in same)] = [each.key for each in same]
    return list(groups.values())
