import csv
import io
import zipfile
from dataclasses import replace
from datetime import datetime
from math import log10, pi

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from coordination.errors import InputError
from coordination.formats import import_file, import_text
from coordination.formats.importing import propose
from coordination.formats.lists.dates import parse_date
from coordination.formats.lists.quantities import QUANTITIES, quantity_of
from coordination.formats.lists.templates import TEMPLATES, template
from coordination.formats.source import Source
from coordination.interference.pairs import assess
from coordination.project import Beam, BeamPattern, Network, Project
from coordination.scene.resolving import Scene
from coordination.studies import run_study
from tests.formats.samples import mentions, sample

ROWS = [
    ["Network", "Satellite longitude (°E)", "Carrier", "Emission", "Uplink frequency (MHz)",
     "Uplink power (dBW)", "Downlink frequency (MHz)", "Downlink EIRP (dBW)", "Station",
     "Latitude", "Longitude", "Diameter (m)", "Satellite G/T (dB/K)"],
    ["Amazônia", -70.5, "Ida, São Paulo", "36M0G7W", 14250.5, -1.25, 11950.5, 48.125, "São Paulo",
     -23.55, -46.63, 2.4, -2.5],
    ["Córdoba", -68, "=1+1", "8M25G7W", 14260, 9.5, 11960, 41, "<b>", -31.4, -64.2, 1.8, 3],
]  # fmt: skip


def as_text(rows, separator=",", spell=str, ending="\r\n", **dialect):
    text = io.StringIO()
    cells = [[c if isinstance(c, str) else spell(c) for c in row] for row in rows]
    csv.writer(text, delimiter=separator, lineterminator=ending, **dialect).writerows(cells)
    return text.getvalue()


def as_workbook(**sheets):
    book, file = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def proposed(contents, project=None, **options):
    return propose(Source.of_bytes("list.csv", contents), project, options)


def project_of(contents, project=None, **options):
    proposal = proposed(contents, project, **options)
    assert not proposal.problem
    return proposal.project


def comma(number):
    return str(number).replace(".", ",")


@pytest.fixture(scope="module")
def clean():
    return project_of(as_text(ROWS).encode())


def test_the_clean_table(clean):
    ours, theirs = clean.networks
    (link,), (station,) = ours.links, ours.stations
    assert (ours.name, ours.longitude_deg, link.name) == ("Amazônia", -70.5, "Ida, São Paulo")
    assert (link.uplink.frequency_mhz, link.uplink.power_dbw) == (14250.5, -1.25)
    assert (station.latitude_deg, station.longitude_deg, station.diameter_m) == (
        -23.55,
        -46.63,
        2.4,
    )
    up, down = ours.beams
    assert up.peak_gain_dbi - 10 * log10(up.noise_temperature_k) == pytest.approx(-2.5, abs=1e-4)
    assert down.peak_gain_dbi + link.downlink.power_dbw == 48.125
    assert (theirs.links[0].name, theirs.stations[0].name) == ("=1+1", "<b>")
    assert run_study(clean, "Carrier pairs").figure("Pairs") == 2


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman"]
)
def test_any_usual_encoding(clean, encoding):
    assert project_of(as_text(ROWS).encode(encoding)) == clean


@pytest.mark.parametrize(
    ("name", "encoding"), [("Экспресс Москва", "cp1251"), ("东方红通信卫星", "gb18030")]
)
def test_other_scripts_are_a_stated_guess_that_the_user_can_settle(name, encoding):
    contents = f"Name,Longitude\n{name},40\n".encode(encoding)
    assert mentions(proposed(contents).guesses, "not Unicode")
    assert project_of(contents, encoding=encoding).networks[0].name == name


def test_a_stray_byte_spoils_nothing_else(clean):
    assert project_of(as_text(ROWS).encode().replace("ó".encode(), b"\xf3")) == clean


@pytest.mark.parametrize("encoding", ["cp932", "cp949", "gb18030", "cp850"])
def test_a_degree_sign_in_any_code_page(encoding):
    (network,) = project_of("Name,Longitude (°W)\nA,70".encode(encoding)).networks
    assert network.longitude_deg == -70


