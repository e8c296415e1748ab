"""Which curves are compared: the options of a design, and which of them go together."""

import math
from dataclasses import dataclass
from typing import ClassVar

from pairfn_cli.common.errors import UsageError, require
from pairfn_cli.common.shell import flag_of
from pairfn_cli.common.wording import in_words, quoted
from pairfn_cli.settings.analysis import InferenceSettings
from pairfn_cli.settings.formula import Contrasts, Formula, ModelColumn
from pairfn_cli.settings.methods import METHODS, TESTS
from pairfn_cli.settings.options import Options, section
from pairfn_cli.settings.summaries import SUMMARIES, in_ratios, parse_summaries
from pairfn_cli.settings.values import Clause, texts

UNSTATED_GROUPS = (
    "A one-sided test needs its direction stated: give --between COLUMN=A,B for B - A."
)

# What `smooth` and `power` refuse.
NOT_SMOOTHED = (
    "period",
    "between",
    "against",
    "joint",
    "circular",
    "model",
    "contrasts",
    "covariate",
    "summary",
    "log",
    "impute",
)
NOT_PLANNED = (
    "period",
    "between",
    "overall",
    "joint",
    "model",
    "contrasts",
    "covariate",
    "summary",
    "log",
    "impute",
)
_design = section("Design")
_preparing = section("Preparing the curves")
_scale = section("Summaries and ratios")

# The options of a design that cannot share a call, and the way out.
_CLASHES = {
    ("period", "between"): "To see each group's crossover, use --by for the groups.",
    ("summary", "circular"): "Angles have no area, and no highest value.",
    ("impute", "circular"): "Angles that wrap cannot be predicted by a line.",
    ("log", "circular"): "Angles have no ratios.",
    ("overall", "circular"): "Angles are compared two conditions at a time: use --all-pairs.",
    **{
        ("against", other): "--against tests one curve for each subject; pick it with --where."
        for other in ("period", "between", "overall", "all_pairs", "control")
    },
    **{
        ("joint", other): "--joint goes with two conditions, --all-pairs or --against."
        for other in ("period", "between", "overall", "covariate", "model")
    },
    **{
        ("model", other): "Name the column among the terms, and pick its levels with --where."
        for other in ("condition", "treatment", "period", "between", "overall")
    },
    ("model", "all_pairs"): "Compare the levels of a factor with --contrasts.",
    **{
        (option, other): f"{flag_of(other)} is for one difference curve for each subject."
        for option in ("model", "covariate")
        for other in ("against", "circular")
    },
}


