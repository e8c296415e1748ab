"""The caption of a figure of `plot`, when it stands in a document."""

from collections.abc import Iterator, Sequence

from pairfn_cli.reporting.figures import means
from pairfn_cli.reporting.figures.chosen import tiles_of
from pairfn_cli.reporting.text.formatting import as_sentence
from pairfn_cli.reporting.text.paper_rows import quantities_named
from pairfn_cli.results.picture import Picture
from pairfn_cli.settings.figures import ROW_PANELS, FigureSettings


def _chosen_panels(pictures: Sequence[Picture], drawing: FigureSettings) -> tuple[str, ...]:
    return drawing.chosen_panels(len(pictures), pictures[0].over_time is not None)


def shows_tests(pictures: Sequence[Picture], drawing: FigureSettings) -> bool:
    """Decide whether the figure gives a test's p-value or its effect."""
    panels = _chosen_panels(pictures, drawing)
    return not panels or bool(pictures[0].about._quantity.is_timeless and "band" in panels)


def figure_caption(pictures: Sequence[Picture], drawing: FigureSettings) -> str:
    """Say what the figure is of, and what each of its panels shows."""
    panels = _chosen_panels(pictures, drawing) or ROW_PANELS
    if panels == ("means",) and len(tiles := tiles_of(pictures, "means")) == 1:
        return means.caption(tiles[0], drawing)
    return " ".join(_sentences(pictures, panels, drawing))


def _sentences(
    pictures: Sequence[Picture], panels: Sequence[str], drawing: FigureSettings
) -> Iterator[str]:
    about = pictures[0].about
    quantity = about._quantity
    level = f"{about.effect.level * 100:g}%"
    spread = {"sd": "standard deviation", "se": "standard error", "ci": f"{level} interval"}
    mean = "geometric mean" if quantity.in_ratios else "mean"
    is_smoothed = drawing.curves == "smoothed" and about.smoothing.method != "none"
    has_effect = any(picture.about.effect.estimate is not None for picture in pictures)
    effect = f"the effect with its {level} confidence interval"
    if not about._quantity.is_timeless:
        effect = f"the effect at each time, with its {level} simultaneous confidence band"
    shown = {
        "means": f"each {mean} with its {spread[drawing.spread]}",
        "curves": f"the subjects' {'smoothed ' * is_smoothed}{quantity.things}",
        "differences": "the numbers that the test compares",
        "band": effect if has_effect else "the evidence for a difference",
        "statistic": "the test statistic at each time",
        "map": "a map of each analysis over time",
    }
    yield as_sentence(quantities_named(picture.about for picture in pictures))
    each = [shown.get(panel, f"the {panel}") for panel in panels]
    if len(each) == 1:
        yield f"The figure shows {each[0]}."
    else:
        yield f"In order, the panels show {'; '.join(each[:-1])}; and {each[-1]}."
    if "means" in panels and quantity.is_imputed:
        yield "The means and their spread include the imputed values."
