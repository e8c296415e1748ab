"""Who is who in a struct array: the number of an element, or a member such as id beside it."""

from collections import Counter
from collections.abc import Mapping, Sequence

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import flags
from pairfn_cli.common.wording import quoted
from pairfn_cli.reading.cells import TYPED, cell_text
from pairfn_cli.reading.formats.stored import Stored
from pairfn_cli.reading.labels import fold
from pairfn_cli.reading.roles import name_suggests
from pairfn_cli.settings.reading import InputSettings


def subjects_of(
    arrays: Sequence[Stored], variables: Mapping[str, Stored], settings: InputSettings, log: Log
) -> list[dict[str, str]]:
    """Return for each joined array the member that --subject names, as a field of its own.

    If it names none, check the subjects that --sheet-names takes from the arrays' paths.
    """
    pattern = settings.patterns["sheet_names"]
    member = settings.subject_column
    if member and member not in pattern.fields:
        labels = [_label_beside(array, member, variables) for array in arrays]
        if any(labels):
            return [{member: label or ""} for label in labels]
    elif "subject" in pattern.fields:
        fields = [pattern.parse(array.name) or {} for array in arrays]
        paths = zip(fields, (array.name.split(".") for array in arrays), strict=True)
        if all(own["subject"].isdecimal() and own["subject"] in path[1:] for own, path in paths):
            _check_numbers(arrays, fields, variables, settings, log)
    return [{} for _ in arrays]


def _check_numbers(
    arrays: Sequence[Stored],
    fields: Sequence[Mapping[str, str]],
    variables: Mapping[str, Stored],
    settings: InputSettings,
    log: Log,
) -> None:
    """Refuse numbers of elements that an id contradicts. With no id, say what they assume."""
    group = settings.between.column if settings.between else ""
    subjects = [(own.get(group), own["subject"]) for own in fields]
    members = {name.rpartition(".")[2] for name in variables if "." in name}
    for member in sorted(name for name in members if name_suggests(name, "subject") > 1):
        labels = [_label_beside(array, member, variables) for array in arrays]
        if all(labels) and len(set(labels)) > 1:  # one id for all is the study's
            people = [
                (own[0], fold(label or "")) for own, label in zip(subjects, labels, strict=True)
            ]
            _require_agreement(arrays, subjects, people, member)
            return
    # In pre.1 and post.1 the numbers count within two arrays. In 1.pre and 1.post they do not.
    order = list(settings.patterns["sheet_names"].fields)
    outer = [name for name in order[: order.index("subject")] if name != group]
    if not outer:
        return
    log.note("Elements with the same number were taken to be the same subject's.")
    if len(set(Counter(subjects).values())) > 1:
        log.warn("paired-by-number")


def _require_agreement(
    arrays: Sequence[Stored], numbers: Sequence[object], people: Sequence[object], member: str
) -> None:
    for ours, theirs, wrongly in (
        (numbers, people, "one subject, but differ in"),
        (people, numbers, "two subjects, but have the same"),
    ):
        first: dict[object, int] = {}
        for place, key in enumerate(ours):
            if theirs[twin := first.setdefault(key, place)] != theirs[place]:
                remedy = {"subject": member}
                raise DataError(
                    f"by their numbers, {quoted(arrays[twin].name)} and "
                    f"{quoted(arrays[place].name)} would be {wrongly} {quoted(member)}. If the "
                    "numbers are right, write {number} for {subject}, and give --subject number. "
                    f"To take the subjects from {quoted(member)}, add {flags(**remedy)}"
                ).with_remedies(remedy)


def _label_beside(array: Stored, member: str, variables: Mapping[str, Stored]) -> str | None:
    """Return the text or the single number in the nearest member of this name."""
    steps = array.name.split(".")
    for depth in range(len(steps) - 1, 0, -1):
        if found := variables.get(".".join([*steps[:depth], member])):
            if found.text:
                return found.text().strip()
            if found.size == 1 and not found.other_kind:
                number = found.load().item()
                return cell_text(number).removeprefix(TYPED) if number == number else None
    return None
