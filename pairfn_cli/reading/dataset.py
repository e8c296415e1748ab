"""One table to analyse: a file, a data frame, or several sheets or files that join."""

import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias
from urllib.parse import unquote

from pairfn_cli.common.errors import DataError, LayoutError, require
from pairfn_cli.common.notices import Log
from pairfn_cli.common.wording import counted, listing, quoted
from pairfn_cli.reading.formats.columnar import find_parts, read_frame
from pairfn_cli.reading.formats.delimited import Dialects
from pairfn_cli.reading.formats.detect import is_parquet, list_arrays, open_pages
from pairfn_cli.reading.formats.packing import unpack
from pairfn_cli.reading.formats.source import Source, open_source
from pairfn_cli.reading.labels import natural_key
from pairfn_cli.reading.layouts.pages import Part, choose_pages
from pairfn_cli.reading.roles import column_key
from pairfn_cli.reading.sheet import Page, Sheet
from pairfn_cli.settings.reading import InputSettings

if TYPE_CHECKING:
    import pandas as pd

    from pairfn_cli.reading.formats.stored import ArrayFile, Stored

Input: TypeAlias = "str | pd.DataFrame | Mapping[str, pd.DataFrame]"

_NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"


@dataclass
class Dataset:
    members: Sequence[Input]
    name: str
    _sources: dict[str, Source] = field(default_factory=dict)  # a pipe can be read only once
    _opened: dict[object, tuple[Sheet, Log]] = field(default_factory=dict)
    keeps_columns: bool = False  # in memory, so that several readings can be tried
    refusal: DataError | None = None  # why a batch could not read it
    sought: Sequence[str] = ()  # columns that pick its sheet, where it is joined to another table
    _array_files: "dict[str, ArrayFile]" = field(default_factory=dict)

    @classmethod
    def of_bytes(cls, content: bytes, name: str) -> "Dataset":
        """Return a data set for the content of a file that exists only in memory."""
        return cls([f"<{name}>"], name, {f"<{name}>": Source(content)})

    def open(self, settings: InputSettings, log: Log) -> Sheet:
        """Return the table. It is read once for each way of finding it, and kept until `close`."""
        if self._way_of_opening(settings) not in self._opened:
            opening_log = Log()
            sheet = self._open(settings, opening_log)
            for split in settings.split:
                from pairfn_cli.reading.layouts.splitting import SplitSheet

                sheet = SplitSheet(sheet, split)
            self._opened[self._way_of_opening(settings)] = sheet, opening_log
        sheet, sheet_log = self._opened[self._way_of_opening(settings)]
        log.notes += sheet_log.notes
        log.concerns += sheet_log.concerns
        if self.keeps_columns:
            sheet.keep_columns()
        return sheet

    def _way_of_opening(self, settings: InputSettings) -> object:
        """Return the options on which the opened table depends. Arrays depend on more of them."""
        names = [
            "sheet",
            "sheet_names",
            "file_names",
            "header_rows",
            "counts_rows",
            "split",
            "axes",
        ]
        if self._array_files or (settings.wide and settings.time_column):
            names += ["wide", "names", "time", "time_step"]
        if "{outcome}" in (settings.file_names or "").lower() or settings.axes:
            names.append("value")
        return tuple(getattr(settings, name) for name in names)

    @property
    def arrays(self) -> "list[Stored]":
        """The variables of the MATLAB and NumPy files that `open` has come to."""
        return [variable for file in self._array_files.values() for variable in file.variables]

    def close(self) -> None:
        self._opened.clear()
        self._array_files.clear()

    def _pages(
        self, path: str, settings: InputSettings, dialects: Dialects, log: Log
    ) -> list[Page]:
        """Return the tables or the arrays of one file, not yet read."""
        if path not in self._array_files:
            source = unpack(self._source(path))
            if (file := list_arrays(source)) is None:
                return open_pages(source, settings, dialects)
            self._array_files[path] = file
        from pairfn_cli.reading.formats.matrices import matrix_pages

        return matrix_pages(self._array_files[path], settings, log)

    def _open(self, settings: InputSettings, log: Log) -> Sheet:
        [first, *others] = self.members
        dialects: Dialects = {}
        if not isinstance(first, str):
            pages = [
                Page(str(name), partial(_open_frame, frame, settings), takes=())
                for name, frame in _frames(first).items()
            ]
            parts = choose_pages(pages, settings, log)
        elif settings.file_names is None and not others and not Path(first).is_dir():
            pages = self._pages(first, settings, dialects, log)
            parts = choose_pages(pages, settings, log, self.sought)
        else:
            parts = [
                part
                for path, fields in self._files(settings, log).items()
                for part in self._open_file(path, fields, settings, dialects, log)
            ]
        if len(parts) == 1 and not parts[0].fields:
            return parts[0].sheet
        from pairfn_cli.reading.layouts.joined import JoinedSheet

        if "subject" in settings.axes and settings.subject is None and not settings.between:
            log.note(
                "The nth subject of every array was taken to be the same subject. If the arrays "
                "hold different subjects, name their field in --between, or add --subject :order."
            )
        return JoinedSheet(parts)

    def open_attached(self, data: Sheet, settings: InputSettings, log: Log) -> Sheet | None:
        """Return the table of --join, if any. The data's options for layout do not apply to it."""
        if (attached := settings.join) is None:
            return None
        plain = InputSettings(encoding=settings.encoding)
        opening_log = Log()
        held = set(map(column_key, data.names))
        sought = [name for name in settings.named_columns if column_key(name) not in held]
        try:
            table = Dataset([attached.source], str(attached), self._sources, sought=sought)
            sheet = table.open(plain, opening_log)
        except LayoutError as error:
            raise DataError(
                f"in {attached}, for --join, {error.cause} Save the table as a file of its own."
            ) from None
        except DataError as error:
            raise DataError(f"in {attached}, for --join, {error}") from None
        log.notes += [f"In {attached}: {note}" for note in opening_log.notes]
        return sheet

    def paths(self, settings: InputSettings) -> list[str]:
        """Return the paths of all the files that the call may read."""
        named = [member for member in self.members if isinstance(member, str)]
        pattern = settings.patterns.get("file_names")
        inside = list_files(named)
        named += [str(settings.join)] if settings.join else []
        return named + [
            path for path in inside if not pattern or pattern.parse(_absolute(path).as_posix())
        ]

    def digests(self) -> dict[str, str]:
        """Return the SHA-256 of each file that was read, or of a data frame's CSV."""
        digests = {}
        for member in self.members:
            if not isinstance(member, str):
                for name, frame in _frames(member).items():
                    text = frame.to_csv(lineterminator="\n").encode()
                    digests[f"{name or self.name}, as CSV"] = hashlib.sha256(text).hexdigest()
        for name, source in self._sources.items():
            digest = hashlib.sha256()
            for chunk in source.chunks():
                digest.update(chunk)
            digests[name] = digest.hexdigest()
        return digests

    def _source(self, name: str) -> Source:
        if name not in self._sources:
            self._sources[name] = open_source(name)
        return self._sources[name]

    def _open_file(
        self,
        path: str,
        fields: Mapping[str, str],
        settings: InputSettings,
        dialects: Dialects,
        log: Log,
    ) -> Iterator[Part]:
        """Yield the tables in one of several files, each with the `fields` of the file's path."""
        try:
            pages = self._pages(path, settings, dialects, log)
            parts = choose_pages(pages, settings, log)
        except DataError as error:
            error.args = (f"in {path}, {error}",)
            raise
        for part in parts:
            part.sheet.origin = ", ".join(filter(None, [path, part.sheet.origin]))
            yield part._replace(fields={**fields, **part.fields})

    def _files(self, settings: InputSettings, log: Log) -> dict[str, dict[str, str]]:
        """Return each file to join, with the fields of its path."""
        paths = list_files(self.members)
        if (pattern := settings.patterns.get("file_names")) is None:
            return self._partitions(paths, log)
        files = {}
        misfits = []
        for path in paths:
            whole = _absolute(path)
            scratch = whole.name.startswith((".", "~$")) or "_temporary" in Path(path).parts
            fields = None if scratch else pattern.parse(whole.as_posix())
            if fields is not None and _is_wanted(fields, settings):
                files[path] = fields
            elif fields is None and (path not in self.members or self._source(path)):
                misfits.append(path)
                self._sources.pop(path, None)
        if not files:
            outcome = " and --value" if "outcome" in pattern.fields and settings.value else ""
            found = f"The files are {listing(paths, 6)}." if paths else "The folder has no files."
            raise DataError(
                f"no file fits --file-names {quoted(settings.file_names or '')}{outcome}. {found}"
            )
        if misfits:
            log.note(
                f"Left out {counted(len(misfits), 'file')} that --file-names does not fit: "
                f"{listing(misfits)}."
            )
        return files

    def _partitions(self, paths: Sequence[str], log: Log) -> dict[str, dict[str, str]]:
        """Return the files of a partitioned Parquet table, with the fields of their folders.

        A file in the folder site=north gets the level north in a column called site.
        """
        if len(self.members) == 1:
            found = set(map(_absolute, find_parts(self.name)))
            others = [path for path in paths if _absolute(path) not in found]
            paths = [path for path in paths if _absolute(path) in found]
            if scratch := [path for path in others if not Path(path).name.startswith((".", "_"))]:
                log.note(
                    "Left out the files in folders whose names start with _: "
                    f"{listing(scratch, 4)}."
                )
        if (
            len(self.members) > 1
            or not paths
            or not all(is_parquet(self._source(path)) for path in paths)
        ):
            raise LayoutError(
                "these files cannot be read as one table without a pattern for their names."
                if len(self.members) > 1
                else "cannot be read as one table: it is a folder.",
                "Name one file, or join several with --file-names.",
                files=list(map(_absolute, paths)),
            )
        files = {}
        for path in paths:
            folders = Path(path).relative_to(self.name).parent.parts
            pairs = (map(unquote, folder.split("=", 1)) for folder in folders if "=" in folder)
            files[path] = {key: "" if level == _NO_PARTITION else level for key, level in pairs}
        return files


