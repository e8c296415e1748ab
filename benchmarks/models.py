"""Error rates of models' terms, and of the test of equivalence at the edges of its margin."""

from functools import partial

import numpy as np

from benchmarks.measure import check, print_table
from benchmarks.studies import TIMES, Random, Study, noise, run_studies, table

METHODS = ["sdrt", "max-t", "scan"]


def shifted_covariate(random: Random, n=10, effect=0.0):
    speed = random.normal(size=(n, 1)) + random.normal(size=(n, 2)) / 2**0.5 + np.arange(2)
    values = noise(random, n, 2) + noise(random, n, 1) + speed[..., None] * (1 + TIMES)
    values[:, 1] += effect
    return table(values, condition=["A", "B"], speed=speed)


def single_trials(random: Random):
    second = np.arange(30) % 2
    speed = random.normal(size=(8, 30)) + second
    slopes = 1 + 0.5 * random.normal(size=(8, 1))
    values = noise(random, 8, 30) + noise(random, 8, 1) + (slopes * speed)[..., None]
    values += 0.5 * noise(random, 8, 2)[:, second]
    values[np.arange(30) >= random.integers(8, 31, (8, 1))] = np.nan
    return table(values, condition=second, speed=speed).dropna()


def factorial(random: Random):
    a, b = np.divmod(np.arange(6), 3)
    values = noise(random, 12, 6) * (1 + a * b)[:, None] + noise(random, 12, 1)
    values += (a + b)[:, None]
    values[random.random((12, 6)) < 0.12] = np.nan
    return table(values, a=a, b=np.array(["low", "middle", "top"])[b]).dropna()


def unbalanced_groups(random: Random):
    arm = np.repeat([0, 1], 12)[:, None]
    age = random.normal(size=(24, 1)) + arm
    return table(noise(random, 24, 1) + age[..., None], arm=arm, age=age)


def score(random: Random):
    own = random.uniform(0, 1, (20, 1))
    return table(noise(random, 20, 1) * (0.5 + 2 * own)[..., None], score=own)


def mixed(random: Random):
    arm = np.repeat([0, 1], [8, 24])[:, None]
    values = noise(random, 32, 2) * np.where(arm, 1, 3)[..., None] + noise(random, 32, 1)
    return table(values + (arm + np.arange(2))[..., None], condition=["A", "B"], arm=arm)


def at_edge(random: Random, effect: float, period_effect=0.0):
    period = (np.repeat([0, 1], [14, 10])[:, None] + np.arange(2)) % 2
    values = noise(random, 24, 2) + noise(random, 24, 1) + period_effect * period[..., None]
    values[:, 1] += effect
    frame = table(values, condition=["A", "B"], period=period + 1)
    return frame if period_effect else frame.drop(columns="period")


USUAL = {
    "10 pairs; the condition shifts a covariate": Study(shifted_covariate, {"covariate": "speed"}),
    "8 subjects, 8 to 30 trials each, own slopes": Study(single_trials, {"covariate": "speed"}),
    "2 × 3 interaction, unequal spread, 12% of curves absent": Study(
        factorial, {"model": "a*b"}, term=2
    ),
    "groups of 12 and 12, unbalanced in a covariate": Study(
        unbalanced_groups, {"between": "arm", "covariate": "age"}
    ),
}
HARD = {
    "a score across 20 subjects, the spread growing with it": Study(score, {"model": "score"}),
    "condition × group, 8 and 24, 3 times the SD": Study(mixed, {"model": "condition*arm"}, term=2),
}
EDGES = {
    f"{name}, at {edge:+g}": Study(partial(draw, effect=edge), options, "sdrt", margin="1")
    for name, draw, options in (
        ("24 pairs", at_edge, {}),
        ("crossover of 14 and 10", partial(at_edge, period_effect=1), {"period": "period"}),
        ("24 pairs with a covariate", partial(shifted_covariate, n=24), {"covariate": "speed"}),
    )
    for edge in (-1, 1)
}


def main() -> None:
    for studies, most, least in ((USUAL, 0.075, 0.925), (HARD, 0.10, 0.91)):
        gapped = {f"{name}; gaps": study._replace(gaps=0.1) for name, study in studies.items()}
        found = run_studies(studies | gapped)[[*METHODS, "interval", "band"]]
        print_table(found.reset_index())
        check("type I error, highest", found[METHODS].max().max(), most=most)
        check("coverage, lowest", found[["interval", "band"]].min().min(), least=least)
    found = run_studies(EDGES)
    print_table(found.reset_index())
    check("equivalence declared at an edge, highest", found.equivalent.max(), most=0.06)


if __name__ == "__main__":
    main()
