"""How much work the neural segmenter leaves to a person, on CirCor patients that it never met."""

from pathlib import Path
from typing import Any

import numpy as np

from pcgviewer import analysis
from pcgviewer.io.model_file import read_model
from pcgviewer.methods.protocols import Guidance
from pcgviewer.methods.registry import Engine, load_engine
from pcgviewer.model.segmentation import DOUBTFUL_BELOW, Interval, Segmentation
from tools.neural.corpus import HELD_OUT, Source, read_corpus
from tools.neural.fit import fold_model_path
from tools.neural.observations import errors_by_cycle
from tools.neural.reviewer import edits_needed


def figures(data: Path, work: Path) -> dict[str, Any]:
    engines = {fold: load_engine(models=[read_model(fold_model_path(work, fold))]) for fold in HELD_OUT}
    confidence: list[float] = []
    errors: list[int] = []
    by_hand, following = np.zeros(len(HELD_OUT), int), np.zeros(len(HELD_OUT), int)
    sources = read_corpus(data, ["circor"], HELD_OUT)
    while sources:  # each is dropped once done, with all that was derived from it
        source = sources.pop()
        if source.reference is None:
            continue
        engine = engines[source.fold]
        proposal = analysis.segment(source.recording, engine)
        if proposal.cycles:
            counts, annotated = errors_by_cycle(source.reference, proposal)
            confidence += np.array([cycle.confidence for cycle in proposal.cycles])[annotated].tolist()
            errors += counts[annotated].tolist()
        by_hand[source.fold] += edits_needed(source.reference, proposal, None)
        following[source.fold] += _edits_when_the_rest_follows(source, source.reference, proposal, engine)
    ranked, marked = np.array(errors)[np.argsort(confidence, kind="stable")], np.array(confidence) < DOUBTFUL_BELOW
    return {
        "errors_in_most_doubtful_tenth": round(float(ranked[: len(ranked) // 10].sum() / ranked.sum()), 3),
        "cycles_marked_doubtful": round(float(marked.mean()), 3),
        "errors_in_marked_cycles": round(float(np.array(errors)[marked].sum() / ranked.sum()), 3),
        "marked_cycles_said_right": round(float(np.array(confidence)[marked].mean()), 3),
        "marked_cycles_right": round(float(np.mean(np.array(errors)[marked] == 0)), 3),
        "edits_by_hand_by_fold": by_hand.tolist(),
        "edits_when_the_rest_follows_by_fold": following.tolist(),
        "edits_saved": round(float(1 - following.sum() / by_hand.sum()), 3),
    }


def _edits_when_the_rest_follows(
    source: Source, reference: Segmentation, proposal: Segmentation, engine: Engine
) -> int:
    def decode_again(held: tuple[Interval, ...]) -> Segmentation:
        return analysis.segment(source.recording, engine, Guidance(held))

    return edits_needed(reference, proposal, decode_again)
