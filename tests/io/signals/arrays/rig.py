"""One heart with its ECG, and what it takes to say that a file gave it back."""

from contextlib import suppress

import h5py
import numpy as np
import pytest
import scipy.io

from pcgviewer.errors import PcgError
from pcgviewer.io.signals.audio_file import read_recording, search
from pcgviewer.synth.heart import Heart, synthesise

RATE_HZ = 2000
PCG = np.round(synthesise(Heart(duration_s=3, rate_hz=RATE_HZ))[0].samples.astype(float), 4)
TIMES = np.arange(len(PCG)) / RATE_HZ
ECG = np.round(np.exp(-(((TIMES % 0.8) / 0.02) ** 2)) + 0.1 * np.sin(2 * np.pi * TIMES), 4)
NOISE = np.round(np.random.default_rng(0).normal(0, 0.1, len(PCG)), 4)
STATES = np.arange(len(PCG)) // 300 % 4 + 1


def assert_is_the_heart(recording, ecg=False):
    assert (recording.rate_hz, recording.source_rate_hz, len(recording.samples)) == (RATE_HZ, RATE_HZ, len(PCG))
    assert np.corrcoef(recording.samples, PCG)[0, 1] > 0.9999
    assert np.abs(recording.samples).max() <= 1 and recording.clipped_share < 0.01 and not recording.missing_s
    assert (recording.ecg is not None) == ecg
    if ecg:
        assert recording.ecg.values == pytest.approx(ECG[:: round(RATE_HZ / recording.ecg.rate_hz)], abs=1e-3)


def count_opened(path, copies, fewer_samples_than):
    """Each damaged copy must give a sane recording or a clear error, and must not stop a search of its folder."""
    opened = 0
    for content in copies:
        path.write_bytes(content)
        search([path.parent])
        with suppress(PcgError):
            recording = read_recording(path, rate_hz=RATE_HZ)
            assert np.isfinite(recording.samples).all() and len(recording.samples) < fewer_samples_than
            opened += 1
    return opened


def matlab_7_3(path, variables):
    """As MATLAB lays it out: arrays transposed, text as 16-bit numbers, and cells as references."""

    def put(group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for field, each in value.items():
                put(item, field, each)
        elif isinstance(value, list) or getattr(value, "dtype", None) == np.dtype(object):
            held = group.file.require_group("#refs#")
            cells = [put(held, str(len(held)), each).ref for each in value]
            item, kind = group.create_dataset(name, data=np.array([cells], h5py.ref_dtype)), "cell"
        elif isinstance(value, str):
            item, kind = group.create_dataset(name, data=np.uint16([[ord(letter)] for letter in value])), "char"
        else:
            item, kind = group.create_dataset(name, data=np.atleast_2d(value).T, compression="gzip"), "double"
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file, Platform: PCWIN64".ljust(124) + b"\0\2IM")


def saved(path, variables, **options):
    if path.name.endswith("7.3.mat"):
        matlab_7_3(path, variables)
    elif path.suffix == ".npz":
        np.savez_compressed(path, **variables)
    else:
        scipy.io.savemat(path, variables, **options)
    return path


def rows(template, *columns):
    return "".join(template.format(*row) + "\n" for row in zip(*columns, strict=True))
