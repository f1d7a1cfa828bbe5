"""Listing, scrolling and moving on in the worklist, in the real window. Run it under Xvfb to count the painting too."""

import os
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

SITES = ("AV", "PV", "TV", "MV")
RECORDING_S = 25
STEPS = 8
FRAMES = 150


def write_folder(folder, count, distinct):
    """Past ``distinct`` recordings, the rest are links to those."""
    import soundfile

    from pcgviewer.synth.heart import Heart, synthesise

    folder.mkdir()
    paths = [folder / f"{10_000 + number // 4}_{SITES[number % 4]}.wav" for number in range(count)]
    for seed, path in enumerate(paths):
        if seed < distinct:
            recording, _ = synthesise(Heart(duration_s=RECORDING_S, heart_rate_bpm=60 + seed % 60), seed)
            soundfile.write(path, recording.samples, round(recording.rate_hz))
        else:
            path.hardlink_to(paths[seed % distinct])
    return folder


def wait(condition):
    """The milliseconds until it holds."""
    from PySide6.QtWidgets import QApplication

    started = time.perf_counter()
    while not condition():
        assert time.perf_counter() - started < 600, "timed out"
        QApplication.processEvents()
        time.sleep(0.0005)
    return 1000 * (time.perf_counter() - started)


def timed(work):
    started = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - started)


def list_ms(workspace, folder, count):
    """From the request to the rows on screen."""
    panel = workspace.features["worklist"].panel

    def work():
        workspace.open_paths([folder])
        wait(lambda: len(panel.model.listing.entries) == count)
        panel.view.viewport().repaint()

    return timed(work)


def scroll_ms(view):
    """The median and the 95th percentile of a frame, on a wholly new page each time."""
    from PySide6.QtWidgets import QApplication

    def frame(number):
        view.verticalScrollBar().setValue(40 * (number + 1))
        QApplication.processEvents()

    frames = sorted(timed(lambda number=number: frame(number)) for number in range(FRAMES))
    return statistics.median(frames), frames[round(0.95 * FRAMES)]


def plain_scroll_ms(rows, size):
    from PySide6.QtCore import QStringListModel
    from PySide6.QtWidgets import QTableView

    view, model = QTableView(), QStringListModel([f"Recording {number}" for number in range(rows)])
    view.setModel(model)
    view.verticalHeader().hide()
    view.resize(size)
    view.show()
    wait(lambda: view.windowHandle().isExposed())
    frames = scroll_ms(view)
    view.close()
    return frames


def move_ms(workspace, move, answer=False):
    """The medians until the next recording is painted with its segments, and until its verdict is there too."""
    document, painted, on_screen, judged = workspace.document, [], [], []
    workspace.timeline.waveform.painted.connect(lambda: painted.append(document.review and document.path))
    for step in range(STEPS):
        wait(lambda: not workspace.tasks.busy())  # the person listens meanwhile
        if answer:  # or signing off would ask
            workspace.actions["assessment.answer.no murmur"].trigger()
            wait(lambda: not workspace.autosave.unsaved)
        left = document.path
        asked_ms = timed(lambda step=step: move(step))
        on_screen.append(asked_ms + wait(lambda left=left: painted and painted[-1] not in (None, left)))
        judged.append(on_screen[-1] + wait(lambda: document.analysis_is_current))
    return statistics.median(on_screen), statistics.median(judged)


def next_visit_ms(workspace):
    """The median from signing a visit to the next one, read and painted."""
    from PySide6.QtWidgets import QDialog

    feature, times = workspace.features["patient"], []
    workspace.navigator.show_visit(workspace.navigator.recordings.paths[40])
    page = feature.page

    def sign(left):
        workspace.actions["patient.sign"].trigger()
        if question := workspace.window.findChild(QDialog):
            question.accept()
        wait(lambda: workspace.navigator.visit_path != left and page.open_visit.draft)
        page.repaint()

    for _ in range(STEPS):
        wait(lambda: not workspace.tasks.busy())
        for path in list(page.open_visit.sites):
            page.judging.give_answer(path, "normal")
        ready_s = time.perf_counter() + 1  # the person looks meanwhile
        wait(lambda ready_s=ready_s: time.perf_counter() > ready_s)
        times.append(timed(lambda: sign(workspace.navigator.visit_path)))
    workspace.panes.show_page()
    return statistics.median(times)


def measure(home):
    from pcgviewer.gui.app import create_application
    from pcgviewer.gui.main_window import MainWindow

    small, large = write_folder(home / "3000", 3_000, 200), write_folder(home / "30000", 30_000, 4)
    application = create_application()
    window = MainWindow()
    window.resize(1400, 800)
    window.show()
    window.finish_launch()
    workspace = window.workspace
    workspace.naming.work_as("Reviewer A")
    workspace.settings.set("worklist/by_patient", False)
    worklist = workspace.features["worklist"]
    listing = worklist.listing

    walk_ms = timed(lambda: [path.stat() for path in sorted(small.iterdir())])
    print(f"3,000 listed: {list_ms(workspace, small, 3_000):.0f} ms (target 1000; list and stat alone {walk_ms:.0f})")

    wait(lambda: listing.entries[STEPS].result)  # the analysis of the list is under way
    ahead = move_ms(workspace, lambda step: workspace.actions["worklist.sign_off"].trigger(), answer=True)
    cold = move_ms(workspace, lambda step: worklist.browser.open(100 + 10 * step))
    print(f"Sign off to the next on screen: {ahead[0]:.0f} ms (target 150; not read ahead {cold[0]:.0f})")
    print(f"  and with its verdict: {ahead[1]:.0f} ms (not read ahead {cold[1]:.0f})")
    print(f"Sign a visit of four to the next on screen: {next_visit_ms(workspace):.0f} ms")

    print(f"30,000 listed: {list_ms(workspace, large, 30_000):.0f} ms")
    wait(lambda: not workspace.tasks.busy())
    filling, view = scroll_ms(worklist.panel.view), worklist.panel.view
    plain = plain_scroll_ms(view.model().rowCount(), view.size())
    print(
        f"30,000 scrolled while they fill in: median {filling[0]:.1f} ms, 95th percentile {filling[1]:.1f} "
        f"(target 16; a plain Qt table {plain[0]:.1f} and {plain[1]:.1f})"
    )
    workspace.arrangement.switch(True)
    print("  and unfolded, in Research: median {:.1f} ms, 95th percentile {:.1f}".format(*scroll_ms(view)))
    print(f"30,000 sorted by doubt: {timed(lambda: worklist.panel.sort.setCurrentText('Most doubtful')):.0f} ms")
    window.close()
    listing.analyzer.join(10)
    application.quit()


def main():
    home = Path(tempfile.mkdtemp())
    os.environ.update({f"XDG_{kind}_HOME": str(home / kind) for kind in ("CONFIG", "DATA", "CACHE")})
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    try:
        measure(home)
    finally:
        shutil.rmtree(home, ignore_errors=True)


if __name__ == "__main__":
    main()
