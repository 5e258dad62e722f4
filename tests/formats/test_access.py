import csv
import io
import os
import shutil
import subprocess
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coordination.errors import InputError
from coordination.formats import import_file
from coordination.formats.access import Database
from coordination.formats.importing import propose, sources_in
from coordination.formats.source import Source
from tests.formats.databases import SCHEMA, Filings
from tests.formats.samples import sample


def mdbtools(program, *arguments):
    if not shutil.which(program):
        if os.environ.get("CI"):
            pytest.fail("mdbtools must be installed in CI")
        pytest.skip("mdbtools is not installed")
    command = [program, *map(str, arguments)]
    environment = {**os.environ, "MDBICONV": "UTF-8", "LC_ALL": "C.UTF-8"}
    return subprocess.run(command, check=True, capture_output=True, env=environment).stdout.decode()


def columns_by_kind(path, table):
    kinds = {"numbers": [], "texts": [], "dates": []}
    of_type = {"Text": "texts", "DateTime": "dates"} | dict.fromkeys(
        ["Long", "Integer", "Single", "Double", "Byte"], "numbers"
    )
    for line in mdbtools("mdb-schema", "-T", table, path).splitlines():
        if line.startswith("\t["):
            name, type_name = line.strip(" \t,[").split("]")
            if kind := of_type.get(type_name.split()[0]):
                kinds[kind].append(name.lower())
    return kinds


def compare_with_mdbtools(path, tables):
    """Returns how many values were compared."""
    database, count = Database(Source.of_file(path)), 0
    for table in tables:
        kinds = columns_by_kind(path, table)
        exported = mdbtools("mdb-export", "-D", "%Y-%m-%d", "-T", "%Y-%m-%d", path, table)
        theirs = list(csv.DictReader(io.StringIO(exported, newline="")))
        ours = database.rows(table, **kinds)
        assert len(ours) == len(theirs), table
        if table == "e_as_stn":  # mdbtools gives a moved row where it now lies, we where it began.
            for rows in ours, theirs:
                rows.sort(key=lambda row: (int(row["grp_id"]), int(row["seq_no"])))
        for our_row, their_row in zip(ours, theirs, strict=True):
            cells = {name.lower(): cell for name, cell in their_row.items()}
            for name, value in our_row.items():
                if name in kinds["numbers"] and cells[name]:
                    assert value == pytest.approx(float(cells[name]), rel=1e-7), (table, name)
                else:
                    assert ("" if value is None else value) == cells[name].strip(), (table, name)
                count += 1
    return count


@pytest.fixture(scope="module")
def small():
    filings = Filings()
    ntc_id = filings.notice("SMALL", 10)
    filings.group(ntc_id, "R", [6000], date="2020-02-29")
    filings.group(ntc_id, "E", [4000])
    filings.strap(ntc_id, 6000.0, 4000.0)
    return filings.database().to_bytes()


def test_an_edited_database_reads_as_mdbtools_reads_it(tmp_path):
    """Deleted rows and rows that grew onto another page are what a reader can get wrong."""
    random, filings = np.random.default_rng(1), Filings()
    for number in range(6):
        ntc_id = filings.notice(f"SÄT-{number}-Ж", random.uniform(-180, 180))
        emissions = [{"pep_max": random.normal(), "c_to_n": None} for _ in range(60)]
        stations = [{"stn_name": "S", "gain": random.uniform(30, 60)} for _ in range(40)]
        filings.group(ntc_id, "R", [6000.125], emissions, stations, date=f"19{90 + number}-03-31")
    database = filings.database()
    emiss, stations = database.table("emiss"), database.table("e_as_stn")
    for row_id, _ in list(emiss.rows_with_ids())[::3]:
        emiss.delete_row(row_id)
    for row_id, _ in list(stations.rows_with_ids())[::2]:
        stations.update_row(row_id, {"stn_name": "Станция с длинным именем"})
    path = tmp_path / "edited.mdb"
    path.write_bytes(database.to_bytes())
    assert compare_with_mdbtools(path, SCHEMA) > 4000
    assert len(Database(Source.of_file(path)).rows("emiss", numbers=["grp_id"])) == 240


