"""A study's reviews as a labelled set that can be published, and that ``pcgviewer train`` and ``evaluate`` read."""

import hashlib
import os
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.export.agreement import Agreement, compare, rate
from pcgviewer.export.agreement_table import write_agreement
from pcgviewer.export.results import Exported, each_result
from pcgviewer.export.set_names import KnownNames, Pseudonyms
from pcgviewer.export.set_readme import UNSETTLED, About, format_readme
from pcgviewer.export.set_tables import Item, SetTables
from pcgviewer.export.sources import Sources
from pcgviewer.io.atomic import WriteError, new_folder, replacing, write_atomically
from pcgviewer.io.labels.circor_tsv import format_tsv
from pcgviewer.io.signals.sound_export import write_flac
from pcgviewer.model.impossible import export_warnings
from pcgviewer.model.review import Review
from pcgviewer.model.study import NO_STUDY, Study
from pcgviewer.model.types import Progress, Warn, no_progress, no_warning
from pcgviewer.store.signal_answers import SignalAnswers
from pcgviewer.store.study_file import STUDY_NAME, study_of, write_study
from pcgviewer.study.annotations import Annotated, read_annotations, references

# The first of January 2000, at noon. Archives cannot hold a time before 1980.
_NO_TIME_S = 946_728_000


@dataclass(frozen=True)
class Published(Exported):
    """``faults`` name what could not be read. ``left_out`` has the README's sentences on all that the set lacks."""

    warnings: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()


def write_labelled_set(
    paths: Sequence[Path],
    reviewer: str,
    out: Path,
    *,
    anonymous: bool = False,
    signed_off_only: bool = True,
    licence: str = "",
    device: str = "",
    seed: int = 0,
    key: Path | None = None,
    progress: Progress = no_progress,
) -> Published:
    """``out`` must be new or empty, and is filled completely or not at all. Only a person's word becomes a label.

    With no ``reviewer``, the reference is the consensus or the only annotator. ``key`` is where to save the key to
    the pseudonyms.
    """
    _check_places(out, key)
    sources, faults, warnings = Sources(paths), list[str](), list[str]()
    study = _study_of(sources.paths, warnings.append)
    annotated, chosen = _read_references(
        sources, reviewer, signed_off_only, lambda share: progress(0.3 * share), faults, warnings.append
    )
    left_out = _left_out(sources, annotated, chosen)
    lacking = {path for own in left_out.values() for path in own}
    kept = [each for each in annotated if each.path not in lacking]
    names = Pseudonyms(sources, kept, anonymous=anonymous)
    # In the order of the new names, since that in which the files were made would tell the order of the old.
    named = sorted((names.item(each, chosen[each.path]) for each in kept), key=lambda item: item.record)
    by_path = {item.path: item for item in named}
    with ExitStack() as stack:
        key_draft = stack.enter_context(replacing(key)) if key else None
        draft = stack.enter_context(new_folder(out, parents=True))

        def write(path: Path, report: Progress) -> Item:
            return _write_recording(by_path[path], draft, report)

        items = list(each_result(list(by_path), write, lambda share: progress(0.3 + 0.5 * share), faults))
        if not items:
            raise _nothing_to_export(reviewer, signed_off_only, faults)
        left_out["whose sound could not be read"] = sorted(set(by_path) - {item.path for item in items})
        warnings += [warning for item in items for warning in export_warnings(item.reference, item.path.name)]
        known = KnownNames(sources, annotated) if anonymous else None
        devices = _devices(sources, device, known, warnings.append)
        tables = SetTables(items, sources, study, names.annotators, anonymous=anonymous, seed=seed, devices=devices)
        agreement = _agreement(items, sources, names.annotators, lambda share: progress(0.8 + 0.2 * share))
        about = About(study, licence, seed, anonymous, bool(reviewer), left_out)
        if known:
            warnings[:0] = known.warnings(study, [licence, device, *tables.typed_words])
        _write_descriptions(tables, agreement, about, draft)
        if key_draft:
            names.write_key(items, key_draft)
        if anonymous:
            for path in (*draft.iterdir(), draft):
                os.utime(path, (_NO_TIME_S, _NO_TIME_S))
    return Published(len(items), tuple(faults), tuple(warnings), tuple(about.omissions(items)))


def check_references(paths: Sequence[Path], reviewer: str, signed_off_only: bool, progress: Progress) -> None:
    """Raise what ``write_labelled_set`` would of these reviews, so that nobody is first asked where to save."""
    _read_references(Sources(paths), reviewer, signed_off_only, progress, [], no_warning)


