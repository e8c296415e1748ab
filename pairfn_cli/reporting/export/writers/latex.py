"""A manuscript as LaTeX, with tables in the style of booktabs and figures as PDF files."""

from collections.abc import Iterable, Iterator, Sequence

from pairfn_cli.common.wording import listing
from pairfn_cli.reporting.export.writers import Written
from pairfn_cli.reporting.export.writers.images import Drawer, printed_width
from pairfn_cli.reporting.export.writers.latex_text import beyond_pdflatex, latex_text
from pairfn_cli.reporting.export.writers.widths import PADDING_MM, PAGE_MM, fitted
from pairfn_cli.reporting.text.manuscript import (
    Block,
    Code,
    Facts,
    Heading,
    Images,
    Item,
    Items,
    Manuscript,
    Paragraph,
    Table,
)

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=20mm]{geometry}
\usepackage{iftex}
\ifPDFTeX
\usepackage[T1]{fontenc}
\usepackage{lmodern}
%s\else
\usepackage{fontspec}
\fi
\usepackage{booktabs,longtable,graphicx,float}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\setlength{\emergencystretch}{3em}
\setlength{\LTcapwidth}{\textwidth}
\begin{document}"""
_MAX_ROWS_ON_A_PAGE = 30
_UNBROKEN_LETTERS = 20  # in code, after which a line may break


def write(manuscript: Manuscript, stem: str) -> Written:
    drawer = Drawer("pdf", stem)
    parts = [rf"{{\LARGE\bfseries\raggedright {latex_text(manuscript.title)}\par}}"]
    parts += (part for block in manuscript.blocks for part in _parts(block, drawer))
    body = "\n\n".join(filter(None, parts))
    lacking = beyond_pdflatex(body)
    stand_ins = "".join(
        f"\\DeclareUnicodeCharacter{{{ord(mark):04X}}}{{{{[U+{ord(mark):04X}]}}}}\n"
        for mark in lacking
    )
    source = f"{_PREAMBLE % stand_ins}\n\n{body}\n\n\\end{{document}}\n"
    return Written(source.encode(), drawer.files, [*drawer.notes, *_lacking_notes(lacking)])


def write_table(table: Table) -> Written:
    is_long = len(table.rows) > _MAX_ROWS_ON_A_PAGE
    packages = "booktabs,longtable" if is_long else "booktabs"
    lines = _table(table, in_float=not is_long)
    source = f"% For \\input. The preamble needs \\usepackage{{{packages}}} and "
    source += f"\\usepackage[T1]{{fontenc}}.\n{lines}\n"
    return Written(source.encode(), notes=_lacking_notes(beyond_pdflatex(source)))


def _lacking_notes(lacking: Sequence[str]) -> list[str]:
    note = (
        f"pdfLaTeX cannot print these characters: {listing(lacking)}. Compile with LuaLaTeX or "
        "XeLaTeX, and choose a font that has them with \\setmainfont."
    )
    return [note] if lacking else []


def _parts(block: Block, drawer: Drawer) -> Iterator[str]:
    match block:
        case Heading():
            yield rf"\{'sub' * (block.level - 1)}section*{{{latex_text(block.text)}}}"
        case Paragraph():
            style = {"answer": r"\bfseries", "note": r"\small"}.get(block.role)
            text = latex_text(block.text)
            yield rf"{{{style} {text}\par}}" if style else text
        case Table():
            yield _table(block, in_float=False)
        case Facts():
            yield _items([Item(text, label) for label, text in block.entries])
        case Items():
            yield _items(block.items)
        case Code():
            lines = (rf"\mbox{{}}{_code(line)}\par" for line in block.text.splitlines())
            opening = r"{\small\ttfamily\raggedright\setlength{\parskip}{0pt}"
            yield "\n".join([opening, *lines, "}"])
        case Images():
            yield "\n".join(_images(block, drawer))


def _code(line: str) -> str:
    """Keep every space, and let a long word such as a hash break anywhere."""
    return r"\ ".join(
        r"\allowbreak{}".join(
            latex_text(word[start : start + _UNBROKEN_LETTERS])
            for start in range(0, len(word), _UNBROKEN_LETTERS)
        )
        for word in line.expandtabs(4).split(" ")
    )


def _items(items: Sequence[Item]) -> str:
    lines = []
    for item in items:
        label = item.label and rf"\textbf{{{latex_text(item.label)}:}}"
        code = item.code and rf"\texttt{{{_code(item.code)}}}"
        lines.append(" ".join(filter(None, [r"\item", label, latex_text(item.text), code])))
    opening = r"\begin{itemize}\raggedright\setlength{\itemsep}{0pt}"
    return "\n".join([opening, *lines, r"\end{itemize}"]) if lines else ""


def _images(block: Images, drawer: Drawer) -> Iterator[str]:
    for image in block.images:
        width = printed_width(image, block.are_panels) / PAGE_MM
        picture = rf"\includegraphics[width={width:.3f}\linewidth]{{{drawer.draw(image)}}}"
        if block.are_panels:
            yield picture
        else:
            caption = rf"\caption{{{latex_text(image.caption)}}}"
            yield from (r"\begin{figure}[H]", r"\centering", picture, caption, r"\end{figure}")


def _table(table: Table, in_float: bool) -> str:
    """Return a float, or a longtable, which stays in its place and may run over pages."""
    fit = fitted(table)
    layout = "".join(
        rf"p{{\dimexpr{width / PAGE_MM - 0.0005:.4f}\linewidth-2\tabcolsep}}"
        for width in fit.widths
    )

    def row(cells: Iterable[str]) -> str:
        aligned = (
            rf"\{'raggedleft' if column.numeric else 'raggedright'} {latex_text(cell)}"
            for column, cell in zip(table.columns, cells, strict=True)
        )
        return " & ".join(aligned) + r" \tabularnewline"

    style = rf"\fontsize{{{fit.points}}}{{{fit.points + 3}}}\selectfont"
    style += rf"\setlength{{\tabcolsep}}{{{PADDING_MM}mm}}"
    caption = table.caption and rf"\caption{{{latex_text(table.caption)}}}"
    heading = [r"\toprule", row(column.title for column in table.columns), r"\midrule"]
    body = "\n\\addlinespace\n".join("\n".join(map(row, rows)) for rows in table.sections)
    note = table.note and rf"{{\footnotesize {latex_text(table.note)}\par}}"
    if in_float:
        lines = [r"\begin{table}[htbp]", caption, r"\smallskip", style]
        lines += [rf"\begin{{tabular}}{{{layout}}}", *heading, body, r"\bottomrule"]
        lines += [r"\end{tabular}\par\smallskip", note, r"\end{table}"]
    else:
        lines = [rf"{{{style}\setlength{{\LTpost}}{{0pt}}", rf"\begin{{longtable}}{{{layout}}}"]
        lines += [caption and rf"{caption}\tabularnewline", *heading, r"\endfirsthead"]
        lines += [*heading, r"\endhead", body, r"\bottomrule", r"\end{longtable}}"]
        # A longtable takes a number even if it has no caption.
        lines += [note, "" if caption else r"\addtocounter{table}{-1}"]
    return "\n".join(filter(None, lines))
