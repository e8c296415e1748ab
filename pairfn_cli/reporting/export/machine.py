"""JSON and CSV: unrounded, for programs."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import repeat
from typing import Any

from pairfn_cli.reporting.text.formatting import printable
from pairfn_cli.results.collection import Row, is_flat

_SIGNED_NUMBER = re.compile(r"[+-]\d*\.?\d+([eE][+-]?\d+)?|-\d+:[\d:.]+")


def json_bytes(envelope: Mapping[str, Any]) -> bytes:
    return "".join([*_json_pieces(envelope, "\n"), "\n"]).encode()


def _json_pieces(item: Any, margin: str) -> Iterator[str]:
    """Yield the text that `json.dumps` gives with `indent=2`. `margin` starts a line at this depth.

    Before Python 3.14, `indent` rules out the compiled encoder. That encoder can still write a
    record that holds no other, with the line break as part of its separator.
    """
    inner = margin + "  "
    encode = _encoder(inner)
    if not (item and isinstance(item, dict | list | tuple)):
        yield encode(item)
        return
    is_record = isinstance(item, dict)
    opening, closing = "{}" if is_record else "[]"
    entries = item.values() if isinstance(item, dict) else item
    if is_flat(entries):
        yield f"{opening}{inner}{encode(item)[1:-1]}{margin}{closing}"
        return
    if not is_record and all(type(row) is dict and row and is_flat(row.values()) for row in item):
        # One call writes a whole table. JSON's strings hold no line break, so none is mistaken
        # for the gap between two rows.
        deeper = inner + "  "
        rows = _encoder(deeper)(item)[2:-2].split(f"}},{deeper}{{")
        yield f"[{inner}{{{deeper}"
        yield f"{inner}}},{inner}{{{deeper}".join(rows)
        yield f"{inner}}}{margin}]"
        return
    labels = (f"{encode(str(key))}: " for key in item) if is_record else repeat("")
    for place, (label, entry) in enumerate(zip(labels, entries, strict=False)):
        yield f"{',' if place else opening}{inner}{label}"
        yield from _json_pieces(entry, inner)
    yield margin + closing


@cache
def _encoder(margin: str) -> Callable[[Any], str]:
    separators = ("," + margin, ": ")
    return json.JSONEncoder(separators=separators, allow_nan=False, check_circular=False).encode


def csv_chunks(rows: Sequence[Row]) -> Iterator[bytes]:
    names = list(dict.fromkeys(name for row in rows for name in row))
    yield csv_line(names).encode()
    for start in range(0, len(rows), 1_000):
        yield "".join(csv_line(map(row.get, names)) for row in rows[start : start + 1_000]).encode()


def csv_line(cells: Iterable[object]) -> str:
    texts = (csv_cell(c) if isinstance(c, str) else "" if c is None else repr(c) for c in cells)
    return ",".join(texts) + "\n"


def csv_cell(text: str) -> str:
    """Quoted as needed. A leading apostrophe stops a spreadsheet from running it as a formula."""
    runs = text.lstrip().startswith(("=", "+", "-", "@")) and not _SIGNED_NUMBER.fullmatch(text)
    text = f"'{printable(text)}" if runs else printable(text)
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text
