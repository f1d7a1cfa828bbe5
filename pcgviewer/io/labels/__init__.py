"""Label files: segments and findings as other programs keep them."""

from pcgviewer.io.labels.content import Labels, ReadOptions
from pcgviewer.io.labels.formats import read_labels, write_labels

__all__ = ["Labels", "ReadOptions", "read_labels", "write_labels"]
