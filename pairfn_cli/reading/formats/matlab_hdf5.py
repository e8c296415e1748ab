"""MATLAB's version 7.3, which is HDF5 with the axes reversed. Nothing outside the file is read."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from pairfn_cli.common.errors import DataError
from pairfn_cli.reading.formats.packing import check_cells
from pairfn_cli.reading.formats.source import Source
from pairfn_cli.reading.formats.stored import (
    MAX_DEPTH,
    MAX_LABEL_LENGTH,
    MAX_MEMBERS,
    TOO_DEEP,
    TOO_MANY,
    Stored,
    TooManyMembersError,
    damaged,
    element_paths,
    members_or_whole,
)

_LINK = "a link, which is not followed"
_NUMERIC_CLASSES = ("double", "single", "logical", "int", "uint")
_OTHER_CLASSES = {
    "char": "text",
    "string": "text",
    "table": "a table",
    "timetable": "a table",
    "function_handle": "a function",
}


def version_73(source: Source) -> list[Stored]:
    """List the variables, with the members of structs and cells."""
    arrays: list[Stored] = []
    with _reading():
        # The file stays open for as long as one of its arrays may be loaded.
        content = source.content
        file = h5py.File(
            source.open() if isinstance(content, bytes) else content, "r", locking=False
        )
        for name in file:
            if name.startswith("#"):  # #refs# holds what cells point to
                continue
            try:
                arrays += _Walk(file).describe(_child(file, name), (name,), parents=())
            except TooManyMembersError:
                arrays.append(Stored(name, other_kind=TOO_MANY))
    return arrays


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except DataError:
        raise
    except (OSError, ValueError, LookupError, RuntimeError, TypeError, OverflowError) as error:
        raise damaged("MATLAB 7.3", error) from None


def _child(group: h5py.Group, name: str) -> Any:
    """Return a member of a group, or None for a link, which could lead to another file."""
    return group[name] if isinstance(group.get(name, getlink=True), h5py.HardLink) else None


def _is_elsewhere(node: Any) -> bool:
    """Whether a node is a link, or a data set whose numbers are kept in other files."""
    return node is None or (
        isinstance(node, h5py.Dataset) and bool(node.external or node.is_virtual)
    )


def _matlab_class(node: Any) -> str:
    name = node.attrs.get("MATLAB_class", "")
    return name.decode(errors="replace") if isinstance(name, bytes) else str(name)


def _holds_references(node: Any) -> bool:
    return (
        isinstance(node, h5py.Dataset)
        and not _is_elsewhere(node)
        and h5py.check_ref_dtype(node.dtype) is h5py.Reference
    )


class _Walk:
    """Lists the arrays in one variable."""

    def __init__(self, file: h5py.File) -> None:
        self._file = file
        self._n_members = 0

    def describe(
        self, node: Any, path: tuple[str, ...], parents: tuple[Any, ...]
    ) -> Sequence[Stored]:
        stored = Stored(".".join(path), depth=len(path) - 1)
        if _is_elsewhere(node):
            return [stored._replace(other_kind=_LINK)]
        if kind := _other_kind(node):
            text = partial(_text, node) if kind == "text" and _is_label(node) else None
            return [stored._replace(other_kind=kind, text=text)]
        is_struct = isinstance(node, h5py.Group)
        if not (is_struct or _holds_references(node)):
            return [stored._replace(shape=node.shape[::-1], load=partial(_load, node))]
        if node in parents:
            return [stored._replace(other_kind="a cycle")]
        if len(parents) == MAX_DEPTH:
            return [stored._replace(other_kind=TOO_DEEP)]
        children = self._fields(node) if is_struct else self._elements(node, is_struct=False)
        members = [
            member
            for steps, child in children
            for member in self.describe(child, (*path, *steps), (*parents, node))
        ]
        whole = stored._replace(other_kind="a struct" if is_struct else "a cell array")
        return members_or_whole(whole, members)

    def _fields(self, group: h5py.Group) -> Iterator[tuple[tuple[str, ...], Any]]:
        self._count(len(group))
        for name in group:
            child = _child(group, name)
            # In a struct array, each field is a list of references that has no class of its own.
            if _holds_references(child) and not _matlab_class(child):
                for steps, element in self._elements(child, is_struct=True):
                    yield (*steps, name), element
            else:
                yield (name,), child

    def _elements(
        self, references: h5py.Dataset, is_struct: bool
    ) -> Iterator[tuple[tuple[str, ...], Any]]:
        self._count(math.prod(references.shape))
        paths = element_paths(references.shape[::-1], is_struct)
        for steps, reference in zip(paths, np.ravel(_read(references)), strict=True):
            yield steps, self._file[reference]

    def _count(self, n_members: int) -> None:
        self._n_members += n_members
        if self._n_members > MAX_MEMBERS:
            raise TooManyMembersError


def _other_kind(node: Any) -> str:
    """Return what a node holds, or an empty string for real numbers, a struct or a cell array."""
    matlab_class = _matlab_class(node)
    if "MATLAB_sparse" in node.attrs:
        return "sparse"
    if node.attrs.get("MATLAB_empty", 0):  # its numbers are then its shape
        return "empty"
    if matlab_class not in ("", "struct", "cell") and (
        not matlab_class.startswith(_NUMERIC_CLASSES) or "MATLAB_object_decode" in node.attrs
    ):
        return _OTHER_CLASSES.get(matlab_class, "an object")
    if isinstance(node, h5py.Group) or _holds_references(node):
        return ""
    if not isinstance(node, h5py.Dataset) or node.shape is None:
        return "empty"
    if node.dtype.kind == "c" or node.dtype.names == ("real", "imag"):
        return "complex numbers"
    return "" if node.dtype.kind in "fiub" else "no numbers"


def _is_label(node: Any) -> bool:
    is_plain = isinstance(node, h5py.Dataset) and _matlab_class(node) == "char"
    return bool(is_plain and node.dtype.kind in "iu" and 0 < (node.size or 0) <= MAX_LABEL_LENGTH)


def _text(node: h5py.Dataset) -> str:
    return _load(node).astype("<u2").tobytes().decode("utf-16-le", "replace")


def _read(node: h5py.Dataset) -> Any:
    check_cells(math.prod(node.chunks or ()), 1)  # a chunk is unpacked whole
    return node[()]


def _load(node: h5py.Dataset) -> NDArray[Any]:
    with _reading():
        return np.asarray(_read(node)).T
