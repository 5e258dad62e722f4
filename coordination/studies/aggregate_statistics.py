"""Study: how likely the worst case is, over random side lobes and random sites."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from coordination.antennas.side_lobes import SideLobeLaw
from coordination.interference.carriers import Carrier
from coordination.interference.criteria import is_examination
from coordination.interference.deployment import (
    Factors,
    at_worst_sites,
    envelope_i_over_c,
)
from coordination.interference.pairs import assess, assess_at_worst_sites
from coordination.interference.statistics import (
    CiDistribution,
    of_network,
)
from coordination.progress import Progress, part_of
from coordination.project import Project, Rules
from coordination.project.naming import some_names
from coordination.project.settings.aggregate_statistics import AggregateStatisticsSettings
from coordination.project.side_lobe_law import SideLobeSettings
from coordination.results.result import (
    Axis,
    Band,
    Bars,
    Column,
    Curve,
    Figure,
    ItemRef,
    Limit,
    Marker,
    Plot,
    Result,
    RowItems,
    Table,
    View,
)
from coordination.results.wording import at_most_some, convention_name, decibels, rule_assumptions
from coordination.scene.resolving import Scene
from coordination.scene.sampling import Sampling
from coordination.units import Floats, to_db

LOWEST_SHARE = 1e-5
TABLE_SHARES = np.array([0.5, 0.1, 1e-2, 1e-3, 1e-4, LOWEST_SHARE])
_CURVE_SHARES = np.concatenate([np.geomspace(LOWEST_SHARE, 0.5, 120), np.linspace(0.52, 0.995, 25)])
_MOST_CURVES = 7
_MOST_NAMED = 4
_LARGE_ERROR_DB = 0.3
_CI_AXIS = Axis("C/I", "dB")
_ENVELOPE_TIP = (
    "The envelope's worst case has every station at its worst site and every side lobe on its "
    "envelope. A random side lobe can pass the envelope, so C/I can be lower still."
)


class _Outcome(NamedTuple):
    """The aggregate, or one network's single entry."""

    label: str
    distribution: CiDistribution
    worst_db: float

    def over_worst_db(self, ci_db: Floats | float) -> Floats:
        """With nothing random the two differ by rounding alone, which would show as "-0.00"."""
        return np.where(self.distribution.is_random, ci_db - self.worst_db, 0.0)


def run(project: Project, settings: AggregateStatisticsSettings, progress: Progress) -> Result:
    scene = Scene(project)
    roaming = settings.positions != "stated"
    victim = scene.victim(settings.network, settings.link, roaming=roaming)
    everyone = scene.all_carriers(roaming=roaming)
    interferers, left_out, required_db = _on_the_air(victim, everyone, project)
    adjusted = interferers if settings.powers == "adjusted" and roaming else []
    scene.check_contours([victim], interferers, [victim, *adjusted])
    criterion_db = required_db if settings.criterion_db is None else settings.criterion_db
    sampling = Sampling(settings, project)
    assumptions = [
        *rule_assumptions(project.rules),
        *_assumptions(settings, sampling),
        *_dish_assumptions(victim, interferers, settings, sampling),
    ]
    sampled = sampling.sampled(victim, interferers)
    searched = sampling.searched(victim, interferers)
    if envelope_i_over_c(searched) == 0:
        summary = f"Nothing interferes with {victim.label}: no carrier in view overlaps it."
        return Result(summary, warnings=at_most_some(scene.warnings), assumptions=assumptions)
    draws = _Draws(sampling, settings, sampled, searched)
    aggregate, *entries = draws.by_network(part_of(progress, 0, 0.3 if settings.by_link else 1))
    risk, distribution = settings.risk_percent / 100, aggregate.distribution
    at_risk_db, error_db = float(distribution.ci_db(risk)), float(distribution.error_db(risk))
    parts = dict(zip(distribution.networks, 100 * distribution.parts_in_tail(risk), strict=True))
    entries.sort(key=lambda entry: -parts[entry.label])
    shown = [aggregate, *(entries[:_MOST_CURVES] if len(entries) > 1 else [])]
    views: list[View] = [_distribution_plot(shown, criterion_db, risk)]
    if distribution.is_random:
        views.append(_density_plot(shown, criterion_db))
    title = f"Part of the interference in the worst {settings.risk_percent:g} % of deployments"
    leading = [entry.label for entry in entries[:20]]
    views.append(
        Bars("Parts in the tail", Axis(title, "%"), leading, [("", [parts[n] for n in leading])])
    )
    tables = [_share_table(aggregate, criterion_db, risk), _network_table(entries, parts, risk)]
    if settings.by_link:
        links = draws.by_link(risk, part_of(progress, 0.3, 1))
        tables.append(_link_table(victim, links))
        each_link = [aggregate, *(link.outcome for link in links if link.outcome)]
        views.append(replace(_distribution_plot(each_link, criterion_db, risk), title="By link"))
        if distribution.is_random:
            views.append(replace(_density_plot(each_link, criterion_db), title="Density by link"))
    share_below = distribution.share_below(criterion_db)
    answer = _answer(victim, aggregate, criterion_db, share_below)
    return Result(
        f"{answer} {convention_name(project.rules)}.{_examined(victim, everyone, project.rules)}",
        [
            Figure("C/I at the risk", at_risk_db, "dB"),
            Figure("Its error, 95 %", error_db, "dB"),
            Figure("Envelope worst case", aggregate.worst_db, "dB", tip=_ENVELOPE_TIP),
            Figure(
                "Gain over the worst case",
                float(aggregate.over_worst_db(at_risk_db)),
                "dB",
                "+.2f",
                shown="Gain over the envelope's",
                tip=_ENVELOPE_TIP,
            ),
            Figure("Margin at the risk", at_risk_db - criterion_db, "dB", "+.2f"),
            Figure(
                "Share below the criterion",
                round(100 * share_below, 9),
                "%",
                ".3g",
                f"under {100 * LOWEST_SHARE:g} %"
                * (distribution.is_random and share_below < LOWEST_SHARE),
            ),
        ],
        views,
        tables,
        at_most_some(
            [
                *_alternative_warnings(victim, interferers, left_out),
                *_warnings(victim, interferers, distribution, settings),
                *scene.warnings,
            ]
        ),
        assumptions,
    )


