"""Settings of the study CDMA capacity."""

from collections.abc import Callable
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from coordination.project.fields import (
    FieldError,
    Model,
    choice,
    flag,
    integer,
    number,
    numbers,
    reference,
    rows,
)
from coordination.project.settings import StudySettings

LAW_TITLES = {"lognormal": "Log-normal", "gaussian": "Gaussian", "gamma": "Gamma"}
MOST_ARRIVALS = 20_000
POWER_UNIT = "voice powers"
"""The nominal received power of one voice user: PV in Santos (1999)."""
_TRIANGLES = {letter: letter for letter in "abcdef"}
_NEIGHBOURS = 18


class TriangleRow(Model):
    triangle: Literal["a", "b", "c", "d", "e", "f"] = choice("Triangle", "a", _TRIANGLES)
    voice_users: int = integer("Voice", 0, 0, 10_000)
    data_users: int = integer("Data", 0, 0, 10_000)


class ArrivalRow(Model):
    first_cell: int = integer("From", 0, 0, 36)
    last_cell: int = integer("To", 0, 0, 36)
    users: int = integer("Users", 6, 0, MOST_ARRIVALS)
    triangle: Literal["all", "a", "b", "c", "d", "e", "f"] = choice(
        "Triangle", "all", {"all": "All in turn", **_TRIANGLES}
    )
    data_power: float | None = number("Data", POWER_UNIT, None, 0.001, 10_000, blank="voice")

    @property
    def cells(self) -> range:
        """The two ends may be given in either order."""
        ends = self.first_cell, self.last_cell
        return range(min(ends), max(ends) + 1)


def _triangles() -> tuple[TriangleRow, ...]:
    listed = zip(_TRIANGLES, (3, 0, 0, 1, 1, 0), (0, 1, 0, 4, 0, 0), strict=True)
    return tuple(
        TriangleRow.model_validate({"triangle": name, "voice_users": voice, "data_users": data})
        for name, voice, data in listed
    )


def _arrivals() -> tuple[ArrivalRow, ...]:
    return ArrivalRow(users=40), ArrivalRow(first_cell=1, last_cell=6, users=12)


def _task(*tasks: str) -> Callable[["CdmaCapacitySettings"], bool]:
    return lambda study: study.task in tasks


def _layout(name: str) -> Callable[["CdmaCapacitySettings"], bool]:
    return lambda study: study.layout_in_use == name


def _linked(study: "CdmaCapacitySettings") -> bool:
    return study.i_over_n_from == "victim" or study.layout_in_use == "project_beams"


def _simulating(study: "CdmaCapacitySettings") -> bool:
    return study.simulate and study.task in ("voice", "isolated")


def _isolated_data(study: "CdmaCapacitySettings") -> bool:
    return study.task == "isolated" and study.data_users > 0


