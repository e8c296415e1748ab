"""The report of `pairfn locate`."""

from collections.abc import Callable, Iterator, Sequence

from pairfn_cli.common.wording import counted, in_words, lower_first
from pairfn_cli.design.case import words_of
from pairfn_cli.diagnostics.diagnosing import caveats
from pairfn_cli.reporting.text import margins, phrases, verdicts
from pairfn_cli.reporting.text.document import Column, Document, Screen, tabulate
from pairfn_cli.reporting.text.formatting import p_text
from pairfn_cli.reporting.text.phrases import sketch_facts
from pairfn_cli.reporting.text.visits import with_times
from pairfn_cli.results.picture import Picture
from pairfn_cli.results.records import Location, Region
from pairfn_cli.settings.methods import METHODS, regions_of

_SHORT_SPAN = 16

Found = tuple[Location, Region]


def describe_locations(results: Sequence[Location], screen: Screen) -> Document:
    document = _single(results[0], screen) if len(results) == 1 else _batch(results)
    if results[0]._per != "time":
        return document
    return with_times(document, results, document.paragraphs[1:])  # the first is of the regions


def reference_used(result: Location) -> str:
    if verdicts.rests_on_t(result):
        return "t tests"
    noun = "sign flip" if result.resampling or not words_of(result).is_extension else "relabelling"
    count = counted(result.flips, noun)
    return count if result.p_method == "monte-carlo" else f"all {count}"


def region_noun(result: Location) -> str:
    return regions_of(result.method).noun


def claim_of(results: Sequence[Location]) -> str:
    """What a region means, unless a warning voids that."""
    noun = region_noun(results[0])
    claim = regions_of(results[0].method).claim
    if reasons := caveats(results):
        claim = f"A {noun} may not be a real difference here, because {reasons}."
    if not (marked := _unclaimed(results)):
        return claim
    if not any(result._claimed for result in results):
        return marked
    return f"{marked} Of the others: {lower_first(claim)}"


def _unclaimed(results: Sequence[Location]) -> str:
    if all(len(result._claimed) == len(result.regions) for result in results):
        return ""
    return (
        f"A {region_noun(results[0])} in brackets does not pass the adjustment for the other "
        "analyses, and may well be chance."
    )


def _marked(found: Found, text: str) -> str:
    result, region = found
    return text if (region.p_adjusted or 0) <= result.alpha else f"({text})"


def finding(result: Location) -> str:
    noun = region_noun(result)
    if result.regions:
        where = "in" if regions_of(result.method).tests_extent else "with"
        found = f"{verdicts.sought(result)}, {where} {counted(len(result.regions), noun)}"
        return f"There is evidence that {found}. {claim_of([result])}"
    noun = regions_of(result.method).looks_at
    if verdicts.side_asked(result):
        return (
            f"No {noun} gives clear evidence that {verdicts.sought(result)}; this is not ruled out."
        )
    return f"No {noun} gives clear evidence of a difference, {verdicts.NOT_PROOF}."


def page_regions(pictures: Sequence[Picture]) -> Document:
    """One table of all regions, and how they stand beside the tests, which are the headline."""
    results = [picture.location for picture in pictures if picture.location]
    name = phrases.namer(results)
    found = [(result, region) for result in results for region in result.regions]
    columns: dict[Column, Callable[[Found], str]] = {}
    if len(results) > 1:
        columns[phrases.name_column(results)] = lambda found: name(found[0])
    columns |= _region_columns(results)
    within = (
        f"For {name(result)}, {lower_first(text)}" if len(results) > 1 else text
        for result in results
        if (text := margins.equivalent_times(result))
    )
    standing = " ".join([*_standing(pictures, results), *within])
    sections = [tabulate(found, columns)] if found else []
    basis = verdicts.p_value_basis(results)
    of_tests = verdicts.p_value_basis(
        [test for picture in pictures for test in picture.comparisons]
    )
    paragraphs = [standing] if basis == of_tests else [standing, basis]
    return Document("", [], list(columns), sections, paragraphs)


def _standing(pictures: Sequence[Picture], results: Sequence[Location]) -> Iterator[str]:
    method = f"The {METHODS[results[0].method].title}"
    noun = region_noun(results[0])
    n_claimed = sum(len(result._claimed) for result in results)
    rejected = [bool(verdicts.rejecting(picture.comparisons)) for picture in pictures]
    if not any(result.regions for result in results):
        ending = ", so it cannot say where the difference lies" if any(rejected) else " either"
        yield f"{method} finds no {noun}{ending}."
        return
    if not n_claimed:
        yield f"{method} finds no {noun} that passes the adjustment. {_unclaimed(results)}"
        return
    name = phrases.namer(results)
    both = zip(results, rejected, strict=True)
    alone = [name(result) for result, clear in both if result._claimed and not clear]
    yield f"{method} {'finds' if any(rejected) else 'marks'} {counted(n_claimed, noun)}."
    if alone:
        which = f"for {in_words(alone)} " if len(results) > 1 else ""
        yield (
            "It is a separate test, not adjusted for the one that was asked for, so "
            f"{which}this is exploratory and leaves the verdict as it is."
        )
    yield claim_of(results) if any(rejected) else _unclaimed(results)