def _on_the_air(
    victim: Carrier, carriers: Sequence[Carrier], project: Project
) -> tuple[list[Carrier], list[Carrier], float]:
    """The carriers that Carrier pairs adds up, the alternatives to them, and the C/I needed."""
    found = assess_at_worst_sites(victim, carriers, project.rules)
    counted = found.pairs.counted.astype(bool)
    chosen, left_out = (
        [carriers[n] for n in found.pairs.source[kept]] for kept in (counted, ~counted)
    )
    return chosen, left_out, float(found.aggregates.required_db[0] - found.aggregates.x_db[0])


class _LinkEntry(NamedTuple):
    link: ItemRef
    at_risk_db: float
    error_db: float
    median_db: float
    worst_db: float
    outcome: _Outcome | None
    """Kept only for the links that are plotted, since it holds all its draws."""


class _Draws(NamedTuple):
    sampling: Sampling
    settings: AggregateStatisticsSettings
    sampled: Factors
    searched: Factors

    def _outcome(self, label: str, random: Factors, worst: Factors, watch: Progress) -> _Outcome:
        factors = at_worst_sites(worst) if self.settings.positions == "worst" else random
        is_part = random is not self.sampled
        distribution = self.sampling.distribution(factors, one_of_several=is_part, progress=watch)
        highest = max(envelope_i_over_c(worst), envelope_i_over_c(factors))
        return _Outcome(label, distribution, -float(to_db(highest)))

    def by_network(self, progress: Progress) -> list[_Outcome]:
        """The aggregate, then each network."""
        networks = list(dict.fromkeys(link.network for link in self.searched.links))
        total = self._outcome("Aggregate", self.sampled, self.searched, part_of(progress, 0, 0.5))
        if len(networks) == 1:
            return [total, total._replace(label=networks[0])]
        steps = np.linspace(0.5, 1, len(networks) + 1)
        return [total] + [
            self._outcome(
                name,
                of_network(self.sampled, name),
                of_network(self.searched, name),
                part_of(progress, start, end),
            )
            for name, start, end in zip(networks, steps, steps[1:], strict=False)
        ]

    def by_link(self, risk: float, progress: Progress) -> list[_LinkEntry]:
        """Each link alone, lowest C/I at the risk first."""
        entries: list[_LinkEntry] = []
        count = len(self.sampled.links)
        for done, (link, at_worst) in enumerate(
            zip(self.sampled.links, self.searched.links, strict=True)
        ):
            outcome = self._outcome(
                f"{link.network} ▸ {link.name}",
                replace(self.sampled, links=[link]),
                replace(self.searched, links=[at_worst]),
                part_of(progress, done / count, (done + 1) / count),
            )
            at_risk_db, median_db = outcome.distribution.ci_db([risk, 0.5]).tolist()
            levels_db = at_risk_db, float(outcome.distribution.error_db(risk)), median_db
            whose = ItemRef(link.network, link.name)
            entries.append(_LinkEntry(whose, *levels_db, outcome.worst_db, outcome))
            entries.sort(key=lambda entry: entry.at_risk_db)
            entries[_MOST_CURVES:] = [
                each._replace(outcome=None) for each in entries[_MOST_CURVES:]
            ]
        return entries


