"""The table of what goes with what. `checking.py` applies it to a call.

A call is a set of features: its command, its methods and its options. Two features go together
only if the entry of either one names the other in `goes_with`. So a new entry is refused with
everything that it does not name, and no older entry has to change. There are three exceptions:

- Methods run one after another, so any two methods go together.
- A neutral option goes with everything, unless an entry refuses that option by name.
- A special case only adds refusals to those of the options that make it up.

Lists of features are written as text, with commas. `make docs` turns the table into a page.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from pairfn_cli.settings.methods import (
    ANOVA,
    CLUSTER,
    FDR,
    FST_INT,
    FST_SUFF,
    MAX_T,
    MMRM,
    OMNIBUS,
    SCAN,
    SDRT,
)
from pairfn_cli.settings.summaries import SUMMARIES


class Feature(NamedTuple):
    """One entry of the table."""

    name: str
    goes_with: str = ""
    refuses: Mapping[str, str] = {}  # for each list of features, the reason and the remedy
    ignores: str = ""  # options that a command accepts with a note, and leaves out of its help
    # Finds a feature that is finer than an option, in the call's settings. If it returns text,
    # a refusal uses that text in place of the name.
    when: Callable[[Any], object] | None = None


NO_TIME = ":none"  # in place of a column of times
ONE_SIDED = "--alternative"  # an option is a feature only if it differs from its default
UNSTATED_GROUPS = (
    "A one-sided test needs its direction stated. Give --between COLUMN=A,B to test B - A."
)
_UNSTATED_CONDITIONS = "A one-sided test needs its direction stated. Give --control or --treatment."

_MODELS = "--covariate, --model, --contrasts"
_DESIGNS = f"--period, --between, --overall, --all-pairs, --against, --joint, {_MODELS}"
_SCALES = "--circular, --log, --summary"
_ANY_ANALYSIS = f"{_DESIGNS}, {_SCALES}, --impute, --margin, --alternative"
_TESTING = "test, plot, report, power, study"
_LOCATING = "locate, plot, report"

_NO_DIRECTION = "That comparison has no direction, because it has no single difference."
_NO_MARGIN = f"{_NO_DIRECTION} Compare two levels at a time, or drop --margin."
_NO_SIDE = f"{_NO_DIRECTION} Compare two levels at a time, or drop --alternative."
_NO_CLUSTERS = "The cluster test needs one difference with a direction."
_NO_RANKS = "Imputation estimates means correctly, but not ranks or signs."
_NO_MODELS = "The sign tests and the omnibus test are not defined for models or joint tests."

OPTIONS = (
    Feature("--period"),
    Feature(
        "--between",
        refuses={"--period": "To analyse the crossover in each group, name the groups with --by."},
    ),
    Feature("--overall", "--period, --between"),
    Feature("--all-pairs", "--period, --between, --overall"),
    Feature(
        "--against",
        refuses={
            "--period, --between, --overall, --all-pairs, --control": "--against compares one "
            "curve from each subject with a constant. Choose that curve with --where."
        },
    ),
    Feature(
        "--joint",
        "--all-pairs, --against",
        {
            "--period, --between, --overall": "A joint test compares two conditions, or one "
            "condition with a constant. Drop --joint to test each outcome separately."
        },
    ),
    Feature(
        "--covariate",
        "--period, --between, --overall, --all-pairs",
        {
            "--against": "A test against a constant cannot be adjusted. Drop one of the two.",
            "--joint": "A joint test cannot be adjusted. Drop --joint to test each outcome "
            "separately.",
        },
    ),
    Feature(
        "--model",
        "--covariate",
        {
            "--condition, --treatment, --period, --between, --overall": "The model states the "
            "whole design. Name the column among its terms, and choose levels with --where.",
            "--all-pairs": "To compare the levels of a factor in pairs, use --contrasts.",
            "--against": "A model compares curves with each other, and not with a constant. Drop "
            "one of the two.",
            "--joint": "A model has one outcome. Drop --joint to test each outcome separately.",
        },
    ),
    Feature(
        "--contrasts",
        "--covariate, --model",
        {
            "--period, --between, --overall, --all-pairs, --against, --joint": "--contrasts "
            "compares the levels of a factor in --model. Without a model, drop --contrasts."
        },
    ),
    Feature(
        "--circular",
        "--period, --between, --all-pairs, --against, --joint",
        {
            "--overall": "Angles are compared two conditions at a time. Use --all-pairs instead.",
            _MODELS: "Angles that wrap cannot be fitted by a linear model. If your angles do not "
            "wrap, drop --circular.",
            "--log, --divide-by": "Angles that wrap have no ratios. Drop one of the two.",
            "--summary": "Angles that wrap have no area and no highest value. Drop --summary to "
            "test the whole curves.",
            "--impute": "Angles that wrap cannot be predicted by linear regression. Drop --impute, "
            "and choose a --window in which every subject is observed.",
        },
    ),
    Feature("--log", _DESIGNS),
    Feature("--summary", f"{_DESIGNS}, --log"),
    Feature("--impute", f"{_DESIGNS}, --log, --summary"),
    Feature(
        "--margin",
        f"--period, --between, --overall, --all-pairs, --against, {_MODELS}, {_SCALES}, --impute",
        {"--joint": f"{_NO_DIRECTION} Drop --joint to test each outcome separately."},
    ),
    Feature(
        ONE_SIDED,
        f"--period, --between, --against, {_MODELS}, {_SCALES}, --impute, --margin",
        {
            "--overall, --joint": _NO_SIDE,
            "--all-pairs": "Tests of all pairs are two-sided only. Drop --alternative.",
        },
    ),
    Feature(
        f"--time {NO_TIME}",
        f"{_DESIGNS}, --circular, --log, --margin, --alternative, test, describe, plot, report, "
        "inspect, sdrt, fst-int, fst-suff, omnibus, scan, max-t, cluster, fdr, anova, mmrm",
        {
            "locate": "There are no times at which to locate a difference.",
            "smooth, power": "It needs whole curves.",
            "--summary": "Each row is already one number. Drop --summary.",
            "--impute": "There are no earlier values to impute from. Drop --impute.",
            "--baseline": "There are no times to take a baseline from. If the baseline is a "
            "column, give it to --covariate. If it has rows of its own, see --change.",
            "--window, --bin, --align, --time-labels, --time-step, --wide": "That option needs "
            "times. Drop one of the two.",
        },
        when=lambda call: call.time == NO_TIME,
    ),
)

COMMANDS = (
    Feature("test", _ANY_ANALYSIS),
    Feature(
        "locate",
        f"{_DESIGNS}, --circular, --log, --impute, --margin, --alternative",
        {"--summary": "A summary is one number for each curve, so it has no times to locate."},
    ),
    Feature(
        "describe",
        "--period, --between, --covariate, --model, --log, --summary, --impute",
        {
            "--circular": "Angles that wrap have no ordinary mean or quartiles. If your angles do "
            "not wrap, drop --circular."
        },
        # These only choose comparisons. They are accepted so that a call of `test` can be reused.
        ignores="--overall, --all-pairs, --against, --joint, --contrasts",
    ),
    Feature("plot", _ANY_ANALYSIS),
    Feature("report", _ANY_ANALYSIS),
    Feature("run"),  # each step of a plan is checked as its own command
    Feature("inspect", f"{_DESIGNS}, {_SCALES}, --impute"),
    Feature(
        "smooth",
        "--overall, --all-pairs",
        {
            f"--period, --between, --against, --joint, {_MODELS}, {_SCALES}, --impute": "It "
            "writes the smoothed curves of two conditions, or of more with --all-pairs or "
            "--overall."
        },
    ),
    Feature("simulate"),
    Feature("study", "--alternative"),
    Feature(
        "power",
        "--all-pairs, --against, --circular, --alternative",
        {
            f"--period, --between, --overall, --joint, {_MODELS}, --log, --summary, --impute": "It "
            "plans tests of whole curves, for two conditions or --against."
        },
    ),
)

_PAIRS = f"--all-pairs, --against, {_SCALES}, --margin"
_CLASSICAL = (
    f"test, {_LOCATING}, --period, --between, --overall, --all-pairs, --against, {_MODELS}, --log, "
    "--margin, --alternative"
)
_NO_LINEAR_MODEL = "It fits a linear model to one outcome, whose values must not wrap around."
METHODS = (
    Feature(
        SDRT.name,
        f"{_TESTING}, {_DESIGNS}, {_SCALES}, --margin, --alternative",
        {"--impute": _NO_RANKS},
    ),
    Feature(
        FST_INT.name,
        f"{_TESTING}, {_PAIRS}, --period, --between, --overall, --alternative",
        {"--impute": _NO_RANKS, f"--joint, {_MODELS}": _NO_MODELS},
    ),
    Feature(
        FST_SUFF.name,
        f"{_TESTING}, {_PAIRS}, --alternative",
        {
            "--impute": _NO_RANKS,
            f"--joint, {_MODELS}": _NO_MODELS,
            "--period, --between, --overall": "The sum of signs is defined only within pairs.",
        },
    ),
    Feature(
        OMNIBUS.name,
        f"{_TESTING}, {_PAIRS}, --period, --between, --overall",
        {
            "--impute": _NO_RANKS,
            f"--joint, {_MODELS}": _NO_MODELS,
            "--alternative": "The omnibus test is two-sided only.",
        },
    ),
    Feature(SCAN.name, f"{_TESTING}, locate, {_ANY_ANALYSIS}"),
    Feature(MAX_T.name, f"{_LOCATING}, {_ANY_ANALYSIS}"),
    Feature(
        CLUSTER.name,
        f"{_LOCATING}, {_PAIRS}, --period, --between, {_MODELS}, --impute, --alternative",
        {"--overall, --joint, a test of three or more groups": _NO_CLUSTERS},
    ),
    Feature(FDR.name, f"{_LOCATING}, {_ANY_ANALYSIS}"),
    Feature(
        ANOVA.name,
        f"{_CLASSICAL}, --summary",
        {
            "--impute": "It would take imputed values for observed ones, and so give too small "
            "a p-value.",
            "--joint, --circular": _NO_LINEAR_MODEL,
        },
    ),
    Feature(
        MMRM.name,
        f"{_CLASSICAL}, describe",
        {
            "--impute": "The mixed model allows for missing values by itself, so drop --impute.",
            "--summary": "It models the values at each time, and a summary is a single number.",
            "--joint, --circular": _NO_LINEAR_MODEL,
        },
    ),
)


def _nonlinear_summary(call: Any) -> str | None:
    return next((f"--summary {name}" for name in call.summary if not SUMMARIES[name].linear), None)


def _tests_and_classical_locator(call: Any) -> set[str]:
    return {*(call.methods or ()), *({call.locate} & {ANOVA.name, MMRM.name})}


def _is_classical(call: Any) -> bool:
    return not _tests_and_classical_locator(call).isdisjoint({ANOVA.name, MMRM.name})


SPECIAL_CASES = (
    Feature(
        "a test of three or more groups",
        when=lambda call: call.between and len(call.between.levels) > 2 and not call.all_pairs,
        refuses={"--margin": _NO_MARGIN, "--alternative": _NO_SIDE},
    ),
    Feature(
        "--overall without --all-pairs",
        when=lambda call: call.overall and not call.all_pairs,
        refuses={"--margin": f"{_NO_DIRECTION} Add --all-pairs, or drop --margin."},
    ),
    Feature(
        "a comparison of groups in no stated order",
        when=lambda call: call.between and not call.between.levels and call.control is None,
        refuses={"--alternative": UNSTATED_GROUPS},
    ),
    Feature(
        "a comparison of conditions in no stated order",
        when=lambda call: call.conditions_unordered,
        refuses={"--alternative": _UNSTATED_CONDITIONS},
    ),
    Feature(
        "a --margin with an open end",
        when=lambda call: call.margin and call.margin.is_one_sided,
        refuses={
            "a comparison of groups in no stated order": UNSTATED_GROUPS,
            "a comparison of conditions in no stated order": _UNSTATED_CONDITIONS,
            "--all-pairs": "A one-sided test needs its direction stated. Use --control instead.",
        },
    ),
    Feature(
        "a summary that is not linear",
        when=lambda call: call.summary and _nonlinear_summary(call),
        refuses={
            "--impute": "Imputation estimates means correctly, but not peaks or shapes. Choose "
            "auc, mean or slope, or drop --impute and choose a --window in which every subject is "
            "observed."
        },
    ),
    Feature(
        "the logarithm of a summary",
        when=lambda call: call.summary and call.has_ratios,
        refuses={
            "--impute": "Imputation estimates a mean correctly, but not its logarithm. Drop "
            "--summary to get the ratio averaged over time, or drop --log."
        },
    ),
    Feature(
        "a slope together with another summary under --log",
        when=lambda call: call.has_ratios and "slope" in call.summary,
        refuses={
            "--against, --margin": "The number would be a rate for the slope, but a ratio for the "
            "other summaries. Ask for the slope in a separate call."
        },
    ),
    Feature(
        "the slope of the logarithms",
        when=lambda call: call.log and "slope" in call.summary and not call.in_percent,
        refuses={
            "--baseline": "That slope needs the values themselves, and a ratio to the baseline has "
            "the same slope. Drop --baseline, or add --divide-by baseline."
        },
    ),
    Feature(
        "a curve in percent of its baseline",
        when=lambda call: call.in_percent and call.logs_values and "--divide-by baseline",
        refuses={
            "--log": "With --log, --baseline gives the ratio to the baseline already. Drop "
            "--divide-by."
        },
    ),
    Feature(
        "anova or mmrm together with another method",
        when=lambda call: len(_tests_and_classical_locator(call)) > 1 and _is_classical(call),
        refuses={
            "plot, report": "Each of those two chooses its own subjects, and a figure shows one "
            "set of subjects. Give that one method to --method."
        },
    ),
    Feature(
        "--per time with several summaries",
        when=lambda call: call.per == "time" and len(call.summary or ()) > 1 and "--per time",
        refuses={
            "--summary": "The rows describe the values at each time, which no summary changes. "
            "Drop --summary."
        },
    ),
    Feature(
        "a statistic or map panel",
        when=lambda call: {"statistic", "map"} & set(call.panels or ()),
        refuses={"--summary": "A summary has no times to draw. Choose other --panels."},
    ),
    Feature(
        "a panel of means",
        when=lambda call: "means" in (call.panels or ()),
        refuses={
            "--circular": "Angles that wrap have no ordinary mean. Choose other --panels, or drop "
            "--circular."
        },
    ),
)

# Every option that has no entry above must be listed here, or a test fails.
NEUTRAL_OPTIONS = {
    "read the file": "--subject, --condition, --time, --value, --wide, --names, --sheet-names, "
    "--file-names, --pair-by-position, --time-labels, --join, --sheet, --sep, --decimal, "
    "--encoding, --na, --replace, --header-rows, --axes, --time-step, --split",
    "choose and prepare the curves": "--control, --treatment, --by, --where, --align, --baseline, "
    "--divide-by, --window, --bin, --duplicates, --change",
    "smooth the curves": "--smooth, --pve, --components, --knots, --basis",
    "choose and tune the methods": "--method, --locate, --alpha, --adjust, --flips, --seed, "
    "--weight",
    "lay out a table or a figure": "--per, --panels, --spread, --size, --curves, --xlabel, "
    "--ylabel, --label, --digits, --log-axis, --font, --dpi",
    "set up a simulation": "--preset, --n, --times, --rho, --process, --missing, --shape, --xi, "
    "--effect, --target, --reps, --jobs, --scheduler, --resume",
}