def datasets(inputs: Sequence[Input], settings: InputSettings) -> list[Dataset]:
    """Return a dataset for each input, or one for all of them if --file-names joins them."""
    names = [data for data in inputs if isinstance(data, str)]
    require(len(inputs) > 0, "Name at least one file.")
    require(len(set(names)) == len(names), "A file is named twice, which would count it twice.")
    if settings.file_names is None:
        return [
            Dataset([dataset], dataset if isinstance(dataset, str) else "DataFrame")
            for dataset in inputs
        ]
    require(
        len(names) == len(inputs) and "-" not in names,
        "--file-names needs files or folders. Data frames join as a dict, with sheet_names.",
    )
    return [Dataset(names, names[0] if len(names) == 1 else settings.file_names)]


def list_files(members: Sequence[Input]) -> list[str]:
    """Return the named files, and the files in any named folders, each once."""
    paths: list[str] = []
    for member in members:
        if isinstance(member, str) and Path(member).is_dir():
            inside: list[str] = []
            for folder, folders, names in os.walk(member):
                folders[:] = [name for name in folders if not name.startswith(".")]
                inside += (f"{folder.rstrip(os.sep)}{os.sep}{name}" for name in names)
            paths += sorted(inside, key=natural_key)
        elif isinstance(member, str):
            paths.append(member)
    return list(dict.fromkeys(paths))


def _absolute(path: str) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100 (a link keeps its own name)


def _frames(data: "pd.DataFrame | Mapping[str, pd.DataFrame]") -> "Mapping[str, pd.DataFrame]":
    return data if isinstance(data, Mapping) else {"": data}


def _open_frame(frame: "pd.DataFrame", settings: InputSettings, _: Log) -> Sheet:
    return read_frame(frame, blocks=bool(settings.names and settings.pair_by_position))


def _is_wanted(fields: Mapping[str, str], settings: InputSettings) -> bool:
    """Whether a file is to be opened. It is not if it holds an outcome that was not asked for."""
    if "outcome" not in fields or not settings.value:
        return True
    return fields["outcome"].casefold() in ",".join(settings.value).casefold()
