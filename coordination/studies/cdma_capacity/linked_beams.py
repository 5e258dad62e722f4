"""The spot beams of a project's network, and how their users couple into one of them."""

from typing import NamedTuple

from coordination.errors import InputError
from coordination.geometry.area import Area
from coordination.interference.arc import bands_of, shared
from coordination.interference.carriers import Carrier
from coordination.interference.sobol import area_sites
from coordination.progress import Progress
from coordination.project import Beam, Network, Project
from coordination.project.settings.cdma_capacity import CdmaCapacitySettings
from coordination.results.wording import decibels
from coordination.scene.resolving import Scene, blaming
from coordination.units import from_db, to_db

_FOOTPRINT_DB = 3
_SITES = 4096
_LARGE_COUPLING_DB = -3
_MOST_COUPLING_DB = 60


class LinkedBeams(NamedTuple):
    network: str
    beams: list[Beam]
    """The one under study, then one for each coupling."""
    couplings_db: list[float]
    warnings: list[str]


def linked_beams(
    project: Project, settings: CdmaCapacitySettings, progress: Progress
) -> LinkedBeams:
    """A coupling is the mean, over the other beam's footprint, of our gain over that beam's."""
    network, scene = project.network(settings.network), Scene(project)
    ours, *others = beams = _in_the_band(scene, network, settings)
    our_beam, couplings_db, warnings = scene.beam(network, ours.name), [], []
    for other in others:
        progress(0.0)
        their_beam = scene.beam(network, other.name)
        with blaming(network.name, other.name):
            sites = area_sites(scene.memory, Area(their_beam.footprint(_FOOTPRINT_DB)), 0.0, _SITES)
        ratios = from_db(our_beam.gain_dbi(sites) - their_beam.gain_dbi(sites))
        couplings_db.append(coupling_db := float(to_db(ratios.mean())))
        pair = f"“{other.name}” couples into “{ours.name}” at {decibels(coupling_db)}"
        if coupling_db > _MOST_COUPLING_DB:
            raise InputError(f"{pair}, which no pair of working beams does. Check their gains.")
        if coupling_db > _LARGE_COUPLING_DB:
            warnings.append(
                f"{pair}: they cover much the same ground, and each is taken to carry a full load."
            )
        if our_beam.beyond_contours(sites).any():
            warnings.append(
                f"{pair} or less: it reaches beyond the last contour, whose gain is taken there."
            )
    if len(network.beams) > 1 and not others:
        warnings.append(f"No other beam has an uplink in the band of “{ours.name}”.")
    return LinkedBeams(network.name, beams, couplings_db, [*warnings, *scene.warnings])


def _in_the_band(scene: Scene, network: Network, settings: CdmaCapacitySettings) -> list[Beam]:
    """The beam under study, then those in the band of the link, or else of all its uplinks."""
    name, link = settings.beam, None
    if not name:
        link = scene.victim(settings.network, settings.link, roaming=False)
        if link.uplink is None:
            raise InputError(f"{link.label} has no uplink. Choose another link, or a Beam.")
        name = link.uplink.beam_name
    others = {beam.name: beam for beam in network.beams}
    if name not in others:
        raise InputError(f"“{network.name}” has no beam named “{name}”.")
    ours = others.pop(name)
    if settings.coupled_beams == "all":
        return [ours, *others.values()]

    received: dict[str, list[Carrier]] = {}
    for carrier in scene.carriers(network, roaming=False):
        if carrier.uplink:
            received.setdefault(carrier.uplink.beam_name, []).append(carrier)
    if name not in received:
        raise InputError(
            f"“{name}” receives no uplink, so its band is not known. Choose another Beam, or set "
            "Other beams to All of the network."
        )
    band = bands_of([link] if link else received[name], "uplink")
    sharing = (each for each in others if shared(band, bands_of(received.get(each, ()), "uplink")))
    return [ours, *(others[each] for each in sharing)]