SAVED_OTHERWISE = {
    "semicolons and commas": as_text(ROWS, ";", comma),
    "quoted decimal commas": as_text(ROWS, ",", comma),
    "tabs": as_text(ROWS, "\t", comma),
    "bars": as_text(ROWS, "|"),
    "all quoted": as_text(ROWS, quoting=csv.QUOTE_ALL),
    "old Mac": as_text(ROWS, ending="\r"),
    "declared separator": "sep=;\n" + as_text(ROWS, ";"),
    "capitals": as_text([[cell.upper() for cell in ROWS[0]], *ROWS[1:]]),
    "snake case": as_text([[c.lower().replace(" ", "_") for c in ROWS[0]], *ROWS[1:]]),
    "title and footer": as_text([["Plan, 2026"], [], *ROWS, [], ["Source: operator"]]),
    "empty rows": as_text([[""] * 13, ROWS[0], [], ROWS[1], [" "] * 13, ROWS[2]]),
    "margin": as_text([["Plan"], *(["", "", *row, ""] for row in ROWS)]),
    "true minus": as_text(ROWS, spell=lambda number: str(number).replace("-", "−")),
    "en dash and padding": as_text(ROWS, ";", lambda n: f"\xa0{n} ".replace("-", "–")),
    "thousands": as_text(ROWS, ";", lambda n: f"{n:,}".translate({44: ".", 46: ","})),
    "a total": as_text([*ROWS, ["Total", -138.5, "", "", 28510.5]]),
    "wide forms": as_text(ROWS).translate({ord(c): ord(c) + 0xFEE0 for c in "()"}),
    "degrees kelvin": as_text(ROWS).replace("dB/K", "dB/°K"),
    "headings again": as_text([*ROWS[:2], ROWS[0], ROWS[2]]),
    "columns reversed": as_text([row[::-1] for row in ROWS]),
    "transposed": as_text(zip(*ROWS, strict=True)),
}


@pytest.mark.parametrize("way", SAVED_OTHERWISE)
def test_a_file_as_people_save_it_gives_the_same_project(clean, way):
    assert project_of(SAVED_OTHERWISE[way].encode()) == clean


def test_a_workbook_and_pasted_cells_give_the_same_project(clean):
    proposal = proposed(as_workbook(Notes=[["Read me"]], Plan=[["Title"], [], *ROWS], Hidden=ROWS))
    assert proposal.project == clean
    assert mentions(proposal.skipped, "Notes") and mentions(proposal.skipped, "Hidden")
    assert import_text(as_text(ROWS, "\t", comma)).project == clean


def with_cell(heading, value):
    row = list(ROWS[2])
    row[next(n for n, cell in enumerate(ROWS[0]) if cell.startswith(heading))] = value
    return [*ROWS[:2], row]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (as_text(with_cell("Uplink power", "9.5x")), r"line 3, “Uplink power \(dBW\)”: must be"),
        (as_text(with_cell("Uplink power", "#REF!")), "line 3.*not a number"),
        (as_text(with_cell("Uplink power", "")), "line 3: the uplink needs a power"),
        (as_text(with_cell("Uplink freq", 14.26)), "line 3.*from 100 to 300000 MHz"),
        (as_text(with_cell("Emission", "WIDE")), "line 3, “Emission”"),
        (as_text(with_cell("Longitude", 64.2)), "line 3.*below the horizon"),
        (as_text(with_cell("Latitude", "")), "line 3.*both its latitude and its longitude"),
        (as_text(with_cell("Network", "Amazônia")), "line 3.*is at 70.5° W, not 68° W"),
        (as_text(ROWS).replace("9.5", "9,5"), "line 3: it has 14 cells under 13 headings"),
        (as_text(ROWS).replace("=1+1", '"open'), "line 3 opens a quotation mark"),
        (as_text(ROWS)[:-14], "line 3"),
        (as_text(with_cell("Station", "a\0b")), "line 3 holds bytes that are not text"),
        (as_text(ROWS).replace("Uplink power", "Pin"), r"If one of “Pin \(dBW\)” holds it"),
        (as_text(ROWS[:1]), "no row under them"),
        ("Station;Diameter;Height (m)\nA;2;1,200", "line 2.*could be 1.200 or 1200"),
        ("Name,Longitude,Slot\nA,1,2", "both seem to hold Longitude"),
        ("Name,Longitude,Date of protection\nA,1,03/04/2021", "line 2.*day or the month first"),
        ("Frequency (MHz),Bandwidth (MHz),Power (dBW)\n17500,1,1", "uplink or a downlink"),
        ("Up (MHz),Down (MHz),Emission,Power\n6000,4000,1M00G7W,3", "uplink's or the downlink's"),
        ("Frequency,Emission,Bandwidth\n6000,346KG7W,346", "does not fit 346KG7W"),
        ("Dear colleague,\nplease find attached", "not a table with known headings"),
        ("Name,Longitude\n" + "A,1\n" * 100_200, "limit of 100,000 rows"),
        ("Name,Longitude\n" + "A," * 200_000, "line 2 is longer than"),
    ],
    ids=lambda value: value[:30],
)
def test_a_broken_or_ambiguous_table_is_refused_with_its_line_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        import_text(text)


