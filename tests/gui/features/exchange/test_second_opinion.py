from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from pcgviewer.model.assessment import Assessment, HeardFinding, HeardMurmur, Mark
from pcgviewer.model.edits import delete_beat, move_boundary, relabel, swap_sounds
from pcgviewer.model.marks import add_mark
from pcgviewer.model.segmentation import State
from pcgviewer.store.review_file import write_review
from pcgviewer.store.review_names import review_path
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.summary import AssessmentSummary
from pcgviewer.visits.work import Work, conclude

SYSTOLIC = HeardMurmur("systolic")


@pytest.fixture
def compared(start, heart_file):
    """Reviewer B has deleted the second beat and swapped the sounds of the sixth."""
    driver, _ = start("assessment", "exchange", "second_opinion")
    driver.open(path := heart_file())
    review = driver.document.review
    deleted, swapped = review.segmentation.cycles[1], review.segmentation.cycles[5]
    theirs = swap_sounds(delete_beat(review, deleted.start_s + 0.01), swapped.start_s, swapped.diastole_start_s)
    assessment = Assessment((HeardFinding("murmur", SYSTOLIC),), comment="theirs", blind=True)
    theirs = replace(theirs, reviewer="Reviewer B", assessment=assessment, status="signed off")
    write_review(add_mark(theirs, Mark("S3", 1, 1)), review_path(path, "Reviewer B"))
    records = VisitRepository([path])
    work = conclude(Work("Reviewer B", records.clinic), path, category="pathological")
    records.save(work.clinic, "Reviewer B", print)
    driver.open(path)
    driver.press("O")
    driver.settle()
    return driver, driver.workspace.features["second_opinion"], deleted


def test_stepping_through_and_taking_either_side(compared):
    driver, feature, deleted = compared
    comparison, before = feature.comparison, driver.document.review.segmentation
    assert (comparison.opinion.name, feature.panel.places.count()) == ("Reviewer B", 2)
    x = round(feature.lane.position(deleted.systole_start_s).x())
    assert QColor(*driver.pixels(feature.lane)[1, x].tolist()).name() == driver.workspace.theme.colours.danger

    driver.press("G")
    assert driver.document.selection == (deleted.start_s, deleted.diastole_start_s)
    driver.press("T")
    assert len(driver.document.review.segmentation.cycles) == len(before.cycles) - 1
    (left,) = comparison.disagreements
    assert driver.document.selection == (left.start_s, left.end_s)
    driver.press("Shift+T")
    kept = driver.document.review.segmentation
    assert kept[kept.index_at(left.end_s - 0.01)].by_person and kept.cycles[-1].start_s == before.cycles[-1].start_s
    assert feature.panel.summary.text().startswith("No disagreement left")

    driver.press("Ctrl+Z")
    assert feature.panel.summary.text().startswith("1 disagreement left")
    driver.press("Ctrl+Z")
    assert driver.document.review.segmentation == before and len(comparison.disagreements) == 2


def test_a_blind_reviewer_sees_nothing_of_theirs_before_signing_off_and_is_not_blind_after_taking_it(compared):
    driver, feature, _ = compared
    workspace = driver.workspace
    driver.press("O")
    workspace.blind.switch(True)
    workspace.naming.work_as("Reviewer C")
    driver.settle()
    driver.press("O")
    driver.settle()
    assert "hidden" in feature.panel.summary.text() and not feature.panel.theirs.text()
    assert feature.comparison.opinion.segmentation is None and not feature.marks_lane.isVisible()
    assert not any(workspace.actions[f"second_opinion.{name}"].isEnabled() for name in ("answer", "marks", "next"))

    driver.press("Ctrl+2")
    driver.press("Ctrl+4")
    workspace.sign_off.run()
    assert feature.panel.theirs.text() == "They say: Systolic murmur, abnormal sound. Yours differs."
    assert driver.document.review.independent and driver.document.summary.blind
    driver.press("G")
    driver.press("T")
    assert not driver.document.review.independent and not driver.document.summary.blind
    driver.press("Ctrl+Z")
    assert driver.document.review.independent and driver.document.summary.blind

    driver.trigger("second_opinion.answer")
    driver.trigger("second_opinion.marks")
    assert driver.document.summary == AssessmentSummary("present", "abnormal", "systolic", murmurs=(SYSTOLIC,))
    assert driver.document.review.marks == (Mark("S3", 1, 1),) and not driver.document.review.independent


def test_copying_by_hand_what_was_shown_is_not_independent_either(compared):
    driver, _, deleted = compared
    driver.press("O")
    assert driver.document.review.independent
    driver.document.set_cursor(deleted.s2_start_s)
    driver.press("Del")
    assert not driver.document.review.independent


def test_the_next_recording_never_shows_the_last_ones_opinion(compared, heart_file):
    driver, feature, _ = compared
    driver.open(heart_file("next.wav", seed=1))
    assert [opinion.key for opinion in feature.comparison.opinions] == ["machine"]
    assert feature.lane.title == "Machine"
    assert feature.comparison.disagreements == [] and not feature.panel.theirs.isVisible()


def test_a_review_of_other_audio_is_named_but_not_drawn(compared, heart_file):
    driver, feature, _ = compared
    driver.open(heart_file(seed=2))
    assert feature.comparison.opinion.segmentation is None
    assert "The audio has changed since Reviewer B" in feature.panel.summary.text()


def test_an_offered_label_file_can_be_compared_without_changing_the_review(start, circor_file, data):
    circor_file.with_suffix(".tsv").write_bytes((data / "formats/labels/clean.tsv").read_bytes())
    driver, hands = start("exchange", "second_opinion")
    driver.open(circor_file)
    hands.click_banner("Compare")
    feature = driver.workspace.features["second_opinion"]
    assert feature.lane.isVisible() and feature.panel.source.currentText() == "33151_MV.tsv"
    assert feature.comparison.agreement.matched > 15 and not driver.document.review.log


def test_a_review_sent_from_elsewhere_brings_its_answer(compared, tmp_path):
    driver, feature, _ = compared
    write_review(
        replace(driver.document.review, reviewer="C", assessment=Assessment(answer="no murmur")), tmp_path / "sent.json"
    )
    feature.comparison.compare_with(tmp_path / "sent.json")
    driver.settle()
    assert (feature.comparison.opinion.name, feature.panel.theirs.text()) == ("C", "They say: No murmur.")


def test_a_tolerance_passes_over_near_boundaries_and_the_largest_can_come_first(compared):
    driver, feature, _ = compared
    comparison, panel = feature.comparison, feature.panel
    last = driver.document.segmentation.cycles[-2]
    index = driver.document.segmentation.index_at(last.start_s)
    driver.document.apply("Move", lambda review: move_boundary(review, index, last.start_s - 0.045))
    driver.document.apply("Delete", lambda review: relabel(review, *last.span_s(State.S2), State.DIASTOLE))
    assert len(comparison.disagreements) == 4

    for _ in range(6):
        QTest.keyClick(panel.tolerance, Qt.Key.Key_Down)
    assert (panel.tolerance.currentText(), panel.places.count()) == ("Over 150 ms", 3)  # the short S2 is still there
    QTest.keyClick(panel.order, Qt.Key.Key_Down)
    visited = []
    for _ in range(4):
        driver.press("G")
        visited.append(driver.document.selection.end_s - driver.document.selection.start_s)
    assert visited[0] >= visited[1] > visited[2] and visited[3] == visited[0]
    assert driver.workspace.settings.get("second_opinion/tolerance_ms", 0) == 150
