"""Write the simulated sample files. None of it is real."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

N_PAIRS = 34
MINUTES = np.arange(79) * 5
MEAL_MINUTES = np.arange(13) * 15
PEAK = MEAL_MINUTES / 45 * np.exp(1 - MEAL_MINUTES / 45)
# For each outcome: its typical level, its spread on the log scale, and the effect of flight there.
OUTCOMES = {
    "hr": (70.0, 0.10, 0.065),
    "rmssd": (28.0, 0.35, -0.05),
    "sdnn": (45.0, 0.30, -0.06),
    "hf": (240.0, 0.60, -0.06),
    "lf": (520.0, 0.55, -0.03),
}


def simulate_outcome(
    generator: np.random.Generator, level: float, spread: float, effect: float
) -> np.ndarray:
    """Subject × condition × time: a subject's own level and rhythm, the day's, and noise."""
    phase = MINUTES / MINUTES[-1]
    waves = np.array([np.cos(np.pi * k * phase) / (1 + 1.5 * k) for k in range(6)])
    subject = generator.normal(size=(N_PAIRS, 1, len(waves))) @ waves
    day = 0.45 * generator.normal(size=(N_PAIRS, 2, len(waves))) @ waves
    noise = 0.3 * generator.normal(size=day.shape)
    logs = spread * (subject + day + noise - 0.3 * np.sin(np.pi * phase))
    logs[:, 1] += effect * np.exp(-(((phase - 0.55) / 0.3) ** 2))
    return level * np.exp(logs)


def glucose_curves(generator: np.random.Generator, n: int, n_curves: int) -> np.ndarray:
    """Subject × curve × time: blood glucose after a meal, in mmol/L."""
    fasting = generator.normal(5.2, 0.4, (n, 1, 1)) + generator.normal(0, 0.15, (n, n_curves, 1))
    height = generator.normal(2.6, 0.6, (n, 1, 1)) + generator.normal(0, 0.35, (n, n_curves, 1))
    return fasting + height * PEAK + generator.normal(0, 0.18, (n, n_curves, len(MEAL_MINUTES)))


def meal_frame(values: np.ndarray, conditions: list[str]) -> pd.DataFrame:
    subjects = [f"sim{number:02}" for number in range(1, len(values) + 1)]
    index = pd.MultiIndex.from_product(
        [subjects, conditions, MEAL_MINUTES], names=["subject", "condition", "time (min)"]
    )
    return pd.DataFrame({"value (mmol/L)": values.round(2).ravel()}, index).reset_index()


def crossover() -> pd.DataFrame:
    """The drug lowers the peak, and everybody is higher in the second period."""
    values = glucose_curves(np.random.default_rng(1), 24, 2)
    period = np.array([[1, 2]] * 16 + [[2, 1]] * 8)
    values += 0.4 * (period[..., None] - 1)
    values[:, 1] -= 0.6 * PEAK
    return meal_frame(values, ["placebo", "drug"]).assign(period=period.repeat(len(PEAK)))


def three_arms() -> pd.DataFrame:
    """Before and after a programme, which lowers the peak by more in each arm."""
    values, sizes = glucose_curves(np.random.default_rng(2), 33, 2), [12, 10, 11]
    values[:, 1] -= np.repeat([0.0, 0.3, 0.9], sizes)[:, None] * PEAK
    arms = np.repeat(["advice", "diet", "exercise"], sizes).repeat(2 * len(PEAK))
    return meal_frame(values, ["before", "after"]).assign(arm=arms)


def three_doses() -> pd.DataFrame:
    values = glucose_curves(np.random.default_rng(3), 14, 3)
    values -= np.array([0.0, 0.25, 0.7])[:, None] * PEAK
    return meal_frame(values, ["placebo", "low", "high"])


def strides() -> pd.DataFrame:
    """Single strides. The rocker shoe slows people down, and bends the knee more early in stance.

    The knee also bends more with speed, and uphill.
    """
    generator, cycle, parts = np.random.default_rng(4), np.arange(0, 101, 5), []
    stance, swing = (np.exp(-(((cycle - at) / width) ** 2)) for at, width in ((15, 11), (72, 14)))
    for number in range(1, 15):
        usual, own = generator.normal(1.35, 0.12), generator.normal(0, [3, 2.5, 3])
        for shoe, incline in product(("control", "rocker"), ("level", "uphill")):
            rocker, session = shoe == "rocker", generator.normal(0, [0.7, 1, 1])
            for trial in range(1, generator.integers(4, 7)):
                speed = round(usual - 0.05 * rocker + generator.normal(0, 0.07), 2)
                level, early, late = own + session + generator.normal(0, [0.5, 1, 1])
                early += 14 + 14 * (speed - 1.35) + 3 * rocker + 6 * (incline == "uphill")
                late += 55 + 16 * (speed - 1.35)
                angle = (
                    5 + level + early * stance + late * swing + generator.normal(0, 0.5, len(cycle))
                )
                keys = {
                    "subject": f"sim{number:02}",
                    "shoe": shoe,
                    "incline": incline,
                    "trial": trial,
                }
                curve = {"speed (m/s)": speed, "time (%)": cycle, "value (deg)": angle.round(1)}
                parts.append(pd.DataFrame(keys | curve))
    return pd.concat(parts)


def trial() -> pd.DataFrame:
    """A parallel trial. Pressure falls for a few weeks under either dose, and some people leave."""
    generator, weeks = np.random.default_rng(5), np.array([0, 2, 4, 8, 12])
    arms = np.repeat(["placebo", "low", "high"], [24, 22, 23])
    age = generator.integers(40, 76, len(arms))
    fall = pd.Series(arms).map({"placebo": 2.0, "low": 6.0, "high": 13.0}).to_numpy()
    level = 152 + 0.4 * (age - 58) + generator.normal(0, 6, len(arms))
    pressure = level[:, None] - fall[:, None] * (1 - np.exp(-weeks / 3))
    pressure += generator.normal(0, 4, pressure.shape)
    last = np.where(generator.random(len(arms)) < 0.1, generator.choice([4, 8], len(arms)), 12)
    person, visit = np.nonzero(weeks <= last[:, None])
    return pd.DataFrame(
        {
            "subject": [f"sim{number + 1:02}" for number in person],
            "arm": arms[person],
            "age": age[person],
            "time (weeks)": weeks[visit],
            "value (mmHg)": pressure[person, visit].round().astype(int),
        }
    )


def main() -> None:
    generator = np.random.default_rng(2019)
    gaps = generator.random((N_PAIRS, 2, len(MINUTES))) < 0.01
    for curve in gaps.reshape(-1, len(MINUTES)):
        if generator.random() < 0.3:  # an electrode comes loose for a while
            start = generator.integers(len(MINUTES))
            curve[start : start + generator.integers(3, 14)] = True

    subjects = [f"sim{number:02}" for number in range(1, N_PAIRS + 1)]
    index = pd.MultiIndex.from_product(
        [subjects, ["control", "flight"], MINUTES], names=["subject", "condition", "time"]
    )
    columns = {
        name: np.where(gaps, np.nan, simulate_outcome(generator, *shape)).round(1).ravel()
        for name, shape in OUTCOMES.items()
    }
    frame = pd.DataFrame(columns, index).reset_index()

    folder = Path(__file__).parent
    frame.to_csv(folder / "flight_outcomes.csv", index=False)
    frame.to_parquet(folder / "flight_outcomes.parquet", index=False)
    heart_rate = frame[["subject", "condition", "time", "hr"]].rename(columns={"hr": "value"})
    heart_rate.to_csv(folder / "flight.csv", index=False)
    for sample in (crossover, three_arms, three_doses, strides, trial):
        sample().to_csv(folder / f"{sample.__name__}.csv", index=False)


if __name__ == "__main__":
    main()