def test_a_refusal_changes_nothing_and_bad_rows_can_be_skipped(clean):
    contents = as_text(with_cell("Uplink power", "high")).encode()
    assert proposed(contents, clean).project is clean
    proposal = proposed(contents, skip_bad_rows="yes")
    assert proposal.project.networks == clean.networks[:1]
    assert mentions(proposal.skipped, "line 3", "high")


def test_a_formula_saved_without_its_value_is_not_an_empty_cell():
    problem = proposed(as_workbook(Plan=with_cell("Satellite G/T", "=M2+1"))).problem
    assert "sheet “Plan” row 3" in problem and "=M2+1" in problem


def test_a_workbooks_numbers_keep_their_point_beside_typed_commas():
    rows = [["Name", "Longitude", "Date of protection"], ["A", 19.125, datetime(2020, 4, 3)],
            ["B", "23,5"]]  # fmt: skip
    a, b = project_of(as_workbook(List=rows)).networks
    assert (a.longitude_deg, a.protection_date, b.longitude_deg) == (19.125, "2020-04-03", 23.5)


def rezipped(contents, name, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(contents)) as old, zipfile.ZipFile(file, "w", 8) as new:
        for each in old.namelist():
            new.writestr(each, change(old.read(each)) if name in each else old.read(each))
    return file.getvalue()


@pytest.mark.parametrize(
    ("part", "change", "message"),
    [
        ("sheet1", lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "XML entities"),
        ("sheet1", lambda xml: xml + b" " * 2**27, "limit of 128 MB"),
        ("sheet1", lambda xml: xml.replace(b"</row>", b"<c/>" * 200_000 + b"</row>"), "too large"),
        ("styles", lambda xml: xml + b"<a/>" * 600_000, "too large"),
        ("sheet1", lambda xml: xml.replace(b'row r="3"', b'row r="999999999"'), "past the last"),
        ("sheet1", lambda xml: xml[:-200], "damaged"),
    ],
)
def test_a_swollen_or_damaged_workbook_is_refused(part, change, message):
    assert message in proposed(rezipped(as_workbook(Plan=ROWS), part, change)).problem


def test_archives_have_limits(tmp_path):
    with zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("list.csv", b"Name,Longitude\n" + b"A,1\n" * 17_000_000)
    with pytest.raises(InputError, match="limit for this kind of file is 64 MB"):
        import_file(tmp_path / "bomb.zip")
    with zipfile.ZipFile(tmp_path / "many.zip", "w") as archive:
        for number in range(2001):
            archive.writestr(f"{number}.csv", "a")
    with pytest.raises(InputError, match="more than 2,000 files"):
        import_file(tmp_path / "many.zip")


def test_unknown_headings_can_be_mapped():
    text = "Estação;Lat.;Long.;Prato\nRio;22°54'S;43,2 W;1,8\n"
    mapping = {"column_1": "name", "column_4": "Station diameter", "longitude_deg": "70W"}
    (station,) = import_text(text, options=mapping).project.networks[0].stations
    assert (station.name, station.latitude_deg, station.longitude_deg) == ("Rio", -22.9, -43.2)
    assert station.diameter_m == 1.8
    bare = {"kind": "satellites", "heading_row": 0, "column_1": "name", "column_2": "longitude"}
    assert len(import_text("A,1\nB,2", options=bare).project.networks) == 2


def test_every_label_is_a_heading_of_its_own_quantity():
    for kind, quantities in QUANTITIES.items():
        assert [quantity_of(each.label, kind) for each in quantities.values()] == list(quantities)


def test_units_in_headings_in_a_row_or_in_cells():
    text = (
        "Slot (°W),U/L freq,BW,Tx,Power density,Dish,Efficiency\n"
        "°W,GHz,kHz,W,dBW/4kHz,ft,%\n"
        "70,14.25,1000,20,-8,10,65\n"
        "70,14300 MHz,2 MHz,40 dBm,,10,65\n"
    )
    (network,) = import_text(text, options={"column_4": "power"}).project.networks
    first, second = (link.uplink for link in network.links)
    assert network.longitude_deg == -70
    assert [link.emission for link in network.links] == ["1M00G7W", "2M00G7W"]
    assert (first.frequency_mhz, second.frequency_mhz, second.power_dbw) == (14250, 14300, 10)
    assert first.power_dbw == pytest.approx(13.0103, abs=1e-4)
    assert first.peak_density_excess_db == pytest.approx(-8 + 10 * log10(250) - 13.01, abs=0.01)
    assert (network.stations[0].diameter_m, network.stations[0].efficiency) == (3.048, 0.65)


