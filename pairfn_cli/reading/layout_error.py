"""A refusal that knows which options might mend it."""

from collections.abc import Callable, Iterable, Sequence

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.shell import Keywords

_MOST_OUTCOMES = 12


class LayoutError(DataError):
    """`fixes` are guesses, the likeliest first. They are tried, and then at most suggested."""

    def __init__(
        self, cause: str, advice: str, fixes: Callable[[], Iterable[Keywords]] = tuple
    ) -> None:
        super().__init__(f"{cause} {advice}".strip())
        self.cause, self.fixes = cause, fixes


def value_option(outcomes: Sequence[str]) -> Keywords:
    shown = outcomes[:_MOST_OUTCOMES]
    return {"value": tuple(shown) if "," in "".join(shown) else (",".join(shown),)}
