"""The levers that leave powers, dishes and satellites alone: a frequency and a polarisation."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from coordination.interference.carrier_table import Carriers
from coordination.interference.carriers import DIRECTIONS, POLARISATIONS, Direction
from coordination.interference.criteria import polarisation_factor
from coordination.interference.overlap import overlap_mhz, overlaps_any
from coordination.project import Condition, Project
from coordination.results.wording import counted
from coordination.scene.dispute import Dispute, among
from coordination.scene.offering import condition_name, copies_of, link_names
from coordination.scene.resolving import Scene
from coordination.studies.remedies.levers import Edits, Lever, Sides, hop_path
from coordination.units import Indices, to_db

_FURTHEST_SHIFT_MHZ = 500.0
_MOST_STOPS = 12
_ISOLATIONS_DB = (3.0, 10.0, 20.0, 30.0)
# By place in POLARISATIONS.
_ORTHOGONAL = np.array(list(map(POLARISATIONS.index, ("any", "V", "H", "LHCP", "RHCP"))))


def spectrum_levers(dispute: Dispute) -> Iterator[Lever]:
    """A frequency moves only for a side of one link: a whole plan does not shift. Between two
    single links the victim's move is the mirror of the interferer's, and is left out."""
    if len(dispute.interferers) == 1:
        yield _frequency(dispute, is_victim=False)
    elif len(dispute.victims) == 1:
        yield _frequency(dispute, is_victim=True)
    if len(np.unique(dispute.interferers.network)) == 1 and dispute.interferer:
        yield _polarisation(dispute)


def _shifted(carrier: Carriers, shift_mhz: float) -> Carriers:
    legs: dict[str, Any] = {
        way: replace(each, frequency_mhz=each.frequency_mhz + shift_mhz * each.present)
        for way in DIRECTIONS
        for each in [carrier.leg(way)]
    }
    return replace(carrier, **legs)


def _retuned(project: Project, carrier: Carriers) -> Carriers:
    """A dish has another gain at another frequency. One of an agreed size is left to the survey."""
    scene, network = Scene(project), project.network(carrier.key(0)[0])
    legs: dict[str, Any] = {}
    for way in DIRECTIONS:
        if (leg := carrier[0].leg(way)) and "transmitting_dish" not in dict(
            leg.agreed.clauses if leg.agreed else ()
        ):
            station = next(each for each in network.stations if each.name == leg.station_name)
            old = carrier.leg(way)
            antenna = scene.antenna(network, station, leg.frequency_mhz)
            terminal = replace(old.terminals[old.terminal[0]], antenna=antenna)
            legs[way] = replace(old, terminals=[terminal], terminal=np.zeros(1, dtype=np.intp))
    return replace(carrier, **legs)


def _stops_mhz(mover: Carriers, others: Carriers, sign: int) -> list[float]:
    """The shifts at which it has just left one of the others, up to the first that leaves all."""
    meets, leaves = [], []
    for own, legs in ((mover.leg(way), others.leg(way)) for way in DIRECTIONS):
        if own.present[0]:
            ends = legs.low_mhz - own.high_mhz, legs.high_mhz - own.low_mhz
            near, far = np.sort(sign * np.array(ends)[:, legs.present], axis=0)
            meets.append(near)
            leaves.append(far)
    near, far = np.concatenate(meets), np.concatenate(leaves)
    stops = []
    for stop in np.unique(
        np.ceil(far[(far > 0) & (far <= _FURTHEST_SHIFT_MHZ)] * 1000 - 1e-6) / 1000
    ):
        stops.append(sign * float(stop))
        if len(stops) == _MOST_STOPS or not ((near < stop - 1e-9) & (far > stop + 1e-9)).any():
            break
    return stops


def _frequency(dispute: Dispute, *, is_victim: bool) -> Lever:
    """Both hops move alike, as in a transponder. It may come to meet links that it now misses."""
    mover = dispute.victims if is_victim else dispute.interferers
    others = dispute.all_interferers if is_victim else dispute.all_victims
    party, ways = mover.key(0)[0], [way for way in DIRECTIONS if mover.leg(way).present[0]]
    network = dispute.everyone.take(dispute.everyone.in_network(party))
    fellows = network.take(~among(network, mover))

    def is_outside(shift_mhz: float) -> bool:
        moved = _shifted(mover, shift_mhz)
        return len(fellows) > 0 and any(
            moved.leg(way).low_mhz[0] < legs.low_mhz[legs.present].min() - 1e-6
            or moved.leg(way).high_mhz[0] > legs.high_mhz[legs.present].max() + 1e-6
            for way in ways
            for legs in [network.leg(way)]
        )

    def own_overlaps(shift_mhz: float) -> Indices:
        """Its network's other carriers in the same beam, but for orthogonal ones."""
        moved, meets = _shifted(mover, shift_mhz), np.zeros(len(fellows), dtype=bool)
        for own, legs in ((moved.leg(way), fellows.leg(way)) for way in ways):
            beam = own.terminals[own.terminal[0]].beam_name
            is_apart = (legs.polarisation == _ORTHOGONAL[own.polarisation]) & (
                legs.polarisation > 0
            )
            in_beam = legs.by_terminal(lambda each: each.beam_name, "") == beam
            meets |= (overlap_mhz(own, legs) > 0) & in_beam & ~is_apart
        is_alternative = (fellows.alternative_group != "") & (
            fellows.alternative_group == mover.alternative_group[0]
        )
        return np.flatnonzero(meets & ~is_alternative)

    def drawback(shift_mhz: float) -> str:
        met = len(np.setdiff1d(own_overlaps(shift_mhz), own_overlaps(0.0)))
        parts = [
            f"lands on {counted(met, 'carrier')} of {party} itself" * bool(met),
            f"leaves the frequencies that {party} uses" * is_outside(shift_mhz),
        ]
        return " and ".join(filter(None, parts))

    choices = [stops for sign in (1, -1) if (stops := _stops_mhz(mover, others, sign))]
    stops = min(choices, key=lambda each: (bool(drawback(each[0])), abs(each[0])), default=[])

    def edits(shift_mhz: float) -> Edits:
        return [
            (
                (*hop_path(dispute.project, mover, 0, way), "frequency_mhz"),
                round(mover.leg(way).frequency_mhz.item(0) + shift_mhz, 9),
            )
            for way in ways
        ]

    def sides(shift_mhz: float) -> Sides:
        moved = _retuned(dispute.project, _shifted(mover, shift_mhz))
        return (moved, others) if is_victim else (others, moved)

    return Lever(
        f"Frequency, {'victim' if is_victim else 'interferer'} moves",
        mover.label(0),
        "frequency",
        "MHz",
        0.0,
        0.001,
        stops or [_FURTHEST_SHIFT_MHZ],
        (),
        edits,
        remark=lambda shift_mhz: (
            f"to {' and '.join(f'{new:.9g}' for _, new in edits(shift_mhz))} MHz"
        ),
        quick_sides=sides,
        phrase=f"{mover.label(0)} shifted by {{}}",
        drawback=drawback,
    )


