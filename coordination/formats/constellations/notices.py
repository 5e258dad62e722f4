"""The non-GSO notices of an SNS database, and its masks. Columns: Rec. ITU-R S.1503-4, Table 4."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from pydantic import create_model

from coordination.constellations.shells import EARTH_RADIUS_KM, MOST_SATELLITES, require_circular
from coordination.errors import InputError
from coordination.formats.constellations import masks
from coordination.formats.constellations.additions import (
    bare,
    given,
    settled,
    shells_table,
    with_constellations,
)
from coordination.formats.constellations.operating import operating_rows
from coordination.formats.reading import Proposal, Reading, build, clean_name
from coordination.formats.remarks import Remarks
from coordination.formats.source import Source
from coordination.progress import part_of
from coordination.project import Constellation
from coordination.project.assumed import marked
from coordination.project.constellations import BandRow, SatelliteRow
from coordination.project.fields import MAX_NAME_LENGTH, Model, choice, choices, flag, text

if TYPE_CHECKING:
    from coordination.formats.access import Row
    from coordination.formats.sns.parts import Tables

_MOST_UNASKED = 20
_EVERY_PLANE = (None, 0, -1, 9999)
_PERIOD_PARTS_S = {"rpt_prd_dd": 86_400, "rpt_prd_hh": 3600, "rpt_prd_mm": 60, "rpt_prd_ss": 1}
_PLANE_NUMBERS = (
    "ntc_id", "orb_id", "orbit_set_id", "nbr_sat_pl", "inclin_ang", "apog", "apog_exp", "perig",
    "perig_exp", "long_asc", "right_asc", "keep_rnge", *_PERIOD_PARTS_S,
)  # fmt: skip
_OWN_OPTIONS = ("constellations", "planes")


def non_gso_field() -> Any:
    return flag(
        "Non-GSO notices", False, help="Imports those as constellations, and no GSO network."
    )


def drop_own_options(reading: Reading) -> None:
    """For the GSO networks, after the user has ticked Non-GSO notices and cleared it again."""
    if "non_gso" in reading.given:
        reading.given = {k: v for k, v in reading.given.items() if k not in _OWN_OPTIONS}


def is_asked_for(reading: Reading) -> bool:
    spec = non_gso_field().json_schema_extra
    return bool(reading.option("non_gso", spec, "constellations" in reading.given))


def read_notices(reading: Reading, database: "Tables", *, has_gso: bool) -> Proposal:
    heads = list(
        database.rows(
            "non_geo",
            numbers=("ntc_id", "x_zone"),
            texts=("sat_name", "ref_body", "f_x_zone", "multi_config_type"),
        )
    )
    if not heads:
        raise InputError("there is no non-GSO notice here")
    names = [
        clean_name(h["sat_name"][:100].replace(";", ","), f"Notice {h['ntc_id']}") for h in heads
    ]
    counts = Counter(names)
    by_title = {
        name if counts[name] == 1 else f"{name} ({head['ntc_id']})": head
        for name, head in zip(names, heads, strict=True)
    }
    fields: dict[str, Any] = {
        "constellations": (
            tuple[str, ...],
            choices("Only these notices", (), {t: t for t in by_title}),
        ),
        "planes": (
            str,
            text("Only the planes", blank="all", help="By their numbers, as 1-12, 20."),
        ),
    }
    if has_gso or "non_gso" in reading.given:
        fields = {"non_gso": (bool, non_gso_field()), **fields}
    if "non_gso" in reading.given:
        reading.given = {key: value for key, value in reading.given.items() if key in fields}
    guessed = {"non_gso": True} if "non_gso" in fields else {}
    options: Any = reading.settle(
        create_model("NonGsoOptions", __base__=Model, **fields), **guessed
    )
    if not options.constellations and len(by_title) > _MOST_UNASKED:
        raise InputError(f"it holds {len(by_title):,} non-GSO notices; tick those to import")
    titles = list(dict.fromkeys(options.constellations or by_title))
    remarks, items = Remarks(), []
    held = {each.name: each for each in reading.project.constellations}
    for number, title in enumerate(titles):
        reading.progress(0.15 + 0.85 * number / len(titles))
        try:
            notice = _Notice(database, by_title[title], title, options.planes, remarks)
            items.append(notice.onto(held.get(title) or bare(title)))
        except InputError as error:
            if options.constellations or len(titles) == 1:
                raise
            reading.skipped.append(f"{str(error).rstrip('.')}.")
    if not items:
        raise InputError(
            "none of its non-GSO notices can be used. " + " ".join(reading.skipped[:3])
        )
    if len({by_title[item.name]["sat_name"] for item in items}) < len(items):
        remarks.guess(
            "Notices of one name describe one system. Keep one, or a study of all adds them up"
        )
    remarks.hand_to(reading)
    reading.tables.insert(0, shells_table(items))
    project, summary = with_constellations(reading, items)
    return reading.propose(project, f"{'There is no GSO network here. ' * (not has_gso)}{summary}")


def _numbers_in(typed: str) -> list[range]:
    spans = [
        re.fullmatch(r"(\d{1,6})(?:[-–](\d{1,6}))?", w)
        for w in re.split(r"[,; ]+", re.sub(r" *([-–]) *", r"\1", typed.strip()))
    ]
    if not all(spans):
        raise InputError(f"the option planes must be written as 1-12, 20; not “{typed[:40]}”")
    return [range(int(span[1]), int(span[2] or span[1]) + 1) for span in spans if span]


def _merged(bands_mhz: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    merged: list[tuple[float, float]] = []
    for low_mhz, high_mhz in sorted(bands_mhz):
        if merged and low_mhz <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], high_mhz)
        else:
            merged.append((low_mhz, high_mhz))
    return merged


class _Notice:
    def __init__(
        self, database: "Tables", head: "Row", name: str, planes: str, remarks: Remarks
    ) -> None:
        self._database, self._head, self._name, self._remarks = database, head, name, remarks
        self._assumed: list[str] = []
        if head["ref_body"].upper() not in ("", "T"):
            raise InputError(f"{name} does not orbit the Earth")
        self._planes = self._chosen_planes(planes)

    def _rows(self, table: str, numbers: Sequence[str], texts: Sequence[str] = ()) -> list["Row"]:
        columns = list(dict.fromkeys(["ntc_id", *numbers]))
        where = "ntc_id", {self._head["ntc_id"]}
        return list(self._database.rows(table, numbers=columns, texts=texts, where=where))

    def _chosen_planes(self, typed: str) -> list["Row"]:
        planes = self._rows("orbit", _PLANE_NUMBERS, ("f_stn_keep", "f_precess"))
        planes.sort(key=lambda plane: plane["orb_id"] or 0)
        if typed:
            spans = _numbers_in(typed)
            planes = [plane for plane in planes if any(plane["orb_id"] in span for span in spans)]
        if self._head["multi_config_type"].upper() == "M":
            sets = sorted({plane["orbit_set_id"] for plane in planes} - {None, 0})
            if not sets and not typed:
                raise InputError(
                    f"{self._name} files alternative configurations, which must not be added up, "
                    "and does not say which planes belong together. List those of one under Only "
                    "the planes"
                )
            for other in sets[1:]:
                numbers = [plane["orb_id"] for plane in planes if plane["orbit_set_id"] == other]
                self._remarks.skip(
                    "Alternative configurations, which Only the planes can choose",
                    f"{self._name} planes {min(numbers)} to {max(numbers)}",
                )
            planes = [plane for plane in planes if plane["orbit_set_id"] not in sets[1:]]
        if not planes:
            raise InputError(
                f"{self._name} has no orbital plane{' of those numbers' * bool(typed)}"
            )
        for plane in planes:
            label = f"{self._name}, plane {plane['orb_id']},"
            for column in "nbr_sat_pl", "inclin_ang", "apog", "perig":
                if plane[column] is None or (plane[column] <= 0 and column != "inclin_ang"):
                    raise InputError(f"{label} files no {column}")
            high_km, low_km = (
                plane[c] * 10 ** min(plane[f"{c}_exp"] or 0, 9) for c in ("apog", "perig")
            )
            require_circular(
                label, abs(high_km - low_km) / (high_km + low_km + 2 * EARTH_RADIUS_KM)
            )
            plane["altitude_km"] = round((high_km + low_km) / 2, 4)
        if sum(plane["nbr_sat_pl"] for plane in planes) > MOST_SATELLITES:
            raise InputError(
                f"{self._name} has more than the limit of {MOST_SATELLITES:,} satellites"
            )
        return planes

    def _guess(self, cause: str) -> None:
        self._remarks.guess(cause, self._name)

    def onto(self, item: Constellation) -> Constellation:
        groups = self._rows("grp", ("freq_min", "freq_max", "elev_min"), ("emi_rcp", "act_code"))
        groups = [g for g in groups if g["emi_rcp"].upper() == "E" and g["act_code"].upper() != "S"]
        changes = {"shells": (), "satellites": self._satellites(), **self._repeat()}
        if groups and all(group["freq_min"] and group["freq_max"] for group in groups):
            bands_mhz = _merged((group["freq_min"], group["freq_max"]) for group in groups)
            changes["bands"] = tuple(
                build(BandRow, self._name, low_mhz=low, high_mhz=high) for low, high in bands_mhz
            )
        if any(row.masks for row in changes["satellites"]) and not item.masks:
            changes |= {"emission": "mask", "others_db": None}
            self._guess(
                "The notice names pfd masks, which are files of their own. Import them next"
            )
        # Operating parameters from an XML file override those of the tables.
        if not any(row.low_mhz for row in item.operating):
            changes |= self._rules(item, groups)
        item = given(item, changes)
        return marked(
            item,
            {"satellites": " and ".join(dict.fromkeys(self._assumed))} if self._assumed else {},
        )

    def _nodes_deg(self) -> dict[int, float]:
        shells: dict[tuple[float, float], list[Row]] = {}
        for plane in self._planes:
            shells.setdefault((plane["altitude_km"], plane["inclin_ang"]), []).append(plane)
        nodes_deg: dict[int, float] = {}
        for planes in shells.values():
            angles_deg = [plane["long_asc"] for plane in planes]
            if None in angles_deg:
                angles_deg = [plane["right_asc"] for plane in planes]
                self._assumed.append(
                    "nodes spaced evenly"
                    if None in angles_deg
                    else "nodes at their right ascensions"
                )
                self._guess(
                    f"The longitudes of the nodes are not filed, so it has {self._assumed[-1]}"
                )
            if None in angles_deg:
                angles_deg = [360 * number / len(planes) for number in range(len(planes))]
            nodes_deg |= {
                p["orb_id"]: angle % 360 for p, angle in zip(planes, angles_deg, strict=True)
            }
        return nodes_deg

    def _mask_ids(self) -> dict[tuple[int | None, int | None], set[int]]:
        """By plane and satellite; None stands for every one."""
        kinds = {
            row["mask_id"]: row["f_mask"].upper()
            for row in self._rows("mask_info", ("mask_id",), ("f_mask",))
        }
        ids: dict[tuple[int | None, int | None], set[int]] = {}
        for row in self._rows("mask_lnk1", ("orb_id", "sat_orb_id", "mask_id")):
            if row["mask_id"] is not None and kinds.get(row["mask_id"], "P") == "P":
                plane, place = (
                    None if row[c] in _EVERY_PLANE else row[c] for c in ("orb_id", "sat_orb_id")
                )
                ids.setdefault((plane, place), set()).add(row["mask_id"])
        return ids

    def _satellites(self) -> tuple[SatelliteRow, ...]:
        filed: dict[int, dict[int, float]] = {}
        for row in self._rows("phase", ("orb_id", "orb_sat_id", "phase_ang")):
            if row["phase_ang"] is not None:
                filed.setdefault(row["orb_id"], {})[row["orb_sat_id"] or 0] = row["phase_ang"]
        nodes_deg, mask_ids = self._nodes_deg(), self._mask_ids()
        rows = []
        for plane in self._planes:
            number, count = plane["orb_id"], int(plane["nbr_sat_pl"])
            phases_deg = filed.get(number, {})
            if len(phases_deg) != count:
                first_deg = phases_deg[min(phases_deg)] if phases_deg else 0.0
                phases_deg = {place + 1: first_deg + 360 * place / count for place in range(count)}
                self._assumed.append("satellites spaced evenly")
                self._guess(
                    "Not every phase angle is filed, so a plane's satellites are spaced evenly"
                )
            for place, phase_deg in sorted(phases_deg.items()):
                keys = [(p, s) for p in (None, number) for s in (None, place)]
                ids = " ".join(map(str, sorted({i for key in keys for i in mask_ids.get(key, ())})))
                rows.append(
                    build(
                        SatelliteRow,
                        f"{self._name}, plane {number}",
                        altitude_km=plane["altitude_km"],
                        inclination_deg=plane["inclin_ang"],
                        node_deg=round(nodes_deg[number], 4),
                        phase_deg=round(phase_deg % 360, 4),
                        masks=ids if len(ids) <= MAX_NAME_LENGTH else "",
                    )
                )
        return tuple(rows)

    def _repeat(self) -> dict[str, Any]:
        planes = self._planes
        if any(plane["f_precess"].upper() == "Y" for plane in planes):
            self._guess("A filed rate of precession is not applied: the orbits follow J2")
        kept = [plane for plane in planes if plane["f_stn_keep"].upper() == "Y"]
        periods_s = {sum((p[part] or 0) * s for part, s in _PERIOD_PARTS_S.items()) for p in kept}
        if not kept:
            return {"repeats": False}
        if (
            len(kept) < len(planes)
            or len(periods_s) > 1
            or any(p["long_asc"] is None for p in kept)
        ):
            self._guess(
                "It keeps a repeating track, but not with one period and known nodes for all "
                "planes. It is taken to drift, which blends all longitudes of the nodes"
            )
            return {"repeats": False}
        return {
            "repeats": True,
            "repeat_period_s": float(periods_s.pop()) or None,
            "keeping_deg": float(max(plane["keep_rnge"] or 0 for plane in kept)),
        }

    def _rules(self, item: Constellation, groups: Sequence["Row"]) -> dict[str, Any]:
        rules: dict[str, Any] = {}
        if self._head["x_zone"] is not None and self._head["f_x_zone"].upper() != "N":
            rules["exclusion_deg"] = self._head["x_zone"]
        elif self._head["x_zone"]:
            self._guess(
                "Its exclusion zone is not one of α at the earth station, and is not applied"
            )
        if elevations_deg := {g["elev_min"] for g in groups if g["elev_min"] is not None}:
            rules["min_elevation_deg"] = max(min(elevations_deg), 0.0)
            if len(elevations_deg) > 1:
                self._guess("Its downlinks file several minimum elevations: the lowest is taken")
        counts: dict[float, float] = {}
        for row in self._rows("sat_oper", ("lat_fr", "lat_to", "nbr_op_sat")):
            if row["nbr_op_sat"] is not None:
                ends = sorted(
                    [
                        -90 if row["lat_fr"] is None else row["lat_fr"],
                        90 if row["lat_to"] is None else row["lat_to"],
                    ]
                )
                for latitude_deg in max(ends[0], -90) + 0.001, min(ends[1], 90) - 0.001:
                    counts[round(latitude_deg, 4)] = row["nbr_op_sat"]
        if counts:
            rules["co_frequency"] = int(max(counts.values()))
        if len(set(counts.values())) > 1:
            typed = given(item, rules)
            anywhere = min(counts)
            rows = operating_rows(
                (0.0, 1e6),
                {anywhere: typed.exclusion_deg},
                {anywhere: typed.min_elevation_deg},
                counts,
                {anywhere: 0.0},
            )
            self._assumed += [
                m.note for m in typed.assumed if m.field in ("exclusion_deg", "min_elevation_deg")
            ]
            rules |= {"rules_from": "filed", "operating": tuple(rows)}
        return rules


def read_masks(reading: Reading, database: "Tables") -> Proposal:
    """The table `masks`, whose column `mask` holds XML files, as a rule zipped."""
    heads = list(database.rows("masks", numbers=("ntc_id",), texts=("sat_name",)))
    names = {
        f"{head['ntc_id']}": clean_name(head["sat_name"], f"Notice {head['ntc_id']}")
        for head in heads
    }
    if not names:
        raise InputError("its table of masks is empty")
    offered = choice(
        "Notice", next(iter(names)), {key: f"{name} ({key})" for key, name in names.items()}
    )
    notice = reading.option("notice", offered.json_schema_extra, offered.default)
    _, item = settled(reading, names.get(notice, ""), notice=(str, offered))
    reading.skipped += [f"The masks of {names[key]} ({key})." for key in names if key != notice][
        :_MOST_UNASKED
    ]

    def parsed() -> list[masks.Filing]:
        count, filings = sum(f"{head['ntc_id']}" == notice for head in heads), []
        rows = database.rows("masks", numbers=("ntc_id", "mask_id"), blobs=("mask",))
        for number, row in enumerate(row for row in rows if f"{row['ntc_id']}" == notice):
            source = Source.of_bytes(
                f"{reading.source.name}, mask {row['mask_id']}", row["mask"] or b""
            )
            progress = part_of(reading.progress, number / count, (number + 1) / count)
            try:
                for member in source.members() if source.is_archive else [source]:
                    filings.append(masks.read_filing(replace(reading, source=member), progress))
            except InputError as error:
                raise InputError(f"mask {row['mask_id']}: {error}") from error
        return filings

    filings = reading.source.kept(("masks", notice), parsed)
    if not any(each.masks or each.parameters for each in filings):
        raise InputError("it holds no pfd mask and no operating parameters")
    return reading.propose(
        *with_constellations(reading, [masks.with_filings(reading, item, filings)])
    )
