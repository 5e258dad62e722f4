"""`offaxis-cli run`: a project's studies as text or JSON."""

import argparse
import json
from collections.abc import Sequence
from typing import Any

from coordination import __version__
from coordination.cli.opening import opened
from coordination.errors import InputError
from coordination.project import Project
from coordination.project.settings import StudySettings
from coordination.results.rendering import result_as_json, result_as_text
from coordination.studies import Result, run_study, study_named


def add_command(commands: Any) -> None:
    parser = commands.add_parser("run", help="run the studies of a project")
    parser.add_argument("project", metavar="PROJECT", help="a .offaxis file")
    parser.add_argument("--study", metavar="NAME", help="only this study")
    parser.add_argument("--json", action="store_true", help="every row and curve, unrounded")
    parser.add_argument(
        "--tables", metavar="FILE", help="write one study's tables to .xlsx or .csv"
    )
    parser.add_argument("--table", metavar="TITLE", help="which table --tables writes")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    project = opened(arguments.project)
    studies = (
        project.studies if arguments.study is None else [study_named(project, arguments.study)]
    )
    if not studies:
        raise InputError(f"{arguments.project} has no study. Add one in the window's Study menu.")
    if arguments.tables is None:
        if arguments.table is not None:
            raise InputError("--table goes with --tables FILE.")
        print_studies(project, studies, as_json=arguments.json)
    elif len(studies) > 1 or arguments.json:
        raise InputError("--tables needs one study, chosen with --study, and no --json.")
    else:
        _write_tables(run_study(project, studies[0]), arguments.table, arguments.tables)


def _write_tables(result: Result, title: str | None, path: str) -> None:
    from coordination.formats.table_export import save_table, save_workbook, tables_of

    tables = tables_of(result)
    wanted = str(title).casefold()
    named = [each for each in tables if wanted in (each.title.casefold(), each.caption.casefold())]
    if title is None and path.lower().endswith(".xlsx"):
        save_workbook(tables, path)
    elif named:
        save_table(named[0], path)
    else:
        known = ", ".join(f"“{table.caption}”" for table in tables)
        raise InputError(f"Choose a table with --table. The tables are: {known}.")
    print("\n".join([result.summary, *result.warnings, f"Wrote {path}"]))


def print_studies(project: Project, studies: Sequence[StudySettings], *, as_json: bool) -> None:
    """A study that refuses its input does not stop the others; the refusals are raised last."""
    entries: list[dict[str, Any]] = []
    refusals: dict[str, list[str]] = {}
    for study in studies:
        entries.append({"name": study.name, "kind": study.kind})
        try:
            result = run_study(project, study)
        except InputError as error:
            entries[-1]["error"] = str(error)
            refusals.setdefault(str(error), []).append(study.name)
            continue
        if as_json:
            entries[-1] |= result_as_json(result)
        else:
            print(f"{study.name}\n{'=' * len(study.name)}\n{result_as_text(result)}\n", flush=True)
    if as_json:
        whole = {"version": __version__, "title": project.title, "studies": entries}
        print(json.dumps(whole, ensure_ascii=False, allow_nan=False))
    if refusals:
        raise InputError(" ".join(f"{', '.join(names)}: {why}" for why, names in refusals.items()))
