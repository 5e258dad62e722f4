"""Tables as engineers type them. Each gives the right values, or a refusal that names its cause."""

import io
import re
from math import log10

import pytest
import xlsxwriter
from openpyxl import Workbook

from coordination.errors import InputError
from coordination.formats import import_text
from tests.formats.samples import mentions
from tests.formats.test_lists import proposed

UP = "Network,Slot,Carrier,Emission,Uplink dish (m),Uplink frequency (MHz)"
DOWN = "Network,Slot,Carrier,Emission,Downlink dish (m),Downlink frequency (MHz)"
ROW = "A,-70,C,36M0G7W,7.6,14250"
DOWN_ROW = "A,-70,C,36M0G7W,1.2,11950"
WATTS_40 = pytest.approx(10 * log10(40), abs=1e-5)


def table(text):
    """Slashes between blanks part the lines."""
    return re.sub(r" / ", "\n", text)


def imported(text, project=None, **options):
    return import_text(table(text), project, options)


def network_of(text, **options):
    (network,) = imported(text, **options).project.networks
    return network


def part(network, collection, name):
    return next(each for each in getattr(network, collection) if each.name == name)


def eirp_dbw(network, link=0):
    hop = network.links[link].downlink
    return hop.power_dbw + part(network, "beams", hop.beam).peak_gain_dbi


@pytest.mark.parametrize(
    "text",
    [
        "Satellite,Longitude (°W) / A,70.5",
        "Satellite,Longitude W / A,70.5",
        "Satellite,West longitude / A,70.5",
        "Satellite,Longitude West (deg) / A,70.5",
        'Satellite,"Longitude (deg, +W)" / A,70.5',
        "Satellite,Longitude (West positive) / A,70.5",
        "Satellite,Longitude (W negative) / A,-70.5",
        "Satellite,Long. [deg W] / A,70.5",
        "sat_name,lon_deg_west / A,70.5",
        "SatName,OrbitalPosition / A,70.5W",
        "Satellite,Longitude (E/W) / A,70.5 W",
        "Satellite,Longitude (°E) / A,289.5",
        "Satellite,Longitude (°W) / A,70.5 / B,-10",
        "Satellite,Longitude, / A,70.5,W",
        "Satellite,Longitude / A,70.5,W / B,10,E",
        "Satellite,Longitude,Dir / A,70.5,West",
        "Satellite,Longitude,Owner,East or West / A,70.5,Acme,W",
        "Name,Longitude,Inclination / B,drifting,3 / C,20,55 / A,-70.5,<0.1",
        "Satellite,Hemisphere,Longitude / A,W,70.5",
        "Satellite,Longitude,Longitude E/W / A,-70.5,W",
        "Satellite,Longitude,Unit / A,70.5,°W",
        "Satellite,Longitude,Min,E/W / A,70,30,W",
        "Satellite,Longitude (deg) / ,West / A,70.5",
        "Satellite,Longitude,, / ,deg,min,E/W / A,70,30,W",
        "Satellite,Longitude / A,70°30′W*",
        "Satellite,Longitude / A,W70.5",
        "Satellite,Longitude / A,70.5 WL (1) / (1) planned",
        "Satellite,Longitude / A,70.5 / Longitudes are in degrees West",
        "Satélite;Posición orbital (°O) / A;70,5",
        "Satellite;Position orbitale;E/O / A;70,5;Ouest",
        "Satélite;Posição orbital / A;70,5° Oeste",
        "Operator,Satellite,Orbital slot / Acme,A,70.5W",
    ],
)
def test_a_west_longitude_in_any_spelling(text):
    network = imported(text).project.networks[0]
    assert (network.name, network.longitude_deg) == ("A", -70.5)