class CdmaCapacitySettings(StudySettings):
    title: ClassVar[str] = "CDMA capacity"
    menu_order: ClassVar[int] = 90
    question: ClassVar[str] = "cells"
    answers: ClassVar[str] = "How many users a spread-spectrum cell or beam carries"

    kind: Literal["cdma_capacity"] = "cdma_capacity"
    task: Literal["voice", "isolated", "admission", "balanced", "unbalanced"] = choice(
        "Task",
        "voice",
        {
            "voice": "Capacity and its loss",
            "isolated": "One cell, voice and data",
            "admission": "Admission, uneven load",
            "balanced": "Data, balanced load",
            "unbalanced": "Data, unbalanced load",
        },
        help="Admission and the unbalanced load assume terrestrial cells.",
    )
    i_over_n_from: Literal["typed", "victim"] = choice(
        "Outside I/N from",
        "typed",
        {"typed": "A typed value", "victim": "A link of the project"},
        help="A steady, noise-like interferer. This and thermal noise extend Santos (1999).",
    )
    i_over_n_db: float | None = number(
        "Outside I/N",
        "dB",
        -12.2,
        -100,
        60,
        blank="no interferer",
        when=lambda study: study.i_over_n_from == "typed",
    )
    network: str = reference("Network", "network", blank="The first network", when=_linked)
    link: str = reference(
        "Victim link",
        "link",
        within="network",
        blank="Its first link",
        when=lambda study: study.i_over_n_from == "victim" or (_linked(study) and not study.beam),
    )
    tolerated_loss_percent: float = number(
        "Tolerated loss",
        "%",
        5.0,
        0.01,
        99,
        help="The study finds the I/N that takes this share of the capacity.",
        when=_task("voice"),
    )
    outage_target_percent: float = number("Outage target", "%", 1.0, 1e-4, 50)
    noise_by: Literal["ratio", "eb_n0"] = choice(
        "Noise given as", "ratio", {"ratio": "Noise over one user", "eb_n0": "Thermal-only Eb/N0"}
    )
    noise_over_pv: float = number(
        "Noise",
        POWER_UNIT,
        4.0,
        0,
        1e9,
        help="Thermal noise in the spread bandwidth over the nominal received power of one "
        "voice user: N/PV, linear. Santos (1999) has 0.",
        when=lambda study: study.noise_by == "ratio",
    )
    thermal_eb_n0_db: float = number(
        "Thermal Eb/N0",
        "dB",
        15.0,
        -20,
        80,
        help="Of one voice user with no interference at all, from the link budget.",
        when=lambda study: study.noise_by == "eb_n0",
    )

    voice_users: int = integer("Voice users", 15, 1, 2000, when=_task("isolated"))
    data_users: int = integer("Data users", 6, 0, 500, when=_task("isolated"))
    mean_interference: float | None = number(
        "Mean interference",
        POWER_UNIT,
        None,
        0.001,
        1e9,
        blank="meets the target",
        help="The data power is set to reach it. Ifix in Santos (1999), whose results 14 fits.",
        when=_isolated_data,
    )
    psi: float = number(
        "Voice exponent",
        "",
        1.02,
        0.5,
        2,
        help="Above 1, data gets less power as voice users, and with them the variance, grow. "
        "ψ in Santos (1999), 2.11.",
        when=_isolated_data,
    )
    data_threshold_db: float | None = number(
        "Data threshold", "dB", None, -20, 40, blank="as for voice", when=_isolated_data
    )

    max_users: float | None = number(
        "Quota per cell",
        "users",
        None,
        0.001,
        1e6,
        blank="the capacity",
        help="In voice users over all sectors. Left empty, it follows the outside I/N.",
        when=_task("admission", "balanced", "unbalanced"),
    )
    arrivals: tuple[ArrivalRow, ...] = rows(
        "Arrivals",
        _arrivals,
        max_count=200,
        help="Row after row, this many users arrive in each cell from From to To. Cell 0 is the "
        "centre, 1 to 6 the first ring, 7 to 18 the second and 19 to 36 the third, each clockwise "
        "from the east. Triangle a faces north-east, and b to f follow clockwise. Data is the "
        "power of a data user.",
        when=_task("admission"),
    )
    voice_per_triangle: float = number(
        "Voice per triangle",
        "users",
        1.0,
        0,
        1e5,
        help="A triangle is a sixth of a cell or beam.",
        when=_task("balanced"),
    )
    data_per_triangle: float = number(
        "Data per triangle", "users", 2.0, 1, 1e5, when=_task("balanced")
    )
    variance_rule: Literal["corrected", "thesis"] = choice(
        "Data variance",
        "corrected",
        {"corrected": "As power² (right)", "thesis": "As power (a known error)"},
        help="The second is kept to reproduce the figures of Santos (1999). It understates the "
        "outage when a data user has more power than a voice user.",
        when=_task("balanced"),
    )
    triangles: tuple[TriangleRow, ...] = rows(
        "Users of the centre cell",
        _triangles,
        max_count=60,
        help="Triangle a faces north-east, and b to f follow clockwise. Rows for one add up.",
        when=_task("unbalanced"),
    )
    neighbours_by: Literal["users", "loads"] = choice(
        "Other cells given by",
        "users",
        {"users": "Their voice users", "loads": "Their stations' loads"},
        when=_task("unbalanced"),
    )
    neighbour_users: float = number(
        "Users in each",
        "users",
        9.0,
        0,
        1e6,
        when=lambda study: study.task == "unbalanced" and study.neighbours_by == "users",
    )
    neighbour_loads: tuple[float, ...] = numbers(
        "Loads",
        POWER_UNIT,
        (8.0,),
        0,
        1e7,
        max_count=_NEIGHBOURS,
        help="The mean power at stations 1 to 18 before the first pass, the centre cell's part "
        "included. One value serves for all.",
        when=lambda study: study.task == "unbalanced" and study.neighbours_by == "loads",
    )
    max_passes: int = integer("Passes", 6, 0, 6, help="At most.", when=_task("unbalanced"))
    voice_first: bool = flag(
        "Voice first",
        True,
        help="Voice beyond its triangle's quota takes power from data in the other triangles. "
        "The steps of Santos (1999) alone would overfill the cell.",
        when=_task("unbalanced"),
    )

    layout: Literal["hexagonal", "typed_beams", "project_beams"] = choice(
        "Layout",
        "hexagonal",
        {
            "hexagonal": "Terrestrial cells",
            "typed_beams": "Spot beams, typed",
            "project_beams": "Spot beams of the project",
        },
        help="Terrestrial cells are kept apart by distance, and spot beams by their patterns. "
        "Spot beams extend Santos (1999).",
        when=_task("voice", "balanced"),
    )
    path_loss_exponent: float = number(
        "Path-loss exponent", "", 4.0, 1, 8, when=_layout("hexagonal")
    )
    shadowing_sigma_db: float = number("Shadowing σ", "dB", 8.0, 0, 20, when=_layout("hexagonal"))
    rings: int = integer(
        "Rings of cells", 6, 0, 200, help="The last ring counted.", when=_layout("hexagonal")
    )
    couplings_db: tuple[float, ...] = numbers(
        "Couplings",
        "dB",
        (-10.0,) * 6,
        -200,
        20,
        max_count=1000,
        help="For each other beam in the band: what one of its users puts into this beam, over "
        "what that user puts into its own. Empty is one isolated beam.",
        when=_layout("typed_beams"),
    )
    beam: str = reference(
        "Beam",
        "beam",
        within="network",
        blank="The link's uplink beam",
        when=_layout("project_beams"),
    )
    coupled_beams: Literal["cofrequency", "all"] = choice(
        "Other beams",
        "cofrequency",
        {"cofrequency": "With an uplink in its band", "all": "All of the network"},
        help="The beams that carry the same load in the same band.",
        when=_layout("project_beams"),
    )

    bandwidth_mhz: float = number("Spread bandwidth", "MHz", 1.25, 0.001, 10_000)
    voice_rate_bps: float = number("Voice rate", "bit/s", 9600.0, 1, 1e9)
    threshold_db: float = number("Eb/N0 threshold", "dB", 7.0, -20, 40)
    voice_activity: float = number(
        "Voice activity", "", 0.4, 0.001, 1, help="The share of the time that a user transmits."
    )
    power_control_sigma_db: float = number("Power-control σ", "dB", 1.0, 0, 12)
    sectors: int = integer(
        "Sectors", 1, 1, 100, help="Ideal ones.", when=lambda study: study.task != "isolated"
    )
    law: Literal["lognormal", "gaussian", "gamma"] = choice(
        "Fitted law",
        "lognormal",
        LAW_TITLES,
        help="Fitted to the interference's mean and variance. Santos (1999) takes log-normal.",
        when=lambda study: study.task != "isolated",
    )
    counts_wanted_user: bool = flag(
        "Count the wanted user",
        True,
        help="Its own power counts as interference, which errs on the safe side.",
        when=_task("voice"),
    )
    users_per_cell: float | None = number(
        "Load",
        "users",
        None,
        1,
        1e6,
        blank="the capacity",
        help="Voice users per cell or beam, for the outage and the densities.",
        when=_task("voice"),
    )
    simulate: bool = flag(
        "Simulate",
        False,
        help="Draws users one by one, and lays the result over the fitted laws.",
        when=_task("voice", "isolated"),
    )
    snapshots: int = integer("Snapshots", 40_000, 100, 400_000, when=_simulating)
    seed: int = integer("Seed", 1, 0, 2**31 - 1, when=_simulating)

    @property
    def layout_in_use(self) -> str:
        if self.task in ("voice", "balanced"):
            return self.layout
        return "isolated" if self.task == "isolated" else "hexagonal"

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.task in ("admission", "unbalanced") and self.rings < 2:
            raise FieldError("rings", "must be at least 2 for this task, which guards two rings")
        if len(self.neighbour_loads) not in (1, _NEIGHBOURS):
            raise FieldError("neighbour_loads", f"needs one value, or {_NEIGHBOURS}")
        if sum(row.users * len(row.cells) for row in self.arrivals) > MOST_ARRIVALS:
            raise FieldError("arrivals", f"may hold at most {MOST_ARRIVALS:,} users in all")
        return self
