"""Files that are unfinished, cut short or of another kind."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
import xlsxwriter

from tests.reading.saved import FRAME, VALUES, values_of
from tests.support import codes, read_case, refusal, save


@pytest.mark.parametrize("array", [False, True])
def test_zeros_in_place_of_uncalculated_formulas(tmp_path, array):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([list(FRAME), *FRAME.to_numpy().tolist()]):
            sheet.write_row(number, 0, row)
        sheet.write_formula("F2", "=COUNT(C:C)", None, 48)
        if array:
            sheet.write_array_formula("D2:D3", "{=C2:C3+20}")
        else:
            sheet.write_column("D2", ["=20+1", "=20+2"])
    case = read_case(str(tmp_path / "a.xlsx"))
    assert (np.isnan(case.curves.values[0, 0]).tolist(), codes(case)) == (
        [True, True, False, False],
        ["formulas-without-results"],
    )


def test_a_writers_scratch_folder_is_no_partition(tmp_path):
    for folder in (tmp_path, tmp_path / "_temporary" / "0"):
        pq.write_to_dataset(pa.Table.from_pandas(FRAME), folder, ["condition"])
    assert values_of(str(tmp_path)).tolist() == VALUES.tolist()


@pytest.mark.parametrize("lost", [1, 80, 93])
def test_a_transport_file_cut_short(tmp_path, lost):
    pyreadstat.write_xport(FRAME, tmp_path / "a.xpt")
    assert "cut short" in refusal(
        save(tmp_path, (tmp_path / "a.xpt").read_bytes()[:-lost], "cut.xpt")
    )
