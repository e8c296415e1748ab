"""Error rates and power of the tests of two conditions, and the truth of their regions."""

from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.measure import check, print_table
from pairfn_cli import study
from pairfn_cli.analysis.locating import t_scale
from pairfn_cli.common.arrays import Bools
from pairfn_cli.design.named.paired import Paired
from pairfn_cli.inference.cluster import cluster_test
from pairfn_cli.inference.max_t import LocatedRuns, find_times, step_down
from pairfn_cli.inference.scan import scan
from pairfn_cli.inference.screens import changes_sign
from pairfn_cli.settings.analysis import DEFAULT_FLIPS, InferenceSettings
from pairfn_cli.settings.simulation import Shape
from pairfn_cli.simulation.model import Model, effect_curve

REPS = 4_000
USUAL = Model(30, 120, 0.5, "gaussian", 0.0)
COMPARED = ("sdrt", "omnibus", "max-t", "cluster", "scan")
# Each shape's size, and the power that prototypes of the compared methods had.
SHAPES: dict[Shape, tuple[float, tuple[float, ...]]] = {
    "none": (0.0, (0.04, 0.04, 0.05, 0.05, 0.05)),
    "linear": (0.6, (0.70, 0.69, 0.47, 0.64, 0.63)),
    "parabola": (0.48, (0.79, 0.80, 0.53, 0.68, 0.84)),
    "crossing": (0.45, (0.05, 0.81, 0.51, 0.69, 0.84)),
    "bump": (1.1, (0.13, 0.88, 0.91, 0.98, 0.97)),
    "plateau": (0.55, (0.28, 0.67, 0.58, 0.76, 0.80)),
}


def findings(design: Paired, flips: int, seed: int) -> dict[str, LocatedRuns]:
    observed = design.observed(InferenceSettings(flips=flips, seed=seed))
    return {
        "max-t": find_times(step_down(observed, 0.05)[0], np.sign(design.mean), 0.05),
        "cluster": cluster_test(observed, t_scale(design), design.n_by_time, 0.05),
        "scan": scan(observed).finding(0.05, directed=True),
    }


def judge(name: str, finding: LocatedRuns, truth: Bools) -> dict[str, float]:
    found = np.zeros(len(truth), dtype=bool)
    for stretch in finding.runs:
        found[stretch.times] = True
    # Max-t claims each time of a region, and the others only some time in it.
    empty = (not truth[stretch.times].any() for stretch in finding.runs)
    return {
        name: finding.p_value <= 0.05,
        f"{name} false": (found & ~truth).any() if name == "max-t" else any(empty),
        f"{name} regions": len(finding.runs),
        f"{name} overlap": (found & truth).sum() / max((found | truth).sum(), 1),
    }


def located(setting: tuple[Model, Shape, float]) -> dict[str, object]:
    threadpool_limits(limits=1)
    (model, shape, xi), generator, rows = setting, np.random.default_rng(0), []
    flips = DEFAULT_FLIPS if model == USUAL else 999
    effect = effect_curve(shape, xi, model.times)
    for seed in range(REPS):
        [values] = model.draw(generator, 1)
        _, low, high = Paired(values, model.times, 0.0).effect.interval(0.05)
        values[1] += effect
        design = Paired(values, model.times, 0.0)
        row = {"sign warning": changes_sign(design.subject_scores), "coverage": low <= 0 <= high}
        for name, finding in findings(design, flips, seed).items():
            row |= judge(name, finding, effect != 0)
        rows.append(row)
    about = {"process": model.process, "n": model.n, "missing": model.missing}
    return about | {"shape": shape, "xi": xi} | dict(pd.DataFrame(rows).mean())


def power_by_shape(pool: ProcessPoolExecutor) -> None:
    rows = list(pool.map(located, [(USUAL, shape, xi) for shape, (xi, _) in SHAPES.items()]))
    for row in rows:
        tested = study(method="all", shape=row["shape"], xi=row["xi"], reps=REPS, jobs=None)
        row |= {rate.method: rate.rejection_rate for rate in tested}
    table = pd.DataFrame(rows)
    print_table(table[["shape", "xi", "fst-int", "fst-suff", *COMPARED, "sign warning"]])
    expected = np.array([powers for _, powers in SHAPES.values()])
    shortfall = (expected - table[list(COMPARED)].to_numpy())[1:].max()
    check("power below the prototypes', at worst", shortfall, most=0.03)
    check("scan: a region with no real difference", table["scan false"].max(), most=0.06)


def error_rates(pool: ProcessPoolExecutor) -> None:
    grid = {"process": ("gaussian", "t"), "n": (10, 30), "missing": (0.0, 0.1)}
    models = [Model(n, 120, 0.5, process, gaps) for process, n, gaps in product(*grid.values())]
    omnibus = study(method="omnibus", flips=999, reps=REPS, jobs=None, **grid).to_frame()
    table = pd.DataFrame(pool.map(located, [(model, "none", 0.0) for model in models]))
    table = table.merge(omnibus[[*grid, "rejection_rate"]]).rename(
        columns={"rejection_rate": "omnibus"}
    )
    strong = pd.DataFrame(pool.map(located, [(model, "plateau", 1.0) for model in models]))
    false = ["max-t false", "scan false"]
    table[false] = strong[false]
    print_table(table[[*grid, *COMPARED[1:], *false, "coverage"]])
    for column in (*COMPARED[1:], *false):
        check(f"{column}, highest", table[column].max(), most=0.06)
    check("coverage of the interval, lowest", table["coverage"].min(), least=0.935)
    usual = strong.loc[[models.index(USUAL)]]
    print_table(usual.filter(regex="regions|overlap"))
    check("scan: overlap with a plateau of 1", usual["scan overlap"].item(), least=0.78)


if __name__ == "__main__":
    with ProcessPoolExecutor() as workers:
        power_by_shape(workers)
        error_rates(workers)