def test_merged_headings_over_the_directions():
    text = (
        ",,,Uplink,,Downlink,\n"
        "Slot,Emission,Dish (m),Frequency,Power (dBW),Frequency,Power (dBW)\n"
        "10,1M00G7W,3,6.0,5,3.775,-2\n"
    )
    proposal = import_text(text)
    (link,) = proposal.project.networks[0].links
    assert (link.uplink.power_dbw, link.downlink.frequency_mhz) == (5, 3775)
    assert mentions(proposal.guesses, "GHz is taken")


def test_eirp_and_g_over_t_go_through_the_projects_own_beam():
    beam = Beam(name="Spot", pattern="S.672", peak_gain_dbi=38, aim_latitude_deg=40)
    start = Project(
        networks=[Network(name="Ours", beams=[beam])], beam_patterns=[BeamPattern(name="S.672")]
    )
    text = (
        "Emission,Beam,Dish (m),Up (MHz),Uplink EIRP,G/T of satellite,Down (MHz),Downlink EIRP,"
        "Downlink contour\n36M0G7W,spot,2,14000,70,8,12000,47,-3\n"
    )
    (network,) = import_text(text, start).project.networks
    dish_dbi = 10 * log10(0.7 * (pi * 2 * 14e9 / 299_792_458) ** 2)
    assert network.links[0].uplink.power_dbw == pytest.approx(70 - dish_dbi, abs=1e-5)
    assert network.links[0].downlink.power_dbw == 47 + 3 - 38
    assert [each.noise_temperature_k for each in network.beams] == [1000]
    assert [each.latitude_deg for each in network.stations] == [40]
    with pytest.raises(InputError, match="has no beam “Sopt”; it has Spot"):
        import_text(text.replace("spot", "Sopt"), start)


def test_a_table_imported_again_updates_and_does_not_double(clean):
    assert project_of(as_text(ROWS).encode(), clean) == clean
    revised = as_text(with_cell("Uplink power", 5)).encode()
    assert [k.uplink.power_dbw for k in project_of(revised, clean).networks[1].links] == [5]
    assert len(project_of(revised, clean, existing="keep").networks[1].links) == 2


@pytest.mark.parametrize("name", TEMPLATES)
def test_a_template_imports_as_it_stands_with_no_column_left_over(name):
    proposal = proposed(template(name, ".csv"))
    assert not proposal.problem and not proposal.skipped
    assert proposed(template(name, ".xlsx")).project == proposal.project or name == "pattern"


def test_the_sheets_of_the_whole_template_refer_to_each_other():
    project = project_of(template("all", ".xlsx"))
    assert [[s.name for s in n.stations] for n in project.networks] == [["Hub", "Remote"]] * 2
    assert project.networks[0].station_keeping_deg == 0.05
    assert run_study(project, "Carrier pairs").figure("Pairs") == 2
    assert not project_of(template("all", ".xlsx"), sheet="Satellites").networks[0].links


@pytest.mark.parametrize(
    "typed",
    ["2021-03-31", "2021/3/31", "31.03.2021", "31/03/2021", "3/31/2021", "31-Mar-2021",
     "March 31, 2021", "20210331", "44286", "2021-03-31 00:00:00", "2021-03-31T12:00:00Z"],
)  # fmt: skip
def test_dates(typed):
    assert parse_date(typed, "auto") == "2021-03-31"


def test_the_itu_list_gives_its_listed_facts():
    path = sample("geo-lists/networks_20230907.csv")
    networks = import_file(path).project.networks
    longitudes = {each.name: each.longitude_deg for each in networks}
    assert (len(longitudes), min(longitudes.values()), max(longitudes.values())) == (
        3442,
        -178.5,
        180,
    )
    assert longitudes["CAN-BSS7 TTC"] == -129
    assert sum(each.notes.endswith("Non-Planned") for each in networks) == 2761
    near = import_file(path, options={"arc_centre_deg": 19.2, "arc_deg": 2})
    assert len(near.project.networks) == 35


def test_the_catalogue_names_the_tracked_satellites():
    catalogue = sample("geo-lists/satellitecatalog.csv")
    with pytest.raises(InputError, match="names 1,202 satellites but gives no longitudes"):
        import_file(catalogue)
    tracked = import_file(sample("geo-lists/longitudes_20230805.csv")).project
    named = import_file(catalogue, tracked).project
    assert len(named.networks) == 468
    assert not any(each.name.startswith("NORAD") for each in named.networks)
    assert named.network("ASTRA 1M").longitude_deg == pytest.approx(19.177, abs=5e-4)
    assert named.network("GALAXY 16").longitude_deg == pytest.approx(-99.033, abs=5e-4)


