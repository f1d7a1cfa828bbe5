"""What Windows and macOS do differently, acted out here."""

from contextlib import ExitStack
from pathlib import Path

import pytest

from pcgviewer.io import atomic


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
