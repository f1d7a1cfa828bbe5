"""Whichever view the doctor uses, the panel, the list, the draft and the letter say what they said, and no more."""

import csv
import errno
import shutil

import pytest
from PySide6.QtWidgets import QPlainTextEdit

import pcgviewer
from pcgviewer.cli.main import main
from pcgviewer.gui.features import FEATURES
from pcgviewer.gui.features.verdict.panel import VerdictPanel
from pcgviewer.io.atomic import WriteError
from pcgviewer.methods.common.example import Example
from pcgviewer.model.segmentation import State
from pcgviewer.model.verdict import Finding, MurmurDescription
from pcgviewer.store import record_files
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.study.annotations import read_annotations, references
from pcgviewer.training.reviewed import with_reviews
from pcgviewer.visits.clinic import change_details
from tests.cli.test_report import text_of

SIGN = "Ctrl+Return"
HOLO = Finding("systolic murmur", (), 0.95, True, MurmurDescription(timing="holo", shape="plateau"))
MID = Finding("systolic murmur", (), 0.95, True, MurmurDescription(timing="mid"))


@pytest.fixture
def printed(tmp_path_factory):
    """``printed(doctor, path)`` gives the words of the PDF and the rows of the table, as the command writes them."""
    out = tmp_path_factory.mktemp("printed")

    def printed(doctor, path, *options):
        doctor.workspace.autosave.flush()
        main(["report", str(path), "--out", str(out / "a.pdf"), "--visits", str(out / "a.csv"), *options])
        rows = list(csv.DictReader((out / "a.csv").read_text("utf-8-sig").splitlines(keepends=True)))
        return " ".join(text_of(out / "a.pdf").split()), rows

    return printed


def side(doctor):
    return doctor.workspace.features["assessment"].panel


def test_a_rejection_beside_the_plots_reaches_every_account(attend, ward, verdicts, printed):
    verdicts["1_MV"] = [HOLO]
    doctor = attend(ward)
    doctor.press("Down", "Return", "Ctrl+8", "Ctrl+Shift+X")
    assert doctor.driver.window.findChildren(VerdictPanel)[0].headline.text() == "You rejected what was found"
    assert "You overrule the machine" in side(doctor).remark.text() and "You: No murmur" in doctor.rows[2]
    doctor.press(SIGN)
    assert (doctor.draft.category, doctor.draft.murmurs) == ("normal", ())
    text, rows = printed(doctor, ward / "1_MV.wav")
    assert "Pathological" not in text and "Echocardiography" not in text and "Holosystolic murmur: rejected" in text
    assert (rows[0]["draft_conclusion"], rows[0]["rejected_findings"]) == ("normal", "systolic murmur")
    example = Example("1_MV", ward / "1_MV.wav", "1", "1", None, "MV", {}, None)
    assert (
        with_reviews([example], references(read_annotations([example.path], warn=pytest.fail)))[0].labels["murmur"]
        == "absent"
    )


def test_accepting_a_murmur_says_nothing_of_the_outcome_in_either_view(attend, ward, verdicts):
    verdicts.update({"1_MV": [MID], "2_MV": [MID]})
    doctor = attend(ward)
    doctor.press("Down", "Return", "Ctrl+8", "P")
    beside_the_plots = doctor.draft
    doctor.press("PgDown", "Ctrl+8")
    for draft in (beside_the_plots, doctor.draft):
        assert (draft.category, draft.sites[1].summary.timing, draft.sites[1].summary.outcome) == (None, "mid", None)


def test_a_murmur_is_described_once_and_every_row_and_the_letter_follow(attend, ward, verdicts, printed):
    verdicts.update({"1_AV": [HOLO], "1_MV": [HOLO]})
    doctor = attend(ward)
    doctor.press("Ctrl+8")
    doctor.describe("timing", "mid")
    assert [row.name.text() for row in doctor.page.heart.rows] == ["Plateau mid-systolic murmur"]
    doctor.press("Return")
    doctor.click(side(doctor).murmurs.fields["shape"].buttons["diamond"])
    assert (
        doctor.driver.window.findChildren(VerdictPanel)[0].rows["systolic murmur"].title.text() == "Mid-systolic murmur"
    )
    doctor.press("P", "Ctrl+6", SIGN)
    assert {pcgviewer.read_review(path).call.shape for path in ward.glob("1_*.review.json")} == {"diamond"}
    text, _ = printed(doctor, ward / "1_MV.wav")
    assert "Holosystolic murmur, plateau: described instead as crescendo–decrescendo mid-systolic" in text.replace(
        "- ", "-"
    ).replace("– ", "–")
    assert "accepted" not in text


