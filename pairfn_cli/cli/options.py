"""The options of the tests and of smoothing, each declared once."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

import typer

from pairfn_cli.cli.groups import Group
from pairfn_cli.common.input_settings import InputSettings
from pairfn_cli.common.settings import (
    DEFAULT_ALPHA,
    DEFAULT_BASIS,
    DEFAULT_FLIPS,
    DEFAULT_KNOTS,
    DEFAULT_PVE,
    DEFAULT_SEED,
    Adjustment,
    Alternative,
    Drawn,
    InferenceSettings,
    Locator,
    Smoother,
    SmoothSettings,
    Weight,
    expand_methods,
)

Text = str | None
Texts = list[str] | None


def section(name: str) -> Callable[[str, str | None, str], Any]:
    """Makes options that the help lists under this heading."""

    def option(flag: str, metavar: str | None, text: str) -> Any:
        return typer.Option(*flag.split(), metavar=metavar, help=text, rich_help_panel=name)

    return option


option, testing, _smoothing_option = section("Options"), section("Test"), section("Smoothing")


def _tuning(
    pve: Annotated[
        float, _smoothing_option("--pve", "SHARE", "Share of the variance that FPCA keeps.")
    ] = DEFAULT_PVE,
    components: Annotated[
        int | None, _smoothing_option("--components", "N", "Keep this many instead.")
    ] = None,
    knots: Annotated[
        int, _smoothing_option("--knots", "N", "FACE: intervals of the spline basis.")
    ] = DEFAULT_KNOTS,
    basis: Annotated[
        int, _smoothing_option("--basis", "N", "SC: size of the spline bases.")
    ] = DEFAULT_BASIS,
) -> SmoothSettings:
    return SmoothSettings("auto", pve, components, knots, basis)


Tuning = Annotated[SmoothSettings, Group(_tuning)]


def _smoothing(
    *,
    smooth: Annotated[
        Smoother,
        _smoothing_option("--smooth", None, "auto: FACE if complete, SC with gaps, none if short."),
    ] = "auto",
    tuning: Tuning,
) -> SmoothSettings:
    return replace(tuning, smooth=smooth)


Seed = Annotated[int, option("--seed", "N", "Seed of the random numbers.")]
Adjust = Annotated[
    Adjustment, testing("--adjust", None, "Adjust p over each method's results in this call.")
]
Methods = Annotated[
    Texts,
    testing(
        "--method",
        "NAME",
        "The paper's sdrt (default), fst-int or fst-suff; pairfn's omnibus or scan; or all, which "
        "is the first four. Repeats.",
    ),
]
Weighting = Annotated[
    Weight, testing("--weight", None, "Average ranks over samples, or elapsed time.")
]


def _levels(
    alternative: Annotated[
        Alternative, testing("--alternative", None, "greater: the treatment is higher.")
    ] = "two-sided",
    alpha: Annotated[float, testing("--alpha", "LEVEL", "Significance level.")] = DEFAULT_ALPHA,
    flips: Annotated[
        int, testing("--flips", "N", "Sign flips or shuffles, where p is not exact.")
    ] = DEFAULT_FLIPS,
    seed: Annotated[int, testing("--seed", "N", "Seed of the random numbers.")] = DEFAULT_SEED,
) -> InferenceSettings:
    return InferenceSettings(alternative=alternative, alpha=alpha, flips=flips, seed=seed)


Levels = Annotated[InferenceSettings, Group(_levels)]
Inference = Callable[[InputSettings], InferenceSettings]


def _tests(*, method: Methods = None, levels: Levels, weight: Weighting = "samples") -> Inference:
    """What `all` means depends on the design."""
    return lambda reading: replace(
        levels,
        methods=expand_methods(method or ["sdrt"], levels.alternative, reading.lacks),
        weight=weight,
    )


Files = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE", help="A table in any usual format, or a folder; - is standard input."
    ),
]
Smoothing = Annotated[SmoothSettings, Group(_smoothing)]
Tests = Annotated[Inference, Group(_tests)]
Locate = Annotated[Locator, option("--locate", None, "How to find the regions.")]
CurvesDrawn = Annotated[
    Drawn, option("--curves", None, "Which curves to draw. The test is the same.")
]
XLabel = Annotated[Text, option("--xlabel", "TEXT", "Title of the time axis.")]
YLabel = Annotated[Text, option("--ylabel", "TEXT", "The outcome, with its unit.")]
