"""Turn text into LaTeX that prints that text, with pdfLaTeX too."""

import re
import unicodedata

from pairfn_cli.reporting.text.formatting import printable

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_CAPITALS = "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P - Sigma T Upsilon Phi X Psi Omega"
_MATH = {
    **dict(zip("αβγδεζηθικλμνξοπρςστυφχψω", _GREEK.split(), strict=True)),
    **dict(zip("ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡ\u03a2ΣΤΥΦΧΨΩ", _CAPITALS.split(), strict=True)),
    **{"≤": "leq", "≥": "geq", "≈": "approx", "≠": "neq", "∞": "infty", "→": "rightarrow"},
    **{"←": "leftarrow", "↑": "uparrow", "↓": "downarrow", "∆": "Delta", "\u2126": "Omega"},
    **{"⋅": "cdot", "∙": "cdot", "√": "surd", "∼": "sim", "ο": "o", "−": "-"},
}
_COMMANDS = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    # After the end of a row, [ and * would be read as its options.
    **{mark: f"{{{mark}}}" for mark in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    "′": r"\ensuremath{'}",
    **dict.fromkeys("\u2002\u2003\u2009\u202f", " "),
    **{
        mark: rf"\ensuremath{{\{name}}}" if name[1:] else rf"\ensuremath{{\mathrm{{{name}}}}}"
        for mark, name in _MATH.items()
    },
    **{
        mark: rf"\text{place}script{{{plain}}}"
        for place, marks in (("super", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"), ("sub", "₀₁₂₃₄₅₆₇₈₉₊₋"))
        for mark, plain in zip(marks, "0123456789+-", strict=True)
    },
}
_LAST_LATIN = "ž"
_LATIN_WITHOUT_TYPE = "ĦħĸĿŀŉŦŧ"
_PUNCTUATION = "–—‘’“”„…•†‡‰€™℃"
_DOTTED = re.compile("([A-Za-z])\u0307")  # a rate, as in V̇O2
_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=,)(?=,)")


def latex_text(text: str) -> str:
    composed = unicodedata.normalize("NFC", printable(text))
    escaped = "".join(_COMMANDS.get(mark, mark) for mark in composed)
    return _DOTTED.sub(r"\\.{\1}", _LIGATURE.sub("{}", escaped))


def beyond_pdflatex(source: str) -> list[str]:
    """Return the characters of a finished file that pdfLaTeX has no type for."""
    return sorted(
        mark
        for mark in set(source)
        if (mark > _LAST_LATIN and mark not in _PUNCTUATION) or mark in _LATIN_WITHOUT_TYPE
    )
