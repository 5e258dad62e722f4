"""Lists a database's geostationary networks, and imports the chosen ones."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from coordination.errors import InputError
from coordination.formats.access import Database
from coordination.formats.previews import carriers_table
from coordination.formats.reading import Proposal, Reading
from coordination.formats.remarks import Remarks
from coordination.formats.sns.details import read_details
from coordination.formats.sns.listing import Listing, Notice, read_listing
from coordination.formats.sns.networks import TooManyLinks, with_networks
from coordination.formats.sns.options import SnsOptions, options_offering
from coordination.interference.arc import merged
from coordination.progress import part_of
from coordination.project import Project
from coordination.project.protection import dates_of, priority
from coordination.results.result import Table, table_of_rows
from coordination.results.wording import counted

_EMISSIONS_READ_UNASKED = 20_000
_BANDS_SHOWN = 4
_GUARD_BAND_MHZ = 100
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


def read(reading: Reading) -> Proposal:
    source, progress = reading.source, reading.progress
    database = source.kept("database", lambda: Database(source, part_of(progress, 0, 0.05)))
    listing = source.kept("listing", lambda: read_listing(database, part_of(progress, 0.05, 0.15)))
    if not listing.notices:
        named = ", ".join(f"{name} ({why.lower()})" for why, name in listing.others[:5])
        raise InputError(f"there is no GSO network here{'; it holds ' * bool(named)}{named}")
    options = _settled(reading, listing, database)
    passing = [notice for notice in listing.notices if options.takes(notice)]
    by_title = {notice.title: notice for notice in listing.notices}
    chosen = [by_title[title] for title in dict.fromkeys(options.networks)] or passing
    offered = (each.title for each in (*passing, *chosen))
    reading.options = options = options_offering(offered)(**options.__dict__)
    reading.tables.append(_networks_table(passing, options, reading.project))
    share = f"{len(passing):,} of {counted(len(listing.notices), 'geostationary network')}"
    if options.list_only:
        problem = "tick the networks to import, or untick “List only”"
        return reading.propose(reading.project, f"The filters let {share} pass.", problem)
    if not chosen:
        raise InputError(f"the filters let {share} pass")
    details = read_details(database, chosen, part_of(progress, 0.15, 0.4))
    trials = [each for each in _FEWER_LINKS if not each.keys() & reading.given.keys()]
    for fewer in trials:
        remarks, tried = Remarks(), options.changed(**fewer)
        try:
            project = with_networks(
                reading.project, chosen, details, tried, remarks, part_of(progress, 0.4, 0.95)
            )
            break
        except TooManyLinks:
            if fewer is trials[-1]:
                raise
    reading.options = tried
    if fewer:
        taken = ", and ".join(_FEWER_LINKS_IN_WORDS[name] for name in fewer)
        reading.guesses.append(f"All combinations would be too many links, so {taken}.")
    added = project.networks[len(reading.project.networks) :]
    reading.tables.append(
        carriers_table([(each.name, each.links) for each in added], part_of(progress, 0.95, 1))
    )
    project = _with_convention(reading, project)
    _remark_on_choice(listing, chosen, options, remarks)
    remarks.hand_to(reading)
    links = counted(sum(len(each.links) for each in added), "link")
    return reading.propose(project, f"Adds {counted(len(added), 'network')} with {links}.")


def _settled(reading: Reading, listing: Listing, database: Database) -> SnsOptions:
    guessed: dict[str, Any] = {}
    if reading.project.networks:
        guessed["arc_centre_deg"] = reading.project.networks[0].longitude_deg
    is_large = database.row_count("emiss") > _EMISSIONS_READ_UNASKED
    guessed["list_only"] = reading.previewing and is_large and not reading.given.get("networks")
    titles = {str(notice.ntc_id): notice.title for notice in listing.notices}
    given = dict(reading.given)
    if wanted := given.get("networks"):
        words = wanted.split(";") if isinstance(wanted, str) else map(str, wanted)
        given["networks"] = ";".join(titles.get(word.strip(), word) for word in words)
    options = replace(reading, given=given).settle(options_offering(titles.values()), **guessed)
    if options.arc_deg is not None and "arc_centre_deg" not in {**given, **guessed}:
        reading.guesses.append("The arc is centred on 0°; the option arc_centre_deg moves it.")
    return options


def _with_convention(reading: Reading, project: Project) -> Project:
    reading.guesses.append(
        "Each emission is taken at its maximum power, as victim too, and where it overlaps most "
        "within its assigned band. Only the worst of a filing's alternatives counts in a sum."
    )
    if not reading.project.networks:
        reading.guesses.append(
            f"{project.networks[0].name} comes first, so the studies take it as our network."
        )
    if project.rules.convention == "itu_examination":
        return project
    if any(network.links for network in reading.project.networks):
        reading.guesses.append(
            "The project stays with the convention As planned, which counts a narrow filed "
            "carrier once. The ITU examination repeats it to fill the wanted band."
        )
        return project
    reading.guesses.append("The convention is set to ITU examination, which suits filings.")
    return project.model_copy(update={"rules": project.rules.changed(convention="itu_examination")})


def _remark_on_choice(
    listing: Listing, chosen: Sequence[Notice], options: SnsOptions, remarks: Remarks
) -> None:
    for why, name in listing.others:
        remarks.skip(why, name)
    taken = set(chosen)
    for notice in listing.notices:
        if notice not in taken:
            why = "Not ticked" if options.takes(notice) else "Outside the arc, band or dates"
            remarks.skip(why, notice.title)
    for name, count in Counter(notice.name for notice in chosen).items():
        if count > 1:
            remarks.guess(
                "Several notices of one network each become a network, and so interfere with each "
                "other and add up; tick just one to avoid that",
                name,
            )


def _networks_table(notices: Sequence[Notice], options: SnsOptions, project: Project) -> Table:
    ours = dates_of(project.networks[0]) if project.networks else ("", "")
    rows = []
    for notice in notices:
        groups = list(filter(options.takes_group, notice.groups))
        dates = [group.date for group in groups] or [notice.received]
        span = ("", "") if "" in dates else (min(dates), max(dates))
        rows.append(
            [
                notice.title,
                notice.longitude_deg,
                " to ".join(dict.fromkeys(span)) or None,
                *([priority(ours, span)] if ours[0] else []),
                _bands_text([group.band for group in groups if group.band]),
                len(groups),
                notice.administration,
                notice.stage,
                str(notice.ntc_id),
            ]
        )
    headings = [
        ("Network", "", ""),
        ("Longitude", "°E", "g"),
        ("Date of protection", "", ""),
        *([("Protection", "", "")] if ours[0] else []),
        ("Bands", "MHz", ""),
        ("Groups", "", ",d"),
        ("Administration", "", ""),
        ("Stage", "", ""),
        ("Notice", "", ""),
    ]
    return table_of_rows("Networks", headings, rows)


def _bands_text(bands: list[tuple[float, float]]) -> str:
    joined = merged((low, high + _GUARD_BAND_MHZ) for low, high in bands)
    texts = [f"{low:g}–{high - _GUARD_BAND_MHZ:g}" for low, high in joined]
    return ", ".join(texts[:_BANDS_SHOWN]) + ", …" * (len(texts) > _BANDS_SHOWN)
