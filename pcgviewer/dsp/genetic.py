"""A small genetic algorithm over whole-numbered genes."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

Genome = tuple[int, ...]

POPULATION = 16
GENERATIONS = 10
MUTATION_PROBABILITY = 0.3
MUTATION_SPREAD = 0.15


def evolve(fitness: Callable[[Genome], float], sizes: Sequence[int], first: Genome, seed: int = 0) -> Genome:
    """The fittest genome found, where gene ``i`` lies in ``range(sizes[i])``. It is never worse than ``first``.

    Tournaments of two choose the parents, crossover is uniform, and the best of each generation survives.
    """
    random = np.random.default_rng(seed)
    scored = cache(fitness)
    limits = np.array(sizes)
    shape = POPULATION, len(sizes)
    population, best = random.integers(limits, size=shape), first
    for _ in range(GENERATIONS):
        population[0] = best
        genomes = [tuple(genes) for genes in population.tolist()]
        scores = np.array([scored(genome) for genome in genomes])
        best = genomes[int(scores.argmax())]
        ones, others = random.integers(POPULATION, size=(2, 2, POPULATION))
        mothers, fathers = population[np.where(scores[ones] >= scores[others], ones, others)]
        children = np.where(random.random(shape) < 0.5, mothers, fathers)
        steps = random.normal(0, np.maximum(1, MUTATION_SPREAD * limits), shape).round().astype(int)
        population = np.clip(children + steps * (random.random(shape) < MUTATION_PROBABILITY), 0, limits - 1)
    return best
