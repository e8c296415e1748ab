"""Write effects and means as numbers: ratios where they are logarithms, with fitting decimals."""

import math
from collections.abc import Iterable, Sequence
from statistics import median
from typing import NamedTuple

from pairfn_cli.common.arrays import as_ratio
from pairfn_cli.design.case import words_of
from pairfn_cli.reporting.text.formatting import NumberFormat, for_one_column
from pairfn_cli.results.cells import Numbers
from pairfn_cli.results.quantity import Quantity
from pairfn_cli.results.records import Comparison, Effect, Location

Result = Comparison | Location


class Scale(NamedTuple):
    """Writes numbers of one kind."""

    number_format: NumberFormat
    logarithms: bool
    signed: bool = False

    @classmethod
    def fitting(
        cls,
        values: Iterable[float | None],
        spread: float | None,
        logarithms: bool,
        magnitude: float,
    ) -> "Scale":
        known = [value for value in values if value is not None]
        if not logarithms:
            return cls(NumberFormat.fitting(known, spread, magnitude), logarithms)
        ratios = [as_ratio(value) or 0 for value in known]
        spread = (spread and ratios and spread * min(ratios)) or None
        return cls(NumberFormat.fitting(ratios, spread), logarithms)

    def with_digits(self, digits: int | None) -> "Scale":
        """Return the scale with the decimals of --digits. A ratio needs two to differ from 1."""
        if digits is None:
            return self
        decimals = max(digits, 2) if self.logarithms else digits
        return self._replace(number_format=NumberFormat(decimals, self.number_format.noise))

    def text(self, number: float | None) -> str:
        if self.logarithms:
            return self.number_format.text(as_ratio(number))
        return self.number_format.text(number, self.signed)

    def ends(self, low: float | None, high: float | None) -> str:
        return "-" if low is None else f"{self.text(low)} to {self.text(high)}"

    def sd(self, sd: float | None) -> str:
        """Write a standard deviation. That of logarithms is a factor, the geometric SD."""
        if not self.logarithms:
            return self.number_format.text(sd)
        return NumberFormat(2 if (sd or 1) > 0.05 else 3).text(as_ratio(sd))


def of_means(samples: Sequence[Numbers], quantity: Quantity, magnitude: float) -> Scale:
    """Return the scale that shows two digits of the smallest SD."""
    noise = NumberFormat.fitting([], None, magnitude).noise
    least_sd = min((sd for sample in samples if (sd := sample.sd or 0) > noise), default=None)
    means = (sample.mean for sample in samples)
    return Scale.fitting(means, least_sd, quantity.in_ratios, magnitude).with_digits(
        quantity.digits
    )


def of_effect(result: Result, signed: bool = False) -> Scale:
    """Return the scale that shows two digits of the effect's standard error."""
    spread = None
    if isinstance(result, Location):
        sizes = [point.mean_difference for point in result.points]
        errors = [point.se for point in result.points if point.se]
        spread = median(errors) if errors else None
    else:
        effect = result.effect
        sizes = [effect.estimate, effect.ci_low, effect.ci_high]
        if effect.ci_low is not None and effect.ci_high is not None:
            spread = (effect.ci_high - effect.ci_low) / 4
    # A slope has another unit than the values, so their round-off says nothing of it.
    magnitude = 0.0 if words_of(result).per else result._magnitude
    scale = Scale.fitting(sizes, spread, result._quantity.in_ratios, magnitude)
    return scale.with_digits(result._digits)._replace(signed=signed)


def of_number(result: Result, size: float | None) -> str:
    """Write a difference that has no interval, with three digits."""
    scale = Scale.fitting([size], None, result._quantity.in_ratios, 0.0)
    return scale.with_digits(result._digits)._replace(signed=True).text(size)


class EffectColumn:
    """The scales of several results, with the same decimals for all where that is sensible."""

    def __init__(self, results: Sequence[Result], signed: bool = True) -> None:
        scales = [of_effect(result, signed) for result in results]
        formats = for_one_column([scale.number_format for scale in scales])
        self._scales = {
            id(result): scale._replace(number_format=number_format)
            for result, scale, number_format in zip(results, scales, formats, strict=True)
        }

    def __getitem__(self, result: Result) -> Scale:
        return self._scales[id(result)]


def with_unit(result: Result, number: str) -> str:
    return result._quantity.with_unit(number, of_effect=True) + words_of(result).per


def level(effect: Effect) -> str:
    return f"{effect.level * 100:g}% CI"


def interval(test: Comparison, scale: Scale) -> str:
    effect = test.effect
    if effect.ci_low is None and effect.estimate is not None:
        return "too few subjects"
    return scale.ends(effect.ci_low, effect.ci_high)


def effect_with_interval(test: Comparison, scale: Scale, more: str = "") -> str:
    """Write, for example, '+2.86 mmHg (95% CI: +1.35 to +4.23)'. `more` joins the bracket."""
    ends = f"{level(test.effect)}: {interval(test, scale)}"
    if test.effect.ci_low is None:
        ends = f"too few subjects for a {level(test.effect)}"
    return f"{with_unit(test, scale.text(test.effect.estimate))} ({ends}{more})"


def d_text(cohen_d: float | None, signed: bool = True) -> str:
    is_huge = cohen_d is not None and not math.fabs(cohen_d) < 1000
    return NumberFormat(2, scientific=is_huge).text(cohen_d, signed)
