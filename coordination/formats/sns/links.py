"""A notice's groups as links: each assignment with each emission and each earth station."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import log10, prod
from typing import Any, NamedTuple

from coordination.errors import InputError
from coordination.formats.access import Row
from coordination.formats.reading import build
from coordination.formats.remarks import Remarks
from coordination.formats.sns.antennas import Antennas, Patterns
from coordination.formats.sns.details import Details
from coordination.formats.sns.listing import Group, Notice, frequency_mhz
from coordination.formats.sns.options import SnsOptions
from coordination.formats.stock import UNUSED_HOPS, Names
from coordination.interference.emission import parse_emission
from coordination.project import Beam, Hop, Link, Station
from coordination.project.fields import specs_of
from coordination.project.network import FiledLinkNoise

_POLARISATIONS = {"H": "H", "V": "V", "CR": "RHCP", "CL": "LHCP"}
_HOP = specs_of(Hop)


class Emission(NamedTuple):
    designator: str
    carrier_type: str
    bandwidth_mhz: float
    power_dbw: float
    excess_db: float
    objective_db: float | None

    @property
    def density_dbw_per_mhz(self) -> float:
        return self.power_dbw + self.excess_db - 10 * log10(self.bandwidth_mhz)


@dataclass(frozen=True, eq=False)
class UsableGroup:
    filed: Group
    beam: Beam
    centres_mhz: list[float]
    emissions: list[Emission]
    stations: dict[Station, str]
    """With the name under which each was filed."""


class Side(NamedTuple):
    """One direction of some links, which differ only in the earth station."""

    group: UsableGroup
    centre_mhz: float
    emission: Emission


class Bundle(NamedTuple):
    uplink: Side | None
    downlink: Side | None
    noise: list[Row]

    @property
    def sides(self) -> dict[str, Side]:
        both = {"uplink": self.uplink, "downlink": self.downlink}
        return {direction: side for direction, side in both.items() if side}

    @property
    def link_count(self) -> int:
        return prod(len(side.group.stations) for side in self.sides.values())


class Filing:
    """One notice. Its links can be counted before any is made."""

    def __init__(
        self,
        notice: Notice,
        details: Details,
        patterns: Patterns,
        options: SnsOptions,
        remarks: Remarks,
    ) -> None:
        self.notice, self.antennas = notice, Antennas(notice, details, patterns, remarks)
        self._details, self._options, self.remarks = details, options, remarks
        self._groups: list[UsableGroup] = []
        self._straps = details.straps.get(notice.ntc_id, []) if options.use_straps else []

    def add(self, group: Group) -> None:
        label = f"{self.notice.title} group {group.grp_id}"
        if not self._options.in_dates(group.date):
            self.remarks.skip("Outside the dates", label)
        elif not self._options.takes_group(group) and not self._straps:
            self.remarks.skip("Outside the band", label)
        else:
            try:
                self._groups.append(self._usable(group, label))
            except InputError as error:
                self.remarks.skip(f"A group is left out, as {str(error).rstrip('.')}", label)

    def _usable(self, group: Group, label: str) -> UsableGroup:
        centres_mhz = []
        for centre_mhz in self._details.assignments_mhz.get(group.grp_id, ()):
            if centre_mhz and _fits("frequency_mhz", centre_mhz):
                centres_mhz.append(centre_mhz)
            else:
                cause = "An assignment has no frequency from 100 MHz to 300 GHz"
                self.remarks.skip(cause, f"{label} at {centre_mhz or 0:g} MHz")
        if not centres_mhz:
            raise InputError("it has no usable assignment")
        if not _fits("assigned_band_mhz", group.assigned_mhz or 1):
            raise InputError("its bandwidth is above 100 GHz")
        rows = self._details.emissions.get(group.grp_id, ())
        emissions = list(dict.fromkeys(filter(None, (self._emission(row, label) for row in rows))))
        if not emissions:
            raise InputError("it has no usable emission")
        beam = self.antennas.beam(group)
        stations = self._stations(group, beam, min(centres_mhz), label)
        self._remark_on(group, label)
        if self._options.emissions == "extremes":
            emissions = _extremes(emissions)
        return UsableGroup(group, beam, sorted(set(centres_mhz)), emissions, stations)

    def _stations(
        self, group: Group, beam: Beam, centre_mhz: float, label: str
    ) -> dict[Station, str]:
        stations = {}
        for row in self._details.stations.get(group.grp_id, ()):
            try:
                stations[self.antennas.station(row, group, beam, centre_mhz)] = row["stn_name"]
            except InputError as error:
                cause = f"A station is left out, as {str(error).rstrip('.')}"
                self.remarks.skip(cause, f"{label} {row['stn_name']}")
        if not stations:
            raise InputError("it has no usable earth station")
        if self._options.stations == "all":
            return stations

        def gain_dbi(station: Station) -> float:
            by_size_dbi = 20 * log10(station.diameter_m * centre_mhz) - 41.14  # At 70 %.
            return station.peak_gain_dbi if station.size_by == "gain" else by_size_dbi

        smallest = min(stations, key=gain_dbi)
        return {smallest: stations[smallest]}

    def _remark_on(self, group: Group, label: str) -> None:
        guess = self.remarks.guess
        if group.assigned_mhz is None:
            guess("No assigned bandwidth is filed, so carriers stay at the centre", label)
        if group.date_is_of_receipt:
            guess("No date of protection is filed, so the date of receipt is taken", label)
        elif not group.date:
            guess("No date is filed, so who must protect whom is not known", self.notice.title)
        if group.polarisation not in _POLARISATIONS:
            guess("The polarisation is not H, V, CR or CL, so it earns no isolation", label)
        if group.grp_id in self._details.countries:
            self.remarks.skip("The countries of the service area are not used", label)

    def _emission(self, row: Row, label: str) -> Emission | None:
        designator = row["design_emi"].upper().rstrip("-")
        item = f"{label} {designator}"
        try:
            bandwidth_mhz, carrier_type = parse_emission(designator)
        except InputError:
            self.remarks.skip("The emission designator cannot be read", item)
            return None
        power_dbw, density_db = row["pep_max"], row["pwr_ds_max"]
        hertz_db = 10 * log10(bandwidth_mhz) + 60
        if power_dbw is None and density_db is not None:
            power_dbw = round(density_db + hertz_db, 2)
            self.remarks.guess("No power is filed, so it is density × bandwidth", item)
        if power_dbw is None or not _fits("power_dbw", power_dbw):
            self.remarks.skip("An emission has no power from −100 to 60 dBW", item)
            return None
        if density_db is None:
            self.remarks.guess("No power density is filed, so the spectrum is flat", item)
        excess_db = 0.0 if density_db is None else round(density_db + hertz_db - power_dbw, 2)
        if excess_db < -0.5:
            cause = "The filed density is below power / bandwidth, so the latter is taken"
            self.remarks.guess(cause, item)
        objective_db = row["c_to_n"]
        if not _fits("peak_density_excess_db", max(excess_db, 0)) or not (
            objective_db is None or -40 <= objective_db <= 60
        ):
            self.remarks.skip("An emission's density or C/N objective is out of range", item)
            return None
        if objective_db is None:
            self.remarks.guess("No C/N objective is filed, so the computed C/N is taken", item)
        return Emission(
            designator, carrier_type, bandwidth_mhz, power_dbw, max(excess_db, 0.0), objective_db
        )

    def bundles(self) -> Iterator[Bundle]:
        """Strapped pairs of like emissions first, then whatever no strap has joined."""
        joined: set[Side] = set()
        for bundle in self._strapped():
            joined.update(bundle.sides.values())
            if any(map(self._in_band, bundle.sides.values())):
                yield bundle
        for group in self._groups:
            label = f"{self.notice.title} group {group.filed.grp_id}"
            for centre_mhz, emission in product(group.centres_mhz, group.emissions):
                side = Side(group, centre_mhz, emission)
                if side in joined:
                    continue
                if not self._in_band(side):
                    self.remarks.skip("Outside the band", f"{label} at {centre_mhz:.10g} MHz")
                    continue
                cause = "No strap joins these to a like emission, so each direction stands alone"
                if self._options.use_straps:
                    self.remarks.guess(cause, label)
                up = group.filed.direction == "R"
                yield Bundle(side, None, []) if up else Bundle(None, side, [])

    def _in_band(self, side: Side) -> bool:
        half_mhz = max(side.group.filed.assigned_mhz or 0, side.emission.bandwidth_mhz) / 2
        return self._options.in_band(side.centre_mhz - half_mhz, side.centre_mhz + half_mhz)

    def _strapped(self) -> Iterator[Bundle]:
        groups: dict[tuple[str, str, float], list[UsableGroup]] = {}
        for group in self._groups if self._straps else ():
            for centre_mhz in group.centres_mhz:
                key = group.filed.direction, group.filed.beam_name.upper(), centre_mhz
                groups.setdefault(key, []).append(group)

        def sides(direction: str, beam_name: str, centre_mhz: float | None) -> list[Side]:
            found = groups.get((direction, beam_name.upper(), centre_mhz or 0), ())
            return [Side(g, centre_mhz or 0, each) for g in found for each in g.emissions]

        seen = set()
        for strap in self._straps:
            up_end = "R", strap["beam_up"], frequency_mhz(strap["freq_up"], strap["freq_symup"])
            down_end = "E", strap["beam_dn"], frequency_mhz(strap["freq_dn"], strap["freq_symdn"])
            if (up_end, down_end) in seen:
                continue
            seen.add((up_end, down_end))
            ups, downs = sides(*up_end), sides(*down_end)
            if not ups or not downs:
                item = f"{self.notice.title} strap {strap['strp_id']}"
                self.remarks.skip("A strap names no imported assignment", item)
            noise = [
                row
                for row in self._details.link_noise.get(self.notice.ntc_id, ())
                if (row["strp_id_fr"] or 0)
                <= (strap["strp_id"] or 0)
                <= (row["strp_id_to"] or row["strp_id_fr"] or 0)
            ]
            alike: dict[str, list[Side]] = {}
            for down in downs:
                alike.setdefault(down.emission.designator, []).append(down)
            for up in ups:
                for down in alike.get(up.emission.designator, ()):
                    yield Bundle(up, down, noise)

    def links(self, bundle: Bundle, names: Names, network_date: str) -> Iterator[Link]:
        sides = bundle.sides
        objectives_db = [s.emission.objective_db for s in sides.values()]
        dates = [side.group.filed.date for side in sides.values()]
        designator = next(iter(sides.values())).emission.designator
        frequencies = "/".join(f"{side.centre_mhz:.10g}" for side in sides.values())
        shared: dict[str, Any] = {
            **UNUSED_HOPS,
            "path": "bent_pipe" if len(sides) == 2 else next(iter(sides)),
            "emission": designator,
            # The higher of two objectives asks for more protection.
            "cn_objective_db": max((db for db in objectives_db if db is not None), default=None),
            "alternative_group": " / ".join(map(self._alternatives, sides.values())),
            "protection_date": "" if max(dates) == network_date else max(dates),
        }
        for stations in product(*(side.group.stations for side in sides.values())):
            hops = dict(zip(sides, map(_hop, sides.values(), stations), strict=True))
            name = names.claim(f"{designator} {frequencies} {'/'.join(s.name for s in stations)}")
            receiver = bundle.downlink.group.stations[stations[-1]] if bundle.downlink else ""
            noise = self._filed_noise(bundle.noise, receiver)
            place = f"{self.notice.title} {name}"
            yield build(Link, place, **{**shared, **hops}, name=name, filed_noise=noise)

    def _alternatives(self, side: Side) -> str:
        filed = side.group.filed
        words = [filed.beam_name, f"({filed.direction})", filed.polarisation]
        if filed.polarisation == "L" and filed.polarisation_angle_deg is not None:
            words.append(f"{filed.polarisation_angle_deg % 180:g}°")
        if self._options.alternatives == "assignment":
            words.append(f"{side.centre_mhz:.10g}")
        return " ".join(filter(None, words))

    def _filed_noise(self, rows: list[Row], station_name: str) -> tuple[FiledLinkNoise, ...]:
        pairs = dict.fromkeys(
            (row[f"gain_as_{case}"], row[f"noise_t_{case}"])
            for row in rows
            if row["stn_name"].upper() in ("", station_name.upper())
            for case in ("lo", "hr")
        )
        usable = [
            (gain_db, noise_k)
            for gain_db, noise_k in pairs
            if gain_db is not None and noise_k and -80 <= gain_db <= 40 and 1 <= noise_k <= 1e7
        ]
        if len(usable) > 2:
            usable = [
                min(usable, key=lambda pair: pair[1]),
                max(usable, key=lambda pair: pair[0] - 10 * log10(pair[1])),
            ]
        return tuple(
            FiledLinkNoise(transmission_gain_db=gain_db, temperature_k=noise_k)
            for gain_db, noise_k in usable
        )


def _fits(field_name: str, value: float) -> bool:
    spec = _HOP[field_name]
    return (spec.low or 0) <= value <= (spec.high or 0)


def _hop(side: Side, station: Station) -> Hop:
    filed: Any = _POLARISATIONS.get(side.group.filed.polarisation, "any")
    return Hop(
        station=station.name,
        beam=side.group.beam.name,
        frequency_mhz=side.centre_mhz,
        assigned_band_mhz=side.group.filed.assigned_mhz,
        power_dbw=side.emission.power_dbw,
        peak_density_excess_db=side.emission.excess_db,
        polarisation=filed,
    )


def _extremes(emissions: list[Emission]) -> list[Emission]:
    kept: set[Emission] = set()
    for carrier_type in {each.carrier_type for each in emissions}:
        alike = [each for each in emissions if each.carrier_type == carrier_type]
        kept |= {
            max(alike, key=lambda each: each.density_dbw_per_mhz),
            max(alike, key=lambda each: each.power_dbw),
            min(alike, key=lambda each: each.density_dbw_per_mhz - each.excess_db),
            max(alike, key=_need_db),
        }
    return [each for each in emissions if each in kept]


def _need_db(emission: Emission) -> float:
    """An emission with no objective needs its computed C/N, which no objective exceeds."""
    objective_db = 60 if emission.objective_db is None else emission.objective_db
    return objective_db - emission.density_dbw_per_mhz + emission.excess_db
