"""The list as a clinician uses it: a line for each visit."""

import shutil
from dataclasses import replace
from functools import partial

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QCursor
from PySide6.QtTest import QTest

from pcgviewer.gui.features.worklist.row_layout import VISIT_TEXT_X
from pcgviewer.visits.clinic import change_details
from tests.gui.features.patient.conftest import CLEAR, attend, verdicts, ward  # noqa: F401

# ruff: noqa: F811

SIGN = "Ctrl+Return"
MURMUR = replace(CLEAR, murmur="present", murmur_probability=0.9, outcome="abnormal")
FOLDED = ["Patient 1", "Patient 2"]
FIRST_UNFOLDED = ["Patient 1", "1_AV", "1_MV", "Patient 2"]
SECOND_UNFOLDED = ["Patient 1", "Patient 2", "2_AV", "2_MV"]


@pytest.fixture(autouse=True)
def pointer_elsewhere(qapp):
    QCursor.setPos(700, 5)
    yield
    QCursor.setPos(700, 5)


def lines(doctor):
    return [row.split(".")[0].split(" · ")[0] for row in doctor.rows]


def rect(doctor, number):
    return doctor.panel.view.visualRect(doctor.panel.model.index(number))


def click_arrow(doctor, number):
    at = rect(doctor, number).topLeft() + QPoint(10, 10)
    QTest.mouseClick(doctor.panel.view.viewport(), Qt.MouseButton.LeftButton, pos=at)
    doctor.rest()


def point_at(doctor, number):
    view = doctor.panel.view
    QCursor.setPos(QPoint(700, 5) if number is None else view.viewport().mapToGlobal(rect(doctor, number).center()))
    doctor.driver.wait(lambda: view.underMouse() == (number is not None), 5)


def has_colour(doctor, number, role):
    row, colour = rect(doctor, number), QColor(getattr(doctor.workspace.theme.colours, role))
    pixels = doctor.driver.pixels(doctor.panel.view.viewport())[row.top() : row.bottom()]
    return (abs(pixels - colour.getRgb()[:3]).sum(axis=2) < 30).any()


def test_every_visit_has_one_line_and_the_counter_counts_visits(attend, ward, heart_file, verdicts):
    heart_file("3_TV.wav", 9, duration_s=5.0)
    verdicts["2_MV"] = verdicts["3_TV"] = MURMUR
    doctor = attend(ward)
    assert doctor.rows == [
        "Patient 1. Machine: No murmur. New, not signed",
        "Patient 2. Machine: Murmur. New, not signed",
        "Patient 3. Machine: Murmur. New, not signed",
    ]
    assert not has_colour(doctor, 0, "person")
    doctor.press(SIGN)
    assert (doctor.rows[0], doctor.patient) == ("Patient 1. Signed: normal", "2")
    assert has_colour(doctor, 0, "person") and not has_colour(doctor, 0, "good")
    assert doctor.panel.footer.tally.text() == "1 of 3 visits signed by Reviewer A"
    doctor.panel.filter.setCurrentText("To do")
    assert lines(doctor) == ["Patient 2", "Patient 3"]
    assert doctor.panel.footer.tally.text() == "1 of 3 visits signed, 2 listed"


def test_a_recording_signed_off_by_itself_is_counted_too(attend, ward):
    doctor = attend(ward)
    doctor.press("Return", "Ctrl+2", SIGN)
    assert doctor.panel.footer.tally.text() == "0 of 2 visits signed by Reviewer A\n1 of 4 recordings signed off"


def test_the_arrow_and_the_keys_unfold_and_open_nothing(attend, ward):
    doctor = attend(ward)
    click_arrow(doctor, 1)
    assert (lines(doctor), doctor.patient) == (SECOND_UNFOLDED, "1")
    click_arrow(doctor, 1)
    assert lines(doctor) == FOLDED
    doctor.press("Ctrl+F", "Down", "Right")
    assert lines(doctor) == FIRST_UNFOLDED
    doctor.press("Down", "Down", "Left")
    assert (lines(doctor), doctor.panel.view.currentIndex().row()) == (FOLDED, 0)
    doctor.press("Down", "Right", "Down", "Down", "Return")
    assert (doctor.driver.document.path.stem, doctor.workspace.viewing()) == ("2_MV", True)


def test_the_open_recording_is_shown_and_no_row_moves_under_the_pointer(attend, ward):
    doctor = attend(ward)
    point_at(doctor, 1)
    doctor.press("Return")
    assert lines(doctor) == FOLDED and has_colour(doctor, 0, "accent")
    point_at(doctor, None)
    assert (lines(doctor), doctor.panel.view.currentIndex().row()) == (FIRST_UNFOLDED, 1)
    point_at(doctor, 3)
    doctor.press("PgDown", "PgDown")
    assert lines(doctor) == [*FIRST_UNFOLDED, "2_AV", "2_MV"]  # these came below the pointer
    point_at(doctor, None)
    assert lines(doctor) == SECOND_UNFOLDED
    doctor.press("P")
    assert lines(doctor) == FOLDED


def test_folding_away_the_open_recording_does_not_turn_filing_on_its_whole_visit(attend, ward):
    doctor = attend(ward)
    doctor.press("Return")
    click_arrow(doctor, 0)
    assert lines(doctor) == FOLDED
    doctor.trigger("filing.set_aside")
    assert [e.path.stem for e in doctor.panel.model.listing.entries if e.set_aside] == ["1_AV"]


