"""The rows of findings. The verdict is made here from the segments, so that these tests hold for any engine."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from pcgviewer import analysis
from pcgviewer.model.segmentation import State
from pcgviewer.model.verdict import Finding, MurmurDescription, Verdict
from pcgviewer.visits.clinic import change_details

MURMUR_FROM_S = 4.0


def with_findings(judged):
    """A murmur from ``MURMUR_FROM_S`` on, and an S3 and a split in every beat."""
    cycles = [each.cycle for each in judged.cycles if each.included]
    systoles_s = tuple(cycle.span_s(State.SYSTOLE) for cycle in cycles if cycle.start_s > MURMUR_FROM_S)
    s3 = Finding("S3", tuple((c.diastole_start_s + 0.06, c.diastole_start_s + 0.1) for c in cycles), 0.9)
    split = Finding("split S2", tuple((c.s2_start_s + 0.02, c.s2_start_s + 0.06) for c in cycles))
    verdict = Verdict("absent", outcome="normal", rhythm="regular", findings=(s3, split), s2_split_ms=40)
    if systoles_s:
        described = MurmurDescription(None, "holo", "plateau", "high", "loud", -8, -5, "Typical of a leaking valve.")
        murmur = Finding("systolic murmur", systoles_s, 0.99, True, described)
        verdict = replace(verdict, murmur="present", phase="systolic", outcome="abnormal", findings=(murmur, s3, split))
    return replace(judged, verdict=verdict) if cycles else judged


@pytest.fixture
def open_with(launch, heart_file, monkeypatch):
    def start(change=with_findings, features=(), **heart):
        judge = analysis.judge
        monkeypatch.setattr(analysis, "judge", lambda *given, **named: change(judge(*given, **named)))
        driver = launch(features)
        driver.open(heart_file(**heart))
        driver.verdict = driver.workspace.features["verdict"]
        driver.panel = driver.verdict.panel.verdict
        return driver

    return start


def click(widget):
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


def words(widget):
    return " | ".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


def red_times_s(driver, lane):
    """Where the murmur's colour is drawn."""
    red = [int(driver.workspace.theme.colours.danger[at : at + 2], 16) for at in (1, 3, 5)]
    columns = np.flatnonzero((driver.pixels(lane) == red).all(axis=2).any(axis=0))
    return np.interp(columns, [lane.plot_rect.left(), lane.plot_rect.right()], lane.shown_s)


def test_each_finding_has_a_row_and_is_drawn_where_it_is(open_with):
    driver = open_with()
    assert [row.title.text() for row in driver.panel.rows.values()] == ["Holosystolic murmur", "S3", "S2 split 40 ms"]
    murmur = driver.panel.rows["systolic murmur"]
    assert "Plateau, high-pitched, loud" in words(murmur)
    spans_s = murmur.finding.spans_s
    for lane in (driver.timeline.overview, driver.timeline.waveform):
        driver.timeline.axis.set_range(0, 3 if lane is driver.timeline.overview else 8)
        assert red_times_s(driver, lane)[[0, -1]] == pytest.approx([spans_s[0][0], spans_s[-1][1]], abs=0.1)
    for span_s in spans_s[:2]:
        click(murmur.title)
        assert driver.document.selection == span_s


def test_a_finding_is_accepted_as_marks_or_rejected_and_either_is_undone(open_with):
    driver = open_with(features=["assessment"])
    rows, document = driver.panel.rows, driver.document
    click(rows["S3"].accept)
    assert tuple((mark.start_s, mark.end_s) for mark in document.review.marks) == rows["S3"].finding.spans_s
    assert {mark.kind for mark in document.review.marks} == {"S3"} and "Accepted" in words(rows["S3"])

    click(rows["systolic murmur"].reject)
    assert (driver.panel.headline.text(), driver.panel.headline.property("tone")) == ("S3, no murmur", "")
    assert not len(red_times_s(driver, driver.timeline.overview))
    driver.press("Ctrl+Z")
    assert driver.panel.headline.text() == "Holosystolic murmur" and not rows["systolic murmur"].reject.isChecked()

    driver.press("Ctrl+Shift+X")
    driver.press("Ctrl+8")
    assert document.review.assessment.murmur == "absent"
    driver.press("E")
    driver.press("Ctrl+9")
    assert document.review.marks == ()


def test_rejecting_all_but_a_normal_split_is_no_all_clear_of_the_machines(open_with):
    panel = open_with().panel
    for kind in ("systolic murmur", "S3"):
        click(panel.rows[kind].reject)
    assert (panel.headline.text(), panel.headline.property("tone")) == ("You rejected what was found", "")


def test_findings_follow_a_correction_and_keep_their_decision(open_with):
    driver = open_with()
    row = driver.panel.rows["S3"]
    before = row.finding.spans_s
    click(row.reject)
    driver.document.set_cursor(before[1][0])
    driver.press("X")
    assert not row.accept.isEnabled()
    driver.settle()
    assert row.finding.spans_s == before[:1] + before[2:] and row.reject.isChecked() and row.accept.isEnabled()


