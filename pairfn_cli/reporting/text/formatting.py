"""Numbers for people, and users' text made harmless."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pairfn_cli.common.shell import CONTROL
from pairfn_cli.common.wording import upper_first

_MARKDOWN = re.compile(r"[\\`*_\[\]<>|~&$]")
_WORD = re.compile(r"[^\d_]*[aeiouyà-ÿ][^\d_]*")
_ROUND_OFF = 1e-11
_MAX_DECIMALS = 7
_MAX_EXTRA_DECIMALS = 4


def printable(text: str) -> str:
    """Spell out control characters, so that a label cannot steer a terminal."""
    return CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def markdown_text(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", printable(text))


def p_text(p_value: float | None, alpha: float = 0.05) -> str:
    """Write a p-value for a table: with 4 decimals, or more where alpha is very small."""
    if p_value is None:
        return "-"
    number, is_bound = _rounded_p(p_value, alpha)
    return f"<{number}" if is_bound else number


def p_equation(p_value: float, alpha: float = 0.05) -> str:
    """Write the same p-value as 'p = 0.0123' or 'p < 0.0001'."""
    number, is_bound = _rounded_p(p_value, alpha)
    return f"p {'<' if is_bound else '='} {number}"


def _rounded_p(p_value: float, alpha: float) -> tuple[str, bool]:
    """Return the number to show, and whether it is only an upper bound."""
    decimals = max(4, 1 - math.floor(math.log10(alpha)))
    least = 10.0**-decimals
    return f"{max(p_value, least):.{decimals}f}", p_value < least * (1 - 1e-9)


class NumberFormat(NamedTuple):
    """How to write numbers of one scale."""

    decimals: int
    noise: float = 0.0  # anything smaller is round-off, and is written as 0
    scientific: bool = False
    has_numbers: bool = True  # False if there was nothing but zeros to fit it to

    @classmethod
    def fitting(
        cls, values: Iterable[float | None], spread: float | None, magnitude: float = 0.0
    ) -> "NumberFormat":
        """Show two digits of the `spread` or, if there is none, three of the largest value.

        `magnitude` is the size of the numbers that the values were computed from.
        """
        largest = max((abs(value) for value in values if value and math.isfinite(value)), default=0)
        noise = _ROUND_OFF * max(magnitude, largest)
        if spread and noise < spread < math.inf:
            decimals = 1 - math.floor(math.log10(spread))
        else:
            decimals = 2 - math.floor(math.log10(largest)) if largest > noise else 0
        is_extreme = largest >= 1e9 or (decimals > _MAX_DECIMALS and largest < 1e-3)
        return cls(min(max(decimals, 0), _MAX_DECIMALS), noise, is_extreme, largest > noise)

    def text(self, number: float | None, signed: bool = False) -> str:
        if number is None:
            return "-"
        is_zero = abs(number) <= self.noise
        if self.scientific:
            return "0" if is_zero else f"{number:{'+' if signed else ''}.2e}"
        if is_zero or round(number, self.decimals) == 0:
            return f"{0:.{self.decimals}f}"
        return f"{number:{'+' if signed else ''}.{self.decimals}f}"


def for_one_column(formats: Sequence[NumberFormat]) -> list[NumberFormat]:
    """Give all the rows the same decimals, unless their scales lie too far apart for that."""
    decimals = [each.decimals for each in formats if each.has_numbers]
    if not decimals or max(decimals) - min(decimals) > _MAX_EXTRA_DECIMALS:
        return list(formats)
    return [each._replace(decimals=max(decimals)) for each in formats]


def degrees_text(df: float | None, df_error: float | None) -> str:
    """Write degrees of freedom, as in '2, 28.1'. Only corrected ones have a decimal."""
    given = (number for number in (df, df_error) if number is not None)
    return ", ".join(f"{one:.{0 if abs(one - round(one)) < 1e-6 else 1}f}" for one in given)


def with_degrees(statistic: float, df: float | None, df_error: float | None) -> str:
    """Write a t or an F as a paper does, as in 'F(2.6, 28.1) = 4.12'."""
    return f"{'t' if df is None else 'F'}({degrees_text(df, df_error)}) = {statistic:.2f}"


def journal_p(p_value: float, alpha: float, name: str = "p") -> str:
    """Write a p-value as journals do, but never round it to the other side of alpha."""
    if p_value < 0.001 <= alpha:
        return f"{name} < 0.001"
    if p_value > 0.99 > alpha:
        return f"{name} > 0.99"
    for digits in range(2 if p_value >= 0.1 else 3, 13):
        if 0 < (rounded := round(p_value, digits)) != alpha and (rounded <= alpha) == (
            p_value <= alpha
        ):
            return f"{name} = {p_value:.{digits}f}"
    return f"{name} = {p_value:.3g}"


def as_sentence(clause: str) -> str:
    """Add the capital and the full stop. A name such as pH, hr or spo2 keeps its spelling."""
    first_word = clause.partition(" ")[0].rstrip(",")
    is_word = first_word.islower() and _WORD.fullmatch(first_word)
    return f"{upper_first(clause) if is_word else clause}."
