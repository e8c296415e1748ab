"""The options of the commands that read data, each declared once."""

from dataclasses import replace
from typing import Annotated, Any

import typer

from pairfn_cli.cli.groups import Group
from pairfn_cli.common.settings import (
    DEFAULT_ALPHA,
    DEFAULT_BASIS,
    DEFAULT_FLIPS,
    DEFAULT_KNOTS,
    DEFAULT_PVE,
    DEFAULT_SEED,
    Adjustment,
    Alignment,
    Alternative,
    Duplicates,
    InferenceSettings,
    InputSettings,
    Smoother,
    SmoothSettings,
    expand_methods,
)

Text = str | None
Texts = list[str] | None


def option(flag: str, metavar: str | None, text: str) -> Any:
    return typer.Option(*flag.split(), metavar=metavar, help=text)


def _input(
    subject: Annotated[Text, option("--subject", "COL", "Column of subject labels.")] = None,
    condition: Annotated[Text, option("--condition", "COL", "Column of conditions.")] = None,
    time: Annotated[Text, option("--time", "COL", "Column of times or positions.")] = None,
    value: Annotated[
        Texts, option("--value", "COL", "Column of values. Repeat it or give a comma list.")
    ] = None,
    wide: Annotated[
        bool, option("--wide", None, "One row per curve, with the times as column names.")
    ] = False,
    control: Annotated[
        Text,
        option("--control", "LEVEL", "The reference. Alone, all others are tested against it."),
    ] = None,
    treatment: Annotated[
        Texts, option("--treatment", "LEVEL", "The difference is treatment - control. Repeats.")
    ] = None,
    where: Annotated[Texts, option("--where", "COL=VALUE", "Keep these rows. Repeats.")] = None,
    by: Annotated[Texts, option("--by", "COL", "One analysis for each level. Repeats.")] = None,
    duplicates: Annotated[
        Duplicates, option("--duplicates", None, "What to do with repeated trials.")
    ] = "error",
    window: Annotated[
        Text, option("--window", "LO:HI", "Keep these times, after any --align; ends included.")
    ] = None,
    bin_width: Annotated[
        Text, option("--bin", "WIDTH", "Average within bins of this width, such as 5 or 30s.")
    ] = None,
    align: Annotated[
        Alignment, option("--align", None, "Time each curve from its start, or from 0 to 100%.")
    ] = "none",
    sep: Annotated[Text, option("--sep", "CHAR", "Cell separator, or the word tab.")] = None,
    decimal: Annotated[Text, option("--decimal", "MARK", "Decimal mark: '.' or ','.")] = None,
    encoding: Annotated[
        Text, option("--encoding", "NAME", "Text encoding, such as cp1250.")
    ] = None,
    na: Annotated[
        Texts, option("--na", "TEXT", "Also count this as missing, such as BLQ. Repeats.")
    ] = None,
    sheet: Annotated[Text, option("--sheet", "NAME", "Workbook sheet, by name or number.")] = None,
) -> InputSettings:
    return InputSettings(
        subject=subject,
        condition=condition,
        time=time,
        value=tuple(value or ()),
        wide=wide,
        control=control,
        treatment=tuple(treatment or ()),
        where=tuple(where or ()),
        by=tuple(by or ()),
        duplicates=duplicates,
        window=window,
        bin=bin_width,
        align=align,
        sep=sep,
        decimal=decimal,
        encoding=encoding,
        na=tuple(na or ()),
        sheet=sheet,
    )


Pve = Annotated[float, option("--pve", "SHARE", "Share of the variance that FPCA keeps.")]
Components = Annotated[int | None, option("--components", "N", "Keep this many instead.")]
Knots = Annotated[int, option("--knots", "N", "FACE: intervals of the spline basis.")]
Basis = Annotated[int, option("--basis", "N", "SC: size of the spline bases.")]


def _tuning(
    pve: Pve = DEFAULT_PVE,
    components: Components = None,
    knots: Knots = DEFAULT_KNOTS,
    basis: Basis = DEFAULT_BASIS,
) -> SmoothSettings:
    return SmoothSettings("auto", pve, components, knots, basis)


Tuning = Annotated[SmoothSettings, Group(_tuning)]


def _smoothing(
    *,
    smooth: Annotated[
        Smoother, option("--smooth", None, "auto: FACE if complete, SC with gaps, none if short.")
    ] = "auto",
    tuning: Tuning,
) -> SmoothSettings:
    return replace(tuning, smooth=smooth)


Seed = Annotated[int, option("--seed", "N", "Seed of the random numbers.")]
Adjust = Annotated[
    Adjustment, option("--adjust", None, "Adjust p over each method's results in this call.")
]
Methods = Annotated[
    Texts,
    option(
        "--method",
        "NAME",
        "sdrt (default), fst-int, fst-suff, omnibus (pairfn's extension, not the paper's) or all. "
        "Repeats.",
    ),
]


def _levels(
    alternative: Annotated[
        Alternative, option("--alternative", None, "greater: the treatment is higher.")
    ] = "two-sided",
    alpha: Annotated[float, option("--alpha", "LEVEL", "Significance level.")] = DEFAULT_ALPHA,
    flips: Annotated[
        int, option("--flips", "N", "Sign flips, for locate and the omnibus test.")
    ] = DEFAULT_FLIPS,
    seed: Seed = DEFAULT_SEED,
) -> InferenceSettings:
    return InferenceSettings(alternative=alternative, alpha=alpha, flips=flips, seed=seed)


Levels = Annotated[InferenceSettings, Group(_levels)]


def _inference(*, method: Methods = None, levels: Levels) -> InferenceSettings:
    return replace(levels, methods=expand_methods(method or ["sdrt"], levels.alternative))


Files = Annotated[
    list[str],
    typer.Argument(metavar="FILE", help="CSV, Parquet or workbook; - is standard input."),
]
Reading = Annotated[InputSettings, Group(_input)]
Smoothing = Annotated[SmoothSettings, Group(_smoothing)]
Inference = Annotated[InferenceSettings, Group(_inference)]
