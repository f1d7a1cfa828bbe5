"""Model files: a zip of ``card.json`` and one ``.npy`` for each array. Nothing in one can run code."""

import io
import json
import math
import sys
import tokenize
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import replacing
from pcgviewer.io.reading import reading, size_text
from pcgviewer.model.fitted import FittedModel

MODEL_SUFFIX = ".pcgmodel"
FORMAT_NAME = "pcgviewer-model"
FORMAT_VERSION = 1
MAX_UNPACKED_BYTES = 256 * 2**20
MAX_CARD_BYTES = 2**20

_CARD = "card.json"
_DAMAGED_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)
_DAMAGED_ARRAY = (ValueError, TypeError, OverflowError, SyntaxError, tokenize.TokenError)


def write_model(model: FittedModel, path: Path) -> None:
    """The same model always gives the same bytes."""
    card = {"format": FORMAT_NAME, "format_version": FORMAT_VERSION, "method": model.method, **model.card}
    with replacing(path) as draft, zipfile.ZipFile(draft, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_CARD), json.dumps(card, indent=1), zipfile.ZIP_DEFLATED)
        for name, array in model.arrays.items():
            content = io.BytesIO()
            np.save(content, array, allow_pickle=False)
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), content.getvalue(), zipfile.ZIP_DEFLATED)


def read_model(path: Path) -> FittedModel:
    try:
        with reading(path, MAX_UNPACKED_BYTES), zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise PcgError(f"{path.name} unpacks to more than {size_text(MAX_UNPACKED_BYTES)}, a model's limit.")
            card = _read_card(archive, path)
            names = [name for name in archive.namelist() if name.endswith(".npy")]
            arrays = {name.removesuffix(".npy"): _read_array(_unpacked(archive, name)) for name in names}
    except (*_DAMAGED_ZIP, *_DAMAGED_ARRAY) as error:
        raise PcgError(f"{path.name} is damaged, or is not a pcgviewer model: {error}.") from error
    return FittedModel(card.pop("method"), arrays, card)


def _unpacked(archive: zipfile.ZipFile, name: str, limit: int = MAX_UNPACKED_BYTES) -> bytes:
    """No more than the archive says that it holds. zipfile keeps to that only for these methods, and only if asked."""
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("it is not compressed by Deflate")
    if member.file_size > limit:
        raise ValueError(f"{name} is larger than {size_text(limit)}")
    with archive.open(member) as content:
        return content.read(member.file_size + 1)


def _read_card(archive: zipfile.ZipFile, path: Path) -> dict[str, Any]:
    card = json.loads(_unpacked(archive, _CARD, MAX_CARD_BYTES)) if _CARD in archive.namelist() else None
    if not isinstance(card, dict) or card.pop("format", None) != FORMAT_NAME or not isinstance(card.get("method"), str):
        raise PcgError(f"{path.name} is not a pcgviewer model: it has no model card.")
    if (version := card.pop("format_version", None)) != FORMAT_VERSION:
        raise PcgError(f"{path.name} has model format {version}, and this program reads {FORMAT_VERSION}. Update it.")
    return card


def _read_array(content: bytes) -> NDArray[Any]:
    stream = io.BytesIO(content)
    np.lib.format.read_magic(stream)
    shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
    # numpy allocates what the header claims before it reads.
    stored = len(content) - stream.tell()
    if dtype.kind not in "biufU" or not dtype.itemsize or math.prod(shape) * dtype.itemsize != stored:
        raise ValueError("an array does not match its header")
    array: NDArray[Any] = np.load(io.BytesIO(content), allow_pickle=False)
    if dtype.kind == "f" and np.isnan(array).any():
        raise ValueError("a weight is not a number")
    if dtype.kind == "U" and np.frombuffer(array.tobytes(), f"{dtype.byteorder}u4").max(initial=0) > sys.maxunicode:
        raise ValueError("a name is not text")
    return array
