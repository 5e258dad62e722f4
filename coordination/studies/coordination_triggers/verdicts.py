"""The verdict on each neighbour: first from bands and longitudes alone, and then with ΔT/T."""

from collections.abc import Sequence
from typing import NamedTuple

from coordination.geometry.ellipsoid import wrap_deg
from coordination.interference.arc import Band, merged, shared
from coordination.interference.carriers import DIRECTIONS, Direction
from coordination.interference.provisions import PlanRow, Provisions, Stretch, Use, plan_test
from coordination.project import Network, Project
from coordination.project.link_columns import link_columns
from coordination.scene.carriers import bands_by_service
from coordination.studies.coordination_triggers.rises import Rise

BY_ARC, BY_NOISE, MAY_ASK = "Yes: inside the arc", "Yes: ΔT/T", "On request: ΔT/T outside the arc"
NOT_NEEDED, NO_OVERLAP, SWITCHED_OFF = "No", "No: no overlap", "Not judged: switched off"
WAITING, NOT_KNOWN = "Waiting for ΔT/T", "Not known: no links"
_BY_PLAN = {
    "inside": "Plan: inside the arc of Appendix {}",
    "no arc": "Plan: Appendix {} has no arc here",
    "outside": "Plan: outside the arc of Appendix {}",
}
_BESIDE_PLAN = "No under No. 9.7; band of Appendix {}"
_ORDER = [
    BY_ARC,
    BY_NOISE,
    _BY_PLAN["inside"],
    _BY_PLAN["no arc"],
    MAY_ASK,
    WAITING,
    NOT_KNOWN,
    _BY_PLAN["outside"],
    _BESIDE_PLAN,
    NOT_NEEDED,
    NO_OVERLAP,
    SWITCHED_OFF,
]


class PlanFinding(NamedTuple):
    row: PlanRow
    test: str
    governs: bool
    """Whether the Plan may govern the links, rather than only share their band."""


class Neighbour(NamedTuple):
    network: Network
    offset_deg: float
    least_deg: float
    """The separation with station keeping at its worst."""
    stretches: dict[Direction, list[Stretch]]
    crossings: dict[Direction, list[Band]]
    """By our direction: the frequencies that the neighbour uses in the other one."""
    plans: list[PlanFinding]
    kind: str
    """One of the verdicts above, with {} in place of the Appendices."""
    to_us: Rise | None = None
    to_them: Rise | None = None
    ground: Rise | None = None
    """The ΔT/T on which the verdict rests."""

    @property
    def verdict(self) -> str:
        named = (p for p in self.plans if self.kind in (_BESIDE_PLAN, _plan_verdict(p)))
        return self.kind.format(" and ".join(sorted({each.row.appendix for each in named})))

    @property
    def worst(self) -> Rise | None:
        return max(filter(None, (self.to_us, self.to_them)), key=lambda r: r.percent, default=None)

    @property
    def rank(self) -> tuple[int, float]:
        return _ORDER.index(self.kind), -(self.worst.percent if self.worst else 0)

    @property
    def arc_deg(self) -> float | None:
        """The widest among the shared frequencies."""
        arcs_deg = (each.ruling.arc_deg for some in self.stretches.values() for each in some)
        return max((each for each in arcs_deg if each is not None), default=None)

    @property
    def is_judged(self) -> bool:
        return self.kind not in (NOT_KNOWN, SWITCHED_OFF)

    @property
    def is_cleared(self) -> bool:
        return self.kind in (_BY_PLAN["outside"], _BESIDE_PLAN, NOT_NEEDED, NO_OVERLAP)

    def overlap(self, way: Direction) -> list[Band]:
        return merged(each.band for each in self.stretches[way])


def _plan_verdict(plan: PlanFinding) -> str:
    return _BY_PLAN[plan.test] if plan.governs else _BESIDE_PLAN


def _uses(project: Project, network: Network) -> dict[Direction, dict[Use, list[Band]]]:
    regions = frozenset(network.regions)
    return {
        way: {Use(service, regions): bands for service, bands in by_service.items()}
        for way, by_service in bands_by_service(project, network).items()
    }


class Judge:
    def __init__(self, project: Project, home: Network) -> None:
        self._project, rules = project, project.rules.triggers
        self._home, self._limit_percent = home, rules.delta_t_limit_percent
        self.provisions = Provisions(rules.arcs, rules.plans, wrc12=rules.edition == "wrc12")
        self._uses = _uses(project, home)

    def by_arc(self, network: Network) -> Neighbour:
        """From the bands and the longitudes alone: no geometry is worked."""
        home, ours, theirs = self._home, self._uses, _uses(self._project, network)
        offset_deg = round(float(wrap_deg(network.longitude_deg - home.longitude_deg)), 9)
        drift_deg = home.station_keeping_deg + network.station_keeping_deg
        least_deg = max(round(abs(offset_deg) - drift_deg, 9), 0.0)
        stretches: dict[Direction, list[Stretch]] = {}
        crossings: dict[Direction, list[Band]] = {}
        governs: dict[PlanRow, bool] = {}
        for way, other in zip(DIRECTIONS, DIRECTIONS[::-1], strict=True):
            stretches[way] = list(self.provisions.stretches(way, ours[way], theirs[way]))
            for ruling in dict.fromkeys(each.ruling for each in stretches[way]):
                governs |= {p: ruling.is_planned or governs.get(p, False) for p in ruling.plans}
            crossings[way] = shared(_all_of(ours[way]), _all_of(theirs[other]))
            for band in crossings[way]:
                for direction, user in (way, home), (other, network):
                    for row in self.provisions.plans_in(band, direction, frozenset(user.regions)):
                        governs.setdefault(row, False)
        plans = [
            PlanFinding(row, plan_test(row, nominal_deg=abs(offset_deg), least_deg=least_deg), flag)
            for row, flag in governs.items()
        ]
        found = Neighbour(network, offset_deg, least_deg, stretches, crossings, plans, WAITING)
        if found.arc_deg is not None and abs(offset_deg) <= found.arc_deg:
            return found._replace(kind=BY_ARC)
        if any(stretches.values()) or any(crossings.values()):
            return found
        if not all(len(link_columns(each).names) for each in (home, network)):
            return found._replace(kind=NOT_KNOWN)
        is_on_air = any(ours.values()) and any(theirs.values())
        return found._replace(kind=NO_OVERLAP if is_on_air else SWITCHED_OFF)

    def by_noise(
        self, neighbour: Neighbour, deciding: Rise | None, asking: Rise | None
    ) -> Neighbour:
        """With the highest ΔT/T where no arc applies, and the highest outside an arc."""
        if neighbour.kind != WAITING:
            return neighbour
        verdicts: list[tuple[str, Rise | None]] = [
            (kind, rise)
            for kind, rise in ((BY_NOISE, deciding), (MAY_ASK, asking))
            if rise and rise.percent > self._limit_percent
        ]
        verdicts += [(_plan_verdict(each), None) for each in neighbour.plans]
        kind, ground = min([*verdicts, (NOT_NEEDED, None)], key=lambda each: _ORDER.index(each[0]))
        return neighbour._replace(kind=kind, ground=ground)


def _all_of(by_use: dict[Use, list[Band]]) -> Sequence[Band]:
    return merged(band for bands in by_use.values() for band in bands)
