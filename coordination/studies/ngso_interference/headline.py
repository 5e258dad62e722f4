"""The answer in words and figures, with what it rests on."""

import math

from coordination.constellations.law import RAREST_SHARE
from coordination.constellations.limits import Margin
from coordination.masks import Staircase
from coordination.results.result import Figure
from coordination.results.wording import at_most_some, counted, decibels
from coordination.studies.ngso_interference.entries import Entry, verdict, worst
from coordination.studies.ngso_interference.findings import Findings
from coordination.studies.ngso_interference.fixing import level_field
from coordination.studies.ngso_interference.victim import site_text

_COUPLINGS = {
    "mask": "rain couples as in the mask",
    "unfaded": "rain spares the interference",
    "faded": "rain weakens it like the carrier",
}


def _standing(margin: Margin, limit: str) -> str:
    if margin.db < 0:
        return f"breaches {limit}" + f" by {decibels(max(-margin.db, 0.1))}" * math.isfinite(
            margin.db
        )
    if margin.sure_db < 0:
        return f"is within the sampling error of {limit}"
    return f"keeps to {limit}" + f" by {decibels(margin.db)}" * math.isfinite(margin.db)


def _joined(standings: list[str]) -> str:
    """Breaches first, and each verb once."""
    parts = []
    for verb in "breaches ", "is within the sampling error of ", "keeps to ":
        if texts := [each.removeprefix(verb) for each in standings if each.startswith(verb)]:
            parts.append(f"{verb}{', '.join(texts[:-1])}{' and ' * (len(texts) > 1)}{texts[-1]}")
    return ", but ".join(filter(None, [", and ".join(parts[:-1]), parts[-1]]))


def _leading(found: Findings) -> Entry:
    """The constellation that stands worst, by the first test there is."""

    def margin_db(entry: Entry) -> float:
        limits = [] if found.is_early else entry.limit_margins
        margin = entry.mask_margin or (worst(limits) if limits else entry.rain_margin)
        return margin.db if margin else -entry.i_over_n().mean_db

    return min(found.entries, key=margin_db)


def summary(found: Findings) -> str:
    tests, entries = found.tests, found.entries
    standings: dict[str, list[str]] = {}

    def tell(margins: dict[str, Margin], limit: str) -> None:
        if margins:
            name = min(margins, key=lambda each: margins[each].db)
            margin = worst([*margins.values()])
            text = _standing(margin, limit)
            if (others := sum(each.db < 0 for each in margins.values()) - 1) > 0:
                text += f" (as {'does' if others == 1 else 'do'} {counted(others, 'other')})"
            is_about_all = len(entries) > 1 and margin.sure_db >= 0
            text += " or more" * (is_about_all and math.isfinite(margin.db))
            standings.setdefault("each constellation" if is_about_all else name, []).append(text)

    if tests.mask:
        where = " at the stated site" * (found.is_early and tests.receiver.area is not None)
        tell({e.name: m for e in entries if (m := e.mask_margin)}, tests.mask.name + where)
    if tests.article_22 and not found.is_early:
        tell({each.name: worst(each.limit_margins) for each in entries}, "Article 22")
    if tests.rain:
        names = [*(entry.name for entry in entries), "the sum of all systems"]
        margins = dict(zip(names, found.rain_margins, strict=False))
        least_deg = tests.rain.limits.least_exclusion_deg if tests.rain.is_fcc else 0
        # No change of level mends that criterion, so its margin would say nothing of the rain.
        narrow = {e.name: margins[e.name] for e in entries if e.service.exclusion_deg < least_deg}
        tell(narrow, f"the FCC's least exclusion angle of {least_deg:g}°")
        if narrow:
            margins = {n: each for n, each in margins.items() if n not in narrow and each.db < 0}
        tell(margins, "the criteria in rain")
    if len(entries) > 1 and not found.is_early and found.aggregates:
        margin = worst([margin for *_, margin in found.aggregates])
        standings["their sum"] = [_standing(margin, "Resolution 76")]
    clauses = [f"{who} {_joined(texts)}" for who, texts in standings.items()]
    if not clauses:
        peak_db = float(found.i_over_n.level_db(RAREST_SHARE))
        level = f"i/N stays under {decibels(peak_db)}" if peak_db > -math.inf else "nothing counts"
        clauses = [f"{level} for 99.9999 % of the time", "no limit is tested"]
    selections = " or ".join(dict.fromkeys(entry.service.selection for entry in entries))
    assumed = [f"the {selections} satellites serve"]
    assumed += [_COUPLINGS[tests.rain.link.coupling]] if tests.rain else []
    answer = f"At {tests.receiver.label}, {'; '.join(clauses)}"
    return f"{answer} (assuming that {' and '.join(assumed)})."


def _margin_figure(label: str, margin: Margin, note: str = "") -> Figure:
    error_db = margin.db - margin.sure_db if math.isfinite(margin.db) else 0.0
    tip = f"The sampling error may take {decibels(error_db, 2)} from it."
    return Figure(label, margin.db, "dB", note=note, tip=tip)


def _range(values: list[float], number_format: str) -> str:
    low, high = (f"{end(values):{number_format}}" for end in (min, max))
    return f"other choices: {low} to {high}" if low != high else ""


