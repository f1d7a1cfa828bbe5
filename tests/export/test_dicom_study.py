from dataclasses import replace
from functools import partial

import pydicom
import pytest
import soundfile

from pcgviewer.cli.main import main
from pcgviewer.errors import PcgError
from pcgviewer.export.dicom_folder import write_study
from pcgviewer.export.dicom_study import NO_PATIENT_ID
from pcgviewer.model.assessment import Mark
from pcgviewer.model.marks import add_mark
from pcgviewer.synth.heart import Heart, synthesise
from tests.visit_rig import CLEAR, Rig, with_murmur_and_s3

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PDF = b"%PDF-odd!"


def record(path, seed):
    path.parent.mkdir(exist_ok=True)
    soundfile.write(path, synthesise(Heart(duration_s=4), seed)[0].samples, 4000)
    return path


def rig_of(folder, *names, seed=0):
    rig = Rig(record(folder / name, seed + place) for place, name in enumerate(names))
    rig.verdicts = {path: lambda _: CLEAR for path in rig.paths}
    return rig


@pytest.fixture
def send(tmp_path_factory):
    """Write the first visit of a rig. Gives the letter's dataset, those of the sounds, and the faults."""

    def send(rig):
        exported = write_study(rig.visits()[0], PDF, out := tmp_path_factory.mktemp("out") / "study")
        letter, *sounds = map(pydicom.dcmread, sorted(out.iterdir()))
        return letter, sounds, exported.faults

    return send


def notes(dataset):
    return {each.UnformattedTextValue for each in dataset.WaveformAnnotationSequence}


def test_a_visit_is_one_study_of_its_patient(tmp_path, send):
    rig = rig_of(tmp_path, "17_AV_supine.wav", "17_MV_sitting.wav")
    details = {"id": "MRN-5", "birth_date": "2014-04-11", "sex": "Female", "date": "2024-04-11"}
    rig.describe(rig.paths[0], name="Иванова^Ю=A\\B", referrer="王" * 30, **details)
    rig.verdicts[rig.paths[1]] = with_murmur_and_s3
    rig.edit(rig.paths[0], partial(add_mark, mark=Mark("S4", 1, 1)))
    letter, sounds, faults = send(rig)
    for each in (letter, *sounds):
        assert (each.PatientID, each.PatientName, each.ReferringPhysicianName) == ("MRN-5", "Иванова Ю A B", "王" * 21)
        assert (each.PatientBirthDate, each.PatientSex, each.PatientAge) == ("20140411", "F", "010Y")
        assert (each.StudyDate, each.StudyInstanceUID) == ("20240411", letter.StudyInstanceUID)
    assert len({uid for each in (letter, *sounds) for uid in (each.SeriesInstanceUID, each.SOPInstanceUID)}) == 6
    assert [e.SeriesDescription.partition(", ")[2] for e in sounds] == ["Aortic, supine", "Mitral, sitting"]
    assert {"S1", "S4"} <= notes(sounds[0]) and "S3: automatic, not reviewed" in notes(sounds[1])
    assert letter.EncapsulatedDocument[: letter.EncapsulatedDocumentLength] == PDF
    assert faults == ("The referrer's name is too long for DICOM, and is cut to '" + "王" * 21 + "'.",)
    assert "DRAFT" in letter.DocumentTitle and letter.VerificationFlag == "UNVERIFIED"

    rig.sign(rig.paths[0])
    signed, sounds, _ = send(rig)
    assert "DRAFT" not in signed.DocumentTitle and signed.VerificationFlag == "VERIFIED" and "S3" in notes(sounds[1])
    assert signed.StudyInstanceUID == letter.StudyInstanceUID


def test_the_study_stays_when_the_folder_moves_and_differs_for_other_sounds_or_another_patient(tmp_path, send):
    first, other = (rig_of(tmp_path / name, "1_AV.wav", "1_MV.wav", seed=seed) for name, seed in (("a", 0), ("b", 5)))
    uid = send(first)[0].StudyInstanceUID
    assert send(other)[0].StudyInstanceUID != uid
    moved = Rig(sorted((tmp_path / "a").rename(tmp_path / "c").glob("*.wav")))
    assert send(moved)[0].StudyInstanceUID == uid
    moved.describe(moved.paths[0], id="2")
    assert send(moved)[0].StudyInstanceUID != uid


