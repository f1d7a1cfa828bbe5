import os
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from PySide6.QtGui import QImage

from pcgviewer.cli.main import main
from pcgviewer.gui.display_check import missing_library_advice
from pcgviewer.synth.heart import Heart, synthesise


def view(*words, **variables):
    environment = {name: value for name, value in os.environ.items() if name not in ("QT_QPA_PLATFORM", "DISPLAY")}
    environment |= {"WAYLAND_DISPLAY": "", **variables}
    command = [sys.executable, "-m", "pcgviewer", *map(str, words)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=200)


def test_a_screenshot_of_the_demo_needs_no_display_and_shows_segments(tmp_path):
    result = view("--demo", "--screenshot", tmp_path / "demo.png", PCGVIEWER_DEBUG="1")
    assert result.returncode == 0 and "Traceback" not in result.stderr
    image = QImage(str(tmp_path / "demo.png")).convertToFormat(QImage.Format.Format_RGB32)
    pixels = np.frombuffer(image.constBits(), dtype=np.uint32)
    assert (pixels == 0xFF0072B2).sum() > 500 and (pixels == 0xFFE69F00).sum() > 500


def test_a_screenshot_of_a_missing_file_fails_and_says_why(tmp_path):
    result = view(tmp_path / "absent.wav", "--screenshot", tmp_path / "shot.png")
    assert result.returncode == 1 and "absent.wav" in result.stderr and "Traceback" not in result.stderr


def test_a_screenshot_must_be_a_png(capsys):
    assert main(["--screenshot", "shot.wav"]) == 2
    assert ".png" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform != "linux", reason="only X11 can lack a display")
def test_no_display_is_a_message_and_not_an_abort():
    result = view()
    assert result.returncode == 1 and "no display" in result.stderr


@pytest.mark.parametrize(
    ("library", "package"),
    [
        ("libxcb-cursor.so.0", "libxcb-cursor0"),
        ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
        ("libEGL.so.1", "libegl1"),
    ],
)
def test_a_missing_library_is_named_by_its_package(library, package):
    assert missing_library_advice(f"{library}: cannot open shared object file").endswith(f"apt install {package}")


def test_proposals_take_the_place_of_our_segments(tmp_path):
    (tmp_path / "audio").mkdir()
    recording = synthesise(Heart(duration_s=5.0), 0)[0]
    soundfile.write(tmp_path / "audio/a.wav", recording.samples, round(recording.rate_hz))
    (tmp_path / "a.tsv").write_text("1.0\t1.3\t1\n2.0\t2.3\t1\n")
    result = view(tmp_path / "audio", "--proposals", tmp_path, "--screenshot", tmp_path / "shot.png")
    assert result.returncode == 0
    image = QImage(str(tmp_path / "shot.png")).convertToFormat(QImage.Format.Format_RGB32)
    pixels = np.frombuffer(image.constBits(), dtype=np.uint32)
    assert (pixels == 0xFF0072B2).sum() > 500 > (pixels == 0xFFE69F00).sum()  # their S1s, and none of our S2s


def test_a_missing_folder_of_proposals_is_named_before_the_window_opens(tmp_path, capsys):
    assert main([str(tmp_path), "--proposals", str(tmp_path / "absent")]) == 1
    assert "no folder or label file" in capsys.readouterr().err
