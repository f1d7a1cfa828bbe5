import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from pcgviewer.cli.main import COMMANDS
from pcgviewer.methods import CLASSIFIERS, SEGMENTERS, shipped_model
from pcgviewer.resources import resource_path

STANDALONE = Path(__file__).parents[2] / "packaging" / "standalone"
CREDITS = {"circor": "CirCor DigiScope", "cinc2016": "CinC Challenge 2016", "hls": "HLS-CMDS"}


@pytest.fixture(scope="module")
def contents():
    return runpy.run_path(str(STANDALONE / "contents.py"))


def test_all_that_is_imported_by_name_is_bundled(contents):
    methods = [method.implementation.split(":")[0] for method in (*SEGMENTERS.values(), *CLASSIFIERS.values())]
    named = [*methods, *(f"cli.{command}" for command in (*COMMANDS, "view")), "gui.train.feature", "training.voting"]
    assert {f"pcgviewer.{name}" for name in named} <= set(contents["own_modules"]())


def test_unused_plug_ins_and_the_systems_own_sound_library_stay_out(contents):
    kept = [
        "PySide6/Qt/plugins/platforms/libqxcb.so",
        "PySide6/Qt/plugins/imageformats/libqsvg.so",
        "libportaudio.so.2",
    ]
    dropped = ["PySide6/Qt/plugins/platformthemes/libqgtk3.so", "PySide6/Qt/translations/qt_de.qm", "libasound.so.2"]
    assert [entry[0] for entry in contents["needed"]((name, "", "BINARY") for name in kept + dropped)] == kept


def test_the_build_stops_at_a_gpl_encoder(contents):
    with pytest.raises(SystemExit, match="libx264"):
        contents["check"]([("av.libs/libx264-1234.so.165", "", "BINARY")])


def test_joblib_runs_on_workers_that_a_frozen_program_can_start():
    script = (
        "import frozen_workers, joblib, os; frozen_workers.install()\n"
        "with joblib.parallel_config('loky', inner_max_num_threads=1):\n"
        "    parallel = joblib.Parallel(2, return_as='generator')\n"
        "    print(os.getpid() in list(parallel(joblib.delayed(os.getpid)() for _ in range(4))), parallel._backend)"
    )
    printed = subprocess.check_output([sys.executable, "-B", "-c", script], cwd=STANDALONE, text=True)
    assert printed.startswith("False <frozen_workers.SpawnBackend")


@pytest.mark.parametrize("method", ["springer", "voting"])
def test_the_notices_credit_the_data_of_a_shipped_model(method):
    fitted_on = resource_path("NOTICES.md").read_text(encoding="utf-8").partition("only to measure accuracy")[0]
    assert all(CREDITS[data["name"]] in fitted_on for data in shipped_model(method).card["data"])
