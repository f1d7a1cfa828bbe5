"""Another program's segments, reviewed as ours are."""

import shutil
from dataclasses import replace

import pytest

from pcgviewer.gui.core.export_scope import case_reader
from pcgviewer.io.labels import Labels, write_labels
from pcgviewer.io.labels.folder import LabelFolder
from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.segmentation import Interval, State
from pcgviewer.store.review_file import read_review
from pcgviewer.store.review_names import review_path

PHASES_S = ((0.0, 0.12), (0.12, 0.3), (0.3, 0.4), (0.4, 0.75))


def steady(first_s=0.2, unsure_beat=4):
    """Nine beats at 80 a minute, which no segmenter would find in the test's recordings."""
    return [
        Interval(
            round(first_s + 0.75 * beat + start_s, 3),
            round(first_s + 0.75 * beat + end_s, 3),
            State(state),
            confidence=0.4 if beat == unsure_beat else 0.95,
        )
        for beat in range(9)
        for state, (start_s, end_s) in enumerate(PHASES_S, start=1)
    ]


def write(path, intervals):
    path.parent.mkdir(exist_ok=True)
    write_labels(Labels(tuple(intervals)), path)
    return path


def labelled(segmentation):
    return [interval for interval in segmentation if interval.state]


def test_a_programs_labels_become_the_proposal_and_keep_their_doubts(start, heart_file, tmp_path):
    driver, hands = start("exchange")
    driver.open(heart_file(heart_rate_bpm=60))
    ours = driver.document.review
    driver.workspace.features["exchange"].import_file(write(tmp_path / "model.csv", steady()))
    assert "Whose labels" in hands.words() and "become the proposal" in hands.words()
    hands.fill({"Made by": "A program"})
    driver.settle()
    review = driver.document.review
    assert labelled(review.proposal) == labelled(review.segmentation) == steady()
    assert review.segmenter.name == "imported" and driver.document.analysis.heart_rate_bpm == pytest.approx(80)

    driver.press("D")
    assert driver.document.selection == pytest.approx((3.2, 3.95))
    driver.press("Y")
    driver.workspace.analyst.use_r_peaks("Use no ECG", RPeaks(ignored=True))  # must not bring our segments back
    driver.settle()
    assert [each.cycle.checked for each in driver.document.analysis.cycles] == [beat == 4 for beat in range(9)]
    driver.workspace.autosave.flush()
    saved = read_review(review_path(driver.document.path, "Reviewer A"))
    assert labelled(saved.proposal) == steady() and saved.segmenter == review.segmenter
    for _ in range(3):
        driver.press("Ctrl+Z")
    assert (driver.document.review.proposal, driver.document.review.segmenter) == (ours.proposal, ours.segmenter)


def test_a_folder_of_proposals_serves_the_window_the_list_and_the_exports(start, heart_file, tmp_path):
    (tmp_path / "audio").mkdir()
    first = heart_file("audio/a.wav", heart_rate_bpm=60)
    copy, lacking = (shutil.copy(first, first.with_name(name)) for name in ("b.wav", "c.wav"))
    write(tmp_path / "model/a.csv", steady())
    write(tmp_path / "model/b.csv", steady()[:20])
    driver, hands = start("exchange", "worklist")
    driver.open(first.parent)
    driver.trigger("exchange.proposals")
    hands.name_file(tmp_path / "model")
    assert labelled(driver.document.review.segmentation) == steady() and "from a.csv" in driver.said
    assert not driver.document.review.log
    listing = driver.workspace.features["worklist"].listing
    driver.wait(lambda: not listing.busy)
    assert listing.entries[1].result.segment_doubt == pytest.approx(1 / 5, abs=0.1)
    assert "no labels for c.wav" in listing.entries[2].error
    exported, _ = case_reader(driver.workspace, [copy])().read(copy)
    assert labelled(exported.analysis.segmentation) == steady()[:20]

    driver.press("PgDown")
    driver.settle()
    assert labelled(driver.document.review.segmentation) == steady()[:20]
    driver.open(lacking)
    assert not labelled(driver.document.review.segmentation) and "no labels for c.wav" in driver.said
    driver.choose("Use our segmenter here")
    assert driver.document.review.segmenter.name == "springer"


def test_a_review_that_holds_work_keeps_its_proposal_until_asked(start, heart_file, tmp_path):
    driver, _ = start("exchange")
    driver.open(path := heart_file("a.wav"))
    driver.document.select(7.2, 7.8)
    driver.press("U")
    driver.workspace.analyst.use_proposals(LabelFolder(write(tmp_path / "model/a.csv", steady()).parent))
    driver.open(path)
    assert driver.document.review.segmenter.name == "springer"
    driver.choose("Use those, and keep my work")
    own = Interval(7.2, 7.8, State.UNUSABLE, by_person=True)
    assert labelled(driver.document.review.segmentation) == [*steady(), own]
    driver.open(path)
    assert "other segments" not in driver.said


def test_one_answer_serves_the_whole_folder(start, heart_file, tmp_path):
    (tmp_path / "model").mkdir()
    for name in "ab":
        rows = (f"{1000 * each.start_s:.0f},{1000 * each.end_s:.0f},{each.state.label}\n" for each in steady())
        (tmp_path / f"model/{name}.csv").write_text("".join(rows))
    driver, hands = start("exchange")
    driver.workspace.analyst.use_proposals(LabelFolder(tmp_path / "model"))
    driver.open(heart_file("a.wav"))
    hands.fill({"Unit": "Milliseconds"})
    for path in (None, heart_file("b.wav", seed=1)):
        driver.open(path) if path else driver.settle()
        assert [each[:3] for each in labelled(driver.document.review.proposal)] == [each[:3] for each in steady()]


def test_two_recordings_of_one_name_get_their_own_labels(heart_file, tmp_path):
    from pcgviewer.io.signals.audio_file import read_recording

    recording = read_recording(heart_file())
    paths = [tmp_path / visit / "x.wav" for visit in ("first", "second")]
    write(tmp_path / "model/x.csv", steady(0.2))
    write(tmp_path / "model/x~2.csv", steady(0.5))
    folder = LabelFolder(tmp_path / "model", None, paths)
    assert [folder.read(replace(recording, path=path))[1].labelled[0].start_s for path in paths] == [0.2, 0.5]
