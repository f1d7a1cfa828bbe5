"""The licences of all that is bundled, for ``pcgviewer.spec``."""

import re
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Sequence
from importlib import metadata
from pathlib import Path

from contents import ROOT, Entry

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)


def licence_files(modules: Sequence[Entry], binaries: Sequence[Entry]) -> Iterator[Entry]:
    """Those of every Python package and system library that was bundled, under ``licences/``."""
    owners = metadata.packages_distributions()
    tops = {re.split(r"[./\\]", entry[0])[0] for entry in (*modules, *binaries)}
    packages = sorted({name for top in tops for name in owners.get(top, [])} - {"pcgviewer"})
    check_named(packages)
    for name in packages:
        for file in metadata.files(name) or []:
            if _LICENCE_FILE.search(file.name) and file.suffix not in (".py", ".pyc"):
                yield f"licences/{name}/{'-'.join(file.parts[1:])}", str(file.locate()), "DATA"
    for package in sorted(set(filter(None, (_debian_package(entry[1]) for entry in binaries)))):
        if (path := Path("/usr/share/doc", package, "copyright")).is_file():
            yield f"licences/{package}/copyright", str(path), "DATA"
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (path := Path(folder, "LICENSE.txt")).is_file():
            yield "licences/Python/LICENSE.txt", str(path), "DATA"
            break
    yield from own_licence_files()


def own_licence_files() -> Iterator[Entry]:
    """Ours, and those of code and fonts that come inside wheels which leave their texts out."""
    for path in (ROOT / "LICENSE", *Path(__file__).with_name("licences").iterdir()):
        yield f"licences/{path.name}", str(path), "DATA"


def check_named(packages: Iterable[str]) -> None:
    """A library's new dependency must not be shipped before someone has looked at its licence."""
    notices = _plain((ROOT / "resources" / "NOTICES.md").read_text(encoding="utf-8"))
    table = {word for row in notices.splitlines() if row.startswith("|") for word in re.findall(r"[\w-]+", row)}
    if unnamed := [name for name in packages if _plain(name) not in table]:
        raise SystemExit(f"Name these in resources/NOTICES.md, or leave them out in contents.py: {', '.join(unnamed)}.")


def _plain(text: str) -> str:
    return text.casefold().replace("_", "-")


def _debian_package(source: str) -> str:
    if not source.startswith(("/lib", "/usr/lib")) or not Path("/usr/bin/dpkg").exists():
        return ""
    pattern = f"*/{Path(source).parent.name}/{Path(source).name}"
    return subprocess.run(["dpkg", "-S", pattern], capture_output=True, text=True).stdout.partition(":")[0]