def test_results_wait_for_the_pointer_and_leave_the_selection(attend, ward, heart_file, verdicts):
    heart_file("3_AV.wav", 9, duration_s=5.0)
    doctor = attend(ward, **{"worklist/sort": "Murmurs first"})
    listing = doctor.panel.model.listing
    doctor.click_rows("Patient 1", "Patient 2")
    point_at(doctor, 1)
    verdicts["3_AV"] = MURMUR
    heart_file("3_AV.wav", 10, duration_s=5.0)
    listing.analyzer.request(4)
    listing.set_paused(False)
    doctor.driver.wait(lambda: "Machine: Murmur" in doctor.rows[2] and not listing.analyzer.busy, 30)
    assert lines(doctor) == [*FOLDED, "Patient 3"]
    point_at(doctor, None)
    doctor.rest()
    assert lines(doctor) == ["Patient 3", *FOLDED]
    assert {entry.patient for entry in doctor.panel.selected} == {"1", "2"}


def test_a_search_unfolds_only_where_it_finds_single_recordings(attend, ward):
    doctor = attend(ward)
    doctor.type(doctor.panel.search, "2_")
    assert lines(doctor) == ["Patient 2"]
    doctor.press("Return")
    assert (doctor.patient, doctor.workspace.navigator.in_visit_view()) == ("2", True)
    doctor.type(doctor.panel.search, "mitral")
    assert lines(doctor) == ["Patient 1", "1_MV", "Patient 2", "2_MV"]
    doctor.press("Return")
    assert (doctor.driver.document.path.stem, doctor.workspace.viewing()) == ("1_MV", True)


def test_columns_and_the_order_by_doubt_belong_to_research(attend, ward):
    doctor = attend(ward, **{"worklist/sort": "Most doubtful"})
    panel = doctor.panel
    for research in (False, True, False):
        doctor.workspace.arrangement.switch(research)
        assert panel.headings.isVisible() == (panel.sort.findText("Shortest first") >= 0) == research
        assert panel.sort.currentText() == ("Most doubtful" if research else "By patient")
        assert len(doctor.rows) == (6 if research else 2)


@pytest.mark.parametrize(
    "stem", ["A very long family name " * 3, "Unbroken" * 8, "𠮷测试" * 20], ids=["words", "unbroken", "Chinese"]
)
def test_a_long_name_is_shown_whole(attend, ward, stem):
    doctor = attend(ward)
    one_line_px, view, visits = rect(doctor, 1).height(), doctor.panel.view, doctor.workspace.visits
    visits.file("Name", partial(change_details, key=visits.visit_of(ward / "2_AV.wav").key, name=f"{stem}Z"))
    doctor.rest()
    layout = view.painter.layout
    title = layout.lines(doctor.panel.model.text(doctor.panel.model.rows[1]), True).title
    assert "".join(title).replace(" ", "") == f"{stem}Z".replace(" ", "")
    assert VISIT_TEXT_X + max(map(layout.metrics.horizontalAdvance, title)) <= view.viewport().width()
    tall_px = rect(doctor, 1).height()
    assert tall_px >= len(title) * layout.line_px > one_line_px
    doctor.workspace.arrangement.switch(True)
    assert [rect(doctor, number).height() for number in range(4)] == [*[one_line_px] * 3, tall_px]
    doctor.workspace.panes.setSizes([600, 700])
    doctor.rest()
    assert rect(doctor, 3).height() < tall_px


def test_a_colleagues_signature_shows_and_blind_mode_hides_the_conclusion(attend, ward):
    doctor = attend(ward)
    doctor.press(SIGN)
    doctor.workspace.naming.work_as("Reviewer B")
    doctor.rest()
    assert doctor.rows[0].startswith("Patient 1 · Signed by Reviewer A: normal. Machine: No murmur")
    assert doctor.panel.footer.tally.text().startswith("0 of 2 visits signed")
    doctor.press("Ctrl+B")
    assert doctor.rows[0] == "Patient 1 · Signed by Reviewer A. New, not signed"


@pytest.mark.parametrize("blind", [False, True])
def test_the_machines_word_on_a_folded_visit_counts_as_seen(attend, ward, blind):
    doctor = attend(ward, **{"review/blind": blind})
    unopened = doctor.panel.model.listing.entries[3]
    assert unopened.audio_sha256 and (unopened.audio_sha256 in doctor.workspace.blind.seen) != blind


def test_a_folded_visit_warns_of_an_unreadable_file_and_of_another_patients_sound(attend, ward):
    (ward / "1_PV.wav").touch()
    shutil.copy(ward / "2_AV.wav", ward / "3_AV.wav")
    doctor = attend(ward)
    assert "1_PV.wav" in doctor.rows[0] and "2_AV.wav holds the same sound" in doctor.rows[1]
    assert all(has_colour(doctor, number, "warning") for number in range(3))
    doctor.click_rows("3_AV")
    doctor.trigger("filing.set_aside")
    assert not has_colour(doctor, lines(doctor).index("Patient 2"), "warning")
    assert doctor.panel.footer.tally.text().startswith("0 of 2 visits")