def test_every_table_of_the_samples_reads_as_mdbtools_reads_it(tmp_path):
    with zipfile.ZipFile(sample("sns-mdb/made_up_gso_pair.zip")) as archive:
        pair = archive.extract("made_up_gso_pair.mdb", tmp_path)
    for path in sample("sns-mdb/PRO_API_v20220519.mdb"), pair:
        tables = mdbtools("mdb-tables", "-1", path).split()
        assert len(tables) == 76
        assert compare_with_mdbtools(path, tables) > 9000


def test_the_real_filing_has_its_listed_rows_and_no_stale_ones():
    database = Database(Source.of_file(sample("sns-mdb/PRO_API_v20220519.mdb")))
    counts = {"s_beam": 2, "grp": 2, "assgn": 4, "emiss": 2, "e_as_stn": 2, "ant_type": 687}
    assert {table: len(database.rows(table)) for table in counts} == counts
    assert [row["gain"] for row in database.rows("s_beam", numbers=["gain"])] == [1.2, 1.2]
    uplink = database.rows("emiss", numbers=["grp_id", "pep_max"], texts=["design_emi"],
                           where=("grp_id", {4}))  # fmt: skip
    assert uplink == [{"grp_id": 4, "pep_max": 33, "design_emi": "125KF1DCC"}]
    with sample("sns-mdb/ant_type.csv").open(newline="") as file:
        exported = [(int(row["pattern_id"]), row["apl_name"]) for row in csv.DictReader(file)]
    rows = database.rows("ant_type", numbers=["pattern_id"], texts=["apl_name"])
    assert [(row["pattern_id"], row["apl_name"]) for row in rows] == exported


def test_the_pair_has_its_listed_rows():
    (source,), _ = sources_in(sample("sns-mdb/made_up_gso_pair.zip"))
    counts = {"com_el": 3, "geo": 2, "s_beam": 6, "grp": 6, "assgn": 12, "emiss": 10}
    counts |= {"e_as_stn": 7, "strap": 2, "ngma": 1}
    database = Database(source)
    assert {table: len(database.rows(table)) for table in counts} == counts


def test_a_lost_page_is_not_passed_over(small, tmp_path):
    damaged = bytearray(small)
    page = damaged.index(b"8M25G7W") // 4096 * 4096
    damaged[page : page + 4096] = bytes(4096)
    (tmp_path / "lost.mdb").write_bytes(damaged)
    with pytest.raises(InputError, match="emiss holds 0 rows and should hold 2"):
        import_file(tmp_path / "lost.mdb")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda whole: whole[:-100], "cut short"),
        (lambda whole: whole[: 30 * 4096], "damaged"),
        (lambda whole: whole[:20] + b"\0" + whole[21:], "Access 97"),
    ],
)
def test_a_broken_database_is_refused(small, tmp_path, spoil, message):
    (tmp_path / "broken.mdb").write_bytes(spoil(small))
    with pytest.raises(InputError, match=message):
        import_file(tmp_path / "broken.mdb")


def test_a_database_that_is_mostly_padding_is_not_unpacked(small, tmp_path):
    with zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("bomb.mdb", small + bytes(80 * 2**20))
    with pytest.raises(InputError, match="more than 200 times its size"):
        import_file(tmp_path / "bomb.zip")


@given(st.integers(0, 2**32), st.integers(1, 30))
def test_damage_anywhere_gives_a_project_or_a_message(small, tmp_path_factory, seed, count):
    random, damaged = np.random.default_rng(seed), np.frombuffer(small, np.uint8).copy()
    damaged[random.choice(np.flatnonzero(damaged), count)] = random.integers(0, 256, count)
    path = tmp_path_factory.getbasetemp() / "fuzzed.mdb"
    path.write_bytes(damaged.tobytes())
    proposal = propose(Source.of_file(path))
    assert bool(proposal.problem) != bool(proposal.project.networks)
