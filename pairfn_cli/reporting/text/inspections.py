"""The report of `pairfn inspect`."""

from pairfn_cli.common.wording import counted, describe_analysis, listing
from pairfn_cli.reporting.text.document import Column, Document
from pairfn_cli.results.inspection import ColumnSummary, Inspection
from pairfn_cli.settings.reading import NO_COLUMN, ORDER

_MOST_ROWS = 30
_USUAL = {"subject": "between subjects", "time": "along a curve", "value": "along a curve"}
_COLUMNS = [
    Column("Column", numeric=False, wraps=True),
    Column("Role", numeric=False),
    Column("Varies", numeric=False),
    Column("Values", numeric=False, wraps=True),
]


def describe_inspection(found: Inspection) -> Document:
    paragraphs = []
    if found.problem and not (found.command or (found.template and found.added_options)):
        paragraphs.append(f"As called, it cannot be analysed: {found.problem}")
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
    if found.command:
        check = "Check that this is your study's design, and then run:"
        return [check if found.added_options else "This command fits:"]
    if not found.template:
        return []
    lines = ["The file does not show what belongs in the blanks."]
    for flag, candidates in found.candidates.items():
        if columns := [candidate for candidate in candidates if candidate != ORDER]:
            lines.append(f"{flag} could be: {listing(columns)}.")
        if ORDER in candidates:
            lines.append(NO_COLUMN[flag.removeprefix("--")])
    return [*lines, "Fill them in, and run:"]


def _facts(found: Inspection) -> list[tuple[str, str]]:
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
        ("Times", f"{found.n_times:,}, from {found.first_time} to {found.last_time}"),
        ("Gaps", gaps),
    ]
    if found.n_repeats and not (found.design and found.design.terms):
        whose = "subject and condition" if found.conditions else "subject"
        facts.append(
            (
                "Repeats",
                f"{counted(found.n_repeats, 'value')} at a time that the {whose} already has",
            )
        )
    if found._looks_like:
        facts.append(("Looks like", found._looks_like))
    return facts


def _rows(found: Inspection) -> list[list[str]]:
    """Columns of which nothing is to be said but their role share a row."""
    summaries = {column.name: column for column in found.structure}
    rows = list[list[str]]()
    plain = dict[str, list[str]]()
    for name, role in found.columns.items():
        column = summaries.get(name.strip("{}"))
        if column is None or len(rows) >= _MOST_ROWS:
            plain.setdefault(role or "", []).append(name or "(no name)")
        else:
            rows.append([name or "(no name)", role or "", column.varies or "", _values(column)])
    grouped = [[listing(names, 3), role, _USUAL.get(role, ""), ""] for role, names in plain.items()]
    return sorted([*rows, *grouped], key=lambda row: not row[1])


def _values(column: ColumnSummary) -> str:
    if column.n_levels == len(column.levels):
        return ", ".join(column.levels)
    return f"{column.n_levels:,}, from {' to '.join(column.levels)}"
