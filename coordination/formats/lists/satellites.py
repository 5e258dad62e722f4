"""A list of satellites or filed networks, by name or by NORAD number."""

import re
from typing import Any

from coordination.errors import InputError
from coordination.formats.lists.draft import ORBIT_FIELDS, Parts, updated
from coordination.formats.lists.options import SatelliteOptions
from coordination.formats.lists.records import Record, Records
from coordination.formats.previews import satellites_table
from coordination.formats.reading import Reading, clean_name, rebuild
from coordination.formats.stock import Names
from coordination.formats.supplied import new_network
from coordination.project import Network, Project
from coordination.project.editing import replaced
from coordination.project.fields import specs_of
from coordination.project.model import MAX_NETWORKS
from coordination.results.places import longitude_text
from coordination.results.wording import counted

_NUMBERS = {"longitude": "longitude_deg", **ORBIT_FIELDS}
_MOST_INCLINED_DEG = specs_of(Network)["inclination_deg"].high or 0
_NUMBERED = re.compile(r"NORAD ([0-9]+)")


def import_satellites(
    reading: Reading, project: Project, records: Records, options: SatelliteOptions
) -> tuple[Project, str]:
    if "name" not in records and "norad" not in records:
        raise InputError("no column is known to hold the satellites' names")
    if not records.columns_of.keys() & {*_NUMBERS, "protection_date"}:
        return _named_from_catalogue(reading, project, records)
    networks, remarks = Parts(project.networks), records.remarks

    def read(record: Record) -> None:
        name = record.text("name") or (record.text("norad") and f"NORAD {record.text('norad')}")
        if not name:
            remarks.guess("A satellite with no name is called Unnamed", record.place)
        typed = clean_name(name)
        if not _is_geostationary(record):
            return remarks.skip("Not geostationary", typed)
        longitude_deg = record.number("longitude")
        if longitude_deg is not None and not options.in_arc(longitude_deg):
            return remarks.skip("Outside the arc", typed)
        name = networks.name_for_row(typed)
        old = networks.find(name) if options.existing == "update" else None
        if longitude_deg is None and old is None:
            cause = "No longitude" if "longitude" in records else "Not in the project"
            return remarks.skip(cause, f"{typed} ({record.place})")
        fields = _stated_fields(record)
        if old:
            networks.put(updated(old, {**fields, "notes": old.notes or fields["notes"]}))
            moved = f" from {longitude_text(old.longitude_deg)}" * (
                longitude_deg not in (None, old.longitude_deg)
            )
            return remarks.guess("Updated, as the project has this network", old.name + moved)
        if (added := networks.add(new_network("", **fields), name)).name != typed:
            remarks.guess("Renamed, as the name is taken", added.name)
        for mark in added.assumed:
            remarks.guess(f"None is given, so a new network has {mark.note}", added.name)

    if len(records.layout.entries) > MAX_NETWORKS and options.arc_deg is None:
        raise InputError(f"a project holds at most {MAX_NETWORKS:,} networks; choose an arc")
    records.read_each(read)
    if not networks.touched:
        raise InputError("no satellite is left to import")
    if not project.networks:
        remarks.guess(f"{next(iter(networks))} comes first, so studies take it as our network")
    reading.tables.append(satellites_table(networks[name] for name in networks.touched))
    summary = f"Imports {counted(len(networks.touched), 'satellite')}."
    return rebuild(project, "", networks=tuple(networks.values())), summary


def _is_geostationary(record: Record) -> bool:
    """Geosynchronous orbits count up to the inclination that a network may have."""
    orbit = record.text("orbit_class").upper()
    if orbit and not re.match(r"GEO|GSO|I?GEO?S|INCLINED|G$", orbit):
        return False
    if re.match(
        r"drift|var|decay|graveyard|unknown|\?", record.first_text("longitude"), re.IGNORECASE
    ):
        return False
    return (record.number("inclination") or 0) <= _MOST_INCLINED_DEG


def _stated_fields(record: Record) -> dict[str, Any]:
    fields: dict[str, Any] = {name: record.number(key) for key, name in _NUMBERS.items()}
    fields["protection_date"] = record.date("protection_date") or None
    norad = record.text("norad") and f"NORAD {record.text('norad')}"
    fields["notes"] = ", ".join(
        filter(None, [norad, *map(record.text, ("administration", "notes"))])
    )
    return {name: value for name, value in fields.items() if value is not None}


def _named_from_catalogue(
    reading: Reading, project: Project, records: Records
) -> tuple[Project, str]:
    """A catalogue has no longitudes, but names the networks that are known only by number."""
    if "name" not in records or "norad" not in records:
        raise InputError("no column is known to hold the satellites' longitudes")
    catalogue: dict[str, str] = {}

    def read(record: Record) -> None:
        catalogue[record.text("norad").lstrip("0")] = record.text("name")

    records.read_each(read)
    names, renamed = Names(each.name for each in project.networks), []
    for position, network in enumerate(project.networks):
        number = _NUMBERED.fullmatch(network.name)
        if number and (name := catalogue.pop(number[1].lstrip("0"), "")):
            renamed.append(network.changed(name=names.claim(name)))
            project = replaced(project, ("networks", position), renamed[-1])
        elif number:
            records.remarks.skip("Not in the catalogue", network.name)
    if not renamed:
        raise InputError(
            f"it names {counted(len(catalogue), 'satellite')} but gives no longitudes. Import a "
            "list of longitudes by NORAD number first, and this catalogue will name them"
        )
    for name in catalogue.values():
        records.remarks.skip("The project has no network by this one's number", clean_name(name))
    reading.tables.append(satellites_table(renamed))
    return project, f"Names {counted(len(renamed), 'satellite')} by NORAD number."
