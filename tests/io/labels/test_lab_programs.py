import struct
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import edfio
import numpy as np
import pytest
import wfdb

import pcgviewer
from pcgviewer.cli.main import main
from pcgviewer.errors import PcgError
from pcgviewer.io.labels import read_labels
from pcgviewer.io.labels.beside import label_files_beside
from pcgviewer.io.labels.content import NoLabels, WhichTier, WhichUnit, WhichWords
from pcgviewer.io.labels.folder import LabelFolder
from pcgviewer.io.questions import WhichRate
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.model.recording import Recording
from pcgviewer.training.labelled_set import load, read_labelled_set
from tests.io.labels import lab_files as lab
from tests.io.labels.lab_files import AUDITION, NAMED, NOISE, RATE_HZ, SOUNDS, SPANS, WHOLE, codes, column, lines
from tests.io.signals.arrays.rig import saved

RECORDING = Recording(NOISE.astype(np.float32), RATE_HZ, Path("a.wav"))
WITH_RECORDING = {"recording": RECORDING, "duration_s": RECORDING.duration_s, "rate_hz": RATE_HZ}


def assert_gives(intervals, wanted=SPANS):
    """To a millisecond, and with no gap but those wanted."""
    found = [interval[:3] for interval in intervals]
    assert found == [pytest.approx(span, abs=0.001) for span in wanted]
    assert [abs(a[1] - b[0]) < 1e-9 for a, b in pairwise(found)] == [a[1] == b[0] for a, b in pairwise(wanted)]


@pytest.mark.parametrize("name", WHOLE)
def test_each_way_of_saving_gives_the_segments(read, name):
    for options in ({}, WITH_RECORDING):
        labels = read(WHOLE[name], name, **options)
        assert_gives(labels.intervals)
        assert labels.marks == ()
        assert all("read as samples" in warning and "in samples" in name for warning in labels.warnings)


def test_the_labs_files_give_the_samples_intervals_in_every_way(data, tmp_path, capsys):
    wanted = [interval[:3] for interval in read_labels(data / "formats/labels/clean.tsv").intervals]
    paths = sorted((data / "formats/lab/labels").iterdir())
    assert len(paths) >= 8
    for path in paths:
        assert main(["convert", str(path), str(tmp_path / "out.tsv")]) == 0
        assert_gives(read_labels(tmp_path / "out.tsv").intervals, wanted)
        assert_gives([each for each in pcgviewer.read_labels(path) if each.state], wanted)
        (folder := tmp_path / path.name).mkdir()
        (audio := folder / "a.wav").write_bytes((data / "formats/same/clean.wav").read_bytes())
        (beside := audio.with_suffix(path.suffix)).write_bytes(path.read_bytes())
        assert label_files_beside(audio) == [beside]
        assert_gives(LabelFolder(folder).read(read_recording(audio))[1].intervals, wanted)
        assert_gives([each for each in load(read_labelled_set(folder)[0])[1] if each.state], wanted)
    assert capsys.readouterr().err == ""
    assert main(["convert", str(paths[0].parent), str(tmp_path / "all")]) == 0
    assert len(list((tmp_path / "all").iterdir())) == len(paths)


def test_a_cue_keeps_its_further_lines_and_a_faulty_one_is_named(read):
    more = "\n00:00:01,000 --> 00:00:01,200\nmurmur\nsoft &amp; short\n\n00:00:0x,000 --> 00:00:02,000\nS1\n"
    labels = read(WHOLE["numbered.srt"] + more, "a.srt")
    assert [(mark.kind, mark.text) for mark in labels.marks] == [("murmur", "soft & short")]
    assert "line 98: '00:00:0x,000' is not a time" in labels.warnings[0]


def test_rival_voices_are_asked_about(read):
    content = "WEBVTT\n\n" + "".join(lines("00:{ac} --> 00:{bc}\n<v " + who + ">{w}\n") for who in "AB")
    with pytest.raises(WhichTier):
        read(content, "a.vtt")
    assert_gives(read(content, "a.vtt", tier="B").intervals)


