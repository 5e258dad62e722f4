"""One random project, typed in random layouts, units, languages and spellings.

It comes back as that project, or is refused; it never comes back as another.
"""

import io
import random
from math import log10

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from tests.formats.test_lists import as_text, proposed

WORDS = {
    "network": ["Network", "Satellite name", "Red", "Réseau", "Rede"],
    "slot": ["Orbital position", "Sat. long.", "Posición orbital", "Position orbitale", "Slot"],
    "name": ["Carrier", "Carrier ID", "Portadora", "Porteuse", "Nome da portadora"],
    "bandwidth": ["Bandwidth", "Occupied BW", "Ancho de banda", "Largeur de bande",
                  "Largura de banda"],
    "frequency": ["Frequency", "Centre freq.", "Frecuencia", "Fréquence", "Frequência"],
    "power": ["Power", "Input pwr", "Potencia", "Puissance", "Potência"],
    "eirp": ["EIRP", "e.i.r.p.", "PIRE", "P.I.R.E.", "EIRP"],
    "diameter": ["Diameter", "Ant. dia", "Diámetro", "Diamètre d'antenne", "Diâmetro da antena"],
    "latitude": ["Latitude", "Lat", "Latitud", "Latitude", "Latitude"],
    "longitude": ["Longitude", "Long", "Longitud", "Longitude", "Longitude"],
    "noise": ["Noise temperature", "Tsys", "Temperatura de ruido", "Température de bruit",
              "Temp. de ruído"],
    "uplink": ["Uplink", "U/L", "Subida", "Liaison montante", "Tx"],
    "downlink": ["Downlink", "D/L", "Bajada", "Liaison descendante", "Rx"],
}  # fmt: skip
FREQUENCIES = {"MHz": lambda x: x, "GHz": lambda x: x / 1e3, "kHz": lambda x: x * 1e3}
POWERS = {"dBW": lambda x: x, "dBm": lambda x: x + 30, "W": lambda x: 10 ** (x / 10),
          "watts": lambda x: 10 ** (x / 10), "kW": lambda x: 10 ** (x / 10 - 3)}  # fmt: skip
UNITS = {
    "bandwidth": FREQUENCIES, "frequency": FREQUENCIES, "power": POWERS, "eirp": POWERS,
    "diameter": {"m": lambda x: x, "cm": lambda x: 100 * x, "ft": lambda x: x / 0.3048},
    "noise": {"K": lambda x: x, "dBK": lambda x: 10 * log10(x)},
}  # fmt: skip


def random_carriers(draw):
    rows = []
    for network in "Alpha 1", "Beta":
        slot = draw.randrange(-1300, 1300) / 10
        for number in range(draw.randint(1, 3)):
            row = {
                ("", "network"): network,
                ("", "slot"): slot,
                ("", "name"): f"C{number}",
                ("", "bandwidth"): draw.choice([0.256, 2.048, 9, 36]),
                ("uplink", "frequency"): draw.randrange(28_000, 29_000) / 2,
                ("uplink", "power"): draw.randrange(-50, 250) / 10,
                ("downlink", "frequency"): draw.randrange(22_000, 25_000) / 2,
                ("downlink", "eirp"): draw.randrange(200, 550) / 10,
                ("downlink", "noise"): draw.randrange(60, 300),
            }
            for way in "uplink", "downlink":
                row[way, "diameter"] = draw.choice([0.75, 1.2, 2.4, 9])
                row[way, "latitude"] = draw.randrange(-4000, 4000) / 100
                row[way, "longitude"] = round(slot + draw.randrange(-3000, 3000) / 100, 2)
            rows.append(row)
    return rows


