"""A sound belongs to a patient by its content, and a table moves only what no person has filed."""

import os
import shutil
from functools import partial

import numpy as np
import pytest
import soundfile

from pcgviewer.store.cases import FolderReviews, OtherSound
from pcgviewer.visits import clinic as edits
from tests.store.test_review_store import Disk, Sitting, sound
from tests.store.test_visit_repository import apply, diagnose, groups, name, opened, visit


@pytest.fixture
def card(tmp_path):
    return record(tmp_path / "card")


def record(folder, first_seed=0):
    """Write what a device with no clock does: the same names, sizes and times for every patient."""
    for seed, site in enumerate(("aortic", "mitral"), first_seed):
        os.utime(sound(folder / f"{site}.wav", seed), (0, 0))
    return folder


def names(folder):
    visits = opened(folder).clinic.visits.values()
    return {take.path.stem: each.patient.name for each in visits for take in each.takes}


def test_renamed_sounds_keep_their_patient_and_new_ones_under_the_old_names_do_not_join(card):
    name(opened(card), card / "aortic.wav", "First")
    for number, path in enumerate(sorted(card.glob("*.wav"))):
        path.rename(card / f"kept{number}.wav")
    record(card, 2)
    assert names(card) == {"kept0": "First", "kept1": "First", "aortic": "", "mitral": ""}
    name(opened(card), card / "aortic.wav", "Second")
    assert names(card) == {"kept0": "First", "kept1": "First", "aortic": "Second", "mitral": "Second"}


@pytest.mark.parametrize("read_only", [False, True])
def test_the_next_memory_card_does_not_take_the_earlier_name(card, monkeypatch, read_only):
    Disk(monkeypatch).read_only = {card} if read_only else set()
    name(opened(card), card / "aortic.wav", "First", warn=lambda _: None)
    assert set(names(card).values()) == {"First"}
    shutil.move(card, first := card.with_name("first card"))
    assert set(names(record(card, 2)).values()) == {""} and not visit(opened(card), card / "aortic.wav").offered_to
    assert set(names(first).values()) == {"First"}


@pytest.mark.parametrize("file", ["mitral.wav", "tricuspid.wav"], ids=["changed", "new"])
@pytest.mark.parametrize("accepted", [True, False])
def test_a_new_or_changed_sound_is_offered_to_a_visit_that_a_person_has_touched(card, file, accepted):
    name(opened(card), card / "aortic.wav")
    path, records = sound(card / file, seed=9), opened(card)
    known, new = visit(records, card / "aortic.wav"), visit(records, path)
    assert records.clinic.offers_to(known) == [new] and new.patient.name == ""
    apply(records, partial(edits.accept_offer if accepted else edits.decline_offer, key=new.key))
    again = opened(card)
    assert visit(again, path).patient.name == ("Zoë Smith" if accepted else "")
    assert visit(again, card / "aortic.wav").patient.name == "Zoë Smith"
    assert not any(each.offered_to for each in again.clinic.visits.values())


def test_a_new_sound_joins_a_visit_that_nobody_has_touched(card):
    sound(card / "tricuspid.wav", seed=9)
    assert groups(opened(card)) == [["aortic", "mitral", "tricuspid"]]


def test_a_file_that_was_empty_is_offered_once_it_has_arrived(card):
    (late := card / "tricuspid.wav").touch()
    diagnose(opened(card), late, "Normal")
    records = opened(sound(late, seed=9).parent)
    assert visit(records, late).offered_to == visit(records, card / "aortic.wav").key


def test_a_sound_in_another_format_keeps_its_patient(card):
    name(opened(card), wav := card / "aortic.wav")
    soundfile.write(wav.with_suffix(".flac"), *soundfile.read(wav, dtype="int16"))
    wav.unlink()
    assert names(card) == {"aortic": "Zoë Smith", "mitral": "Zoë Smith"}


