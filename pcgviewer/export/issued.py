"""The letter that each visit has now: the frozen one if it is signed, and otherwise a draft."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from pcgviewer import wording
from pcgviewer.errors import PcgError
from pcgviewer.export.letters import completed, compose
from pcgviewer.export.visit_cases import CaseReader
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import SoundId
from pcgviewer.model.types import Progress, Warn, each_in_turn, no_progress
from pcgviewer.store.signal_answers import SignalAnswers
from pcgviewer.store.sounds import Sound
from pcgviewer.visits.clinic import visits_holding
from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.letter import Letter, LetterRecording, SignedReport
from pcgviewer.visits.patient import Take, Visit
from pcgviewer.visits.signing import amend
from pcgviewer.visits.work import Work, WorkEdit, conclude


@dataclass(frozen=True)
class IssuedLetter:
    """``report`` is ``None`` for a draft. ``notice`` is what the reader must know first, and is no part of the letter.

    ``sound`` reads the sound of one of its recordings, if that is still there.
    """

    visit: Visit
    own: Conclusion
    letter: Letter
    sound: Callable[[LetterRecording], Recording | None]
    report: SignedReport | None = None
    notice: str = ""
    superseded: bool = False
    with_detail: bool = True

    @property
    def count(self) -> int:
        return sum(not each.error for each in self.letter.recordings)

    @property
    def faults(self) -> list[str]:
        return self.letter.faults


def issue_letters(
    reader: CaseReader, paths: Sequence[Path], progress: Progress, warn: Warn, *, earlier: bool = False
) -> Iterator[IssuedLetter]:
    """Yield one visit's at a time, so that a folder's recordings are never all in memory.

    With ``earlier``, the signed letters that were replaced, or are being amended, follow each.
    """
    asked, holders = set(paths), dict[str, list[str]]()
    for visit, report in each_in_turn(visits_holding(reader.clinic, paths), progress):
        own = visit.conclusion_by(reader.reviewer_of(visit, None))
        if own.signed:
            issued = _signed(reader, visit, own, own.signed, report)
        elif visit.takes:
            read = reader.read_visit(visit, report, asked)
            sounds = {case.sound: case.recording for case in read.cases.values()}
            issued = IssuedLetter(
                visit, own, compose(read), partial(_drafted_sound, sounds), None, wording.draft_notice(read.draft)
            )
        else:
            continue
        for warning in _warnings(issued, blind=reader.blind):
            warn(warning)
        for each in issued.letter.recordings:
            if each.sound:
                holders.setdefault(each.sound.samples_sha256 or each.sound.file_sha256, []).append(each.file)
        yield issued
        for old in sorted(own.reports, key=lambda each: each.signed_at, reverse=True) if earlier else ():
            if old is not own.signed:
                later = [each for each in own.reports if old.uid in each.replaces]
                notice = f"Replaced by {wording.signed_letters(later)}." if later else "This letter is being amended."
                yield IssuedLetter(visit, own, old.letter, partial(_signed_sound, visit), old, notice, superseded=True)
    for twins in (each for each in holders.values() if len(each) > 1):
        warn(wording.same_sound(twins))


def whole_letter(reader: CaseReader, visit: Visit, report: SignedReport, progress: Progress = no_progress) -> Letter:
    return report.letter if report.letter.recordings else completed(report, reader.read_visit(visit, progress))


def amending(reader: CaseReader, visit: Visit, report: SignedReport, progress: Progress = no_progress) -> WorkEdit:
    """Return the edit that reopens a visit signed under visit format 1. Its letter is frozen whole first."""
    read = reader.read_visit(visit, progress)
    whole, remarks = (
        completed(report, read),
        wording.own_words(read.draft.own.remarks, wording.drafted_findings(read.draft)),
    )

    def edit(work: Work) -> Work:
        work = amend(work, visit.key, whole)
        return conclude(work, visit.takes[0].path, remarks=remarks)

    return edit


def _signed(
    reader: CaseReader, visit: Visit, own: Conclusion, report: SignedReport, progress: Progress
) -> IssuedLetter:
    letter = whole_letter(reader, visit, report, progress)
    signed = [each.sound for each in letter.recordings if each.sound]
    for sound in signed:
        reader.shown(sound)
    present = (Sound(take.path) for take in visit.counted if report.letter.recordings)
    added = sum(not any(map(sound.matches, signed)) and bool(sound.samples_sha256) for sound in present)
    come = added + sum(len(each.takes) for each in reader.clinic.offers_to(visit))
    return IssuedLetter(
        visit, own, letter, partial(_signed_sound, visit), report, wording.not_covered(come) if come else ""
    )


def _warnings(issued: IssuedLetter, *, blind: bool) -> Iterator[str]:
    visit, letter = issued.visit, issued.letter
    where = f"The visit of {next(iter((*visit.takes, *visit.missing)), Take(visit.key.folder)).path.name}"
    if issued.report and issued.notice:
        yield f"{where}: {issued.notice}"
    if wording.names_otherwise(letter, visit):
        yield f"{where} was signed under other details than the patient has now. Amend it to correct its letter."
    if not blind and (others := wording.signed_otherwise(visit, issued.own.reviewer, letter.category)):
        yield f"{where}: {others}"
    for dispute in (*visit.disputes, *issued.own.disputes):
        yield f"{where} has two versions of the {wording.disputed_field(dispute)}. Choose one in the window."


def _drafted_sound(sounds: Mapping[SoundId, Recording], shown: LetterRecording) -> Recording | None:
    return sounds.get(shown.sound) if shown.sound else None


def _signed_sound(visit: Visit, signed: LetterRecording) -> Recording | None:
    paths = sorted((take.path for take in visit.takes), key=lambda path: path.name != signed.file)
    for path in (*paths, visit.key.folder / Path(signed.file).name):
        if signed.sound and Sound(path).matches(signed.sound):
            with suppress(PcgError):
                return SignalAnswers(signed.channel, signed.given_rate_hz).read(path)
    return None
