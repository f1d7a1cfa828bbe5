"""The one table of segmenters, classifiers and their trainers. Each is imported when it is first used."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, cast

from pcgviewer import __version__
from pcgviewer.errors import PcgError, UsageError
from pcgviewer.io.model_file import MODEL_SUFFIX, read_model
from pcgviewer.methods.common.murmur_gate import OnlyWithMurmur
from pcgviewer.methods.protocols import Classifier, Segmenter, SoundCheck, Trainer
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.review import MethodVersion
from pcgviewer.resources import resource_path

if TYPE_CHECKING:
    from pcgviewer.io.labels.folder import LabelFolder


@dataclass(frozen=True)
class Method:
    """``implementation`` and ``trainer`` are ``module:class``, in this package.

    A method with a trainer is built from a ``FittedModel``, and one without from nothing. A classifier learns the first
    of ``targets`` that a set has labels for, unless told otherwise.
    """

    name: str
    title: str
    implementation: str
    trainer: str = ""
    targets: tuple[str, ...] = ()
    needs_murmur: bool = False

    @property
    def fitted(self) -> bool:
        return bool(self.trainer)


def _by_name(*methods: Method) -> dict[str, Method]:
    return {method.name: method for method in methods}


def _lubaib(name: str, title: str, stem: str) -> Method:
    classes = f"lubaib.classifiers:{stem}Classifier", f"lubaib.trainers:{stem}Trainer"
    return Method(name, f"{title} (Lubaib)", *classes, _MURMUR_TYPES)


_MURMUR_TYPES = ("class", "murmur_type", "diagnosis", "outcome")

SEGMENTERS = _by_name(
    Method("neural", "Neural", "neural.segmenter:NeuralSegmenter", "neural.trainer:NeuralTrainer"),
    Method(
        "springer",
        "Springer HSMM",
        "abdollahpur.segmenter:SpringerSegmenter",
        "abdollahpur.segmenter_trainer:SpringerTrainer",
    ),
    Method("homomorphic", "Homomorphic (Gupta)", "gupta.segmenter:HomomorphicSegmenter"),
    Method("energy", "Energy (Lubaib)", "lubaib.segmenter:EnergySegmenter"),
    Method("shannon-mswt", "Shannon, MSWT (Courtemanche)", "courtemanche.segmenter:ShannonMswtSegmenter"),
    Method("tqwt", "TQWT (Patidar)", "patidar.segmenter:TqwtSegmenter"),
)
CLASSIFIERS = _by_name(
    Method(
        "neural",
        "Neural",
        "neural.classifier:load_classifier",
        "neural.trainer:NeuralTrainer",
        ("murmur", "outcome", "class"),
    ),
    Method(
        "screening",
        "Screening score (CinC 2016)",
        "neural.screening:ScreeningClassifier",
        "neural.trainer:ScreeningTrainer",
        ("outcome", "murmur", "class"),
    ),
    Method(
        "voting",
        "Neuro-voting (Abdollahpur)",
        "abdollahpur.classifier:VotingClassifier",
        "abdollahpur.classifier_trainer:VotingTrainer",
        ("outcome", "class", "murmur", "diagnosis"),
    ),
    Method(
        "gal",
        "Grow and Learn (Gupta)",
        "gupta.classifier:GalClassifier",
        "gupta.trainer:GalTrainer",
        ("class", "phase", "diagnosis", "outcome"),
    ),
    _lubaib("mfcc-svm", "MFCC, SVM", "MfccSvm"),
    _lubaib("mfcc-knn", "MFCC, KNN", "MfccKnn"),
    _lubaib("energy-bayes", "Energy, Bayes", "EnergyBayes"),
    _lubaib("energy-gmm", "Energy, GMM", "EnergyGmm"),
    Method(
        "ls-svm",
        "LS-SVM (Patidar)",
        "patidar.classifier:LsSvmClassifier",
        "patidar.trainer:LsSvmTrainer",
        _MURMUR_TYPES,
        needs_murmur=True,
    ),
)
TRAINABLE = {name: method for name, method in (SEGMENTERS | CLASSIFIERS).items() if method.fitted}
DEFAULT_SEGMENTER = "neural"
DEFAULT_CLASSIFIER = "neural"
SOUND_CHECK = "neural.sound_check:NeuralSoundCheck"


@dataclass(frozen=True)
class Engine:
    """A segmenter and a classifier, ready to run."""

    segmenter: Segmenter
    classifier: Classifier
    segmenter_version: MethodVersion
    classifier_version: MethodVersion
    sound_check: SoundCheck | None = None


@dataclass(frozen=True)
class EngineChoice:
    """The chosen methods and the user's own models. Another thread or process may hold one, and ``load`` it there."""

    segmenter: str = DEFAULT_SEGMENTER
    classifier: str = DEFAULT_CLASSIFIER
    models: tuple[FittedModel, ...] = ()
    proposals: "LabelFolder | None" = None
    """Another program's segments, which ``given.engine_for_files`` puts in the place of the segmenter's."""
    _loaded: dict[str, Engine] = field(default_factory=dict, init=False, repr=False, compare=False)

    def load(self, segmenter: str | None = None) -> Engine:
        """``segmenter`` is a review's own, and is used if this program has it. Models of other methods are ignored."""
        name = segmenter if segmenter and segmenter in SEGMENTERS else self.segmenter
        if name not in self._loaded:
            models = [model for model in self.models if model.method in (name, self.classifier)]
            self._loaded[name] = load_engine(name, self.classifier, models)
        return self._loaded[name]

    def __reduce__(self) -> tuple[Any, ...]:
        return EngineChoice, (self.segmenter, self.classifier, self.models, self.proposals)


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
    sound_check = _load_class(SOUND_CHECK)(
        [*(m for m in models if m.method == DEFAULT_CLASSIFIER), shipped_model(DEFAULT_CLASSIFIER)]
    )
    return Engine(segmenting, classifying, segmenter_version, classifier_version, sound_check)


@cache
def shipped_model(method: str) -> FittedModel:
    return read_model(resource_path("models", method + MODEL_SUFFIX))


def trainable(method: str) -> Method:
    if method not in TRAINABLE:
        raise UsageError(f"'{method}' cannot be fitted. Choose from: {', '.join(TRAINABLE)}.")
    return TRAINABLE[method]


def load_trainer(method: str) -> Trainer[Any]:
    return cast(Trainer[Any], _load_class(trainable(method).trainer)())


def _load_class(path: str) -> Any:
    module, class_name = path.split(":")
    return getattr(import_module(f"pcgviewer.methods.{module}"), class_name)


def _build(table: dict[str, Method], name: str, models: Sequence[FittedModel]) -> tuple[Any, MethodVersion]:
    if name not in table:
        raise UsageError(f"There is no method '{name}'. Choose from: {', '.join(table)}.")
    implementation = _load_class(table[name].implementation)
    if not table[name].fitted:
        return implementation(), MethodVersion(name, __version__)
    model = next((model for model in models if model.method == name), None) or shipped_model(name)
    try:
        return implementation(model), MethodVersion(name, model.version)
    except (KeyError, ValueError, TypeError, IndexError, AttributeError, ArithmeticError) as error:
        raise PcgError(f"The model does not hold valid weights for '{name}': {error}") from error