def test_frames_are_read_at_a_stated_rate_and_say_how_exact_they_are(read):
    labels = read(AUDITION + lines("{w}\t00:00:{af}\t00:00:{df}\t50 fps\tCue\t"))
    assert_gives(labels.intervals)
    assert "only to 20 ms" in labels.warnings[0]
    for times, form, start_s in (
        ("00;01;00;02\t00;00;00;03", "29.97 fps drop", 60.06),
        ("1:00:15\t0:00:09", "CD 75 fps", 60.2),
    ):
        assert read(f"{AUDITION}S1\t{times}\t{form}\tCue\t\n").intervals[0].start_s == pytest.approx(start_s, abs=1e-3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Marker Name\tIn\tOut\tDuration\n" + lines("{w}\t00:00:{af}\t00:00:{bf}\t00:00:{df}"), "video frames"),
        (lines("{n},{w},00:00:{af},00:00:{bf}").replace(":", ";"), "video frames"),
        ("#,Name,Start,End,Length\n" + lines("R{n},{w},{n}.1.00,{n}.2.50,0.1.50"), "bars and beats"),
    ],
    ids=["premiere", "drop frame", "reaper"],
)
def test_times_that_cannot_be_placed_are_refused(read, content, cause):
    with pytest.raises(PcgError, match=cause):
        read(content)


@pytest.mark.parametrize("markers", [1, 40])
def test_point_markers_and_regions_share_a_table(read, markers):
    points = column(f"M{n},S3,0:0{1 + n / 10:.3f},," for n in range(markers))
    labels = read("#,Name,Start,End,Length\n" + points + lines("R{n},{w},0:{ac},0:{bc},0:{dc}"))
    assert_gives(labels.intervals)
    assert (len(labels.marks), labels.warnings) == (markers, ())


def test_an_editors_unknown_names_are_asked_about_and_not_its_type(read):
    with pytest.raises(WhichWords) as question:
        read(AUDITION + lines("{w}\t0:{ac}\t0:{dc}\tdecimal\tCue\t", SOUNDS).replace("S1", "lub").replace("S2", "dub"))
    assert question.value.words == ("lub", "dub")


def test_a_sounds_frequency_is_no_sample_rate(read):
    content = "start (samples),end (samples),label,frequency\n" + lines("{an},{bn},{w},50")
    assert_gives(read(content, rate_hz=RATE_HZ).intervals)


def test_limits_in_samples_with_no_rate_are_asked_about(read):
    content = "Value,ROILimits_1,ROILimits_2\n" + lines("{w},{a1},{bn}")
    with pytest.raises(WhichUnit):
        read(content)
    assert_gives(read(content, unit="samples", rate_hz=RATE_HZ).intervals)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("S1 onset (ms),S1 duration (ms),S2 onset (ms),S2 duration (ms),systole (ms)", "1A 1D 3A 3D 2D"),
        ("s1_on,s2_on,s1_off,s2_off,s1_peak,next_s1_on", "1a 3a 1b 3b 1b 4b"),
        ("S1 start (s),S1 start (samples),S1 end (s),S2 start (s),S2 end (s)", "1a 1an 1b 3a 3b"),
    ],
)
def test_beats_of_sounds_alone(read, header, cells):
    labels = read(lab.beats(header, cells))
    assert_gives(labels.intervals, SOUNDS)
    assert labels.warnings == ()


def test_an_empty_cell_of_a_beat_costs_no_more_than_it_must(read):
    limits = lab.beats("S1 start,S1 end,S2 start,S2 end", "1a 1b 3a 3b").replace(",0.52,", ",,")
    assert_gives(read(limits).intervals, SOUNDS[1:])
    assert read(limits).warnings == ("labels.csv, line 2: S1 has no end; left out.",)
    onsets = read(lab.beats("S1 onset,systole onset,S2 onset,diastole onset", "1a 2a 3a 4a").replace(",0.68,", ",,"))
    assert_gives(onsets.labelled, [SPANS[0], *SPANS[3:-1]])
    assert "line 2: systole has no end" in onsets.warnings[0]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (column(codes(50)), "a.csv"),
        (",".join(map(str, codes(50))), "a.txt"),
        (",0\n" + column(f"{n},{code}.0" for n, code in enumerate(codes(50))), "a.csv"),
        (lab.npy(codes(50)), "a.npy"),
    ],
    ids=["column", "row", "pandas", "array"],
)
def test_frames_with_no_rate_take_it_from_the_recording_or_the_person(read, content, name):
    with pytest.raises(WhichRate):
        read(content, name)
    assert_gives(read(content, name, rate_hz=50).intervals)
    assert_gives(read(content, name, **WITH_RECORDING | {"rate_hz": 50}).intervals)
    labels = read(content, name, **WITH_RECORDING)
    assert_gives(labels.intervals)
    assert "read at 50 Hz" in labels.warnings[0]


