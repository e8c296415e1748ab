"""Each design's question, test and answer, in its own words."""

from collections.abc import Sequence

from pairfn_cli.reporting.text import p_text
from pairfn_cli.results import Analysis, Comparison, Location, contrast

_SIDES = {"greater": "higher", "less": "lower"}
_PAPER = {
    "sdrt": ("signed doubly ranked test", "W"),
    "fst-int": ("sign test, integral", "U"),
    "fst-suff": ("sign test, sum of signs", "U"),
}


def has_direction(about: Analysis) -> bool:
    many_groups = about.design.kind == "groups" and len(about.design.sizes) > 2
    joint = isinstance(about, Comparison | Location) and bool(about.outcomes)
    return not (about.design.kind == "overall" or many_groups or joint)


def contrast_fact(about: Analysis) -> tuple[str, str]:
    design, roles = about.design, "treatment - control"
    if design.kind == "overall":
        return "Conditions", ", ".join(design.conditions)
    if design.kind == "one-sample":
        return "Contrast", f"{_curve(about)} - {design.against:g}"
    if design.kind == "groups":
        groups = (
            " - ".join(list(design.sizes)[::-1])
            if len(design.sizes) == 2
            else f"the levels of {design.column}"
        )
        return "Contrast", f"{groups}, in {_measure(about)}"
    return "Contrast", roles if contrast(about) == roles else f"{contrast(about)} ({roles})"


def question(result: Comparison | Location) -> str:
    design, side = result.design, _SIDES.get(result.alternative)
    if design.kind == "overall":
        asked = "do any of the conditions differ"
    elif design.kind == "groups" and side:
        asked = f"is {sides(result)[0]} {side} than {sides(result)[1]}"
    elif design.kind == "groups":
        asked = f"is {_measure(result)} the same in every group"
    elif design.kind == "one-sample":
        asked = f"are the curves {side} than" if side else "do the curves differ from"
        asked += f" {design.against:g}"
    else:
        asked = f"is the treatment {side}" if side else "do the curves differ"
    asked += ", as one vector of outcomes" * bool(result.outcomes) + allowance(result)
    tails = ("One-sided, " if side else "Two-sided, ") * has_direction(result)
    return f"{asked}? {tails + 'alpha' if tails else 'Alpha'} = {result.alpha:g}"


def allowance(about: Analysis) -> str:
    return ", allowing for the period" * (
        about.design.kind != "groups" and bool(about.design.sizes)
    )


def sides(about: Analysis) -> tuple[str, str]:
    """What is higher or lower, and than what, as a sentence can use them."""
    design = about.design
    if design.kind == "one-sample":
        return _curve(about), f"{design.against:g}"
    if design.kind == "groups":
        first, second = (_worded(name, design.column or "group") for name in list(design.sizes)[:2])
        return f"{_measure(about)} in {second}", f"in {first}"
    treatment, control = (
        _worded(name or "", "condition") for name in (about.treatment, about.control)
    )
    if about.preparation.change:
        return f"the change under {treatment}", f"under {control}"
    return treatment, control


def claim(about: Analysis, side: str | None = None, tendency: bool = True) -> str:
    """What a small p is evidence of, after 'that'."""
    design = about.design
    if design.kind == "overall":
        return f"the conditions are not all alike{allowance(about)}"
    if design.kind == "groups" and side is None:
        return f"{_measure(about)} differs between the groups"
    one, other = sides(about)
    if side is None:
        return f"{one} differs from {'that ' * other.startswith('under ')}{other}"
    return f"{one} {'tends to be' if tendency else 'is'} {side} than {other}"


def conclusion(tests: Sequence[Comparison]) -> str:
    """Of the tests of one analysis."""
    first = tests[0]
    rejecting = [test for test in tests if test.p_adjusted <= test.alpha]
    if not rejecting:
        sought = claim(first, _SIDES.get(first.alternative), tendency=False)
        return f"These data give no clear evidence that {sought}; a difference is not ruled out."
    signs = {one.statistic > one.null_mean for one in rejecting if one.null_mean is not None}
    if any(notice.code == "direction-unclear" for one in rejecting for notice in one.warnings):
        finding = f"{claim(first)}, but in no one direction"
    elif len(signs) == 1:
        finding = claim(first, "higher" if signs.pop() else "lower")
    elif first.alternative in _SIDES:
        finding = f"{claim(first, _SIDES[first.alternative], tendency=False)} at some times"
    else:
        finding = claim(first) + " at some times" * has_direction(first)
    source = ""
    if others := [test.method for test in tests if test not in rejecting]:
        source = (
            f", from {', '.join(test.method for test in rejecting)} but not {', '.join(others)},"
        )
    return f"There is evidence{source} that {finding}."


def test_name(test: Comparison) -> tuple[str, str]:
    """What the method is called in this design, and the letter of its statistic."""
    kind, ranked = test.design.kind, test.method == "sdrt"
    if test.method in ("omnibus", "scan"):
        return "pairfn's extension", "m"
    if test.outcomes:
        return "joint double ranks", "Q"
    if kind in ("paired", "one-sample"):
        return _PAPER[test.method]
    if kind == "overall":
        return ("pooled double ranks", "Q") if ranked else ("Friedman, time averages", "F")
    scores = "doubly ranked" if ranked else "time averages"
    if not has_direction(test):
        return f"Kruskal-Wallis, {scores}", "H"
    return (f"rank sum, {scores}", "R") if test.null_mean else (f"van Elteren, {scores}", "V")


def statistic(test: Comparison) -> str:
    letter, number = test_name(test)[1], test.statistic
    digits = 12 if 2 * number % 1 == 0 else 7 if number > 1e3 else 4  # sums of ranks are exact
    return f"{letter} = {p_text(number) if letter == 'm' else f'{number:.{digits}g}'}"


def _curve(about: Analysis) -> str:
    name = "".join(about.design.conditions)
    curve = (
        _worded(name, "condition")
        if name
        else "the value"
        if about.outcome == "value"
        else about.outcome
    )
    return f"the change in {curve}" if about.preparation.change else curve


def _measure(about: Analysis) -> str:
    return _curve(about) if about.control is None else f"{about.treatment} - {about.control}"


def _worded(name: str, noun: str) -> str:
    """Not '2 differs from 1'."""
    return name if any(map(str.isalpha, name)) else f"{noun} {name}"
