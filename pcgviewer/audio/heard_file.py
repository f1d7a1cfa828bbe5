"""Saving a passage as it is heard, with its speed and filters, in a file that says that it is processed."""

import io
from pathlib import Path

import numpy as np
import soundfile

from pcgviewer.audio.fades import eased
from pcgviewer.audio.passage import EDGE_FADE_S, Passage
from pcgviewer.audio.settings import SMALL_SPEAKER_SHIFT_HZ, Listening
from pcgviewer.audio.voice import Voice
from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import write_atomically
from pcgviewer.io.signals.audio_stream import PROCESSED_COMMENT
from pcgviewer.model.types import Progress, no_progress

RATE_HZ = 44_100
MAX_HEARD_S = 30 * 60
LOOP_FOR_S = 10.0
SUFFIXES = {".wav": ("WAV", "PCM_16"), ".mp3": ("MP3", "MPEG_LAYER_III")}

_TAIL_S = 0.05


def processing_steps(listening: Listening, speed: float) -> list[str]:
    return [
        *([f"{speed:g}x speed"] if speed != 1 else []),
        f"{listening.band} filter",
        *([f"{listening.mains_hz} Hz notch"] if listening.mains_hz else []),
        *([f"pitch up {SMALL_SPEAKER_SHIFT_HZ:g} Hz"] if listening.small_speaker else []),
        *([f"{listening.gain_db:+g} dB"] if listening.gain_db else []),
    ]


def heard_name(stem: str, steps: list[str]) -> str:
    return f"{stem[:100]} (processed - {', '.join(steps).replace('?', '')})"


def write_heard(
    passage: Passage, listening: Listening, speed: float, steps: list[str], path: Path, progress: Progress = no_progress
) -> None:
    """``steps`` go into the file's comment. A loop is repeated whole, for about ``LOOP_FOR_S``."""
    if path.suffix.lower() not in SUFFIXES:
        raise PcgError(f"What you hear is saved as WAV or MP3, so the name must end in .wav or .mp3: {path.name}")
    period_s = (passage.length_s + passage.rest_s) / speed
    length_s = period_s * max(1, round(LOOP_FOR_S / period_s)) if passage.loop else passage.length_s / speed + _TAIL_S
    if length_s > MAX_HEARD_S:
        raise PcgError(f"That would last over {MAX_HEARD_S // 60} minutes. Select a shorter part.")
    container, encoding = SUFFIXES[path.suffix.lower()]
    voice, frames = Voice(passage, 0.0, speed, listening, RATE_HZ), round(length_s * RATE_HZ)
    content = io.BytesIO()  # libsndfile does not say why a write failed
    try:
        with soundfile.SoundFile(content, "w", RATE_HZ, 1, encoding, format=container) as sound:
            sound.title = sound.comment = f"{PROCESSED_COMMENT}: {', '.join(steps)}"
            for first in range(0, frames, RATE_HZ):
                progress(first / frames)
                samples = voice.pull(min(RATE_HZ, frames - first))
                sound.write(samples * eased((frames - first - np.arange(len(samples))) / (EDGE_FADE_S * RATE_HZ)))
    except (soundfile.LibsndfileError, ValueError) as error:
        raise PcgError(f"This computer's sound library cannot write {container}. Save it as WAV.") from error
    write_atomically(path, content.getvalue())
