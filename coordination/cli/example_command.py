"""`offaxis-cli example`: lists the examples, or writes one to a file."""

import argparse
from pathlib import Path
from typing import Any

from coordination.errors import InputError
from coordination.project import example_names, load_example
from coordination.project.examples import FIRST_EXAMPLE
from coordination.project.storage import project_to_bytes, write_atomically


def add_command(commands: Any) -> None:
    parser = commands.add_parser("example", help="write an example project")
    parser.add_argument("name", nargs="?", default=FIRST_EXAMPLE, metavar="NAME")
    action = parser.add_mutually_exclusive_group(required=True)
    action.add_argument("-o", "--output", metavar="PROJECT", type=Path, help="the file to write")
    action.add_argument("--list", action="store_true", help="name the examples")
    parser.add_argument("--force", action="store_true", help="replace a file that is there")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    if arguments.list:
        print("\n".join(example_names()))
        return
    contents, path = project_to_bytes(load_example(arguments.name)), arguments.output
    if not arguments.force and _holds_something_else(path, contents):
        raise InputError(f"{path} is there already. Choose another name, or add --force.")
    write_atomically(path, contents)
    print(f"Wrote {path}")


def _holds_something_else(path: Path, contents: bytes) -> bool:
    try:
        size = path.stat().st_size if path.is_file() else 0
        return size > 0 and (size != len(contents) or path.read_bytes() != contents)
    except OSError as error:
        raise InputError(f"Cannot save {path}: {error.strerror or error}.") from error
