"""SubRip (``.srt``) and WebVTT (``.vtt``), in which Audacity and captioning programs export labels."""

import html
import re

from pcgviewer.errors import PcgError
from pcgviewer.io.cells import parse_time
from pcgviewer.io.labels.content import Labels, ReadOptions
from pcgviewer.io.labels.rows import Faults, Row, interpret, refuse_too_many
from pcgviewer.io.labels.state_codes import refuse_other_codes
from pcgviewer.io.labels.tiers import Tier, rows_of_tiers
from pcgviewer.io.labels.words import quoted

SUBTITLE_SUFFIXES = (".srt", ".vtt")

_ARROW = "-->"
_START = re.compile(r"\A\s*WEBVTT|^[ \t]{0,9}[0-9:.,]{4,20}[ \t]{0,9}-->", re.MULTILINE)
_NO_CUE = re.compile(r"(?:NOTE|STYLE|REGION)(?:\s|$)")
_TAG = re.compile(r"<[/\w][^<>]{0,200}>|\{\\[^{}]{0,200}\}|\{/?[biu]\}")
_VOICE = re.compile(r"<v(?:\.[^\s<>]{1,80})? ([^<>]{1,80})>")
# Some programs put a colon before the milliseconds.
_COLON_FOR_POINT = re.compile(r"(?<=:[0-9]{2}):(?=[0-9]{3}$)")


def is_subtitles(text: str) -> bool:
    return bool(_START.search(text[:2000]))


def parse_subtitles(text: str, name: str, options: ReadOptions) -> Labels:
    """A cue's first line is its label. Each WebVTT voice is a tier."""
    refuse_too_many(max(text.count(_ARROW), text.count("\n") // 8), name)
    faults = Faults(name)
    tiers: dict[str, Tier] = {}
    for number, timing, payload in _cues(text):
        before, _, after = timing.partition(_ARROW)
        cells = before.strip(), next(iter(after.split()), "")  # the cue's settings follow its end
        start, end = (parse_time(_COLON_FOR_POINT.sub(".", cell)) for cell in cells)
        if start is None or end is None:
            faults.add(number, f"{quoted(cells[start is not None])} is not a time; left out")
            continue
        voice = found[1].strip() if (found := _VOICE.search(" ".join(payload))) else "no voice"
        label, *rest = [*filter(None, (html.unescape(_TAG.sub("", line)).strip() for line in payload))] or [""]
        tiers.setdefault(voice, Tier(voice)).rows.append(Row(number, start.value, end.value, label, " ".join(rest)))
    if not tiers:
        raise PcgError(
            " ".join([f"{name} holds no labels: it has no cue with a start and an end.", *faults.warnings()[:3]])
        )
    rows = rows_of_tiers(list(tiers.values()), options, name) if len(tiers) > 1 else tiers.popitem()[1].rows
    refuse_other_codes(rows, options, name)
    return interpret(rows, faults, options, "s")


def _cues(text: str) -> list[tuple[int, str, list[str]]]:
    """Return the line number, the line of times and the lines of text of each cue."""
    cues: list[tuple[int, str, list[str]]] = []
    lines = [line.strip() for line in text.split("\n")]
    payload: list[str] | None = None
    in_comment = False
    for index, (before, line, after) in enumerate(zip(["", *lines], lines, [*lines[1:], ""], strict=False)):
        if not line:
            payload, in_comment = payload if payload == [] else None, False
        elif in_comment or (not before and _NO_CUE.match(line)):
            payload, in_comment = None, True
        elif _ARROW in line and (payload != [] or line[0].isdigit()):
            cues.append((index + 1, line, payload := []))
        elif payload is not None:
            # The next cue's number or name, where this cue has no text or no blank line follows it.
            names_next = _ARROW in after and (not before or (bool(payload) and line.isdigit()))
            payload += [] if names_next else [line]
    return cues
