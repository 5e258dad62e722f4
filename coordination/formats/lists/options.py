"""What the user chooses when importing a list."""

from collections.abc import Sequence
from typing import Any, Literal

from pydantic import Field, create_model

from coordination.formats.arc_filter import ArcFilter
from coordination.formats.lists.grid import SEPARATORS
from coordination.formats.lists.layout import Layout
from coordination.formats.lists.quantities import KINDS, PARTS_OF_A_VALUE, QUANTITIES, TAG, Kind
from coordination.formats.measured_cuts import PatternOptions
from coordination.formats.reading import encoding_field
from coordination.project.fields import Model, Spec, choice, flag, number, text

ALL_SHEETS = "*"
SKIP = "skip"
MAX_MAPPED_FIELDS = 100


def _blank_or(spec: Spec) -> Any:
    return Field(default=None, ge=spec.low, le=spec.high, title=spec.label, json_schema_extra=spec)


class Layouts(Model):
    """The options that decide how the cells are read, before anything is known of them."""

    kind: Literal["auto"] | Kind = choice(
        "The table holds",
        "auto",
        {"auto": "Recognise it", **{str(key): title for key, title in KINDS.items()}},
    )
    records_in: Literal["auto", "rows", "columns"] = choice(
        "One record in each", "auto", {"auto": "Recognise it", "rows": "Row", "columns": "Column"}
    )
    heading_row: int | None = _blank_or(
        Spec("integer", "Headings in row", "", "0 if there are none.", 0, 2**20, "recognise it")
    )
    decimal_mark: Literal["auto", "point", "comma"] = choice(
        "Decimal mark", "auto", {"auto": "Recognise it", "point": "Point", "comma": "Comma"}
    )
    date_order: Literal["auto", "day", "month"] = choice(
        "Dates start with", "auto", {"auto": "Recognise it", "day": "The day", "month": "The month"}
    )
    skip_bad_rows: bool = flag(
        "Skip bad rows", False, help="Each is then listed. Otherwise one stops the import."
    )


class TextOptions(Model):
    separator: str = choice("Separator", "auto", SEPARATORS)
    encoding: str = encoding_field()


class Merging(Model):
    existing: Literal["update", "keep"] = choice(
        "If a name is taken",
        "update",
        {"update": "Update that item", "keep": "Keep both"},
    )


class SatelliteOptions(Merging, ArcFilter):
    pass


class PartOptions(Merging):
    """For the parts of a network."""

    network: str = text(
        "Network", blank="the first, or a new one", help="For rows that name no network."
    )
    longitude_deg: float | None = _blank_or(
        Spec(
            "longitude",
            "Its longitude",
            "°E",
            "For a network that the project does not have yet.",
            -180,
            180,
            "from the table",
        )
    )


class CarrierOptions(PartOptions):
    diameter_m: float | None = number(
        "Dish", "m", None, 0.1, 100, blank="from the table", help="For rows that give no station."
    )
    direction: Literal["auto", "uplink", "downlink"] = choice(
        "A lone frequency is",
        "auto",
        {"auto": "As its band suggests", "uplink": "An uplink", "downlink": "A downlink"},
    )


class SeriesOptions(Model):
    study: str = text(
        "Into the study", blank="the first of its kind", help="A name that is not taken makes one."
    )


_OF_KIND: dict[Kind, type[Model]] = {
    "satellites": SatelliteOptions,
    "beams": PartOptions,
    "areas": PartOptions,
    "stations": PartOptions,
    "carriers": CarrierOptions,
    "pattern": PatternOptions,
    "series": SeriesOptions,
}


def column_option(position: int) -> str:
    return f"column_{position + 1}"


def options_type(
    kinds: Sequence[Kind], layout: Layout | None, sheets: Sequence[str] | None
) -> type[Model]:
    """With a layout, an option for each of its columns; with sheets, a choice among them."""
    first: dict[str, Any] = {}
    if sheets is not None and len(sheets) > 1:
        first["sheet"] = (str, sheet_field(sheets))
    columns: dict[str, Any] = {}
    if layout and kinds:
        labels = {SKIP: "Not used", **{k: q.label for k, q in QUANTITIES[kinds[0]].items()}}
        labels |= PARTS_OF_A_VALUE | ({TAG: "A tag of your own"} if kinds[0] == "carriers" else {})
        for position, field in enumerate(layout.fields[:MAX_MAPPED_FIELDS]):
            label = " ".join(field.heading.split())[:40] or field.place.capitalize()
            help = f"What {field.place} holds."
            columns[column_option(position)] = (str, choice(label, SKIP, labels, help=help))
    shown: list[type[Model]] = [
        create_model("Sheets", __base__=Model, **first),
        *dict.fromkeys(_OF_KIND[kind] for kind in kinds),
        create_model("Columns", __base__=Model, **columns),
        Layouts,
        *([TextOptions] if sheets is None else []),
    ]
    fields: dict[str, Any] = {
        name: (info.annotation, info) for each in shown for name, info in each.model_fields.items()
    }
    return create_model("ListOptions", __base__=Model, **fields)


def sheet_field(sheets: Sequence[str]) -> Any:
    titles = {ALL_SHEETS: "All sheets", **{name: name for name in sheets}}
    return choice("Sheet", ALL_SHEETS, titles, help="Choose one sheet to map its columns.")


def part(options: Model, model_type: type[Any]) -> Any:
    """The options that belong to one of the models from which they were put together."""
    return model_type(**{name: getattr(options, name) for name in model_type.model_fields})
