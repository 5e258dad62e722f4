"""Writes made-up filings with the shape of a real circular: about 10,000 links in 400 groups each.

No value here is a filed one. With two networks this gives `FILINGS`.
"""

import random
import zipfile
from datetime import datetime
from importlib.resources import files
from math import log10
from pathlib import Path

from pyopenvba.access import AccessDatabase, ColumnSpec

TYPES = {"l": "long", "i": "integer", "s": "single", "d": "double", "t": "text", "w": "datetime"}
SCHEMA = {
    "notice": "ntc_id:l prov:t adm:t ntf_rsn:t act_code:t d_rcv:w wic_no:i wic_part:t ntc_type:t "
    "tgt_ntc_id:l",
    "com_el": "ntc_id:l prov:t adm:t sat_name:t long_nom:s act_code:t ntf_rsn:t d_rcv:w ntc_type:t",
    "geo": "ntc_id:l sat_name:t long_nom:s tol_east:s tol_west:s inclin_exc:s",
    "s_beam": "ntc_id:l emi_rcp:t beam_name:t f_steer:t gain:s bore_long:s bore_lat:s maj_axis:s "
    "min_axis:s orient:s pnt_acc:s pattern_id:i",
    "grp": "grp_id:l ntc_id:l emi_rcp:t beam_name:t noise_t:l d_rcv:w d_prot_eff:w fdg_reg:t "
    "area_no:i bdwdth:d freq_min:d freq_max:d polar_type:t polar_ang:s wic_no:i act_code:t",
    "assgn": "grp_id:l seq_no:i freq_sym:t freq_assgn:d freq_mhz:d",
    "emiss": "grp_id:l seq_no:i design_emi:t pep_max:s pwr_ds_max:s pep_min:s pwr_ds_min:s "
    "c_to_n:s",
    "e_as_stn": "grp_id:l seq_no:i stn_name:t stn_type:t long_dec:s lat_dec:s noise_t:l gain:s "
    "ant_diam:s bmwdth:s pattern_id:i",
    "ant_type": "pattern_id:i emi_rcp:t pattern:t coefa:s coefb:s coefc:s coefd:s phi1:s "
    "apl_name:t",
    "strap": "ntc_id:l strp_id:i beam_up:t beam_dn:t freq_symup:t freq_up:d freq_symdn:t freq_dn:d",
    "ngma": "ntc_id:l ngma_id:i strp_id_fr:i strp_id_to:i noise_t_lo:l gain_as_lo:s noise_t_hr:l "
    "gain_as_hr:s stn_name:t",
    "srv_area": "grp_id:l ctry:t",
}
PATTERNS = [
    {"pattern_id": 58, "pattern": "A-25*LOG(FI)", "coefa": 29.0, "apl_name": "APENST806V01"},
    {"pattern_id": 92, "pattern": "REC-465", "apl_name": "APEREC003V01"},
    {"pattern_id": 605, "pattern": "REC-580-6", "apl_name": "APEREC015V01"},
]
# Share of groups, MHz up and down, beam dBi, e.i.r.p. density dBW/Hz, widths MHz, dishes m.
BANDS = {
    "C": (0.12, (5850, 6650), (3400, 4200), (21, 30), -24, (36, 72), (1.8, 2.4, 4.5, 9)),
    "X": (0.08, (7900, 8400), (7250, 7750), (21, 35), -20, (40, 72), (1.2, 2.4, 7.3)),
    "KU": (0.25, (13750, 14500), (10950, 11700), (29, 41), -18, (36, 72), (0.6, 1.2, 2.4, 7.3)),
    "KA": (0.40, (27500, 30000), (17700, 20200), (40, 54), -10, (125, 250), (0.6, 1.2, 2.4, 9)),
    "Q": (0.15, (47200, 50200), (37500, 40500), (45, 52), -7, (250, 500), (0.6, 1.2, 4.5)),
}
CARRIERS = {"67K0": 0.067, "256K": 0.256, "512K": 0.512, "1M50": 1.5, "2M00": 2, "4M00": 4,
            "6M00": 6, "9M00": 9, "12M0": 12, "18M0": 18, "24M0": 24, "36M0": 36, "72M0": 72,
            "125M": 125, "250M": 250}  # fmt: skip
GROUPS_PER_BEAM = 15


