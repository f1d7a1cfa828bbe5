"""The agreement of three annotators, and the export of their study, in the window."""

import csv

from PySide6.QtWidgets import QComboBox, QFileDialog

from pcgviewer.gui.features import FEATURES
from tests.study_rig import StudyRig


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_all_annotators_are_compared_and_their_consensus_is_published(start, tmp_path, analysis_in_this_process):
    rig = StudyRig(tmp_path / "study").fill(10, consensus=True)
    rig.record("unreviewed.wav")
    driver, hands = start(*FEATURES)
    driver.open(rig.folder)

    driver.trigger("second_opinion.agreement")
    hands.fill()
    driver.settle()
    assert "Reviewer A, Reviewer B and Reviewer C, over 10 recordings of 5 patients." in hands.words()
    assert all(words in hands.words() for words in ("Krippendorff's alpha", "Marks of S3", "the machine's proposal"))
    hands.dialog().findChild(QComboBox).setCurrentText("Reviewer B and Reviewer C")
    assert "Cohen's kappa" in hands.words() and "alpha" not in hands.words()
    hands.fill()
    hands.name_file(tmp_path / "agreement.csv")
    assert len(rows_of(tmp_path / "agreement.csv")) == 4 + 3 * 10

    driver.trigger("exchange.set")
    hands.dialog().fields["Licence"].setText("CC0-1.0")
    hands.fill({"Replace patient IDs": True, "Save the key": True})
    hands.name_file(out := tmp_path / "set")
    hands.name_file(key := tmp_path / "key.csv")
    assert "with 10 recordings. Left out 1 recording that nobody has reviewed." in driver.said
    labels = rows_of(out / "labels.csv")
    assert {row["annotator"] for row in labels} == {"consensus"} and "CC0-1.0" in (out / "README.md").read_text("utf-8")
    assert {row["record"] for row in labels} < {row["pseudonym"] for row in rows_of(key)}

    driver.open(out)
    assert [len(visit.takes) for visit in driver.workspace.visits.clinic.visits.values()] == [2] * 5
    assert "Passed over" not in driver.said


def test_a_set_is_refused_before_any_file_is_asked_for_and_the_form_stays(start, tmp_path, analysis_in_this_process):
    rig = StudyRig(tmp_path / "study").fill(2, ("Reviewer A", "Reviewer B"))
    rig.review(rig.paths[0], "Reviewer C", status="in progress")
    driver, hands = start(*FEATURES)
    driver.open(rig.folder)
    driver.trigger("exchange.set")
    hands.dialog().fields["Licence"].setText("CC0-1.0")
    for reference, refusal in (("The consensus", "take under Reference."), ("Reviewer C", "C has no finished review")):
        hands.fill({"Reference": reference})
        driver.settle()
        assert not driver.window.findChildren(QFileDialog) and refusal in hands.words()
    hands.fill({"Only recordings": False})
    hands.name_file(out := tmp_path / "set")
    assert len(rows_of(out / "labels.csv")) == 1 and "CC0-1.0" in (out / "README.md").read_text("utf-8")


def test_a_folder_with_no_review_is_refused_in_the_form(start, tmp_path, analysis_in_this_process):
    driver, hands = start(*FEATURES)
    driver.open(StudyRig(tmp_path / "study").record("1_AV.wav").parent)
    driver.trigger("exchange.set")
    hands.fill()
    driver.settle()
    assert "Nobody has signed off a recording that can be exported." in hands.words()