def test_states_of_part_of_a_recording_are_not_stretched_over_it(read):
    with pytest.raises(WhichUnit, match="no usual rate"):
        read(column(codes()[:9000]), **WITH_RECORDING)
    labels = read(lab.mat(labels=codes()[:9000], fs=RATE_HZ), "a.mat", **WITH_RECORDING)
    assert_gives(labels.intervals[:8], SPANS[:8])
    assert "covers 4.5 s of 6.0 s" in labels.warnings[0]
    with pytest.raises(WhichRate):
        read(lab.mat(labels=codes(50), fs=RATE_HZ), "a.mat")


def test_lines_that_would_move_every_later_state_are_named(read):
    values = column(codes(50))
    for content, warning in (
        ("state\n-\n" + values, "'-' under the header"),
        (values.replace("1\n", "1\n\n", 1), "empty lines"),
    ):
        labels = read(content, rate_hz=50)
        assert_gives(labels.intervals)
        assert warning in labels.warnings[0]
    assert_gives(read("state\n" + values.replace("0", '""'), rate_hz=50).intervals)


def test_convert_finds_the_rate_in_the_recording_beside(tmp_path):
    (tmp_path / "a.wav").write_bytes(lab.wav([]))
    (tmp_path / "a.txt").write_text(column(codes()))
    assert main(["convert", str(tmp_path / "a.txt"), str(tmp_path / "out.tsv")]) == 0
    assert_gives(read_labels(tmp_path / "out.tsv").intervals)


@pytest.mark.parametrize("numbers", [(0, 1, 2, 3), (1, 0, 2, 0), (1, 3, 2, 4), (1, 0, 1, 0)])
def test_other_numbers_for_the_states_are_asked_about(read, numbers):
    table = column(f"{a},{b},{numbers[s - 1]}" for a, b, s in SPANS)
    for content, name in ((lab.mat(labels=codes(numbers=numbers), fs=RATE_HZ), "a.mat"), (table, "a.csv")):
        with pytest.raises(WhichWords):
            read(content, name)


def test_one_hot_columns_are_asked_about(read):
    content = lab.npz(y=np.eye(5)[codes(50)][:, 1:], fs=50)
    with pytest.raises(WhichWords) as question:
        read(content, "a.npz")
    words = dict(zip(question.value.words, map(pcgviewer.State, (1, 2, 3, 4)), strict=True))
    assert_gives(read(content, "a.npz", words=words).intervals)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (lab.mat(truth=codes(), guess=np.roll(codes(), 99), fs=RATE_HZ), "a.mat"),
        (
            "fs,50\nguess,truth\n" + column(f"{a},{b}" for a, b in zip(np.roll(codes(50), 2), codes(50), strict=True)),
            "a.csv",
        ),
        (lab.workbook(guess=lab.table(0.1), truth=lab.table()), "a.xlsx"),
    ],
    ids=["variables", "columns", "sheets"],
)
def test_rival_sets_of_labels_are_asked_about(read, content, name):
    with pytest.raises(WhichTier) as question:
        read(content, name)
    assert sorted(question.value.tiers) == ["guess", "truth"]
    assert_gives(read(content, name, tier="truth").intervals)


