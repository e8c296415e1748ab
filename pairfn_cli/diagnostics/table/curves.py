"""Warnings that the curves may break an assumption of the test or of the summary."""

from pairfn_cli.diagnostics import angles, assumptions, coverage
from pairfn_cli.diagnostics.table.entries import WarningKind, Wording

_FOR_RATIOS = "To compare ratios instead, add {log:option log}"
_SPREAD = (
    "{noun} {wider:quoted} varies about {ratio:.2g} times as much as {narrower:quoted} (measured "
    "by the typical distance from each one's centre)"
)
_POOLED = (
    "A group of {size:count subject} varies about {ratio:.2g} times as much as the other subjects. "
    "{method} assumes equal spread, so p may be too small and the interval too narrow."
)
_BY_SCAN = "For a test that allows unequal spread, use --method scan"
_TRIALS = (
    "A subject's curve is typically the average of {most:g} trials under {fuller:quoted} and "
    "{fewest:g} under {sparser:quoted}"
)
_BRIDGED = (
    "The gaps were bridged with straight lines, which may have changed the summary and so created "
    "or hidden a difference."
)
_UNSTEADY = (
    "Some baselines are too noisy or too near 0 to divide by, which makes the mean percentage too "
    "high. For example, {subject:quoted} has a baseline of {baseline:.3g} and averages "
    "{percent:.0f}% of it."
)

