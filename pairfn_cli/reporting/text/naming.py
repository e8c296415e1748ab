"""Name analyses, quantities and times, for titles, tables and sentences."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress

from pairfn_cli.common.units import with_space
from pairfn_cli.common.wording import describe_analysis, in_words
from pairfn_cli.design.case import words_of
from pairfn_cli.design.words import level_phrase
from pairfn_cli.reporting.text.document import Column
from pairfn_cli.results.records import Analysis, Region, TimeSpan


def title(about: Analysis) -> str:
    return f"{describe_analysis(about.file, about.outcome, about.group)}: {words_of(about).name}"


def are_terms(analyses: Sequence[Analysis]) -> bool:
    """Decide whether the analyses test different terms of a model."""
    return len({analysis.term for analysis in analyses}) > 1


def noun_of(analyses: Sequence[Analysis]) -> tuple[str, str]:
    """Return what one of the analyses is called, and what several are."""
    if len({analysis.term for analysis in analyses}) == len(analyses):
        return "term", "terms"
    return "analysis", "analyses"


def name_column(analyses: Sequence[Analysis]) -> Column:
    return Column(noun_of(analyses)[0].capitalize(), numeric=False, wraps=True)


def namer(batch: Sequence[Analysis]) -> Callable[[Analysis], str]:
    """Return a function that names an analysis by just what sets it apart from the others."""
    names_differ = len({words_of(analysis).name for analysis in batch}) > 1
    aspects: list[Callable[[Analysis], str]] = [
        lambda about: describe_analysis(about.file),
        lambda about: about.outcome,
        lambda about: about.summary or "",
        lambda about: describe_analysis(None, group=about.group),
        lambda about: words_of(about).name if names_differ else _contrast_of_term(about),
        lambda about: about._classical or getattr(about, "method", ""),
    ]
    if not any(about._classical for about in batch):  # the other methods share an analysis
        aspects.pop()
    telling = [aspect for aspect in aspects if len(set(map(aspect, batch))) > 1]
    return lambda about: ", ".join(aspect(about) for aspect in telling) or about.outcome


def _contrast_of_term(about: Analysis) -> str:
    """A term can be tested for several pairs of levels, which only its contrast tells apart."""
    return words_of(about).contrast if about.term else ""


def subject_of(about: Analysis) -> str | None:
    """Name what was analysed, as in 'the maximum glucose'. None if it is just a value."""
    quantity = about._quantity
    if outcomes := getattr(about, "outcomes", ()):
        names = in_words(sorted(part.outcome for part in outcomes))
        return f"the combination of {names}"
    if about.n_times == 1 and about._span and quantity.has_times:
        return f"{quantity.the} {when(about._span, about._time_unit)}"
    return None if quantity.is_nameless else quantity.the


def context_of(about: Analysis, with_file: bool) -> str:
    """Name the subset of the data, as in 'site north', or nothing if it is all of them."""
    levels = in_words(_named_level(level, column) for column, level in about.group.items())
    return " in ".join(filter(None, [levels, describe_analysis(about.file) if with_file else ""]))


def _named_level(level: str, column: str) -> str:
    phrase = level_phrase(level, column)
    return f"{column} {level}" if phrase == level else phrase


def source_context(about: Analysis, with_file: bool) -> str:
    """Name the subset that the curves come from, without the levels at which a contrast holds."""
    return context_of(replace(about, group=_levels_of_by(about)), with_file)


def _levels_of_by(about: Analysis) -> dict[str, str]:
    factors = {variable.name for variable in about.design.variables}
    return {column: level for column, level in about.group.items() if column not in factors}


def source_of(about: Analysis) -> tuple[str, ...]:
    """Return what the analyses of the same curves share, as a model's terms and contrasts do."""
    return (
        describe_analysis(about.file),
        about.outcome,
        about.summary or "",
        describe_analysis(None, group=_levels_of_by(about)),
        about._classical,
    )


def by_source(analyses: Sequence[Analysis]) -> dict[str, list[int]]:
    """Return the positions of the analyses of each set of curves, under that set's name."""
    places: dict[tuple[str, ...], list[int]] = {}
    for position, about in enumerate(analyses):
        places.setdefault(source_of(about), []).append(position)
    telling = [len(set(aspect)) > 1 for aspect in zip(*places, strict=True)]
    return {
        ", ".join(filter(None, compress(source, telling))): held for source, held in places.items()
    }


def span(times: Region | TimeSpan) -> str:
    start, end = times.start_label, times.end_label
    return start if start == end else f"{start} to {end}"


def when(times: Region | TimeSpan, unit: str | None) -> str:
    """Write, for example, 'from 0 to 120 min' or 'at time 4'."""
    is_plain_number = times.end_label == f"{times.end:.12g}"
    noun = "time " if is_plain_number and not unit else ""
    return f"{'at' if times.start == times.end else 'from'} {noun}{span(times)}{with_space(unit)}"
