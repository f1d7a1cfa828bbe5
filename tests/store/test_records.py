import shutil
from functools import partial
from pathlib import Path

import pytest

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import WriteError
from pcgviewer.io.signals.audio_file import find_recordings
from pcgviewer.model.review import LogEntry
from pcgviewer.store import work_store
from pcgviewer.store.visit_file import encode_visit, read_visit
from pcgviewer.store.visit_repository import ChangedElsewhere, VisitRepository, file_new_take
from pcgviewer.visits import clinic as edits
from pcgviewer.visits.patient import Conclusion, Patient, Take, Visit, VisitKey, age_range_years, age_text

FIXTURE = Path(__file__).parents[1] / "fixtures" / "visit-v1.json"


@pytest.fixture
def ward(tmp_path):
    for name in ("17_AV", "17_MV", "18_AV", "odd", "2024-09-01/17_AV"):
        path = tmp_path / "ward" / f"{name}.wav"
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"{name:20}")
    return tmp_path / "ward"


def opened(folder, warn=pytest.fail):
    return VisitRepository(find_recordings([folder]), warn)


def visit(records, path):
    return records.clinic.visit_of(path)


def groups(records):
    return sorted(
        sorted(take.path.stem for take in each.takes) for each in records.clinic.visits.values() if each.takes
    )


def name(records, path, text="Zoë Smith", warn=pytest.fail, **more):
    edit = partial(edits.change_details, key=visit(records, path).key, name=text, **more)
    return records.apply("Edit the details", edit, "A", warn)


@pytest.fixture
def read_only(monkeypatch, ward):
    write = work_store.write_atomically

    def refusing(path, content):
        if path.is_relative_to(ward):
            raise WriteError(path, PermissionError(13, "Permission denied"))
        write(path, content)

    monkeypatch.setattr(work_store, "write_atomically", refusing)


def test_the_first_format_opens_whole_and_is_written_alike(tmp_path):
    stored = read_visit(FIXTURE, tmp_path)
    assert stored == Visit(
        VisitKey(tmp_path, "0123456789ab"),
        Patient("ba9876543210", "17", "Zoë Example", "2017-05-06", "Female", "Tires quickly.\nNo surgery.", 2),
        (
            Take(tmp_path / "17_AV.wav", "AV", None, True, False, "00112233445566aa"),
            Take(tmp_path / "more/x.wav", "Erb", "left lateral", False, True, "00112233445566bb"),
        ),
        "2024-03-01",
        "",
        (
            Conclusion(
                "Reviewer A", "innocent murmur", "Soft.", "Still's", "none", ("category",), "2024-03-01T10:00", "ab"
            ),
        ),
        log=(LogEntry("2024-03-01T10:00:00+00:00", "Reviewer A", "Sign the conclusion"),),
    )
    (tmp_path / "again").write_bytes(encode_visit(stored))
    assert read_visit(tmp_path / "again", tmp_path) == stored


def test_looking_writes_nothing_and_an_edit_travels_with_the_folder(ward):
    before = {path: path.read_bytes() for path in ward.rglob("*.*")}
    records = opened(ward)
    assert set(ward.rglob("*.*")) == set(before)
    name(records, ward / "17_AV.wav", birth_date="6.5.2017", date="2024-03-01")
    assert all(path.read_bytes() == content for path, content in before.items())
    moved = ward.rename(ward.with_name("archive"))
    (moved / "17_MV.wav").rename(moved / "renamed.wav")
    found = visit(opened(moved), moved / "renamed.wav")
    assert (found.patient.name, age_text(found), [take.site for take in found.takes]) == (
        "Zoë Smith",
        "6 years",
        ["AV", "MV"],
    )
    assert "Smith" not in repr(found.log) + repr(list(moved.iterdir()))


def test_assign_merge_and_split_are_saved_and_undone(ward):
    records = opened(ward)
    start = groups(records)
    keys = [visit(records, ward / each).key for each in ("17_AV.wav", "18_AV.wav")]
    steps = []
    for edit, expected in (
        (partial(edits.assign, paths=[ward / "odd.wav"], patient_id="18"), ["18_AV", "odd"]),
        (partial(edits.merge_visits, keys=keys), ["17_AV", "17_MV", "18_AV", "odd"]),
        (partial(edits.split_off, paths=[ward / "17_MV.wav", ward / "odd.wav"], same_patient=False), ["17_MV", "odd"]),
    ):
        steps.append(records.apply("Edit", edit, "A"))
        assert expected in groups(records) and groups(opened(ward)) == groups(records)
    end = groups(records)
    for step in reversed(steps):
        records.undo(step, "A")
    assert groups(records) == groups(opened(ward)) == start
    for step in steps:
        records.redo(step, "A")
    assert groups(opened(ward)) == end