def test_a_satellite_list_with_gaps():
    text = "NORAD\tLongitude\n7\t359\n8\t\n9\tn/a\n"
    proposal = import_text(text)
    assert mentions(proposal.skipped, "No longitude", "line 3", "line 4")
    named = import_text("NORAD,SATNAME\n00007,SEVEN", proposal.project).project
    assert [(each.name, each.longitude_deg) for each in named.networks] == [("SEVEN", -1)]


def budgets(name):
    path = sample(f"link-budgets/{name}")
    with pytest.raises(InputError, match="Give its longitude"):
        import_file(path)
    proposal = import_file(path, options={"longitude_deg": "20W"})
    return proposal, Scene(proposal.project).all_carriers()


def thermal_cn_db(carrier, project, absent):
    return assess([replace(carrier, **{absent: None})], [], project.rules).aggregates.cn_db[0]


def test_the_c_band_budgets_give_their_filed_thermal_cn():
    proposal, carriers = budgets("fcc_c_band_carriers.csv")
    assert [each.bandwidth_mhz for each in carriers] == [8.25, 0.364]
    assert mentions(proposal.guesses, "0.364 MHz for 346KG7W")
    found = [
        thermal_cn_db(c, proposal.project, way) for way in ("downlink", "uplink") for c in carriers
    ]
    assert found == pytest.approx([16.1, 16.4, 12.2, 10.8], abs=0.1)


def test_the_ka_band_budget_gives_its_filed_eb_over_n0():
    proposal, (clear, faded) = budgets("fcc_ka_band_uplink.csv")
    assert (clear.downlink, clear.uplink.frequency_mhz) == (None, 29_800)
    assert faded.uplink.power_dbw == pytest.approx(10 * log10(8), abs=1e-4)
    assert mentions(proposal.skipped, "atmospheric and rain losses")
    cn_db = thermal_cn_db(clear, proposal.project, "downlink")
    assert cn_db - 0.4 + 10 * log10(7335 / 8448) == pytest.approx(14.3, abs=0.1)


ODD_CELLS = st.sampled_from(
    ["", "0", "-0", "1e308", "-1e308", "1e-300", "nan", "∞", "1,234", "99W", "91°61'", "0 W", "²",
     "5 dBW/0Hz", "1e99 W", '"', "\n", "x" * 300, "31/31/2021", "0000-01-01", "table", "-", "٣"]
) | st.text(max_size=6)  # fmt: skip


@given(st.sampled_from([*TEMPLATES.values(), ROWS]), st.sampled_from(",;\t"), st.data())
def test_any_cells_give_a_project_or_a_message(rows, separator, data):
    rows = [list(row) for row in rows]
    headings = [quantity.label for each in QUANTITIES.values() for quantity in each.values()]
    for _ in range(data.draw(st.integers(1, 3))):
        row = data.draw(st.integers(0, len(rows) - 1))
        column = data.draw(st.integers(0, len(rows[row]) - 1))
        rows[row][column] = data.draw(ODD_CELLS if row else st.sampled_from(headings))
    rows = zip(*rows, strict=True) if data.draw(st.booleans()) else rows
    text = "\n".join(separator.join(map(str, row)) for row in rows)
    proposal = proposed(text.encode("utf-8", "replace"))
    assert bool(proposal.problem) == (proposal.project == Project())


@given(st.sampled_from(["csv", "xlsx", "sheet", "zip"]), st.data())
def test_any_bytes_give_a_project_or_a_message(tmp_path_factory, form, data):
    def spoil(whole):
        start = data.draw(st.floats(0, 1)) * len(whole)
        cut = slice(int(start), int(start) + data.draw(st.integers(0, 8)))
        return whole[: cut.start] + data.draw(st.binary(max_size=8)) + whole[cut.stop :]

    contents = as_text(ROWS).encode() if form in ("csv", "zip") else WORKBOOK
    if form == "zip":
        with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(zipfile.ZipInfo("list.csv"), contents, zipfile.ZIP_DEFLATED)
        contents = file.getvalue()
    path = tmp_path_factory.getbasetemp() / "fuzzed"
    path.write_bytes(rezipped(contents, "sheet1", spoil) if form == "sheet" else spoil(contents))
    try:
        assert import_file(path).project.networks
    except InputError as error:
        assert str(error).startswith("Cannot import")


WORKBOOK = as_workbook(Plan=ROWS)
