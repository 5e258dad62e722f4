"""Adds the chosen notices to a project."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from coordination.errors import InputError
from coordination.formats.access import Row
from coordination.formats.reading import build
from coordination.formats.remarks import Remarks
from coordination.formats.sns.antennas import Patterns
from coordination.formats.sns.bands import in_band
from coordination.formats.sns.choosing import Choice
from coordination.formats.sns.details import Details
from coordination.formats.sns.emissions import Emissions
from coordination.formats.sns.groups import GroupReader
from coordination.formats.sns.listing import Notice
from coordination.formats.sns.options import SnsOptions
from coordination.formats.sns.supplied import Supplied
from coordination.formats.supplied import STATION_KEEPING_DEG
from coordination.geometry.ellipsoid import within_180_deg
from coordination.progress import Progress, part_of
from coordination.project import Network, Project
from coordination.project.fields import MAX_NAME_LENGTH, MAX_TEXT_LENGTH
from coordination.project.filed_links import FiledLinks
from coordination.project.filing import alternatives_of
from coordination.project.groups import AffectedNetwork, Group
from coordination.project.layout import TooManyLinks
from coordination.project.model import MAX_FILED_ITEMS, MAX_NETWORKS, MAX_PATTERNS
from coordination.project.naming import Names

MAX_LINKS = 12_000_000
"""In one import. The most crowded arc has 374 notices, of up to 25,000 links."""

_FEWER_LINKS: list[dict[str, Any]] = [
    {},
    {"emissions": "extremes"},
    {"emissions": "extremes", "use_straps": False},
    {"emissions": "extremes", "use_straps": False, "stations": "smallest"},
]
_FEWER_LINKS_IN_WORDS = {
    "emissions": "only the extreme emissions of each group are taken",
    "use_straps": "no straps are joined",
    "stations": "only the smallest station of each group is taken",
}
_ADVICE = (
    "Choose fewer networks, a band, the extreme emissions or the smallest stations, or join no "
    "straps"
)


class Import:
    """Adds networks one by one. One that makes too many links is thinned, as far as the user has
    not set the options for that."""

    def __init__(
        self,
        project: Project,
        details: Details,
        options: SnsOptions,
        given: Sequence[str],
        remarks: Remarks,
    ) -> None:
        self._project, self._details, self._options = project, details, options
        self._trials = [each for each in _FEWER_LINKS if not each.keys() & set(given)]
        self._remarks, self._emissions = remarks, Emissions()
        self._patterns = Patterns(project, details.patterns)
        self._names = Names(network.name for network in project.networks)
        self._link_count = 0
        self.added: list[Network] = []

    def with_networks(self, choices: Sequence[Choice], progress: Progress) -> Project:
        sizes = [1 + sum(len(notice.groups) for notice in each.notices) for each in choices]
        ends = np.cumsum([0, *sizes]) / sum(sizes)
        for choice, start, end in zip(choices, ends, ends[1:], strict=False):
            self._add(choice, part_of(progress, float(start), float(end)))
        networks = (*self._project.networks, *self.added)
        # Checking the project as a whole would check each network a second time.
        changes: dict[str, Any] = {
            "networks": networks,
            "station_patterns": self._patterns.stations.patterns,
            "beam_patterns": self._patterns.beams.patterns,
        }
        if max(map(len, changes.values())) > min(MAX_NETWORKS, MAX_PATTERNS):
            raise InputError(
                f"a project holds at most {MAX_NETWORKS:,} networks, and as many patterns"
            )
        if sum(len(each.groups) + len(each.straps) for each in networks) > MAX_FILED_ITEMS:
            raise InputError(f"a project holds at most {MAX_FILED_ITEMS:,} groups and straps")
        return self._project.model_copy(update=changes)

    def _add(self, choice: Choice, progress: Progress) -> None:
        for fewer in self._trials:
            remarks, options = Remarks(), self._options.changed(**fewer)
            reader = GroupReader(
                choice.notices, self._details, self._patterns, self._emissions, options, remarks
            )
            try:
                groups = _groups(reader, choice.notices, progress)
                progress = part_of(progress, 1, 1)
                date, groups = _dated(groups, choice.notices[0])
                links = in_band(groups, reader.straps, options, remarks, choice.name)
                if self._link_count + len(links) > MAX_LINKS:
                    raise TooManyLinks(f"the import passes the limit of {MAX_LINKS:,} links")
                break
            except TooManyLinks as error:
                if fewer is self._trials[-1]:
                    raise TooManyLinks(f"with {choice.name}, {error}. {_ADVICE}") from error
        if fewer:
            taken = ", and ".join(_FEWER_LINKS_IN_WORDS[name] for name in fewer)
            remarks.guess(f"All combinations would be too many links, so {taken}", choice.name)
        if options.use_straps:
            _remark_on_straps(links, remarks, choice.name)
        self._link_count += len(links)
        self.added.append(self._network(choice, reader, date, links))
        remarks.add_to(self._remarks)

    def _network(
        self, choice: Choice, reader: GroupReader, date: str, links: FiledLinks
    ) -> Network:
        notice, remarks, supplied = choice.notices[0], reader.remarks, Supplied()
        name = self._names.claim(choice.name)
        notice_id = ", ".join(str(each.ntc_id) for each in choice.notices)
        on_air = not any(
            each.on_air and each.filed_name == notice.network and each.notice_id != notice_id
            for each in self._project.networks
        )
        if not on_air:
            remarks.guess(
                "The project has another notice of this network, so this one comes off the air; "
                "to use it, put it on the air in place of the other",
                name,
            )
        elif name != choice.name:
            remarks.guess("The project has a network of this name, which stays beside it", name)
        if not links:
            cause = "No carrier could be imported, so the network has only its position"
            remarks.guess(cause, name)
        tolerances = _tolerances(notice, supplied)
        assumed = supplied.marks(remarks, notice.title)
        source = filter(None, [f"ITU notice {notice_id}", notice.administration, notice.stage])
        # The notes carry the defaults into the project file, and from there into a report.
        notes = "\n".join(f"{line}." for line in (", ".join(source), *remarks.guessed_causes))
        listed = (
            row for each in choice.notices for row in self._details.affected.get(each.ntc_id, ())
        )
        return build(
            Network,
            notice.title,
            name=name,
            assumed=assumed,
            longitude_deg=notice.longitude_deg,
            on_air=on_air,
            protection_date=date,
            notes=notes[:MAX_TEXT_LENGTH],
            filed_name=notice.network,
            notice_id=notice_id[:MAX_NAME_LENGTH],
            affected_networks=tuple(dict.fromkeys(map(_affected, listed))),
            links=links,
            **reader.antennas.parts(links.filing.beam_names, links.filing.station_names),
            **tolerances,
        )


def _groups(reader: GroupReader, notices: Sequence[Notice], progress: Progress) -> list[Group]:
    """A group that several notices hold comes once, from that which gives it the earliest date."""
    heads = [(notice, head) for notice in notices for head in notice.groups]
    groups = []
    for done, (notice, head) in enumerate(heads):
        progress(done / len(heads))
        if group := reader.group(notice, head):
            groups.append((notice, group))
    firsts: dict[Group, Notice] = {}
    repeats = set()
    for notice, group in sorted(groups, key=lambda each: each[1].protection_date or "9"):
        if notices[1:]:
            plain = group.model_copy(update={"name": "", "protection_date": "", "assumed": ()})
            if firsts.setdefault(plain, notice) is not notice:
                repeats.add(group.name)
    return [group for _, group in groups if group.name not in repeats]


def _dated(groups: list[Group], notice: Notice) -> tuple[str, list[Group]]:
    """The network takes the earliest date, or none if a group has none. Others keep theirs."""
    date = min((group.protection_date for group in groups), default=notice.received)
    return date, [
        group.model_copy(update={"protection_date": ""}) if group.protection_date == date else group
        for group in groups
    ]


def _remark_on_straps(links: FiledLinks, remarks: Remarks, name: str) -> None:
    alone = "No strap joins these to a like emission, so each direction stands alone"
    groups, straps, layout = links.filing.groups, links.filing.straps, links.filing.layout
    if not straps:
        if groups:
            remarks.guess(alone, name)
        return
    up, down, strap = (each[links.order] for each in layout.routes)
    for number in np.unique(layout.hops.group[np.maximum(up, down)[strap < 0]]).tolist():
        remarks.guess(alone, f"{name} group {groups[number].name}")
    for number in np.setdiff1d(np.arange(len(straps)), strap).tolist():
        cause = "A strap names no imported assignment, or no like emissions, so it joins nothing"
        remarks.skip(cause, f"{name} strap {straps[number].name}")
    texts = [*(alternatives_of(g, centre) for g in groups for centre in g.assignments_mhz), ""]
    ends = zip(*(layout.hops.assignment[each].tolist() for each in (up, down)), strict=True)
    routes = {(texts[one], texts[other]) for one, other in set(ends)}
    for end, count in sorted(Counter(end for route in routes for end in route if end).items()):
        if count > 1:
            remarks.guess(
                "A beam is strapped in several ways, or only in part, and each way counts in a "
                "sum, which may then be too high; with no straps joined it counts once",
                f"{name} {end}",
            )


def _affected(row: Row) -> AffectedNetwork:
    east_deg = row["long_nom"]
    return AffectedNetwork(
        name=row["sat_name"][:MAX_NAME_LENGTH],
        notice_id=str(row["aff_ntc_id"] or ""),
        longitude_deg=None if east_deg is None else within_180_deg(east_deg, 6),
        provision=row["coord_prov"][:MAX_NAME_LENGTH],
        causes=row["f_cause"].upper() in ("C", "Y"),
        receives=row["f_rec"].upper() in ("R", "Y"),
    )


def _tolerances(notice: Notice, supplied: Supplied) -> dict[str, Any]:
    east_deg, west_deg, tilt_deg = map(notice.orbit.get, ("tol_east", "tol_west", "inclin_exc"))
    stated_deg = [abs(each) for each in (east_deg, west_deg) if each is not None]
    keeping_deg = max(stated_deg, default=STATION_KEEPING_DEG)
    if not stated_deg:
        sentence = f"No longitude tolerance is filed, so ±{keeping_deg:g}° is taken"
        supplied.add(sentence, f"station keeping of ±{keeping_deg:g}°", "station_keeping_deg")
    elif min(stated_deg) != keeping_deg:
        supplied.add("East and west tolerances differ, so the larger is taken")
    if tilt_deg is None:
        supplied.add("No inclination is filed, so 0° is taken", "no inclination", "inclination_deg")
    if keeping_deg > 5:
        sentence = "The longitude tolerance is cut to 5°"
        supplied.add(sentence, "station keeping cut to ±5°", "station_keeping_deg")
    if abs(tilt_deg or 0) > 15:
        supplied.add(
            "The inclination is cut to 15°", "an inclination cut to 15°", "inclination_deg"
        )
    return {
        "station_keeping_deg": min(keeping_deg, 5),
        "inclination_deg": min(abs(tilt_deg or 0), 15),
    }
