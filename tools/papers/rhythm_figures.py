"""What the rhythm analysis says of arrhythmias, and of children who have none on record."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from pcgviewer.methods.lubaib.peak_spacing import analyse_rhythm
from pcgviewer.methods.protocols import Segmenter
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.training.labelled_set import load, read_labelled_set

ANSWERS = ("regular", "irregular", "cannot tell")
ARRHYTHMIAS = ("atrial fibrillation", "AV block")


def tally(segmentations: Iterable[Segmentation]) -> list[int]:
    """How many get each of ``ANSWERS``."""
    findings = Counter(analyse_rhythm(segmentation.cycles).finding for segmentation in segmentations)
    return [sum(count for finding, count in findings.items() if finding.startswith(answer)) for answer in ANSWERS]


def on_manikin(data: Path, segmenter: Segmenter, arrhythmic: bool) -> list[int]:
    hearts = [one for one in read_labelled_set(data / "hls") if one.label("quality") == "good"]
    chosen = [one for one in hearts if (one.label("diagnosis") in ARRHYTHMIAS) == arrhythmic]
    return tally(segmenter.segment(load(one)[0]) for one in chosen)


def on_synthetic(segmenter: Segmenter, hearts: Iterable[Heart]) -> list[int]:
    return tally(segmenter.segment(synthesise(heart, seed)[0]) for seed, heart in enumerate(hearts))
