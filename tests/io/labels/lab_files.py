"""One heart's segments, written as the programs of a laboratory write them."""

import io
import struct
from datetime import time, timedelta
from itertools import pairwise

import numpy as np
import openpyxl
import scipy.io

RATE_HZ, DURATION_S = 2000, 6.0
WORDS = {1: "S1", 2: "systole", 3: "S2", 4: "diastole"}
_LENGTHS_MS = [
    length for n in range(6) for length in (120 + 20 * (n % 2), 160 + 20 * (n % 3), 100, 400 + 40 * (n * n % 5))
]
# On a grid of 20 ms, so that frames at 50 Hz hold them exactly. The last beat has no diastole.
_BOUNDS = [ms / 1000 for ms in np.cumsum([400, *_LENGTHS_MS[:-1]]).tolist()]
SPANS = [(a, b, n % 4 + 1) for n, (a, b) in enumerate(pairwise(_BOUNDS))]
SOUNDS = [span for span in SPANS if span[2] in (1, 3)]
NOISE = np.random.default_rng(0).normal(0, 0.1, round(RATE_HZ * DURATION_S))


def fields(a, b):
    times = {"a": a, "b": b, "d": round(b - a, 3)}
    named = times | {name.upper(): round(1000 * value) for name, value in times.items()}
    named |= {f"{name}n": round(RATE_HZ * value) for name, value in times.items()}
    named |= {f"{name}c": f"0{value:.3f}" for name, value in times.items()}
    named |= {f"{name}f": f"{int(value):02}:{round(50 * (value % 1)):02}" for name, value in times.items()}
    return named | {"a1": named["an"] + 1}


def lines(form, spans=SPANS):
    return "".join(form.format(**fields(a, b), w=WORDS[s], s=s, n=n + 1) + "\n" for n, (a, b, s) in enumerate(spans))


def beats(header, cells, separator=",", missing=""):
    """``cells`` names a field of each state, as in ``1a 1b 3a 3d``."""
    rows = [header.split(",")]
    for first in range(0, len(SPANS), 4):
        beat = {s: fields(a, b) for a, b, s in SPANS[first : first + 4]}
        rows.append([str(beat.get(int(cell[0]), {}).get(cell[1:], missing)) for cell in cells.split()])
    return "".join(separator.join(row) + "\n" for row in rows)


def codes(rate_hz=RATE_HZ, numbers=(1, 2, 3, 4)):
    states = np.zeros(round(rate_hz * DURATION_S), np.uint8)
    for a, b, s in SPANS:
        states[round(a * rate_hz) : round(b * rate_hz)] = numbers[s - 1]
    return states


def column(values):
    return "".join(f"{value}\n" for value in values)


def mat(**variables):
    scipy.io.savemat(content := io.BytesIO(), variables, do_compression=len(variables) > 1)
    return content.getvalue()


def npz(**arrays):
    np.savez(content := io.BytesIO(), **arrays)
    return content.getvalue()


def npy(array):
    np.save(content := io.BytesIO(), array)
    return content.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def table(shift=0.0, cell=float):
    return [("Start", "End", "Label"), *((cell(a + shift), cell(b + shift), WORDS[s]) for a, b, s in SPANS)]


def chunk(name, content, pad=True):
    return name + struct.pack("<I", len(content)) + content + bytes(len(content) % 2 * pad)


