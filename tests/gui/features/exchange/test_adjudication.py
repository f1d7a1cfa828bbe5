from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from pcgviewer.model import edits
from pcgviewer.model.assessing import add_murmur, answer_no_murmur
from pcgviewer.model.assessment import HeardMurmur, Mark
from pcgviewer.model.marks import add_mark
from pcgviewer.model.review import CONSENSUS
from pcgviewer.store.review_file import read_review, write_review
from pcgviewer.store.review_names import review_path
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.work import Work, conclude

FEATURES = ("assessment", "marks", "patient", "second_opinion", "worklist")


def annotate(path, reviewer, review, category="normal"):
    write_review(replace(review, reviewer=reviewer, status="signed off"), review_path(path, reviewer))
    records = VisitRepository([path])
    records.save(conclude(Work(reviewer, records.clinic), path, category=category).clinic, reviewer, print)


@pytest.fixture
def study(launch, heart_file, tmp_path):
    """Three annotators agree on the first and the last recording. On the second, each differs somewhere."""
    driver = launch(FEATURES, {"reviewer": "Reviewer D"}, research=True)
    paths = [heart_file(f"{number}_MV.wav", number) for number in (1, 2, 3)]
    for path in paths:
        driver.open(path)
        first = second = third = answer_no_murmur(driver.document.review, "no murmur")
        if differs := path == paths[1]:
            cycles = first.segmentation.cycles
            first = edits.delete_beat(first, cycles[1].s2_start_s)
            second = add_murmur(edits.without_s2(second, cycles[4].s2_start_s), HeardMurmur("systolic", 2, 6))
            third = add_mark(third, Mark("S3", 1, 1))
        annotate(path, "Reviewer A", first)
        annotate(path, "Reviewer B", second, "innocent murmur" if differs else "normal")
        annotate(path, "Reviewer C", third)
    driver.open(tmp_path)
    driver.trigger("study.adjudicate")
    driver.settle()
    driver.open(paths[1])
    return driver, driver.workspace.features["second_opinion"], paths


def saved(driver, path):
    driver.workspace.autosave.flush()
    return read_review(review_path(path, CONSENSUS))


def test_each_difference_takes_one_key(study):
    driver, feature, paths = study
    adjudicator, tab = feature.adjudicator, feature.adjudication.tab
    assert [lane.isVisible() for lane in feature.adjudication.lanes.lanes] == [True] * 3
    assert tab.isVisible() and tab.state.whole == "5 of 5 differences left."
    assert [tab.table.item(3, column).text() for column in range(3)] == [
        "Murmur",
        "No murmur",
        "Grade 2/6 systolic murmur; no marks",
    ]
    assert driver.document.selection == adjudicator.differences[0].span_s
    assert not review_path(paths[1], CONSENSUS).exists()

    for key in ("Shift+F3", "Shift+F2", "Shift+T", "Shift+F2", "Shift+F2"):
        driver.press(key)
    assert tab.state.whole == "All settled."
    driver.press("Ctrl+Z")
    assert tab.state.whole == "1 of 5 differences left." and driver.document.summary.outcome is None
    driver.press("G")
    driver.press("Shift+F2")
    driver.press("F12")
    consensus = saved(driver, paths[1])
    assert (consensus.status, consensus.adjudication.adjudicator) == ("signed off", "Reviewer D")
    assert len(consensus.segmentation.lone_beats) == 1
    assert len(consensus.segmentation.beats) == len(consensus.proposal.cycles)
    assert consensus.assessment.murmurs == (HeardMurmur("systolic", 2, 6),) and not consensus.marks
    assert VisitRepository(paths).clinic.visit_of(paths[1]).conclusion_by(CONSENSUS).category == "innocent murmur"


def test_the_list_shows_where_they_differ_and_the_rest_is_accepted_in_one_step(study):
    driver, _, paths = study
    listing = driver.workspace.features["worklist"].listing
    assert listing.query.filter == "Annotators differ" and listing.query.differing == {paths[1]}
    driver.trigger("study.accept")
    driver.wait(lambda: driver.question)
    driver.answer("Accept")
    driver.wait(lambda: "Accepted 2 recordings" in driver.said)
    assert [saved(driver, path).assessment.murmur for path in paths[::2]] == ["absent"] * 2
    assert not review_path(paths[1], CONSENSUS).exists()
    assert VisitRepository(paths).clinic.visit_of(paths[0]).conclusion_by(CONSENSUS).category == "normal"
    driver.wait(lambda: listing.tally.signed_off == 2)


def test_signing_off_asks_about_open_differences_and_takes_an_agreed_conclusion(study):
    driver, _, paths = study
    driver.press("F12")
    assert "not settled: 5" in " ".join(each.text() for each in driver.question.findChildren(QLabel))
    driver.answer("Cancel")
    driver.open(paths[0])
    driver.press("F12")
    driver.settle()
    assert saved(driver, paths[0]).status == "signed off"
    assert VisitRepository(paths).clinic.visit_of(paths[0]).conclusion_by(CONSENSUS).category == "normal"


def test_a_later_change_by_an_annotator_is_said_and_can_be_taken_in(study):
    driver, feature, paths = study
    tab = feature.adjudication.tab
    cell = tab.table.visualItemRect(tab.table.item(2, 3)).center()
    QTest.mouseClick(tab.table.viewport(), Qt.MouseButton.LeftButton, pos=cell)
    QTest.mouseDClick(tab.table.viewport(), Qt.MouseButton.LeftButton, pos=cell)
    assert saved(driver, paths[1]).assessment.sounds == ("S3",)
    annotate(paths[1], "Reviewer C", read_review(review_path(paths[1], "Reviewer A")))
    driver.open(paths[0])
    driver.open(paths[1])
    assert tab.state.whole == "Start again: the work of Reviewer C has changed since."
    driver.trigger("study.start_again")
    assert tab.state.whole == "4 of 4 differences left." and not saved(driver, paths[1]).assessment.sounds


def test_nothing_but_annotators_work_goes_under_the_consensuss_name(study, heart_file):
    driver, feature, paths = study
    driver.open(unreviewed := heart_file("4_MV.wav", 4))
    driver.press("Ctrl+2")
    assert "No annotator" in feature.adjudication.tab.state.whole and driver.document.summary.murmur is None
    driver.press("F7")
    driver.settle()
    assert driver.workspace.visits.reviewer == "Reviewer D" and not review_path(unreviewed, CONSENSUS).exists()
    driver.open(paths[1])
    driver.press("Ctrl+2")
    assert not driver.document.review.independent  # they have seen the annotators' work


def test_no_other_opinion_is_left_on_show_for_the_next_person(study):
    driver, feature, _ = study
    driver.trigger("study.adjudicate")
    driver.settle()
    assert not feature.comparison.on
    driver.press("O")
    driver.workspace.naming.work_as("Reviewer E")
    driver.settle()
    driver.press("Ctrl+B")
    assert not feature.comparison.on and not driver.workspace.blind.has_seen_others(driver.document.review)
    driver.workspace.actions.refresh()
    assert not driver.workspace.actions["study.adjudicate"].isEnabled()
