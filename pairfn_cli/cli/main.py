"""The entry point: the one place where errors become messages and exit statuses."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence

from pairfn_cli.common.cores import BLAS_THREAD_VARIABLES
from pairfn_cli.common.errors import DataError, UsageError


def main(arguments: Sequence[str] | None = None) -> None:
    # Our matrices are too small to gain from BLAS threads, and make -j already fills the cores.
    for variable in BLAS_THREAD_VARIABLES:
        os.environ.setdefault(variable, "1")
    if arguments is None:  # a process of our own, where collecting would only slow the imports
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
        if any(word.startswith("--scheduler") for word in sys.argv):
            import logging

            logging.disable()  # Dask goes on logging tracebacks as the program ends
    try:
        from pairfn_cli.cli.app import application  # here, so that an early Ctrl-C is clean

        app = application(sys.argv[1:] if arguments is None else arguments)
        app(arguments, prog_name="pairfn")
    except KeyboardInterrupt:
        sys.exit(130)
    except UsageError as error:
        _fail(str(error), 2)
    except DataError as error:
        _fail(str(error), 1)
    except OSError as error:
        _fail(f"{error.filename or 'input or output failed'}: {error.strerror or error}.", 1)
    except MemoryError:
        _fail("out of memory. Coarsen the times with --bin, or narrow them with --window.", 1)


def _fail(message: str, status: int) -> None:
    from pairfn_cli.cli.terminal import say

    say("Error", message)
    sys.exit(status)
