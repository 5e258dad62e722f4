"""Which constellation a file is about, and the project with that one added or changed."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import create_model

from coordination.errors import InputError
from coordination.formats.reading import Reading, clean_name, encoding_field, free_name, rebuild
from coordination.project import Constellation, Project
from coordination.project.assumed import marked, marks_in_use
from coordination.project.constellation_presets import NOT_GIVEN
from coordination.project.fields import Model, Spec, choice, specs_of, text
from coordination.project.parsing import field_text, parse_number
from coordination.results.result import Cell, Table, table_of_rows

_NEW = "new constellation"


def number_in(typed: str, name: str, low: float, high: float) -> float:
    try:
        value = float(typed)
    except ValueError:
        value = float("nan")
    if low <= value <= high and "_" not in typed:
        return value
    try:
        return parse_number(typed, Spec("number", name, low=low, high=high))
    except InputError as error:
        raise InputError(f"{name} {error}") from error


def settled(reading: Reading, filed_name: str, **more: Any) -> tuple[Any, Constellation]:
    """The options, and the constellation that they choose: the project's, or a new one."""
    project, name = reading.project, clean_name(filed_name, "Constellation")
    names = project.names_of("constellation")
    offered = {**{each: each for each in names}, _NEW: "A new one"}
    fields: dict[str, Any] = {
        "constellation": (str, choice("Constellation", _NEW, offered)),
        "name": (str, text("Name", name, when=lambda options: options.constellation == _NEW)),
        **more,
        "encoding": (str, encoding_field()),
    }
    wanted = str(reading.given.get("name", name)).strip().casefold()
    namesake = next((each for each in names if each.casefold() == wanted), _NEW)
    options: Any = reading.settle(
        create_model("ConstellationOptions", __base__=Model, **fields), constellation=namesake
    )
    if options.constellation != _NEW:
        return options, project.constellations[names.index(options.constellation)]
    if names and "constellation" not in reading.given:
        reading.guesses.append(
            f"No constellation is named {options.name}, so a new one is made. If the file is about "
            "one that is there, choose it under Constellation."
        )
    return options, bare(free_name(clean_name(options.name), names))


def bare(name: str) -> Constellation:
    return marked(Constellation(name=name, shells=()), NOT_GIVEN)


def given(item: Constellation, changes: Mapping[str, Any]) -> Constellation:
    """With what a file states. Those fields lose their marks, even if their values stay."""
    kept = tuple(mark for mark in item.assumed if mark.field not in changes)
    return rebuild(item, item.name, **changes, assumed=kept)


def with_constellations(reading: Reading, items: Sequence[Constellation]) -> tuple[Project, str]:
    """The project, and a summary. The preview gets a table of what changes."""
    held = {each.name: each for each in reading.project.constellations}
    said: list[str] = []
    rows: list[list[Cell]] = []
    for item in items:
        old = held.get(item.name)
        if item == old:
            said.append(f"The constellation {item.name} already holds all of this.")
            continue
        held[item.name] = item
        said.append(f"{'Changes' if old else 'Adds'} the constellation {item.name}.")
        rows += _changes(old or bare(item.name), item, is_new=old is None)
        if assumed := [mark.note for mark in marks_in_use(item)]:
            reading.guesses.append(
                f"For {item.name}, no file has given these, so it has {'; '.join(assumed)}."
            )
        if not (item.shells or item.satellites):
            reading.guesses.append(
                f"{item.name} has no orbits yet. Import them, or type its shells."
            )
    if not rows and tuple(held.values()) == reading.project.constellations:
        return reading.project, " ".join(said)
    headings = [(label, "", "") for label in ("Constellation", "Field", "From", "To")]
    reading.tables.append(table_of_rows("Changes", headings, rows))
    return rebuild(reading.project, "", constellations=tuple(held.values())), " ".join(said)


def _changes(old: Constellation, new: Constellation, *, is_new: bool) -> list[list[Cell]]:
    def shown(value: Any, spec: Spec) -> str:
        if spec.editor == "rows":
            return f"{len(value):,} rows"
        if spec.editor == "choice":
            return spec.labelled_options()[value]
        return f"{field_text(value, spec)} {spec.unit}".strip() if value is not None else spec.blank

    return [
        [new.name, spec.label, None if is_new else shown(before, spec), shown(after, spec)]
        for name, spec in specs_of(Constellation).items()
        if (before := getattr(old, name)) != (after := getattr(new, name)) and name != "notes"
    ]


def shells_table(items: Sequence[Constellation]) -> Table:
    counts: dict[tuple[str, float, float], int] = {}
    for item in items:
        for each in item.satellites:
            key = item.name, each.altitude_km, each.inclination_deg
            counts[key] = counts.get(key, 0) + 1
    headings = [
        ("Constellation", "", ""),
        ("Altitude", "km", ".1f"),
        ("Inclination", "°", ".2f"),
        ("Satellites", "", "d"),
    ]
    return table_of_rows("Shells", headings, [[*key, count] for key, count in counts.items()])
