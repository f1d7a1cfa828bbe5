"""The page as a file in real Chromium. What is heard is read from the last node before the loudspeaker."""

import shutil
import time
from dataclasses import fields, replace

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from pcgviewer.audio.settings import Listening
from pcgviewer.audio.tone import ToneFilter
from pcgviewer.export.page import write_page
from pcgviewer.export.page.strip import PIXELS_PER_S
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.visits.letter import Letter, LetterRecording, LetterSpan
from tests.export.page.letters import changed, with_sound, write_heart
from tests.visit_rig import Rig

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = ("gpu", "quic", "background-networking", "component-update", "sync")
LOW_HZ, HIGH_HZ = 61, 410
MARKUP = (
    "</title></script></style><script>window.ran=1</script><img src=x onerror=window.ran=1>"
    "\"' autofocus onfocus=window.ran=1 {{ 7*7 }} {% raw %} &amp; <!-- \u202eשמש " + "W" * 90
)
LISTENER = """
window.sources = [];
const { connect } = AudioNode.prototype, { start } = AudioBufferSourceNode.prototype;
AudioNode.prototype.connect = function (to) {
  if (to instanceof AudioDestinationNode) {
    window.ear = new AnalyserNode(to.context, { fftSize: 16384 });
    connect.call(this, ear);
  }
  return connect.call(this, to);
};
AudioBufferSourceNode.prototype.start = function (...times) {
  sources.push(this);
  this.addEventListener("ended", () => (this.over = true));
  start.apply(this, times);
};
"""


@pytest.fixture(scope="module")
def browser():
    if not (path := next(filter(None, map(shutil.which, BROWSERS)), None)):
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[f"--disable-{each}" for each in QUIET])


@pytest.fixture
def opened(browser, tmp_path):
    """Open letters on an offline phone. The test fails if the page asks for anything, or logs an error."""
    pages, out = [], tmp_path / "page.html"

    def open_page(*letters, institution="", **options):
        write_page(letters, out, institution)
        page = browser.new_page(viewport={"width": 360, "height": 640}, has_touch=True, offline=True, **options)
        pages.append(page)
        page.complaints = []
        page.on("console", lambda message: message.type == "error" and page.complaints.append(message.text))
        page.on("pageerror", lambda error: page.complaints.append(str(error)))
        page.on(
            "request", lambda sent: sent.url.startswith(("data:", out.as_uri())) or page.complaints.append(sent.url)
        )
        page.add_init_script(LISTENER)
        page.goto(out.as_uri())
        return page

    yield open_page
    for page in pages:
        page.close()
        assert page.complaints == []


@pytest.fixture
def tones(signed):
    """Two steady tones, cut into two beats that fit neither."""
    times_s = np.arange(3 * 4000) / 4000
    samples = 0.2 * (np.sin(2 * np.pi * LOW_HZ * times_s) + np.sin(2 * np.pi * HIGH_HZ * times_s))
    boundaries_s = [0, 0.3, 0.4, 0.6, 0.7, 1.308, 1.4, 1.6, 1.7, 3]
    segmentation = Segmentation(boundaries_s, [0, 1, 2, 3, 4, 1, 2, 3, 4], np.zeros(9), np.ones(9))
    return with_sound(signed, Recording(samples, 4000), segmentation=segmentation, spans=())


def until(condition):
    deadline = time.monotonic() + 15
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def clock_and_playhead_s(page):
    clock_s, x = page.evaluate("""async () => {
        await new Promise(requestAnimationFrame);
        const box = (selector) => document.querySelector(`.current ${selector}`).getBoundingClientRect();
        return [window.ear?.context.currentTime, box(".playhead").x + 1 - box(".scroller svg").x];
    }""")
    return clock_s, x / PIXELS_PER_S


def playhead_s(page):
    return clock_and_playhead_s(page)[1]


def let_play(page, seconds):
    """Wait by the sound's own clock, which falls behind on a busy machine."""
    end_s = page.evaluate("ear.context.currentTime") + seconds
    until(lambda: page.evaluate("ear.context.currentTime") >= end_s)


