"""--subject :order and --time :order, in each layout."""

import numpy as np
import pandas as pd
import pytest

from pairfn_cli import UsageError, compare
from tests.support import all_cases, codes, curves, long_frame, mentions, read_case, refusal, save

VALUES = curves(6, 8).round(3)
LONG = long_frame(VALUES)
UNTIMED = LONG.drop(columns="time")
PEOPLE = VALUES.reshape(12, 8)
ARMS = np.repeat(["a", "b"], 6)
ROWS = pd.DataFrame(PEOPLE).assign(arm=ARMS)[["arm", *range(8)]]
IN_ORDER = {"subject": ":order", "time": ":order"}


def assert_read(case, values=VALUES):
    np.testing.assert_array_equal(case.curves.values.reshape(values.shape), values)
    assert case.curves.times.tolist() == list(range(values.shape[-1]))


def headless(frame, **options):
    return frame.to_csv(header=False, index=False, **options)


@pytest.mark.parametrize(
    "order", [["condition", "subject", "time"], ["subject", "time"], ["time", "condition"]]
)
def test_rows_are_counted_within_each_curve_in_any_order_of_curves(order):
    assert_read(read_case(LONG.sort_values(order).drop(columns="time"), time=":order"))


def test_a_blank_line_in_a_file_of_one_curve_is_a_gap(tmp_path):
    values = VALUES.copy()
    values[0, 0, [0, 3]] = values[1, 2, 7] = np.nan
    for condition, subject in np.ndindex(2, 6):
        lines = ["" if np.isnan(value) else str(value) for value in values[condition, subject]]
        save(tmp_path, "\n".join(["Force", *lines, "", ""]), f"{subject}-{condition}.csv")
    options = {"file_names": "{subject}-{condition}.csv"}
    assert_read(read_case(str(tmp_path), time=":order", **options), values)
    assert "--time :order" in refusal(tmp_path, **options)
    assert "could be 'Force'" not in refusal(tmp_path, **options)


@pytest.mark.parametrize("where", ["quality=good", "quality!=bad", "noise<1"])
@pytest.mark.parametrize("flagged", [[0], [0, 1, 11, 13, 47], list(range(3, 96, 8))])
def test_where_leaves_a_gap_and_shifts_nothing(where, flagged):
    bad = UNTIMED.index.isin(flagged)
    frame = UNTIMED.assign(quality=np.where(bad, "bad", "good"), noise=bad * 5.0)
    found = read_case(frame, time=":order", where=where, value="value").curves
    expected = np.where(bad.reshape(VALUES.shape), np.nan, VALUES)
    np.testing.assert_array_equal(found.values, expected[:, :, found.times.astype(int)])


def with_second(column, levels, length=8):
    second = LONG[LONG.time < length].assign(value=lambda rows: rows.value + 2)
    both = pd.concat([second.assign(**{column: levels[0]}), LONG.assign(**{column: levels[1]})])
    return both.sort_values(["condition", "subject"], kind="stable")


@pytest.mark.parametrize("length", [6, 8])
def test_where_picks_a_curve_that_is_counted_from_its_own_start(length):
    frame = with_second("leg", "LR", length).drop(columns="time")
    assert_read(read_case(frame, time=":order", where="leg=R"))


@pytest.mark.parametrize(
    ("column", "levels"), [("trial", [1, 2]), ("stride", [1, 2]), ("leg", "LR")]
)
def test_trials_are_not_run_together(column, levels):
    frame = with_second(column, levels).drop(columns="time")
    assert mentions(refusal(frame, time=":order"), "duplicate", column)
    found = read_case(frame, time=":order", duplicates="mean")
    np.testing.assert_allclose(found.curves.values, VALUES + 1)


def test_trials_without_labels_show_where_the_labels_come_again():
    frame = pd.concat([UNTIMED, UNTIMED.assign(value=UNTIMED.value + 2)])
    assert "duplicate" in refusal(frame, time=":order")
    found = read_case(frame, time=":order", duplicates="mean")
    np.testing.assert_allclose(found.curves.values, VALUES + 1)


