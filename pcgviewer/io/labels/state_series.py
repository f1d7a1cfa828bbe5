"""A state for each sample or frame: at which rate they come, and the intervals that their runs make."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pcgviewer.io.labels.content import Labels, ReadOptions, WhichUnit
from pcgviewer.io.labels.rows import Faults, Row, could_be_beats, interpret
from pcgviewer.io.labels.state_codes import refuse_other_codes
from pcgviewer.io.labels.words import understand, vocabulary
from pcgviewer.io.questions import WhichRate
from pcgviewer.model.segmentation import State

MIN_SERIES_LENGTH = 40
MAX_SERIES_STATES = 12

_USUAL_RATES_HZ = (25, 40, 50, 100, 125, 200, 250, 400, 500, 1000, 2000, 4000, 8000, 11025, 16000, 22050, 44100, 48000)
# A window that does not fit is dropped at the end, or one more is padded.
_SPARE_S = 0.1


@dataclass(frozen=True)
class Sound:
    """What a file says of its sound: the rates that it names, and the length of a signal beside the states."""

    rates_hz: Sequence[float] = ()
    sample_count: int | None = None


def labels_of_series(runs: Sequence[Row], sound: Sound, faults: Faults, options: ReadOptions) -> Labels:
    """The times of ``runs`` count values from 0, and they leave no gap."""
    refuse_other_codes(runs, options, faults.name)
    rate_hz = _rate_hz(runs, sound, faults, options)
    options = replace(options, unit="samples", rate_hz=rate_hz, duration_s=options.duration_s or runs[-1].end / rate_hz)
    return interpret(without_unlabelled(runs, options), faults, options, "samples")


def without_unlabelled(runs: Sequence[Row], options: ReadOptions) -> list[Row]:
    words = vocabulary(options.words)
    return [run for run in runs if understand(run.label, words)[0] != State.UNLABELLED]


def _rate_hz(runs: Sequence[Row], sound: Sound, faults: Faults, options: ReadOptions) -> float:
    """A rate in the file may be the sound's, while the states are those of frames."""
    count, name = runs[-1].end, faults.name
    own_s = sound.sample_count / max(sound.rates_hz) if sound.sample_count and sound.rates_hz else None
    duration_s = own_s or options.duration_s

    def fills(rate_hz: float) -> bool:
        return duration_s is not None and abs(count / rate_hz - duration_s) <= _SPARE_S

    def fits(rate_hz: float) -> bool:
        return could_be_beats(runs, rate_hz, options)

    if filling := [hz for hz in sound.rates_hz if fills(hz)]:
        return filling[0]
    if told := _told_hz(options):
        return told
    if not own_s and len(stated := {hz for hz in sound.rates_hz if fits(hz)}) == 1:
        rate_hz = stated.pop()
        if duration_s:
            faults.note(f"At its {rate_hz:g} Hz, {name} covers {count / rate_hz:.1f} s of {duration_s:.1f} s.")
        return rate_hz
    if options.rate_hz and (not duration_s or fills(options.rate_hz)):
        return options.rate_hz
    held = f"{name} has a state for each of {count:,.0f} samples or frames"
    if not duration_s:
        raise WhichRate(f"{held}, and their rate is not known.")
    # Frames are often a power of two of samples apart.
    hops = [hz / 2**n for hz in (*sound.rates_hz, options.rate_hz) if hz for n in range(1, 11)]
    usual = [hz for hz in (*_USUAL_RATES_HZ, *hops) if fills(hz) and fits(hz)]
    if not usual:
        raise WhichUnit(f"{held}. At no usual rate do they last the recording's {duration_s:g} s.", count)
    rate_hz = min(usual, key=lambda hz: abs(count / hz - duration_s))
    if not own_s:
        faults.note(f"{held}. They were read at {rate_hz:g} Hz, at which they last as long as the recording.")
    return rate_hz


def _told_hz(options: ReadOptions) -> float | None:
    """Return a rate that the person gave, and that is not just the recording's."""
    if options.unit in ("s", "ms"):
        return 1.0 if options.unit == "s" else 1000.0
    recording = options.recording
    is_own = recording is not None and options.rate_hz == (recording.source_rate_hz or recording.rate_hz)
    return options.rate_hz if options.unit or (recording is not None and not is_own) else None
