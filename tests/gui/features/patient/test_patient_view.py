import shutil
from dataclasses import replace
from functools import partial

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox

from pcgviewer.gui.core.review_lock import lock_review
from pcgviewer.gui.features.patient import listening, signing
from pcgviewer.model.review import Call
from pcgviewer.model.verdict import Finding, MurmurDescription, Verdict
from pcgviewer.store.review_file import read_review, write_review
from pcgviewer.store.review_store import review_path
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.clinic import change_details

SIGN = "Ctrl+Return"
HOLO = Finding("systolic murmur", (), 0.95, True, MurmurDescription(timing="holo", shape="plateau"))
SOFT = Finding("systolic murmur", (), 0.4, True, MurmurDescription(timing="mid", grade="soft"))


def saved(folder, stem, reviewer="Reviewer A"):
    return read_review(review_path(folder / f"{stem}.wav", reviewer))


def test_a_normal_patient_takes_one_key_and_one_undo_takes_it_back(attend, ward):
    doctor = attend(ward)
    assert (doctor.patient, doctor.conclusion.category) == ("1", "normal")
    assert not list(ward.glob("*.json"))
    doctor.press(SIGN)
    assert (doctor.actions, doctor.patient, doctor.driver.question) == (1, "2", None)
    assert "Signed: normal" in doctor.rows[0]
    for stem in ("1_AV", "1_MV"):
        assert (saved(ward, stem).status, saved(ward, stem).call) == ("signed off", Call("absent", "normal"))
    doctor.press("Ctrl+Z")
    assert (doctor.patient, doctor.conclusion.signed_at, saved(ward, "1_MV").call) == ("1", "", Call())
    doctor.press("Ctrl+Y")
    assert doctor.conclusion.signed_at
    doctor.press(SIGN, SIGN)
    assert doctor.driver.said == "Every visit is signed."
    doctor.driver.window.close()
    assert attend(ward).conclusion.signed_at


@pytest.mark.parametrize(
    ("finding", "category", "words"),
    [
        (HOLO, "pathological", "Grade 2/6 plateau holosystolic murmur, loudest at the apex."),
        (SOFT, "innocent murmur", "Grade 2/6 mid-systolic murmur, loudest at the apex. The findings are those of an"),
    ],
)
def test_a_murmur_patient_takes_at_most_five_actions(attend, ward, verdicts, finding, category, words):
    verdicts["1_MV"] = [finding]
    doctor = attend(ward)
    doctor.press("Shift+A")
    if finding is SOFT:
        assert "only possible" in doctor.answer("Accept")
    doctor.click(doctor.page.murmurs.fields["grade"].buttons[2])
    if finding is SOFT:
        doctor.press("Ctrl+2")
    doctor.press(SIGN)
    assert (doctor.actions, doctor.patient) == (5 if finding is SOFT else 3, "2")
    doctor.press("PgUp")
    assert doctor.conclusion.signed_at and doctor.conclusion.category == category
    assert words in doctor.page.conclusion.impression.toPlainText()
    assert doctor.page.chest.marks == {"AV": ("✓", "good"), "MV": ("2/6", "danger")}
    assert not doctor.page.murmurs.findChildren(QComboBox)


@pytest.mark.parametrize("verdict", [[HOLO], [Finding("S3", (), 0.9)], Verdict.unknown("too noisy"), "unreadable"])
def test_the_key_does_not_sign_what_the_machine_could_not_clear(attend, ward, verdicts, verdict):
    if verdict == "unreadable":
        shutil.copy(ward / "2_AV.wav", ward / "1_PV.wav")
        (ward / "1_MV.wav").write_text("no sound")
    verdicts["1_MV"] = verdict
    doctor = attend(ward)
    doctor.press(SIGN)
    if not doctor.driver.question:
        doctor.press("Ctrl+1", SIGN)
    if doctor.driver.question:
        QTest.keyClick(doctor.driver.question.focusWidget(), Qt.Key.Key_Return)  # a stray Return says no
    assert (doctor.patient, doctor.conclusion.signed_at, list(ward.glob("*.review.json"))) == ("1", "", [])


