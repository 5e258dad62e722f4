"""LibreOffice recalculates the other side's workbook, and Carrier pairs says what it must find."""

import math
import random
import re
import shutil
import subprocess
import zipfile
from itertools import product

import openpyxl
import pytest

from coordination.formats.report import live_terms, save_record
from coordination.project import load_project
from coordination.project.editing import edited, with_values
from tests.formats.offers import THEM, margins_db, offer
from tests.sizes import meeting

CASES = ["as planned", "examination", "resolution 762", "withheld"]
LINKS = 16


def case(name):
    """Four transponders of the meeting, made harder."""
    project = meeting()
    ours, theirs = (each.changed(links=each.links[:LINKS]) for each in project.networks[:2])
    first, second, third, *rest = theirs.links
    more = [
        # Alternatives from two beams, of which one is TV-FM; and one that has only a downlink.
        second.changed(alternative_group="A"),
        rest[3].changed(
            name="TV",
            emission="18M0F8W",
            alternative_group="A",
            uplink=rest[3].uplink.changed(frequency_mhz=14_020, polarisation="V"),
            downlink=rest[3].downlink.changed(frequency_mhz=11_720, power_dbw=15),
        ),
        *(
            third.changed(name=f"Down {n}", path="downlink", alternative_group="B", emission=kind)
            for n, kind in enumerate(("4M50G7W", "9M00G7W"))
        ),
    ]
    theirs = theirs.changed(links=[first.changed(cn_objective_db=None), *more, *rest])
    if name == "resolution 762":
        theirs = theirs.changed(longitude_deg=-56.5)
    project = project.changed(networks=[ours, theirs], agreements=[offer()], in_force=offer().name)
    is_examined = name in ("examination", "resolution 762")
    return edited(
        project, ("rules",), convention="itu_examination" if is_examined else "as_planned"
    )


def rows_of(file, sheet):
    book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    headings, *rows = book[sheet].iter_rows(values_only=True)
    book.close()
    return [dict(zip(headings, row, strict=False)) for row in rows]


def typed_into(file, copy, powers_dbw):
    """A copy with these powers by row of Carriers, and no value left in any formula's cell."""
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            contents = re.sub(rb"</f><v>[^<]*</v>", b"</f>", old.read(name))
            for row, power_dbw in powers_dbw.items() if name.endswith("sheet2.xml") else ():
                cell = rb'(<c r="D%d" s="\d+"><v>)[^<]*' % row
                contents, count = re.subn(cell, rb"\g<1>%r" % power_dbw, contents)
                assert count == 1
            new.writestr(name, contents)


def with_new_powers(project, file):
    """Every second power moves by up to 9 dB. Returns the project, and the powers by row."""
    chance, typed, edits = random.Random(1), {}, []
    for row, hop in enumerate(rows_of(file, "Carriers"), start=2):
        if chance.random() < 0.5:
            typed[row] = hop["Power (dBW)"] + chance.uniform(-9, 9)
            party = int(hop["Network"] == THEM)
            link = [each.name for each in project.networks[party].links].index(hop["Link"])
            path = "networks", party, "links", link, hop["Direction"].lower(), "power_dbw"
            edits.append((path, typed[row]))
    return with_values(project, edits), typed


