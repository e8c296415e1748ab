"""Commands and options written so that they can be pasted into the user's shell."""

import re
import shlex
import sys
from collections.abc import Iterable, Mapping
from contextvars import ContextVar
from typing import Any

Keywords = Mapping[str, Any]  # options, as in Python: {"wide": True, "value": ("hr",)}

BLANK = "___"  # in a command, what the user must fill in
# During a Python call: the options behind each suggestion, so that an error can name keywords.
SUGGESTED: ContextVar[dict[str, Keywords] | None] = ContextVar("suggested", default=None)
CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
# Every other option names columns or levels, which match in any spacing.
_LITERAL = {
    "sep",
    "names",
    "sheet_names",
    "file_names",
    "join",
    "na",
    "replace",
    "xlabel",
    "ylabel",
    "label",
}


def shell_word(word: str) -> str:
    """Quote one word for the user's shell, if it needs quoting."""
    if sys.platform == "win32":
        # cmd has no single quotes, and PowerShell reads a bare comma or brace as its own syntax.
        if re.fullmatch(r"[\w./\\:=+-]+", word):
            return word
        return '"' + re.sub(r'(\\*)("|$)', r"\1\1\2\2", word) + '"'
    if not CONTROL.search(word):
        return shlex.quote(word)
    escaped = CONTROL.sub(_as_bytes, re.sub(r"[\\']", r"\\\g<0>", word))
    return f"$'{escaped}'"


def _as_bytes(character: re.Match[str]) -> str:
    return "".join(f"\\x{byte:02x}" for byte in character[0].encode(errors="surrogateescape"))


def shell_line(words: Iterable[str]) -> str:
    return " ".join(map(shell_word, words))


def option_words(options: Keywords) -> list[str]:
    """Turn Python keywords into the words of a command line, without quoting them."""
    words = []
    for name, given in options.items():
        flag = flag_of(name)
        for value in given if isinstance(given, tuple | list) else [given]:
            if value is True:
                words.append(flag)
            elif value is not None and value is not False:
                text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
                text = text if name in _LITERAL else re.sub(r"[\t\r\n]+", " ", text)
                words += [f"{flag}={text}"] if re.match(r"-[^\d.]", text) else [flag, text]
    return words


def flags(**options: object) -> str:
    """Return options as text for the shell: `flags(by="site")` gives "--by site".

    During a Python call the text is also recorded in `SUGGESTED`.
    """
    line = shell_line(option_words(options))
    suggested = SUGGESTED.get()
    if suggested is not None and line:
        suggested[line] = options
    return line


def command_line(command: str, files: Iterable[str], options: Keywords) -> str:
    paths = (f"./{file}" if file.startswith("-") and file != "-" else file for file in files)
    return shell_line(["pairfn", command, *paths, *option_words(options)])


def keyword_of(name: str) -> str:
    """Return a setting's keyword. Only `methods` differs, since resume files store that name."""
    return "method" if name == "methods" else name


def flag_of(name: str) -> str:
    return "--" + keyword_of(name).replace("_", "-")
