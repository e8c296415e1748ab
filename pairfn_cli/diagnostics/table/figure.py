"""Warnings that a figure does not show what was asked for."""

from pairfn_cli.diagnostics.table.entries import WarningKind, Wording

WARNINGS = {
    "missing-font": WarningKind(
        "The font that `--font` names is not installed, so the figure uses DejaVu Sans, which a "
        "journal may not accept. Install the font, or name another. If you have just installed "
        "it, delete the files `fontlist-*.json` in matplotlib's cache folder.",
        Wording(
            "The font {font:quoted} is not installed, so the figure uses {fallback}.",
            "The installed font with the nearest name is {nearest:quoted}.",
        ),
    ),
    "missing-glyph": WarningKind(
        "A label has a character that the font lacks, and the figure shows a box in its place. "
        "Choose a font that has it with `--font`, or change the text with `--label`.",
        Wording(
            "The font lacks {characters:names}, so the figure shows boxes there.",
            "Choose another font with --font, or save an .svg figure, which keeps labels as text.",
        ),
    ),
    "off-log-axis": WarningKind(
        "A logarithmic axis has no place for zero or a negative number, so the figure leaves out "
        "such times or values. They still count in the means and the tests. Say so in the "
        "figure's legend, or drop `--log-axis`.",
        Wording(
            "The logarithmic {axis} axis cannot show {what} of 0 or less, so the figure leaves "
            "them out. They still count in the means and the tests."
        ),
    ),
}
