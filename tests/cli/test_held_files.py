"""On Windows, a file that Excel or a PDF reader has open cannot be replaced."""

import csv
import shutil

import pytest

from pcgviewer.cli.main import main
from pcgviewer.export import batch
from pcgviewer.io.result_tables import is_result_table
from pcgviewer.io.signals.demo import write_demo


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    return write_demo(tmp_path_factory.mktemp("demo"))[0]


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("analyze {0}/in --out {0}", "summary.csv"),
        ("analyze {0}/in --out {0}", "patients.csv"),
        ("analyze {0}/in --out {0}", "a.tsv"),
        ("analyze {0}/in --out {0} --cycles", "cycles.csv"),
        ("report {0}/in --text {0}/a.txt --visits {0}/visits.csv", "visits.csv"),
        ("report {0}/in --out {0}/a.pdf", "a.pdf"),
        ("agreement {0}/in --out {0}/agreement.csv", "agreement.csv"),
        ("train voting {0}/in --out {0}/a.pcgmodel", "a.pcgmodel"),
        ("evaluate {0}/in {0}/in --draw {0}/a.png", "a.png"),
    ],
)
def test_a_command_says_what_to_close_before_it_works(recording, tmp_path, hold, capsys, command, name):
    (tmp_path / "in").mkdir()
    shutil.copy(recording, tmp_path / "in" / "a.wav")
    hold(tmp_path / name)
    assert main([word.format(tmp_path) for word in command.split()]) == 1
    assert f"Close {name} there, and try again." in capsys.readouterr().err
    assert {path.name for path in tmp_path.iterdir()} == {"in", name}


def test_tables_that_are_opened_during_the_work_cost_no_result(recording, tmp_path, hold, capsys, monkeypatch):
    def analyze_each(*arguments, real=batch.analyze_each):
        hold(tmp_path / "summary.csv")
        hold(tmp_path / "cycles.csv")
        return real(*arguments)

    monkeypatch.setattr(batch, "analyze_each", analyze_each)
    assert main(["analyze", str(recording), "--out", str(tmp_path), "--cycles", "--findings"]) == 1

    said = capsys.readouterr().err
    for stem in ("summary", "cycles"):
        assert f"such as Excel. The new content is kept beside it, as {stem} (new).csv. Close {stem}.csv" in said
        assert (tmp_path / f"{stem}.csv").read_text() == "old"
        with (tmp_path / f"{stem} (new).csv").open(encoding="utf-8-sig") as table:
            assert next(csv.DictReader(table))["record"] == recording.stem
    tables = list(tmp_path.glob("*.csv"))
    assert len(tables) == 6 and all(map(is_result_table, tables))
