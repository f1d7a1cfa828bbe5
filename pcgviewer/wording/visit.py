"""A visit's findings, as a cardiologist dictates them."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace

from pcgviewer.model.assessment import MURMUR_PHASES, SOUND_OF, HeardMurmur, MarkKind, SoundKind
from pcgviewer.model.hedging import leaves_other_hearts
from pcgviewer.model.recording import SITE_NAMES, SITES, Posture, Site
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import Finding, NotableSplit, Verdict
from pcgviewer.visits.category import missing_sites
from pcgviewer.visits.draft import Draft
from pcgviewer.visits.letter import Category
from pcgviewer.visits.patient import Take, Visit, age_text
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.visits.visit_murmurs import VisitMurmur
from pcgviewer.wording.plain import capitalised, counted, listed, sentences, typed
from pcgviewer.wording.verdict import Tone, finding_name, headline, short_headline, timed, unmeasured_name

CATEGORIES: dict[Category, str] = {
    "normal": "Normal",
    "innocent murmur": "Innocent murmur",
    "pathological": "Pathological",
    "not assessable": "Not assessable",
}
SHORT_CATEGORIES: dict[Category, str] = {**CATEGORIES, "innocent murmur": "Innocent", "not assessable": "Unassessable"}
PLACES: dict[Site, str] = {
    "AV": "the aortic area",
    "PV": "the pulmonary area",
    "Erb": "Erb's point",
    "TV": "the tricuspid area",
    "MV": "the apex",
    "Axilla": "the axilla",
    "Carotid": "the carotids",
    "Phc": "another site",
}
_SOUNDS: dict[MarkKind, str] = {
    "click": "systolic click",
    "rub": "friction rub",
    "ectopic beat": "early beats",
    "split S2 or snap": "wide split of S2 or opening snap",
    "buried S2": "S2 lost in the murmur",
}
_POSTURE_PREPOSITIONS: dict[Posture, str] = {
    "left lateral": "in",
    "inspiration": "on",
    "expiration": "on",
    "Valsalva": "during",
    "handgrip": "during",
    "after exercise": "",
}
_HALVED_WITHIN = 0.2
OF_THE_RHYTHM: tuple[SoundKind, ...] = ("ectopic beat", "irregular rhythm")


def grade_words(murmur: HeardMurmur) -> str:
    """Such as "3/6". Empty with no grade."""
    return f"{murmur.grade}/{murmur.scale}" if murmur.grade else ""


def heard_murmur(murmur: HeardMurmur) -> str:
    """Such as "Grade 3/6 harsh, high-pitched holosystolic murmur, loudest at the apex, radiating to the axilla"."""
    shape = "crescendo–decrescendo" if murmur.shape == "diamond" else murmur.shape
    character = ", ".join(filter(None, (murmur.quality, murmur.pitch and f"{murmur.pitch}-pitched", shape)))
    grade = grade_words(murmur)
    name = timed(murmur.timing, murmur.phase) if murmur.phase else None
    words = " ".join(filter(None, (grade and f"grade {grade}", character, name, "murmur")))
    loudest = murmur.loudest and f"loudest at {PLACES[murmur.loudest]}"
    radiates = murmur.radiates and f"radiating to {listed(f'the {where}' for where in murmur.radiates)}"
    return capitalised(", ".join(part for part in (words, loudest, radiates) if part))


def visit_murmur(murmur: VisitMurmur) -> str:
    """With the other sites at which it is heard."""
    described = murmur.murmur
    spoken_for = {described.loudest, *(("Carotid", "Axilla") if described.radiates else ())}
    others = places(site for site in murmur.heard_at if site not in {*spoken_for, *murmur.possibly_at})
    words = heard_murmur(described)
    if others:
        words += f"; also heard at {others}" if described.loudest else f", heard at {others}"
    words += f"; possibly at {places(murmur.possibly_at)}" * bool(murmur.possibly_at)
    return f"{words}; heard only {listed(map(in_posture, murmur.only_in))}" if murmur.only_in else words


def in_posture(posture: Posture) -> str:
    """Such as "when sitting", or "on inspiration"."""
    return f"{_POSTURE_PREPOSITIONS.get(posture, 'when')} {posture}".strip()


def places(sites: Iterable[Site | None]) -> str:
    """Such as "the aortic and pulmonary areas and the apex". Empty if no site is known."""
    given = set(sites)
    names = [PLACES[site] for site in SITES if site in given]
    areas = [name.removeprefix("the ").removesuffix(" area") for name in names if name.endswith(" area")]
    if len(areas) > 1:
        names = [f"the {listed(areas)} areas", *(name for name in names if not name.endswith(" area"))]
    return listed(names) if names else ""


def patient_facts(visit: Visit) -> str:
    """Return what a letter says under the patient's name."""
    known = visit.patient
    number = known.name and known.id and f"ID {typed(known.id)}"
    return ", ".join(
        filter(None, (number, known.birth_date and f"born {known.birth_date}", age_text(visit), known.sex))
    )


