"""The visit in the patient view: its recordings read and analysed, and its draft."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from pcgviewer import wording
from pcgviewer.errors import PcgError
from pcgviewer.export.visit_cases import VisitCases
from pcgviewer.gui.core.gathering import MAX_RECORDINGS
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.measure.band_beat import BandBeat, included_beat
from pcgviewer.measure.clearest import clearest_start_s
from pcgviewer.measure.phonocardiogram import band_traces
from pcgviewer.methods.given import engine_for_files
from pcgviewer.methods.registry import EngineChoice
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.review import Review
from pcgviewer.model.types import Progress, each_in_turn
from pcgviewer.model.verdict import Analysis
from pcgviewer.store.cases import FolderReviews, load_case, new_review
from pcgviewer.store.sounds import Sound, file_stamp
from pcgviewer.visits.draft import Draft, draft_of, previous_visit
from pcgviewer.visits.patient import Take, Visit
from pcgviewer.visits.site_findings import Case, SiteFindings

LOADING, AHEAD = "patient", "next patient"
STRIP_S = 4.0


@dataclass(frozen=True)
class LoadedSite:
    """``proposal`` is the review to begin with if none is saved. ``conditions`` are the file and the methods."""

    case: Case
    sound: Sound
    proposal: Review
    beat: BandBeat | None
    conditions: tuple[object, ...]
    clearest_s: float

    @property
    def recording(self) -> Recording:
        return self.case.recording

    @property
    def analysis(self) -> Analysis:
        return self.case.analysis

    def bands(self, start_s: float) -> list[Trace]:
        """Return a strip's worth of each pitch band."""
        return self.recording.latest("strip", start_s, partial(band_traces, self.recording, start_s, start_s + STRIP_S))


_Sites = dict[Path, LoadedSite | str]
"""With why it cannot be read, in place of a recording that cannot."""


