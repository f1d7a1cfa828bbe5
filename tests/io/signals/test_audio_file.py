import errno
import io
import os
import struct
import subprocess
import tracemalloc

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from pcgviewer.errors import Cancelled, PcgError
from pcgviewer.io.signals import audio_stream, held_sound
from pcgviewer.io.signals.audio_file import find_recordings, probe_duration_s, read_recording
from pcgviewer.synth.heart import Heart, synthesise

RATE_HZ = 8000
HEART = synthesise(Heart(duration_s=5, rate_hz=RATE_HZ))[0].samples
NOISE = np.random.default_rng(0).normal(0, 0.2, len(HEART)).astype(np.float32)


def written(path, samples=HEART, rate_hz=RATE_HZ, **options):
    soundfile.write(path, samples, rate_hz, **options)
    return path


def assert_is_the_heart(recording, least=0.99):
    assert recording.duration_s == pytest.approx(5, abs=0.15)
    assert np.corrcoef(recording.samples[:39000], HEART[:39000])[0, 1] > least


def converted(tmp_path, name, *options):
    source = written(tmp_path / "source.wav")
    subprocess.run(["ffmpeg", "-v", "error", "-i", source, *options, tmp_path / name], check=True)
    return tmp_path / name


@pytest.mark.parametrize(
    ("container", "subtype"),
    [
        *(("WAV", kind) for kind in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW")),
        *(("WAV", kind) for kind in ("IMA_ADPCM", "MS_ADPCM")),
        *((container, "PCM_24") for container in ("WAVEX", "RF64", "W64", "AIFF", "FLAC", "CAF")),
        ("OGG", "VORBIS"),
        ("OGG", "OPUS"),
        ("MP3", "MPEG_LAYER_III"),
    ],
)
def test_reads_every_kind_whatever_its_name(tmp_path, container, subtype):
    assert_is_the_heart(read_recording(written(tmp_path / "heart.raw", format=container, subtype=subtype)), 0.98)


@pytest.mark.parametrize("has_pyav", [True, False])
def test_reads_m4a_with_pyav_or_with_ffmpeg(tmp_path, monkeypatch, has_pyav):
    path = converted(tmp_path, "memo.m4a", "-ar", "44100")
    if not has_pyav:
        monkeypatch.setattr(audio_stream, "find_spec", lambda name: None)
    recording = read_recording(path)
    assert_is_the_heart(recording)
    assert (recording.rate_hz, recording.source_rate_hz) == (8000, 44100)


def test_reads_all_of_an_mp3_that_does_not_state_its_length(tmp_path):
    path = converted(tmp_path, "heart.mp3", "-ar", "44100", "-q:a", "4", "-write_xing", "0")
    assert read_recording(path).duration_s == pytest.approx(5, abs=0.1)


def test_a_tag_that_is_not_utf8_does_not_block_the_sound(tmp_path):
    path = converted(tmp_path, "heart.mp3", "-id3v2_version", "0")
    path.write_bytes(path.read_bytes() + b"TAG" + "Coração".encode("latin-1").ljust(125, b"\0"))
    assert_is_the_heart(read_recording(path), 0.9)


def test_reads_a_flac_that_was_streamed_with_no_length(tmp_path):
    command = ["ffmpeg", "-v", "error", "-i", written(tmp_path / "heart.wav"), "-f", "flac", "-"]
    (tmp_path / "heart.flac").write_bytes(subprocess.run(command, capture_output=True, check=True).stdout)
    assert_is_the_heart(read_recording(tmp_path / "heart.flac"))


@pytest.mark.parametrize("claimed", [0, 36, 16000, 10**9, 0xFFFFFFFF])
def test_a_wrong_length_in_the_header_loses_nothing(tmp_path, claimed):
    content = bytearray(written(tmp_path / "heart.wav").read_bytes())
    content[4:8] = content[40:44] = struct.pack("<I", claimed)
    (tmp_path / "heart.wav").write_bytes(content)
    recording = read_recording(tmp_path / "heart.wav")
    assert len(recording.samples) == len(HEART)
    assert "header" in recording.warnings[0]


@pytest.mark.parametrize("tail", [b"LIST\x0c\0\0\0INFOIART\0\0\0\0", b"TAG" + bytes(125)])
def test_tags_after_the_sound_are_not_read_as_sound(tmp_path, tail):
    path = written(tmp_path / "heart.wav")
    path.write_bytes(path.read_bytes() + tail)
    recording = read_recording(path)
    assert (len(recording.samples), recording.warnings) == (len(HEART), ())


def test_half_a_flac_opens_with_a_warning(tmp_path):
    path = written(tmp_path / "heart.flac", np.tile(HEART, 6))
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    recording = read_recording(path)
    assert 10 < recording.duration_s < 16
    assert "damaged" in recording.warnings[0]


def electrocardiogram():
    time_s = np.arange(len(HEART)) / RATE_HZ % (60 / 72)
    return 0.9 * np.exp(-(((time_s - 0.2) / 0.015) ** 2)) + 0.25 * np.exp(-(((time_s - 0.5) / 0.06) ** 2))


@pytest.mark.parametrize(
    "other",
    [
        NOISE,
        0 * NOISE,
        0.01 * HEART,
        0.8 * np.sin(np.arange(len(HEART)) * 2 * np.pi * 50 / RATE_HZ),
        electrocardiogram(),
    ],
    ids=["loud noise", "silence", "crosstalk", "hum", "ECG"],
)
@pytest.mark.parametrize("channel", [0, 2])
def test_picks_the_channel_that_holds_the_heart(tmp_path, other, channel):
    channels = [other, other, other]
    channels[channel] = 0.1 * HEART
    path = written(tmp_path / "three.wav", np.column_stack(channels), subtype="FLOAT")
    recording = read_recording(path)
    assert (recording.channel, recording.channel_count) == (channel, 3)
    assert_is_the_heart(recording)
    assert np.allclose(read_recording(path, 1).samples, other, atol=1e-6)


def test_a_long_file_keeps_one_channel_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(held_sound, "_ALL_CHANNELS_MAX_SAMPLES", 50_000)
    recording = read_recording(written(tmp_path / "two.wav", np.column_stack([NOISE, HEART]), subtype="FLOAT"))
    assert np.array_equal(recording.samples, HEART)


def test_samples_that_are_not_numbers_are_bridged_and_named(tmp_path):
    samples = HEART.copy()
    samples[[10, 20]] = np.nan, np.inf
    recording = read_recording(written(tmp_path / "heart.wav", samples, subtype="FLOAT"))
    assert_is_the_heart(recording)
    assert recording.missing_s == ((10 / RATE_HZ, 21 / RATE_HZ),)
    assert recording.samples[10] == pytest.approx((HEART[9] + HEART[11]) / 2)
    assert recording.warnings[0].startswith("2 of the samples")


@pytest.mark.parametrize(("rate_hz", "held_hz"), [(250, 2000), (333, 2000), (1000, 1000), (1999, 1999)])
def test_a_slow_file_keeps_its_length_and_its_own_rate_and_is_warned_of(tmp_path, rate_hz, held_hz):
    tone = np.sin(2 * np.pi * 40 * np.arange(4 * rate_hz) / rate_hz) / 2
    recording = read_recording(written(tmp_path / "slow.wav", tone, rate_hz))
    assert (recording.rate_hz, recording.source_rate_hz, recording.duration_s) == (held_hz, rate_hz, 4)
    assert recording.samples[1000:3000] == pytest.approx(
        np.sin(2 * np.pi * 40 * np.r_[1000:3000] / held_hz) / 2, abs=0.01
    )
    assert f"only {rate_hz} Hz" in recording.warnings[0]


def test_reading_takes_little_more_memory_than_the_samples(tmp_path):
    path = written(tmp_path / "long.wav", np.tile(HEART, 300))
    tracemalloc.start()
    recording = read_recording(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.allclose(recording.samples.reshape(300, -1), HEART, atol=1e-4)
    assert peak < 1.2 * recording.samples.nbytes


@pytest.mark.parametrize("name", ["a.mp4", "a.MOV", "a.mkv", "a.avi", "a.mpg", "a.au"])
def test_a_folder_search_finds_what_opens_when_named(tmp_path, name):
    path = converted(tmp_path, name, "-ar", "32000")
    assert find_recordings([tmp_path]) == [path, tmp_path / "source.wav"]
    assert read_recording(path).duration_s == pytest.approx(5, abs=0.15)


def test_measures_clipping_below_full_scale_too(tmp_path):
    recording = read_recording(written(tmp_path / "heart.wav", HEART.clip(-0.1, 0.1)))
    assert recording.clipped_share == pytest.approx(np.mean(np.abs(HEART) >= 0.099), abs=0.002)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\n <!DOCTYPE html><html>", "web page"),
        (b"#EXTM3U\nother.wav\n", "holds text"),
        (b"\0\0\0\x1cftypM4A " + bytes(40), "damaged or incomplete"),
    ],
)
def test_says_what_is_wrong(tmp_path, content, cause):
    (tmp_path / "heart.wav").write_bytes(content)
    with pytest.raises(PcgError, match=cause):
        read_recording(tmp_path / "heart.wav")


