"""Which curves are compared: the options of a design and of its scale."""

import math
from dataclasses import dataclass
from typing import ClassVar

from pairfn_cli.common.errors import require
from pairfn_cli.common.shell import flag_of
from pairfn_cli.common.wording import in_words, quoted
from pairfn_cli.settings.checking import check_options, first_obstacle
from pairfn_cli.settings.combinations import UNSTATED_GROUPS as UNSTATED_GROUPS
from pairfn_cli.settings.formula import Contrasts, Formula, ModelColumn
from pairfn_cli.settings.options import Options, section
from pairfn_cli.settings.summaries import SUMMARIES, in_ratios, parse_summaries
from pairfn_cli.settings.values import Clause, texts

_design = section("Design")
_preparing = section("Preparing the curves")
_scale = section("Summaries and ratios")
_SUMMARIES = in_words(SUMMARIES)


@dataclass(frozen=True, kw_only=True)
class DesignSettings(Options):
    """Which curves are compared, and on what scale."""

    compares: ClassVar[bool] = True  # if not, every curve is kept, and one condition is enough

    control: str | None = _design(
        None,
        "LEVEL",
        "Name the reference condition or group. Without --treatment, each of the others is tested "
        "against it.",
        usual=True,
    )
    treatment: tuple[str, ...] = _design(
        (),
        "LEVEL",
        "Name the condition to compare with the control. Differences are treatment - control.",
        repeats=True,
        parse=texts,
    )
    period: Clause | None = _design(
        None,
        "COL[=A,B]",
        "Adjust for the period in a crossover. Name the column of periods, and list them in order "
        "if their order is not clear.",
        parse=Clause.parse,
        usual=True,
    )
    between: Clause | None = _design(
        None,
        "COL[=A,B]",
        "Compare groups of different subjects. Name the column of groups. With two levels A,B the "
        "difference is B - A.",
        parse=Clause.parse,
        usual=True,
    )
    overall: bool = _design(False, None, "Test whether any of the conditions differ.", usual=True)
    all_pairs: bool = _design(
        False, None, "Test every pair of conditions, or every pair of groups."
    )
    against: float | None = _design(
        None,
        "NUMBER",
        "Test one curve from each subject against this constant, like a one-sample t test.",
        valid=lambda number: abs(number) < 1e150,
        otherwise="must be a finite number.",
    )
    joint: bool = _design(
        False, None, "Test several outcomes together, such as x, y and z, and give one p-value."
    )
    covariate: tuple[ModelColumn, ...] = _design(
        (),
        "COL",
        "Adjust the comparison for this column.",
        repeats=True,
        parse=ModelColumn.parse_all,
        usual=True,
    )
    model: Formula | None = _design(
        None,
        "TERMS",
        "Test each term of a model, like an ANOVA. Examples are 'arm * time' and 'shoe * incline "
        "+ speed', where * gives both main effects and their interaction.",
        parse=Formula.parse,
        usual=True,
    )
    contrasts: Contrasts | None = _design(
        None,
        "FACTOR",
        "Compare the levels of a factor in --model. For example, 'shoe | incline' compares the "
        "shoes at each incline.",
        parse=Contrasts.parse,
    )
    summary: tuple[str, ...] = _scale(
        (),
        "NAME",
        f"Reduce each curve to one number, such as auc. The summaries are {_SUMMARIES}.",
        repeats=True,
        parse=parse_summaries,
        usual=True,
    )
    log: bool = _scale(
        False, None, "Analyse logarithms, so that effects are ratios and not differences."
    )
    change: Clause | None = _preparing(
        None,
        "COL=FROM,TO",
        "Analyse the change between two curves. For example, visit=pre,post takes each post curve "
        "minus its pre curve.",
        parse=Clause.parse,
        valid=lambda clause: len(clause.levels) == 2,
        otherwise="takes COLUMN=FROM,TO with two different levels.",
    )
    impute: bool = _preparing(
        False,
        None,
        "Impute the values that are missing after dropout, from each subject's earlier values. "
        "This assumes that they are missing at random. The test is then the scan.",
    )
    circular: float | None = _preparing(
        None,
        "PERIOD",
        "Treat the values as angles that wrap around. Give the length of one turn, such as 360.",
        valid=lambda full_turn: 0 < full_turn < math.inf,
        otherwise="takes the length of one turn, such as 360.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            self.control not in self.treatment,
            "--control and --treatment name the same condition. Name two different conditions.",
        )
        check_options(self)
        require(
            not self.has_ratios or self.against is None or self.against > 0,
            "With --log, each value is divided by --against, which must be above 0. To test for no "
            "change after --baseline or --change, give --against 1.",
        )
        if self.contrasts:
            self._check_contrasts(self.contrasts)
        names = [model_column.name for model_column in self.model_columns]
        for name in names:
            require(
                names.count(name) == 1,
                f"{quoted(name)} is in both --model and --covariate. Keep it in --model to test "
                "it, or in --covariate only to adjust for it.",
            )

    def _check_contrasts(self, contrasts: Contrasts) -> None:
        """Refuse contrasts whose factors, or whose interactions, are not in the model."""
        require(
            self.model is not None,
            "--contrasts compares the levels of a factor in a model, so give --model too. Without "
            "a model, compare levels with --all-pairs or --control.",
        )
        factor = contrasts.factor
        terms = self.model.terms if self.model else ()
        for name in (factor, *contrasts.given):
            require(
                (name,) in terms,
                f"--contrasts names {quoted(name)}, which is not in --model. Add it to the model.",
            )
        for other in contrasts.given:
            require(
                any({factor, other} <= set(term) for term in terms),
                f"--contrasts asks for the effect of {quoted(factor)} at each level of "
                f"{quoted(other)}, but without their interaction the model gives one effect for "
                f"all levels. Join the two with * in --model, or take {quoted(other)} out of "
                "--contrasts.",
            )

    @property
    def model_columns(self) -> tuple[ModelColumn, ...]:
        """The variables of --model and --covariate. Empty if the call fits no model."""
        return (*(self.model.model_columns if self.model else ()), *self.covariate)

    @property
    def has_ratios(self) -> bool:
        """Whether any effect of the call is a ratio."""
        return any(in_ratios(self.log, summary) for summary in self.summary or (None,))

    @property
    def keeps_earlier_times(self) -> bool:
        """Whether the times before --window are kept, to predict the later values from."""
        return self.impute

    @property
    def logs_values(self) -> bool:
        """Whether --log applies to the values as they are read, and not later to a summary."""
        return self.log and (self.impute or not self.summary)

    def first_given(self, *names: str) -> str | None:
        """Return the flag of the first of these options that was given, or None."""
        given = self.changed()
        return next((flag_of(name) for name in names if name in given), None)

    @property
    def clauses(self) -> dict[str, Clause]:
        """The options that name a column of the design."""
        named = {"period": self.period, "between": self.between, "change": self.change}
        return {role: clause for role, clause in named.items() if clause}

    @property
    def one_condition_serves(self) -> bool:
        """Whether the design can be analysed with a single condition."""
        return bool(self.first_given("against", "between", "model"))

    @property
    def conditions_unordered(self) -> bool:
        """Whether conditions are compared, and the call does not say which is the reference."""
        return not self.one_condition_serves and self.control is None and not self.treatment

    @property
    def unpaired_flag(self) -> str | None:
        """The option, if any, that asks for more than a comparison within pairs."""
        return self.first_given("period", "between", "overall", "model", "covariate")

    @property
    def can_impute(self) -> bool:
        """Whether imputed curves would give every summary that the call asks for."""
        return all(
            SUMMARIES[name].linear and not in_ratios(self.log, name) for name in self.summary
        )

    def lacks(self, method: str) -> str | None:
        """Return the option that rules a method out, or None if the method can run."""
        return first_obstacle(method, self)
