"""A signed letter reads the same whatever happens later."""

import re
import shutil
from functools import partial

import pytest
import soundfile

from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.visits.clinic import link_visits
from pcgviewer.visits.site_edits import accept_all, describe_everywhere, describe_here
from pcgviewer.visits.visit_murmurs import visit_murmurs
from tests.visit_rig import CLEAR, Rig, with_murmur_and_s3


def write_heart(path, seed):
    path.parent.mkdir(exist_ok=True)
    soundfile.write(path, synthesise(Heart(duration_s=4), seed)[0].samples, 4000)
    return path


@pytest.fixture
def rig(tmp_path):
    rig = Rig([write_heart(tmp_path / f"2024-06-01/7_{site}.wav", seed) for seed, site in enumerate(("AV", "MV"))])
    rig.verdicts = {path: lambda _: CLEAR for path in rig.paths}
    return rig


def test_a_signature_outlasts_saving_renaming_and_a_new_verdict(rig):
    rig.verdicts[rig.paths[1]] = with_murmur_and_s3
    rig.sign(rig.paths[0], diagnosis="MR")
    (before,) = rig.visits()
    later = Rig([path.rename(path.with_stem(str(9 - n))) for n, path in enumerate(rig.paths)], "reviewer a")
    later.verdicts = {path: lambda _: CLEAR for path in later.paths}
    (after,) = later.visits()
    assert after.report == before.report and after.letter == before.letter and not later.warnings
    assert (after.letter.category, after.letter.diagnosis, after.letter.loudest) == ("pathological", "MR", ("MV",))
    assert all(after.sound(each) for each in after.letter.recordings)


def test_decembers_history_is_not_on_junes_letter(rig, tmp_path):
    rig.paths.append(december := write_heart(tmp_path / "2024-12-01/7_AV.wav", 5))
    rig.reopen()
    rig.apply(partial(link_visits, keys=[rig.visit(rig.paths[0]).key, rig.visit(december).key]))
    rig.sign(rig.paths[0])
    rig.describe(december, history="Operated on in October")
    rig.reopen()
    assert [(bool(each.report), each.letter.history) for each in rig.visits()] == [
        (True, ""),
        (False, "Operated on in October"),
    ]
    assert not rig.warnings
    rig.describe(december, name="Zoë Smith")
    assert rig.visits()[0].letter.name == "" and "signed under other details" in rig.warnings[0]


def test_a_sound_that_arrives_after_the_signature_is_not_covered_by_it(rig):
    (late := rig.paths[1]).write_bytes(b"")
    rig.reopen()
    rig.sign(rig.paths[0], category="normal")
    letter = rig.visits()[0].letter
    rig.verdicts[write_heart(late, 1)] = with_murmur_and_s3
    rig.reopen()
    signed, draft = rig.visits()
    assert signed.letter == letter and "The signature does not cover it" in signed.notice
    assert (draft.report, draft.letter.category, [each.file for each in draft.letter.recordings]) == (
        None,
        None,
        [late.name],
    )


def test_one_sound_in_two_places_is_pointed_out(rig):
    aortic, mitral = rig.paths
    shutil.copy(aortic, mitral)
    rig.paths.append(shutil.copy(aortic, aortic.with_name("8_AV.wav")))
    rig.reopen()
    first, second = rig.visits()
    assert "7_AV.wav and 7_MV.wav hold the same sound." in dict(first.letter.summary)["Sound quality"]
    assert (first.count, second.count) == (2, 1)
    assert rig.warnings == ["7_AV.wav, 7_MV.wav and 8_AV.wav hold the same sound."]


@pytest.mark.parametrize(
    ("own_grades", "expected"), [({}, ["", "", ""]), ({0: 2}, ["2", "", ""]), ({0: 2, 1: 4, 2: 3}, ["2", "4", "3"])]
)
def test_a_grade_stands_under_a_recording_only_if_it_was_given_there(tmp_path, own_grades, expected):
    names = ("AV", "MV_supine", "MV_sitting")
    rig = Rig([write_heart(tmp_path / f"7_{name}.wav", seed) for seed, name in enumerate(names)])
    rig.verdicts = dict.fromkeys(rig.paths, with_murmur_and_s3)
    first = rig.paths[0]
    rig.change(first, partial(accept_all, sites=[rig.load(path)[1] for path in rig.paths]))
    for words in ({"loudest": "MV"}, {"grade": 4}):
        rig.change(first, lambda work, w=words: describe_everywhere(work, visit_murmurs(work.sites(first))[0], **w))
    for place, grade in own_grades.items():
        rig.change(first, partial(describe_here, path=rig.paths[place], place=0, grade=grade))
    rig.sign(first)
    letter = rig.visits()[0].letter
    said = {each.file: dict(each.details)["Reviewer"] for each in letter.recordings}
    assert "4/6" in letter.findings
    assert ["".join(re.findall(r"(\d)/6", said[path.name])) for path in rig.paths] == expected
