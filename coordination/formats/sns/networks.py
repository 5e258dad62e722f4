"""Adds the chosen notices to a project."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from coordination.errors import InputError
from coordination.formats.reading import build
from coordination.formats.remarks import Remarks
from coordination.formats.sns.antennas import Patterns
from coordination.formats.sns.details import Details
from coordination.formats.sns.links import Bundle, Filing
from coordination.formats.sns.listing import Notice
from coordination.formats.sns.options import SnsOptions
from coordination.formats.stock import Names
from coordination.progress import Progress, part_of
from coordination.project import Link, Network, Project
from coordination.project.fields import MAX_TEXT_LENGTH
from coordination.project.model import MAX_NETWORKS, MAX_PATTERNS
from coordination.project.network import MAX_PARTS

MAX_LINKS = 150_000
"""In one import. A project file of 256 MB holds about 200,000."""


class TooManyLinks(InputError):
    pass


def with_networks(
    project: Project,
    notices: Sequence[Notice],
    details: Details,
    options: SnsOptions,
    remarks: Remarks,
    progress: Progress,
) -> Project:
    patterns = Patterns(project, details.patterns)
    filings = [Filing(notice, details, patterns, options, Remarks(remarks)) for notice in notices]
    plans = _planned(filings, part_of(progress, 0, 0.25))
    names = Names(network.name for network in project.networks)
    total, done, networks = sum(map(len, plans)), 0, []
    for filing, bundles in zip(filings, plans, strict=True):
        dates = {side.group.filed.date for bundle in bundles for side in bundle.sides.values()}
        date = min(filter(None, dates), default=filing.notice.received)
        links: list[Link] = []
        link_names = Names()
        for bundle in bundles:
            if (done := done + 1) % 200 == 0:
                progress(0.25 + 0.75 * done / total)
            links += filing.links(bundle, link_names, date)
        name = names.claim(filing.notice.title)
        if name != filing.notice.title:
            remarks.guess("The project has a network of this name, which stays beside it", name)
        networks.append(_network(filing, name, date, links))
    # Checking the project as a whole would check each of its links a second time.
    changes: dict[str, Any] = {
        "networks": (*project.networks, *networks),
        "station_patterns": patterns.stations.patterns,
        "beam_patterns": patterns.beams.patterns,
    }
    if max(map(len, changes.values())) > min(MAX_NETWORKS, MAX_PATTERNS):
        raise InputError(f"a project holds at most {MAX_NETWORKS:,} networks, and as many patterns")
    return project.model_copy(update=changes)


def _planned(filings: list[Filing], progress: Progress) -> list[list[Bundle]]:
    """The bundles of each filing. Past a limit, it refuses before any link is made."""
    group_count = sum(len(filing.notice.groups) for filing in filings)
    plans: list[list[Bundle]] = []
    done = total = 0
    for filing in filings:
        for group in filing.notice.groups:
            progress(done / group_count)
            filing.add(group)
            done += 1
        plans.append([])
        before = total
        for bundle in filing.bundles():
            plans[-1].append(bundle)
            if len(plans[-1]) % 2000 == 0:
                progress(done / group_count)
            total += bundle.link_count
            if total > MAX_LINKS or total - before > MAX_PARTS:
                raise TooManyLinks(
                    "its assignments × emissions × stations make more than the limit of "
                    f"{MAX_LINKS:,} links, or {MAX_PARTS:,} in one network. Choose fewer networks, "
                    "a band, the extreme emissions or the smallest stations, or join no straps"
                )
    return plans


def _network(filing: Filing, name: str, date: str, links: list[Link]) -> Network:
    notice, remarks = filing.notice, filing.remarks
    if not links:
        remarks.guess("No carrier could be imported, so the network has only its position", name)
    routes = {tuple(link.alternative_group.split(" / ")) for link in links}
    for end, count in Counter(end for route in routes for end in route).items():
        if count > 1:
            remarks.guess(
                "A beam is strapped in several ways, or only in part, and each way counts in a "
                "sum, which may then be too high; with no straps joined it counts once",
                f"{name} {end}",
            )
    hops = [hop for link in links for hop in (link.uplink, link.downlink)]
    parts = filing.antennas.parts({hop.beam for hop in hops}, {hop.station for hop in hops})
    source = filter(None, [f"ITU notice {notice.ntc_id}", notice.administration, notice.stage])
    tolerances = _tolerances(notice, remarks)
    # The notes carry the defaults into the project file, and from there into a report.
    notes = "\n".join(f"{line}." for line in (", ".join(source), *remarks.guessed_causes))
    return build(
        Network,
        notice.title,
        name=name,
        longitude_deg=notice.longitude_deg,
        protection_date=date,
        notes=notes[:MAX_TEXT_LENGTH],
        links=tuple(links),
        **parts,
        **tolerances,
    )


def _tolerances(notice: Notice, remarks: Remarks) -> dict[str, Any]:
    east_deg, west_deg, tilt_deg = map(notice.orbit.get, ("tol_east", "tol_west", "inclin_exc"))
    stated_deg = [abs(each) for each in (east_deg, west_deg) if each is not None]
    keeping_deg = max(stated_deg, default=0.1)
    if not stated_deg:
        remarks.guess("No longitude tolerance is filed, so ±0.1° is taken", notice.title)
    elif min(stated_deg) != keeping_deg:
        remarks.guess("East and west tolerances differ, so the larger is taken", notice.title)
    if tilt_deg is None:
        remarks.guess("No inclination is filed, so 0° is taken", notice.title)
    if keeping_deg > 5 or abs(tilt_deg or 0) > 15:
        remarks.guess("Tolerance and inclination are cut to 5° and 15°", notice.title)
    return {
        "station_keeping_deg": min(keeping_deg, 5),
        "inclination_deg": min(abs(tilt_deg or 0), 15),
    }
