"""What a filing states: groups of assignments, emissions and stations, and straps between them."""

from copy import copy
from typing import Any, Literal

from pydantic import ValidationInfo, field_serializer, field_validator

from coordination.interference.carriers import Polarisation
from coordination.interference.emission import parse_emission
from coordination.project.fields import Item, Model, choice, flag, number, numbers, rows, text
from coordination.project.links import FiledLinkNoise, Hop, Link, ProtectionDate

MAX_ROWS = 10_000


def _as_in(model_type: type[Model], name: str) -> Any:
    """The declaration of the field that this one fills."""
    return copy(model_type.model_fields[name])


class GroupEmission(Model):
    designator: str = _as_in(Link, "emission")
    power_dbw: float = _as_in(Hop, "power_dbw")
    peak_density_excess_db: float = _as_in(Hop, "peak_density_excess_db")
    cn_objective_db: float | None = _as_in(Link, "cn_objective_db")

    @field_validator("designator")
    @classmethod
    def _check_designator(cls, designator: str) -> str:
        parse_emission(designator)
        return designator.strip().upper()


_EMISSION_COLUMNS = tuple(GroupEmission.model_fields)


class GroupStation(Model):
    station: str = _as_in(Hop, "station")
    label: str = text(
        "In link names", blank="the station's name", help="It stays when the station is renamed."
    )
    filed_name: str = text("Filed as", blank="the same", help="By which a strap names it.")


class Group(Item):
    """Stands for a link for each of its assignments with each emission and each station.

    Its name is its id in the filing.
    """

    on_air: bool = flag("On the air", True, help="If not, studies leave its links out.")
    direction: Literal["uplink", "downlink"] = choice(
        "Direction", "downlink", {"uplink": "Uplink", "downlink": "Downlink"}
    )
    beam: str = _as_in(Hop, "beam")
    filed_beam: str = text("Beam as filed", blank="none", help="By which a strap names it.")
    assignments_mhz: tuple[float, ...] = numbers(
        "Assignments",
        "MHz",
        (),
        100,
        300_000,
        max_count=MAX_ROWS,
        help="Their centres.",
        waits_for_enter=True,
    )
    assigned_band_mhz: float | None = _as_in(Hop, "assigned_band_mhz")
    polarisation: Polarisation = _as_in(Hop, "polarisation")
    emissions: tuple[GroupEmission, ...] = rows("Emissions", max_count=MAX_ROWS)
    objective_allows_for_interference: bool = flag(
        "Objectives allow for interference",
        False,
        help="As those received since 2005 do. The ITU examination then adds no term X.",
    )
    stations: tuple[GroupStation, ...] = rows("Stations", max_count=MAX_ROWS)
    alternative_group: str = _as_in(Link, "alternative_group")
    assignments_add: bool = flag(
        "Assignments add",
        False,
        help="If so, a sum counts the worst carrier of each assignment, and not only the worst.",
        when=lambda group: bool(group.alternative_group),
    )
    protection_date: ProtectionDate = _as_in(Link, "protection_date")
    service: Literal["fixed", "broadcasting", "mobile"] = _as_in(Link, "service")
    unfavourable_finding: bool = _as_in(Link, "unfavourable_finding")

    # A crowded arc has millions of emissions, so the file lists their values without names.
    @field_serializer("emissions", when_used="json")
    def _as_lists(self, emissions: tuple[GroupEmission, ...]) -> list[list[Any]]:
        return [[getattr(each, name) for name in _EMISSION_COLUMNS] for each in emissions]

    @field_validator("emissions", mode="before")
    @classmethod
    def _from_lists(cls, given: Any, info: ValidationInfo) -> Any:
        """With a dict as the context of validation, emissions that are alike share memory."""
        if not isinstance(given, list) or len(given) > MAX_ROWS:
            return given
        shared = info.context if isinstance(info.context, dict) else {}
        return [_emission(row, shared) if isinstance(row, list) else row for row in given]


def _emission(values: list[Any], shared: dict[Any, Any]) -> Any:
    if len(values) != len(_EMISSION_COLUMNS):
        raise ValueError(f"each needs the values {', '.join(_EMISSION_COLUMNS)}")
    try:
        return shared[key := tuple(values)]
    except (KeyError, TypeError):
        fields = dict(zip(_EMISSION_COLUMNS, values, strict=True))
    try:
        return shared.setdefault(key, GroupEmission(**fields))
    except ValueError:
        return fields  # Validated again in its place, so that the message names its row.


class StrapNoise(Model):
    station: str = text("Station as filed", blank="any")
    transmission_gain_db: float = _as_in(FiledLinkNoise, "transmission_gain_db")
    temperature_k: float = _as_in(FiledLinkNoise, "temperature_k")


class Strap(Item):
    """Joins like emissions of an uplink and a downlink assignment into bent-pipe links."""

    uplink_beam: str = text("Uplink beam as filed", blank="none")
    uplink_mhz: float = number("Uplink assignment", "MHz", 14_250.0, 100, 300_000)
    downlink_beam: str = text("Downlink beam as filed", blank="none")
    downlink_mhz: float = number("Downlink assignment", "MHz", 11_950.0, 100, 300_000)
    noise: tuple[StrapNoise, ...] = rows(
        "Filed γ and T for ΔT/T",
        max_count=MAX_ROWS,
        help="Of a station's rows, its links take the lowest T and the highest γ/T.",
    )


class AffectedNetwork(Model):
    """One that the Bureau has listed for coordination with this network."""

    name: str = text("Network", blank="not named")
    notice_id: str = text("Notice", blank="none")
    longitude_deg: float | None = number("Longitude", "°E", None, -180, 180, blank="not listed")
    provision: str = text("Provision", blank="none")
    causes: bool = flag("Causes interference", False)
    receives: bool = flag("Receives interference", False)