def test_the_key_does_not_sign_what_was_not_shown(attend, ward, monkeypatch):
    for number in range(2, 10):
        shutil.copy(ward / "1_MV.wav", ward / f"1_MV_{number}.wav")
    doctor = attend(ward)
    doctor.press(SIGN)
    assert "neither seen nor heard the recordings at the apex" in doctor.answer("Cancel")
    doctor.press(*["Down"] * 9, SIGN)
    assert doctor.patient == "2"
    monkeypatch.setattr(signing, "LEAST_LOOK_S", 3600.0)
    doctor.press(SIGN)
    assert not doctor.conclusion.signed_at


def test_stepping_into_a_recording_and_changing_it_voids_the_signature(attend, ward):
    doctor = attend(ward)
    doctor.press(SIGN, "PgUp", "Down", "Return")
    assert doctor.workspace.viewing() and doctor.driver.document.path.name == "1_MV.wav"
    doctor.press("Ctrl+1")
    assert "Signed: " not in doctor.rows[0]
    doctor.press(SIGN)  # signing off the recording leads back, and does not sign the visit
    assert (doctor.workspace.patients.in_exam(), doctor.patient) == (True, "1")
    assert (doctor.conclusion.lapsed, doctor.conclusion.category) == (True, None)
    assert "Changed since you signed" in doctor.page.conclusion.status.text()
    assert "Murmur, loudest at the apex" in doctor.conclusion.impression


def test_own_words_stay_are_saved_on_leaving_and_are_questioned_once_outdated(attend, ward):
    doctor = attend(ward)
    doctor.type(doctor.page.conclusion.impression, "<b>Normal</b> 1 N M")
    doctor.type(doctor.page.conclusion.diagnosis, "=none")
    doctor.click_rows("Patient 2")
    assert doctor.conclusion.impression.startswith("Heart rate") and not doctor.conclusion.diagnosis
    doctor.press("PgUp", "M", "Ctrl+3")
    assert (doctor.conclusion.impression, doctor.conclusion.diagnosis) == ("<b>Normal</b> 1 N M", "=none")
    doctor.press(SIGN)
    assert "changed since you wrote the impression" in doctor.answer("Cancel")
    doctor.click(doctor.page.conclusion.redraft)
    assert "Murmur, loudest at the aortic area" in doctor.page.conclusion.impression.toPlainText()


def test_typing_is_not_lost_to_a_colleague_who_saved_the_visit_meanwhile(attend, ward):
    doctor = attend(ward)
    doctor.type(doctor.page.conclusion.diagnosis, "Mine")
    theirs = VisitRepository([path := ward / "1_AV.wav"])
    theirs.apply("Edit", partial(change_details, key=theirs.clinic.visit_of(path).key, name="Theirs"), "Reviewer B")
    doctor.click_rows("Patient 2")
    visit = VisitRepository([path]).clinic.visit_of(path)
    assert (visit.patient.name, visit.conclusion_by("Reviewer A").diagnosis) == ("Theirs", "Mine")


def test_findings_are_decided_site_by_site_and_a_second_murmur_is_added(attend, ward, verdicts):
    verdicts.update({"1_AV": [HOLO], "1_MV": [HOLO, Finding("S3", (), 0.9)]})
    doctor = attend(ward)
    aortic, mitral = doctor.page.cards
    for line, accepted in ((aortic.lines[0], False), (mitral.lines[0], True), (mitral.lines[1], True)):
        doctor.click(line.answers.buttons[accepted])
    editor = doctor.page.murmurs
    doctor.click(editor.fields["radiates"].buttons["axilla"])
    doctor.click(editor.add)
    doctor.click(editor.fields["quality"].buttons["rumbling"])
    doctor.press("5", "3")
    assert doctor.conclusion.impression.split(". ")[1:] == [
        "Plateau holosystolic murmur, loudest at the apex, radiating to the axilla",
        "Grade 3/4 rumbling diastolic murmur, loudest at the apex",
        "S3 at the apex.",
    ]
    doctor.click(mitral.lines[0].answers.buttons[False])
    doctor.click(editor.remove)
    assert not doctor.conclusion.murmurs and {mark.kind for mark in saved(ward, "1_MV").findings} == {"S3"}


