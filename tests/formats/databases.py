"""Small, made-up SNS databases in the Jet 4 format, with the ITU's table and column names."""

from datetime import datetime
from importlib.resources import files

from pyopenvba.access import AccessDatabase, ColumnSpec

_TYPES = {"l": "long", "i": "integer", "s": "single", "d": "double", "t": "text", "w": "datetime"}
SCHEMA = {
    "com_el": "ntc_id:l adm:t sat_name:t long_nom:s act_code:t ntf_rsn:t d_rcv:w ntc_type:t "
    "wic_part:t tgt_ntc_id:l",
    "geo": "ntc_id:l sat_name:t long_nom:s tol_east:s tol_west:s inclin_exc:s",
    "s_beam": "ntc_id:l emi_rcp:t beam_name:t f_steer:t gain:s bore_long:s bore_lat:s maj_axis:s "
    "min_axis:s orient:s pnt_acc:s pattern_id:i act_code:t",
    "grp": "grp_id:l ntc_id:l emi_rcp:t beam_name:t noise_t:l d_rcv:w d_prot_eff:w bdwdth:l "
    "freq_min:d freq_max:d polar_type:t polar_ang:s act_code:t fdg_reg:t",
    "assgn": "grp_id:l seq_no:i freq_sym:t freq_assgn:d freq_mhz:d",
    "emiss": "grp_id:l seq_no:i design_emi:t pep_max:s pwr_ds_max:s pep_min:s c_to_n:s "
    "pwr_ds_nbw:s",
    "e_as_stn": "grp_id:l seq_no:i stn_name:t stn_type:t long_dec:s lat_dec:s noise_t:l gain:s "
    "ant_diam:s bmwdth:s pattern_id:i",
    "ant_type": "pattern_id:i pattern:t coefa:s coefb:s coefc:s coefd:s phi1:s apl_name:t",
    "strap": "ntc_id:l strp_id:i beam_up:t beam_dn:t freq_symup:t freq_up:d freq_symdn:t freq_dn:d "
    "act_code:t",
    "ngma": "ntc_id:l strp_id_fr:i strp_id_to:i noise_t_lo:l gain_as_lo:s noise_t_hr:l "
    "gain_as_hr:s stn_name:t",
    "srv_cls": "grp_id:l stn_cls:t",
    "tr_aff_ntw": "ntc_id:l coord_prov:t aff_ntc_id:l sat_name:t long_nom:s f_cause:t f_rec:t",
}
PATTERNS = [
    {"pattern_id": 1, "pattern": "REC-580-6", "apl_name": "APEREC015V01"},
    {"pattern_id": 2, "pattern": "A-25*LOG(FI)", "coefa": 29.0, "apl_name": "APENST806V01"},
    {"pattern_id": 3, "pattern": "HOME-MADE", "apl_name": "APEXXX299V01"},
    {"pattern_id": 4, "pattern": "REC-672-10DB", "apl_name": "APSREC407V01"},
]
EMISSION = {"design_emi": "8M25G7W--", "pep_max": 10.0, "c_to_n": 7.0}
STATION = {"stn_name": "HUB", "stn_type": "S", "lat_dec": 0.0, "long_dec": 10.0, "noise_t": 100,
           "gain": 47.1, "pattern_id": 2}  # fmt: skip


class Filings:
    def __init__(self):
        self.rows = {name: [] for name in SCHEMA} | {"ant_type": list(PATTERNS)}

    def add(self, table, **row):
        self.rows[table].append(row)

    def notice(self, name, longitude, *, tolerance=0.0, beam=None, **head):
        """With a beam SPOT in each direction."""
        ntc_id = len(self.rows["com_el"]) + 1
        place = {"ntc_id": ntc_id, "sat_name": name, "long_nom": float(longitude)}
        self.add("com_el", **place, **{"adm": "XXX", "ntf_rsn": "C", "ntc_type": "G", **head})
        self.add("geo", **place, tol_east=tolerance, tol_west=tolerance, inclin_exc=0.0)
        for direction, gain in ("R", 25.0), ("E", 24.0):
            fields = {"gain": gain, **(beam or {})}
            self.add("s_beam", ntc_id=ntc_id, emi_rcp=direction, beam_name="SPOT", **fields)
        return ntc_id

    def group(
        self, ntc_id, direction, centres_mhz, emissions=({},), stations=({},), date=None, **fields
    ):
        grp_id = len(self.rows["grp"]) + 101
        usual = {"beam_name": "SPOT", "noise_t": 500, "bdwdth": 36_000, "polar_type": "CR"}
        usual["d_prot_eff"] = date and datetime.fromisoformat(date)
        self.add("grp", grp_id=grp_id, ntc_id=ntc_id, emi_rcp=direction, **usual | fields)
        for number, centre in enumerate(centres_mhz, start=1):
            self.add("assgn", grp_id=grp_id, seq_no=number, freq_sym="G", freq_assgn=centre / 1000)
        for table, base, rows in ("emiss", EMISSION, emissions), ("e_as_stn", STATION, stations):
            for number, row in enumerate(rows, start=1):
                self.add(table, grp_id=grp_id, seq_no=number, **base | row)
        return grp_id

    def strap(self, ntc_id, up_mhz, down_mhz, **fields):
        self.add("strap", ntc_id=ntc_id, strp_id=len(self.rows["strap"]) + 1, beam_up="SPOT",
                 beam_dn="SPOT", freq_symup="M", freq_up=up_mhz, freq_symdn="M",
                 freq_dn=down_mhz, **fields)  # fmt: skip

    def database(self, arrange=list):
        """`arrange` may reorder, rename or drop the columns of each table."""
        blank = files("pyopenvba") / "_templates" / "blank_files" / "engine_skeleton.mdb"
        database = AccessDatabase(blank.read_bytes())
        # A new table takes its permissions from three users, and the bare file knows none.
        for user in (b"\1\1", b"\2\1", b"\3\1"):
            permission = {"ObjectId": 2, "SID": user, "ACM": 0, "FInheritable": False}
            database.table("MSysACEs").insert_row(permission)
        for name, columns in SCHEMA.items():
            pairs = arrange(tuple(column.split(":")) for column in columns.split())
            specs = [ColumnSpec(n, _TYPES[code], 30 if code == "t" else None) for n, code in pairs]
            table = database.create_table(name, specs)
            for row in self.rows[name]:
                values = {spec.name: row.get(spec.name.lower()) for spec in specs}
                table.insert_row({key: value for key, value in values.items() if value is not None})
        return database

    def save(self, path, arrange=list):
        path.write_bytes(self.database(arrange).to_bytes())
        return path