def test_a_column_that_may_be_a_phase_or_a_curve_is_warned_of():
    frame = UNTIMED.assign(phase=np.where(LONG.time < 5, "stance", "swing"), frame=LONG.time // 2)
    case = read_case(frame, time=":order")
    assert_read(case)
    assert codes(case) == ["rows-run-on"]
    assert codes(read_case(frame.drop(columns="phase"), time=":order")) == []


def test_a_model_splits_the_rows_by_its_variables():
    [counted] = compare(UNTIMED.rename(columns={"condition": "x"}), time=":order", model="x")
    [timed] = compare(LONG.rename(columns={"condition": "x"}), model="x")
    assert (counted.p_value, counted.effect) == (timed.p_value, timed.effect)


WIDE = {
    "times": [0, 5, 10, 20, 40, 80, 160, 320],
    "words": list("abcdefgh"),
    "stems": [f"knee_{number}" for number in range(1, 9)],
}


@pytest.mark.parametrize("names", WIDE)
def test_the_columns_of_a_wide_file_are_counted(names):
    frame = ROWS.set_axis(["arm", *WIDE[names]], axis=1).assign(remark="fine")
    if names != "words":  # whose names do not set it apart
        frame.insert(1, "age", range(30, 42))
    assert_read(read_case(frame, wide=True, between="arm", **IN_ORDER), PEOPLE)


def test_each_outcome_of_a_wide_file_is_counted_apart():
    frame = ROWS.set_axis(
        ["arm", "lac.1", "lac.2", "lac.3", "lac.4", "hr.10", "hr.20", "hr.30", "hr.40"], axis=1
    )
    options = {"wide": True, "between": "arm", **IN_ORDER}
    for case, values in zip(
        all_cases(frame, value="lac,hr", **options), np.hsplit(PEOPLE, 2), strict=True
    ):
        assert_read(case, values)
    assert "no outcome 'lactate'" in refusal(frame, value="lactate", **options)


def test_named_times_are_counted_alike_in_every_condition():
    names = [f"{condition}_{time}" for condition in ("pre", "post") for time in WIDE["words"]]
    frame = pd.DataFrame(np.hstack(VALUES), columns=names)
    options = {"names": "{condition}_{time}", **IN_ORDER}
    values = VALUES.copy()
    values[1, :, 2] = np.nan
    assert_read(read_case(frame.drop(columns="post_c"), **options), values)
    assert "'post_d' has no one place" in refusal(frame.drop(columns="pre_c"), **options)


SAVED = {
    "commas": headless(ROWS),
    "tabs": headless(ROWS, sep="\t"),
    "decimal commas": headless(ROWS, sep=";", decimal=","),
    "tabs and decimal commas": headless(ROWS, sep="\t", decimal=","),
    "aligned": ROWS.to_string(header=False, index=False),
    "exponents": headless(ROWS, sep=" ", float_format="%.7e"),
    "a title": "Knee angles, simulated\n\n" + headless(ROWS),
    "a title in a sheet": "Knee angles;;;;;;;;\n" + headless(ROWS, sep=";", decimal=","),
    "a comment": "# arm and 8 times of the knee angle in degrees\n" + headless(ROWS, sep=" "),
    "spaces and decimal commas": headless(ROWS, sep=" ", decimal=","),
    "a title with a number": "Knee angles of 2024\n" + headless(ROWS, sep=" "),
    "a declared separator": "sep=;\n" + headless(ROWS, sep=";"),
    "closing separators": headless(ROWS, lineterminator=",\r\n"),
    "blank lines": headless(ROWS[:6]) + "\n" + headless(ROWS[6:]) + "\n\n",
}


@pytest.mark.parametrize("how", SAVED)
def test_a_matrix_as_people_save_it(tmp_path, how):
    path = save(tmp_path, SAVED[how])
    case = read_case(path, header_rows=0, wide=True, between="1", **IN_ORDER)
    assert_read(case, PEOPLE)
    assert codes(case) == []


def test_a_first_row_with_gaps_is_no_title(tmp_path):
    values = PEOPLE.copy()
    values[0, 2:] = np.nan
    frame = pd.DataFrame(values).assign(id=list("abcdefghijkl"), arm=ARMS)
    lines = headless(frame[["id", "arm", *range(8)]]).replace(",,,,,,", "")
    options = {"header_rows": 0, "wide": True, "subject": "1", "between": "2", "time": ":order"}
    assert_read(read_case(save(tmp_path, "Knee\n" + lines), **options), values)


@pytest.mark.parametrize(
    ("heading", "options"),
    [("Force (N)\n", {}), ("", {"header_rows": 0, "decimal": ","})],
)
def test_one_column_with_decimal_commas(tmp_path, heading, options):
    values = VALUES.round(2)
    values[0, 0, 0] = np.nan
    for condition, subject in np.ndindex(2, 6):
        lines = "\n".join(map(str, values[condition, subject])).replace("nan", "")
        save(tmp_path, heading + lines.replace(".", ","), f"{subject}-{condition}.csv")
    options |= {"file_names": "{subject}-{condition}.csv", "time": ":order"}
    assert_read(read_case(str(tmp_path), **options), values)


@pytest.mark.parametrize(
    ("first", "options"),
    [("0*", {"replace": "{number}*={number}"}), ("none", {"replace": "none=0"})],
)
def test_an_odd_first_value_is_no_title(tmp_path, first, options):
    for subject in "abc":
        save(tmp_path, f"{first}\n1\n2\n", f"{subject}.csv")
    options |= {"file_names": "{subject}.csv", "time": ":order", "header_rows": 0, "against": 0}
    assert_read(read_case(str(tmp_path), **options), np.tile(np.arange(3), (3, 1)))


def test_a_slip_in_the_first_row_is_refused_and_not_skipped(tmp_path):
    path = save(tmp_path, headless(LONG.astype(object).replace({LONG.value[0]: "oops"})))
    options = {"subject": "1", "condition": "2", "time": "3", "value": "4"}
    assert "row 1, column '4': 'oops'" in refusal(path, header_rows=0, **options)


def test_a_long_gap_in_a_workbook_keeps_its_length(tmp_path):
    values = curves(3, 30).round(3)[0]
    values[:, 5:25] = np.nan
    pd.DataFrame(values.T).add_prefix("s").to_excel(tmp_path / "a.xlsx", index=False)
    case = read_case(str(tmp_path / "a.xlsx"), names="{subject}", time=":order", against=0)
    assert case.curves.times.tolist() == [*range(5), *range(25, 30)]
    assert "empty-rows-counted" in codes(case)


def test_columns_without_a_header_are_their_own_times_and_a_note_says_so(tmp_path):
    options = {"header_rows": 0, "wide": True, "between": "1"}
    path = save(tmp_path, headless(ROWS))
    results = compare(path, subject=":order", **options)
    assert any(mentions(note, "2 to 9", "--time :order") for note in results.notes)
    assert "--subject :order" in refusal(path, **options)


def test_a_column_for_each_subject_in_sheets_of_different_widths():
    sheets = {"a": pd.DataFrame(PEOPLE[:4].T), "b": pd.DataFrame(PEOPLE[4:].T)}
    sheets = {name: frame.add_prefix("s") for name, frame in sheets.items()}
    sheets["b"]["Mean"] = 1.5
    case = read_case(sheets, sheet_names="{arm}", names="{subject}", between="arm", **IN_ORDER)
    assert_read(case, PEOPLE)
    assert (case.curves.group.tolist(), codes(case)) == ([0] * 4 + [1] * 8, ["summary-rows"])


@pytest.mark.parametrize("order", [["condition", "subject"], ["time"]])
def test_a_time_that_comes_again_opens_the_next_subject(order):
    frame = LONG.sort_values(order, kind="stable").drop(columns="subject")
    assert_read(read_case(frame, subject=":order", between="condition"), PEOPLE)
    lacking = refusal(frame.drop(index=5), subject=":order", between="condition")
    assert "cannot tell whose value is absent" in lacking
    assert "--pair-by-position" in refusal(frame, subject=":order")


def test_a_row_of_means_is_no_subject():
    frame = pd.concat([ROWS, ROWS[:2].assign(arm=["Mean", "SD"])]).rename(columns={"arm": "note"})
    case = read_case(frame, wide=True, subject=":order", against=0)
    assert_read(case, PEOPLE)
    assert codes(case) == ["summary-rows"]


def test_a_file_for_each_subject_or_trial(tmp_path):
    for condition, subject, trial in np.ndindex(2, 6, 2):
        curve = pd.DataFrame({"force": VALUES[condition, subject] + trial - 0.5})
        save(tmp_path, curve, f"{'ab'[condition]}_{subject}_{trial}.csv")
    groups = read_case(str(tmp_path), file_names="{arm}_{}_1.csv", between="arm", **IN_ORDER)
    np.testing.assert_allclose(groups.curves.values[0], PEOPLE + 0.5)
    options = {"file_names": "{condition}_{subject}_{take}.csv", "time": ":order"}
    assert "'take'" in refusal(tmp_path, **options)
    averaged = read_case(str(tmp_path), duplicates="mean", **options)
    np.testing.assert_allclose(averaged.curves.values, VALUES, atol=1e-12)


def test_curves_that_share_a_label_are_warned_of():
    options = {"wide": True, "subject": ":order", "between": "arm"}
    assert codes(read_case(ROWS.assign(id=np.arange(12) // 2), **options)) == [
        "curves-share-subjects"
    ]
    assert codes(read_case(ROWS.assign(id=np.arange(12)), **options)) == []


def test_labels_and_times_that_pass_for_values_are_warned_of(tmp_path):
    options = {"header_rows": 0, "against": 0, **IN_ORDER}
    labelled = save(tmp_path, headless(ROWS.assign(arm=ARMS == "a").astype(float)))
    assert codes(read_case(labelled, wide=True, **options)) == ["labels-as-values"]
    timed = save(tmp_path, headless(pd.DataFrame([np.arange(8) / 10, *PEOPLE]).T))
    assert codes(read_case(timed, names="{subject}", **options)) == ["labels-as-values"]


@pytest.mark.parametrize(
    "options",
    [
        {"subject": ":order", "pair_by_position": True},
        {"time": ":order", "sheet_names": "{time}"},
        {"time": ":order", "time_labels": "rest=0"},
    ],
)
def test_options_that_contradict_it(options):
    with pytest.raises(UsageError, match=":order"):
        compare(LONG, **options)
