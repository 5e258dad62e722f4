"""The choice of one numeric input, for a sweep or for a family of curves."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from coordination.project.fields import Model, Spec, When, integer, numbers, reference, text

OUR_LONGITUDE = "our_longitude"
NETWORK_PARTS = ("link", "station", "beam", "area")
NOT_CHOSEN = "Not chosen"
ANY_NUMBER = 1e15
MAX_FAMILY_SIZE = 16


def _catalogue() -> Any:
    """Imported late, since it lists the fields of the studies, which hold these models."""
    from coordination.project import inputs

    return inputs


def _for(*owners: str) -> When:
    return lambda chosen: chosen.input.partition(".")[0] in owners


def _has_rows(chosen: Any) -> bool:
    found = _catalogue().numeric_inputs().get(chosen.input) if chosen.input else None
    return found is not None and None in found.steps


_INPUT = Spec(
    "choice",
    "Input",
    help="Quicker: right-click any number in a form and choose Sweep this.",
    options=lambda: _catalogue().input_options(),
)


class InputChoice(Model):
    """What the input is, and the names of the items that hold it."""

    input: str = Field(
        default=OUR_LONGITUDE, title=_INPUT.label, max_length=200, json_schema_extra=_INPUT
    )
    network: str = reference(
        "Network", "network", blank=NOT_CHOSEN, when=_for("network", *NETWORK_PARTS)
    )
    link: str = reference("Link", "link", within="network", blank=NOT_CHOSEN, when=_for("link"))
    station: str = reference(
        "Station", "station", within="network", blank=NOT_CHOSEN, when=_for("station")
    )
    beam: str = reference("Beam", "beam", within="network", blank=NOT_CHOSEN, when=_for("beam"))
    area: str = reference(
        "Service area", "area", within="network", blank=NOT_CHOSEN, when=_for("area")
    )
    constellation: str = reference(
        "Constellation", "constellation", blank=NOT_CHOSEN, when=_for("constellation")
    )
    station_pattern: str = reference(
        "Station pattern", "station_pattern", blank=NOT_CHOSEN, when=_for("station_pattern")
    )
    beam_pattern: str = reference(
        "Beam pattern", "beam_pattern", blank=NOT_CHOSEN, when=_for("beam_pattern")
    )
    input_study: str = reference("Of the study", "study", blank=NOT_CHOSEN, when=_for("study"))
    row: int = integer(
        "Row", 1, 1, 1_000_000, help="Its place in the table or list, from 1.", when=_has_rows
    )


def _family_options() -> Mapping[str, str]:
    return {"": "None", **_catalogue().input_options()}


def _is_drawn(family: Any) -> bool:
    return bool(family.input)


_FAMILY_INPUT = Spec(
    "choice",
    "A curve for each",
    help="Quicker: right-click any number in a form and choose Draw a family of curves.",
    options=_family_options,
    options_in=lambda study: _catalogue().family_options(study),
)


class Family(InputChoice):
    """Draws a study's plots once for each value of one input."""

    input: str = Field(
        default="", title=_FAMILY_INPUT.label, max_length=200, json_schema_extra=_FAMILY_INPUT
    )
    input_study: str = reference("Of the study", "study", blank="This one", when=_for("study"))
    values: tuple[float, ...] = numbers(
        "Values",
        "",
        (),
        -ANY_NUMBER,
        ANY_NUMBER,
        max_count=MAX_FAMILY_SIZE,
        help="In the input's own unit. With none, five are taken around its present value.",
        when=_is_drawn,
    )
    curve: str = text(
        "Curve",
        blank="the first that changes",
        help="Which curve of a plot is repeated: its name in the legend, or “all”.",
        when=_is_drawn,
    )
