"""Warnings about rows, curves, subjects and times that were left out."""

from pairfn_cli.diagnostics import coverage, sample_sizes
from pairfn_cli.diagnostics.table.entries import WarningKind, Wording

_MAYBE_A_SUBJECT = "If a label such as 'Mean' names a real subject, rename that subject."
_SELECTIVE = (
    "Dropout looks selective: {curves} ended early, and on average the last values were {side} "
    "than the rest of the same group or condition. The subjects who remain are not "
    "representative, so the result may be biased."
)
_THIN = (
    "At {times:count time} ({times:list 4}), too few subjects are left to estimate the effect, so "
    "it is averaged over the other times from {first} to {last}."
)
_JOIN_TIMES = (
    "If the subjects were measured at slightly different times, merge those times with --bin."
)

_GAPS = (
    "anova needs complete data, so it left out {subjects:count subject} with missing values: "
    "{subjects:names 6}. That can bias the result."
)


WARNINGS = {
    "summary-rows": WarningKind(
        "Rows or columns labelled `Mean`, `SD` or the like were skipped. They usually summarise "
        "the subjects, and would otherwise count as extra subjects. If one is a real subject, "
        "rename it.",
        Wording("Skipped {n:count summary row}: {rows}.", _MAYBE_A_SUBJECT),
        {
            "columns": Wording(
                "Skipped what looks like a summary of the subjects: {columns}.", _MAYBE_A_SUBJECT
            )
        },
    ),
    "censored-as-missing": WarningKind(
        "`--na` dropped text such as `BQL` or `<0.5`, which stands for a value beyond a limit of "
        "measurement. Dropping only the lowest or highest values can hide or reverse a "
        "difference. Give them a number with `--replace`.",
        Wording(
            "--na dropped {n:count value} beyond a limit of measurement; {n:agree it|the first} "
            "is in {place}. Such values are not missing at random, so dropping them can hide or "
            "reverse a difference.",
            "Give them a number with --replace.",
        ),
        caveat="censored values were dropped as missing",
    ),
    "missing-variable": WarningKind(
        "Some data were left out because they lack a variable that the model, `--divide-by`, "
        "`--align` or `--where` needs. That can bias the result, unless the variable is missing "
        "by chance. Fill it in if you can, or report how much was left out.",
        Wording(
            "Left out the curves that have no {column:quoted}, which belong to "
            "{subjects:count subject}: {subjects:names 6}. This can bias the result, unless "
            "{column:quoted} is missing by chance."
        ),
        {
            "where": Wording(
                "Left out {n:count value} with no {column:quoted}, because --where needs that "
                "column to decide what to keep."
            )
        },
        loses_subjects=True,
    ),
    "event-outside": WarningKind(
        "The event given to `--align` lies before a curve's first time or after its last. The "
        "curve then has no values around time 0. Check that the events and the times use the same "
        "clock and unit.",
        Wording(
            "In {n:count curve}, the event {column:quoted} lies before the first time or after "
            "the last, so there are no values around it.",
            "Check that the event and the times use the same clock and the same unit.",
        ),
    ),
    "no-baseline": WarningKind(
        "Some curves have no value in the `--baseline` period. No change from baseline can be "
        "calculated for them, so they were left out. Widen `--baseline` to keep them.",
        Wording(
            "Left out {n:count curve} with no value in the baseline period, from "
            "{subjects:agree subject|subjects} {subjects:names 6}.",
            "To keep {n:agree it|them}, widen --baseline.",
        ),
        loses_subjects=True,
    ),
    "short-curves": WarningKind(
        "Some curves lack the first or the last time, or have fewer than the 3 values that a "
        "slope needs. They were left out of any number that covers the whole curve, such as its "
        "mean or area, which can bias that number. The rows of `describe --per time` still "
        "include them. To keep curves that lack an end, shorten the span with `--window`.",
        Wording(
            "The value at time {first} or {last} is missing in {curves}. Such curves are left out "
            "of any number that covers the whole curve, such as its mean or area. They still "
            "count in a table of each time.",
            "To keep them all in whole-curve numbers, shorten the span with {shared:option window}",
        ),
        {"slope": Wording("Left out {curves}, because a slope needs at least {needed} values.")},
        loses_subjects=True,
    ),
    "selective-dropout": WarningKind(
        "Curves that end early were clearly higher or lower than the rest of their group or "
        "condition when they ended. The subjects who remain are then not representative, and the "
        "result may be biased. If dropout depends only on earlier values (missing at random), use "
        "`--method mmrm` for a few visits, or else the scan with `--impute`.",
        Wording(
            _SELECTIVE,
            "If dropout depends only on earlier values (missing at random), use the scan and add "
            "--impute",
            about_gaps=True,
        ),
        {
            "no remedy": Wording(_SELECTIVE),
            "mixed model": Wording(
                _SELECTIVE,
                "If dropout depends only on earlier values (missing at random), use --method "
                "mmrm, or else use the scan and add --impute",
                about_gaps=True,
            ),
        },
        caveat="the subjects who dropped out differed from those who stayed",
    ),
    "thin-times": WarningKind(
        "At some times, fewer than 3 subjects and fewer than half of a group are left. The effect "
        "leaves those times out but the test does not, so the two cover different times. Use "
        "`--window` to give both the same times, or `--bin` if the subjects' times differ "
        "slightly.",
        Wording(_THIN, "To use the same times for the test, add {window:option window}"),
        {
            "inside": Wording(_THIN, _JOIN_TIMES),
            "all": Wording(
                "At every time, some group has fewer than 3 subjects, so the effect may be less "
                "precise than its interval suggests.",
                _JOIN_TIMES,
            ),
        },
        check_result=sample_sizes.check_thin_times,
    ),
    "no-spread": WarningKind(
        "In `describe`, a group or condition has fewer than 2 subjects. An SD and a confidence "
        "interval need at least 2, so they are left blank. Check for a misspelt label, which "
        "makes a group of its own.",
        Wording(
            "{cell:quoted} has {n:count subject}. An SD and a confidence interval need at least "
            "2, so none are given."
        ),
    ),
    "no-area": WarningKind(
        "Some curves never rise, so `--summary half-area` has no area to halve. They were left "
        "out, so the result describes only the curves that respond. Report how many were left "
        "out, or choose a summary that every curve has.",
        Wording(
            "Left out {curves}: curves that never rise above their {start} have no area to halve. "
            "This may bias the result."
        ),
        loses_subjects=True,
    ),
    "unpaired-subjects": WarningKind(
        "Some subjects have no values, or no summary, for a condition or an outcome that the "
        "analysis needs, or they have a gap, which `anova` cannot take. They were left out, "
        "which can bias the result unless their data are missing by chance. Check their labels "
        "for typing errors, and report how many were left out.",
        Wording(
            "Left out {subjects:count subject} with no {lacking} under one of the conditions: "
            "{subjects:names 6}."
        ),
        {
            "not in pairs": Wording(
                "Left out {subjects:count subject} with no {lacking} to compare: "
                "{subjects:names 6}."
            ),
            "gaps": Wording(_GAPS, "To use every subject, choose --method scan"),
            "gaps, mmrm": Wording(
                _GAPS, "To use every subject, choose --method mmrm or --method scan"
            ),
            "described": Wording(
                "Left out {subjects:count subject} with no values to describe: {subjects:names 6}."
            ),
            "joint": Wording(
                "Left {subjects:count subject} out of the joint test, which needs every outcome "
                "from each subject: {subjects:names 6}."
            ),
        },
        loses_subjects=True,
    ),
    "one-order-stratum": WarningKind(
        "In a crossover, some subjects had the two conditions in periods in which nobody had them "
        "in the opposite order. Their treatment effect cannot be told apart from the period "
        "effect, so they were left out. Check their periods in the file.",
        Wording(
            "Left out {subjects:count subject}: {subjects:names 6}. Nobody had the conditions in "
            "the same periods but in the opposite order, so the treatment cannot be told apart "
            "from the period."
        ),
    ),
    "no-shared-times": WarningKind(
        "A subject's curves have no time in common. They cannot be compared directly, so any "
        "difference between them comes from smoothing. Merge nearby times with `--bin`, or give "
        "the curves a common start with `--align`.",
        Wording(
            "The curves of {subjects:agree subject|subjects} {subjects:names} have no time in "
            "common between the conditions, so they can be compared only after smoothing.",
            "Merge nearby times with --bin, or give the curves a common start with --align.",
            about_gaps=True,
        ),
        check=coverage.check_shared_times,
        each_term=True,
    ),
}
