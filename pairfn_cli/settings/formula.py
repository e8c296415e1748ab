"""The terms of --model and --covariate. They are parsed, and never evaluated."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any, Literal, NoReturn, cast

from pairfn_cli.common.errors import UsageError, require
from pairfn_cli.common.wording import quoted
from pairfn_cli.settings.values import texts

BASELINE = "baseline"  # in place of a column: each curve's own, under --baseline
Kind = Literal["factor", "slope"]
Term = tuple[str, ...]  # the names of its variables
Use = Literal["--model", "--divide-by", "--align", "--where"]  # --covariate counts as --model
# The functions of a formula, including the spellings of R and patsy.
_FUNCTIONS = {
    **dict.fromkeys(("factor(", "as.factor(", "C("), "factor"),
    **dict.fromkeys(("slope(", "as.numeric("), "slope"),
    "mean(": "mean",
}
_OPENING = "|".join(map(re.escape, _FUNCTIONS))
_TOKEN = re.compile(rf"\s*(`(?:[^`]|``)+`|{_OPENING}|\*\*|[\w.]+(?: +[\w.]+)*|\S)")
_PLAIN = re.compile(r"[\w.]+")
_DECLARED = re.compile(rf"({_OPENING})(.+)\)", re.DOTALL)
_MAX_TERMS = 63
_MAX_BRACKETS = 100


@dataclass(frozen=True)
class ModelColumn:
    """A column of a model, which may be declared a factor or a slope."""

    name: str
    kind: Kind | None = None
    mean_of: str | None = None  # the column, if this is each subject's mean of one
    use: Use = "--model"

    @classmethod
    def declared(cls, function: str | None, column: str) -> "ModelColumn":
        if function == "mean":
            return cls(f"mean({column})", "slope", column)
        return cls(column, cast(Kind, function) or None)

    @property
    def column(self) -> str:
        return self.mean_of or self.name

    def __str__(self) -> str:
        if self.mean_of:
            return f"mean({in_formula(self.mean_of)})"
        name = in_formula(self.name)
        return f"{self.kind}({name})" if self.kind else name

    @classmethod
    def parse_all(cls, given: Any, flag: str) -> tuple["ModelColumn", ...]:
        """Parse the columns of --covariate. A name needs backticks only if it has a comma."""
        model_columns: dict[str, ModelColumn] = {}
        for entry in texts(given):
            for item in re.findall(r"(?:`[^`]*`|[^,])+", entry) or [""]:
                declared = _DECLARED.fullmatch(item.strip())
                name = _unquoted((declared[2] if declared else item).strip())
                require(bool(name), f"{flag} takes the name of a column.")
                model_column = cls.declared(_FUNCTIONS[declared[1]] if declared else None, name)
                model_columns[model_column.name] = model_column
        return tuple(model_columns.values())


@dataclass(frozen=True)
class Formula:
    """The terms of --model."""

    terms: tuple[Term, ...]  # main effects as written, then interactions by size
    model_columns: tuple[ModelColumn, ...]
    text: str
    response: str | None = None  # what stands before a ~

    def __str__(self) -> str:
        return self.text

    @classmethod
    def parse(cls, given: Any, flag: str) -> "Formula":
        if isinstance(given, Formula):
            return given
        parser = _Parser(str(given), flag)
        found = parser.parse_terms()
        terms = [tuple(name for name in parser.model_columns if name in names) for names in found]
        for term in terms:
            parser.require_parts(term, terms)
        model_columns = tuple(parser.model_columns.values())
        return cls(tuple(sorted(terms, key=len)), model_columns, str(given), parser.response)


@dataclass(frozen=True)
class Contrasts:
    """FACTOR, or FACTOR | OTHER + OTHER: its levels are compared at each level of the others."""

    factor: str
    given: tuple[str, ...]

    def __str__(self) -> str:
        others = " + ".join(map(in_formula, self.given))
        return in_formula(self.factor) + (f" | {others}" if others else "")

    @classmethod
    def parse(cls, given: Any, flag: str) -> "Contrasts":
        if isinstance(given, Contrasts):
            return given
        tokens = _TOKEN.findall(str(given))
        marks = tokens[1::2]
        require(
            len(tokens) % 2 == 1
            and all(map(_is_name, tokens[::2]))
            and marks[:1] in ([], ["|"])
            and set(marks[1:]) <= set("+*:,"),
            f"{flag} takes a factor, as in 'shoe', and after | any factors at whose levels it is "
            f"compared, as in 'shoe | incline'; not {quoted(str(given))}.",
        )
        factor, *others = names = list(map(_unquoted, tokens[::2]))
        require(len(set(names)) == len(names), f"{flag} names a factor twice.")
        return cls(factor, tuple(others))


def _is_name(token: str) -> bool:
    return bool(_PLAIN.match(token) or len(token) > 2) and not token.endswith("(")


def in_formula(name: str) -> str:
    """Return a column's name as a formula spells it, in backticks if it needs them."""
    return name if _PLAIN.fullmatch(name) else "`" + name.replace("`", "``") + "`"