class OpenVisit(QObject):
    """``draft`` is ``None`` until every recording that counts has been read."""

    changed = Signal()
    loaded = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._visits, self._navigator = workspace, workspace.visits, workspace.navigator
        self.sites: dict[Path, SiteFindings] = {}
        self.draft: Draft | None = None
        self.fault = ""
        self._sites: _Sites = {}
        self._ahead: _Sites = {}
        self._asked: object = None
        self._ready = False
        for signal in (self._navigator.visit_changed, self._visits.reviewer_changed, workspace.analyst.choice_changed):
            signal.connect(self._start_over)
        for signal in (
            self._visits.gathered,
            self._visits.clinic_changed,
            self._visits.reviews_changed,
            workspace.blind.changed,
        ):
            signal.connect(self._follow)
        workspace.document.review_changed.connect(self._follow)

    @property
    def visit(self) -> Visit | None:
        return self._visits.visit_of(self._navigator.visit_path)

    @property
    def cases(self) -> VisitCases | None:
        cases = {path: site.case for path in self.sites if (site := self.loaded_site(path))}
        return VisitCases(self.draft, self.draft.sites, cases) if self.draft else None

    def loaded_site(self, path: Path) -> LoadedSite | None:
        site = self._sites.get(path)
        return site if isinstance(site, LoadedSite) else None

    def twin_sentences(self) -> list[str]:
        """Return a sentence on each of its sounds that is in another file too, in this visit or in the list."""
        listed, files = self._navigator.recordings, dict[str, dict[Path, None]]()
        for path in self.sites:
            if site := self.loaded_site(path):
                twins = dict.fromkeys([path, *(listed.twins_of(path) if listed else ())])
                files.setdefault(site.case.sound.samples_sha256 or str(path), {}).update(twins)
        return [wording.same_sound(path.name for path in list(each)[:5]) for each in files.values() if len(each) > 1]

    def _start_over(self) -> None:
        self._workspace.tasks.cancel(LOADING)
        self._asked, self._ready, self.fault = None, False, ""
        self._follow() if self.visit else self._refresh()

    def _follow(self) -> None:
        """Analyse again only if something that a verdict depends on has changed."""
        if (visit := self.visit) is None:
            return
        if len(visit.counted) > MAX_RECORDINGS:
            self._asked, self._ready = None, False
            self.fault = f"This view takes up to {MAX_RECORDINGS} recordings. Split the visit, or set some aside."
        elif self._visits.ready and (asked := self._to_judge(visit)) != self._asked:
            self._asked, self._ready, self.fault = asked, False, ""
            self._workspace.tasks.cancel(AHEAD)
            held = {take.path: each for take in visit.counted if (each := self._visits.held(take.path))}
            reviews = {
                path: PcgError(each.problem) if each.problem and not each.review else each.review
                for path, each in held.items()
            }
            work = partial(self._loader(visit.counted), reviews)
            self._workspace.tasks.start(
                LOADING, work, self._take, failed=self._fail, label="Reading the sites", per_document=False
            )
            self._workspace.tasks.begin()
        elif self._ready and self._to_judge(visit) != self._asked:
            self._ready = False
        if self._ready:
            self._give_reviews()
        self._refresh()

    def _to_judge(self, visit: Visit) -> object:
        held = ((take, self._visits.held(take.path)) for take in visit.counted)
        return {
            t.path: (t.site, h and (h.saved.sound.stamp, h.problem, h.review and h.review.judged_part)) for t, h in held
        }

    def _loader(self, takes: Sequence[Take]) -> Callable[..., _Sites]:
        return partial(
            _load, takes, self._visits.reviewer, self._workspace.analyst.choice, {**self._ahead, **self._sites}
        )

    def _take(self, sites: _Sites) -> None:
        self._sites, self._ready = sites, True
        self._give_reviews()
        self._asked = self.visit and self._to_judge(self.visit)
        self._refresh()
        self._separate_own_words()
        self._read_ahead()
        self.loaded.emit()

    def _separate_own_words(self) -> None:
        """In visit format 1 the person typed into the draft. Its sentences must not outlast their findings."""
        if (draft := self.draft) and draft.own.remarks and not draft.own.log and not draft.own.signed:
            own = wording.own_words(draft.own.remarks, wording.drafted_findings(draft))
            self._visits.conclude("Keep own words apart from the draft", remarks=own)

    def _give_reviews(self) -> None:
        for path, site in self._sites.items():
            if isinstance(site, LoadedSite) and (held := self._visits.held(path)):
                if held.review is None:
                    self._visits.begin(site.proposal, path)
                if held.review and (held.review.classifier != site.case.classifier or not held.review.machine_verdict):
                    verdict, r_peaks = site.analysis.verdict.compact(), held.review.r_peaks or site.analysis.r_peaks
                    self._visits.annotate(
                        path, machine_verdict=verdict, classifier=site.case.classifier, r_peaks=r_peaks
                    )

    def _fail(self, fault: Exception) -> None:
        self.fault = str(fault) or "Reading the recordings was cancelled. Press F5 to read them."
        self._refresh()

    def _read_ahead(self) -> None:
        listed, path = self._navigator.recordings, self._navigator.visit_path
        visit = self._visits.visit_of(listed.next_waiting_visit(path) if listed and path else None)
        if visit and len(visit.counted) <= MAX_RECORDINGS:
            work, done = partial(self._loader(visit.counted), {}), partial(setattr, self, "_ahead")
            self._workspace.tasks.start(AHEAD, work, done, failed=lambda fault: None, per_document=False)

    def _refresh(self) -> None:
        visit, blind, actions = self.visit, self._workspace.blind, self._workspace.actions
        was_read, self.sites, self.draft = self.draft is not None, {}, None
        if visit and self._ready:
            for take in visit.counted:
                if site := self.loaded_site(take.path):
                    case = replace(site.case, take=take, review=self._visits.review(take.path))
                    self.sites[take.path] = found = SiteFindings.of(case, visit, blind=blind.on)
                    blind.seen.add(case.sound.file_sha256 if found.verdict else "")
                else:
                    self.sites[take.path] = SiteFindings(take, error=str(self._sites[take.path]))
            previous = previous_visit(self._visits.clinic, visit, self._visits.reviewer, blind=blind.on)
            self.draft = draft_of(visit, self._visits.reviewer, self.sites.values(), previous)
            self.sites = {site.take.path: site for site in self.draft.sites}
        self.changed.emit()
        actions.refresh_soon() if was_read == (self.draft is not None) else actions.refresh()


def _load(
    takes: Sequence[Take],
    reviewer: str,
    choice: EngineChoice,
    known: _Sites,
    held: Mapping[Path, Review | PcgError | None],
    progress: Progress,
) -> _Sites:
    engine, sites, saved = engine_for_files(choice), _Sites(), FolderReviews()
    for take, report in each_in_turn(takes, progress):
        try:
            review = held[take.path] if take.path in held else saved.read(take.path, reviewer)
            if isinstance(review, PcgError):
                raise PcgError(f"{review} Open the recording to settle that.")
            conditions = file_stamp(take.path), engine.segmenter_version, engine.classifier_version
            earlier = known.get(take.path)
            earlier = earlier if isinstance(earlier, LoadedSite) and earlier.conditions == conditions else None
            case = load_case(take, review, engine, report, earlier.case if earlier else None)
            same = earlier if earlier and earlier.analysis is case.analysis else None
            sound = same.sound if same else Sound(take.path, None if review else case.recording)
            beat = same.beat if same else included_beat(case.recording, case.analysis.cycles)
            proposal = review or new_review(reviewer, sound, case.recording, case.analysis.segmentation, case.segmenter)
            marks = review.marks if review else ()
            start_s = (
                same.clearest_s if same else clearest_start_s(case.recording, case.analysis.cycles, STRIP_S, marks)
            )
            sites[take.path] = site = LoadedSite(case, sound, proposal, beat, conditions, start_s)
            site.bands(start_s)  # here, so that the first frame does not wait for the filters
        except PcgError as error:
            sites[take.path] = str(error)
    return sites
