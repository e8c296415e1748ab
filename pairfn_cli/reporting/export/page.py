"""The document of `pairfn report`: the answer, the evidence, and text for the paper."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from pairfn_cli.common.units import unit_of
from pairfn_cli.common.wording import in_words, listing
from pairfn_cli.diagnostics.merging import MergedWarning, merge_warnings
from pairfn_cli.reporting.figures import means
from pairfn_cli.reporting.figures.chosen import draw_blocks, draw_chosen, tiles_of
from pairfn_cli.reporting.figures.rows import draw_panels
from pairfn_cli.reporting.text import locations, naming
from pairfn_cli.reporting.text.cells import cell_table, cells_remark
from pairfn_cli.reporting.text.comparisons import ComparisonReport
from pairfn_cli.reporting.text.manuscript import (
    Block,
    Facts,
    Heading,
    Image,
    Images,
    Item,
    Items,
    Manuscript,
    Paragraph,
    Table,
    provenance_blocks,
)
from pairfn_cli.reporting.text.methods import methods_paragraph, references
from pairfn_cli.reporting.text.paper_tables import paper_table
from pairfn_cli.reporting.text.results import Finding, results_paragraphs
from pairfn_cli.results.collection import Results
from pairfn_cli.results.picture import Picture
from pairfn_cli.results.records import Analysis
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.figures import MOST_ROWS, FigureSettings


class Provenance(NamedTuple):
    command: str
    digests: Mapping[str, str]  # each input's SHA-256


def report_manuscript(
    batch: Results[Picture],
    settings: InferenceSettings,
    titles: FigureSettings,
    provenance: Provenance,
    for_editing: bool,
) -> Manuscript:
    """Build the report. One that is `for_editing` also has the table that papers print.

    Many analyses get the map and one table, in place of a figure and a table of each kind.
    """
    batch = replace(batch, results=tuple(titled(picture, titles) for picture in batch))
    firsts = [picture.about for picture in batch]
    name = naming.namer(firsts)
    report = ComparisonReport([test for picture in batch for test in picture.comparisons])
    findings = [Finding(picture.comparisons, picture.location) for picture in batch]
    methods = methods_paragraph(findings, settings)

    blocks: list[Block] = [Paragraph(report.answer, "answer")]
    if warnings := _warnings(batch, name):
        items = [Item(notice.message, scope, f"[{notice.code}]") for scope, notice in warnings]
        blocks += [Heading("Warnings"), Items(items, "warnings")]
    blocks += _evidence(batch, report, titles, for_editing)
    blocks += [Heading("For the manuscript"), Heading("Methods", 2)]
    blocks.append(Paragraph(methods.text, "methods"))
    blocks += [Items(list(map(Item, references(methods))), "references"), Heading("Results", 2)]
    blocks += (Paragraph(text, "result") for text in results_paragraphs(findings))
    if for_editing:
        blocks.append(paper_table(report.tests)._replace(number=1))
    if len(batch) <= MOST_ROWS:
        blocks.append(Heading("Diagnostics"))
        for picture in batch:
            blocks += [Heading(name(picture.about), 2)] if len(batch) > 1 else []
            panels = [Image(*panel) for panel in draw_panels(picture, titles)]
            blocks.append(Images(panels, are_panels=True))
    blocks.append(Heading("What was read and left out"))
    blocks.append(Facts([*report.data_facts, *_left_out(firsts, name)]))
    blocks += [Items(list(map(Item, batch.notes)))] if batch.notes else []
    blocks.append(Heading("To reproduce this page"))
    return Manuscript(report.title, blocks + provenance_blocks(*provenance))


def _evidence(
    batch: Results[Picture], report: ComparisonReport, titles: FigureSettings, numbers: bool
) -> Iterator[Block]:
    """Yield the means, the main figures, the tests and the regions. Number the figures if asked."""
    firsts = [picture.about for picture in batch]
    few = len(batch) <= MOST_ROWS
    few_sources = len(naming.by_source(firsts)) <= MOST_ROWS
    columns, sections = cell_table(firsts) if few_sources else ([], [])
    figures = enumerate(_main_figures(batch, titles, few_sources, few), 1)
    images = [Image(*figure, number if numbers else None) for number, figure in figures]
    if sections or images:
        yield Heading("Means" if sections else "Figure")
    if sections:
        yield Table(columns, sections, note=cells_remark(firsts))
    yield Images(images)
    yield from (Heading("Tests"), Table(*report.table), Facts(report.test_facts))
    yield Paragraph(report.small_print, "note")
    if few and batch[0].location and firsts[0]._quantity.is_curve:
        regions = locations.page_regions(batch)
        yield Heading("Regions")
        if regions.sections:
            yield Table(regions.columns, regions.sections)
        yield from map(Paragraph, regions.paragraphs)


def titled(picture: Picture, titles: FigureSettings) -> Picture:
    """Let --ylabel name an outcome that is called value, and --xlabel give the times a unit."""
    changes: dict[str, Any] = {}
    if titles.ylabel and not picture.about._quantity.measured:
        changes["outcome"] = titles.ylabel
    if titles.xlabel and not picture.about._time_unit:
        changes["_time_unit"] = unit_of(titles.xlabel)
    return replace(
        picture,
        comparisons=tuple(replace(test, **changes) for test in picture.comparisons),
        location=picture.location and replace(picture.location, **changes),
    )


def _warnings(batch: Results[Picture], name: Callable[[Analysis], str]) -> list[MergedWarning]:
    warnings = ((name(picture.about), notice) for picture in batch for notice in picture.warnings)
    return merge_warnings(warnings, (name(picture.about) for picture in batch))


def _left_out(
    analyses: Sequence[Analysis], name: Callable[[Analysis], str]
) -> list[tuple[str, str]]:
    concerned: dict[tuple[str, ...], list[str]] = {}
    for about in analyses:
        concerned.setdefault(about.dropped_subjects, []).append(name(about))
    return [
        (
            "Left out",
            (", ".join(subjects) or "no subject")
            + (f" ({listing(names)})" if len(concerned) > 1 else ""),
        )
        for subjects, names in concerned.items()
    ]


def _main_figures(
    pictures: Sequence[Picture], titles: FigureSettings, few_sources: bool, few: bool
) -> Iterator[tuple[str, Figure]]:
    """Each set of means apart, so that a narrow page can stack them."""
    if titles.panels:
        yield f"The panels {in_words(titles.panels)}.", draw_chosen(pictures, titles.panels, titles)
        return
    if few_sources and pictures[0].drawings[0].cells:
        for tile in tiles_of(pictures, "means"):
            yield means.caption(tile, titles), draw_blocks([("means", [tile])], titles)
    if not few and pictures[0].over_time:
        outlined = " The regions that pass the adjustment are outlined."
        caption = f"Each analysis over time.{outlined if pictures[0].location else ''}"
        yield caption, draw_chosen(pictures, ["map"], titles)