def _examined(victim: Carrier, carriers: Sequence[Carrier], rules: Rules) -> str:
    """The statistics add both directions and all networks against a criterion of their own, so
    they can pass where the examination does not."""
    if not is_examination(rules):
        return ""
    margin_db = float(
        assess([victim], carriers, rules).single_entries.margin_db.min(initial=np.inf)
    )
    if margin_db == np.inf:
        return ""
    finding = f"{'fails' if margin_db < 0 else 'passes'} this link by {decibels(abs(margin_db))}"
    return f" That examination takes each network and each direction alone, and {finding}."


def _answer(victim: Carrier, aggregate: _Outcome, criterion_db: float, share: float) -> str:
    subject, criterion = f"The aggregate C/I of {victim.label}", decibels(criterion_db)
    if not aggregate.distribution.is_random:
        level = decibels(aggregate.worst_db, 2)
        return f"{subject} is {level} against a criterion of {criterion}; nothing is random."
    if share < LOWEST_SHARE:
        amount = f"under {100 * LOWEST_SHARE:g}"
    else:
        amount = "over 99" if share > 0.99 else f"{100 * share:.2g}"
    return (
        f"{subject} is below {criterion} in {amount} % of deployments; "
        f"the envelope's worst case is {decibels(aggregate.worst_db)}."
    )


def _limits(aggregate: _Outcome, criterion_db: float) -> list[Limit]:
    return [
        Limit("Criterion", "x", criterion_db),
        Limit("Envelope worst case", "x", aggregate.worst_db),
    ]


def _distribution_plot(outcomes: list[_Outcome], criterion_db: float, risk: float) -> Plot:
    curves: list[Curve] = []
    for outcome in outcomes:
        ci_db = outcome.distribution.ci_db(_CURVE_SHARES)
        finite = np.isfinite(ci_db)
        curves.append(
            Curve(
                outcome.label,
                ci_db[finite],
                100 * _CURVE_SHARES[finite],
                "thin" if curves else "line",
            )
        )
    aggregate = outcomes[0].distribution
    ci_db, percent = np.asarray(curves[0].x), np.asarray(curves[0].y)
    error_db = aggregate.error_db(percent / 100)
    at_risk_db = float(aggregate.ci_db(risk))
    label = f"{decibels(at_risk_db)} at {100 * risk:g} %"
    return Plot(
        "Distribution",
        _CI_AXIS,
        Axis("Deployments with a lower C/I", "%", log=True, limits=(100 * LOWEST_SHARE, 100)),
        curves,
        [Band("95 % error band", (ci_db - error_db, percent), (ci_db + error_db, percent))],
        _limits(outcomes[0], criterion_db),
        [Marker(label, at_risk_db, 100 * risk)] if np.isfinite(at_risk_db) else [],
    )


def _density_plot(outcomes: list[_Outcome], criterion_db: float) -> Plot:
    curves: list[Curve] = []
    for number, outcome in enumerate(outcomes):
        span_db = outcome.distribution.ci_db(np.append(_CURVE_SHARES, 0.999))
        span_db = span_db[np.isfinite(span_db)]
        if len(span_db) and np.ptp(span_db) > 1e-3:
            points = outcome.distribution.density_per_db(
                span_db[0], span_db[-1], 40 if number else 60
            )
            curves.append(Curve(outcome.label, *points, "thin" if number else "line", number))
    return Plot(
        "Density",
        _CI_AXIS,
        Axis("Density", "1/dB"),
        curves,
        limits=_limits(outcomes[0], criterion_db),
    )


def _share_table(aggregate: _Outcome, criterion_db: float, risk: float) -> Table:
    shares = np.unique(np.round(np.append(TABLE_SHARES, risk), 12))
    ci_db = aggregate.distribution.ci_db(shares)
    columns = [
        Column("Deployments worse", 100 * shares, "%", "g"),
        Column("C/I", ci_db, "dB"),
        Column("Error, 95 %", aggregate.distribution.error_db(shares), "dB"),
        Column(
            "Over the worst case",
            aggregate.over_worst_db(ci_db),
            "dB",
            shown="Over the envelope's worst case",
            tip=_ENVELOPE_TIP,
        ),
        Column("Margin", ci_db - criterion_db, "dB", is_margin=True),
    ]
    return Table("Aggregate", columns)


def _network_table(entries: list[_Outcome], parts: dict[str, float], risk: float) -> Table:
    def each(read: Callable[[CiDistribution], ArrayLike]) -> Floats:
        return np.array([read(entry.distribution) for entry in entries], dtype=float)

    columns = [
        Column("Network", [entry.label for entry in entries]),
        Column("Part in the tail", [float(parts[entry.label]) for entry in entries], "%", ".1f"),
        Column("C/I at the risk", each(lambda found: found.ci_db(risk)), "dB"),
        Column("Error, 95 %", each(lambda found: found.error_db(risk)), "dB"),
        Column("Median C/I", each(lambda found: found.ci_db(0.5)), "dB"),
        Column("Envelope worst case", [entry.worst_db for entry in entries], "dB"),
    ]
    return Table("Single entry", columns)


