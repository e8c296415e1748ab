"""Choose among the arrays of a MATLAB or NumPy file. Each array of numbers is a sheet."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from pairfn_cli.common.errors import DataError, LayoutError
from pairfn_cli.common.notices import Log
from pairfn_cli.common.shell import BLANK
from pairfn_cli.common.wording import counted, listing, quoted, quoted_listing
from pairfn_cli.reading.formats.array_sheets import axes_sheet, matrix_sheet, shape_under_axes
from pairfn_cli.reading.formats.packing import MAX_VALUES, check_cells
from pairfn_cli.reading.formats.stored import ArrayFile, Stored
from pairfn_cli.reading.formats.struct_labels import subjects_of
from pairfn_cli.reading.sheet import Page, Sheet, sheet_called
from pairfn_cli.settings.reading import InputSettings


def matrix_pages(file: ArrayFile, settings: InputSettings, log: Log) -> list[Page]:
    """Return a page for each array that the call reads, and note those that are left out."""
    counts = Counter(variable.name for variable in file.variables)
    if repeated := [name for name, count in counts.items() if count > 1]:
        log.note(
            f"The file holds {quoted_listing(repeated)} more than once. The last was read, as "
            "MATLAB and NumPy do."
        )
    variables = {variable.name: variable for variable in file.variables}
    file = file._replace(variables=list(variables.values()))
    arrays = [
        variable
        for variable in file.variables
        if not (variable.obstacle or _holds_times(variable, settings))
    ]
    if not arrays:
        raise _no_array(file, "in the file")
    if settings.sheet_names is None:
        chosen = [_one_array(file, arrays, settings)]
    else:
        chosen = _joined_arrays(file, arrays, settings, log)
    _check_size(chosen)
    fields: list[dict[str, str]] = [{}]
    if settings.sheet_names is not None:
        fields = subjects_of(chosen, variables, settings, log)
    left_out = (one for one in file.variables if one.name.rpartition(".")[2] not in fields[0])
    if others := [variable for variable in left_out if variable.obstacle]:
        names = listing(map(str, others), 6)
        log.note(f"Left out the variables that are not arrays of numbers: {names}.")
    if chosen[0].name:
        noun = "array" if len(chosen) == 1 else "arrays"
        log.note(f"Read the {noun} {listing(map(str, chosen), 6)}.")
    takes = ("axes", "time") if settings.axes else ("header_rows", "time")
    return [
        Page(
            array.name,
            partial(_open, array, variables, settings),
            takes=takes,
            is_chosen=True,
            fields=own,
        )
        for array, own in zip(chosen, fields, strict=True)
    ]


def _one_array(file: ArrayFile, arrays: Sequence[Stored], settings: InputSettings) -> Stored:
    """Return the array that --sheet names or, without it, the only one that could be meant."""
    if settings.sheet is not None and arrays[0].name:
        array = _named_array(file, arrays, settings.sheet)
    else:
        fitting = [array for array in arrays if shape_under_axes(array, settings.axes)]
        candidates = fitting or [array for array in arrays if array.long_axes > 1] or arrays
        if len(candidates) > 1:
            raise LayoutError(
                f"several arrays could hold the data: {listing(map(str, candidates), 12)}.",
                "Choose with --sheet, or join them with --sheet-names.",
                sheets=[array.name for array in candidates],
            )
        [array] = candidates
    if not _is_readable(array, settings):
        raise _wrong_axes(file, array, settings)
    return array


def _named_array(file: ArrayFile, arrays: Sequence[Stored], wanted: str) -> Stored:
    """Return the array that --sheet gives by its name or its number."""
    names = [variable.name for variable in file.variables]
    if (name := sheet_called(names, wanted)) is not None:
        array = file.variables[names.index(name)]
        if array.obstacle:
            raise _no_array(file, "that was asked for")
        return array
    if wanted.isdecimal() and 1 <= int(wanted) <= len(arrays):
        plain_first = sorted(arrays, key=lambda array: array.depth > 0 or len(array.shape) > 2)
        return plain_first[int(wanted) - 1]
    inside = [array for array in arrays if array.name.startswith(f"{wanted}.")]
    if inside:
        raise DataError(
            f"--sheet names {quoted(wanted)}, which holds {listing(map(str, inside), 12)}. Name "
            "one of those arrays, or join them with --sheet-names."
        )
    raise DataError(f"no array {quoted(wanted)} for --sheet. {_contents(file)}")


def _joined_arrays(
    file: ArrayFile, arrays: Sequence[Stored], settings: InputSettings, log: Log
) -> list[Stored]:
    """Return the arrays that --sheet-names joins."""
    pattern = settings.patterns["sheet_names"]
    text = settings.sheet_names or ""
    fitting = [array for array in arrays if pattern.parse(array.name) is not None]
    # {condition} would also fit a whole path, such as setup.calibration.
    n_steps = text.count(".")
    asked = [array for array in fitting if array.depth <= n_steps]
    if all(array.long_axes == 1 for array in asked) and len(asked) < 2:
        asked = fitting
    if not asked:
        raise DataError(f"no array of numbers fits --sheet-names {quoted(text)}. {_contents(file)}")
    names = {array.name for array in asked}
    if misfits := [array.name for array in arrays if array.name not in names]:
        log.note(f"Left out the arrays that --sheet-names does not fit: {quoted_listing(misfits)}.")

    if file.program == "MATLAB":
        asked = _with_last_axes(asked, len(settings.axes))
    chosen = [array for array in asked if _is_readable(array, settings)]
    if unreadable := [array for array in asked if not _is_readable(array, settings)]:
        largest = max(unreadable, key=lambda array: array.size)
        n_matrices = sum(array.long_axes > 1 for array in chosen)
        if not chosen or (largest.long_axes > 1 and n_matrices < 2):
            raise _wrong_axes(file, largest, settings)
        why = "do not fit --axes" if settings.axes else "would need --axes"
        log.note(f"Left out the arrays that {why}: {listing(map(str, unreadable), 6)}.")

    # Any name fits {condition}, even that of the times or the masses. One subject's may be a row.
    vectors = [array.name for array in chosen if array.long_axes == 1]
    if "subject" not in pattern.fields and vectors and len(chosen) - len(vectors) > 1:
        log.note(f"Left out the vectors beside the matrices: {quoted_listing(vectors)}.")
        chosen = [array for array in chosen if array.long_axes > 1]
    return chosen


def _with_last_axes(arrays: Sequence[Stored], n_axes: int) -> list[Stored]:
    """Restore a last axis of length 1, which MATLAB drops, as for a subject with only one trial."""
    leading = {array.shape[:-1] for array in arrays if len(array.shape) == n_axes}
    return [
        array._replace(shape=(*array.shape, 1)) if array.shape in leading else array
        for array in arrays
    ]


def _is_readable(array: Stored, settings: InputSettings) -> bool:
    return bool(shape_under_axes(array, settings.axes)) if settings.axes else len(array.shape) <= 2


def _wrong_axes(file: ArrayFile, array: Stored, settings: InputSettings) -> DataError:
    n_axes = len(array.shape)
    held = f"the {file.program} array {array} has {n_axes} {'axis' if n_axes == 1 else 'axes'}"
    if settings.axes:
        return DataError(f"{held}, but --axes names {len(settings.axes)}. Give each axis a name.")
    example = ",".join([*("subject", "condition", "trial", "outcome")[: n_axes - 1], "time"])
    return DataError(
        f"{held}. Say what each axis is, in the array's order, as in --axes {example}"
    ).with_remedies({"axes": BLANK})


def _no_array(file: ArrayFile, which: str) -> DataError:
    return DataError(
        f"no variable {which} is an array of numbers. {_contents(file)} {file.how_to_save}"
    )


def _contents(file: ArrayFile) -> str:
    return f"The file holds {listing(map(str, file.variables), 20) or 'nothing'}."


def _check_size(arrays: Sequence[Stored]) -> None:
    """Refuse, from their headers, arrays that together are too large to analyse."""
    size = sum(array.size for array in arrays)
    check_cells(size, 1)
    if size > MAX_VALUES:
        held = f"the array {arrays[0]} holds" if len(arrays) == 1 else "the arrays together hold"
        raise DataError(
            f"{held} {counted(size, 'value')}, and the limit is {MAX_VALUES:,}. Save fewer times, "
            "or a file for each outcome."
        )


def _holds_times(variable: Stored, settings: InputSettings) -> bool:
    """Whether --time names this vector, in full or as a member of any struct."""
    wanted = settings.time_column
    if wanted is None or variable.long_axes > 1:
        return False
    is_member = variable.name.endswith(f".{wanted}") and not wanted.isdecimal()
    return variable.name == wanted or is_member


def _time_vector(
    array: Stored, variables: dict[str, Stored], settings: InputSettings
) -> Stored | None:
    """Return the vector that --time names, or None if it names a column or an axis.

    The nearest comes first, so that each struct may have times of its own.
    """
    wanted = settings.time_column
    if wanted is None:
        return None
    if wanted.isdecimal() and not (settings.wide or settings.axes):
        return None
    steps = array.name.split(".")
    for depth in reversed(range(len(steps))):
        if vector := variables.get(".".join([*steps[:depth], wanted])):
            if vector.obstacle or vector.long_axes > 1:
                raise DataError(f"--time names {vector}, which is not a vector of numbers.")
            return vector
    if wanted in (*settings.axes, *settings.pattern_fields) and not settings.wide:
        return None
    vectors = [one for one in variables.values() if one.long_axes == 1 and not one.obstacle]
    held = f"The vectors are {listing(map(str, vectors), 12)}." if vectors else "The file has none."
    raise DataError(
        f"no vector {quoted(wanted)} for --time. {held} For evenly spaced samples, give "
        "--time :order and --time-step."
    )


def _open(array: Stored, variables: dict[str, Stored], settings: InputSettings, _: Log) -> Sheet:
    times = _time_vector(array, variables, settings)
    return (axes_sheet if settings.axes else matrix_sheet)(array, times, settings)
