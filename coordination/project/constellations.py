"""A non-geostationary system as the user edits it: orbits, emission and rules of service."""

from itertools import pairwise
from typing import Literal, Self

from pydantic import model_validator

from coordination.constellations.shells import ALTITUDE_RANGE_KM, MOST_SATELLITES
from coordination.project.fields import (
    FieldError,
    Item,
    Model,
    choice,
    flag,
    integer,
    latitude,
    number,
    paragraph,
    rows,
    text,
)
from coordination.project.pfd_masks import FiledMask

MOST_SHELLS = 200
_PFD_RANGE_DB = (-300, -50)


class ShellRow(Model):
    altitude_km: float = number("Altitude", "km", 550.0, *ALTITUDE_RANGE_KM)
    inclination_deg: float = number("Inclination", "°", 53.0, 0, 180)
    planes: int = integer("Planes", 72, 1, 10_000)
    per_plane: int = integer("Per plane", 22, 1, 10_000)
    node_step_deg: float | None = number("Node step", "°", None, -360, 360, blank="even")
    phase_step_deg: float | None = number("Phase step", "°", None, -360, 360, blank="even")
    first_node_deg: float = number("First node", "°", 0.0, -360, 360)
    first_phase_deg: float = number("First phase", "°", 0.0, -360, 360)
    masks: str = text("Masks", blank="any")


class SatelliteRow(Model):
    altitude_km: float = number("Altitude", "km", 550.0, *ALTITUDE_RANGE_KM)
    inclination_deg: float = number("Inclination", "°", 53.0, 0, 180)
    node_deg: float = number("Node", "°", 0.0, -360, 360)
    phase_deg: float = number("Phase", "°", 0.0, -360, 360)
    masks: str = text("Masks", blank="any")


class BandRow(Model):
    low_mhz: float = number("From", "MHz", 10_700.0, 0, 1e6)
    high_mhz: float = number("To", "MHz", 12_750.0, 0, 1e6)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.high_mhz < self.low_mhz:
            raise FieldError("high_mhz", "must not be below From")
        return self


class AlphaRow(Model):
    alpha_deg: float = number("|α|", "°", 0.0, 0, 180)
    pfd_db: float = number("pfd", "dB(W/m²)", -160.0, -1000, _PFD_RANGE_DB[1])


class OperatingRow(BandRow):
    latitude_deg: float = latitude("Latitude")
    exclusion_deg: float = number("Exclusion", "°", 0.0, 0, 90)
    min_elevation_deg: float = number("Elevation", "°", 10.0, 0, 90)
    co_frequency: int = integer("Co-frequency", 1, 0, 9999)
    tracking_s: float = number("Tracking", "s", 0.0, 0, 1e6)


def _by_alpha() -> tuple[AlphaRow, ...]:
    listed = [(4, -165), (10, -150), (18, -136)]
    return tuple(AlphaRow(alpha_deg=angle, pfd_db=level) for angle, level in listed)


def _typed(constellation: "Constellation") -> bool:
    return constellation.rules_from == "typed"


