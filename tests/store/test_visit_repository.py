import errno
import itertools
import json
import os
import shutil
from functools import partial
from pathlib import Path

import pytest

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import WriteError
from pcgviewer.io.signals.audio_file import find_recordings, search
from pcgviewer.store import record_files
from pcgviewer.store.visit_repository import VisitRepository, file_new_take
from pcgviewer.visits import clinic as edits
from pcgviewer.visits import history
from pcgviewer.visits.patient import age_text
from pcgviewer.visits.work import Work, conclude, on_clinic, settle_dispute
from tests.store.sharing import CONFLICT_NAMES, at_one_instant
from tests.visit_rig import save_edit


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


def apply(records, edit, who="A", warn=pytest.fail):
    return save_edit(records, on_clinic(edit), who, warn)


def take_again(records, step):
    records.save(history.take_step(Work("A", records.clinic), step, "Undo or redo").clinic, "A", pytest.fail)


def describe(records, path, who="A", warn=pytest.fail, **details):
    return apply(records, partial(edits.change_details, key=visit(records, path).key, **details), who, warn)


def name(records, path, text="Zoë Smith", **more):
    return describe(records, path, name=text, **more)


def diagnose(records, path, text, who="A"):
    save_edit(records, partial(conclude, path=path, diagnosis=text), who, pytest.fail)


def options(disputes):
    return {each.field: sorted(json.loads(value) for _, value in each.options) for each in disputes}


def settle(records, path, dispute, value):
    save_edit(records, partial(settle_dispute, key=visit(records, path).key, dispute=dispute, value=value), "A")


@pytest.fixture
def read_only(monkeypatch, ward):
    write = record_files.write_atomically

    def refusing(path, content):
        if path.is_relative_to(ward):
            raise WriteError(path, PermissionError(13, "Permission denied"))
        write(path, content)

    monkeypatch.setattr(record_files, "write_atomically", refusing)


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
        steps.append(apply(records, edit))
        assert expected in groups(records) and groups(opened(ward)) == groups(records)
    end = groups(records)
    for step in reversed(steps):
        take_again(records, step.reversed())
    assert groups(records) == groups(opened(ward)) == start
    for step in steps:
        take_again(records, step)
    assert groups(opened(ward)) == end


def test_linked_visits_share_details_and_contradictions_refuse(ward):
    records, paths = opened(ward), [ward / "17_AV.wav", ward / "2024-09-01/17_AV.wav"]
    link = partial(edits.link_visits, keys=[visit(records, path).key for path in paths])
    name(records, paths[0])
    wrong = name(records, paths[1], "John Jones")
    with pytest.raises(PcgError, match="differ in name"):
        apply(records, link)
    take_again(records, wrong.reversed())
    apply(records, link)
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
    assert visit(opened(ward), ward / "17_AV.wav").patient.name == ""


def test_a_colleagues_change_is_never_written_over(ward):
    path, mine, theirs = ward / "17_AV.wav", opened(ward), opened(ward)
    name(theirs, path, who="B", sex="Female")
    assert theirs.is_current(visit(theirs, path)) and not mine.is_current(visit(mine, path))
    name(mine, path, "Other", age="7")
    both = visit(opened(ward), path)
    assert (options(both.disputes), both.patient.sex, both.age) == ({"name": ["Other", "Zoë Smith"]}, "Female", "7")


@pytest.mark.parametrize(
    "content",
    [
        "",
        "{",
        '{"format": "pcgviewer-visit", "format_version": 2}',
        '{"format": "pcgviewer-visit", "format_version": 3}',
        "[" * 10**5,
    ],
)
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
    assert "Zoë Smith" in next(moved.glob("*.json")).read_text("utf-8")


@pytest.mark.parametrize("renamed", CONFLICT_NAMES.values(), ids=CONFLICT_NAMES)
def test_copies_that_diverged_are_both_kept_and_offered(ward, renamed):
    path = ward / "17_AV.wav"
    name(opened(ward), path)
    diagnose(opened(ward), path, "First")
    away = shutil.copytree(ward, ward.with_name("laptop"))
    for folder, text in ((away, "From the laptop"), (ward, "From the desk")):
        name(opened(folder), folder / path.name, text)
        diagnose(opened(folder), folder / path.name, text)
    for record in away.glob("*.json"):
        shutil.copy(record, renamed(ward / record.name))
    assert search([ward]).notes() == []
    records, both = opened(ward), ["From the desk", "From the laptop"]
    disputes = (*visit(records, path).disputes, *visit(records, path).conclusion_by("A").disputes)
    assert options(disputes) == {"name": both, "diagnosis": both}
    for dispute, kept in zip(disputes, both, strict=True):
        settle(records, path, dispute, kept)
    again = visit(opened(ward), path)
    own = again.conclusion_by("A")
    assert ([again.patient.name, own.diagnosis], again.disputes, own.disputes) == (both, (), ())
    assert len(list(ward.glob("*.json"))) == 2