@pytest.mark.parametrize(
    "columns",
    [
        ("Uplink power (W)", "40"),
        ("Uplink power in watts", "40"),
        ("Uplink power/W", "40"),
        ("uplink_power_w", "40"),
        ("UplinkPowerW", "40"),
        ("Uplink power [kW]", "0.04"),
        ("Uplink power (W) (1)", "40"),
        ("Uplink power* (W)", "40 [a]"),
        ("Power (W) uplink", "40"),
        ('"Power (uplink, W)"', "40"),
        ("Uplink power (dBW)", "40 W"),
        ("Uplink power (dBm)", "46.0206"),
        ("Uplink power,Unit", "40,W"),
        ("Uplink power,", "40,W"),
        ("Power unit,Uplink power", "W,40"),
        ("Tx Pwr (W)", "40"),
        ("Potencia de subida (W)", "40"),
        ("Puissance d'émission (W)", "40"),
        ("Potência de transmissão (watts)", "40"),
        ("HPA power (W),Feed loss (dB),OBO (dB)", "400,3,-7"),
        ("Uplink power (W),Max uplink power (W)", "40,400"),
        ("Uplink power (W),Uplink power (dBW)", "40,16.02"),
        ("Uplink PSD (dBW/4 kHz)", "-23.521825"),
        ("Uplink power per 4 kHz (dBW)", "-23.521825"),
        ("Uplink power density dB(W/MHz)", "0.457575"),
        ("Uplink power (dBm/Hz)", "-29.542425"),
    ],
    ids=str,
)
def test_forty_watts_in_any_spelling(columns):
    link = network_of(f"{UP},{columns[0]} / {ROW},{columns[1]}").links[0]
    assert link.uplink.power_dbw == WATTS_40


@pytest.mark.parametrize(
    "columns",
    [
        ("D/L e.i.r.p. (dBW)", "48"),
        ("Satellite EIRP (kW)", "63.0957344"),
        ("PIRE descendante (dBW)", "48"),
        ("Downlink EIRP (dBW/36 MHz)", "48"),
        ("EIRP density (dBW/40kHz)", "18.457575"),
        ("Densidad de PIRE (dBW/Hz)", "-27.563025"),
        ("Downlink EIRP/MHz (dBW)", "32.436975"),
        ("Downlink EIRP density,Units", "32.436975,dBW/MHz"),
        ("Downlink EIRP", "32.436975 dBW/MHz"),
        ("EIRP density (dBW),Ref. bandwidth (kHz)", "18.457575,40"),
        ("S/C EIRP (dBW)", "48"),
        ("Saturated EIRP (dBW),Output back-off (dB)", "52,4"),
    ],
    ids=str,
)
def test_an_eirp_in_any_spelling(columns):
    network = network_of(f"{DOWN},{columns[0]} / {DOWN_ROW},{columns[1]}")
    assert eirp_dbw(network) == pytest.approx(48, abs=1e-5)


@pytest.mark.parametrize(
    "columns",
    [
        ("Freq (GHz),BW (kHz)", "14.25,36000"),
        ("Frequency (MHz),Symbol rate (ksym/s),Roll-off (%)", "14250,30000,20"),
        ("Frequency (MHz),SR (MBd),Roll-off factor", "14250,30,1.2"),
        ("Frequency (MHz),Symbol rate,Rolloff", "14250,30,20%"),
        ("Frequency (MHz),BW (MHz)", "14.250,36"),
        ("Frequency (MHz),BW (MHz)", '"14,250",36'),
        ("Start (MHz),Stop (MHz)", "14232,14268"),
        ("Lower frequency (GHz),Upper frequency (GHz)", "14.232,14.268"),
        ("Freq min (MHz),Freq max (MHz)", "14232,14268"),
        ("Frequency range (MHz)", "14232 – 14268"),
        ("Frequency", "14.232-14.268 GHz"),
        ("Frecuencia inicial (MHz),Frecuencia final (MHz)", "14232,14268"),
        ("Fréquence centrale (MHz),Largeur de bande (MHz)", "14 250,36"),
        ("Frequência (MHz),Largura de banda (MHz)", '"14.250,0","36,0"'),
    ],
    ids=str,
)
def test_a_band_in_any_spelling(columns):
    (link,) = network_of(f"Slot,Dish (m),Power (dBW),{columns[0]} / 10,7,1,{columns[1]}").links
    assert (link.path, link.uplink.frequency_mhz, link.emission) == ("uplink", 14250, "36M0G7W")
    assert (link.bandwidth_mhz, link.uplink.assigned_band_mhz) == (None, None)


