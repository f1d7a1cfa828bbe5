"""Speed and memory of the four papers' segmenters and classifiers, on one core."""

import argparse
import time
import tracemalloc
from dataclasses import replace

from scipy import signal
from threadpoolctl import threadpool_limits

from pcgviewer import analysis
from pcgviewer.methods.registry import load_engine
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound

# Segmenter, classifier, and the target in times real time.
PAIRS = [
    ("homomorphic", "gal", 100),
    ("energy", "mfcc-svm", 100),
    ("energy", "mfcc-knn", 100),
    ("energy", "energy-bayes", 100),
    ("energy", "energy-gmm", 100),
    ("shannon-mswt", "gal", 100),
    ("tqwt", "ls-svm", 10),
]


def seconds(work, *arguments):
    start = time.process_time()
    result = work(*arguments)
    return time.process_time() - start, result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30.0, help="the length of the recording")
    duration_s = parser.parse_known_args()[0].seconds
    murmurs = (MurmurSound(pitch="high", level_db=-12),)
    recording, _ = synthesise(Heart(duration_s, murmurs=murmurs), 0)
    warm_up, _ = synthesise(Heart(5.0, murmurs=murmurs), 0)
    sections = signal.butter(4, (25, 400), "bandpass", fs=recording.rate_hz, output="sos")
    with threadpool_limits(1):
        baseline_s = min(seconds(signal.sosfiltfilt, sections, recording.samples)[0] for _ in range(3))
        print(f"{duration_s:g} s at 4 kHz. Baseline, one zero-phase band-pass: {1000 * baseline_s:.1f} ms")
        for segmenter, classifier, target in PAIRS:
            engine = load_engine(segmenter, classifier)
            analysis.run(warm_up, engine)
            fresh = replace(recording)
            segmenting_s, segmentation = seconds(analysis.segment, fresh, engine)
            judging_s, _ = seconds(analysis.judge, fresh, segmentation, engine)
            tracemalloc.start()
            analysis.run(replace(recording), engine)
            peak_mib = tracemalloc.get_traced_memory()[1] / 2**20
            tracemalloc.stop()
            both_s = segmenting_s + judging_s
            print(
                f"{segmenter:13}{duration_s / segmenting_s:5.0f}x real time; with {classifier:13}"
                f"{duration_s / both_s:5.0f}x (target {target}x), {both_s / baseline_s:4.0f} baselines,"
                f" {peak_mib:.0f} MiB"
            )


if __name__ == "__main__":
    main()