def test_another_murmur_goes_to_the_chosen_recording(attend, ward, verdicts):
    verdicts["1_AV"] = [HOLO]
    doctor = attend(ward)
    doctor.press("Ctrl+8", "Down")
    doctor.click(doctor.page.heart.grades.describe)
    doctor.click(doctor.page.murmurs.add)
    assert [[each.phase for each in site.murmurs] for site in doctor.draft.sites] == [["systolic"], ["diastolic"]]


def test_both_views_have_one_conclusion_one_diagnosis_and_one_history(attend, ward):
    doctor = attend(ward)
    doctor.press("Ctrl+1", "Return", "Ctrl+6")
    doctor.type(side(doctor).diagnosis, "AS")
    doctor.press("Esc", "P")
    assert (doctor.draft.category, doctor.page.conclusion.diagnosis.text()) == ("pathological", "AS")
    doctor.workspace.autosave.flush()
    call = pcgviewer.read_review(ward / "1_AV.wav.reviewer-a.review.json").call
    assert (call.murmur, call.outcome, call.diagnosis) == ("present", "abnormal", "AS")
    doctor.press("Ctrl+Z", "Return", "Ctrl+Z")
    assert (doctor.driver.document.summary.murmur, doctor.driver.document.summary.outcome) == ("present", None)
    doctor.press("P", "PgDown", "Ctrl+Z", "PgUp")
    assert doctor.draft.murmurs
    doctor.press("Ctrl+Z")
    assert not doctor.draft.murmurs


def test_no_stray_key_changes_a_signed_visit(attend, ward):
    doctor = attend(ward, FEATURES)
    doctor.press(SIGN, "Ctrl+Z", "PgUp")
    files = {path: path.read_bytes() for path in ward.glob("*.json")}
    doctor.press(
        "Ctrl+1",
        "Ctrl+3",
        "Ctrl+6",
        "Ctrl+Z",
        "Return",
        "Ctrl+1",
        "Ctrl+6",
        "F",
        "Delete",
        "Ctrl+Z",
        "Ctrl+L",
        "Ctrl+Z",
    )
    doctor.driver.window.close()
    assert {path: path.read_bytes() for path in ward.glob("*.json")} == files


def test_an_amendment_is_to_do_and_its_letter_says_which_it_replaces(attend, ward, verdicts, printed):
    doctor = attend(ward)
    doctor.press(SIGN, SIGN, "PgUp")
    first, (text, _) = doctor.signed, printed(doctor, ward / "1_AV.wav")
    verdicts["1_AV"] = [HOLO]  # a later model
    assert printed(doctor, ward / "1_AV.wav")[0] == text and f"Letter {first.uid}" in text
    doctor.click(doctor.page.conclusion.amend)
    doctor.answer("Amend")
    doctor.press("Down", "Ctrl+1", "Ctrl+6", "Return", SIGN)
    doctor.panel.filter.setCurrentText("To do")
    assert doctor.rows[0].startswith("Patient 1. Amending") and len(doctor.rows) == 1
    assert "1 of 2 visits signed" in doctor.panel.footer.tally.text()
    draft, rows = printed(doctor, ward / "1_AV.wav")
    assert f"DRAFT amendment, not yet signed. It is to replace letter {first.uid}" in draft
    assert rows[0]["status"] == "changed since signing"
    doctor.press("Up", "Ctrl+2", SIGN)
    amended, rows = printed(doctor, ward / "1_AV.wav", "--earlier")
    assert f"Amended letter. It replaces letter {first.uid}" in amended and "Replaced by letter" in amended
    assert [(row["status"], row["conclusion"]) for row in rows] == [("signed", "pathological")]


