"""`offaxis-cli run`: a project's studies as text or JSON."""

import argparse
import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from coordination import __version__
from coordination.cli.opening import opened
from coordination.errors import InputError
from coordination.project import Project, under_agreement
from coordination.project.settings import StudySettings
from coordination.results.rendering import result_as_json, result_as_text, table_as_text
from coordination.results.result import Table
from coordination.studies import Result, run_study, study_named


def add_command(commands: Any) -> None:
    parser = commands.add_parser("run", help="run the studies of a project")
    parser.add_argument("project", metavar="PROJECT", help="a .offaxis file")
    parser.add_argument("--study", metavar="NAME", help="only this study")
    parser.add_argument(
        "--agreement", metavar="NAME", help='in place of the one in force; "" means as filed'
    )
    parser.add_argument("--json", action="store_true", help="every row and curve, unrounded")
    parser.add_argument(
        "--tables", metavar="FILE", help="write one study's tables to .xlsx or .csv"
    )
    parser.add_argument("--table", metavar="TITLE", help="which table --tables or --explain takes")
    parser.add_argument(
        "--explain", metavar="ROW", type=int, help="print the terms behind a row; 1 is the worst"
    )
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    project = opened(arguments.project)
    if arguments.agreement is not None:
        project = under_agreement(project, arguments.agreement)
    studies = (
        project.studies if arguments.study is None else [study_named(project, arguments.study)]
    )
    if not studies:
        raise InputError(f"{arguments.project} has no study. Add one in the window's Study menu.")
    if arguments.explain is not None:
        if len(studies) > 1 or arguments.json or arguments.tables:
            raise InputError("--explain needs one study, chosen with --study, and no other output.")
        _explain(run_study(project, studies[0]), arguments.table, arguments.explain)
    elif arguments.tables is None:
        if arguments.table is not None:
            raise InputError("--table goes with --tables FILE or --explain ROW.")
        print_studies(project, studies, as_json=arguments.json)
    elif len(studies) > 1 or arguments.json:
        raise InputError("--tables needs one study, chosen with --study, and no --json.")
    else:
        _write_tables(run_study(project, studies[0]), arguments.table, arguments.tables)


def _explain(result: Result, title: str | None, row: int) -> None:
    opening = [each for each in result.tables if each.explain]
    if not (named := opening if title is None else _named(opening, title)):
        known = ", ".join(f"“{table.caption}”" for table in opening) or "none"
        raise InputError(f"The tables whose rows open into terms are: {known}.")
    table = named[0]
    if table.explain is None or not 1 <= row <= len(table):
        raise InputError(f"“{table.caption}” has {len(table):,} rows, so there is no row {row}.")
    terms = table.explain(row - 1)
    if terms.sheet:
        print(table_as_text(replace(terms.sheet, note=terms.note)), end="\n\n")
        terms = replace(terms, title="All terms", note="")
    print(table_as_text(terms))


def _named(tables: Sequence[Table], title: str | None) -> list[Table]:
    wanted = str(title).casefold()
    return [each for each in tables if wanted in (each.title.casefold(), each.caption.casefold())]


def _write_tables(result: Result, title: str | None, path: str) -> None:
    from coordination.formats.table_export import save_table, save_workbook, tables_of

    tables = tables_of(result)
    named = _named(tables, title)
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
