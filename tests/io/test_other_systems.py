"""What Windows and macOS do differently, acted out here."""

import re
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

from pcgviewer.errors import PcgError
from pcgviewer.io import atomic
from pcgviewer.io.signals import audio_stream
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.store.work_store import WorkStore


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
        atomic.write_atomically(tmp_path / "a", b"new", spare=False)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [content]


def test_what_cannot_replace_a_held_file_is_kept_and_never_over_another_spare(tmp_path, hold):
    hold(path := tmp_path / "a.pdf")
    for content, name in ((b"1", "a (new).pdf"), (b"2", "a (new 2).pdf")):
        with pytest.raises(atomic.WriteError, match=f"open in another program.*{re.escape(name)}. Close a.pdf"):
            atomic.write_atomically(path, content)
    with pytest.raises(atomic.WriteError, match="try again"):
        atomic.write_atomically(path, b"3", spare=False)
    found = {each.name: each.read_text() for each in tmp_path.iterdir()}
    assert found == {"a.pdf": "old", "a (new).pdf": "1", "a (new 2).pdf": "2"}


def test_held_work_goes_to_the_data_folder_and_leaves_no_spare(tmp_path, hold):
    (tmp_path / "clinic").mkdir()
    store = WorkStore(tmp_path / "clinic/a.json", tmp_path / "data/a.json", Path.read_bytes, lambda work, _: work)
    store.save(b"{}")
    hold(store.beside)
    assert "open in another program" in str(store.save(b"{ }"))
    assert store.fallback.read_bytes() == b"{ }" and list(store.beside.parent.iterdir()) == [store.beside]


def test_an_empty_folder_that_a_terminal_is_in_is_filled(tmp_path, monkeypatch):
    (tmp_path / "set").mkdir()
    monkeypatch.chdir(tmp_path / "set")
    with atomic.new_folder(Path()) as draft:
        (draft / "labels.csv").write_text("new")
    assert list(tmp_path.rglob("*")) == [tmp_path / "set", tmp_path / "set/labels.csv"]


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
