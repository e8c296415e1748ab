"""Find the font that --font names, and the characters that a figure's fonts lack."""

from difflib import get_close_matches

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from pairfn_cli.common.notices import Log, Notice
from pairfn_cli.diagnostics.diagnosing import notices

_USUAL_FONT = "DejaVu Sans"  # which comes with matplotlib


def _installed_fonts() -> dict[str, str]:
    """Return the names of the installed fonts, under their lower-case spellings."""
    return {entry.name.casefold(): entry.name for entry in font_manager.fontManager.ttflist}


def font_families(font: str | None) -> list[str]:
    """Return the fonts in which to look for each character. The last is for a viewer of SVG."""
    chosen = _installed_fonts().get(font.casefold()) if font else None
    return list(dict.fromkeys([chosen or _USUAL_FONT, _USUAL_FONT, "sans-serif"]))


def check_font(font: str | None, log: Log) -> None:
    """Warn if the font is not installed."""
    installed = _installed_fonts()
    if font and font.casefold() not in installed:
        close = get_close_matches(font.casefold(), installed, n=1)
        nearest = installed[close[0]] if close else None
        log.warn("missing-font", font=font, fallback=_USUAL_FONT, nearest=nearest)


def missing_glyphs(figure: Figure, font: str | None) -> tuple[Notice, ...]:
    """Return a warning if a label has characters that none of the figure's fonts can draw."""
    text = "".join(label.get_text() for label in figure.findobj(Text))
    lacking = [letter for letter in dict.fromkeys(text) if not letter.isascii()]
    for family in font_families(font)[:-1]:
        file = font_manager.findfont(font_manager.FontProperties(family=[family]))
        glyphs = font_manager.get_font(file)
        lacking = [letter for letter in lacking if not glyphs.get_char_index(ord(letter))]
    log = Log()
    if lacking:
        log.warn("missing-glyph", characters=lacking)
    return notices(log)
