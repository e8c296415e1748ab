"""Text in any encoding to UTF-8."""

import codecs
import re

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.reading.formats.source import Source

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_END_OF_FILE_MARK = b"\x1a"


def to_utf8(source: Source, encoding: str | None, log: Log) -> Source:
    head = source.read(4096)
    encoding = encoding or _marked_encoding(head)
    if encoding is None and _is_plain_utf8(source):
        return source
    # Binary data show at once, and may be far too large to decode.
    data = head if encoding is None and b"\0" in head else source.read()
    text = _decode(data, encoding) if encoding else _decode_unmarked(data, log)
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise DataError(
            f"row {row} holds a NUL byte, so this is neither text nor another format that "
            "pairfn reads. If it is text, remove the byte or name the encoding with --encoding."
        )
    return Source(text.encode(errors="replace").rstrip(_END_OF_FILE_MARK))


def _marked_encoding(head: bytes) -> str | None:
    """Return the encoding that a byte order mark or the zero bytes show, if any."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero half of each ASCII character.
    even = head[::2].count(0)
    odd = head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_plain_utf8(source: Source) -> bool:
    if source.traits.has_marks or source.traits.is_ascii:
        return not source.traits.has_marks
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for chunk in source.chunks():
            if not chunk.isascii() or decoder.getstate()[0]:
                decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _decode(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        row = data[:start].decode(encoding, errors="replace").count("\n") + 1
        raise DataError(
            f"row {row} is not valid {encoding} text. Name the right encoding with --encoding."
        ) from None


def _decode_unmarked(data: bytes, log: Log) -> str:
    """Decode each line as UTF-8 or else Windows-1252, since a file may be pasted from both.

    The wrong legacy code page misspells a label, but it cannot change a number.
    """
    lines = []
    legacy = False
    for line in data.splitlines(keepends=True):
        try:
            lines.append(line.decode())
        except UnicodeDecodeError:
            legacy = True
            # The five bytes that Windows-1252 leaves undefined must stay distinct.
            text = line.decode("cp1252", errors="surrogateescape")
            lines.append(re.sub("[\udc80-\udcff]", lambda byte: chr(ord(byte[0]) & 0xFF), text))
    if legacy:
        log.note(
            "The file is not UTF-8, so it was read as Windows-1252. If labels look wrong, give "
            "--encoding."
        )
    return "".join(lines)
