"""A list of service areas: boxes, circles, contours, countries, or a polygon's vertices by rows."""

import re
from typing import Any

from coordination.errors import InputError
from coordination.formats.lists.draft import Draft, NetworkDraft, updated
from coordination.formats.lists.options import PartOptions
from coordination.formats.lists.records import Record, Records
from coordination.formats.previews import items_table
from coordination.formats.reading import Reading, build, clean_name
from coordination.project import Project, ServiceArea, Vertex
from coordination.project.typed_units import unaccented
from coordination.results.wording import counted

_SIDES = ("south_deg", "north_deg", "west_deg", "east_deg")
_NUMBERS = (*_SIDES, "radius_km", "contour_db", "min_elevation_deg")


def import_areas(
    reading: Reading, project: Project, records: Records, options: PartOptions
) -> tuple[Project, str]:
    if "name" not in records:
        raise InputError("no column is known to hold the service areas' names")
    draft = Draft(project, options, reading.source.stem, records)
    rows: dict[tuple[NetworkDraft, str], list[Record]] = {}
    name = ""

    def gather(record: Record) -> None:
        nonlocal name
        if not (name := record.text("name") or name):
            raise InputError("the service area has no name")
        rows.setdefault((draft.network_of(record), clean_name(name)), []).append(record)

    records.read_each(gather)
    for (home, title), own in rows.items():

        def read(_: Record, home: NetworkDraft = home, title: str = title) -> None:
            fields = _fields(rows[home, title], home)
            if options.existing == "update" and (old := home.areas.find(title)):
                home.areas.put(updated(old, fields))
            elif "shape" not in fields:
                raise InputError(
                    "a service area needs four sides, a centre and a radius, a beam, countries, "
                    "or three rows of vertices"
                )
            else:
                home.areas.add(build(ServiceArea, "", **fields), title)

        records.attempt(own[0], read)
    areas = [(each, area) for each, home in draft.drafts.items() for area in home.listed("areas")]
    reading.tables.append(items_table("Service areas", areas, ["shape", *_NUMBERS]))
    return draft.finished(), f"Imports {counted(len(areas), 'service area')}."


def _fields(rows: list[Record], home: NetworkDraft) -> dict[str, Any]:
    first = rows[0]
    fields: dict[str, Any] = {key: first.number(key) for key in _NUMBERS if first.has(key)}
    points = [(row.number("latitude"), row.number("longitude")) for row in rows]
    points = [point for point in points if point != (None, None)]
    if any(None in point for point in points):
        raise InputError("a point needs both its latitude and its longitude")
    shapes = []
    if fields.keys() & set(_SIDES):
        if not fields.keys() >= set(_SIDES):
            raise InputError("a box needs all of South, North, West and East")
        shapes.append("box")
    if len(points) == 1 and "radius_km" in fields:
        fields["centre_latitude_deg"], fields["centre_longitude_deg"] = points[0]
        shapes.append("circle")
    elif points:
        points = points[:-1] if points[0] == points[-1] else points
        if len(points) < 3:
            raise InputError("a circle needs a radius, and a polygon three rows of vertices")
        fields["vertices"] = tuple(
            build(Vertex, "", latitude_deg=y, longitude_deg=x) for y, x in points
        )
        shapes.append("polygon")
    if countries := [each for row in rows for each in row.parsed(_countries, "countries") or ()]:
        fields["countries"] = tuple(countries)
        shapes.append("countries")
    if first.has("beam") and (not shapes or "contour_db" in fields):
        if (beam := home.beams.find(first.text("beam"))) is None:
            raise InputError(f"“{home.network.name}” has no beam “{first.text('beam')[:40]}”")
        fields["beam"] = beam.name
        shapes.append("contour")
    if len(shapes) > 1 or (len(rows) > 1 and shapes not in (["polygon"], ["countries"])):
        raise InputError("the service area is given more than one shape")
    return fields | {"shape": shapes[0]} if shapes else fields


def _countries(cell: str) -> list[str]:
    from coordination.geometry.outlines import country_names

    known = {unaccented(name): name for name in country_names()}
    typed = [each.strip() for each in re.split(r"[;,\n]", cell) if each.strip()]
    for name in typed:
        if unaccented(name) not in known:
            raise InputError(f"“{name[:40]}” is not among the countries of a service area's form")
    return [known[unaccented(name)] for name in typed]
