"""The arrays that a MATLAB or NumPy file declares, before any of them is unpacked."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.wording import quoted

MAX_DEPTH = 20  # of structs and cells inside each other
MAX_MEMBERS = 200_000  # of one variable
MAX_LABEL_LENGTH = 200
TOO_DEEP = f"nested more than {MAX_DEPTH} levels deep"
TOO_MANY = f"more than {MAX_MEMBERS:,} members"
_MINOR = ("text", "empty", "a single number", "a struct", "a cell array")


def _not_loaded() -> NDArray[Any]:
    raise AssertionError("only arrays of numbers are loaded")


class Stored(NamedTuple):
    """A variable, or a member of one, as its file declares it. Only `load` unpacks anything."""

    name: str  # its path, such as study.knee.2
    shape: tuple[int, ...] = ()
    other_kind: str = ""  # such as "text", if it does not hold real numbers
    load: Callable[[], NDArray[Any]] = _not_loaded
    depth: int = 0  # the number of steps in its path after the variable's name
    text: Callable[[], str] | None = None  # reads it, if it is a short text inside a struct or cell

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def long_axes(self) -> int:
        return sum(length > 1 for length in self.shape)

    @property
    def obstacle(self) -> str:
        """What it is instead of an array of numbers, or an empty string if it is one."""
        if self.other_kind:
            return self.other_kind
        if 0 in self.shape:
            return "empty"
        return "" if self.long_axes else "a single number"

    def __str__(self) -> str:
        what = self.obstacle or " × ".join(f"{length:,}" for length in self.shape)
        return f"{quoted(self.name)} ({what})" if self.name else f"({what})"


class ArrayFile(NamedTuple):
    program: str  # MATLAB or NumPy
    how_to_save: str
    variables: Sequence[Stored]


class TooManyMembersError(Exception):
    """A variable has too many members to list. The rest of its file can still be read."""


def damaged(program: str, cause: object) -> DataError:
    return DataError(
        f"the {program} file is damaged or cut short ({cause}). Copy or save it again."
    )


def element_paths(shape: Sequence[int], is_struct: bool) -> Iterator[tuple[str, ...]]:
    """Yield the steps to each element of a cell or struct array, in MATLAB's order of storage.

    There is one number for each axis longer than 1. A single struct needs none.
    """
    lengths = [length for length in shape if length != 1] or ([] if is_struct else [1])
    if 0 in lengths:
        return
    for backwards in np.ndindex(*reversed(lengths)):
        yield tuple(str(index + 1) for index in reversed(backwards))


def members_or_whole(container: Stored, members: Sequence[Stored]) -> Sequence[Stored]:
    """Return a container's members or, if it holds only labels and settings, just its name."""
    return [container] if all(member.obstacle in _MINOR for member in members) else members