def test_linked_visits_share_details_and_contradictions_refuse(ward):
    records, paths = opened(ward), [ward / "17_AV.wav", ward / "2024-09-01/17_AV.wav"]
    link = partial(edits.link_visits, keys=[visit(records, path).key for path in paths])
    name(records, paths[0])
    wrong = name(records, paths[1], "John Jones")
    with pytest.raises(PcgError, match="differ in name"):
        records.apply("Link", link, "A")
    records.undo(wrong, "A")
    records.apply("Link", link, "A")
    name(opened(paths[1].parent), paths[1], "Zoë Smyth")  # with the other visit out of sight
    again = opened(ward)
    assert [each.patient.name for each in again.clinic.visits_of(visit(again, paths[0]).patient)] == ["Zoë Smyth"] * 2


def test_new_recordings_under_an_old_id_do_not_inherit_its_patient(ward):
    name(opened(ward), ward / "17_AV.wav")
    for old in ward.glob("17_*.wav"):
        old.unlink()
    (ward / "17_TV.wav").write_text("another person")
    assert visit(opened(ward), ward / "17_TV.wav").patient.name == ""
    (ward / "17_AV.wav").write_text("or the same, saved again")
    opened(ward, (warnings := []).append)
    assert "Check that it is still this patient's" in warnings[0]


def test_a_colleagues_change_is_never_written_over(ward):
    mine, theirs = opened(ward), opened(ward)
    name(theirs, ward / "17_AV.wav")
    with pytest.raises(ChangedElsewhere):
        name(mine, ward / "17_AV.wav", "Other")
    assert visit(opened(ward), ward / "17_AV.wav").patient.name == "Zoë Smith"


@pytest.mark.parametrize("content", ["", "{", '{"format": "pcgviewer-visit", "format_version": 2}', "[" * 10**5])
def test_a_record_that_cannot_be_read_is_named_and_kept(ward, content):
    name(opened(ward), ward / "17_AV.wav")
    (record,) = ward.glob("*.json")
    record.write_text(content)
    records = opened(ward, (warnings := []).append)
    assert record.name in warnings[0] and visit(records, ward / "17_AV.wav").patient.name == ""
    name(records, ward / "17_AV.wav", "Typed again", warn=warnings.append)
    assert record.read_text() == content
    assert visit(opened(ward, warnings.append), ward / "17_AV.wav").patient.name == "Typed again"


def test_a_read_only_folder_keeps_its_record_in_the_data_folder(ward, read_only):
    name(opened(ward), ward / "17_AV.wav", warn=(warnings := []).append)
    assert "Permission denied" in warnings[0] and not list(ward.glob("*.json"))
    assert visit(opened(ward), ward / "17_AV.wav").patient.name == "Zoë Smith"
    moved = ward.rename(ward.with_name("writable"))
    name(opened(moved), moved / "17_AV.wav", sex="Female")
    assert read_visit(next(moved.glob("*.json")), moved).patient.name == "Zoë Smith"


def test_copies_that_diverged_are_both_kept_and_offered(ward):
    name(opened(ward), ward / "17_AV.wav")
    away = shutil.copytree(ward, ward.with_name("laptop"))
    name(opened(away), away / "17_AV.wav", "From the laptop")
    name(opened(ward), ward / "17_AV.wav", "From the desk")
    (record,) = away.glob("*.json")
    shutil.copy(record, ward / record.name.replace(".visit", " (conflicted copy).visit"))
    records = opened(ward)
    ((key, copies),) = records.store.rivals().items()
    records.store.choose(key, next(path for path in copies if "conflicted" in path.name))
    again = opened(ward)
    assert (visit(again, ward / "17_AV.wav").patient.name, again.store.rivals()) == ("From the laptop", {})
    assert any("From the desk" in path.read_text() for path in ward.glob("*.kept-*"))


def test_a_retake_sets_the_earlier_take_aside_and_an_old_visit_stays_as_it_was(ward):
    for take in ("17_AV_2", "17_AV_3", "17_AV_4"):
        (ward / f"{take}.wav").write_text(take)
        file_new_take(ward / f"{take}.wav", "17", "AV", "sitting" if take.endswith("4") else None)
    records = opened(ward)
    today = visit(records, ward / "17_AV_3.wav")
    assert [(take.path.stem[-1], take.set_aside) for take in today.takes] == [("2", True), ("3", False), ("4", False)]
    assert len(visit(records, ward / "17_AV.wav").counted) == 2


@pytest.mark.parametrize(
    ("age", "born", "text", "years"),
    [
        ("7", "", "7 years", (7, 7)),
        ("3 months", "", "3 months", (0.25, 0.25)),
        ("Child", "", "Child", (1, 12)),
        ("elderly", "", "elderly", None),
        ("", "2024-02-09", "3 weeks", (21 / 365.25,) * 2),
    ],
)
def test_age(age, born, text, years):
    seen = Visit(VisitKey(Path(), ""), Patient("", birth_date=born), date="2024-03-01", age=age)
    assert (age_text(seen), age_range_years(seen)) == (text, years and pytest.approx(years))
