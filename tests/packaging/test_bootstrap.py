import importlib.util
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

spec = importlib.util.spec_from_file_location("bootstrap", Path(__file__).parents[2] / "packaging/bootstrap.py")
bootstrap = importlib.util.module_from_spec(spec)
spec.loader.exec_module(bootstrap)


@pytest.mark.parametrize("words", [[], ["--screenshot", "a.png"], ["--screenshot=a.png"]])
def test_opens_the_demo_where_nothing_else_is_asked_for(words):
    assert bootstrap.with_demo(words) == ["--demo", *words]


@pytest.mark.parametrize("words", [["a.wav"], ["--screenshot=a.png", "a.wav"], ["devices"], ["--version"]])
def test_passes_other_arguments_on(words):
    assert bootstrap.with_demo(words) == words


def test_prints_the_exact_command_where_it_may_not_install(monkeypatch, capsys):
    def run(command, **options):
        assert "apt-get" not in command
        listed = "installed libglib2.0-0t64 libglib2.0-0 (= 2.8)\nconfig-files xvfb \n"
        return subprocess.CompletedProcess(command, command[0] == "sudo", listed)

    monkeypatch.setattr(bootstrap.subprocess, "run", run)
    monkeypatch.setattr(bootstrap.shutil, "which", lambda name: name)
    monkeypatch.setattr(bootstrap.os, "geteuid", lambda: 1000, raising=False)
    bootstrap.install_system_packages(["libglib2.0-0", "xvfb"])
    assert "sudo apt-get install -y --no-install-recommends xvfb\n" in capsys.readouterr().err


def test_an_environment_that_is_up_to_date_is_not_built_again_on_windows(tmp_path, monkeypatch):
    def step(purpose, command):
        steps.append(purpose)
        (tmp_path / ".venv/Scripts").mkdir(parents=True, exist_ok=True)
        (tmp_path / ".venv/Scripts/python.exe").touch()

    steps, script = [], tmp_path / "packaging" / "bootstrap.py"
    (tmp_path / "pyproject.toml").touch()
    monkeypatch.setitem(sys.modules, "os", SimpleNamespace(name="nt", fsencode=os.fsencode))
    windows = {"__file__": str(script), "__name__": "bootstrap"}
    exec(Path(bootstrap.__file__).read_text(encoding="utf-8"), windows)
    monkeypatch.undo()
    windows["run_step"] = step
    for _ in range(2):
        windows["prepare_environment"](["test"])
    assert steps == ["create the environment", "install the project"]
