"""What the machine proposes for a visit as one heart, with the person's word on it."""

from collections.abc import Sequence
from dataclasses import replace

from pcgviewer.model.assessment import SOUND_OF, SoundKind
from pcgviewer.model.hedging import is_possible
from pcgviewer.model.recording import Site
from pcgviewer.model.verdict import Rhythm
from pcgviewer.visits.draft import Draft
from pcgviewer.visits.heart import Heart, HeartFinding
from pcgviewer.visits.heart_murmurs import standing
from pcgviewer.visits.patient import age_range_years
from pcgviewer.visits.site_edits import heart_decision
from pcgviewer.wording.plain import capitalised, counted, listed, sentences
from pcgviewer.wording.verdict import character, headline, rate_and_rhythm, unmeasured_name
from pcgviewer.wording.visit import (
    heard_murmur,
    in_posture,
    own_sounds,
    places,
    rate_disagreement,
    sound_lines,
    sound_name,
    visit_murmur,
)

_RHYTHM_WORDS: dict[Rhythm, str] = {"irregular": "irregular", "ectopic": "with early beats", "regular": "regular"}


def heart_headline(heart: Heart) -> str:
    """Return the headline of a visit in which no finding is proposed."""
    verdict = heart.verdict
    if verdict.murmur == "absent" and verdict.doubtful:
        return "No murmur heard, but the sound is too poor to rule one out"
    return headline(verdict)


def heart_finding_title(found: HeartFinding, heart: Heart) -> str:
    """Such as "Mid-systolic murmur, crescendo–decrescendo, loud"."""
    parts = unmeasured_name(found.finding, heart.verdict), character(found.finding, heart.verdict)
    return ", ".join(filter(None, parts))


def heart_finding_label(found: HeartFinding, draft: Draft) -> str:
    """Name a finding in its row. A tick is beside the person's words, which may no longer be the machine's."""
    if own := draft.accepted_as(found):
        return heard_murmur(replace(own.murmur, loudest=None, radiates=()))
    if kinds := _heard_instead(found, draft):
        return capitalised(listed(map(sound_name, kinds)))
    return heart_finding_title(found, draft.heart)


def heart_finding_where(found: HeartFinding, draft: Draft) -> str:
    """Say where it is heard and loudest, and how it changes with posture."""
    sources, own = standing(found.sources), draft.accepted_as(found)
    count = len(draft.sites)
    if found.finding.kind in ("early beat", "irregular rhythm") or not found.sites:
        return f"In {len(sources)} of {counted(count, 'recording')}." if count > 1 else ""
    firm = {each.site for each in sources if not is_possible(each.finding)} or set(found.sites)
    heard: Sequence[Site] = (
        [s for s in own.heard_at if s not in own.possibly_at] if own else [site for site in found.sites if site in firm]
    )
    loudest = own.murmur.loudest if own else found.loudest
    others, faint = (
        places(s for s in heard if s != loudest),
        places(own.possibly_at if own else (s for s in found.sites if s not in heard)),
    )
    parts = (
        loudest and f"loudest at {places([loudest])}",
        others and f"{'also ' * bool(loudest)}at {others}",
        faint and f"possibly at {faint}",
    )
    return sentences("; ".join(filter(None, parts)), posture_words(found))


def posture_words(found: HeartFinding) -> str:
    if not (change := found.posture) or is_possible(found.finding):
        return ""
    if change.louder:
        return f"recorded louder {in_posture(change.louder)}"
    return f"much the same {listed(change.postures)}"


def heart_rate_and_rhythm(draft: Draft) -> str:
    """Return one rate and one rhythm, and say so where the recordings disagree on either."""
    heart, age_years = draft.heart, age_range_years(draft.visit)
    named = any(each.finding.kind in ("early beat", "irregular rhythm") for each in heart.findings)
    line = rate_and_rhythm(heart.rate.bpm, None if named else heart.verdict, age_years)
    return sentences(line, rate_disagreement(draft), rhythm_disagreement(heart))


def rhythm_disagreement(heart: Heart) -> str:
    """Early beats come and go, but fibrillation does not."""
    counts = heart.rhythms
    if not (counts["irregular"] and counts["regular"]):
        return ""
    said = (f"{words} in {counts[rhythm]}" for rhythm, words in _RHYTHM_WORDS.items() if counts[rhythm])
    return capitalised(f"the recordings disagree on the rhythm: {', '.join(said)}")


def murmur_doubt(heart: Heart) -> str:
    """Return what other findings must not hide: that a murmur could not be ruled out."""
    verdict = heart.verdict
    if verdict.murmur == "unknown":
        return "Cannot tell whether there is a murmur"
    return heart_headline(heart) if verdict.murmur == "absent" and verdict.doubtful else ""


def own_additions(draft: Draft) -> list[str]:
    """Return the person's findings that no row of the machine's stands for."""
    accepted = [found for found in draft.heart.findings if heart_decision(draft.sites, found)]
    murmurs = [each for each in draft.murmurs if all(draft.accepted_as(found) is not each for found in accepted)]
    named = {kind for found in accepted for kind in _heard_instead(found, draft) or [SOUND_OF[found.finding.kind]]}
    return [*map(visit_murmur, murmurs), *sound_lines(draft.sites, but_for=named)]


def _heard_instead(found: HeartFinding, draft: Draft) -> list[SoundKind]:
    """Return the person's names for it, if they took the machine's at no site."""
    sites = [draft.sites[source.place] for source in found.sources]
    if not heart_decision(draft.sites, found) or any(SOUND_OF[found.finding.kind] in site.sounds for site in sites):
        return []
    return list(dict.fromkeys(kind for site in sites for kind in own_sounds(site, found.finding)))
