"""What the user chooses when importing from an SNS database."""

from collections.abc import Iterable
from typing import Any, Literal, Self

from pydantic import create_model, model_validator

from coordination.formats.arc_filter import ArcFilter
from coordination.formats.constellations.notices import non_gso_field
from coordination.formats.sns.listing import GroupHead, Notice
from coordination.project.fields import (
    FieldError,
    choice,
    choices,
    flag,
    number,
    text,
)
from coordination.project.network import ProtectionDate


class SnsOptions(ArcFilter):
    low_mhz: float | None = number(
        "Band from",
        "MHz",
        None,
        0,
        1e6,
        blank="any",
        help="A strapped link comes whole if either of its directions is in the band.",
    )
    high_mhz: float | None = number("Band to", "MHz", None, 0, 1e6, blank="any")
    protected_from: ProtectionDate = text(
        "Dated from",
        blank="any",
        help="The date of protection, as 2021-03-31. Undated groups pass.",
    )
    protected_until: ProtectionDate = text(
        "Dated up to",
        blank="any",
        help="With our own date here, what remains is what we must protect.",
    )
    list_only: bool = flag("List only", False, help="No emission is read.")
    emissions: Literal["all", "extremes"] = choice(
        "Emissions",
        "all",
        {"all": "All", "extremes": "The extremes of each group"},
        help="The extremes, for each type of carrier: the highest and the lowest power density, "
        "the highest power, and the highest C/N objective for its density.",
    )
    stations: Literal["all", "smallest"] = choice(
        "Earth stations", "all", {"all": "All", "smallest": "The smallest of each group"}
    )
    use_straps: bool = flag(
        "Join strapped links", True, help="Else every uplink and downlink stands alone."
    )
    alternatives: Literal["beam", "assignment"] = choice(
        "Count the worst carrier",
        "beam",
        {"beam": "Of each beam", "assignment": "Of each assignment"},
        help="A filing's emissions and stations are alternatives, so a sum counts only the worst "
        "in each polarisation. Per assignment, it adds every assignment that touches the victim's.",
    )
    unfavourable: Literal["mark", "leave_out"] = choice(
        "Unfavourable groups",
        "mark",
        {"mark": "Mark them", "leave_out": "Leave them out"},
        help="Those that the Bureau has found not to conform to the Radio Regulations.",
    )
    non_gso: bool = non_gso_field()
    networks: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.high_mhz is not None and (self.low_mhz or 0) > self.high_mhz:
            raise FieldError("high_mhz", "must not be below Band from")
        if self.protected_until and self.protected_from > self.protected_until:
            raise FieldError("protected_until", "must not be before Dated from")
        return self

    @property
    def filters_band(self) -> bool:
        return self.low_mhz is not None or self.high_mhz is not None

    def in_band(self, low_mhz: float, high_mhz: float) -> bool:
        below_top = self.high_mhz is None or low_mhz <= self.high_mhz
        return below_top and high_mhz >= (self.low_mhz or 0)

    def in_dates(self, date: str) -> bool:
        return not date or self.protected_from <= date <= (self.protected_until or date)

    def takes_group(self, group: GroupHead) -> bool:
        return self.in_dates(group.date) and (group.band is None or self.in_band(*group.band))

    def takes(self, notice: Notice) -> bool:
        if not self.in_arc(notice.longitude_deg):
            return False
        if not notice.groups:
            return not self.filters_band and self.in_dates(notice.received)
        return any(map(self.takes_group, notice.groups))


def options_offering(titles: Iterable[str]) -> type[SnsOptions]:
    """The options, with these networks to choose from."""
    help = "With none ticked, the fullest notice of each network that passes the filters."
    field: Any = (
        tuple[str, ...],
        choices("Only these networks", (), {each: each for each in titles}, help=help),
    )
    return create_model("SnsOptions", __base__=SnsOptions, networks=field)
