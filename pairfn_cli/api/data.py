"""What Python can hand over as data: paths, data frames and arrays."""

import io
import os
import warnings
import zipfile
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pairfn_cli.common.arrays import Floats
from pairfn_cli.common.errors import DataError, require
from pairfn_cli.reading.dataset import Dataset, Input, datasets
from pairfn_cli.settings.reading import InputSettings

if TYPE_CHECKING:
    import pandas as pd

Table: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | Mapping[str, pd.DataFrame]"
Data: TypeAlias = "Table | Sequence[Table] | ArrayLike | Mapping[str, ArrayLike]"


def open_data(data: Data, times: ArrayLike | None, reading: InputSettings) -> list[Dataset]:
    """Return the data sets behind paths, data frames, or arrays with their `times`."""
    named = data.values() if isinstance(data, Mapping) else [data]
    if reading.axes and all(isinstance(array, np.ndarray) for array in named):
        require(
            times is None,
            "times= is for arrays of subjects × times. With --axes, give --time-step, or put the "
            "array and a vector of times in a dict, and name the vector with --time.",
        )
        return [Dataset.of_bytes(_as_numpy_file(data), "array")]
    if times is not None:
        return [Dataset([_long_frame(data, times)], "array")]
    several: Sequence[Any] = (
        data if isinstance(data, Sequence) and not isinstance(data, str) else [data]
    )
    inputs: list[Input] = [
        os.fspath(given) if isinstance(given, os.PathLike) else given for given in several
    ]
    for source in inputs:
        frames = source.values() if isinstance(source, Mapping) else [source]
        if not isinstance(source, str) and not all(hasattr(frame, "iloc") for frame in frames):
            raise TypeError(
                "data must be a path, a pandas DataFrame, or arrays with their times= or axes=; "
                f"not {type(source).__name__}"
            )
    return datasets(inputs, reading)


def _as_numpy_file(data: Any) -> bytes:
    """Return one array, or a dict of them, as a file, so that `axes` means what it does there."""

    def unmasked(array: Any) -> Any:
        return (
            np.ma.filled(array.astype(np.float64), np.nan) if np.ma.isMaskedArray(array) else array
        )

    content = io.BytesIO()
    if not isinstance(data, Mapping):
        np.save(content, unmasked(data))
        return content.getvalue()
    with zipfile.ZipFile(content, "w") as archive:
        for name, array in data.items():
            archive.writestr(f"{name}.npy", _as_numpy_file(array))
    return content.getvalue()


def _long_frame(data: Any, times: ArrayLike) -> "pd.DataFrame":
    """Unfold each condition's array, subject × time (× outcome), into one long table."""
    import pandas as pd

    if isinstance(data, str | os.PathLike) or hasattr(data, "iloc"):
        raise TypeError("times= goes with arrays. To name a table's column of times, use time=")
    by_condition, subjects = _condition_arrays(data)
    arrays = list(by_condition.values())
    axis = pd.Index(np.asarray(times))
    shapes = {array.shape for array in arrays}
    if len(shapes) != 1 or arrays[0].ndim not in (2, 3) or arrays[0].shape[1] != len(axis):
        raise DataError(
            f"array: each condition must be subjects × {len(axis)} times, with the same subjects "
            f"in the same rows; the shapes are {sorted(shapes)}. Mark what is absent with NaN."
        )
    values = np.stack(arrays)
    condition, subject, time = np.indices(values.shape[:3], dtype=np.int32).reshape(3, -1)
    columns: dict[str, Any] = {
        "subject": subject + 1 if subjects is None else subjects[subject],
        "time": axis[time],
    }
    if len(arrays) > 1:
        columns["condition"] = pd.Categorical.from_codes(
            condition, pd.Index(list(map(str, by_condition)))
        )
    outcomes = values.reshape(len(time), -1).T
    names = ["value"] if values.ndim == 3 else [f"value{i + 1}" for i in range(len(outcomes))]
    return pd.DataFrame(columns | dict(zip(names, outcomes, strict=True)))


def _condition_arrays(data: Any) -> "tuple[dict[Any, Floats], pd.Index | None]":
    """Return each condition's array, and the subjects' labels if the rows had to be matched."""
    import pandas as pd

    subjects = None
    try:
        if not isinstance(data, Mapping):
            each = [data] if np.ndim(data[0]) == 1 else list(data)
            numbers = map(str, range(1, len(each) + 1))
            names = ("control", "treatment") if len(each) == 2 else numbers
            data = dict(zip(names, each, strict=True))
        if all(isinstance(frame, pd.DataFrame) for frame in data.values()):
            data, subjects = _align_frames(data)
        arrays = {
            name: np.ma.filled(np.ma.asarray(array, dtype=np.float64), np.nan)
            for name, array in data.items()
        }
    except DataError:
        raise
    except (TypeError, ValueError, IndexError) as error:
        raise DataError(f"array: each condition needs an array of numbers ({error}).") from None
    return arrays, subjects


def _align_frames(
    frames: "Mapping[Any, pd.DataFrame]",
) -> "tuple[Mapping[Any, pd.DataFrame], pd.Index | None]":
    """Put the frames' rows and columns in one order. Return the subjects too, if rows moved."""
    first, *others = frames.values()
    if (
        all(set(frame.columns) == set(first.columns) for frame in others)
        and first.columns.is_unique
    ):
        frames = {name: frame[first.columns] for name, frame in frames.items()}
    if all(frame.index.equals(first.index) for frame in others):
        return frames, None
    if all(frame.index.intersection(first.index).empty for frame in others):
        warnings.warn(
            "The frames share no index label, so they were paired by row. Give them the subjects "
            "as their index, or pass .to_numpy() to say that the rows match.",
            stacklevel=7,
        )
        return frames, None
    if not all(frame.index.is_unique for frame in frames.values()):
        raise DataError(
            "array: the frames are paired by their index, but one frame repeats a label. Give "
            "each subject one row, or pass .to_numpy() to pair by row."
        )
    labels = first.index.append([frame.index for frame in others]).unique()
    return {
        name: frame.reindex(labels) for name, frame in frames.items()
    }, labels.to_flat_index().map(str)
