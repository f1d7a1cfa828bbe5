"""The patient view stays still, fits a small screen, shows only what is asked for, and is not changed by typing."""

from functools import partial

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QLabel, QPlainTextEdit

from pcgviewer.gui.core import typing_guard
from pcgviewer.gui.features import FEATURES
from pcgviewer.model.verdict import Finding, Verdict
from pcgviewer.visits.clinic import change_takes
from tests.gui.features.patient.test_patient_view import HOLO, SIGN

TYPED = "Pansystolic murmur 3/6, Apex; unchanged, Repeat in 12 months. Y/N? Query MS, X-ray"


def place(widget):
    return widget.mapTo(widget.window(), QPoint()).toTuple(), widget.size().toTuple()


def on_screen(doctor):
    window = doctor.driver.window
    shown = [each for kind in (QLabel, QAbstractButton) for each in window.findChildren(kind) if each.isVisible()]
    rows = [row.toolTip() for row in doctor.page.sites.rows]
    return " | ".join([window.windowTitle(), *(each.text() for each in shown), *rows])


def test_eight_recordings_fit_with_postures_together_and_each_warning_once(attend, heart_file, verdicts, tmp_path):
    stems = [f"7_{site}_{posture}" for posture in ("supine", "sitting") for site in ("AV", "PV", "TV", "MV")]
    for seed, stem in enumerate(stems):
        heart_file(f"{stem}.wav", seed, duration_s=5.0)
        verdicts[stem] = Verdict("absent", 0.02, outcome="normal", signal=("gain control",)) if seed else [HOLO]
    doctor = attend(tmp_path, FEATURES, size=(1366, 705))
    doctor.press("Ctrl+8")
    rows = doctor.page.sites.rows
    assert [row.visibleRegion().boundingRect() == row.rect() for row in rows] == [True] * 8
    assert [row.title.whole for row in rows if row.title.isVisible()] == ["Aortic", "Pulmonary", "Tricuspid", "Mitral"]
    assert [row.posture.whole for row in rows] == ["supine", "sitting"] * 4
    assert [len(row.findChildren(QAbstractButton)) for row in rows] == [1] * 8
    labels = [each.text() for each in doctor.page.findChildren(QLabel) if each.isVisible()]
    assert " ".join(labels).count("Automatic gain") == 1


def test_nothing_moves_from_the_first_look_to_the_signature(attend, ward, verdicts):
    verdicts["1_MV"] = [HOLO, Finding("S3", (), 0.9)]
    doctor = attend(ward, FEATURES)
    page, banner = doctor.page, doctor.workspace.banner
    watched = [*(row.strip for row in page.sites.rows), page.chosen_bar.answers, page.conclusion.category]
    watched += [page.conclusion.recommendation, page.conclusion.sign, page.heart.rows[0].answers, doctor.panel]
    before = list(map(place, watched))
    for level in ("info", "error", "warning"):
        banner.post(f"A long {level}. " * 30, level, per_document=False)
    for key in ("Ctrl+8", "Ctrl+G, 3", "Ctrl+5", "Ctrl+1"):
        doctor.press(key)
        assert list(map(place, watched)) == before
    (shown,) = (each.text() for each in banner.findChildren(QLabel) if each.isVisible())
    assert shown.startswith("A long error") and banner.geometry().right() < place(page.conclusion.sign)[0][0]


@pytest.mark.parametrize("research", [False, True])
@pytest.mark.parametrize("view", ["patient", "plots"])
def test_typing_that_misses_its_field_changes_nothing(attend, ward, verdicts, monkeypatch, view, research):
    monkeypatch.setattr(typing_guard, "PAUSE_S", 3600.0)
    verdicts.update({"1_AV": [HOLO, Finding("S3", (), 0.9)]})
    doctor = attend(ward, FEATURES)
    doctor.click(doctor.page.heart.rows[0].answers.buttons[True])
    doctor.workspace.arrangement.switch(research)
    doctor.press(*["Return", "Right"] * (view == "plots"))
    visits = doctor.workspace.visits

    def work():
        reviews = [visits.review(take.path) for take in visits.visit.takes]
        return [(each.segmentation, each.assessment, each.status) for each in reviews], visits.conclusion(visits.path)

    before = work()
    QTest.keyClicks(doctor.driver.window.focusWidget(), f"a bad {TYPED}")
    assert doctor.workspace.status.currentMessage() == typing_guard.NOTICE
    doctor.rest()
    assert work() == before and not doctor.driver.question
    assert doctor.workspace.navigator.in_visit_view() or view == "plots"
    doctor.press("Ctrl+3")
    assert work() != before


def test_no_single_plain_key_changes_a_finding(attend, ward, verdicts, monkeypatch):
    monkeypatch.setattr(typing_guard, "PAUSE_S", -1.0)
    verdicts["1_AV"] = [HOLO, Finding("S3", (), 0.9)]
    doctor = attend(ward, ("worklist", "assessment", "patient", "marks"))
    doctor.click(doctor.page.heart.rows[0].answers.buttons[True])
    path, visits = ward / "1_AV.wav", doctor.workspace.visits
    before = visits.review(path).assessment.findings[0].murmur, visits.review(path).assessment.decision_on("S3")
    for enter in ([], ["Return"]):
        doctor.press(*enter)
        for key in (f"{shift}{key}" for key in "ABCDEFGHIJKLMNOQRSTUVWXYZ0123456789" for shift in ("", "Shift+")):
            doctor.driver.press(key)
            (murmur,) = (own := visits.review(path).assessment).findings
            assert (murmur.murmur, own.decision_on("S3")) == before and not visits.conclusion(path).category, key


