"""What each classifier says of one review, and how far it can be believed. Nothing here touches Qt."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pcgviewer.errors import PcgError
from pcgviewer.methods import registry
from pcgviewer.methods.registry import EngineChoice
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import Review
from pcgviewer.model.verdict import Verdict
from pcgviewer.wording import headline, sentence

_TASKS = {"outcome": "normal or abnormal", "heard_outcome": "normal or abnormal", "murmur": "murmur or none"}


@dataclass(frozen=True)
class MethodResult:
    """``votes`` has one for each cycle, and is empty for a cycle that was left out."""

    verdict: str
    reason: str = ""
    votes: tuple[str, ...] = ()
    accuracy: str = ""
    accuracy_source: str = ""

    @property
    def tally(self) -> str:
        return ", ".join(f"{count} {vote}" for vote, count in Counter(filter(None, self.votes)).most_common())


def model_in_use(choice: EngineChoice, method: str) -> FittedModel:
    return next((model for model in choice.models if model.method == method), None) or registry.shipped_model(method)


def ask(choice: EngineChoice, method: str, recording: Recording, review: Review) -> MethodResult:
    from pcgviewer import analysis

    try:
        engine = registry.load_engine(choice.segmenter, method, [own for own in choice.models if own.method == method])
        card = model_in_use(choice, method).card if registry.CLASSIFIERS[method].fitted else {}
        result = analysis.judge(
            recording, review.segmentation, engine, review.cycle_choices, review.marks, review.r_peaks
        )
    except PcgError as error:
        return MethodResult("Could not run", str(error))
    votes = tuple(cycle.vote for cycle in result.cycles)
    return MethodResult(_in_words(result.verdict), sentence(result.verdict.reason), votes, *measured_accuracy(card))


def measured_accuracy(card: Mapping[str, Any]) -> tuple[str, str]:
    """The figure, and where it comes from. A card may be anyone's, so nothing in it is taken on trust."""
    scores = card.get("scores")
    for key in ("unseen", "cross_validation"):
        score = scores.get(key) if isinstance(scores, Mapping) else None
        if isinstance(score, Mapping) and isinstance(recall := score.get("mean_recall"), int | float):
            classes = len(score["recall"]) if isinstance(score.get("recall"), Mapping) else 2
            classes = score["answers"] if isinstance(score.get("answers"), int) else classes
            target = str(card.get("target") or "its classes")
            task = score.get("of") or _TASKS.get(target, target.replace("_", " "))
            data = score.get("data") or "cross-validation on the recordings that it was fitted to"
            source = f"Mean recall on unseen patients: {data}. Guessing gives {1 / max(classes, 1):.0%}."
            return f"{recall:.0%}: {task}", source
    return "Not measured", "This model has no score on patients that it has not seen."


def _in_words(verdict: Verdict) -> str:
    if verdict.murmur is None and verdict.label and verdict.label.casefold() not in ("normal", "abnormal", "unsure"):
        return sentence(verdict.label).rstrip(".")
    return headline(verdict)
