"""The table that papers print, for the results of `describe`."""

from collections.abc import Sequence

from pairfn_cli.common.wording import describe_analysis, in_words
from pairfn_cli.reporting.text import naming, sizes
from pairfn_cli.reporting.text.cells import cell_name, rate_text
from pairfn_cli.reporting.text.manuscript import Table
from pairfn_cli.reporting.text.paper_rows import (
    OUTCOME,
    Mean,
    Row,
    capitalised,
    fit_as_columns,
    mean_and_sd,
    mean_notes,
    name_of_count,
    outcome_label,
    quantities_named,
    table_of,
    time_title,
)
from pairfn_cli.results.descriptions import Description, TimeNumbers


def _described_labels(cell: Description, cells: Sequence[Description]) -> dict[str, str]:
    subset = [f"{column} {level}" for column, level in cell.group.items()]
    if any(other.file != cell.file for other in cells):
        subset.append(describe_analysis(cell.file))
    return {OUTCOME: outcome_label(cell._quantity), "Subset": ", ".join(subset)}


def _described_scales(cells: Sequence[Description]) -> dict[tuple[str, str], sizes.Scale]:
    """Return the scale of each outcome and summary."""
    alike: dict[tuple[str, str], list[Description]] = {}
    for cell in cells:
        alike.setdefault((cell.outcome, cell.summary), []).append(cell)
    scales = {}
    for key, (first, *others) in alike.items():
        samples = [one for cell in (first, *others) for one in _samples(cell)]
        scales[key] = sizes.of_means(samples, first._quantity, first._magnitude)
    return scales


def _samples(cell: Description) -> Sequence[Description | TimeNumbers]:
    return cell.points if cell._per == "time" else [cell]


def group_table(cells: Sequence[Description]) -> Table:
    """Groups are columns, or rows if there are too many for that."""
    first = cells[0]
    scales = _described_scales(cells)
    as_columns = fit_as_columns(cells)
    level = f"{first.level * 100:g}% CI"
    adjusted = "least-squares" if first.method else "adjusted"
    has_rates = first._per != "time" and any(rate_text(cell, None) for cell in cells)
    has_adjusted = any(one.adjusted_mean is not None for cell in cells for one in _samples(cell))
    # For each outcome and subset, and in it for each time: the rows, by their labels.
    blocks: dict[object, dict[float, dict[object, tuple[dict[str, str], dict[str, Mean]]]]] = {}
    for cell in cells:
        scale = scales[cell.outcome, cell.summary]
        about = _described_labels(cell, cells) | {"Group": "" if as_columns else cell_name(cell)}
        for sample in _samples(cell):
            labels, time = dict(about), 0.0
            if isinstance(sample, TimeNumbers):
                time = sample.time
                labels[time_title(first._scale.spoken_unit)] = cell._scale.label(time)
            entries = {"Mean (SD)" * (has_adjusted or has_rates): mean_and_sd(sample, scale)}
            if sample.adjusted_mean is not None:
                ends = scale.ends(sample.adjusted_ci_low, sample.adjusted_ci_high)
                text = f"{scale.text(sample.adjusted_mean)} ({ends})"
                entries[f"{capitalised(adjusted)} mean ({level})"] = Mean(None, text)
            if has_rates and (rate := rate_text(cell, cell._scale.spoken_unit)):
                entries["Time to double or halve"] = Mean(None, rate)
            block = blocks.setdefault((cell.outcome, cell.summary, *about.values()), {})
            for statistic, entry in entries.items():
                empty: tuple[dict[str, str], dict[str, Mean]] = (
                    labels | {"Statistic": statistic},
                    {},
                )
                _, means = block.setdefault(time, {}).setdefault(statistic, empty)
                means[cell_name(cell) if as_columns else "Value"] = entry
    rows = [
        Row(labels, means, {})
        for block in blocks.values()
        for time in sorted(block)
        for labels, means in block[time].values()
    ]
    notes = list(mean_notes([cell._quantity for cell in cells]))
    notes += (cell._quantity.assumption for cell in cells)
    if first.method:
        notes.append("The least-squares means come from the mixed model (MMRM).")
    if has_adjusted and first.adjusted_for:
        notes.append(f"The {adjusted} means allow for {in_words(first.adjusted_for)}.")
    count_name = name_of_count(cell._quantity for cell in cells)
    return table_of(rows, described(cells), notes, first._quantity.level_unit, count_name)


def described(cells: Sequence[Description]) -> str:
    """Say what a call of `describe` gives, as in 'the value at each time, by arm'."""
    first = cells[0]
    spans = (naming.when(cell.summary_span, cell._scale.spoken_unit) for cell in cells)
    times = f" {in_words(dict.fromkeys(spans), 'or')}"
    if first._per == "time":
        times = " at each time"
    elif not first._summarised and first.summary_span.start != first.summary_span.end:
        times = f" averaged{times}"
    factors = in_words(dict.fromkeys([*first.group, *first.cell]))
    whose = ", for each subject" if first._per == "subject" else f", by {factors}" * bool(factors)
    return f"{quantities_named(cells)}{times}{whose}"


def subject_table(cells: Sequence[Description]) -> Table:
    scales = _described_scales(cells)
    rows = [
        Row(
            _described_labels(cell, cells) | {"Group": cell_name(cell), "Subject": one.subject},
            {},
            {"Value": scales[cell.outcome, cell.summary].text(one.value)},
        )
        for cell in cells
        for one in cell.subjects
    ]
    return table_of(rows, described(cells), (), cells[0]._quantity.level_unit)
