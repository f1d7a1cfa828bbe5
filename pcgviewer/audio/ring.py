"""The buffer between an audio callback and everything else."""

import numpy as np

from pcgviewer.model.types import Floats


class Ring:
    """The newest samples of an endless stream, addressed by their position in that stream.

    One thread writes and any may read, with no lock: ``written`` moves only after the samples are in place.
    """

    def __init__(self, capacity: int) -> None:
        self._samples = np.full(capacity, 0, np.float32)  # unlike zeros, mapped now and not in the callback
        self.written = 0

    @property
    def oldest(self) -> int:
        return max(0, self.written - len(self._samples))

    def append(self, samples: Floats) -> None:
        self.write_at(self.written, samples)

    def append_silence(self, count: int) -> None:
        held = min(count, len(self._samples))
        self.write_at(self.written + count - held, np.zeros(held, np.float32))

    def write_at(self, position: int, samples: Floats) -> None:
        """The stream now ends with ``samples``, whatever followed ``position`` before."""
        end = position + len(samples)
        kept = samples[-len(self._samples) :]
        first = (end - len(kept)) % len(self._samples)
        before_wrap = min(len(kept), len(self._samples) - first)
        self._samples[first : first + before_wrap] = kept[:before_wrap]
        self._samples[: len(kept) - before_wrap] = kept[before_wrap:]
        self.written = end

    def snapshot(self, start: int, stop: int) -> "Ring":
        """Part of the stream at the same positions, which stays when this ring has gone round."""
        ring = Ring(max(1, stop - start))
        ring.write_at(start, self.read(start, stop))
        return ring

    def read(self, start: int, stop: int) -> Floats:
        """A copy, with zeros for what is no longer held or has not come yet."""
        samples = np.zeros(stop - start, np.float32)
        held_start, held_stop = max(start, self.oldest), min(stop, self.written)
        if held_start < held_stop:
            held = samples[held_start - start : held_stop - start]
            first = held_start % len(self._samples)
            before_wrap = min(len(held), len(self._samples) - first)
            held[:before_wrap] = self._samples[first : first + before_wrap]
            held[before_wrap:] = self._samples[: len(held) - before_wrap]
        return samples
