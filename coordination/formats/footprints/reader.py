"""Recognises a footprint file, settles its options and proposes the project that follows."""

import re
from dataclasses import replace

from coordination.errors import InputError
from coordination.formats.footprints import features, geojson, gxt, kml, levels, preview
from coordination.formats.footprints.additions import Additions, beam_to_fill
from coordination.formats.footprints.drawing import (
    MAX_FILE_BYTES,
    Diagram,
    Drawing,
    Territory,
    number_in,
)
from coordination.formats.footprints.options import (
    FootprintOptions,
    level_property_field,
    options_type,
)
from coordination.formats.reading import Proposal, Reading, clean_name, free_name
from coordination.formats.source import Source
from coordination.progress import part_of
from coordination.project import Network, Project
from coordination.project.fields import specs_of

_SLOT = re.compile(r"(?<![\w.,])([0-9]{1,3}(?:[.,][0-9]{1,2})?) ?[°º]? ?([EW])(?![a-z0-9])", re.I)


def recognises(source: Source) -> bool:
    head = source.head_text
    return kml.is_kml(head) or gxt.is_gxt(head) or geojson.is_geojson(head)


def read(reading: Reading) -> Proposal:
    drawing, level_keys, level_key = _drawing(reading)
    reading.guesses += drawing.guesses
    reading.skipped += drawing.skipped
    named = _named_diagrams(drawing.diagrams)
    if not named and not drawing.territories:
        cause = "".join(f". {notice}" for notice in drawing.skipped[:1])
        raise InputError(f"it holds no contour and no service area{cause}")
    network_name, known = _network(reading, drawing)
    longitude_deg = _longitude_deg(reading, drawing, known)
    has_choice = len(named) > 1 or any(diagram.is_cross_polar for diagram in named.values())
    option_type = options_type({name: name for name in named} if has_choice else {}, level_keys)
    guessed = {"network": network_name, "longitude_deg": longitude_deg}
    extra: dict[str, object] = {} if level_keys is None else {"level_property": level_key}
    if has_choice:
        extra["diagrams"] = tuple(name for name in named if not named[name].is_cross_polar)
    options = reading.settle(option_type, **guessed, **extra, levels="auto" if named else "area")
    chosen = _chosen(reading, named, options)
    territories = list(drawing.territories)
    if options.levels == "area":
        territories += [_as_territory(name, diagram) for name, diagram in chosen.items()]
        chosen = {}
    if not chosen and not territories and all(each.is_cross_polar for each in named.values()):
        raise InputError(
            "it holds only cross-polar diagrams, and cross-polar gain is not modelled; "
            "import the co-polar file, or name one in the option diagrams"
        )
    if not chosen and not territories:
        raise InputError("choose at least one diagram (option diagrams)")
    reading.views.append(preview.footprint_map(list(chosen.values()), territories))
    if chosen:
        reading.tables.append(preview.contour_table(list(chosen.items())))
    _require_what_is_missing(chosen, options, is_filed=level_keys is None)
    assert options.longitude_deg is not None
    meanings = {
        name: options.levels
        if options.levels != "auto"
        else levels.guess_meaning(diagram, options.longitude_deg, is_filed=level_keys is None)
        for name, diagram in chosen.items()
    }
    if chosen:
        fillable = [beam_to_fill(known, name, diagram) for name, diagram in chosen.items()]
        options = reading.settle(
            option_type,
            **guessed,
            **extra,
            levels=next(iter(meanings.values())) if len(set(meanings.values())) == 1 else "auto",
            replace_beam=any(beam and (options.beam or not beam.contours) for beam in fillable),
        )
    assert options.longitude_deg is not None
    additions = Additions(reading, options, known, options.longitude_deg)
    for done, (name, diagram) in enumerate(chosen.items()):
        reading.progress(0.5 + done / len(chosen) / 2)
        additions.add_beam(name, diagram, meanings[name])
    for territory in territories:
        additions.add_territory(territory)
    return additions.proposal()


def _given(reading: Reading, name: str, default: object) -> object:
    return reading.option(name, specs_of(FootprintOptions)[name], default)


def _drawing(reading: Reading) -> tuple[Drawing, list[str] | None, str]:
    """With the properties that could hold the level, and the one taken; GXT has none."""
    text, source = reading.text(MAX_FILE_BYTES), reading.source
    progress, key = part_of(reading.progress, 0, 0.5), ("footprints", text)
    if not kml.is_kml(source.head_text) and gxt.is_gxt(source.head_text):
        return source.kept(key, lambda: gxt.parse_gxt(text, progress)), None, ""
    parse = kml.parse_kml if kml.is_kml(source.head_text) else geojson.parse_geojson
    found = source.kept(key, lambda: parse(text, progress))
    keys = features.level_keys(found.features)[:100]
    likeliest = keys[0] if keys and features.is_likely_level(keys[0]) else "none"
    level_key = reading.option(
        "level_property", level_property_field(keys).json_schema_extra, likeliest
    )
    is_levelled = bool(_given(reading, "contour_levels", ()))
    has_none = level_key == "none" and not is_levelled
    meaning = _given(reading, "levels", "auto")
    drawing = features.drawing_of(
        found,
        level_key,
        as_area=meaning == "area" or (has_none and meaning == "auto"),
        keep_unlevelled=is_levelled or has_none,
    )
    if has_none and meaning == "auto":
        drawing.guesses.append("No shape has a level, so they are taken as service areas.")
    elif (
        drawing.diagrams
        and not is_levelled
        and "level_property" not in reading.given
        and not has_none
    ):
        drawing.guesses.append(f"The levels are read from each shape's “{level_key}”.")
    title = drawing.satellite or source.stem
    for diagram in drawing.diagrams:
        diagram.name = diagram.name or title
    return drawing, keys, level_key


