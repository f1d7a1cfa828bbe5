import pytest

from pcgviewer.errors import PcgError
from pcgviewer.io.labels.content import WhichUnit, WhichWords
from pcgviewer.io.questions import WhichRate
from pcgviewer.model.review import Mark
from pcgviewer.model.segmentation import State

BEATS = [(0.5, 0.625, 1), (0.625, 0.875, 2), (0.875, 1.0, 3), (1.0, 1.5, 4), (1.5, 1.625, 1)]
WORDS = {1: "S1", 2: "systole", 3: "S2", 4: "diastole"}


def rows(labels):
    return [(round(i.start_s, 6), round(i.end_s, 6), int(i.state)) for i in labels.intervals]


def table(form, scale=1, header=""):
    lines = (
        form.format(a=a * scale, b=b * scale, d=(b - a) * scale, w=WORDS[s], s=s, n=n)
        for n, (a, b, s) in enumerate(BEATS)
    )
    return header + "\n".join(lines) + "\n"


PLAIN = table("{a},{b},{w}", header="start,end,label\n")
SAME = {
    "spaces": table("{a}  {b} {s}"),
    "semicolons and decimal commas": table("{a};{b};{w}").replace(".", ","),
    "quoted decimal commas": table('"{a}","{b}",{w}').replace(".", ","),
    "label first": table("{w},{a},{b}"),
    "code first": table("{s},{a},{b}"),
    "reversed": table("{w},{b},{a}"),
    "numbered rows": table("{n},{a},{b},{s}"),
    "index column": table("{n},{a},{b},{w}", header=",start,end,state\n"),
    "durations": table("{a}\t{d}\t{w}", header="onset\tduration\ttrial_type\n"),
    "durations with no header": table("{a},{d},{w}"),
    "header in another language": table("{a};{b};{w}", header="начало;конец;метка\n"),
    "milliseconds by header": table("{a:g},{b:g},{w}", 1000, "Start (ms),End (ms),Label\n"),
    "row of units": table("{a:g},{b:g},{w}", 1000, "Start,End,Label\nms,ms,\n"),
    "grouped milliseconds": table('"{a:,.0f}","{b:,.0f}",{w}', 1000, "startMs,endMs,label\n"),
    "units in cells": table("{a} ms,{b} ms,{w}", 1000),
    "clock times": table("00:0{a},00:0{b},{w}"),
    "exponents": table("{a:e},{b:e},{s:e}"),
    "titles and comments": "sep=,\nPatient,12\n# exported\n\n" + PLAIN + ",,\n# done\n",
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "other spellings": PLAIN.replace("S1", " s 1.").replace("systole", "Sístole").replace("S2", "\uff33\uff12"),
    "out of order": "\n".join(table("{a},{b},{w}").split("\n")[::-1]),
    "repeated row": PLAIN + "0.5,0.625,S1\n",
    "UTF-16 with no mark": PLAIN.encode("utf-16-le"),
    "UTF-32": PLAIN.encode("utf-32"),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_ordinary_ways_of_saving_give_the_same_intervals(read, content):
    labels = read(content)
    assert (rows(labels), labels.warnings) == (BEATS, ())


@pytest.mark.parametrize(
    ("faulty", "cause"),
    [
        ("0.625,#REF!,systole", "'#REF!' is not a time"),
        ("0.625,nan,systole", "'nan' is not a time"),
        ("0.625,1e999,systole", "not a finite number"),
        (",0.875,systole", "a time is missing"),
        ("0.875,0.625,systole", "before its start"),
        ("-0.625,0.875,systole", "before the recording"),
        ("0.625,0.625,systole", "has no length"),
        ("0.625,87.5,systole", "covers several other rows"),
        ("0.625,0.875,7", "'7' is not a state"),
        ("0.625,0.875,", "no label"),
        ("0.55,0.6,S2", "overlaps line 2"),
    ],
)
def test_a_faulty_row_is_named_and_the_rest_are_kept(read, faulty, cause):
    labels = read(PLAIN.replace("0.625,0.875,systole", faulty))
    assert rows(labels) == [BEATS[0], *BEATS[2:]]
    (warning,) = labels.warnings
    assert warning.startswith("labels.csv, line 3: ") and cause in warning


@pytest.mark.parametrize("first", ["x\t0.625\t1", "0.5\tx\tS1", "x\ty\tS1"])
def test_a_faulty_first_row_is_not_passed_over_as_a_title(read, first):
    labels = read(table("{a}\t{b}\t{w}").replace("0.5\t0.625\tS1", first), "labels.txt")
    assert rows(labels) == BEATS[1:]
    assert "line 1:" in labels.warnings[0]


def test_a_sound_keeps_its_start_against_the_phase_before_it(read):
    labels = read(PLAIN.replace("1.0,1.5,", "1.0,1.52,"))
    assert rows(labels) == BEATS
    assert labels.warnings == ("labels.csv, line 6: overlaps line 5 by 20 ms; line 5 was cut short.",)


def test_rows_past_the_end_of_the_recording_are_named(read):
    labels = read(PLAIN, duration_s=1.2)
    assert rows(labels) == [*BEATS[:3], (1.0, 1.2, 4)]
    assert ["cut short" in labels.warnings[0], "left out" in labels.warnings[1]] == [True, True]


def test_times_that_cannot_be_seconds_are_asked_about(read):
    samples = table("{a:g},{b:g},{w}", 4000)
    with pytest.raises(WhichUnit, match="milliseconds or samples"):
        read(samples, rate_hz=4000, duration_s=2)
    with pytest.raises(WhichRate):
        read(samples, unit="samples")
    assert rows(read(samples, unit="samples", rate_hz=4000)) == BEATS
    assert rows(read(table("{a:g},{b:g},{w}", 1000), unit="ms")) == BEATS


def test_a_header_that_names_the_wrong_unit_is_not_believed(read):
    with pytest.raises(WhichUnit, match="cannot be milliseconds"):
        read(table("{a},{b},{w}", header="start_ms,end_ms,label\n"))
    with pytest.raises(PcgError, match="both"):
        read(table("{a},{b},{w}", header="start_s,end_ms,label\n"))


def test_unknown_words_are_asked_about(read):
    content = PLAIN.replace("S1", "lub").replace("S2", "dub")
    with pytest.raises(WhichWords, match=r"'lub' \(line 2\), 'dub' \(line 4\)") as asked:
        read(content)
    assert asked.value.words == ("lub", "dub")
    assert rows(read(content, words={"LUB": State.S1, "dub": State.S2})) == BEATS


def test_a_stray_word_is_kept_as_a_note_and_named(read):
    labels = read(PLAIN + "0.7,0.8,cough\n")
    assert (rows(labels), labels.marks) == (BEATS, (Mark("note", 0.7, 0.8, "cough"),))
    assert labels.unknown_words == ("cough",) and "line 7" in labels.warnings[0]
    assert read(PLAIN + "0.7,0.8,cough\n", words={"cough": "ignore"}).marks == ()


def test_states_numbered_from_zero_are_asked_about(read):
    with pytest.raises(WhichWords, match="0 to 3"):
        read("".join(f"{n / 4},{(n + 1) / 4},{n % 4}\n" for n in range(16)))


def test_with_onsets_alone_each_state_lasts_until_the_next(read):
    assert rows(read(table("{a},{w}", header="time,label\n"), duration_s=1.625)) == BEATS
    assert rows(read(table("{a}\t{a}\t{w}"), duration_s=1.625)) == BEATS


def test_sounds_alone_are_joined_into_cycles_but_not_across_a_long_gap(read):
    labels = read("0.5,0.6,S1\n0.9,1,S2\n1.5,1.6,S1\n1.9,2,S2\n9,9.1,S1\n")
    assert labels.segmentation(10).states.tolist() == [0, 1, 2, 3, 4, 1, 2, 3, 0, 1, 0]


def test_text_may_span_lines_and_a_stray_quote_costs_nothing(read):
    labels = read('start,end,label,text\n1,2,note,"two\nlines, ""quoted"""\n3,4,note,"open\n5,6,S3,\nx,1,S1,\n')
    assert [mark.text for mark in labels.marks] == ['two\nlines, "quoted"', '"open', ""]
    assert "line 6" in labels.warnings[0]


def test_accents_that_macos_saved_apart_are_joined(read):
    assert read(PLAIN + "1,1,note: ra\u0302peux \u1112\u1161\u11ab\n").marks[0].text == "râpeux 한"


def test_a_code_page_is_named_as_a_guess_and_can_be_given(read):
    content = (PLAIN + "1,1,note: шум\n").encode("cp1251")
    assert "Windows-1252" in read(content).warnings[0]
    labels = read(content, encoding="cp1251")
    assert (labels.marks[0].text, labels.warnings) == ("шум", ())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"start,end,label\n", "holds no labels"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b"PK\x03\x04....", "workbook"),
        (bytes(range(256)), "not a text file"),
        (b"0.5,0.6\n0.6,0.9\n0.9,1.1\n", "no column of labels"),
        (b"0,500,0,625,S1\n0,625,0,875,systole\n0,875,1,000,S2\n1,000,1,500,diastole\n", "which columns"),
        (b"1,2,S1\n" * 500_000, "200,000 rows"),
        (b" " * (17 << 20), "16 MiB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_label_file_is_refused_with_the_cause(read, content, cause):
    with pytest.raises(PcgError, match=cause):
        read(content)
