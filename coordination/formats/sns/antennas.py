"""A notice's beams, earth stations and their patterns, as a project's items."""

from math import log10
from typing import Any

from coordination.antennas.names import BEAM_PATTERNS, STATION_PATTERNS, usual_name
from coordination.errors import InputError
from coordination.formats.access import Row
from coordination.formats.reading import build, rebuild
from coordination.formats.remarks import Remarks
from coordination.formats.sns.details import Details
from coordination.formats.sns.listing import GroupHead, Notice
from coordination.formats.sns.supplied import Supplied
from coordination.formats.stock import PatternStock, same_everywhere
from coordination.formats.supplied import (
    EDGE_OF_COVERAGE_DB,
    SATELLITE_NOISE_K,
    STATION_NOISE_K,
    STATION_PATTERN,
)
from coordination.geometry import Orbit, Sites, look_angles
from coordination.geometry.ellipsoid import within_180_deg
from coordination.project import Beam, BeamPattern, Project, ServiceArea, Station, StationPattern
from coordination.project.naming import Names
from coordination.scene.item_models import station_antenna

# For rows of ant_type that have no library name.
_BY_FILED_NAME = {
    "AP28": "AP8",
    "AP29": "AP8",
    "AP30B": "AP30B-ES",
    "REC-465-5": "S.465-5",
    "REC-580-6": "S.580-6",
    "A-25*LOG(FI)": "A-25log",
    "ABCDPHI1": "ABCD",
    "REC-672": "S.672",
    "REC-1528": "S.1528",
}
_NON_DIRECTIONAL = ("APEND_099V01", "APSND_499V01")
_COEFFICIENTS = {
    "coefa": "coefficient_a_db",
    "coefb": "coefficient_b_db",
    "coefc": "coefficient_c_db",
    "coefd": "coefficient_d_db",
    "phi1": "phi1_deg",
}
_COEFFICIENT_COUNTS = {"AP30B-ES": 1, "A-25log": 1, "ABCD": 5}
_VISIBLE_EARTH = "Visible Earth"


class Patterns:
    """The patterns of the project, to which those of the filings are added as they are met."""

    def __init__(self, project: Project, filed: dict[int, Row]) -> None:
        self.stations = PatternStock(project.station_patterns)
        self.beams = PatternStock(project.beam_patterns)
        self._filed = filed

    def of_station(self, pattern_id: int | None) -> tuple[StationPattern, str]:
        """The pattern; and if it only stands in, for what."""
        row = self._filed.get(pattern_id or 0)
        fallback = StationPattern(name=STATION_PATTERN, shape=STATION_PATTERN)
        if row is None:
            return fallback, _lacking(pattern_id, None)
        library_name, shape = row["apl_name"].upper(), _shape_of(row)
        if library_name in _NON_DIRECTIONAL:
            return same_everywhere(StationPattern), ""
        used = list(_COEFFICIENTS)[: _COEFFICIENT_COUNTS.get(shape, 0)]
        values = {_COEFFICIENTS[column]: row[column] for column in used}
        unknown = _lacking(pattern_id, row)
        if shape not in STATION_PATTERNS or shape == "table" or None in values.values():
            return fallback, unknown
        name = f"{shape} {', '.join(f'{value:g}' for value in values.values())}".strip()
        try:
            return build(StationPattern, "", name=name, shape=shape, **values), ""
        except InputError:
            return fallback, unknown

    def of_beam(self, pattern_id: int | None) -> tuple[BeamPattern, str]:
        row = self._filed.get(pattern_id or 0)
        if row and row["apl_name"].upper() in _NON_DIRECTIONAL:
            return same_everywhere(BeamPattern), ""
        if row and (shape := _shape_of(row)) in BEAM_PATTERNS and shape != "table":
            # A library name of S.672 also says how high the side lobes are.
            known = usual_name(row["apl_name"]) == shape
            pattern = BeamPattern(name=shape, shape=row["apl_name"] if known else shape)
            return pattern, ""
        return BeamPattern(name="S.672"), _lacking(pattern_id, row)


def _lacking(pattern_id: int | None, row: Row | None) -> str:
    if not pattern_id:
        return "a pattern, as none is filed"
    name = row["pattern"] if row else ""
    return f"the filed pattern {name or f'number {pattern_id}'}, which Offaxis lacks"


def _stand_in(supplied: Supplied, taken: str, missing: str) -> None:
    if missing:
        supplied.add(
            f"{taken} stands in for {missing}", f"{taken} in place of {missing}", "pattern"
        )


def _shape_of(row: Row) -> str:
    if row["apl_name"]:
        return usual_name(row["apl_name"])
    return _BY_FILED_NAME.get(row["pattern"].upper()) or usual_name(row["pattern"])


