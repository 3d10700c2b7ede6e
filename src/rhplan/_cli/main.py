"""The `rhplan` command: parse the arguments, run a command, and turn errors into exit statuses."""

import os
import re
import sys
import threading
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from rhplan._cli.console import Console
from rhplan._cli.parser import build_parser
from rhplan._support.errors import InputError, InternalError

BAD_INPUT, INTERNAL_ERROR, INTERRUPTED = 2, 3, 130


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    with Console(quiet=getattr(options, "quiet", False)) as console:
        try:
            module, _, function = options.handler.rpartition(".")
            return int(getattr(import_module(f"rhplan._cli.{module}"), function)(options, console))
        except InputError as error:
            console.error(_with_flags(str(error)))
            return BAD_INPUT
        except MemoryError:
            console.error("out of memory; close other programs, lower --memory, or plan a smaller assembly")
            return BAD_INPUT
        except InternalError as error:
            console.error(f"{error}. This is a fault in rhplan, so no plan is shown. Please report it.")
            return INTERNAL_ERROR
        except KeyboardInterrupt:
            console.error("stopped before there was a result")
            return INTERRUPTED


def _with_flags(message: str) -> str:
    """The API names an option as a keyword."""
    return re.sub(r"^(?:option: )(\w+):", lambda found: f"--{found[1].replace('_', '-')}:", message)


def run() -> NoReturn:
    status = main()
    if any(thread.name.startswith("rhplan-") for thread in threading.enumerate()):
        # After Ctrl-C a search may still be compiling, and would hold up or crash a normal exit.
        os._exit(status)
    sys.exit(status)
