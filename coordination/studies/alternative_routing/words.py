"""What the routing study's parts are called on screen, and which views lead."""

from collections.abc import Sequence
from dataclasses import replace

from coordination.results.result import Plot
from coordination.results.rewording import Words

_LEADING = ("Gain and cost", "Carried traffic", "Mean blocking", "Mixed outage")


def _keffer(shown: str, meaning: str, place: str) -> Words:
    return Words(shown, f"{meaning} Keffer (1997), {place}.".lstrip())


WORDS = {
    "Mean blocking": _keffer("", "Of all calls.", "4.43 and figure 4.5"),
    "Cell blocking": _keffer(
        "Blocking of fixed calls", "Their own cell is full.", "4.41 and figure 4.3"
    ),
    "System blocking": _keffer(
        "Blocking of flexible calls", "Both cells are full.", "4.42 and figure 4.4"
    ),
    "Blocking by traffic": _keffer("", "", "figure 4.7"),
    "Moved calls": _keffer("", "", "figures 5.15 and 5.16"),
    "Moved outage": _keffer("Outage of moved calls", "", "figures 5.8 to 5.11"),
    "Staying outage": _keffer("Outage of staying calls", "", "figures 5.20 to 5.22"),
    "Moved outage, total": _keffer(
        "Outage of moved calls, over the activity", "", "figures 5.12 to 5.14"
    ),
    "Staying outage, total": Words("Outage of staying calls, over the activity"),
    "Mixed outage": _keffer(
        "Outage with routing",
        "Of moved and staying calls together.",
        "5.40 and figures 5.23 to 5.26",
    ),
    "Mixed outage, total": _keffer(
        "Outage with routing, over the activity", "", "figures 5.27 to 5.29"
    ),
    "Conditional outage": Words("Outage, interferers on", "With the active interferers all on."),
    "Total outage": _keffer(
        "Outage over the activity", "Each co-channel cell is on at random.", "5.28"
    ),
    "Largest flexibility": _keffer(
        "", "The most overlap at which outage is no worse than with none.", "section 5.14.10"
    ),
    "Threshold": Words(tip="The busy channels at which a flexible call may move: L."),
    "Terms": _keffer(
        "",
        "",
        "5.9 and 5.14 for the tolerance, 5.31 and 5.32 for moved calls, 3.14 for the "
        "activity, 5.19 for the reuse distance, and 5.16 and 5.36 for the user's distances",
    ),
}


def led_by_the_answer(views: Sequence[Plot]) -> list[Plot]:
    leading = [view for view in views if view.title in _LEADING]
    return [*leading, *(replace(view, is_detail=True) for view in views if view not in leading)]
