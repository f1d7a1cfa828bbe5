import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtGui import QColor, QImage

import pcgviewer
from pcgviewer.gui.drawing.theme import LIGHT
from pcgviewer.model.assessing import reject_finding
from pcgviewer.model.assessment import Mark
from pcgviewer.model.marks import add_mark
from pcgviewer.model.review import MethodVersion, Review

pytestmark = pytest.mark.usefixtures("qapp")


def test_each_format_has_the_size_asked_for(result, tmp_path):
    for suffix in ("png", "svg", "pdf"):
        pcgviewer.save_figure(result, tmp_path / f"a.{suffix}", size_mm=(127, 50.8), dpi=100)
    image, drawing = QImage(str(tmp_path / "a.png")), ElementTree.parse(tmp_path / "a.svg").getroot()
    assert (image.width(), image.height(), image.dotsPerMeterX()) == (500, 200, 3937)
    assert (drawing.get("width"), drawing.get("height")) == ("127mm", "50.8mm")
    assert "360 x 144 pts" in subprocess.check_output(["pdfinfo", tmp_path / "a.pdf"], text=True)


def test_the_rows_the_span_and_the_colour_bar_are_those_asked_for(result, tmp_path):
    def words(**options):
        pcgviewer.save_figure(result, tmp_path / "a.svg", **options)
        return {text.strip() for text in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()}

    assert {"S1", "PCG (a.u.)", "Frequency (Hz)", "Level (dB)", "2.0", "4.0"} <= words(span_s=(2, 4))
    others = words(rows=["envelope", "evidence", "spectrogram"], colour_bar=False)
    assert {"Envelope", "Murmur", "Frequency (Hz)"} <= others and not {"S1", "PCG (a.u.)", "Level (dB)"} & others


def test_the_machines_findings_lie_over_the_marks_unless_they_are_rejected(result, tmp_path):
    start_s, end_s = result.verdict.findings[0].spans_s[2]
    middle_s = (start_s + end_s) / 2
    review = Review("Reviewer A", "0" * 64, result.segmentation, result.segmentation, MethodVersion("x", "1"))
    review = add_mark(review, Mark("note", start_s, end_s, label="valve click"))

    def drawn(review):
        options = {"rows": ["findings"], "span_s": (middle_s - 0.5, middle_s + 0.5), "size_mm": (117, 20), "dpi": 254}
        for suffix in ("png", "svg"):
            pcgviewer.save_figure(replace(result, review=review), tmp_path / f"a.{suffix}", **options)
        bars = [QImage(str(tmp_path / "a.png")).pixelColor(630, y).name() for y in (21, 61)]
        words = {text.strip() for text in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()}
        return bars, words & {"Machine", "Murmur", "Reviewer", "valve click"}

    assert drawn(None) == ([LIGHT.danger, "#ffffff"], {"Machine", "Murmur"})
    assert drawn(review) == ([LIGHT.danger, LIGHT.person], {"Machine", "Murmur", "Reviewer", "valve click"})
    assert drawn(reject_finding(review, "systolic murmur")) == ([LIGHT.person, "#ffffff"], {"Reviewer", "valve click"})


def test_a_figure_with_no_room_for_the_machines_findings_is_still_drawn(result, tmp_path):
    review = Review("Reviewer A", "0" * 64, result.segmentation, result.segmentation, MethodVersion("x", "1"))
    marked = replace(result, review=add_mark(review, Mark("S3", 1.0, 1.0)))
    for shown, height_mm, names in ((result, 27, set()), (result, 32, {"Murmur"}), (marked, 32, {"Murmur", "S3"})):
        pcgviewer.save_figure(shown, tmp_path / "a.svg", span_s=(0, 3), size_mm=(180, height_mm))
        words = {text.strip() for text in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()}
        assert words & {"Murmur", "S3"} == names


def test_the_spectrogram_shows_a_tone_at_its_time_and_pitch(tmp_path):
    times_s = np.arange(16_000) / 4000
    tone = pcgviewer.analyze(np.sin(2 * np.pi * 600 * times_s) * (abs(times_s - 2.5) < 0.1), rate_hz=4000)
    options = {"rows": ["spectrogram"], "span_s": (1, 3), "size_mm": (117, 50), "dpi": 254, "colour_bar": False}
    pcgviewer.save_figure(tone, tmp_path / "a.png", **options)
    image = QImage(str(tmp_path / "a.png"))  # the plot is 1000 by 400 pixels, from (130, 15)
    shades = [image.pixelColor(130 + x, 15 + y).lightness() for x, y in ((750, 100), (750, 300), (650, 100))]
    assert shades[0] < 50 and min(shades[1:]) > 240


def test_a_band_lies_at_its_time(result, tmp_path):
    start_s = result.cycles[2].cycle.start_s
    options = {"rows": ["segments"], "span_s": (start_s - 0.5, start_s + 0.5), "size_mm": (117, 20), "dpi": 254}
    pcgviewer.save_figure(result, tmp_path / "a.png", **options)
    colours = [QImage(str(tmp_path / "a.png")).pixelColor(x, 17) for x in (627, 633)]
    assert colours == [QColor(LIGHT.state(pcgviewer.State(number))) for number in (4, 1)]


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"path": "a.jpg"}, "End it in"),
        ({"rows": ["ecg"]}, "nothing for the row 'ecg'"),
        ({"rows": ["wave"]}, "Choose from: segments, waveform"),
        ({"rows": []}, "needs a row"),
        ({"span_s": (60, 70)}, "between 0 and"),
        ({"size_mm": 85}, "two numbers"),
        ({"size_mm": (7, 3)}, "millimetres"),
        ({"size_mm": (85, 20)}, "at least"),
        ({"size_mm": (1000, 1000), "dpi": 1200}, "Lower the size"),
    ],
)
def test_what_cannot_be_drawn_says_what_to_pass(result, tmp_path, monkeypatch, options, advice):
    monkeypatch.chdir(tmp_path)
    with pytest.raises((pcgviewer.PcgError, TypeError), match=advice):
        pcgviewer.save_figure(result, **{"path": "a.png", **options})
    assert not list(tmp_path.iterdir())
