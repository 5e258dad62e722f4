"""The list `links` of a project file, for a network that has groups.

An entry is a link of the user's own, or one of these, where `of` counts the filing's links:

    {"filed": [0, 17], "of": 9936}                     the filing's links 0 to 16, as filed
    {"filed": 17, "of": 9936, "changes": {"name": …}}  link 17, amended
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from coordination.project.filed_links import FiledLinks
from coordination.project.filing import PLAIN_LINK, Filing
from coordination.project.links import MAX_PARTS, Link

_Entry = dict[str, Any]


def entries_of(links: FiledLinks) -> list[_Entry]:
    order, count = links.order, links.filing.layout.count
    is_listed = np.zeros(len(order), dtype=bool)
    is_listed[list(links.listed)] = True
    breaks = (np.diff(order) != 1) | is_listed[1:] | is_listed[:-1]
    starts = [0, *(np.flatnonzero(breaks) + 1).tolist()][: len(order)]
    entries = []
    for start, end in zip(starts, [*starts[1:], len(order)], strict=False):
        place, link = links.place_at(start), links.listed.get(start)
        if link is None:
            entries.append({"filed": [place, place + end - start], "of": count})
        elif place < 0:
            entries.append(link.model_dump(mode="json"))
        else:
            both = (each.model_dump(mode="json") for each in (links.filing.link(place), link))
            entries.append({"filed": place, "of": count, "changes": _differences(*both)})
    return entries


def _differences(old: _Entry, new: _Entry) -> _Entry:
    return {
        name: _differences(old[name], value) if isinstance(value, dict) else value
        for name, value in new.items()
        if name not in old or value != old[name]
    }


def _merged(old: Any, changes: Any) -> Any:
    if not (isinstance(old, dict) and isinstance(changes, dict)):
        return changes
    return old | {name: _merged(old.get(name), value) for name, value in changes.items()}


def _is_filed(entry: object) -> bool:
    return isinstance(entry, dict) and "filed" in entry


def is_compact(given: object) -> bool:
    return isinstance(given, list) and any(map(_is_filed, given))


def links_from_entries(
    filing: Filing, entries: list[Any], validate: Callable[[list[Any]], tuple[Link, ...]]
) -> FiledLinks:
    count = filing.layout.count
    spans, given, positions, total = [], [], {}, 0
    for number, entry in enumerate(entries):
        span = _span(entry, count, number) if _is_filed(entry) else range(-1, 0)
        if _is_filed(entry) and "changes" not in entry:
            given.append(PLAIN_LINK)  # So that a message counts the entries rightly.
        else:
            positions[total] = number
            filed = filing.link(span.start).model_dump() if span.start >= 0 else None
            given.append(_merged(filed, entry["changes"]) if filed else entry)
        spans.append(span)
        if (total := total + len(span)) > count + MAX_PARTS:
            raise ValueError(f"may hold at most {count + MAX_PARTS:,} entries")
    links = validate(given)
    listed = {position: links[number] for position, number in positions.items()}
    order = np.concatenate([np.arange(s.start, s.stop, dtype=np.int32) for s in spans])
    if np.bincount(order[order >= 0]).max() > 1:
        raise ValueError("a filed link is listed twice")
    is_whole = np.array_equal(order, np.arange(count))
    return FiledLinks(filing, None if is_whole else order, listed)


def _span(entry: _Entry, count: int, number: int) -> range:
    if entry.get("of") != count:
        raise ValueError(
            f"entry {number + 1} was written for {str(entry.get('of'))[:24]} filed links, but the "
            f"groups make {count:,}"
        )
    match entry:
        case {"filed": [int(start), int(stop)]} if len(entry) == 2 and 0 <= start < stop <= count:
            return range(start, stop)
        case {"filed": int(place), "changes": dict()} if len(entry) == 3 and 0 <= place < count:
            return range(place, place + 1)
    raise ValueError(f"entry {number + 1} is neither a run of filed links nor an amended one")
