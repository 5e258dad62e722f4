"""Lists a database's geostationary networks, and imports the chosen ones."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from coordination.errors import InputError
from coordination.formats.constellations import notices as non_gso
from coordination.formats.previews import carriers_table
from coordination.formats.reading import Proposal, Reading
from coordination.formats.remarks import Remarks
from coordination.formats.sns import choosing
from coordination.formats.sns.details import read_details
from coordination.formats.sns.listing import Listing, Notice, read_listing
from coordination.formats.sns.networks import Import
from coordination.formats.sns.options import SnsOptions, options_offering
from coordination.formats.sns.parts import Tables
from coordination.formats.sns.tables import groups_table, networks_table
from coordination.progress import part_of
from coordination.project import Project
from coordination.results.wording import counted

_EMISSIONS_READ_UNASKED = 20_000
_CARRIERS_SHOWN = 150_000


def read(reading: Reading) -> Proposal:
    source, progress = reading.source, reading.progress
    database = source.kept("database", lambda: Tables(source, part_of(progress, 0, 0.05)))
    if "masks" in database and "grp" not in database:
        return non_gso.read_masks(reading, database)
    listing = source.kept("listing", lambda: read_listing(database, part_of(progress, 0.05, 0.15)))
    if non_gso.is_asked_for(reading) or (database.row_count("non_geo") and not listing.notices):
        return non_gso.read_notices(reading, database, has_gso=bool(listing.notices))
    non_gso.drop_own_options(reading)
    if not listing.notices:
        named = ", ".join(f"{name} ({why.lower()})" for why, name in listing.others[:5])
        raise InputError(f"there is no GSO network here{'; it holds ' * bool(named)}{named}")
    options = _settled(reading, listing, database)
    passing = [notice for notice in listing.notices if options.takes(notice)]
    by_title = {notice.title: notice for notice in listing.notices}
    chosen = [by_title[title] for title in dict.fromkeys(options.networks)] or passing
    offered = (each.title for each in (*passing, *chosen))
    reading.options = options = options_offering(offered)(**options.__dict__)
    reading.tables.append(networks_table(passing, options, reading.project))
    share = f"{len(passing):,} of {counted(len(listing.notices), 'geostationary network')}"
    if options.list_only:
        problem = "tick the networks to import, or untick “List only”"
        return reading.propose(reading.project, f"The filters let {share} pass.", problem)
    if not chosen:
        raise InputError(f"the filters let {share} pass")
    remarks = Remarks()
    choices = (choosing.ticked if options.networks else choosing.defaults)(chosen, remarks)
    notices = [notice for choice in choices for notice in choice.notices]
    details = read_details(database, notices, part_of(progress, 0.15, 0.6))
    work = Import(reading.project, details, options, list(reading.given), remarks)
    project, added = work.with_networks(choices, part_of(progress, 0.6, 0.95)), work.added
    link_count = sum(len(each.links) for each in added)
    reading.tables.append(groups_table(added))
    if link_count <= _CARRIERS_SHOWN:
        listed = [(each.name, each.links) for each in added]
        reading.tables.append(carriers_table(listed, part_of(progress, 0.95, 1)))
    project = _with_convention(reading, project)
    _remark_on_choice(listing, chosen, options, remarks)
    remarks.hand_to(reading)
    links = counted(link_count, "link")
    return reading.propose(project, f"Adds {counted(len(added), 'network')} with {links}.")


def _settled(reading: Reading, listing: Listing, database: Tables) -> SnsOptions:
    guessed: dict[str, Any] = {}
    if reading.project.networks:
        guessed["arc_centre_deg"] = reading.project.networks[0].longitude_deg
    is_large = database.row_count("emiss") > _EMISSIONS_READ_UNASKED
    guessed["list_only"] = reading.previewing and is_large and not reading.given.get("networks")
    titles = {
        each[0].name.casefold(): each[0].title for each in choosing.by_network(listing.notices)
    }
    for notice in listing.notices:
        for word in str(notice.ntc_id), f"{notice.name} ({notice.ntc_id})":
            titles[word.casefold()] = notice.title
    given = dict(reading.given)
    if wanted := given.get("networks"):
        words = wanted.split(";") if isinstance(wanted, str) else map(str, wanted)
        given["networks"] = ";".join(titles.get(word.strip().casefold(), word) for word in words)
    offered = options_offering(notice.title for notice in listing.notices)
    options = replace(reading, given=given).settle(offered, **guessed)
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