@pytest.mark.parametrize(
    "text",
    [
        "Lat deg,Lat min,Lat sec,N/S,Long deg,Long min,Long sec,E/W / 22,54,36,S,0,30,0,W",
        "Latitude (°),(′),(″),Longitude (°),(′),(″) / -22,54,36,-0,30,0",
        "Latitude,Minutes,Hem,Longitude,Minutes,Hem / 22,54.6,S,0,30,W",
        "Long sec,Long min,Long deg,Lat sec,Lat min,Lat deg / 0,30.0,-0.0,36.0,54 min,-22°",
        "Latitude,Longitude,N/S,E/W / 22.91,0.5,S,W",
        "Latitud (°S),Longitud (°O) / 22.91,0.5",
        'Coordinates / "22.91 S, 0.5 W"',
        'Lat/Long / "-22.91, -0.5"',
        "Coordinates / 22°54′36″S 0°30′W",
        "Longitude,Latitude / 000 30 00 W,22 54 36 S",
    ],
)
def test_a_site_in_any_spelling(text):
    headings, cells = text.split(" / ")
    (station,) = network_of(f"Station,Dish (m),{headings},Slot / S,2,{cells},10E").stations
    assert (station.latitude_deg, station.longitude_deg) == (-22.91, -0.5)
    assert "latitude_deg" not in {mark.field for mark in station.assumed}


BENT_PIPES = {
    "Tx and Rx of the station": "Slot,Emission,Tx freq (MHz),Tx power (W),Tx antenna (m),"
    "Rx freq (MHz),Rx EIRP (dBW),Rx antenna (m) / 10,36M0G7W,14250,40,7.6,11950,48,1.2",
    "Tx and Rx of the satellite": "Slot,Emission,Rx freq (MHz),E/S power (W),Tx E/S dia (m),"
    "Tx freq (MHz),Tx EIRP (dBW),Rx E/S dia (m) / 10,36M0G7W,14250,40,7.6,11950,48,1.2",
    "three rows of headings": "Slot,Emission,Uplink,,,Downlink,, / ,,,Earth station,,,Satellite,"
    "Earth station / ,,Frequency,Power,Diameter,Frequency,EIRP,Diameter / ,,MHz,W,m,GHz,dBW,cm / "
    "10,36M0G7W,14250,40,7.6,11.95,48,120",
    "directions under quantities": "Slot,Emission,Frequency (MHz),,Dish (m),,Power (W),EIRP / "
    ",,Up,Down,Up,Down,Up,Down / 10,36M0G7W,14250,11950,7.6,1.2,40,48",
    "a row for each direction": "Slot,Carrier,Link,Emission,Frequency (MHz),Power (W),EIRP,Dish (m)"
    " / 10,C,Uplink,36M0G7W,14250,40,,7.6 / ,C,Downlink,36M0G7W,11950,,48,1.2",
    "a column for each direction": "Orbital position: 10E / Parameter,Unit,Uplink,Downlink / "
    "Frequency,GHz,14.25,11.95 / Bandwidth,MHz,36,36 / Power,W,40, / EIRP,dBW,,48 / "
    "Antenna diameter,m,7.6,1.2 / Rain margin,dB,3,2",
    "sections": "Item,Value,Units,Remarks / Satellite longitude,10,°E, / Bandwidth,36,MHz,planned /"
    " UPLINK / Frequency,14.25,GHz, / Earth station / Power,40,W, / Diameter,7.6,m, / Satellite / "
    "G/T,3,dB/K, / DOWNLINK / Frequency,11.95,GHz, / Satellite / EIRP,48,dBW,beam peak / "
    "Earth station / Diameter,1.2,m, / Overall / Margin,2,dB,",
    "sections in a column": "Section,Parameter,C / General,Slot,10E / ,Emission,36M0G7W / "
    "Uplink,Frequency (MHz),14250 / ,Power (W),40 / ,Diameter (m),7.6 / "
    "Downlink,Frequency (MHz),11950 / ,EIRP (dBW),48 / ,Diameter (m),1.2",
    "numbered lines": "No.,Parámetro,Unidad,Valor / 1,Posición orbital,°E,10 / "
    "2,Ancho de banda,MHz,36 / ,Enlace ascendente / 3,Frecuencia,MHz,14250 / 4,Potencia,W,40 / "
    "5,Diámetro de antena,m,7.6 / ,Enlace descendente / 6,Frecuencia,MHz,11950 / 7,PIRE,dBW,48 / "
    "8,Diámetro de antena,m,1.2",
    "units in a note": "Slot,Emission,Up,Uplink power,Tx dish,Down,Downlink EIRP,Rx dish / "
    "10,36M0G7W,14.25,40,7.6,11.95,48,1.2 / Note: powers in W, frequencies in GHz",
}


