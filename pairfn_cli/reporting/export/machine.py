"""JSON and CSV: unrounded, for programs."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from pairfn_cli.reporting.text.formatting import printable
from pairfn_cli.results.collection import Row

_SIGNED_NUMBER = re.compile(r"[+-]\d*\.?\d+([eE][+-]?\d+)?|-\d+:[\d:.]+")
_BEYOND_ASCII = re.compile(rb"[\x7f-\xff]+")


def json_bytes(envelope: Mapping[str, Any]) -> bytes:
    """Return indented JSON in ASCII, so that no label can send a terminal an escape code."""
    from pydantic_core import PydanticSerializationError, to_json

    # The standard library is slow when it indents. It is left what needs care: a file name that is
    # not valid text, and a number that JSON cannot hold, which it refuses.
    with suppress(PydanticSerializationError):
        text = to_json(envelope, indent=2, inf_nan_mode="constants") + b"\n"
        if b"NaN" not in text and b"Infinity" not in text:
            return _escaped(text)
    return f"{json.dumps(envelope, indent=2, allow_nan=False)}\n".encode()


def _escaped(text: bytes) -> bytes:
    if text.isascii() and b"\x7f" not in text:
        return text
    return _BEYOND_ASCII.sub(lambda run: json.dumps(run[0].decode())[1:-1].encode(), text)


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
