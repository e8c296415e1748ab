"""What was done to the curves before they were tested, in words."""

from collections.abc import Sequence
from dataclasses import replace

from pairfn_cli.common.wording import counted, listing
from pairfn_cli.results.records import Analysis, Preparation
from pairfn_cli.settings.formula import BASELINE
from pairfn_cli.settings.summaries import in_ratios
from pairfn_cli.settings.values import Clause, Span, is_time

_ALIGNMENTS = {
    "start": "timed from each curve's start",
    "percent": "interpolated to 0-100% of each curve",
}
_IN_ORDER = {"subject": "subjects numbered in order", "time": "times counted from 0"}


AT_RANDOM = (
    "that leaving depended only on values that were observed, so that those who left would have "
    "gone on like those with the same past who stayed"
)


def preparation_facts(analyses: Sequence[Analysis]) -> list[tuple[str, str]]:
    return steps_fact(
        [
            preparation_steps(about.preparation, about.summary, bool(about.term))
            for about in analyses
        ]
    )


def steps_fact(each: Sequence[Sequence[str]]) -> list[tuple[str, str]]:
    steps = dict.fromkeys(step for its_steps in each for step in its_steps)
    said = [
        step if all(step in its_steps for its_steps in each) else f"{step} (in some)"
        for step in steps
    ]
    return [("Prepared", "; ".join(said))] if said else []


def preparation_steps(done: Preparation, summary: str | None, in_model: bool) -> list[str]:
    in_percent = done.baseline is not None and done.divide_by == BASELINE
    steps = []
    if done.join:
        steps.append(f"joined with {done.join}")
    if done.where:
        steps.append(f"rows with {', '.join(done.where)}")
    if done.replace:
        steps.append(f"values replaced as {', '.join(done.replace)}")
    if done.time_labels:
        steps.append(f"times named {','.join(done.time_labels)}")
    if done.paired_by_position:
        steps.append("paired by position")
    steps += (_IN_ORDER[role] for role in done.in_order)
    if done.align:
        zero = done.align if is_time(done.align) else f"each curve's {done.align.strip('`')}"
        steps.append(_ALIGNMENTS.get(done.align, f"timed from {zero}"))
    if done.divide_by and not in_percent:
        steps.append(f"divided by {done.divide_by}")
    if done.log and summary is None:
        steps.append("logarithms taken")
    if done.baseline and in_percent:
        steps.append(f"in percent of each curve's mean {_span(done.baseline)}")
    elif done.baseline:
        steps.append(f"each curve's mean {_span(done.baseline)} subtracted")
    if done.window:
        steps.append(f"values {_span(done.window)} kept")
    if done.bin == "auto" and not done.bin_width:
        steps.append("nearby times merged")
    elif done.bin:
        steps.append(f"averaged in bins of {done.bin_width or done.bin}")
    if done.duplicates:
        steps.append(_averaging(done, in_model))
    if done.n_imputed is not None:
        steps.append(f"{counted(done.n_imputed, 'missing value')} imputed")
    if done.log and summary:
        of_summary = in_ratios(done.log, summary)
        steps.append("logarithm of each summary taken" if of_summary else "logarithms taken")
    if done.change:
        change = Clause.parse(done.change, "--change")
        steps.append(f"change in {change.column} from {' to '.join(change.levels)}")
    if done.circular:
        steps.append(f"differences wrapped at a turn of {done.circular:g}")
    return steps


def _span(text: str) -> str:
    span = Span.parse(text, "")
    if span.low == span.high:
        return f"at time {span.low}"
    if span.low and span.high:
        return f"from time {span.low} to {span.high}"
    return f"from time {span.low} on" if span.low else f"up to time {span.high}"


def _averaging(done: Preparation, in_model: bool) -> str:
    if not (done.trials or done.averaged_over):
        return f"{done.duplicates} of the values at tied times"
    over = f" over {' and '.join(done.averaged_over)}" if done.averaged_over else ""
    over += ", where they agree in every variable" if in_model else ""
    alike = len({(count.fewest, count.most) for count in done.trials}) == 1
    counts = (
        f"{replace(done.trials[0], condition='')} each" if alike else listing(map(str, done.trials))
    )
    return f"{done.duplicates} of repeated curves{over}" + (f" ({counts})" if counts else "")
