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
from pairfn_cli.reading.formats.detect import is_parquet, open_pages
from pairfn_cli.reading.formats.source import Source, open_source
from pairfn_cli.reading.labels import natural_key
from pairfn_cli.reading.layouts.pages import Part, choose_pages
from pairfn_cli.reading.roles import column_key
from pairfn_cli.reading.sheet import Page, Sheet
from pairfn_cli.settings.reading import InputSettings

if TYPE_CHECKING:
    import pandas as pd

Input: TypeAlias = "str | pd.DataFrame | Mapping[str, pd.DataFrame]"

_NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"


@dataclass
class Dataset:
    members: Sequence[Input]
    name: str
    _sources: dict[str, Source] = field(default_factory=dict)  # a pipe can be read only once
    _opened: dict[object, tuple[Sheet, Log]] = field(default_factory=dict)
    keeps_columns: bool = False  # for trying several readings
    refusal: DataError | None = None  # why a batch could not read it
    sought: Sequence[str] = ()  # columns that pick its sheet, where it is joined to another table

    def open(self, settings: InputSettings, log: Log) -> Sheet:
        """Once for each way of finding the table, until `close`."""
        tables = (settings.sheet, settings.sheet_names, settings.file_names)
        key = (*tables, settings.header_rows, settings.counts_rows)
        by_outcome = settings.value if "{outcome}" in (settings.file_names or "").lower() else ()
        if (key, by_outcome) not in self._opened:
            self._opened[key, by_outcome] = self._open(settings, opening_log := Log()), opening_log
        sheet, said = self._opened[key, by_outcome]
        log.notes += said.notes
        log.concerns += said.concerns
        if self.keeps_columns:
            sheet.keep_columns()
        return sheet

    def close(self) -> None:
        self._opened.clear()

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
            pages = open_pages(self._source(first), settings, dialects, log)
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

        return JoinedSheet(parts)

    def open_attached(self, data: Sheet, settings: InputSettings, log: Log) -> Sheet | None:
        """The table of --join, which has a layout of its own."""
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
        """The files that may be read."""
        named = [member for member in self.members if isinstance(member, str)]
        pattern = settings.patterns.get("file_names")
        inside = list_files(named)
        named += [str(settings.join)] if settings.join else []
        return named + [
            path for path in inside if not pattern or pattern.parse(_whole(path).as_posix())
        ]

    def digests(self) -> dict[str, str]:
        """The SHA-256 of each file that was read; of a data frame, that of its CSV."""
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
        try:
            pages = open_pages(self._source(path), settings, dialects, log)
            parts = choose_pages(pages, settings, log)
        except DataError as error:
            error.args = (f"in {path}, {error}",)
            raise
        for part in parts:
            part.sheet.origin = ", ".join(filter(None, [path, part.sheet.origin]))
            yield part._replace(fields={**fields, **part.fields})

    def _files(self, settings: InputSettings, log: Log) -> dict[str, dict[str, str]]:
        """Each file to join, with the fields of its path."""
        paths = list_files(self.members)
        if (pattern := settings.patterns.get("file_names")) is None:
            return self._partitions(paths, log)
        files = {}
        misfits = []
        for path in paths:
            whole = _whole(path)
            scratch = whole.name.startswith((".", "~$")) or "_temporary" in Path(path).parts
            fields = None if scratch else pattern.parse(whole.as_posix())
            if fields is not None and _is_wanted(fields, settings):
                files[path] = fields
            elif fields is None and (path not in self.members or self._source(path)):
                misfits.append(path)
                self._sources.pop(path, None)
        if not files:
            outcome = " and --value" if "outcome" in pattern.fields and settings.value else ""
            raise DataError(
                f"no file fits --file-names {quoted(settings.file_names or '')}{outcome}. There "
                f"{'are ' + listing(paths, 6) if paths else 'is none in the folder'}."
            )
        if misfits:
            log.note(
                f"Left out {counted(len(misfits), 'file')} that --file-names does not fit: "
                f"{listing(misfits)}."
            )
        return files

    def _partitions(self, paths: Sequence[str], log: Log) -> dict[str, dict[str, str]]:
        """A folder of Parquet files is one table, with columns in folders such as site=north."""
        if len(self.members) == 1:
            found = set(map(_whole, find_parts(self.name)))
            others = [path for path in paths if _whole(path) not in found]
            paths = [path for path in paths if _whole(path) in found]
            if scratch := [path for path in others if not Path(path).name.startswith((".", "_"))]:
                log.note(
                    "Left out what lies in folders whose names start with _: "
                    f"{listing(scratch, 4)}."
                )
        if (
            len(self.members) > 1
            or not paths
            or not all(is_parquet(self._source(path)) for path in paths)
        ):
            raise LayoutError(
                "these files are not one table yet."
                if len(self.members) > 1
                else "cannot be read as one table: it is a folder.",
                "Name one file, or join several with --file-names.",
                files=list(map(_whole, paths)),
            )
        files = {}
        for path in paths:
            folders = Path(path).relative_to(self.name).parent.parts
            pairs = (map(unquote, folder.split("=", 1)) for folder in folders if "=" in folder)
            files[path] = {key: "" if level == _NO_PARTITION else level for key, level in pairs}
        return files


def datasets(inputs: Sequence[Input], settings: InputSettings) -> list[Dataset]:
    """Each input is a table of its own, unless --file-names joins them."""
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


def _whole(path: str) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100 (a link keeps its own name)


def _frames(data: "pd.DataFrame | Mapping[str, pd.DataFrame]") -> "Mapping[str, pd.DataFrame]":
    return data if isinstance(data, Mapping) else {"": data}


def _open_frame(frame: "pd.DataFrame", settings: InputSettings, _: Log) -> Sheet:
    return read_frame(frame, blocks=bool(settings.names and settings.pair_by_position))


def _is_wanted(fields: Mapping[str, str], settings: InputSettings) -> bool:
    """The file of an outcome that was not asked for is not even opened."""
    if "outcome" not in fields or not settings.value:
        return True
    return fields["outcome"].casefold() in ",".join(settings.value).casefold()
