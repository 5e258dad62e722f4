"""A listed carrier's cells for one of its directions."""

from dataclasses import dataclass
from typing import Any

from coordination.errors import InputError
from coordination.formats.lists.records import Record
from coordination.formats.remarks import Remarks


@dataclass(frozen=True)
class HopCells:
    """A quantity comes from the direction's own column, or else from an unmarked one."""

    record: Record
    way: str
    remarks: Remarks

    def keys(self, key: str) -> tuple[str, ...]:
        # A station's noise temperature has no part in an uplink.
        return () if (self.way, key) == ("uplink", "noise") else (f"{self.way}_{key}", key)

    def number(self, key: str) -> float | None:
        return self.record.number(*self.keys(key))

    def text(self, key: str) -> str:
        return self.record.text(*self.keys(key))

    @property
    def contour_db(self) -> float:
        """How far below the beam's peak the station stands; filings write either sign."""
        return abs(self.number("contour") or 0)

    def guess(self, cause: str) -> None:
        self.remarks.guess(cause, f"{self.record.place} {self.way}")

    def only(self, parts: dict[str, Any], noun: str, needs: str) -> Any:
        """The network's one station or beam, for a row that names none."""
        if len(parts) != 1:
            known = f"; the network has {', '.join(list(parts)[:8])}" if parts else ""
            raise InputError(f"the {self.way} {noun} needs {needs}{known}")
        self.guess(f"No {noun} is named, so the network's only one is taken")
        return next(iter(parts.values()))
