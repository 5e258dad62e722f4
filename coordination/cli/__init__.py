"""`offaxis-cli`. Each module NAME_command here has `add_command(commands)`, which adds its
parser with a default `run(arguments)`."""

import argparse
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from typing import NoReturn

from coordination import __version__
from coordination.errors import InputError

__all__ = ["main"]

BAD_INPUT = 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{self.prog}: {message}. See {self.prog} --help.")


def write_utf_8() -> None:
    """A pipe on Windows would otherwise use a code page without Δ or the true minus."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0 when the command ran, 2 for bad input."""
    write_utf_8()
    parser = _Parser(prog="offaxis-cli", description="Offaxis without its window.")
    parser.add_argument("--version", action="version", version=f"Offaxis {__version__}")
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    for module in pkgutil.iter_modules(__path__):
        if module.name.endswith("_command"):
            importlib.import_module(f"{__name__}.{module.name}").add_command(commands)
    try:
        arguments = parser.parse_args(argv)
        arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(" ".join(str(error).splitlines()), file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Keep the flush at exit from failing too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
