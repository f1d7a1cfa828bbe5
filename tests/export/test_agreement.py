import pytest

from pcgviewer.errors import PcgError
from pcgviewer.export.agreement import Side, compare_folder, write_agreement
from pcgviewer.io.labels.circor_tsv import format_tsv
from pcgviewer.model.assessment import Assessment
from pcgviewer.model.segmentation import Interval, State
from pcgviewer.model.verdict import Verdict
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
    assert agreement.segments.f1 == 1 and "'x' is not a time" in agreement.faults[0]
    seconds = [
        compare_folder([path], "Reviewer A", Side("machine"), blind=b).recordings[0].second for b in (False, True)
    ]
    assert [each.summary.murmur for each in seconds] == ["present", None]
