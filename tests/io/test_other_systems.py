"""What Windows and macOS do differently, acted out here."""

import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

from pcgviewer.errors import PcgError
from pcgviewer.io import atomic
from pcgviewer.io.signals import audio_stream
from pcgviewer.io.signals.audio_file import read_recording


@pytest.mark.parametrize(("refusals", "content"), [(2, b"new"), (3, b"old")])
def test_a_rename_waits_briefly_for_a_virus_scanner(tmp_path, monkeypatch, refusals, content):
    held, replace = iter(range(refusals)), Path.replace

    def replace_unless_held(draft, path):
        if next(held, None) is not None:
            raise PermissionError(13, "The process cannot access the file because it is being used by another process")
        return replace(draft, path)

    monkeypatch.setattr(atomic, "RETRY_AFTER_S", (0, 0))
    monkeypatch.setattr(Path, "replace", replace_unless_held)
    (tmp_path / "a").write_bytes(b"old")
    with pytest.raises(atomic.WriteError, match="another process") if content == b"old" else ExitStack():
        atomic.write_atomically(tmp_path / "a", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [content]


def test_ffmpeg_is_found_off_the_path_as_from_finder_and_opens_no_console(tmp_path, monkeypatch):
    homebrew, calls = tmp_path / "homebrew", []
    homebrew.mkdir()
    for name in ("ffmpeg", "ffmpeg.exe"):
        (homebrew / name).touch(0o755)
    (tmp_path / "a.m4a").write_bytes(b"\0\0\0\x18ftypM4A " + bytes(200))

    def run(command, **options):
        calls.append((Path(command[0]).parent, options["creationflags"]))
        raise subprocess.CalledProcessError(1, command)

    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(audio_stream, "find_spec", lambda name: None)
    monkeypatch.setattr(audio_stream, "PACKAGE_MANAGER_FOLDERS", (str(homebrew),))
    monkeypatch.setattr(subprocess, "CREATE_NO_WINDOW", 0x08000000, raising=False)
    monkeypatch.setattr(subprocess, "run", run)
    with pytest.raises(PcgError, match="FFmpeg cannot decode"):
        read_recording(tmp_path / "a.m4a")
    assert calls == [(homebrew, 0x08000000)]
