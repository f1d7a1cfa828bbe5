"""The page says what the letter says, holds its sounds, and keeps to its limits."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from pcgviewer import wording
from pcgviewer.errors import PcgError
from pcgviewer.export.page import write_page, writing
from pcgviewer.export.page.clips import clips_of
from pcgviewer.export.page.strip import PIXELS_PER_S
from pcgviewer.model.recording import Recording
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.visits.clinic import link_visits
from pcgviewer.visits.letter import LetterSpan
from tests.export.page.letters import changed, page_of, rig_in, signed_rig, sounds_of, with_sound, words_of, write_heart
from tests.visit_rig import Rig


def test_the_page_has_all_of_the_letter_and_folds_the_machines_note_away(signed, tmp_path):
    names = ("name", "facts", "date", "referrer", "history", "diagnosis", "remarks", "comparison")
    texts = {name: f"<{name}>" for name in (*names, "recommendation_words")}
    summary, comments = (("Sound quality", "Clipped."),), (("Mitral", "Restless"),)
    issued = changed(signed, **texts, summary=summary, comments=comments, synthetic=True, category="innocent murmur")
    page = page_of([issued], tmp_path, "Heart Centre")
    shown, folded = map(words_of, page.split("<details>"))
    for words in (
        *texts.values(),
        *("Heart Centre", "Conclusion Innocent murmur", "Sound quality Clipped.", "Mitral: Restless", "Synthetic"),
        *(signed.letter.findings, wording.NOT_EXCLUDED, "Signed by Reviewer A", f"Letter {signed.report.uid}"),
        *("Aortic: nothing found", "Mitral: finding, loudest"),
    ):
        assert words in shown
    automatic = dict(signed.letter.notes)["Automatic"]
    assert automatic in folded and automatic not in shown
    assert "draft" not in shown.lower() and page.count("medical device") == 1


def test_a_draft_and_an_amendment_say_what_they_are(tmp_path):
    rig = signed_rig(tmp_path)
    first = rig.visits()[0].report.uid
    rig.amend(rig.paths[0])
    words = words_of(page_of(rig.visits(), tmp_path))
    assert "DRAFT amendment" in words and "Pathological (draft)" in words and "Draft: not signed" in words
    assert "Signed by" not in words
    rig.sign(rig.paths[0])
    now, before = map(words_of, page_of(rig.visits(earlier=True), tmp_path).split("</article>")[:2])
    assert f"Amended letter. It replaces letter {first}" in now and "Replaced by" in before


def test_unreadable_and_vanished_recordings_are_named_and_have_no_sound(tmp_path):
    rig = rig_in(tmp_path)
    (broken := tmp_path / "7_PV.wav").write_bytes(b"not a sound")
    rig.paths.append(broken)
    rig.reopen()
    rig.sign(rig.paths[0], category="pathological")
    write_heart(rig.paths[1], seed=9)
    exported = write_page(rig.visits(), out := tmp_path / "page.html")
    page = out.read_text(encoding="utf-8")
    assert len(sounds_of(page)) == 1 and wording.SOUND_IS_GONE in page
    assert re.search(r"Left out \S*7_PV.wav", words_of(page))
    assert [("7_PV" in each, "7_MV" in each) for each in exported.faults] == [(True, False), (False, True)]


def test_only_one_patients_visits_share_a_page_with_names(tmp_path):
    rig = Rig([write_heart(tmp_path / day / "7_AV.wav", seed) for seed, day in enumerate(("2024-06-01", "2024-12-01"))])
    (out := tmp_path / "page.html").write_text("as it was")
    with pytest.raises(PcgError, match="one patient"):
        write_page(rig.visits(), out)
    assert out.read_text() == "as it was"
    rig.apply(partial(link_visits, keys=[rig.visit(path).key for path in rig.paths]))
    page = page_of(rig.visits(), tmp_path)
    ids = re.findall(r' id="([^"]*)"', page)
    assert page.count("<article") == len(sounds_of(page)) == 2 and len(set(ids)) == len(ids)


def test_too_much_sound_and_none_are_refused(signed, tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "MAX_SOUND_MINUTES", 1)
    assert write_page([signed] * 6, tmp_path / "six.html").count == 12
    with pytest.raises(PcgError, match="at most 1 minutes"):
        write_page([signed] * 7, tmp_path / "seven.html")
    with pytest.raises(PcgError, match="no recording"):
        write_page([], tmp_path / "none.html")
    assert [each.name for each in tmp_path.iterdir()] == ["six.html"]


def test_eight_long_noisy_sites_stay_under_10_mb_and_keep_the_one_mark(signed, tmp_path):
    recording, truth = synthesise(Heart(duration_s=200, heart_rate_bpm=190, noise_db=-3))
    click = LetterSpan(151.0, 151.05, "click", "click")
    issued = with_sound(signed, recording, 8, segmentation=truth, spans=(click,))
    page = page_of([issued], tmp_path)
    assert len(page.encode()) * 4 / 3 < 10e6, "even as an attachment"
    assert [len(samples) / rate_hz for samples, rate_hz in sounds_of(page)] == [30] * 8
    clip = clips_of(issued)[0]
    assert clip.start_s + 2 < click.start_s < clip.start_s + 28
    assert clip.strip.marks[0].box.x == pytest.approx((click.start_s - clip.start_s) * PIXELS_PER_S)
    assert page.count(f"Excerpt: {wording.clock(clip.start_s, 0, minutes=True)} to ") == 8 and "of 3:20" in page


def test_an_excerpts_sound_trace_and_axis_agree(signed):
    samples, times_s = np.zeros(100 * 2000), np.arange(80) / 2000
    samples[140_000:140_080] = 0.2 * np.hanning(80) * np.sin(2 * np.pi * 150 * times_s)
    spans = (LetterSpan(70.0, 70.04, "click", "click"),)
    (clip,) = clips_of(with_sound(signed, Recording(samples, 2000), segmentation=None, spans=spans))
    ((sound, rate_hz),) = sounds_of(f"wav;base64,{clip.sound.wav_base64}")
    heights = np.cumsum([int(each) for each in re.findall(r"1([ -]\d+) ?", clip.strip.traces["M"])])
    (second,) = (x for x, name in clip.strip.times.items() if name == "1:10")
    assert clip.start_s > 0 and clip.start_s + np.abs(sound).argmax() / rate_hz == pytest.approx(70.02, abs=0.02)
    assert np.average(np.arange(len(heights)), weights=heights**2) / 2 == pytest.approx(second + 3, abs=2)


@pytest.mark.parametrize(("level", "rate_hz"), [(0.002, 500), (1.0, 1000), (0.1, 96_000)])
def test_any_source_is_embedded_at_8_khz_and_one_level_whatever_knocks(tmp_path, level, rate_hz):
    (issued,) = Rig([write_heart(tmp_path / "7_MV.wav", rate_hz=rate_hz)]).visits()
    recording = issued.sound(issued.letter.recordings[0])
    samples = np.tile(recording.samples, 3) * level + 0.3
    samples[round(recording.rate_hz)] += 100 * level
    ((sound, embedded_hz),) = sounds_of(page_of([with_sound(issued, replace(recording, samples=samples))], tmp_path))
    assert embedded_hz == 8000 and len(sound) == 15 * 8000 and sound[0] == sound[-1] == 0
    assert 0.45 < np.abs(sound[5 * 8000 :]).max() <= np.abs(sound).max() < 0.9


@pytest.mark.parametrize("count", [8, 20_000])
def test_silence_however_short_stays_silent(signed, tmp_path, count):
    issued = with_sound(signed, Recording(np.zeros(count), 2000), segmentation=None, spans=())
    ((sound, _),) = sounds_of(page_of([issued], tmp_path))
    assert len(sound) == 4 * count and not sound.any()


def test_beats_before_a_long_silence_are_not_squashed(signed, tmp_path):
    recording = signed.sound(signed.letter.recordings[-1])
    samples = np.pad(recording.samples, (0, 5 * len(recording.samples)))
    ((sound, _),) = sounds_of(page_of([with_sound(signed, replace(recording, samples=samples))], tmp_path))
    assert 0.5 < np.abs(sound).max() < 0.8


def test_a_loop_holds_whole_beats(signed):
    clip, cycles = clips_of(signed)[0], signed.letter.recordings[0].segmentation.cycles
    assert clip.loop_s[1] - clip.loop_s[0] == pytest.approx(cycles[-1].start_s - cycles[0].start_s)
