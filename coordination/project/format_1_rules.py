"""Format 1 wrote its defaults into the file. These steps replace those that the user left alone.

They run before the contents are validated, so they pass over whatever has another shape.
"""

from collections.abc import Iterator, Sequence
from typing import Any

_ARC_FIELDS = "low_mhz", "high_mhz", "regions", "arc_deg", "wrc12_arc_deg"
_ARCS = [
    (3400, 4200, "123", 7, 8),
    (5725, 5850, "1", 7, 8),
    (5850, 6725, "123", 7, 8),
    (7025, 7075, "123", 7, 8),
    (10_950, 11_200, "123", 6, 7),
    (11_450, 11_700, "123", 6, 7),
    (11_700, 12_200, "2", 6, 7),
    (12_200, 12_500, "3", 6, 7),
    (12_500, 12_750, "13", 6, 7),
    (12_700, 12_750, "2", 6, 7),
    (13_400, 13_650, "1", 6, None),
    (13_750, 14_500, "123", 6, 7),
    (17_300, 17_700, "1", 8, 8),
    (17_700, 20_200, "123", 8, 8),
    (20_200, 21_400, "123", 8, 8),
    (21_400, 22_000, "123", 12, 12),
    (22_000, 300_000, "123", 8, 8),
]
_FLUX_FIELDS = "low_mhz", "high_mhz", "reference_khz", "level_db", "rise_db"
_FLUX_LIMITS = [
    (3400, 4200, 4, -152, 10),
    (4500, 4800, 4, -152, 10),
    (7250, 7750, 4, -152, 10),
    (10_700, 11_700, 4, -150, 10),
    (12_200, 12_750, 4, -148, 10),
    (17_700, 19_700, 1000, -115, 10),
]


def _part(owner: Any, name: str) -> dict[str, Any]:
    part = owner.get(name) if isinstance(owner, dict) else None
    return part if isinstance(part, dict) else {}


def _studies(contents: dict[str, Any], kind: str) -> list[dict[str, Any]]:
    studies = contents.get("studies")
    return [
        each
        for each in (studies if isinstance(studies, list) else ())
        if isinstance(each, dict) and each.get("kind") == kind
    ]


def _drop_if_default(
    owner: dict[str, Any], name: str, fields: Sequence[str], rows: Sequence[Sequence[Any]]
) -> bool:
    """Whether the table now takes the present default."""
    if owner.get(name) == [dict(zip(fields, row, strict=True)) for row in rows]:
        del owner[name]
    return name not in owner


def note_examination(contents: dict[str, Any]) -> Iterator[str]:
    if _part(contents, "rules").get("convention") == "itu_examination":
        yield (
            "Margins may move, in Carrier pairs and in the studies built on it: the examination "
            "now judges uplink and downlink apart, takes the C/N by the dates of protection, "
            "spreads a digital interferer evenly and applies Resolution 762."
        )


def renew_triggers(contents: dict[str, Any]) -> Iterator[str]:
    triggers = _part(_part(contents, "rules"), "triggers")
    is_renewed = _drop_if_default(triggers, "arcs", _ARC_FIELDS, _ARCS)
    if not is_renewed:
        yield (
            "Your edited coordination arcs were kept, and hold for every service. They lack what "
            "the defaults have gained from Table 5-1, such as 14.5-14.8 GHz."
        )
    for study in _studies(contents, "coordination_triggers"):
        arcs = "the arcs are now Table 5-1 in full, and " if is_renewed else ""
        yield (
            f"Coordination triggers may move: {arcs}the Plans and opposite directions are now "
            "taken into account."
        )
        if study.get("basis", "link") == "link":
            study["basis"] = "appendix_8"
            yield (
                "ΔT/T is now judged on the whole link only where γ and T were filed, and "
                "otherwise in each direction, which can be much higher."
            )


def renew_limits(contents: dict[str, Any]) -> Iterator[str]:
    for study in _studies(contents, "flux_density"):
        if _drop_if_default(study, "limits", _FLUX_FIELDS, _FLUX_LIMITS):
            yield (
                "Power flux-density may move: its limits are now Table 21-4 in full, each in its "
                "own Regions."
            )
        else:
            yield (
                f"Your edited limits in “{study.get('name', 'Power flux-density')}” were kept, and "
                "hold in every Region. A new study has Table 21-4 in full."
            )
    if any(each.get("rule") == "article_22" for each in _studies(contents, "off_axis_eirp")):
        yield "Off-axis e.i.r.p. density may move: Article 22's allowances now count."


def note_shared_dishes(contents: dict[str, Any]) -> Iterator[str]:
    if _studies(contents, "aggregate_statistics") or _studies(contents, "remedies"):
        yield (
            "Aggregate statistics, and remedies at a risk, may move: the carriers of a station at "
            "a fixed site now share its side lobe."
        )