def _unquoted(name: str) -> str:
    return name[1:-1].replace("``", "`") if len(name) > 2 and name[0] == name[-1] == "`" else name


class _Parser:
    """A sum of products (*) of interactions (:) of powers (^) of names and brackets."""

    def __init__(self, text: str, flag: str) -> None:
        self.text = text
        self.flag = flag
        tokens = _TOKEN.findall(text)
        self.response = None
        if "~" in tokens:
            response = tokens[: tokens.index("~")]
            require(
                len(response) <= 1 and all(map(_is_name, response)),
                f"{flag} takes only the name of one outcome before ~. To analyse its logarithm, "
                "add --log. To analyse several outcomes, name them with --value.",
            )
            self.response = _unquoted(response[0]) if response else None
            tokens = tokens[len(response) + 1 :]
        self.tokens: Iterator[str] = iter(tokens)
        self.token = next(self.tokens, "")
        self.model_columns: dict[str, ModelColumn] = {}

    def parse_terms(self) -> list[frozenset[str]]:
        require(self.text.count("(") <= _MAX_BRACKETS, f"{self.flag} has too many brackets.")
        terms = self._sum()
        if self.token:
            self._refuse("+, * or :")
        return terms

    def require_parts(self, term: Term, terms: Sequence[Term]) -> None:
        """Refuse an interaction whose lower-order terms are not in the model."""
        crossed = " * ".join(str(self.model_columns[name]) for name in term)
        for part in combinations(term, len(term) - 1):
            require(
                not part or part in terms,
                f"{self.flag} has the interaction {':'.join(term)} without {':'.join(part)}, and "
                f"an interaction needs its parts. Write {crossed}",
            )

    def _take(self, *wanted: str) -> str:
        """Consume and return the next token if it is one of `wanted`. Otherwise return ''."""
        if self.token not in wanted:
            return ""
        taken = self.token
        self.token = next(self.tokens, "")
        return taken

    def _sum(self) -> list[frozenset[str]]:
        terms = self._product()
        while self._take("+"):
            terms = self._distinct(terms + self._product())
        return terms

    def _product(self) -> list[frozenset[str]]:
        terms = self._interaction()
        while self._take("*"):
            others = self._interaction()
            terms = self._distinct(terms + others + [a | b for a, b in product(terms, others)])
        return terms

    def _interaction(self) -> list[frozenset[str]]:
        terms = self._power()
        while self._take(":"):
            terms = self._distinct([a | b for a, b in product(terms, self._power())])
        return terms

    def _power(self) -> list[frozenset[str]]:
        """Parse a power. (a + b + c)^2 gives the main effects and the two-way interactions."""
        terms = parts = self._atom()
        if self._take("^", "**"):
            require(
                len(parts) > 1,
                f"{self.flag} takes ^ after a sum, as in (a + b)^2, for its interactions. For the "
                "square of a number, add a column that holds it.",
            )
            order = self._take(*"123456") or self._refuse("a number from 1 to 6")
            for _ in range(int(order) - 1):
                terms = self._distinct(terms + [a | b for a, b in product(terms, parts)])
        return terms

    def _atom(self) -> list[frozenset[str]]:
        opened = self._take("(", *_FUNCTIONS)
        terms = self._sum() if opened == "(" else [self._name(_FUNCTIONS.get(opened))]
        if opened and not self._take(")"):
            self._refuse("a closing bracket")
        return terms

    def _name(self, function: str | None) -> frozenset[str]:
        if not _is_name(self.token):
            self._refuse("the name of a column")
        model_column = ModelColumn.declared(function, _unquoted(self._take(self.token)))
        known = self.model_columns.get(model_column.name, model_column)
        require(
            not (known.kind and model_column.kind and known.kind != model_column.kind),
            f"{self.flag} takes {quoted(model_column.name)} as a factor and as a slope. "
            "Declare it as only one of the two.",
        )
        self.model_columns[model_column.name] = known if known.kind else model_column
        return frozenset([model_column.name])

    def _distinct(self, terms: list[frozenset[str]]) -> list[frozenset[str]]:
        distinct = list(dict.fromkeys(terms))
        require(
            len(distinct) <= _MAX_TERMS,
            f"{self.flag} has more than {_MAX_TERMS} terms. Write + in place of some *.",
        )
        return distinct

    def _refuse(self, wanted: str) -> NoReturn:
        found = f"has {quoted(self.token)}" if self.token else "ends"
        raise UsageError(
            f"{self.flag} {quoted(self.text)} {found} where {wanted} should be. It takes the names "
            "of columns, +, *, : and brackets, as in 'shoe * slope(dose) + `speed (m/s)`'. "
            "Do not add a term for subjects: pairfn already allows for them."
        )


def as_factor(name: str, levels: Sequence[str]) -> str:
    """Return a factor as a formula spells it, with factor() if its levels look like numbers."""
    numbered = len(levels) > 2 and any(level.strip("+-.")[:1].isdigit() for level in levels)
    return str(ModelColumn(name, "factor" if numbered else None))
