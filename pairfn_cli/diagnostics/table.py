"""Every warning: its code, when it is given, its check, its sentence and its remedy.

A row without a check is reported by the step that meets it, as `log.warn(code, **facts)`. A
sentence names those facts in braces, in the formats of `diagnosing.py`. A remedy is left out if one
of its facts is None. docs/warnings.md is made from this table.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from pairfn_cli.common.notices import Warn
from pairfn_cli.design.case import Case
from pairfn_cli.diagnostics import angles, assumptions, coverage, models, outcomes, sample_sizes
from pairfn_cli.settings.methods import Method


class Wording(NamedTuple):
    sentence: str
    remedy: str = ""
    concerns: Callable[[Method], bool] | None = None  # if only some methods


class WarningKind(NamedTuple):
    when: str  # for the docs
    usual: Wording
    variants: Mapping[str, Wording] = {}
    caveat: str = ""  # if it voids a claim of error control: the reason, as a paper would give it
    check: Callable[[Case, Warn], None] | None = None
    each_term: bool = False  # whether the check must see each term of a model, or just the curves
    check_result: Callable[[outcomes.Tested, Warn], None] | None = None
    loses_subjects: bool = False

    @property
    def wordings(self) -> Mapping[str, Wording]:
        return {"": self.usual, **self.variants}


def _from_paper(method: Method) -> bool:
    return method.from_paper


_MAYBE_A_SUBJECT = "If 'Mean' or the like is a subject, rename it."
_FOR_RATIOS = "To compare ratios instead, add {log:option log}"
_SPREAD = "{noun} {wider:quoted} varies {ratio:.2g} times as much as {narrower:quoted}"
_TRIALS = (
    "A subject's curve is typically the average of {most:g} trials under {fuller:quoted} and "
    "{fewest:g} under {sparser:quoted}"
)
_DIRECTION = (
    "{method} points {direction}, but the time-averaged effect is {effect:+.3g}, so the curves "
    "differ in no one direction."
)
_TOO_FEW = "p cannot fall below {least:.3g}, however large the difference. Reaching {alpha:g} takes"
_GAPS = "Straight lines across them may have moved the summary, and so made or hidden a difference."
_SELECTIVE = (
    "{curves} end early, and were {side} than the others of their cell when they did. Those who "
    "remain are no fair sample, so the result may be biased."
)
_CHANGES_SIGN = (
    "The difference looks positive at some times and negative at others. The paper's tests sum "
    "over time, so the two can cancel."
)
_PILOT = (
    "A pilot of {n_pairs} pairs knows its standard deviation only to about {doubt:.0%}, so the "
    "power is uncertain; plan for the cautious end of the range."
)
_PERIOD = (
    "Column {column:quoted} shows a crossover with a clear period effect (p = {p_value:.2g}), "
    "which this test takes for noise or, if the orders are unbalanced, for the treatment."
)
_THIN = "At {times:count time} ({times:list 4}), too few subjects are left to estimate the effect."
_WRAPS = (
    "The values lie at both ends of a turn of {full_turn:.4g} and jump between them, as angles do. "
    "For angles such a jump is a small step, so means and differences may be far off."
)
_UNSTEADY = (
    "Some baselines are too noisy or too near 0 to divide by, which makes the mean percentage too "
    "high. For example, {subject:quoted} has a baseline of {baseline:.3g} and averages "
    "{percent:.0f}% of it."
)
_NESTED = "The {n_subjects:,} subjects come from just {n_clusters:,} levels of {column:quoted}"
_ONE_EACH = "To count each {column:quoted} once, add {options:options}"
_BINNED = (
    "{before:,} times became {after:,}. Set the width with --bin; if curves start at different "
    "times, use --align start."
)

OF_THE_FILE = {
    "hidden-sheet": WarningKind(
        "a hidden sheet was read",
        Wording(
            "The data come from the hidden sheet {sheet:quoted}, which may be an old version.",
            "Unhide it to check, or choose another with --sheet.",
        ),
    ),
    "formulas-without-results": WarningKind(
        "cells were missing because no result was saved",
        Wording(
            "Counted as missing {n:count formula} with no saved result, the first in {place}.",
            "Open the workbook in a spreadsheet program and save it again.",
        ),
    ),
    "short-rows": WarningKind(
        "rows stop early, and their last cells were taken as missing",
        Wording("Rows {rows} stop early; their last cells count as missing."),
    ),
    "labels-as-values": WarningKind(
        "with no header, the first or last column of values looks like labels or times",
        Wording(
            "Column {column} was read as values, but unlike the others it holds whole numbers or "
            "rises evenly.",
            "If it labels the rows, give it to --subject, --between or --time.",
        ),
    ),
    "empty-rows-counted": WarningKind(
        "under `--time :order`, a row with nothing in any column was counted as a time",
        Wording(
            "Counted {n:count empty row} among the times, the first being row {row}.",
            "If no sample is missing there, remove it.",
        ),
    ),
    "rows-run-on": WarningKind(
        "under `--time :order`, an unused column changes as if another curve began",
        Wording(
            "The rows of all levels of {column:quoted} were counted as one curve.",
            "If each level is a curve of its own, name the column in --by or --where.",
        ),
    ),
    "curves-share-subjects": WarningKind(
        "under `--subject :order`, a column of subjects gives several curves one label",
        Wording(
            "Each curve was taken as a different subject's, but several have the same "
            "{column:quoted}. Trials that count as subjects make p too small.",
            "If that column names the subjects, give it to --subject.",
        ),
    ),
    "labels-merged": WarningKind(
        "labels that differ only in case or spacing were taken as one",
        Wording(
            "In column {column:quoted}, labels that differ only in case or spacing were merged: "
            "{merges:list 4}.",
            "If they are distinct, rename them.",
        ),
    ),
    "outcome-renamed": WarningKind(
        "with `--wide`, `--value` gave another name to the one outcome in the column names",
        Wording(
            "The columns hold {stem:quoted}, which is reported as {title:quoted}.",
            "If that is another outcome, check the file and --value.",
        ),
    ),
    "variable-kind": WarningKind(
        "a variable's spelling leaves open whether it is a factor or a slope",
        Wording(
            "Column {column:quoted} holds numbers as text, and was taken as a slope.",
            "If these name levels, write {otherwise}",
        ),
        {
            "amounts": Wording(
                "Column {column:quoted} holds {cells:names 4}, and was taken as a factor.",
                "If these are amounts, for a straight line, write {otherwise}",
            )
        },
    ),
    "suspect-code": WarningKind(
        "a number such as −1 or 999 lies far outside the others, in an outcome or a variable",
        Wording(
            "The value {code:g} occurs {n:count time}, far outside the others.",
            "If it is a code for missing data, as for a blink or a failed reading, add "
            "{code:option na}",
        ),
        {
            "variable": Wording(
                "{column:quoted} is {code:g} for {n:count subject}, and otherwise {low:g} to "
                "{high:g}.",
                "If that is a code for missing data, add {code:option na}",
            )
        },
        caveat="one recurring value may be a code for missing data",
    ),
    "times-binned": WarningKind(
        "jittered times were merged or binned",
        Wording("The curves do not share their times, so nearby times were merged: " + _BINNED),
        {
            "bins": Wording(
                "The curves do not share their times, so they were put in bins of {width}: "
                + _BINNED
            )
        },
    ),
    "start-unclear": WarningKind(
        "clock times were taken to cross midnight, against the order of the rows",
        Wording(
            "The curves were taken to start at {start} and run through midnight, though their "
            "rows start earlier.",
            "If these are hours elapsed, write them as numbers or with a leading +.",
        ),
    ),
    "values-look-circular": WarningKind(
        "the values fill both ends of a turn of 360 or 2π, and jump between them",
        Wording(
            _WRAPS,
            "If they are angles, add {written:option circular}",
        ),
        {
            "no option": Wording(
                _WRAPS,
                "If they are angles that all lie within half a turn, measure them from a direction "
                "that they do not cross.",
            )
        },
        caveat="the values may be angles that wrap",
    ),
    "suspect-time": WarningKind(
        "a time such as 99 or 999 lies far from the other visits",
        Wording(
            "The times run from {first} to {last}, apart from {codes:list}. If that is a code for "
            "a visit such as the end of the study, it gets far too much weight as a time.",
            "To leave it out, add {others:option where}",
        ),
        caveat="one time may be a code for a visit",
    ),
    "rows-not-measured": WarningKind(
        "the column EVID, MDV or DTYPE marks some of the values as not measured",
        Wording(
            "The analysis includes {n:count value} that column {column:quoted} marks as {meaning}.",
            "To use only what was measured, add {unmarked:option where}",
        ),
        caveat="some values were marked as not measured",
    ),
}

OF_WHAT_WAS_LEFT_OUT = {
    "summary-rows": WarningKind(
        "rows or columns are under a subject such as `Mean`",
        Wording("Skipped {n:count summary row}: {rows}.", _MAYBE_A_SUBJECT),
        {"columns": Wording("Skipped {columns}.", _MAYBE_A_SUBJECT)},
    ),
    "censored-as-missing": WarningKind(
        "`--na` dropped text such as `BQL` or `<0.5`",
        Wording(
            "--na dropped {n:count value} beyond a limit, the first in {place}. They are not "
            "missing by chance, so dropping them can hide or reverse a difference.",
            "Give them a number with --replace.",
        ),
        caveat="censored values were dropped as missing",
    ),
    "missing-variable": WarningKind(
        "curves lack a variable of the model, or of `--divide-by`, `--align` or `--where`",
        Wording(
            "Left out the curves that have no {column:quoted}, of {subjects:count subject}: "
            "{subjects:names 6}. That can bias the result, unless it is missing by chance."
        ),
        {
            "where": Wording(
                "Left out {n:count value} with no {column:quoted} for --where to compare."
            )
        },
        loses_subjects=True,
    ),
    "event-outside": WarningKind(
        "the event of `--align` lies before a curve's first time or after its last",
        Wording(
            "In {n:count curve}, {column:quoted} lies outside the curve's own times.",
            "Check that it is on the same clock, and in the same unit.",
        ),
    ),
    "no-baseline": WarningKind(
        "curves have no value in `--baseline`",
        Wording(
            "Left out {n:count curve} with no value in the baseline, of {subjects:names 6}.",
            "Widen --baseline to keep them.",
        ),
        loses_subjects=True,
    ),
    "short-curves": WarningKind(
        "curves lack the first or last time, which a summary needs, or 3 values for a slope",
        Wording(
            "{curves} lack a value at time {first} or {last}, and were left out of the summary.",
            "To keep them all, shorten the span with {shared:option window}",
        ),
        {"slope": Wording("{curves} have fewer than {needed} values, and so have no slope.")},
        loses_subjects=True,
    ),
    "selective-dropout": WarningKind(
        "curves that end early were unlike the others when they ended",
        Wording(
            _SELECTIVE,
            "If leaving depends only on earlier values, use the scan and add --impute",
        ),
        {"no remedy": Wording(_SELECTIVE)},
        caveat="subjects who left were unlike those who stayed",
    ),
    "thin-times": WarningKind(
        "at some times, fewer than 3 subjects and fewer than half of a group are left",
        Wording(
            _THIN + " The effect is averaged over the other times, from {first} to {last}.",
            "To use the same times for the test, add {window:option window}",
        ),
        {
            "inside": Wording(
                _THIN + " The effect is averaged over the other times from {first} to {last}.",
                "If the subjects were measured at slightly different times, join those with --bin.",
            ),
            "all": Wording(
                "At every time, a group has fewer than 3 subjects, so the effect may be imprecise "
                "in a way that its interval does not show.",
                "If the subjects were measured at slightly different times, join those with --bin.",
            ),
        },
        check_result=sample_sizes.check_thin_times,
    ),
    "no-spread": WarningKind(
        "a cell of `describe` has fewer than 2 subjects",
        Wording("The cell {cell:quoted} has {n:count subject}, and so no SD and no interval."),
    ),
    "no-area": WarningKind(
        "curves never rise, so `half-area` has nothing to halve",
        Wording(
            "{curves} never rise above their {start}, and so have no area to halve. They were "
            "left out, which may bias the result."
        ),
        loses_subjects=True,
    ),
    "unpaired-subjects": WarningKind(
        "subjects have no values, or no summary, under one condition",
        Wording(
            "Left out {subjects:count subject} with no {lacking} under one of the conditions: "
            "{subjects:names 6}."
        ),
        {
            "not in pairs": Wording(
                "Left out {subjects:count subject} with no {lacking} to compare: "
                "{subjects:names 6}."
            ),
            "described": Wording(
                "Left out {subjects:count subject} with no values to describe: {subjects:names 6}."
            ),
            "joint": Wording(
                "Left out of the joint test, for lack of an outcome: {subjects:names 6}."
            ),
        },
        loses_subjects=True,
    ),
    "one-order-stratum": WarningKind(
        "nobody had these subjects' periods in the other order",
        Wording(
            "Left out {subjects:count subject} whose periods nobody had in the other order, which "
            "says nothing of the treatment: {subjects:names 6}."
        ),
    ),
    "no-shared-times": WarningKind(
        "the two curves of some pair have no time in common",
        Wording(
            "The curves of {subjects:names} have no time in common, so only smoothing can compare "
            "them.",
            "See --bin and --align.",
        ),
        check=coverage.check_shared_times,
        each_term=True,
    ),
}

OF_THE_DESIGN = {
    "period-ignored": WarningKind(
        "a column such as period or visit shows a crossover with a period effect at p ≤ 0.05, and "
        "`--period` is absent",
        Wording(_PERIOD, "To allow for it, add {options:options}"),
        {"joint": Wording(_PERIOD, "To allow for it, drop --joint and add {options:options}")},
        caveat="a period effect was not allowed for",
    ),
    "period-order-unknown": WarningKind(
        "the periods' names do not show which came first",
        Wording(
            "The names in {column:quoted} do not show which period came first, so they were taken "
            "in the order {periods:names}. That sets the sign of the period effect.",
            "Give the true order, as in {taken:option period}",
        ),
    ),
    "lone-sequence": WarningKind(
        "just one subject had one of the two orders",
        Wording("Just one subject had one of the two orders, so the result rests on that subject."),
        caveat="one order rested on one subject",
    ),
    "subjects-reused": WarningKind(
        "one label occurs in two groups: `--between` takes it for two people, and a model for one",
        Wording(
            "The labels {labels:names 4} occur in more than one level of {column:quoted}, and "
            "were taken as different people.",
            "If they are the same people, the groups are not independent: use --change instead.",
        ),
        {
            "model": Wording(
                "Some subjects have more than one {column:quoted}, so it was compared within "
                "subjects.",
                "If each level numbers its subjects anew, these are different people: give them "
                "labels of their own.",
            )
        },
        check=models.check_numbering,
    ),
    "single-values": WarningKind(
        "there are several times, but nearly every subject has one value",
        Wording(
            "There are {n_times:,} times, but nearly all of the {n_subjects:,} subjects have just "
            "one value. If the subjects were really measured several times, their values count as "
            "independent here, and p is too small.",
            "Check that --subject names a column whose label stays the same along a curve.",
        ),
    ),
    "nested-subjects": WarningKind(
        "the subjects come in cages, litters or families that each lie within one group, or their "
        "labels end in a trial or a side",
        Wording(
            _NESTED + ", and each of those lies within one {factor:quoted}. Subjects that share "
            "one are not independent, so p may be far too small.",
            _ONE_EACH,
        ),
        {
            "person": Wording(
                _NESTED + ". Subjects that share one are not independent, so p may be far too "
                "small.",
                _ONE_EACH,
            ),
            "labels": Wording(
                "Labels such as {first:quoted} and {second:quoted} differ only in a {ending}, but "
                "were taken as different subjects. If they are one subject, p may be far too "
                "small.",
                "Put the subject and the {ending} in separate columns, name the first in "
                "--subject, and add --duplicates mean",
            ),
        },
        caveat="the subjects may not be independent",
    ),
    "groups-averaged": WarningKind(
        "`--duplicates` averaged over a column such as group or site",
        Wording(
            "Curves that differ in {column:quoted} were averaged as one subject's.",
            "If each group numbers its subjects anew, that merges different people: see --by and "
            "--between.",
        ),
        caveat="curves of different groups were averaged",
    ),
    "factor-pooled": WarningKind(
        "trials were averaged over another factor, whose levels the conditions hold in different "
        "shares",
        Wording(
            "Trials were averaged over {column:quoted}, but {label:quoted} makes up "
            "{first_share:.0%} of those under {first:quoted} and {second_share:.0%} under "
            "{second:quoted}. An effect of {column:quoted} then passes for one of {factor:quoted}.",
            "Test both with {model:option model} in place of the options of the design, or "
            "analyse each level apart with {column:option by}",
        ),
        caveat="trials were averaged over a factor that was unevenly shared",
    ),
    "varies-little-within": WarningKind(
        "under a tenth of a slope's variance lies within subjects, where it is estimated",
        Wording(
            "{column:quoted} varies within subjects, so its slope is estimated within them, where "
            "only {percent:.2g}% of its variance lies. The test then has little power.",
            "To ask about the differences between subjects, write {mean}",
        ),
        check=models.check_variation,
    ),
    "covariate-differs": WarningKind(
        "a variable that is allowed for differs between the levels of a tested factor",
        Wording(
            "{column:quoted} is {gap:.3g} {side} under {level:quoted} than under "
            "{reference:quoted}. {meaning}",
            "Report the analysis without it too.",
        ),
        check=models.check_adjustment,
    ),
    "redundant-outcome": WarningKind(
        "an outcome of `--joint` never differs, or follows from the others",
        Wording(
            "{outcome:quoted} never differs, or follows from the outcomes before it, so it adds "
            "nothing to the joint test.",
            "Check that --value names the right columns.",
        ),
    ),
}

OF_THE_CURVES = {
    "unequal-trials": WarningKind(
        "the means rest on different numbers of trials, which are skewed or give a peak",
        Wording(
            _TRIALS + ", and the trials are skewed. Averages of fewer trials then tend to lie on "
            "one side, which ranks and single times take for an effect.",
            "The scan withstands it: use --method scan",
            concerns=lambda method: not method.withstands_skew,
        ),
        {
            "peak": Wording(
                _TRIALS + ". An average of fewer trials is noisier, and noise alone makes "
                "{summary} more extreme, in every test.",
                "Use --summary mean instead, with a --window round the expected response.",
            )
        },
        caveat="the curves were means of unequal numbers of trials",
        check=assumptions.check_trials,
    ),
    "gaps-in-summary": WarningKind(
        "gaps lie where the curves bend or peak, or more in one cell than another; or slopes of a "
        "bent curve cover different spans",
        Wording("{curves} have gaps, which lie where the curves bend. " + _GAPS),
        {
            "peak": Wording("{curves} have gaps, which lie beside their peaks. " + _GAPS),
            "slope": Wording(
                "{curves} have gaps or end early, and the mean curve bends. Their slopes then "
                "describe other parts of the curve, which can make or hide a difference.",
                "To fit every slope over the same times, use the scan and add --impute",
            ),
            "uneven": Wording(
                "{curves} have gaps, which lie more often under one condition or group than "
                "another. " + _GAPS
            ),
        },
        caveat="gaps may have moved the summaries",
    ),
    "unsteady-baseline": WarningKind(
        "under `--divide-by baseline`, the baselines are noisy or near 0",
        Wording(_UNSTEADY, "To compare ratios without that bias, replace --divide-by with --log"),
        {"no remedy": Wording(_UNSTEADY, "To subtract the baseline instead, drop --divide-by.")},
        caveat="the baselines were too noisy to divide by",
    ),
    "blank-ends": WarningKind(
        "under `--align percent`, a curve has no value at its first or last listed time",
        Wording(
            "In {n:count curve} ({subjects:names 4}), the first or the last listed time has no "
            "value. --align percent stretched the rest of each to 100%, which shifts its shape.",
            "If those values were lost, fill them in or leave those curves out. If the blank rows "
            "only pad a shorter curve, remove them.",
        ),
        caveat="curves with lost ends were stretched",
    ),
    "peak-at-edge": WarningKind(
        "a curve's peak is at its first or last time",
        Wording(
            "{curves} are {extreme} at the first or the last time, so the true peak may lie "
            "outside the times that were kept."
        ),
    ),
    "unequal-coverage": WarningKind(
        "the conditions or groups cover clearly different spans or shares of the times",
        Wording(
            "{first}, but {second}. A difference may come from what is missing.",
            "Keep the shared span with --window, or see --align.",
        ),
        caveat="the curves that were compared covered different times",
        check=coverage.check_coverage,
        each_term=True,
    ),
    "angles-opposed": WarningKind(
        "wrapped differences gather at half a turn, where their sign means nothing",
        Wording(
            "At {share:.0%} of the times the differences gather at half a turn ({half:g}), where "
            "their sign means nothing: the test may find no difference, or the wrong direction.",
            "If one condition was measured from the opposite direction, add half a turn to its "
            "values.",
        ),
        caveat="the angles lay half a turn apart",
        check=angles.check_opposition,
    ),
    "skewed-values": WarningKind(
        "the values are skewed and the spreads differ, or they are skewed under `--against`",
        Wording(
            _SPREAD + ", and the values are skewed. Together these can pass for a difference in "
            "means, in every test.",
            _FOR_RATIOS,
        ),
        {
            "against": Wording(
                "The curves are skewed, and the tests take them for symmetric, so skew alone can "
                "pass for a difference from {reference:g} in the mean.",
                _FOR_RATIOS,
            )
        },
        caveat="the values were skewed",
        check=assumptions.check_skew,
        each_term=True,
    ),
    "unequal-spread": WarningKind(
        "groups or orders clearly differ in spread, which the rank tests do not allow for; or the "
        "wider one is too small for any test",
        Wording(
            _SPREAD + ". The rank tests take them for alike in spread, and then reject too often.",
            "The scan allows for that: add {method:option method}",
            concerns=_from_paper,
        ),
        {
            "small group": Wording(
                _SPREAD + ", and has only {size} subjects. Every test then rejects too often.",
                "Only more subjects in it would mend that.",
            )
        },
        caveat="the groups differed in spread",
        check=assumptions.check_spread,
        each_term=True,
    ),
    "too-few-times": WarningKind(
        "the grid is too short for the smoother asked for, so none was used",
        Wording(
            "--smooth {smoother} needs at least {needed} times, and there are {n}. The observed "
            "values were used, as with --smooth none."
        ),
    ),
    "fit-out-of-range": WarningKind(
        "fitted values leave the observed range by more than a tenth of it",
        Wording(
            "The smoothed curves leave the range of the observed values by {overshoot:.0%} of it, "
            "so the fit has made up values that the data do not support.",
            "Use the observed values, with --smooth none",
            concerns=lambda method: method.smoothed,
        ),
        caveat="the smoothed curves left the range of the data",
    ),
}

OF_THE_RESULT = {
    "no-difference": WarningKind(
        "every pair's score is zero",
        Wording(
            "The curves that are compared differ at no shared time.",
            "Check that one's values were not copied to the other.",
        ),
        {
            "scores": Wording(
                "Every {noun}'s score is zero, so p is 1, though the observed curves are not all "
                "equal.",
                "See --smooth none and pairfn plot.",
            )
        },
        check_result=outcomes.check_difference,
    ),
    "too-few-pairs": WarningKind(
        "no p-value could reach alpha, before or after adjustment",
        Wording("With {sample}, " + _TOO_FEW + " {needed}."),
        {
            "by flips": Wording(
                "With {sample}, " + _TOO_FEW + " {needed}, or else pairfn test --method sdrt."
            ),
            "adjusted": Wording(
                "Adjusted over {size} analyses, p cannot fall below {least:.3g} with so few "
                "subjects, however large the difference.",
                "Choose one primary analysis beforehand.",
            ),
        },
        check_result=outcomes.check_sample_size,
    ),
    "few-subjects": WarningKind(
        "an approximate method rests on a group of fewer than 6 subjects, or `--impute` on fewer "
        "than 8 observed curves",
        Wording(
            "One of the groups that are compared has only {size:count subject}. The p-value is "
            "approximate, and with so few subjects it may be too small."
        ),
        {
            "interval": Wording(
                "One of the groups that are compared has only {size:count subject}, so the "
                "effect's interval may be too narrow."
            ),
            "imputed": Wording(
                "At time {time}, --impute predicts the missing values of {cell} from only "
                "{n:count observed curve}. With so few, p-values may be too small and intervals "
                "too narrow.",
                "To end the analysis before that time, add {window:option window}",
            ),
        },
        caveat="a group had few subjects",
        check_result=sample_sizes.check_cell_sizes,
    ),
    "too-few-flips": WarningKind(
        "with this `--flips`, no p-value could reach alpha",
        Wording(
            "With {flips:count flip}, p cannot fall below {least:.3g}.",
            "Raise --flips to reach {alpha:g}.",
        ),
        {
            "adjusted": Wording(
                "Adjusted over {size} analyses, p cannot fall below {least:.3g}.", "Raise --flips."
            )
        },
        check_result=outcomes.check_flips,
    ),
    "smoothing-sensitive": WarningKind(
        "smoothed and unsmoothed p lie on different sides of alpha, more than tenfold apart",
        Wording(
            "Smoothing changed the verdict of {method}: p = {smoothed:.3g} with it and "
            "{unsmoothed:.3g} without. Too few components can erase an effect.",
            "Compare --smooth none or a higher --pve, and report both.",
        ),
        check_result=outcomes.check_smoothing,
    ),
    "direction-unclear": WarningKind(
        "a significant test and the effect point in opposite directions",
        Wording(_DIRECTION, "See pairfn plot."),
        {
            "by samples": Wording(
                _DIRECTION + " The test counts every sample alike, and the effect every stretch "
                "of time.",
                "See pairfn plot; to weigh the test by time too, add --weight time",
            )
        },
        check_result=outcomes.check_direction,
    ),
    "baseline-included": WarningKind(
        "the baseline's times weigh a tenth or more in the average",
        Wording(
            "The baseline's own times make up {share:.0%} of the average over time. No difference "
            "can show there, so the effect is diluted, and passes a margin too easily.",
            "To leave them out, use {others:option window}",
        ),
        check_result=outcomes.check_baseline,
    ),
    "difference-changes-sign": WarningKind(
        "the difference looks positive at some times and negative at others",
        Wording(_CHANGES_SIGN, "See --method scan, and pairfn locate."),
        {
            "groups": Wording(
                _CHANGES_SIGN,
                "See --method scan, and pairfn locate. To ask whether the difference changes over "
                "time, replace {old} with {model:option model}",
            )
        },
        check_result=outcomes.check_sign,
    ),
    "brief-effect": WarningKind(
        "a test that sums over time finds nothing, but one window of time differs very clearly",
        Wording(
            "{method} found no difference over the whole curve, but the curves differ very "
            "clearly in one window of time. A test that sums over time can miss a brief effect.",
            "To test for brief effects, use --method scan",
        ),
        check_result=outcomes.check_brief_effect,
    ),
    "small-pilot": WarningKind(
        "the pilot has fewer than 30 pairs",
        Wording(_PILOT),
        {
            "with its effect": Wording(
                _PILOT, "Its own mean difference is shakier still: prefer --effect."
            )
        },
    ),
}

TOPICS = {
    "The file": OF_THE_FILE,
    "What was left out": OF_WHAT_WAS_LEFT_OUT,
    "The design": OF_THE_DESIGN,
    "The curves": OF_THE_CURVES,
    "The result": OF_THE_RESULT,
}
WARNINGS = {code: kind for topic in TOPICS.values() for code, kind in topic.items()}
