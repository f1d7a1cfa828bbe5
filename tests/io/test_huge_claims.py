"""A small file of each binary format that claims to be huge, read by a process with little memory and time."""

import bz2
import io
import json
import os
import re
import struct
import subprocess
import sys
import zipfile
import zlib
from functools import cache

import numpy as np
import soundfile

from pcgviewer.io.labels import Labels
from pcgviewer.io.labels.dicom_export import write_dicom
from pcgviewer.io.labels.edf_annotations import write_edf
from pcgviewer.model.recording import Recording

PROGRAM = """
import json, sys
from pathlib import Path
if sys.platform != "win32":  # which has no such limits, so there only the answers are checked
    import resource
    resource.setrlimit(resource.RLIMIT_AS, (768 << 20, 768 << 20))
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from pcgviewer import PcgError, read_recording
from pcgviewer.io.labels import ReadOptions, read_labels
from pcgviewer.io.model_file import read_model

def outcome(path):
    try:
        if path.suffix in (".mat", ".atr", ".json"):
            return f"{read_labels(path, ReadOptions(rate_hz=1000)).warnings}"
        return str(read_model(path)) if path.suffix == ".pcgmodel" else f"{read_recording(path).duration_s:.0f} s"
    except PcgError as error:
        return str(error)
    except MemoryError:
        return "out of memory"

print(json.dumps({name: outcome(Path(name)) for name in sys.argv[1:]}))
"""
# Whether a library reads the two seconds that are there, or refuses, depends on its version.
EITHER = r"^2 s$|damaged|over 2 hours"
EXPECTED = {
    "data.wav": "2 s",
    "channels.wav": EITHER,
    "size.rf64": "2 s",
    "size.w64": EITHER,
    "frames.aiff": EITHER,
    "size.caf": EITHER,
    "samples.flac": "over 2 hours",
    "frames.mp3": EITHER,
    "granule.ogg": EITHER,
    "samples.m4a": EITHER,
    "duration.webm": EITHER,
    "records.edf": "2 s",
    "samples.edf": "no heart sound",
    "signals.edf": "damaged",
    "frames.hea": "2 s",
    "ecg.hea": "damaged",
    "wide.hea": "larger than 2 GiB",
    "signal_bomb.matlab": "unpacks to more than 512 MiB",
    "signal_lie.matlab": "damaged",
    "shape.npy": "damaged",
    "bomb.npz": "unpacks to more than 512 MiB",
    "lie.npz": "damaged",
    "length.dcm": EITHER,
    "size.mat": "damaged",
    "bomb.mat": "unpacks to more than",
    "cells.mat": "200,000 rows",
    "skip.atr": "limit of a week",
    "notes.atr": "200,000 rows",
    "shape.pcgmodel": "does not match its header",
    "empty_names.pcgmodel": "does not match its header",
    "deflate.pcgmodel": "damaged",
    "bzip2.pcgmodel": "Deflate",
    "pipe.pcgmodel": "not a file",
    "pipe.json": "not a file",
}
SAMPLES = np.sin(np.arange(16_000) / 9, dtype=np.float32) / 2
HUGE = 2**31 - 1


def patched(content, mark, offset, layout, *values):
    at, packed = content.index(mark) + offset, struct.pack(layout, *values)
    return content[:at] + packed + content[at + len(packed) :]


def encoded(container):
    content = io.BytesIO()
    soundfile.write(content, SAMPLES, 8000, format=container)
    return content.getvalue()


def converted(path):
    subprocess.run(["ffmpeg", "-v", "error", "-i", "-", path], input=encoded("WAV"), check=True)
    return path.read_bytes()


def endless_ogg():
    content = encoded("OGG")
    head, page = content[: content.rindex(b"OggS")], content[content.rindex(b"OggS") :]
    page, checksum = patched(patched(page, b"OggS", 6, "<q", 2**50), b"OggS", 22, "<I", 0), 0
    for byte in page:
        checksum ^= byte << 24
        for _ in range(8):
            checksum = checksum << 1 ^ 0x104C11DB7 * (checksum >> 31)
    return head + patched(page, b"OggS", 22, "<I", checksum)