@pytest.mark.parametrize("layout", BENT_PIPES)
def test_a_bent_pipe_in_any_layout(layout):
    network = network_of(BENT_PIPES[layout])
    (link,) = network.links
    up, down = link.uplink, link.downlink
    assert (link.path, link.emission, network.longitude_deg) == ("bent_pipe", "36M0G7W", 10)
    assert (up.frequency_mhz, down.frequency_mhz, up.power_dbw) == (14250, 11950, WATTS_40)
    assert eirp_dbw(network) == pytest.approx(48)
    assert [part(network, "stations", hop.station).diameter_m for hop in (up, down)] == [7.6, 1.2]
    again = imported(BENT_PIPES[layout], imported(BENT_PIPES[layout]).project)
    assert again.summary.endswith("It changes nothing.")


HEAD = "Carrier,Emission,Down (MHz),EIRP (dBW),Dish (m)"
A, B, C = (f"{name},36M0G7W,11950,48,1.2" for name in "abc")
TWO_NETWORKS = {
    "blanks under a name": f"Network,{HEAD} / Ours,{A} / Theirs,{B} / ,{C}",
    "ditto marks": f"Network,{HEAD} / Ours,{A} / Theirs,{B} / idem,{C}",
    "blanks under a longitude": f"Slot,{HEAD} / 10E,{A} / 12E,{B} / ,{C}",
    "a name alone in its column": f"Network,{HEAD} / Ours / ,{A} / Theirs / ,{B} / ,{C}",
    "a name and a slot alone": f"Network,Slot,{HEAD} / Ours,10E / ,,{A} / Theirs,12E / "
    f",,{B} / ,,{C}",
    "titles between the rows": f"{HEAD} / Ours / {A} / THEIRS / {B} / Ku band / {C}",
    "titles with a slot": f"{HEAD} / At 10°E / {A} / At 12.0°E / {B} / {C}",
    "a table each": f"Satellite: Ours / {HEAD} / {A} /  / Satellite:,Theirs / {HEAD} / {B} / {C}",
    "titled tables": f"Carriers of Ours / {HEAD} / {A} / Carriers of Theirs / {HEAD} / {B} / {C}",
    "side by side": f"Network,{HEAD},,Network,{HEAD} / Ours,{A},,Theirs,{B} / ,,,,,,,Theirs,{C}",
    "a mark on the name": f"Network,{HEAD} / Ours,{A} / Theirs*,{B} / theirs,{C} / * to be agreed",
}


@pytest.fixture(scope="module")
def neighbours():
    return imported("Network,Longitude / Ours,10 / Theirs,12").project


@pytest.mark.parametrize("layout", TWO_NETWORKS)
def test_a_neighbours_carriers_never_go_into_our_network(neighbours, layout):
    networks = imported(TWO_NETWORKS[layout], neighbours).project.networks
    assert [[link.name for link in each.links] for each in networks] == [["a"], ["b", "c"]]


@pytest.mark.parametrize("title", ["Coordination with Theirs", "Ku plan 10°E", "Satellite: Ours"])
def test_a_title_over_our_own_list_does_not_send_it_elsewhere(neighbours, title):
    networks = imported(f"{title} / {HEAD} / {A}", neighbours).project.networks
    assert [len(each.links) for each in networks] == [1, 0]


def workbook(fill, **sheets):
    book, file = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.split(" / "):
            sheet.append(
                [float(c) if re.fullmatch(r"-?[\d.]+", c) else c or None for c in line.split(",")]
            )
    fill(book.worksheets[0])
    book.save(file)
    return file.getvalue()


def test_a_sheets_name_may_name_the_network(neighbours):
    contents = workbook(id, Theirs=f"{HEAD} / {B}", Ours=f"{HEAD} / {A}")
    networks = proposed(contents, neighbours).project.networks
    assert [[link.name for link in each.links] for each in networks] == [["a"], ["b"]]
    contents = workbook(id, Ours=f"{HEAD} / {A}", Neighbour=f"{HEAD} / {B}")
    assert "“Neighbour”" in proposed(contents, neighbours).problem


