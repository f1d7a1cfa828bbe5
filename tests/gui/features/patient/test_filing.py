import shutil

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QMenu

from pcgviewer.export.labelled_set import write_labelled_set
from pcgviewer.store.visit_repository import VisitRepository


def visits(folder):
    """As a later run would read them."""
    clinic = VisitRepository(sorted(folder.rglob("*.wav"))).clinic
    return sorted(
        (v.patient.id, v.date, *sorted(t.path.stem for t in v.takes)) for v in clinic.visits.values() if v.takes
    )


def test_rows_are_assigned_merged_and_split_with_undo_and_no_audio_is_touched(attend, ward):
    shutil.copy(ward / "2_AV.wav", ward / "odd.wav")
    audio, first = {path: path.read_bytes() for path in ward.glob("*.wav")}, visits(ward)
    doctor = attend(ward)
    doctor.click_rows("odd.wav", "2_MV")
    doctor.trigger("filing.assign")
    doctor.answer("Assign", **{"Patient ID": "9", "Date of the visit": "soon"})
    assert "year-month-day" in doctor.driver.question.fault.text()
    doctor.answer("Assign", **{"Date of the visit": "2024-03-01"})
    assert visits(ward)[1:] == [("2", "", "2_AV"), ("9", "2024-03-01", "2_MV", "odd")]
    assert doctor.rows[5].startswith("Patient 9 · 2024-03-01")
    doctor.click_rows("Patient 1", "2_AV")
    doctor.trigger("filing.merge")
    assert visits(ward)[0] == ("1", "", "1_AV", "1_MV", "2_AV")
    doctor.rest()
    assert len(doctor.draft.sites) == 3
    doctor.click_rows("1_MV")
    doctor.trigger("filing.split_visit")
    assert visits(ward)[:2] == [("1", "", "1_AV", "2_AV"), ("1", "", "1_MV")]
    doctor.press("P", "Ctrl+Z")
    doctor.workspace.autosave.flush()
    assert visits(ward)[0] == ("1", "", "1_AV", "1_MV", "2_AV")
    doctor.press("Ctrl+Z")
    doctor.click_rows("Patient 9")
    doctor.press("Ctrl+Z")
    doctor.workspace.autosave.flush()
    assert visits(ward) == first and audio == {path: path.read_bytes() for path in ward.glob("*.wav")}


def test_site_posture_and_setting_aside_show_everywhere_and_can_be_undone(attend, ward):
    doctor = attend(ward)
    doctor.click_rows("1_MV")
    doctor.panel.view.customContextMenuRequested.emit(QPoint(20, 20))
    menu = doctor.panel.findChild(QMenu)
    assert {each.objectName().split(".")[0] for each in menu.actions()} == {"filing", ""}
    menu.close()
    for name in ("site.Erb", "posture.left lateral"):
        doctor.trigger(f"filing.{name}")
    assert "Erb's point, left lateral" in doctor.rows[2] and doctor.driver.document.review.site == "Erb"
    doctor.press("Ctrl+Z", "Ctrl+Z")
    assert "Mitral, 0:05" in doctor.rows[2] and doctor.driver.document.review.site == "MV"
    doctor.trigger("filing.set_aside")
    doctor.press("P")
    assert doctor.findings.endswith(
        "No usable recording from the apex. Not recorded: the pulmonary and tricuspid areas."
    )
    assert doctor.page.sites.rows[1].fault.text() == "Set aside" and doctor.panel.model.listing.tally.recordings == 3


@pytest.mark.parametrize("by_the_offer", [True, False])
def test_one_id_in_two_dated_folders_is_offered_as_two_visits(attend, ward, by_the_offer):
    for day, patient in (("2024-03-01", 1), ("2024-09-01", 2)):
        (ward / day).mkdir()
        for site in ("AV", "MV"):
            (ward / f"{patient}_{site}.wav").rename(ward / day / f"17_{site}.wav")
    doctor = attend(ward)
    assert "ID 17" in doctor.driver.said and "2024-09-01" in doctor.page.notices.words.text()
    assert not doctor.page.header.visit_box.isVisible()
    if by_the_offer:
        doctor.driver.choose("Yes, link their visits")
    else:
        doctor.page.notices.link.click()
        if doctor.driver.question:
            doctor.driver.question.accept()
        doctor.driver.settle()
    assert "ID 17" not in doctor.driver.said
    assert (doctor.page.header.visit_box.count(), doctor.page.notices.link.isVisible()) == (2, False)
    assert len(visits(ward)) == 2


def test_details_are_checked_and_stay_out_of_logs_and_anonymous_exports(attend, ward, tmp_path_factory):
    for site in ("AV", "MV"):
        (ward / f"1_{site}.wav").rename(ward / f"Aname {site} 2024-03-01.wav")
    doctor = attend(ward)
    doctor.click_rows("Patient Aname")
    doctor.press("F2")
    doctor.answer("Save", **{"Name": "<i>Bname</i>", "Birth date": "2025-02-03"})
    assert doctor.driver.question.fault.text() == "The birth date lies after the visit."
    doctor.answer("Save", **{"Birth date": "1984-02-03"})
    assert (doctor.page.header.name.text(), "40 years" in doctor.page.header.facts.whole) == ("<i>Bname</i>", True)
    doctor.type(doctor.page.conclusion.remarks, "Bname is well")
    doctor.press("Ctrl+Return")
    doctor.click_rows("Patient Aname")
    assert doctor.signed.letter.remarks == "Bname is well"

    out, visit = tmp_path_factory.mktemp("export") / "set", doctor.workspace.visits.visit
    write_labelled_set([take.path for take in visit.takes], "Reviewer A", out, anonymous=True, signed_off_only=True)
    logs = [*visit.log, *doctor.draft.own.log, *(entry for site in doctor.draft.sites for entry in site.review.log)]
    public = b" ".join(
        [*(entry.what.encode() for entry in logs), *(p.name.encode() + p.read_bytes() for p in out.iterdir())]
    )
    assert not [word for word in (b"Aname", b"Bname", b"1984-02", b"2024-03") if word in public]
    assert len(list(out.glob("*.flac"))) == 2
