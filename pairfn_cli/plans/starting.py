"""Write a plan to start from, out of what `inspect` found."""

import json
import os
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

from pairfn_cli.common.errors import DataError
from pairfn_cli.common.shell import BLANK, flag_of
from pairfn_cli.common.wording import in_words, quoted
from pairfn_cli.plans.plan import FORMAT_VERSION, key_of
from pairfn_cli.reporting.text.formatting import printable
from pairfn_cli.results.inspection import Inspection
from pairfn_cli.settings.recording import plain_value

_MAX_VISITS = 13  # up to which a table has a row for each time
_MAX_CANDIDATES = 12
_WIDTH = 96


def starting_plan(found: Inspection, files: Sequence[str], path: Path) -> str:
    """Return a plan with a table, a test and a figure, to be saved at `path`."""
    if not (found.command or found.template):
        raise DataError(
            f"{path} was not written, because no options were found that analyse {found.file}."
        )
    if "-" in files:
        raise DataError(
            f"{path} was not written, because a plan needs a file. Save the data first."
        )
    return "\n".join([*_shared_lines(found, files, path), *_step_lines(found)]) + "\n"


def _shared_lines(found: Inspection, files: Sequence[str], path: Path) -> Iterator[str]:
    yield from _comment(
        "Check that this plan fits your study before you look at any result. Any option of a "
        "command can be a key. To write the results section, use: pairfn run PLAN -o results.docx"
    )
    yield f"format_version = {FORMAT_VERSION}"
    yield f"title = {_toml(f'Results of {Path(files[0]).stem}')}"
    data = [_from_folder(path, file) for file in files]
    yield f"data = {_toml(data)}  # relative to this file"
    if found._looks_like or found._options:
        yield ""
    if found._looks_like:
        yield from _comment(f"The file looks like {found._looks_like}.")
    if found._options:
        yield "# These options apply to every step that takes them."
    for name, value in found._options:
        if value == BLANK:
            candidates = found.candidates.get(flag_of(name), ())[:_MAX_CANDIDATES]
            choices = f" It could be {in_words(map(quoted, candidates), 'or')}." * bool(candidates)
            yield from _comment(f"The file does not show this, so fill in the blank.{choices}")
        elif name == "join":
            value = _from_folder(path, str(value))
        if value is not None:
            yield f"{key_of(name)} = {_toml(plain_value(value))}"
    if dict(found._options).keys().isdisjoint({"control", "against"}):
        yield '# control = "placebo"  # to name the reference, remove the first # and edit the name'


def _step_lines(found: Inspection) -> Iterator[str]:
    options = dict(found._options)
    are_angles = "circular" in options  # which have no ordinary mean
    if not are_angles:
        yield from _step("Description of the data", "describe", "This table gives n, mean and SD.")
        has_visits = 1 < (found.n_times or 0) <= _MAX_VISITS
        if has_visits and not options.get("summary"):
            yield 'per = "time"  # a row for each time'
    yield from _step("Main comparison", "test", "This step tests whether the curves differ.")
    if not (are_angles or options.get("summary") or found.n_times == 1):
        yield '# summary = "auc"  # to compare areas, and not whole curves, remove the first #'
    if are_angles:
        yield from _step("The curves", "plot", "This figure shows the curves and the differences.")
    else:
        yield from _step("Means", "plot", "This figure shows each mean with its SD.")
        yield 'panels = "means"'
    yield 'locate = "none"  # to mark the times that differ, write "scan" and add a locate step'


def _step(heading: str, command: str, comment: str) -> list[str]:
    return ["", f"# {comment}", "[[step]]", f'heading = "{heading}"', f'command = "{command}"']


def _comment(text: str) -> Iterator[str]:
    return (f"# {line}" for line in textwrap.wrap(printable(text), _WIDTH))


def _from_folder(plan: Path, file: str) -> str:
    """Return the path that leads from the plan's folder to the file."""
    whole = Path(file).parent.resolve() / Path(file).name
    try:
        return Path(os.path.relpath(whole, plan.parent.resolve())).as_posix()
    except ValueError:  # on another drive
        return whole.as_posix()


def _toml(value: object) -> str:
    """TOML writes text, numbers and lists as JSON does, but must also escape DEL."""
    if isinstance(value, list) and len(value) == 1:
        return _toml(value[0])
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
