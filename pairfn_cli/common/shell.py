"""Commands and options written so that they can be pasted into the user's shell."""

import re
import shlex
import sys
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

Options = Mapping[str, object]  # as the Python keywords: {"wide": True, "value": ("hr",)}


def shell_word(word: str) -> str:
    if sys.platform != "win32":
        return shlex.quote(word)
    # cmd has no single quotes, and PowerShell reads a bare comma or brace as its own syntax.
    if re.fullmatch(r"[\w./\\:=+-]+", word):
        return word
    return '"' + re.sub(r'(\\*)("|$)', r"\1\1\2\2", word) + '"'


def shell_line(words: Iterable[str]) -> str:
    return " ".join(map(shell_word, words))


def option_words(options: Options) -> list[str]:
    words = []
    for name, given in options.items():
        flag = "--" + name.replace("_", "-")
        for value in given if isinstance(given, tuple | list) else [given]:
            if value is True:
                words.append(flag)
            elif value is not None and value is not False:
                words += [
                    flag,
                    repr(value).removesuffix(".0") if isinstance(value, float) else str(value),
                ]
    return words


def flags(**options: object) -> str:
    """`flags(by="site")` is --by site."""
    return shell_line(option_words(options))


def changed_options(*settings: Any) -> dict[str, object]:
    """The options that would make these settings, which are dataclasses."""
    return {
        entry.name.replace("methods", "method"): getattr(one, entry.name)
        for one in settings
        for entry in fields(one)
        if getattr(one, entry.name) != entry.default
    }
