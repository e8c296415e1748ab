"""The report of `pairfn locate`: the answer, the table of regions, and then the details."""

from collections.abc import Callable, Iterator, Sequence

from pairfn_cli.common.wording import all_of, counted, in_words, some_in_words
from pairfn_cli.design.case import words_of
from pairfn_cli.diagnostics.diagnosing import caveats
from pairfn_cli.reporting.text import facts, margins, naming, p_values, sizes, verdicts
from pairfn_cli.reporting.text.document import Column, Document, Fact, Screen, tabulate
from pairfn_cli.reporting.text.formatting import as_sentence, p_text
from pairfn_cli.reporting.text.visits import visit_caution, visit_table
from pairfn_cli.results.picture import Picture
from pairfn_cli.results.records import Location, Region
from pairfn_cli.settings.methods import METHODS, regions_of

Found = tuple[Location, Region]
Columns = dict[Column, Callable[[Found], str]]


def describe_locations(results: Sequence[Location], screen: Screen) -> Document:
    first = results[0]
    details = [*_method_facts(results), *facts.data_facts(results)]
    if first._per == "time" or all(result.n_times == 1 for result in results):
        columns, sections = visit_table(results)
        caution = visit_caution(results)
    else:
        columns, sections = _single_table(first) if len(results) == 1 else _batch_table(results)
        caution = claim_of(results) if any(result.regions for result in results) else ""
        details += facts.adjustment_facts(results)
    if len(results) == 1:
        details += facts.sketch_facts(first, screen)
    lead = " ".join([_answer(results), *_within_margin(results)])
    paragraphs = list(filter(None, [caution, p_values.basis(results)]))
    title = facts.heading(results)
    return Document(title, [], columns, sections, paragraphs, [lead], details=details)


def reference_used(result: Location) -> str:
    """Say what the p-values come from, as in '9,999 sign flips'."""
    if p_values.rests_on_t(result):
        return "Holm's adjustment" if result._classical else "t tests"
    noun = "sign flip" if result.resampling or not words_of(result).is_extension else "relabelling"
    count = counted(result.flips, noun)
    return count if result.p_method == "monte-carlo" else f"all {count}"


def locator_name(result: Location) -> str:
    """Name the method as the subject of a sentence, after 'the'."""
    title = METHODS[result.method].title
    return f"{title} at each time" if result._classical else title


def region_noun(result: Location) -> str:
    return regions_of(result.method).noun


def _method_facts(results: Sequence[Location]) -> list[Fact]:
    first = results[0]
    used = in_words(dict.fromkeys(map(reference_used, results)), "or")
    lines = [("Method", f"{METHODS[first.method].title} of the {first._quantity.source}, {used}")]
    if len(results) == 1 and first.n_times > 1:
        lines.insert(0, ("Overall p", p_text(first.p_value, first.alpha)))
    if naming.are_terms(results):
        meanings = dict.fromkeys(f"{one.term}: {words_of(one).contrast}" for one in results)
        lines += [("" if at else "Terms", meaning) for at, meaning in enumerate(meanings)]
    return lines


def _answer(results: Sequence[Location]) -> str:
    first = results[0]
    noun = region_noun(first)
    if len(results) > 1:
        name = naming.namer(results)
        nouns = naming.noun_of(results)[1]
        found = [name(result) for result in results if result._claimed]
        if not found:
            return f"None of the {len(results)} {nouns} shows a clear effect; one is not ruled out."
        if len(found) == len(results):
            return f"There is evidence of an effect for {all_of(len(results), nouns)}."
        share = f"{len(found)} of the {len(results)} {nouns}"
        return f"There is evidence of an effect for {share}: {some_in_words(found, 8)}."
    sought = verdicts.sought(first, naming.subject_of(first)) + words_of(first).allowance
    if not first.regions:
        return f"There is no clear evidence that {sought}. That is not ruled out."
    if first.n_times == 1:
        return f"There is evidence that {sought}."
    if first._per == "time":
        spans = [naming.when(region, first._time_unit) for region in first.regions]
        return f"There is evidence that {sought}, {some_in_words(spans, 4)}."
    return f"There is evidence that {sought}. The table shows {counted(len(first.regions), noun)}."


def _within_margin(results: Sequence[Location]) -> Iterator[str]:
    name = naming.namer(results)
    for result in results:
        if clause := margins.equivalent_times(result):
            yield as_sentence(f"for {name(result)}, {clause}" if len(results) > 1 else clause)


def claim_of(results: Sequence[Location]) -> str:
    """Say what a region means, unless a warning voids that."""
    noun = region_noun(results[0])
    sentences = [_unclaimed(results)]
    if reasons := caveats(results):
        sentences.append(f"A {noun} may not be a real difference here, because {reasons}.")
    elif any(result._claimed for result in results):
        sentences.append(regions_of(results[0].method).claim)
    stored = any(region.p_adjusted is None for result in results for region in result.regions)
    if len(results) > 1 and (results[0].adjust == "none" or stored):
        sentences.append(f"A {noun}'s p is not adjusted for the other analyses.")
    return " ".join(filter(None, sentences))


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