def figures(found: Findings) -> list[Figure]:
    tests, entries, lead = found.tests, found.entries, _leading(found)
    choices = [] if found.is_early else found.choices
    shown = []
    if margins := [margin for entry in entries if (margin := entry.mask_margin)]:
        margin = worst(margins)
        said = verdict(margin, found.is_assumed)
        if found.is_early and tests.receiver.area and said != "Fails":
            said = "Not yet known"
        own = [each.mask_margin_db for each in choices if each.name == lead.name]
        note = _range([db for db in own if db is not None], ".1f") if own else ""
        shown += [Figure("Against the mask", said), _margin_figure("Mask margin", margin, note)]
    if tests.article_22 and not found.is_early:
        margin = worst([margin for entry in entries for margin in entry.limit_margins])
        shown.append(_margin_figure("Article 22 margin", margin))
        if found.aggregates:
            margin = worst([margin for *_, margin in found.aggregates])
            shown.append(_margin_figure("Resolution 76 margin", margin))
    if tests.rain:
        # The choices end with those of all the constellations together.
        costs = [each.cost for each in choices if each.name == choices[-1].name and each.cost]
        cost = tests.rain.link.cost(found.i_over_n.estimate)
        for place, label in enumerate(["Added unavailability", "Throughput loss"]):
            note = _range([100 * each[place] for each in costs], ".2g") if costs else ""
            if place == 0 or tests.rain.limits.adaptive_coding:
                tip = "By all the constellations together, at the stated site."
                shown.append(Figure(label, 100 * cost[place], "%", ".3g", note, tip=tip))
    if fixes := found.fixes.get(lead.name):
        test, fix = next(iter(fixes.items()))
        tip = f"With which {lead.name} passes the test “{test}”. The table Fixes has the rest."
        note = f"none up to {lead.widest_deg:g}°" if fix.exclusion_deg is None else ""
        shown.append(
            Figure("Smallest exclusion angle", fix.exclusion_deg, "°", ".1f", note, tip=tip)
        )
        level = level_field(lead.system.item)
        value = level.now + fix.change_db
        shown.append(Figure("Highest level", value, level.unit, tip=tip, shown=level.lever))
    if not shown:
        shown.append(Figure("Highest i/N", float(found.i_over_n.level_db(0)), "dB"))
    return shown


def warnings(found: Findings) -> list[str]:
    tests, entries = found.tests, found.entries
    said: list[str] = []
    for entry in entries:
        said += [*entry.system.warnings, *entry.system.warnings_at(tests.receiver.view)]
        if entry.i_over_n().level_db(0) == -math.inf:
            said.append(f"{entry.name}: no satellite of it ever counts at this site.")
    if mask := tests.mask:
        if mask.entries and len(entries) > mask.entries:
            said.append(
                f"The mask allows for {counted(mask.entries, 'interferer')}, and there are "
                f"{len(entries)}. Each may keep to it while their sum breaks the link's objectives."
            )
        shares = mask.law.exceed_probability if isinstance(mask.law, Staircase) else [0.0]
        if any(0 < share < RAREST_SHARE for share in shares):
            said.append(
                "The mask has steps rarer than 0.0001 % of the time, which is the least sampled."
            )
    if tests.rain and not tests.rain.is_in_band:
        said.append(f"The criteria of {tests.rain.rule} are for other bands than this link's.")
    return at_most_some([*said, *found.notes.warnings])


def assumptions(found: Findings) -> list[str]:
    tests, receiver = found.tests, found.tests.receiver
    said = [
        "This is the victim's own estimate for one site, not the Bureau's examination: there is no "
        "search for the worst geometry.",
        *map(_service_text, found.entries),
    ]
    if tests.rain:
        said.append(
            f"Coupling: {_COUPLINGS[tests.rain.link.coupling]}. With the choice of who serves, "
            "it moves the answer more than any numerical error; see the table Other choices. "
            f"Criteria: {tests.rain.rule}, whose defaults were not checked against the text."
        )
    said += [
        f"The dish stands at {site_text(receiver.view)} and looks "
        f"{receiver.view.elevation_deg:.1f}° high, with {receiver.dish.peak_dbi:.1f} dBi at "
        f"{receiver.frequency_mhz:g} MHz. i/N is epfd in 40 kHz plus "
        f"{decibels(receiver.i_over_n_less_epfd_db, 2)}, against its own clear-sky noise. A "
        "constellation fills the carrier's band, with no polarisation isolation.",
        "Orbits, α and the spherical Earth follow ITU-R S.1503-4. Constellations are independent "
        "of each other and of the rain. The error band is of about 95 % confidence. The highest "
        "sample is only a floor for the level that is never exceeded.",
    ]
    if receiver.area:
        said.append("The mask is tested across the area; all else is at the stated site.")
    if tables := sorted({limit.curve.table for limit in tests.article_22}):
        said.append(
            f"Article 22 as of WRC-07, Table 22-{' and 22-'.join(tables)}, for its own reference "
            "dishes at this site and frequency. Resolution 76 (Rev.WRC-23) is known at second "
            "hand, and is tested with these constellations alone."
            + " S.580-6 stands in for the pattern of No. 22.5C.12."
            * ("1E" in tables)
        )
    else:
        said.append(f"Tables 22-1A to 22-1E set no limit at {receiver.frequency_mhz:g} MHz.")
    return [*said, *found.notes.assumptions]


def _service_text(entry: Entry) -> str:
    service, system = entry.service, entry.system
    others = {
        "none": "No other counts",
        "all": "All others in view count",
        "main_beam": "Others count near the axis, by the rule of S.1503",
    }[service.others]
    if service.others != "none":
        others += f", at {decibels(service.others_db)}" if service.others_db else ", in full"
    text = (
        f"{entry.name}: of its {sum(map(len, system.shells)):,} satellites, the "
        f"{service.co_frequency} {service.selection} serve that are {service.exclusion_deg:.4g}° "
        f"or more from the arc and {service.min_elevation_deg:g}° or more high. {others}."
    )
    if system.repeat:
        text += (
            f" Its track is stepped through {system.repeat.period_s:,.0f} s, with the nodes swept "
            f"by ±{system.repeat.keeping_deg:g}°."
        )
    return text
