"""The one shape of every fade."""

import numpy as np

from pcgviewer.model.types import Floats


def eased(share: Floats) -> Floats:
    """A raised cosine from 0 to 1, held at those values outside that range."""
    return np.asarray(np.sin(np.pi / 2 * np.clip(share, 0.0, 1.0)) ** 2)


def crossfade(leaving: Floats, entering: Floats) -> Floats:
    """``entering``, with its start blended in from all of ``leaving``."""
    blended = np.array(entering)
    share = eased(np.linspace(0, 1, len(leaving)))
    blended[: len(leaving)] = leaving * (1 - share) + entering[: len(leaving)] * share
    return blended