@pytest.mark.parametrize("saved_before", [False, True])
def test_two_computers_that_save_one_visit_at_one_instant_lose_nothing(ward, saved_before):
    def work(records, path, who, **details):
        clinic = edits.change_details(records.clinic, visit(records, path).key, **details)
        return partial(records.save, conclude(Work(who, clinic), path, diagnosis=f"By {who}").clinic, who, pytest.fail)

    for round_ in range(15):
        folder = shutil.copytree(ward, ward.with_name(str(round_)))
        path = folder / "17_AV.wav"
        if saved_before:
            describe(opened(folder), path, history="Known")
        at_one_instant(work(opened(folder), path, "A", name="Zoë"), work(opened(folder), path, "B", age="7"))
        both = visit(opened(folder), path)
        assert [own.diagnosis for own in both.conclusions] == ["By A", "By B"]
        assert (both.patient.name, both.age, both.disputes, len(both.takes)) == ("Zoë", "7", (), 2)


def test_each_reviewer_writes_only_their_own_conclusion(ward):
    diagnose(opened(ward), ward / "17_AV.wav", "Mine")
    before = {path: path.read_bytes() for path in ward.glob("*.json")}
    diagnose(opened(ward), ward / "17_AV.wav", "Theirs", "B")
    assert all(path.read_bytes() == content for path, content in before.items())
    assert len(list(ward.glob("*.json"))) == len(before) + 1


def test_details_added_apart_to_linked_visits_are_all_kept_and_a_history_is_one_visits(ward):
    records, (june, december) = opened(ward), (ward / "17_AV.wav", ward / "2024-09-01/17_AV.wav")
    apply(records, partial(edits.link_visits, keys=[visit(records, path).key for path in (june, december)]))
    describe(VisitRepository([june]), june, name="Zoë Smith")
    describe(VisitRepository([december]), december, "B", sex="Female", history="Operated on in October")
    visits = [visit(opened(ward), path) for path in (june, december)]
    assert [(each.patient.name, each.patient.sex, each.disputes) for each in visits] == [
        ("Zoë Smith", "Female", ())
    ] * 2
    assert [each.history for each in visits] == ["", "Operated on in October"]


def test_a_wrong_clock_decides_nothing(ward, monkeypatch):
    path = ward / "17_AV.wav"
    monkeypatch.setattr(history, "now", lambda: "2999-01-01T00:00:00+00:00")
    name(opened(ward), path, "Earlier")
    diagnose(opened(ward), path, "Earlier")
    outdated = {file: file.read_bytes() for file in ward.glob("*.json")}
    monkeypatch.setattr(history, "now", lambda: "1980-01-01T00:00:00+00:00")
    name(opened(ward), path, "Later")
    diagnose(opened(ward), path, "Later")
    for file, content in outdated.items():
        file.write_bytes(content)
        os.utime(file, (2e9, 2e9))
    found = visit(opened(ward), path)
    own = found.conclusion_by("A")
    assert (found.patient.name, own.diagnosis, found.disputes, own.disputes) == ("Later", "Later", (), ())


@pytest.mark.parametrize("room_for", [0, 1])
def test_filing_that_fails_on_a_full_disk_takes_no_effect(ward, monkeypatch, room_for):
    records, write, writes = opened(ward), Path.write_bytes, itertools.count()
    name(records, ward / "17_AV.wav")
    diagnose(records, ward / "18_AV.wav", "Kept")
    files, clinic = set(ward.iterdir()), records.clinic
    move = partial(edits.assign, paths=[ward / "17_MV.wav"], patient_id="18")

    def filling(path, content):
        if next(writes) >= room_for:
            write(path, content[:50])
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path, content)

    with monkeypatch.context() as patch, pytest.raises(PcgError, match="the disk is full"):
        patch.setattr(Path, "write_bytes", filling)
        apply(records, move)
    assert set(ward.iterdir()) == files and records.clinic == opened(ward).clinic == clinic
    apply(records, move)
    assert ["17_MV", "18_AV"] in groups(opened(ward))


def test_correcting_the_id_keeps_the_name_and_the_conclusion(ward):
    records, paths = opened(ward), [ward / "17_AV.wav", ward / "17_MV.wav"]
    name(records, paths[0])
    diagnose(records, paths[0], "Still's")
    apply(records, partial(edits.assign, paths=paths, patient_id="71"))
    found = visit(opened(ward), paths[1])
    assert (found.patient.id, found.patient.name, found.conclusion_by("A").diagnosis) == ("71", "Zoë Smith", "Still's")


def test_a_retake_sets_the_earlier_take_aside_and_an_old_visit_stays_as_it_was(ward):
    for take in ("17_AV_2", "17_AV_3", "17_AV_4"):
        (ward / f"{take}.wav").write_text(take)
        file_new_take(ward / f"{take}.wav", "17", "AV", "sitting" if take.endswith("4") else None)
    records = opened(ward)
    today = visit(records, ward / "17_AV_3.wav")
    assert [(take.path.stem[-1], take.set_aside) for take in today.takes] == [("2", True), ("3", False), ("4", False)]
    assert len(visit(records, ward / "17_AV.wav").counted) == 2
