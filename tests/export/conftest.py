import csv

import pytest
import soundfile

from pcgviewer.model.marks import add_marks
from pcgviewer.model.recording import patient_and_site
from pcgviewer.model.review import MethodVersion, Review
from pcgviewer.store.review_file import write_review
from pcgviewer.store.review_names import review_path
from pcgviewer.store.sounds import Sound
from pcgviewer.synth.heart import Heart, synthesise
from tests.visit_rig import save_conclusion


@pytest.fixture
def reviewed(tmp_path):
    """``reviewed(name, reviewer, **fields)`` writes a recording, and a signed-off review with its true segments.

    ``marks`` are added to the review, and ``conclusion`` has the fields of the reviewer's conclusion on its visit.
    """
    recording, truth = synthesise(Heart(duration_s=5, heart_rate_bpm=60, breathing_variation=0))

    def write(name, reviewer="Reviewer A", marks=(), conclusion=None, **fields):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        with soundfile.SoundFile(path, "w", 4000, 1) as file:
            file.artist = "Secret"
            file.write(recording.samples)
        fields = {"segmentation": truth, "status": "signed off", "site": patient_and_site(path.stem)[1]} | fields
        review = Review(reviewer, Sound(path).file_sha256, truth, segmenter=MethodVersion("springer", "1"), **fields)
        write_review(add_marks(review, marks), review_path(path, reviewer))
        if conclusion:
            save_conclusion(path, reviewer, **conclusion)
        return path

    write.truth = truth
    return write


@pytest.fixture
def rows_of():
    def read(path):
        with path.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    return read