def _read_references(
    sources: Sources, reviewer: str, signed_off_only: bool, progress: Progress, faults: list[str], warn: Warn
) -> tuple[list[Annotated], dict[Path, Review]]:
    annotated = read_annotations(sources.paths, signed_off_only=signed_off_only, progress=progress, warn=faults.append)
    try:
        chosen = references(annotated, reviewer, warn)
    except PcgError as error:
        raise PcgError(" ".join([str(error), *faults[:2]])) from error
    if all(review.unsettled for review in chosen.values()):
        raise _nothing_to_export(reviewer, signed_off_only, faults)
    return annotated, chosen


def _nothing_to_export(reviewer: str, signed_off_only: bool, faults: Sequence[str]) -> PcgError:
    which = "signed off" if signed_off_only else "reviewed"
    lack = f"{reviewer} has {which} no" if reviewer else f"Nobody has {which} a"
    return PcgError(" ".join([f"{lack} recording that can be exported.", *faults[:2]]))


def _check_places(out: Path, key: Path | None) -> None:
    if key and key.resolve().is_relative_to(out.resolve()):
        raise PcgError("The key undoes the pseudonyms, so it cannot be saved inside the set. Choose another folder.")
    if key and (key.is_dir() or not key.parent.is_dir()):
        raise PcgError(
            f"Cannot write {key}: {'it is a folder' if key.is_dir() else f'there is no folder {key.parent}'}."
        )


def _study_of(paths: Sequence[Path], warn: Warn) -> Study:
    studies = [each for each in dict.fromkeys(map(study_of, sorted({p.parent for p in paths}))) if each != NO_STUDY]
    if len(studies) > 1:
        warn(f"These recordings belong to {len(studies)} studies. The README has only the first one's protocol.")
    return next(iter(studies), NO_STUDY)


def _devices(sources: Sources, default: str, known: KnownNames | None, warn: Warn) -> dict[Path, str]:
    """A ``labels.csv`` was not typed for publication, so its device goes if it holds a ``known`` name."""
    listed = {path: sources.row(path).known("device") for path in sources.paths}
    telling = {device for device in set(listed.values()) if known and known.found_in([device])}
    for device in sorted(telling):
        warn(f"The device '{device}' of labels.csv may identify someone, and is left out.")
    return {path: device if device and device not in telling else default for path, device in listed.items()}


def _left_out(sources: Sources, annotated: Sequence[Annotated], chosen: Mapping[Path, Review]) -> dict[str, list[Path]]:
    """Return the recordings with no reference, by the words that say why."""
    left_out = defaultdict(list, {"set aside": sources.set_aside})
    for each in annotated:
        if review := chosen.get(each.path):
            if review.unsettled:
                left_out[UNSETTLED].append(each.path)
        elif each.annotations or each.consensus:
            left_out["with no finished review by the annotator who is the reference"].append(each.path)
        else:
            why = "whose reviews are unfinished or unreadable" if each.unfinished else "that nobody has reviewed"
            left_out[why].append(each.path)
    return left_out


def _write_recording(item: Item, folder: Path, progress: Progress) -> Item:
    recording = SignalAnswers.of(item.reference).read(item.path, progress)
    try:
        write_flac(recording, folder / f"{item.record}.flac")
        if item.segmentation.beats:
            write_atomically(folder / f"{item.record}.tsv", format_tsv(item.segmentation).encode())
    except WriteError as error:  # a full disk ends the export, and is no fault of this recording
        raise error.__cause__ or error from None
    return item


def _agreement(
    items: Sequence[Item], sources: Sources, names: Mapping[str, str], progress: Progress
) -> Agreement | None:
    dependent = Counter[str]()
    rated = [
        replace(
            rate(item.annotated, names, sources, dependent), record=item.record, patient=item.patient, site=item.site
        )
        for item in items
    ]
    agreement = compare(rated, list(names.values()), progress)
    return agreement and replace(agreement, dependent=dependent)


def _write_descriptions(tables: SetTables, agreement: Agreement | None, about: About, folder: Path) -> None:
    tables.write(folder)
    if agreement:
        write_agreement(agreement, folder / "agreement.csv")
    if about.study != NO_STUDY:
        write_study(about.study, folder / STUDY_NAME)
    write_atomically(folder / "README.md", format_readme(tables, agreement, about).encode(errors="backslashreplace"))
    lines = [f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}\n" for path in sorted(folder.iterdir())]
    write_atomically(folder / "SHA256SUMS", "".join(lines).encode())
