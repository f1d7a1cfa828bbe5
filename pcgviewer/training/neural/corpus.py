"""The real recordings that the network is fitted on, held in memory at its own sample rate."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pcgviewer.dsp.resample import resample
from pcgviewer.errors import PcgError
from pcgviewer.io.audio_file import read_recording
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Interval, Segmentation, State
from pcgviewer.network.bands import RATE_HZ

FITTED_SETS = ("circor", "cinc2016", "hls")
FOLDS = (0, 1, 2, 3, 4)


@dataclass(frozen=True, eq=False)
class Source:
    """``labels`` is the recording's row of ``labels.csv``, and ``patient`` its row of CirCor's table of patients."""

    set_name: str
    recording: Recording
    reference: Segmentation | None
    labels: dict[str, str]
    patient: dict[str, str] = field(default_factory=dict)

    @property
    def fold(self) -> int:
        return int(self.labels["fold"])

    @property
    def name(self) -> str:
        return self.labels["record"]

    @property
    def has_no_heart(self) -> bool:
        return self.labels["quality"] == "no heart sound"

    @property
    def has_no_murmur(self) -> bool:
        """CinC 2016 does not label murmurs, so only its clean normals count."""
        return self.labels["murmur"] == "absent" or (self.labels["outcome"], self.labels["quality"]) == (
            "normal",
            "good",
        )


def read_corpus(data: Path, set_names: Sequence[str] = FITTED_SETS) -> list[Source]:
    sources = []
    for set_name in set_names:
        folder = data / set_name
        if not (folder / "labels.csv").is_file():
            raise PcgError(f"{folder} is not a labelled set: it has no labels.csv.")
        patients = {row["Patient ID"]: row for row in _rows(folder / "training_data.csv")}
        for labels in _rows(folder / "labels.csv"):
            read = read_recording(folder / f"{labels['record']}.flac")
            recording = Recording(resample(read.samples, read.rate_hz, RATE_HZ), RATE_HZ, site=read.site)
            reference = _reference(folder / f"{labels['record']}.tsv", recording.duration_s)
            sources.append(Source(set_name, recording, reference, labels, patients.get(labels["patient"], {})))
    return sources


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines())) if path.is_file() else []


def _reference(path: Path, duration_s: float) -> Segmentation | None:
    rows = [line.split() for line in path.read_text().splitlines() if line.strip()] if path.is_file() else []
    intervals = [Interval(float(start), float(end), State(int(state))) for start, end, state in rows if state in "1234"]
    return Segmentation.from_intervals(intervals, duration_s) if intervals else None
