"""The PDF as its reader gets it, on constructed verdicts."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import soundfile

from pcgviewer.gui.report.details import share_out
from pcgviewer.gui.report.pages import write_report
from pcgviewer.model.assessing import reject_finding
from pcgviewer.model.assessment import Mark
from pcgviewer.model.marks import add_mark
from pcgviewer.model.verdict import Verdict
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.visits.clinic import change_takes
from tests.cli.test_report import poppler, text_of
from tests.visit_rig import CLEAR, Rig, with_murmur_and_s3

SITES = ("AV", "PV", "TV", "MV", "Erb", "Axilla", "Carotid")
PLACES = [f"{site}_{posture}" for posture in ("supine", "sitting", "standing") for site in SITES]


@pytest.fixture
def visit(tmp_path, qapp):
    def make(count):
        paths = [tmp_path / f"17_{place}.wav" for place in PLACES[:count]]
        for seed, path in enumerate(paths):
            soundfile.write(path, synthesise(Heart(duration_s=4), seed)[0].samples, 4000)
        rig = Rig(paths)
        rig.verdicts = {path: lambda _: CLEAR for path in paths}
        return rig

    return make


def first_page(rig, out, paths=None, paper="A4"):
    write_report(rig.visits(paths), out, paper, "Heart Unit\n1 Example Road")
    return text_of(out, "-l", 1)


def test_the_first_page_stands_by_itself(visit, tmp_path):
    rig = visit(4)
    aortic, pulmonary, _, apex = rig.paths
    rig.verdicts |= {aortic: with_murmur_and_s3, apex: with_murmur_and_s3}
    rig.verdicts[pulmonary] = lambda _: replace(CLEAR, signal=("gain control",))
    rig.describe(apex, name="Иванова <i>Ю</i>", birth_date="2014-02-03", date="2024-04-11", history="Syncope")
    rig.edit(aortic, partial(reject_finding, kind="S3"))
    text = first_page(rig, out := tmp_path / "r.pdf")
    assert "DRAFT. This conclusion has not been signed" in text and "not yet confirmed: " in text
    assert "rejected" not in text and "S3: rejected at the aortic area; not yet" in text_of(out)

    rig.sign(apex, diagnosis="Mitral regurgitation")
    text = first_page(rig, out)
    for wanted in (
        *("Heart Unit 1 Example Road", "Иванова <i>Ю</i>", "ID 17, born 2014-02-03, 10 years", "2024-04-11", "Syncope"),
        *("Pathological", "Mitral regurgitation", "S3 at the apex", "Echocardiography"),
        "Automatic gain has altered the sound at the pulmonary area. A faint murmur can be missed",
        *("Aortic, supine", "Mitral, supine", "Not ruled out", "Signed by Reviewer A", "Signature"),
    ):
        assert wanted in text
    assert "Automatic" not in text.replace("Automatic gain", "").replace("Automatic: ", "") and "rejected" not in text
    assert "S3: rejected at the aortic area; accepted at the apex" in text_of(out)
    assert "draft" not in text_of(out).lower() and "voting" not in text and "Classifier voting" in text_of(out)

    rig.amend(apex)
    rig.edit(apex, partial(add_mark, mark=Mark("S4", 1, 1)))
    text = first_page(rig, out)
    assert "DRAFT amendment, not yet signed" in text and "Signed by" not in text and "Pathological (draft)" in text
    assert "DRAFT" in text_of(out, "-f", 2)


def test_what_only_the_machine_said_is_plainly_so(visit, tmp_path):
    rig = visit(3)
    text = first_page(rig, tmp_path / "r.pdf")
    assert "from the automatic analysis alone" in text and "Normal (draft)" in text and "do not exclude" in text
    rig.verdicts[rig.paths[0]] = lambda _: replace(CLEAR, doubtful=True)
    assert "An abnormality is not ruled out in the recording at the aortic area" in first_page(rig, tmp_path / "r.pdf")
    assert "but one is not ruled out at the aortic area" in text_of(tmp_path / "r.pdf")
    rig.verdicts = {path: lambda _: Verdict(outcome="abnormal") for path in rig.paths}
    assert "is not ruled out" in first_page(rig, tmp_path / "r.pdf")
    assert "Abnormal sound in every recording" in text_of(tmp_path / "r.pdf")
    rig.blind, rig.verdicts[rig.paths[0]] = True, with_murmur_and_s3
    assert "still to be read" in first_page(rig, tmp_path / "r.pdf") and "blind mode" in text_of(tmp_path / "r.pdf")
    assert not [word for word in ("murmur", "s3", "normal", "regular") if word in text_of(tmp_path / "r.pdf").lower()]


def test_one_clear_recording_does_not_hide_the_rest_of_its_visit(visit, tmp_path):
    rig = visit(4)
    rig.verdicts[rig.paths[3]] = with_murmur_and_s3
    rig.apply(partial(change_takes, paths=rig.paths[1:2], set_aside=True))
    text = first_page(rig, tmp_path / "r.pdf", rig.paths[:1])
    assert "rests on 3 recordings, of which this report shows 1" in text and "not yet reviewed at the apex" in text
    assert "Pulmonary" not in first_page(rig, tmp_path / "r.pdf") and "Set aside 17_PV" in text_of(tmp_path / "r.pdf")


@pytest.mark.parametrize(("count", "paper"), [(1, "Letter"), (2, "A4"), (5, "Letter"), (20, "A4")])
def test_no_page_is_half_empty_and_the_first_has_every_site_and_the_signature(visit, tmp_path, count, paper):
    rig = visit(count)
    rig.describe(rig.paths[0], name="Name " * 30)
    text = first_page(rig, out := tmp_path / "r.pdf", paper=paper)
    names = ("Aortic,", "Pulmonary,", "Tricuspid,", "Mitral,", "Erb's point,", "Axilla,", "Carotid,")
    assert [name for name in (*names[:count], "Signature") if name not in text] == []
    assert text_of(out).count(".wav") == count
    for page in poppler("pdftoppm", "-gray", "-r", 25, out).split(b"P5\n")[1:]:
        size, _, raw = page.split(b"\n", 2)
        inked = (np.frombuffer(raw, np.uint8).reshape(*map(int, size.split()[::-1])) < 250).any(axis=1)
        assert np.diff(np.flatnonzero(inked)).max() < 0.2 * len(inked)


def test_parts_are_shared_out_evenly():
    assert share_out([50] * 6, 260) == [[0, 1, 2], [3, 4, 5]]
    assert share_out([20, 600, 50], 260) == [[0, 1, 2]]


def test_a_signed_letter_prints_the_same_under_a_later_model(visit, tmp_path):
    rig = visit(2)
    rig.verdicts[rig.paths[0]] = with_murmur_and_s3
    rig.sign(rig.paths[0], remarks="See again in a year.")
    first_page(rig, then := tmp_path / "then.pdf")
    first_page(Rig(rig.paths, methods=("energy", "gal")), later := tmp_path / "later.pdf")
    assert "See again in a year." in text_of(then) and text_of(later) == text_of(then)
    assert poppler("pdftoppm", "-r", 40, later) == poppler("pdftoppm", "-r", 40, then)


def test_the_strips_give_way_so_that_a_full_first_page_is_still_signed(visit, tmp_path):
    rig = visit(4)
    rig.describe(rig.paths[0], referrer="Ward 3", history="\n".join(f"Fact {n}." for n in range(1, 13)))
    rig.sign(rig.paths[0], remarks="\n".join(f"Remark {n}." for n in range(1, 31)))
    text = first_page(rig, out := tmp_path / "r.pdf")
    assert all(words in text for words in ("Ward 3", "Fact 7.", "notes at the end", "Remark 30.", "Signed by"))
    assert "Fact 12." in text_of(out, "-f", 2) and "mm/s" not in text
