"""The real recordings that the network is fitted on, held in memory at its own sample rate."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pcgviewer.dsp.resample import resample
from pcgviewer.errors import PcgError
from pcgviewer.io.named_table import read_table
from pcgviewer.methods.neural.filterbank import RATE_HZ
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.training.labelled_set import load, read_labelled_set
from pcgviewer.training.published import circor_patients
from pcgviewer.training.set_files import SetFiles

FITTED_SETS = ("circor", "cinc2016", "hls", "not_heart", "rhythm")
FOLDS = (0, 1, 2, 3, 4)
# One set of networks is fitted without these, to fit the heads on and to be measured on.
HELD_OUT = (0, 1)
_COLUMNS = (
    "murmur",
    "phase",
    "timing",
    "outcome",
    "heard_outcome",
    "quality",
    "patient_murmur",
    "sounds",
    "rhythm",
    "diagnosis",
)
# CinC's diagnoses that all but always have a systolic murmur, and their timing.
_LOUD_LESIONS = {"AS": "mid", "MR": "holo"}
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
    def is_poor(self) -> bool:
        return self.labels["quality"] == "poor" or self.labels["murmur"] == "unknown"

    @property
    def has_no_murmur(self) -> bool:
        """Most of CinC 2016 has no label for murmurs, and there only its clean normals count."""
        return self.has_no_heart or self.labels["murmur"] == "absent" or self._is_clean_normal

    @property
    def has_no_extra_sound(self) -> bool:
        """Only the manikin is labelled for them. Few children and few normal adults have one, and that is a soft S3."""
        return (
            self.has_no_heart or self.labels["sounds"] == "none" or self.set_name == "circor" or self._is_clean_normal
        )

    @property
    def _is_clean_normal(self) -> bool:
        labels = self.labels
        return (labels["outcome"], labels["quality"]) == ("normal", "good") and labels["murmur"] != "present"


def read_corpus(data: Path, set_names: Sequence[str] = FITTED_SETS, folds: Sequence[int] = FOLDS) -> list[Source]:
    if missing := [name for name in set_names if not (data / name).is_dir()]:
        raise PcgError(f"{data} lacks {', '.join(missing)}. See docs/data.md.")
    sources = []
    for set_name in set_names:
        examples = [example for example in read_labelled_set(data / set_name) if example.fold in folds]
        patients = circor_patients(SetFiles(data / set_name))
        notes = notes_on_murmurs(data / set_name)
        for example in examples:
            read, reference = load(example)
            recording = Recording(resample(read.samples, read.rate_hz, RATE_HZ), RATE_HZ, site=read.site)
            details = patients.get(example.patient, {})
            labels = {column: example.label(column) for column in _COLUMNS}
            labels |= {name: details.get(f"systolic murmur {name}", "").lower() for name in _MURMUR_DETAILS}
            labels |= {
                "site": example.site or "",
                "record": example.record,
                "patient": example.patient,
                "fold": str(example.fold),
            }
            labels["loudest"] = "yes" if example.site and details.get("most audible location") == example.site else ""
            labels |= notes.get(example.record, {})
            if set_name == "cinc2016" and (timing := _LOUD_LESIONS.get(example.label("diagnosis"))):
                labels |= {"murmur": "present", "phase": "systolic", "timing": timing}
            if example.label("diagnosis") == "Normal":  # the manikin has no outcomes
                labels["heard_outcome"] = "normal"
            segmented = reference is not None and reference.states.any()
            sources.append(Source(set_name, recording, reference if segmented else None, labels))
    return sources


def notes_on_murmurs(folder: Path) -> dict[str, dict[str, str]]:
    """The publisher's notes on CinC's database b, as labels."""
    path, notes = folder / "database_b.csv", {}
    for row in read_table(path, "record") if path.exists() else ():
        if row.keyword("murmur") in ("weak", "strong"):
            notes[row("record")] = {
                "murmur": "present",
                "phase": row.keyword("phase"),
                "strength": row.keyword("murmur"),
            }
    return notes
