"""Our own t distribution, against SciPy's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pairfn_cli.inference.student import critical_t, upper_tail

FREEDOM = np.array([1, 2, 3, 7, 30, 499, 20_000])


@given(st.floats(-300, 300))
def test_the_tail(t):
    found = upper_tail(np.full(len(FREEDOM), t), FREEDOM)
    assert found == pytest.approx(stats.t.sf(t, FREEDOM), rel=1e-9, abs=1e-300)


@pytest.mark.parametrize("tail", [0.49, 0.1, 0.025, 1e-4, 5e-13])
def test_the_quantile(tail):
    assert critical_t(tail, FREEDOM) == pytest.approx(stats.t.isf(tail, FREEDOM), rel=1e-8)


def test_what_is_undefined_stays_so():
    assert np.isnan(upper_tail(np.array([np.nan, 1.0]), np.array([3, 0]))).all()
    assert np.isnan(critical_t(0.025, np.array([0, -1]))).all()
