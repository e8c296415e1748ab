"""Warnings that a p-value or an effect may not mean what it seems to."""

from pairfn_cli.diagnostics import outcomes, sample_sizes
from pairfn_cli.diagnostics.table.entries import WarningKind, Wording

_DIRECTION = (
    "The {method} test points {direction}, but the effect averaged over time is {effect:+.3g}, so "
    "the curves differ in no one direction."
)
_TOO_FEW = (
    "With {sample}, p cannot fall below {least:.3g}, however large the difference. To reach "
    "{alpha:g}, you need {needed}."
)
_CHANGES_SIGN = (
    "The difference looks positive at some times and negative at others. This test sums over "
    "time, so the two parts can cancel."
)
_WITHOUT_CANCELLING = (
    "Use --method scan for a test in which they do not cancel, and pairfn locate to see where the "
    "curves differ."
)
_PILOT = (
    "A pilot of {n_pairs} pairs estimates the standard deviation only to within about "
    "{doubt:.0%}, so the power is uncertain. Plan for the cautious end of the range."
)

WARNINGS = {
    "no-difference": WarningKind(
        "The curves are identical wherever they can be compared, or every subject's score in the "
        "test is zero. With real measurements this usually points to a mistake. Check that no "
        "values were copied between conditions, and look at the curves with `pairfn plot`.",
        Wording(
            "The curves that are compared are identical at every time that they share.",
            "Check that the values of one group or condition were not copied to another.",
        ),
        {
            "scores": Wording(
                "Every {noun}'s score in the test is zero, so p is 1, although the observed "
                "curves are not all equal.",
                "Look at the curves with pairfn plot. If they were smoothed, try --smooth none",
            )
        },
        check_result=outcomes.check_difference,
    ),
    "too-few-pairs": WarningKind(
        "With so few subjects, the p-value cannot reach alpha, either as it is or after "
        "adjustment. A result that is not significant then says nothing about the effect. If the "
        "values are roughly normal, use `--method anova`. Otherwise collect more subjects, or "
        "choose one primary analysis beforehand if the adjustment is the cause.",
        Wording(
            _TOO_FEW,
            "If the values are roughly normal, a test that can reach it is {method:option method}",
        ),
        {
            "by flips": Wording(
                _TOO_FEW,
                "With the subjects that you have, it can be reached by pairfn test --method sdrt",
            ),
            "by flips, or anova": Wording(
                _TOO_FEW,
                "With the subjects that you have, it can be reached by pairfn test --method sdrt "
                "or, if the values are roughly normal, by --method anova",
            ),
            "adjusted": Wording(
                "With so few subjects, and after adjustment for {size} analyses, p cannot fall "
                "below {least:.3g}, however large the difference.",
                "Choose one primary analysis beforehand.",
            ),
        },
        check_result=outcomes.check_sample_size,
    ),
    "few-subjects": WarningKind(
        "An approximate method rests on a group of fewer than 6 subjects, `--impute` rests on "
        "fewer than 8 observed curves, or `mmrm` has fewer complete subjects than twice its "
        "times. P-values may then be too small and intervals too narrow. "
        "Treat a borderline result with caution. With `--impute`, use `--window` to end the "
        "analysis earlier.",
        Wording(
            "One of the groups that are compared has only {size:count subject}. The p-value is "
            "approximate, and with so few subjects it may be too small."
        ),
        {
            "interval": Wording(
                "One of the groups that are compared has only {size:count subject}, so the "
                "confidence interval of the effect may be too narrow."
            ),
            "mixed model": Wording(
                "With {n_times:count time}, mmrm has only {n:count subject} without a gap to "
                "estimate the correlations from. P-values may be too small, above all for terms "
                "with time.",
                "Join the times with --bin, or check the result with --method scan",
            ),
            "imputed": Wording(
                "At time {time}, --impute predicts the missing values of {cell} from only "
                "{n:count observed curve}. With so few, p-values may be too small and intervals "
                "too narrow.",
                "To end the analysis before that time, add {window:option window}",
            ),
        },
        caveat="a group had few subjects",
        check_result=sample_sizes.check_group_sizes,
    ),
    "too-few-flips": WarningKind(
        "A p-value from random permutations cannot be smaller than 1 / (`--flips` + 1). Here that "
        "limit lies above alpha, as it is or after adjustment, so no result can be significant. "
        "Raise `--flips`.",
        Wording(
            "With {flips:count random permutation}, p cannot fall below {least:.3g}, however "
            "large the difference.",
            "Raise --flips so that p can reach {alpha:g}.",
        ),
        {
            "adjusted": Wording(
                "With so few random permutations, and after adjustment for {size} analyses, p "
                "cannot fall below {least:.3g}.",
                "Raise --flips to allow smaller p-values.",
            )
        },
        check_result=outcomes.check_flips,
    ),
    "smoothing-sensitive": WarningKind(
        "The p-values with and without smoothing lie on different sides of alpha, and are more "
        "than tenfold apart. The conclusion therefore depends on the smoothing, which can erase "
        "an effect if it keeps too few components. Run the test again with `--smooth none` or a "
        "higher `--pve`, and report both results.",
        Wording(
            "Smoothing changed the conclusion of {method}: p = {smoothed:.3g} with smoothing and "
            "{unsmoothed:.3g} without. Smoothing with too few components can erase an effect.",
            "Run the test again with --smooth none or a higher --pve, and report both results.",
        ),
        check_result=outcomes.check_smoothing,
    ),
    "direction-unclear": WarningKind(
        "The test is significant, but it points one way and the average effect points the other. "
        "The curves differ, but you cannot say that one is higher overall. Look at them with "
        "`pairfn plot`. If the times are unevenly spaced, `--weight time` makes the test weight "
        "them as the effect does.",
        Wording(_DIRECTION, "Look at the curves with pairfn plot."),
        {
            "by samples": Wording(
                _DIRECTION + " The test gives every measurement the same weight, while the effect "
                "weights each by the time that it covers.",
                "Look at the curves with pairfn plot. To weight the test by time too, add "
                "--weight time",
            )
        },
        check_result=outcomes.check_direction,
    ),
    "baseline-included": WarningKind(
        "The baseline period makes up a tenth or more of the average over time. The curves were "
        "made equal there, so the effect is diluted and equivalence is shown too easily. Leave "
        "the baseline period out with `--window`.",
        Wording(
            "The baseline period makes up {share:.0%} of the average over time. No difference can "
            "show there, so the effect is diluted, and falls within an equivalence margin too "
            "easily.",
            "To leave the baseline period out, use {others:option window}",
        ),
        check_result=outcomes.check_baseline,
    ),
    "difference-changes-sign": WarningKind(
        "The difference looks positive at some times and negative at others. `sdrt`, the sign "
        "tests, `anova` and `mmrm` sum over time, so the two parts can cancel and hide a real "
        "difference. Use `--method scan` to test it, and `pairfn locate` to see where the curves "
        "differ.",
        Wording(_CHANGES_SIGN, _WITHOUT_CANCELLING),
        {
            "groups": Wording(
                _CHANGES_SIGN,
                _WITHOUT_CANCELLING + " To ask whether the difference changes over time, replace "
                "{old} with {model:option model}",
            )
        },
        check_result=outcomes.check_sign,
    ),
    "brief-effect": WarningKind(
        "A test that sums over time found no difference, but the curves differ very clearly in "
        "one window of time. Such tests can miss a brief effect. Use `--method scan`, and say in "
        "your report that you chose it after seeing the data.",
        Wording(
            "{method} found no difference over the whole curve, but the curves differ very "
            "clearly in one window of time. A test that sums over time can miss a brief effect.",
            "To test for brief effects, use --method scan",
        ),
        check_result=outcomes.check_brief_effect,
    ),
    "small-pilot": WarningKind(
        "The pilot given to `pairfn power` has fewer than 30 pairs. Its standard deviation, and "
        "so the power, is uncertain, and its mean difference even more so. Plan for the cautious "
        "end of the range, and give the smallest effect that matters to `--effect`.",
        Wording(_PILOT),
        {
            "with its effect": Wording(
                _PILOT,
                "The pilot's own mean difference is even less certain, so give the smallest "
                "effect that matters to --effect.",
            )
        },
    ),
}
