"""Are the subjects really independent, or do they come in cages, or as one person's trials?"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from pairfn_cli.common.arrays import Ints, crossed, is_constant, n_codes
from pairfn_cli.common.notices import Log
from pairfn_cli.reading.labels import Labels, Rows, fold, narrowed
from pairfn_cli.reading.numbers import looks_missing
from pairfn_cli.reading.observations import Observations
from pairfn_cli.reading.roles import column_key, name_suggests
from pairfn_cli.reading.variables import few_levels
from pairfn_cli.settings.pattern import Split
from pairfn_cli.settings.reading import InputSettings

_CLUSTER = re.compile(
    "(home)?(cage|litter|family|fam|dam|mother|sire|nest|brood|clutch|pen|tank|herd|flock|colony"
    "|household|couple|twinpair|cluster|site|centre|center|clinic|hospital|ward|practice|school"
    "|classroom|village|donor|plate)(id|no|nr|num|number|name|code)?"
)
_ENDING = re.compile(
    r"(?P<stem>.+?)[ _.\-]*(?P<trial>(?:trial|rep|run|session|ses)[ _.\-]?\d+)"
    # After a label that clearly names a subject, as S01 does, less is needed to show a trial.
    r"|(?P<subject_stem>(?:s|p|id|pp|sub|subj|subject)[ _.\-]?\d+"
    r"(?:[_.\-][a-z]+(?=[_.\-]))?)[ _.\-]*"  # perhaps with a condition, as in S01_pre
    r"(?:t|tr|r|take|test|try|attempt|block|walk|gait|jump|stride|step|cycle)[ _.\-]?\d+"
    r"|(?P<side_stem>.+?)(?:[ _.\-]+|(?<=\d))"
    r"(?:l|r|left|right|lt|rt|od|os)(?:[ _.\-]?(?:eye|leg))?",
    re.IGNORECASE,
)
_MIN_STEMS = 3


def check_nesting(table: Observations, rows: Rows, settings: InputSettings, log: Log) -> None:
    """Warn if several of the subjects belong together, which makes p too small."""
    subjects = [table.subject.names[code] for code in table.subject.present(rows)]
    _check_labels(subjects, table, settings, log)
    if "subject" not in table.roles.values():
        return  # subjects that were numbered in order have a warning of their own
    for labels in table.read_spare(lambda name: _is_cluster(name) or _is_person(name)):
        blanks = [code for code, name in enumerate(labels.names) if looks_missing(name)]
        _check_column(
            labels, table, narrowed(rows, ~np.isin(labels.codes[rows], blanks)), settings, log
        )


def _is_cluster(name: str) -> bool:
    return bool(_CLUSTER.fullmatch(column_key(name)))


def _is_person(name: str) -> bool:
    """Decide whether a column names individuals, as when --subject names eyes or recordings."""
    key = re.sub("(id|no|nr|number)$", "", column_key(name))
    return key in ("mouse", "rat") or (bool(key) and name_suggests(key, "subject") > 1)


def _stem(match: re.Match[str]) -> str:
    """Return a label without its ending."""
    return str(match["stem"] or match["subject_stem"] or match["side_stem"])


def _check_labels(
    subjects: Sequence[str], table: Observations, settings: InputSettings, log: Log
) -> None:
    """Look for labels such as S01_trial1 and S01_trial2, or S01_L and S01_R."""
    matches = [match for label in subjects if (match := _ENDING.fullmatch(label))]
    stems = [fold(_stem(match)) for match in matches]
    sizes = Counter(stems)
    shared = [match for match, stem in zip(matches, stems, strict=True) if sizes[stem] > 1]
    if 2 * len(shared) >= len(subjects) and len(sizes) >= _MIN_STEMS:
        first = fold(_stem(shared[0]))
        twins = [match[0] for match, stem in zip(matches, stems, strict=True) if stem == first]
        ending = "side" if shared[0]["side_stem"] else "trial"
        facts = {"first": twins[0], "second": twins[1], "ending": ending}
        if not settings.split and (split := split_of_labels(table)):
            remedy = {"split": (split,), "duplicates": "mean"}
            log.warn("nested-subjects", "split", **facts, options=remedy)
        else:
            log.warn("nested-subjects", "labels", **facts)


def split_of_labels(table: Observations) -> Split | None:
    """Return a --split that takes the trial or the side off every subject's label, if one does."""
    column = table.subject.column
    labels = [table.subject.names[code] for code in table.subject.present(table.kept)]
    matches = [match for label in labels if (match := _ENDING.fullmatch(label))]
    if table.roles.get(column) != "subject" or len(matches) < len(labels):
        return None
    stems = [_stem(match) for match in matches]
    ending = labels[0][len(stems[0]) :]
    field = "side" if matches[0]["side_stem"] else "trial"
    joint = ending.rstrip("0123456789") if field == "trial" else re.split(r"[^\W_]", ending)[0]
    taken = {fold(name) for name in (*table.roles, *table.spare_names) if name != column}
    if not joint or len(set(stems)) == len(stems) or taken & {"subject", field}:
        return None
    split = Split(column, f"{{subject}}{joint}{{{field}}}")
    parsed = map(split.pattern.parse, labels)
    return split if [fields and fields["subject"] for fields in parsed] == stems else None


def _check_column(
    labels: Labels, table: Observations, rows: Rows, settings: InputSettings, log: Log
) -> None:
    """Warn if this unused column sorts the subjects into clusters that are not independent."""
    cluster = labels.codes[rows]
    subject = table.subject.codes[rows]
    if "between" in table.design:  # a label in two groups is two subjects
        subject = table.design["between"].subdivide(subject, rows)
    n_subjects = n_codes(crossed(subject, subject))
    n_clusters = len(labels.present(rows))
    if not 1 < n_clusters < n_subjects or not is_constant(cluster, subject):
        return
    facts = {"column": labels.column, "n_subjects": n_subjects, "n_clusters": n_clusters}
    remedy = {"subject": labels.column, "duplicates": "mean"}
    for factor, group in _groupings(table, rows, settings):
        if is_constant(group, cluster) and (n_groups := n_codes(crossed(group, group))) > 1:
            usable = n_clusters >= 2 * n_groups
            log.warn("nested-subjects", **facts, factor=factor, options=remedy if usable else None)
            return
    if _is_person(labels.column):
        log.warn("nested-subjects", "person", **facts, options=remedy)


def _groupings(
    table: Observations, rows: Rows, settings: InputSettings
) -> Iterator[tuple[str, Ints]]:
    """Yield the name and the codes of each factor that could sort the subjects into groups."""
    if "between" in table.design:
        yield table.design["between"].column, table.design["between"].codes[rows]
    tested = {column.name for column in settings.model.model_columns} if settings.model else set()
    for key, variable in table.variables.items():
        if key in tested and few_levels(variable):
            yield variable.name, variable.codes[rows] + 1
