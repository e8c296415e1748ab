"""Who is who in a struct array: the number of an element, or a member such as id within it."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import flags
from pairfn_cli.common.wording import quoted
from pairfn_cli.reading.cells import TYPED, cell_text
from pairfn_cli.reading.formats.stored import Stored
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.roles import name_suggests
from pairfn_cli.settings.reading import InputSettings
from pairfn_cli.settings.values import split_commas


class _Element(NamedTuple):
    """The element of a struct or cell array whose number --sheet-names takes for the subject."""

    array: str  # such as study.pre
    number: str
    group: tuple[str, ...]  # numbers in different groups are different subjects

    @property
    def path(self) -> str:
        return f"{self.array}.{self.number}"


def subjects_of(
    arrays: Sequence[Stored], variables: Mapping[str, Stored], settings: InputSettings, log: Log
) -> list[dict[str, str]]:
    """Return for each joined array the member that --subject names, as a field of its own.

    If it names none, check the numbers that --sheet-names takes for the subjects.
    """
    elements = _elements(arrays, settings)
    member = settings.subject_column
    if member in (None, "subject"):
        _check_numbers(list(dict.fromkeys(elements)), variables, log)
    elif member and member not in settings.patterns["sheet_names"].fields:
        # A trial may have an id too, so the subject's own element comes first.
        for paths in ([element.path for element in elements], [array.name for array in arrays]):
            labels = [_nearest_label(path, member, variables) for path in paths]
            if any(labels):
                _require_labels(paths, labels, member)
                return [{member: label} for label in labels]
    return [{} for _ in arrays]


def _elements(arrays: Sequence[Stored], settings: InputSettings) -> list[_Element]:
    """Return each array's element, or none at all if the subjects are not elements' numbers."""
    steps = (settings.sheet_names or "").split(".")
    if "{subject}" not in steps[1:]:
        return []
    level = steps.index("{subject}")
    splitting = _kept_apart(settings) - {"subject"}
    elements = []
    for array in arrays:
        fields = settings.patterns["sheet_names"].parse(array.name) or {}
        path = array.name.split(".")
        if not (fields["subject"].isdecimal() and path[level : level + 1] == [fields["subject"]]):
            return []
        group = tuple(fields[name] for name in fields if name in splitting)
        elements.append(_Element(".".join(path[:level]), path[level], group))
    return elements


def _kept_apart(settings: InputSettings) -> set[str]:
    """Return the fields whose levels never share a subject within one analysis."""
    n_wanted = Counter(clause.column for clause in settings.where if clause.relation == "=")
    at_one_level = (column for column, count in n_wanted.items() if count == 1)
    groups = [settings.between.column] if settings.between else []
    return {*split_commas(settings.by), *at_one_level, *groups}


def _check_numbers(elements: Sequence[_Element], variables: Mapping[str, Stored], log: Log) -> None:
    """Refuse numbers that an id contradicts. With no id, say what they assume."""
    members = {name.rpartition(".")[2] for name in variables}
    for member in sorted(name for name in members if name_suggests(name, "subject") > 1):
        labels = {one: _label(variables.get(f"{one.path}.{member}")) for one in elements}
        if len(set(labels.values()) - {""}) > 1:  # one id for all is the study's
            _require_agreement({one: fold(text) for one, text in labels.items() if text}, member)
            return
    groups = {element.array: element.group for element in elements}
    if len(set(groups.values())) == len(groups):
        return  # each group has one array, so no number occurs twice
    log.note("Elements with the same number were taken to be the same subject's.")
    lengths = _lengths(groups, variables)
    if len({(groups[array], n) for array, n in lengths.items()}) > len(set(groups.values())):
        log.warn("paired-by-number")


def _lengths(arrays: Collection[str], names: Iterable[str]) -> dict[str, int]:
    """Count each array's elements. Empty ones count too, since they keep a subject's place."""
    lengths = dict.fromkeys(arrays, 0)
    level = next(iter(arrays)).count(".") + 1
    for steps in (name.split(".") for name in names):
        array = ".".join(steps[:level])
        if array in lengths and len(steps) > level and steps[level].isdecimal():
            lengths[array] = max(lengths[array], int(steps[level]))
    return lengths


def _require_agreement(labels: Mapping[_Element, str], member: str) -> None:
    by_number: dict[object, _Element] = {}
    by_label: dict[object, _Element] = {}
    for element, label in labels.items():
        twin = by_number.setdefault((element.group, element.number), element)
        wrongly = "one subject, but differ in"
        if labels[twin] == label:
            twin = by_label.setdefault((element.group, label), element)
            wrongly = "two subjects, but have the same"
        if (twin.number, labels[twin]) != (element.number, label):
            remedy = {"subject": member}
            raise DataError(
                f"by their numbers, {quoted(twin.path)} and {quoted(element.path)} would be "
                f"{wrongly} {quoted(member)}. If the numbers are right, write {{number}} for "
                "{subject}, and give --subject number. To take the subjects from "
                f"{quoted(member)}, add {flags(**remedy)}"
            ).with_remedies(remedy)


def _require_labels(paths: Sequence[str], labels: Sequence[str], member: str) -> None:
    if "" in labels:
        raise DataError(
            f"{quoted(paths[labels.index('')])} has no {quoted(member)}, so --subject cannot tell "
            "whose it is. Give it a text or a single number, or remove that element."
        )


def _nearest_label(path: str, member: str, variables: Mapping[str, Stored]) -> str:
    """Return the label in the member of this name, within the path or within what holds it."""
    steps = path.split(".")
    names = (".".join([*steps[:depth], member]) for depth in range(len(steps), 0, -1))
    return _label(next((variables[name] for name in names if name in variables), None))


def _label(stored: Stored | None) -> str:
    """Return a short text or a single number as a label, and anything else as an empty one."""
    if stored is None:
        return ""
    if stored.text:
        return stored.text().strip()
    if stored.size != 1 or stored.other_kind:
        return ""
    number = stored.load().item()
    return "" if math.isnan(number) else cell_text(number).removeprefix(TYPED)