def own_murmur(site: SiteFindings, finding: Finding) -> HeardMurmur | None:
    """Return the person's own words for a murmur of the machine's that they accepted."""
    heard = [each.murmur for each in site.assessment.standing if each.kind == "murmur" and each.covers(finding.kind)]
    heard.sort(key=lambda murmur: murmur.phase != MURMUR_PHASES.get(finding.kind))
    return replace(heard[0], grade=None, loudest=None, radiates=()) if heard and site.decision(finding) else None


def own_sounds(site: SiteFindings, finding: Finding) -> list[SoundKind]:
    """Return the other names under which the person hears a sound of the machine's, if they do not hear it as named."""
    if SOUND_OF[finding.kind] in site.sounds or not site.decision(finding):
        return []
    return [e.kind for e in site.assessment.standing if e.kind != SOUND_OF[finding.kind] and e.covers(finding.kind)]


def finding_label(site: SiteFindings, finding: Finding, segmentation: Segmentation | None = None) -> str:
    """Name a finding in its row. A tick is beside the person's words, which may no longer be the machine's."""
    if own := own_murmur(site, finding):
        return heard_murmur(HeardMurmur(own.phase, timing=own.timing))
    if kinds := own_sounds(site, finding):
        return capitalised(listed(map(sound_name, kinds)))
    return finding_name(finding, site.verdict or Verdict(), segmentation)


def take_name(take: Take, site: Site | None) -> str:
    """Such as "Mitral, sitting". One with no site goes by its file's name."""
    return ", ".join(filter(None, (SITE_NAMES[site] if site else take.path.stem, take.posture)))


def own_findings(site: SiteFindings, shown: Callable[[HeardMurmur], HeardMurmur]) -> list[str]:
    """Name each finding that stands in one recording. ``shown`` keeps the words of a murmur that are wanted."""
    named = [(heard_murmur(shown(each)), site.is_hedged("murmur", each)) for each in site.murmurs]
    named += [(capitalised(sound_name(kind, site.notable_split)), site.is_hedged(kind)) for kind in site.sounds]
    return [f"{words} (possible)" if hedged else words for words, hedged in named]


def site_line(site: SiteFindings) -> tuple[str, Tone]:
    """Say what is heard in one recording. The visit describes each finding, and each fault of the sound, so here
    a finding is only named.
    """
    verdict, state = site.effective_verdict, site.state
    if site.error:
        return site.error, "danger"
    if state == "unread":
        return "Hidden until you answer and conclude", ""
    own = own_findings(site, lambda each: HeardMurmur(each.phase, each.grade, each.scale))
    if state == "findings":
        return sentences(*own), ""
    if state == "not cleared" and verdict:
        return short_headline(verdict) or headline(verdict), "warning"
    if state == "clear":
        return "No murmur", "good"
    if state == "undecided" and verdict:
        named = [f"{capitalised(unmeasured_name(replace(each, murmur=None), verdict))}?" for each in site.undecided]
        return " ".join(filter(None, [sentences(*own), *named])), "warning"
    return ("You called it abnormal", "danger") if state == "abnormal" else ("Not assessable", "warning")


def site_mark(site: SiteFindings) -> tuple[str, Tone]:
    """Up to three letters, for a site on the chest."""
    if site.murmurs:
        return max(map(grade_words, site.murmurs)) or "M", "danger"
    if site.undecided:
        return (
            f"{'M' if site.undecided[0].kind.endswith('murmur') else _letters(SOUND_OF[site.undecided[0].kind])}?",
            "warning",
        )
    if site.state == "findings":
        return _letters(site.sounds[0]), "danger"
    marks: dict[str, tuple[str, Tone]] = {"clear": ("–", "good"), "abnormal": ("!", "danger"), "unread": ("", "")}
    return marks.get(site.state, ("?", "warning"))


