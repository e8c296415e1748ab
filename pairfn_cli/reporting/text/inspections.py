"""The report of `pairfn inspect`."""

from pairfn_cli.common.shell import BLANK, flag_of
from pairfn_cli.common.wording import counted, describe_analysis, listing, upper_first
from pairfn_cli.reporting.text.document import Column, Document
from pairfn_cli.results.inspection import ColumnSummary, Inspection
from pairfn_cli.settings.reading import NO_COLUMN, ORDER

_MOST_ROWS = 30
_MOST_ARRAYS = 100
_USUAL_VARIATION = {
    "subject": "between subjects",
    "time": "along a curve",
    "value": "along a curve",
}
_IF_NO_COLUMN = {flag_of(role): advice for role, advice in NO_COLUMN.items()}
_COLUMNS = [
    Column("Column", numeric=False, wraps=True),
    Column("Role", numeric=False),
    Column("Varies", numeric=False),
    Column("Values", numeric=False, wraps=True),
]
_ARRAY_COLUMNS = [
    Column("Array", numeric=False, wraps=True),
    Column("Shape", numeric=False),
    Column("Holds", numeric=False, wraps=True),
]


def describe_inspection(found: Inspection) -> list[Document]:
    """Build the report on one file, followed by each other command that the user could choose."""
    others = [
        Document(f"{upper_first(other.when)}, run:", command=other.command)
        for other in found.alternatives
    ]
    return [_main_report(found), *_array_table(found), *others]


def _array_table(found: Inspection) -> list[Document]:
    """Return the list of what a MATLAB or NumPy file holds. Arrays of numbers come first."""
    arrays = sorted(found.arrays, key=lambda array: array.holds != "numbers")
    rows = [
        [array.name or "(no name)", " × ".join(f"{n:,}" for n in array.shape), array.holds]
        for array in arrays[:_MOST_ARRAYS]
    ]
    rest = [f"--json also lists the other {len(arrays) - len(rows):,}."] * (len(arrays) > len(rows))
    return [Document("Arrays in the file", (), _ARRAY_COLUMNS, [rows], rest)] if rows else []


def _main_report(found: Inspection) -> Document:
    """Build the report on one file: its contents, its columns and the command to run."""
    paragraphs = []
    has_way_on = found.command or found.alternatives or (found.template and found.added_options)
    if found.problem and not has_way_on:
        paragraphs.append(f"With these options, the file cannot be analysed: {found.problem}")
    if found.covariates:
        paragraphs.append(
            f"Columns that --covariate or --model could use: {listing(found.covariates)}."
        )
    return Document(
        describe_analysis(found.file),
        _facts(found),
        _COLUMNS,
        [_rows(found)] if found.columns else [],
        paragraphs,
        _lead(found),
        found.command or found.template,
    )


def _lead(found: Inspection) -> list[str]:
    """Return the lines that introduce the suggested command."""
    if found.command:
        check = "Check that this is your study's design, and then run:"
        return [check if found.added_options else "To test these data, run:"]
    if not found.template:
        choose = (
            "The file can be read in more than one way. Choose the command below that describes "
            f"your study, and fill in any blank ({BLANK})."
        )
        return [choose] if found.alternatives else []
    lines = [f"The file does not show what belongs in the blanks ({BLANK}) of the command below."]
    for flag, candidates in found.candidates.items():
        if columns := [candidate for candidate in candidates if candidate != ORDER]:
            lines.append(f"{flag} could be: {listing(columns)}.")
        if flag == "--axes":
            lines.append(
                "--axes says what each axis of the array is, in order, as in "
                "subject,condition,time. An axis can also be the outcome, or a trial."
            )
        if ORDER in candidates:
            lines.append(_IF_NO_COLUMN[flag])
    return [*lines, "Fill in the blanks, and run:"]


def _facts(found: Inspection) -> list[tuple[str, str]]:
    """Return the labelled lines above the table, or none if the file could not be read."""
    if found.n_times is None:
        return []
    facts = [
        ("Outcomes", listing(found.outcomes)),
        ("Subjects", f"{len(found.subjects):,}: {listing(found.subjects, 6)}"),
    ]
    if found.conditions:
        conditions = (f"{name} ({counted(n, 'subject')})" for name, n in found.conditions.items())
        facts.append(("Conditions", listing(conditions)))
    gaps = f"{found.missing_fraction:.1%} of the values" if found.missing_fraction else "none"
    facts += [
        (
            "Times",
            f"{found.n_times:,}, from {found.first_time} to {found.last_time}"
            if found.first_time
            else "none",
        ),
        ("Gaps", gaps),
    ]
    if found.n_repeats and not (found.design and found.design.terms):
        whose = "the same subject and condition" if found.conditions else "the same subject"
        facts.append(
            (
                "Repeats",
                f"{counted(found.n_repeats, 'value')} at a time that already has one for {whose}",
            )
        )
    if found._looks_like:
        facts.append(("Looks like", found._looks_like))
    return facts


def _rows(found: Inspection) -> list[list[str]]:
    """Return the rows of the table. Columns that have only a role to show share a row."""
    # A field of a pattern is listed in braces, as {condition}.
    summaries = {f"{{{column.name}}}": column for column in found.structure}
    summaries |= {column.name: column for column in found.structure}
    rows = list[list[str]]()
    plain = dict[str, list[str]]()
    for name, role in {**found.columns, **dict.fromkeys(found._arms, "between")}.items():
        column = summaries.get(name)
        if column is None or len(rows) >= _MOST_ROWS:
            plain.setdefault(role or "", []).append(name or "(no name)")
        else:
            rows.append([name or "(no name)", role or "", column.varies or "", _values(column)])
    grouped = [
        [listing(names, 3), role, _USUAL_VARIATION.get(role, ""), ""]
        for role, names in plain.items()
    ]
    return sorted([*rows, *grouped], key=lambda row: not row[1])


def _values(column: ColumnSummary) -> str:
    """List a column's levels or, if there are many, give their number and range."""
    if column.n_levels == len(column.levels):
        return ", ".join(column.levels)
    return f"{column.n_levels:,} values, from {' to '.join(column.levels)}"
