"""Adds a file's beams and areas to a network, and says what was assumed for each."""

from typing import Any

from coordination.errors import InputError
from coordination.formats import supplied
from coordination.formats.footprints import levels
from coordination.formats.footprints.areas import area_vertices
from coordination.formats.footprints.drawing import Diagram, Territory
from coordination.formats.footprints.options import ABSOLUTE_UNITS, MEANINGS, FootprintOptions
from coordination.formats.reading import Proposal, Reading, build, clean_name, free_name, rebuild
from coordination.geometry import Orbit
from coordination.project import Beam, Network, ServiceArea, Station
from coordination.project.assumed import marked
from coordination.project.contours import contour_pattern
from coordination.project.fields import MAX_TEXT_LENGTH, unmarked_where_changed
from coordination.project.link_columns import link_columns
from coordination.results.places import longitude_text
from coordination.results.result import Cell, table_of_rows

MAX_TEST_POINTS = 1000

_REPAIRS = {
    "open": "open contours closed along the horizon",
    "side": "open contours whose smaller side is taken as the inside, for want of a boresight",
    "unclosed": "contours closed although they do not repeat their first point",
    "inland": "open contours that end inland, kept as lines that enclose nothing",
    "repeated": "contours that repeat another, counted once",
    "hidden": "points below the horizon, moved onto it (check the satellite's longitude)",
    "tangled": "contours that cross themselves, untangled",
    "crossing": "levels that a higher one reaches out of, where the higher holds",
    "contradictory": "levels whose tangled rings contradict higher ones, kept only as lines",
    "boresight": "boresights that contradict the contours, not used",
}
_BEAM_HEADINGS = [
    ("Beam", "", ""),
    ("Levels are", "", ""),
    ("Peak gain", "dBi", ".2f"),
    ("Last contour", "dB", "g"),
    ("Aim latitude", "°N", ".3f"),
    ("Aim longitude", "°E", ".3f"),
]


def directions_of(network: Network, beam: str) -> set[str]:
    """R if links use the beam to receive, and E if they use it to emit."""
    links = link_columns(network)
    place = next((at for at, each in enumerate(network.beams) if each.name == beam), -2)
    hops = {"R": links.uplink, "E": links.downlink}
    return {letter for letter, hop in hops.items() if (hop.present & (hop.beam == place)).any()}


def _copies_of(network: Network, beam: str) -> set[str]:
    """The other beams that a filing's import has made of the same filed one."""
    filed = {(g.direction, g.filed_beam.upper()) for g in network.groups if g.beam == beam}
    alike = (
        g for g in network.groups if g.filed_beam and (g.direction, g.filed_beam.upper()) in filed
    )
    return {group.beam for group in alike} - {beam}


def beam_to_fill(network: Network | None, name: str, diagram: Diagram) -> Beam | None:
    """The network's beam that a diagram describes, unless links use it only the other way."""
    if network is None:
        return None
    beams = {beam.name.casefold(): beam for beam in network.beams}
    beam = beams.get(f"{name} ({diagram.direction})".casefold()) or beams.get(name.casefold())
    if beam is None or not diagram.direction:
        return beam
    used = directions_of(network, beam.name)
    return beam if not used or diagram.direction in used else None


