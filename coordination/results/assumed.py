"""Makes a result say which assumed values it rests on. No study does this itself."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from coordination.project import Network, Project
from coordination.project.assumed import Labelled, assumed_sentences, marked_items
from coordination.project.fields import Item
from coordination.project.filed_links import FiledLinks
from coordination.project.link_columns import link_columns
from coordination.project.references import listed_in
from coordination.results.result import Result

RESTS_ON_ASSUMED = "It rests on values that an import assumed."
_NOISE = "noise_temperature_k"


class Watch:
    """Gives a study a project whose scenes note the items that they resolve."""

    def __init__(self, project: Project) -> None:
        self.project, self._outer = project, project._memory.resolved
        self._resolved: dict[Any, Item] = {}
        if next(marked_items(project), None):
            self.project = project.model_copy()
            self.project._memory = project._memory.noting()
            self.project._memory.resolved = self._resolved

    def told(self, result: Result, settings: Item) -> Result:
        if self._outer is not None:  # A sweep rests on all that its runs do.
            self._outer |= self._resolved
        sentences = assumed_sentences([(settings.name, settings), *self._items()])
        if not sentences:
            return result
        rest = [each for each in result.warnings if each not in sentences]
        summary = f"{result.summary.removesuffix(RESTS_ON_ASSUMED).rstrip()} {RESTS_ON_ASSUMED}"
        return replace(result, summary=summary, warnings=[*rest, *sentences])

    def _items(self) -> Iterator[Labelled]:
        networks: dict[str, tuple[Network, dict[str, set[Any]]]] = {}
        for (name, collection, which), item in self._resolved.items():
            if isinstance(item, Network):
                networks.setdefault(name, (item, {}))[1].setdefault(collection, set()).add(which)
            else:
                yield name, item
        for network, used in networks.values():
            yield from _resolved_items(network, used)


def _resolved_items(network: Network, used: dict[str, set[Any]]) -> Iterator[Labelled]:
    """A noise temperature counts only where the beam or the station receives."""
    names = {kind: set(used.get(kind, ())) for kind in ("beams", "stations", "areas")}
    receivers: dict[str, set[str]] = {"beams": set(), "stations": set(), "areas": set()}
    parts: list[Item] = []
    if "links" in used:
        links = link_columns(network)
        chosen = np.full(len(links.on_air), None in used["links"])
        for places in used["links"] - {None}:
            chosen[np.frombuffer(places, dtype=np.intp)] = True
        chosen &= links.on_air & network.on_air
        for hops, receiver in (links.uplink, "beams"), (links.downlink, "stations"):
            for kind, places in ("beams", hops.beam), ("stations", hops.station):
                found = np.unique(places[chosen & hops.present & (places >= 0)]).tolist()
                names[kind].update(own := {getattr(network, kind)[each].name for each in found})
                receivers[kind].update(own if kind == receiver else ())
        parts += [
            link for place, link in listed_in(network.links) if link.assumed and chosen[place]
        ]
        if isinstance(network.links, FiledLinks):
            groups = set(
                network.links.groups_at(
                    np.flatnonzero(chosen & (network.links.order >= 0)).tolist()
                )
            )
            parts += [group for group in network.groups if group.name in groups]
    elif "bands" in used:  # Of all that is assumed, only a bandwidth bears on them.
        listed = (link for _, link in listed_in(network.links))
        parts += [link for link in listed if any(m.field == "emission" for m in link.assumed)]
    for kind, wanted in names.items():
        for part in getattr(network, kind):
            if part.assumed and part.name in wanted:
                marks = [
                    m for m in part.assumed if m.field != _NOISE or part.name in receivers[kind]
                ]
                parts.append(part.model_copy(update={"assumed": tuple(marks)}))
    if any(names.values()):
        yield network.name, network
    yield from ((f"{network.name} ▸ {part.name}", part) for part in parts)
