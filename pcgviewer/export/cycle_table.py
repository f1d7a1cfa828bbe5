"""The table with a row for each cycle: the same from the window, from ``analyze --cycles`` and from Python."""

from collections.abc import Iterator

from pcgviewer.export.cells import rounded, yes_or_no
from pcgviewer.measure.cycles import ECG_QUANTITIES, QUANTITIES, SPLIT, measure
from pcgviewer.measure.spectra import BANDS_HZ, murmur_evidence, spectrum_of
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import CYCLE_STATES, Cycle, State
from pcgviewer.model.verdict import Analysis

_FEATURES = ("level_db", "dominant_hz", *(f"{low}_{high}_hz_db" for low, high in BANDS_HZ))
_SPECTRAL = {state: tuple(f"{state.label.lower()}_{feature}" for feature in _FEATURES) for state in CYCLE_STATES}

_QUANTITIES = (*QUANTITIES, *ECG_QUANTITIES, SPLIT)
CYCLE_COLUMNS = (
    *("record", "patient", "site", "cycle", "start_s", "included", "corrected"),
    *(quantity.key for quantity in QUANTITIES),
    *("path", "confidence", "murmur_evidence"),
    *(column for columns in _SPECTRAL.values() for column in columns),
    *(quantity.key for quantity in ECG_QUANTITIES),
    *(SPLIT.key, "has_s2"),
)


def cycle_rows(recording: Recording, analysis: Analysis, *, with_evidence: bool = True) -> Iterator[dict[str, object]]:
    """All columns but those that name the recording."""
    evidence = analysis.verdict.evidence if with_evidence else None
    for measured, judged in zip(measure(recording, analysis.cycles).cycles, analysis.cycles, strict=True):
        yield {
            "cycle": measured.number,
            "start_s": round(measured.start_s, 4),
            "included": yes_or_no(measured.included),
            "corrected": yes_or_no(judged.cycle.by_person),
            **{each.key: rounded(measured.value(each), each.decimals + 1) for each in _QUANTITIES},
            "has_s2": yes_or_no(judged.cycle.has_s2),
            "confidence": round(judged.cycle.confidence, 4),
            "murmur_evidence": rounded(murmur_evidence(evidence, judged.cycle) if evidence else None, 4),
            **{name: value for state in CYCLE_STATES for name, value in _spectral(recording, judged.cycle, state)},
        }


def _spectral(recording: Recording, cycle: Cycle, state: State) -> Iterator[tuple[str, float | None]]:
    found = spectrum_of(recording, *cycle.span_s(state))
    values = (found.level_db, found.dominant_hz, *found.bands_db) if found else (None,) * len(_FEATURES)
    return zip(_SPECTRAL[state], (rounded(value, 1) for value in values), strict=True)
