"""A note that says when the control was chosen by the order of the names."""

from pairfn_cli.common.shell import flags
from pairfn_cli.common.wording import quoted
from pairfn_cli.design.case import Case
from pairfn_cli.reading.labels import CONTROL_NAMES, fold
from pairfn_cli.settings.values import Clause


def note_guessed_control(case: Case) -> None:
    """Say which level is the control, unless the call or the level's own name settles that."""
    settings = case.settings
    curves = case.curves
    if settings.model:
        for factor in case.design.tested_predictors:
            if len(factor.levels) == 2 and not factor.stated:
                named = ",".join(filter(None, [settings.control, factor.levels[1]]))
                _note_control(case, factor.levels, f"use {flags(control=named)}")
        return
    if len(curves.levels) == 2 and not settings.first_given(
        "control", "treatment", "overall", "all_pairs"
    ):
        _note_control(case, curves.levels, f"add {flags(control=curves.levels[1])}")
    if settings.between and not settings.between.levels and len(curves.groups) == 2:
        first, second = curves.groups
        remedy = f"add {flags(control=second)}"
        if settings.control or fold(second) in map(fold, curves.levels):
            remedy = f"use {flags(between=Clause(settings.between.column, (second, first)))}"
        _note_control(case, curves.groups, remedy)


def _note_control(case: Case, levels: tuple[str, ...], remedy: str) -> None:
    control, other = levels
    if fold(control) not in CONTROL_NAMES:
        case.log.note(
            f"{quoted(control)} was taken as the control because its name sorts first, so the "
            f"effect compares {quoted(other)} with {quoted(control)}. To make "
            f"{quoted(other)} the control, {remedy}"
        )
