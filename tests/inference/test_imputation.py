"""Working curves, against the formulas with a plain regression at each time."""

import numpy as np
import pytest

from pairfn_cli.inference.imputation import working_curves
from tests.bootstrap import residuals
from tests.support import curves


def history(columns):
    return [*columns[-1:], *([np.mean(columns[:-1], axis=0)] if len(columns) > 1 else [])]


@pytest.mark.parametrize("unit", [1, 1e-7])
def test_against_a_regression_at_each_time(unit):
    values = curves(14, 5)[0] + 100
    for curve, last in enumerate([1, 2, 2, 3, 4]):
        values[3 * curve, last:] = np.nan
    design = np.column_stack([np.ones(14), np.arange(14) % 2])
    filled, working = [], []
    for observed in values.T:
        seen = ~np.isnan(observed)
        rows = np.column_stack([design, *history(filled)])
        inverse = np.linalg.inv(rows[seen].T @ rows[seen])
        b = np.linalg.lstsq(rows[seen], observed[seen], rcond=None)[0]
        error = np.where(seen, observed - rows @ b, 0)
        room = np.maximum(1 - np.diag(rows @ inverse @ rows.T), 0.05)
        extra = (rows @ inverse @ rows.sum(axis=0) - 1) * error / np.sqrt(room)
        predicted = np.column_stack([design, *history(working)]) @ b
        working.append(predicted + error + residuals(design, extra))
        filled.append(np.where(seen, observed, rows @ b))
    found = working_curves(values * unit, design, np.arange(14), np.arange(14) % 2) / unit
    np.testing.assert_allclose(found, np.transpose(working), atol=1e-6)
