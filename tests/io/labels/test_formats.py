import struct
from contextlib import suppress
from itertools import pairwise

import numpy as np
import pytest
import scipy.io
import wfdb
from hypothesis import given, settings
from hypothesis import strategies as st

from pcgviewer.errors import PcgError
from pcgviewer.io.labels import Labels, ReadOptions, read_labels, write_labels
from pcgviewer.io.labels.beside import label_files_beside, recording_beside
from pcgviewer.io.questions import WhichRate
from pcgviewer.io.text import one_line
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import Mark
from pcgviewer.model.segmentation import State

QUIET = Recording(np.zeros(12_000, np.float32), 4000)
WITH_FINDINGS = (".txt", ".csv", ".TextGrid", ".atr", ".edf")


def test_every_way_of_saving_the_sample_gives_its_intervals(data):
    lines = (data / "formats/labels/clean.tsv").read_text().splitlines()
    wanted = [tuple(map(float, line.split())) for line in lines]
    paths = list((data / "formats/labels").iterdir())
    assert len(paths) >= 10
    for path in paths:
        labels = read_labels(path)
        assert ([interval[:3] for interval in labels.intervals], labels.warnings) == (wanted, ()), path.name


def test_published_faults_are_named_by_line(data):
    overlapping = read_labels(data / "formats/as_published/50150_MV.tsv")
    assert len(overlapping.intervals) == 218
    assert overlapping.warnings == ("50150_MV.tsv, line 119: overlaps line 118 by 12 ms; line 118 was cut short.",)
    with pytest.raises(PcgError, match="a CirCor patient file"):
        read_labels(data / "formats/as_published/33151.txt")
    invalid = read_labels(data / "formats/as_published/50782_MV_1.tsv")
    assert (invalid.intervals, invalid.warnings) == ((), ("50782_MV_1.tsv, line 1: '28' is not a state; left out.",))


def test_cinc_states_are_those_that_scipy_reads(data):
    path = data / "formats/as_published/a0002_StateAns.mat"
    table = scipy.io.loadmat(path, simplify_cells=True)["state_ans"]
    labels = read_labels(path, ReadOptions(duration_s=20.8285))
    assert [(i.start_s, i.state.label) for i in labels.intervals] == [((n - 1) / 2000, word) for n, word in table]
    assert (labels.intervals[-1].end_s, labels.warnings) == (20.8285, ())
    assert "row 109" in read_labels(path).warnings[0]


def save_states(path, rows, compressed=False):
    scipy.io.savemat(path, {"other": np.eye(2), "state_ans": np.array(rows, dtype=object)}, do_compression=compressed)


@pytest.mark.parametrize("compressed", [False, True])
def test_cinc_noise_marks_become_unusable_time(tmp_path, compressed):
    save_states(tmp_path / "x.mat", [[1, "S1"], [201.0, "(N"], [1001, "N)"], [1201, "S2"]], compressed)
    labels = read_labels(tmp_path / "x.mat", ReadOptions(duration_s=0.7))
    assert [i[:3] for i in labels.labelled] == [(0, 0.1, State.S1), (0.1, 0.5, State.UNUSABLE), (0.6, 0.7, State.S2)]


@pytest.mark.parametrize("suffix", WITH_FINDINGS)
def test_segments_and_findings_survive_the_round_trip(tmp_path, marked, suffix):
    assert write_labels(marked, tmp_path / f"x{suffix}", QUIET) == []
    labels = read_labels(tmp_path / f"x{suffix}")
    assert labels.warnings == ()
    assert np.allclose([i[:3] for i in labels.intervals], [i[:3] for i in marked.intervals], atol=1e-9)
    described = [{(f.kind, round(f.start_s, 3), round(f.end_s, 3), f.text) for f in x.marks} for x in (labels, marked)]
    assert described[0] == described[1]


@pytest.mark.parametrize("suffix", WITH_FINDINGS)
@settings(max_examples=40)
@given(text=st.text(st.sampled_from("\"',;\t\n\\=+-@:|!#[]<> aé心1.\x14"), max_size=12))
def test_whatever_is_typed_comes_back_as_the_text_of_one_note(tmp_path, marked, suffix, text):
    write_labels(Labels(marked.intervals, (Mark("note", 0.5, 1, text),), 3), tmp_path / f"x{suffix}", QUIET)
    labels = read_labels(tmp_path / f"x{suffix}")
    assert (len(labels.intervals), labels.warnings) == (len(marked.intervals), ())
    # A leading apostrophe is a spreadsheet's own mark for text.
    assert [one_line(f.text).lstrip("' ") for f in labels.marks] == [one_line(text).lstrip("' ")]