def heard(page):
    """Return the last third of a second, and its rate."""
    samples, rate_hz = page.evaluate("""() => {
        const samples = new Float32Array(ear.fftSize);
        ear.getFloatTimeDomainData(samples);
        return [samples.join(), ear.context.sampleRate];
    }""")
    return np.array(samples.split(","), float), rate_hz


def level_db(samples, rate_hz, pitch_hz):
    spectrum = np.abs(np.fft.rfft(samples * np.hanning(len(samples)))) ** 2
    return 10 * np.log10(spectrum[np.abs(np.fft.rfftfreq(len(samples), 1 / rate_hz) - pitch_hz) < 12].sum())


def sounding(page):
    return page.evaluate("sources.filter((each) => !each.over).length")


@pytest.mark.parametrize("rate_hz", [500, 1000])
def test_a_slow_source_is_heard_and_the_strip_follows_to_its_end(opened, tmp_path, rate_hz):
    page = opened(*Rig([write_heart(tmp_path / "7_MV.wav", rate_hz=rate_hz)]).visits())
    strip = page.get_by_role("slider")
    for key in ("ArrowRight", "ArrowRight", "Space"):
        strip.press(key)
    first_view = strip.evaluate("(strip) => strip.scrollLeft")
    until(lambda: np.abs(heard(page)[0]).max() > 0.3)
    until(lambda: playhead_s(page) > 4.5 or not sounding(page))
    assert strip.evaluate("(strip) => strip.scrollLeft") > first_view
    until(lambda: not sounding(page))
    assert page.get_by_role("button", name="Play Mitral").count() == 2


def test_the_chest_plays_one_site_at_a_time_and_a_tap_on_a_strip_seeks(opened, signed):
    page = opened(signed)
    page.get_by_role("button", name="Play Aortic").first.tap()
    page.get_by_role("link", name="Mitral: finding").tap()
    until(lambda: page.evaluate("sources.map((each) => !each.over)") == [False, True])
    strip, controls = page.get_by_role("slider", name="Mitral"), page.locator("#controls").bounding_box()
    box = strip.bounding_box()
    assert 0 < box["y"] < controls["y"] - box["height"] and page.inner_text("#now-site") == "Mitral"

    page.locator("#play").tap()
    until(lambda: not sounding(page))
    paused_s = playhead_s(page)
    let_play(page, 0.5)
    assert playhead_s(page) == paused_s and np.abs(heard(page)[0]).max() < 1e-3

    strip.evaluate("(strip, x) => (strip.scrollLeft = x)", 2 * PIXELS_PER_S)
    strip.tap(position={"x": PIXELS_PER_S / 2, "y": 50})
    assert strip.get_attribute("aria-valuenow") == "2.5" and playhead_s(page) > 2.49


def test_half_speed_takes_twice_as_long_at_the_same_pitch(opened, tones):
    page = opened(tones)
    page.get_by_label("Half speed").check()
    page.locator("#play").tap()
    let_play(page, 0.5)
    before = clock_and_playhead_s(page)
    let_play(page, 1)
    played_s, moved_s = np.subtract(clock_and_playhead_s(page), before)
    assert moved_s / played_s == pytest.approx(0.5, abs=0.15) and page.evaluate("sources[0].buffer.duration") == 6
    sound = heard(page)
    assert all(level_db(*sound, pitch_hz) > level_db(*sound, pitch_hz / 2) + 15 for pitch_hz in (LOW_HZ, HIGH_HZ))


def test_a_loop_goes_round_without_a_click(opened, tones):
    page = opened(tones)
    page.get_by_label("Loop").check()
    page.locator("#play").tap()
    let_play(page, 0.4)
    steps, places_s = [], []
    while page.evaluate("ear.context.currentTime") < 2.8:
        steps.append(np.abs(np.diff(heard(page)[0])).max())
        places_s.append(playhead_s(page))
    assert sounding(page) and max(places_s) < 1.3 and min(np.diff(places_s)) < 0
    assert 0 < max(steps) < 1.2 * min(steps)


