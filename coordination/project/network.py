"""A network as the user edits it: one satellite with its beams, stations and links."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, Self

from pydantic import (
    SerializationInfo,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_serializer,
    field_validator,
    model_validator,
)

from coordination.project.areas import ServiceArea
from coordination.project.beams import Beam
from coordination.project.fields import (
    FieldError,
    Item,
    choice,
    choices,
    flag,
    items,
    latitude,
    longitude,
    number,
    paragraph,
    reference,
    rows,
    text,
)
from coordination.project.filed_links import FiledLinks, Following, links_over
from coordination.project.filing import Filing
from coordination.project.groups import AffectedNetwork, Group, Strap
from coordination.project.links import MAX_PARTS, FiledLinkNoise, Hop, Link, ProtectionDate, Tag
from coordination.project.references import check_references, check_unique_names, listed_in
from coordination.project.saved_links import entries_of, is_compact, links_from_entries

__all__ = [
    "MAX_PARTS",
    "FiledLinkNoise",
    "Hop",
    "Link",
    "Network",
    "ProtectionDate",
    "Station",
    "Tag",
]

REGIONS = {"1": "Region 1", "2": "Region 2", "3": "Region 3"}


class Station(Item):
    """An earth station, or a type of station that may stand anywhere in an area."""

    latitude_deg: float = latitude("Latitude")
    longitude_deg: float = longitude("Longitude")
    height_m: float = number("Height", "m", 0.0, -500, 20_000)
    area: str = reference(
        "Anywhere in",
        "area",
        blank="This site only",
        help="With an area, studies take the worst site in it or a random one.",
    )
    deployment: Literal["one_dish", "fleet"] = choice(
        "Stands for",
        "fleet",
        {"one_dish": "One dish", "fleet": "A fleet"},
        help="In statistics, the carriers of one dish share its site and side lobe; "
        "each carrier of a fleet has a dish of its own.",
        when=lambda station: bool(station.area),
    )
    pattern: str = reference("Pattern", "station_pattern")
    size_by: Literal["diameter", "gain"] = choice(
        "Given by", "diameter", {"diameter": "Diameter", "gain": "Peak gain"}
    )
    diameter_m: float = number(
        "Diameter", "m", 2.4, 0.1, 100, when=lambda station: station.size_by == "diameter"
    )
    peak_gain_dbi: float = number(
        "Peak gain",
        "dBi",
        45.0,
        0,
        90,
        help="The same at every frequency.",
        when=lambda station: station.size_by == "gain",
    )
    efficiency: float = number(
        "Efficiency", "", 0.7, 0.1, 1, help="Links peak gain and D/λ. The ITU Bureau uses 0.7."
    )
    noise_temperature_k: float = number(
        "Noise temperature", "K", 150.0, 1, 100_000, help="Of the receiving system, clear sky."
    )
    pointing_error_deg: float = number("Pointing error", "°", 0.0, 0, 5)


class Network(Item):
    longitude_deg: float = longitude("Longitude")
    on_air: bool = flag("On the air", True, help="If not, studies leave this network out.")
    station_keeping_deg: float = number(
        "Station keeping ±", "°", 0.0, 0, 5, help="East-west tolerance; filings use 0.05 or 0.1."
    )
    inclination_deg: float = number("Inclination", "°", 0.0, 0, 15)
    regions: tuple[str, ...] = choices(
        "Serves", tuple(REGIONS), REGIONS, help="ITU Regions, for the coordination arc."
    )
    protection_date: ProtectionDate = text(
        "Date of protection",
        blank="not known",
        help="As 2021-03-31. Of two networks, the one with the later date must protect the other.",
    )
    notes: str = paragraph("Notes")
    beams: tuple[Beam, ...] = items("Beams", max_count=MAX_PARTS)
    stations: tuple[Station, ...] = items("Stations", max_count=MAX_PARTS)
    areas: tuple[ServiceArea, ...] = items("Service areas", max_count=MAX_PARTS)
    filed_name: str = text(
        "Filed as",
        blank="the same",
        help="The network's name in the ITU's database.",
        when=lambda network: bool(network.filed_name or network.notice_id),
    )
    notice_id: str = text(
        "Notice", blank="none", when=lambda network: bool(network.filed_name or network.notice_id)
    )
    affected_networks: tuple[AffectedNetwork, ...] = rows(
        "The Bureau's list of affected networks",
        max_count=MAX_PARTS,
        when=lambda network: bool(network.affected_networks),
    )
    groups: tuple[Group, ...] = items("Filed groups", max_count=MAX_PARTS)
    straps: tuple[Strap, ...] = items("Straps", max_count=MAX_PARTS)
    links: tuple[Link, ...] = items("Links", max_count=MAX_PARTS)
    """With groups, a `FiledLinks`: it reads like a tuple, and makes each link when asked."""

    def changed(self, **changes: Any) -> Self:
        """A validated copy. The links follow a change of the groups, unless they are given too."""
        if "links" in changes:
            changes = {**_filing_behind(changes["links"]), **changes}
        elif changes.keys() & {"groups", "straps"}:
            changes["links"] = Following(self.links)
        return super().changed(**changes)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        if update and update.keys() & {"groups", "straps", "links"}:
            given = update.get("links", Following(self.links))
            fields = {**self.__dict__, **_filing_behind(given), **update}
            links = links_over(fields["groups"], fields["straps"], given)
            update = {**_filing_behind(given), **update, "links": links}
        return super().model_copy(update=update, deep=deep)

    @model_validator(mode="before")
    @classmethod
    def _pair_links_and_groups(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        if given.get("groups"):
            return {"links": Following(()), **given}
        return given if "groups" in given else {**_filing_behind(given.get("links")), **given}

    @field_validator("links", mode="wrap")
    @classmethod
    def _lay_links_over_groups(
        cls, given: Any, validate: ValidatorFunctionWrapHandler, info: ValidationInfo
    ) -> Sequence[Link]:
        if not info.data.keys() >= {"groups", "straps"}:
            return ()  # Their own fault is the one to report.
        groups, straps = info.data["groups"], info.data["straps"]
        if is_compact(given):
            return links_from_entries(Filing(groups, straps), given, validate)
        is_valid = isinstance(given, FiledLinks | Following)
        return links_over(groups, straps, given if is_valid else validate(given))

    @field_serializer("links", mode="wrap")
    def _dump_links(  # type: ignore[no-untyped-def]  # A return type would change the schema.
        self, links: Sequence[Link], dump: SerializerFunctionWrapHandler, info: SerializationInfo
    ):
        if isinstance(links, FiledLinks) and info.context == AS_FILED:
            return entries_of(links)
        return dump(tuple(links))

    @model_validator(mode="after")
    def _check_parts(self, info: ValidationInfo) -> Self:
        if info.context is NETWORKS_CHECKED:
            return self
        if not self.regions:
            raise FieldError("regions", "needs at least one Region")
        check_unique_names(self)
        names = {
            "beam": {beam.name for beam in self.beams},
            "station": {station.name for station in self.stations},
            "area": {area.name for area in self.areas},
        }
        links = [link for _, link in listed_in(self.links)]
        if isinstance(self.links, FiledLinks):
            links += self.links.first_naming_none_of(names["beam"], names["station"])
        for part in (*self.beams, *self.stations, *self.areas, *links):
            check_references(part, lambda target, _: names.get(target))
        return self


AS_FILED = {"links": "as filed"}
"""The context of a dump that leaves a filing's links to its groups."""
NETWORKS_CHECKED = object()
"""The context of a project's validation that takes its networks as they are."""


def _filing_behind(links: object) -> dict[str, Any]:
    """Links that come from a filing bring their groups along."""
    if isinstance(links, FiledLinks):
        return {"groups": links.filing.groups, "straps": links.filing.straps}
    return {}
