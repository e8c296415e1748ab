"""The report of `pairfn inspect`."""

from pairfn_cli.common.notices import counted, describe_analysis, listing
from pairfn_cli.reporting.document import Document
from pairfn_cli.results.inspection import Inspection


def describe_inspection(found: Inspection) -> Document:
    roles: dict[str, list[str]] = {}
    for name, role in found.columns.items():
        roles.setdefault(role or "not used", []).append(name or "(no name)")
    facts = [("Read with", found.added_options)] if found.problem and found.added_options else []
    facts += [
        ("Columns" * (place == 0), f"{role}: {listing(names, 8)}")
        for place, (role, names) in enumerate(roles.items())
    ]
    if found.n_times is not None:
        conditions = (f"{name} ({counted(n, 'subject')})" for name, n in found.conditions.items())
        repeats = f"{counted(found.n_repeats or 0, 'value')} at a time that the curve already has"
        facts += [
            ("Outcomes", listing(found.outcomes)),
            ("Subjects", f"{len(found.subjects):,}: {listing(found.subjects, 6)}"),
            ("Conditions", listing(conditions) or "one"),
            ("Times", f"{found.n_times:,}, from {found.first_time} to {found.last_time}"),
            (
                "Gaps",
                f"{found.missing_fraction:.1%} of the values" if found.missing_fraction else "none",
            ),
            ("Repeats", repeats if found.n_repeats else "none"),
        ]
    if found._looks_like:
        facts.append(("Looks like", found._looks_like))
    paragraphs = [f"As called, it cannot be analysed: {found.problem}"] if found.problem else []
    if found.command:
        check = "Check that this is your study's design, and then run:"
        paragraphs.append(check if found.added_options else "This command fits:")
    return Document(
        describe_analysis(found.file), facts, paragraphs=paragraphs, command=found.command
    )
