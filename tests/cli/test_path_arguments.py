"""Wildcards, which Windows' shells pass on as they were typed."""

import argparse
import sys
from importlib import import_module
from pathlib import Path

import pytest

from pcgviewer.cli import path_arguments
from pcgviewer.cli.main import COMMANDS, main

NAMES = ("b.wav", "a.wav", "a[1].wav", "a1.wav", "._a.wav", "a.tsv", "set [2]/c.wav", "set 2/d.wav")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    if sys.platform != "win32":
        monkeypatch.setattr(path_arguments, "EXPANDS_WILDCARDS", True)
    monkeypatch.chdir(tmp_path)
    for path in map(Path, NAMES):
        path.parent.mkdir(exist_ok=True)
        path.write_text("0\t0.1\t1\n0.1\t0.3\t2\n")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("*.wav", ["a.wav", "a1.wav", "a[1].wav", "b.wav"]),
        ("?.wav", ["a.wav", "b.wav"]),
        ("a[1].wav", ["a[1].wav"]),
        ("b[1].wav", ["b[1].wav"]),
        ("set [2]/*", ["set [2]/c.wav"]),
        ("set*/*.wav", ["set 2/d.wav", "set [2]/c.wav"]),
    ],
)
def test_a_pattern_stands_for_its_matches_and_brackets_for_themselves(tmp_path, typed, meant):
    for start in (Path(), tmp_path):
        arguments = argparse.Namespace(paths=[start / typed])
        path_arguments.settle_paths(arguments)
        assert arguments.paths == [start / name for name in meant]


def test_a_command_gets_the_match():
    assert main(["convert", "*.tsv", "out.txt"]) == 0
    assert "S1" in Path("out.txt").read_text()


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("analyze a.wav *.flac --out results", 1, "No file or folder matches *.flac."),
        ("*.flac", 1, "No file or folder matches *.flac."),
        ("agreement set* --out a.csv", 2, "set* matches 2 names"),
        ("convert b.wav *.tsv", 2, "*.tsv is to be written"),
    ],
)
def test_a_pattern_that_cannot_be_meant_is_refused(capsys, words, status, cause):
    assert main(words.split()) == status
    assert cause in capsys.readouterr().err


def test_every_path_of_every_command_is_expanded_unless_it_is_written():
    names = set()
    for command in (*COMMANDS, "view"):
        import_module(f"pcgviewer.cli.{command}").add_arguments(parser := argparse.ArgumentParser())
        names |= {action.dest for action in parser._actions if action.type is Path}
    written = {"out", "html", "text", "each", "visits", "marks", "key", "draw", "screenshot"}
    assert names - written == set(path_arguments.INPUTS)