def typed_coordinate(draw, values, sides, spell):
    """Columns, each as the end of its heading, its unit and its cells."""
    letters, sizes = [sides[each < 0] for each in values], [abs(each) for each in values]
    parts = [
        (int(s // 3600), int(s // 60 % 60), int(s % 60)) for s in (round(x * 3600) for x in sizes)
    ]
    form = draw.choice(["{}° {}' {}\" {}", "{} {} {} {}", "{3} {0}:{1:02}:{2:02}", "{}d{}m{}s {}"])
    in_parts = [(end, "", [p[n] for p in parts]) for n, end in enumerate(["deg", "min", "sec"])]
    hemisphere = ("/".join(sides), "", letters)
    return draw.choice(
        [
            [("", f"°{sides[0]}", values)],
            [("", f"deg {sides[1]}", [0.0 - each for each in values])],
            [("", "", [f"{spell(x)}°{side}" for x, side in zip(sizes, letters, strict=True)])],
            [("", "", [form.format(*p, side) for p, side in zip(parts, letters, strict=True)])],
            [("", "deg", sizes), hemisphere],
            [*in_parts, hemisphere],
        ]
    )  # fmt: skip


def typed_table(draw, rows):
    in_workbook, comma = draw.random() < 0.25, draw.random() < 0.4
    language, place = (
        draw.randrange(5),
        draw.choice(["heading", "heading", "row", "cell", "column"]),
    )
    is_across, is_banded = draw.random() < 0.2, draw.random() < 0.4

    def spell(number):
        text = f"{number:.8f}".rstrip("0").rstrip(".")
        return text.replace(".", ",") if comma else text

    keys = list(rows[0])
    draw.shuffle(keys)
    if is_banded:
        keys.sort(key=lambda key: ["", "uplink", "downlink"].index(key[0]))
    columns = []
    for way, key in keys:
        values, word = [row[way, key] for row in rows], WORDS[key][language]
        if key in UNITS:
            unit, convert = draw.choice(list(UNITS[key].items()))
            values = list(map(convert, values))
            if place == "cell":
                typed = [("", "", [f"{spell(each)} {unit}" for each in values])]
            elif place == "column" and not is_across:
                typed = [("", "", values), ("unit", "", [unit] * len(rows))]
            else:
                typed = [("", unit, values)]
        elif key in ("network", "name"):
            is_filled = key == "name" or draw.random() < 0.5
            typed = [
                (
                    "",
                    "",
                    [v if is_filled or v not in values[:n] else "" for n, v in enumerate(values)],
                )
            ]
        else:
            typed = typed_coordinate(draw, values, "NS" if key == "latitude" else "EW", spell)
        for end, unit, cells in typed:
            band, heading = WORDS[way][language] if way else "", f"{word} {end}".strip()
            if band and not is_banded:
                heading = draw.choice([f"{band} {heading}", f"{heading} {band}"])
            if unit and place != "row":
                heading, unit = (
                    draw.choice(["{} ({})", "{} [{}]", "{}, {}"]).format(heading, unit),
                    "",
                )
            columns.append([band * is_banded, heading, unit, *cells])
    if is_across:
        lines, band = [], ""
        for column in columns:
            lines += [[band := column[0]]] if column[0] != band else []
            lines.append([column[1], *column[2 + (place != "row") :]])
    else:
        lines = [list(line) for line in zip(*columns, strict=True)]
        lines[0] = [band * (band not in lines[0][:n]) for n, band in enumerate(lines[0])]
        lines = [line for line in lines if any(cell != "" for cell in line)]
    lines = [["Frequency plan, issue 2"], []] * draw.randrange(2) + lines
    lines += [[], ["* Clear sky, per carrier"]] * draw.randrange(2)
    if not in_workbook:
        return as_text(lines, draw.choice(",;\t"), spell).encode(draw.choice(["utf-8", "utf-16"]))
    book, file = Workbook(), io.BytesIO()
    for line in lines:
        book.active.append([None if cell == "" else cell for cell in line])
    book.save(file)
    return file.getvalue()


def read_back(project):
    rows = []
    for network in project.networks:
        stations = {each.name: each for each in network.stations}
        gains_dbi = {each.name: each.peak_gain_dbi for each in network.beams}
        for link in network.links:
            code = link.emission[:4]
            row = {
                ("", "network"): network.name,
                ("", "slot"): network.longitude_deg,
                ("", "name"): link.name,
                ("", "bandwidth"): link.bandwidth_mhz
                or float(code.replace("M", ".").replace("K", ".")) / (1000 if "K" in code else 1),
                ("uplink", "power"): link.uplink.power_dbw,
                ("downlink", "eirp"): link.downlink.power_dbw + gains_dbi[link.downlink.beam],
                ("downlink", "noise"): stations[link.downlink.station].noise_temperature_k,
            }
            for way in "uplink", "downlink":
                hop = getattr(link, way)
                station = stations[hop.station]
                row[way, "frequency"], row[way, "diameter"] = hop.frequency_mhz, station.diameter_m
                row[way, "latitude"], row[way, "longitude"] = (
                    station.latitude_deg,
                    station.longitude_deg,
                )
            rows.append(row)
    return rows


def outcome(seed):
    """The refusal, or "" if the project came back."""
    draw = random.Random(seed)
    rows = random_carriers(draw)
    proposal = proposed(typed_table(draw, rows))
    if not proposal.problem:
        assert read_back(proposal.project) == [pytest.approx(row, abs=2e-4) for row in rows]
    return proposal.problem


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_a_project_comes_back_or_is_refused(seed):
    outcome(seed)


def test_it_is_seldom_refused():
    assert sum(bool(outcome(seed)) for seed in range(40)) <= 6
