"""The geostationary networks of a database, from its small tables: no emission is read."""

from collections import Counter
from dataclasses import dataclass, field

from coordination.errors import InputError
from coordination.formats.access import Row
from coordination.formats.reading import clean_name
from coordination.formats.sns.parts import Tables
from coordination.geometry.ellipsoid import within_180_deg
from coordination.interference.arc import Band
from coordination.progress import Progress, part_of

STAGES = {
    "A": "Advance publication",
    "C": "Coordination",
    "N": "Notification",
    "B": "Appendix 30/30A",
    "P": "Appendix 30B",
}
_OTHER_KINDS = {
    "N": "Not geostationary",
    "S": "An earth station",
    "T": "An earth station",
    "R": "A radio astronomy station",
}
_RETURNED = "3"
_NO_DATE_UP_TO = "1900-01-01"
"""The Bureau's placeholder. The zero of an Access date lies two days before it."""
_MHZ_PER_UNIT = {"K": 1e-3, "M": 1.0, "G": 1e3}


@dataclass(frozen=True, slots=True)
class GroupHead:
    """What the assignments, emissions and earth stations of a group share."""

    grp_id: int
    direction: str
    """E where the satellite emits, R where it receives."""
    beam_name: str
    assigned_mhz: float | None
    band: Band | None
    noise_k: float | None
    polarisation: str
    polarisation_angle_deg: float | None
    date: str
    date_is_of_receipt: bool
    received: str
    is_unfavourable: bool


@dataclass(eq=False)
class Notice:
    ntc_id: int
    name: str
    administration: str
    reason: str
    """A key of `STAGES`, if it is a known one."""
    longitude_deg: float
    orbit: Row
    received: str
    target: int | None
    """The notice that this one modifies."""
    network: str = ""
    """The name that all notices of its network share."""
    title: str = ""
    """The name, with the number of the notice if another has the same name."""
    groups: list[GroupHead] = field(default_factory=list)

    @property
    def stage(self) -> str:
        return STAGES.get(self.reason, "")


@dataclass(frozen=True, eq=False)
class Listing:
    notices: list[Notice]
    others: list[tuple[str, str]]
    """Why each of the other notices and groups is of no use here, and its name."""


def frequency_mhz(value: float | None, unit_letter: str) -> float | None:
    scale = _MHZ_PER_UNIT.get(unit_letter.upper())
    return None if value is None or scale is None else round(value * scale, 6)


def assignments_mhz(
    database: Tables, grp_ids: set[int], progress: Progress
) -> dict[int, list[float | None]]:
    found: dict[int, list[float | None]] = {}
    for row in database.rows(
        "assgn",
        numbers=("grp_id", "freq_assgn", "freq_mhz"),
        texts=("freq_sym",),
        where=("grp_id", grp_ids),
        progress=progress,
    ):
        filed_mhz = frequency_mhz(row["freq_assgn"], row["freq_sym"])
        found.setdefault(row["grp_id"], []).append(filed_mhz or row["freq_mhz"])
    return found


def read_listing(database: Tables, progress: Progress) -> Listing:
    if "geo" not in database or "grp" not in database:
        if "diagram" in database:
            raise InputError(
                "it is a GIMS database, whose diagrams Offaxis does not read; "
                "export them from GIMS as GXT"
            )
        raise InputError("it is an Access database, but has no tables geo and grp as the ITU's do")
    orbits = {
        row["ntc_id"]: row
        for row in database.rows(
            "geo",
            numbers=("ntc_id", "long_nom", "tol_east", "tol_west", "inclin_exc"),
            texts=("sat_name",),
        )
    }
    heads: dict[int, Row] = {ntc_id: {} for ntc_id in orbits}
    for table_name in ("com_el", "notice"):
        for row in database.rows(
            table_name,
            numbers=("ntc_id", "long_nom", "tgt_ntc_id"),
            texts=("sat_name", "stn_name", "adm", "ntf_rsn", "ntc_type", "act_code", "wic_part"),
            dates=("d_rcv",),
        ):
            stated = {name: value for name, value in row.items() if value not in (None, "")}
            heads.setdefault(row["ntc_id"], {}).update(stated)
    notices: dict[int, Notice] = {}
    others: list[tuple[str, str]] = []
    for ntc_id, head in heads.items():
        found = _notice(ntc_id, head, orbits.get(ntc_id, {}))
        if isinstance(found, Notice):
            notices[ntc_id] = found
        else:
            others.append(found)
    namesakes = Counter(each.name for each in notices.values())
    for each in notices.values():
        each.network = notices.get(each.target or each.ntc_id, each).name
        each.title = each.name if namesakes[each.name] == 1 else f"{each.name} ({each.ntc_id})"
    _add_groups(database, notices, others, progress)
    return Listing(sorted(notices.values(), key=lambda each: each.ntc_id), others)


