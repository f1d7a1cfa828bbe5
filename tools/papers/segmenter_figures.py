"""How well the four peak-picking segmenters find S1 and S2."""

from collections.abc import Iterable
from pathlib import Path

from pcgviewer.measure.matching import match_sounds, pooled
from pcgviewer.methods.common.example import Example
from pcgviewer.methods.courtemanche.segmenter import ShannonMswtSegmenter
from pcgviewer.methods.gupta.segmenter import HomomorphicSegmenter
from pcgviewer.methods.lubaib.segmenter import EnergySegmenter
from pcgviewer.methods.patidar.segmenter import TqwtSegmenter
from pcgviewer.methods.protocols import Segmenter
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.training.labelled_set import load, read_labelled_set

SEGMENTERS: dict[str, Segmenter] = {
    "homomorphic": HomomorphicSegmenter(),
    "energy": EnergySegmenter(),
    "shannon-mswt": ShannonMswtSegmenter(),
    "tqwt": TqwtSegmenter(),
}
SYNTHETIC_RATES_BPM = (50, 60, 70, 80, 90, 100, 110)

Case = tuple[Recording, Segmentation]


def f1_scores(cases: Iterable[Case]) -> dict[str, float]:
    matchings = [
        [match_sounds(reference, segmenter.segment(recording)) for segmenter in SEGMENTERS.values()]
        for recording, reference in cases
    ]
    return {
        name: pooled(column).f1 or 0.0 for name, column in zip(SEGMENTERS, zip(*matchings, strict=True), strict=True)
    }


def synthetic_normals(seeds: Iterable[int]) -> list[Case]:
    return [synthesise(Heart(heart_rate_bpm=rate), seed) for seed in seeds for rate in SYNTHETIC_RATES_BPM]


def cinc_normals(data: Path) -> list[Example]:
    """The good normal recordings of database a."""
    return [
        one
        for one in read_labelled_set(data / "cinc2016")
        if one.record.startswith("a") and (one.label("outcome"), one.label("quality")) == ("normal", "good")
    ]


def with_reference(example: Example) -> Case:
    recording, reference = load(example)
    assert reference is not None
    return recording, reference