class Antennas:
    """Makes each beam and station of one network once, however many groups name it."""

    def __init__(
        self, notice: Notice, details: Details, patterns: Patterns, remarks: Remarks
    ) -> None:
        self._notice, self._details = notice, details
        self._patterns, self._remarks = patterns, remarks
        self._beam_names, self._station_names = Names(), Names()
        self._beams: dict[tuple[Any, ...], Beam] = {}
        self._stations: dict[tuple[Any, ...], Station] = {}
        self._areas: dict[str, ServiceArea] = {}

    def parts(self, beam_names: set[str], station_names: set[str]) -> dict[str, Any]:
        """The beams and stations of these names, with the areas and beams that they need."""
        stations = [each for each in self._stations.values() if each.name in station_names]
        beams = [each for each in self._beams.values() if each.name in beam_names]
        needed = {*(each.area for each in stations), *(each.steering_area for each in beams)}
        areas = [each for each in self._areas.values() if each.name in needed]
        return {"beams": tuple(beams), "stations": tuple(stations), "areas": tuple(areas)}

    def beam(self, notice: Notice, group: GroupHead) -> Beam:
        """Groups of one receiving beam that differ in noise temperature each get a copy."""
        row = self._details.beams.get((notice.ntc_id, group.direction, group.beam_name.upper()))
        if row is None:
            raise InputError("its beam is not in the table s_beam")
        if row["act_code"].upper() == "S":
            raise InputError("the notice suppresses its beam")
        filed = tuple(value for name, value in row.items() if name != "act_code")
        key = filed, group.noise_k if group.direction == "R" else None
        if key not in self._beams:
            self._beams[key] = self._new_beam(row, group)
        return self._beams[key]

    def _new_beam(self, row: Row, group: GroupHead) -> Beam:
        wanted = f"{row['beam_name']} ({group.direction})"
        label = f"{self._notice.title} {wanted}"
        if row["gain"] is None and not row["maj_axis"]:
            raise InputError("its beam has neither a gain nor a beamwidth")
        fields: dict[str, Any] = {
            "peak_gain_dbi": row["gain"],
            "pointing_error_deg": row["pnt_acc"] or 0.0,
            "aim_longitude_deg": self._notice.longitude_deg,
        }
        supplied = Supplied()
        if group.direction == "R" and group.noise_k:
            fields["noise_temperature_k"] = group.noise_k
        elif group.direction == "R":
            fields["noise_temperature_k"] = SATELLITE_NOISE_K
            supplied.add(
                f"No satellite noise temperature is filed, so {SATELLITE_NOISE_K:g} K is taken",
                f"a noise temperature of {SATELLITE_NOISE_K:g} K",
                "noise_temperature_k",
            )
        if row["gain"] is None:
            supplied.add(
                "No beam gain is filed, so it follows from the beamwidths",
                "a peak gain from the beamwidths",
                "peak_gain_dbi",
            )
        shape = self._shape(row, supplied)
        if row["f_steer"].upper() == "Y":
            fields["steering_area"] = self._visible_earth()
            supplied.add(
                "A steerable beam is taken to reach the whole visible Earth",
                "steering over the whole visible Earth",
                "steering_area",
            )
        beam = build(Beam, "its beam", **{**fields, **shape})
        name = self._beam_names.claim(wanted)
        if name != wanted:
            supplied.add("Groups differ in satellite noise temperature, so the beam is copied")
        return beam.changed(name=name, assumed=supplied.marks(self._remarks, label))

    def _shape(self, row: Row, supplied: Supplied) -> dict[str, Any]:
        aim = row["bore_lat"], row["bore_long"]
        if None in aim or not self._sees_satellite(*aim, lowest_deg=-1):
            if row["gain"] is None:
                raise InputError("its beam has neither a gain nor a boresight")
            supplied.add(
                "The database holds no contours, and no usable boresight is filed, so the peak "
                "gain is taken over the whole visible Earth until the beam's GXT file is imported",
                "the peak gain over the whole visible Earth, for want of contours",
                "pattern",
            )
            return {"pattern": self._patterns.beams.name_of(same_everywhere(BeamPattern))}
        pattern, missing = self._patterns.of_beam(row["pattern_id"])
        _stand_in(supplied, "S.672 with −20 dB side lobes", missing)
        major_deg, minor_deg = row["maj_axis"], row["min_axis"] or None
        turn_deg = row["orient"] or 0.0
        if not major_deg:
            major_deg, minor_deg = min(10 ** min((44.44 - row["gain"]) / 20, 2), 40), None
            supplied.add(
                "No beamwidth is filed, so the beam is a circle that fits its gain",
                "a circular beam that fits the gain",
                "beamwidth_deg",
            )
        if minor_deg and minor_deg > major_deg:
            major_deg, minor_deg, turn_deg = minor_deg, major_deg, (turn_deg + 90) % 360
        if minor_deg and minor_deg != major_deg:
            supplied.add(
                "The filed orientation is taken as anticlockwise from east, seen from the satellite"
            )
        return {
            "pattern": self._patterns.beams.name_of(pattern),
            "aim_latitude_deg": aim[0],
            "aim_longitude_deg": within_180_deg(aim[1], 6),
            "beamwidth_deg": major_deg,
            "minor_beamwidth_deg": minor_deg,
            "orientation_deg": turn_deg,
        }

    def _sees_satellite(self, north_deg: float, east_deg: float, lowest_deg: float = 0) -> bool:
        if abs(north_deg) > 90 or abs(east_deg) > 360:
            return False
        angles = look_angles(Sites(north_deg, east_deg), Orbit(self._notice.longitude_deg))
        return bool(angles.elevation_deg[0] >= lowest_deg)

    def _visible_earth(self) -> str:
        self._areas[_VISIBLE_EARTH] = ServiceArea(
            name=_VISIBLE_EARTH,
            shape="circle",
            centre_longitude_deg=self._notice.longitude_deg,
            radius_km=9000,
        )
        return _VISIBLE_EARTH

    def station(self, row: Row, group: GroupHead, beam: Beam, frequency_mhz: float) -> Station:
        has_site = row["lat_dec"] is not None and row["long_dec"] is not None
        has_site &= row["stn_type"].upper() != "T" or bool(row["lat_dec"] or row["long_dec"])
        key = tuple(row.values()), group.direction, "" if has_site else beam.name
        if key not in self._stations:
            supplied = Supplied()
            place = self._site(row) if has_site else self._anywhere(beam, supplied)
            station = build(Station, "", **place, **_size(row, group, supplied))
            station = self._with_pattern(station, row, frequency_mhz, supplied)
            name = self._station_names.claim(row["stn_name"] or "Station")
            assumed = supplied.marks(self._remarks, f"{self._notice.title} {name}")
            self._stations[key] = station.changed(name=name, assumed=assumed)
        return self._stations[key]

    def _site(self, row: Row) -> dict[str, Any]:
        if not self._sees_satellite(row["lat_dec"], row["long_dec"]):
            raise InputError("the satellite is below its horizon")
        return {
            "latitude_deg": row["lat_dec"],
            "longitude_deg": within_180_deg(row["long_dec"], 6),
            "height_m": row["ant_alt"] or 0.0,
        }

    def _anywhere(self, beam: Beam, supplied: Supplied) -> dict[str, Any]:
        name = f"{beam.name} coverage"
        self._areas[name] = ServiceArea(
            name=name, shape="contour", beam=beam.name, contour_db=EDGE_OF_COVERAGE_DB
        )
        supplied.add(
            f"A station with no position may stand anywhere within {EDGE_OF_COVERAGE_DB:g} dB of "
            "its beam's peak that sees the satellite 5° high; its stated site is the aim point",
            f"a site anywhere within {EDGE_OF_COVERAGE_DB:g} dB of the beam's peak",
            "area",
            "latitude_deg",
            "longitude_deg",
        )
        aim = beam.aim_latitude_deg, beam.aim_longitude_deg
        north_deg, east_deg = aim if self._sees_satellite(*aim) else (0, self._notice.longitude_deg)
        return {"area": name, "latitude_deg": north_deg, "longitude_deg": east_deg}

    def _with_pattern(
        self, station: Station, row: Row, frequency_mhz: float, supplied: Supplied
    ) -> Station:
        filed, missing = self._patterns.of_station(row["pattern_id"])
        misfit = missing or f"{filed.name}, which does not hold for so small an antenna"
        trials = [
            (filed, "Appendix 8", missing),
            (StationPattern(name=STATION_PATTERN, shape=STATION_PATTERN), "Appendix 8", misfit),
            (same_everywhere(StationPattern), "One gain in every direction", misfit),
        ]
        for pattern, taken, reason in trials:
            try:
                station_antenna(pattern, station, frequency_mhz)
            except InputError:
                continue
            _stand_in(supplied, taken, reason)
            return rebuild(station, "", pattern=self._patterns.stations.name_of(pattern))
        raise InputError("no pattern holds for an antenna of its size")