def test_a_wfdb_record_whose_signal_file_is_replaced_is_other_sound(tmp_path):
    (header := tmp_path / "r.hea").write_text("r 1 4000\nr.dat 16\n")
    np.arange(400, dtype="<i2").tofile(tmp_path / "r.dat")
    name(records := opened(tmp_path), header)
    Sitting(header).save("mine")
    assert names(tmp_path) == {"r": "Zoë Smith"} and records.is_current(visit(records, header))
    np.arange(400, dtype="<i2")[::-1].tofile(tmp_path / "r.dat")
    assert names(tmp_path) == {"r": ""} and not records.is_current(visit(records, header))
    with pytest.raises(OtherSound, match="has changed since A reviewed it"):
        FolderReviews().read(header, "A")


@pytest.mark.parametrize("twins", [("1_AV", "2_AV"), ("1_AV", "1_MV")], ids=["two patients", "one visit"])
def test_of_two_files_with_one_sound_neither_hides_the_other(tmp_path, twins):
    first, second = (sound(tmp_path / f"{stem}.wav") for stem in twins)
    name(opened(tmp_path), second, "Second")
    name(opened(tmp_path), first, "First")
    assert names(tmp_path) == {first.stem: "First", second.stem: "Second" if second.stem[0] == "2" else "First"}
    assert not any(each.missing for each in opened(tmp_path).clinic.visits.values())


@pytest.fixture
def listed(tmp_path):
    """``listed(rows)`` writes the table of three recordings, and returns their folder."""
    for seed, stem in enumerate("abc"):
        sound(tmp_path / f"{stem}.wav", seed)

    def write(*rows):
        (tmp_path / "labels.csv").write_text("\n".join(["record,patient,site,date", *rows]))
        return tmp_path

    return write


def test_a_correction_in_the_table_moves_what_no_person_has_filed(listed):
    folder = listed("a,7,AV,", "b,7,MV,", "c,8,AV,")
    name(opened(folder), folder / "a.wav")
    records = opened(listed("a,7,PV,", "b,8,MV,", "c,8,AV,"), (warnings := []).append)
    assert groups(records) == [["a"], ["b", "c"]] and len(warnings) == 1 and "b.wav" in warnings[0]
    first = visit(records, folder / "a.wav")
    assert (first.patient.name, first.takes[0].site, first.missing) == ("Zoë Smith", "PV", ())


def test_a_correction_in_the_table_leaves_what_a_person_has_filed_or_set(listed):
    records = opened(folder := listed("a,7,AV,", "b,8,MV,", "c,8,AV,"))
    apply(records, partial(edits.assign, paths=[folder / "b.wav"], patient_id="7"))
    apply(records, partial(edits.change_takes, paths=[folder / "a.wav"], site="Erb"))
    records = opened(listed("a,7,PV,", "b,9,MV,", "c,8,AV,"))
    assert groups(records) == [["a", "b"], ["c"]]
    assert visit(records, folder / "a.wav").take(folder / "a.wav").site == "Erb"


def test_a_corrected_date_reaches_a_visit_that_was_worked_on(listed):
    folder = listed("a,7,AV,1 March 2024", "b,7,MV,01.03.2024", "c,8,AV,")
    name(opened(folder), folder / "a.wav")
    found = visit(opened(listed("a,7,AV,2 March 2024", "b,7,MV,2024-03-02", "c,8,AV,")), folder / "b.wav")
    assert (found.date, found.patient.name, len(found.takes)) == ("2024-03-02", "Zoë Smith", 2)


def test_a_date_that_cannot_be_read_is_named_and_keeps_its_visits_apart(listed):
    records = opened(listed("a,7,AV,01/03/2024", "b,7,MV,02/04/2024", "c,8,AV,"), (warnings := []).append)
    assert groups(records) == [["a"], ["b"], ["c"]] and {each.date for each in records.clinic.visits.values()} == {""}
    assert len(warnings) == 1 and "line 2: '01/03/2024' cannot be read as one date, nor can 1 more" in warnings[0]
