"""The other opinions that there are of a recording."""

from dataclasses import dataclass
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.labels import Labels, ReadOptions, read_labels
from pcgviewer.io.labels.beside import label_files_beside
from pcgviewer.io.labels.content import Question
from pcgviewer.model.assessment import Mark
from pcgviewer.model.review import Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.store.review_file import read_review
from pcgviewer.store.review_index import ReviewIndex
from pcgviewer.store.review_names import reviewer_key

MACHINE = "machine"


@dataclass(frozen=True)
class Opinion:
    """``key`` names the same source at the next recording. With no ``segmentation``, ``notes`` say why.

    ``ask_about`` is a label file that cannot be read without the person's answer to a question.
    """

    key: str
    name: str
    segmentation: Segmentation | None = None
    marks: tuple[Mark, ...] = ()
    review: Review | None = None
    notes: tuple[str, ...] = ()
    ask_about: Path | None = None

    @property
    def status(self) -> str:
        return self.review.status if self.review else ""

    @property
    def kind(self) -> str:
        """Short enough to stand beside the row of bands."""
        return "Machine" if self.key == MACHINE else "File" if self.key.startswith("file") else "Theirs"


def opinions_of(audio: Path, own: Review, options: ReadOptions) -> list[Opinion]:
    """Other reviewers, then label files, then the machine."""
    files = ReviewIndex(audio.parent).files(audio, own.audio_sha256)
    colleagues = [colleague(key, path, own) for key, path in sorted(files.items()) if key != reviewer_key(own.reviewer)]
    labels = filter(None, (_label_file(audio, path, own, options) for path in label_files_beside(audio)))
    return [*colleagues, *labels, machine_opinion(own)]


def machine_opinion(own: Review) -> Opinion:
    return Opinion(MACHINE, "The machine's proposal", own.proposal)


def from_labels(audio: Path, path: Path, labels: Labels, own: Review) -> Opinion:
    segmentation = labels.segmentation(own.segmentation.duration_s)
    return Opinion(_file_key(audio, path), path.name, segmentation, labels.marks, notes=labels.warnings)


def colleague(key: str, path: Path, own: Review) -> Opinion:
    key = f"reviewer {key}"
    try:
        review = read_review(path)
    except PcgError as error:
        return Opinion(key, path.name, notes=(str(error),))
    if not review.sound.is_same(own.sound):
        return Opinion(key, review.reviewer, notes=(f"The audio has changed since {review.reviewer} reviewed it.",))
    notes = (f"They used channel {review.channel + 1}.",) if review.channel != own.channel else ()
    segmentation = Segmentation.from_intervals(review.segmentation, own.segmentation.duration_s)
    return Opinion(key, review.reviewer, segmentation, review.marks, review, notes)


def _label_file(audio: Path, path: Path, own: Review, options: ReadOptions) -> Opinion | None:
    try:
        return from_labels(audio, path, read_labels(path, options), own)
    except Question as question:
        return Opinion(_file_key(audio, path), path.name, notes=(str(question),), ask_about=path)
    except PcgError:
        return None


def _file_key(audio: Path, path: Path) -> str:
    return f"file {path.name.removeprefix(audio.stem) if path.parent == audio.parent else path}"
