import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from pcgviewer import analysis
from pcgviewer.ecg.detection import detect_r_peaks
from pcgviewer.io.labels.circor_tsv import format_tsv
from pcgviewer.measure.matching import match_sounds
from pcgviewer.model.recording import Trace
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.training.labelled_set import load, read_labelled_set
from tools.data.prepare import main
from tools.neural.corpus import read_corpus

HEART, TRUTH = synthesise(Heart(6.0, heart_rate_bpm=90))
ROOT = Path(__file__).parents[2]


def sound(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, HEART.samples, 4000)
    return path


def annotations(folder, case, intervals_s, kinds, label):
    rows = [f"{100 + t},{kind},{label},False," for t, kind in zip(np.cumsum(intervals_s), kinds, strict=True)]
    text = "\n".join(["time_second,beat_type,rhythm_label,bad_signal_quality,bad_signal_quality_label", *rows])
    folder.mkdir(exist_ok=True)
    (folder / f"Annotation_file_{case}.csv").write_text(text)


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    top = tmp_path_factory.mktemp("downloads")
    rows = ["Patient ID,Murmur,Murmur locations,Systolic murmur timing,Outcome,Additional ID"]
    for number in range(100, 115):
        for site in ("AV", "MV"):
            sound(top / f"circor/training_data/{number}_{site}.wav").with_suffix(".tsv").write_text(format_tsv(TRUTH))
        details = "Present,MV,Holosystolic,Abnormal" if number >= 110 else "Absent,nan,nan,Normal"
        rows.append(f"{number},{details},{ {100: 101.0, 101: 100.0}.get(number, 'nan') }")
    (top / "circor/training_data.csv").write_text("\n".join(rows))

    for record in ("a0001", "a0002", "a0003", "b0001", "b0002"):
        table = sound(top / f"cinc2016/training-{record[0]}/{record}.wav").with_name("REFERENCE.csv")
        table.write_text(f"{table.read_text() if table.exists() else ''}{record},1\n")
    (top / "cinc2016/Online Appendix_training set.csv").write_text(
        "Challenge record name,Original record name,Subject ID,Murmur (2=None 3=Weak),Murmur Location (2=Sys 3=Dia)\n"
        "a0001,C45S1,,,\na0002,C45S2,,,\na0003,C4S1,,,\nb0001,S1,7,2,\nb0002,S2,7,3,3\n"
    )
    for name in (
        "hls/HS/F_ESM_LLSB", "hls/HS/M_S3_A", "hls/LS/M_N_LUA", "hls/Mix/M0001", "esc10/001 - Dog bark/1-100032-A",
        "yaseen/MS_New/New_MS_020", "yaseen/MS_New/New_MS_021", "michigan/13_apex_os_dias_mur_lld_bell",
        "pascal/set_b/extrastole__127_1306764300147_C2", "other_sounds/speech/one",
    ):  # fmt: skip
        sound(top / f"{name}.wav")
    annotations(top / "vitaldb", 1, [0.8] * 40, "N" * 40, "N")
    annotations(top / "vitaldb", 2, [0.9, 0.9, 0.55, 1.25] * 10, "NNVN" * 10, "SR-mPVC-BT")
    annotations(top / "vitaldb", 3, np.random.default_rng(0).uniform(0.5, 1.2, 40), "N" * 40, "AFIB/AFL")
    annotations(top / "vitaldb", 4, [0.5] * 60, "N" * 60, "AFIB/AFL")
    return top