def _size(row: Row, group: GroupHead, supplied: Supplied) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if row["ant_diam"] and (row["gain"] is None or 0.1 <= row["ant_diam"] <= 100):
        fields["diameter_m"] = row["ant_diam"]
    if row["gain"] is not None:
        fields |= {"size_by": "gain", "peak_gain_dbi": row["gain"]}
    elif fields:
        supplied.add(
            "No station gain is filed, so it follows from the diameter at 70 %",
            "a gain from the diameter at 70 %",
            "efficiency",
        )
    elif (row["bmwdth"] or 0) > 0:
        fields = {"size_by": "gain", "peak_gain_dbi": round(44.44 - 20 * log10(row["bmwdth"]), 2)}
        supplied.add(
            "No station gain or diameter is filed, so both follow from the beamwidth",
            "a peak gain from the beamwidth",
            "peak_gain_dbi",
        )
    else:
        raise InputError("it has no gain, diameter or beamwidth")
    if row["noise_t"]:
        fields["noise_temperature_k"] = row["noise_t"]
    elif group.direction == "E":
        fields["noise_temperature_k"] = STATION_NOISE_K
        supplied.add(
            f"No station noise temperature is filed, so {STATION_NOISE_K:g} K is taken",
            f"a noise temperature of {STATION_NOISE_K:g} K",
            "noise_temperature_k",
        )
    return fields
