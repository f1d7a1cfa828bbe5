"""ELAN's ``.eaf`` and Sonic Visualiser's ``.svl``: XML with labels on tiers or layers."""

import math
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from pcgviewer.errors import PcgError
from pcgviewer.io.labels.content import Labels, ReadOptions
from pcgviewer.io.labels.rows import Faults, Row, interpret, refuse_too_many
from pcgviewer.io.labels.tiers import Tier, holds_states, refuse_too_many_tiers, rows_of_tiers
from pcgviewer.io.labels.words import quoted, vocabulary

_START = re.compile(r"\s*<(?:\?xml|!DOCTYPE|ANNOTATION_DOCUMENT|sv\b)")
_ELEMENTS_IN_A_ROW = 8
_DEEPEST_REFERENCE = 10


def is_xml(text: str) -> bool:
    return bool(_START.match(text))


def parse_xml_layers(text: str, name: str, options: ReadOptions) -> Labels:
    root = _parse(text, name)
    faults = Faults(name, "annotation")
    if root.tag == "ANNOTATION_DOCUMENT":
        tiers = _timed_tiers(root, faults, options)
    elif root.tag == "sv":
        tiers = list(_sonic_layers(root, name))
    else:
        raise PcgError(f"{name} is XML, but neither an ELAN file nor a layer from Sonic Visualiser.")
    return interpret(rows_of_tiers(tiers, options, name), faults, options, "s")


def _parse(text: str, name: str) -> Element:
    if not text.strip():
        raise PcgError(f"{name} is empty.")
    if "<!ENTITY" in text:
        raise PcgError(f"{name} defines XML entities, which no label file needs.")
    refuse_too_many(text.count("<") // _ELEMENTS_IN_A_ROW, name)
    try:
        # The text is decoded already, so the encoding that it declares no longer holds.
        return ElementTree.fromstring(re.sub(r"\A\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise PcgError(f"{name} is damaged, or is not XML: {error}.") from error


def _number(text: str | None) -> float:
    try:
        return float((text or "").replace(",", "."))
    except ValueError:
        return math.nan


def _timed_tiers(root: Element, faults: Faults, options: ReadOptions) -> list[Tier]:
    words, found = vocabulary(options.words), list(_elan_tiers(root, faults))
    has_segments = any(holds_states(timed, words) for timed, _ in found)
    for untimed in (untimed for _, untimed in found if untimed.rows):
        fault = (
            f"The tier {quoted(untimed.name)} of {faults.name} is a symbolic subdivision, whose parts have no times."
        )
        if holds_states(untimed, words) and (not has_segments or options.tier == untimed.name):
            raise PcgError(
                f"{fault} In ELAN, copy it to a tier of the type Time Subdivision, and place its boundaries."
            )
        faults.note(f"{fault} It was left out.")
    return [timed for timed, _ in found]


def _elan_tiers(root: Element, faults: Faults) -> Iterator[tuple[Tier, Tier]]:
    """Yield each tier's annotations that have times, and those that have none.

    One that refers to another has its times, unless it is just a part of it. One with no text is labelled by its tier.
    """
    media = root.findall("HEADER/MEDIA_DESCRIPTOR")
    sound = next((each for each in media if each.get("MIME_TYPE", "").startswith("audio")), next(iter(media), root))
    origin_ms = _number(sound.get("TIME_ORIGIN", "0"))
    times_ms = {slot.get("TIME_SLOT_ID"): _number(slot.get("TIME_VALUE")) for slot in root.iter("TIME_SLOT")}
    by_id = {each.get("ANNOTATION_ID"): each for each in root.iterfind("TIER/ANNOTATION/*")}
    referred = {each.get("ANNOTATION_REF") for each in root.iter("REF_ANNOTATION")}
    parts = _symbolic_parts(root)
    number = 0
    for element in root.findall("TIER"):
        tier, untimed = Tier(element.get("TIER_ID", "")), Tier(element.get("TIER_ID", ""))
        for annotation in element.iterfind("ANNOTATION/*"):
            number += 1
            label, timed = (annotation.findtext("ANNOTATION_VALUE") or "").strip(), annotation
            is_part = False
            for _ in range(_DEEPEST_REFERENCE):
                is_part |= timed in parts
                timed = by_id.get(timed.get("ANNOTATION_REF", ""), timed)
            start_ms, end_ms = (times_ms.get(timed.get(f"TIME_SLOT_REF{n}"), math.nan) + origin_ms for n in (1, 2))
            if is_part:
                untimed.rows.append(Row(number, 0, 0, label))
            elif math.isnan(start_ms + end_ms):
                faults.add(number, f"{quoted(label)} is not aligned in time; left out")
            elif label or annotation.get("ANNOTATION_ID") not in referred:
                tier.rows.append(Row(number, start_ms / 1000, end_ms / 1000, label or tier.name))
        yield tier, untimed


def _symbolic_parts(root: Element) -> set[Element]:
    """Return the annotations of each tier that subdivides another's. ELAN draws them equally long, without times."""
    parts: set[Element] = set()
    for tier in root.findall("TIER"):
        referring = tier.findall("ANNOTATION/REF_ANNOTATION")
        shares_one = len({each.get("ANNOTATION_REF") for each in referring}) < len(referring)
        if shares_one or any(each.get("PREVIOUS_ANNOTATION") for each in referring):
            parts.update(referring)
    return parts


def _sonic_layers(root: Element, name: str) -> Iterator[Tier]:
    """Time instants, values, regions, notes and boxes all count in frames at their model's rate."""
    models = {model.get("dataset"): model for model in root.iter("model")}
    titles = {layer.get("model"): layer.get("presentationName") or layer.get("name") for layer in root.iter("layer")}
    datasets = list(root.iter("dataset"))
    refuse_too_many_tiers(len(datasets), name)
    number = 0
    for dataset in datasets:
        model = models.get(dataset.get("id"), dataset)
        if not (rate_hz := _number(model.get("sampleRate"))) >= 1:
            raise PcgError(f"{name} gives no sample rate for a layer, so its frames cannot be placed.")
        tier = Tier(titles.get(model.get("id")) or model.get("name") or "layer")
        for point in dataset.iterfind("point"):
            number += 1
            start, length = _number(point.get("frame")), _number(point.get("duration", "0"))
            tier.rows.append(Row(number, start / rate_hz, (start + length) / rate_hz, point.get("label") or tier.name))
        yield tier
