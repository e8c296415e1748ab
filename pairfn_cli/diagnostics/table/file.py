"""Warnings about how the file was read."""

from pairfn_cli.diagnostics.table.entries import WarningKind, Wording

_WRAPS = (
    "The values look like angles: they jump between the two ends of a full turn of "
    "{full_turn:.4g}. For an angle such a jump is only a small step, so means and differences may "
    "be far off."
)
_BINNED = "This reduced {before:,} times to {after:,}."
_CHOOSE_BINS = (
    "To choose which times are merged, give a width to --bin. If the curves start at different "
    "times, add --align start"
)

WARNINGS = {
    "hidden-sheet": WarningKind(
        "The data were read from a hidden sheet of the workbook. Hidden sheets often hold old "
        "versions. Unhide the sheet to check it, or choose another with `--sheet`.",
        Wording(
            "The data come from the hidden sheet {sheet:quoted}, which may be an old version.",
            "Unhide it to check, or choose another sheet with --sheet.",
        ),
    ),
    "formulas-without-results": WarningKind(
        "Some cells hold a formula whose result was not saved. pairfn does not calculate "
        "formulas, so these cells count as missing. Open the workbook in a spreadsheet program "
        "and save it again.",
        Wording(
            "The workbook has {n:count formula} with no saved result, which counted as missing. "
            "{n:agree It|The first} is in {place}.",
            "Open the workbook in a spreadsheet program and save it again.",
        ),
    ),
    "short-rows": WarningKind(
        "Some rows have fewer cells than the others, and their last cells were counted as "
        "missing. If a cell was lost from the middle of a row, the values after it are in the "
        "wrong columns. Check those rows in the file.",
        Wording(
            "At least one row has too few cells, so its last values were counted as missing.",
            "Check that no value has slipped into the wrong column. Rows to check: {rows}.",
        ),
    ),
    "header-like-data": WarningKind(
        "The row that was read as the times looks like one more curve: its numbers rise unevenly, "
        "and each lies among the values below it. If it is a curve, a subject was lost and the "
        "times are wrong. Say what the row is with `--header-rows`.",
        Wording(
            "Row {row} was read as the header, but its numbers look like the measurements below "
            "them. If it is a curve, it was left out and the times are wrong.",
            "If the file has no header, give --header-rows 0. If that row is the header, give "
            "--header-rows 1.",
        ),
    ),
    "paired-by-number": WarningKind(
        "Curves were matched by their places in arrays that hold unequal numbers of curves. If "
        "the missing subject is not the last, every later pair joins two different people. Save "
        "the arrays with an empty curve (NaN) for each subject who is missing.",
        Wording(
            "The subjects are only numbered by their places, and the conditions hold unequal "
            "numbers of them. Unless those who are missing come last, curves of different "
            "subjects were paired.",
            "Save the data with a curve of NaN for each subject who is missing.",
        ),
    ),
    "labels-as-values": WarningKind(
        "The file has no header, and its first or last column looks like labels or times. It was "
        "read as measurements, which would distort the result. If it is not a measurement, give "
        "its number to `--subject`, `--between` or `--time`.",
        Wording(
            "Column {column} was read as measurements, but it looks like labels or times: unlike "
            "the other columns, it holds whole numbers or rises evenly.",
            "If it labels the rows, give it to --subject, --between or --time.",
        ),
    ),
    "empty-rows-counted": WarningKind(
        "Under `--time :order`, a completely empty row was counted as a time with a missing "
        "value. If the row is only a spacer, all later values are one step late. Remove the row "
        "unless a sample is really missing there.",
        Wording(
            "Counted {n:count empty row} as {n:agree a time|times} with no value, which moves the "
            "later values along in time. {n:agree It|The first} is row {row}.",
            "If no sample is missing there, remove the empty {n:agree row|rows}.",
        ),
    ),
    "rows-run-on": WarningKind(
        "Under `--time :order`, an unused column changes as if a new curve began. The rows were "
        "still counted as one long curve, so separate recordings may have been joined. Name that "
        "column in `--by` or `--where`.",
        Wording(
            "The rows of all levels of {column:quoted} were counted as one curve, so separate "
            "recordings may have been joined end to end.",
            "If each level is a curve of its own, name the column in --by or --where.",
        ),
    ),
    "curves-share-subjects": WarningKind(
        "Under `--subject :order` each curve counts as a subject, but a column gives several "
        "curves the same subject label. Counting one subject's trials as independent makes p too "
        "small. Give that column to `--subject`.",
        Wording(
            "Each curve was counted as a different subject, but several curves have the same "
            "{column:quoted}. Counting one subject's trials as separate subjects makes p too "
            "small.",
            "If that column names the subjects, give it to --subject.",
        ),
    ),
    "labels-merged": WarningKind(
        "Labels that differ only in case or spacing, such as `Drug` and `drug`, were taken as the "
        "same. That is wrong if they name different subjects or conditions. In that case, give "
        "them clearly different names.",
        Wording(
            "In column {column:quoted}, labels that differ only in case or spacing were merged: "
            "{merges:list 4}.",
            "If they mean different things, rename them in the file.",
        ),
    ),
    "outcome-renamed": WarningKind(
        "With `--wide`, the column names hold one outcome, and `--value` gave it another name. If "
        "you meant to select a different outcome, the result is wrongly labelled. Check the file "
        "and `--value`.",
        Wording(
            "The column names say that the outcome is {stem:quoted}, but it is reported as "
            "{title:quoted}.",
            "If these are different outcomes, check the file and --value.",
        ),
    ),
    "variable-kind": WarningKind(
        "A variable of the model could be a factor (categories) or a slope (amounts), and pairfn "
        "had to choose. A factor gets a mean for each level and a slope gets a straight line, so "
        "the tests differ. If the choice is wrong, write the variable as the message shows.",
        Wording(
            "Column {column:quoted} holds numbers stored as text. They were taken as amounts, and "
            "fitted with a straight line (a slope).",
            "If the numbers name categories, write {otherwise}",
        ),
        {
            "amounts": Wording(
                "Column {column:quoted} holds {cells:names 4}, which were taken as categories (a "
                "factor).",
                "If they are amounts, to be fitted with a straight line, write {otherwise}",
            )
        },
    ),
    "suspect-code": WarningKind(
        "A number such as −1 or 999 lies far from the other values of an outcome or a variable. "
        "It may be a code for missing data, and analysing it as a measurement distorts the "
        "result. If it is a code, give it to `--na`.",
        Wording(
            "The value {code:g} occurs {n:count time} and lies far from the other values, so it "
            "may distort the result.",
            "If it is a code for missing data, such as a blink or a failed reading, add "
            "{code:option na}",
        ),
        {
            "variable": Wording(
                "{column:quoted} is {code:g} for {n:count subject}, but its other values run from "
                "{low:g} to {high:g}.",
                "If {code:g} is a code for missing data, add {code:option na}",
            )
        },
        caveat="one recurring value may have been a code for missing data",
    ),
    "times-binned": WarningKind(
        "The curves were measured at slightly different times, so nearby times were merged or put "
        "in bins. Changes faster than a bin are lost. Choose the width with `--bin`, or use "
        "`--align start` if the curves only start at different times.",
        Wording(
            "The curves were not measured at the same times, so nearby times were merged. "
            + _BINNED,
            _CHOOSE_BINS,
        ),
        {
            "bins": Wording(
                "The curves were not measured at the same times, so the times were put in bins of "
                "{width}. " + _BINNED,
                _CHOOSE_BINS,
            ),
            "planned": Wording(
                "The readings lie close to even times of day, and were moved to those times. "
                + _BINNED
            ),
            "clock": Wording(
                "The curves were not measured at the same times of day, so the times were put in "
                "bins of {width}. " + _BINNED,
                "To choose the bins' width, give it to --bin.",
            ),
        },
    ),
    "start-unclear": WarningKind(
        "The clock times were taken to run through midnight, although the rows are in another "
        "order. If that is wrong, the parts of each curve are in the wrong order. Write elapsed "
        "hours as plain numbers, or with a leading `+`.",
        Wording(
            "The times were read as clock times that start at {start} and run through midnight, "
            "although the rows begin with an earlier time. The curves may be in the wrong time "
            "order.",
            "If the times are hours elapsed, write them as numbers or with a leading +.",
        ),
    ),
    "values-look-circular": WarningKind(
        "The values jump between the two ends of a turn of 360 or 2π, as angles do. Ordinary "
        "means are wrong for such angles: 359° and 1° average to 180°. Add `--circular` if the "
        "design allows it, or measure the angles from a direction that they never cross.",
        Wording(_WRAPS, "If they are angles, add {written:option circular}"),
        {
            "no option": Wording(
                _WRAPS,
                "If they are angles that all lie within half a turn, measure them from a "
                "direction that they never cross.",
            )
        },
        caveat="the values may have been angles that wrap round",
    ),
    "suspect-time": WarningKind(
        "A time such as 99 or 999 lies far from the other visits. It may be a code, for example "
        "for the end of the study, and as a real time it gets far too much weight. Leave it out "
        "with `--where`, or write the true time in the file.",
        Wording(
            "The times run from {first} to {last}, apart from {codes:list}. If "
            "{codes:agree that is a code|those are codes} for a visit such as the end of the "
            "study, that visit gets far too much weight.",
            "To leave {codes:agree it|them} out, add {others:option where}",
        ),
        caveat="one time may have been a code for a visit",
    ),
    "rows-not-measured": WarningKind(
        "A column named EVID, MDV or DTYPE marks some rows as doses, as missing or as derived. "
        "They were analysed as measurements, which can bias the result. Leave them out with the "
        "`--where` that the message gives.",
        Wording(
            "The analysis includes {n:count value} that column {column:quoted} marks as {meaning}.",
            "To use only the values that were measured, add {unmarked:option where}",
        ),
        caveat="some values were marked as not measured",
    ),
}
