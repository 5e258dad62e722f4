"""A link as the user edits it: one carrier, with its uplink and its downlink."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Literal

from pydantic import AfterValidator, field_validator

from coordination.interference.emission import parse_emission
from coordination.project.fields import (
    Item,
    Model,
    choice,
    flag,
    group,
    number,
    reference,
    rows,
    text,
)

MAX_PARTS = 100_000
"""Of each kind in one network."""
MAX_TAGS = 100


def _check_date(typed: str) -> str:
    try:
        return typed and date.fromisoformat(typed).isoformat()
    except ValueError:
        raise ValueError(f"must be a date written as 2021-03-31, not “{typed}”") from None


ProtectionDate = Annotated[str, AfterValidator(_check_date)]


class Hop(Model):
    """The uplink or the downlink of a link."""

    station: str = reference("Station", "station")
    beam: str = reference("Beam", "beam")
    frequency_mhz: float = number("Centre frequency", "MHz", 14_250.0, 100, 300_000)
    assigned_band_mhz: float | None = number(
        "Assigned band",
        "MHz",
        None,
        1e-6,
        100_000,
        blank="fixed at the centre",
        help="A filed carrier may lie anywhere in a band this wide, and is taken where it "
        "overlaps the other carrier most.",
    )
    power_dbw: float = number(
        "Power", "dBW", 10.0, -100, 60, help="Of this carrier, into the transmitting antenna."
    )
    peak_density_excess_db: float = number(
        "Spectral peak",
        "dB",
        0.0,
        0,
        70,
        help="Peak power density over power / bandwidth; 0 for a flat spectrum.",
    )
    polarisation: Literal["any", "H", "V", "RHCP", "LHCP"] = choice(
        "Polarisation",
        "any",
        {
            "any": "Not stated",
            "H": "Horizontal",
            "V": "Vertical",
            "RHCP": "Right-hand circular",
            "LHCP": "Left-hand circular",
        },
    )
    own_ci_db: float | None = number(
        "Own C/I",
        "dB",
        None,
        -20,
        100,
        blank="none",
        help="From the network itself: intermodulation, cross-polar. Counts in C/(N+I).",
    )
    group_id: str = text("Filed group", blank="none", help="The id of its group in the filing.")


class FiledLinkNoise(Model):
    transmission_gain_db: float = number("γ", "dB", -10.0, -80, 40)
    temperature_k: float = number("T", "K", 200.0, 1, 1e7)


class Tag(Model):
    name: str = text("Column", blank="none")
    value: str = text("Text", blank="none")


class Link(Item):
    """One carrier."""

    on_air: bool = flag("On the air", True, help="If not, studies leave this link out.")
    path: Literal["bent_pipe", "uplink", "downlink"] = choice(
        "Path",
        "bent_pipe",
        {"bent_pipe": "Bent pipe", "uplink": "Uplink only", "downlink": "Downlink only"},
    )
    emission: str = text(
        "Emission", "36M0G7W", help="The designator gives the bandwidth and the type of carrier."
    )
    bandwidth_mhz: float | None = number(
        "Bandwidth", "MHz", None, 1e-6, 10_000, blank="from emission"
    )
    uplink: Hop = group("Uplink", Hop, when=lambda link: link.path != "downlink")
    downlink: Hop = group(
        "Downlink", lambda: Hop(frequency_mhz=11_950), when=lambda link: link.path != "uplink"
    )
    cn_objective_db: float | None = number(
        "C/N objective",
        "dB",
        None,
        -40,
        60,
        blank="computed C/N",
        help="The required C/I follows from the lower of this and the computed C/N.",
    )
    objective_allows_for_interference: bool = flag(
        "Objective allows for interference",
        False,
        help="If so, the ITU examination adds no term X to the margin.",
        when=lambda link: link.cn_objective_db is not None,
    )
    required_ci_db: float | None = number(
        "Agreed C/I",
        "dB",
        None,
        -40,
        80,
        blank="by the rules",
        help="A single-entry C/I that replaces the one from the project's rules.",
    )
    alternative_group: str = text(
        "Alternative group",
        blank="always on the air",
        help="Of a network's links with the same text here, only the worst counts in a sum.",
    )
    protection_date: ProtectionDate = text(
        "Date of protection",
        blank="the network's",
        help="As 2021-03-31, if this carrier was filed at another time than its network.",
    )
    service: Literal["fixed", "broadcasting", "mobile"] = choice(
        "Service",
        "fixed",
        {"fixed": "Fixed-satellite", "broadcasting": "Broadcasting", "mobile": "Mobile-satellite"},
        help="The coordination arc and the Plans depend on it.",
    )
    unfavourable_finding: bool = flag(
        "Unfavourable finding", False, help="By the Bureau. Results mark such a link."
    )
    filed_noise: tuple[FiledLinkNoise, ...] = rows(
        "Filed γ and T for ΔT/T",
        max_count=8,
        help="Transmission gain and equivalent link noise temperature. "
        "Each row is tried; with none, both follow from the link budget.",
        when=lambda link: link.path == "bent_pipe",
    )
    tags: tuple[Tag, ...] = rows(
        "Own columns", max_count=MAX_TAGS, help="Such as the customer or the transponder."
    )

    @field_validator("tags", mode="before")
    @classmethod
    def _from_mapping(cls, given: object) -> object:
        if isinstance(given, Mapping):
            return [{"name": name, "value": value} for name, value in given.items()]
        return given

    @field_validator("tags")
    @classmethod
    def _check_tags(cls, tags: tuple[Tag, ...]) -> tuple[Tag, ...]:
        names = [tag.name for tag in tags if tag.name]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise ValueError(f"the column “{twice}” is given twice")
        return tags

    @field_validator("emission")
    @classmethod
    def _check_designator(cls, designator: str) -> str:
        parse_emission(designator)
        return designator.strip().upper()
