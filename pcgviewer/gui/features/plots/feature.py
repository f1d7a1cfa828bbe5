"""Fills the lanes, and offers the View menu."""

from collections.abc import Callable
from functools import partial

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing import bands
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.theme import THEMES
from pcgviewer.gui.features.plots.cycles import CycleStrip
from pcgviewer.gui.features.plots.envelopes import TITLES, Envelopes
from pcgviewer.gui.features.plots.evidence import Evidence
from pcgviewer.gui.features.plots.readout import Readout
from pcgviewer.gui.features.plots.spectrogram import SpectrogramPlot
from pcgviewer.gui.features.plots.waveform import Waveform
from pcgviewer.gui.widgets.lane import Layer
from pcgviewer.model.segmentation import Segmentation

ZOOM_STEP = 1.6


class Plots:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.waveform = Waveform(workspace)
        self.envelopes = Envelopes(workspace)
        self.spectrogram = SpectrogramPlot(workspace)
        self.cycles = CycleStrip(workspace)
        self.evidence = Evidence(workspace)
        self.readout = Readout(workspace)
        timeline = workspace.timeline
        timeline.segments.add_layer(self._segments(bands.draw_strip), 10)
        timeline.overview.add_layer(self._segments(bands.draw_person_bar), 40)
        timeline.waveform.add_layer(self._segments(partial(bands.draw_boundaries, handles=True)), 30)
        for lane in (timeline.waveform, timeline.envelopes, self.evidence.lane):
            lane.add_layer(self._segments(bands.draw_tint), 10)
        for lane in (timeline.envelopes, timeline.spectrogram):
            lane.add_layer(self._segments(bands.draw_boundaries), 30)
        self._add_zoom_actions()
        self._add_switches()
        self._add_arrangements()
        workspace.arrangement.only_in_research(self._share_height)

    def _segments(self, draw: Callable[[Canvas, Segmentation], None]) -> Layer:
        def layer(canvas: Canvas) -> None:
            if (segmentation := self._workspace.document.segmentation) is not None:
                draw(canvas, segmentation)

        return layer

    def _share_height(self, research: bool) -> None:
        timeline = self._workspace.timeline
        lanes = (timeline.waveform, timeline.envelopes, timeline.spectrogram)
        for lane, stretch in zip(lanes, (5, 2, 3) if research else (10, 1, 3), strict=True):
            timeline.set_stretch(lane, stretch)

    def _add_arrangements(self) -> None:
        arrangement, add = self._workspace.arrangement, partial(self._workspace.actions.add, menu="View", group=5)
        for name, research, tip in (
            ("Clinical", False, "The signal and the findings, with no method's name"),
            ("Research", True, "Adds the choice of methods, the tables by cycle, the papers' workings and training"),
        ):
            add(
                f"view.{name.lower()}",
                name,
                partial(arrangement.switch, research),
                tip=tip,
                keys="F8" if research else "F7",
                one_of="arrangement",
                checked=partial(lambda research: arrangement.research == research, research),
            )
        arrangement.only_in_research(self._workspace.actions.menu("View", "Envelopes").menuAction().setVisible)

    def _zoom(self, factor: float) -> None:
        axis, cursor_s = self._workspace.timeline.axis, self._workspace.document.cursor_s
        axis.zoom(factor, cursor_s if axis.start_s < cursor_s <= axis.end_s else (axis.start_s + axis.end_s) / 2)

    def _zoom_to_selection(self) -> None:
        if selection := self._workspace.document.selection:
            margin_s = 0.15 * (selection.end_s - selection.start_s)
            self._workspace.timeline.axis.set_range(selection.start_s - margin_s, selection.end_s + margin_s)

    def _add_zoom_actions(self) -> None:
        workspace, axis = self._workspace, self._workspace.timeline.axis
        add = partial(workspace.actions.add, menu="View", group=10, enabled=workspace.viewing)
        add("view.zoom_in", "Zoom in", partial(self._zoom, ZOOM_STEP), tip="Show less time", keys=("+", "="))
        add("view.zoom_out", "Zoom out", partial(self._zoom, 1 / ZOOM_STEP), tip="Show more time", keys="-")
        add(
            "view.zoom_selection",
            "Zoom to the selection",
            self._zoom_to_selection,
            tip="Fill the plots with the selection",
            keys="Z",
            enabled=lambda: workspace.viewing() and workspace.document.selection is not None,
            why_not="Select a span first.",
        )
        add(
            "view.all",
            "Show all",
            lambda: axis.set_range(0, axis.duration_s),
            tip="Show the whole recording",
            keys="Ctrl+0",
        )
        add(
            "view.taller",
            "Taller waveform",
            partial(self.waveform.magnify, 1),
            tip="Magnify quiet sounds",
            keys="Shift+Up",
        )
        add(
            "view.flatter",
            "Flatter waveform",
            partial(self.waveform.magnify, -1),
            tip="Make room for loud sounds",
            keys="Shift+Down",
        )

    def _add_switches(self) -> None:
        workspace = self._workspace
        add = partial(workspace.actions.add, menu="View", group=20)
        for name, title in TITLES.items():
            add(
                f"view.{name}",
                title,
                partial(self.envelopes.toggle, name),
                tip=f"Show or hide the {title} envelope",
                submenu="Envelopes",
                checked=partial(lambda name: name in self.envelopes.shown, name),
            )
        add(
            "view.tabs",
            "Details below the plots",
            workspace.panes.toggle_tabs,
            tip="Show the average beat and the tables, or give their room to the plots",
            keys="F9",
            checked=lambda: not workspace.panes.tabs.isHidden(),
        )
        for name in THEMES:
            add(
                f"view.theme_{name}",
                name.capitalize(),
                partial(workspace.theme.choose, name),
                tip=f"Use the {name} theme",
                submenu="Theme",
                group=90,
                one_of="theme",
                checked=partial(lambda name: workspace.theme.choice == name, name),
            )


def install(workspace: Workspace) -> Plots:
    return Plots(workspace)