def test_a_later_visit_changes_nothing_in_an_earlier_letter(attend, ward, printed):
    for day, patient in (("2024-06-01", 1), ("2024-12-01", 2)):
        for site in ("AV", "MV"):
            (ward / f"{patient}_{site}.wav").rename(ward / f"17_{site}_{day}.wav")
    doctor = attend(ward)
    doctor.driver.choose("Yes, link their visits")
    doctor.press(SIGN)
    june, _ = printed(doctor, ward / "17_AV_2024-06-01.wav")
    doctor.press("F2")
    doctor.driver.question.findChild(QPlainTextEdit).setPlainText("Operated in October")
    doctor.answer("Save", Name="Zoë Example")
    assert printed(doctor, ward / "17_AV_2024-06-01.wav")[0] == june
    assert [(row["status"], row["history"]) for row in printed(doctor, ward)[1]] == [
        ("signed", ""),
        ("draft", "Operated in October"),
    ]


def test_sound_that_arrives_after_signing_is_offered_and_is_not_under_the_signature(attend, ward, verdicts, printed):
    sound = (ward / "1_MV.wav").read_bytes()
    shutil.copy(ward / "2_AV.wav", ward / "1_PV.wav")
    (ward / "2_AV.wav").unlink()
    (ward / "1_MV.wav").write_bytes(b"")
    verdicts["1_MV"] = [HOLO]
    doctor = attend(ward)
    doctor.press(SIGN)
    assert "cannot be read" in doctor.answer("Sign anyway")
    (ward / "1_MV.wav").write_bytes(sound)
    text, rows = printed(doctor, ward)
    assert "1 recording with this visit's names came or changed. The signature does not cover it." in text
    assert [(row["status"], row["machine_murmur"]) for row in rows[:2]] == [("signed", "absent"), ("draft", "present")]
    doctor.press("F5")
    assert sum("New sound" in row for row in doctor.rows) == 1
    doctor.click_rows(next(row for row in doctor.rows if "Signed" in row))
    doctor.driver.choose("Yes, amend that visit")
    doctor.rest()
    assert (doctor.draft.own.amending, len(doctor.draft.sites), doctor.draft.visit.missing) == (True, 3, ())


def test_a_sound_that_is_replaced_under_the_open_view_is_not_signed(attend, ward):
    doctor = attend(ward)
    shutil.copy(ward / "2_MV.wav", ward / "1_MV.wav")
    doctor.press(SIGN)
    assert "changed on disk" in doctor.driver.said and doctor.patient == "1" and not list(ward.glob("*.json"))


def test_the_next_patient_under_the_old_names_is_not_the_first(attend, heart_file, tmp_path, verdicts, printed):
    for seed, name in enumerate(("aortic.wav", "mitral.wav")):
        heart_file(name, seed, duration_s=5.0)
    doctor = attend(tmp_path)
    doctor.press("Ctrl+1", "F2")
    doctor.answer("Save", Name="Zoë Example")
    for seed, name in enumerate(("aortic", "mitral"), 2):
        (tmp_path / f"{name}.wav").rename(tmp_path / f"first {name}.wav")
        heart_file(f"{name}.wav", seed, duration_s=5.0)
    doctor.press("F5")
    assert (doctor.draft.visit.patient.name, doctor.draft.murmurs, doctor.draft.category) == ("", (), "normal")
    assert "since the visit of Zoë Example" in doctor.driver.said
    rows = printed(doctor, tmp_path)[1]
    assert sorted((row["name"], row["recordings"], row["murmur"]) for row in rows) == [
        ("", "2", ""),
        ("Zoë Example", "2", "present"),
    ]
    doctor.driver.choose("No, keep it apart")
    doctor.press("F5")
    assert not doctor.driver.said


def test_correcting_the_id_keeps_the_name_and_the_conclusion(attend, ward):
    doctor = attend(ward)
    doctor.press("Ctrl+7", "F2")
    doctor.answer("Save", Name="Zoë Example")
    doctor.type(doctor.page.conclusion.diagnosis, "Too noisy")
    doctor.trigger("filing.assign")
    doctor.answer("Assign", **{"Patient ID": "71"})
    doctor.press("F5")
    patient, own = doctor.draft.visit.patient, doctor.draft.own
    assert (patient.id, patient.name, own.category, own.diagnosis) == (
        "71",
        "Zoë Example",
        "not assessable",
        "Too noisy",
    )


