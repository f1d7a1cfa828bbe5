import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcgviewer.store.demographics import TABLE_NAME, find_demographics

TABLE = "Patient ID,Locations,Age,Sex,Murmur\n7,AV+MV,Child,Female,Present\n8,AV,nan,Male,Absent\n"


def test_published_files(data):
    assert find_demographics(data / "formats" / "as_published", "33151") == ("Child", "Female")
    assert find_demographics(data / "circor", "2530") == ("Child", "Female")


@pytest.mark.parametrize(
    "content",
    [
        TABLE.encode(),
        TABLE.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig"),
        ("Patients\n\n" + TABLE.replace(",", "\t").replace("Patient ID", "patient_id")).encode("utf-16"),
        TABLE.replace("7,", "7.0,").encode(),
    ],
)
def test_a_table_beside_the_folder_as_spreadsheets_save_it(tmp_path, content):
    (tmp_path / TABLE_NAME).write_bytes(content)
    assert [str(find_demographics(tmp_path / "audio", each)) for each in "789"] == ["Child, Female", "Male", ""]


def test_a_table_with_no_number_in_it(tmp_path):
    (tmp_path / TABLE_NAME).write_text("Patient ID,Age,Sex\ndemo-2,Young adult,Female\n")
    assert find_demographics(tmp_path, "demo-2") == ("Young adult", "Female")


def test_rows_that_disagree_are_not_believed(tmp_path):
    (tmp_path / TABLE_NAME).write_text(TABLE + "7,AV,Infant,Male,Absent\n")
    assert find_demographics(tmp_path, "7") == ("", "")


@given(place=st.integers(0, len(TABLE)), damage=st.binary(max_size=40))
def test_a_damaged_table_never_raises(tmp_path_factory, place, damage):
    folder = tmp_path_factory.mktemp("table")
    (folder / TABLE_NAME).write_bytes(TABLE[:place].encode() + damage + TABLE[place:].encode())
    assert all(len(value) <= 40 and "\n" not in value for value in find_demographics(folder, "7"))