def test_circor_output_has_no_gaps_and_says_what_it_lost(tmp_path, marked):
    losses = write_labels(marked, tmp_path / "x.tsv")
    assert (
        (tmp_path / "x.tsv")
        .read_text()
        .endswith("1.600000\t2.000000\t4\n2.000000\t2.500000\t0\n2.500000\t2.750000\t0\n")
    )
    assert "5 left out" in losses[0] and "unusable" in losses[1]


def test_a_table_holds_no_formula(tmp_path, marked):
    write_labels(marked, tmp_path / "x.csv")
    assert "murmur,\"'=1+1" in (tmp_path / "x.csv").read_text(encoding="utf-8")


def test_wfdb_reads_our_annotations(tmp_path, marked):
    write_labels(marked, tmp_path / "x.atr", QUIET)
    read = wfdb.rdann(str(tmp_path / "x"), "atr")
    entries = list(zip(read.sample.tolist(), read.symbol, read.aux_note, strict=True))
    assert read.fs == 4000 and len(entries) == 2 * 11 + 3
    for interval in marked.intervals:
        assert (round(4000 * interval.start_s), "(", interval.state.label) in entries
        assert (round(4000 * interval.end_s), ")", interval.state.label) in entries
    assert (3400, '"', "S3") in entries


def test_we_read_annotations_that_wfdb_wrote(tmp_path):
    samples, notes = np.array([200, 400, 500, 900, 70_000]), ["(S1", "(systole", "", "(S2", ""]
    wfdb.wrann("x", "atr", samples, ["+", "+", "V", "+", "N"], aux_note=notes, write_dir=str(tmp_path))
    with pytest.raises(WhichRate):
        read_labels(tmp_path / "x.atr")
    labels = read_labels(tmp_path / "x.atr", ReadOptions(rate_hz=2000))
    assert [i[:3] for i in labels.intervals] == [(0.1, 0.2, State.S1), (0.2, 0.45, State.SYSTOLE)]
    assert labels.marks == (Mark("ectopic beat", 0.25, 0.25, "V"),)
    assert "annotation 5" in labels.warnings[1]


def test_label_files_and_recordings_find_each_other(tmp_path):
    names = ["a.b.WAV", "a.b.tsv", "a.b_StateAns.mat", "a.b.textgrid", "a.b_labels.txt", "a.b.WAV.csv", "a.b2.tsv"]
    for name in names:
        (tmp_path / name).touch()
    beside = label_files_beside(tmp_path / "a.b.WAV")
    assert [path.name.lower() for path in beside] == [name.lower() for name in names[1:-1]]
    assert all(recording_beside(path).samefile(tmp_path / "a.b.WAV") for path in beside)
    assert recording_beside(tmp_path / "a.b2.tsv") is None


SCRAPS = [b"", b"\0", b'"', b"\n", b"\t", b",", b"-", b"9" * 40, b"e308", b"\xff" * 4, struct.pack("<I", 2**31 - 1)]


@pytest.mark.parametrize("suffix", [".tsv", ".mat", *WITH_FINDINGS])
def test_a_damaged_file_gives_sound_labels_or_a_clear_error(tmp_path, marked, suffix):
    path = tmp_path / f"x{suffix}"
    if suffix == ".mat":
        save_states(path, [[1 + 400 * n, State(n % 4 + 1).label] for n in range(6)])
    else:
        write_labels(marked, path, Recording(np.zeros(3, np.float32), 1))
    intact, random = path.read_bytes(), np.random.default_rng(5)
    opened = 0
    for _ in range(400):
        content = bytearray(intact)
        for _ in range(random.integers(1, 5)):
            scrap = SCRAPS[random.integers(len(SCRAPS))] if random.random() < 0.6 else random.bytes(1)
            at = random.integers(len(content) + 1)
            content[at : at + random.choice([len(scrap), len(scrap), 0, 7, 200])] = scrap
        path.write_bytes(content)
        with suppress(PcgError):
            labels = read_labels(path)
            assert all(0 <= a.start_s < a.end_s <= b.start_s for a, b in pairwise(labels.intervals))
            assert labels.segmentation().duration_s > 0
            opened += 1
            write_labels(labels, tmp_path / "again.TextGrid")
    assert 10 < opened < 400
