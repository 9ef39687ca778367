"""Sobol indices of the mean response of a noisy model.

The design has pages of equal length: A, B, A again, and for each parameter A with that column from B.
"""

import numpy as np

_RESAMPLES = 512


def sobol_design(samples: int, dimensions: int, rng: np.random.Generator) -> np.ndarray:
    """Points by page, row and parameter. A longer design begins with the rows of a shorter one."""
    from scipy.stats import qmc

    a, b = np.hsplit(qmc.Sobol(2 * dimensions, bits=64, rng=rng).random(samples), 2)
    return np.array([a, b, a, *(np.where(swapped, b, a) for swapped in np.eye(dimensions, dtype=bool))])


def indices(results: np.ndarray) -> np.ndarray:
    """The first-order and the total index of each parameter, from results by page and row.

    In each row, B and the repeat of A must have another seed than the other pages. Without noise these
    are the estimators of Saltelli and others (2010), as in `scipy.stats.sobol_indices`.
    """
    results = results - results[:2].mean()
    a, b, again, mixed = results[0], results[1], results[2], results[3:]
    variance = results[:2].var() - noise_variance(results)
    if variance <= 0:
        return np.full((2, len(mixed)), np.nan)
    first = (b * (mixed - a)).mean(axis=1)
    # Jansen's (a - mixed)² would count chance as every parameter's doing. The repeat cancels it,
    # whether or not runs with one seed keep their draws in step.
    total = ((a - mixed) * (2 * again - a - mixed)).mean(axis=1) / 2
    return np.array([first, total]) / variance


def noise_variance(results: np.ndarray) -> float:
    return float(((results[0] - results[2]) ** 2).mean() / 2)


def indices_with_intervals(responses: np.ndarray, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Indices with 95% intervals. `responses` holds the real results, or several draws from an emulator.

    The bootstrap resamples rows and takes the responses in turn, so it covers both sources of error.
    """
    estimate = np.mean([indices(response) for response in responses], axis=0)
    rows = responses.shape[-1]
    resampled = [
        indices(responses[turn % len(responses)][:, rng.integers(rows, size=rows)])
        for turn in range(_RESAMPLES)
    ]
    lower, upper = np.quantile(resampled, [0.025, 0.975], axis=0)
    return {
        f"{name}{suffix}": values[order]
        for order, name in enumerate(("first", "total"))
        for suffix, values in (("", estimate), ("_lower", lower), ("_upper", upper))
    }
