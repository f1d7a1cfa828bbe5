"""Files with several rows of labels over one time axis: which of them hold the segments."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from pcgviewer.errors import PcgError
from pcgviewer.io.labels.content import Meaning, ReadOptions, WhichTier
from pcgviewer.io.labels.rows import Row
from pcgviewer.io.labels.words import listed, quoted, understand, vocabulary
from pcgviewer.model.segmentation import SOUNDS, TIME_EPSILON_S, State

MAX_TIERS = 200


@dataclass
class Tier:
    """A tier of Praat or ELAN, a layer of Sonic Visualiser, or one annotator's work."""

    name: str
    rows: list[Row] = field(default_factory=list)

    @property
    def has_spans(self) -> bool:
        return any(row.end > row.start for row in self.rows)


def rows_of_tiers(tiers: Sequence[Tier], options: ReadOptions, name: str) -> list[Row]:
    """The segments of the tiers that hold them, and the findings of the rest."""
    refuse_too_many_tiers(len(tiers), name)
    words = vocabulary(options.words)
    chosen = _state_tiers(tiers, words, options.tier, name)
    rows = []
    for tier in tiers:
        if any(tier is each for each in chosen):
            rows += tier.rows
        elif not holds_states(tier, words) or (not tier.has_spans and all(each.has_spans for each in chosen)):
            rows += [_as_finding(row, words) for row in tier.rows]
    return rows


def with_free_text(rows: Sequence[Row], options: ReadOptions) -> list[Row]:
    """A recording's own annotations may say anything. Only those that could be its segments are asked about."""
    words = vocabulary(options.words)
    has_states = any(isinstance(understand(row.label, words)[0], State) for row in rows)
    points = Tier("", [row for row in rows if row.end == row.start])
    sounds = _alternates(points) and len({row.label for row in points.rows}) > 1
    return [row._replace(free=has_states or (row.end == row.start and not sounds)) for row in rows]


def refuse_too_many_tiers(count: int, name: str) -> None:
    if count > MAX_TIERS:
        raise PcgError(f"{name} has more than {MAX_TIERS} tiers, the limit for a label file.")


def holds_states(tier: Tier, words: Mapping[str, Meaning]) -> bool:
    return 2 * sum(isinstance(understand(row.label, words)[0], State) for row in tier.rows) > len(tier.rows)


def _as_finding(row: Row, words: Mapping[str, Meaning]) -> Row:
    is_state = isinstance(understand(row.label, words)[0], State)
    return row._replace(label=f"note: {row.label}" if is_state else row.label, free=True)


def _state_tiers(tiers: Sequence[Tier], words: Mapping[str, Meaning], wanted: str | None, name: str) -> list[Tier]:
    """Tiers that share the states out between them are read together. Rival ones need a choice."""
    # A name may be used twice, so a repeated one is told apart by the tier's number.
    names = [tier.name for tier in tiers]
    titled = {
        tier.name if names.count(tier.name) == 1 else f"{tier.name} ({number})": tier
        for number, tier in enumerate(tiers, start=1)
        if tier.rows
    }
    if wanted in titled:
        return [titled[str(wanted)]]
    with_states = {title: tier for title, tier in titled.items() if holds_states(tier, words)}
    unexplained = {
        title: tier
        for title, tier in titled.items()
        if (tier.has_spans or _alternates(tier))
        and any(not isinstance(understand(row.label, words)[0], str) for row in tier.rows)
    }
    candidates = {title: tier for title, tier in with_states.items() if tier.has_spans} or with_states or unexplained
    if wanted is not None:
        raise WhichTier(f"{name} has no tier {quoted(wanted)}. It has: {listed(candidates)}.", tuple(candidates))
    if _are_rivals(list(candidates.values()), words):
        message = f"{name} has several tiers that could hold the segments: {listed(candidates)}."
        raise WhichTier(message, tuple(candidates))
    return list(candidates.values())


def _alternates(tier: Tier) -> bool:
    """Whether its points could be heart sounds by other names, and not remarks."""
    return len(tier.rows) >= 4 and 2 * len({row.label for row in tier.rows}) <= len(tier.rows)


def _are_rivals(tiers: Sequence[Tier], words: Mapping[str, Meaning]) -> bool:
    if len(tiers) < 2:
        return False
    if not any(tier.has_spans for tier in tiers):
        meanings = [{understand(row.label, words)[0] for row in tier.rows} for tier in tiers]
        return any(sum(sound in each for each in meanings) > 1 for sound in SOUNDS)
    spans = sorted((row.start, row.end) for tier in tiers for row in tier.rows)
    return any(later[0] < earlier[1] - TIME_EPSILON_S for earlier, later in pairwise(spans))
