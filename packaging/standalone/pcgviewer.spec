# The standalone program for Linux, Windows and macOS. Run it through build.py, which draws the icon first.
import sys
from pathlib import Path

sys.path.insert(0, SPECPATH)
import contents
import notices

sys.path.insert(0, str(contents.ROOT))
from pcgviewer import __version__
from pcgviewer.io.suffixes import AUDIO_SUFFIXES

ICON = str(Path(workpath).parent / "pcgviewer.png")
LINUX, WINDOWS, MACOS = (sys.platform == name for name in ("linux", "win32", "darwin"))

analysis = Analysis(
    [str(Path(SPECPATH, "entry.py"))],
    pathex=[str(contents.ROOT)],
    datas=[(str(contents.ROOT / "resources"), "pcgviewer/_resources")],
    hiddenimports=[*contents.own_modules(), *contents.HIDDEN_MODULES],
    excludes=contents.EXCLUDED_MODULES,
)
binaries = contents.without_orphans(contents.needed(analysis.binaries))
contents.check(binaries)
datas = contents.without_broken_links(contents.needed(analysis.datas), binaries)
datas += notices.licence_files(analysis.pure, binaries)
binaries = contents.without_debug_symbols(binaries, Path(workpath, "stripped"))
modules = PYZ(analysis.pure)


def program(name, console):
    return EXE(
        modules,
        analysis.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=None if LINUX else ICON,
        entitlements_file=str(Path(SPECPATH, "entitlements.plist")) if MACOS else None,
        upx=False,
    )


# On Windows a program either has a console or has none, so the window gets its own.
programs = [program("pcgviewer", console=not MACOS), *([program("pcgviewer-window", console=False)] if WINDOWS else [])]
folder = COLLECT(*programs, binaries, datas, name="pcgviewer", upx=False)

if MACOS:
    BUNDLE(
        folder,
        name="pcgviewer.app",
        icon=ICON,
        bundle_identifier="org.pcgviewer.pcgviewer",
        version=__version__,
        info_plist={
            "NSMicrophoneUsageDescription": "pcgviewer uses the audio input to hear and record your stethoscope.",
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "Heart sound recording",
                    "CFBundleTypeRole": "Viewer",
                    "LSHandlerRank": "Alternate",
                    "CFBundleTypeExtensions": sorted(suffix[1:] for suffix in AUDIO_SUFFIXES),
                }
            ],
        },
    )
