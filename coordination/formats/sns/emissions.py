"""A group's rows of the table emiss, as a project's emissions."""

from collections.abc import Iterable
from math import log10
from typing import NamedTuple

from coordination.errors import InputError
from coordination.formats.access import Row
from coordination.formats.remarks import Remarks
from coordination.formats.sns.supplied import Supplied
from coordination.interference.emission import bandwidth_code, parse_emission
from coordination.project import Hop
from coordination.project.fields import specs_of
from coordination.project.groups import GroupEmission

_HOP = specs_of(Hop)


def fits(field_name: str, value: float) -> bool:
    spec = _HOP[field_name]
    return (spec.low or 0) <= value <= (spec.high or 0)


class _Read(NamedTuple):
    emission: GroupEmission | None
    causes: dict[str, str]
    """Why it is left out, or else each guess with the note of its mark, if it earns one."""


class Emissions:
    """Reads each row once: those that are alike are one object in `Details`."""

    def __init__(self) -> None:
        self._known: dict[tuple[int, float | None], _Read] = {}

    def of_group(
        self,
        rows: Iterable[Row],
        width_mhz: float | None,
        label: str,
        remarks: Remarks,
        supplied: Supplied,
    ) -> list[GroupEmission]:
        """`width_mhz` is the bandwidth of an emission that has no designator."""
        found: list[GroupEmission] = []
        for row in rows:
            key = id(row), None if row["design_emi"].strip("-") else width_mhz
            if key not in self._known:
                self._known[key] = _read(row, width_mhz)
            emission, causes = self._known[key]
            for cause, note in causes.items():
                item = f"{label} {row['design_emi'].upper().rstrip('-')}".rstrip()
                (remarks.guess if emission else remarks.skip)(cause, item)
                if note:
                    supplied.add("", note, "emissions")
            if emission:
                found.append(emission)
        return list({tuple(vars(each).values()): each for each in found}.values())


def _read(row: Row, width_mhz: float | None) -> _Read:
    designator, guesses = row["design_emi"].upper().rstrip("-"), {}
    if not designator and width_mhz:
        designator = f"{bandwidth_code(width_mhz)}G7W"
        taken = "one digital carrier that fills the assigned band"
        guesses[f"No emission designator is filed, so {taken} is taken"] = taken
    try:
        hertz_db = 10 * log10(parse_emission(designator).bandwidth_mhz) + 60
    except InputError:
        return _Read(None, {"The emission designator cannot be read": ""})
    power_dbw, density_db = row["pep_max"], row["pwr_ds_max"]
    # A notice under a Plan also gives the mean density over the whole carrier.
    mean_db = density_db if row["pwr_ds_nbw"] is None else row["pwr_ds_nbw"]
    if power_dbw is None and mean_db is not None:
        power_dbw = round(mean_db + hertz_db, 2)
        guesses["No power is filed, so it is density × bandwidth"] = "density × bandwidth as power"
    if power_dbw is None or not fits("power_dbw", power_dbw):
        return _Read(None, {"An emission has no power from −100 to 60 dBW": ""})
    if density_db is None:
        guesses["No power density is filed, so the spectrum is flat"] = "a flat spectrum"
    excess_db = 0.0 if density_db is None else round(density_db + hertz_db - power_dbw, 2)
    if excess_db < -0.5:
        guesses["The filed density is below power / bandwidth, so the latter is taken"] = ""
    excess_db, objective_db = max(0.0, excess_db), row["c_to_n"]
    if not fits("peak_density_excess_db", excess_db) or not -40 <= (objective_db or 0) <= 60:
        return _Read(None, {"An emission's density or C/N objective is out of range": ""})
    if objective_db is None:
        guesses["No C/N objective is filed, so the computed C/N is taken"] = ""
    emission = GroupEmission(
        designator=designator,
        power_dbw=power_dbw,
        peak_density_excess_db=excess_db,
        cn_objective_db=objective_db,
    )
    return _Read(emission, guesses)


def extremes(emissions: list[GroupEmission]) -> list[GroupEmission]:
    by_type: dict[str, list[GroupEmission]] = {}
    for each in emissions:
        by_type.setdefault(parse_emission(each.designator).carrier_type, []).append(each)
    kept: set[GroupEmission] = set()
    for alike in by_type.values():
        kept |= {
            max(alike, key=lambda each: _mean_dbw_per_mhz(each) + each.peak_density_excess_db),
            max(alike, key=lambda each: each.power_dbw),
            min(alike, key=_mean_dbw_per_mhz),
            max(alike, key=_need_db),
        }
    return [each for each in emissions if each in kept]


def _mean_dbw_per_mhz(emission: GroupEmission) -> float:
    return emission.power_dbw - 10 * log10(parse_emission(emission.designator).bandwidth_mhz)


def _need_db(emission: GroupEmission) -> float:
    """An emission with no objective needs its computed C/N, which no objective exceeds."""
    objective_db = 60 if emission.cn_objective_db is None else emission.cn_objective_db
    return objective_db - _mean_dbw_per_mhz(emission)
