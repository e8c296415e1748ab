"""The terms of --model and --covariate. They are parsed, and never evaluated."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any, Literal, NoReturn, cast

from pairfn_cli.common.errors import UsageError, require
from pairfn_cli.common.wording import quoted
from pairfn_cli.settings.values import texts

Kind = Literal["factor", "slope"]
Term = tuple[str, ...]  # the names of its variables
_TOKEN = re.compile(r"\s*(`(?:[^`]|``)+`|(?:factor|slope|mean)\(|[\w.]+(?: +[\w.]+)*|\S)")
_PLAIN = re.compile(r"[\w.]+")
_DECLARED = re.compile(r"(factor|slope|mean)\((.+)\)", re.DOTALL)
_MOST_TERMS = 63
_MOST_BRACKETS = 100


@dataclass(frozen=True)
class ModelColumn:
    """A column, and what it is declared to be."""

    name: str
    kind: Kind | None = None
    mean_of: str | None = None  # the column, if this is each subject's mean of one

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
        """Of --covariate, whose names need no backticks unless they hold a comma."""
        model_columns: dict[str, ModelColumn] = {}
        for entry in texts(given):
            for item in re.findall(r"(?:`[^`]*`|[^,])+", entry) or [""]:
                declared = _DECLARED.fullmatch(item.strip())
                name = _unquoted((declared[2] if declared else item).strip())
                require(bool(name), f"{flag} takes the name of a column.")
                model_column = cls.declared(declared[1] if declared else None, name)
                model_columns[model_column.name] = model_column
        return tuple(model_columns.values())


@dataclass(frozen=True)
class Formula:
    terms: tuple[Term, ...]  # main effects as written, then interactions by size
    model_columns: tuple[ModelColumn, ...]
    text: str

    def __str__(self) -> str:
        return self.text

    @classmethod
    def parse(cls, given: Any, flag: str) -> "Formula":
        if isinstance(given, Formula):
            return given
        parser = _Parser(str(given), flag)
        found = parser.whole()
        terms = [tuple(name for name in parser.model_columns if name in names) for names in found]
        for term in terms:
            product_of_parts = " * ".join(str(parser.model_columns[name]) for name in term)
            for part in combinations(term, len(term) - 1):
                require(
                    not part or part in terms,
                    f"{flag} has the interaction {':'.join(term)} without {':'.join(part)}, and "
                    f"an interaction needs its parts. Write {product_of_parts}",
                )
        return cls(tuple(sorted(terms, key=len)), tuple(parser.model_columns.values()), str(given))


def in_formula(name: str) -> str:
    return name if _PLAIN.fullmatch(name) else "`" + name.replace("`", "``") + "`"


def _unquoted(name: str) -> str:
    return name[1:-1].replace("``", "`") if len(name) > 2 and name[0] == name[-1] == "`" else name


class _Parser:
    """A sum of products (*) of interactions (:) of names and brackets."""

    def __init__(self, text: str, flag: str) -> None:
        self.text = text
        self.flag = flag
        self.tokens: Iterator[str] = iter(_TOKEN.findall(text))
        self.token = next(self.tokens, "")
        self.model_columns: dict[str, ModelColumn] = {}

    def whole(self) -> list[frozenset[str]]:
        require(self.text.count("(") <= _MOST_BRACKETS, f"{self.flag} has too many brackets.")
        terms = self._sum()
        if self.token:
            self._refuse("+, * or :")
        return terms

    def _take(self, *wanted: str) -> str:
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
        terms = self._atom()
        while self._take(":"):
            terms = self._distinct([a | b for a, b in product(terms, self._atom())])
        return terms

    def _atom(self) -> list[frozenset[str]]:
        opened = self._take("(", "factor(", "slope(", "mean(")
        terms = self._sum() if opened == "(" else [self._name(opened[:-1])]
        if opened and not self._take(")"):
            self._refuse("a closing bracket")
        return terms

    def _name(self, function: str) -> frozenset[str]:
        if not (_PLAIN.match(self.token) or len(self.token) > 2) or self.token.endswith("("):
            self._refuse("the name of a column")
        model_column = ModelColumn.declared(function, _unquoted(self._take(self.token)))
        known = self.model_columns.get(model_column.name, model_column)
        require(
            not (known.kind and model_column.kind and known.kind != model_column.kind),
            f"{self.flag} takes {quoted(model_column.name)} as a factor and as a slope. "
            "Choose one.",
        )
        self.model_columns[model_column.name] = known if known.kind else model_column
        return frozenset([model_column.name])

    def _distinct(self, terms: list[frozenset[str]]) -> list[frozenset[str]]:
        distinct = list(dict.fromkeys(terms))
        require(
            len(distinct) <= _MOST_TERMS,
            f"{self.flag} has more than {_MOST_TERMS} terms. Write + in place of some *.",
        )
        return distinct

    def _refuse(self, wanted: str) -> NoReturn:
        found = f"has {quoted(self.token)}" if self.token else "ends"
        raise UsageError(
            f"{self.flag} {quoted(self.text)} {found} where {wanted} should be. It takes the names "
            "of columns, +, *, : and brackets, as in 'shoe * slope(dose) + `speed (m/s)`'. "
            "Subjects are allowed for already."
        )


def as_factor(name: str, levels: Sequence[str]) -> str:
    """Declared only where its levels could be taken for numbers."""
    numbered = len(levels) > 2 and any(level.strip("+-.")[:1].isdigit() for level in levels)
    return str(ModelColumn(name, "factor" if numbered else None))
