"""What two operators offer or sign: conditions that lie over the values which they filed."""

from collections.abc import Sequence
from typing import Any, Literal, Self

from pydantic import model_validator

from coordination.project.fields import (
    FieldError,
    Item,
    choice,
    items,
    number,
    paragraph,
    reference,
    references,
    text,
)
from coordination.project.links import MAX_PARTS, ProtectionDate
from coordination.project.references import check_unique_names

ConditionKind = Literal[
    "uplink_density",
    "downlink_density",
    "transmitting_dish",
    "not_used",
    "protected_dish",
    "required_ci",
    "accepted_shortfall",
    "isolation",
]
KINDS = {
    "uplink_density": "Highest uplink power density",
    "downlink_density": "Highest downlink e.i.r.p. density",
    "transmitting_dish": "Smallest transmitting dish",
    "not_used": "Not used",
    "protected_dish": "Smallest protected dish",
    "required_ci": "Required C/I",
    "accepted_shortfall": "Accepted shortfall",
    "isolation": "Polarisation isolation",
}
STATUSES = {"our_offer": "Our offer", "their_offer": "Their offer", "agreed": "Agreed"}
MAX_CONDITIONS = 100_000

_DIRECTION_OF = {
    "uplink_density": "uplink",
    "transmitting_dish": "uplink",
    "downlink_density": "downlink",
    "protected_dish": "downlink",
}
_TOWARD_EVERYONE = ("uplink_density", "downlink_density", "transmitting_dish", "not_used")
_POLARISATIONS = {"orthogonal": "Orthogonal ones", "mixed": "Circular and linear"}
_DENSITY = "dB(W/Hz)"


def _of(*kinds: str) -> Any:
    return lambda condition: condition.kind in kinds


class Condition(Item):
    """One term of an agreement. It covers the hops of its party that meet all of its scope."""

    kind: ConditionKind = choice("Kind", "downlink_density", KINDS)
    party: str = reference("Party", "network", help="Whose links it covers.")
    power_density_dbw_hz: float = number(
        "At most",
        _DENSITY,
        -50.0,
        -250,
        100,
        help="The peak density into the antenna. Links above it come down to it.",
        when=_of("uplink_density"),
    )
    eirp_density_dbw_hz: float = number(
        "At most",
        _DENSITY,
        -20.0,
        -250,
        200,
        help="The peak density at the beam's peak. Links above it come down to it.",
        when=_of("downlink_density"),
    )
    diameter_m: float = number(
        "Diameter",
        "m",
        1.2,
        0.1,
        100,
        help="A smaller transmitting dish takes this size, at the same e.i.r.p. A smaller "
        "receiving one claims no protection from the other party's downlinks.",
        when=_of("transmitting_dish", "protected_dish"),
    )
    required_ci_db: float = number(
        "Required C/I",
        "dB",
        20.0,
        -30,
        100,
        help="From the other party, in place of the criterion.",
        when=_of("required_ci"),
    )
    shortfall_db: float = number(
        "Shortfall",
        "dB",
        1.0,
        0,
        100,
        help="By this much the other party may miss the required C/I.",
        when=_of("accepted_shortfall"),
    )
    isolation_db: float = number(
        "Isolation",
        "dB",
        6.0,
        0,
        50,
        help="Between these links and the other party's, both ways round.",
        when=_of("isolation"),
    )
    polarisations: Literal["orthogonal", "mixed"] = choice(
        "Between",
        "orthogonal",
        _POLARISATIONS,
        help="Orthogonal are H with V, and RHCP with LHCP.",
        when=_of("isolation"),
    )
    direction: Literal["both", "uplink", "downlink"] = choice(
        "Direction",
        "both",
        {"both": "Either", "uplink": "Uplink", "downlink": "Downlink"},
        when=lambda condition: condition.kind not in _DIRECTION_OF,
    )
    low_mhz: float | None = number(
        "Band from",
        "MHz",
        None,
        0,
        400_000,
        blank="any",
        help="A limit covers each carrier that reaches into the band. What eases the criterion "
        "covers only those wholly inside it.",
    )
    high_mhz: float | None = number("Band to", "MHz", None, 0, 400_000, blank="any")
    smallest_dish_m: float | None = number("Dishes from", "m", None, 0, 1000, blank="any")
    largest_dish_m: float | None = number("Dishes to", "m", None, 0, 1000, blank="any")
    beams: tuple[str, ...] = references("Beams", "beam", within="party", max_count=MAX_PARTS)
    stations: tuple[str, ...] = references(
        "Stations", "station", within="party", max_count=MAX_PARTS
    )
    links: tuple[str, ...] = references("Links", "link", within="party", max_count=MAX_PARTS)

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        for low, high in ("low_mhz", "high_mhz"), ("smallest_dish_m", "largest_dish_m"):
            ends = getattr(self, low), getattr(self, high)
            if None not in ends and ends[0] > ends[1]:
                raise FieldError(high, f"must be at least {ends[0]:g}, where the range starts")
        return self


