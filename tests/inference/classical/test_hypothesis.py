"""The interval and the p-value of a linear hypothesis."""

import pytest
from scipy import stats

from pairfn_cli.inference.classical.hypothesis import LinearTest

T_TEST = LinearTest(2.5, None, 7.3, estimate=5.0, standard_error=2.0)
F_TEST = LinearTest(4.12, 2.6, 28.1)


@pytest.mark.parametrize("alpha", [0.1, 0.05, 1e-9])
def test_the_interval_ends_where_the_p_value_is_alpha(alpha):
    estimate, low, high = T_TEST.interval(alpha)
    assert low < estimate == 5 < high
    assert [T_TEST.p_value(low), T_TEST.p_value(high)] == pytest.approx([alpha] * 2, rel=1e-6)
    one_sided = [T_TEST.p_value(low, "greater"), T_TEST.p_value(high, "less")]
    assert one_sided == pytest.approx([alpha / 2] * 2, rel=1e-6)


def test_an_f_test_has_only_a_p_value():
    assert F_TEST.p_value() == pytest.approx(stats.f.sf(4.12, 2.6, 28.1))
    assert F_TEST.interval(0.05) == (None, None, None)
    for arguments in ({"null": 1.0}, {"alternative": "less"}):
        with pytest.raises(ValueError, match="margin or a direction"):
            F_TEST.p_value(**arguments)


def test_p_is_never_zero():
    assert LinearTest(1e12, None, 500, 1e12, 1.0).p_value() > 0
    assert LinearTest(1e12, 3, 500).p_value() > 0
