from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcgviewer.errors import PcgError
from pcgviewer.model.study import NO_STUDY, Study, StudyMark, StudyOption, StudyQuestion
from pcgviewer.store.study_file import STUDY_NAME, read_study, study_of, write_study
from tests.store.damage import json_values, routes, with_value

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "study-v1.json"
STUDY = Study(
    "Valve sounds",
    "Mark each click.\nThen say how good the sound is.",
    (StudyMark("Prosthetic click", "1", "#0e9aa7"), StudyMark("Bruit de râpe")),
    (StudyQuestion("Quality", (StudyOption("good", "8"), StudyOption("poor", "9"))),),
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_file_opens_as_an_editor_saves_it(tmp_path, encoding):
    (tmp_path / STUDY_NAME).write_text(VERSION_1.read_text("utf-8"), encoding, newline="\r\n")
    assert read_study(tmp_path / STUDY_NAME) == STUDY


def test_it_serves_the_folders_below(tmp_path):
    assert study_of(tmp_path / "patient") == NO_STUDY
    write_study(STUDY, tmp_path / STUDY_NAME)
    assert study_of(tmp_path / "patient") == STUDY


def test_a_known_kind_gets_no_second_one():
    assert [each.kind_and_label for each in STUDY.marks] == [("prosthetic click", ""), ("note", "Bruit de râpe")]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format_version": 1', '"format_version": 2', "updated"),
        ('"key": "9"', '"key": "1"', "key 1 is given twice"),
        ('"key": "9"', '"key": "F9"', "not one digit"),
        ('"poor"', '"Good"', "twice"),
        ("#0e9aa7", "teal", "rrggbb"),
        ('"marks": [', '"marks": [,', "damaged at line"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, old, new, cause):
    (tmp_path / STUDY_NAME).write_text(VERSION_1.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(PcgError, match=f"{STUDY_NAME}.*{cause}"):
        study_of(tmp_path)


@settings(max_examples=100)
@given(routes, json_values | st.just(...))
def test_any_value_anywhere_gives_a_study_or_a_clear_error(tmp_path, route, value):
    (tmp_path / STUDY_NAME).write_text(with_value(VERSION_1.read_bytes(), route, value))
    try:
        assert isinstance(study_of(tmp_path), Study)
    except PcgError as error:
        assert STUDY_NAME in str(error)
