import shutil
import time
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from pcgviewer.gui.core import visit_controller
from pcgviewer.gui.core.review_lock import lock_review
from pcgviewer.gui.features.patient import listening, signing
from pcgviewer.model.assessment import Assessment
from pcgviewer.model.verdict import Finding, MurmurDescription, Verdict
from pcgviewer.store.review_file import read_review, write_review
from pcgviewer.store.review_names import review_path
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.clinic import change_details

SIGN = "Ctrl+Return"
HOLO = Finding("systolic murmur", (), 0.95, True, MurmurDescription(timing="holo", shape="plateau"))
SOFT = Finding("systolic murmur", (), 0.4, True, MurmurDescription(timing="mid", grade="soft"))


def saved(folder, stem, reviewer="Reviewer A"):
    return read_review(review_path(folder / f"{stem}.wav", reviewer))


def test_a_normal_patient_takes_one_key(attend, ward):
    doctor = attend(ward)
    assert (doctor.patient, doctor.draft.category) == ("1", "normal")
    assert not list(ward.glob("*.json"))
    doctor.press(SIGN)
    assert (doctor.actions, doctor.patient, doctor.driver.question) == (1, "2", None)
    assert "Signed: normal" in doctor.rows[0]
    for stem in ("1_AV", "1_MV"):
        assert (saved(ward, stem).status, saved(ward, stem).assessment) == ("signed off", Assessment(answer="normal"))
    doctor.press(SIGN)
    assert doctor.driver.said == "Every visit is signed."
    doctor.driver.window.close()
    assert attend(ward).signed


@pytest.mark.parametrize(
    ("finding", "category", "words"),
    [
        (HOLO, "pathological", "Grade 2/6 plateau holosystolic murmur, loudest at the apex."),
        (SOFT, "innocent murmur", "Systolic murmur, loudest at the apex. The findings are those of an"),
    ],
)
def test_a_murmur_patient_takes_at_most_three_actions(attend, ward, verdicts, finding, category, words):
    verdicts["1_MV"] = [finding]
    doctor = attend(ward)
    doctor.click(doctor.page.heart.rows[0].answers.buttons[True])
    doctor.press("Ctrl+5") if finding is SOFT else doctor.click(doctor.page.heart.grades.rows[0][1].buttons[2])
    doctor.press(SIGN)
    assert (doctor.actions, doctor.patient) == (3, "2")
    doctor.press("PgUp")
    assert doctor.signed and doctor.draft.category == category
    assert words in doctor.findings
    assert doctor.page.chest.marks == {"AV": ("–", "good"), "MV": ("M" if finding is SOFT else "2/6", "danger")}


def test_accepting_all_asks_about_what_is_only_possible(attend, ward, verdicts):
    verdicts["1_MV"] = [SOFT]
    doctor = attend(ward)
    doctor.press("Ctrl+8")
    assert not doctor.draft.murmurs and "the machine is not sure" in doctor.answer("Accept") and doctor.draft.murmurs


@pytest.mark.parametrize("verdict", [[HOLO], [Finding("S3", (), 0.9)], Verdict.unknown("too noisy"), "unreadable"])
def test_the_key_does_not_sign_what_the_machine_could_not_clear(attend, ward, verdicts, verdict):
    if verdict == "unreadable":
        shutil.copy(ward / "2_AV.wav", ward / "1_PV.wav")
        (ward / "1_MV.wav").write_text("no sound")
    verdicts["1_MV"] = verdict
    doctor = attend(ward)
    doctor.press(SIGN)
    if not doctor.driver.question:
        doctor.press("Ctrl+4", SIGN)
    if doctor.driver.question:
        QTest.keyClick(doctor.driver.question.focusWidget(), Qt.Key.Key_Return)  # a stray Return says no
    assert (doctor.patient, doctor.signed, list(ward.glob("*.review.json"))) == ("1", None, [])


