"""One methods paragraph for several steps, which says which steps each sentence is true of."""

from collections.abc import Iterator, Sequence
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


def study_methods(steps: Sequence[StepMethods]) -> Cited:
    """Return what holds for all the steps, and then for fewer and fewer, after their names."""
    seeds = {step.seed for step in steps} - {None}
    concerned: dict[Cited, list[int]] = {}
    for place, step in enumerate(steps):
        sentences = list(step.sentences)
        if len(seeds) > 1 and step.seed is not None:
            sentences.append(f"The random seed was {step.seed}.")
        for sentence in dict.fromkeys(map(joined, sentences)):
            concerned.setdefault(sentence, []).append(place)
    by_steps: dict[tuple[int, ...], list[Cited]] = {}
    for sentence, places in concerned.items():
        if sentence.text:
            by_steps.setdefault(tuple(places), []).append(sentence)

    seed = f", with the random seed {seeds.pop()}" if len(seeds) == 1 else ""
    parts = [Cited(f"The analyses were run in pairfn {__version__}{seed}.")]
    if len(steps) > 1:
        parts.append(
            Cited(
                "Each table or figure comes from one step of the analysis plan. Each step was its "
                "own family of tests, so no p-value was adjusted for the other steps."
            )
        )
    parts += by_steps.pop(tuple(range(len(steps))), [])
    for held in sorted(by_steps, key=lambda held: (-len(held), held)):
        names = exhibits_named([steps[place].exhibit for place in held])
        parts += [Cited(f"For {names}:"), *by_steps[held]]
    return Cited(" ".join(part.text for part in parts), joined(*parts).works)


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
