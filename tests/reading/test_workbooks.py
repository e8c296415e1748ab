"""What a spreadsheet shows is what is read."""

import re
import zipfile
from datetime import timedelta

import numpy as np
import openpyxl
import pytest
from odf import opendocument, table, text

from pairfn_cli.diagnostics.diagnosing import notices
from tests.support import codes, curves, long_frame, mentions, read_case, refusal

VALUES = (20 + curves(n=4, n_times=4)).round(3)
FRAME = long_frame(VALUES)


def book(folder, frame=FRAME, edit=lambda _: None):
    workbook = openpyxl.Workbook()
    for row in (list(frame), *frame.to_numpy().tolist()):
        workbook.active.append(row)
    edit(workbook.active)
    workbook.save(folder / "data.xlsx")
    return str(folder / "data.xlsx")


def formatted(code):
    def edit(sheet):
        for cell in sheet["C"][1:]:
            cell.number_format = code

    return edit


def open_document(folder, make_cell):
    document, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="data")
    for number, row in enumerate((list(FRAME), *FRAME.to_numpy().tolist())):
        sheet.addElement(line := table.TableRow())
        for column, value in enumerate(row):
            cell = make_cell(number - 1, column, value) if number else None
            if cell is None:
                kind = (
                    {"valuetype": "string"}
                    if isinstance(value, str)
                    else {"valuetype": "float", "value": value}
                )
                (cell := table.TableCell(**kind)).addElement(text.P(text=str(value)))
            line.addElement(cell)
    document.spreadsheet.addElement(sheet)
    document.save(str(folder / "data.ods"))
    return str(folder / "data.ods")


@pytest.mark.parametrize(
    ("hours", "code"),
    [
        ([1, 2, 4, 23], "[h]:mm"),
        ([0, 2, 24, 72], "[h]:mm:ss"),
        ([22, 23, 24, 26], "h:mm"),
        ([22, 23, 24 - 1e-13, 26], "h:mm"),
        ([20, 30, 44, 50], "hh:mm"),
    ],
)
def test_durations_and_clock_times_that_were_filled_down(tmp_path, hours, code):
    read = read_case(
        book(tmp_path, long_frame(VALUES, np.array(hours) / 24), formatted(code))
    ).curves
    assert (read.times / 3600, read.values.tolist()) == (pytest.approx(hours), VALUES.tolist())


def test_open_document_durations_merges_and_formulas(tmp_path):
    def make_cell(row, column, value):
        if column == 2:
            return table.TableCell(valuetype="time", timevalue=f"PT{12 * value:02}H00M00S")
        if column == 0 and row % 4:
            return table.CoveredTableCell()
        if column == 0:
            cell = table.TableCell(valuetype="string", numberrowsspanned=4)
            cell.addElement(text.P(text=value))
            return cell
        return table.TableCell(formula="of:=1+1") if (row, column) == (1, 3) else None

    case, expected = read_case(open_document(tmp_path, make_cell)), VALUES.copy()
    expected[0, 0, 1] = np.nan
    np.testing.assert_array_equal(case.curves.values, expected)
    assert (case.curves.times.tolist(), codes(case)) == (
        [0, 43200, 86400, 129600],
        ["formulas-without-results"],
    )


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_hidden_sheets(tmp_path, state):
    def edit(sheet):
        old = sheet.parent.copy_worksheet(sheet)
        old.title, old.sheet_state, old["D2"] = "old", state, 99

    path = book(tmp_path, edit=edit)
    visible, hidden = read_case(path), read_case(path, sheet="old")
    assert (visible.curves.values.tolist(), codes(visible)) == (VALUES.tolist(), [])
    assert (hidden.curves.values[0, 0, 0], codes(hidden)) == (99, ["hidden-sheet"])


def test_formulas_with_no_saved_result(tmp_path):
    def formula_in(cell):
        return book(tmp_path, edit=lambda sheet: sheet.__setitem__(cell, "=1+1"))

    [notice] = notices(read_case(formula_in("D5")).log)
    assert (notice.code, "row 5, column 'value'" in notice.message) == (
        "formulas-without-results",
        True,
    )
    assert mentions(refusal(formula_in("A5")), "row 5", "'subject'", "no saved result")
    assert codes(read_case(formula_in("F5"))) == []
    assert "no saved result" in refusal(book(tmp_path, FRAME.assign(value="=1+1")))


def test_a_writer_that_saves_zero_for_every_formula(tmp_path):
    frame = FRAME.assign(value=["=20+1", *FRAME.value[1:]])
    frame.to_excel(tmp_path / "data.xlsx", index=False, engine="xlsxwriter")
    case = read_case(str(tmp_path / "data.xlsx"))
    assert (np.isnan(case.curves.values[0, 0, 0]), codes(case)) == (
        True,
        ["formulas-without-results"],
    )


def test_a_formula_with_its_result_is_a_number(tmp_path):
    with (
        zipfile.ZipFile(book(tmp_path)) as plain,
        zipfile.ZipFile(tmp_path / "sums.xlsx", "w") as sums,
    ):
        for name in plain.namelist():
            sums.writestr(
                name, re.sub(rb'(<c r="D\d+" t="n">)', rb"\1<f>1+1</f>", plain.read(name))
            )
    case = read_case(str(tmp_path / "sums.xlsx"))
    assert (case.curves.values.tolist(), codes(case)) == (VALUES.tolist(), [])


def test_merged_cells_hold_their_value_throughout(tmp_path):
    def edit(sheet):
        for first in range(2, 34, 4):
            sheet.merge_cells(f"A{first}:A{first + 3}")
        sheet.merge_cells("B2:B17")

    assert read_case(book(tmp_path, edit=edit)).curves.values.tolist() == VALUES.tolist()


@pytest.mark.parametrize("cell", ["Z1048576", "XFD1048576", "XFD3", "A1048576"])
def test_a_stray_cell_far_away(tmp_path, cell):
    path = book(tmp_path, edit=lambda sheet: sheet.__setitem__(cell, "."))
    assert read_case(path).curves.values.tolist() == VALUES.tolist()


def test_a_stray_value_is_placed_at_its_own_row(tmp_path):
    def edit(sheet):
        for column, value in zip("ABCD", ("s1", "drug", 9, "BLQ"), strict=True):
            sheet[f"{column}900000"] = value

    assert "row 900000," in refusal(book(tmp_path, edit=edit))


@pytest.mark.parametrize("decimal", [",", None])
def test_typed_numbers_are_never_parsed_again(tmp_path, decimal):
    frame = long_frame(VALUES, [0.125, 0.25, 1.125, 2]).astype({"value": object})
    frame.loc[0, "value"] = "7,5"
    read, expected = read_case(book(tmp_path, frame), decimal=decimal).curves, VALUES.copy()
    expected[0, 0, 0] = 7.5
    assert (read.times.tolist(), read.values.tolist()) == (
        [0.125, 0.25, 1.125, 2],
        expected.tolist(),
    )
    assert read_case(frame, decimal=decimal).curves.values.tolist() == expected.tolist()


def test_typed_headings_of_a_wide_sheet(tmp_path):
    for times in ([0.125, 0.25, 1.125, 2], [timedelta(hours=own) for own in (1, 2, 4, 23)]):
        wide = long_frame(VALUES).pivot(
            index=["subject", "condition"], columns="time", values="value"
        )
        read = read_case(
            book(tmp_path, wide.set_axis(times, axis=1).reset_index()), wide=True, decimal=","
        ).curves
        assert read.values.tolist() == VALUES.tolist()
    assert read.times[-1] == 23 * 3600
