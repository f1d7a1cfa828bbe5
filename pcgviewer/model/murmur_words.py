"""The words that describe a murmur, and when one is sure enough to be said."""

from collections.abc import Sequence
from dataclasses import replace
from math import exp, log
from typing import get_args

from pcgviewer.model.verdict import Grade, MurmurDescription, Pitch, Shape, Timing

WORDS: dict[str, tuple[str, ...]] = {
    "timing": get_args(Timing),
    "shape": get_args(Shape),
    "pitch": get_args(Pitch),
    "grade": get_args(Grade),
}
# A word is said if it is likelier than all of its rivals together.
SURE_FROM = 0.5


def with_sure_words(murmur: MurmurDescription) -> MurmurDescription:
    """Return the description with each word that its probabilities are sure of, and no other."""
    sure = [word for word, probability in murmur.word_probabilities if probability > SURE_FROM]
    return replace(murmur, **{name: next((w for w in sure if w in words), None) for name, words in WORDS.items()})  # type: ignore[arg-type]


def without_words(murmur: MurmurDescription, *names: str) -> MurmurDescription:
    dropped = {word for name in names for word in WORDS[name]}
    kept = tuple(each for each in murmur.word_probabilities if each[0] not in dropped)
    return replace(murmur, word_probabilities=kept, **dict.fromkeys(names))  # type: ignore[arg-type]


def pooled_probabilities(
    murmurs: Sequence[MurmurDescription], weights: Sequence[float]
) -> tuple[tuple[str, float], ...]:
    """Return the weighted geometric mean. Recordings of one heart are not independent, so it is no surer than they."""
    pooled: list[tuple[str, float]] = []
    given = [(dict(murmur.word_probabilities), weight) for murmur, weight in zip(murmurs, weights, strict=True)]
    for words in WORDS.values():
        if own := [(each, weight) for each, weight in given if any(word in each for word in words)]:
            total = sum(weight for _, weight in own)
            means = [exp(sum(w * log(each.get(word, 0) + 1e-3) for each, w in own) / total) for word in words]
            pooled += [(word, mean / sum(means)) for word, mean in zip(words, means, strict=True)]
    return tuple(pooled)
