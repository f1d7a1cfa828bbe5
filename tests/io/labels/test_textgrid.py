import subprocess

import pytest

from pcgviewer.errors import PcgError
from pcgviewer.io.labels import read_labels, write_labels
from pcgviewer.io.labels.content import WhichTier, WhichWords
from pcgviewer.io.labels.words import mark_label
from pcgviewer.model.review import Mark
from pcgviewer.model.segmentation import State

LIST_ENTRIES = """
Read from file: "ours.TextGrid"
tiers = Get number of tiers
for tier to tiers
    spans = Is interval tier: tier
    if spans
        count = Get number of intervals: tier
        for i to count
            t1 = Get start time of interval: tier, i
            t2 = Get end time of interval: tier, i
            text$ = Get label of interval: tier, i
            appendInfoLine: t1, tab$, t2, tab$, text$
        endfor
    else
        count = Get number of points: tier
        for i to count
            t1 = Get time of point: tier, i
            text$ = Get label of point: tier, i
            appendInfoLine: t1, tab$, t1, tab$, text$
        endfor
    endif
endfor
Save as text file: "long.TextGrid"
Save as short text file: "short.TextGrid"
Save as binary file: "binary.TextGrid"
Save as chronological text file: "chronological.TextGrid"
"""


def grid(*tiers):
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "0", "3", "<exists>", str(len(tiers))]
    for name, entries in tiers:
        lines += ['"IntervalTier"', f'"{name}"', "0", "3", str(len(entries))]
        lines += [f'{start}\n{end}\n"{text}"' for start, end, text in entries]
    return "\n".join(lines) + "\n"


def test_praat_reads_what_we_write_and_we_read_what_it_saves(tmp_path, marked):
    write_labels(marked, tmp_path / "ours.TextGrid")
    (tmp_path / "list.praat").write_text(LIST_ENTRIES)
    command = ["praat", "--no-pref-files", "--utf8", "--run", str(tmp_path / "list.praat")]
    listed = subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout
    seen = [(float(a), float(b), text) for a, b, text in (line.split("\t") for line in listed.splitlines()) if text]
    wanted = [(i.start_s, i.end_s, i.state.label) for i in marked.intervals]
    assert sorted(seen) == sorted(wanted + [(f.start_s, f.end_s, mark_label(f)) for f in marked.marks])
    for name in ("long", "short"):
        labels = read_labels(tmp_path / f"{name}.TextGrid")
        assert (labels.intervals, set(labels.marks), labels.duration_s) == (
            marked.intervals,
            set(marked.marks),
            3,
        )
    for name in ("binary", "chronological"):
        with pytest.raises(PcgError, match="Save as text file"):
            read_labels(tmp_path / f"{name}.TextGrid")


def test_rival_tiers_are_asked_about_and_shared_ones_are_merged(read):
    rivals = grid(("A", [(0, 0.1, "S1")]), ("B", [(0.05, 0.2, "S1")]))
    with pytest.raises(WhichTier) as asked:
        read(rivals, "x.TextGrid")
    assert asked.value.tiers == ("A", "B")
    chosen = read(rivals, "x.TextGrid", tier="B")
    assert ([i.start_s for i in chosen.intervals], chosen.marks) == ([0.05], ())
    shared = read(grid(("first", [(0, 0.1, "S1")]), ("second", [(0.4, 0.5, "S2")])), "x.TextGrid")
    assert [i.state for i in shared.intervals] == [State.S1, State.S2]


def test_unknown_words_are_asked_about_only_where_they_would_be_the_segments(read):
    with pytest.raises(WhichWords):
        read(grid(("heart", [(0, 0.1, "lub")])), "x.TextGrid")
    labels = read(grid(("empty", []), ("heart", [(0, 0.1, "S1")]), ("notes", [(0, 2, "two\nlines")])), "x.txt")
    assert (labels.marks, labels.warnings) == ((Mark("note", 0, 2, "two\nlines"),), ())


def test_a_faulty_interval_and_a_cut_file_cost_only_themselves(read):
    text = grid(("heart", [(0, 0.1, "S1"), (0.1, "--undefined--", "systole"), (0.4, 0.5, "S2"), (0.5, 1, "diastole")]))
    labels = read(text[: text.rindex("0.5")], "x.TextGrid")
    assert [i.state for i in labels.intervals] == [State.S1, State.S2]
    assert "line 17: 'systole' lacks a valid time" in labels.warnings[0]
    assert "3 of the 4" in labels.warnings[1]
