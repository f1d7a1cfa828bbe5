"""A folder of recordings with signed-off reviews by several annotators, saved with no window."""

import random
from dataclasses import replace

import soundfile

from pcgviewer.model.assessment import Assessment, HeardMurmur, Mark
from pcgviewer.model.edits import move_boundary
from pcgviewer.model.marks import add_marks
from pcgviewer.model.recording import patient_and_site
from pcgviewer.model.review import CONSENSUS, Adjudication, MethodVersion, Review
from pcgviewer.store.review_file import write_review
from pcgviewer.store.review_names import review_path
from pcgviewer.store.sounds import Sound
from pcgviewer.study.annotations import read_annotations
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from tests.visit_rig import hearing

ANNOTATORS = ("Reviewer A", "Reviewer B", "Reviewer C")
ANSWERS = {
    "present": hearing(HeardMurmur("systolic", 3, 6, "holo")),
    "absent": Assessment(answer="normal"),
    "unknown": Assessment(answer="cannot tell"),
    None: Assessment(),
}


class StudyRig:
    """``proposals`` has the machine's segments for each recording: the true ones, unless a test gives others."""

    def __init__(self, folder, duration_s=5.0):
        self.folder, self.proposals, self._duration_s = folder, {}, duration_s
        folder.mkdir(parents=True, exist_ok=True)

    @property
    def paths(self):
        return list(self.proposals)

    def record(self, name, murmur=False):
        """Write a synthetic recording, which sounds like no other of the folder."""
        heart = Heart(duration_s=self._duration_s, murmurs=(MurmurSound(),) if murmur else ())
        recording, truth = synthesise(heart, len(self.proposals))
        soundfile.write(path := self.folder / name, recording.samples, round(recording.rate_hz))
        self.proposals[path] = truth
        return path

    def review(self, path, reviewer, murmur="absent", *, marks=(), choices=None, edit=None, **fields):
        """Save a signed-off review. ``edit`` changes it first, and ``fields`` are those of a ``Review``."""
        sound, proposal = Sound(path), self.proposals[path]
        review = Review(reviewer, sound.file_sha256, proposal, proposal, MethodVersion("springer", "1"))
        assessment = replace(ANSWERS[murmur], blind=True, choices=tuple((choices or {}).items()))
        review = replace(review, site=patient_and_site(path.stem)[1], audio=sound.audio_file, assessment=assessment)
        review = add_marks(edit(review) if edit else review, marks)
        write_review(review := replace(review, **{"status": "signed off"} | fields), review_path(path, reviewer))
        return review

    def adjudicate(self, path, murmur="absent", adjudicator="Reviewer D", unsettled=(), **fields):
        """Save a consensus of the reviews that are there."""
        made = Adjudication(adjudicator, read_annotations([path])[0].sources, unsettled)
        return self.review(path, CONSENSUS, murmur, adjudication=made, **fields)

    def fill(self, count, annotators=ANNOTATORS, *, consensus=False):
        """Add two recordings a patient, every other patient with a murmur. The annotators differ a little on each."""
        draw = random.Random(0)
        for number in range(count):
            murmur = number % 4 < 2
            path = self.record(f"{70_001 + number // 2}_{('AV', 'MV')[number % 2]}.wav", murmur)
            cycles = self.proposals[path].cycles
            for name in annotators:
                s3 = [Mark("S3", c.diastole_start_s + 0.1, c.diastole_start_s + 0.1) for c in cycles[:-1]]
                self.review(
                    path,
                    name,
                    "present" if murmur != (draw.random() < 0.1) else "absent",
                    marks=[mark for mark in s3 if number % 3 == 0 and draw.random() < 0.8],
                    choices={"quality": "good" if draw.random() < 0.8 else "poor"},
                    edit=shift_s1(draw.randrange(len(cycles)), draw.uniform(0.005, 0.04)),
                )
            if consensus:
                self.adjudicate(path, "present" if murmur else "absent", choices={"quality": "good"})
        return self


def shift_s1(number, by_s):
    """Return the edit that moves the end of one cycle's S1."""

    def edit(review):
        end_s = review.segmentation.cycles[number].systole_start_s
        return move_boundary(review, review.segmentation.index_at(end_s), end_s + by_s)

    return edit