def test_the_key_does_not_sign_what_was_not_shown(attend, ward, heart_file, monkeypatch):
    for number in range(2, 12):
        heart_file(f"1_MV_{number}.wav", 10 + number, duration_s=5.0)
    doctor = attend(ward)
    doctor.press(SIGN)
    assert "neither seen nor heard the recordings at the apex" in doctor.answer("Cancel")
    doctor.press(*["Down"] * 11, SIGN)
    assert doctor.patient == "2"
    monkeypatch.setattr(signing, "LEAST_LOOK_S", 3600.0)
    doctor.press(SIGN)
    assert not doctor.signed


def test_own_words_stay_apart_from_the_drafted_findings(attend, ward):
    doctor = attend(ward)
    panel = doctor.page.conclusion
    doctor.type(panel.remarks, "<b>Well</b> 1 N M")
    doctor.type(panel.diagnosis, "=none")
    doctor.click_rows("Patient 2")
    assert not panel.remarks.toPlainText() and not panel.diagnosis.text()
    doctor.press("PgUp", "Ctrl+1", "Ctrl+6")
    assert "Murmur, loudest at the aortic area" in doctor.findings
    doctor.press("Ctrl+2")
    assert "Murmur" not in doctor.findings and doctor.draft.category == "pathological"
    doctor.click(panel.redraft)
    assert (doctor.draft.category, panel.remarks.toPlainText(), panel.diagnosis.text()) == (
        "normal",
        "<b>Well</b> 1 N M",
        "=none",
    )
    panel.remarks.setFocus()
    doctor.press(*["Ctrl+Z"] * 5)
    assert (panel.remarks.toPlainText(), panel.diagnosis.text()) == ("<b>Well</b> 1 N M", "")


def test_typing_is_not_lost_to_a_colleague_who_saved_the_visit_meanwhile(attend, ward):
    doctor = attend(ward)
    doctor.type(doctor.page.conclusion.diagnosis, "Mine")
    theirs = VisitRepository([path := ward / "1_AV.wav"])
    theirs.save(change_details(theirs.clinic, theirs.clinic.visit_of(path).key, name="Theirs"), "Reviewer B")
    doctor.click_rows("Patient 2")
    visit = VisitRepository([path]).clinic.visit_of(path)
    assert (visit.patient.name, visit.conclusion_by("Reviewer A").diagnosis) == ("Theirs", "Mine")


def test_each_finding_is_decided_once_a_site_can_differ_and_a_second_murmur_is_added(attend, ward, verdicts):
    verdicts.update({"1_AV": [HOLO], "1_MV": [HOLO, Finding("S3", (), 0.9)]})
    doctor = attend(ward)
    murmur, s3 = doctor.page.heart.rows
    doctor.click(doctor.page.chosen_bar.answers.buttons["no murmur"])
    for row in (murmur, s3):
        doctor.click(row.answers.buttons[True])
    editor = doctor.page.murmurs
    doctor.describe("radiates", "axilla")
    doctor.press("Down")
    doctor.click(editor.add)
    doctor.click(editor.fields["quality"].buttons["rumbling"])
    doctor.press("Ctrl+G, 5", "Ctrl+G, 3")
    assert doctor.findings.split(". ")[1:] == [
        "Plateau holosystolic murmur, loudest at the apex, radiating to the axilla",
        "Grade 3/4 rumbling diastolic murmur, loudest at the apex",
        "S3 at the apex",
        "Not recorded: the pulmonary and tricuspid areas.",
    ]
    doctor.click(murmur.answers.buttons[False])
    doctor.click(editor.remove)
    doctor.workspace.autosave.flush()
    assert not doctor.draft.murmurs and {mark.kind for mark in saved(ward, "1_MV").marks} == {"S3"}


def test_a_review_that_is_changed_or_held_elsewhere_is_not_written_over(attend, ward):
    doctor = attend(ward)
    doctor.press("Down", "Ctrl+3", "PgDown", "PgUp", "Down")
    place = review_path(ward / "1_MV.wav", "Reviewer A")
    write_review(replace(read_review(place), assessment=Assessment(answer="normal", comment="elsewhere")), place)
    doctor.press("Ctrl+1")
    assert "changed meanwhile" in doctor.workspace.status.currentMessage()
    assert doctor.draft.sites[1].assessment.comment == "elsewhere"
    lock = lock_review(place)
    doctor.press(SIGN)
    lock.unlock()
    assert "another window" in doctor.driver.said and not doctor.signed
    assert not review_path(ward / "1_AV.wav", "Reviewer A").exists()