def test_one_slip_of_the_finger_undoes_no_correction(attend, ward, monkeypatch):
    monkeypatch.setattr(typing_guard, "PAUSE_S", 3600.0)
    doctor = attend(ward / "1_AV.wav")
    doctor.press("Right", "U", "M", "M")
    assert doctor.workspace.document.review.segmentation.by_person.any()


def test_a_quiz_hides_every_answer_until_it_is_revealed_and_again_at_the_next_visit(attend, ward, verdicts):
    verdicts.update({"1_MV": [HOLO], "2_MV": [HOLO]})
    doctor = attend(ward, FEATURES)
    doctor.press("F2")
    doctor.driver.question.findChild(QPlainTextEdit).setPlainText("Stenosis case")
    doctor.answer("Save", Name="Named", ID="1-MRN")
    doctor.press("Ctrl+8", "Ctrl+G, 4")
    doctor.type(doctor.page.conclusion.diagnosis, "Regurgitation")
    doctor.press("Esc")
    answers = ("Stenosis", "4/6", "systolic", "No murmur", "Pathological")
    whose = ("Named", "1-MRN", "1_MV")
    assert all(each in on_screen(doctor) for each in answers + whose)
    marked, before = doctor.driver.pixels(doctor.page.sites.rows[1].strip), doctor.workspace.visits.work
    doctor.trigger("patient.quiz")
    doctor.press("Down", "Ctrl+2", "Ctrl+Z", "Return", "F2", SIGN)
    assert not [each for each in answers + whose if each in on_screen(doctor)] and not doctor.driver.question
    assert not doctor.panel.isVisible() and not doctor.page.conclusion.diagnosis.isVisible()
    assert doctor.workspace.actions["edit.undo"].text() == "Undo" and doctor.workspace.visits.work == before
    red = lambda pixels: (pixels[..., 0] > pixels[..., 1] + 110).any()  # noqa: E731
    assert red(marked) and not red(doctor.driver.pixels(doctor.page.sites))
    doctor.click(doctor.page.quiz.reveal)
    assert all(each in on_screen(doctor) for each in answers)
    assert not [each for each in whose if each in on_screen(doctor)]
    doctor.press("PgDown")
    assert doctor.patient == "2" and "systolic" not in on_screen(doctor).lower()
    doctor.click(doctor.page.quiz.end)
    assert doctor.panel.isVisible() and "systolic" in on_screen(doctor).lower()


def test_a_revealed_quiz_names_no_file_of_the_visit(attend, heart_file, verdicts, tmp_path):
    heart_file("80417_AV.wav", 1, duration_s=5.0)
    heart_file("80417_MV.wav", 1, duration_s=5.0)  # the same sound, of which a notice names the files
    heart_file("80417_PV.wav", 2, duration_s=5.0)
    (tmp_path / "80417_TV.wav").write_bytes(b"no sound")
    doctor = attend(tmp_path, FEATURES)
    doctor.workspace.visits.file("No site", partial(change_takes, paths=[tmp_path / "80417_PV.wav"], site=None))
    doctor.trigger("patient.quiz")
    doctor.click(doctor.page.quiz.reveal)
    for path in doctor.page.sites.paths:
        doctor.page.choose(path)
        assert "No murmur" in on_screen(doctor) and "80417" not in on_screen(doctor)
    assert "End the quiz" in doctor.workspace.actions.reason(
        next(e for e in doctor.workspace.actions if e.name == "patient.sign")
    )
    doctor.click(doctor.page.quiz.end)
    assert "Patient 80417" in on_screen(doctor) and "80417_AV" in doctor.page.notices.words.text()


def test_a_colleagues_conclusion_can_be_read_but_not_before_a_blind_one(attend, ward):
    first = attend(ward)
    first.type(first.page.conclusion.remarks, "<b>Quiet</b> child")
    first.press("Esc", SIGN)
    first.driver.window.close()
    doctor = attend(ward, reviewer="Reviewer B", **{"review/blind": True})
    doctor.click_rows("Patient 1")
    assert doctor.page.notices.read.isVisible() and not doctor.page.notices.read.isEnabled()
    doctor.press("Ctrl+6")
    doctor.click(doctor.page.notices.read)
    text = doctor.driver.question.findChild(QPlainTextEdit).toPlainText()
    assert all(each in text for each in ("Signed by Reviewer A", "Conclusion: normal", "Remarks: <b>Quiet</b> child"))


def test_several_recommendations_with_urgency_and_interval_are_signed(attend, ward):
    doctor = attend(ward)
    panel = doctor.page.conclusion
    assert not panel.urgency.box.isEnabled() and not panel.interval.box.isEnabled()
    for step in ("ecg", "follow-up", "echo"):
        doctor.click(panel.recommendation.buttons[step])
    for box, key in ((panel.urgency.box, "S"), (panel.interval.box, "End")):
        box.setFocus()
        QTest.keyClick(box, getattr(Qt.Key, f"Key_{key}"))
    doctor.press(SIGN, "PgUp")
    assert doctor.signed.letter.recommendation_words == "Echocardiography and ECG, soon. Listen again in 2 years"
    assert panel.urgency.box.currentText() == "Soon" and not panel.urgency.box.isEnabled()
