"""Study: the power ceilings, all at once, that clear the most between two networks."""

from collections.abc import Iterator

import numpy as np

from coordination.errors import InputError
from coordination.geometry.ellipsoid import wrap_deg
from coordination.interference.carrier_table import Carriers
from coordination.interference.overlap import meets_any
from coordination.interference.settlement import Case, Settled
from coordination.progress import Progress
from coordination.project import Network, Project, under_agreement
from coordination.project.negotiation import agreement_in_force
from coordination.project.settings.settlement import SettlementSettings
from coordination.results.concessions import agreement_sentence, scope_warnings
from coordination.results.filings import filed_band_warnings
from coordination.results.result import Result
from coordination.results.wording import at_most_some, rule_assumptions
from coordination.scene.resolving import Scene
from coordination.studies.settlement.ceilings import Ceilings
from coordination.studies.settlement.presenting import Outcome
from coordination.units import Floats

MAX_LINKS_SETTLED_ALONE = 5000
"""Of those with an entry from the other party. No one signs so many ceilings."""
_COST, _COST_TO_THE_OTHER = 0.01, 0.1


def run(project: Project, settings: SettlementSettings, progress: Progress) -> Iterator[Result]:
    home = project.network(settings.network)
    other = project.network(settings.neighbour) if settings.neighbour else _nearest(project, home)
    if other is home:
        raise InputError(f"“{home.name}” is both our network and the neighbour. Choose another.")
    warnings, agreement = [], agreement_in_force(project)
    if agreement and {agreement.network, agreement.neighbour} != {home.name, other.name}:
        warnings.append(
            f"“{agreement.name}” is between other networks, and this offer would be in force in "
            "its place. So it starts from the filed values."
        )
        project, agreement = under_agreement(project, ""), None
    scene, roaming, by_beam = Scene(project), settings.sites == "worst", settings.ceilings == "beam"
    ours, theirs = (scene.carriers(each, roaming=roaming) for each in (home, other))
    for side, network in (ours, home), (theirs, other):
        if not len(side):
            raise InputError(f"“{network.name}” has no link on the air, so nothing can be settled.")
    meeting = int(meets_any(ours, theirs).sum() + meets_any(theirs, ours).sum())
    if meeting > MAX_LINKS_SETTLED_ALONE and not by_beam:
        raise InputError(
            f"{meeting:,} links overlap, and ceilings by link take at most "
            f"{MAX_LINKS_SETTLED_ALONE:,}. Set Ceilings to “One for each beam”."
        )
    parties = Carriers.joined([ours, theirs])
    third = [
        scene.carriers(each, roaming=roaming)
        for each in project.networks
        if each is not home and each is not other
    ]
    steps = _Steps(progress)
    case = Case(parties, Carriers.joined(third), project.rules, steps.check)
    costs, who = _costs(parties, settings)

    def solved(ceilings: Ceilings) -> Settled:
        return case.settled(ceilings.of_hop, ceilings.density_db, costs[ceilings.party], steps.next)

    ceilings = Ceilings(project, parties, by_beam=by_beam)
    outcome = Outcome(project, case, ceilings, solved(ceilings))
    for sides in (ours, theirs), (theirs, ours):
        scene.check_contours(*sides)
    warnings += [
        *(scope_warnings(scene, agreement) if agreement else []),
        *outcome.warnings(),
        *filed_band_warnings([(ours, theirs), (theirs, ours)], project.rules),
        *scene.warnings,
    ]
    sites = "the site of lowest margin in its area" if roaming else "its stated site"
    assumptions = [
        *([agreement_sentence(agreement)] if agreement else []),
        *rule_assumptions(project.rules),
        f"Each station stands at {sites}.",
        "The ceilings make the sum of the single entries' shortfalls, both ways, as small as it "
        f"can be, with a dB that is given up counted as {who}.",
        "No single entry, from any network, comes to fail or fails by more. No link falls under "
        "its C/N objective; one that has none, or is under it already, is not lowered.",
    ]
    if by_beam:
        assumptions.append(
            "Ceilings by beam are found by a local search, so better ones may exist. None can beat "
            "the optimum by link."
        )
    warnings = at_most_some(warnings)
    if not by_beam:
        yield outcome.result(warnings, assumptions)
    elif meeting > MAX_LINKS_SETTLED_ALONE:
        left_out = f"With over {MAX_LINKS_SETTLED_ALONE:,} links, that optimum is not worked out."
        yield outcome.result(warnings, [*assumptions, left_out])
    else:
        yield outcome.result(warnings, assumptions, pending="The optimum by link is being found.")
        bound = solved(Ceilings(project, parties, by_beam=False))
        yield outcome.result(warnings, assumptions, bound=bound)


class _Steps:
    """The number of rounds is not known beforehand, so each takes a share of what is left."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._done = progress, 0.0

    def check(self, share: float) -> None:
        self._progress(self._done)

    def next(self) -> None:
        self._done += 0.02 * (1 - self._done)
        self.check(0)


def _nearest(project: Project, home: Network) -> Network:
    others = [each for each in project.networks if each is not home and each.on_air and each.links]
    if not others:
        raise InputError("A settlement needs two networks, each with a link. Use Edit ▸ Add.")
    return min(others, key=lambda each: abs(wrap_deg(each.longitude_deg - home.longitude_deg)))


def _costs(parties: Carriers, settings: SettlementSettings) -> tuple[Floats, str]:
    """Of a dB to each party, and that in words."""
    yielding = {"us": 0, "them": 1}.get(settings.gives_way)
    if settings.gives_way == "later":
        ours, theirs = (
            np.fmin.reduce(parties.protection_date[parties.network == n]) for n in (0, 1)
        )
        yielding = 0 if ours > theirs else 1 if theirs > ours else None
    if yielding is None:
        return np.full(2, _COST), f"{_COST:g} dB of shortfall, for both alike"
    names = parties.networks
    return (
        np.where(np.arange(2) == yielding, _COST, _COST_TO_THE_OTHER),
        f"{_COST:g} dB of shortfall for {names[yielding]}, which gives way, and as "
        f"{_COST_TO_THE_OTHER:g} dB for {names[1 - yielding]}",
    )
