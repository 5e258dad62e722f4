"""`offaxis-cli report`: a project's report as PDF or HTML."""

import argparse
from typing import Any

from coordination.cli.opening import opened
from coordination.errors import InputError, require_range
from coordination.project.fields import specs_of


def add_command(commands: Any) -> None:
    parser = commands.add_parser("report", help="write a report as PDF or HTML")
    parser.add_argument("project", metavar="PROJECT", help="a .offaxis file")
    parser.add_argument(
        "-o", "--output", metavar="FILE", required=True, help="a .pdf or .html file"
    )
    parser.add_argument(
        "--study", metavar="NAME", action="append", help="only this study; may be repeated"
    )
    for name, what in (
        ("rows", "rows of each table"),
        ("budgets", "link budgets for each table"),
        ("items", "networks, and parts of each network"),
    ):
        parser.add_argument(f"--{name}", metavar="N", type=int, help=f"at most N {what}")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    from coordination.formats.report import ReportLimits, save_report

    limits = {}
    for name, spec in specs_of(ReportLimits).items():
        if (value := getattr(arguments, name)) is not None:
            require_range(f"--{name}", min(max(value, -1e99), 1e99), spec.low or 0, spec.high or 0)
            limits[name] = value
    refusals = save_report(
        opened(arguments.project),
        arguments.output,
        studies=arguments.study,
        limits=ReportLimits(**limits),
    )
    if refusals:
        reasons = " ".join(f"{name}: {why}" for name, why in refusals.items())
        raise InputError(f"Wrote {arguments.output}, but not every study could run. {reasons}")
    print(f"Wrote {arguments.output}")
