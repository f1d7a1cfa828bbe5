import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.mixture import GaussianMixture
from sklearn.neighbors import KNeighborsClassifier, NearestCentroid
from sklearn.svm import SVC
from sklearn.utils.estimator_checks import check_estimator

from pcgviewer.methods.gupta.grow_and_learn import GrowAndLearn
from pcgviewer.methods.lubaib.gaussian import GaussianBayes, GaussianMixtureClassifier
from pcgviewer.methods.lubaib.neighbours import VARIANTS, NearestNeighbours
from pcgviewer.methods.lubaib.svm import PolynomialSvm
from pcgviewer.methods.lubaib.trainers import EnergyGmmTrainer
from pcgviewer.methods.patidar.ls_svm import LeastSquaresSvm

ESTIMATORS = [
    GrowAndLearn(),
    LeastSquaresSvm(),
    PolynomialSvm(),
    GaussianMixtureClassifier(2),
    *(GaussianBayes(case) for case in ("spherical", "shared", "full")),
    *(NearestNeighbours(variant) for variant in VARIANTS),
]
RANDOM = np.random.default_rng(0)
Y = np.repeat([0, 1, 2], 40)
X = RANDOM.standard_normal((120, 3)) * (1 + Y[:, None] / 2) + 1.5 * np.eye(3)[Y]
NEW = 2 * RANDOM.standard_normal((200, 3))


def same(ours, reference, rows=slice(None)):
    return np.array_equal(ours.fit(X[rows], Y[rows]).predict(NEW), reference.fit(X[rows], Y[rows]).predict(NEW))


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
def test_scikit_learns_checks(estimator):
    results = check_estimator(estimator, on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 40


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
def test_the_arrays_alone_restore_it(estimator):
    fitted = clone(estimator).fit(X, Y)
    assert np.array_equal(clone(estimator).restore(fitted.state(), 3).predict(NEW), fitted.predict(NEW))


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("rows", [slice(80), slice(None)])
def test_the_stored_svm_answers_as_libsvm(degree, rows):
    assert same(PolynomialSvm(degree), SVC(kernel="poly", degree=degree, gamma="auto", coef0=1), rows)


def test_the_ls_svm_solves_suykens_bordered_system():
    machine = LeastSquaresSvm(sigma=1, gamma=10).fit(X, Y)
    signs = np.where(Y == 1, 1.0, -1.0)
    omega = np.outer(signs, signs) * np.exp(-cdist(X, X, "sqeuclidean") / 2) + np.eye(120) / 10
    bias, *alphas = np.linalg.solve(np.block([[np.zeros((1, 1)), signs], [signs[:, None], omega]]), [0, *np.ones(120)])
    assert machine.intercept_[1] == pytest.approx(bias)
    assert machine.dual_coef_[:, 1] == pytest.approx(signs * alphas)


def test_the_three_bayes_cases():
    assert same(GaussianBayes("spherical", ridge=0), NearestCentroid())
    assert same(GaussianBayes("shared", ridge=0), LinearDiscriminantAnalysis(solver="lsqr"), slice(100))
    densities = [stats.multivariate_normal(X[c == Y].mean(0), np.cov(X[c == Y].T, ddof=0)).pdf(NEW) for c in range(3)]
    assert np.array_equal(GaussianBayes("full", ridge=0).fit(X, Y).predict(NEW), np.argmax(densities, axis=0))


def test_the_likeliest_mixture_wins():
    mixtures = [GaussianMixture(2, reg_covar=0.01, random_state=0).fit(X[c == Y]) for c in range(3)]
    expected = np.argmax([mixture.score_samples(NEW) for mixture in mixtures], axis=0)
    assert np.array_equal(GaussianMixtureClassifier(2).fit(X, Y).predict(NEW), expected)


def test_the_mixtures_are_weighed_by_their_class_priors():
    rows = np.r_[0:40, 40:60]
    classes = [X[rows][c == Y[rows]] for c in range(2)]
    mixtures = [GaussianMixture(2, reg_covar=0.01, random_state=0).fit(each) for each in classes]
    likelihoods = np.array([mixture.score_samples(NEW) for mixture in mixtures])
    expected = np.argmax(likelihoods + np.log([[len(each)] for each in classes]), axis=0)
    assert not np.array_equal(expected, likelihoods.argmax(axis=0))
    assert np.array_equal(GaussianMixtureClassifier(2).fit(X[rows], Y[rows]).predict(NEW), expected)


def test_the_card_says_how_many_components_each_class_got():
    labels = np.repeat(["many", "few"], [105, 15])
    model = EnergyGmmTrainer().fit_variant(X, labels, {"components": 8})
    assert model.card["components_fitted"] == {"many": 8, "few": 1}


def test_plain_and_weighted_neighbours_answer_as_scikit_learn():
    assert same(NearestNeighbours("plain"), KNeighborsClassifier(5), slice(80))
    assert same(NearestNeighbours("weighted"), KNeighborsClassifier(5, weights="distance"))


def test_class_based_neighbours_take_the_least_harmonic_mean():
    machine = NearestNeighbours("class").fit(X, Y)
    means = [stats.hmean(np.sort(cdist(NEW, X[c == Y]))[:, : machine.best_k_[0]], axis=1) for c in range(3)]
    assert np.array_equal(machine.predict(NEW), np.argmin(means, axis=0))


def test_variable_neighbours_shrink_k_inside_a_small_class():
    line, classes = np.array([[0.0], [0.1], *np.linspace(1, 2, 8)[:, None]]), [0, 0, *[1] * 8]
    assert NearestNeighbours("plain").fit(line, classes).predict([[0.05]]) == [1]
    assert NearestNeighbours("variable").fit(line, classes).predict([[0.05]]) == [0]


def test_a_dense_class_outweighs_a_nearer_stray():
    points = np.vstack([[[0.0, 0.0]], [[9.0, 0.0]], [[5.0, 0.0]] + np.linspace(0, 0.1, 20)[:, None] * [0, 1]])
    classes = [0, 0, *[1] * 20]
    assert NearestNeighbours("weighted", 2).fit(points, classes).predict([[2.0, 0]]) == [0]
    assert NearestNeighbours("density", 2).fit(points, classes).predict([[2.0, 0]]) == [1]


def test_gal_grows_on_errors_and_forgets_what_others_cover():
    line, classes = np.arange(20.0)[:, None], np.repeat(["a", "b"], 10)
    grown = GrowAndLearn().partial_fit(line, classes)
    assert grown.score(line, classes) == 1
    assert grown.exemplars_[:2, 0].tolist() == [0, 10]
    assert len(GrowAndLearn(sweeps=4).fit(X, Y).exemplars_) < len(GrowAndLearn().partial_fit(X, Y).exemplars_) < 100


def test_gal_learns_a_new_class_in_one_step_and_keeps_the_old():
    network = GrowAndLearn().fit([[0.0], [1.0]], ["m", "z"]).partial_fit([[5.0], [5.1], [0.0]], ["a", "a", "a"])
    assert network.predict([[0.0], [1.0], [5.0]]).tolist() == ["m", "z", "a"]
    assert len(network.exemplars_) == 3