def page_regions(pictures: Sequence[Picture]) -> Document:
    """Return one table of all regions, and say how they stand beside the tests."""
    results = [picture.location for picture in pictures if picture.location]
    name = naming.namer(results)
    found = [(result, region) for result in results for region in result.regions]
    columns: Columns = {}
    if len(results) > 1:
        columns[naming.name_column(results)] = lambda found: name(found[0])
    columns |= _region_columns(results)
    standing = " ".join(filter(None, [*_standing(pictures, results), *_within_margin(results)]))
    basis = p_values.basis(results)
    of_tests = p_values.basis([test for picture in pictures for test in picture.comparisons])
    paragraphs = [standing] if basis == of_tests else [standing, basis]
    return Document("", [], list(columns), [tabulate(found, columns)] if found else [], paragraphs)


def _standing(pictures: Sequence[Picture], results: Sequence[Location]) -> Iterator[str]:
    method = f"The {locator_name(results[0])}"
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
    name = naming.namer(results)
    both = zip(results, rejected, strict=True)
    alone = [name(result) for result, clear in both if result._claimed and not clear]
    yield f"{method} {'finds' if any(rejected) else 'marks'} {counted(n_claimed, noun)}."
    if alone:
        which = f" for {in_words(alone)}" if len(results) > 1 else ""
        yield (
            f"The main test found no clear effect{which}, so this second look is exploratory, and "
            "does not change the answer above."
        )
    yield claim_of(results) if any(rejected) or caveats(results) else _unclaimed(results)


def _region_columns(results: Sequence[Location]) -> Columns:
    columns: Columns = {
        Column("From", wraps=True): lambda found: _marked(found, found[1].start_label),
        Column("To", wraps=True): lambda found: _marked(found, found[1].end_label),
        **_measures(results, brief=False),
        Column(regions_of(results[0].method).p_title): _region_p,
    }
    regions = (region for result in results for region in result.regions)
    if any(region.p_adjusted not in (None, region.p_value) for region in regions):
        columns[Column("Adj. p")] = _adjusted_region_p
    return columns


def _single_table(result: Location) -> tuple[list[Column], list[list[list[str]]]]:
    columns = _region_columns([result])
    rows = tabulate([(result, region) for region in result.regions], columns)
    return list(columns), [rows] if rows else []


def _batch_table(results: Sequence[Location]) -> tuple[list[Column], list[list[list[str]]]]:
    opening: dict[Column, Callable[[Location], str]] = {
        naming.name_column(results): naming.namer(results)
    }
    if len({result.n_pairs for result in results}) > 1:
        opening[Column("n")] = lambda result: f"{result.n_pairs:,}"
    opening[Column("p")] = lambda result: p_text(result.p_value, result.alpha)
    opening[Column("Adj. p")] = lambda result: p_text(result.p_adjusted, result.alpha)
    regions: Columns = {
        Column("Region", numeric=False, wraps=True): lambda found: _marked(
            found, naming.span(found[1])
        ),
        **_measures(results, brief=True),
        Column("Region's adj. p"): _adjusted_region_p,
    }
    rows = []
    for result, shared in zip(results, tabulate(results, opening), strict=True):
        region_rows = tabulate([(result, region) for region in result.regions], regions)
        first, *others = region_rows or [["none found", *[""] * (len(regions) - 1)]]
        rows += [shared + first, *([""] * len(shared) + cells for cells in others)]
    return [*opening, *regions], [rows]


def _region_p(found: Found) -> str:
    return p_text(found[1].p_value, found[0].alpha)


def _adjusted_region_p(found: Found) -> str:
    return p_text(found[1].p_adjusted or found[1].p_value, found[0].alpha)


def _measures(results: Sequence[Location], brief: bool) -> Columns:
    """Return the columns that say how large the difference in a region is."""
    first = results[0]
    scales = sizes.EffectColumn(results)

    def clearest(found: Found) -> str:
        parts = found[1].outcomes[: 1 if brief else 3]
        return ", ".join(f"{part.outcome} (d = {sizes.d_text(part.cohen_d)})" for part in parts)

    def size(found: Found) -> str:
        return scales[found[0]].text(found[1].mean_difference)

    if first.outcomes:
        return {Column("Clearest in", numeric=False, wraps=True): clearest}
    if not any(words_of(result).directed or result.design.over_time for result in results):
        return {}
    title = "Mean effect" if first.term else "Mean difference"
    column = Column("Ratio" if first._quantity.in_ratios else title)
    if brief:
        return {column: size}
    measures: Columns = {
        Column("Direction", numeric=False): lambda found: found[1].direction or "-",
        column: size,
    }
    if any(region.cohen_d is not None for result in results for region in result.regions):
        measures[Column("d")] = lambda found: sizes.d_text(found[1].cohen_d)
    return measures