def test_filing_that_cannot_be_saved_has_no_effect_until_it_is(attend, ward, monkeypatch):
    doctor = attend(ward)
    doctor.click_rows("1_MV")
    with monkeypatch.context() as disk:
        disk.setattr(
            record_files,
            "write_atomically",
            lambda path, _: (_ for _ in ()).throw(WriteError(path, OSError(errno.ENOSPC, ""))),
        )
        doctor.trigger("filing.assign")
        doctor.answer("Assign", **{"Patient ID": "2"})
    assert "nothing was done" in doctor.driver.said and "disk is full" in doctor.driver.said
    assert doctor.patient == "1" and not list(ward.glob("*.json")) and not doctor.workspace.autosave.unsaved
    doctor.driver.choose("Try again")
    assert doctor.patient == "2"


def test_a_name_that_was_given_twice_must_be_settled_before_signing(attend, ward):
    computers = {name: VisitRepository([ward / "1_AV.wav"]) for name in ("Ann Example", "Anne Example")}
    for name, each in computers.items():
        each.save(change_details(each.clinic, each.clinic.visit_of(ward / "1_AV.wav").key, name=name), "Reviewer B")
    doctor = attend(ward)
    doctor.press(SIGN)
    assert not doctor.signed and "Ann Example" in doctor.driver.said and "Anne Example" in doctor.driver.said
    doctor.driver.choose("Keep 1" if "1: “Anne" in doctor.driver.said else "Keep 2")
    doctor.press("F5", SIGN, "PgUp")
    assert (doctor.signed.letter.name, doctor.driver.said) == ("Anne Example", "")


def test_one_sound_in_two_places_is_pointed_out_and_both_stay(attend, ward, printed):
    shutil.copy(ward / "1_AV.wav", ward / "1_PV.wav")
    shutil.copy(ward / "1_MV.wav", ward / "2_MV.wav")
    doctor = attend(ward)
    assert "1_AV.wav and 1_PV.wav hold the same sound" in doctor.page.notices.words.text()
    doctor.press("Ctrl+3", SIGN)
    assert "1_MV.wav and 2_MV.wav hold the same sound" in doctor.answer("Sign anyway")
    doctor.press("F5", "PgUp")
    assert [site.assessment.answer for site in doctor.draft.sites] == ["cannot tell", "normal", "normal"]
    assert "1_AV.wav and 1_PV.wav hold the same sound" in printed(doctor, ward)[0]


def test_a_conclusion_follows_audio_that_is_moved_without_its_files(attend, ward, tmp_path_factory):
    doctor = attend(ward)
    doctor.press("Ctrl+1", "Ctrl+6")
    doctor.type(doctor.page.conclusion.diagnosis, "AS")
    doctor.driver.window.close()
    moved = tmp_path_factory.mktemp("moved")
    for site in ("AV", "MV"):
        (ward / f"1_{site}.wav").rename(moved / f"1_{site}.wav")
    attend(moved).driver.window.close()
    own = VisitRepository([moved / "1_AV.wav"]).clinic.visit_of(moved / "1_AV.wav").conclusion_by("Reviewer A")
    assert (own.category, own.diagnosis) == ("pathological", "AS")


def test_accepting_all_takes_no_word_that_the_sites_differ_on(attend, ward, verdicts, printed):
    verdicts.update({"1_AV": [MID], "1_MV": [HOLO]})
    doctor = attend(ward)
    doctor.press("Ctrl+8")
    assert [row.name.text() for row in doctor.page.heart.rows] == ["Plateau systolic murmur"]
    assert doctor.draft.category is None
    assert "described instead" not in printed(doctor, ward / "1_AV.wav")[0]


def test_cannot_tell_is_never_told_as_no_murmur(attend, ward, verdicts, printed):
    verdicts["1_AV"] = [HOLO, Finding("S3", (), 0.9)]
    doctor = attend(ward)
    doctor.press("Ctrl+3", "Return")
    assert "no murmur" not in doctor.driver.window.findChildren(VerdictPanel)[0].headline.text().lower()
    assert "Holosystolic murmur: could not be confirmed" in printed(doctor, ward / "1_AV.wav")[0]


def test_a_murmur_that_is_loudest_where_it_is_not_heard_is_asked_about(attend, ward, verdicts):
    verdicts["1_AV"] = [HOLO]
    doctor = attend(ward)
    doctor.press("Ctrl+8")
    doctor.describe("loudest", "MV")
    assert "loudest at the apex, but" in doctor.page.conclusion.status.text()
    doctor.press(SIGN)
    assert "loudest at the apex, but" in doctor.answer("Cancel")


