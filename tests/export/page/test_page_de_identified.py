"""Nothing that could name a person is anywhere in a de-identified page's bytes."""

import re
from dataclasses import replace
from functools import partial

import pytest

from pcgviewer.model.assessing import set_comment
from pcgviewer.model.assessment import Mark
from pcgviewer.model.marks import add_marks
from pcgviewer.visits.clinic import link_visits
from tests.export.page.letters import changed, page_of, sounds_of, words_of, write_heart
from tests.visit_rig import Rig, with_murmur_and_s3


def test_no_name_date_file_or_typed_text_is_left(tmp_path):
    june = write_heart(tmp_path / "2024-06-01/Secret.file_MV.wav")
    december, twin = (write_heart(tmp_path / f"2024-12-01/Secret.file_{site}.wav", 1) for site in ("MV", "AV"))
    (broken := december.with_name("Secret.file_PV.wav")).write_bytes(b"not a sound")
    rig = Rig([june, december, twin, broken], "Secret.reviewer")
    rig.verdicts = dict.fromkeys((june, december), with_murmur_and_s3)
    rig.apply(partial(link_visits, keys=[rig.visit(june).key, rig.visit(december).key]))
    typed = {name: f"Secret.{name}" for name in ("id", "name", "history", "referrer", "sex")}
    rig.describe(december, birth_date="1961-04-02", **typed)
    rig.edit(
        december, lambda review: add_marks(set_comment(review, "Secret.comment"), [Mark("note", 1, 2, "Secret.n")])
    )
    for path in (june, december):
        rig.sign(path, category="pathological", diagnosis="Secret.diagnosis", remarks="Secret.remarks")
    rig.amend(december)
    rig.sign(december)
    rig.amend(june)
    letters = rig.visits(earlier=True)
    reports = [each.report for each in letters if each.report]
    secrets = [
        *typed.values(),
        *(f"Secret.{name}" for name in ("file", "reviewer", "comment", "n", "diagnosis", "remarks", "institution")),
        *("2024-06-01", "2024-12-01", "1961-04-02", tmp_path.name),
        *(text for report in reports for text in (report.uid, report.signed_at[:10])),
    ]
    named = page_of(letters, tmp_path, "Secret.institution")
    assert [each for each in secrets if each not in named] in ([], [tmp_path.name])

    page = page_of(letters, tmp_path, "Secret.institution", de_identify=True)
    assert [each for each in (*secrets, "Secret.", ".wav") if each in page] == []
    words = words_of(page)
    for kept in (
        *("De-identified", "Case 1, letter 4", "63 years", "Pathological", "holosystolic murmur", "S3 at the apex"),
        *("DRAFT amendment", "Amended letter", "has been replaced", "Signed by the reviewer"),
        *("Pulmonary: the recording could not be read", "Some recordings hold the same sound"),
    ):
        assert kept in words
    assert len(sounds_of(page)) == len(sounds_of(named)) == 6


@pytest.mark.parametrize("frozen_whole", [False, True])
def test_findings_that_were_typed_under_visit_format_1_are_told_anew(signed, tmp_path, frozen_whole):
    issued = changed(signed, findings="Secret.findings", typed_findings=True)
    frozen = issued.letter if frozen_whole else replace(issued.letter, recordings=())
    page = page_of([replace(issued, report=replace(issued.report, letter=frozen))], tmp_path, de_identify=True)
    assert "Secret." not in page and re.search(r"Findings Heart rate \d+ bpm. Plateau holosystolic", words_of(page))


def test_drafted_findings_are_quoted_as_they_were_signed(signed, tmp_path):
    words = words_of(page_of([signed], tmp_path, de_identify=True))
    assert signed.letter.findings in words and "retold" not in words


def test_doubts_outlast_the_names(signed, tmp_path):
    aortic, mitral = signed.letter.recordings
    quality = "The loudest sounds are clipped at the apex. A faint murmur can be missed there."
    issued = changed(
        replace(signed, notice="Secret.notice"),
        typed_findings=True,
        columns=(("murmur", "absent"),),
        recordings=(replace(aortic, state="not cleared"), mitral),
        summary=(("Sound quality", f"{quality} Dr. Secret. 1.wav and 2.wav hold the same sound."),),
    )
    words = words_of(page_of([issued], tmp_path, de_identify=True))
    assert "Aortic: an abnormality is not ruled out. No murmur in the rest." in words
    assert quality in words and "does not cover" in words and "Secret" not in words


@pytest.mark.parametrize(
    ("age", "facts"),
    [
        ("97", "90 years or older, female"),
        ("11 days", "under 1 year, female"),
        ("Child", "child, female"),
        ("7, born on Christmas Day", "female"),
    ],
)
def test_an_age_is_whole_years_up_to_90(signed, tmp_path, age, facts):
    words = words_of(page_of([changed(signed, age=age, sex="F")], tmp_path, de_identify=True))
    assert f"Patient Case 1 {facts} Conclusion" in words


def test_patients_are_numbered_in_an_order_that_does_not_follow_their_names(signed, tmp_path):
    ages = [str(age) for age in range(20, 32)]
    letters = [
        replace(changed(signed, age=age), visit=replace(signed.visit, patient=replace(signed.visit.patient, uid=age)))
        for age in ages
    ]
    cases = re.findall(r"Patient Case (\d+) (\d+) years", words_of(page_of(letters, tmp_path, de_identify=True)))
    numbers, shown = map(list, zip(*cases, strict=True))
    assert numbers == [str(each) for each in range(1, 13)] and shown != ages == sorted(shown)
