import pytest

from pcgviewer.cli.main import main
from pcgviewer.errors import PcgError
from pcgviewer.export.agreement import Side, compare_folder
from pcgviewer.export.agreement_table import write_agreement
from pcgviewer.export.agreement_text import cautions, provenance
from pcgviewer.io.labels.circor_tsv import format_tsv
from pcgviewer.model.assessment import Assessment, Mark
from pcgviewer.model.segmentation import Interval, State
from pcgviewer.model.verdict import Verdict
from tests.study_rig import ANNOTATORS, StudyRig
from tests.visit_rig import hearing

ANSWERS = {"present": hearing(), "absent": Assessment(answer="no murmur"), None: Assessment()}


def test_the_table_pools_sounds_and_gives_kappa_on_the_answers(reviewed, rows_of, tmp_path):
    answers = [
        ("present", "present"),
        ("present", "absent"),
        ("absent", "absent"),
        ("absent", "absent"),
        ("absent", None),
    ]
    sound = next(interval for interval in reviewed.truth if interval.state == State.S2)
    missing = reviewed.truth.overlaid([Interval(sound.start_s, sound.end_s, State.SYSTOLE, by_person=True)])
    paths = []
    for number, (first, second) in enumerate(answers):
        paths.append(reviewed(f"{number}_MV.wav", assessment=ANSWERS[first]))
        reviewed(
            f"{number}_MV.wav", "=B", assessment=ANSWERS[second], segmentation=reviewed.truth if number else missing
        )
    paths.append(reviewed("unfinished.wav"))
    reviewed("unfinished.wav", "=B", status="in progress")

    write_agreement(compare_folder(paths, "Reviewer A", Side("reviewer", "=B")), tmp_path / "a.csv")
    total, first, *others = rows_of(tmp_path / "a.csv")
    sounds = 5 * sum(interval.state in (State.S1, State.S2) for interval in reviewed.truth)
    assert float(total["f1"]) == round((2 * sounds - 2) / (2 * sounds - 1), 4)
    assert [total[f"murmur_{part}"] for part in ("pairs", "agreed", "kappa")] == ["4", "3", "0.5"]
    assert (total["outcome_kappa"], total["second"], len(others)) == ("", "'=B", 4)
    assert (first["sounds_first_only"], first["corrected_first"], first["corrected_second"]) == ("1", "no", "yes")


def test_label_files_and_the_machine_can_be_the_other_side(reviewed):
    path = reviewed("1_MV.wav", machine_verdict=Verdict("present"))
    with pytest.raises(PcgError, match="No recording has both"):
        compare_folder([path], "Reviewer A", Side("label files"))
    path.with_suffix(".tsv").write_text(format_tsv(reviewed.truth) + "x\n")
    agreement = compare_folder([path], "Reviewer A", Side("label files"))
    assert agreement.overall.segments.f1 == 1 and "'x' is not a time" in agreement.faults[0]
    seconds = [
        compare_folder([path], "Reviewer A", Side("machine"), blind=b).recordings[0].second for b in (False, True)
    ]
    assert [each.calls.get("murmur") for each in seconds] == ["present", None]


@pytest.fixture
def rig(tmp_path):
    return StudyRig(tmp_path / "study")


def test_three_annotators_by_the_command_with_intervals_for_all_and_for_each_pair(rig, rows_of, tmp_path, capsys):
    said = {"p": "present", "a": "absent"}
    for number, answers in enumerate(["ppp", "ppa", "aaa", "aaa", "pp ", "a a", "p  "]):
        path = rig.record(f"{number}_MV.wav")
        for name, answer in zip(ANNOTATORS, answers, strict=True):
            if answer in said:
                rig.review(path, name, said[answer], choices={"=quality": "good" if number % 2 else "poor"})
        rig.adjudicate(path, "unknown")
    out = tmp_path / "a.csv"
    assert main(["agreement", str(rig.folder), "--out", str(out)]) == 0
    rows = rows_of(out)
    a, b, c = ANNOTATORS
    assert [(row["first"], row["second"], row["recordings"]) for row in rows if row["record"] == "(all)"] == [
        ("(all)", "(all)", "6"),
        (a, b, "5"),
        (a, c, "5"),
        (b, c, "4"),
    ]
    together, _, a_and_c, b_and_c, *recordings = rows
    # 16 answers can be paired, 7 of them "present", and the coincidences that differ add up to 2.
    assert float(together["murmur_alpha"]) == round(1 - 15 * 2 / (2 * 7 * 9), 4)
    assert (together["murmur_pairs"], together["murmur_agreed"], together["murmur_kappa"]) == ("14", "12", "")
    assert float(together["murmur_alpha_low"]) < float(together["murmur_alpha"]) < float(together["murmur_alpha_high"])
    assert float(a_and_c["murmur_kappa"]) == round((5 * 4 - 14) / (25 - 14), 4) and a_and_c["murmur_kappa_low"]
    assert b_and_c["murmur_kappa"] == "0.5" and not b_and_c["murmur_kappa_low"]  # four patients
    assert together["question_=quality_alpha"] == "1.0" and len(recordings) == 14
    assert "Krippendorff's alpha 0.76 (" in capsys.readouterr().out

    assert main(["agreement", str(rig.folder), "--out", str(out), "--reviewers", "consensus, reviewer b"]) == 0
    assert [rows_of(out)[0][name] for name in ("first", "second", "murmur_agreed")] == ["consensus", b, "0"]
    assert "is not independent" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["--reviewers", "Reviewer A,reviewer a"], 2, "two or more different names"),
        (["--reviewers", "Reviewer A,Reviewer X"], 1, "Reviewer X has no finished review"),
        (["--out", "a.pdf"], 2, "must end in .csv"),
        (["--out", "labels.csv"], 2, "name of a set's labels"),
        ([], 1, "No recording has signed-off reviews by two annotators"),
    ],
)
def test_the_command_names_what_is_wrong(rig, tmp_path, capsys, words, status, message):
    rig.fill(1, ANNOTATORS[:1], consensus=True)
    assert main(["agreement", str(rig.folder), "--out", str(tmp_path / "a.csv"), *words]) == status
    assert message in capsys.readouterr().err and not (tmp_path / "a.csv").exists()


