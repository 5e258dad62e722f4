"""Conditions made from what the meeting has in view: a failing row, or powers that were lowered."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from coordination.errors import InputError
from coordination.interference.carrier_table import Carriers, classes_of
from coordination.interference.carriers import DIRECTIONS, Direction
from coordination.interference.pairs import assess
from coordination.project import Condition, Project, under_agreement
from coordination.project.editing import with_values
from coordination.project.fields import MAX_NAME_LENGTH
from coordination.project.link_columns import link_columns
from coordination.project.negotiation import (
    agreement_in_force,
    joined_conditions,
    new_agreement,
    with_agreement,
    with_conditions,
)
from coordination.project.references import Path
from coordination.scene.conditions import CEILINGS, densities_db
from coordination.scene.dispute import LinkKey
from coordination.scene.resolving import Scene
from coordination.units import Floats, Indices

_OCTAVE_THIRD = 2 ** (1 / 3)


def emission_classes(carriers: Carriers, ways: Sequence[Direction] = DIRECTIONS) -> Indices:
    """A number that the copies of an emission share. They have its bandwidth and type, and its
    beam and station in these directions, at whatever frequency and power."""
    keys = [carriers.network, carriers.bandwidth_mhz, carriers.carrier_type]
    for legs in map(carriers.leg, ways):
        keys.append(legs.numbered_by(lambda each: (each.beam_name, each.station_name))[1])
    return classes_of(*keys)[1]


def copies_of(carriers: Carriers, rows: Indices, ways: Sequence[Direction] = DIRECTIONS) -> Indices:
    """These rows and their copies. A beam may serve several bands: a copy lies in the same."""
    number, is_copy = emission_classes(carriers, ways), np.zeros(len(carriers), dtype=bool)
    for each in np.unique(number[rows]).tolist():
        alike, given = np.flatnonzero(number == each), rows[number[rows] == each]
        for frequency_mhz in (carriers.leg(way).frequency_mhz for way in ways):
            low, high = frequency_mhz[given].min(), frequency_mhz[given].max()
            own_mhz = frequency_mhz[alike]
            alike = alike[(own_mhz > low / _OCTAVE_THIRD) & (own_mhz < high * _OCTAVE_THIRD)]
        is_copy[alike] = True
    return np.flatnonzero(is_copy)


def link_names(carriers: Carriers, rows: Indices) -> tuple[str, ...]:
    return tuple(carriers.key(row)[1] for row in rows.tolist())


def condition_name(lead: str, names: Sequence[str]) -> str:
    more = f" and {len(names) - 1:,} more" * (len(names) > 1)
    return f"{lead}: {names[0]}"[: MAX_NAME_LENGTH - len(more)].strip() + more


def ceilings_over(
    carriers: Carriers,
    way: Direction,
    rows: Indices,
    density_db: Floats,
    spared: Indices | None = None,
) -> Iterator[Condition]:
    """That hold these rows, of one network's carriers, to these densities: one for each density.

    With `spared`, each covers the copies of its emissions too, but for those rows.
    """
    kind, field = CEILINGS[way]
    stated_db = np.floor(density_db * 1000 + 1e-6) / 1000
    for ceiling_db in np.unique(stated_db)[::-1].tolist():
        covered = rows[stated_db == ceiling_db]
        if spared is not None:
            covered = np.append(covered, np.setdiff1d(copies_of(carriers, covered, [way]), spared))
        names, party = link_names(carriers, covered), carriers.key(covered[0])[0]
        value: dict[str, Any] = {"kind": kind, field: ceiling_db}
        name = condition_name(f"{party} {way.removesuffix('link')}", names)
        yield Condition(name=name, party=party, links=names, **value)


def with_shortfall_accepted(
    project: Project, victim: LinkKey, interferer: LinkKey, *, roaming: bool, among_all: bool
) -> tuple[Project, Condition]:
    """A pair's shortfall, or with no interfering link the single entry's, for each copy of the
    victim. `among_all` says that the row was worked out with all neighbours."""
    parties, agreement = (victim[0], interferer[0]), agreement_in_force(project)
    is_other = agreement is not None and {agreement.network, agreement.neighbour} != set(parties)
    scene = Scene(under_agreement(project, "") if is_other else project)
    home, other = map(project.network, parties)
    ours = scene.carriers(home, roaming=roaming)
    row = np.flatnonzero(ours.link == scene.link_place(home, victim[1]))
    # Narrow beams of third networks add sites to the search, and so may lower a margin a little.
    theirs = (
        scene.all_carriers(roaming=roaming, but=home.name)
        if among_all
        else scene.carriers(other, roaming=roaming)
    )
    found = assess(ours.take(row), theirs, project.rules)
    if interferer[1]:
        is_source = theirs.in_network(other.name) & (
            theirs.link == scene.link_place(other, interferer[1])
        )
        entries = found.pairs.take(is_source[found.pairs.source])
    else:
        entries = found.single_entries.take(
            found.single_entries.source == theirs.networks.index(other.name)
        )
    if (margin_db := entries.margin_db.min(initial=np.inf)) >= 0:
        raise InputError(f"{ours.label(row[0])} does not fail, so there is nothing to accept.")
    accepted_db = max(ours.leg(way).stances[row].column("shortfall_db").max() for way in DIRECTIONS)
    shortfall_db = math.ceil((accepted_db - margin_db) * 100 + 1e-6) / 100
    if shortfall_db > 100:
        raise InputError("A shortfall of over 100 dB cannot be accepted.")
    names = link_names(ours, np.append(row, np.setdiff1d(copies_of(ours, row), row)))
    condition = Condition(
        name=condition_name(f"{home.name} accepts", names),
        kind="accepted_shortfall",
        party=home.name,
        shortfall_db=shortfall_db,
        links=names,
    )
    return with_conditions(project, parties, [condition])[0], condition


def with_edits_as_offer(project: Project, filed: Project) -> tuple[Project, Path]:
    """The powers that are lower than in `filed`, and the links that are switched off, go back to
    what they were, and become the conditions of a new offer. Other edits stay as they are."""
    earlier = {each.name: each for each in filed.networks}
    restored: list[tuple[Path, Any]] = []
    conditions: list[Condition] = []
    for number, network in enumerate(project.networks):
        old = earlier.get(network.name)
        if old is None or old.links is network.links or not network.on_air:
            continue
        now, was = link_columns(network), link_columns(old)
        place_of = {name: place for place, name in enumerate(was.names)}
        before = np.array([place_of.get(name, -1) for name in now.names], dtype=np.intp)
        links, is_kept = ("networks", number, "links"), np.append(was.on_air, False)[before]
        if off := np.flatnonzero(is_kept & ~now.on_air).tolist():
            names = tuple(now.names[place] for place in off)
            name = condition_name(f"{network.name} does not use", names)
            conditions.append(
                Condition(name=name, kind="not_used", party=network.name, links=names)
            )
            restored += [((*links, place, "on_air"), True) for place in off]
        carriers = Scene(project).carriers(network, roaming=False)
        for way in DIRECTIONS:
            legs, filed_dbw = (
                carriers.leg(way),
                np.append(getattr(was, way).power_dbw, -np.inf)[before],
            )
            is_lower = getattr(now, way).power_dbw < filed_dbw - 1e-6
            rows = np.flatnonzero(is_lower[carriers.link] & legs.present)
            density_db = densities_db(legs, way)[rows]
            conditions += ceilings_over(carriers, way, rows, density_db)
            restored += [
                ((*links, place, way, "power_dbw"), filed_dbw.item(place))
                for place in carriers.link[rows].tolist()
            ]
    parties = _parties(project, list(dict.fromkeys(each.party for each in conditions)))
    base = agreement_in_force(project)
    kept = base.conditions if base and {base.network, base.neighbour} == set(parties) else ()
    offer = new_agreement(project, parties).changed(conditions=joined_conditions(kept, conditions))
    return with_agreement(with_values(project, restored), offer)


def _parties(project: Project, changed: list[str]) -> list[str]:
    if not changed:
        raise InputError(
            "No power has been lowered, and no link switched off, since the project was opened "
            "or last saved."
        )
    if len(changed) > 2:
        raise InputError(
            f"Links of {len(changed)} networks have changed, and an offer is between two."
        )
    names = [each.name for each in project.networks]
    likely = [names[0], project.neighbour, *(names if len(names) == 2 else ())]
    if len(parties := list(dict.fromkeys(filter(None, [*changed, *likely])))[:2]) < 2:
        raise InputError("Choose the neighbour first, under With.")
    return parties
