import numpy as np
import pytest
from scipy import ndimage, optimize
from sklearn.cluster import KMeans

from pcgviewer.dsp.blocks import in_blocks
from pcgviewer.dsp.clusters import fuzzy_c_means, two_means
from pcgviewer.dsp.genetic import evolve
from pcgviewer.dsp.peaks import runs, typical_peak


def test_two_means_agrees_with_scikit_learn():
    random = np.random.default_rng(0)
    points = np.vstack([random.normal(0, 1, (70, 3)), random.normal(3, 1, (30, 3))])
    reference = KMeans(2, n_init=5, random_state=0).fit(points)
    assert np.array_equal(two_means(points), reference.labels_ == reference.cluster_centers_[:, 0].argmax())
    assert not two_means(np.ones((5, 1))).any()


def test_fuzzy_centres_minimise_bezdeks_objective():
    random = np.random.default_rng(0)
    values = np.concatenate([random.normal(0, 0.5, 300), random.normal(3, 1, 100)])

    def objective(centres):
        return np.sum(1 / (1 / (values[:, None] - centres) ** 2).sum(axis=1))

    assert fuzzy_c_means(values) == pytest.approx(optimize.minimize(objective, [-0.5, 2.0]).x, abs=1e-3)
    assert fuzzy_c_means(np.ones(4)) == (1, 1)


@pytest.mark.parametrize("summit", [(0, 9, 3), (3, 2, 31), (4, 5, 18)])
def test_the_genetic_search_gets_among_the_best_hundredth_of_a_full_search(summit):
    def fitness(genome):
        return -float(np.abs(np.subtract(genome, summit)).sum())

    everything = sorted(map(fitness, np.ndindex(5, 10, 40)))
    assert fitness(evolve(fitness, (5, 10, 40), (2, 0, 10))) >= everything[-20]


@pytest.mark.parametrize("rate_hz", [100, 44_100 / 32])
@pytest.mark.parametrize("duration_s", [0.5, 60, 62.5, 63.2, 200.3])
def test_blocks_join_without_a_seam(rate_hz, duration_s):
    samples = np.random.default_rng(0).standard_normal(round(rate_hz * duration_s))

    def smooth(block):
        return ndimage.uniform_filter1d(block, 21)

    np.testing.assert_allclose(in_blocks(smooth, samples, rate_hz, rate_hz), smooth(samples), atol=1e-6)


def test_one_knock_does_not_set_the_typical_peak():
    envelope = np.tile([2.0, *[0.0] * 79], 20)
    envelope[900] = 100
    assert typical_peak(envelope, 100) == pytest.approx(np.full(1600, 2.0))


def test_runs_reach_both_ends():
    assert np.array_equal(runs(np.array([True, False, True, True])), [[0, 2], [1, 4]])
