"""From a file's grids to a project: finds each table, maps its columns and reads it."""

import re
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Any

from coordination.errors import InputError
from coordination.formats.changes import with_changes
from coordination.formats.lists import options as declared
from coordination.formats.lists.areas import import_areas
from coordination.formats.lists.beams import import_beams
from coordination.formats.lists.budgets import runs_across, table_across
from coordination.formats.lists.carriers import import_carriers
from coordination.formats.lists.grid import SEPARATORS, Grid, grid_of_text, likely_separator
from coordination.formats.lists.kinds import known_headings
from coordination.formats.lists.layout import Layout, tables_down, trimmed_rows
from coordination.formats.lists.mapping import UNCLEAR_HEMISPHERE, guessed_keys, name_of
from coordination.formats.lists.missing_units import supply_units
from coordination.formats.lists.options import ALL_SHEETS, SKIP, Layouts, column_option
from coordination.formats.lists.patterns import import_pattern
from coordination.formats.lists.quantities import KINDS, PARTS_OF_A_VALUE, QUANTITIES, TAG, Kind
from coordination.formats.lists.records import Records
from coordination.formats.lists.satellites import import_satellites
from coordination.formats.lists.series import import_series
from coordination.formats.lists.stations import import_stations
from coordination.formats.lists.workbook import read_workbook
from coordination.formats.measured_cuts import PatternOptions
from coordination.formats.reading import Proposal, Reading
from coordination.formats.remarks import Remarks
from coordination.progress import part_of
from coordination.project import Project
from coordination.project.fields import Model, specs_of
from coordination.project.parsing import DecimalMark
from coordination.results.result import Cell, Table, table_of_rows

_IMPORTERS: dict[Kind, tuple[Callable[..., tuple[Project, str]], type[Model]]] = {
    "pattern": (import_pattern, PatternOptions),
    "satellites": (import_satellites, declared.SatelliteOptions),
    "beams": (import_beams, declared.PartOptions),
    "areas": (import_areas, declared.PartOptions),
    "stations": (import_stations, declared.PartOptions),
    "carriers": (import_carriers, declared.CarrierOptions),
    "series": (import_series, declared.SeriesOptions),
}
"""In the order in which the tables of one file are imported, as each may name the last."""
_MARKS: dict[str, DecimalMark] = {"auto": "", "point": ".", "comma": ","}


def read(reading: Reading) -> Proposal:
    remarks = Remarks()
    try:
        project, summary = _read(reading, remarks)
    finally:
        remarks.hand_to(reading)
    return with_changes(reading, project, summary)


def _read(reading: Reading, remarks: Remarks) -> tuple[Project, str]:
    sheets = _sheet_names(reading)
    bare_type = declared.options_type([], None, sheets)
    early = {name: value for name, value in reading.given.items() if name in specs_of(bare_type)}
    # With these in force, the user can mend a table that cannot even be laid out.
    reading.options = bare = replace(reading, given=early).settle(bare_type)
    grids = _text_grid(reading, bare) if sheets is None else _sheets(reading, bare, remarks)
    tables = _tables(grids, declared.part(bare, Layouts), remarks)
    kinds = [kind for _, kind in tables]
    alone = tables[0][0] if len(tables) == 1 else None
    guessed: dict[str, Any] = {}
    keys = [guessed_keys(*table) for table in tables]
    for position, key in enumerate(keys[0][: declared.MAX_MAPPED_FIELDS] if alone else ()):
        guessed[column_option(position)] = SKIP if key in ("", UNCLEAR_HEMISPHERE) else key
    if "satellites" in kinds and reading.project.networks:
        guessed["arc_centre_deg"] = reading.project.networks[0].longitude_deg
    options = reading.settle(declared.options_type(kinds, alone, sheets), **guessed)
    project, summaries = reading.project, []
    for done, (layout, kind) in enumerate(tables):
        share = 0.3 + 0.7 * done / len(tables), 0.3 + 0.7 * (done + 1) / len(tables)
        mapped = _mapped(reading, layout, keys[done], options)
        records = _records(reading, layout, kind, mapped, options, remarks, share)
        records.others = [other for other, its in tables if its == kind and other is not layout]
        columns = _columns_table(records, named=alone is None)
        try:
            project, summary = _imported(reading, project, records, options)
        finally:
            reading.tables.append(columns)
        summaries.append(summary)
    return project, " ".join(summaries)


def _imported(
    reading: Reading, project: Project, records: Records, options: Model
) -> tuple[Project, str]:
    if records.kind not in ("pattern", "series"):
        supply_units(records)
    importer, options_type = _IMPORTERS[records.kind]
    own, remarks = declared.part(options, options_type), records.remarks
    if records.skips_bad_rows:
        # A trial finds them, so that none leaves half its work, such as a station, behind.
        trial = copy(records)
        trial.remarks, trial.fields = Remarks(), list(records.fields)
        with suppress(InputError):
            importer(replace(reading, guesses=[], tables=[], views=[]), project, trial, own)
    try:
        if records.bad_rows and len(records.bad_rows) == sum(each[1] for each in records.rows):
            raise InputError(f"no row can be read; {next(iter(records.bad_rows.values()))}")
        return importer(reading, project, records, own)
    except InputError as error:
        unused = [
            name_of(f)
            for f, key in zip(records.fields, records.keys, strict=True)
            if key in ("", TAG) and f.heading
        ]
        if not unused or not re.search("no column|: (?:it|the [^:]*) needs", str(error)):
            raise
        advice = f"If one of {', '.join(unused[:6])}{', …' * (len(unused) > 6)} holds it, map that"
        raise InputError(f"{error}. {advice} column") from error
    finally:
        for fault in records.bad_rows.values():
            remarks.skip("Cannot be read", f"[{fault}]")


