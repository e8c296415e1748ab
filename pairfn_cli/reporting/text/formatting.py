"""Numbers for people, and users' text made harmless."""

import math
import re

from pairfn_cli.common.shell import CONTROL

_MARKDOWN = re.compile(r"[\\`*_\[\]<>|~&$]")


def printable(text: str) -> str:
    """Control characters spelled out, so that a label cannot steer a terminal."""
    return CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def markdown_text(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", printable(text))


def p_text(p_value: float | None) -> str:
    if p_value is None:
        return "-"
    return f"{p_value:.4f}" if p_value >= 0.001 else f"{p_value:.1e}"


def size_text(size: float | None) -> str:
    """At least three significant digits, and a sign."""
    if not size:
        return "-" if size is None else "0"
    if 1e-3 <= abs(size) < 1e6:
        return f"{size:+.{max(2 - math.floor(math.log10(abs(size))), 0)}f}"
    return f"{size:+.2e}"


def value_text(value: float | None, spread: float | None = None) -> str:
    """Three significant digits, or as many as show two of a small `spread`."""
    if not value:
        return "-" if value is None else "0"
    if not 1e-5 <= abs(value) < 1e9:
        return f"{value:.2e}"
    decimals = 2 - math.floor(math.log10(abs(value)))
    if spread:
        decimals = min(max(decimals, 1 - math.floor(math.log10(spread))), decimals + 6)
    return f"{value:.{max(decimals, 0)}f}"


def journal_p(p_value: float, alpha: float, name: str = "p") -> str:
    """As journals write it, but never rounded to the other side of alpha."""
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


def ratio_text(ratio: float) -> str:
    """With two significant digits of its distance from 1, as far as that is sensible."""
    if not 0.1 <= ratio < 100:
        return f"{ratio:.3g}"
    digits = 1 - math.floor(math.log10(abs(ratio - 1) or 1))
    return f"{ratio:.{min(max(digits, 3 if ratio < 1 else 2), 6)}f}"
