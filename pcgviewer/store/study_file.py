"""The file that holds a study's own labels, in the folder of its recordings or in one above."""

import json
import os
from pathlib import Path
from typing import cast

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import write_atomically
from pcgviewer.io.text import read_text
from pcgviewer.model.study import NO_STUDY, Study
from pcgviewer.store.typed_json import decode, encode, file_header, format_document

STUDY_NAME, STUDY_FORMAT, FORMAT_VERSION = "pcgviewer-study.json", "pcgviewer-study", 1


def find_study_file(folder: Path) -> Path | None:
    """Return the nearest one."""
    paths = (each / STUDY_NAME for each in (folder.absolute(), *folder.absolute().parents))
    return next(filter(os.path.isfile, paths), None)


def study_of(folder: Path) -> Study:
    """Return the study that a folder belongs to, which may have no labels. Raises ``PcgError`` if it is damaged."""
    return read_study(path) if (path := find_study_file(folder)) else NO_STUDY


def read_study(path: Path) -> Study:
    text = read_text(path).content
    try:
        stored = json.loads(text)
        if not isinstance(stored, dict) or stored.get("format") != STUDY_FORMAT:
            raise ValueError("it is not a study of this program")
        if type(version := stored.get("format_version")) is not int or version < 1:
            raise ValueError("it has no format version")
        if version > FORMAT_VERSION:
            raise ValueError(f"it has format {version}, so pcgviewer must be updated")
        return cast(Study, decode(stored, Study, "the study"))
    except json.JSONDecodeError as error:
        raise PcgError(f"{path} is damaged at line {error.lineno}.") from error
    except (ValueError, RecursionError, PcgError) as error:
        raise PcgError(f"{path} cannot be used: {str(error).removesuffix('.')}.") from error


def write_study(study: Study, path: Path) -> None:
    write_atomically(path, format_document(file_header(STUDY_FORMAT, FORMAT_VERSION) | encode(study)), spare=False)