def wav(markers, regions="ltxt", pad=True, before=False, sound=NOISE):
    """``markers`` are a start, an end and a name each."""
    spans = [(n + 1, round(a * RATE_HZ), round(b * RATE_HZ), name) for n, (a, b, name) in enumerate(markers)]
    cues = b"".join(struct.pack("<II4s3I", n, 0, b"data", 0, 0, a) for n, a, _, _ in spans)
    texts = [chunk(b"labl", struct.pack("<I", n) + name.encode() + b"\0", pad) for n, _, _, name in spans if name]
    extra = chunk(b"cue ", struct.pack("<I", len(spans)) + cues)
    if regions == "ltxt":
        texts += [chunk(b"ltxt", struct.pack("<II4s8x", n, b - a, b"rgn ")) for n, a, b, _ in spans if b > a]
    else:  # numbered apart from the cues, and ending on their last sample
        loops = b"".join(struct.pack("<6I", 900 + n, 0, a, b - 1, 0, 0) for n, a, b, _ in spans)
        extra += chunk(b"smpl", struct.pack("<28xII", len(spans), 0) + loops)
    extra += chunk(b"LIST", b"INFO" + chunk(b"ISFT", b"x\0")) + chunk(b"LIST", b"adtl" + b"".join(texts))
    data = chunk(b"data", (sound * 2**15).astype("<i2").tobytes())
    head = b"WAVE" + chunk(b"fmt ", struct.pack("<HHIIHH", 1, 1, RATE_HZ, 2 * RATE_HZ, 2, 16))
    return chunk(b"RIFF", head + (extra + data if before else data + extra))


NAMED = [(a, b, WORDS[s]) for a, b, s in SPANS]
MATRIX = np.array(SPANS)
IN_SAMPLES = np.round(MATRIX * [RATE_HZ, RATE_HZ, 1]) + np.array([1, 0, 0])
AUDITION = "Name\tStart\tDuration\tTime Format\tType\tDescription\n"
_ALL_LIMITS = ",".join(f"{word}_{role}" for word in WORDS.values() for role in ("start", "end"))

