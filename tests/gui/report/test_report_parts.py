"""What the report and the patient view choose to say and to show."""

from pathlib import Path

import pytest

from pcgviewer.measure.clearest import clearest_start_s
from pcgviewer.model.assessment import Mark
from pcgviewer.model.verdict import Finding, JudgedCycle, Verdict
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.visits.patient import Take
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.wording.letter import strip_caption


@pytest.mark.parametrize(
    ("verdict", "words"),
    [
        (Verdict("present", 0.9, "systolic", outcome="abnormal"), "Systolic murmur (not yet reviewed)."),
        (Verdict("present", 0.3, "systolic", outcome="unsure"), "Possible systolic murmur (not yet reviewed)."),
        (Verdict("absent", outcome="abnormal", abnormal_probability=0.6), "Possibly abnormal sound."),
        (Verdict("absent", outcome="normal", findings=(Finding("S3", ()),)), "No murmur. S3 (not yet reviewed)."),
        (Verdict("absent", outcome="normal", signal=("gated",)), "No murmur heard, but the sound is altered."),
    ],
)
def test_the_report_is_no_surer_than_the_window(verdict, words):
    assert strip_caption(SiteFindings(Take(Path("1.wav")), None, verdict)) == f"Automatic: {words}"


def test_the_clearest_seconds_avoid_noise_unless_a_finding_is_there():
    recording, _ = synthesise(Heart(duration_s=12, artefacts_s=((1, 3), (9, 11)), artefact_level_db=0), 0)
    _, clean = synthesise(Heart(duration_s=12), 0)
    cycles = [JudgedCycle(cycle, "", "") for cycle in clean.cycles]
    assert 2.5 < clearest_start_s(recording, cycles, 4.0) < 5.5
    assert clearest_start_s(recording, cycles, 4.0, [Mark("S3", 0.5, 0.5)]) < 0.5