@pytest.fixture(scope="module")
def prepared(downloads, tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    assert main([str(downloads), str(data)]) == 0
    return data


def folds(folder):
    return {one.record: one.fold for one in read_labelled_set(folder)}


def test_the_neural_fit_reads_what_is_written(prepared):
    corpus = {source.name: source for source in read_corpus(prepared)}
    assert match_sounds(TRUTH, corpus["110_MV"].reference).f1 == 1
    for record, column, value in [
        ("110_MV", "timing", "holo"),
        ("110_AV", "murmur", "absent"),
        ("110_AV", "patient_murmur", "present"),
        ("heart_F_ESM_LLSB", "timing", "early"),
        ("lung_M_N_LUA", "quality", "no heart sound"),
    ]:
        assert corpus[record].labels[column] == value
    assert (prepared / "cinc2016/database_b.csv").read_text().split()[1:] == ["b0001,none,", "b0002,weak,diastolic"]


def test_each_set_has_its_labels(prepared):
    def labels(name, column):
        return {one.record: one.label(column) for one in read_labelled_set(prepared / name)}

    assert labels("not_heart", "diagnosis") == {"esc_1-100032-A": "dog bark", "speech_one": "speech"}
    assert labels("michigan", "sounds") == {"michigan_13": "snap"}
    assert list(labels("pascal", "rhythm").values()) == ["ectopic"]
    assert len({one.group for one in read_labelled_set(prepared / "yaseen") if one.label("phase") == "diastolic"}) == 2
    assert labels("rhythm", "rhythm") == {"regular_1": "regular", "ectopic_2": "ectopic", "irregular_3": "irregular"}


def test_a_person_has_one_fold_and_each_fold_has_its_share_of_murmurs(prepared):
    circor, cinc = folds(prepared / "circor"), folds(prepared / "cinc2016")
    assert len({circor[f"{number}_{site}"] for number in (100, 101) for site in ("AV", "MV")}) == 1
    assert sorted(circor[f"{number}_MV"] for number in range(110, 115)) == [0, 1, 2, 3, 4]
    assert cinc["a0001"] == cinc["a0002"] != cinc["a0003"]
    assert cinc["b0001"] == cinc["b0002"]


def test_the_seed_decides_the_folds(downloads, prepared, tmp_path):
    shutil.copytree(downloads / "circor", tmp_path / "in" / "circor")
    for seed in "01":
        main([str(tmp_path / "in"), str(tmp_path / seed), "--seed", seed])
    assert folds(prepared / "circor") == folds(tmp_path / "0/circor") != folds(tmp_path / "1/circor")


def test_the_made_rhythm_is_heard_where_its_segments_say(prepared):
    example = next(one for one in read_labelled_set(prepared / "rhythm") if one.record == "ectopic_2")
    recording, reference = load(example)
    assert {round(cycle.duration_s, 2) for cycle in reference.cycles if cycle.complete} == {0.55, 0.9, 1.25}
    assert match_sounds(reference, analysis.analyze(recording).segmentation).f1 > 0.9


def test_nothing_is_written_over_or_made_of_nothing(downloads, prepared, tmp_path, capsys):
    assert main([str(downloads), str(prepared)]) == main([str(tmp_path), str(tmp_path / "out")]) == 1
    said = capsys.readouterr().err
    assert "already a set" in said and "none of these folders" in said


def test_files_as_they_were_published(data, tmp_path):
    for name, pattern in (("circor", "33151*"), ("cinc2016", "a0002*")):
        (tmp_path / name).mkdir()
        for path in (data / "formats" / "as_published").glob(pattern):
            shutil.copy(path, tmp_path / name)
    (tmp_path / "cinc2016/REFERENCE.csv").write_text("a0002,1\n")
    out = tmp_path / "out"
    assert main([str(tmp_path), str(out)]) == 0
    for name, record in (("circor", "33151_MV"), ("cinc2016", "a0002")):
        ours, theirs = (next(e for e in read_labelled_set(top / name) if e.record == record) for top in (out, data))
        assert [ours.label(c) for c in ("murmur", "outcome")] == [theirs.label(c) for c in ("murmur", "outcome")]
        assert match_sounds(load(theirs)[1], load(ours)[1]).f1 == 1
    assert len(detect_r_peaks(Trace(*soundfile.read(out / "cinc2016_ecg/a0002.flac"))).times_s) > 25
    assert folds(out / "not_heart") == {"ecg_a0002": folds(out / "cinc2016")["a0002"]}


def test_neither_the_manual_nor_the_tools_need_a_folder_outside_the_repository():
    texts = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("docs/**/*.py"), *ROOT.glob("tools/**/*.py")]
    assert len(texts) > 20
    assert [path.name for path in texts if "../shared" in path.read_text("utf-8")] == []
