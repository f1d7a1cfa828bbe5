"""The table of segmenters and classifiers. Each is imported when it is first used."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any, cast

from pcgviewer import __version__
from pcgviewer.classify.murmur_gate import OnlyWithMurmur
from pcgviewer.classify.protocol import Classifier
from pcgviewer.errors import PcgError, UsageError
from pcgviewer.io.model_file import MODEL_SUFFIX, read_model
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.review import MethodVersion
from pcgviewer.resources import resource_path
from pcgviewer.segment.protocol import Segmenter


@dataclass(frozen=True)
class Method:
    """``implementation`` is ``module:class``. The class takes a ``FittedModel`` if ``fitted``, or else nothing."""

    name: str
    title: str
    implementation: str
    fitted: bool = True
    needs_murmur: bool = False


def _by_name(*methods: Method) -> dict[str, Method]:
    return {method.name: method for method in methods}


SEGMENTERS = _by_name(
    Method("neural", "Neural", "segment.neural:NeuralSegmenter"),
    Method("springer", "Springer HSMM", "segment.springer:SpringerSegmenter"),
    Method("homomorphic", "Homomorphic (Gupta)", "segment.homomorphic:HomomorphicSegmenter", fitted=False),
    Method("energy", "Energy (Lubaib)", "segment.energy:EnergySegmenter", fitted=False),
    Method("shannon-mswt", "Shannon, MSWT (Courtemanche)", "segment.shannon_mswt:ShannonMswtSegmenter", fitted=False),
    Method("tqwt", "TQWT (Patidar)", "segment.tqwt:TqwtSegmenter", fitted=False),
)
CLASSIFIERS = _by_name(
    Method("neural", "Neural", "classify.neural:NeuralClassifier"),
    Method("voting", "Neuro-voting (Abdollahpur)", "classify.voting:VotingClassifier"),
    Method("gal", "Grow and Learn (Gupta)", "classify.gal:GalClassifier"),
    Method("mfcc-svm", "MFCC, SVM (Lubaib)", "classify.mfcc_svm:MfccSvmClassifier"),
    Method("mfcc-knn", "MFCC, KNN (Lubaib)", "classify.mfcc_knn:MfccKnnClassifier"),
    Method("energy-bayes", "Energy, Bayes (Lubaib)", "classify.energy_bayes:EnergyBayesClassifier"),
    Method("energy-gmm", "Energy, GMM (Lubaib)", "classify.energy_gmm:EnergyGmmClassifier"),
    Method("ls-svm", "LS-SVM (Patidar)", "classify.ls_svm:LsSvmClassifier", needs_murmur=True),
)
DEFAULT_SEGMENTER = "neural"
DEFAULT_CLASSIFIER = "neural"


@dataclass(frozen=True)
class Engine:
    """A segmenter and a classifier, ready to run."""

    segmenter: Segmenter
    classifier: Classifier
    segmenter_version: MethodVersion
    classifier_version: MethodVersion


def load_engine(
    segmenter: str = DEFAULT_SEGMENTER, classifier: str = DEFAULT_CLASSIFIER, models: Sequence[FittedModel] = ()
) -> Engine:
    """Each of ``models`` takes the place of the shipped model of its method."""
    for model in models:
        if model.method not in (segmenter, classifier):
            raise PcgError(f"The model is for '{model.method}', but the methods are '{segmenter}' and '{classifier}'.")
    segmenting, segmenter_version = _build(SEGMENTERS, segmenter, models)
    classifying, classifier_version = _build(CLASSIFIERS, classifier, models)
    if CLASSIFIERS[classifier].needs_murmur:
        classifying = OnlyWithMurmur(classifying, _build(CLASSIFIERS, DEFAULT_CLASSIFIER, ())[0])
    return Engine(cast(Segmenter, segmenting), cast(Classifier, classifying), segmenter_version, classifier_version)


@cache
def shipped_model(method: str) -> FittedModel:
    return read_model(resource_path("models", method + MODEL_SUFFIX))


def _build(table: dict[str, Method], name: str, models: Sequence[FittedModel]) -> tuple[Any, MethodVersion]:
    if name not in table:
        raise UsageError(f"There is no method '{name}'. Choose from: {', '.join(table)}.")
    module, class_name = table[name].implementation.split(":")
    implementation = getattr(import_module(f"pcgviewer.{module}"), class_name)
    if not table[name].fitted:
        return implementation(), MethodVersion(name, __version__)
    model = next((model for model in models if model.method == name), None) or shipped_model(name)
    try:
        return implementation(model), MethodVersion(name, model.version)
    except (KeyError, ValueError, TypeError, IndexError, AttributeError, ArithmeticError) as error:
        raise PcgError(f"The model does not hold valid weights for '{name}': {error}") from error
