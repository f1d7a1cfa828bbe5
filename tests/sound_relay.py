"""The virtual stethoscope for tests under Wine: ``python3 -m tests.sound_relay COMMAND``.

Wine plays and records through PulseAudio, but its programs can neither read from a Linux program nor wait for one. So
this runs COMMAND with the sound server, and plays into the chest or listens at a sink when a test asks on a local port.
"""

import os
import select
import socket
import socketserver
import struct
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress

from tests import virtual_stethoscope as local

PORT_VARIABLE = "PCG_SOUND_RELAY_PORT"
_HOST = "127.0.0.1"
_SINKS = ("chest", "ears")
_PLAY, _TAP = range(2)
# What to do, then the channels and the bytes that follow, or else the sink and the latency.
_REQUEST = struct.Struct("<3I")


def is_offered():
    return sys.platform == "win32" and PORT_VARIABLE in os.environ


def start_playing(path, channels):
    content = path.read_bytes()
    return _Remote(_REQUEST.pack(_PLAY, channels, len(content)) + content)


def start_tapping(sink, latency_ms):
    return _Remote(_REQUEST.pack(_TAP, _SINKS.index(sink), latency_ms))


class _Remote:
    """What the tests use of a ``Popen``. The relay hangs up when the program ends, and ends it when we hang up."""

    def __init__(self, request):
        self._line = socket.create_connection((_HOST, int(os.environ[PORT_VARIABLE])))
        self._line.sendall(request)
        self.stdout = self._line.makefile("rb", buffering=0)

    def poll(self):
        return 0 if select.select([self._line], [], [], 0)[0] else None

    def wait(self):
        while self.poll() is None:  # not recv(): of two threads that read one socket, Wine may never wake the second
            time.sleep(0.005)

    def kill(self):
        with suppress(OSError):
            self._line.shutdown(socket.SHUT_WR)


class _Relay(socketserver.StreamRequestHandler):
    disable_nagle_algorithm = True

    def handle(self):
        job, first, second = _REQUEST.unpack(self.rfile.read(_REQUEST.size))
        with tempfile.NamedTemporaryFile() as sound:
            if job == _PLAY:
                sound.write(self.rfile.read(second))
                sound.flush()
                program = local.start_playing(sound.name, first)
            else:
                program = local.start_tapping(_SINKS[first], second, self.request)
            while program.poll() is None and not select.select([self.request], [], [], 0.01)[0]:
                pass
            program.kill()
            program.wait()


def main(command):
    with local.virtual_stethoscope() as variables, socketserver.ThreadingTCPServer((_HOST, 0), _Relay) as relay:
        os.environ.update(variables | {PORT_VARIABLE: str(relay.server_address[1])})
        relay.daemon_threads = True
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        return subprocess.call(command)


if __name__ == "__main__":
    if len(sys.argv) < 2 or local.missing():
        sys.exit(f"The virtual stethoscope needs {local.missing()}." if local.missing() else __doc__)
    sys.exit(main(sys.argv[1:]))
