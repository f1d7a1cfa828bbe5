import csv
import io
import json
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import wfdb

from pcgviewer.errors import PcgError
from pcgviewer.io.labels import ReadOptions, read_labels
from pcgviewer.io.labels.content import WhichRecord, WhichTier, WhichUnit, WhichWords
from pcgviewer.io.labels.folder import LabelFolder, NoLabels
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.model.recording import Recording

SOUNDS = [
    (round(0.8 * n + a, 3), round(0.8 * n + b, 3), s) for n in range(4) for a, b, s in ((0.4, 0.52, 1), (0.7, 0.79, 3))
]
WORDS = {1: "S1", 3: "S2"}
OURS = Recording(np.zeros(16_000, np.float32), 4000, Path("clinic/a.wav"))


def rows(labels):
    return [(round(i.start_s, 4), round(i.end_s, 4), int(i.state)) for i in labels.intervals]


def lines(form, shift=0.0):
    def line(n, a, b, s):
        values = {"a": a + shift, "b": b + shift, "d": b - a, "m": (a + b) / 2 + shift}
        values |= {name.upper(): round(1000 * value) for name, value in values.items()}
        values = {name: round(value, 4) for name, value in values.items()}
        return form.format(**values, w=WORDS[s], s=s, n=n, c=n // 2 + 1, k=n % 2, p=0.99 - 0.3 * (n == 2)) + "\n"

    return "".join(line(n, *sound) for n, sound in enumerate(SOUNDS))


def regions(shift=0.0):
    return [{"start": a + shift, "end": b + shift, "labels": [WORDS[s]]} for a, b, s in SOUNDS]


def task(audio, shift=0.0, key="annotations", **more):
    return {"data": {"audio": audio}, key: [{"result": [{"value": each} for each in regions(shift)], **more}]}


def studio_table(*tasks, separator=","):
    content = io.StringIO()
    writer = csv.writer(content, delimiter=separator)
    writer.writerow(["annotator", "audio", "id", "label"])
    writer.writerows([who, audio, 1, json.dumps(regions(shift))] for who, audio, shift in tasks)
    return content.getvalue()


def eaf(*tiers, origin=0):
    slots = lines(
        '<TIME_SLOT TIME_SLOT_ID="a{n}" TIME_VALUE="{A}"/><TIME_SLOT TIME_SLOT_ID="b{n}" TIME_VALUE="{B}"/>',
        -origin / 1000,
    )
    media = f'<HEADER><MEDIA_DESCRIPTOR MIME_TYPE="audio/x-wav" TIME_ORIGIN="{origin}"/></HEADER>'
    body = "".join(f'<TIER TIER_ID="{name}">{content}</TIER>' for name, content in tiers)
    return f"<ANNOTATION_DOCUMENT>{media}<TIME_ORDER>{slots}</TIME_ORDER>{body}</ANNOTATION_DOCUMENT>"


def aligned(value):
    opening = '<ALIGNABLE_ANNOTATION ANNOTATION_ID="x{n}" TIME_SLOT_REF1="a{n}" TIME_SLOT_REF2="b{n}">'
    return lines(
        f"<ANNOTATION>{opening}<ANNOTATION_VALUE>{value}</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION>"
    )


def svl(points):
    head = '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE sonic-visualiser>\n<sv><data>'
    return f'{head}<model id="1" sampleRate="1000" dataset="0"/><dataset id="0">{points}</dataset></data></sv>'


def point_tiers():
    def tier(state):
        points = "".join(f'{(a + b) / 2}\n""\n' for a, b, s in SOUNDS if s == state)
        return f'"TextTier"\n"{WORDS[state]}"\n0\n4\n4\n{points}'

    return f'File type = "ooTextFile"\nObject class = "TextGrid"\n0\n4\n<exists>\n2\n{tier(1)}{tier(3)}'


def by_cycle(form):
    return "".join(
        form.format(*a[:2], *b[:2], n=n) for n, (a, b) in enumerate(zip(SOUNDS[::2], SOUNDS[1::2], strict=True))
    )


ELAN_TIMES = "Begin Time - hh:mm:ss.ms\tBegin Time - msec\tEnd Time - hh:mm:ss.ms\tEnd Time - msec"
REFERRING = '<ANNOTATION><REF_ANNOTATION ANNOTATION_ID="r{n}" ANNOTATION_REF="x{n}"><ANNOTATION_VALUE>{w}'
SPANS = {
    "elan.eaf": eaf(("heart", aligned("{w}"))),
    "offset media.eaf": eaf(("heart", aligned("{w}")), origin=300),
    "referring tier.eaf": eaf(
        ("time", aligned("")), ("heart", lines(REFERRING + "</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION>"))
    ),
    "elan in every format.txt": lines(
        "heart\tP1\t00:00:0{a}\t{a}\t{A}\t00:00:0{b}\t{b}\t{B}\t00:00:0{d}\t{d}\t{D}\t{w}"
    ),
    "elan with lengths.txt": lines("heart\t\t{a}\t{d}\t{w}"),
    "elan with a tier for each sound.txt": "".join(sorted(lines("{w}\t\t{a}\t{b}\t").splitlines(True))),
    "elan with a header.txt": f"{ELAN_TIMES}\theart\n" + lines("00:00:0{a}\t{A}\t00:00:0{b}\t{B}\t{w}"),
    "elan in msec.txt": "Begin Time - msec\tEnd Time - msec\theart\n" + lines("{A}\t{B}\t{w}"),
    "elan with two columns.txt": "Begin Time - ss.msec\tEnd Time - ss.msec\tfirst\tsecond\n"
    + by_cycle("{0}\t{1}\tS1\t\n{2}\t{3}\t\tS2\n"),
    "elan of two files.txt": lines("h\t\t{a}\t{b}\t{w}\tb.eaf\tC:\\b.eaf", 0.1)
    + lines("h\t\t{a}\t{b}\t{w}\ta.eaf\tC:\\a.eaf"),
    "regions.svl": svl(lines('<point frame="{A}" value="{k}" duration="{D}" label="{w}"/>')),
    "sonic.csv": lines("{a},{k},{d},{w}"),
    "sonic with a header.csv": "TIME,VALUE,DURATION,LABEL\n" + lines("{a},{n},{d},{w}"),
    "sonic boxes.csv": lines("{a},{b},20,400,{w}"),
    "studio.json": json.dumps([task("/data/upload/3/0f3a99bc-b.wav", 0.1), task("/data/upload/3/77ab01cd-a.wav")]),
    "studio prediction.json": json.dumps(task("s3://bucket/a.wav?key=1", key="predictions")),
    "studio min.json": json.dumps([{"audio": "/data/local-files/?d=clinic%5Ca.wav", "label": regions()}]),
    "studio.csv": studio_table((1, "b.wav", 0.1), (1, "a.wav", 0)),
    "studio.tsv": studio_table((1, "a.wav", 0), separator="\t"),
    "plain.json": json.dumps([{"start": a, "end": b, "label": WORDS[s]} for a, b, s in SOUNDS]),
    "file names.csv": lines("{a},{b},{w},b.wav", 0.1) + lines("{a},{b},{w},A.WAV"),
    "paths.csv": lines("ward/a.wav,{a},{b},{s}", 0.1) + lines("C:\\clinic\\a.wav,{a},{b},{s}"),
    "stems.csv": "record,start,end,label\n"
    + "".join(
        sorted((lines("b,{a},{b},{w}", 0.1) + lines("a,{a},{b},{w}")).splitlines(True), key=lambda line: line[2:])
    ),
    "uncaptioned stems.csv": lines("b,{a},{b},{w}", 0.1) + lines("a,{a},{b},{w}"),
    "patients.csv": "patient,start,end,label\n" + lines("b,{a},{b},{w}", 0.1) + lines("a,{a},{b},{w}"),
    "merged cells.csv": "file,start,end,label\nb.wav" + lines(",{a},{b},{w}", 0.1) + "a.wav" + lines(",{a},{b},{w}"),
    "cycle first.csv": lines("{c},{a},{b},{w}"),
    "a cycle to a row.csv": "beat,S1 start,S1 end,S2 start,S2 end\n" + by_cycle("{n},{0},{1},{2},{3}\n"),
}
POINTS = {
    "audacity.txt": lines("{m}\t{m}\t{w}"),
    "two columns.csv": lines("{m};{w}"),
    "pascal.csv": "fname,cycle,sound,location (ms)\n" + lines("b.wav,{c},{w},{M}", 0.1) + lines("a.wav,{c},{w},{M}"),
    "cycles with no header.csv": lines("{c},{w},{m}"),
    "beat numbers.csv": "beat,when,sound\n" + lines("{c},{m},{w}"),
    "sonic values.csv": lines("{m},120,{w}"),
    "instants.svl": svl(lines('<point frame="{M}" label="{w}"/>')),
    "point tiers.TextGrid": point_tiers(),
    "one row.csv": "name," + "S1,S2," * 5 + "\nb.wav,0.1,0.4\na.wav," + lines("{m},").replace("\n", ""),
}


@pytest.mark.parametrize("name", SPANS)
def test_each_way_of_saving_gives_this_recordings_sounds(read, name):
    labels = read(SPANS[name], name, recording=OURS)
    assert (rows(labels), labels.marks, labels.warnings) == (SOUNDS, (), ())


@pytest.mark.parametrize("name", POINTS)
def test_points_get_a_usual_length_and_say_so(read, name):
    labels = read(POINTS[name], name, record="a")
    assert rows(labels) == SOUNDS
    assert len(labels.warnings) == 1 and "usual length" in labels.warnings[0]
    assert len(labels.segmentation().cycles) == 4


def test_a_point_that_is_called_an_onset_starts_its_sound(read):
    assert rows(read("onset,label\n" + lines("{a},{w}"))) == SOUNDS


def test_a_point_grows_as_far_as_its_sound(read):
    times_s = np.arange(8000) / 4000
    loud = (abs(times_s - 0.515) < 0.045) | (abs(times_s - 1.3) < 0.3)
    recording = Recording((np.sin(400 * times_s) * (loud + 0.01)).astype(np.float32), 4000)
    first, second = read("0.5,S1\n1.01,S2\n", recording=recording).intervals
    assert (first.start_s, first.end_s) == pytest.approx((0.46, 0.57), abs=0.008)
    assert second.end_s - 1.01 < 0.06, "a murmur that follows is left out"


def test_points_in_samples_are_asked_about(read):
    with pytest.raises(WhichUnit):
        read("cycle,sound,location\n" + lines("{c},{w},{M}"))
    assert rows(read("cycle,sound,location\n" + lines("{c},{w},{M}"), unit="samples", rate_hz=1000)) == SOUNDS
    grouped = read("sound;location\nS1;4,000\nS2;5,200\n", unit="samples", rate_hz=4000)
    assert [each.centre_s for each in grouped.labelled] == pytest.approx([1.0, 1.3])


@pytest.mark.parametrize("name", ["studio.json", "studio.csv", "file names.csv", "uncaptioned stems.csv", "stems.csv"])
def test_several_recordings_are_never_merged(read, name):
    for recording in (None, replace(OURS, path=Path("c.wav"))):
        with pytest.raises(WhichRecord) as question:
            read(SPANS[name], name, recording=recording)
    assert rows(read(SPANS[name], name, record=question.value.records[0]))[0][0] in (0.4, 0.5)
    assert rows(read(SPANS[name], "a" + Path(name).suffix)) == SOUNDS


def test_a_table_that_names_only_another_recording_says_so(read):
    assert "'b.wav', and this is a.wav" in read(lines("b.wav,{a},{b},{w}"), recording=OURS).warnings[0]


@pytest.mark.parametrize(
    ("content", "tier"),
    [
        (eaf(("Ann", aligned("S1")), ("Bo", aligned("{w}"))), "Bo"),
        (lines("Ann\t\t{a}\t{b}\t{w}", 0.02) + lines("Bo\t\t{a}\t{b}\t{w}"), "Bo"),
        ("rater,start,end,label\n" + lines("Ann,{a},{b},{w}", 0.02) + lines("Bo,{a},{b},{w}"), "Bo"),
        (studio_table((1, "a.wav", 0.02), (2, "a.wav", 0)), "annotator 2"),
    ],
    ids=["eaf", "elan", "table", "studio"],
)
def test_rival_annotators_are_asked_about(read, content, tier):
    with pytest.raises(WhichTier) as question:
        read(content)
    assert tier in question.value.tiers and rows(read(content, tier=tier)) == SOUNDS


@pytest.mark.parametrize(
    "content",
    [
        "start,end,label,confidence\n" + lines("{a},{b},{w},{p}"),
        "score;state;onset;offset\n" + lines("{p:.0%};{s};{a};{b}"),
        lines("{a}\t{b}\t{s}\t{p}"),
        lines("{a}\t{b}\t{w} ({p})"),
        lines("{a} {b} {s} {p}"),
        json.dumps([{**region, "score": 69 if n == 2 else 99} for n, region in enumerate(regions())]),
    ],
    ids=["named", "percent", "fourth column", "in the label", "spaces", "json"],
)
def test_confidences_come_with_their_segments(read, content):
    labels = read(content)
    assert rows(labels) == SOUNDS
    assert [cycle.confidence for cycle in labels.segmentation().cycles] == pytest.approx([0.69, 0.69, 0.99, 0.99])


def test_scores_that_are_no_probabilities_are_not_used(read):
    labels = read("start,end,label,score\n" + lines("{a},{b},{w},-{p}"))
    assert {interval.confidence for interval in labels.intervals} == {1} and "no probability" in labels.warnings[0]


@pytest.mark.parametrize("content", ["start,end,label\n2,1,S1\n4,3,S2\n", eaf(), "[]", json.dumps([{"data": {}}])])
def test_an_import_that_keeps_nothing_fails(read, content):
    with pytest.raises(PcgError, match="holds no labels"):
        read(content)


def test_xml_entities_are_refused_before_they_unfold(read):
    with pytest.raises(PcgError, match="entities"):
        read('<!DOCTYPE sv [<!ENTITY a "aaaa">]><sv>&a;</sv>', "x.svl")


def test_wfdb_times_count_the_frames_of_the_record(tmp_path):
    (tmp_path / "x.hea").write_text("x 1 500 2000\nx.dat 16x8 200 16 0 0 0 0 PCG\n")
    frames = np.array([round(500 * time_s) for a, b, _ in SOUNDS for time_s in (a, (a + b) / 2, b)])
    notes = [note for *_, s in SOUNDS for note in ("", WORDS[s], "")]
    wfdb.wrann("x", "seg", frames, ["(", "N", ")"] * 8, aux_note=notes, write_dir=str(tmp_path))
    assert rows(read_labels(tmp_path / "x.seg", ReadOptions(rate_hz=4000))) == SOUNDS


def test_wfdb_codes_of_the_files_own_are_read_by_their_descriptions(tmp_path):
    def save(*codes):
        samples = np.array([round(1000 * (a + b)) for a, b, _ in SOUNDS])
        symbols = [code[1] for code in codes] * 4
        wfdb.wrann("x", "atr", samples, symbols, fs=2000, custom_labels=list(codes), write_dir=str(tmp_path))
        return tmp_path / "x.atr"

    assert rows(read_labels(save((42, "1", "first heart sound"), (43, "2", "S2")))) == SOUNDS
    with pytest.raises(WhichWords, match="lub"):
        read_labels(save((42, "1", "lub"), (43, "2", "dub")))


def test_the_reported_files_give_the_samples_intervals(data):
    recording = read_recording(data / "formats/same/clean.wav")
    wanted = read_labels(data / "formats/labels/clean.tsv").labelled
    paths = [path for path in (data / "formats/reported/labels").iterdir() if path.suffix not in (".dat", ".hea")]
    assert len(paths) >= 12
    for path in paths:
        options = ReadOptions(unit="samples" if "cycle" in path.name else None).for_recording(recording)
        found = [i for i in read_labels(path, options).segmentation(8.0) if i.state][: len(wanted)]
        assert [i.state for i in found] == [i.state for i in wanted], path.name
        tolerance_s = 0.05 if path.name.startswith("points") else 0.002
        assert [i.start_s for i in found] == pytest.approx([i.start_s for i in wanted], abs=tolerance_s), path.name


def test_a_folder_gives_each_recording_its_own_file_or_rows(tmp_path):
    files = {"clinic/a.tsv": lines("{a}\t{b}\t{s}"), "ward/a.tsv": "1\t1.1\t1", "all.csv": SPANS["studio.csv"]}
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(content)
    folder = LabelFolder(tmp_path)
    assert rows(folder.read(OURS)[1]) == SOUNDS
    assert folder.read(replace(OURS, path=Path("b.flac")))[1].intervals[0].start_s == 0.5
    with pytest.raises(PcgError, match="Both"):
        folder.read(replace(OURS, path=Path("home/a.wav")))
    for name, stem in (("c.wav", "c"), ("home/a.wav", "a~2")):
        with pytest.raises(NoLabels):
            folder.read(replace(OURS, path=Path(name)), stem)


@pytest.mark.parametrize(
    "name",
    [
        "referring tier.eaf",
        "regions.svl",
        "studio.json",
        "studio.csv",
        "elan with two columns.txt",
        "paths.csv",
        "pascal.csv",
        "one row.csv",
    ],
)
def test_damage_gives_sound_labels_or_a_clear_error(read, damaged, name):
    opened = 0
    for content in damaged((SPANS | POINTS)[name].encode(), 100):
        with suppress(PcgError):
            labels = read(content, name, recording=OURS)
            assert all(0 <= a.start_s < a.end_s <= b.start_s for a, b in pairwise(labels.intervals))
            assert labels.segmentation().duration_s > 0
            opened += 1
    assert opened > 0
