"""The rows of the chosen notices, read once each and keyed for the joins."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from coordination.formats.access import Row
from coordination.formats.sns.listing import Notice, assignments_mhz
from coordination.formats.sns.parts import Tables
from coordination.progress import Progress, part_of


@dataclass(frozen=True, eq=False)
class Details:
    """Rows lack their keys, and those that are then alike are one object."""

    beams: dict[tuple[int, str, str], Row]
    """By notice, direction and name: one name may serve both directions."""
    patterns: dict[int, Row]
    assignments_mhz: dict[int, list[float | None]]
    emissions: dict[int, list[Row]]
    stations: dict[int, list[Row]]
    countries: dict[int, list[Row]]
    classes: dict[int, list[Row]]
    straps: dict[int, list[Row]]
    link_noise: dict[int, list[Row]]
    affected: dict[int, list[Row]]


def read_details(database: Tables, notices: Sequence[Notice], progress: Progress) -> Details:
    keys = {
        "ntc_id": {notice.ntc_id for notice in notices},
        "grp_id": {group.grp_id for notice in notices for group in notice.groups},
    }

    def by(
        key: str,
        table_name: str,
        numbers: str,
        texts: str,
        *span: float,
        tidy: Callable[[Row], Row] = lambda row: row,
    ) -> dict[Any, Any]:
        found: dict[int, list[tuple[int, Row]]] = {}
        shared: dict[tuple[Any, ...], Row] = {}
        for row in database.rows(
            table_name,
            numbers=[key, *numbers.split()],
            texts=texts.split(),
            where=(key, keys[key]),
            progress=part_of(progress, *span),
        ):
            owner, place = row.pop(key), row.pop("seq_no", None) or 0
            if (values := tuple(row.values())) not in shared:
                shared[values] = tidy(row)
            found.setdefault(owner, []).append((place, shared[values]))
        return {
            owner: [row for _, row in sorted(rows, key=itemgetter(0))]
            for owner, rows in found.items()
        }

    beam_columns = "gain bore_long bore_lat maj_axis min_axis orient pnt_acc pattern_id"
    beams = by("ntc_id", "s_beam", beam_columns, "emi_rcp beam_name f_steer act_code", 0, 0.05)
    patterns = database.rows(
        "ant_type",
        numbers=("pattern_id", "coefa", "coefb", "coefc", "coefd", "phi1"),
        texts=("pattern", "apl_name"),
    )
    emission_columns = "seq_no pep_max pwr_ds_max pwr_ds_nbw c_to_n"
    station_columns = (
        "seq_no long_dec lat_dec ant_alt noise_t gain ant_diam bmwdth pattern_id "
        "long_deg long_min long_sec lat_deg lat_min lat_sec"
    )
    station_texts = "stn_name stn_type long_ew lat_ns act_code"
    strap_texts = "beam_up beam_dn freq_symup freq_symdn act_code"
    noise_columns = "strp_id_fr strp_id_to noise_t_lo gain_as_lo noise_t_hr gain_as_hr"
    affected_texts = "sat_name coord_prov f_cause f_rec"
    return Details(
        {
            (ntc_id, row["emi_rcp"].upper(), row["beam_name"].upper()): row
            for ntc_id, rows in beams.items()
            for row in rows
        },
        {row["pattern_id"]: row for row in patterns},
        assignments_mhz(database, keys["grp_id"], part_of(progress, 0.05, 0.2)),
        by("grp_id", "emiss", emission_columns, "design_emi", 0.2, 0.7),
        by("grp_id", "e_as_stn", station_columns, station_texts, 0.7, 0.85, tidy=_station),
        by("grp_id", "srv_area", "", "ctry", 0.85, 0.87),
        by("grp_id", "srv_cls", "", "stn_cls", 0.87, 0.93),
        by("ntc_id", "strap", "strp_id freq_up freq_dn", strap_texts, 0.93, 0.95),
        by("ntc_id", "ngma", noise_columns, "stn_name act_code", 0.95, 0.96),
        by("ntc_id", "tr_aff_ntw", "aff_ntc_id long_nom", affected_texts, 0.96, 1),
    )


def _station(row: Row) -> Row:
    """The decimal position is derived, and a filing that is still being typed lacks it."""
    north_deg, east_deg = _popped_deg(row, "lat", "ns", "S"), _popped_deg(row, "long", "ew", "W")
    has_decimals = None not in (row["lat_dec"], row["long_dec"])
    if None not in (north_deg, east_deg) and not (
        has_decimals and (row["lat_dec"] or row["long_dec"])
    ):
        row["lat_dec"], row["long_dec"] = north_deg, east_deg
    row["is_suppressed"] = row.pop("act_code").upper() == "S"
    return row


def _popped_deg(row: Row, axis: str, side: str, negative: str) -> float | None:
    degrees, minutes, seconds = (row.pop(f"{axis}_{unit}") for unit in ("deg", "min", "sec"))
    is_negative = row.pop(f"{axis}_{side}").upper() == negative
    if degrees is None:
        return None
    size_deg: float = round(abs(degrees) + (minutes or 0) / 60 + (seconds or 0) / 3600, 6)
    return -size_deg if is_negative or degrees < 0 else size_deg
