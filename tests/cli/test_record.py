"""``pcgviewer devices`` and ``pcgviewer record``, run as a user runs them."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import soundfile

from pcgviewer.audio.recovery import interrupted_recordings
from pcgviewer.audio.whereabouts import rescue_folder
from pcgviewer.cli.main import main
from pcgviewer.io.signals.audio_file import read_recording
from tests.sound_server import amplitude_at, serve, tone, wait_for

server = pytest.fixture(serve)
realtime = pytest.mark.realtime
# The default device, and part and all of an input's name.
DEVICES = {
    "linux": ("default, ALSA", "PULS", "pulse, ALSA"),
    "win32": ("PulseAudio, Windows WASAPI", "PULS", "PulseAudio, Windows WASAPI"),
}
process_groups = pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal to a group of processes")


def launch(*words, **options):
    command = [sys.executable, "-m", "pcgviewer", *map(str, words)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, cwd=Path(__file__).parents[2], start_new_session=True, **pipes, **options)


def finish(process):
    out, error = process.communicate(timeout=60)
    assert "Traceback" not in error
    return process.returncode, out, error


def record_for_a_while(server, path):
    """Returns the process, and the least that it has heard."""
    server.play(tone(100, 30))
    process = launch("record", path, "--seconds", 60)
    wait_for(path.exists)
    began = time.monotonic()
    time.sleep(1.5)
    return process, time.monotonic() - began


@realtime
def test_lists_the_devices_and_records_from_one_by_name(server, tmp_path):
    status, listing, _ = finish(launch("devices"))
    default, part, whole = DEVICES[sys.platform]
    assert status == 0 and listing.count(f"* {default}") == 2

    server.play(tone(100, 30))
    status, out, error = finish(launch("record", tmp_path / "Pacient č. 7.wav", "--seconds", 1, "--device", part))
    samples, rate_hz = soundfile.read(tmp_path / "Pacient č. 7.wav")
    assert (status, error) == (0, "") and whole in out
    assert len(samples) == rate_hz
    assert amplitude_at(samples, 100, rate_hz) == pytest.approx(0.1, rel=0.02)
    assert not interrupted_recordings()


@realtime
@pytest.mark.parametrize(
    ("name", "options", "advice"),
    [
        ("a.wav", ("--device", "Littmann"), "'Littmann' was not found"),
        ("a.wav", ("--channel", 99), "has no channel 99"),
        ("no such folder/a.wav", (), "Cannot write"),
    ],
)
def test_a_wrong_device_channel_or_folder_leaves_no_file(server, tmp_path, name, options, advice):
    status, _, error = finish(launch("record", tmp_path / name, "--seconds", 1, *options))
    assert status == 1 and advice in error
    assert not any(tmp_path.iterdir())


@realtime
def test_pure_zeros_point_to_the_microphone_permission(server, tmp_path):
    status, _, error = finish(launch("record", tmp_path / "a.wav", "--seconds", 0.3))
    assert status == 1 and "Allow pcgviewer to use the microphone" in error


@realtime
def test_with_no_device_both_commands_say_what_to_do(server, tmp_path):
    server.pull_the_cable()
    assert "Plug in the stethoscope" in finish(launch("devices"))[1]
    status, _, error = finish(launch("record", tmp_path / "a.wav", "--seconds", 1))
    assert status == 1 and "Plug in the stethoscope" in error


@realtime
@pytest.mark.parametrize("whom", ["the program", pytest.param("all its processes", marks=process_groups)])
def test_after_kill_9_all_but_the_last_second_opens_and_is_offered(server, tmp_path, whom):
    process, heard_s = record_for_a_while(server, tmp_path / "a.wav")
    process.kill() if whom == "the program" else os.killpg(process.pid, signal.SIGKILL)
    finish(process)

    assert [each.path for each in wait_for(interrupted_recordings)] == [tmp_path / "a.wav"]
    assert read_recording(tmp_path / "a.wav").duration_s > heard_s - 1


@realtime
@process_groups
def test_ctrl_c_keeps_all_that_was_heard(server, tmp_path):
    process, heard_s = record_for_a_while(server, tmp_path / "a.wav")
    os.killpg(process.pid, signal.SIGINT)
    status, out, _ = finish(process)
    assert status == 130 and "Saved" in out
    assert soundfile.info(tmp_path / "a.wav").duration > heard_s - 0.2


@realtime
@pytest.mark.skipif(os.name == "nt", reason="Windows does not let an open file be moved or deleted")
def test_a_take_survives_its_folder_and_says_where_it_is(server, tmp_path):
    (tmp_path / "clinic").mkdir()
    process = launch("record", tmp_path / "clinic" / "a.wav", "--seconds", 2)
    server.play(tone(100, 30))
    wait_for((tmp_path / "clinic" / "a.wav").exists)
    shutil.rmtree(tmp_path / "clinic")
    status, out, error = finish(process)
    assert status == 0 and f"Saved 2.0 s to {rescue_folder() / 'a.wav'}" in out and "was deleted" in error
    assert soundfile.info(rescue_folder() / "a.wav").duration == 2


@realtime
def test_a_disk_that_fills_keeps_what_fitted(server, tmp_path):
    resource = pytest.importorskip("resource", reason="Windows has no limit on file size to set")

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_001, 100_001))

    server.play(tone(100, 30))
    # The sound server's client would otherwise make a file of shared memory, which the limit refuses.
    (tmp_path / "client.conf").write_text("enable-shm = no\nenable-memfd = no\n")
    environment = os.environ | {"PULSE_CLIENTCONFIG": str(tmp_path / "client.conf")}
    process = launch("record", tmp_path / "a.wav", "--seconds", 60, preexec_fn=limit_file_size, env=environment)
    status, _, error = finish(process)

    assert status == 1 and "Free some space" in error
    assert soundfile.info(tmp_path / "a.wav").frames == (100_001 - 44) // 3
    assert not read_recording(tmp_path / "a.wav").warnings
    assert [each.path.name for each in interrupted_recordings()] == ["a.wav"]


def test_without_portaudio_both_commands_name_the_package(tmp_path):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    for words in (["devices"], ["record", tmp_path / "a.wav", "--seconds", 1]):
        status, _, error = finish(launch(*words, env=os.environ | {"PYTHONPATH": str(tmp_path)}))
        assert status == 1 and ("libportaudio2" if sys.platform == "linux" else "Reinstall") in error


def test_an_existing_file_is_never_overwritten(tmp_path, capsys):
    (tmp_path / "a.wav").write_text("blocks_quit")
    assert main(["record", str(tmp_path / "a.wav"), "--seconds", "1"]) == 1
    assert "never overwritten" in capsys.readouterr().err
    assert (tmp_path / "a.wav").read_text() == "blocks_quit"


@pytest.mark.parametrize(
    "words",
    [
        "a.wav --seconds 0",
        "a.wav --seconds nan",
        "a.wav --seconds 1e9",
        "a.mp3 --seconds 1",
        "a.wav --seconds 1 --channel 0",
    ],
)
def test_wrong_usage(words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["record", *words.split()]) == 2
