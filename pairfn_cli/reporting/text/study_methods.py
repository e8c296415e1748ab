"""One methods paragraph for several steps, with what they share and then each step in turn."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from pairfn_cli import __version__
from pairfn_cli.common.wording import in_words
from pairfn_cli.common.works import Cited, joined
from pairfn_cli.reporting.text import naming
from pairfn_cli.reporting.text.methods import Sentence
from pairfn_cli.reporting.text.preparation import preparation_steps
from pairfn_cli.results.descriptions import Description
from pairfn_cli.results.quantity import MISSING_AT_RANDOM


class Exhibit(NamedTuple):
    """The table or the figure of a step, by which a document refers to that step."""

    noun: str
    number: int

    def __str__(self) -> str:
        return f"{self.noun} {self.number}"


class StepMethods(NamedTuple):
    exhibit: Exhibit
    sentences: Sequence[Sentence]
    seed: int | None  # None if nothing was drawn at random
    heading: str | None = None
    has_tests: bool = True


def study_methods(steps: Sequence[StepMethods]) -> Cited:
    """Return what holds for all the steps, then for all that test, and then for each in turn."""
    seeds = {step.seed for step in steps} - {None}
    unsaid = {step.exhibit: _sentences_of(step, with_seed=len(seeds) > 1) for step in steps}
    seed = f", with the random seed {seeds.pop()}" if len(seeds) == 1 else ""
    parts = [Cited(f"The analyses were run in pairfn {__version__}{seed}.")]
    if len(steps) > 1:
        parts.append(
            Cited(
                "Each table or figure comes from one step of the analysis plan. Each step was its "
                "own family of tests, so no p-value was adjusted for the other steps."
            )
        )
    parts += _take_shared(list(unsaid.values()))
    tested = [step.exhibit for step in steps if step.has_tests]
    if len(tested) > 1 and (shared := _take_shared([unsaid[exhibit] for exhibit in tested])):
        opening = f"The following applies to every step with a test ({exhibits_named(tested)})."
        parts += [Cited(opening), *shared]
    for place, step in enumerate(steps):
        earlier = {before.exhibit: unsaid[before.exhibit] for before in steps[:place]}
        parts += _step_passage(step, unsaid[step.exhibit], earlier)
    return Cited(" ".join(part.text for part in parts), joined(*parts).works)


def _sentences_of(step: StepMethods, with_seed: bool) -> list[Cited]:
    seed = f"The random seed was {step.seed}." if with_seed and step.seed is not None else ""
    each = dict.fromkeys(map(joined, [*step.sentences, seed]))
    return [sentence for sentence in each if sentence.text]


def _take_shared(each: Sequence[list[Cited]]) -> list[Cited]:
    """Remove the sentences that all the lists hold, and return them."""
    shared = [sentence for sentence in each[0] if all(sentence in own for own in each)]
    for own in each:
        own[:] = [sentence for sentence in own if sentence not in shared]
    return shared


def _step_passage(
    step: StepMethods, own: Sequence[Cited], earlier: Mapping[Exhibit, Sequence[Cited]]
) -> list[Cited]:
    """Name the step and give its sentences, or refer to an earlier step that had the same."""
    if not own:
        return []
    name = f"{step.exhibit} ({step.heading})" if step.heading else str(step.exhibit)
    for exhibit, said in earlier.items():
        if set(said) == set(own):
            return [Cited(f"The methods given for {exhibit} also apply to {name}.")]
    return [Cited(f"{name} was made as follows."), *own]


def exhibits_named(exhibits: Sequence[Exhibit]) -> str:
    """Write, for example, 'Tables 1 and 2 and Figure 1'."""
    numbers: dict[str, list[str]] = {}
    for noun, number in exhibits:
        numbers.setdefault(noun, []).append(str(number))
    return in_words(
        f"{noun}{'s' if len(held) > 1 else ''} {in_words(held)}" for noun, held in numbers.items()
    )


def description_sentences(cells: Sequence[Description]) -> Iterator[str]:
    """Yield the methods of a call of `describe`."""
    steps = [
        step
        for cell in cells
        for step in preparation_steps(
            cell.preparation, cell._quantity, cell._scale.spoken_unit, cell.method
        )
    ]
    yield from (step.sentence for step in steps if not step.follows_summary)
    first = cells[0]
    if first._per != "time":
        has_baseline = first.preparation.baseline is not None
        kinds = {summary: None for cell in cells if (summary := cell._quantity.summary)}
        spans = (naming.when(cell.summary_span, cell._scale.spoken_unit) for cell in cells)
        times = in_words(dict.fromkeys(spans), "or")
        if kinds:
            definitions = in_words(f"by {summary.defined(has_baseline)}" for summary in kinds)
            yield f"Each curve was summarised {times} {definitions}."
        elif first.summary_span.start != first.summary_span.end:
            yield f"Each curve was averaged {times}."
    yield from (step.sentence for step in steps if step.follows_summary)
    if first._per == "subject":
        yield "Each subject's value is listed."
        return
    in_ratios = {cell._quantity.in_ratios for cell in cells}
    kinds_of_mean = (
        "geometric mean and geometric SD" if ratios else "mean and standard deviation (SD)"
        for ratios in sorted(in_ratios)
    )
    yield f"The data were described by their {in_words(kinds_of_mean, 'or their')}."
    if first.method:
        yield (
            "Least-squares means come from a mixed model for repeated measures (MMRM), which "
            f"assumes {MISSING_AT_RANDOM}."
        )
    if first.adjusted_for:
        kind = "Least-squares" if first.method else "Adjusted"
        yield (
            f"{kind} means allow for {in_words(first.adjusted_for)}, with each numeric variable "
            "at its mean and equal weights for the levels of other factors."
        )
