"""From Ctrl+Q to the end of the process, in the middle of each kind of work, against an idle window.

A comment is typed just before each. It must be on disk afterwards, with no half-written file beside it.
"""

import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import soundfile

from tests.benchmarks.window_rig import private_folder, wait, write_heart

TARGET_S = 1.0
FOLDER_SIZE = 60
COMMENT = "typed just before quitting"


def reading(workspace, folder):
    workspace.navigator.show_recording(folder / "hour-44k.wav")
    return lambda: workspace.tasks.share("open") > 0.05


def analysing(workspace, folder):
    workspace.navigator.show_recording(folder / "hour-4k.wav")
    return lambda: workspace.tasks.share("segment") > 0


def folder_analysis(workspace, folder):
    workspace.open_paths([folder / "clinic"])
    listing = workspace.features["worklist"].listing
    return lambda: listing.busy and sum(bool(entry.result) for entry in listing.entries) > 2


def exporting(workspace, folder, work):
    from pcgviewer.gui.core.exports import run_export

    out = folder / "out"
    run_export(workspace, out, lambda progress: work(out, progress))
    return lambda: workspace.tasks.share(f"export {out}") > 0.03


def table(workspace, folder):
    from pcgviewer.export.measurements import write_measurements
    from pcgviewer.gui.core.export_scope import case_reader

    reader = case_reader(workspace, paths := sorted((folder / "clinic").glob("*.wav")))
    return exporting(
        workspace,
        folder,
        lambda out, progress: write_measurements(paths, reader().read, out, by_cycle=True, progress=progress),
    )


def report(workspace, folder):
    from pcgviewer.export.issued import issue_letters
    from pcgviewer.gui.core.export_scope import case_reader
    from pcgviewer.gui.report.pages import write_report

    reader = case_reader(workspace, paths := sorted((folder / "clinic").glob("*.wav")))
    return exporting(
        workspace,
        folder,
        lambda out, progress: write_report(issue_letters(reader(), paths, progress, print), out, "A4"),
    )


def playing(workspace, folder):
    workspace.actions["listen.play"].trigger()
    return lambda: workspace.features["listen"].playback.player.position_s > 0.5


def recording(workspace, folder):
    listen = workspace.features["listen"]
    listen.preferences.choose_folder(folder / "takes")
    workspace.actions["listen.live"].trigger()
    wait(workspace.actions["listen.record"].isEnabled)
    workspace.actions["listen.record"].trigger()
    session = listen.live.session
    return lambda: session.stethoscope.captured_s > session.take_began_s + 1


WORK = {
    "idle": lambda workspace, folder: lambda: True,
    "reading an hour": reading,
    "analysing an hour": analysing,
    "analysing a folder": folder_analysis,
    "exporting a table": table,
    "writing a report": report,
    "playing": playing,
    "recording": recording,
}
NEEDS_SOUND = ("playing", "recording")


def quit_during(name, folder):
    """Runs as the program, and prints the time of the keystroke."""
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from pcgviewer.gui import app

    def act(workspace):
        wait(lambda: workspace.document.analysis and not workspace.tasks.busy())
        workspace.features["assessment"].panel.comment.textEdited.emit(name)
        wait(WORK[name](workspace, folder))
        if workspace.editing():
            workspace.features["assessment"].panel.comment.textEdited.emit(f"{name}, {COMMENT}")
        print(time.time(), workspace.document.review.assessment.comment if workspace.editing() else name, flush=True)
        workspace.actions["file.quit"].trigger()
        if workspace.window.isVisible():  # it offers to finish the export first
            workspace.actions["file.quit"].trigger()

    def launch(window, *arguments, launch=app.Launch):
        window.workspace.ready.connect(
            lambda: QTimer.singleShot(0, QApplication.instance(), lambda: act(window.workspace))
        )
        return launch(window, *arguments)

    app.Launch = launch
    sys.exit(app.run_window([folder / "clinic" / "0_MV.wav"], demo=False, screenshot=None))


def seconds_to_quit(name, folder):
    from pcgviewer.store.review_file import read_review
    from tests.gui.saved_reviews import find_reviews

    # The output ends only when every process that the window started has ended too.
    command = [sys.executable, "-m", __spec__.name, "--child", name, folder]
    said = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    ended_s = time.time()
    pressed_s, comment = said.strip().split(" ", 1)
    assert read_review(*find_reviews(folder / "clinic" / "0_MV.wav")).assessment.comment == comment
    assert not list(folder.rglob("*.part*")) and not (folder / "out").exists()
    if name == "recording":
        assert soundfile.info(*(folder / "takes").glob("*.wav")).duration > 0.9
    return ended_s - float(pressed_s)


def main(names):
    from tests.sound_server import running
    from tests.virtual_stethoscope import missing

    with private_folder() as folder, ExitStack() as stack:
        if not missing():
            stack.enter_context(running(folder))
        else:
            print(f"The virtual stethoscope needs {missing()}, so playing and recording are left out.")
            names = [name for name in names if name not in NEEDS_SOUND]
        (folder / "clinic").mkdir()
        sound, rate_hz = soundfile.read(write_heart(folder / "source.wav", 30))
        for number in range(FOLDER_SIZE):  # each differs, or the cache would know them all after the first
            soundfile.write(folder / "clinic" / f"{number}_MV.wav", sound[number:], rate_hz)
        write_heart(folder / "hour-4k.wav", 3600)
        write_heart(folder / "hour-44k.wav", 3600, rate_hz=44_100)
        idle_s = seconds_to_quit("idle", folder)
        print(f"From Ctrl+Q until every process has ended, with the review saved (target {TARGET_S:g} s):")
        print(f"  baseline, idle: {idle_s:.2f} s", flush=True)
        for name in names:
            took_s = seconds_to_quit(name, folder)
            print(f"  {name}: {took_s:.2f} s ({took_s / idle_s:.1f} times the baseline)", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--child"]:
        quit_during(sys.argv[2], Path(sys.argv[3]))
    main(sys.argv[1:] or list(WORK)[1:])
