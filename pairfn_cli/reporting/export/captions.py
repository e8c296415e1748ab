"""The caption of a figure of `plot`, when it stands in a document."""

from collections.abc import Iterator, Sequence
from itertools import islice
from string import ascii_uppercase

from pairfn_cli.common.wording import in_words
from pairfn_cli.reporting.figures import means
from pairfn_cli.reporting.figures.chosen import MOST_LETTERED, tiles_of
from pairfn_cli.reporting.figures.regions import what_is_marked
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
    elif letters := _letters(pictures, drawing):
        yield from (f"{name} {text}." for name, text in zip(letters, each, strict=True))
    else:
        yield f"In order, the panels show {'; '.join(each[:-1])}; and {each[-1]}."
    yield from _marks(pictures, panels)
    if "means" in panels and quantity.is_imputed:
        yield "The means and their spread include the imputed values."


def _letters(pictures: Sequence[Picture], drawing: FigureSettings) -> list[str]:
    """Open a sentence on each kind of panel, as 'Panels B and C show', if its letters are a run."""
    panels = _chosen_panels(pictures, drawing)
    if not panels:  # a row of panels for each analysis and outcome
        is_one_row = len(pictures) == len(pictures[0].drawings) == 1
        panels = ROW_PANELS if is_one_row and pictures[0].about._quantity.is_curve else ()
    if not panels or "map" in panels:
        return []
    counts = [len(tiles_of(pictures, panel)) for panel in panels]
    if sum(counts) > MOST_LETTERED:
        counts = [1] * len(counts)
    letters = iter(ascii_uppercase)
    runs = [list(islice(letters, count)) for count in counts]
    return [f"Panels {in_words(run)} show" if run[1:] else f"Panel {run[0]} shows" for run in runs]


def _marks(pictures: Sequence[Picture], panels: Sequence[str]) -> Iterator[str]:
    """Say what the bars and the shading stand for, if any are drawn."""
    found = [one.location for one in pictures if one.location and one.location._claimed]
    if not found or not pictures[0].about._quantity.is_curve:
        return
    marks = ["a bar under the curves"] if "means" in panels else []
    marks += ["orange shading"] if "band" in panels or "statistic" in panels else []
    if marks:
        verb = "mark" if len(marks) > 1 else "marks"
        yield as_sentence(f"{in_words(marks)} {verb} {what_is_marked(found[0])}")