def _link_table(victim: Carrier, links: list[_LinkEntry]) -> Table:
    columns = [
        Column("Interfering link", [" ▸ ".join(each.link) for each in links]),
        Column("C/I at the risk", [each.at_risk_db for each in links], "dB"),
        Column("Error, 95 %", [each.error_db for each in links], "dB"),
        Column("Median C/I", [each.median_db for each in links], "dB"),
        Column("Envelope worst case", [each.worst_db for each in links], "dB"),
    ]
    ours = ItemRef(victim.network, victim.name)
    return Table("Each link alone", columns, items=lambda row: RowItems(ours, links[row].link))


def _alternative_warnings(
    victim: Carrier, chosen: list[Carrier], left_out: list[Carrier]
) -> list[str]:
    """One alternative stands for its group at every site, which is right only within one beam."""
    if victim.downlink is None or victim.downlink.area is None:
        return []
    beams = {(c.network, c.alternative_group): c.downlink and c.downlink.beam for c in chosen}
    groups = dict.fromkeys(
        (each.network, each.alternative_group)
        for each in left_out
        if each.downlink
        and each.downlink.beam is not beams.get((each.network, each.alternative_group))
    )
    return [
        f"{network}: the alternatives “{group}” use several beams, and only the one that is worst "
        "at the victim's worst site is taken. At other sites C/I may be lower than shown."
        for network, group in groups
    ]


def _warnings(
    victim: Carrier,
    interferers: list[Carrier],
    found: CiDistribution,
    settings: AggregateStatisticsSettings,
) -> list[str]:
    warnings = []
    if settings.positions == "random" and not any(
        each.has_typical_station for each in (victim, *interferers)
    ):
        warnings.append("No station has a service area, so every site is fixed.")
    if (error_db := found.error_db(TABLE_SHARES).max()) > _LARGE_ERROR_DB:
        advice = " Choose the precision Fine." if settings.precision == "live" else ""
        warnings.append(f"The sampling error reaches {decibels(error_db)}.{advice}")
    return warnings


def _law_text(settings: SideLobeSettings, law: SideLobeLaw) -> str:
    above = f"above the envelope in {settings.exceeds_envelope_percent:g} % of cases"
    return {
        "envelope": "on the envelope",
        "gamma": f"gamma law of shape {law.shape:g}, {above}",
        "lognormal": f"log-normal with σ = {law.sigma_db:g} dB, {above}",
        "table": "by this study's table of levels",
        "measured": f"gamma law of shape {law.shape:.3g} with a median of "
        f"{decibels(law.offset_db)} over the envelope, fitted to “{settings.measured_pattern}” "
        f"against {settings.measured_envelope_db:g} − 25 log φ",
    }[settings.side_lobes]


def _dish_assumptions(
    victim: Carrier,
    interferers: list[Carrier],
    settings: AggregateStatisticsSettings,
    sampling: Sampling,
) -> list[str]:
    """Which of the stations whose site or side lobe counts are one dish, and which a fleet."""
    dishes = sampling.dishes([victim, *interferers])
    used = [(victim.network, leg.station_name) for leg in victim.legs]
    for each in interferers:
        legs = each.legs if settings.powers == "adjusted" else [each.uplink]
        used += [(each.network, leg.station_name) for leg in legs if leg]
    kinds = {
        True: "One dish, whose carriers share its site and side lobe",
        False: "A fleet, with a dish of its own for each carrier",
    }
    sentences = []
    for is_dish, kind in kinds.items():
        names = [" ▸ ".join(each) for each in dict.fromkeys(used) if (each in dishes) == is_dish]
        sentences += [f"{kind}: {some_names(names, _MOST_NAMED)}."] if names else []
    return sentences


def _assumptions(settings: AggregateStatisticsSettings, sampling: Sampling) -> list[str]:
    lobes = _law_text(settings, sampling.law)
    if settings.receiver_has_own_law:
        own = _law_text(settings.receiver_law, sampling.receiver_law)
        lobes = f"of the interfering transmitters, {lobes}; of the victim's receiver, {own}"
    sites = {"random": "uniform over", "worst": "the worst in", "stated": "as stated, not in"}
    flags = ("equal_path_losses", "geocentric_angles", "independent_entries")
    simplified = [name.replace("_", " ") for name in flags if getattr(settings, name)]
    return [
        "Shares are of possible deployments, not of time: never compare them with a mask.",
        f"Side lobes: {lobes}. No Recommendation gives such a law.",
        f"Sites: {sites[settings.positions]} the service areas. Powers: {settings.powers}.",
        *([f"Simplified: {', '.join(simplified)}."] if simplified else []),
    ]
