"""What a review's file is called."""

import re
import unicodedata
from functools import lru_cache
from pathlib import Path

from pcgviewer.store.work_store import KEPT_ENDING, fitting_name, text_digest

REVIEW_SUFFIX = ".review.json"


@lru_cache(maxsize=256)
def reviewer_key(reviewer: str) -> str:
    """The part of a file name that stands for a reviewer. Names that differ only in case or spacing share it."""
    name = " ".join(unicodedata.normalize("NFC", reviewer).casefold().split())
    readable = "-".join(
        re.findall(r"[a-z0-9]+", unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode())
    )
    if readable == name.replace(" ", "-") and "-" not in name and 0 < len(name) <= 32:
        return readable
    return f"{readable[:24]}_{text_digest(name)[:6]}"


def review_path(audio: Path, reviewer: str) -> Path:
    """``AUDIO.REVIEWER.review.json``, beside the audio."""
    return audio.with_name(fitting_name(audio.name, f".{reviewer_key(reviewer)}{REVIEW_SUFFIX}"))


def audio_name_and_key(file_name: str) -> tuple[str, str]:
    """Both are empty for a file that is not named as a review is, such as one that was set aside."""
    if not file_name.endswith(REVIEW_SUFFIX):
        return "", ""
    audio_name, _, key = file_name.removesuffix(REVIEW_SUFFIX).rpartition(".")
    return (audio_name, key) if audio_name else ("", "")


def is_review_name(name: str) -> bool:
    """Also that of a file which was set aside."""
    named = name.endswith(REVIEW_SUFFIX) or (".kept-" in name and KEPT_ENDING.search(name) is not None)
    return named and not name.startswith("._")