def test_marks_are_compared_by_name_and_findings_as_calls(rig):
    valve = [Mark("note", time_s, time_s, label="valve") for time_s in (1, 2, 3)]
    proposed = Mark("S3", 4, 4.05, finding="S3")
    first, second, unjudged = (rig.record(f"{number}.wav") for number in range(3))
    rig.review(first, "A", marks=[*valve, proposed, Mark("note", 2, 2, "a remark")])
    rig.review(first, "B", marks=[*valve[:2], proposed, Mark("click", 3, 3)])
    for name in "AB":
        rig.review(second, name)
        rig.review(unjudged, name, "unknown")
    figures = compare_folder(rig.paths).overall
    assert {name: (*each.counts, each.f1.value) for name, each in figures.marks.items()} == {
        "S3": (1, 0, 0, 1, 1),
        "click": (0, 0, 1, 0, 0),
        "valve": (2, 1, 0, 0, 0.8),
    }
    findings = {call: each[:2] for call, each in figures.calls.items() if call.startswith("finding_")}
    assert findings == {"finding_S3": (2, 2), "finding_click": (2, 1)}
    assert "The machine placed 1 of the 3 matched marks for both sides." in provenance(figures)


def test_dependent_reviews_and_the_untouched_proposal_cannot_pass_as_agreement(rig):
    own, copied = rig.record("1.wav"), rig.record("2.wav")
    sounds = [each for each in rig.proposals[own] if each.state in (State.S1, State.S2)]
    changed = [sounds[2]._replace(by_person=True), sounds[3]._replace(state=State.SYSTOLE, by_person=True)]
    rig.review(own, "A", segmentation=rig.proposals[own].overlaid(changed))
    rig.review(own, "B")
    rig.review(copied, "A")
    rig.review(copied, "B", independent=False)
    rig.review(copied, "C", status="flagged")
    agreement = compare_folder(rig.paths)
    figures = agreement.overall
    assert (figures.recordings, figures.segments.untouched, figures.f1_by_person.value) == (1, len(sounds) - 2, 2 / 3)
    assert provenance(figures)[0].startswith(
        f"{len(sounds) - 2} of the {len(sounds) - 1} matched sounds are the machine"
    )
    dependent, unfinished, *_ = cautions(agreement)
    assert "not independent" in dependent and "1 review (1 by B)" in dependent and "(1 by C)" in unfinished
    with pytest.raises(PcgError, match="Left out as not independent"):
        compare_folder([copied])


def test_blind_mode_shows_nothing_that_the_person_has_not_answered(rig):
    answered, undecided, unopened = paths = [rig.record(f"{number}.wav") for number in range(3)]
    for path in paths:
        for name in "BC":
            rig.review(path, name, "present", marks=[Mark("S3", 1, 1)], choices={"quality": "poor"})
    rig.review(answered, "A")
    rig.review(undecided, "A", None)
    agreement = compare_folder(paths, "A", blind=True)
    shown = {
        (each.recording.record, each.second.calls.get("murmur"), bool(each.marks)) for each in agreement.recordings
    }
    assert shown == {(answered.stem, "present", True), (undecided.stem, None, False)}
    assert "question_quality" not in agreement.overall.calls
    assert unopened.stem in {each.recording.record for each in compare_folder(paths, "A").recordings}
