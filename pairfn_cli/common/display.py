"""How results show in a notebook. They know nothing of reports, so the package supplies it."""

from collections.abc import Callable
from typing import Any


def _as_plain_text(_: Any) -> str | None:
    return None


as_html: Callable[[Any], str | None] = _as_plain_text
