"""The rows of the chosen notices, read once each and keyed for the joins."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from coordination.formats.access import Database, Row
from coordination.formats.sns.listing import Notice, assignments_mhz
from coordination.progress import Progress, part_of


@dataclass(frozen=True, eq=False)
class Details:
    beams: dict[tuple[int, str, str], Row]
    """By notice, direction and name: one name may serve both directions."""
    patterns: dict[int, Row]
    assignments_mhz: dict[int, list[float | None]]
    emissions: dict[int, list[Row]]
    stations: dict[int, list[Row]]
    countries: dict[int, list[Row]]
    straps: dict[int, list[Row]]
    link_noise: dict[int, list[Row]]


def read_details(database: Database, notices: Sequence[Notice], progress: Progress) -> Details:
    keys = {
        "ntc_id": {notice.ntc_id for notice in notices},
        "grp_id": {group.grp_id for notice in notices for group in notice.groups},
    }

    def by(key: str, table_name: str, numbers: str, texts: str, *span: float) -> dict[Any, Any]:
        found: dict[int, list[Row]] = {}
        for row in database.rows(
            table_name,
            numbers=[key, *numbers.split()],
            texts=texts.split(),
            where=(key, keys[key]),
            progress=part_of(progress, *span),
        ):
            found.setdefault(row[key], []).append(row)
        if "seq_no" in numbers:
            for rows in found.values():
                rows.sort(key=lambda row: row["seq_no"] or 0)
        return found

    beam_columns = "gain bore_long bore_lat maj_axis min_axis orient pnt_acc pattern_id"
    beams = by("ntc_id", "s_beam", beam_columns, "emi_rcp beam_name f_steer", 0, 0.05)
    patterns = database.rows(
        "ant_type",
        numbers=("pattern_id", "coefa", "coefb", "coefc", "coefd", "phi1"),
        texts=("pattern", "apl_name"),
    )
    emission_columns = "seq_no pep_max pwr_ds_max pep_min c_to_n"
    station_columns = "seq_no long_dec lat_dec ant_alt noise_t gain ant_diam bmwdth pattern_id"
    strap_texts = "beam_up beam_dn freq_symup freq_symdn"
    noise_columns = "strp_id_fr strp_id_to noise_t_lo gain_as_lo noise_t_hr gain_as_hr"
    return Details(
        {
            (ntc_id, row["emi_rcp"].upper(), row["beam_name"].upper()): row
            for ntc_id, rows in beams.items()
            for row in rows
        },
        {row["pattern_id"]: row for row in patterns},
        assignments_mhz(database, keys["grp_id"], part_of(progress, 0.05, 0.2)),
        by("grp_id", "emiss", emission_columns, "design_emi", 0.2, 0.75),
        by("grp_id", "e_as_stn", station_columns, "stn_name stn_type", 0.75, 0.9),
        by("grp_id", "srv_area", "", "ctry", 0.9, 0.95),
        by("ntc_id", "strap", "strp_id freq_up freq_dn", strap_texts, 0.95, 0.99),
        by("ntc_id", "ngma", noise_columns, "stn_name", 0.99, 1),
    )
