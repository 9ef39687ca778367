"""A Gaussian process that stands in for one noisy output of a simulator."""

import warnings

import numpy as np

_TUNING_RUNS = 256  # Tuning costs their cube at every step; prediction then uses all runs.
_FEATURES = 1024


class Emulator:
    """Matérn 5/2 with a length for each parameter, plus simulation noise.

    `slack` is a further variance for each run, by which the emulator may miss it. The runs marked `held_out`
    play no part in tuning, and `check` holds their predicted means and variances from the other runs alone.
    """

    def __init__(
        self, points: np.ndarray, values: np.ndarray, slack: np.ndarray, held_out: np.ndarray
    ) -> None:
        kept = ~held_out
        self._centre, self._unit = values[kept].mean(), values[kept].std() or 1.0
        values, slack = (values - self._centre) / self._unit, slack / self._unit**2
        tuning = evenly(np.flatnonzero(kept), _TUNING_RUNS)
        self._signal, self._lengths, self._noise = _tune(points[tuning], values[tuning], slack[tuning])
        self._condition(points[kept], values[kept], slack[kept])
        self.check = self.predict(points[held_out])
        self._condition(points, values, slack)

    @property
    def noise(self) -> float:
        """The variance between runs at one point."""
        return self._noise * self._unit**2

    def predict(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The output's mean over seeds, and the variance of our knowledge of that mean."""
        from scipy.linalg.blas import dtrmm

        cross = self._covariance(points)
        mean = cross @ self._weights
        whitened = dtrmm(1.0, self._whiten, cross.T, lower=True, overwrite_b=True)
        variance = np.maximum(self._signal - np.einsum("ij,ij->j", whitened, whitened), 0.0)
        return self._centre + self._unit * mean, self._unit**2 * variance

    def draw(self, points: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
        """`count` mean responses that agree with the runs, a row each.

        Each is a draw from the prior by random Fourier features, corrected at the runs by Matheron's rule.
        """
        normal = rng.standard_normal((len(self._lengths), _FEATURES))
        frequencies = normal / np.sqrt(rng.chisquare(5, _FEATURES) / 5) / self._lengths[:, None]
        phases = rng.uniform(0, 2 * np.pi, _FEATURES)
        amplitudes = rng.standard_normal((_FEATURES, count)) * np.sqrt(2 * self._signal / _FEATURES)

        def prior(at: np.ndarray) -> np.ndarray:
            return np.cos(at @ frequencies + phases) @ amplitudes

        errors = rng.standard_normal((len(self._points), count)) * np.sqrt(self._errors)[:, None]
        weights = self._weights[:, None] - self._whiten.T @ (self._whiten @ (prior(self._points) + errors))
        pieces = np.array_split(points, 1 + len(points) // 1024)
        drawn = np.concatenate([prior(piece) + self._covariance(piece) @ weights for piece in pieces])
        return self._centre + self._unit * drawn.T

    def _condition(self, points: np.ndarray, values: np.ndarray, slack: np.ndarray) -> None:
        from scipy.linalg import cholesky
        from scipy.linalg.lapack import dtrtri

        self._points, self._errors = points, self._noise + slack
        factor = cholesky(self._covariance(points) + np.diag(self._errors), lower=True)
        self._whiten = dtrtri(factor, lower=True)[0]
        self._weights = self._whiten.T @ (self._whiten @ values)

    def _covariance(self, points: np.ndarray) -> np.ndarray:
        # scikit-learn's kernel, in place: the search for the region that fits spends its time here.
        from scipy.spatial.distance import cdist

        stretch = np.sqrt(5) / self._lengths
        distance = cdist(points * stretch, self._points * stretch)
        result = distance * (self._signal / 3)
        result += self._signal
        result *= distance
        result += self._signal
        result *= np.exp(np.negative(distance, out=distance), out=distance)
        return result


def _tune(points: np.ndarray, values: np.ndarray, slack: np.ndarray) -> tuple[float, np.ndarray, float]:
    """The signal's variance, the lengths and the noise's variance that make the runs most likely."""
    from scipy.optimize import minimize
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

    def search(objective, start, bounds):  # type: ignore[no-untyped-def]
        def per_run(theta: np.ndarray) -> tuple[float, np.ndarray]:
            # On this scale the first step is short, and does not land where everything is noise.
            value, gradient = objective(theta)
            return value / len(points), gradient / len(points)

        options = {"maxiter": 40, "ftol": 1e-4}
        found = minimize(per_run, start, jac=True, bounds=bounds, method="L-BFGS-B", options=options)
        return found.x, found.fun

    smooth = ConstantKernel(1.0, (1e-4, 1e3)) * Matern(np.ones(points.shape[1]), (0.05, 100.0), nu=2.5)
    process = GaussianProcessRegressor(
        smooth + WhiteKernel(0.05, (1e-6, 10.0)), alpha=slack, optimizer=search
    )
    with warnings.catch_warnings():
        # A length at its bound is how a parameter without effect shows.
        warnings.simplefilter("ignore", ConvergenceWarning)
        kernel = process.fit(points, values).kernel_
    return kernel.k1.k1.constant_value, np.atleast_1d(kernel.k1.k2.length_scale), kernel.k2.noise_level


def evenly(rows: np.ndarray, most: int) -> np.ndarray:
    """At most `most` of the rows, evenly spaced."""
    return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).astype(int)]


def held_out_error(
    actual: np.ndarray, mean: np.ndarray, variance: np.ndarray, noise: np.ndarray
) -> dict[str, np.ndarray | int]:
    """How well runs that the emulator never saw were predicted. Rows are runs and columns outputs."""
    squared, spread = ((actual - mean) ** 2).mean(axis=0), actual.var(axis=0)
    return {
        "held_out": len(actual),
        "rmse": np.sqrt(squared),
        "noise": np.sqrt(noise),
        "r2": 1 - squared / np.where(spread > 0, spread, np.nan),
        "coverage": (np.abs(actual - mean) <= 1.96 * np.sqrt(variance + noise)).mean(axis=0),
    }
