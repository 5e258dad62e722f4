"""New projects and new items, filled so that they work at once and are ready to be edited."""

from typing import Any

from coordination.errors import InputError
from coordination.geometry.ellipsoid import Sites, wrap_deg
from coordination.geometry.orbit import Orbit, look_angles
from coordination.project.agreements import Condition
from coordination.project.areas import ServiceArea
from coordination.project.beams import Beam
from coordination.project.constellation_presets import new_constellation, preset_constellation
from coordination.project.editing import added, value_at
from coordination.project.fields import MAX_NAME_LENGTH, Item
from coordination.project.link_columns import link_columns
from coordination.project.model import Project
from coordination.project.negotiation import new_agreement, turned_to, with_agreement
from coordination.project.network import Hop, Link, Network, Station
from coordination.project.patterns import BeamPattern, StationPattern
from coordination.project.references import Path
from coordination.project.settings import settings_type

_FIRST_STUDIES = ("carrier_pairs", "coordination_triggers", "aggregate_statistics")
_USUAL_SPACING_DEG = 2.0


def new_project() -> Project:
    """No networks yet; the usual patterns and the three basic studies."""
    return Project(
        station_patterns=(StationPattern(name="S.580"),),
        beam_patterns=(BeamPattern(name="S.672"),),
        studies=tuple(each(name=each.title) for each in map(settings_type, _FIRST_STUDIES)),
    )


def with_new_study(project: Project, kind: str) -> tuple[Project, Path]:
    settings = settings_type(kind)
    start = _mask_of_a_link(project) if kind == "interference_mask" else {}
    if kind == "ngso_interference":
        start = _victim_of_a_constellation(project)
        if not project.constellations:
            project, _ = with_new_constellation(project)
    study = settings(**{"name": settings.title, **start})
    if project.neighbour:
        study = turned_to(project, study, project.neighbour)
    return added(project, ("studies",), study)


def _mask_of_a_link(project: Project) -> dict[str, Any]:
    """Our first link, and rain on its downlink if it has one. With no link, the form's own."""
    if not project.networks or not project.networks[0].links:
        return {}
    network, link = project.networks[0], project.networks[0].links[0]
    return {
        "name": f"Mask for {link.name}"[:MAX_NAME_LENGTH].strip(),
        "link_from": "project",
        "network": network.name,
        "link": link.name,
        "rain_on": "downlink" if link_columns(network).downlink.present[0] else "uplink",
    }


def _victim_of_a_constellation(project: Project) -> dict[str, Any]:
    """Our first downlink, in the rain of its mask study if it has one; or else a dish."""
    masks = [each for each in project.studies if each.kind == "interference_mask"]
    start = {"mask_from": "study" if masks else "typed"}
    network = project.networks[0] if project.networks else Network()
    has_downlink = link_columns(network).downlink.present
    if not has_downlink.any():
        return {**start, "victim": "dish"}
    link = network.links[int(has_downlink.argmax())].name
    for mask in masks:
        if [getattr(mask, name) for name in ("network", "link", "rain_on", "fade")] == [
            network.name,
            link,
            "downlink",
            "p618",
        ]:
            start |= {"mask_study": mask.name, "fade": "mask_study"}
    return {**start, "network": network.name, "link": link}


def with_new_constellation(project: Project, preset: str = "") -> tuple[Project, Path]:
    new = preset_constellation(preset) if preset else new_constellation()
    return added(project, ("constellations",), new)


def with_new_item(project: Project, collection: Path) -> tuple[Project, Path]:
    """Adds an item to a collection other than the studies, and whatever that item needs."""
    kind = collection[-1]
    if kind == "station_patterns":
        return added(project, collection, StationPattern(name="Station pattern"))
    if kind == "beam_patterns":
        return added(project, collection, BeamPattern(name="Beam pattern"))
    if kind == "constellations":
        return with_new_constellation(project)
    if kind == "agreements":
        return with_agreement(project, new_agreement(project))
    if kind == "conditions":
        party = value_at(project, collection[:2]).network
        return added(project, collection, Condition(name="Condition", party=party))
    if kind == "networks":
        return added(project, collection, _network(project))
    needs: dict[str | int, list[Path]] = {
        "beams": [("beam_patterns",)],
        "stations": [("station_patterns",)],
        "links": [(*collection[:2], "beams"), (*collection[:2], "stations")],
        "areas": [],
    }
    if kind not in needs:
        raise InputError(f"Nothing can be added to {kind}.")
    for needed in needs[kind]:
        if not value_at(project, needed):
            project, _ = with_new_item(project, needed)
    return added(project, collection, _part(project, value_at(project, collection[:2]), kind))


def _network(project: Project) -> Network:
    if not project.networks:
        return Network(name="Our network")
    east_deg = float(wrap_deg(project.networks[-1].longitude_deg + _USUAL_SPACING_DEG))
    return Network(name="Neighbour", longitude_deg=round(east_deg, 6))


def _part(project: Project, network: Network, kind: str | int) -> Item:
    north_deg, east_deg = _likely_place_deg(project, network)
    if kind == "beams":
        aim: dict[str, Any] = {"aim_latitude_deg": north_deg, "aim_longitude_deg": east_deg}
        return Beam(name="Beam", pattern=project.beam_patterns[0].name, **aim)
    if kind == "stations":
        pattern = project.station_patterns[0].name
        return Station(
            name="Station", pattern=pattern, latitude_deg=north_deg, longitude_deg=east_deg
        )
    if kind == "areas":
        centre: dict[str, Any] = {
            "centre_latitude_deg": north_deg,
            "centre_longitude_deg": east_deg,
        }
        return ServiceArea(name="Area", shape="circle", **centre)
    like = next((link for each in (network, *project.networks) for link in each.links), Link())
    up, down = like.uplink.frequency_mhz, like.downlink.frequency_mhz
    return Link(
        name="Link",
        uplink=Hop(station=network.stations[0].name, beam=network.beams[0].name, frequency_mhz=up),
        downlink=Hop(
            station=network.stations[-1].name, beam=network.beams[-1].name, frequency_mhz=down
        ),
    )


def _likely_place_deg(project: Project, network: Network) -> tuple[float, float]:
    """Where this network, or else the first, already aims; failing that, under the satellite."""
    for beam in (*network.beams[:1], *project.networks[0].beams[:1]):
        place = beam.aim_latitude_deg, beam.aim_longitude_deg
        if look_angles(Sites(*place), Orbit(network.longitude_deg)).elevation_deg[0] > 10:
            return place
    return 0.0, network.longitude_deg
