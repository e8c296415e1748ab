"""The paper's model: Brownian motion or a t process in each condition, plus AR(1) noise.

    Y_i(s) = Σ_k ξ_ik √2 sin((k − ½)πs) / ((k − ½)π) + ε_i(s),   k = 1 … 1,000

A pair's two ξ are bivariate normal or t on 2 degrees of freedom, with correlation ρ, and ε is
stationary with variance 1. The treatment gains Δ(s). Draws are batch × condition × pair × time.
Source: Meyer, Sign and signed rank tests for paired functions, section 5.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pairfn_cli.common.arrays import Floats, blocks
from pairfn_cli.common.errors import require
from pairfn_cli.curves.curves import MAX_TIMES, MAX_VALUES
from pairfn_cli.settings.simulation import Process, Shape

N_TERMS = 1_000
NOISE_CORRELATION = 0.5
_MAX_FACTORED_TIMES = 1_000
_BLOCK_PAIRS = 128

SHAPES: dict[Shape, Callable[[Floats], Floats]] = {
    "none": np.zeros_like,
    "constant": np.ones_like,
    "linear": lambda s: s,
    "parabola": lambda s: 4 * s * (1 - s),
    "crossing": lambda s: np.sin(2 * np.pi * s),
    "bump": lambda s: np.exp(-(((s - 0.3) / 0.04) ** 2) / 2),
    "plateau": lambda s: np.where((s > 0.3) & (s < 0.6), 1.0, 0.0),
}


@dataclass(frozen=True)
class Model:
    """Curves with no difference. An effect is added afterwards, so one draw serves them all."""

    n: int
    n_times: int
    rho: float
    process: Process
    missing: float

    def __post_init__(self) -> None:
        require(self.n >= 2, "--n must be 2 or more.")
        require(2 <= self.n_times <= MAX_TIMES, f"--times must lie between 2 and {MAX_TIMES:,}.")
        require(-1 <= self.rho <= 1, "--rho must lie between -1 and 1.")
        require(0 <= self.missing < 1, "--missing is a share from 0 to below 1, such as 0.1.")
        require(
            2 * self.n * self.n_times <= MAX_VALUES,
            f"--n and --times make more than the limit of {MAX_VALUES:,} values in one data set.",
        )

    @property
    def times(self) -> Floats:
        return np.linspace(0, 1, self.n_times)

    @property
    def identity(self) -> str:
        """The name of the model's random stream, so that its draws do not depend on the grid."""
        return f"{self.n}/{self.n_times}/{float(self.rho)!r}/{self.process}/{float(self.missing)!r}"

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        """Draw `count` data sets, as data set × condition × pair × time."""
        shape = (count, 2, self.n, self.n_times)
        # The sum and the difference of a pair's curves are independent, so draw those.
        if self.process == "gaussian" and self.n_times <= _MAX_FACTORED_TIMES:
            halves = generator.standard_normal(shape) @ _gaussian_factors(self.n_times, self.rho)
        else:
            halves = _autoregressive(generator.standard_normal(shape))
            halves *= np.sqrt(0.5)
            for half in halves:
                for pairs in blocks(self.n, _BLOCK_PAIRS):
                    self._add_expansion(half[:, pairs], generator)
        values = np.empty(shape)
        np.subtract(halves[:, 0], halves[:, 1], out=values[:, 0])
        np.add(halves[:, 0], halves[:, 1], out=values[:, 1])
        if self.missing:
            uniform = generator.random(shape)
            # Every curve keeps a value, so that n is what was asked for.
            values[(uniform < self.missing) & (uniform < uniform.max(axis=3, keepdims=True))] = (
                np.nan
            )
        return values

    def _add_expansion(self, halves: Floats, generator: np.random.Generator) -> None:
        """Add the sine expansion of the process to `halves`, 2 × pair × time, in place."""
        n_pairs = halves.shape[1]
        terms = generator.standard_normal((2, n_pairs, N_TERMS))
        if self.process == "t":
            # χ² on 2 degrees of freedom, over 2, is exponential. Both conditions share the draw.
            terms /= np.sqrt(generator.standard_exponential((n_pairs, N_TERMS)))
        deviations = np.sqrt(_half_variances(self.rho))
        for block in blocks(self.n_times, _MAX_FACTORED_TIMES):
            halves[..., block] += deviations * (
                terms @ _sines(self.n_times, block.start, block.stop)
            )


def effect_curve(shape: Shape, size: float, times: Floats) -> Floats:
    """Return the effect Δ at each time, with the shape stretched over the whole axis."""
    require(abs(size) < 1e100, "--xi and --effect must be finite numbers.")
    span = times[-1] - times[0]
    return size * SHAPES[shape]((times - times[0]) / (span or 1.0))


def _half_variances(rho: float) -> Floats:
    """Return the variances of (x + y)/2 and (x − y)/2, for unit x, y with correlation rho."""
    return np.array([(1 + rho) / 2, (1 - rho) / 2])[:, None, None]


@lru_cache(maxsize=4)
def _sines(n_times: int, start: int, stop: int) -> Floats:
    frequencies = (np.arange(N_TERMS)[:, None] + 0.5) * np.pi
    sines: Floats = np.sin(frequencies * np.arange(start, stop) / (n_times - 1))
    return sines * (2**0.5 / frequencies)


@lru_cache(maxsize=4)
def _gaussian_factors(n_times: int, rho: float) -> Floats:
    """Return Cholesky factors that draw the Gaussian process and its noise in one step."""
    sines = _sines(n_times, 0, n_times)
    steps = np.arange(n_times)
    noise = NOISE_CORRELATION ** np.abs(steps[:, None] - steps)
    covariances = _half_variances(rho) * (sines.T @ sines) + noise / 2
    return np.ascontiguousarray(np.linalg.cholesky(covariances).transpose(0, 2, 1))


def _autoregressive(white: Floats) -> Floats:
    """Turn white noise into stationary AR(1) noise of variance 1, in place.

    Each pass doubles the number of lags that are summed.
    """
    white[..., 1:] *= np.sqrt(1 - NOISE_CORRELATION**2)
    for lag in (1, 2, 4, 8, 16, 32):  # the weight of lag 64 is below round-off
        white[..., lag:] += NOISE_CORRELATION**lag * white[..., :-lag]
    return white
