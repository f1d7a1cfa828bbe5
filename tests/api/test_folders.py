import csv
import multiprocessing
import os
import shutil
import subprocess
import sys

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import pcgviewer
from pcgviewer.cli.main import main


@pytest.fixture
def clinic(murmur_file, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    (tmp_path / "clinic/later").mkdir(parents=True)
    for name in ("1_MV.wav", "later/1_MV.wav"):
        shutil.copy(murmur_file, tmp_path / "clinic" / name)
    (tmp_path / "clinic/2_AV.wav").touch()
    return tmp_path / "clinic"


def rows_of(table):
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def test_the_results_are_the_commands_and_a_bad_file_keeps_its_place(clinic, result, tmp_path):
    assert main(["analyze", str(clinic), "--cycles", "--findings", "--out", str(tmp_path)]) == 1
    with pytest.warns(UserWarning, match="2_AV.wav is empty") as caught:
        results = [*pcgviewer.analyze_folder(clinic, jobs=2)]
    assert caught[0].filename == __file__
    assert [(each.summary()["record"], bool(each.error)) for each in results] == [
        ("1_MV", False),
        ("2_AV", True),
        ("1_MV~2", False),
    ]
    for name, rows in {
        "summary": [each.summary() for each in results],
        "cycles": [row for each in results for row in rows_of(each.cycle_table())],
        "findings": [row for each in results for row in rows_of(each.finding_table())],
    }.items():
        written = list(csv.DictReader((tmp_path / f"{name}.csv").read_text().splitlines()))
        assert written and written == [{k: "" if v is None else str(v) for k, v in row.items()} for row in rows]
    good, bad, _ = results
    assert good.frame_table()["murmur"] == pytest.approx(result.frame_table()["murmur"], abs=1e-4)
    assert list(bad.frame_table()) == list(good.frame_table()) and not rows_of(bad.frame_table())
    assert (bad.recording.path.name, bad.verdict.murmur, len(bad.segmentation)) == ("2_AV.wav", None, 0)
    with pytest.raises(pcgviewer.PcgError, match="is empty"):
        pcgviewer.save_figure(bad, tmp_path / "a.png")


def test_a_file_is_read_only_when_asked_for_and_the_loop_keeps_its_threads(clinic, murmur_file):
    with threadpool_limits(2):
        before = {each["filepath"]: each["num_threads"] for each in threadpool_info()}
        results = pcgviewer.analyze_folder(clinic)
        next(results)
        assert before.items() <= {each["filepath"]: each["num_threads"] for each in threadpool_info()}.items()
    shutil.copy(murmur_file, clinic / "2_AV.wav")
    assert next(results).verdict.murmur == "present"


def test_leaving_the_loop_ends_the_workers(clinic):
    others = set(multiprocessing.active_children())
    for _ in pcgviewer.analyze_folder(clinic, jobs=2):
        workers = set(multiprocessing.active_children()) - others
        break
    assert [worker.is_alive() for worker in workers] == [False, False]


def test_a_script_with_no_guard_runs_once_and_may_end_in_mid_folder(clinic, tmp_path):
    (tmp_path / "script.py").write_text(
        "import os, sys, pcgviewer\n"
        "os.cpu_count = lambda: 2\n"
        "print('started')\n"
        "results = pcgviewer.analyze_folder('clinic', jobs=2)\n"
        "print(next(results).verdict.murmur, sys.modules['__main__'].results is results)\n"
        "assert not {'PySide6', 'pandas', 'matplotlib'} & set(sys.modules)\n"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr, done.returncode) == ("started\npresent True\n", "", 0)


def test_a_folder_with_no_recording_says_what_it_passed_over(tmp_path):
    (tmp_path / "letter.docx").touch()
    with pytest.warns(UserWarning, match="letter.docx"), pytest.raises(pcgviewer.PcgError, match="no recordings"):
        pcgviewer.analyze_folder(tmp_path)