def recalculate(files, folder):
    """In one start of LibreOffice."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    options = "--headless", "--convert-to", "xlsx", "--outdir", folder / "done"
    subprocess.run(
        ["soffice", profile, *options, *files], check=True, capture_output=True, timeout=600
    )


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    """By case and moment: the project, and the workbook as written or as recalculated."""
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice Calc is not installed")
    folder, found, files = tmp_path_factory.mktemp("books"), {}, []
    for name in CASES:
        project, file = case(name), folder / f"{name}.xlsx"
        save_record(project, file, neighbour=THEM, withhold_cn=name == "withheld")
        if name == "withheld":
            save_record(project, folder / "sent.offaxis", neighbour=THEM, withhold_cn=True)
            project = load_project(folder / "sent.offaxis")
        found[name, "as written"] = project, file
        moments = {"after": with_new_powers(project, file), "before": (project, {})}
        for moment, (edit, typed) in list(moments.items())[: 1 + (name in CASES[:2])]:
            files.append(copy := folder / f"{name} {moment}.xlsx")
            typed_into(file, copy, typed)
            found[name, moment] = edit, folder / "done" / copy.name
    recalculate(files, folder)
    return found


def lowest_margins_db(file, sheet):
    found = {}
    for row in rows_of(file, sheet):
        key, margin_db = (row["Victim"], row["Interferer"]), row["Margin (dB)"]
        found[key] = min(found.get(key, math.inf), math.inf if margin_db == "∞" else margin_db)
    return found


@pytest.mark.parametrize(
    ("name", "moment"),
    [*product(CASES, ["as written", "after"]), *product(CASES[:2], ["before"])],
)
def test_the_workbook_finds_the_margins_of_carrier_pairs(books, name, moment):
    project, file = books[name, moment]
    for sheet, title in ("Pairs", "Pairs"), ("Single entries", "Single entry"):
        expected = margins_db(project, title)
        assert len(expected) >= 30
        assert lowest_margins_db(file, sheet) == pytest.approx(expected, abs=0.01)


def test_new_powers_move_the_margins_and_the_clearing_by_pfd(books):
    before, after = (
        lowest_margins_db(books["resolution 762", moment][1], "Pairs")
        for moment in ("as written", "after")
    )
    assert sum(math.isinf(before[key]) != math.isinf(after[key]) for key in before) > 3
    assert sum(abs(before[key] - after[key]) > 1 for key in before) > 10


def test_levels_follow_a_power_and_stay_under_the_ceilings(books):
    project, file = books["as planned", "after"]
    hops = {(r["Network"], r["Link"], r["Direction"]): r for r in rows_of(file, "Carriers")}
    # 18 MHz is 72.553 dBHz, and a beam's peak is 44.44 − 20 log(width) dBi.
    hop, ours = hops["Ours", "T1 18M0G7W", "Downlink"], project.network()
    eirp_dbw = (
        ours.links[0].downlink.power_dbw + 44.44 - 20 * math.log10(ours.beams[0].beamwidth_deg)
    )
    assert hop["e.i.r.p. (dBW)"] == pytest.approx(eirp_dbw, abs=0.01)
    assert hop["e.i.r.p. density (dBW/Hz)"] == pytest.approx(eirp_dbw - 72.553, abs=0.01)
    theirs = [
        r["e.i.r.p. density (dBW/Hz)"] for k, r in hops.items() if k[::2] == (THEM, "Downlink")
    ]
    assert max(theirs) == pytest.approx(-23.5) and min(theirs) < -25


@pytest.mark.parametrize(("sheet", "title"), [("Pairs",) * 2, ("Single entries", "Single entry")])
def test_ci_and_verdicts_are_those_of_carrier_pairs(books, sheet, title):
    project, file = books["withheld", "after"]
    rows = {(r["Victim"], r["Interferer"]): r for r in rows_of(file, sheet)}
    ci_db, margin_db = margins_db(project, title, "C/I"), margins_db(project, title)
    # With a fixed required C/I, the site of lowest margin is that of lowest C/I.
    ours = [key for key in rows if key[0].startswith("Ours") and "T4 " not in key[0]]
    assert [rows[key]["C/I (dB)"] for key in ours] == pytest.approx(
        [ci_db[k] for k in ours], abs=0.01
    )
    for key, row in rows.items():
        assert (row["Verdict"] == "FAIL") == (margin_db[key] < 0)
        is_accepted = key[0].startswith("Ours ▸ T3 ") and 0 <= margin_db[key] < 4
        assert (row["Verdict"] == "only by acceptance") == is_accepted


def test_past_its_limit_it_holds_the_worst_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(live_terms, "MAX_PAIRS", 12)
    save_record(project := case("as planned"), tmp_path / "r.xlsx", neighbour=THEM)
    found = lowest_margins_db(tmp_path / "r.xlsx", "Single entries")
    expected = margins_db(project, "Single entry")
    assert 1 < len(found) <= 12 and next(iter(found)) == next(iter(expected))
    assert found == pytest.approx({key: expected[key] for key in found}, abs=0.01)
    about = openpyxl.load_workbook(tmp_path / "r.xlsx", read_only=True)["Read me"]["B6"].value
    assert about.startswith(f"Cut: {len(found)} of the {len(expected)} links")