def _turned(dispute: Dispute, way: Direction) -> Iterator[tuple[Carriers, Indices, int]]:
    """Hops, and the polarisation that makes them orthogonal to the other side, if that has one."""
    ours, theirs = dispute.victims, dispute.interferers
    hit, hitting = (
        np.flatnonzero(overlaps_any(one.leg(way), other.leg(way)))
        for one, other in ((ours, theirs), (theirs, ours))
    )
    own, other = (
        np.unique(side.leg(way).polarisation[rows])
        for side, rows in ((ours, hit), (theirs, hitting))
    )
    if len(own) == 1 and own[0]:
        yield theirs, hitting, _ORTHOGONAL[own[0]]
    elif len(other) == 1 and other[0]:
        yield ours, hit, _ORTHOGONAL[other[0]]
    elif len(own) == len(other) == 1:
        yield ours, hit, POLARISATIONS.index("H")
        yield theirs, hitting, POLARISATIONS.index("V")


def _polarisation(dispute: Dispute) -> Lever:
    """Orthogonal polarisations count only by the isolation that the two agree: that is solved."""
    project, victims = dispute.project, dispute.victims
    edits: Edits = [
        ((*hop_path(project, side, row, way), "polarisation"), POLARISATIONS[sense])
        for way in DIRECTIONS
        for side, rows, sense in _turned(dispute, way)
        for row in rows[side.leg(way).polarisation[rows] != sense].tolist()
    ]
    way: Direction = (
        "downlink"
        if overlaps_any(victims.downlink, dispute.interferers.downlink).any()
        else "uplink"
    )
    ours, theirs = (
        side.leg(way).take(np.flatnonzero(side.leg(way).present)[:1])
        for side in (victims, dispute.interferers)
    )
    sense = ours.polarisation if ours.polarisation[0] else _ORTHOGONAL[theirs.polarisation].clip(1)
    crossed = replace(ours, polarisation=sense), replace(theirs, polarisation=_ORTHOGONAL[sense])
    present_db = round(0 - float(np.max(to_db(polarisation_factor(*crossed, project.rules)))), 6)
    network = dispute.everyone.take(dispute.everyone.in_network(dispute.network))
    names = link_names(network, copies_of(network, np.flatnonzero(among(network, victims))))

    def conditions(isolation_db: float) -> list[Condition]:
        stated = Condition(
            name=condition_name("Isolation", names),
            kind="isolation",
            party=dispute.network,
            isolation_db=isolation_db,
            links=() if len(names) == len(network) else names,
        )
        return [stated] * (isolation_db > present_db)

    turned = f"{counted(len(edits), 'hop')} made orthogonal" if edits else "as they are polarised"
    return Lever(
        "Polarisation",
        f"{dispute.network} and {dispute.interferer}",
        "polarisation",
        "dB",
        present_db,
        0.01,
        [each for each in _ISOLATIONS_DB if each > present_db] or [present_db],
        (),
        lambda _: edits,
        remark=lambda isolation_db: (
            turned + ", with that isolation agreed" * (isolation_db > present_db)
        ),
        phrase="an agreed isolation of {}" + ", once made orthogonal" * bool(edits),
        conditions=conditions,
        parties=(dispute.network, dispute.interferer),
    )
