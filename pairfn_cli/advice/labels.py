"""Labels such as S01_trial1 or S01_pre_trial1 hold more than the subject."""

import re
from contextlib import suppress
from dataclasses import replace

from pairfn_cli.advice.advice import Advice, Alternative
from pairfn_cli.advice.design import DESIGN_OPTIONS
from pairfn_cli.advice.driver import design_under
from pairfn_cli.advice.patterns import find_pattern
from pairfn_cli.common.errors import PairfnError
from pairfn_cli.diagnostics.nesting import split_of_labels
from pairfn_cli.reading.dataset import Dataset
from pairfn_cli.reading.observations import Observations
from pairfn_cli.settings.pattern import Split
from pairfn_cli.settings.reading import InputSettings

_MAY_BE_VISIT = re.compile(r"(?<![a-z])t\W?\{trial", re.IGNORECASE)  # as the T1 of S01_T1 may
_OF_THE_DESIGN = {*DESIGN_OPTIONS, "condition", "by", "duplicates"}


def with_split_labels(
    dataset: Dataset, table: Observations, settings: InputSettings, advice: Advice
) -> Advice:
    """Add --split to the advice, if the subjects' labels end in a trial or a side."""
    if (split := split_of_labels(table)) is None:
        return advice
    if "trial" not in split.pattern.fields:
        options = {"split": (split,), "duplicates": "mean"}
        return advice | Advice(
            alternatives=(Alternative("to average each subject's two sides", options),)
        )
    with_trials = _as_trials(dataset, table, settings, advice, split)
    if _MAY_BE_VISIT.search(split.text):
        undone = dict.fromkeys(advice.with_blanks)
        when = "if the labels end in the numbers of trials, and not of visits"
        return advice | Advice(alternatives=(Alternative(when, undone | with_trials.with_blanks),))
    return with_trials


def _as_trials(
    dataset: Dataset, table: Observations, settings: InputSettings, advice: Advice, split: Split
) -> Advice:
    # The design was judged on labels that made each trial a subject, so it is judged again.
    reading = {name: given for name, given in advice.options.items() if name not in _OF_THE_DESIGN}
    reading["split"] = (_with_condition(split, table),)
    with suppress(PairfnError):
        design = design_under(dataset, replace(settings, **reading))
        blanks = {name: each for name, each in advice.open.items() if name not in _OF_THE_DESIGN}
        return Advice(reading, blanks) | design | Advice({"duplicates": "mean"})
    return advice


def _with_condition(split: Split, table: Observations) -> Split:
    """Give the condition a field too, if what is left of the labels holds one, as S01_pre does."""
    parsed = filter(None, map(split.pattern.parse, table.subject.names))
    inner = find_pattern([fields["subject"] for fields in parsed], ("subject", "condition"))
    if inner is None or "condition" in map(str.lower, (*table.roles, *table.spare_names)):
        return split
    return replace(split, text=split.text.replace("{subject}", inner))
