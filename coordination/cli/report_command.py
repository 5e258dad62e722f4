"""`offaxis-cli report`: a project's report, or the record for the other side."""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

from coordination.cli.opening import opened
from coordination.errors import InputError, require_range
from coordination.project.fields import specs_of


def add_command(commands: Any) -> None:
    parser = commands.add_parser("report", help="write a report, or the record for the other side")
    parser.add_argument("project", metavar="PROJECT", help="a .offaxis file")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        required=True,
        help="a .pdf or .html file; with --for also .docx, .xlsx or .offaxis",
    )
    parser.add_argument(
        "--study",
        metavar="NAME",
        action="append",
        help="only this study, or with --for this study too; may be repeated",
    )
    parser.add_argument(
        "--agreement", metavar="NAME", help='under this agreement; "" means as filed'
    )
    record = parser.add_argument_group("what goes to the other side")
    record.add_argument(
        "--for",
        dest="neighbour",
        metavar="NAME",
        help="for this neighbour: the two networks and one agreement, and nothing else",
    )
    record.add_argument("--network", metavar="NAME", help="ours, if it is not the first")
    record.add_argument(
        "--withhold-cn", action="store_true", help="leave out our C/N, noise and objectives"
    )
    record.add_argument("--reference", metavar="TEXT", help="in place of the agreement's")
    record.add_argument("--date", metavar="YYYY-MM-DD", help="in place of the agreement's")
    for name, what in (
        ("rows", "rows of each table"),
        ("budgets", "link budgets for each table"),
        ("items", "networks, and parts of each network"),
    ):
        parser.add_argument(f"--{name}", metavar="N", type=int, help=f"at most N {what}")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    from coordination.formats.report import ReportLimits, save_report
    from coordination.project.negotiation import under_agreement

    limits = {}
    for name, spec in specs_of(ReportLimits).items():
        if (value := getattr(arguments, name)) is not None:
            require_range(f"--{name}", min(max(value, -1e99), 1e99), spec.low or 0, spec.high or 0)
            limits[name] = value
    if arguments.neighbour is not None:
        _write_record(arguments, ReportLimits(**limits))
        return
    for name in "network", "withhold_cn", "reference", "date":
        if getattr(arguments, name):
            raise InputError(f"--{name.replace('_', '-')} needs --for NAME.")
    project = opened(arguments.project)
    refusals = save_report(
        project if arguments.agreement is None else under_agreement(project, arguments.agreement),
        arguments.output,
        studies=arguments.study,
        limits=ReportLimits(**limits),
    )
    if refusals:
        reasons = " ".join(f"{name}: {why}" for name, why in refusals.items())
        raise InputError(f"Wrote {arguments.output}, but not every study could run. {reasons}")
    print(f"Wrote {arguments.output}")


def _write_record(arguments: argparse.Namespace, limits: Any) -> None:
    from coordination.formats.report import save_record

    project, output = opened(arguments.project), Path(arguments.output)
    if os.path.exists(output) and output.samefile(arguments.project):  # noqa: PTH110  It never raises.
        raise InputError(f"{output} is the project itself. Give the other side's another name.")
    cautions = save_record(
        project,
        output,
        neighbour=arguments.neighbour,
        network=arguments.network or "",
        agreement=arguments.agreement,
        studies=arguments.study or (),
        withhold_cn=arguments.withhold_cn,
        reference=arguments.reference or "",
        date=arguments.date or "",
        limits=limits,
    )
    for caution in cautions:
        print(caution, file=sys.stderr)
    print(f"Wrote {arguments.output}")