def test_bell_and_diaphragm_are_the_programs_own_filters_at_one_level(opened, tones):
    page, source = opened(tones), tones.sound(None).samples
    page.get_by_label("Loop").check()
    page.locator("#play").tap()
    for band in ("bell", "diaphragm", "wide"):
        page.get_by_role("radio", name=band).check()
        let_play(page, 0.5)
        sound, own = heard(page), (ToneFilter(Listening(band), 4000).process(source), 4000)
        tilt_db, own_tilt_db = (level_db(*each, HIGH_HZ) - level_db(*each, LOW_HZ) for each in (sound, own))
        assert tilt_db == pytest.approx(own_tilt_db, abs=3) and 0.4 < np.abs(sound[0]).max() < 0.9


def test_markup_in_every_field_stays_text_within_a_phones_width(opened, signed):
    def texts(kind, *but):
        return {
            each.name: f"{each.name}:{MARKUP}\0\ud800"
            for each in fields(kind)
            if each.type is str and each.name not in but
        }

    pair, spans = ((MARKUP, MARKUP),), (LetterSpan(1, 2, "note", MARKUP),)
    good = replace(signed.letter.recordings[1], **texts(LetterRecording, "error"), details=pair, spans=spans)
    recordings = good, replace(good, **texts(LetterRecording))
    issued = changed(signed, **texts(Letter), comments=pair, summary=pair, notes=pair, recordings=recordings)
    report = replace(signed.report, uid=MARKUP, reviewer=f"reviewer:{MARKUP}", replaces=(MARKUP,))
    page = opened(replace(issued, report=report, notice=f"notice:{MARKUP}"), institution=f"institution:{MARKUP}")
    page.locator("summary").tap()
    page.locator("#play").tap()
    until(lambda: playhead_s(page) > 0.1)
    shown = page.inner_text("body")
    for name in (
        *texts(Letter, "patient_id", "birth_date", "age", "sex"),
        *texts(LetterRecording, "file"),
        *("reviewer", "notice", "institution"),
    ):
        assert f"{name}:{MARKUP}" in shown
    assert f"{MARKUP}\ufffd\ufffd" in shown and "</script>" in page.title()
    assert page.evaluate("[window.ran, document.scripts.length, document.images.length]") == [None, 1, 0]
    assert page.locator("[onfocus], [autofocus]").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_policy_stops_any_other_script_and_any_request(opened, signed, tmp_path):
    page = opened(signed)
    page.evaluate(
        """(url) => {
            window.stopped = [];
            document.addEventListener("securitypolicyviolation", (event) => stopped.push(event.effectiveDirective));
            document.body.append(Object.assign(document.createElement("script"), { text: "window.ran = 1" }));
            new Image().src = url;
            fetch(url).catch(() => {});
        }""",
        (tmp_path / "beside.png").as_uri(),
    )
    until(lambda: set(page.evaluate("stopped")) == {"script-src-elem", "img-src", "connect-src"})
    assert page.evaluate("window.ran") is None
    page.close()
    page.complaints.clear()


def test_without_scripts_the_words_the_strips_and_the_browsers_players_remain(opened, signed):
    page = opened(signed, java_script_enabled=False)
    assert page.get_by_text("Pathological").is_visible() and page.get_by_role("img", name="Strip of").count() == 2
    assert page.locator("#controls:visible, button:visible").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    player = page.locator("audio").first
    player.press("Space")
    until(lambda: player.evaluate("(audio) => audio.currentTime") > 0.2)


def test_paper_gets_dark_ink_a_strip_and_no_controls(opened, signed):
    page = opened(signed, color_scheme="dark")
    ink = "getComputedStyle(document.body).color"
    assert page.evaluate(ink) == "rgb(228, 233, 239)" and page.locator(".printed:visible").count() == 0
    page.emulate_media(media="print")
    assert page.evaluate(ink) == "rgb(27, 37, 48)" and page.locator(".printed:visible").count() == 2
    assert page.locator("button:visible, audio:visible, .scroller:visible").count() == 0