@pytest.mark.parametrize(
    ("value", "number_format"),
    [(70, '0.0"°W"'), (70, r"0\ \W"), (70, '"W "0'), (-70, '0.0"°E";0.0"°W"'), (-70, '0.0"°E"'),
     (-70, "#,##0.00_);[Red](#,##0.00)"), (-70, "0.00E+00"), (-70, "@"), (-70, '0" °"')],
)  # fmt: skip
def test_a_unit_in_a_number_format(value, number_format):
    def fill(sheet):
        sheet["B2"].value, sheet["B2"].number_format = value, number_format

    proposal = proposed(workbook(fill, List="Satellite,Longitude / A"))
    assert [each.longitude_deg for each in proposal.project.networks] == [-70]


def test_a_format_that_scales_and_a_merged_title():
    def fill(sheet):
        sheet["F3"].value, sheet["F3"].number_format = 14.25e9, '0.000,,,"GHz"'
        sheet["G3"].number_format = '0" W"'
        sheet.merge_cells("A1:G1")
        sheet.merge_cells("A4:G4")

    text = f"Frequency plan / {UP},Uplink power / {ROW},40 / Issued by the operator"
    (link,) = proposed(workbook(fill, List=text)).project.networks[0].links
    assert (link.uplink.frequency_mhz, link.uplink.power_dbw) == (14250, WATTS_40)


@pytest.mark.parametrize(("saved", "objective_db"), [(8, 8), ("", None), (0, "no saved value")])
def test_a_formula_counts_by_its_saved_value(saved, objective_db):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, f"{UP},Uplink power,C/N objective".split(","))
        sheet.write_row(1, 0, f"{ROW},18".split(","))
        sheet.write_formula(1, 7, '=IF(G2="","",8)', None, saved or 0)
    contents = file.getvalue()
    if saved == "":  # As a spreadsheet program saves it.
        from tests.formats.test_lists import rezipped

        contents = rezipped(
            contents,
            "sheet1",
            lambda xml: xml.replace(b'"H2"', b'"H2" t="str"').replace(
                b">0</v></c></row></s", b"></v></c></row></s"
            ),
        )
    proposal = proposed(contents)
    if isinstance(objective_db, str):
        assert objective_db in proposal.problem and "decimal comma" not in proposal.problem
    else:
        assert proposal.project.networks[0].links[0].cn_objective_db == objective_db


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{UP},Uplink power (hp) / {ROW},40", "“hp” was not understood"),
        (f"{UP},Uplink power (MW) / {ROW},40", "“MW” was not understood"),
        (f"{UP},Uplink power (dB) / {ROW},40", "“dB” was not understood"),
        (f"{UP},Uplink power / ,deg,,,m,MHz,vatts / {ROW},40", "“vatts” was not understood"),
        (f"{UP},Uplink power,Unit / {ROW},40,W / {ROW},40,", "unit is missing"),
        (f"{UP},Uplink power (W),Uplink power (dBW) / {ROW},40,20", "both seem to hold"),
        (f"{DOWN},EIRP density / {DOWN_ROW},10", "has no unit"),
        (f"{DOWN},EIRP (edge of coverage) / {DOWN_ROW},44", "not understood"),
        ("Slot,Dish,Power,Frequency,Bandwidth / 10,7,1,14250,512", "“Bandwidth” has no unit"),
        ("Slot,Dish,Power,Frequency,BW (kHz) / 10,7,1,14250,2.048", "may be the decimal mark"),
        ("Slot;Dish;Power;Frequency;BW (MHz) / 10;7,6;1;14250;2.048", "may be the decimal mark"),
        ("Slot,Dish,Power,Start (MHz),Stop (MHz) / 10,7,1,14250,14200", "but stops at"),
        ("Satellite,Longitude (°W) / A,-70", "both a minus sign and W"),
        ("Satellite,Longitude,E/W / A,-70,E", "both a minus sign and E"),
        ("Satellite,Longitude,E/W / A,70,W / B,68,", "hemisphere is missing"),
        (f"{DOWN},EIRP (dBW),Reference BW (kHz) / {DOWN_ROW},8,4", "no column of densities"),
        ("Satellite,Longitude,Owner,Side / A,70,Acme,W", "may give the hemisphere"),
        ("Satellite,Longitude,Region / A,70,West", "may give the hemisphere"),
        ("Satellite,Longitude / A,70 W / B,19.2 O", "O stands beside W"),
        ("Satellite,Longitude (grads) / A,70", "“grads” is neither"),
        (f"Network,Slot,{HEAD} / ,,{A} / Theirs,12,{B}", "names no network"),
        (f"Slot: 10E / {HEAD} / {A} / Neighbour / {B}", "“Neighbour” on line 4 may name another"),
        (f"{HEAD} / Ours (10°E) / {A} / Zenith / {B}", "“Zenith” on line 4 may name another"),
    ],
)
def test_what_is_unclear_gets_a_question(text, message):
    with pytest.raises(InputError, match=message):
        imported(text)


