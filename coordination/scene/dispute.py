"""Some victim links against one carrier, one network or all networks."""

import numpy as np

from coordination.errors import InputError
from coordination.interference.carrier_table import Carriers
from coordination.interference.entries import Assessment, Entries, Level
from coordination.interference.overlap import meets_any
from coordination.interference.pairs import lowest_margins
from coordination.progress import Progress, no_progress
from coordination.project import Project
from coordination.scene.resolving import Scene
from coordination.units import Flags, Indices

LinkKey = tuple[str, str]
"""The names of a network and of one of its links."""


def places_by_network(carriers: Carriers) -> dict[str, Indices]:
    """Where they stand among the links of each of their networks."""
    order = np.argsort(carriers.network, kind="stable")
    numbers, starts = np.unique(carriers.network[order], return_index=True)
    parts = np.split(carriers.link[order], starts[1:])
    return {carriers.networks[n]: part for n, part in zip(numbers.tolist(), parts, strict=False)}


def among(carriers: Carriers, chosen: Carriers) -> Flags:
    """Which of `carriers` are the same links as `chosen`, though their values may differ."""
    numbers = {name: number for number, name in enumerate(carriers.networks)}
    network = np.array([numbers.get(name, -1) for name in chosen.networks], dtype=np.intp)
    return np.isin(
        (carriers.network << 32) + carriers.link, (network[chosen.network] << 32) + chosen.link
    )


class Dispute:
    """Empty names mean all links, and all other networks. Only links that overlap are kept."""

    def __init__(
        self, project: Project, victim: LinkKey, interferer: LinkKey, *, roaming: bool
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
        if self.interferer:
            interferers = self._chosen(self.interferer, link)
        else:
            interferers = self.everyone.take(~self.everyone.in_network(self.network))
        self.all_victims, self.all_interferers = victims, interferers
        """With those that overlap nothing of the other side."""
        self.victims = victims.take(meets_any(victims, interferers))
        self.interferers = interferers.take(meets_any(interferers, victims))
        source = interferers.label(0) if link else self.interferer or "all networks"
        self.label = f"{victims.label(0) if victim[1] else self.network} from {source}"
        self._places = places_by_network(self.victims), places_by_network(self.interferers)

    def _chosen(self, network: str, link: str) -> Carriers:
        owner = self.project.network(network)
        place, chosen = self.scene.link_place(owner, link), self.everyone.in_network(owner.name)
        return self.everyone.take(chosen & (self.everyone.link == place) if link else chosen)

    def sides(self, project: Project, *, roaming: bool) -> tuple[Carriers, Carriers]:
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

    def _sides(self, scene: Scene, roaming: bool) -> tuple[Carriers, Carriers]:
        networks = {network.name: network for network in scene.project.networks}
        victims, interferers = (
            Carriers.joined(
                [
                    scene.carriers(networks[name], roaming=roaming, only=places)
                    for name, places in side.items()
                ]
            )
            for side in self._places
        )
        return victims, interferers

    def entries(self, found: Assessment) -> Entries:
        entries: Entries = getattr(found, self.level)
        return entries

    def margin_db(
        self, victims: Carriers, interferers: Carriers, progress: Progress = no_progress
    ) -> float:
        """The lowest between these two sides. One carrier's pair is its network's single entry."""
        lowest = lowest_margins(victims, interferers, self.project.rules, progress)
        return lowest.aggregate_db if self.level == "aggregates" else lowest.single_entry_db

    def lowest_margin_db(self, found: Assessment) -> float:
        """From an assessment that may hold other carriers too."""
        entries = self.entries(found)
        rows = among(found.victims, self.victims)[entries.victim]
        if self.level == "pairs":
            rows &= among(found.interferers, self.interferers)[entries.source]
        elif self.level == "single_entries":
            rows &= entries.source == found.networks.index(self.interferer)
        return float(entries.take(rows).margin_db.min(initial=np.inf))
