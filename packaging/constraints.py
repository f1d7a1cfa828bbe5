"""Write constraints.txt again: the versions that pip chooses today for the program, its tests, linters and fits."""

import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

HERE = Path(__file__).absolute().parent
ROOT = HERE.parent
EXTRAS = "test,lint,fit"


def lowest_versions(pyproject: Path = ROOT / "pyproject.toml") -> list[str]:
    """Each of the program's requirements, pinned to its lower bound."""
    pins = []
    for requirement in tomllib.loads(pyproject.read_text(encoding="utf-8"))["project"]["dependencies"]:
        versions, separator, marker = requirement.partition(";")
        bounded = re.match(r"([\w.\[\],-]+).*?[>=~]=\s*([\w.]+)", versions)
        if not bounded:
            raise SystemExit(f"'{requirement}' in pyproject.toml states no lower bound.")
        pins.append(f"{bounded[1]}=={bounded[2]}{separator}{marker}")
    return pins


def newest_versions() -> list[str]:
    os.environ.pop("PIP_CONSTRAINT", None)
    resolve = ["install", "--quiet", "--dry-run", "--ignore-installed", "--report", "-", f".[{EXTRAS}]"]
    report = json.loads(subprocess.check_output([sys.executable, "-m", "pip", *resolve], cwd=ROOT))
    chosen = {each["metadata"]["name"].lower(): each["metadata"]["version"] for each in report["install"]}
    # Without a local version such as "+cpu", so that any build will do.
    return [f"{name}=={version.partition('+')[0]}" for name, version in sorted(chosen.items()) if name != "pcgviewer"]


def main() -> None:
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    heading = f"# Written by `python packaging/constraints.py`, with Python {python} on {sys.platform}."
    (HERE / "constraints.txt").write_text("\n".join([heading, *newest_versions(), ""]), encoding="utf-8")


if __name__ == "__main__":
    main()