@dataclass(frozen=True, kw_only=True)
class DesignSettings(Options):
    """Which curves are compared, and on what scale."""

    compares: ClassVar[bool] = True  # if not, every curve is kept, and one condition is enough

    control: str | None = _design(
        None,
        "LEVEL",
        "The reference condition. Alone, all others are tested against it.",
        usual=True,
    )
    treatment: tuple[str, ...] = _design(
        (), "LEVEL", "The difference is treatment - control. Repeats.", parse=texts
    )
    period: Clause | None = _design(
        None, "COL[=A,B]", "A crossover: allow for the period.", parse=Clause.parse, usual=True
    )
    between: Clause | None = _design(
        None, "COL[=A,B]", "Compare groups of subjects: B - A.", parse=Clause.parse, usual=True
    )
    overall: bool = _design(False, None, "Do any of the conditions differ?", usual=True)
    all_pairs: bool = _design(False, None, "Test every pair of conditions, or of groups.")
    against: float | None = _design(
        None,
        "NUMBER",
        "One curve each: test it against a constant.",
        valid=lambda number: abs(number) < 1e150,
        otherwise="must be a finite number.",
    )
    joint: bool = _design(False, None, "Test the outcomes as one vector.")
    covariate: tuple[ModelColumn, ...] = _design(
        (), "COL", "Allow for this column. Repeats.", parse=ModelColumn.parse_all, usual=True
    )
    model: Formula | None = _design(
        None,
        "TERMS",
        "Test each term, as in 'shoe * incline + speed' or 'arm * time'.",
        parse=Formula.parse,
        usual=True,
    )
    contrasts: Contrasts | None = _design(
        None,
        "FACTOR",
        "With --model: compare its levels. 'shoe | incline': at each incline.",
        parse=Contrasts.parse,
    )
    summary: tuple[str, ...] = _scale(
        (),
        "NAME",
        f"Test an area, a peak or a slope. One of {', '.join(SUMMARIES)}. Repeats.",
        parse=parse_summaries,
        usual=True,
    )
    log: bool = _scale(False, None, "Compare ratios, in place of differences.")
    change: Clause | None = _preparing(
        None,
        "COL=FROM,TO",
        "Replace two curves by TO - FROM.",
        parse=Clause.parse,
        valid=lambda clause: len(clause.levels) == 2,
        otherwise="takes COLUMN=FROM,TO with two different levels.",
    )
    impute: bool = _preparing(
        False, None, "Allow for dropout that follows earlier values. The test is then the scan."
    )
    circular: float | None = _preparing(
        None,
        "PERIOD",
        "The values are angles that wrap, as at 360.",
        valid=lambda full_turn: 0 < full_turn < math.inf,
        otherwise="takes the length of one turn, such as 360.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.control not in self.treatment, "--control and --treatment must differ.")
        given = self.changed()
        for (option, other), remedy in _CLASHES.items():
            require(
                not (option in given and other in given),
                f"{flag_of(option)} does not go with {flag_of(other)}. {remedy}",
            )

        require(
            not self.has_ratios or self.against is None or self.against > 0,
            "With --log, --against is the number that the ratios are taken to, and must be above "
            "0. After --baseline or --change, no change is --against 1.",
        )
        require(
            self.against is None or not (self.has_ratios and "slope" in self.summary),
            "With --log, --against is a rate for the slope and a ratio for other summaries. Ask "
            "for the slope in a call of its own.",
        )
        if self.impute and not self.can_impute:
            shapes = [name for name in self.summary if not SUMMARIES[name].linear]
            require(
                not shapes,
                f"--impute does not go with --summary {','.join(shapes)}: imputed curves have the "
                "right means, but not the right peaks or shapes. Choose auc, mean or slope, or a "
                "--window in which all are observed.",
            )
            raise UsageError(
                "--impute cannot give the logarithm of an area or a mean. Drop --summary, for the "
                "ratio averaged over time, or drop --log."
            )
        names = [model_column.name for model_column in self.model_columns]
        if self.contrasts:
            require(
                self.model is not None,
                "--contrasts compares levels in a model, so give --model too. Without one, see "
                "--all-pairs and --control.",
            )
            for name in (self.contrasts.factor, *self.contrasts.given):
                require(
                    name in names and (name,) in (self.model.terms if self.model else ()),
                    f"--contrasts names {quoted(name)}, which is not in --model. Add it there.",
                )
            self._require_interaction(self.contrasts)
        for name in names:
            require(
                names.count(name) == 1,
                f"{quoted(name)} is in both --model, which tests it, and --covariate, which does "
                "not. Keep one.",
            )

    def _require_interaction(self, contrasts: Contrasts) -> None:
        """Refuse contrasts at each level of a factor that the model gives no say in them."""
        factor = contrasts.factor
        terms = self.model.terms if self.model else ()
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
        """The variables of a model. Without any, the call has none."""
        return (*(self.model.model_columns if self.model else ()), *self.covariate)

    @property
    def has_ratios(self) -> bool:
        return any(in_ratios(self.log, summary) for summary in self.summary or (None,))

    @property
    def logs_values(self) -> bool:
        """Whether --log is taken as the values are read, and not later, of a summary."""
        return self.log and (self.impute or not self.summary)

    def first_given(self, *names: str) -> str | None:
        """The flag of the first of these options that the call has."""
        given = self.changed()
        return next((flag_of(name) for name in names if name in given), None)

    @property
    def clauses(self) -> dict[str, Clause]:
        """The options that name a column of the design."""
        named = {"period": self.period, "between": self.between, "change": self.change}
        return {role: clause for role, clause in named.items() if clause}

    @property
    def one_condition_serves(self) -> bool:
        return bool(self.first_given("against", "between", "model"))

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
        """The option under which a method is not defined, if there is one."""
        if self.impute and METHODS[method].smoothed:  # ranks of working curves are not valid
            return "--impute"
        reach = METHODS[method].reach
        if reach == "models":
            return None
        flag = self.first_given("joint", "model", "covariate")
        return flag or (self.unpaired_flag if reach == "pairs" else None)

    def require_support(self, inference: InferenceSettings, *methods: str) -> None:
        for method in methods:
            flag = self.lacks(method)
            others = in_words((name for name in TESTS if not self.lacks(name)), "or")
            require(flag is None, f"{method} does not go with {flag}, which takes {others}.")
        groups = self.between.levels if self.between else ()
        in_pairs = self.all_pairs and not self.overall
        undirected = self.overall or self.joint or (len(groups) > 2 and not in_pairs)
        lack = "--overall, --joint and three or more groups have no direction."
        for method in methods:
            regions = METHODS[method].regions
            require(
                not (undirected and regions and regions.needs_direction),
                f"{lack} The {METHODS[method].title} needs one: compare two at a time, or choose "
                "another method.",
            )
        if inference.margin:
            require(
                not (self.has_ratios and "slope" in self.summary),
                "With --log, --margin is a rate for the slope and a ratio for other summaries. Ask "
                "for the slope in a call of its own.",
            )
            inference.margin.ends(ratios=self.has_ratios)
            require(
                not undirected or (self.all_pairs and not self.joint),
                f"{lack} Drop --margin, or compare two at a time.",
            )
        if inference.alternative == "two-sided":
            return
        require(not undirected, f"{lack} Drop --alternative.")
        require(
            self.between is None or bool(groups) or self.control is not None,
            UNSTATED_GROUPS,
        )
        require(
            self.one_condition_serves or self.control is not None or bool(self.treatment),
            "A one-sided test needs its direction stated: give --control or --treatment.",
        )
        require(not self.all_pairs, "--all-pairs is two-sided only. Drop --alternative.")
