from dataclasses import replace
from functools import partial

import pytest
import soundfile

from pcgviewer.model.assessing import describe_murmur, reject_finding
from pcgviewer.model.verdict import Finding
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.visits.clinic import link_visits
from pcgviewer.visits.letter import Plan
from pcgviewer.visits.plan import with_step
from pcgviewer.visits.site_edits import accept_all
from pcgviewer.wording import plan_words
from tests.visit_rig import CLEAR, Rig, with_murmur_and_s3
from tests.visits.test_signing import accepted, concluded, site

IRREGULAR = replace(CLEAR, rhythm="irregular", findings=(Finding("irregular rhythm", ((0, 2),), 0.9, True),))


def test_an_irregular_rhythm_drafts_an_ecg_until_it_is_rejected():
    irregular = site("MV", IRREGULAR)
    assert concluded(site("AV"), irregular).plan == Plan(("ecg",))
    assert concluded(site("AV"), accepted(irregular)).plan == Plan(("echo", "ecg"))
    assert concluded(site("AV"), accepted(irregular), category="normal").plan == Plan(("ecg",))
    assert concluded(site("AV"), accepted(irregular), recommendations=("echo",)).plan == Plan(("echo",))
    rejected = replace(irregular, review=reject_finding(irregular.review, "irregular rhythm"))
    assert concluded(site("AV"), rejected).plan == Plan(("none",))


def test_urgency_and_interval_count_only_beside_what_they_qualify():
    said = partial(concluded, site("AV"), site("MV"), urgency="urgent", interval="6 months")
    assert plan_words(said().plan) == "No further cardiac work-up on these findings"
    assert plan_words(said(recommendations=("echo", "ecg", "follow-up")).plan) == (
        "Echocardiography and ECG, urgently. Listen again in 6 months"
    )
    assert said(recommendations=("repeat",)).plan == Plan(("repeat",))


def test_none_stands_alone():
    assert with_step(("none",), "ecg", wanted=True) == ("ecg",)
    assert with_step(("ecg",), "echo", wanted=True) == ("echo", "ecg")
    assert with_step(("echo", "ecg"), "none", wanted=True) == ("none",)
    assert with_step(("echo",), "echo", wanted=False) == ()


@pytest.fixture
def years(tmp_path):
    """One patient's visits of two years, at two sites each."""
    paths = [tmp_path / str(year) / f"17_{name}.wav" for year in (2024, 2025) for name in ("AV", "MV")]
    for seed, path in enumerate(paths):
        path.parent.mkdir(exist_ok=True)
        soundfile.write(path, synthesise(Heart(duration_s=4), seed)[0].samples, 4000)
    rig = Rig(paths)
    rig.verdicts = {path: lambda _: CLEAR for path in paths}
    for path, year in ((paths[0], 2024), (paths[2], 2025)):
        rig.describe(path, date=f"{year}-03-01")
    rig.apply(partial(link_visits, keys=[rig.visit(paths[0]).key, rig.visit(paths[2]).key]))
    return rig


def sign_with_grade(rig, path, grade):
    if grade:
        rig.verdicts[path] = with_murmur_and_s3
        rig.edit(path, lambda review: replace(review, status="in progress"))
        rig.change(path, partial(accept_all, sites=[rig.load(path)[1]]))
        rig.edit(path, partial(describe_murmur, place=0, grade=grade))
    rig.sign(path)


@pytest.mark.parametrize(
    ("grades", "change"),
    [
        ((None, None), "On 2024"),
        ((None, 2), "The murmur is new."),
        ((2, None), "The murmur is no longer heard."),
        ((2, 2), "The murmur is still grade 2/6."),
        ((2, 4), "The murmur was grade 2/6, and is now 4/6."),
    ],
)
def test_a_letter_is_compared_with_what_was_signed_before(years, grades, change):
    assert years.visits()[1].letter.comparison == "The visit of 2024-03-01 has no signed conclusion to compare with."
    for path, grade in zip(years.paths[1::2], grades, strict=True):
        sign_with_grade(years, path, grade)
    first, second = (each.letter for each in years.visits())
    assert not first.comparison and second.comparison.startswith(change) and second.comparison.endswith(first.findings)


def test_blind_mode_keeps_a_colleagues_earlier_letter_out(years):
    years.sign(years.paths[0])
    years.reviewer = "Reviewer B"
    assert "Reviewer A" in years.visits()[1].letter.comparison
    years.blind = True
    assert not years.visits()[1].letter.comparison