def _letters(kind: MarkKind) -> str:
    named = next((sound for sound in ("S1", "S2", "S3", "S4", "A2", "P2") if sound in kind), "!")
    return {"click": "C", "prosthetic click": "C", "opening snap": "OS"}.get(kind, named)


def recordings_at(sites: Sequence[SiteFindings], among: Sequence[SiteFindings]) -> str:
    """Such as "the recording at the apex". ``among`` are all of the visit's."""
    where = situations(sites, among) if all(site.site for site in sites) else ""
    return f"the recording{'s' * (len(sites) > 1)} at {where}" if where else counted(len(sites), "recording")


def situations(having: Sequence[SiteFindings], among: Sequence[SiteFindings]) -> str:
    """Name their places, with the posture wherever a place has other recordings, of which something else is said."""
    notes = {site: _told_apart(site, having, among) for site in SITES if any(each.site == site for each in having)}
    if not any(notes.values()):
        return places(notes)
    return listed(f"{PLACES[site]} ({note})" if note else PLACES[site] for site, note in notes.items())


def _told_apart(site: Site, having: Sequence[SiteFindings], among: Sequence[SiteFindings]) -> str:
    own = [each.take.posture for each in having if each.site == site]
    beside = [each.take.posture for each in among if each.site == site and all(each is not one for one in having)]
    if beside and all(posture and posture not in beside for posture in own):
        return ", ".join(dict.fromkeys(filter(None, own)))
    return f"{len(own)} of {len(own) + len(beside)} recordings" if beside else ""


def missing_sites_words(sites: Sequence[SiteFindings], visit: Visit) -> list[str]:
    """Say which of the four standard sites the visit lacks, or has only in recordings that were set aside."""
    aside = {take.site for take in visit.takes if take.set_aside} & set(missing := missing_sites(sites))
    lines, never = [f"no usable recording from {places(aside)}"] * bool(aside), set(missing) - aside
    if not never:
        return lines
    if any(site.verdict and leaves_other_hearts(site.verdict) for site in sites):  # the file may well hold them
        return [*lines, f"not judged: {places(never)}"]
    if all(site.site for site in sites):
        return [*lines, f"not recorded: {places(never)}"]
    if any(site.site for site in sites):
        return [*lines, f"no recording is known to be from {places(never)}"]
    return [*lines, "the site of recording is not known"]


def sound_name(kind: MarkKind, split: NotableSplit | None = None) -> str:
    return f"{split} split S2" if kind == "split S2" and split else _SOUNDS.get(kind, kind)


def mark_name(kind: MarkKind) -> str:
    """Name one mark on a strip, as the findings name its kind."""
    return {"ectopic beat": "early beat", "buried S2": "S2 lost"}.get(kind, kind)


def sound_lines(sites: Sequence[SiteFindings], but_for: Collection[SoundKind] = ()) -> list[str]:
    """Each accepted or marked finding that is no murmur, with its sites: "S3 at the apex"."""
    lines = []
    for kind in dict.fromkeys(kind for site in sites for kind in site.sounds if kind not in but_for):
        having = [site for site in sites if kind in site.sounds]
        splits = {site.notable_split for site in having}
        name = sound_name(kind, "fixed" if "fixed" in splits else "wide" if "wide" in splits else None)
        firm = {site.site for site in having if not site.is_hedged(kind)} or {site.site for site in having}
        faint = places(site.site for site in having if site.site not in firm)
        where = "" if kind in OF_THE_RHYTHM else places(firm) + f", and possibly at {faint}" * bool(faint)
        if kind == "irregular rhythm" and any(
            s.verdict and s.verdict.rhythm == "regular" for s in sites if s not in having
        ):
            name += f" in {len(having)} of {counted(len(sites), 'recording')}"
        lines.append(capitalised(f"{name} at {where}" if where else name))
    return lines


def rate_disagreement(draft: Draft) -> str:
    """Name the recordings whose rate is far from the visit's, or nothing."""
    odd = [draft.sites[place] for place in draft.heart.rate.outliers]
    named = [
        f"{site.rate_bpm:.0f} bpm in {take_name(site.take, site.site).lower()}"
        if site.site
        else f"{site.rate_bpm:.0f} bpm in another"
        for site in odd
    ]
    halved = all(abs(2 * (site.rate_bpm or 0) / (draft.heart.rate.bpm or 1) - 1) < _HALVED_WITHIN for site in odd)
    why = ", where every second beat may have been missed" * halved
    return f"the recordings disagree on the rate: {'; '.join(named)}{why}" if odd else ""
