"""The options of the commands that read data, each declared once."""

from typing import Annotated, Any

from pairfn_cli.cli.groups import Group
from pairfn_cli.cli.options import Text, Texts, section
from pairfn_cli.common.input_settings import Alignment, Duplicates, InputSettings

_design, _layout = section("Design"), section("Columns and layout")
_preparing, _file = section("Preparing the curves"), section("Reading the file")


def _input(
    control: Annotated[
        Text,
        _design("--control", "LEVEL", "The reference. Alone, all others are tested against it."),
    ] = None,
    treatment: Annotated[
        Texts, _design("--treatment", "LEVEL", "The difference is treatment - control. Repeats.")
    ] = None,
    period: Annotated[
        Text, _design("--period", "COL", "A crossover: allow for the period.")
    ] = None,
    between: Annotated[
        Text, _design("--between", "COL[=A,B]", "Compare groups of subjects: B - A.")
    ] = None,
    overall: Annotated[
        bool, _design("--overall", None, "Do any of the conditions differ?")
    ] = False,
    all_pairs: Annotated[
        bool, _design("--all-pairs", None, "Test every pair of conditions.")
    ] = False,
    against: Annotated[
        float | None, _design("--against", "NUMBER", "One curve each: test it against a constant.")
    ] = None,
    joint: Annotated[bool, _design("--joint", None, "Test the outcomes as one vector.")] = False,
    by: Annotated[Texts, _design("--by", "COL", "One analysis for each level. Repeats.")] = None,
    subject: Annotated[Text, _layout("--subject", "COL", "Column of subject labels.")] = None,
    condition: Annotated[Text, _layout("--condition", "COL", "Column of conditions.")] = None,
    time: Annotated[Text, _layout("--time", "COL", "Column of times or positions.")] = None,
    value: Annotated[
        Texts, _layout("--value", "COL", "The outcome. Repeat it or give a comma list.")
    ] = None,
    wide: Annotated[
        bool, _layout("--wide", None, "A row for each curve; the names are times.")
    ] = False,
    names: Annotated[
        Text, _layout("--names", "PATTERN", "What column names hold: {condition}_{time}.")
    ] = None,
    sheet_names: Annotated[
        Text, _layout("--sheet-names", "PATTERN", "Join the sheets that fit: {condition}.")
    ] = None,
    file_names: Annotated[
        Text, _layout("--file-names", "PATTERN", "Join the files that fit: {subject}.csv.")
    ] = None,
    pair_by_position: Annotated[
        bool, _layout("--pair-by-position", None, "No labels: the nth curves are one subject's.")
    ] = False,
    time_labels: Annotated[
        Texts, _layout("--time-labels", "NAME=TIME", "Times that have names: rest=0,post=10.")
    ] = None,
    where: Annotated[Texts, _preparing("--where", "COL=VALUE", "Keep these rows. Repeats.")] = None,
    align: Annotated[
        Alignment, _preparing("--align", None, "Time each curve from its start, or 0 to 100%.")
    ] = "none",
    baseline: Annotated[
        Text, _preparing("--baseline", "LO:HI", "Subtract each curve's mean over these times.")
    ] = None,
    window: Annotated[
        Text, _preparing("--window", "LO:HI", "Keep these times, ends included.")
    ] = None,
    bin: Annotated[
        Text, _preparing("--bin", "WIDTH", "Average within bins, such as 5 or 30s.")
    ] = None,
    duplicates: Annotated[
        Duplicates, _preparing("--duplicates", None, "What to do with repeated trials.")
    ] = "error",
    change: Annotated[
        Text, _preparing("--change", "COL=FROM,TO", "Replace two curves by TO - FROM.")
    ] = None,
    circular: Annotated[
        float | None,
        _preparing("--circular", "PERIOD", "The values are angles that wrap, as at 360."),
    ] = None,
    sheet: Annotated[
        Text, _file("--sheet", "NAME", "A sheet or an R table, by name or number.")
    ] = None,
    sep: Annotated[Text, _file("--sep", "CHAR", "Cell separator, or the word tab.")] = None,
    decimal: Annotated[Text, _file("--decimal", "MARK", "Decimal mark: '.' or ','.")] = None,
    encoding: Annotated[Text, _file("--encoding", "NAME", "Text encoding, such as cp1250.")] = None,
    na: Annotated[Texts, _file("--na", "TEXT", "Also count this as missing: BLQ. Repeats.")] = None,
) -> InputSettings:
    given: dict[str, Any] = {
        name: tuple(own) if isinstance(own, list) else own
        for name, own in locals().items()
        if own is not None
    }
    return InputSettings(**given)


Reading = Annotated[InputSettings, Group(_input)]
