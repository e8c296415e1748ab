"""The results of `locate` in sentences, to paste into a paper."""

from collections.abc import Iterator, Sequence

from pairfn_cli.common.units import with_space
from pairfn_cli.common.wording import some_in_words
from pairfn_cli.design.case import family_of, words_of
from pairfn_cli.design.words import PAST
from pairfn_cli.reporting.text import facts, margins, naming, verdicts
from pairfn_cli.reporting.text.formatting import as_sentence, journal_p
from pairfn_cli.reporting.text.locations import locator_name, region_noun
from pairfn_cli.results.records import Location

_MAX_REGIONS = 8


def located_paragraph(results: Sequence[Location]) -> str:
    """Say for each analysis whether the curves differed, and when."""
    return " ".join(sentence for result in results for sentence in _sentences(result, results))


def _sentences(result: Location, results: Sequence[Location]) -> Iterator[str]:
    words = words_of(result)
    what = naming.subject_of(result)
    is_interaction = len(result.design.tested) > 1 or result.design.over_time
    sought = verdicts.sought(result, what if is_interaction else what or "the value", PAST)
    if result.p_adjusted <= result.alpha:
        at_some_times = result.n_times > 1 and not result.design.over_time
        claim = f"{sought} at some times" if at_some_times else sought
    elif verdicts.side_asked(result):
        claim = f"there was no clear evidence that {sought}"
    else:
        claim = f"there was no clear {words.difference(what)}"
    context = naming.context_of(result, any(other.file != result.file for other in results))
    openings = [f"for {context}"] if context else []
    openings += [f"after adjustment for {words.allowed_for}"] if words.allowed_for else []
    numbers = [journal_p(result.p_value, result.alpha)]
    if result.adjust != "none" and facts.families(results)[family_of(result)] > 1:
        numbers.append(journal_p(result.p_adjusted, result.alpha, "adjusted p"))
    scope = "for the whole curve, " if result.n_times > 1 else ""
    yield as_sentence(
        f"{', '.join([*openings, claim])} (n = {result.n_pairs}; {scope}{', '.join(numbers)})"
    )

    if result._per == "time":
        yield from _clear_visits(result)
    elif result._claimed and result.n_times > 1:
        noun = region_noun(result)
        each = [naming.when(region, result._time_unit) for region in result._claimed]
        found = f"{len(each)} significant {noun}s:" if len(each) > 1 else f"one significant {noun},"
        method = locator_name(result)
        yield f"The {method} found {found} {some_in_words(each, _MAX_REGIONS)}."
    if clause := margins.equivalent_times(result, "lay"):
        yield as_sentence(clause)


def _clear_visits(result: Location) -> Iterator[str]:
    """Name the significant rows of a table of visits, which shows no regions."""
    times = [
        result._scale.label(point.time) if result._scale else f"{point.time:g}"
        for point in result.points
        if point.p_adjusted is not None and point.p_adjusted <= result.alpha
    ]
    if times and result.n_times > 1 and result.p_adjusted <= result.alpha:
        listed = some_in_words(times, _MAX_REGIONS)
        unit = with_space(result._time_unit) if len(times) <= _MAX_REGIONS else ""
        yield (
            f"The family-wise p was at most {result.alpha:g} at {len(times)} of the "
            f"{len(result.points)} times ({listed}{unit})."
        )
