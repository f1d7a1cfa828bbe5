"""Reading a file that a person names as labels, which may be one of our reviews."""

from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.labels import Labels, ReadOptions, read_labels
from pcgviewer.io.own_files import is_review
from pcgviewer.model.review import SAME_LENGTH_S
from pcgviewer.store.review_file import read_review

_NO_OPTIONS = ReadOptions()


def read_labels_or_review(path: Path, options: ReadOptions = _NO_OPTIONS) -> Labels:
    if not is_review(path):
        return read_labels(path, options)
    labels = Labels.of(read_review(path))
    if options.duration_s and abs(labels.end_s - options.duration_s) > SAME_LENGTH_S:
        raise PcgError(f"{path.name} is the review of another recording, which lasts {labels.end_s:.1f} s.")
    return labels
