"""The page of `pairfn report`: one file, with no script and nothing to fetch."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pairfn_cli import __version__
from pairfn_cli.common.notices import Notice
from pairfn_cli.common.wording import listing
from pairfn_cli.reporting.export.templating import render_template
from pairfn_cli.reporting.figures.rows import draw_panels
from pairfn_cli.reporting.figures.style import figure_bytes
from pairfn_cli.reporting.text import locations, margins, phrases, verdicts
from pairfn_cli.reporting.text.cells import mean_facts
from pairfn_cli.reporting.text.comparisons import answer, describe_comparisons
from pairfn_cli.reporting.text.document import Screen
from pairfn_cli.reporting.text.methods import methods_paragraph, references
from pairfn_cli.reporting.text.results import results_sentence
from pairfn_cli.results.collection import Results
from pairfn_cli.results.picture import Picture
from pairfn_cli.results.records import Comparison, Location
from pairfn_cli.settings.analysis import FigureSettings, InferenceSettings
from pairfn_cli.settings.methods import METHODS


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
    tests = [test for picture in batch for test in picture.comparisons]
    summary = describe_comparisons(tests, Screen())
    name = phrases.namer([picture.about for picture in batch])
    several = len(batch) > 1
    adjusted = several and settings.adjust != "none"
    sections = [
        {
            "name": name(picture.about),
            "answer": answer(picture.comparisons),
            "report": describe_comparisons(picture.comparisons, Screen()),
            "effect": [
                *mean_facts([picture.about]),
                *phrases.effect_facts(picture.about),
                *margins.facts(picture.about),
            ],
            "data": phrases.opening_facts(picture.comparisons[0]),
            "smoothing": phrases.smoothing_used(
                *(test.smoothing for test in picture.comparisons if METHODS[test.method].smoothed)
            ),
            "dropped": picture.about.dropped_subjects,
            "panels": [
                (caption, b64encode(figure_bytes(figure, "svg")[0]).decode())
                for caption, figure in draw_panels(picture, titles)
            ],
            "located": picture.location and _located(picture.location, picture.comparisons),
            "sentence": results_sentence(picture, adjusted, titles),
        }
        for picture in batch
    ]
    concerned: dict[Notice, list[str]] = {}
    for picture in batch:
        for notice in picture.warnings:
            concerned.setdefault(notice, []).append(name(picture.about))
    warnings = [
        (listing(names) if len(names) < len(batch) else "", notice)
        for notice, names in concerned.items()
    ]
    methods = methods_paragraph(batch, settings)
    return render_template(
        "page.html",
        summary=summary,
        sections=sections,
        warnings=warnings,
        notes=batch.notes,
        methods=methods,
        references=references(methods),
        provenance=provenance,
        version=__version__,
    )


def _located(location: Location, tests: Sequence[Comparison]) -> dict[str, object]:
    found = [locations.standing(location, tests), margins.equivalent_times(location)]
    return {
        "regions": locations.region_table(location),
        "finding": " ".join(found).strip(),
        "p_value_basis": verdicts.p_value_basis([location]),
    }
