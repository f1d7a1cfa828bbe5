"""Make listening.png: ``xvfb-run -a -s "-screen 0 1600x1000x24" python docs/images/listening.py``"""

import os
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))


def take_picture(server, folder):
    from pcgviewer.dsp.resample import resample
    from pcgviewer.gui.app import create_application
    from pcgviewer.gui.main_window import MainWindow
    from pcgviewer.synth.heart import Heart, synthesise
    from pcgviewer.synth.murmur import MurmurSound
    from tests.sound_server import RATE_HZ, wait_for

    application, window = create_application(), MainWindow()
    window.resize(1366, 728)
    window.show()
    window.finish_launch()
    actions, listen = window.workspace.actions, window.workspace.features["listen"]
    session = listen.live.session
    listen.preferences.choose_folder(folder)

    def press(name, until):
        actions[f"listen.{name}"].trigger()
        wait_for(until, 60, pause=lambda seconds: (application.processEvents(), time.sleep(seconds)))

    heart, _ = synthesise(Heart(duration_s=60, murmurs=(MurmurSound(),)), seed=1)
    server.play(resample(0.6 * heart.samples, heart.rate_hz, RATE_HZ))
    press("live", actions["listen.record"].isEnabled)
    listen.live.page.exam.patient.setText("Synthetic")
    press("start_exam", lambda: True)
    press("record", lambda: session.stethoscope.captured_s > session.take_began_s + 1)
    press("record", lambda: not session.take)
    press("monitor", lambda: session.reading.verdict)
    press("record", lambda: session.stethoscope.captured_s > session.take_began_s + 4.2)
    window.grab().save(str(Path(__file__).with_suffix(".png")))
    window.close()


if __name__ == "__main__":
    from tests.sound_server import running

    shared = os.environ.get("PCG_SHARED") or ROOT.parent / "shared"
    with tempfile.TemporaryDirectory() as home, running(shared, home) as server:
        os.environ.update({f"XDG_{kind}_HOME": home for kind in ("CONFIG", "DATA", "CACHE", "STATE")})
        take_picture(server, Path(home))
