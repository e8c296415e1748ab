"""JSON and CSV: unrounded, for programs."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from pairfn_cli.reporting.text.formatting import printable
from pairfn_cli.results.collection import Row

_SIGNED_NUMBER = re.compile(r"[+-]\d*\.?\d+([eE][+-]?\d+)?|-\d+:[\d:.]+")


def json_bytes(envelope: Mapping[str, Any]) -> bytes:
    return json.dumps(envelope, indent=2, allow_nan=False).encode() + b"\n"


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
