"""Standard error: messages, and progress on long work."""

import os
import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from pairfn_cli.common.notices import Progress, ignore_progress
from pairfn_cli.reporting.text.formatting import printable

if TYPE_CHECKING:
    from pairfn_cli.reporting.text.document import Screen

_PATIENCE_SECONDS = 0.7
_NARROWEST = 80  # below this, numbers would have to be cut


def say(kind: str, message: str) -> None:
    """Print a message to standard error on one line, so that grep and logs keep it whole."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"{kind}: {printable(message)}", file=sys.stderr, flush=True)


def describe_screen() -> "Screen":
    """Return the width of standard output, and which characters and styles it can show."""
    from pairfn_cli.reporting.text.document import Screen

    terminal = sys.stdout is not None and sys.stdout.isatty()
    try:
        unicode = bool("─▁".encode(output_encoding()))
    except UnicodeError:
        unicode = False
    legacy = terminal and _legacy_console()
    return Screen(
        width=max(shutil.get_terminal_size().columns, _NARROWEST),
        unicode=unicode and not (legacy or _plain_locale()),
        styled=terminal
        and not legacy
        and not os.environ.get("NO_COLOR")
        and os.environ.get("TERM") != "dumb",
        terminal=terminal,
    )


def output_encoding() -> str:
    return getattr(sys.stdout, "encoding", None) or "utf-8"


def _legacy_console() -> bool:
    """Return whether this is an old Windows console, which prints escape codes as text."""
    if sys.platform != "win32":
        return False
    from rich.console import detect_legacy_windows

    return detect_legacy_windows()


def _plain_locale() -> bool:
    """Return whether the locale asks for ASCII. Python would write UTF-8 even then."""
    return os.environ.get("LC_ALL") in ("C", "POSIX")


@contextmanager
def progress_bar(description: str, quiet: bool) -> Iterator[Progress]:
    """Show a progress bar, but only on a terminal and only once the work proves to be slow."""
    if quiet or sys.stderr is None or not sys.stderr.isatty():
        yield ignore_progress
        return
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn(description),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("so far,"),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=Console(stderr=True, color_system=None if os.environ.get("NO_COLOR") else "auto"),
        transient=True,
        redirect_stdout=False,
        speed_estimate_period=300,
    )
    task = bar.add_task(description, total=None)

    def report(done: float, total: float) -> None:
        if done == 0:
            bar.reset(task, total=total)
        bar.update(task, completed=done, total=total)

    timer = threading.Timer(_PATIENCE_SECONDS, bar.start)
    timer.start()
    try:
        yield report
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()