class Additions:
    def __init__(
        self,
        reading: Reading,
        options: FootprintOptions,
        known: Network | None,
        longitude_deg: float,
    ) -> None:
        self._reading, self._options, self._known = reading, options, known
        self._longitude_deg = longitude_deg
        self._network = network = known or supplied.new_network(
            "Options", name=options.network, longitude_deg=longitude_deg
        )
        self._beams = {beam.name: beam for beam in network.beams}
        self._areas = {area.name: area for area in network.areas}
        self._stations = {station.name: station for station in network.stations}
        self._beam_rows: list[tuple[Cell, ...]] = []
        self._notes = [network.notes] if network.notes else []
        if known is None:
            gaps = " and ".join(mark.note for mark in network.assumed)
            reading.guesses.append(f"None is given, so the new network has {gaps}.")
        if abs(network.longitude_deg - longitude_deg) % 360 > 1e-3:
            reading.guesses.append(
                f"The file is drawn for {longitude_text(longitude_deg)}, but “{network.name}” is "
                f"at {longitude_text(network.longitude_deg)}. The network stays; each beam keeps "
                "its aim."
            )

    def add_beam(self, name: str, diagram: Diagram, meaning: str) -> None:
        options = self._options
        old = beam_to_fill(self._known, name, diagram) if options.replace_beam else None
        if old is not None and self._beams[old.name] is not old:
            old = None
        name = old.name if old else free_name(name, self._beams)
        try:
            found = levels.relative_contours(
                diagram, meaning, self._longitude_deg, options.peak_level
            )
            pattern = contour_pattern(found.contours, self._longitude_deg)
        except InputError as error:
            raise InputError(f"beam “{name}”, from {diagram.contours[0].place}: {error}") from error
        notes = [*found.notes]
        if "levels" not in self._reading.given or options.levels == "auto":
            notes.insert(0, f"the levels are taken as “{MEANINGS[meaning]}” (option levels)")
        is_gain = meaning in ("gain", "peak_and_relative")
        stated_dbi = found.stated_peak if is_gain else diagram.peak_gain_dbi
        peak_dbi = self._peak_dbi(stated_dbi, old, pattern.usual_peak_dbi, notes)
        changes = {
            "contours": found.contours,
            "contour_longitude_deg": self._longitude_deg,
            "aim_latitude_deg": found.contours.aim_latitude_deg,
            "aim_longitude_deg": found.contours.aim_longitude_deg,
            "peak_gain_dbi": peak_dbi,
        }
        if not is_gain and found.stated_peak is not None:
            stated = (
                f"the peak of {found.stated_peak:g} {ABSOLUTE_UNITS[meaning]} with {peak_dbi:g} dBi"
            )
            if meaning == "eirp":
                fact = f"{stated} takes {found.stated_peak - peak_dbi:.2f} dBW into the antenna"
            else:
                changes["noise_temperature_k"] = noise_k = round(
                    10 ** min((peak_dbi - found.stated_peak) / 10, 9), 2
                )
                fact = f"{stated} means a noise temperature of {noise_k:g} K"
            notes.append(fact)
            self._notes.append(f"Beam {name}: {fact}.")
        elif diagram.direction == "R" and old is None:
            notes.append(f"the noise temperature is the default, {Beam().noise_temperature_k:g} K")
        if old is not None:
            both = ", on uplinks and downlinks" * (len(directions_of(self._network, name)) > 1)
            notes.append(f"the contours replace its present shape{both} (option replace_beam)")
        notes += [f"{_REPAIRS[fault]}: {count:,}" for fault, count in pattern.repairs.items()]
        if old is not None and old.steering_area:
            notes.append(f"it stays steerable over “{old.steering_area}”")
        gaps = {}
        if old is None and "noise_temperature_k" not in changes:
            gaps["noise_temperature_k"] = supplied.BEAM_NOISE
        if stated_dbi is None and options.peak_gain_dbi is None and not (old and old.peak_gain_dbi):
            gaps["peak_gain_dbi"] = "a peak gain estimated from the size of the beam"
        beam = self._beams[name] = marked(self._fill(old or Beam(name=name), changes), gaps)
        for other in sorted(_copies_of(self._network, name) & self._beams.keys()):
            # A copy is there for its own noise temperature.
            shape = {key: value for key, value in changes.items() if key != "noise_temperature_k"}
            self._fill(self._beams[other], shape)
            notes.append(f"“{other}” is the same filed beam, and takes the contours too")
        self._reading.guesses += [f"Beam “{name}”: {note}." for note in notes]
        aim_deg = beam.aim_latitude_deg, beam.aim_longitude_deg
        self._beam_rows.append((name, MEANINGS[meaning], peak_dbi, pattern.last_level_db, *aim_deg))

    def _fill(self, old: Beam, changes: dict[str, Any]) -> Beam:
        new = unmarked_where_changed(old, rebuild(old, f"beam “{old.name}”", **changes))
        self._beams[old.name] = new
        # A station that is anywhere in this beam has the aim point for its stated site.
        areas = {a.name for a in self._areas.values() if (a.shape, a.beam) == ("contour", old.name)}
        for station in self._stations.values() if areas else ():
            if station.area in areas and any(m.field == "latitude_deg" for m in station.assumed):
                site = supplied.stated_site(new, self._network.longitude_deg)
                self._stations[station.name] = station.model_copy(update=site)
        return new

    def _peak_dbi(
        self, stated_dbi: float | None, old: Beam | None, usual_dbi: float, notes: list[str]
    ) -> float:
        if self._options.peak_gain_dbi is not None:
            return self._options.peak_gain_dbi
        if old is not None and old.peak_gain_dbi is not None:
            other = (
                f", not the file's {stated_dbi:g} dBi"
                if stated_dbi not in (None, old.peak_gain_dbi)
                else ""
            )
            notes.append(
                f"it keeps its peak gain of {old.peak_gain_dbi:g} dBi{other} (option peak_gain_dbi)"
            )
            return old.peak_gain_dbi
        if stated_dbi is None:
            usual_dbi = min(max(round(usual_dbi, 1), 0.0), 75.0)
            notes.append(
                f"the file gives no peak gain; {usual_dbi:g} dBi is estimated from the beam's size "
                "(option peak_gain_dbi)"
            )
            return usual_dbi
        if not -levels.BELOW_USUAL_DB <= stated_dbi - usual_dbi <= levels.ABOVE_USUAL_DB:
            notes.append(
                f"the peak of {stated_dbi:g} is taken as dBi, but a beam of this size has about "
                f"{usual_dbi:.0f} dBi (options levels and peak_gain_dbi)"
            )
        return stated_dbi

    def add_territory(self, territory: Territory) -> None:
        guesses, name = self._reading.guesses, clean_name(territory.name, "Service area")
        if territory.rings:
            vertices, note = area_vertices(territory.rings, Orbit(self._longitude_deg))
            area = build(
                ServiceArea,
                territory.rings[0].place,
                name=free_name(name, self._areas),
                shape="polygon",
                vertices=vertices,
            )
            self._areas[area.name] = area
            default = (
                f"ground below the default elevation of {area.min_elevation_deg:g}° is left out"
            )
            guesses += [f"Service area “{area.name}”: {each}." for each in (note, default) if each]
        points = [point for trace in territory.test_points for point in trace.points_deg.tolist()]
        if len(self._stations) - len(self._network.stations) + len(points) > MAX_TEST_POINTS:
            raise InputError(
                f"{territory.test_points[0].place}: the file passes the limit of "
                f"{MAX_TEST_POINTS:,} test points"
            )
        for number, (east, north) in enumerate(points, start=1):
            label = free_name(f"{name[:100].strip()} {number}", self._stations)
            self._stations[label] = marked(
                Station(name=label, latitude_deg=north, longitude_deg=east),
                {
                    "diameter_m": "a dish of the usual size",
                    "noise_temperature_k": supplied.STATION_NOISE,
                },
            )
        if points:
            guesses.append(
                f"The test points of “{name}” become default stations, with no pattern yet."
            )

    def proposal(self) -> Proposal:
        reading, before = self._reading, self._network
        notes = "\n".join(self._notes)
        network = rebuild(
            before,
            "",
            beams=tuple(self._beams.values()),
            areas=tuple(self._areas.values()),
            stations=tuple(self._stations.values()),
            notes=notes if len(notes) <= MAX_TEXT_LENGTH else before.notes,
        )
        networks = [network if each is before else each for each in reading.project.networks]
        if self._known is None:
            networks.append(network)
        if self._beam_rows:
            reading.tables.insert(0, table_of_rows("Beams", _BEAM_HEADINGS, self._beam_rows))
        counts = {
            "contour beam": len(self._beam_rows),
            "service area": len(network.areas) - len(before.areas),
            "station": len(network.stations) - len(before.stations),
        }
        added = " and ".join(f"{n:,} {noun}{'s' * (n > 1)}" for noun, n in counts.items() if n)
        which = "the network" if self._known else "the new network"
        return reading.propose(
            rebuild(reading.project, "", networks=networks),
            f"{added} for {which} “{network.name}” at {longitude_text(network.longitude_deg)}.",
        )
