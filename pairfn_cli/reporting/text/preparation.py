"""What was done to the curves before they were tested: briefly, and as sentences for a paper."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from pairfn_cli.common.units import with_space
from pairfn_cli.common.wording import counted, in_words, listing
from pairfn_cli.design.words import level_phrase
from pairfn_cli.reporting.text.document import Fact
from pairfn_cli.results.quantity import MISSING_AT_RANDOM, Quantity
from pairfn_cli.results.records import Analysis, Preparation
from pairfn_cli.settings.methods import METHODS
from pairfn_cli.settings.reading import CLOCK
from pairfn_cli.settings.values import Clause, Filter, Span, is_time

_RELATIONS = {
    "=": "was",
    "!=": "was not",
    "<": "was below",
    "<=": "was at most",
    ">": "was above",
    ">=": "was at least",
}


class Step(NamedTuple):
    brief: str  # for the terminal
    sentence: str = ""  # for the methods. How a file was read is no part of those
    follows_summary: bool = False


def steps_of(about: Analysis) -> list[Step]:
    return list(
        preparation_steps(about.preparation, about._quantity, about._time_unit, about._classical)
    )


def preparation_facts(analyses: Sequence[Analysis]) -> list[Fact]:
    return steps_fact(list(map(steps_of, analyses)))


def steps_fact(each: Sequence[Sequence[Step]]) -> list[Fact]:
    """Join the steps of several analyses into one line."""
    briefs = [[step.brief for step in steps] for steps in each]
    said = [
        brief if all(brief in own for own in briefs) else f"{brief} (in some analyses)"
        for brief in dict.fromkeys(brief for own in briefs for brief in own)
    ]
    return [("Prepared", "; ".join(said))] if said else []


def preparation_steps(
    done: Preparation, quantity: Quantity, time_unit: str | None, method: str | None
) -> Iterator[Step]:
    """Yield the steps in the order in which they were taken."""
    yield from _reading_steps(done)
    if done.align:
        yield _alignment(done.align)
    if done.divide_by and not quantity.in_percent:
        yield Step(f"divided by {done.divide_by}", f"Each curve was divided by {done.divide_by}.")
    logs_summary = quantity.in_ratios and quantity.summary
    if done.log and not logs_summary:
        yield Step("logarithms taken", "The values were analysed on the logarithmic scale.")
    if done.baseline:
        yield _baseline(done.baseline, quantity, time_unit)
    if done.window:
        times = _span(done.window, time_unit)
        if method and METHODS[method].models_gaps:
            sentence = f"The results are those {times}, but any earlier visits stayed in the model."
            yield Step(f"results {times}, with any earlier times in the model", sentence)
        else:
            yield Step(f"values {times} kept", f"The values {times} were analysed.")
    yield from _averaging_steps(done)
    if quantity.is_imputed:
        yield _imputation(quantity)
    if logs_summary:
        yield Step(
            "logarithm of each summary taken",
            "The summaries were analysed on the logarithmic scale.",
            follows_summary=True,
        )
    if done.change:
        change = Clause.parse(done.change, "--change")
        levels = " to ".join(level_phrase(level, change.column) for level in change.levels)
        yield Step(
            f"change from {levels}",
            f"Each subject's change from {levels} was analysed.",
            follows_summary=True,
        )
    if done.circular:
        turn = f"{done.circular:g}"
        yield Step(
            f"differences wrapped at a turn of {turn}",
            f"The values were angles with a full turn of {turn}, so each difference was taken the "
            "shorter way round.",
        )


def _reading_steps(done: Preparation) -> Iterator[Step]:
    if done.join:
        yield Step(f"joined with {done.join}")
    if done.where:
        yield Step(f"rows with {', '.join(done.where)}", _selection(done.where))
    if done.replace:
        replaced = ", ".join(done.replace)
        yield Step(
            f"values replaced as {replaced}",
            f"Values that were recorded as text were replaced by numbers ({replaced}).",
        )
    if done.time_labels:
        yield Step(f"times named {','.join(done.time_labels)}")
    if done.paired_by_position:
        yield Step("paired by position")
    if "subject" in done.in_order:
        yield Step("subjects numbered in order")
    if "time" in done.in_order:
        yield Step("times counted from 0")


def _selection(where: Sequence[str]) -> str:
    levels: dict[tuple[str, str], list[str]] = {}
    for wanted in Filter.parse_all(where, "--where"):
        levels.setdefault((wanted.column, wanted.relation), []).append(wanted.level or "empty")
    conditions = (
        f"{column} {_RELATIONS[relation]} {in_words(named, 'or')}"
        for (column, relation), named in levels.items()
    )
    return f"The analysis was restricted to the data in which {in_words(conditions)}."


def _alignment(align: str) -> Step:
    if align == "percent":
        return Step(
            "interpolated to 0-100% of each curve",
            "Each curve was interpolated to 101 points, from 0 to 100% of its duration.",
        )
    if align == CLOCK:
        return Step("timed by the time of day", "The curves were compared by the time of day.")
    zero = f"each curve's {align.strip('`')}"
    if is_time(align):
        zero = f"time {align} of the recording"
    return Step(f"timed from {zero}", f"Time was measured from {zero}.")


def _baseline(span: str, quantity: Quantity, time_unit: str | None) -> Step:
    ends = Span.parse(span, "--baseline")
    level = f"{'value' if ends.low == ends.high else 'mean'} {_span(span, time_unit)}"
    if quantity.in_percent:
        return Step(
            f"in percent of each curve's {level}",
            f"Each curve was expressed as a percentage of its baseline, the {level}.",
        )
    return Step(
        f"each curve's {level} subtracted",
        f"Each curve's baseline, the {level}, was subtracted from it.",
    )


def _span(text: str, unit: str | None) -> str:
    span = Span.parse(text, "")
    last = span.high or span.low
    unit = with_space(unit if last[-1].isdigit() else None)  # 5min has its own
    noun = "" if unit else "time "
    if span.low == span.high:
        return f"at {noun}{span.low}{unit}"
    if span.low and span.high:
        return f"from {noun}{span.low} to {span.high}{unit}"
    return f"from {noun}{span.low}{unit} on" if span.low else f"up to {noun}{span.high}{unit}"


def _averaging_steps(done: Preparation) -> Iterator[Step]:
    if done.bin == "auto" and not done.bin_width:
        yield Step("nearby times merged", "Times that differed only slightly were merged.")
    elif done.bin:
        width = done.bin_width or done.bin
        yield Step(f"averaged in bins of {width}", f"The values were averaged in bins of {width}.")
    if not done.duplicates:
        return
    if not (done.trials or done.averaged_over):
        yield Step(
            f"{done.duplicates} of the values at tied times",
            f"Values at the same time were replaced by their {done.duplicates}.",
        )
        return
    counts = listing(map(str, done.trials))
    if len({(count.fewest, count.most) for count in done.trials}) == 1:
        counts = f"{replace(done.trials[0], condition='')} each"
    counts = f" ({counts})" if counts else ""
    over = f" over {in_words(done.averaged_over)}" if done.averaged_over else ""
    yield Step(
        f"{done.duplicates} of repeated curves{over}{counts}",
        f"A subject's curves that agreed in every variable of the analysis{counts} were replaced "
        f"by their {done.duplicates} curve.",
    )


def _imputation(quantity: Quantity) -> Step:
    return Step(
        f"{counted(quantity.n_imputed or 0, 'missing value')} imputed",
        "Missing values were imputed one time after another, by regression on the design and on "
        "the subject's earlier values, and the tests and intervals allow for the uncertainty of "
        f"the imputation. This assumes {MISSING_AT_RANDOM}.",
    )
