"""The speed of the ``springer`` segmenter on one core, from samples to segments, and of ``voting`` after it."""

import statistics
import time
from dataclasses import replace

from threadpoolctl import threadpool_limits

from pcgviewer import analysis
from pcgviewer.methods.registry import load_engine
from pcgviewer.synth.heart import Heart, synthesise

TARGET_TIMES_REAL_TIME = 250
CASES = {
    "20 s at 70 a minute": (Heart(duration_s=20, heart_rate_bpm=70), 15),
    "20 s at 140 a minute": (Heart(duration_s=20, heart_rate_bpm=140), 15),
    "10 minutes at 90 a minute": (Heart(duration_s=600, heart_rate_bpm=90), 3),
}


def main():
    engine = load_engine("springer", "voting")
    for title, (heart, repeats) in CASES.items():
        recording, segmenting_s, judging_s = synthesise(heart)[0], [], []
        for _ in range(repeats):
            fresh = replace(recording)  # with nothing cached
            with threadpool_limits(1):
                began = time.process_time()
                segmentation = analysis.segment(fresh, engine)
                segmented = time.process_time()
                analysis.judge(fresh, segmentation, engine)
                judging_s.append(time.process_time() - segmented)
            segmenting_s.append(segmented - began)
        springer, voting = (heart.duration_s / statistics.median(times_s) for times_s in (segmenting_s, judging_s))
        print(
            f"springer, {title}: {springer:.0f} times real time (target {TARGET_TIMES_REAL_TIME} or more); "
            f"voting: {voting:.0f} times"
        )


if __name__ == "__main__":
    main()
