"""A second opinion on the four states of a beat, from a network that was taught little else."""

import numpy as np

from pcgviewer.methods.neural.filterbank import BAND_COUNT
from pcgviewer.methods.neural.head import log_softmax
from pcgviewer.methods.neural.u_net import u_net
from pcgviewer.model.types import Floats

BEAT_OUTPUTS = slice(0, 4)
# Taught so that the network learns from unlabelled time too, and never read.
LABELLED_OUTPUT = 4
# With more, irregular rhythms and diastolic murmurs suffer: the main network has met far more of them.
SPECIALIST_SHARE = 0.5
# It places a sound by the beats around it, and passes over a lone one.
SPECIALIST_MIN_FRAMES = 200

SPECIALIST = u_net(BAND_COUNT, (24, 32, 48, 48), LABELLED_OUTPUT + 1)


def ensemble_logits(state_logits: Floats, specialist_logits: Floats) -> Floats:
    """Logits of the five states. Whether a frame is usable at all stays the main network's to say."""
    own = state_logits[:, BEAT_OUTPUTS]
    usable = (own - log_softmax(own))[:, :1]
    mixed = log_softmax((1 - SPECIALIST_SHARE) * own + SPECIALIST_SHARE * specialist_logits[:, BEAT_OUTPUTS])
    return np.hstack([usable + mixed, state_logits[:, BEAT_OUTPUTS.stop :]])
