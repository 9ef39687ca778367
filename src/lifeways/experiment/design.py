"""Where to run. A point is a row of numbers from 0 to 1, one for each parameter's range."""

from collections.abc import Mapping

import numpy as np

from lifeways.experiment.ensemble import derived_seed
from lifeways.settings.experiments import Range


def generator(seed: int, *labels: str | int) -> np.random.Generator:
    return np.random.default_rng(derived_seed(seed, *labels))


def parameter_sets(points: np.ndarray, ranges: Mapping[str, Range]) -> list[dict[str, float]]:
    """The parameters' values at each point."""
    columns = []
    for share, span in zip(points.T, ranges.values(), strict=True):
        if span.log:
            values = span.low * (span.high / span.low) ** share
        else:
            values = span.low + (span.high - span.low) * share
        columns.append(np.clip(values, span.low, span.high).tolist())
    return [dict(zip(ranges, row, strict=True)) for row in zip(*columns, strict=True)]


def latin_hypercube(count: int, dimensions: int, rng: np.random.Generator) -> np.ndarray:
    """One point in each of `count` slices of every range, with swaps that fill the space more evenly."""
    from scipy.stats import qmc

    # The swaps take time that grows with the square of the count, and gain little in a large design.
    optimization = "random-cd" if count <= 256 else None
    return qmc.LatinHypercube(dimensions, optimization=optimization, rng=rng).random(count)


def spread_out(candidates: np.ndarray, count: int) -> np.ndarray:
    """`count` of the candidates, each as far as can be from those before it."""
    distance, chosen = np.full(len(candidates), np.inf), []
    for _ in range(count):
        chosen.append(candidates[distance.argmax()])
        distance = np.minimum(distance, ((candidates - chosen[-1]) ** 2).sum(axis=1))
    return np.reshape(chosen, (count, candidates.shape[1]))
