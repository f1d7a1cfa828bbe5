import errno
import json
import os

import pytest

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import WriteError, write_atomically
from pcgviewer.store import work_store
from pcgviewer.store.work_store import WorkStore, fallback_folder, fitting_name


def read(path):
    try:
        return json.loads(path.read_bytes())["text"]
    except ValueError as error:
        raise PcgError(f"{path.name} is damaged.") from error


def encode(text, history):
    return json.dumps({"text": text, "history": list(history)}).encode()


@pytest.fixture
def opened(tmp_path):
    def open_store():
        store = WorkStore(tmp_path / "work.json", fallback_folder(tmp_path, "tests") / "work.json", read, encode)
        return store, store.load()

    return open_store


@pytest.fixture
def read_only(tmp_path, monkeypatch):
    """A set of the folders that refuse. Permissions would not bind the root user."""
    folders = set()

    def write(path, content, **options):
        if path.parent in folders:
            raise WriteError(path, OSError(errno.EROFS, "Read-only file system"))
        write_atomically(path, content, **options)

    monkeypatch.setattr(work_store, "write_atomically", write)
    return folders


def test_the_later_work_opens_whatever_the_file_times_and_goes_back_when_it_can(opened, read_only, tmp_path):
    store, _ = opened()
    store.save("old")
    read_only.add(tmp_path)
    assert store.save("new").errno == errno.EROFS
    os.utime(store.fallback, (0, 0))
    store.beside.touch()
    store, text = opened()
    assert (text, store.rivals, store.write_back()) == ("new", [], False)
    read_only.clear()
    assert store.write_back() and read(store.beside) == "new" and not store.fallback.exists()


def test_work_that_has_diverged_is_kept_on_both_sides_until_one_is_chosen(opened):
    opened()[0].save("first")
    (mine, _), (theirs, _) = opened(), opened()
    theirs.save("theirs")
    assert "another program" in str(mine.save("mine"))
    store, text = opened()
    assert (text, [*map(read, store.rivals)], store.write_back()) == ("theirs", ["mine"], False)
    (kept,) = store.choose(store.rivals[0])
    store, text = opened()
    assert (text, store.rivals, read(kept)) == ("mine", [], "theirs")


def test_a_touch_is_no_change(opened):
    store, _ = opened()
    store.save("one")
    os.utime(store.beside, (0, 0))
    assert store.save("two") is None


def test_a_damaged_file_is_named_and_can_be_set_aside_for_the_good_one(opened, read_only, tmp_path):
    store, _ = opened()
    read_only.add(tmp_path)
    store.save("good")
    read_only.clear()
    store.beside.write_text("{")
    with pytest.raises(PcgError, match="damaged"):
        store.load()
    assert store.set_aside(store.path).read_text() == "{"
    assert store.load() == "good"


def test_a_name_is_shortened_only_if_it_must_be_and_stays_its_own():
    assert fitting_name("a" * 250, ".json") == "a" * 250 + ".json"
    names = {fitting_name("心" * 84 + end, ".json") for end in "ab"}
    assert len(names) == 2 and all(len(name.encode()) <= 255 for name in names)
