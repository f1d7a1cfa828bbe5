"""Each publisher's layout as labelled examples. Where a set gives only a class or a title, we derive the labels."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from pcgviewer.methods.common.example import Example
from pcgviewer.model.recording import Site
from pcgviewer.training import published
from pcgviewer.training.set_files import SetFiles
from tools.data.writing import Item

Labels = Mapping[str, str]

NO_HEART = {"quality": "no heart sound"}
NO_MURMUR = {"murmur": "absent", "phase": "none"}
SYSTOLIC, DIASTOLIC, BOTH = ({"murmur": "present", "phase": phase} for phase in ("systolic", "diastolic", "both"))

# By the middle part of a file's name, as in F_ESM_LLSB.
_HLS_HEARTS: dict[str, Labels] = {
    "N": NO_MURMUR | {"diagnosis": "Normal"},
    "T": NO_MURMUR | {"diagnosis": "tachycardia"},
    "AF": NO_MURMUR | {"diagnosis": "atrial fibrillation", "rhythm": "irregular"},
    "AVB": NO_MURMUR | {"diagnosis": "AV block", "rhythm": "", "sounds": ""},
    "S3": NO_MURMUR | {"diagnosis": "S3", "sounds": "S3"},
    "S4": NO_MURMUR | {"diagnosis": "S4", "sounds": "S4"},
    "ESM": SYSTOLIC | {"diagnosis": "early systolic murmur", "timing": "early"},
    "MSM": SYSTOLIC | {"diagnosis": "mid-systolic murmur", "timing": "mid"},
    "LSM": SYSTOLIC | {"diagnosis": "late systolic murmur", "timing": "late"},
    "LDM": DIASTOLIC | {"diagnosis": "late diastolic murmur"},
}
_YASEEN: dict[str, Labels] = {"N": NO_MURMUR, "AS": SYSTOLIC, "MR": SYSTOLIC, "MVP": SYSTOLIC, "MS": DIASTOLIC}
YASEEN_CLIPS_PER_GROUP = 20
# In the library's order: the murmur, the outcome, and the extra sounds.
_MICHIGAN: tuple[tuple[Labels, str, str], ...] = (
    (NO_MURMUR, "normal", "none"),
    (NO_MURMUR, "", "none"),
    *((NO_MURMUR, "abnormal", sound) for sound in ("S4", "click", "S3")),
    *((SYSTOLIC, "abnormal", sound) for sound in ("none", "none", "none", "none", "click", "S4", "S3")),
    (DIASTOLIC, "abnormal", "snap"),
    (NO_MURMUR, "normal", "none"),
    *((murmur, "abnormal", "none") for murmur in (SYSTOLIC, DIASTOLIC, BOTH)),
    (NO_MURMUR, "", "none"),
    (NO_MURMUR, "abnormal", "split"),
    (NO_MURMUR, "", ""),
    *((SYSTOLIC, "abnormal", sound) for sound in ("", "split", "none")),
)
_MICHIGAN_FIRST_AORTIC, _MICHIGAN_FIRST_PULMONARY = 14, 18
_PASCAL: dict[str, Labels] = {
    "normal": {"murmur": "absent", "outcome": "normal", "rhythm": "regular", "diagnosis": "normal"},
    "murmur": {"murmur": "present", "diagnosis": "murmur"},
    "extrastole": {"rhythm": "ectopic", "diagnosis": "extrasystole"},
    "artifact": NO_HEART | {"diagnosis": "artifact"},
}


def circor(files: SetFiles) -> Iterator[Item]:
    return _as_items(published.circor(files), "circor")


def cinc2016(files: SetFiles) -> Iterator[Item]:
    return _as_items(published.cinc2016(files), "cinc2016")


def bmdhs(files: SetFiles) -> Iterator[Item]:
    return _as_items(published.bmdhs(files), "bmdhs")


def hls(files: SetFiles) -> Iterator[Item]:
    """By the folders HS and LS, since some of the IDs in the publisher's tables are not the files' names."""
    for path in files.recordings:
        folders, parts = {name.upper() for name in path.relative_to(files.folder).parts[:-1]}, path.stem.split("_")
        if "HS" in folders and len(parts) == 3 and parts[1] in _HLS_HEARTS:
            usual = {"quality": "good", "sounds": "none", "rhythm": "regular"}
            yield _item(f"heart_{path.stem}", path, {**usual, **_HLS_HEARTS[parts[1]]})
        elif "LS" in folders:
            yield _item(f"lung_{path.stem}", path, NO_HEART)


def yaseen(files: SetFiles) -> Iterator[Item]:
    """The clips share sources that are not named, so runs of file numbers stand in for patients."""
    for path in files.recordings:
        if (named := re.fullmatch(r"New_([A-Z]+)_([0-9]+)", path.stem)) and (kind := named[1]) in _YASEEN:
            known = (
                {"outcome": "abnormal", "diagnosis": kind}
                if kind != "N"
                else {"outcome": "normal", "diagnosis": "Normal"}
            )
            group = f"yaseen:{kind}{(int(named[2]) - 1) // YASEEN_CLIPS_PER_GROUP}"
            yield _item(path.stem, path, {**_YASEEN[kind], **known}, group)


def michigan(files: SetFiles) -> Iterator[Item]:
    """A file's name holds its number in the library, before any other digit."""
    for path in files.recordings:
        if (digits := re.search("[0-9]+", path.stem)) and 1 <= (number := int(digits[0])) <= len(_MICHIGAN):
            murmur, outcome, sounds = _MICHIGAN[number - 1]
            site: Site = (
                "MV" if number < _MICHIGAN_FIRST_AORTIC else "AV" if number < _MICHIGAN_FIRST_PULMONARY else "PV"
            )
            yield _item(f"michigan_{number:02}", path, {**murmur, "outcome": outcome, "sounds": sounds}, site=site)


def pascal(files: SetFiles) -> Iterator[Item]:
    """A name starts with the class. In set B it goes on with the patient, then a time stamp."""
    for path in files.recordings:
        if labels := _PASCAL.get(path.stem.partition("_")[0]):
            patient = re.search(r"_([0-9]{3})_[0-9]{13}", path.stem)
            yield _item(path.stem, path, labels, f"pascal:{patient[1]}" if patient else "")


def esc10(files: SetFiles) -> Iterator[Item]:
    """A clip is ``FOLD-SOURCE-TAKE`` in a folder such as ``001 - Dog bark``. Takes of one source are one group."""
    for path in files.recordings:
        if named := re.fullmatch(r"[0-9]-([0-9]+)-[A-Z]", path.stem):
            kind = path.parent.name.rpartition(" - ")[2].lower()
            yield _item(f"esc_{path.stem}", path, NO_HEART | {"diagnosis": kind}, f"esc:{named[1]}")


def other_sounds(files: SetFiles) -> Iterator[Item]:
    """Any sounds with no heart in them, in a folder for each kind."""
    for path in files.recordings:
        yield _item(f"{path.parent.name}_{path.stem}", path, NO_HEART | {"diagnosis": path.parent.name})


def _as_items(examples: Iterable[Example], set_name: str) -> Iterator[Item]:
    return (Item(replace(one, group=f"{set_name}:{one.group}")) for one in examples)


def _item(record: str, path: Path, labels: Labels, group: str = "", site: Site | None = None) -> Item:
    return Item(Example(record, path, record, group or record, None, site, labels))
