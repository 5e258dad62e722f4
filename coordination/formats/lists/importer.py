"""From a file's grids to a project: finds each table, maps its columns and reads it."""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Any

from coordination.errors import InputError
from coordination.formats.lists import options as declared
from coordination.formats.lists.carriers import import_carriers
from coordination.formats.lists.grid import SEPARATORS, Grid, grid_of_text, likely_separator
from coordination.formats.lists.layout import Layout, known_headings, layout_of
from coordination.formats.lists.options import ALL_SHEETS, SKIP, Layouts, column_option
from coordination.formats.lists.patterns import import_pattern
from coordination.formats.lists.quantities import KINDS, QUANTITIES, Kind, quantity_of
from coordination.formats.lists.records import Records, name_of
from coordination.formats.lists.satellites import import_satellites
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
    "stations": (import_stations, declared.PartOptions),
    "carriers": (import_carriers, declared.CarrierOptions),
}
"""In the order in which the sheets of one workbook are imported, as each may name the last."""
_MARKS: dict[str, DecimalMark] = {"auto": "", "point": ".", "comma": ","}


def read(reading: Reading) -> Proposal:
    remarks = Remarks()
    try:
        project, summary = _read(reading, remarks)
    finally:
        remarks.hand_to(reading)
    return reading.propose(project, summary)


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
    if alone:
        keys = _guessed_keys(alone, kinds[0])[: declared.MAX_MAPPED_FIELDS]
        guessed = {column_option(n): key or SKIP for n, key in enumerate(keys)}
    if "satellites" in kinds and reading.project.networks:
        guessed["arc_centre_deg"] = reading.project.networks[0].longitude_deg
    options = reading.settle(declared.options_type(kinds, alone, sheets), **guessed)
    project, summaries = reading.project, []
    for done, (layout, kind) in enumerate(tables):
        share = 0.3 + 0.7 * done / len(tables), 0.3 + 0.7 * (done + 1) / len(tables)
        records = _records(reading, layout, kind, options, remarks, share)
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
    _check_mapping(records)
    importer, options_type = _IMPORTERS[records.kind]
    own, remarks = declared.part(options, options_type), records.remarks
    if records.skips_bad_rows:
        # A trial finds them, so that none leaves half its work, such as a station, behind.
        trial = copy(records)
        trial.remarks, trial.fields = Remarks(), list(records.fields)
        with suppress(InputError):
            importer(replace(reading, guesses=[], tables=[], views=[]), project, trial, own)
    try:
        if len(records.bad_rows) == len(records.layout.entries):
            raise InputError(f"no row can be read; {next(iter(records.bad_rows.values()))}")
        return importer(reading, project, records, own)
    except InputError as error:
        unused = [
            name_of(f) for f, key in zip(records.fields, records.keys, strict=True) if not key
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


def _tables(grids: list[Grid], options: Layouts, remarks: Remarks) -> list[tuple[Layout, Kind]]:
    across = None if options.records_in == "auto" else options.records_in == "columns"
    tables = []
    for grid in grids:
        layout = layout_of(grid, options.heading_row, across)
        kind = layout.kind if options.kind == "auto" else options.kind
        if kind and layout.entries:
            tables.append((layout, kind))
            if options.kind == "auto":
                each = ", one in each column" * layout.across
                sheet = f"Sheet “{grid.sheet}”" if grid.sheet else "The table"
                remarks.guess(f"{sheet} is taken to hold {KINDS[kind].lower()}{each}")
        elif len(grids) > 1:
            remarks.skip("A sheet with no known headings, or no rows", grid.sheet)
        elif kind:
            raise InputError("it has headings, but no row under them")
        else:
            first = ", ".join(name_of(field) for field in layout.fields[:5])
            raise InputError(
                f"it is not a table with known headings ({grid.place(layout.heading_row or 1)} "
                f"gives {first}). Start from a template, or set the option kind and map the columns"
            )
    if not tables:
        raise InputError("no sheet has a table with known headings; choose one to map its columns")
    return sorted(tables, key=lambda table: list(_IMPORTERS).index(table[1]))


def _guessed_keys(layout: Layout, kind: Kind) -> list[str]:
    keys = [quantity_of(field.heading, kind) for field in layout.fields]
    if kind == "pattern":
        return ["angle", "gain"] if len(keys) == 2 and set(keys) != {"angle", "gain"} else keys
    if kind == "carriers" and "longitude" in keys and "latitude" not in keys:
        keys[keys.index("longitude")] = "satellite_longitude"
    # Of two columns of names or notes the first will do. Two of one figure need the user's word.
    for position, key in enumerate(keys):
        if key in ("name", "network", "notes", "administration") and key in keys[:position]:
            keys[position] = ""
    return keys


def _records(
    reading: Reading,
    layout: Layout,
    kind: Kind,
    options: Any,
    remarks: Remarks,
    share: tuple[float, float],
) -> Records:
    keys = [
        getattr(options, column_option(position), guess)
        for position, guess in enumerate(_guessed_keys(layout, kind))
    ]
    records = Records(
        layout,
        kind,
        ["" if key == SKIP else key for key in keys],
        _MARKS[options.decimal_mark],
        options.date_order,
        options.skip_bad_rows,
        remarks,
        part_of(reading.progress, *share),
    )
    for place in layout.left_out:
        remarks.skip("Not part of the table", place)
    for column, (field, key) in enumerate(zip(layout.fields, records.keys, strict=True)):
        if not key and any(records.cells_in(column)):
            remarks.skip("Not used", name_of(field))
    if records.decimal_mark == "," and options.decimal_mark == "auto":
        remarks.guess("The decimal mark is the comma")
    if kind != "pattern":
        _assume_units(records)
    return records


def _assume_units(records: Records) -> None:
    for key, column in records.column_of.items():
        spec = QUANTITIES[records.kind][key].spec
        if spec.editor != "number" or spec.unit in ("°", "dB", "dBi", "K", "dB/K"):
            continue
        if not (values := records.plain_numbers(key)):
            continue
        unit, low, high = spec.unit, min(values), max(values)
        if key.endswith("frequency"):
            unit = "GHz" if high < 100 else "Hz" if low > 1e8 else "kHz" if low > 1e6 else unit
        elif key.endswith(("bandwidth", "assigned_band")):
            unit = "Hz" if high > 1e6 else "kHz" if high > 1000 else unit
        elif key.endswith("efficiency"):
            unit = "%" if low > 1 else ""
        if unit:
            records.assume_unit(key, unit)
            field = name_of(records.fields[column])
            records.remarks.guess(f"No unit is given, so {unit} is taken", field)


def _check_mapping(records: Records) -> None:
    for key, count in Counter(filter(None, records.keys)).items():
        if count > 1 and records.kind != "pattern":
            columns = [n for n, each in enumerate(records.keys) if each == key]
            both = " and ".join(name_of(records.fields[n]) for n in columns[:2])
            raise InputError(
                f"{both} both seem to hold {QUANTITIES[records.kind][key].label}; "
                f"map one of them to something else (option {column_option(columns[1])})"
            )


def _columns_table(records: Records, *, named: bool) -> Table:
    quantities = QUANTITIES[records.kind]
    rows: list[list[Cell]] = [
        [
            position + 1,
            field.heading,
            quantities[key].label if key else "Not used",
            field.unit,
            " | ".join(cell[:30] for cell in records.cells_in(position)[:3]),
        ]
        for position, (field, key) in enumerate(zip(records.fields, records.keys, strict=True))
    ]
    headings = [("Column", "", "d"), *((label, "", "") for label in ("Heading", "Read as", "Unit"))]
    title = f"Columns of {KINDS[records.kind].lower()}" if named else "Columns"
    return table_of_rows(title, [*headings, ("First values", "", "")], rows)
