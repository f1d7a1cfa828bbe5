"""Decoding again shows what it changed, and keeps to a selection."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from pcgviewer.gui.core.opener import prepare
from pcgviewer.io.labels import read_labels
from pcgviewer.measure.matching import match_sounds
from pcgviewer.model.review import MethodVersion
from pcgviewer.model.segmentation import SOUNDS, Interval, Segmentation, State

SWAPPED = np.array([0, 3, 4, 1, 2, 5])


@pytest.fixture
def circor(launch, data, tmp_path):
    def start(record):
        window = launch(["second_opinion"], research=True)
        shutil.copy(data / "circor" / f"{record}.tsv", tmp_path)
        window.open(Path(shutil.copy(data / "circor" / f"{record}.flac", tmp_path)))
        return window, read_labels(tmp_path / f"{record}.tsv").segmentation(window.document.recording.duration_s)

    return start


def type_keys(window, *keys):
    for each in keys:
        window.press(each)
        window.settle()
    return window.document.segmentation


def test_a_selection_limits_it(circor):
    window, _ = circor("50316_AV")
    before = window.document.segmentation
    window.document.select(17.71, 21.40)
    after = type_keys(window, "W", "Ctrl+R")
    outside = [each for each in before if each.end_s < 17.0 or each.start_s > 22.0]
    assert len(outside) > 200 and set(outside) <= set(after)
    assert "In the selection: " in window.said
    assert all(17.0 < start_s < end_s < 22.0 for start_s, end_s in window.workspace.features["correct"].changes.spans_s)
    window.choose("Redo them everywhere")
    assert window.document.review.log[-1].what == "Redo the automatic segments"


def test_a_swap_that_is_carried_against_the_evidence_is_shown_counted_and_doubted(launch, heart_file):
    window = launch()
    window.open(heart_file(heart_rate_bpm=120))
    before, shown = window.document.segmentation, window.workspace.features["correct"].changes
    assert sum(cycle.doubtful for cycle in before.cycles) < 3
    window.click(window.workspace.features["plots"].cycles.lane, before.cycles[6].s2_start_s)
    swapped = type_keys(window, "W")
    plain = window.pixels(window.timeline.overview)
    after = type_keys(window, "Ctrl+R")

    sounds = sum(each.state in SOUNDS for each in before)
    assert match_sounds(before, after).f1 < 0.1
    assert int(window.said.split()[4]) >= sounds - 4 and "sounds swapped between S1 and S2" in window.said
    assert shown.lane.isVisible() and sum(end_s - start_s for start_s, end_s in shown.spans_s) > 6
    assert (window.pixels(window.timeline.overview) != plain)[2].any(axis=-1).mean() > 0.7
    assert all(cycle.doubtful for cycle in after.cycles if not cycle.checked)

    window.choose("Undo")
    assert window.document.segmentation == swapped and not shown.spans_s and not shown.lane.isVisible()


def test_the_undo_button_goes_once_it_would_take_back_something_else(launch, heart_file):
    window = launch()
    window.open(heart_file(heart_rate_bpm=120))
    window.document.set_cursor(4.0)
    type_keys(window, "W", "Ctrl+R")
    assert "swapped" in window.said
    type_keys(window, "X")
    assert not window.said and window.workspace.features["correct"].changes.spans_s


def test_swapping_a_disagreement_loses_no_real_sound(circor):
    """The proposal falls out of step by missing an S1, and into step again by missing an S2."""
    window, truth = circor("68419_MV")
    turned = [each._replace(state=SWAPPED[each.state]) for each in truth if 12.1 < each.start_s < 13.99]
    later = [each for each in truth if each.start_s > 14.3]
    ends = [Interval(11.75, 11.84, State.S2), Interval(11.84, turned[0].start_s, State.DIASTOLE)]
    ends.append(Interval(turned[-1].end_s, later[0].start_s, State.DIASTOLE))
    slipped = Segmentation.from_intervals(turned + later + ends, truth.duration_s)
    path = window.document.path
    window.workspace.opener.close()
    window.workspace.navigator.show_recording(
        path, replace(prepare(path), proposal=slipped, segmenter=MethodVersion("neural", "test"))
    )
    window.settle()
    assert window.document.review.proposal == slipped and match_sounds(truth, slipped).f1 < 0.5

    after = type_keys(window, "O", "G", "W", "Ctrl+R")
    assert not match_sounds(truth, after).missed