# Each gives SPANS, with no warning and no recording.
WHOLE = {
    "numbered.srt": lines("{n}\n00:00:{ac} --> 00:00:{bc}\n{w}\n").replace(".", ","),
    "bare.srt": lines("0:00:{ac}-->0:00:{bc} X1:10 X2:20\n<i>{w}</i>"),
    "no blank lines.srt": lines("{n}\n00:00:{ac} --> 00:00:{bc}\n{{\\an8}}{s}"),
    "spaced out.srt": lines("{n}\n\n00:00:{ac} --> 00:00:{bc}\n\n{w}\n\n"),
    "subtitles.txt": lines("{n}\n00:00:{ac} --> 00:00:{bc}\n{w}\n"),
    "settings.vtt": "WEBVTT - heart\nKind: captions\n\nNOTE seen twice\nS1\n\nSTYLE\n::cue { color: red }\n\n"
    + lines("cue-{n}\n00:{ac} --> 00:{bc} align:start line:0\n<v Reviewer A><c.loud>{w}</c></v>\n\nNOTE checked\n"),
    "audition.csv": AUDITION + lines("{w}\t0:{ac}\t0:{dc}\tdecimal\tCue\t"),
    "audition in samples.csv": AUDITION + lines("{w} {n:02}\t{an}\t{dn}\t2000 Hz\tCue\t"),
    "audition described.csv": AUDITION + lines("Marker {n:02}\t0:{ac}\t0:{dc}\tdecimal\tCue\t{w}"),
    "reaper.csv": "#,Name,Start,End,Length,Color\n" + lines("R{n},{w},0:{ac},0:{bc},0:{dc},000000"),
    "in and out.csv": "Marker Name,In,Out,Marker Type\n" + lines("{w},00:00:{ac},00:00:{bc},Comment"),
    "two units.csv": "onset (s),duration (ms),label\n" + lines("{a},{D},{w}"),
    "labeler.csv": "ROILimits_1,ROILimits_2,Value\n" + lines("{a},{b},{w}"),
    "labeler codes first.csv": "Value,ROILimits_2,ROILimits_1\n" + lines("{s},{b},{a}"),
    "labeler in samples.csv": "% Fs = 2000 Hz\nValue,ROILimits1,ROILimits2\n" + lines("{w},{a1},{bn}"),
    "settings above.csv": "gain,20,channel,1\nfrom,0,to,6\nlabel,duration,start\n" + lines("{w},{d},{a}"),
    "pandas.csv": "0,1,2\n" + lines("{a},{b},{s}"),
    "pandas with an index.csv": ",0,1,2\n" + lines("{n},{a},{b},{s}"),
    "beats.csv": beats(_ALL_LIMITS + ",S1_S2_interval,S2_amplitude", "1a 1b 2a 2b 3a 3b 4a 4b 2d 1d"),
    "beats by role.csv": beats(
        "onsetS1ms,onsetSys_ms,onsetS2_ms,onsetDia_ms,offsetS1_ms,offsetSys_ms,offsetS2_ms,offsetDia_ms",
        "1A 2A 3A 4A 1B 2B 3B 4B",
        ";",
        "NaN",
    ),
    "beats with lengths.csv": beats(
        ",".join(f"{word} onset (s),{word} duration (ms)" for word in WORDS.values()), "1a 1D 2a 2D 3a 3D 4a 4D"
    ),
    "beats with ends.csv": beats("S1 start,S1 end,systole end,S2 end,diastole end", "1a 1b 2b 3b 4b"),
    "beats of lengths.csv": beats(
        "start_s,S1 duration ms,systole duration ms,S2 duration ms,diastole duration ms", "1a 1D 2D 3D 4D"
    ),
    "beats in samples.csv": "sample rate: 2000\n" + beats(_ALL_LIMITS, "1a1 1bn 2a1 2bn 3a1 3bn 4a1 4bn"),
    "beats under two lines.csv": "S1,,systole,,S2,,diastole,\n" + beats("start,end," * 4, "1a 1b 2a 2b 3a 3b 4a 4b"),
    "a column.txt": "# fs = 2000\n" + column(codes()),
    "a column under a title.csv": 'Heart\n""\nfs = 50\nstate\n' + column(codes(50)),
    "a column of words.csv": "frame rate,50\nstate\n" + column(WORDS.get(code, "none") for code in codes(50)),
    "times and states.csv": "time,pcg,label\n"
    + column(f"{n / RATE_HZ},{NOISE[n]:.4f},{code}" for n, code in enumerate(codes())),
    "frames.tsv": "start_ms\tend_ms\tstate\n"
    + column(f"{20 * n}\t{20 * n + 20}\t{c}" for n, c in enumerate(codes(50))),
    "samples.mat": mat(audio_data=NOISE, labels=codes(), fs=RATE_HZ),
    "frames.mat": mat(data={"pcg": NOISE, "Fs": RATE_HZ, "assigned": codes(50).astype(float)}),
    "half the rate.mat": mat(x=NOISE, fs=RATE_HZ, states=codes(1000)),
    "a second column.mat": mat(x=np.c_[NOISE, codes()], fs=RATE_HZ),
    "two rates.npz": npz(states=codes(100), fs=RATE_HZ, frame_rate=100),
    "a hop.npz": npz(y=codes(100), sr=RATE_HZ, hop_length=20),
    "matrix.mat": mat(segments=MATRIX),
    "matrix on its side.npy": npy(MATRIX.T),
    "matrix in samples.mat": mat(pcg=NOISE, fs=RATE_HZ, seg=IN_SAMPLES[:, [2, 0, 1]]),
    "vectors.npz": npz(starts=MATRIX[:, 0], ends=MATRIX[:, 1], states=MATRIX[:, 2]),
    "cells.mat": mat(labels=np.array(NAMED, object)),
    "limits and words.mat": mat(ROILimits=MATRIX[:, :2], Value=np.array([w for *_, w in NAMED], object)),
    "a matrix for each state.mat": mat(**{word: MATRIX[s - 1 :: 4, :2] for s, word in WORDS.items()}),
    "regions.wav": wav(NAMED),
    "unpadded.wav": wav(NAMED, pad=False, before=True),
    "loops.wav": wav(NAMED, "smpl"),
    "plain.xlsx": workbook(Sheet1=table()),
    "sheets.xlsx": workbook(
        About=[("Age", 7, "Visit", 2), ("Weight", 21, "Site", 1)],
        Marks=[("Heart sounds",), (), ("Rate", 2000, "Length", 6), *table(cell=lambda s: timedelta(seconds=s))],
    ),
    "clock.xlsx": workbook(Sheet1=table(cell=lambda s: time(0, 0, int(s), round(s % 1 * 1e6)))),
}