def test_work_on_a_misfiled_copy_that_is_deleted_leaves_the_owner_alone(attend, ward):
    doctor = attend(ward)
    doctor.press(SIGN)
    shutil.copy(ward / "1_MV.wav", copy := ward / "2_TV.wav")
    doctor.press("F5")
    doctor.click_rows(copy.name)
    doctor.press("Ctrl+4")
    doctor.click_rows("1_AV.wav")
    copy.unlink()
    doctor.press("F5", "P")
    assert doctor.signed and [(s.error, s.assessment.answer) for s in doctor.draft.sites] == [("", "normal")] * 2


def test_a_signature_stays_with_the_patient_whom_the_letter_names(attend, ward, printed):
    doctor = attend(ward)
    doctor.press(SIGN)
    theirs = VisitRepository([path := ward / "1_AV.wav"])
    theirs.save(change_details(theirs.clinic, theirs.clinic.visit_of(path).key, id="7", name="Other"), "Reviewer B")
    doctor.press("F5")
    doctor.click_rows("1_AV.wav")
    doctor.press("P")
    assert "It is for patient 1." in doctor.page.conclusion.status.text()
    text, (row,) = printed(doctor, path)
    assert "Other" not in text and (row["patient_id"], row["name"], row["status"]) == ("1", "", "signed")


def test_details_amend_a_signed_visit_only_once_they_are_changed(attend, ward, printed):
    doctor = attend(ward)
    doctor.press(SIGN, "PgUp", "F2")
    doctor.answer("Amend and save")
    assert doctor.signed
    doctor.press("F2")
    doctor.answer("Amend and save", ID="11")
    assert doctor.draft.own.amending and doctor.patient == "11"
    doctor.press(SIGN)
    assert "which was written for ID 1." in printed(doctor, ward / "1_AV.wav")[0]


def test_a_colleagues_other_conclusion_is_named_before_signing_and_never_over_another_patient(
    attend, ward, capsys, printed
):
    first = attend(ward)
    first.press("Ctrl+1", "Ctrl+6", SIGN)
    first.driver.window.close()
    doctor = attend(ward, reviewer="Reviewer B")
    doctor.click_rows("1_AV.wav")
    doctor.press("P")
    assert "Reviewer A has signed this visit." in doctor.page.notices.words.text()
    doctor.press(SIGN)
    assert "Reviewer A has signed this visit as pathological" in doctor.answer("Sign anyway")
    assert doctor.patient == "2" and "Reviewer A" not in doctor.driver.said
    printed(doctor, ward / "1_AV.wav", "--reviewer", "Reviewer B")
    assert "Reviewer A has signed this visit as pathological" in capsys.readouterr().err


def test_a_new_name_that_tells_of_another_patient_is_pointed_out(attend, ward):
    doctor = attend(ward)
    doctor.press("Ctrl+6")
    doctor.workspace.autosave.flush()
    (ward / "1_MV.wav").rename(ward / "2_TV.wav")
    doctor.press("F5")
    assert "2_TV.wav was renamed, and is still patient 1's mitral recording" in doctor.driver.said


def test_a_murmur_that_is_marked_at_another_site_keeps_the_visits_description(attend, ward, verdicts):
    verdicts["1_AV"] = [HOLO]
    doctor = attend(ward, ("worklist", "assessment", "patient", "marks"))
    doctor.press("Ctrl+8", "Down", "Return")
    doctor.driver.document.select(*doctor.driver.document.segmentation.cycles[1].span_s(State.SYSTOLE))
    doctor.trigger("marks.mark_murmur")
    doctor.press("P")
    assert [site.summary.timing for site in doctor.draft.sites] == ["holo", "holo"]


def test_the_recording_that_is_left_does_not_take_the_new_lists_visits_with_it(attend, ward, tmp_path_factory):
    other = tmp_path_factory.mktemp("other")
    for day, stem in (("2024-03-01", "2_AV"), ("2024-09-01", "2_MV")):
        (other / day).mkdir()
        (ward / f"{stem}.wav").rename(other / day / "7_AV.wav")
    doctor = attend(ward)
    doctor.driver.open(other)
    doctor.workspace.visits.focus(ward / "1_AV.wav")
    doctor.rest()
    assert all(map(doctor.workspace.visits.visit_of, other.rglob("*.wav")))
