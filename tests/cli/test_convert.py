import shutil

import edfio
import pytest

from pcgviewer.cli.main import main


def convert(*words):
    return main(["convert", *map(str, words)])


def test_a_chain_through_every_text_format_changes_nothing(data, tmp_path, capsys):
    source = clean = data / "formats/labels/clean.tsv"
    for name in ("a.txt", "b.TextGrid", "c.CSV", "d.tsv"):
        assert convert(source, tmp_path / name) == 0
        source = tmp_path / name
    assert source.read_text() == clean.read_text()
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(("name", "line", "rows"), [("50150_MV.tsv", "line 119", 219), ("50782_MV_1.tsv", "line 1", 0)])
def test_faulty_rows_are_a_warning(data, tmp_path, capsys, name, line, rows):
    assert convert(data / "formats/as_published" / name, tmp_path / "x.tsv") == 0
    assert line in capsys.readouterr().err
    assert len((tmp_path / "x.tsv").read_text().splitlines()) == rows


def test_a_question_names_the_option_that_answers_it(tmp_path, capsys):
    source, out = tmp_path / "x.csv", tmp_path / "x.tsv"
    source.write_text("1000,1250,lub\n1750,2000,dub\n")
    words = ["--word", "lub=S1", "--word", "dub=s2"]
    for given, option in (([], "--word"), (words, "--unit"), ([*words, "--unit", "samples"], "--rate")):
        assert convert(source, out, *given) == 1
        assert option in capsys.readouterr().err and not out.exists()
    assert convert(source, out, *words, "--unit", "samples", "--rate", "2000") == 0
    assert out.read_text() == "0.500000\t0.625000\t1\n0.625000\t0.875000\t0\n0.875000\t1.000000\t3\n"


def test_a_format_with_sound_takes_the_recording_beside_the_labels(data, tmp_path, capsys):
    source = data / "formats/as_published/a0002_StateAns.mat"
    assert convert(source, tmp_path / "x.edf") == 0
    edf = edfio.read_edf(tmp_path / "x.edf")
    assert (edf.labels, len(edf.annotations)) == (("PCG", "ECG"), 110)
    assert convert(shutil.copy(source, tmp_path), tmp_path / "x.dcm") == 2
    assert "--recording" in capsys.readouterr().err


def test_wrong_usage_and_failures_lose_nothing(tmp_path, capsys):
    source = tmp_path / "x.tsv"
    source.write_text("0\t0.1\t1\nbad\n")
    assert [convert(source, out) for out in (source, tmp_path / "x.xlsx", tmp_path / "no/x.csv")] == [2, 2, 1]
    assert convert(tmp_path / "missing.csv", source) == 1
    assert convert(source, tmp_path / "x.csv", "--encoding", "nonsense") == 2
    assert source.read_text() == "0\t0.1\t1\nbad\n" and "PCGVIEWER_DEBUG" not in capsys.readouterr().err
