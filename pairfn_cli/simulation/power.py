"""Power by sample size, and the size that reaches a target."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from hashlib import sha256
from statistics import NormalDist

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.errors import require
from pairfn_cli.curves.curves import MAX_VALUES
from pairfn_cli.inference.nulls import min_pairs
from pairfn_cli.results.simulated import PowerEstimate
from pairfn_cli.settings.analysis import InferenceSettings, SmoothSettings
from pairfn_cli.simulation.engine import Engine, Execution, open_engine, wilson_interval
from pairfn_cli.simulation.model import Model
from pairfn_cli.simulation.pilot import Pilot
from pairfn_cli.simulation.tasks import Experiment

MAX_SEARCHED_PAIRS = 1_000
_NORMAL = NormalDist()


@dataclass(frozen=True)
class PowerQuestion:
    source: Model | Pilot
    effect: Floats
    effect_is_estimated: bool  # from the pilot, which adds to the uncertainty
    sizes: tuple[int, ...]
    target: float
    reps: int
    smoothing: SmoothSettings
    inference: InferenceSettings

    def __post_init__(self) -> None:
        require(min(self.sizes) >= 2, "--n must be 2 or more.")
        require(
            max(self.sizes) <= self.most_pairs, f"--n must be at most {self.most_pairs:,} here."
        )
        require(self.inference.alpha < self.target < 1, "--target must lie between --alpha and 1.")

    @property
    def most_pairs(self) -> int:
        return MAX_VALUES // (2 * len(self.effect))

    @property
    def least_pairs(self) -> int:
        return min_pairs(self.inference.alpha, self.inference.alternative)

    def signal(self, power: float) -> float:
        """Return the mean of a z statistic with this power. The mean grows as √n."""
        sides = 2 if self.inference.alternative == "two-sided" else 1
        bounded = min(max(power, 0.001), 0.999)
        return _NORMAL.inv_cdf(bounded) - _NORMAL.inv_cdf(self.inference.alpha / sides)

    def power_of(self, signal: float) -> float:
        """Return the power of a z statistic with this mean."""
        return _NORMAL.cdf(signal - self.signal(0.5))


@dataclass(frozen=True)
class PowerAnswer:
    estimates: tuple[PowerEstimate, ...]
    required_n: dict[str, int | None]
    required_n_range: dict[str, tuple[int, int | None] | None]
    search_limit: int


def answer_power(question: PowerQuestion, execution: Execution) -> PowerAnswer:
    """Simulate the power at each sample size, and find the size that reaches the target."""
    source = question.source
    methods = question.inference.methods
    settings = {
        "command": "power",
        "source": source.fingerprint() if isinstance(source, Pilot) else source.identity,
        "effect": sha256(question.effect.tobytes()).hexdigest(),
        "reps": question.reps,
    }
    settings |= asdict(question.smoothing) | asdict(question.inference)
    limit = min(max(MAX_SEARCHED_PAIRS, *question.sizes), question.most_pairs)
    with open_engine(execution, settings) as engine:
        rejections = _simulate(engine, question, question.sizes, methods)
        required: dict[str, int | None] = {
            name: _search(engine, question, name, rejections[name], limit) for name in methods
        }

    effects = {method: _standardised_effects(question, rejections[method]) for method in methods}
    return PowerAnswer(
        estimates=tuple(
            _estimate(question, n, method, rejections[method][n], effects[method])
            for n in question.sizes
            for method in methods
        ),
        required_n=required,
        required_n_range={
            name: _size_range(required[name], effects[name], question.least_pairs)
            for name in methods
        },
        search_limit=limit,
    )


def _simulate(
    engine: Engine, question: PowerQuestion, sizes: Sequence[int], methods: tuple[str, ...]
) -> dict[str, dict[int, int]]:
    """Return the number of rejections, by method and then by sample size."""
    experiments = [
        Experiment(
            name=f"{n}/{'+'.join(methods)}",
            source=replace(question.source, n=n),
            effects=question.effect[None],
            smoothing=question.smoothing,
            inference=replace(question.inference, methods=methods),
            reps=question.reps,
        )
        for n in sizes
    ]
    tallies = dict(zip(sizes, engine.count(experiments), strict=True))
    return {
        method: {n: int(tally[0, column]) for n, tally in tallies.items()}
        for column, method in enumerate(methods)
    }


def _search(
    engine: Engine, question: PowerQuestion, method: str, rejections: dict[int, int], limit: int
) -> int | None:
    """Return the smallest size that reaches the target, to within 2%, or None if none does.

    Every size that is simulated on the way is added to `rejections`.
    """

    def predict(n: int, power: float) -> float:
        return n * (question.signal(question.target) / max(question.signal(power), 0.01)) ** 2

    while question.effect.any():
        powers = {n: count / question.reps for n, count in rejections.items()}
        large_enough = min((n for n in powers if powers[n] >= question.target), default=None)
        too_small = max((n for n in powers if large_enough is None or n < large_enough), default=1)
        step = max(too_small // 50, 1)
        if large_enough is None:
            best_case_power = wilson_interval(rejections[too_small], question.reps)[1]
            # With few pairs a test may be unable to reject at all, whatever the effect.
            if too_small >= limit or (
                too_small >= 30 and predict(too_small, best_case_power) > limit
            ):
                break
            next_n = min(
                max(1.05 * predict(too_small, powers[too_small]), 1.1 * too_small + 1),
                4 * too_small,
                limit,
            )
        elif large_enough - too_small <= step:
            return large_enough
        else:
            nearest = min(powers, key=lambda n: abs(powers[n] - question.target))
            margin = max((large_enough - too_small) // 8, 1)
            next_n = min(
                max(predict(nearest, powers[nearest]), too_small + margin), large_enough - margin
            )
        rejections |= _simulate(engine, question, [round(next_n)], (method,))[method]
    return None


def _standardised_effects(
    question: PowerQuestion, rejections: dict[int, int]
) -> tuple[float, ...] | None:
    """Return the standardised effect that the simulation implies, and the pilot's 95% limits.

    This treats the test as a z test: a pilot of m pairs knows its variance on m − 1 degrees of
    freedom, and its standardised mean to within √(1/m + θ²/2m).
    """
    if not isinstance(question.source, Pilot) or not question.effect.any():
        return None
    from scipy.special import chdtri

    n = min(rejections, key=lambda n: (abs(rejections[n] / question.reps - 0.6), n))
    theta = max(question.signal(rejections[n] / question.reps), 0.01) / math.sqrt(n)
    pairs = question.source.n
    if question.effect_is_estimated:
        margin = _NORMAL.inv_cdf(0.975) * math.sqrt((1 + theta**2 / 2) / pairs)
        return theta, max(theta - margin, 0.0), theta + margin
    low = math.sqrt(chdtri(pairs - 1, 0.975) / (pairs - 1))
    high = math.sqrt(chdtri(pairs - 1, 0.025) / (pairs - 1))
    return theta, theta * low, theta * high


def _estimate(
    question: PowerQuestion,
    n: int,
    method: str,
    rejections: int,
    effects: tuple[float, ...] | None,
) -> PowerEstimate:
    """Return the power at one size, with its Monte Carlo interval and the pilot's range."""
    power = rejections / question.reps
    ci_low, ci_high = wilson_interval(rejections, question.reps)
    pilot_low = pilot_high = None
    if effects is not None:
        usual, weakest, strongest = (theta * math.sqrt(n) for theta in effects)
        signal = max(question.signal(power), usual) if power > 0.99 else question.signal(power)
        pilot_low = min(question.power_of(signal * weakest / usual), power)
        pilot_high = max(question.power_of(signal + strongest - usual), power)
        if n < question.least_pairs:
            pilot_high = 0.0
    return PowerEstimate(
        n=n,
        method=method,
        power=power,
        ci_low=ci_low,
        ci_high=ci_high,
        reps=question.reps,
        pilot_low=pilot_low,
        pilot_high=pilot_high,
    )


def _size_range(
    required: int | None, effects: tuple[float, ...] | None, min_pairs: int
) -> tuple[int, int | None] | None:
    """Return the range of required sizes that the pilot's uncertainty allows.

    The range has no upper end if the pilot cannot rule out that there is no effect.
    """
    if required is None or effects is None:
        return None
    usual, weakest, strongest = effects
    upper = math.ceil(required * (usual / weakest) ** 2) if weakest else None
    return max(math.ceil(required * (usual / strongest) ** 2), min_pairs), upper
