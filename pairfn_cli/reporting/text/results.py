"""The results in sentences, to paste into a paper."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pairfn_cli.common.wording import counted, some_in_words
from pairfn_cli.design.case import family_of, words_of
from pairfn_cli.design.words import PAST
from pairfn_cli.reporting.text import facts, margins, naming, p_values, sizes, verdicts
from pairfn_cli.reporting.text.cells import means_sentences
from pairfn_cli.reporting.text.comparisons import averaged_times, periods_subtracted
from pairfn_cli.reporting.text.formatting import as_sentence, journal_p
from pairfn_cli.reporting.text.locations import locator_name, region_noun
from pairfn_cli.results.records import Comparison, Location, Region

_MAX_REGIONS = 8
_MAX_IN_PARAGRAPH = 3  # analyses of the same curves, beyond which each has its own
_MAX_TOLD = 6  # analyses, beyond which those that found nothing share a sentence


@dataclass(frozen=True)
class Finding:
    """What one analysis found: a test for each method, and perhaps where the curves differ."""

    tests: Sequence[Comparison]
    location: Location | None = None

    @property
    def about(self) -> Comparison:
        return self.tests[0]

    @property
    def is_notable(self) -> bool:
        located = self.location is not None and self.location._claimed
        return bool(located or verdicts.rejecting(self.tests) or verdicts.is_equivalent(self.about))


def results_paragraphs(findings: Sequence[Finding]) -> list[str]:
    """Return a paragraph for each set of curves, with its subjects, means, tests and effects."""
    told = [one for one in findings if one.is_notable or len(findings) <= _MAX_TOLD]
    writer = _Writer(findings)
    paragraphs = []
    sample_said = ""
    for places in naming.by_source([one.about for one in told]).values():
        alike = [told[place] for place in places]
        sample = _sample([one.about for one in alike])
        sentences = [sample if sample != sample_said else ""]
        sentences.append(writer.means(alike))
        for finding in alike:
            sentences += writer.sentences(finding, with_n=not sample)
            if len(alike) > _MAX_IN_PARAGRAPH or finding is alike[-1]:
                paragraphs.append(" ".join(filter(None, sentences)))
                sentences = []
        sample_said = sample
    if rest := len(findings) - len(told):
        noun, nouns = naming.noun_of([finding.about for finding in findings])
        which = f"None of the {'other ' if told else ''}{rest} {nouns} showed a"
        which = which if rest > 1 else f"The other {noun} showed no"
        after = "" if findings[0].about.adjust == "none" else " after adjustment"
        paragraphs.append(f"{which} clear effect{after}.")
    return paragraphs


def _sample(analyses: Sequence[Comparison]) -> str:
    """Say how many subjects the analyses had, if they all had the same ones."""
    first = analyses[0]
    if len({(about.n_pairs, words_of(about).sizes) for about in analyses}) > 1:
        return ""
    sizes_of_groups = f" ({words_of(first).sizes})" if words_of(first).sizes else ""
    return f"The analysis included {counted(first.n_pairs, 'subject')}{sizes_of_groups}."


class _Writer:
    """Knows of all the call's analyses, since they decide what a sentence must say."""

    def __init__(self, findings: Sequence[Finding]) -> None:
        self.tests = [test for finding in findings for test in finding.tests]
        self.family_sizes = facts.families(self.tests)
        self.several_files = len({test.file for test in self.tests}) > 1
        self.several_samples = len({test._classical for test in self.tests}) > 1
        self.adjusts_regions = facts.adjusted_over(
            [one.location for one in findings if one.location]
        )

    def means(self, findings: Sequence[Finding]) -> str:
        """Give the means of one set of curves."""
        tests = [finding.about for finding in findings]
        context = naming.source_context(tests[0], self.several_files)
        return means_sentences(tests, naming.subject_of(tests[0]) or "the value", context)

    def sentences(self, finding: Finding, with_n: bool) -> Iterator[str]:
        """Yield the sentences on one analysis."""
        yield self._claim(finding.tests, naming.subject_of(finding.about), with_n)
        yield from self._effect(finding.tests)
        if finding.location and finding.about._quantity.is_curve:
            yield self._regions(finding.location, finding.tests)
            if clause := margins.equivalent_times(finding.location, "lay"):
                yield as_sentence(clause)

    def _claim(self, tests: Sequence[Comparison], what: str | None, with_n: bool) -> str:
        first = tests[0]
        words = words_of(first)
        # A bare name such as "drug" cannot open a sentence, so a claim needs its subject.
        subject = (
            what if len(first.design.tested) > 1 or first.design.over_time else what or "the value"
        )
        claim = verdicts.finding(tests, subject, PAST)
        if claim is None and verdicts.side_asked(first):
            claim = f"there was no clear evidence that {verdicts.sought(first, subject, PAST)}"
        elif claim is None:
            claim = f"there was no clear {words.difference(what)}"
        elif split := verdicts.split_of_methods(tests):
            claim += f", {split}"
        context = naming.context_of(first, self.several_files)
        openings = [f"for {context}"] if context else []
        openings += [f"after adjustment for {words.allowed_for}"] if words.allowed_for else []
        numbers = [f"n = {first.n_pairs}"] if with_n else []
        numbers += [
            self._numbers(test, named=len(tests) > 1 or self.several_samples) for test in tests
        ]
        return as_sentence(f"{', '.join([*openings, claim])} ({'; '.join(numbers)})")

    def _is_adjusted(self, test: Comparison) -> bool:
        return test.adjust != "none" and self.family_sizes[family_of(test)] > 1

    def _numbers(self, test: Comparison, named: bool) -> str:
        alpha = test.alpha
        is_adjusted = self._is_adjusted(test)
        numbers = [p_values.statistic_in_sentence(test), journal_p(test.p_value, alpha)]
        if is_adjusted:
            numbers.append(journal_p(test.p_adjusted, alpha, "adjusted p"))
        if test.partial_eta_squared is not None and test.df is not None:
            numbers.append(f"partial η² = {test.partial_eta_squared:.2f}")
        if verdicts.smoothing_decides(test) and test.p_unsmoothed_adjusted is not None:
            name = "adjusted p" if is_adjusted else "p"
            numbers.append(
                f"{journal_p(test.p_unsmoothed_adjusted, alpha, name)} without smoothing"
            )
        listed = ", ".join(filter(None, numbers))
        return f"{test.method}: {listed}" if named else listed

    def _effect(self, tests: Sequence[Comparison]) -> Iterator[str]:
        first = tests[0]
        effect = first.effect
        scale = sizes.of_effect(first)
        if effect.estimate is not None:
            d = effect.cohen_d
            more = "" if d is None else f"; Cohen's d = {sizes.d_text(d, signed=False)}"
            size = sizes.effect_with_interval(first, scale, more)
            clause = f"the {words_of(first).effect_name} was {size}"
            yield as_sentence(", ".join(filter(None, [averaged_times(first), clause])))
            if doubt := verdicts.disagreement(tests):
                yield as_sentence(doubt)
            yield margins.sentence(first, self._is_adjusted(first))
        if period := first.period_effect:
            size = sizes.with_unit(first, scale.text(period.estimate))
            p_value = journal_p(period.p_value, first.alpha)
            yield f"The period effect ({periods_subtracted(first)}) was {size} ({p_value})."

    def _regions(self, location: Location, tests: Sequence[Comparison]) -> str:
        method = locator_name(location)
        noun = region_noun(location)
        is_clear = bool(verdicts.rejecting(tests))
        if not location._claimed:
            after = " after adjustment" if location.regions else ""
            return f"The {method} found no significant {noun}{after}." if is_clear else ""
        each = [self._region(location, region) for region in location._claimed]
        found = f"{len(each)} significant {noun}s:" if len(each) > 1 else f"one significant {noun},"
        opening = "The" if is_clear else "In an exploratory analysis, the"
        return f"{opening} {method} found {found} {some_in_words(each, _MAX_REGIONS)}."

    def _region(self, location: Location, region: Region) -> str:
        """Write a region's times, with its own effect and p-value."""
        name = "adjusted p" if self.adjusts_regions else "p"
        numbers = [journal_p(region.p_adjusted or region.p_value, location.alpha, name)]
        if region.mean_difference is not None:
            numbers.insert(0, _size_of_region(location, region.mean_difference))
        return f"{naming.when(region, location._time_unit)} ({', '.join(numbers)})"


def _size_of_region(location: Location, size: float) -> str:
    quantity, scale = location._quantity, sizes.of_effect(location)
    if not location.design.over_time:
        is_slope = words_of(location).per and not quantity.in_ratios
        noun = "slope" if is_slope else f"mean {quantity.difference}"
        return f"{noun} {sizes.with_unit(location, scale.text(size))}"
    what = "effect" if location.design.tested else "mean"
    if quantity.in_ratios:
        return f"{what} {scale.text(size)} times its average over time"
    distance = sizes.with_unit(location, scale.text(abs(size)))
    return f"{what} {distance} {'above' if size > 0 else 'below'} its average over time"
