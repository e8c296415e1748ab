"""The table of every warning: its code, its check, its message and its text for the manual.

A new warning is one entry in the file of its topic; `entries.py` describes the fields.
`make docs` builds docs/warnings.md from this table.
"""

from pairfn_cli.diagnostics.table import curves, design, figure, file, left_out, result

TOPICS = {
    "The file": file.WARNINGS,
    "What was left out": left_out.WARNINGS,
    "The design": design.WARNINGS,
    "The curves": curves.WARNINGS,
    "The result": result.WARNINGS,
    "The figure": figure.WARNINGS,
}
WARNINGS = {code: kind for topic in TOPICS.values() for code, kind in topic.items()}
