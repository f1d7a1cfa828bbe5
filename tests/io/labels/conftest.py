import pytest

from pcgviewer.io.labels import Labels, ReadOptions, read_labels
from pcgviewer.model.review import Mark
from pcgviewer.model.segmentation import Interval, State


@pytest.fixture
def read(tmp_path):
    def read(content, name="labels.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_labels(path, ReadOptions(**options))

    return read


@pytest.fixture
def marked():
    """Two beats, unusable time, and findings that overlap, coincide and hold awkward text."""
    times_s = (0.25, 0.375, 0.6, 0.7, 1.125, 1.25, 1.5, 1.6, 2.0)
    intervals = [Interval(times_s[i], times_s[i + 1], State(i % 4 + 1)) for i in range(8)]
    findings = (
        Mark("note", 0.0, 0.0, "S1"),
        Mark("murmur", 0.375, 0.6, '=1+1, "râpeux"; → 心尖'),
        Mark("rub", 0.5, 1.0),
        Mark("S3", 0.85, 0.85),
        Mark("note", 0.85, 0.85, "<b>soft</b>: 2 of 6"),
    )
    return Labels((*intervals, Interval(2.5, 2.75, State.UNUSABLE)), findings, 3.0)