def test_a_signed_letter_keeps_its_patient_and_sends_only_the_sounds_that_were_signed(tmp_path, send):
    rig = rig_of(tmp_path, "17_AV.wav", "17_MV.wav")
    rig.describe(rig.paths[0], name="As signed", age="3 weeks", referrer="Ward 3")
    rig.sign(rig.paths[0])
    uid = send(rig)[0].StudyInstanceUID
    record(rig.paths[0], 9)
    rig.reopen()
    (issued,) = rig.visits(rig.paths[1:])
    since = replace(issued.visit, patient=replace(issued.visit.patient, id="18", name="Later"), referrer="", age="9")
    exported = write_study(replace(issued, visit=since), PDF, tmp_path / "out")
    _, sound = map(pydicom.dcmread, sorted((tmp_path / "out").iterdir()))
    assert (sound.PatientID, sound.PatientName, sound.PatientAge) == ("17", "As signed", "003W")
    assert (sound.ReferringPhysicianName, sound.StudyInstanceUID) == ("Ward 3", uid)
    assert "Mitral" in sound.SeriesDescription and "17_AV.wav is no longer there" in exported.faults[0]


@pytest.mark.parametrize("name", ["recording 3.wav", "0001.wav", "loud murmur_MV.wav", "clinic/aortic.wav"])
def test_a_files_name_is_no_patient_id(tmp_path, send, name):
    letter, (sound,), faults = send(rig_of(tmp_path, name))
    assert (letter.PatientID, sound.PatientID, faults) == ("", "", (NO_PATIENT_ID,))


@pytest.mark.parametrize("patient_id", ["12\\3", "1" * 65])
def test_an_id_that_does_not_fit_is_refused_and_nothing_is_left(tmp_path, patient_id):
    rig = rig_of(tmp_path / "in", "17_MV.wav")
    rig.describe(rig.paths[0], id=patient_id)
    with pytest.raises(PcgError, match="Correct the ID"):
        write_study(rig.visits()[0], PDF, tmp_path / "out")
    assert [each.name for each in tmp_path.iterdir()] == ["in"]


def test_convert_uses_the_visit_that_is_saved_beside_the_recording(tmp_path, send, capsys):
    rig = rig_of(tmp_path / "in", "17_MV_sitting.wav", "rec5.wav")
    rig.describe(rig.paths[0], id="MRN-5", name="Named")
    for path in rig.paths:
        path.with_suffix(".tsv").write_text("0.1\t0.2\t1\n")
    assert main(["convert", str(tmp_path / "in"), str(tmp_path / "out"), "--to", "dcm"]) == 0
    named, bare = map(pydicom.dcmread, sorted((tmp_path / "out").iterdir()))
    assert (named.PatientID, named.PatientName, bare.PatientID, bare.PatientName) == ("MRN-5", "Named", "", "")
    assert named.SeriesDescription.endswith("Mitral, sitting") and capsys.readouterr().err.count(NO_PATIENT_ID) == 1
    assert named.StudyInstanceUID == send(rig)[0].StudyInstanceUID != bare.StudyInstanceUID


@pytest.mark.parametrize("letters", [64, 65])
def test_a_name_that_is_cut_is_told_by_both_exports(tmp_path, send, capsys, letters):
    rig = rig_of(tmp_path / "in", "17_MV.wav")
    rig.describe(rig.paths[0], name="n" * letters)
    told = [f"The patient's name is too long for DICOM, and is cut to '{'n' * 64}'."] * (letters > 64)
    letter, _, faults = send(rig)
    assert (letter.PatientName, list(faults)) == ("n" * 64, told)
    rig.paths[0].with_suffix(".tsv").write_text("0.1\t0.2\t1\n")
    assert main(["convert", str(tmp_path / "in"), str(tmp_path / "out"), "--to", "dcm"]) == 0
    assert capsys.readouterr().err.count("name is too long") == len(told)
