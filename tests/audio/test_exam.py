import pytest

from pcgviewer.audio.exam import Exam, checked_patient_id, take_path
from pcgviewer.audio.file_names import free_path
from pcgviewer.errors import PcgError
from pcgviewer.model.recording import patient_and_site


def take(exam, folder):
    path = take_path(folder, exam.patient, exam.site)
    path.touch()
    exam.accept(exam.site, path)


def test_retake_and_skip(tmp_path):
    exam = Exam(" 17 ")
    take(exam, tmp_path)
    exam.skip()
    exam.site = "AV"
    take(exam, tmp_path)
    assert exam.site == "TV"
    take(exam, tmp_path)
    take(exam, tmp_path)
    assert exam.site is None
    assert [path.name for path in exam.paths] == ["17_AV_2.wav", "17_TV.wav", "17_MV.wav"]
    assert (tmp_path / "17_AV.wav").exists()


@pytest.mark.parametrize("patient", ["17", "Nováková 3", "a.b", "x_AV", "=1+1", "李"])
def test_names_lead_back_to_the_patient_and_the_site(tmp_path, patient):
    for _ in range(2):
        path = take_path(tmp_path / "new", Exam(patient).patient, "AV")
        path.touch(exist_ok=False)
        assert patient_and_site(path.stem) == (patient, "AV")


@pytest.mark.parametrize("patient", ["", "  ", "../17", "17/3", "a\\b", "C:", ".17", "a\nb", "a\0", "x" * 51])
def test_an_id_that_cannot_name_a_file_is_refused(patient):
    with pytest.raises(PcgError, match="ID"):
        checked_patient_id(patient)


def test_a_stem_is_taken_by_any_file_in_any_case(tmp_path):
    (tmp_path / "p1_av.FLAC").touch()
    (tmp_path / "P1_AV_2.tsv").touch()
    assert free_path(tmp_path, "P1_AV").name == "P1_AV_3.wav"


def test_a_folder_that_cannot_be_made_says_what_to_do(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(PcgError, match="Choose another folder"):
        free_path(tmp_path / "file" / "below", "17_AV")
