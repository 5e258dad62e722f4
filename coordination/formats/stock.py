"""Names and patterns for what an import adds to a project."""

from collections.abc import Iterable
from typing import Any, Generic, TypeVar

from coordination.project import BeamPattern, GainPoint, GainTable, Link, StationPattern
from coordination.project.naming import Names

Pattern = TypeVar("Pattern", StationPattern, BeamPattern)

SAME_EVERYWHERE = "Same gain everywhere"
UNUSED_HOPS = {"uplink": Link().uplink, "downlink": Link().downlink}


class PatternStock(Generic[Pattern]):
    """A project's patterns. One that is there under any name is used again."""

    def __init__(self, patterns: Iterable[Pattern]) -> None:
        self.by_name: dict[str, Pattern] = {each.name: each for each in patterns}
        self._names = Names(self.by_name)
        self._by_value: dict[Pattern, str] = {
            _nameless(each): each.name for each in reversed(self.by_name.values())
        }

    def name_of(self, pattern: Pattern) -> str:
        key = _nameless(pattern)
        if key not in self._by_value:
            name = self._by_value[key] = self._names.claim(pattern.name)
            self.by_name[name] = pattern.changed(name=name)
        return self._by_value[key]

    @property
    def patterns(self) -> tuple[Pattern, ...]:
        return tuple(self.by_name.values())


def _nameless(pattern: Pattern) -> Pattern:
    return pattern.model_copy(update={"name": ""})


def same_everywhere(pattern_type: type[Pattern]) -> Pattern:
    """For an antenna of which only the peak gain is known."""
    points: Any = (GainPoint(off_axis_deg=0), GainPoint(off_axis_deg=180))
    return pattern_type(name=SAME_EVERYWHERE, shape="table", table=GainTable(points=points))
