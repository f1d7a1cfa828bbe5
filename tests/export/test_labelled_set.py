from functools import partial

import numpy as np
import pytest
import soundfile

from pcgviewer.errors import Cancelled, PcgError
from pcgviewer.export.labelled_set import write_labelled_set
from pcgviewer.io.labels.circor_tsv import format_tsv
from pcgviewer.model.assessment import Assessment, HeardFinding, HeardMurmur, Mark, MarkedSpan
from pcgviewer.model.verdict import Verdict
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.clinic import change_takes
from pcgviewer.visits.work import on_clinic
from tests.visit_rig import hearing, save_conclusion, save_edit

MURMUR = hearing(HeardMurmur("systolic", timing="holo"), comment="Secret")
PATHOLOGICAL = {"category": "pathological", "diagnosis": "=Secret()"}


def test_the_set_has_the_published_layout_and_only_the_persons_word(reviewed, rows_of, tmp_path, data):
    paths = [
        reviewed("7_MV.wav", assessment=MURMUR),
        reviewed("7_AV.wav", assessment=Assessment(answer="normal"), conclusion=PATHOLOGICAL),
        reviewed("=8.wav", machine_verdict=Verdict("present", outcome="abnormal")),
        reviewed("9_MV.wav", status="in progress"),
        reviewed("10_MV.wav", "Reviewer B"),
        reviewed(
            "visit/7_MV.wav", assessment=Assessment(answer="no murmur"), conclusion={"category": "not assessable"}
        ),
    ]
    out = tmp_path / "set"
    assert write_labelled_set(paths, "reviewer a", out).count == 4
    rows = rows_of(out / "labels.csv")
    assert list(rows[0])[:11] == list(rows_of(data / "circor/labels.csv")[0])
    assert [",".join(value for name, value in list(row.items())[:11] if name != "fold") for row in rows] == [
        "7_AV,7,7,AV,absent,none,,abnormal,,'=Secret()",
        "7_MV,7,7,MV,present,systolic,holo,abnormal,,'=Secret()",
        "7~2_MV,7~2,7,MV,absent,none,,,,",
        "_8,_8,_8,,,,,,,",
    ]
    assert [row["fold"] for row in rows] == ["0", "0", "0", "1"]
    for row in rows:
        assert (out / f"{row['record']}.tsv").read_text() == format_tsv(reviewed.truth)
        assert np.array_equal(soundfile.read(out / f"{row['record']}.flac")[0], soundfile.read(paths[0])[0])


def test_anonymising_leaves_no_name_or_free_text_in_any_byte(reviewed, rows_of, tmp_path):
    marks = (Mark("note", 1, 1, "Secret"), Mark("S3", 2, 2, "Secret"))
    names = ("Secret_MV.wav", "Secret_MV_2.wav", "Secret other.wav")
    paths = [reviewed(name, "Secret", assessment=MURMUR, marks=marks) for name in names]
    for path in paths:
        save_conclusion(path, "Secret", **PATHOLOGICAL, remarks="Secret")
    write_labelled_set(paths, "Secret", out := tmp_path / "set", anonymous=True)
    assert len(list(out.glob("*.flac"))) == len(list(out.glob("*.tsv"))) == 3
    assert not any(b"secret" in (path.name.encode() + path.read_bytes()).lower() for path in out.iterdir())
    rows = rows_of(out / "labels.csv")
    assert sorted(row["record"].removeprefix(row["patient"]) for row in rows) == ["", "_MV", "_MV_2"]
    assert len({row["patient"] for row in rows}) == 2
    assert [row["kind"] for row in rows_of(out / "findings.csv")] == ["S3"] * 3


def test_a_review_of_changed_audio_is_left_out_and_named(reviewed, tmp_path):
    paths = [reviewed("1.wav"), reviewed("2.wav")]
    soundfile.write(paths[1], np.zeros(20_000), 4000)
    exported = write_labelled_set(paths, "Reviewer A", tmp_path / "set")
    assert exported.count == 1
    assert exported.faults == ("2.wav has changed since Reviewer A reviewed it. That review is left out.",)


def test_a_refused_or_cancelled_export_leaves_nothing(reviewed, tmp_path):
    def cancel(share):
        if share >= 0.5:
            raise Cancelled

    paths = [reviewed("1.wav"), reviewed("2.wav")]
    before = set(tmp_path.iterdir())
    with pytest.raises(PcgError, match="not empty"):
        write_labelled_set(paths, "Reviewer A", tmp_path)
    with pytest.raises(PcgError, match="Reviewer B has no finished review"):
        write_labelled_set(paths, "Reviewer B", tmp_path / "set")
    with pytest.raises(Cancelled):
        write_labelled_set(paths, "Reviewer A", tmp_path / "set", progress=cancel)
    assert set(tmp_path.iterdir()) == before


def test_a_patients_recordings_stay_in_one_fold_whatever_their_names(reviewed, rows_of, tmp_path):
    names = ("MR_002_sit_Mit.wav", "MR_002_sup_Aor.wav", "MR_002_sup_Tri.wav", "2024-03-01/MR_002_sit_Mit.wav")
    paths = [reviewed(name, assessment=MURMUR) for name in names]
    save_edit(VisitRepository(paths), on_clinic(partial(change_takes, paths=paths[2:3], set_aside=True)))
    write_labelled_set(paths, "Reviewer A", out := tmp_path / "set")
    assert [(row["record"], row["patient"], row["group"]) for row in rows_of(out / "labels.csv")] == [
        ("MR_002_2024-03-01_sit_Mit", "MR_002_2024-03-01", "MR_002"),
        ("MR_002_sit_Mit", "MR_002", "MR_002"),
        ("MR_002_sup_Aor", "MR_002", "MR_002"),
    ]


def test_a_rejected_murmur_is_no_label_and_leaves_no_mark(reviewed, rows_of, tmp_path):
    rejected = HeardFinding("murmur", HeardMurmur("systolic", timing="holo"), (MarkedSpan(1, 1.2),), "machine", True)
    path = reviewed("1_MV.wav", assessment=Assessment((rejected,), "no murmur"), conclusion={"category": "normal"})
    write_labelled_set([path], "Reviewer A", out := tmp_path / "set")
    (row,) = rows_of(out / "labels.csv")
    assert [row[name] for name in ("murmur", "phase", "timing", "outcome")] == ["absent", "none", "", "normal"]
    assert rows_of(out / "findings.csv") == []
