"""The region of the parameters' ranges that fits the targets, as the runs so far show it."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from lifeways.experiment.emulator import Emulator, evenly, held_out_error

_SLACK = 0.1
_MOST_RUNS = 640
_MOST_COMPONENTS = 8
_PARTICLES = 384
_MOVES = 6


class Misfit:
    """The scale on which runs are compared with the fitted targets."""

    def __init__(self, targets: pd.DataFrame, tolerance: float) -> None:
        self.value, uncertainty, weight = targets[["value", "uncertainty", "weight"]].to_numpy().T
        self.unit = np.where(self.value > 0, self.value, uncertainty)
        self.sd = np.hypot(tolerance, uncertainty / self.unit) / np.sqrt(weight)

    def relative(self, simulated: np.ndarray) -> np.ndarray:
        return (simulated - self.value) / self.unit

    def symmetric(self, simulated: np.ndarray) -> np.ndarray:
        """The error over the mean of result and target, from -2 to 2.

        It is close to the logarithm of their ratio, but neither zero nor an explosion is far from the rest.
        """
        relative = np.maximum(self.relative(simulated), -1.0)
        return 2 * relative / (2 + relative)


class Region:
    """Emulates the errors at all targets. The last `newest` runs are the latest wave.

    Targets move together (a stock in 2000 and in 2005), and so do the emulator's errors at them.
    It therefore emulates their principal components, which can be treated as independent.
    """

    def __init__(self, points: np.ndarray, simulated: np.ndarray, misfit: Misfit, newest: int) -> None:
        rows = _training_rows(len(points))
        latest = rows[rows >= len(points) - newest]
        held_out = np.isin(rows, latest[::5])
        points, errors = points[rows], misfit.symmetric(simulated[rows]) / misfit.sd

        # A run that is far off need only be known to be far off. Slack keeps the flat and the explosive
        # parts of the ranges from dictating the emulator's shape where the fit is close.
        distance = np.linalg.norm(errors, axis=1)
        close = np.quantile(distance[~held_out], 0.25)
        slack = (_SLACK * np.maximum(distance - close, 0.0)) ** 2
        weights = ~held_out / (1.0 + close**2 + distance**2)
        centre = np.average(errors, axis=0, weights=weights)
        variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(errors.T, aweights=weights, ddof=0)))
        variances, axes = np.maximum(variances[::-1], 0.0), axes[:, ::-1]
        count = int(np.clip((variances > 0.25).sum(), 1, _MOST_COMPONENTS))
        axes, rest = axes[:, :count], axes[:, count:] ** 2 @ variances[count:]
        self._emulators = [Emulator(points, score, slack, held_out) for score in ((errors - centre) @ axes).T]
        self._dimensions = points.shape[1]

        noise = (axes**2 @ [emulator.noise for emulator in self._emulators] + rest) * misfit.sd**2
        # Chance lowers the mean on this scale, and it is the mean result that should meet the target.
        aim = -np.minimum(noise, 1.0) / 2 / misfit.sd
        self._aim = (aim - centre) @ axes
        mean, variance = np.transpose([emulator.check for emulator in self._emulators], (1, 2, 0))
        mean, variance = centre + mean @ axes.T, variance @ axes.T**2
        self.error = held_out_error(
            errors[held_out] * misfit.sd, mean * misfit.sd, variance * misfit.sd**2, noise
        )

    def possible(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """At least `count` points from the posterior. It includes what the emulator cannot yet rule out."""

        def log_likelihood(points: np.ndarray) -> np.ndarray:
            squared, variance = self._predict(points)
            return -0.5 * (squared / (1 + variance) + np.log1p(variance)).sum(axis=0)

        return _temper(log_likelihood, (count, self._dimensions), rng)

    def promising(self, count: int, rng: np.random.Generator, *, widen: float = 1.0) -> np.ndarray:
        """At least `count` points where the emulator is sure of a close fit.

        A vast plateau that it can almost rule out may outweigh a thin region that fits, in `possible`.
        """
        return _temper(lambda points: -0.5 * self._loss(points) / widen**2, (count, self._dimensions), rng)

    def closest(self, starts: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
        """`count` points of least expected squared error, each from a local search from one of `starts`."""
        loss = self._loss(starts)
        chosen = np.argsort(loss)[:count]
        points, loss = starts[chosen], loss[chosen]
        for step in np.geomspace(0.3, 0.02, 300):
            first, second = starts[rng.integers(len(starts), size=(2, len(points)))]
            trial = np.clip(points + step * (first - second), 0.0, 1.0)
            trial_loss = self._loss(trial)
            better = trial_loss < loss
            points[better], loss[better] = trial[better], trial_loss[better]
        return points[np.argsort(loss)]

    def _loss(self, points: np.ndarray) -> np.ndarray:
        """The expected squared error, summed over the targets."""
        return np.sum(self._predict(points), axis=(0, 1))

    def _predict(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The squared error and the emulator's variance, a row for each component."""
        mean, variance = np.swapaxes([emulator.predict(points) for emulator in self._emulators], 0, 1)
        return (mean - self._aim[:, None]) ** 2, variance


def _training_rows(count: int) -> np.ndarray:
    """The latest runs, which are the closest, and enough earlier ones to remember what is ruled out."""
    rows, latest = np.arange(count), _MOST_RUNS * 3 // 5
    return np.concatenate([evenly(rows[:-latest], _MOST_RUNS - latest), rows[-latest:]])


def _temper(
    log_likelihood: Callable[[np.ndarray], np.ndarray], shape: tuple[int, int], rng: np.random.Generator
) -> np.ndarray:
    """Sequential Monte Carlo from the whole box to the posterior, however small a part of it that is."""
    from scipy.special import ndtr, softmax

    # On the normal scale no move leaves the box.
    count = max(shape[0], _PARTICLES)
    normal = rng.standard_normal((count, shape[1]))
    fit, remaining, stride = log_likelihood(ndtr(normal)), 1.0, 0.5
    while remaining > 0:
        step = remaining
        while (softmax(step * fit) ** 2).sum() > 2 / count:  # Keep half of the effective sample.
            step *= 0.8
        remaining -= step
        survivors = rng.choice(count, count, p=softmax(step * fit))
        normal, fit = normal[survivors], fit[survivors]
        for _ in range(_MOVES if remaining else 3 * _MOVES):
            # Differences between particles follow the ridges along which parameters trade off.
            first, second = normal[rng.integers(count, size=(2, count))]
            jump = (first - second) * rng.exponential(stride, (count, 1))
            # A parameter without effect can jump across its whole range, if it moves alone.
            alone = np.flatnonzero(rng.random(count) < 0.25)
            axis = rng.integers(normal.shape[1], size=len(alone))
            jump[alone] = 0.0
            jump[alone, axis] = (first - second)[alone, axis] + 0.1 * rng.standard_normal(len(alone))
            trial = normal + jump
            trial_fit = log_likelihood(ndtr(trial))
            gain = (1 - remaining) * (trial_fit - fit) + 0.5 * (normal**2 - trial**2).sum(axis=1)
            moved = -rng.exponential(size=count) < gain
            normal[moved], fit[moved] = trial[moved], trial_fit[moved]
            stride *= np.exp(np.delete(moved, alone).mean() - 0.35)
    return ndtr(normal)
