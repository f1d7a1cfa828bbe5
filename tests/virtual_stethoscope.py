#!/usr/bin/env python3
"""A private PulseAudio server, which gives PortAudio real devices on a machine with no sound card.

The default input hears the sink ``chest``, and the default output plays into the sink ``ears``. Run as a script, this
runs the command that follows it with such a server: ``tests/virtual_stethoscope.py pcgviewer``.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from ctypes.util import find_library
from pathlib import Path

RATE_HZ = 48_000
START_TIMEOUT_S = 60
_RAW = ("--raw", "--format=float32le", f"--rate={RATE_HZ}")
# A sink that may rewind takes back sound that its monitor has already delivered.
SERVER_SCRIPT = f"""
load-module module-null-sink sink_name=chest rate={RATE_HZ} norewinds=1
load-module module-null-sink sink_name=ears rate={RATE_HZ} norewinds=1
set-default-source chest.monitor
set-default-sink ears
load-module module-native-protocol-unix auth-anonymous=1 socket=SOCKET
"""
ALSA_CONFIG = """<confdir:alsa.conf>
pcm.!default.type pulse
ctl.!default.type pulse
"""
# The shell outlives its parent only long enough to stop the server.
UNTIL_INPUT_CLOSES = '"$@" </dev/null & read -r _; kill $! 2>/dev/null; wait'


def missing():
    """What this machine lacks for it, or an empty string."""
    if sys.platform != "linux":
        return "Linux"
    lacking = [name for name in ("pulseaudio", "pactl", "paplay", "parec") if not shutil.which(name)]
    if not find_library("portaudio"):
        lacking.append("PortAudio")
    if not any(any(Path("/usr").glob(f"{folder}/alsa-lib/*pcm_pulse.so")) for folder in ("lib*", "lib/*")):
        lacking.append("ALSA's PulseAudio plug-in")
    return ", ".join(lacking)


def start_playing(path, channels):
    """Into the chest. The file holds bare samples in so many ``channels``, or with 0 it has a header."""
    options = [*_RAW, f"--channels={channels}"] if channels else []
    return subprocess.Popen(["paplay", "-d", "chest", *options, path], stderr=subprocess.DEVNULL)


def start_tapping(sink, latency_ms, output=subprocess.PIPE):
    command = ["parec", "-d", f"{sink}.monitor", *_RAW, "--channels=1", f"--latency-msec={latency_ms}"]
    return subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL, bufsize=0)


def answers(environment):
    return not subprocess.run(["pactl", "info"], env=environment, capture_output=True).returncode


@contextmanager
def virtual_stethoscope():
    """Yields the environment variables that lead a program to it."""
    with tempfile.TemporaryDirectory(prefix="sound-") as name:
        folder = Path(name)
        (folder / "server.pa").write_text(SERVER_SCRIPT.replace("SOCKET", str(folder / "socket")))
        (folder / "alsa.conf").write_text(ALSA_CONFIG)
        variables = {"PULSE_SERVER": f"unix:{folder / 'socket'}", "ALSA_CONFIG_PATH": str(folder / "alsa.conf")}
        private = {"PATH": os.environ["PATH"], "HOME": name, "XDG_RUNTIME_DIR": name}
        server = ["pulseaudio", "-n", "--file", folder / "server.pa", "--daemonize=no", "--exit-idle-time=-1"]
        command = ["sh", "-c", UNTIL_INPUT_CLOSES, "sh", *server]
        with (
            (folder / "log").open("wb") as log,
            subprocess.Popen(command, env=private, stdin=subprocess.PIPE, stdout=log, stderr=log),
        ):
            deadline = time.monotonic() + START_TIMEOUT_S
            while not ((folder / "socket").exists() and answers(private | variables)):
                if time.monotonic() > deadline:
                    raise RuntimeError(f"PulseAudio did not start:\n{(folder / 'log').read_text()}")
                time.sleep(0.01)
            yield variables


if __name__ == "__main__":
    if len(sys.argv) < 2 or missing():
        sys.exit(f"The virtual stethoscope needs {missing()}." if missing() else __doc__)
    with virtual_stethoscope() as variables:
        sys.exit(subprocess.call(sys.argv[1:], env=os.environ | variables))
