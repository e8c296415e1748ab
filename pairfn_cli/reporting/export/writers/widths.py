"""Share the width of a printed page among the columns of a table."""

from typing import NamedTuple

from rich.cells import cell_len

from pairfn_cli.reporting.text.manuscript import Table

PAGE_MM = 170  # the width of the text on A4 paper with margins of 20 mm
PADDING_MM = 1.2  # on each side of a cell
_POINTS = (9, 8, 7, 6)
_LETTER_MM_PER_POINT = 0.19  # a digit is half as wide as the type is high, and this leaves room
_LONGEST_NUMBER = 17  # letters, beyond which an interval may go below its estimate
_SHORT_TEXT = 12  # letters, up to which a label stays on one line
_MOST_STRETCH = 1.2  # beyond which an n would lie nearer to another group than to its own
_LONGEST_WORD = 18  # letters, beyond which a word may be broken


class Fit(NamedTuple):
    points: int  # the size of the type
    widths: list[float]  # in millimetres, with the padding


def fitted(table: Table) -> Fit:
    """Return the largest type at which no mean (SD) wraps. Longer text wraps between words."""
    least, most = [], []
    for column, *entries in zip(table.columns, *table.rows, strict=True):
        words = (word for text in (column.title, *entries) for word in text.split())
        word = min(max(map(cell_len, words), default=1) + 1, _LONGEST_WORD)
        whole = max(map(cell_len, entries), default=0)
        least.append(max(word, min(whole, _LONGEST_NUMBER if column.numeric else _SHORT_TEXT)))
        most.append(max(least[-1], whole + 1, cell_len(column.title) + 1))
    room = max(PAGE_MM - 2 * PADDING_MM * len(least), len(least))
    fitting = (size for size in _POINTS if sum(least) * size * _LETTER_MM_PER_POINT <= room)
    points = next(fitting, _POINTS[-1])
    letters = room / (points * _LETTER_MM_PER_POINT)
    share = min(max(letters - sum(least), 0) / max(sum(most) - sum(least), 1), 1)
    wanted = [low + share * (high - low) for low, high in zip(least, most, strict=True)]
    room = min(room, _MOST_STRETCH * sum(most) * points * _LETTER_MM_PER_POINT)
    return Fit(points, [room * width / sum(wanted) + 2 * PADDING_MM for width in wanted])