WARNINGS = {
    "unequal-trials": WarningKind(
        "The curves are averages of more trials under one condition than under another. With "
        "skewed trials, or with a summary such as the peak, that alone can look like an effect. "
        "Use `--method scan` for skewed trials, and `--summary mean` in a `--window` in place of "
        "a peak.",
        Wording(
            _TRIALS + ", and the trials are skewed. Averages of fewer trials then tend to fall to "
            "one side, which rank tests and tests of single times mistake for an effect.",
            "For a test that withstands this, use --method scan",
            applies_to=lambda method: not method.withstands_skew,
        ),
        {
            "peak": Wording(
                _TRIALS + ". An average of fewer trials is noisier, and noise alone makes "
                "{summary} more extreme. Any test can mistake that for an effect.",
                "Use --summary mean instead, with a --window around the expected response.",
            )
        },
        caveat="the curves were means of unequal numbers of trials",
        check=assumptions.check_trials,
    ),
    "gaps-in-summary": WarningKind(
        "Values are missing where it matters for the summary: at a bend or a peak, or more often "
        "in one group or condition than in another. Gaps are bridged with straight lines, and "
        "slopes use only the observed times, so this can create or hide a difference. Check "
        "whether a test of the whole curves agrees. For slopes, use the scan with `--impute`.",
        Wording("There are gaps in {curves}, at times where the curves bend. " + _BRIDGED),
        {
            "peak": Wording(
                "Curves with gaps beside their peaks may have lost the true peak. This applies to "
                "{curves}. " + _BRIDGED
            ),
            "slope": Wording(
                "Values are missing from {curves}, and the mean curve bends. The slopes therefore "
                "describe different parts of the curve, which can create or hide a difference.",
                "To fit every slope over the same times, use the scan and add --impute",
            ),
            "uneven": Wording(
                "There are gaps in {curves}, more often under one condition or group than "
                "another. " + _BRIDGED
            ),
        },
        caveat="gaps in the curves may have changed the summaries",
    ),
    "unsteady-baseline": WarningKind(
        "Under `--divide-by baseline`, some baselines are noisy or near 0. A baseline that is low "
        "by chance inflates its curve's percentages, so the mean percentage is too high. Use "
        "`--log` in place of `--divide-by` if all values are positive, or else subtract the "
        "baseline.",
        Wording(_UNSTEADY, "To compare ratios without that bias, replace --divide-by with --log"),
        {"no remedy": Wording(_UNSTEADY, "To subtract the baseline instead, drop --divide-by.")},
        caveat="the baselines were too noisy to divide by",
    ),
    "blank-ends": WarningKind(
        "Under `--align percent`, a curve has no value at its first or last listed time. The rest "
        "of the curve was stretched to run from 0 to 100%, which shifts its features. Fill in "
        "lost values or leave the curve out. If the blank rows are only padding, remove them.",
        Wording(
            "In {n:count curve} ({subjects:names 4}), the first or the last listed time has no "
            "value. --align percent stretched the remaining values to run from 0 to 100%, which "
            "shifts them in time.",
            "If values were lost, fill them in or leave {n:agree that curve|those curves} out. If "
            "the blank rows only pad a shorter curve, remove them.",
        ),
        caveat="curves that lacked an end were stretched",
    ),
    "peak-at-edge": WarningKind(
        "A curve is at its highest (or lowest) at its first or last time. The true peak may lie "
        "outside the times analysed, so its size and its time may be wrong. Widen `--window` if "
        "more times were recorded.",
        Wording(
            "In {curves}, the {extreme} value is at the first or the last time, so the true peak "
            "may lie outside the times that were analysed."
        ),
    ),
    "unequal-coverage": WarningKind(
        "The groups or conditions cover clearly different spans or shares of the times. A "
        "difference between them may then come from what is missing. Keep the shared span with "
        "`--window`, or line the curves up with `--align`.",
        Wording(
            "{first}, but {second}. A difference between them may come from the missing times "
            "alone.",
            "Keep only the shared span with --window, or line the curves up with --align.",
            about_gaps=True,
        ),
        caveat="the curves that were compared covered different times",
        check=coverage.check_coverage,
        each_term=True,
    ),
    "angles-opposed": WarningKind(
        "Under `--circular`, the conditions are about half a turn apart. A difference of +179° is "
        "almost the same as one of −179°, so the test may miss it or give the wrong direction. "
        "Check that both conditions were measured from the same direction.",
        Wording(
            "At {share:.0%} of the times, the conditions are about half a turn ({half:g}) apart. "
            "Such a difference has no clear sign, so the test may miss it or give the wrong "
            "direction.",
            "If one condition was measured from the opposite direction, add half a turn to its "
            "values.",
        ),
        caveat="the angles lay half a turn apart",
        check=angles.check_opposition,
    ),
    "skewed-values": WarningKind(
        "The values are skewed, and either their spreads differ or they are tested with "
        "`--against`. Every test can then report a difference in means where there is none. If "
        "the values are positive, compare ratios with `--log`.",
        Wording(
            _SPREAD + ", and the values are skewed. Any test can mistake this combination for a "
            "difference in means.",
            _FOR_RATIOS,
        ),
        {
            "against": Wording(
                "The values are skewed, but the tests assume that they are symmetric. The skew "
                "alone can make the mean seem to differ from {reference:g}.",
                _FOR_RATIOS,
            )
        },
        caveat="the values were skewed",
        check=assumptions.check_skew,
        each_term=True,
    ),
    "unequal-spread": WarningKind(
        "The groups, or the orders of a crossover, clearly differ in spread. The rank tests, "
        "`anova` and `mmrm` assume equal spread, and give too many false positives without it. "
        "Use `--method scan`, "
        "which allows for unequal spread. If the more variable group is also very small, no test "
        "is reliable.",
        Wording(
            _SPREAD + ". The rank tests assume equal spread, so p may be too small.",
            "For a test that allows unequal spread, add {method:option method}",
            applies_to=lambda method: method.from_paper,
        ),
        {
            "small group": Wording(
                _SPREAD + ", and has only {size:count subject}. With any test, p may then be too "
                "small.",
                "The only remedy is more subjects in {wider:quoted}.",
            ),
            "classical": Wording(
                _SPREAD + ". This method assumes equal spread, so its p-value and its interval "
                "may be wrong.",
                "For a test that allows unequal spread, use {method:option method}",
                applies_to=lambda method: method.classical,
            ),
            "pooled": Wording(_POOLED, _BY_SCAN),
            "pooled, small": Wording(
                _POOLED,
                "--method scan allows unequal spread, but needs at least 6 subjects in each group.",
            ),
        },
        caveat="the groups differed in spread",
        check=assumptions.check_spread,
        each_term=True,
        check_result=assumptions.check_pooled_spread,
    ),
    "too-few-times": WarningKind(
        "The curves have too few times for the smoother that `--smooth` names. The observed "
        "values were used instead, so do not report the analysis as smoothed. Give `--smooth "
        "none` to get the same result without the warning.",
        Wording(
            "Nothing was smoothed: --smooth {smoother} needs at least {needed} times, and the "
            "curves have {n}. The observed values were used, as with --smooth none"
        ),
    ),
    "fit-out-of-range": WarningKind(
        "The smoothed curves go beyond the range of the observed values by more than a tenth of "
        "that range. The test then rests on values that the data do not support. Use the observed "
        "values, with `--smooth none`.",
        Wording(
            "The smoothed curves go beyond the range of the observed values by {overshoot:.0%} of "
            "that range, so they hold values that the data do not support.",
            "To use the observed values, give --smooth none",
            applies_to=lambda method: method.smoothed,
        ),
        caveat="the smoothed curves went beyond the range of the data",
    ),
}
