"""The reports of `pairfn study` and `pairfn power`."""

from collections.abc import Sequence
from itertools import groupby

from pairfn_cli.reporting.text import naming
from pairfn_cli.reporting.text.document import Column, Document
from pairfn_cli.reporting.text.facts import data_used
from pairfn_cli.reporting.text.preparation import preparation_facts
from pairfn_cli.results.simulated import Plan, PowerEstimate, Rate

_SETTINGS = ("smooth", "missing", "rho", "n_times", "process", "n", "shape", "xi")


def describe_study(rates: Sequence[Rate]) -> Document:
    """Settings that vary get a column, and the others are stated once."""
    first = rates[0]
    varying = [name for name in _SETTINGS if len({getattr(rate, name) for rate in rates}) > 1]
    fixed = [
        f"{_title(name)} = {_setting(first, name)}" for name in _SETTINGS if name not in varying
    ]
    facts = [
        ("Model", ", ".join(fixed) or "as below"),
        ("Tests", f"{first.alternative}, alpha = {first.alpha:g}"),
        ("Replicates", f"{first.reps:,} simulated data sets for each setting"),
    ]
    # Eight columns of settings would not fit, so beyond five they share one that wraps.
    packed = len(varying) > 5
    columns = [Column(_title(name)) for name in varying]
    columns = [Column("Setting", numeric=False, wraps=True)] if packed else columns
    columns += [Column("Test", numeric=False), Column("Rate"), Column("95% interval")]
    rows = []
    for rate in rates:
        setting = [_setting(rate, name) for name in varying]
        if packed:
            setting = [" ".join(f"{_title(name)}={_setting(rate, name)}" for name in varying)]
        interval = f"{rate.ci_low:.4f} to {rate.ci_high:.4f}"
        rows.append([*setting, rate.method, f"{rate.rejection_rate:.4f}", interval])
    remark = (
        "With no effect (xi = 0) the rate is the type I error; otherwise it is the power. "
        "The interval is the Monte Carlo error."
    )
    return Document("Rejection rates on simulated data", facts, columns, [rows], [remark])


def describe_power(plan: Plan) -> Document:
    variation = f"the paper's model: {plan._model}"
    if plan.pilot:
        steps = (step for _, step in preparation_facts([plan.pilot]))
        variation = "; ".join([naming.title(plan.pilot), data_used(plan.pilot), *steps])
    facts = [
        ("Variation", variation),
        ("Effect", plan.effect),
        ("Tests", plan._levels),
        ("Replicates", f"{plan[0].reps:,} simulated studies for each size"),
    ]
    columns = [Column("Pairs"), Column("Test", numeric=False), Column("Power")]
    columns.append(Column("Simulation error (95%)"))
    if plan[0].pilot_low is not None:
        columns.append(Column("Pilot's uncertainty (95%)"))
    sections = [
        list(map(_power_row, rows)) for _, rows in groupby(plan, lambda estimate: estimate.n)
    ]
    if len(plan.required_n) == 1:
        sections = [[row for section in sections for row in section]]
    paragraphs = [_requirement(plan, method) for method in plan.required_n]
    if plan[0].pilot_low is not None:
        paragraphs.append(
            "This is the power of a future study, not the 'observed power' of the pilot, and it "
            "says nothing about the pilot's own p-value. The pilot's uncertainty is approximate."
        )
    return Document("Power of a future study, by simulation", facts, columns, sections, paragraphs)


def _power_row(estimate: PowerEstimate) -> list[str]:
    row = [f"{estimate.n:,}", estimate.method, f"{estimate.power:.3f}"]
    row.append(f"{estimate.ci_low:.3f} to {estimate.ci_high:.3f}")
    if estimate.pilot_low is not None:
        row.append(f"{estimate.pilot_low:.2f} to {estimate.pilot_high:.2f}")
    return row


def _requirement(plan: Plan, method: str) -> str:
    target = f"{plan.target * 100:g}% power"
    required = plan.required_n[method]
    if plan._search_limit is None:
        return f"With no effect, this is the false alarm rate of {method}; no size gives {target}."
    if required is None:
        return f"{method} is not expected to reach {target} with {plan._search_limit:,} pairs."
    sentence = f"{method} reaches {target} at about {required:,} pairs"
    if (limits := plan.required_n_range[method]) is None:
        return f"{sentence}."
    fewest, most = limits
    span = f"{fewest:,} to {most:,}" if most else f"{fewest:,} upwards, as the effect may be nil"
    return f"{sentence}; given the size of the pilot, the true need could be from {span}."


def _title(name: str) -> str:
    return name.removeprefix("n_")


def _setting(rate: Rate, name: str) -> str:
    value = getattr(rate, name)
    return f"{value:.4g}" if isinstance(value, float) else str(value)
