"""Turn downloaded sets into those that the fits read: ``python -m tools.data.prepare DOWNLOADS DATA``.

DOWNLOADS has a folder for each set, unpacked as its publisher gives it. See docs/data.md. A set that is not there is
passed over. The same downloads and seed give the same folds.
"""

import argparse
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.store.labels_table import LABELS_NAME
from pcgviewer.training.published import CIRCOR_TABLE
from pcgviewer.training.set_files import SetFiles
from tools.data import cinc, rhythm, sources
from tools.data.writing import Item, SetWriter

HEART_SETS = {
    "circor": sources.circor,
    "cinc2016": sources.cinc2016,
    "hls": sources.hls,
    "bmdhs": sources.bmdhs,
    "yaseen": sources.yaseen,
    "michigan": sources.michigan,
    "pascal": sources.pascal,
}
DOWNLOADS = (*HEART_SETS, "esc10", "other_sounds", "vitaldb")


def prepare(downloads: Path, data: Path, seed: int) -> None:
    found = {name: SetFiles(downloads / name) for name in DOWNLOADS if (downloads / name).is_dir()}
    if not found:
        raise PcgError(f"{downloads} has none of these folders: {', '.join(DOWNLOADS)}.")
    if earlier := next(data.glob(f"*/{LABELS_NAME}"), None):
        raise PcgError(f"{earlier.parent} is already a set. Choose an empty folder, so that no old file is mixed in.")
    writer = SetWriter(data, seed, _warn)
    for name, read in HEART_SETS.items():
        if name in found:
            writer.write(name, list(read(found[name])))

    not_heart: list[Item] = []
    if "circor" in found:
        for table in found["circor"].named(CIRCOR_TABLE)[:1]:
            shutil.copyfile(table, data / "circor" / CIRCOR_TABLE)
    if "cinc2016" in found:
        cinc.write_murmur_notes(found["cinc2016"], data / "cinc2016", _warn)
        not_heart += cinc.write_ecgs(found["cinc2016"], data / "cinc2016_ecg")
    for name, read in (("esc10", sources.esc10), ("other_sounds", sources.other_sounds)):
        not_heart += read(found[name]) if name in found else ()
    if not_heart:
        writer.write("not_heart", not_heart)
    if "vitaldb" in found and "circor" in found:
        writer.write("rhythm", rhythm.items(downloads / "vitaldb", data / "circor", writer))
    elif "vitaldb" in found:
        _warn("The set 'rhythm' is not made, since it takes its beats from circor.")
    if absent := [name for name in DOWNLOADS if name not in found]:
        print(f"Not downloaded: {', '.join(absent)}")


def _warn(sentence: str) -> None:
    print(f"warning: {sentence}", file=sys.stderr)


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("downloads", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args(words)
    try:
        prepare(arguments.downloads, arguments.data, arguments.seed)
    except PcgError as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