def sound_files(folder):
    return {
        "data.wav": patched(encoded("WAV"), b"data", 4, "<I", HUGE),
        "channels.wav": patched(encoded("WAV"), b"fmt ", 10, "<H", 65_535),
        "size.rf64": patched(encoded("RF64"), b"ds64", 8, "<3Q", 2**50, 2**50, 2**49),
        "size.w64": patched(encoded("W64"), b"data", 16, "<Q", 2**50),
        "frames.aiff": patched(patched(encoded("AIFF"), b"COMM", 10, ">I", HUGE), b"SSND", 4, ">I", HUGE),
        "size.caf": patched(encoded("CAF"), b"data", 4, ">Q", 2**50),
        "samples.flac": patched(encoded("FLAC"), b"fLaC", 22, ">I", HUGE),
        "frames.mp3": patched(encoded("MP3"), b"Xing", 8, ">2I", HUGE, HUGE),
        "granule.ogg": endless_ogg(),
        "samples.m4a": patched(converted(folder / "plain.m4a"), b"stsz", 12, ">I", HUGE // 16),
        "duration.webm": patched(converted(folder / "plain.webm"), b"\x44\x89\x88", 3, ">d", 1e12),
    }


def records(folder):
    write_edf(Recording(SAMPLES, 8000), Labels(), folder / "plain.edf")
    edf = (folder / "plain.edf").read_bytes()
    SAMPLES.view("<i2")[:16_000].tofile(folder / "plain.dat")
    (folder / "ecg.flac").write_bytes(patched(encoded("FLAC"), b"fLaC", 22, ">I", 700_000_000))
    with (folder / "wide.dat").open("wb") as sparse:
        sparse.truncate(2**31 + 2)
    return {
        "records.edf": edf[:236] + b"99999999" + edf[244:],
        "samples.edf": edf.replace(b"8000    ", b"99999999"),
        "signals.edf": edf[:252] + b"9999" + edf[256:],
        "frames.hea": b"r 1 8000 999999999999999\nplain.dat 16\n",
        "ecg.hea": b"r 2 100000\nplain.dat 16 1 16 0 0 0 0 PCG\necg.flac 516 1 16 0 0 0 0 ECG\n",
        "wide.hea": b"r 200 8000\n" + b"wide.dat 16\n" * 200,
    }


@cache
def deflated_gibibyte():
    packer = zlib.compressobj(wbits=-15)
    return (packer.compress(bytes(2**20)) + packer.flush(zlib.Z_FULL_FLUSH)) * 2**10


def label_files():
    def element(kind, content):
        return struct.pack("<II", kind, len(content)) + content

    head = b"MATLAB 5".ljust(126) + b"IM"
    table = element(6, struct.pack("<II", 1, 0)) + element(5, struct.pack("<ii", HUGE, 2)) + element(1, b"")
    return {
        "size.mat": head + struct.pack("<II", 14, HUGE) + table,
        "bomb.mat": head + element(15, b"\x78\x9c" + deflated_gibibyte()),
        "cells.mat": head + element(15, zlib.compress(element(14, table + bytes(15 * 2**20)))),
        "skip.atr": struct.pack("<3H", 59 << 10, 0x7FFF, 0xFFFF) + struct.pack("<2H", 5 << 10, 0),
        "notes.atr": struct.pack("<H", 63 << 10) * (7 * 2**20),
    }


def signal_files(folder):
    def matlab(claimed_bytes):
        packer = zlib.compressobj()
        tag = packer.compress(struct.pack("<II", 14, claimed_bytes)) + packer.flush(zlib.Z_FULL_FLUSH)
        packed = tag + deflated_gibibyte()
        return b"MATLAB 5".ljust(126) + b"IM" + struct.pack("<II", 15, len(packed)) + packed

    def npz(claimed_bytes):
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            archive.writestr("x.npy", deflated_gibibyte())
            archive.filelist[-1].compress_type, archive.filelist[-1].file_size = zipfile.ZIP_DEFLATED, claimed_bytes
        return content.getvalue()

    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": (10**12,)})
    write_dicom(Recording(SAMPLES, 8000), Labels(), folder / "plain.dcm")
    return {
        "signal_bomb.matlab": matlab(2**30),
        "signal_lie.matlab": matlab(1000),
        "shape.npy": header.getvalue(),
        "bomb.npz": npz(2**30),
        "lie.npz": npz(1000),
        "length.dcm": patched((folder / "plain.dcm").read_bytes(), b"\x00\x54\x10\x10OW", 8, "<I", HUGE - 1),
    }


def model_files():
    def model(weights, method=zipfile.ZIP_STORED):
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            archive.writestr("card.json", '{"format": "pcgviewer-model", "format_version": 1, "method": "gal"}')
            archive.writestr("weights.npy", weights)
            if method != zipfile.ZIP_STORED:
                archive.filelist[-1].compress_type, archive.filelist[-1].file_size = method, 100
        return content.getvalue()

    def array_header(kind):
        content = io.BytesIO()
        np.lib.format.write_array_header_1_0(content, {"descr": kind, "fortran_order": False, "shape": (10**12,)})
        return content.getvalue()

    return {
        "shape.pcgmodel": model(array_header("<f8")),
        "empty_names.pcgmodel": model(array_header("<U0")),
        "deflate.pcgmodel": model(deflated_gibibyte(), zipfile.ZIP_DEFLATED),
        "bzip2.pcgmodel": model(bz2.compress(bytes(2**20)), zipfile.ZIP_BZIP2),
    }


def test_each_is_refused_or_read_to_its_true_end(tmp_path):
    recordings = sound_files(tmp_path) | records(tmp_path) | signal_files(tmp_path)
    for name, content in (recordings | label_files() | model_files()).items():
        (tmp_path / name).write_bytes(content)
    for name in ("pipe.pcgmodel", "pipe.json"):
        getattr(os, "mkfifo", os.mkdir)(tmp_path / name)  # Windows keeps no pipes among files
    command = [sys.executable, "-c", PROGRAM, *(tmp_path / name for name in EXPECTED)]
    finished = subprocess.run(command, capture_output=True, text=True)
    assert finished.returncode == 0 and "Traceback" not in finished.stderr, finished.stderr
    said = dict(zip(EXPECTED, json.loads(finished.stdout).values(), strict=True))
    assert {name: text for name, text in said.items() if not re.search(EXPECTED[name], text)} == {}