def test_blind_mode_hides_every_trace_of_a_finding(open_with):
    driver = open_with(features=["assessment", "methods"])
    rhythm = driver.workspace.features["methods"].rhythm
    driver.workspace.panes.show_tab(rhythm)
    driver.document.select(3, 8)
    driver.press("Ctrl+J")
    driver.settle()
    assert rhythm.split.isVisible() and "murmur" in words(driver.verdict.selection_panel)
    driver.press("Ctrl+B")
    driver.settle()
    said = words(driver.verdict.panel) + words(driver.verdict.selection_panel)
    assert not any(word in said for word in ("murmur", "S3", "split", "regular")) and "bpm" in said
    assert not len(red_times_s(driver, driver.timeline.overview)) and not rhythm.split.isVisible()
    driver.press("E")
    assert driver.workspace.status.currentMessage() == "Next finding: No finding is shown."


def test_a_selection_is_judged_by_itself_and_leaves_the_whole_verdict_alone(open_with):
    driver = open_with()
    alone = driver.verdict.selection_panel
    driver.document.select(0, MURMUR_FROM_S - 0.5)
    driver.press("Ctrl+J")
    driver.settle()
    assert (alone.verdict.headline.text(), driver.panel.headline.text()) == ("S3, no murmur", "Holosystolic murmur")
    assert driver.document.review.machine_verdict.murmur == "present"
    before = len(alone.verdict.rows["S3"].finding.spans_s)
    click(alone.verdict.rows["S3"].title)
    driver.press("X")
    driver.settle()
    assert len(alone.verdict.rows["S3"].finding.spans_s) == before - 1
    assert not alone.verdict.rows["S3"].reject.isEnabled() and driver.panel.rows["S3"].reject.isEnabled()
    click(alone.close_button)
    assert not alone.isVisible()


def test_a_row_plays_its_finding_and_stops_it(open_with):
    class Player:
        trace = finding = None

        def play_finding(self, finding, span):
            self.finding = finding

        def stop(self):
            self.finding = None

    driver = open_with()
    player = driver.workspace.sound.player = Player()
    driver.workspace.sound.changed.emit()
    row = driver.panel.rows["S3"]
    click(row.hear)
    assert player.finding is row.finding and row.hear.isChecked()
    driver.press("I")
    assert player.finding is None and not row.hear.isChecked()


@pytest.mark.parametrize(
    ("flaw", "remedy"),
    [({"signal": ("gated",)}, "Switch off noise suppression"), ({"doubtful": True}, "Check the segments")],
)
def test_an_all_clear_with_a_warning_is_not_green_and_says_what_to_do(open_with, flaw, remedy):
    driver = open_with(partial(replace, verdict=Verdict("absent", outcome="normal", **flaw)))
    assert driver.panel.headline.property("tone") == "warning" and remedy in words(driver.panel)


def test_the_rate_is_shown_once_and_against_the_age_where_that_is_known(open_with):
    driver = open_with(features=["worklist", "measure"], heart_rate_bpm=120)
    visits = driver.workspace.visits
    driver.wait(lambda: visits.visit)
    driver.workspace.panes.show_tab(driver.workspace.features["measure"].summary)
    assert words(driver.window).count("bpm") == 1 and "for the age" not in driver.panel.rate.text()
    for age, pace in (("40", "fast for the age, "), ("2", "")):
        visits.file("Edit", partial(change_details, key=visits.visit.key, age=age, name="<b>Demo</b>"))
        driver.settle()
        assert driver.panel.rate.text().endswith(f" bpm, {pace}regular")
    driver.settle()
    assert "\u2068<b>Demo</b>\u2069  ·  ID demo | 2 years" in words(driver.verdict.recording.banner)


def test_an_accepted_finding_keeps_its_row_when_the_machine_no_longer_names_it(open_with):
    driver = open_with()
    click(driver.panel.rows["S3"].accept)
    driver.document.set_analysis(replace(driver.document.analysis, verdict=Verdict("absent", outcome="normal")))
    assert list(driver.panel.rows) == ["S3"] and "not among the machine's findings" in words(driver.panel)
    click(driver.panel.rows["S3"].accept)
    assert not driver.panel.rows and driver.document.review.marks == ()


def test_a_rhythm_that_has_a_row_is_not_said_again_beside_the_rate(open_with):
    irregular = Finding("irregular rhythm", ((0.5, 4.0),), 0.95, True)
    verdict = Verdict("absent", outcome="abnormal", rhythm="irregular", findings=(irregular,))
    panel = open_with(lambda judged: replace(judged, verdict=verdict)).panel
    assert panel.headline.text() == "Irregular rhythm" and panel.rate.text().endswith(" bpm")
