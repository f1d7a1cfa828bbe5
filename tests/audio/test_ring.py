import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pcgviewer.audio.ring import Ring


@given(st.lists(st.tuples(st.booleans(), st.integers(0, 40)), max_size=12), st.integers(-30, 200), st.integers(0, 60))
def test_reads_the_newest_samples_and_zeros_for_the_rest(writes, start, count):
    ring, stream = Ring(16), []
    for silent, length in writes:
        block = np.zeros(length) if silent else np.arange(length) + len(stream) + 1.0
        ring.append_silence(length) if silent else ring.append(block)
        stream += block.tolist()

    held = range(max(0, len(stream) - 16), len(stream))
    assert ring.written == len(stream)
    assert ring.read(start, start + count).tolist() == [
        stream[at] if at in held else 0 for at in range(start, start + count)
    ]
