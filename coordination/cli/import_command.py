"""`offaxis-cli import`: other people's files into a new project or an existing one."""

import argparse
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coordination.cli.opening import opened
from coordination.errors import InputError
from coordination.project import Project, save_project
from coordination.project.fields import Model, specs_of
from coordination.project.parsing import field_text
from coordination.project.storage import write_atomically
from coordination.results.rendering import table_as_text

if TYPE_CHECKING:
    from coordination.formats.reading import Proposal
    from coordination.formats.source import Source

_TEMPLATES = ("carriers", "stations", "satellites", "beams", "areas", "pattern", "all")
_OPTIONS_NAMED = 12


def add_command(commands: Any) -> None:
    parser = commands.add_parser("import", help="read filings, footprints, lists and patterns")
    parser.add_argument("files", nargs="*", metavar="FILE", type=Path, help="read in this order")
    parser.add_argument("-o", "--output", metavar="PROJECT", type=Path, help="the file to write")
    existing = parser.add_mutually_exclusive_group()
    existing.add_argument("--add", action="store_true", help="add to the project in that file")
    existing.add_argument("--force", action="store_true", help="replace a file that is there")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="[FILE:]OPTION=VALUE",
        help="an option; with several files, FILE is the name or the position of one",
    )
    parser.add_argument(
        "--preview", action="store_true", help="show the tables and the options; write nothing"
    )
    parser.add_argument("--template", choices=_TEMPLATES, help="write a .csv or .xlsx to fill in")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    from coordination.formats import sns
    from coordination.formats.importing import propose, refusal, sources_in

    output: Path | None = arguments.output
    if bool(arguments.files) == bool(arguments.template):
        raise InputError("Give either the files to import or --template.")
    if output is None and (arguments.add or arguments.template or not arguments.preview):
        raise InputError("Give the file to write with -o, or look first with --preview.")
    if output and not arguments.preview:
        _protect(output, arguments)
    if output and arguments.template:
        return _write_template(arguments.template, output)
    found = [sources_in(file) for file in arguments.files]
    options = _options(arguments.set, arguments.files, [sources for sources, _ in found])
    project = _starting_project(output, add=arguments.add)
    blocks = []
    whole = sns.joined([source for sources, _ in found for source in sources])
    for sources, left_out in found:
        blocks += [f"Skipped: {note}" for note in left_out]
        for source in filter(whole.__contains__, sources):
            proposal = propose(source, project, options[source], previewing=arguments.preview)
            if proposal.problem and not (arguments.preview and proposal.options):
                raise refusal(source.name, proposal.problem)
            project = proposal.project
            blocks.append(_described(source, proposal, in_full=arguments.preview))
    if output and not arguments.preview:
        save_project(project, output)
        blocks.append(f"Wrote {output}")
    print("\n\n".join(blocks))


def _protect(output: Path, arguments: argparse.Namespace) -> None:
    try:
        if not output.is_file() or not output.stat().st_size:
            return
        is_input = any(file.exists() and output.samefile(file) for file in arguments.files)
    except OSError as error:
        raise InputError(f"Cannot save {output}: {error.strerror or error}.") from error
    if is_input:
        raise InputError(f"{output} is one of the files to import. Choose another name after -o.")
    if not arguments.force and (arguments.template or not arguments.add):
        adding = "" if arguments.template else "--add to add to it, or "
        raise InputError(f"{output} is there already. Give {adding}--force to replace it.")


def _write_template(name: str, output: Path) -> None:
    from coordination.formats.lists.templates import template

    write_atomically(output, template(name, output.suffix))
    print(f"Wrote {output}")


def _starting_project(output: Path | None, *, add: bool) -> Project:
    from coordination.formats.reading import clean_name

    if output and add:
        return opened(output)
    return Project(title=clean_name(output.stem if output else "", "Untitled"))


def _options(
    settings: list[str], files: list[Path], sources: list[list["Source"]]
) -> dict["Source", dict[str, str]]:
    options: dict[Source, dict[str, str]] = {each: {} for some in sources for each in some}
    for setting in settings:
        target, equals, value = setting.partition("=")
        which, _, name = target.rpartition(":")
        if not equals or not name.strip():
            raise InputError(f"--set needs OPTION=VALUE, not “{setting}”.")
        if not which and len(files) > 1:
            raise InputError(
                f"Say which file an option is for, as in --set {files[0].name}:{setting}."
            )
        meant = [
            source
            for position, (file, some) in enumerate(zip(files, sources, strict=True), start=1)
            for source in some
            if which in ("", str(position), str(file), file.name, source.name)
        ]
        if not meant:
            raise InputError(f"--set names “{which}”, which is not one of the files.")
        for source in meant:
            options[source][name.strip()] = value
    return options


def _described(source: "Source", proposal: "Proposal", *, in_full: bool) -> str:
    notes = [
        *([f"Still needed: {proposal.problem.rstrip('.')}."] if proposal.problem else []),
        *(f"Guess: {guess}" for guess in proposal.guesses),
        *(f"Skipped: {item}" for item in proposal.skipped),
    ]
    lines = [
        textwrap.fill(note, 100, initial_indent="  ", subsequent_indent="    ") for note in notes
    ]
    blocks = ["\n".join([f"{source.name}: {proposal.summary}", *lines])]
    if in_full:
        blocks += [table_as_text(table) for table in proposal.tables if len(table)]
        blocks += [_options_text(proposal.options)] if proposal.options else []
    return "\n\n".join(blocks).replace("; --json gives them all", "")


def _options_text(options: Model) -> str:
    lines, listed = ["Options, for --set"], set()
    for name, spec in specs_of(type(options)).items():
        value, keys = getattr(options, name), tuple(spec.labelled_options())
        if spec.editor in ("choice", "choices"):
            text = value if isinstance(value, str) else ";".join(value)
        else:
            text = field_text(value, spec)
        shown = keys[:_OPTIONS_NAMED] + ("…",) * (len(keys) > _OPTIONS_NAMED)
        # The columns of a table share one long list, which is given once and whole.
        if name.startswith("column_"):
            shown = () if keys in listed else keys
            listed.add(keys)
        unit = f" ({spec.unit})" if spec.unit else ""
        line = f"{f'{name}={text}':32}  {spec.label}{unit}{': ' * bool(shown)}{', '.join(shown)}"
        lines.append(textwrap.fill(line, 100, initial_indent="  ", subsequent_indent=" " * 36))
    return "\n".join(lines)
