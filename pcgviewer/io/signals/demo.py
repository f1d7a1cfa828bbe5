"""The demo: synthesised recordings, marked as such in their names and in their headers."""

import io
from pathlib import Path

import soundfile

from pcgviewer.io.atomic import WriteError, write_atomically
from pcgviewer.io.signals.audio_stream import SYNTHETIC_COMMENT
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound

DEMO = {
    "synthetic-1-systolic-murmur_MV": Heart(heart_rate_bpm=78, murmurs=(MurmurSound(level_db=-7),)),
    "synthetic-2-normal_MV": Heart(heart_rate_bpm=68),
    "synthetic-3-diastolic-murmur_AV": Heart(
        heart_rate_bpm=64, s2_level_db=1, murmurs=(MurmurSound("diastolic", "early", "decrescendo", "high", -7),)
    ),
    "synthetic-4-artefact_TV": Heart(duration_s=14, heart_rate_bpm=84, artefacts_s=((5.2, 7.1),), artefact_level_db=8),
}


def write_demo(folder: Path) -> list[Path]:
    """Write the recordings that are not there yet. Those that are may have reviews, so they stay as they are."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WriteError(folder, error) from error
    paths = [folder / f"{stem}.wav" for stem in DEMO]
    for seed, (path, heart) in enumerate(zip(paths, DEMO.values(), strict=True)):
        if not path.exists():
            recording, _ = synthesise(heart, seed)
            content = io.BytesIO()  # libsndfile does not say why a write failed
            with soundfile.SoundFile(content, "w", round(heart.rate_hz), 1, format="WAV") as file:
                file.comment = SYNTHETIC_COMMENT
                file.write(recording.samples)
            write_atomically(path, content.getvalue())
    return paths
