"""How often the recorded level names CirCor's most audible site: ``python -m tools.loudest_site CIRCOR_FOLDER``."""

import csv
import math
import statistics
import sys
from pathlib import Path

from pcgviewer import read_labels
from pcgviewer.io.signals.audio_file import find_recordings, read_recording
from pcgviewer.measure.murmur_level import murmur_level_db
from pcgviewer.model.recording import patient_and_site
from pcgviewer.model.verdict import JudgedCycle


def systolic_level_db(path: Path) -> float:
    """On the publisher's segments."""
    cycles = [JudgedCycle(cycle) for cycle in read_labels(path.with_suffix(".tsv")).cycles]
    return murmur_level_db(read_recording(path), cycles, "systolic") or -math.inf


def main(folder: Path) -> None:
    named = {path: patient_and_site(path.stem) for path in find_recordings([folder])}
    agreed, guess_probabilities = [], []
    for row in csv.DictReader((folder / "training_data.csv").read_text("utf-8").splitlines()):
        sites = set(row["Murmur locations"].split("+")) & {"AV", "PV", "TV", "MV"}
        paths = [path for path, (patient, site) in named.items() if patient == row["Patient ID"] and site in sites]
        if len(sites) > 1:
            agreed.append(named[max(paths, key=systolic_level_db)][1] == row["Most audible location"])
            guess_probabilities.append(1 / len(sites))
    print(f"{sum(agreed)} of {len(agreed)} patients; a guess would get {statistics.mean(guess_probabilities):.0%}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
