"""`offaxis-cli export`: a project's inputs as a workbook that `import` reads back."""

import argparse
from typing import Any

from coordination.cli.opening import opened


def add_command(commands: Any) -> None:
    parser = commands.add_parser("export", help="write the inputs as a workbook that imports back")
    parser.add_argument("project", metavar="PROJECT", help="a .offaxis file")
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="an .xlsx file")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    from coordination.formats.project_book.writer import save_inputs

    save_inputs(opened(arguments.project), arguments.output)
    print(f"Wrote {arguments.output}")
