"""The time of a frame while panning, zooming and dragging in a 10-minute recording; of an edit; and of opening."""

import statistics
import time

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.benchmarks.window_rig import private_folder, show_window, wait, write_heart

TARGET_MS = 16
FRAMES = 80


def median_ms(change, painted):
    """From a change until it is on the display. ``painted`` counts repaints, to prove that each frame had one."""
    times_ms = []
    for frame in range(FRAMES):
        count, began = len(painted), time.perf_counter()
        change(frame)
        while len(painted) == count:
            QApplication.processEvents()
        QApplication.sync()
        times_ms.append(1000 * (time.perf_counter() - began))
    return statistics.median(times_ms)


def panning_and_zooming(set_range, painted):
    figures = {}
    for width_s in (6, 60, 500):
        figures[f"panning {width_s} s"] = median_ms(
            lambda frame, width_s=width_s: set_range(1 + frame * 0.3, 1 + frame * 0.3 + width_s), painted
        )
    widths_s = np.geomspace(1, 600, FRAMES)
    figures["zooming, 1 to 600 s"] = median_ms(lambda frame: set_range(0, widths_s[frame]), painted)
    return figures


def ours(window):
    timeline, document, painted = window.workspace.timeline, window.workspace.document, []
    lane, axis = timeline.waveform, timeline.axis
    lane.painted.connect(lambda: painted.append(1))
    figures = panning_and_zooming(axis.set_range, painted)

    axis.set_range(300, 306)
    before = document.segmentation
    grip = lane.position(next(cycle.start_s for cycle in before.cycles if cycle.start_s > 302), lane.low).toPoint()
    QTest.mousePress(lane, Qt.MouseButton.LeftButton, pos=grip)
    figures["dragging a boundary"] = median_ms(
        lambda frame: QTest.mouseMove(lane, grip - QPoint(5 + frame % 30, 0)), painted
    )
    QTest.mouseRelease(lane, Qt.MouseButton.LeftButton, pos=grip - QPoint(20, 0))
    assert document.segmentation != before
    return figures


def tuned_pyqtgraph(recording, segmentation, size):
    from tests.benchmarks.pyqtgraph_timeline import PyqtgraphTimeline

    timeline = PyqtgraphTimeline(recording, segmentation)
    timeline.resize(size)
    timeline.show()
    wait(lambda: timeline.painted)
    return panning_and_zooming(timeline.set_range, timeline.painted)


def edit_ms(workspace):
    """From a nudge until it is drawn, and until the verdict has followed."""
    drawn_ms, judged_ms = [], []
    for _ in range(9):
        wait(lambda: not workspace.tasks.busy() and not workspace.autosave.unsaved)
        began = time.perf_counter()
        workspace.actions["segments.nudge_1_later"].trigger()
        assert not workspace.document.analysis_is_current
        QApplication.processEvents()
        drawn_ms.append(1000 * (time.perf_counter() - began))
        wait(lambda: workspace.document.analysis_is_current)
        judged_ms.append(1000 * (time.perf_counter() - began))
    return statistics.median(drawn_ms), statistics.median(judged_ms)


def opening_ms(workspace, paths):
    """From asking for a recording that was not read ahead until its waveform is drawn, and until its verdict is."""
    document, painted, drawn_ms, judged_ms = workspace.document, [], [], []
    workspace.timeline.waveform.painted.connect(lambda: painted.append(document.path))
    for path in paths:
        wait(lambda: not workspace.tasks.busy())
        began = time.perf_counter()
        workspace.navigator.show_recording(path)
        wait(lambda path=path: path in painted)
        drawn_ms.append(1000 * (time.perf_counter() - began))
        wait(lambda: document.analysis)
        judged_ms.append(1000 * (time.perf_counter() - began))
    return statistics.median(drawn_ms), statistics.median(judged_ms)


def main():
    with private_folder() as folder:
        window = show_window()
        workspace = window.workspace
        workspace.navigator.show_recording(write_heart(folder / "long.wav", 600))
        wait(lambda: workspace.document.analysis and not workspace.tasks.busy())
        recording, segmentation = workspace.document.recording, workspace.document.segmentation
        figures, size = ours(window), workspace.timeline.size()
        drawn_ms, judged_ms = edit_ms(workspace)
        opened_ms = opening_ms(workspace, [write_heart(folder / f"{seed}.wav", 20, seed) for seed in range(7)])
        window.close()
        baseline = tuned_pyqtgraph(recording, segmentation, size)
    print(f"10 minutes, {len(segmentation)} segments, plots of {size.width()}x{size.height()}. Median frame:")
    for name, time_ms in figures.items():
        beside = f"; three tuned pyqtgraph plots, {baseline[name]:.1f} ms" if name in baseline else ""
        print(f"  {name}: {time_ms:.1f} ms (target {TARGET_MS}{beside})")
    print(f"An edit is drawn in {drawn_ms:.0f} ms, and its verdict follows in {judged_ms:.0f} ms.")
    print("A 20 s recording is drawn {:.0f} ms after it is asked for, and its verdict at {:.0f} ms.".format(*opened_ms))


if __name__ == "__main__":
    main()
