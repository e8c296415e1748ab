"""How the values of options meet what a file holds."""

import numpy as np
import pandas as pd
import pytest

from pairfn_cli import compare
from tests.reading.saved import FRAME
from tests.support import mentions, refusal


@pytest.mark.parametrize("control", [1.0, 1, np.float32(1), "1.00"])
def test_a_number_names_a_level_in_any_spelling(control):
    assert (
        compare(FRAME.assign(condition=(FRAME.condition == "drug") * 1.0), control=control)[
            0
        ].control
        == "1"
    )


def test_options_that_a_format_does_not_need_get_a_note():
    notes = compare(FRAME, sep=";", sheet="a", time_labels="rest=0", na="x").notes
    assert mentions(
        " ".join(notes),
        *(f"--{name} has no effect" for name in ("sep", "sheet", "time-labels", "na")),
    )


@pytest.mark.parametrize("operator", ["!=", " != ", ">=", "<=", "~=", "^="])
def test_a_comparison_in_where_is_never_taken_for_equality(operator):
    frame = pd.concat([FRAME.assign(trial=1), FRAME.assign(trial=2)])
    assert "takes only COLUMN=VALUE" in refusal(frame, where=f"trial{operator}1")
    [odd] = compare(frame.rename(columns={"trial": "trial!"}), where="trial!=1")
    assert odd.p_value == compare(FRAME)[0].p_value


@pytest.mark.parametrize(("column", "asked"), [("hr", "-hr"), ("CD4-", "CD4+")])
def test_a_sign_in_a_name_is_not_ignored(column, asked):
    frame = FRAME.rename(columns={"value": column})
    assert f"no column '{asked}'" in refusal(frame, value=asked)
    assert compare(frame, value=column.swapcase())[0].outcome == column