def test_a_review_that_is_changed_or_held_elsewhere_is_not_written_over(attend, ward):
    doctor = attend(ward)
    doctor.press("Down", "U")
    place = review_path(ward / "1_MV.wav", "Reviewer A")
    write_review(replace(read_review(place), call=Call("absent", "normal", comment="elsewhere")), place)
    doctor.press("M")
    assert "changed meanwhile" in doctor.driver.said and doctor.conclusion.sites[1].call.comment == "elsewhere"
    lock = lock_review(place)
    doctor.press(SIGN)
    lock.unlock()
    assert "another window" in doctor.driver.said and not doctor.conclusion.signed_at
    assert not review_path(ward / "1_AV.wav", "Reviewer A").exists()


def test_blind_mode_shows_nothing_of_the_verdict_and_needs_a_call_at_each_site(attend, ward, verdicts):
    verdicts["1_MV"] = [HOLO]
    doctor = attend(ward, **{"review/blind": True})
    assert not any(card.lines for card in doctor.page.cards) and set(doctor.page.chest.marks.values()) == {("", "")}
    doctor.press("Ctrl+1", SIGN)
    assert not doctor.conclusion.signed_at
    doctor.press("Down", "N")
    assert saved(ward, "1_MV").call == Call("absent", "normal", blind=True)


def test_the_name_is_asked_once_and_earlier_work_goes_with_it(attend, ward, tmp_path_factory):
    doctor = attend(ward, reviewer="")
    login = doctor.workspace.opener.reviewer
    doctor.press("PgDown", "M", "Ctrl+3", "PgUp")
    elsewhere = shutil.copytree(ward, tmp_path_factory.mktemp("other") / "ward")
    doctor.press(SIGN)
    doctor.answer("Go on", Name="  ")
    assert doctor.driver.question.fault.text() == "Enter your name."
    doctor.answer("Go on", Name="Reviewer B")
    assert (doctor.patient, doctor.conclusion.category, len(doctor.conclusion.murmurs)) == ("2", "pathological", 1)
    doctor.press(SIGN)
    assert (doctor.driver.question, doctor.conclusion.reviewer) == (None, "Reviewer B")
    assert saved(ward, "1_AV", "Reviewer B").status == "signed off" and not list(ward.glob(f"*.{login}.*"))
    doctor.driver.open(elsewhere)
    doctor.driver.choose("They are mine")
    assert saved(elsewhere, "2_AV", "Reviewer B").call.murmur == "present"


def test_the_name_is_asked_before_a_recording_is_signed_off_too(attend, ward):
    doctor = attend(ward / "1_AV.wav", reviewer="")
    doctor.press("Ctrl+2", SIGN)
    doctor.answer("Go on", Name="Reviewer B")
    doctor.workspace.autosave.flush()
    review = saved(ward, "1_AV", "Reviewer B")
    assert (review.status, review.call.murmur) == ("signed off", "absent")


class Player:
    """Plays until the test says that the passage has ended."""

    finding, trace, position_s = None, None, 4.5

    def __init__(self, sound):
        self.sound, self.titles, sound.player = sound, [], self

    def play_passage(self, passage, title, from_s=None):
        self.trace = passage.trace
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
    doctor.driver.wait(lambda: page.cards[0].strip.playhead_s == 4.5)
    player.stop()
    doctor.driver.wait(lambda: player.trace is not None)
    assert (player.titles, page.cards[1].current) == (["Aortic", "Mitral"], True)
    doctor.press("Space")
    assert player.trace is None and not page.listening.busy
    QTest.mouseClick(page.chest, Qt.MouseButton.LeftButton, pos=page.chest.position("AV").toPoint())
    assert player.titles[2:] == ["Aortic"]
    doctor.press("PgDown")
    assert player.trace is None
