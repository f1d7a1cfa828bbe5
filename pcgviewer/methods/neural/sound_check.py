"""Whether a sound is a heart's, and what was done to it. Every classifier's verdict passes through this."""

from collections.abc import Sequence

import numpy as np

from pcgviewer.dsp import signal_quality
from pcgviewer.methods.neural.ensemble import Ensemble, FrameOutputs, names_findings
from pcgviewer.methods.neural.filterbank import FRAME_RATE_HZ
from pcgviewer.methods.neural.main_network import PROCESSING
from pcgviewer.methods.neural.stretches import spread_over
from pcgviewer.methods.protocols import SoundReport
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle, State
from pcgviewer.model.verdict import SignalWarning

# Of the cycles' time, the share that the network finds no heart in.
NO_HEART_FROM = 0.3
# Even odds, since processed clips weigh double in the fit.
NAMED_FROM_LOGIT = float(np.log(2))
CLIPPED_SHARE = 0.01
MOST_CYCLES, MOST_MEASURED_CYCLES = 200, 24


class NeuralSoundCheck:
    def __init__(self, models: Sequence[FittedModel]) -> None:
        """The first of ``models`` that can check a sound is used."""
        self._ensemble = Ensemble(next(filter(names_findings, models)))

    def check(self, recording: Recording, cycles: Sequence[Cycle]) -> SoundReport:
        outputs, spread = self._ensemble.predict(recording), spread_over(cycles, MOST_CYCLES)
        unusable, logits = recording.latest((network_means, outputs), spread, lambda: network_means(outputs, spread))
        measured = spread_over(cycles, MOST_MEASURED_CYCLES)
        times_s = [
            [sum(cycle.span_s(state)) / 2 for cycle in measured for state in states]
            for states in ((State.S1, State.S2), (State.DIASTOLE,))
        ]
        coarse, narrow, tone = recording.latest(
            _coarse_narrow_tone, times_s, lambda: _coarse_narrow_tone(recording, times_s)
        )
        found: dict[SignalWarning, bool] = {
            **{warning: logit > NAMED_FROM_LOGIT for warning, logit in logits.items()},
            "gated": logits["gated"] > NAMED_FROM_LOGIT and not coarse,  # coarse samples silence the gaps too
            "clipped": recording.clipped_share > CLIPPED_SHARE,
            "coarse": coarse,
            "narrow band": narrow,
            "tone": tone,
        }
        return SoundReport(unusable < NO_HEART_FROM, tuple(warning for warning, holds in found.items() if holds))


def _coarse_narrow_tone(recording: Recording, times_s: Sequence[Sequence[float]]) -> tuple[bool, bool, bool]:
    """``times_s`` holds the middles of the sounds, and those of the pauses."""
    sounds, pauses = (signal_quality.excerpts(recording.samples, recording.rate_hz, np.array(at_s)) for at_s in times_s)
    coarse = signal_quality.is_coarse(sounds, pauses, recording.sticking_step)
    return coarse, signal_quality.is_narrow(sounds), signal_quality.has_tone(sounds, pauses)


def network_means(outputs: FrameOutputs, cycles: Sequence[Cycle]) -> tuple[float, dict[SignalWarning, float]]:
    """Over the cycles' time: the probability of no heart, and the logit of each kind of processing."""
    spans = [
        (int(c.start_s * FRAME_RATE_HZ), int(c.end_s * FRAME_RATE_HZ) + 1) for c in spread_over(cycles, MOST_CYCLES)
    ]
    frames = np.concatenate([np.arange(*span) for span in spans]).clip(0, len(outputs.poor) - 1)
    unusable = np.exp(outputs.log_states[frames, State.UNUSABLE - 1])
    return float(unusable.mean()), dict(zip(PROCESSING, outputs.processing[frames].mean(axis=0).tolist(), strict=True))
