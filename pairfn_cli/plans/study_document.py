"""The results section of a whole study: one methods paragraph, and then each step's results."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from pairfn_cli.common.notices import Notice
from pairfn_cli.design.case import identity
from pairfn_cli.plans.calls import CompareCall, LocateCall, PlotCall
from pairfn_cli.plans.plan import naming_errors
from pairfn_cli.plans.running import FinishedPlan, FinishedStep
from pairfn_cli.reporting.export.showing import as_shown
from pairfn_cli.reporting.text.located_sentences import located_paragraph
from pairfn_cli.reporting.text.manuscript import (
    Block,
    Heading,
    Image,
    Images,
    Item,
    Items,
    Manuscript,
    Paragraph,
    provenance_blocks,
)
from pairfn_cli.reporting.text.methods import (
    Sentence,
    location_sentences,
    method_sentences,
    overall_adjustment,
    references,
)
from pairfn_cli.reporting.text.paper_descriptions import described
from pairfn_cli.reporting.text.paper_rows import quantities_named
from pairfn_cli.reporting.text.paper_tables import paper_table
from pairfn_cli.reporting.text.preparation import steps_of
from pairfn_cli.reporting.text.results import Finding, results_paragraphs
from pairfn_cli.reporting.text.study_methods import (
    Exhibit,
    StepMethods,
    description_sentences,
    exhibits_named,
    study_methods,
)
from pairfn_cli.reporting.text.warning_lines import merged_warnings, warnings_of
from pairfn_cli.results.descriptions import Description
from pairfn_cli.results.picture import Picture
from pairfn_cli.results.records import Comparison

_HEADINGS = {"describe": "Description", "test": "Tests", "locate": "Times that differ"}


def study_manuscript(finished: FinishedPlan) -> Manuscript:
    """Build the document of `pairfn run`."""
    blocks: list[Block] = [Heading("Results")]
    each_method = []
    warned: dict[tuple[str, Notice], list[Exhibit]] = {}
    counts: Counter[str] = Counter()
    for done in finished.steps:
        noun = "Figure" if isinstance(done.step.call, PlotCall) else "Table"
        counts[noun] += 1
        exhibit = Exhibit(noun, counts[noun])
        results = as_shown(done.batch).results
        blocks.append(Heading(done.step.heading or _HEADINGS.get(done.step.call.command, noun), 2))
        with naming_errors(finished.plan.place(done.step)):
            blocks += _step_blocks(done, results, exhibit)
        each_method.append(_step_methods(done, results, exhibit))
        for warning in merged_warnings(warnings_of(results)):
            if _concerns_exhibit(warning[1], results[0]):
                warned.setdefault(warning, []).append(exhibit)

    methods = study_methods(each_method)
    blocks[:0] = [Heading("Methods"), Paragraph(methods.text, "methods")]
    if cited := references(methods):
        blocks += [Heading("References"), Items(list(map(Item, cited)), "references")]
    if warned:
        items = [
            Item(
                notice.message,
                ": ".join(filter(None, [exhibits_named(held), scope])),
                f"[{notice.code}]",
            )
            for (scope, notice), held in warned.items()
        ]
        blocks += [Heading("Warnings"), Items(items, "warnings")]
    blocks += [Heading("The plan and its inputs")]
    blocks += provenance_blocks(finished.plan.text.strip(), finished.digests)
    return Manuscript(finished.plan.title or "Results of the study", blocks)


def _concerns_exhibit(notice: Notice, result: object) -> bool:
    """A description of each time has no number of a whole curve, and so loses no short curve."""
    is_per_time = isinstance(result, Description) and result._per == "time"
    return not (is_per_time and notice.code == "short-curves")


def _step_blocks(done: FinishedStep, results: Sequence[Any], exhibit: Exhibit) -> Iterator[Block]:
    call = done.step.call
    if isinstance(call, PlotCall):
        from pairfn_cli.reporting.export.captions import figure_caption
        from pairfn_cli.reporting.export.page import titled

        results = [titled(picture, call.drawing) for picture in results]
        shown = quantities_named(picture.about for picture in results)
        over_time = results[0].about._quantity.choose(" over time", "")
        yield Paragraph(f"{exhibit} shows {shown}{over_time}.", "result")
        yield Images([Image(figure_caption(results, call.drawing), done.figure(), exhibit.number)])
        return
    if isinstance(call, CompareCall):
        paragraphs = results_paragraphs(_findings(results))
        paragraphs[-1] += f" {exhibit} gives these results."
    elif isinstance(call, LocateCall):
        paragraphs = [f"{located_paragraph(results)} {exhibit} gives these results."]
    else:
        paragraphs = [f"{exhibit} describes {described(results)}."]
    yield from (Paragraph(text, "result") for text in paragraphs)
    yield paper_table(results)._replace(number=exhibit.number)


def _findings(tests: Sequence[Comparison]) -> list[Finding]:
    return [Finding(list(alike)) for _, alike in groupby(tests, identity)]


def _step_methods(done: FinishedStep, results: Sequence[Any], exhibit: Exhibit) -> StepMethods:
    call, heading = done.step.call, done.step.heading
    if isinstance(call, CompareCall):
        sentences = method_sentences(_findings(results), call.inference)
    elif isinstance(call, LocateCall):
        sentences = [*location_sentences(results, call.inference), overall_adjustment(results)]
    elif isinstance(call, PlotCall):
        sentences, results = _figure_methods(results, call)
    else:
        return StepMethods(exhibit, list(description_sentences(results)), None, heading, False)
    is_drawn = any(result.p_method == "monte-carlo" for result in results)
    seed = call.inference.seed if is_drawn else None
    return StepMethods(exhibit, sentences, seed, heading, has_tests=bool(results))


def _figure_methods(
    pictures: Sequence[Picture], call: PlotCall
) -> tuple[list[Sentence], list[Any]]:
    """Return the methods of only what the figure shows, and the results that they are of."""
    from pairfn_cli.reporting.export.captions import shows_tests

    sentences: list[Sentence] = [step.sentence for one in pictures for step in steps_of(one.about)]
    results: list[Any] = []
    if shows_tests(pictures, call.drawing):
        findings = [Finding(picture.comparisons) for picture in pictures]
        sentences += method_sentences(findings, call.inference)
        results += (test for picture in pictures for test in picture.comparisons)
    if located := [picture.location for picture in pictures if picture.location]:
        sentences += location_sentences(located, call.inference)
    return sentences, results + located
