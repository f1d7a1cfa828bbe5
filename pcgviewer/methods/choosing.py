"""Which methods to run, from what a command or a script has named."""

from collections.abc import Iterable
from pathlib import Path

from pcgviewer.io.model_file import read_model
from pcgviewer.methods.registry import CLASSIFIERS, DEFAULT_CLASSIFIER, DEFAULT_SEGMENTER, SEGMENTERS, EngineChoice


def choose_methods(segmenter: str | None, classifier: str | None, model_files: Iterable[Path]) -> EngineChoice:
    """A model chooses its method, unless the person has."""
    models = tuple(map(read_model, model_files))
    methods = [model.method for model in models if model.method not in (DEFAULT_SEGMENTER, DEFAULT_CLASSIFIER)]
    return EngineChoice(
        segmenter or next((name for name in methods if name in SEGMENTERS), DEFAULT_SEGMENTER),
        classifier or next((name for name in methods if name in CLASSIFIERS), DEFAULT_CLASSIFIER),
        models,
    )
