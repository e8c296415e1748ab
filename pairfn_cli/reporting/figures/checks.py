"""What a figure's options cannot do with these curves: a missing font, or 0 on a log axis."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pairfn_cli.common.arrays import Bools, observed_mean
from pairfn_cli.common.errors import require
from pairfn_cli.common.notices import Log
from pairfn_cli.diagnostics.diagnosing import notices
from pairfn_cli.reporting.figures.fonts import check_font
from pairfn_cli.results.picture import Drawing, Picture
from pairfn_cli.results.records import Location
from pairfn_cli.settings.figures import PANELS_OF_VALUES, FigureSettings


def with_drawing_warnings(
    pictures: Sequence[Picture], titles: FigureSettings
) -> tuple[Picture, ...]:
    """Return the pictures with the warnings on how they will be drawn."""
    of_all = Log()
    check_font(titles.font, of_all)
    checked = []
    for picture in pictures:
        log = of_all.branch()
        for drawing in picture.drawings:
            if "x" in titles.log_axis and not picture.about._quantity.is_timeless:
                _check_times(drawing, log)
            if "y" in titles.log_axis and not picture.about._quantity.in_ratios:
                _check_values(drawing, picture, titles, log)
        checked.append(replace(picture, warnings=picture.warnings + notices(log)))
    return tuple(checked)


def _check_times(drawing: Drawing, log: Log) -> None:
    require(
        drawing.scale.kind in ("number", "duration"),
        "--log-axis x needs times that count from 0, and these are clock times or dates. Add "
        "--align start, or drop --log-axis x.",
    )
    require(drawing.times[-1] > 0, "--log-axis x needs times above 0, and there are none.")
    if drawing.times[0] <= 0:
        log.warn("off-log-axis", axis="x", what="times")


def _check_values(drawing: Drawing, picture: Picture, titles: FigureSettings, log: Log) -> None:
    panels = PANELS_OF_VALUES.intersection(titles.panels or PANELS_OF_VALUES)
    drawn = list(drawing.curves.values()) if "curves" in panels else []
    if "means" in panels:
        has_points = picture.about._quantity.is_timeless
        drawn += (cell if has_points else observed_mean(cell) for cell in drawing.cells.values())
    if not drawn:
        return
    shown = drawing.times > 0 if "x" in titles.log_axis and len(drawing.times) > 1 else slice(None)
    values = np.concatenate([bundle[..., shown].ravel() for bundle in drawn])
    require(bool((values > 0).any()), "--log-axis y needs values above 0, and there are none.")
    if (values <= 0).any():
        log.warn("off-log-axis", axis="y", what="values")


def after_time_zero(picture: Picture) -> Picture:
    """Return the picture without the times that a logarithmic axis cannot show."""
    if picture.about._quantity.is_timeless:
        return picture
    return replace(
        picture,
        location=picture.location and _location_after_zero(picture.location),
        unmarked=picture.unmarked and _location_after_zero(picture.unmarked),
        drawings=tuple(_at_times(drawing, drawing.times > 0) for drawing in picture.drawings),
    )


def _at_times(drawing: Drawing, kept: Bools) -> Drawing:
    mean = drawing.mean_difference
    cut = drawing.with_bundles(lambda held: {key: held[key][..., kept] for key in held})
    return cut._replace(
        times=drawing.times[kept], mean_difference=None if mean is None else mean[kept]
    )


def _location_after_zero(location: Location) -> Location:
    points = tuple(point for point in location.points if point.time > 0)
    regions = tuple(
        replace(region, start=max(region.start, points[0].time))
        for region in location.regions
        if region.end > 0
    )
    return replace(location, points=points, regions=regions)
