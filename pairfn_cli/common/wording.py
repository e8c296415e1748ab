"""The small phrases that messages and reports share."""

from collections.abc import Iterable, Mapping, Sequence

from pairfn_cli.common.shell import flag_of


def quoted(text: str) -> str:
    """Put the text in single quotes, shortened to 60 characters."""
    return f"'{text if len(text) <= 60 else text[:57] + '...'}'"


def listing(items: Iterable[str], most: int = 12) -> str:
    """Join the items with commas. Beyond `most` of them, end with 'and 9 more'."""
    shown = list(items)
    rest = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def quoted_listing(items: Iterable[str], most: int = 12) -> str:
    return listing(map(quoted, items), most)


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in '1 curve' or '1,200 curves'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def describe_analysis(
    file: str | None,
    outcome: str | None = None,
    group: Mapping[str, str] | None = None,
    contrast: str | None = None,
) -> str:
    """Say which analysis a message is about, as in: trial.csv (hr, site=north)."""
    levels = [f"{column}={level}" for column, level in (group or {}).items()]
    nameless = (outcome or "").partition(" (")[0] == "value"
    parts = ", ".join(filter(None, [None if nameless else outcome, *levels, contrast]))
    source = "standard input" if file == "-" else file
    return f"{source} ({parts})" if source and parts else source or parts


def upper_first(sentence: str) -> str:
    return sentence[:1].upper() + sentence[1:]


def in_words(items: Iterable[str], joint: str = "and") -> str:
    """Join the items as in 'a, b and c'."""
    *first, last = list(items) or [""]
    return f"{', '.join(first)} {joint} {last}" if first else last


def some_in_words(items: Sequence[str], most: int = 12) -> str:
    """Join the items as in 'a, b and c' or, beyond `most` of them, 'a, b and 9 more'."""
    return in_words(items) if len(items) <= most else listing(items, most)


def idle_note(name: str, reason: str) -> str:
    """Return the note that says why an option had no effect."""
    return f"{flag_of(name)} has no effect here: {reason}."


def all_of(count: int, nouns: str) -> str:
    """Return 'both analyses' or 'all 3 analyses'."""
    return f"both {nouns}" if count == 2 else f"all {count:,} {nouns}"
