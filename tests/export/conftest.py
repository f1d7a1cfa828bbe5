import csv

import pytest
import soundfile

from pcgviewer.model.recording import patient_and_site
from pcgviewer.model.review import MethodVersion, Review
from pcgviewer.store.review_file import audio_sha256, write_review
from pcgviewer.store.review_store import review_path
from pcgviewer.synth.heart import Heart, synthesise


@pytest.fixture
def reviewed(tmp_path):
    """``reviewed(name, reviewer, **fields)`` writes a recording, and a signed-off review with its true segments."""
    recording, truth = synthesise(Heart(duration_s=5, heart_rate_bpm=60, breathing_variation=0))

    def write(name, reviewer="Reviewer A", **fields):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        with soundfile.SoundFile(path, "w", 4000, 1) as file:
            file.artist = "Secret"
            file.write(recording.samples)
        fields = {"segmentation": truth, "status": "signed off", "site": patient_and_site(path.stem)[1]} | fields
        review = Review(reviewer, audio_sha256(path), truth, segmenter=MethodVersion("springer", "1"), **fields)
        write_review(review, review_path(path, reviewer))
        return path

    write.truth = truth
    return write


@pytest.fixture
def rows_of():
    def read(path):
        with path.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    return read
