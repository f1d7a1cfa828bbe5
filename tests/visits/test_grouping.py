import csv
from functools import partial

import pytest

from pcgviewer.io.signals.audio_file import find_recordings
from pcgviewer.model.recording import patient_and_site
from pcgviewer.store.labels_table import read_labels_table
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.grouping import group_by_name
from pcgviewer.visits.visit_names import unique_names


def grouped(folder, *names, warn=print):
    visits = group_by_name([folder / name for name in names], partial(read_labels_table, warn=warn))
    return [(visit.patient.id, visit.date, [take.site for take in visit.takes]) for visit in visits]


@pytest.mark.parametrize(
    ("names", "visits"),
    [
        (
            ["smith apex.wav", "Aortic_SMITH.mp3", "jones apex.wav"],
            [("smith", "", ["AV", "MV"]), ("jones", "", ["MV"])],
        ),
        (["17/aortic.wav", "17/aortic_2.wav", "17/Mitral.wav"], [("17", "", ["AV", "AV", "MV"])]),
        (["17/aortic/take1.wav", "17/apex/sitting/take1.wav"], [("17", "", ["AV", "MV"])]),
        (["AV/17_AV.wav", "MV/17_MV.wav"], [("17", "", ["AV", "MV"])]),
        (["17/2024-03-01/apex.wav", "17/visit 2/apex.wav"], [("17", "2024-03-01", ["MV"]), ("17", "", ["MV"])]),
        (["2024-03-01/17_AV.wav", "later/17_MV.wav"], [("17", "2024-03-01", ["AV"]), ("17", "", ["MV"])]),
        (["7 01-03-2024 apex.wav", "7 02-03-2024 aortic.wav"], [("7", "", ["MV"]), ("7", "", ["AV"])]),
        (["x/aortic_1.wav", "x/aortic_2.wav"], [("1", "", ["AV"]), ("2", "", ["AV"])]),
        (["x/rec_AV.wav", "x/rec_MV.wav"], [("rec", "", ["AV", "MV"])]),
        (["x/a.wav", "x/a.flac"], [("a", "", [None]), ("a", "", [None])]),
        (["17/take1.wav", "17/take2.wav"], [("take1", "", [None]), ("take2", "", [None])]),
    ],
)
def test_names_and_folders(tmp_path, names, visits):
    assert grouped(tmp_path, *names) == visits


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_table_comes_before_the_names(tmp_path, encoding):
    rows = "Record;Patient;Site;Date\r\na;7.0;apex;\r\nb.wav;7;AV;\r\nc_MV;8;;01.03.2024\r\nd;7;AV;\r\nd;9;AV;\r\n"
    (tmp_path / "labels.csv").write_bytes(rows.encode(encoding))
    warnings = []
    found = grouped(tmp_path, "a.wav", "b.wav", "c_MV.wav", "d.wav", warn=warnings.append)
    assert found == [("7", "", ["AV", "MV"]), ("8", "2024-03-01", ["MV"]), ("d", "", [None])]
    assert len(warnings) == 1 and "line 6" in warnings[0]


def test_one_id_in_two_dated_folders_is_offered_and_not_linked(tmp_path):
    paths = [tmp_path / name for name in ("2024-03-01/17_AV.wav", "2024-09-01/17_AV.wav", "a/9_AV.wav", "b/9_MV.wav")]
    clinic = VisitRepository(paths).clinic
    first, second, *_ = visits = [clinic.visit_of(path) for path in paths]
    assert (clinic.namesakes(first), clinic.visits_of(first.patient)) == ([second], [first])
    assert list(unique_names(visits).values()) == ["17_2024-03-01", "17_2024-09-01", "9", "9~2"]


def test_a_date_in_an_exact_name_stays_in_the_patients_column(tmp_path):
    assert list(unique_names(group_by_name([tmp_path / "17_20240301_AV.wav"])).values()) == ["17_20240301"]


@pytest.mark.parametrize("name", ["circor", "cinc2016", "bmdhs"])
def test_the_published_sets_group_alike_with_and_without_their_tables(data, tmp_path, name):
    paths = find_recordings([data / name])
    with (data / name / "labels.csv").open() as table:
        truth = {row["record"]: (row["patient"], row["site"] or None) for row in csv.DictReader(table)}

    def places(paths):
        visits = group_by_name(paths, partial(read_labels_table, warn=pytest.fail))
        names = unique_names(visits)
        return {take.path.stem: (names[visit.key], take.site) for visit in visits for take in visit.takes}

    assert places(paths) == truth
    by_name = places([tmp_path / path.name for path in paths])
    if name == "bmdhs":
        assert by_name == {stem: (stem.rsplit("_", 2)[0], site) for stem, (_, site) in truth.items()}
    else:
        assert by_name == {stem: patient_and_site(stem) for stem in truth}