def test_refuses_what_is_missing_slow_or_not_a_file(tmp_path):
    getattr(os, "mkfifo", os.mkdir)(tmp_path / "pipe.wav")  # Windows keeps no pipes among files
    written(tmp_path / "slow.wav", rate_hz=249)
    missing = "Cannot read.*(?:cannot find|not found)" if os.name == "nt" else "Cannot read.*No such file"
    for name, cause in {"none.wav": missing, "pipe.wav": "not a file", "slow.wav": "249 Hz"}.items():
        with pytest.raises(PcgError, match=cause):
            read_recording(tmp_path / name)


@pytest.mark.parametrize(("size", "cause"), [(2 * RATE_HZ * 7201, "2 hours"), (2**31 + 1, "2 GiB")])
def test_refuses_a_huge_file_before_reading_any_of_it(tmp_path, size, cause):
    path = written(tmp_path / "huge.wav", np.zeros(0))
    os.truncate(path, size)
    with pytest.raises(PcgError, match=cause):
        read_recording(path, progress=lambda share: pytest.fail("it was being read"))
    with pytest.raises(PcgError, match=cause):
        probe_duration_s(path)


def test_a_drive_that_fails_half_way_is_an_error_and_not_a_shorter_recording(tmp_path, monkeypatch):
    def failing(file, buffer):
        if file.tell() > 60_000:
            raise OSError(errno.EIO, "Input/output error")
        return io.FileIO.readinto(file, buffer)

    monkeypatch.setattr("pcgviewer.io.signals.wav_repair._Patched.readinto", failing)
    with pytest.raises(PcgError, match="Input/output error"):
        read_recording(written(tmp_path / "heart.wav", np.tile(HEART, 3)))


