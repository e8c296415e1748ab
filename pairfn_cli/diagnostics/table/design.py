"""Warnings that the study's design may not be the one that was analysed."""

from pairfn_cli.diagnostics import models
from pairfn_cli.diagnostics.table.entries import WarningKind, Wording

_PERIOD = (
    "Column {column:quoted} shows that this is a crossover, with a clear period effect (p = "
    "{p_value:.2g}). This test ignores the period, so that effect adds noise or, if the orders "
    "are unbalanced, is mistaken for a treatment effect."
)
_NESTED = "The {n_subjects:,} subjects come from just {n_clusters:,} levels of {column:quoted}"
_DEPENDENT = (
    "Subjects with the same {column:quoted} are not independent, so p may be far too small."
)
_ONE_EACH = "To count each {column:quoted} once, add {options:options}"
_SAME_STEM = (
    "Labels such as {first:quoted} and {second:quoted} differ only in the {ending}, but were "
    "taken as different subjects. If they are one subject, p may be far too small."
)

WARNINGS = {
    "period-ignored": WarningKind(
        "An unused column such as period or visit shows a crossover, with a period effect at p ≤ "
        "0.05. Ignoring that effect adds noise, and biases the result if the orders are "
        "unbalanced. Give the column to `--period`.",
        Wording(_PERIOD, "To allow for the period, add {options:options}"),
        {
            "joint": Wording(
                _PERIOD, "To allow for the period, drop --joint and add {options:options}"
            )
        },
        caveat="a period effect was not allowed for",
    ),
    "period-order-unknown": WarningKind(
        "The names of the periods do not show which came first, so pairfn chose an order. The "
        "order sets the sign of the period effect. List the periods in their true order in "
        "`--period`.",
        Wording(
            "The names in {column:quoted} do not show which period came first, so they were taken "
            "in the order {periods:names}. If that is wrong, the period effect has the wrong sign.",
            "List the periods in their true order, in the form {taken:option period}",
        ),
    ),
    "lone-sequence": WarningKind(
        "In a crossover, only one subject had one of the two orders. The two orders are compared "
        "to separate treatment from period, so the result depends heavily on that subject. Check "
        "the periods in the file, and treat the result with caution.",
        Wording(
            "Only one subject had the conditions in one of the two orders, so the result depends "
            "heavily on that subject."
        ),
        caveat="only one subject had one of the two orders",
    ),
    "subjects-reused": WarningKind(
        "The same subject label occurs in two groups. `--between` takes it for two people and "
        "`--model` for one, and the wrong reading gives a wrong p-value. Give different people "
        "different labels. If they are the same people, use `--change` in place of `--between`.",
        Wording(
            "The subject {labels:agree label|labels} {labels:names 4} {labels:agree occurs|occur} "
            "in more than one level of {column:quoted}, and each level's subjects were taken as "
            "different people.",
            "If they are the same people, the groups are not independent: use --change instead.",
        ),
        {
            "model": Wording(
                "Some subjects have more than one {column:quoted}, so {column:quoted} was "
                "compared within subjects.",
                "If each level numbers its subjects from the start, these are different people: "
                "give them different labels.",
            )
        },
        check=models.check_numbering,
    ),
    "single-values": WarningKind(
        "There are several times, but nearly every subject has only one value. Often the subject "
        "column really labels samples, so repeated measurements count as independent and p is too "
        "small. Give `--subject` a column whose label stays the same along a curve.",
        Wording(
            "There are {n_times:,} times, but nearly all of the {n_subjects:,} subjects have just "
            "one value. If the same subjects were really measured several times, their values are "
            "wrongly counted as independent, and p is too small.",
            "Check that --subject names a column whose label stays the same along a curve.",
        ),
    ),
    "nested-subjects": WarningKind(
        "The subjects come in cages, litters or families that each lie within one group, or "
        "several of them seem to be one individual's trials or sides. They are then not "
        "independent (pseudoreplication), and p may be far too small. Give the independent unit "
        "to `--subject`, and add `--duplicates mean`.",
        Wording(
            _NESTED + ", and each {column:quoted} lies within one {factor:quoted}. " + _DEPENDENT,
            _ONE_EACH,
        ),
        {
            "person": Wording(_NESTED + ". " + _DEPENDENT, _ONE_EACH),
            "labels": Wording(
                _SAME_STEM,
                "Give the subject and the {ending} a field each, in --split or in the pattern "
                "that reads the labels, and add --duplicates mean",
            ),
            "split": Wording(_SAME_STEM, "To average each subject's curves, add {options:options}"),
        },
        caveat="the subjects may not have been independent",
    ),
    "groups-averaged": WarningKind(
        "`--duplicates` averaged curves that differ in a column such as group or site. If each "
        "group numbers its subjects from the start, different people were merged. Compare the "
        "groups with `--between`, or analyse them separately with `--by`.",
        Wording(
            "Curves with the same subject label but a different {column:quoted} were averaged. If "
            "each group numbers its subjects from the start, this merged different people.",
            "In that case, compare the groups with --between, or analyse them separately with "
            "--by.",
        ),
        caveat="curves of different groups were averaged",
    ),
    "factor-pooled": WarningKind(
        "Trials were averaged over another factor, whose levels make up different shares of each "
        "condition. An effect of that factor then looks like an effect of the condition "
        "(confounding). Put both factors in `--model`, or analyse each level separately with "
        "`--by`.",
        Wording(
            "Trials were averaged over {column:quoted}, but {label:quoted} makes up "
            "{first_share:.0%} of those under {first:quoted} and {second_share:.0%} under "
            "{second:quoted}. An effect of {column:quoted} can then be mistaken for an effect of "
            "{factor:quoted}.",
            "Test both factors with {model:option model} in place of the other design options, or "
            "analyse each level separately with {column:option by}",
        ),
        caveat="trials were averaged over a factor that was unbalanced between the conditions",
    ),
    "varies-little-within": WarningKind(
        "A numeric variable changes a little within subjects, so its slope is estimated from "
        "those changes alone. They hold under a tenth of its variance, so the test has little "
        "power. To compare subjects instead, use each subject's mean of the variable, as the "
        "message shows.",
        Wording(
            "{column:quoted} varies within subjects, so its slope is estimated from those changes "
            "alone. They hold only {percent:.2g}% of its variance, so the test has little power.",
            "To ask about the differences between subjects, write {mean}",
        ),
        check=models.check_variation,
    ),
    "covariate-differs": WarningKind(
        "A variable that the analysis adjusts for differs between the groups or conditions that "
        "are tested. If the treatment changed that variable, adjusting for it removes part of the "
        "treatment's effect. Report the analysis without the variable too.",
        Wording(
            "{column:quoted} is {gap:.3g} {side} under {level:quoted} than under "
            "{reference:quoted}. {meaning}",
            "Report the analysis without {column:quoted} too.",
        ),
        check=models.check_adjustment,
    ),
    "redundant-outcome": WarningKind(
        "An outcome of `--joint` shows no differences at all, or can be calculated from the other "
        "outcomes. It adds nothing to the joint test, and may be a copied column. Check that "
        "`--value` names the right columns.",
        Wording(
            "{outcome:quoted} adds nothing to the joint test: it shows no differences at all, or "
            "it can be calculated from the outcomes before it.",
            "Check that --value names the right columns.",
        ),
    ),
}
