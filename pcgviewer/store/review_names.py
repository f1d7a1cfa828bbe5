"""What a review's file is called."""

import re
import unicodedata
from functools import lru_cache
from pathlib import Path

from pcgviewer.io.own_files import REVIEW_SUFFIX
from pcgviewer.model.review import CONSENSUS
from pcgviewer.store.work_store import fitting_name, text_digest

_KEY = re.compile(r"[a-z0-9_-]+")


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


def is_consensus(reviewer: str) -> bool:
    return reviewer_key(reviewer) == reviewer_key(CONSENSUS)


def review_path(audio: Path, reviewer: str) -> Path:
    """``AUDIO.REVIEWER.review.json``, beside the audio."""
    return audio.with_name(fitting_name(audio.name, f".{reviewer_key(reviewer)}{REVIEW_SUFFIX}"))


def audio_name_and_key(file_name: str) -> tuple[str, str]:
    """Both are empty for a file that is not named as a review is, such as a syncing program's conflict copy."""
    if not file_name.endswith(REVIEW_SUFFIX):
        return "", ""
    audio_name, _, key = file_name.removesuffix(REVIEW_SUFFIX).rpartition(".")
    return (audio_name, key) if audio_name and _KEY.fullmatch(key) else ("", "")
