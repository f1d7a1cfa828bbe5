"""Filling the template. What people typed stays text, and the page may run and load only what is its own."""

import base64
import hashlib
import re
from collections.abc import Iterable, Sequence

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pcgviewer import wording
from pcgviewer.audio import stretch
from pcgviewer.audio.limiter import LOOK_AHEAD_S, RELEASE_DB_PER_S
from pcgviewer.audio.settings import PLAYBACK_CEILING
from pcgviewer.audio.tone import band_and_notches
from pcgviewer.export.page.sound import RATE_HZ
from pcgviewer.export.page.strip import PIXELS_PER_S, STEPS_PER_HALF_LANE
from pcgviewer.export.page.visit import PageVisit
from pcgviewer.model import chest
from pcgviewer.model.recording import SITE_NAMES
from pcgviewer.resources import resource_path
from pcgviewer.wording import chest as chest_words
from pcgviewer.wording import page as page_words

_SCRIPTS = ("sound.js", "player.js", "controls.js")
# HTML has no place for control characters, nor UTF-8 for a lone surrogate, as in a file name of another encoding.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]")


def render(visits: Sequence[tuple[str, PageVisit]], institution: str, *, de_identified: bool) -> bytes:
    """Each visit comes after the name that heads it."""
    folder = resource_path("page")
    style = (folder / "page.css").read_text(encoding="utf-8")
    script = "\n".join((folder / name).read_text(encoding="utf-8") for name in _SCRIPTS)
    environment = Environment(
        loader=FileSystemLoader(folder),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["svg_path"] = _svg_path
    environment.globals.update(
        wording=wording,
        page_words=page_words,
        chest_words=chest_words,
        chest=chest,
        SITE_NAMES=SITE_NAMES,
        PIXELS_PER_S=PIXELS_PER_S,
        STEPS_PER_HALF_LANE=STEPS_PER_HALF_LANE,
    )
    text = environment.get_template("page.html").render(
        visits=visits,
        institution=institution.strip(),
        de_identified=de_identified,
        policy=f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; "
        "media-src data:; img-src data:; base-uri 'none'; form-action 'none'",
        style=style,
        script=script,
        settings=_script_settings(),
    )
    return _UNWRITABLE.sub("\ufffd", text).encode()


def _script_settings() -> dict[str, object]:
    """The program's own numbers, so that the page sounds as the window does."""
    return {
        "rateHz": RATE_HZ,
        "filters": {band: band_and_notches(band, None, RATE_HZ).tolist() for band in ("bell", "diaphragm")},
        "limiter": {"ceiling": PLAYBACK_CEILING, "lookAheadS": LOOK_AHEAD_S, "releaseDbPerS": RELEASE_DB_PER_S},
        "stretch": {"hopS": stretch.HOP_S, "toleranceS": stretch.TOLERANCE_S, "preference": stretch.CENTRE_PREFERENCE},
        "pixelsPerS": PIXELS_PER_S,
    }


def _digest(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


def _svg_path(strokes: Iterable[chest.Stroke]) -> str:
    return "".join("M" + "C".join(" ".join(f"{value:g}" for value in part) for part in stroke) for stroke in strokes)
