"""Letters for the page's tests, and reading a page back."""

import base64
import html
import io
import re
from dataclasses import replace

import soundfile

from pcgviewer.dsp.resample import resample
from pcgviewer.export.page import write_page
from pcgviewer.synth.heart import Heart, synthesise
from tests.visit_rig import CLEAR, Rig, with_murmur_and_s3


def write_heart(path, seed=0, rate_hz=4000):
    path.parent.mkdir(exist_ok=True)
    soundfile.write(path, resample(synthesise(Heart(duration_s=5), seed)[0].samples, 4000, rate_hz), rate_hz)
    return path


def rig_in(folder, patient="7"):
    rig = Rig([write_heart(folder / f"{patient}_{site}.wav", seed) for seed, site in enumerate(("AV", "MV"))])
    rig.verdicts = dict(zip(rig.paths, (lambda _: CLEAR, with_murmur_and_s3), strict=True))
    return rig


def signed_rig(folder, patient="7"):
    rig = rig_in(folder, patient)
    rig.sign(rig.paths[0])
    return rig


def changed(issued, **fields):
    return replace(issued, letter=replace(issued.letter, **fields))


def with_sound(issued, recording, count=1, **fields):
    """Return the letter with ``count`` recordings like its last, which all have this sound."""
    shown = replace(issued.letter.recordings[-1], **fields)
    return replace(changed(issued, recordings=(shown,) * count), sound=lambda _: recording)


def page_of(letters, folder, *arguments, **options):
    write_page(letters, folder / "page.html", *arguments, **options)
    return (folder / "page.html").read_text(encoding="utf-8")


def words_of(page):
    text = re.sub(r"<[^>]*>", " ", re.sub(r"(?s)<(style|script)\b.*?</\1>", "", page))
    return " ".join(re.sub("[\u2068\u2069]", "", html.unescape(text)).split())


def sounds_of(page):
    """Return the samples and the rate of each."""
    return [soundfile.read(io.BytesIO(base64.b64decode(each))) for each in re.findall(r'wav;base64,([^"]*)', page)]
