"""The page of `pairfn report`: one file, with no script and nothing to fetch."""

from base64 import b64encode
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from matplotlib.figure import Figure

from pairfn_cli import __version__
from pairfn_cli.common.units import unit_of
from pairfn_cli.common.wording import in_words, listing
from pairfn_cli.diagnostics.merging import MergedWarning, merge_warnings
from pairfn_cli.reporting.export.templating import render_template
from pairfn_cli.reporting.figures import means
from pairfn_cli.reporting.figures.chosen import draw_blocks, draw_chosen, tiles_of
from pairfn_cli.reporting.figures.rows import draw_panels
from pairfn_cli.reporting.figures.style import figure_bytes
from pairfn_cli.reporting.text import locations, naming
from pairfn_cli.reporting.text.cells import cell_table, cells_remark
from pairfn_cli.reporting.text.comparisons import ComparisonReport
from pairfn_cli.reporting.text.methods import methods_paragraph, references
from pairfn_cli.reporting.text.results import Finding, results_paragraphs
from pairfn_cli.results.collection import Results
from pairfn_cli.results.picture import Picture
from pairfn_cli.results.records import Analysis
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.figures import MOST_ROWS, FigureSettings

_PAGE_DOTS = 200  # to the inch, of the parts that are pixels
_WIDE_INCHES = 4.5


@dataclass(frozen=True)
class Provenance:
    command: str
    digests: Mapping[str, str]  # each input's SHA-256


def render_page(
    batch: Results[Picture],
    settings: InferenceSettings,
    titles: FigureSettings,
    provenance: Provenance,
) -> str:
    """Many analyses get the map and one table, in place of a figure and a table of each kind."""
    batch = replace(batch, results=tuple(_titled(picture, titles) for picture in batch))
    firsts = [picture.about for picture in batch]
    tests = [test for picture in batch for test in picture.comparisons]
    name = naming.namer(firsts)
    few = len(batch) <= MOST_ROWS
    few_sources = len(naming.by_source(firsts)) <= MOST_ROWS
    report = ComparisonReport(tests)
    findings = [Finding(picture.comparisons, picture.location) for picture in batch]
    methods = methods_paragraph(findings, settings)
    has_regions = few and batch[0].location and firsts[0]._quantity.is_curve
    return render_template(
        "page.html",
        report=report,
        warnings=_warnings(batch, name),
        cells=cell_table(firsts) if few_sources else ([], []),
        cells_remark=cells_remark(firsts),
        figures=[_image(*figure) for figure in _main_figures(batch, titles, few_sources, few)],
        regions=locations.page_regions(batch) if has_regions else None,
        methods=methods.text,
        references=references(methods),
        sentences=results_paragraphs(findings),
        diagnostics=[
            (
                name(picture.about) if len(batch) > 1 else "",
                [_image(*panel) for panel in draw_panels(picture, titles)],
            )
            for picture in (batch if few else ())
        ],
        read=[*report.data_facts, *_left_out(firsts, name)],
        notes=batch.notes,
        provenance=provenance,
        version=__version__,
    )


def _titled(picture: Picture, titles: FigureSettings) -> Picture:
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


def _image(caption: str, figure: Figure) -> tuple[str, str, bool]:
    """And whether it takes the page's whole width."""
    drawn = b64encode(figure_bytes(figure, "svg", _PAGE_DOTS)[0]).decode()
    return caption, drawn, bool(figure.get_figwidth() > _WIDE_INCHES)
