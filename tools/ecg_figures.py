"""The figures of docs/ecg.md: ``python -m tools.ecg_figures DATA``, on ``cinc2016`` and ``cinc2016_ecg``."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import soundfile

from pcgviewer import analysis
from pcgviewer.ecg.pairing import paired_r_peaks, r_peaks_of
from pcgviewer.measure.matching import match_sounds, pooled
from pcgviewer.methods.registry import DEFAULT_CLASSIFIER, DEFAULT_SEGMENTER, load_engine
from pcgviewer.model.ecg_agreement import S2_ON_R_PEAK, disagreements
from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import Segmentation, State
from pcgviewer.model.types import Bools
from pcgviewer.training.labelled_set import load, read_labelled_set

NEAR_S = 0.1
SWAPPED = np.array([0, State.S2, State.DIASTOLE, State.S1, State.SYSTOLE, State.UNUSABLE])

Case = tuple[Recording, Segmentation, RPeaks]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--segmenters", default=f"{DEFAULT_SEGMENTER},springer")
    parser.add_argument("--fold", type=int, help="score only this fold, for a model that was fitted on the others")
    parser.add_argument("--xqrs", action="store_true", help="also compare our detector with the wfdb package's")
    arguments = parser.parse_args()
    cases = list(good_recordings(arguments.data, arguments.fold))
    usable = [case for case in cases if case[2].usable]
    print(f"Usable R peaks: {len(usable)} of {len(cases)}")
    for title, chosen in (("usable", usable), ("all", cases)):
        near = np.concatenate([_s1_near_a_peak(reference, r_peaks) for _, reference, r_peaks in chosen])
        print(f"Reference S1 starts within 100 ms of an R peak, in {title} recordings: {near.mean():.3f}")
    for title, segmentations in (("a swap", map(_swapped, usable)), ("the reference", (case[1] for case in usable))):
        flags = [_flags_a_swap(segmentation, case[2]) for segmentation, case in zip(segmentations, usable, strict=True)]
        print(f"S2 on an R peak is flagged in {title}: {sum(flags)} of {len(flags)}")
    strangers = [paired_r_peaks(one[0], ecg) for one, other in pairwise(usable) if (ecg := other[0].ecg)]
    print(f"The next recording's ECG is refused: {sum(not each.usable for each in strangers)} of {len(strangers)}")
    if arguments.xqrs:
        compare_detectors(cases)
    for name in filter(None, arguments.segmenters.split(",")):
        compare(name, cases)


def good_recordings(data: Path, fold: int | None) -> Iterator[Case]:
    leads = {path.stem: path for path in (data / "cinc2016_ecg").iterdir()}
    for example in read_labelled_set(data / "cinc2016"):
        if example.record in leads and example.label("quality") == "good" and fold in (None, example.fold):
            recording, reference = load(example)
            recording = replace(recording, ecg=Trace(*soundfile.read(leads[example.record])))
            if reference and (r_peaks := r_peaks_of(recording)):
                yield recording, reference, r_peaks


def compare_detectors(cases: list[Case]) -> None:
    from wfdb.processing import xqrs_detect

    ours = theirs = 0
    for recording, reference, r_peaks in cases:
        assert recording.ecg
        lead, rate_hz = recording.ecg.values - np.median(recording.ecg.values), recording.ecg.rate_hz
        found = xqrs_detect(lead / (np.percentile(np.abs(lead), 99.5) or 1.0), rate_hz, verbose=False)
        ours += _finds_the_beats(reference, r_peaks)
        theirs += _finds_the_beats(reference, RPeaks(tuple(found / rate_hz)))
    print(f"Over 90% of the beats, with under 10% too many: ours in {ours}, XQRS in {theirs}, of {len(cases)}")


def _finds_the_beats(reference: Segmentation, r_peaks: RPeaks) -> bool:
    near = _s1_near_a_peak(reference, r_peaks)
    return bool(near.mean() > 0.9 and len(r_peaks.times_s) < 1.1 * len(near))


def compare(segmenter: str, cases: list[Case]) -> None:
    engine = load_engine(segmenter, DEFAULT_CLASSIFIER)
    without, guided, doubts, beats = [], [], 0, 0
    for recording, reference, r_peaks in cases:
        recording = replace(recording)  # so that what is derived from it goes with it
        without.append(match_sounds(reference, engine.segmenter.segment(recording)))
        segmentation = analysis.segment(recording, engine)
        guided.append(match_sounds(reference, segmentation))
        doubts, beats = doubts + len(disagreements(segmentation, r_peaks)), beats + len(r_peaks.times_s)
    print(f"{segmenter}: F1 {pooled(without).f1:.4f} without the ECG, and {pooled(guided).f1:.4f} with it")
    print(f"{segmenter}: {doubts} disagreements with the ECG are left in {beats} beats")


def _s1_near_a_peak(reference: Segmentation, r_peaks: RPeaks) -> Bools:
    starts_s = np.array([one.start_s for one in reference if one.state == State.S1 and one.start_s > 0])
    return np.asarray(np.abs(starts_s[:, None] - np.array(r_peaks.times_s)).min(axis=1, initial=np.inf) <= NEAR_S)


def _swapped(case: Case) -> Segmentation:
    return replace(case[1], states=SWAPPED[case[1].states])


def _flags_a_swap(segmentation: Segmentation, r_peaks: RPeaks) -> bool:
    return any(fault == S2_ON_R_PEAK for *_, fault in disagreements(segmentation, r_peaks))


if __name__ == "__main__":
    main()
