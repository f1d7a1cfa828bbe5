import os

import numpy as np
import pytest

SCRAPS = (b"\0" * 4, b"\xff" * 4, b"\xff\xff\xff\x7f", b"\1", b"-1", b"1e308", b"nan", b"null", b"\n", b'"', b"9" * 30)


@pytest.fixture
def damaged():
    """Seeded copies of a file with bytes changed, added and lost. PCG_DAMAGE multiplies their number."""

    def copies(intact, count):
        random = np.random.default_rng(7)
        for _ in range(count * int(os.environ.get("PCG_DAMAGE", 1))):
            content = bytearray(intact)
            for _ in range(random.integers(1, 4)):
                scrap = SCRAPS[random.integers(len(SCRAPS))] if random.random() < 0.6 else random.bytes(1)
                at = random.integers(min(len(content), random.choice([60, 300, len(content)])) + 1)
                content[at : at + random.choice([len(scrap)] * 6 + [0, 7, len(content)])] = scrap
            yield bytes(content)

    return copies