def test_a_workbook_with_a_sheet_for_each_recording(read, tmp_path):
    content = lab.workbook(b=lab.table(0.1), a=lab.table(), notes=[("Recorded supine",)])
    assert_gives(read(content, "all.xlsx", **WITH_RECORDING).intervals)
    assert_gives(LabelFolder(tmp_path / "all.xlsx").read(RECORDING)[1].intervals)
    assert main(["convert", str(tmp_path / "all.xlsx"), str(tmp_path / "out"), "--to", "tsv"]) == 0
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a.tsv", "b.tsv"]


def test_findings_on_another_sheet_are_not_lost_in_silence(read):
    labels = read(lab.workbook(states=lab.table(), heard=[(1, 1.2, "murmur")]), "a.xlsx")
    assert "'heard', which were not read" in labels.warnings[0]


def test_a_recorders_numbered_markers_are_no_states(read):
    for names in ("1234", [""] * 4):
        labels = read(lab.wav([(n, n, name) for n, name in enumerate(names)]), "a.wav")
        assert (labels.intervals, labels.marks[3].text) == ((), "marker 4")
    with pytest.raises(WhichWords):
        read(lab.wav([(a, a, {1: "lub", 3: "dub"}[s]) for a, _, s in SOUNDS]), "a.wav")


def test_files_with_no_labels_say_so_and_are_not_taken_for_them(read, tmp_path):
    for content, name in ((lab.wav([]), "a.wav"), (lab.mat(pcg=NOISE, fs=2000, peaks=[1, 5, 9]), "a.mat")):
        with pytest.raises(NoLabels):
            read(content, name)
    (tmp_path / "a.txt").write_text("Recorded supine.\n")
    (tmp_path / "labels.csv").write_text("record,murmur\na,absent\n")
    assert not read_labelled_set(tmp_path)[0].segmented
    (tmp_path / "a.txt").unlink()
    (tmp_path / "all.csv").write_text(lines("a.wav,{a},{b},{w}"))
    assert LabelFolder(tmp_path).read(read_recording(tmp_path / "a.wav"))[0].name == "all.csv"


def test_signal_labelers_own_file_is_named_with_the_way_out(read):
    def element(kind, content):
        return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)

    names = b"".join(element(1, text) for text in (b"ls", b"MCOS", b"labeledSignalSet"))
    content = lab.mat(fs=2000) + element(14, element(6, struct.pack("<II", 17, 0)) + names)
    with pytest.raises(PcgError, match=r"labeledSignalSet object.*getLabelValues"):
        read(content, "a.mat")


def test_the_parts_of_a_symbolic_subdivision_get_no_times(read):
    def annotation(kind, attributes, value):
        return f"<ANNOTATION><{kind} {attributes}><ANNOTATION_VALUE>{value}</ANNOTATION_VALUE></{kind}></ANNOTATION>"

    def eaf(whole):
        slots = '<TIME_SLOT TIME_SLOT_ID="a" TIME_VALUE="400"/><TIME_SLOT TIME_SLOT_ID="b" TIME_VALUE="1200"/>'
        beat = annotation("ALIGNABLE_ANNOTATION", 'ANNOTATION_ID="x" TIME_SLOT_REF1="a" TIME_SLOT_REF2="b"', whole)
        parts = annotation("REF_ANNOTATION", 'ANNOTATION_ID="p" ANNOTATION_REF="x"', "S1")
        parts += annotation("REF_ANNOTATION", 'ANNOTATION_ID="q" ANNOTATION_REF="x" PREVIOUS_ANNOTATION="p"', "S2")
        tiers = f'<TIER TIER_ID="beats">{beat}</TIER><TIER TIER_ID="parts">{parts}</TIER>'
        return f"<ANNOTATION_DOCUMENT><TIME_ORDER>{slots}</TIME_ORDER>{tiers}</ANNOTATION_DOCUMENT>"

    with pytest.raises(PcgError, match=r"'parts' .* symbolic subdivision"):
        read(eaf("beat"), "a.eaf")
    labels = read(eaf("noise"), "a.eaf")
    assert [each.state.label for each in labels.intervals] == ["unusable"] and "left out" in labels.warnings[0]


