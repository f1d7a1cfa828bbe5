from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcgviewer.errors import PcgError
from pcgviewer.io.signals.circor_patient import find_patient, is_patient_file, read_patient


def test_a_published_patient_has_its_recordings_age_and_sex(data):
    patient = find_patient(data / "formats/as_published", "33151")
    assert [(site, path.name) for site, path in patient.recordings] == [
        (site, f"33151_{site}.wav") for site in ("AV", "PV", "TV", "MV")
    ]
    assert (patient.age, patient.sex, patient.details["Weight"]) == ("Child", "Female", "30.9")
    assert "Additional id" not in patient.details
    assert not is_patient_file(data / "formats/labels/audacity.txt")


def test_no_name_leads_out_of_the_folder(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "out.wav").touch()
    (tmp_path / "in/7_MV.flac").touch()
    path = tmp_path / "in/7.txt"
    path.write_text("7 2 4000\r\nAV ../out.wav\r\nMV 7_MV.hea 7_MV.wav\r\n# sex : Male\r\n", encoding="utf-16")
    patient = read_patient(path)
    assert (patient.recordings, patient.missing) == ((("MV", tmp_path / "in/7_MV.flac"),), ("../out.wav",))
    assert patient.sex == "Male" and find_patient(tmp_path, "in/7") is None
    path.write_text("../7 1 4000\nMV 7_MV.wav\n")
    with pytest.raises(PcgError, match="not a path"):
        read_patient(path)


@given(
    st.lists(st.sampled_from(["7 1\n", "AV ", "x.wav", "\n", "#", ":", " ", ".hea", "/", "\0", "é" * 200]), max_size=9)
)
def test_any_text_gives_a_patient_or_a_clear_error(tmp_path, parts):
    (tmp_path / "7.txt").write_text("7 1 4000\nAV x.wav" + "".join(parts), encoding="utf-8")
    with suppress(PcgError):
        assert read_patient(tmp_path / "7.txt").id == "7"
