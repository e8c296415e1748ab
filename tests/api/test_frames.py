"""Data frames in place of arrays."""

import pandas as pd
import pytest

from pairfn_cli import DataError, compare
from tests.reading.saved import VALUES


def test_frames_with_times_are_paired_by_label():
    control, drug = (pd.DataFrame(own, list("abcdef"), list("wxyz")) for own in VALUES)
    [expected] = compare(VALUES, times=range(4))
    assert compare([control, drug.iloc[::-1, ::-1]], times=range(4))[0].effect == expected.effect
    assert compare({"a": control, "b": drug[1:]}, times=range(4))[0].dropped_subjects == ("a",)
    with pytest.raises(DataError, match="repeats a label"):
        compare([control, drug.rename({"b": "a"})], times=range(4))
    with pytest.warns(UserWarning, match="paired by row"):
        compare([control, drug.reset_index(drop=True)], times=range(4))