def _workbook(reading: Reading) -> tuple[list[Grid], list[str]]:
    source, progress = reading.source, part_of(reading.progress, 0, 0.3)
    return source.kept("workbook", lambda: read_workbook(source, progress))


def _sheet_names(reading: Reading) -> list[str] | None:
    if not reading.source.is_archive:
        return None
    return [grid.sheet for grid in _workbook(reading)[0]]


def _sheets(reading: Reading, options: Model, remarks: Remarks) -> list[Grid]:
    grids, hidden = _workbook(reading)
    if not grids:
        raise InputError("the workbook is empty")
    for name in hidden:
        remarks.skip("A hidden sheet", name)
    if (sheet := getattr(options, "sheet", ALL_SHEETS)) != ALL_SHEETS:
        grids = [grid for grid in grids if grid.sheet == sheet]
    for grid in grids:
        if grid.hidden_rows:
            remarks.guess("Rows that are hidden or filtered out are imported too", grid.sheet)
    return grids


def _text_grid(reading: Reading, options: Any) -> list[Grid]:
    text, separator = reading.text(), options.separator
    if separator == "auto":
        separator = likely_separator(text, known_headings)
        if separator == "spaces":
            reading.guesses.append(
                f"Cells are taken to be parted by {SEPARATORS[separator].lower()}."
            )
    key = "grid", options.encoding, separator
    return [reading.source.kept(key, lambda: grid_of_text(text, separator))]


def _layouts(grid: Grid, options: Layouts) -> list[Layout]:
    rows = trimmed_rows(grid)
    is_across = options.records_in == "columns"
    if options.records_in == "auto" and options.heading_row is None:
        is_across = runs_across(rows)
    return [table_across(grid, rows)] if is_across else tables_down(grid, rows, options.heading_row)


def _tables(grids: list[Grid], options: Layouts, remarks: Remarks) -> list[tuple[Layout, Kind]]:
    tables = []
    for grid in grids:
        layouts = _layouts(grid, options)
        for layout in layouts:
            kind = layout.kind if options.kind == "auto" else options.kind
            title = f"Sheet “{grid.sheet}”" if grid.sheet else "The table"
            if len(layouts) > 1:
                title = f"The table under {grid.place(layout.heading_row)}"
            if kind and layout.entries:
                tables.append((layout, kind))
                if options.kind == "auto":
                    each = ", one in each column" * layout.across
                    remarks.guess(f"{title} is taken to hold {KINDS[kind].lower()}{each}")
            elif len(layouts) > 1:
                remarks.skip("A table with no known headings, or no rows", title)
            elif len(grids) > 1:
                remarks.skip("A sheet with no known headings, or no rows", grid.sheet)
            elif kind:
                raise InputError("it has headings, but no row under them")
            else:
                first = ", ".join(name_of(field) for field in layout.fields[:5])
                raise InputError(
                    f"it is not a table with known headings ({grid.place(layout.heading_row or 1)} "
                    f"gives {first}). Start from a template, or set the option kind and map the "
                    "columns"
                )
    if not tables:
        raise InputError("no sheet has a table with known headings; choose one to map its columns")
    return sorted(tables, key=lambda table: list(_IMPORTERS).index(table[1]))


def _mapped(reading: Reading, layout: Layout, guesses: list[str], options: Any) -> list[str]:
    keys = []
    for position, guess in enumerate(guesses):
        option = column_option(position)
        if guess == UNCLEAR_HEMISPHERE and option not in reading.given:
            raise InputError(
                f"{name_of(layout.fields[position])} may give the hemisphere of a coordinate; head "
                f"it E/W or N/S, or map it to hemisphere or to skip (option {option})"
            )
        key = getattr(options, option, guess)
        keys.append("" if key == SKIP else key)
    # A column that the user maps takes its quantity from one that only seemed to hold it.
    given = {key for n, key in enumerate(keys) if column_option(n) in reading.given}
    given -= {TAG, "angle", "cut", *PARTS_OF_A_VALUE} | (
        {"gain"} if layout.kind == "pattern" else set()
    )
    return [
        "" if key in given and column_option(n) not in reading.given else key
        for n, key in enumerate(keys)
    ]


def _records(
    reading: Reading,
    layout: Layout,
    kind: Kind,
    keys: list[str],
    options: Any,
    remarks: Remarks,
    share: tuple[float, float],
) -> Records:
    records = Records(
        layout,
        kind,
        keys,
        _MARKS[options.decimal_mark],
        options.date_order,
        options.skip_bad_rows,
        remarks,
        part_of(reading.progress, *share),
    )
    for title in layout.titles:
        remarks.skip("Not part of the table", title.place)
    for column, (field, key) in enumerate(zip(layout.fields, keys, strict=True)):
        if not key and any(records.cells_in(column)):
            remarks.skip("Not used", name_of(field))
    if records.decimal_mark == "," and options.decimal_mark == "auto":
        remarks.guess("The decimal mark is the comma")
    return records


def _columns_table(records: Records, *, named: bool) -> Table:
    labels = {key: each.label for key, each in QUANTITIES[records.kind].items()}
    labels |= {**PARTS_OF_A_VALUE, TAG: "A tag", "": "Not used"}
    rows: list[list[Cell]] = [
        [
            position + 1,
            field.heading,
            labels[key],
            field.unit,
            " | ".join(cell[:30] for cell in records.cells_in(position)[:3]),
        ]
        for position, (field, key) in enumerate(zip(records.fields, records.keys, strict=True))
    ]
    headings = [("Column", "", "d"), *((label, "", "") for label in ("Heading", "Read as", "Unit"))]
    title = f"Columns of {KINDS[records.kind].lower()}" if named else "Columns"
    return table_of_rows(title, [*headings, ("First values", "", "")], rows)
