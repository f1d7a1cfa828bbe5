"""Label Studio's exports: JSON, JSON-MIN, and CSV or TSV with the regions as JSON in a cell."""

import csv
import io
import json
import math
import re
from collections.abc import Iterator
from typing import Any

from pcgviewer.errors import PcgError
from pcgviewer.io.labels.content import Labels, ReadOptions
from pcgviewer.io.labels.record_names import choose_record, is_file_name
from pcgviewer.io.labels.rows import Faults, Row, interpret
from pcgviewer.io.labels.tiers import Tier, rows_of_tiers
from pcgviewer.io.text import MAX_TEXT_BYTES

Json = dict[str, Any]

_REGIONS_IN_A_CELL = re.compile(r'\[\s*\{\s*""\w+""\s*:')
_JSON_START = re.compile(r'\s*(?:\[\s*[{\]]|\{\s*")')
_SOUND_KEYS = ("audio", "audio_url", "url", "file", "file_upload")


def is_label_studio(text: str) -> bool:
    return bool(_JSON_START.match(text) or _REGIONS_IN_A_CELL.search(text))


def parse_label_studio(text: str, name: str, options: ReadOptions) -> Labels:
    faults = Faults(name, "region")
    tasks = tasks_by_record(text, name)
    own = tasks[choose_record(tasks, options, faults)]
    annotations = [tier for task in own for tier in _annotations(task) if tier.rows]
    predictions = [tier for task in own for tier in _predictions(task) if tier.rows]
    # A prediction is what an annotator starts from, so it counts only alone or when it is asked for.
    asked_for = any(tier.name == options.tier for tier in predictions)
    tiers = predictions if asked_for or not annotations else annotations
    return interpret(rows_of_tiers(tiers, options, name), faults, options, "s")


def tasks_by_record(text: str, name: str) -> dict[str, list[Json]]:
    try:
        content = json.loads(text) if _JSON_START.match(text) else list(_table_rows(text))
    except (ValueError, RecursionError, csv.Error) as error:
        raise PcgError(f"{name} is damaged or incomplete: {error}.") from error
    tasks = _objects(content if isinstance(content, list) else [content])
    if tasks and all("start" in task for task in tasks):
        tasks = [{"label": tasks}]
    by_record: dict[str, list[Json]] = {}
    for task in tasks:
        by_record.setdefault(_record_name(task), []).append(task)
    if not by_record:
        raise PcgError(f"{name} holds no labels.")
    return by_record


def _table_rows(text: str) -> Iterator[Json]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_TEXT_BYTES))
    lines = text.splitlines(keepends=True)
    first = next(i for i, line in enumerate([*lines, '[{""a"":']) if _REGIONS_IN_A_CELL.search(line))
    # The header is the first line with a column that Label Studio always writes, below any title.
    at = next((i for i, line in enumerate(lines[:first]) if re.search(r"(?i)\b(?:annotator|audio|id)\b", line)), None)
    header = lines[at] if at is not None else ""
    separator = max(",;\t|", key=(header or text[:500].partition('"[')[0]).count)
    captions = [caption.strip().lower() for caption in next(csv.reader([header], delimiter=separator), [])]
    body = io.StringIO("".join(lines[0 if at is None else at + 1 :]))
    for cells in csv.reader(body, delimiter=separator, skipinitialspace=True):
        values = [json.loads(cell) if re.match(r'\s*\[\s*\{\s*"', cell) else cell.strip() for cell in cells]
        if sum(map(bool, values)) > 1 or any(isinstance(value, list) for value in values):
            yield {(captions[i] if i < len(captions) else str(i)): value for i, value in enumerate(values)}


def _objects(value: object) -> list[Json]:
    return [each for each in value if isinstance(each, dict)] if isinstance(value, list) else []


def _record_name(task: Json) -> str:
    data = task["data"] if isinstance(task.get("data"), dict) else task
    named = [value for key in _SOUND_KEYS if isinstance(value := data.get(key), str) and value]
    files = [value for value in (*named, *data.values()) if isinstance(value, str) and is_file_name(value)]
    return next(iter(files + named), f"task {task.get('id', 1)}")


def _annotations(task: Json) -> Iterator[Tier]:
    whole = _objects(task.get("annotations") or task.get("completions")) or ([task] if "result" in task else [])
    for annotation in whole:
        if not annotation.get("was_cancelled"):
            yield Tier(_annotator(annotation), list(_rows(_objects(annotation.get("result")))))
    if not whole:
        regions = [region for key, value in task.items() if key != "predictions" for region in _objects(value)]
        yield Tier(_annotator(task), list(_rows(regions)))


def _predictions(task: Json) -> Iterator[Tier]:
    for prediction in _objects(task.get("predictions")):
        rows = _rows(_objects(prediction.get("result")), prediction.get("score"))
        yield Tier(f"prediction {prediction.get('model_version') or ''}".strip(), list(rows))


def _annotator(annotation: Json) -> str:
    who = annotation.get("completed_by") or annotation.get("annotator") or ""
    return f"annotator {who.get('email') or who.get('id') if isinstance(who, dict) else who}".strip()


def _rows(regions: list[Json], score: object = None) -> Iterator[Row]:
    """Choices and texts about the whole task have no times, and are passed over."""
    for number, region in enumerate(regions, start=1):
        value = region["value"] if isinstance(region.get("value"), dict) else region
        if "start" not in value:
            continue
        start, end = _number(value["start"]), _number(value.get("end", value["start"]))
        scores = (region.get("score"), value.get("score"), value.get("confidence"), score)
        confidence = next((_number(each) for each in scores if each is not None), None)
        labels = value.get("labels") or value.get("timeserieslabels") or value.get("label") or []
        for label in labels if isinstance(labels, list) else [labels]:
            yield Row(number, start, end, str(label), confidence=confidence)
        texts = value.get("text") or []
        for text in texts if isinstance(texts, list) else [texts]:
            yield Row(number, start, end, "note", str(text))


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