class Constellation(Item):
    """Satellites in circular orbits. Shells and single satellites add up."""

    shells: tuple[ShellRow, ...] = rows(
        "Shells",
        lambda: (ShellRow(),),
        max_count=MOST_SHELLS,
        help="Each plane's node and first satellite lie one step on from the plane before. Even "
        "steps are 360° over the planes, and 360° over all the shell's satellites. Masks lists "
        "the pfd masks that the shell may use, by their ids.",
    )
    satellites: tuple[SatelliteRow, ...] = rows(
        "Single satellites",
        max_count=MOST_SATELLITES,
        help="From an import, at one instant: the longitude of the ascending node, and the angle "
        "along the orbit from it. Those of equal altitude and inclination form a shell.",
        when=lambda constellation: bool(constellation.satellites),
    )
    emission: Literal["pfd", "eirp", "alpha", "mask"] = choice(
        "Emission",
        "pfd",
        {
            "pfd": "Constant pfd",
            "eirp": "Constant e.i.r.p.",
            "alpha": "pfd against |α|",
            "mask": "Filed pfd masks",
        },
        help="Of one satellite toward the station. α is its angle from the geostationary arc.",
    )
    pfd_db: float = number(
        "pfd", "dB(W/m²)", -130.0, *_PFD_RANGE_DB, when=lambda each: each.emission == "pfd"
    )
    eirp_dbw: float = number(
        "E.i.r.p.", "dBW", -5.0, -150, 100, when=lambda each: each.emission == "eirp"
    )
    pfd_by_alpha: tuple[AlphaRow, ...] = rows(
        "pfd against |α|",
        _by_alpha,
        max_count=1000,
        help="In rising order. Straight lines in dB join the rows, and the ends are held.",
        when=lambda each: each.emission == "alpha",
    )
    masks: tuple[FiledMask, ...] = rows(
        "Filed masks",
        max_count=1000,
        help="Bring them in with File ▸ Import. Where several apply, the highest is taken.",
        when=lambda each: each.emission == "mask",
    )
    bandwidth_khz: float = number(
        "In a bandwidth of", "kHz", 40.0, 0.001, 1e7, when=lambda each: each.emission != "mask"
    )
    level_change_db: float = number(
        "Change of level",
        "dB",
        0.0,
        -100,
        60,
        help="Added to every value.",
        when=lambda each: each.emission in ("alpha", "mask"),
    )
    rules_from: Literal["typed", "filed"] = choice(
        "Rules of service", "typed", {"typed": "Typed here", "filed": "By band and latitude"}
    )
    exclusion_deg: float = number(
        "Exclusion angle",
        "°",
        0.0,
        0,
        90,
        help="α0: a satellite nearer to the geostationary arc does not serve.",
        when=_typed,
    )
    min_elevation_deg: float = number("Minimum elevation", "°", 10.0, 0, 90, when=_typed)
    co_frequency: int = integer(
        "Co-frequency satellites",
        1,
        0,
        9999,
        help="Nco: so many serve one place on one frequency, counted over all shells.",
        when=_typed,
    )
    operating: tuple[OperatingRow, ...] = rows(
        "Operating parameters",
        max_count=20_000,
        help="Of the rows for the station's frequency, the exclusion angle is interpolated in "
        "latitude, and the rest comes from the nearest row.",
        when=lambda each: not _typed(each),
    )
    selection: Literal["strongest", "highest"] = choice(
        "Who serves",
        "strongest",
        {"strongest": "The strongest (S.1503)", "highest": "The highest"},
        help="Of the satellites that may serve. The strongest at our dish is the worst case.",
    )
    others: Literal["main_beam", "all", "none"] = choice(
        "Others counted",
        "main_beam",
        {"main_beam": "Near the axis (S.1503)", "all": "All in view", "none": "None"},
        help="Satellites that do not serve this place still serve others.",
    )
    others_db: float | None = number(
        "Their level",
        "dB",
        None,
        -100,
        0,
        blank="the full level",
        help="Against a satellite that serves, as their side lobes would give. A filed mask "
        "already allows for that.",
        when=lambda each: each.others != "none",
    )
    repeats: bool = flag(
        "Track repeats",
        False,
        help="Station keeping holds the ground track. It is then stepped through in time, and "
        "the longitudes of the nodes matter.",
    )
    repeat_period_s: float | None = number(
        "Repeat period", "s", None, 600, 1e8, blank="from the orbit", when=lambda each: each.repeats
    )
    keeping_deg: float = number(
        "Nodes kept within ±", "°", 0.0, 0, 180, when=lambda each: each.repeats
    )
    bands: tuple[BandRow, ...] = rows(
        "Downlink bands", max_count=1000, help="With no row, it sends on every frequency."
    )
    notes: str = paragraph("Notes")

    @model_validator(mode="after")
    def _check_tables(self) -> Self:
        count = len(self.satellites) + sum(row.planes * row.per_plane for row in self.shells)
        if count > MOST_SATELLITES:
            raise FieldError(
                "shells", f"{count:,} satellites pass the limit of {MOST_SATELLITES:,}"
            )
        if len({(row.altitude_km, row.inclination_deg) for row in self.satellites}) > MOST_SHELLS:
            raise FieldError("satellites", f"may form at most {MOST_SHELLS} shells")
        for row, (before, after) in enumerate(pairwise(self.pfd_by_alpha), start=2):
            if after.alpha_deg <= before.alpha_deg:
                raise FieldError("pfd_by_alpha", f"the angle in row {row} must be above the last")
        return self
