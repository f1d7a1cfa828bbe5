import shutil

import edfio
import numpy as np
import pytest
import soundfile

from pcgviewer.cli.main import main
from pcgviewer.model.review import MethodVersion, Review
from pcgviewer.model.segmentation import Interval, Segmentation, State
from pcgviewer.store.review_file import write_review
from pcgviewer.store.review_names import review_path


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


def test_a_review_file_converts_with_the_sound_of_its_own_channel(tmp_path):
    digits = np.random.default_rng(0).integers(-999, 999, (4000, 2), dtype=np.int16)
    soundfile.write(audio := tmp_path / "x.wav", digits, 4000)
    halves = [Interval(0.2, 0.25, State.S1), Interval(0.25, 0.3, State.S1, by_person=True)]
    segments = Segmentation.from_intervals(halves, 1.0)
    write_review(Review("A", "0" * 64, segments, segments, MethodVersion("x", "1"), channel=1), review_path(audio, "A"))
    assert convert(review_path(audio, "A"), tmp_path / "out.edf") == 0
    edf = edfio.read_edf(tmp_path / "out.edf")
    assert np.array_equal(edf.signals[0].digital, digits[:, 1]) and edf.annotations[0] == (0.2, 0.1, "S1")


def test_a_folder_converts_file_by_file_and_a_table_recording_by_recording(tmp_path, capsys):
    source, out = tmp_path / "in", tmp_path / "out"
    (source / "ward").mkdir(parents=True)
    (source / "ward/a.tsv").write_text("0.5\t0.6\t1\n")
    (source / "both.csv").write_text("file,start,end,label\nb.wav,1,1.1,S1\n../c.wav,2,2.1,S2\n")
    (source / "bad.csv").write_text("start,end,label\n2,1,S1\n")
    (source / "summary.csv").write_text("record,duration_s,murmur\na,8,absent\n")
    assert convert(source, out, "--to", "txt") == 1
    assert {path.relative_to(out).as_posix(): path.read_text() for path in out.rglob("*.txt")} == {
        "ward/a.txt": "0.500000\t0.600000\tS1\n",
        "b.txt": "1.000000\t1.100000\tS1\n",
        "c.txt": "2.000000\t2.100000\tS2\n",
    }
    printed = capsys.readouterr()
    assert "Converted 3 of 4" in printed.out and "bad.csv holds no labels" in printed.err
    assert [convert(source, source), convert(source, tmp_path / "x.tsv")] == [2, 2]
    assert convert(source / "both.csv", tmp_path / "x.tsv") == 1 and "--record NAME" in capsys.readouterr().err
    assert convert(source / "both.csv", tmp_path / "x.tsv", "--record", "c") == 0
    assert (tmp_path / "x.tsv").read_text() == "2.000000\t2.100000\t3\n"
