"""Whether a take is good enough to go on to the next site. It is judged as any file is, and never by its findings."""

from collections.abc import Collection
from dataclasses import dataclass

from pcgviewer import analysis, wording
from pcgviewer.audio.recorder import Saved
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.live.status import CYCLES_FOR_A_VERDICT
from pcgviewer.methods.registry import Engine
from pcgviewer.model.verdict import Analysis, SignalWarning

SILENT = "It holds no sound. Check the input and its channel."
INPUT_LOST = "Input was lost, because the computer was busy. Close other programs."
HOLD_STILL = "Hold the chestpiece still on bare skin, and ask for quiet."


@dataclass(frozen=True)
class TakeCheck:
    """``fault`` says what is wrong and what to do. It is empty for a good take."""

    fault: str = ""
    warnings: tuple[SignalWarning, ...] = ()


def check_take(saved: Saved, engine: Engine, waived: Collection[SignalWarning] = ()) -> TakeCheck:
    """``waived`` are the warnings that the person has chosen to live with."""
    if saved.silent or saved.fault or saved.gaps_s:
        return TakeCheck(SILENT if saved.silent else saved.fault or INPUT_LOST)
    return check_analysis(analysis.run(read_recording(saved.path), engine), waived)


def check_analysis(found: Analysis, waived: Collection[SignalWarning] = ()) -> TakeCheck:
    verdict = found.verdict
    if new := [wording.SIGNAL_WARNINGS[warning] for warning in verdict.signal if warning not in waived]:
        return TakeCheck(wording.sentences(*new), verdict.signal)
    good = sum(judged.included and not judged.cycle.doubtful for judged in found.cycles)
    if verdict.murmur == "unknown" and not verdict.signal:
        fault = wording.sentences(verdict.reason or "it cannot be judged", HOLD_STILL)
    elif good < CYCLES_FOR_A_VERDICT:
        fault = f"It has {wording.counted(good, 'good beat')}, and needs {CYCLES_FOR_A_VERDICT}. {HOLD_STILL}"
    else:
        fault = f"Most of its beats are unclear. {HOLD_STILL}" if verdict.doubtful else ""
    return TakeCheck(fault, verdict.signal)
