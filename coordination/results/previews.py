"""The few figures and the small plot shown under an item's form."""

from collections.abc import Sequence

import numpy as np

from coordination.antennas.envelope import Envelope
from coordination.geometry import Sites, look_angles
from coordination.interference.carriers import site_at
from coordination.interference.pairs import assess
from coordination.project import (
    Beam,
    BeamPattern,
    Network,
    Project,
    ServiceArea,
    Station,
    StationPattern,
)
from coordination.project.editing import value_at
from coordination.project.filed_links import FiledLinks
from coordination.project.groups import Group, Strap
from coordination.project.link_columns import link_columns
from coordination.project.references import Path
from coordination.results.result import Axis, Curve, Figure, Plot, Result
from coordination.results.wording import counted
from coordination.scene.item_models import beam_shape, station_antenna
from coordination.scene.resolving import Scene

_SAMPLE_FREQUENCY_MHZ = 11_950.0
_MOST_CURVES = 3
_STATION_ANGLES_DEG = np.geomspace(0.05, 180, 500)
_GAIN_AXIS = Axis("Gain", "dBi")


def preview(project: Project, path: Path) -> Result | None:
    """None for an item that has nothing to show."""
    item = value_at(project, path)
    if isinstance(item, StationPattern):
        return _station_pattern(project, item)
    if isinstance(item, BeamPattern):
        users = (
            b
            for each in project.networks
            for b in each.beams
            if b.pattern == item.name and not b.contours
        )
        beam = next(users, Beam(name="a sample beam"))
        return Result(f"For {beam.name}, {beam.beamwidth_deg:g}° wide.", views=[_cuts(item, beam)])
    if path[:1] == ("agreements",):
        from coordination.results.concessions import agreement_preview

        return agreement_preview(project, path)
    if len(path) != 4:
        return None
    scene, network = Scene(project), value_at(project, path[:2])
    if isinstance(item, Station):
        return _station(scene, network, item)
    if isinstance(item, Beam):
        found = scene.beam(network, item.name, steered=False)
        patterns = () if item.contours else project.beam_patterns
        cuts = [_cuts(each, item) for each in patterns if each.name == item.pattern]
        return Result("", [Figure("Peak gain", found.peak_dbi, "dBi")], cuts)
    if isinstance(item, ServiceArea):
        return Result(
            "", [Figure("Served", scene.area(network, item.name).area_km2, "km²", ",.0f")]
        )
    if isinstance(item, Group | Strap):
        return _filed(network, item, int(path[3]))
    return _link(scene, network, int(path[3]))


def _frequencies_mhz(network: Network, station: Station) -> list[float]:
    """The lowest and the highest that the station's links use."""
    links, place = link_columns(network), network.stations.index(station)
    hops = links.uplink, links.downlink
    used = np.concatenate([hop.frequency_mhz[hop.present & (hop.station == place)] for hop in hops])
    return sorted({float(used.min()), float(used.max())}) if len(used) else [_SAMPLE_FREQUENCY_MHZ]


def _filed(network: Network, item: Group | Strap, place: int) -> Result:
    links: Sequence[object] = network.links
    count = links.count_from(item, place) if isinstance(links, FiledLinks) else 0
    return Result(f"It stands for {counted(count, 'link')}.")


def _size_text(station: Station, frequency_mhz: float) -> str:
    if station.size_by == "gain":
        return f"{station.peak_gain_dbi:g} dBi"
    return f"{station.diameter_m:g} m at {frequency_mhz / 1000:g} GHz"


def _envelope_plot(antennas: dict[str, Envelope]) -> Plot:
    curves = [
        Curve(label, _STATION_ANGLES_DEG, antenna.gain_dbi(_STATION_ANGLES_DEG))
        for label, antenna in antennas.items()
    ]
    return Plot("Pattern", Axis("Off axis", "°", log=True), _GAIN_AXIS, curves)


def _station_pattern(project: Project, pattern: StationPattern) -> Result:
    sizes: dict[str, tuple[Station, float]] = {}
    for network in project.networks:
        for station in network.stations:
            is_drawn = station.size_by == "gain" and _size_text(station, 0) in sizes
            if station.pattern == pattern.name and len(sizes) < _MOST_CURVES and not is_drawn:
                frequency_mhz = _frequencies_mhz(network, station)[0]
                sizes[_size_text(station, frequency_mhz)] = station, frequency_mhz
    sample = Station(), _SAMPLE_FREQUENCY_MHZ
    antennas = {
        label: station_antenna(pattern, *size)
        for label, size in (sizes or {_size_text(*sample): sample}).items()
    }
    return Result("" if sizes else "No station uses it yet.", views=[_envelope_plot(antennas)])


def _station(scene: Scene, network: Network, station: Station) -> Result:
    site = Sites(station.latitude_deg, station.longitude_deg, station.height_m)
    look = look_angles(site, scene.orbit(network))
    antennas = {
        _size_text(station, frequency_mhz): scene.antenna(network, station, frequency_mhz)
        for frequency_mhz in _frequencies_mhz(network, station)
    }
    figures = [
        Figure("Elevation", float(look.elevation_deg[0]), "°"),
        Figure("Azimuth", float(look.azimuth_deg[0]), "°"),
        Figure("Range", float(look.range_km[0]), "km", ",.0f"),
        *(Figure(f"Peak, {size}", found.peak_dbi, "dBi") for size, found in antennas.items()),
    ]
    return Result("", figures, [_envelope_plot(antennas)])


def _cuts(pattern: BeamPattern, beam: Beam) -> Plot:
    shape = beam_shape(pattern, beam)
    angles_deg = np.linspace(0, min(6 * shape.major_deg, 90), 400)
    planes = {"": 0} if shape.major_deg == shape.minor_deg else {"Major axis": 0, "Minor axis": 90}
    curves = [
        Curve(name, angles_deg, shape.gain_dbi(angles_deg, at)) for name, at in planes.items()
    ]
    return Plot("Pattern", Axis("Off axis", "°"), _GAIN_AXIS, curves)


def _link(scene: Scene, network: Network, place: int) -> Result:
    if not len(carriers := scene.carriers(network, roaming=False, only=np.array([place]))):
        return Result("It is switched off.")
    carrier = carriers[0]
    figures = [Figure("Bandwidth", carrier.bandwidth_mhz, "MHz", "g")]
    if up := carrier.uplink:
        figures.append(Figure("Station e.i.r.p.", up.power_dbw + up.antenna.peak_dbi, "dBW"))
    if down := carrier.downlink:
        gain_dbi = float(down.beam.gain_dbi(site_at(down.place))[0])
        figures.append(Figure("Satellite e.i.r.p.", down.power_dbw + gain_dbi, "dBW"))
    cn_db = assess(carriers, [], scene.project.rules).links.lowest_cn_db[0]
    return Result("At the stated sites:", [*figures, Figure("C/N", float(cn_db), "dB")])
