"""Letter case and change times. On Windows these are real, and on Linux a case-blind disk is acted out."""

import hashlib
import os
import sys
import time
from pathlib import Path

import pytest

from pcgviewer.api.arguments import as_path
from pcgviewer.cli.main import main
from pcgviewer.gui.core.review_lock import lock_review
from pcgviewer.io import file_identity
from pcgviewer.store.review_headers import read_header
from pcgviewer.store.sounds import file_stamp


@pytest.fixture
def case_blind(monkeypatch):
    def lexists(path):
        return any(name.lower() == path.name.lower() for name in map(os.path.basename, path.parent.glob("*")))

    if sys.platform == "linux":
        monkeypatch.setattr(file_identity, "CASE_BLIND", True)
        monkeypatch.setattr(os.path, "lexists", lexists)


def test_one_review_has_one_lock_however_it_is_spelt(case_blind, tmp_path):
    lock = lock_review(tmp_path / "Zo\u00eb.wav.a.review.json")
    assert lock and lock_review(tmp_path / "other.wav.a.review.json")
    assert not lock_review(tmp_path / "ZOE\u0308.WAV.a.review.json")


def test_where_case_counts_a_lock_has_the_name_that_earlier_releases_look_for(tmp_path, monkeypatch):
    monkeypatch.setattr(file_identity, "CASE_BLIND", False)
    lock = lock_review(path := tmp_path.resolve() / "A.wav.a.review.json")
    assert Path(lock.fileName()).name == hashlib.sha256(os.fsencode(path)).hexdigest()[:32]
    assert lock_review(path.with_name(path.name.lower()))


def test_a_typed_path_takes_the_spelling_on_disk_as_far_as_it_exists(case_blind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("Clinic").mkdir()
    Path("Clinic/7_MV.wav").touch()
    assert as_path("CLINIC/7_mv.WAV").parts == ("Clinic", "7_MV.wav")
    assert as_path(tmp_path / "clinic/New.csv").parts[-2:] == ("Clinic", "New.csv")
    assert as_path("../Nowhere/A").parts == ("..", "Nowhere", "A")


def test_no_spelling_lets_an_output_replace_an_input_or_another_output(case_blind, tmp_path, capsys):
    (tmp_path / "labels").mkdir()
    (tmp_path / "labels/a.tsv").write_text("0\t0.1\t1\n")
    assert main(["convert", str(tmp_path / "labels"), str(tmp_path / "LABELS")]) == 2
    assert "is among the inputs" in capsys.readouterr().err
    assert main(["report", str(tmp_path), "--visits", str(tmp_path / "a.csv"), "--marks", str(tmp_path / "A.csv")]) == 2
    assert "a file each" in capsys.readouterr().err


def rewrite_in_place(path, old, new):
    """As a tool does that keeps a file's times."""
    before = path.stat()
    time.sleep(0.05)  # a disk's clock is coarse
    with path.open("r+b") as file:
        file.write(path.read_bytes().replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_a_file_that_is_rewritten_with_its_size_and_time_is_read_again(tmp_path):
    review = b'{"format_version": 1,\n "reviewer": "Reviewer A", "audio_sha256": "%s"}' % (b"0" * 64)
    (path := tmp_path / "a").write_bytes(review.ljust(20_000))
    os.utime(path, (1e9, 1e9))
    stamp = file_stamp(path)
    assert read_header(path).reviewer == "Reviewer A" and file_stamp(path) == stamp
    rewrite_in_place(path, b"Reviewer A", b"Reviewer B")
    assert read_header(path).reviewer == "Reviewer B"
    assert file_stamp(path) != stamp