class Tables:
    def __init__(self):
        self.rows = {name: [] for name in SCHEMA} | {"ant_type": list(PATTERNS)}

    def add(self, table, **row):
        self.rows[table].append(row)

    def to_bytes(self):
        blank = files("pyopenvba") / "_templates" / "blank_files" / "engine_skeleton.mdb"
        database = AccessDatabase(blank.read_bytes())
        for user in (b"\1\1", b"\2\1", b"\3\1"):
            permission = {"ObjectId": 2, "SID": user, "ACM": 0, "FInheritable": False}
            database.table("MSysACEs").insert_row(permission)
        for name, rows in self.rows.items():
            pairs = [column.split(":") for column in SCHEMA[name].split()]
            specs = [ColumnSpec(n, TYPES[code], 30 if code == "t" else None) for n, code in pairs]
            table = database.create_table(name, specs)
            for row in rows:
                table.insert_row({key: value for key, value in row.items() if value is not None})
        return database.to_bytes()

    def save(self, path):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(Path(path).with_suffix(".mdb").name, self.to_bytes())


def add_notice(tables, ntc_id, name, longitude, groups, seed):
    rng, add = random.Random(seed), tables.add
    received = datetime(2024, 1 + seed % 12, 15)
    head = {"ntc_id": ntc_id, "adm": "XXX", "d_rcv": received, "ntc_type": "G"}
    head |= {"prov": "9.6", "ntf_rsn": "C", "act_code": "A"}
    add("notice", **head, wic_no=3074)
    add("com_el", **head, sat_name=name, long_nom=longitude)
    add("geo", ntc_id=ntc_id, sat_name=name, long_nom=longitude, tol_east=0.1, tol_west=0.1,
        inclin_exc=0.1)  # fmt: skip
    for band, (share, up, down, gains, eirp, widths, dishes) in BANDS.items():
        for direction, (low, high) in ("R", up), ("E", down):
            for index in range(max(1, round(groups * share / 2))):
                if index % GROUPS_PER_BEAM == 0:
                    beam, beam_gain = f"{band}{index // GROUPS_PER_BEAM + 1}", rng.randint(*gains)
                    add("s_beam", ntc_id=ntc_id, emi_rcp=direction, beam_name=beam, pnt_acc=0.1,
                        gain=float(beam_gain), f_steer="Y" if beam_gain > 35 else None)  # fmt: skip
                grp_id, width = 900_000_001 + len(tables.rows["grp"]), rng.choice(widths)
                slots = [low + width * (n + 0.5) for n in range(int((high - low) // width))]
                count = min(rng.choice((1, 1, 1, 2, 2, 2, 3, 4, 6, 6)), len(slots))
                first = rng.randint(0, len(slots) - count)
                centres = slots[first : first + count]
                add("grp", grp_id=grp_id, ntc_id=ntc_id, emi_rcp=direction, beam_name=beam,
                    noise_t=700 if direction == "R" else None, area_no=1, wic_no=3074,
                    d_rcv=received,
                    d_prot_eff=received,
                    fdg_reg="N-" if rng.random() < 0.02 else "A-", bdwdth=width * 1000.0,
                    freq_min=centres[0] - width / 2, freq_max=centres[-1] + width / 2,
                    polar_type="M")  # fmt: skip
                for number, centre in enumerate(centres, 1):
                    add("assgn", grp_id=grp_id, seq_no=number, freq_sym="M", freq_assgn=centre,
                        freq_mhz=centre)  # fmt: skip
                sizes = rng.sample(dishes, rng.choice((1, 1, 1, 1, 1, 1, 1, 2, 2, 3)))
                for number, size in enumerate(sizes, 1):
                    gain = round(20 * log10(size * low) - 41.5, 1)
                    add("e_as_stn", grp_id=grp_id, seq_no=number, stn_name=f"TYPICAL {size}M",
                        stn_type="T", gain=gain, bmwdth=round(21_000 / size / low, 2),
                        noise_t=150 if direction == "E" else None,
                        pattern_id=58 if direction == "R" else 605)  # fmt: skip
                fitting = [each for each in CARRIERS if CARRIERS[each] <= width]
                density = (eirp - beam_gain if direction == "E" else -52) - rng.randint(0, 6)
                chosen = rng.sample(fitting, rng.choice((2, 3, 4, 5, 6, 7, 8, 8, 10, 10)))
                for number, carrier in enumerate(chosen, 1):
                    power = round(density + 10 * log10(CARRIERS[carrier]) + 60, 1)
                    least = {"pep_min": power - 10, "pwr_ds_min": density - 10.0, "c_to_n": 10.0}
                    add("emiss", grp_id=grp_id, seq_no=number, design_emi=f"{carrier}G7W--",
                        pep_max=power, pwr_ds_max=float(density), **least)  # fmt: skip


def write_filings(path, networks):
    """Two degrees apart."""
    tables = Tables()
    for n in range(networks):
        add_notice(tables, 199_520_100 + n, f"MADE-UP-{100 + n}", 60.0 + 2 * n, 400, 100 + n)
    tables.save(path)
