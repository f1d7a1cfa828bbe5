import re
import runpy
import tomllib
from pathlib import Path

import pytest

from pcgviewer.cli.main import COMMANDS
from pcgviewer.methods.registry import CLASSIFIERS, SEGMENTERS, shipped_model
from pcgviewer.resources import resource_path

STANDALONE = Path(__file__).parents[2] / "packaging" / "standalone"
CREDITS = {
    "circor": "CirCor DigiScope",
    "cinc2016": "CinC Challenge 2016",
    "hls": "HLS-CMDS",
    "not_heart": "ESC-10",
    "rhythm": "VitalDB",
    "synthesiser": "synthesiser",
}


@pytest.fixture(scope="module")
def contents():
    return runpy.run_path(str(STANDALONE / "contents.py"))


def test_all_that_is_imported_by_name_is_bundled(contents):
    methods = [
        f"methods.{path.split(':')[0]}"
        for method in (*SEGMENTERS.values(), *CLASSIFIERS.values())
        for path in (method.implementation, method.trainer)
        if path
    ]
    named = [*methods, *(f"cli.{command}" for command in (*COMMANDS, "view")), "gui.features.train.feature"]
    assert {f"pcgviewer.{name}" for name in named} <= set(contents["own_modules"]())


def test_unused_plug_ins_and_the_systems_own_sound_library_stay_out(contents):
    kept = [
        "PySide6/Qt/plugins/platforms/libqxcb.so",
        "PySide6/Qt/plugins/imageformats/libqsvg.so",
        "libportaudio.so.2",
    ]
    kept += ["_sounddevice_data/portaudio-binaries/libportaudio64bit.dll", "PySide6/plugins/platforms/qwindows.dll"]
    dropped = [
        "_sounddevice_data/portaudio-binaries/libportaudio64bit-asio.dll",
        "PySide6/Qt/plugins/platformthemes/libqgtk3.so",
        "PySide6/Qt/translations/qt_de.qm",
        "libasound.so.2",
    ]
    assert [entry[0] for entry in contents["needed"]((name, "", "BINARY") for name in kept + dropped)] == kept


def test_under_wine_only_a_trial_is_built_and_not_where_releases_are(tmp_path, monkeypatch):
    def run(*command):
        places.append(command[command.index("--distpath") + 1])

    build, places = runpy.run_path(str(STANDALONE / "build.py"))["main"], []
    build.__globals__.update(is_under_wine=lambda: True, run=run, size_bytes=lambda _: 0)
    monkeypatch.setattr("sys.argv", words := ["build.py", "--work", str(tmp_path)])
    with pytest.raises(SystemExit, match="under Wine"):
        build()
    words.append("--trial")
    build()
    assert places == [tmp_path / "not-for-release"]


def test_the_build_stops_at_a_gpl_encoder(contents):
    with pytest.raises(SystemExit, match="libx264"):
        contents["check"]([("av.libs/libx264-1234.so.165", "", "BINARY")])


def test_the_build_stops_at_a_package_that_the_notices_do_not_name(monkeypatch):
    monkeypatch.syspath_prepend(STANDALONE)
    with pytest.raises(SystemExit, match=r"contents\.py: six, learn\.$"):
        runpy.run_path(str(STANDALONE / "notices.py"))["check_named"](["numpy", "six", "PySide6-Essentials", "learn"])


def test_the_notices_name_every_dependency_that_is_bundled(monkeypatch, contents):
    monkeypatch.syspath_prepend(STANDALONE)
    project = tomllib.loads((STANDALONE.parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    names = {re.match(r"[\w-]+", each)[0] for each in project["dependencies"]}
    runpy.run_path(str(STANDALONE / "notices.py"))["check_named"](names - set(contents["EXCLUDED_MODULES"]))


@pytest.mark.parametrize(
    ("file", "holder"),
    [
        *(("Qt-third-party", name) for name in ("HarfBuzz", "PCRE2", "libpng", "Unicode, Inc.")),
        *(("icon-fonts", name) for name in ("Fonticons", "Pictogrammers", "Phosphor", "Microsoft", "Redux", "Remix")),
        *((name, "Xiph") for name in ("FLAC", "Ogg", "Vorbis", "Opus")),
        ("PortAudio", "Ross Bencina"),
    ],
)
def test_the_licences_that_no_wheel_carries_are_bundled(monkeypatch, file, holder):
    monkeypatch.syspath_prepend(STANDALONE)
    bundled = runpy.run_path(str(STANDALONE / "notices.py"))["own_licence_files"]()
    source = next(source for place, source, _ in bundled if place == f"licences/{file}.txt")
    assert holder in Path(source).read_text(encoding="utf-8")


@pytest.mark.parametrize("method", [name for name, method in (SEGMENTERS | CLASSIFIERS).items() if method.fitted])
def test_the_notices_credit_the_data_of_a_shipped_model(method):
    fitted_on = resource_path("NOTICES.md").read_text(encoding="utf-8").partition("only to measure accuracy")[0]
    assert all(CREDITS[data["name"].partition(",")[0]] in fitted_on for data in shipped_model(method).card["data"])