def test_blind_mode_shows_nothing_of_the_verdict_and_needs_a_call_at_each_site(attend, ward, verdicts):
    verdicts["1_MV"] = [HOLO]
    doctor = attend(ward, **{"review/blind": True})
    assert not doctor.page.heart.rows and set(doctor.page.chest.marks.values()) == {("", "")}
    doctor.press("Ctrl+4", SIGN)
    assert not doctor.signed
    doctor.press("Down", "Ctrl+2")
    doctor.workspace.autosave.flush()
    assert saved(ward, "1_MV").assessment == Assessment(answer="no murmur", blind=True)


def test_the_name_is_asked_once_and_earlier_work_goes_with_it(attend, ward, tmp_path_factory):
    doctor = attend(ward, reviewer="")
    login = doctor.workspace.visits.reviewer
    doctor.press("PgDown", "Ctrl+1", "Ctrl+6", "PgUp")
    elsewhere = shutil.copytree(ward, tmp_path_factory.mktemp("other") / "ward")
    doctor.press(SIGN)
    doctor.answer("Go on", Name="  ")
    assert doctor.driver.question.fault.text() == "Enter your name."
    doctor.answer("Go on", Name="Reviewer B")
    assert (doctor.patient, doctor.draft.category, len(doctor.draft.murmurs)) == ("2", "pathological", 1)
    doctor.press(SIGN)
    assert (doctor.driver.question, doctor.draft.own.reviewer) == (None, "Reviewer B")
    assert saved(ward, "1_AV", "Reviewer B").status == "signed off" and not list(ward.glob(f"*.{login}.review.json"))
    doctor.driver.open(elsewhere)
    doctor.driver.choose("They are mine")
    assert saved(elsewhere, "2_AV", "Reviewer B").assessment.murmur == "present"


def test_the_name_is_asked_before_a_recording_is_signed_off_too(attend, ward):
    doctor = attend(ward / "1_AV.wav", reviewer="")
    doctor.press("Ctrl+2", SIGN)
    doctor.answer("Go on", Name="Reviewer B")
    doctor.workspace.autosave.flush()
    review = saved(ward, "1_AV", "Reviewer B")
    assert (review.status, review.assessment.murmur) == ("signed off", "absent")


class Player:
    """Plays until the test says that the passage has ended."""

    finding, trace, position_s = None, None, 4.5

    def __init__(self, sound):
        self.sound, self.titles, sound.player = sound, [], self

    def play_passage(self, passage, title, from_s=None):
        self.trace, self.passage = passage.trace, passage
        self.titles.append(title)
        self.sound.changed.emit()

    def stop(self):
        self.trace = None
        self.sound.changed.emit()


def test_the_sites_play_in_turn_and_one_from_the_chest(attend, ward, monkeypatch):
    monkeypatch.setattr(listening, "GAP_MS", 0)
    doctor = attend(ward, ("worklist", "patient", "listen"))
    player, page = Player(doctor.workspace.sound), doctor.page
    doctor.press("Space")
    doctor.driver.wait(lambda: page.sites.rows[0].strip.playhead_s == 4.5)
    player.stop()
    doctor.driver.wait(lambda: player.trace is not None)
    assert (player.titles, page.sites.rows[1].current) == (["Aortic", "Mitral"], True)
    doctor.press("Space")
    assert player.trace is None and not page.listening.busy
    QTest.mouseClick(page.chest, Qt.MouseButton.LeftButton, pos=page.chest.position("AV").toPoint())
    assert player.titles[2:] == ["Aortic"]
    doctor.press("PgDown")
    assert player.trace is None


def test_accepting_takes_only_words_that_the_row_shows(attend, ward, verdicts):
    verdicts["1_MV"] = [replace(HOLO, murmur=replace(HOLO.murmur, pitch="medium"))]
    doctor = attend(ward)
    (row,) = doctor.page.heart.rows
    assert row.name.text() == "Holosystolic murmur, plateau, medium-pitched"
    doctor.click(row.answers.buttons[True])
    assert "Medium-pitched, plateau holosystolic murmur, loudest at the apex." in doctor.findings