def _notice(ntc_id: int | None, head: Row, orbit: Row) -> Notice | tuple[str, str]:
    filed_name = orbit.get("sat_name") or head.get("sat_name") or head.get("stn_name", "")
    name = clean_name(filed_name[:100].replace(";", ","), f"Notice {ntc_id}")
    longitude_deg = orbit.get("long_nom")
    longitude_deg = head.get("long_nom") if longitude_deg is None else longitude_deg
    if (kind := head.get("ntc_type", "G").upper()) != "G":
        return _OTHER_KINDS.get(kind, "Not a satellite network"), name
    if head.get("act_code", "").upper() == "S":
        return "The notice suppresses its network", name
    if (reason := head.get("ntf_rsn", "").upper()) == "U":
        return "Due diligence, which is no network", name
    if head.get("wic_part") == _RETURNED:
        return "The Bureau has returned the notice", name
    if ntc_id is None or longitude_deg is None or abs(longitude_deg) > 360:
        return "No usable longitude is filed", name
    longitude_deg = within_180_deg(longitude_deg, 6)
    received, target = _date(head.get("d_rcv", "")), head.get("tgt_ntc_id") or None
    return Notice(ntc_id, name, head.get("adm", ""), reason, longitude_deg, orbit, received, target)


def _date(filed: str) -> str:
    return filed if filed > _NO_DATE_UP_TO else ""


def _add_groups(
    database: Tables,
    notices: dict[int, Notice],
    others: list[tuple[str, str]],
    progress: Progress,
) -> None:
    found = database.rows(
        "grp",
        numbers=("grp_id", "ntc_id", "noise_t", "bdwdth", "freq_min", "freq_max", "polar_ang"),
        texts=("emi_rcp", "beam_name", "polar_type", "act_code", "fdg_reg"),
        dates=("d_prot_eff", "d_rcv"),
        where=("ntc_id", notices),
        progress=part_of(progress, 0, 0.8),
    )
    rows = list(found)
    # freq_min and freq_max are derived, and a filing that is still being typed lacks them.
    unbounded = {row["grp_id"] for row in rows if not (row["freq_min"] and row["freq_max"])}
    centres = assignments_mhz(database, unbounded, part_of(progress, 0.8, 1)) if unbounded else {}
    for row in rows:
        notice = notices.get(row["ntc_id"])
        if notice is None:
            continue
        label, direction = f"{notice.title} group {row['grp_id']}", row["emi_rcp"].upper()
        if row["act_code"].upper() == "S":
            others.append(("The notice suppresses this group", label))
            continue
        if direction not in ("E", "R"):
            others.append(("The group neither emits nor receives", label))
            continue
        assigned_mhz = row["bdwdth"] / 1000 if (row["bdwdth"] or 0) > 0 else None
        band = None if row["grp_id"] in unbounded else (row["freq_min"], row["freq_max"])
        if known := [each for each in centres.get(row["grp_id"], ()) if each]:
            half_mhz = (assigned_mhz or 0) / 2
            band = min(known) - half_mhz, max(known) + half_mhz
        own = _date(row["d_rcv"])
        # A placeholder marks an old group, of which the date of a later notice would say nothing.
        date = _date(row["d_prot_eff"] or own or notice.received)
        notice.groups.append(
            GroupHead(
                row["grp_id"],
                direction,
                row["beam_name"],
                assigned_mhz,
                band,
                row["noise_t"],
                row["polar_type"].upper(),
                row["polar_ang"],
                date,
                bool(date) and not row["d_prot_eff"],
                own or date or notice.received,
                row["fdg_reg"].upper().startswith("N"),
            )
        )
