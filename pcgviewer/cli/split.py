"""``pcgviewer split``: the heart sounds of one file as a file for each site."""

import argparse
import sys
from pathlib import Path

from pcgviewer.cli.reading_options import ANSWERS, sample_rate
from pcgviewer.errors import PcgError
from pcgviewer.export.site_files import write_site_files
from pcgviewer.heart_channel import read_heart
from pcgviewer.io.file_identity import path_key
from pcgviewer.io.questions import WhichSignal, answering
from pcgviewer.model.recording import SITES, Site
from pcgviewer.store.split_work import take_the_place_of
from pcgviewer.visits.names import site_named


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="FILE", help="files that each hold one patient's sounds")
    parser.add_argument("--out", type=Path, metavar="DIR", help="where the WAV files go; default: beside each file")
    parser.add_argument(
        "--site",
        type=_channel_and_site,
        action="append",
        default=[],
        metavar="N=SITE",
        help="the site of channel N, from 1; repeatable. Default: each signal whose name tells its site",
    )
    parser.add_argument("--rate", type=sample_rate, metavar="HZ", help="the sample rate of files that state none")


def run(arguments: argparse.Namespace) -> int:
    failed = 0
    for path in arguments.paths:
        try:
            with answering(ANSWERS):
                sites = dict(arguments.site) or _named_sites(path, arguments.rate)
                folder = arguments.out or path.parent
                written = write_site_files(path, sites, folder, arguments.rate)
                if path_key(folder) == path_key(path.parent):
                    source = path.absolute()
                    take_the_place_of(source, {key: source.with_name(each.name) for key, each in written.items()})
            print(*written.values(), sep="\n")
        except PcgError as error:
            print(f"{path}: {error}", file=sys.stderr)
            failed += 1
    return 1 if failed else 0


def _named_sites(path: Path, rate_hz: float | None) -> dict[int, Site]:
    """A heart sound is never left out for want of a site."""
    try:
        recording = read_heart(path, rate_hz=rate_hz)
        channels = [
            each
            for each in recording.channels
            if each.site or each.index in (recording.channel, *recording.other_hearts)
        ]
    except WhichSignal as question:
        channels = list(question.channels)
    if not channels:
        raise PcgError("It holds one heart sound, so there is nothing to split.")
    if unplaced := [f"{each.index + 1} {each.name}".strip() for each in channels if not each.site]:
        raise PcgError(
            f"No site is named for channel {', '.join(unplaced[:8])}. Give each, as in --site 1=AV --site 2=MV."
        )
    return {each.index: each.site for each in channels if each.site}


def _channel_and_site(text: str) -> tuple[int, Site]:
    number, _, name = text.partition("=")
    if not (number.isdecimal() and int(number) > 0 and (site := site_named(name))):
        raise argparse.ArgumentTypeError(f"write N=SITE, where N counts from 1 and SITE is one of: {', '.join(SITES)}")
    return int(number) - 1, site