def _region_columns(results: Sequence[Location]) -> dict[Column, Callable[[Found], str]]:
    columns: dict[Column, Callable[[Found], str]] = {
        Column("From", wraps=True): lambda found: _marked(found, found[1].start_label),
        Column("To", wraps=True): lambda found: _marked(found, found[1].end_label),
        **_measures(results, brief=False),
        Column(regions_of(results[0].method).p_title): _region_p,
    }
    regions = (region for result in results for region in result.regions)
    if any(region.p_adjusted not in (None, region.p_value) for region in regions):
        columns[Column("Adj. p")] = _adjusted_region_p
    return columns


def _method(result: Location) -> str:
    return f"{METHODS[result.method].title} on the {words_of(result).values}"


def _single(result: Location, screen: Screen) -> Document:
    facts = [
        *phrases.opening_facts(result),
        (
            "Method",
            f"{_method(result)}, {reference_used(result)}",
        ),
        ("Anywhere", f"p = {p_text(result.p_value)}"),
        *sketch_facts(result, screen),
    ]
    columns = _region_columns([result])
    rows = tabulate([(result, region) for region in result.regions], columns)
    paragraphs = [
        finding(result),
        margins.equivalent_times(result),
        verdicts.p_value_basis([result]),
    ]
    paragraphs = list(filter(None, paragraphs))
    return Document(phrases.title(result), facts, list(columns), [rows] if rows else [], paragraphs)


def _batch(results: Sequence[Location]) -> Document:
    heading, facts = phrases.batch_heading(results)
    facts.append(("Method", _method(results[0])))
    facts.append(("p", "for a difference at any time"))
    name = phrases.namer(results)
    opening: dict[Column, Callable[[Location], str]] = {phrases.name_column(results): name}
    if len({result.n_pairs for result in results}) > 1:
        opening[Column("n")] = lambda result: f"{result.n_pairs:,}"
    opening[Column("p")] = lambda result: p_text(result.p_value)
    opening[Column("Adj. p")] = lambda result: p_text(result.p_adjusted)
    longest = max(
        (len(phrases.span(region)) for result in results for region in result.regions), default=0
    )
    regions: dict[Column, Callable[[Found], str]] = {
        Column("Region", numeric=False, wraps=longest > _SHORT_SPAN): lambda found: _marked(
            found, phrases.span(found[1])
        ),
        **_measures(results, brief=True),
        Column("Region p"): _adjusted_region_p,
    }
    rows = []
    for result, shared in zip(results, tabulate(results, opening), strict=True):
        region_rows = tabulate([(result, region) for region in result.regions], regions)
        first, *others = region_rows or [["none found", *[""] * (len(regions) - 1)]]
        rows += [shared + first, *([""] * len(shared) + cells for cells in others)]
    if phrases.are_terms(results):
        meanings = dict.fromkeys(
            f"{result.term}: {words_of(result).contrast_in_full}" for result in results
        )
        facts += [
            ("Terms" if place == 0 else "", meaning) for place, meaning in enumerate(meanings)
        ]
    stored = any(region.p_adjusted is None for result in results for region in result.regions)
    if results[0].adjust == "none" or stored:
        conclusion = "A region's p does not allow for the other analyses. Within one analysis: "
        conclusion += lower_first(claim_of(results))
    else:
        conclusion = f"A region's p allows for the other analyses. {claim_of(results)}"
    within = (
        f"{name(result)}: {margins.equivalent_times(result)}"
        for result in results
        if result.equivalence
    )
    paragraphs = [conclusion, *within, verdicts.p_value_basis(results)]
    return Document(heading, facts, [*opening, *regions], [rows], paragraphs)


def _region_p(found: Found) -> str:
    return p_text(found[1].p_value)


def _adjusted_region_p(found: Found) -> str:
    return p_text(found[1].p_adjusted or found[1].p_value)


def _measures(results: Sequence[Location], brief: bool) -> dict[Column, Callable[[Found], str]]:
    def clearest(found: Found) -> str:
        parts = found[1].outcomes[: 1 if brief else 3]
        return ", ".join(f"{part.outcome} (d {phrases.d_text(part.cohen_d)})" for part in parts)

    def size(found: Found) -> str:
        return phrases.size_of(found[0], found[1].mean_difference)

    if results[0].outcomes:
        return {Column("Clearest in", numeric=False, wraps=True): clearest}
    if not any(words_of(result).directed or result.design.over_time for result in results):
        return {}
    title = "Mean effect" if results[0].term else "Mean diff." if brief else "Mean difference"
    column = Column("Ratio" if results[0]._in_ratios else title)
    if brief:
        return {column: size}
    measures: dict[Column, Callable[[Found], str]] = {
        Column("Direction", numeric=False): lambda found: found[1].direction or "-",
        column: size,
    }
    if any(region.cohen_d is not None for result in results for region in result.regions):
        measures[Column("d")] = lambda found: phrases.d_text(found[1].cohen_d)
    return measures