class Agreement(Item):
    """An offer, or what was signed, between two networks."""

    network: str = reference("Our network", "network")
    neighbour: str = reference("With", "network")
    status: Literal["our_offer", "their_offer", "agreed"] = choice("Status", "our_offer", STATUSES)
    date: ProtectionDate = text("Date", blank="none", help="As 2027-03-03.")
    reference: str = text("Reference", blank="none", help="It heads the record of the meeting.")
    note: str = paragraph("Private note", help="It never goes to the other side.")
    conditions: tuple[Condition, ...] = items("Conditions", max_count=MAX_CONDITIONS)

    def changed(self, **changes: Any) -> Self:
        """A validated copy. The conditions of a party pass to the network that takes its place."""
        heirs = {
            getattr(self, side): changes[side]
            for side in ("network", "neighbour")
            if side in changes
        }
        if heirs and "conditions" not in changes:
            changes["conditions"] = tuple(
                each.model_copy(update={"party": heirs.get(each.party, each.party)})
                for each in self.conditions
            )
        return super().changed(**changes)

    @model_validator(mode="after")
    def _check_parties(self) -> Self:
        for side in "network", "neighbour":
            if not getattr(self, side):
                raise FieldError(side, "choose a network")
        if self.network == self.neighbour:
            raise FieldError("neighbour", "an agreement needs two different networks")
        check_unique_names(self)
        for each in self.conditions:
            if each.party not in (self.network, self.neighbour):
                raise ValueError(
                    f"the party of “{each.name}” must be “{self.network}” or “{self.neighbour}”"
                )
        return self


def other_party(agreement: Agreement, party: str) -> str:
    return agreement.neighbour if party == agreement.network else agreement.network


def directions_of(condition: Condition) -> tuple[Any, ...]:
    way = _DIRECTION_OF.get(condition.kind, condition.direction)
    return ("uplink", "downlink") if way == "both" else (way,)


def holds_toward_everyone(condition: Condition) -> bool:
    """It changes what is sent. The others change only how the two parties judge each other."""
    return condition.kind in _TOWARD_EVERYONE


def condition_sentence(agreement: Agreement, condition: Condition, most_names: int = 6) -> str:
    """As it would be signed. It names the two parties and their items, and nothing else."""
    party, other = condition.party, other_party(agreement, condition.party)
    scope, size = _scope_text(condition, most_names), f"{_plain(condition.diameter_m)} m"
    between = "orthogonal" if condition.polarisations == "orthogonal" else "circular and linear"
    return {
        "uplink_density": f"{party} keeps the power density into the antenna at or below "
        f"{_plain(condition.power_density_dbw_hz)} {_DENSITY} on {scope}.",
        "downlink_density": f"{party} keeps the e.i.r.p. density at the beam's peak at or below "
        f"{_plain(condition.eirp_density_dbw_hz)} {_DENSITY} on {scope}.",
        "transmitting_dish": f"{party} transmits from dishes of at least {size} on {scope}.",
        "not_used": f"{party} does not use {scope}.",
        "protected_dish": f"{party} claims no protection from {other} for receiving dishes "
        f"under {size} on {scope}.",
        "required_ci": f"{party} requires a C/I of {_plain(condition.required_ci_db)} dB "
        f"from {other} on {scope}.",
        "accepted_shortfall": f"{party} accepts from {other} a C/I up to "
        f"{_plain(condition.shortfall_db)} dB short of the required one on {scope}.",
        "isolation": f"{party} and {other} count {_plain(condition.isolation_db)} dB of isolation "
        f"between {between} polarisations, for {party} on {scope}.",
    }[condition.kind]


def _plain(value: float) -> str:
    return f"{value:.10g}".replace("-", "−")


def _scope_text(condition: Condition, most_names: int) -> str:
    ways = directions_of(condition)
    hops = f"{ways[0]}s" if len(ways) == 1 else "links"
    if not condition.links:
        parts = [f"its {hops}"]
    elif len(ways) == 2:
        parts = [_listed("the link", condition.links, most_names)]
    else:
        parts = [_listed(f"the {ways[0]}", condition.links, most_names, " of")]
    parts += [
        _range_text("", condition.low_mhz, condition.high_mhz, "MHz"),
        _listed("in the beam", condition.beams, most_names),
        _listed("with the station", condition.stations, most_names),
        _range_text("with dishes ", condition.smallest_dish_m, condition.largest_dish_m, "m"),
    ]
    text = " ".join(filter(None, parts))
    every = "any of" if condition.kind == "not_used" else "all"
    return f"{every} {text}" if text == f"its {hops}" else text


def _listed(noun: str, names: Sequence[str], most: int, joint: str = "") -> str:
    quoted = [f"“{name}”" for name in names[:most]]
    if len(names) < 2:
        return f"{noun}{joint} {quoted[0]}" if names else ""
    last = f"{len(names) - most:,} more" if len(names) > most else quoted.pop()
    return f"{noun}s{joint} {', '.join(quoted)} and {last}"


def _range_text(lead: str, low: float | None, high: float | None, unit: str) -> str:
    if low is None:
        return "" if high is None else f"{lead}up to {_plain(high)} {unit}"
    if high is None:
        return f"{lead}from {_plain(low)} {unit} up"
    if low == high:
        return f"{lead}{'of' if lead else 'at'} {_plain(low)} {unit}"
    return f"{lead}from {_plain(low)} to {_plain(high)} {unit}"