def test_a_stations_g_over_t_and_noise_in_dbk():
    start = f"{DOWN},EIRP,Downlink station gain"
    for columns, cells in ("G/T (dBi/K)", "20"), ("Tsys (dBK)", "21"), ("Rx E/S G/T (dB/°K)", "20"):
        (station,) = network_of(f"{start},{columns} / {DOWN_ROW},48,41,{cells}").stations
        assert 10 * log10(station.noise_temperature_k) == pytest.approx(21, abs=1e-4)
    (station,) = network_of("Slot,Emission,Down,EIRP,G/T / 10,36M0G7W,11950,48,20").stations
    assert station.peak_gain_dbi - 10 * log10(station.noise_temperature_k) == pytest.approx(
        20, abs=1e-4
    )


def test_a_name_is_one_name_however_its_accents_are_stored():
    assert len(imported(f"Network,Slot,{HEAD} / Bré,1,{A} / Bre\u0301,1,{B}").project.networks) == 1


def test_headings_on_every_page_make_one_table():
    text = " / ".join(f"Name,Longitude / A{page},1" for page in range(600))
    assert imported(text).summary == "Imports 600 satellites."


def test_a_column_of_watts_is_no_hemisphere():
    network = network_of("Slot,Emission,Dish,Up,Power,Power unit / 10,36M0G7W,7,14250,40,W")
    assert (network.longitude_deg, network.links[0].uplink.power_dbw) == (10, WATTS_40)


def test_nothing_is_left_out_without_a_word():
    proposal = imported(
        f"Plan / {UP},Power (dBW),Rain margin (dB),Tsys (K),Customer / "
        f"{ROW},18,3,200,Acme,,see below / * at the flange, clear sky"
    )
    assert mentions(proposal.skipped, "Rain margin", "column 12")
    assert mentions(proposal.skipped, "line 1", "line 4")
    assert mentions(proposal.guesses, "tag", "Customer")
    assert mentions(proposal.guesses, "no part in an uplink")
    assert mentions(imported(f"{UP},Power,Rx dish / {ROW},18,1.2").skipped, "has no downlink")
    (link,) = proposal.project.networks[0].links
    assert [(tag.name, tag.value) for tag in link.tags] == [("Customer", "Acme")]


def test_lists_of_several_kinds_on_one_sheet():
    network = network_of(
        "Satellites / Satellite,Longitude,Station keeping / A,70W,±0.05 /  / Beams / "
        "Beam,Latitude,Longitude,Beamwidth,G/T (dB/K) / Spot,10S,60W,2,10 /  / "
        "Service area,Latitude,Longitude / Coast,-5,-65 / ,-5,-55 / ,-15,-60 /  / "
        "Station,Diameter (m),Service area / Home,0.9,Coast /  / "
        "Carrier,Emission,Beam,Station,Down (MHz),EIRP (dBW) / C,36M0G7W,Spot,Home,11950,50"
    )
    (beam,), (area,), (station,), (link,) = (
        network.beams,
        network.areas,
        network.stations,
        network.links,
    )
    peak_dbi = 44.44 - 20 * log10(2)
    assert (network.station_keeping_deg, beam.aim_latitude_deg, len(area.vertices)) == (
        0.05,
        -10,
        3,
    )
    assert 10 * log10(beam.noise_temperature_k) == pytest.approx(peak_dbi - 10, abs=0.01)
    assert (station.area, link.downlink.station) == ("Coast", "Home")
    assert link.downlink.power_dbw == pytest.approx(50 - peak_dbi, abs=0.01)
