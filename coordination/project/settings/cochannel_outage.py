"""Settings of the study Co-channel outage."""

from collections.abc import Mapping
from typing import ClassVar, Literal

from coordination.project.fading_law import FadingLawSettings
from coordination.project.fields import (
    MAX_NAME_LENGTH,
    Model,
    choice,
    choices,
    flag,
    group,
    integer,
    number,
    reference,
    rows,
)
from coordination.project.settings import StudySettings

LARGEST_MARGIN_DB = 200.0


def _method_options() -> Mapping[str, str]:
    # The methods need SciPy, so only a form that lists them asks.
    from coordination.cells.cochannel import METHODS

    return {
        letter: f"{letter}: {method.wanted} / {method.interferers}"
        + (", linear" if method.addition == "linear" else "")
        + (", approximate" if method.stand_in else ", exact")
        for letter, method in METHODS.items()
    }


class _Strength(Model):
    margin_db: float = number(
        "Margin",
        "dB",
        20.0,
        -LARGEST_MARGIN_DB,
        LARGEST_MARGIN_DB,
        help="The mean C/I against one interferer, less the protection ratio.",
    )
    count: int = integer("Count", 1, 0, 1000, help="How many alike, each fading on its own.")
    activity: float | None = number(
        "Activity", "", None, 0, 1, blank="common", help="The probability that one is on."
    )


class InterfererRow(FadingLawSettings, _Strength):
    """Interferers that are alike. The order of the bases puts their strength first."""


def _linked(study: "CochannelOutageSettings") -> bool:
    return study.margins_from == "carrier_pairs"


def _typed(study: "CochannelOutageSettings") -> bool:
    return study.margins_from == "typed"


def _from_traffic(study: "CochannelOutageSettings") -> bool:
    return study.activity_from != "typed"


class CochannelOutageSettings(StudySettings):
    title: ClassVar[str] = "Co-channel outage"
    menu_order: ClassVar[int] = 60
    question: ClassVar[str] = "cells"
    answers: ClassVar[str] = "How often cells that share a channel break a call"

    kind: Literal["cochannel_outage"] = "cochannel_outage"
    margins_from: Literal["typed", "carrier_pairs"] = choice(
        "Margins",
        "typed",
        {"typed": "Typed here", "carrier_pairs": "Linked to Carrier pairs"},
        help="Linked margins follow every edit of the networks.",
    )
    network: str = reference("Victim network", "network", blank="The first network", when=_linked)
    link: str = reference(
        "Victim link", "link", within="network", blank="Its first link", when=_linked
    )
    protection_ratio_db: float | None = number(
        "Protection ratio",
        "dB",
        None,
        -50,
        80,
        blank="required C/I",
        help="The C/I below which the link is out. If empty, each pair's required C/I.",
        when=_linked,
    )
    networks_fade_as_one: bool = flag(
        "Networks fade as one",
        False,
        help="Sums the carriers of a network into one interferer, as on a shared path.",
        when=_linked,
    )
    target_outage: float = number(
        "Target outage", "", 1e-3, 1e-12, 0.5, help="A probability: 0.001 is 99.9 % availability."
    )
    wanted: FadingLawSettings = group("Wanted signal", FadingLawSettings)
    interferers: tuple[InterfererRow, ...] = rows(
        "Interferers", lambda: (InterfererRow(count=6),), max_count=200, when=_typed
    )
    same_path: bool = flag(
        "All share one path",
        False,
        help="As forward-link beams of one satellite are. Adds the outage if all fade together.",
        when=_typed,
    )
    linked_law: FadingLawSettings = group("Linked interferers", FadingLawSettings, when=_linked)
    further_interferers: tuple[InterfererRow, ...] = rows(
        "Further interferers",
        max_count=200,
        help="Those that are not in the project, such as terrestrial stations.",
        when=_linked,
    )
    activity_from: Literal["typed", "blocking", "carried_load"] = choice(
        "Common activity",
        "typed",
        {
            "typed": "Typed here",
            "blocking": "From Erlang B blocking",
            "carried_load": "Carried load per channel",
        },
        help="For interferers with no activity of their own. Blocking to the power "
        "1/channels is Keffer's rule; it is higher than the carried load.",
    )
    activity: float = number(
        "Activity",
        "",
        1.0,
        0,
        1,
        help="The probability that an interferer is on.",
        when=lambda study: not _from_traffic(study),
    )
    channels: int = integer("Channels per cell", 6, 1, 10_000, when=_from_traffic)
    traffic_erl: float = number("Offered traffic", "erlang", 3.0, 0, 100_000, when=_from_traffic)
    probability: Literal["total", "conditional"] = choice(
        "Probability",
        "total",
        {"total": "Total, over the activity", "conditional": "Conditional: all are on"},
    )
    addition: Literal["quadratic", "linear"] = choice(
        "Addition",
        "quadratic",
        {"quadratic": "Quadratic: powers add", "linear": "Linear: envelopes add"},
        help="Unrelated carriers add in power. Adding in phase is the most that they can do.",
    )
    minimum_from_objective: bool = flag(
        "Minimum from the link",
        False,
        help="The link is also out when its C/N fades below its C/N objective.",
        when=_linked,
    )
    min_signal_margin_db: float | None = number(
        "Over the minimum",
        "dB",
        None,
        -50,
        LARGEST_MARGIN_DB,
        blank="no minimum",
        help="The mean wanted power over the least that the receiver needs.",
        when=lambda study: not (_linked(study) and study.minimum_from_objective),
    )
    compare: Literal["none", "applicable", "chosen"] = choice(
        "Compare with",
        "none",
        {"none": "Nothing", "applicable": "Each formula that applies", "chosen": "Chosen formulas"},
        help="Published formulas, drawn beside the exact result: methods A to W of Keffer (1997).",
    )
    methods: tuple[str, ...] = choices(
        "Formulas",
        (),
        _method_options,
        help="Each is named by the laws of the wanted signal and of the interferers, "
        "and by its letter in Keffer (1997).",
        when=lambda study: study.compare == "chosen",
    )


def linked_settings(network: str, link: str) -> CochannelOutageSettings:
    """A study whose margins follow this victim in Carrier pairs."""
    name = f"Outage of {link}"[:MAX_NAME_LENGTH].strip()
    return CochannelOutageSettings(
        name=name, margins_from="carrier_pairs", network=network, link=link
    )
