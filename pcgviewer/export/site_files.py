"""The heart sounds of one file as a file each, named so that they group as the sites of one visit."""

import io
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np
import soundfile

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import make_folder, write_atomically
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.io.signals.sound_export import whole_wav
from pcgviewer.model.recording import Site
from pcgviewer.model.types import Progress, no_progress
from pcgviewer.visits.names import parse_name


def write_site_files(
    source: Path,
    sites: Mapping[int, Site],
    folder: Path,
    rate_hz: float | None = None,
    progress: Progress = no_progress,
) -> dict[int, Path]:
    """Write each channel in ``sites`` as ``NAME_SITE.wav``. Nothing is written if another sound has such a name."""
    name = parse_name(source.stem)
    stem = "_".join(filter(None, (name.patient, name.visit, name.posture))) if name.site else source.stem
    contents, taken = {}, Counter[Site]()
    for channel, site in sites.items():
        taken[site] += 1
        path = folder / f"{stem}_{site}{f'_{taken[site]}' if taken[site] > 1 else ''}.wav"
        content = whole_wav(read_recording(source, channel, progress, rate_hz=rate_hz), progress)
        if path.exists() and not _holds(path, content):
            raise PcgError(f"{path.name} exists already, with another sound. Move or rename it first.")
        contents[path] = content
    make_folder(folder)
    for path, content in contents.items():
        if not path.exists():
            write_atomically(path, content)
    return dict(zip(sites, contents, strict=True))


def _holds(path: Path, content: bytes) -> bool:
    """By the samples, since a WAV file of floats has the time of writing in its header."""
    with suppress(soundfile.LibsndfileError, OSError), path.open("rb") as file:
        (old, old_hz), (new, new_hz) = soundfile.read(file), soundfile.read(io.BytesIO(content))
        return bool(old_hz == new_hz and np.array_equal(old, new, equal_nan=True))
    return False
