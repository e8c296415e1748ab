"""What an entry in the table of warnings holds."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from pairfn_cli.common.notices import Warn
from pairfn_cli.design.case import Case
from pairfn_cli.diagnostics.outcomes import FinishedTest
from pairfn_cli.settings.methods import Method


class Wording(NamedTuple):
    """One message. Facts are named in braces, in the formats of `diagnostics/templates.py`."""

    sentence: str  # what was seen, and why it matters
    remedy: str = ""  # left out if one of its facts is None; no full stop after an option to paste
    applies_to: Callable[[Method], bool] | None = None  # None stands for every method
    about_gaps: bool = False  # and so of no concern to a method that models the gaps


class WarningKind(NamedTuple):
    """One warning code.

    A warning without a check is given by the step that meets it, as `log.warn(code, **facts)`.
    """

    explanation: str  # for the manual: what it means, why it matters and what to do
    usual: Wording
    variants: Mapping[str, Wording] = {}
    caveat: str = ""  # why error rates may not hold, as a past-tense clause to follow "because"
    check: Callable[[Case, Warn], None] | None = None  # runs before the test
    each_term: bool = False  # whether `check` runs for each term of a model, or only once
    check_result: Callable[[FinishedTest, Warn], None] | None = None  # runs after the test
    loses_subjects: bool = False  # whether it tells of subjects or curves that were left out

    @property
    def wordings(self) -> Mapping[str, Wording]:
        return {"": self.usual, **self.variants}
