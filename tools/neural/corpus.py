"""The real recordings that the network is fitted on, held in memory at its own sample rate."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pcgviewer.dsp.resample import resample
from pcgviewer.methods.neural.filterbank import RATE_HZ
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.training.labelled_set import load, read_labelled_set
from pcgviewer.training.published import circor_patients
from pcgviewer.training.set_files import SetFiles

FITTED_SETS = ("circor", "cinc2016", "hls")
FOLDS = (0, 1, 2, 3, 4)
_COLUMNS = ("murmur", "phase", "timing", "outcome", "heard_outcome", "quality", "patient_murmur")
_MURMUR_DETAILS = ("shape", "pitch", "grading")


@dataclass(frozen=True, eq=False)
class Source:
    """``labels`` is the recording's row of ``labels.csv``, with what CirCor's table of patients adds."""

    set_name: str
    recording: Recording
    reference: Segmentation | None
    labels: dict[str, str]

    @property
    def fold(self) -> int:
        return int(self.labels["fold"])

    @property
    def name(self) -> str:
        return self.labels["record"]

    @property
    def database(self) -> str:
        """Which of CinC's databases it is from, or nothing."""
        return self.name[0] if self.set_name == "cinc2016" else ""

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


def read_corpus(data: Path, set_names: Sequence[str] = FITTED_SETS, folds: Sequence[int] = FOLDS) -> list[Source]:
    sources = []
    for set_name in set_names:
        examples = [example for example in read_labelled_set(data / set_name) if example.fold in folds]
        patients = circor_patients(SetFiles(data / set_name))
        for example in examples:
            read, reference = load(example)
            recording = Recording(resample(read.samples, read.rate_hz, RATE_HZ), RATE_HZ, site=read.site)
            details = patients.get(example.patient, {})
            labels = {column: example.label(column) for column in _COLUMNS}
            labels |= {name: details.get(f"systolic murmur {name}", "").lower() for name in _MURMUR_DETAILS}
            labels |= {"record": example.record, "patient": example.patient, "fold": str(example.fold)}
            if example.label("diagnosis") == "Normal":  # the manikin has no outcomes
                labels["heard_outcome"] = "normal"
            segmented = reference is not None and reference.states.any()
            sources.append(Source(set_name, recording, reference if segmented else None, labels))
    return sources
