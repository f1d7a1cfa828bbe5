import pytest
import soundfile

from pcgviewer.io.labels.circor_tsv import format_tsv
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound


@pytest.fixture(scope="session")
def write_heart():
    """``write_heart(path, seed, murmur)`` writes a short recording and its segments, and returns those."""

    def write(path, seed=0, murmur=None, segments=True):
        murmurs = (MurmurSound(murmur),) if murmur else ()
        heart = Heart(duration_s=5, rate_hz=2000, heart_rate_bpm=65 + 5 * (seed % 7), murmurs=murmurs)
        recording, truth = synthesise(heart, seed)
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, recording.samples, 2000)
        if segments:
            path.with_suffix(".tsv").write_text(format_tsv(truth))
        return truth

    return write


@pytest.fixture(scope="session")
def class_folders(tmp_path_factory, write_heart):
    """Four patients with two sites each, in each of two classes. Do not write to it."""
    folder = tmp_path_factory.mktemp("sets") / "clinic"
    for seed in range(16):
        name, murmur = ("normal", None) if seed < 8 else ("murmur", "systolic")
        write_heart(folder / name / f"patient{seed // 2}_{('AV', 'MV')[seed % 2]}.wav", seed, murmur)
    return folder
