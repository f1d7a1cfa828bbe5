from pathlib import Path

import soundfile

import pcgviewer
from pcgviewer.model.assessment import Mark
from pcgviewer.store.review_names import review_path
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.visits.summary import AssessmentSummary
from tests.visit_rig import Rig, with_murmur_and_s3


def test_an_older_review_gives_the_call_and_the_findings_that_it_holds():
    review = pcgviewer.read_review(Path(__file__).parents[1] / "fixtures" / "review-v1.json")
    assert review.call == AssessmentSummary(
        "present", "abnormal", "systolic", "holo", "plateau", "high", "blowing", 3, "MR", "=1+1", True
    )
    assert review.findings == (Mark("murmur", 0.3, 0.5, 'souffle <b>"net"</b>\n心雑音'), Mark("S3", 0.75, 0.75))


def test_the_call_has_the_outcome_and_the_diagnosis_of_the_visits_conclusion(tmp_path):
    soundfile.write(path := tmp_path / "7_MV.wav", synthesise(Heart(duration_s=4))[0].samples, 4000)
    rig = Rig([path])
    rig.verdicts[path] = with_murmur_and_s3
    rig.sign(path, diagnosis="MR")
    review = pcgviewer.read_review(review_path(path, rig.reviewer))
    assert review.call == AssessmentSummary("present", "abnormal", "systolic", "holo", "plateau", diagnosis="MR")
    assert (review.status, {mark.kind for mark in review.findings}) == ("signed off", {"murmur", "S3"})
