"""Install pcgviewer in a new environment outside the checkout, and run the window, analyze and report there."""

import argparse
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from constraints import lowest_versions

HERE = Path(__file__).absolute().parent
ROOT = HERE.parent
_SELF_CONTAINED = """
import importlib.util, pkgutil, sys
import pcgviewer
from pcgviewer.resources import resource_path
assert not importlib.util.find_spec("torch"), "PyTorch was installed"
assert resource_path("NOTICES.md").is_file() and resource_path().resolve().is_relative_to(sys.argv[1]), resource_path()
for module in pkgutil.walk_packages(pcgviewer.__path__, "pcgviewer."):
    if not module.name.endswith("__main__"):
        importlib.import_module(module.name)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--git", action="store_true", help="install the last commit by its git URL, not a wheel")
    parser.add_argument(
        "--lowest", action="store_true", help="with the lowest versions that pyproject.toml allows; needs Python 3.11"
    )
    arguments = parser.parse_args()
    os.environ.pop("PYTHONPATH", None)
    if arguments.lowest:
        os.environ.pop("PIP_CONSTRAINT", None)
    pins = ["--only-binary=:all:", *lowest_versions()] if arguments.lowest else []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        venv.create(folder / "environment", with_pip=True)
        scripts = folder / "environment" / ("Scripts" if os.name == "nt" else "bin")

        def run(*command: str | Path) -> None:
            if subprocess.run(command, cwd=folder).returncode:
                raise SystemExit(f"FAILED: {' '.join(map(str, command))}")

        pip = (scripts / "python", "-m", "pip", "--quiet", "--disable-pip-version-check")
        if not arguments.git:
            run(*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
        source = f"git+{ROOT.as_uri()}" if arguments.git else next(folder.glob("pcgviewer-*.whl"))
        run(*pip, "install", "--no-compile", source, *pins)
        run(scripts / "python", "-c", _SELF_CONTAINED, folder)
        run(sys.executable, HERE / "smoke.py", scripts / "pcgviewer", *(["--all-methods"] if pins else []))
    print(f"ok: installed from {'the git URL' if arguments.git else 'the wheel'}, with no PyTorch")
    if pins:
        print("ok: the lowest versions:", *pins[1:])


if __name__ == "__main__":
    main()