def test_every_finding_is_in_view_on_a_small_screen(attend, ward, verdicts):
    verdicts["1_MV"] = [HOLO, *(Finding(kind, (), 0.9) for kind in ("S3", "click", "buried S2"))]
    rows = attend(ward).page.heart.rows
    assert [row.visibleRegion().boundingRect() == row.rect() for row in rows] == [True] * 4


def test_a_sound_that_the_machine_cannot_name_is_recorded_from_the_sites_menu(attend, ward):
    doctor = attend(ward)

    def choose(name):
        doctor.click(doctor.page.chosen_bar.more)
        menu = QApplication.activePopupWidget()
        next(each for each in menu.actions()[0].menu().actions() if each.text() == name).trigger()
        menu.close()
        doctor.rest()

    for name in ("Soft A2", "Absent A2", "Loud P2"):
        choose(name)
    assert "Absent A2 at the aortic area. Loud P2 at the aortic area." in doctor.findings
    assert "Soft" not in doctor.findings and doctor.draft.category == "pathological"
    choose("Absent A2")
    doctor.workspace.autosave.flush()
    assert saved(ward, "1_AV").assessment.sounds == ("loud P2",)


def test_the_strips_have_three_views_and_the_choice_is_remembered(attend, ward):
    doctor = attend(ward)
    strip, pictures = doctor.page.sites.rows[0].strip, []
    for view in ("bands", "spectrogram", "waveform"):
        doctor.click(doctor.page.view_bar.view.buttons[view])
        pictures.append(doctor.driver.pixels(strip).tobytes())
    assert len(set(pictures)) == 3
    doctor.driver.window.close()
    assert {row.strip.view for row in attend(ward).page.sites.rows} == {"waveform"}


def test_a_released_setting_for_plain_strips_holds(attend, ward):
    assert attend(ward, **{"patient/by_band": False}).page.view == "waveform"


def test_hearing_alone_holds_from_site_to_site_and_ends_with_the_visit(attend, ward):
    doctor = attend(ward, ("worklist", "patient", "listen"))
    player, murmur = Player(doctor.workspace.sound), doctor.page.view_bar.alone[0]
    doctor.press("Shift+Space")
    whole = player.trace.values
    doctor.click(murmur)
    assert murmur.isChecked() and np.abs(player.trace.values).max() < 0.3 * np.abs(whole).max()
    doctor.press("Down")
    assert player.titles == ["Aortic", "Aortic, murmur alone", "Mitral, murmur alone"]
    doctor.press("PgDown", "Shift+Space")
    assert player.titles[-1] == "Aortic" and not murmur.isChecked()


def test_loop_and_speed_serve_the_patient_view_and_a_loop_has_whole_beats(attend, ward, monkeypatch):
    doctor = attend(ward, ("worklist", "patient", "listen"))
    playback, played = doctor.workspace.features["listen"].playback, []
    monkeypatch.setattr(playback.player, "play", lambda passage, from_s: played.append(passage))
    doctor.press("L", "[", "Space")
    onsets_s = [
        each.start_s for each in doctor.page.open_visit.loaded_site(ward / "1_AV.wav").analysis.segmentation.cycles
    ]
    assert played[0].loop and playback.speed == 0.75
    assert all(each + listening.LEAD_S in map(pytest.approx, onsets_s) for each in (played[0].start_s, played[0].end_s))


def test_the_first_signature_waits_for_the_reviews_under_the_new_name(attend, ward, verdicts, monkeypatch):
    verdicts["1_MV"] = [Finding("S4", (), 0.9, True)]
    doctor = attend(ward, reviewer="")
    doctor.press("Ctrl+8", "Ctrl+Return")
    gather = visit_controller.gather
    monkeypatch.setattr(visit_controller, "gather", lambda *given: time.sleep(0.5) or gather(*given))
    doctor.answer("Go on", Name="Reviewer B")
    doctor.driver.wait(lambda: doctor.patient == "2")
    doctor.press("PgUp")
    assert (doctor.signed.reviewer, doctor.signed.letter.category) == ("Reviewer B", "pathological")
