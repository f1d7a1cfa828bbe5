"""Build the standalone program, and its installer: a .deb on Linux, a setup program on Windows, a .dmg on macOS."""

import argparse
import ctypes
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from pcgviewer import __version__

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
ICON = ROOT / "resources" / "icons" / "pcgviewer.svg"
ICON_PIXELS = 512
TRIAL = "not-for-release"
# The packages of the libraries that contents.py and PyInstaller leave to the system.
DEBIAN_DEPENDS = (
    *("libasound2t64 | libasound2", "libglib2.0-0t64 | libglib2.0-0", "libdbus-1-3", "libstdc++6"),
    *("libegl1", "libgl1", "libfontconfig1", "libfreetype6", "libx11-6", "libx11-xcb1", "libxcb1"),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="where the results go (default: dist)")
    parser.add_argument("--work", type=Path, default=ROOT / "build", help="where the rest goes (default: build)")
    parser.add_argument("--no-installer", action="store_true", help="stop at the program's folder")
    parser.add_argument("--trial", action="store_true", help=f"only to test the build: the folder, in WORK/{TRIAL}")
    arguments = parser.parse_args()
    if is_under_wine() and not arguments.trial:
        raise SystemExit("A build made under Wine holds stand-ins for Windows' libraries. To test one, add --trial.")
    work = arguments.work.absolute()
    out = work / TRIAL if arguments.trial else arguments.out.absolute()

    draw_icon(work / "pcgviewer.png")
    places = ("--distpath", out, "--workpath", work)
    run(sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level=WARN", *places, HERE / "pcgviewer.spec")
    built = [out / ("pcgviewer.app" if sys.platform == "darwin" else "pcgviewer")]
    if not (arguments.no_installer or arguments.trial):
        built.append({"win32": windows_setup, "darwin": disk_image}.get(sys.platform, debian_package)(built[0], work))
    for path in built:
        print(f"{path}: {size_bytes(path) / 1e6:.0f} MB")


def is_under_wine() -> bool:
    if sys.platform == "win32":
        return hasattr(ctypes.WinDLL("ntdll"), "wine_get_version")
    return False


def draw_icon(path: Path) -> None:
    """PyInstaller makes the .ico and the .icns from this."""
    image = QImage(ICON_PIXELS, ICON_PIXELS, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    path.parent.mkdir(parents=True, exist_ok=True)
    if not image.save(str(path)):
        raise SystemExit(f"Cannot write {path}.")


def debian_package(program: Path, work: Path) -> Path:
    tree = work / "deb"
    shutil.rmtree(tree, ignore_errors=True)
    os.umask(0o022)
    shutil.copytree(program, tree / "opt/pcgviewer", symlinks=True)
    for source, place in (
        (HERE / "pcgviewer.desktop", "applications/pcgviewer.desktop"),
        (ICON, "icons/hicolor/scalable/apps/pcgviewer.svg"),
        (work / "pcgviewer.png", f"icons/hicolor/{ICON_PIXELS}x{ICON_PIXELS}/apps/pcgviewer.png"),
        (ROOT / "LICENSE", "doc/pcgviewer/copyright"),
        (ROOT / "resources/NOTICES.md", "doc/pcgviewer/NOTICES.md"),
    ):
        (tree / "usr/share" / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, tree / "usr/share" / place)
    (tree / "usr/bin").mkdir()
    (tree / "usr/bin/pcgviewer").symlink_to("/opt/pcgviewer/pcgviewer")

    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    control = {
        "Package": "pcgviewer",
        "Version": __version__,
        "Architecture": architecture,
        "Maintainer": "the pcgviewer authors",
        "Section": "science",
        "Priority": "optional",
        "Installed-Size": size_bytes(tree) // 1024,
        # The bundled libraries need a C library as new as the one that they were taken from.
        "Depends": f"libc6 (>= {platform.libc_ver()[1]}), {', '.join(DEBIAN_DEPENDS)}",
        "Recommends": "libasound2-plugins | pipewire-alsa, fonts-dejavu-core, ffmpeg, libwayland-cursor0",
        "Description": "review, correct and listen to heart sound recordings\n For research and teaching.",
    }
    (tree / "DEBIAN").mkdir()
    (tree / "DEBIAN/control").write_text("".join(f"{name}: {value}\n" for name, value in control.items()))
    package = program.with_name(f"pcgviewer_{__version__}_{architecture}.deb")
    run("dpkg-deb", "--root-owner-group", "-Zxz", "--build", tree, package)
    return package


def windows_setup(program: Path, work: Path) -> Path:
    compiler = shutil.which("iscc") or r"C:\Program Files (x86)\Inno Setup 6\ISCC.exe"
    run(compiler, f"/DVersion={__version__}", f"/DBuilt={program}", f"/DOut={program.parent}", HERE / "pcgviewer.iss")
    return program.with_name(f"pcgviewer-{__version__}-setup.exe")


def disk_image(program: Path, work: Path) -> Path:
    image = program.with_name(f"pcgviewer-{__version__}.dmg")
    run("hdiutil", "create", "-ov", "-volname", "pcgviewer", "-srcfolder", program, image)
    return image


def size_bytes(path: Path) -> int:
    return sum(each.lstat().st_size for each in (path, *path.rglob("*")) if not each.is_dir())


def run(*command: str | Path) -> None:
    try:
        subprocess.run(command, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise SystemExit(f"The build failed: {error}") from error


if __name__ == "__main__":
    main()