def test_reading_can_be_cancelled(tmp_path):
    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        read_recording(written(tmp_path / "heart.wav"), progress=cancel)


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.aiff", "a.mp3", "a.ogg", "a.m4a", "a.w64", "a.caf", "a.webm"])
def test_damage_gives_a_recording_or_a_clear_error(tmp_path, name):
    path = converted(tmp_path, name, "-t", "1.5")
    intact = path.read_bytes()

    @settings(max_examples=60)
    @given(
        st.lists(st.tuples(st.integers(-400, 120), st.integers(0, 255)), max_size=6), st.integers(0, 2 * len(intact))
    )
    def check(changes, kept):
        content = bytearray(intact)
        for at, byte in changes:
            content[at] = byte
        path.write_bytes(content[:kept])
        tracemalloc.start()
        try:
            recording = read_recording(path)
            assert len(recording.samples) and np.isfinite(recording.samples).all()
        except PcgError as error:
            assert name in str(error)
        finally:
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        assert peak < 100e6

    check()


def test_finds_recordings_and_passes_over_strays(tmp_path):
    for name in ("b.WAV", "b.hea", "._b.wav", "b.tsv", "c.hea", "more/a.flac", ".trash/d.wav", "__MACOSX/e.wav", "wav"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    found = find_recordings([tmp_path, tmp_path / "b.WAV"])
    assert [path.relative_to(tmp_path).as_posix() for path in found] == ["b.WAV", "c.hea", "more/a.flac"]


def test_a_patient_file_stands_for_its_recordings(data):
    found = find_recordings([data / "formats/as_published/33151.txt"])
    assert sorted(path.stem for path in found) == ["33151_AV", "33151_MV", "33151_PV", "33151_TV"]