def test_every_wfdb_code_is_kept_or_counted(tmp_path):
    table = wfdb.io.annotation.ann_label_table
    symbols = [symbol for symbol in table.symbol if symbol != " "]
    wfdb.wrann("x", "atr", 100 * np.arange(1, len(symbols) + 1), symbols, fs=100, write_dir=str(tmp_path))
    labels = read_labels(tmp_path / "x.atr")
    kinds = {symbols[round(mark.start_s) - 1]: mark.kind for mark in labels.marks}
    assert {symbol for symbol, kind in kinds.items() if kind == "ectopic beat"} == set("aVFJASEjenr")
    assert {symbol for symbol, kind in kinds.items() if kind != "ectopic beat"} == set("/Q~|^![]xf")
    assert f"{len(symbols) - len(kinds)} annotations" in labels.warnings[0]


def test_bdf_annotations_are_read_and_offered(tmp_path):
    annotations = [edfio.EdfAnnotation(a, round(b - a, 3), word) for a, b, word in NAMED]
    edfio.Bdf([edfio.BdfSignal(NOISE, RATE_HZ, label="PCG")], annotations=annotations).write(path := tmp_path / "a.bdf")
    assert label_files_beside(path) == [path]
    assert_gives(read_labels(path).intervals)


@pytest.mark.parametrize(
    ("make", "name", "cause"),
    [
        (lambda: "0:01.0 --> 0:02.0\nS1\n" * 200_001, "a.srt", "200,000 rows"),
        (lambda: lab.npy((np.arange(900_000) // 4 % 4 + 1).astype(np.uint8)), "a.npy", "200,000 rows"),
        (lambda: lab.wav(NAMED) + lab.chunk(b"smpl", bytes(17 << 20)), "a.wav", "16 MiB"),
        (lambda: bytes(65 << 20), "a.xlsx", "64 MiB"),
    ],
)
def test_each_reader_has_a_limit(read, make, name, cause):
    with pytest.raises(PcgError, match=cause):
        read(make(), name)


SMALL = {
    "regions.wav": lab.wav(NAMED[:6], sound=NOISE[:0]),
    "loops.wav": lab.wav(NAMED[:6], "smpl", sound=NOISE[:0]),
    "frames.mat": lab.mat(data={"labels": codes(50), "fs": 50}),
    "timecodes.csv": AUDITION + lines("{w}\t00:00:{af}\t00:00:{df}\t50 fps\tCue\t"),
}
DAMAGED = (
    *("numbered.srt", "settings.vtt", "audition in samples.csv", "beats with lengths.csv", "beats in samples.csv"),
    *("a column of words.csv", "frames.tsv", "matrix.mat", "cells.mat", "matrix on its side.npy", "a hop.npz"),
)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [*SMALL, *DAMAGED])
def test_damage_gives_sound_labels_or_a_clear_error(read, damaged, name):
    intact, opened = (WHOLE | SMALL)[name], 0
    for content in damaged(intact if isinstance(intact, bytes) else intact.encode(), 60):
        with suppress(PcgError):
            labels = read(content, name)
            assert all(0 <= a.start_s < a.end_s <= b.start_s for a, b in pairwise(labels.intervals))
            assert labels.segmentation().duration_s > 0
            opened += 1
    assert opened > 0


@pytest.mark.parametrize("name", ["a.npz", "a.mat", "v7.3.mat"])
def test_vectors_of_times_and_of_words(tmp_path, name):
    starts, words = np.array([0.2, 0.3, 0.5, 0.6, 1.0]), ["S1", "systole", "S2", "diastole", "S1"]
    variables = {"start_s": starts, "end_s": np.append(starts[1:], 1.1), "labels": words}
    labels = read_labels(saved(tmp_path / name, variables if name == "a.npz" else {"regions": variables}))
    assert [(each.start_s, each.state.label) for each in labels.intervals] == list(zip(starts, words, strict=True))


def test_a_format_that_is_not_read_is_named(tmp_path):
    (tmp_path / "a.xls").write_bytes(bytes(600))
    with pytest.raises(PcgError, match="Save it as CSV or as an"):
        read_labels(tmp_path / "a.xls")