def _named_diagrams(diagrams: list[Diagram]) -> dict[str, Diagram]:
    directions: dict[str, set[str]] = {}
    for diagram in diagrams:
        directions.setdefault(diagram.name, set()).add(diagram.direction)
    named: dict[str, Diagram] = {}
    for diagram in diagrams:
        name = clean_name(diagram.name, "Beam")
        name += f" ({diagram.direction})" * (len(directions[diagram.name]) > 1)
        name += " cross-polar" * diagram.is_cross_polar
        named[free_name(clean_name(name), named)] = diagram
    return named


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def _matching_network(project: Project, name: str, *, by_start: bool) -> Network | None:
    """`by_start` lets “Galaxy-16-Ku” find “Galaxy 16”."""
    words = _words(name)
    matches = [
        network
        for network in project.networks
        for own in [_words(network.name)]
        if network.name == name or (own and own == (words[: len(own)] if by_start else words))
    ]
    return max(matches, key=lambda each: (each.name == name, len(each.name)), default=None)


def _network(reading: Reading, drawing: Drawing) -> tuple[str, Network | None]:
    if "network" in reading.given:
        name = str(_given(reading, "network", ""))
        return name, next((each for each in reading.project.networks if each.name == name), None)
    name = clean_name(drawing.satellite or reading.source.stem)
    if not drawing.satellite:
        reading.guesses.append(
            "The file names no satellite, so the network is named after the file."
        )
    known = _matching_network(reading.project, name, by_start=drawing.longitude_deg is None)
    if known and known.name != name:
        reading.guesses.append(f"“{name}” is taken to belong to the network “{known.name}”.")
    return known.name if known else name, known


def _longitude_deg(reading: Reading, drawing: Drawing, known: Network | None) -> float | None:
    if drawing.longitude_deg is not None or "longitude_deg" in reading.given:
        return drawing.longitude_deg
    if known:
        reading.guesses.append(f"The file gives no longitude, so that of “{known.name}” is taken.")
        return known.longitude_deg
    slot = _SLOT.search((drawing.satellite or reading.source.stem).replace("_", " "))
    if slot is None or (degrees := number_in(slot[1]) or 0.0) > 180:
        return None
    reading.guesses.append(f"The satellite's longitude is taken from “{slot[0]}” in the name.")
    return degrees if slot[2] in "Ee" else -degrees


def _chosen(
    reading: Reading, named: dict[str, Diagram], options: FootprintOptions
) -> dict[str, Diagram]:
    wanted = getattr(options, "diagrams", named)
    for name, diagram in named.items():
        if name not in wanted:
            reason = "cross-polar gain is not modelled" if diagram.is_cross_polar else "not chosen"
            reading.skipped.append(f"The diagram “{name}”: {reason}.")
    chosen = {name: diagram for name, diagram in named.items() if name in wanted}
    if options.levels == "area":
        return chosen
    for option in ("beam", "contour_levels", "peak_level"):
        if len(chosen) > 1 and getattr(options, option) not in ("", (), None):
            raise InputError(
                f"the option {option} is for one beam; choose one in the option diagrams"
            )
    if len(chosen) != 1:
        return chosen
    ((name, diagram),) = chosen.items()
    if given := options.contour_levels:
        if len(given) != len(diagram.contours):
            raise InputError(
                f"the option contour_levels has {len(given)} levels, "
                f"but there are {len(diagram.contours)} contours"
            )
        pairs = zip(diagram.contours, given, strict=True)
        diagram = replace(diagram, contours=[t._replace(level=level) for t, level in pairs])
    return {clean_name(options.beam, name): diagram}


def _as_territory(name: str, diagram: Diagram) -> Territory:
    """What the last contour encloses."""
    lowest = min(trace.level or 0 for trace in diagram.contours)
    return Territory(name, [trace for trace in diagram.contours if (trace.level or 0) == lowest])


def _require_what_is_missing(
    chosen: dict[str, Diagram], options: FootprintOptions, *, is_filed: bool
) -> None:
    missing = []
    for diagram in chosen.values():
        first = diagram.contours[0]
        ask = (
            f"give the levels of the {len(diagram.contours)} contours in the file's order "
            "(option contour_levels)"
        )
        if first.level is None:
            missing.append(f"{first.place}: the shapes have no level; {ask}")
        elif not is_filed and not options.contour_levels and levels.has_one_level_nested(diagram):
            missing.append(
                f"{first.place}: rings within rings all have the level {first.level:g}; {ask}"
            )
    if options.longitude_deg is None:
        missing.append(
            "it does not say where the satellite is; give its longitude (option longitude_deg)"
        )
    if missing:
        raise InputError(". Also, ".join(missing[-2:]))
