"""Some victim links against one carrier, one network or all networks."""

from collections.abc import Collection, Sequence

import numpy as np

from coordination.errors import InputError
from coordination.interference.carriers import DIRECTIONS, Carrier, Direction, LegArrays
from coordination.interference.criteria import overlap_mhz
from coordination.interference.encounters import MAX_PAIRS
from coordination.interference.pairs import Assessment, Entries, Level
from coordination.project import Project
from coordination.scene.resolving import Scene
from coordination.units import Flags

LinkKey = tuple[str, str]
"""The names of a network and of one of its links."""


def key_of(carrier: Carrier) -> LinkKey:
    return carrier.network, carrier.name


def overlapping(
    victims: Sequence[Carrier], interferers: Sequence[Carrier], direction: Direction
) -> Flags:
    """By victim and interferer."""
    if len(victims) * len(interferers) > MAX_PAIRS:
        raise InputError(f"There are more than {MAX_PAIRS:,} pairs. Choose one victim link.")
    return overlap_mhz(LegArrays(victims, direction), LegArrays(interferers, direction)) > 0


def carriers_of(scene: Scene, keys: Collection[LinkKey], *, roaming: bool) -> list[Carrier]:
    """Resolves these links and no others."""
    wanted = set(keys)
    names = {network for network, _ in wanted}
    carriers = []
    for network in scene.project.networks:
        if network.name in names:
            links = tuple(link for link in network.links if (network.name, link.name) in wanted)
            part = network.model_copy(update={"links": links})
            carriers += scene.carriers(part, roaming=roaming)
    return carriers


class Dispute:
    """Empty names mean all links, and all other networks. Only links that overlap are kept."""

    def __init__(
        self,
        project: Project,
        victim: LinkKey,
        interferer: LinkKey,
        *,
        roaming: bool,
    ) -> None:
        self.project, self.roaming = project, roaming
        self.network, self.interferer = project.network(victim[0]).name, interferer[0]
        if self.interferer == self.network:
            raise InputError(f"“{self.network}” is both victim and interferer. Choose another.")
        link = interferer[1] if self.interferer else ""
        self.level: Level = "pairs" if link else "single_entries" if interferer[0] else "aggregates"
        self.scene = Scene(project)
        self.everyone = self.scene.all_carriers(roaming=roaming)
        victims = self._chosen(self.network, victim[1])
        others = [each for each in self.everyone if each.network != self.network]
        interferers = self._chosen(self.interferer, link) if self.interferer else others
        up, down = (overlapping(victims, interferers, way) for way in DIRECTIONS)
        self.victims = [victims[n] for n in np.flatnonzero((up | down).any(axis=1))]
        self.interferers = [interferers[n] for n in np.flatnonzero((up | down).any(axis=0))]
        source = interferers[0].label if link else self.interferer or "all networks"
        self.label = f"{victims[0].label if victim[1] else self.network} from {source}"

    def _chosen(self, network: str, link: str) -> list[Carrier]:
        name = self.project.network(network).name
        found = [c for c in self.everyone if c.network == name and link in ("", c.name)]
        if not found:
            missing = f"no link “{link}”" if link else "no link yet. Add one with Edit ▸ Add"
            raise InputError(f"“{name}” has {missing}.")
        return found

    def sides(self, project: Project, *, roaming: bool) -> tuple[list[Carrier], list[Carrier]]:
        """The victims and the interferers as they are in an edited project."""
        return self._sides(Scene(project), roaming)

    def new_warnings(self, project: Project, *, both_ways: bool = False) -> list[str]:
        """What an edit adds, such as contours that were drawn for the old longitude."""
        scene = Scene(project)
        victims, interferers = self._sides(scene, self.roaming)
        scene.check_contours(victims, interferers)
        if both_ways:
            scene.check_contours(interferers, victims)
        known = set(self.scene.warnings)
        return [each for each in scene.warnings if each not in known]

    def _sides(self, scene: Scene, roaming: bool) -> tuple[list[Carrier], list[Carrier]]:
        keys = [*map(key_of, self.victims), *map(key_of, self.interferers)]
        both = carriers_of(scene, keys, roaming=roaming)
        ours = [each for each in both if each.network == self.network]
        return ours, [each for each in both if each.network != self.network]

    def entries(self, found: Assessment) -> Entries:
        entries: Entries = getattr(found, self.level)
        return entries

    def lowest_margin_db(self, found: Assessment) -> float:
        """From an assessment that may hold other carriers too."""
        ours, theirs = set(map(key_of, self.victims)), set(map(key_of, self.interferers))
        entries = self.entries(found)
        rows = np.array([key_of(each) in ours for each in found.victims])[entries.victim]
        if self.level == "pairs":
            rows &= np.array([key_of(each) in theirs for each in found.interferers])[entries.source]
        elif self.level == "single_entries":
            rows &= entries.source == found.networks.index(self.interferer)
        return float(entries.margin_db[rows].min(initial=np.inf))
