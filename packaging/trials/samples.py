"""A small file of each kind that Offaxis imports."""

import json
import math
import runpy
import zipfile
from pathlib import Path

from environment import ROOT
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle

from trials.program import Program

_NSMA = """\
REVNUM:,NSMA WG16.99.050
ANTMAN:,Example
MODNUM:,Dish
GUNITS:,DBI/DBR
MDGAIN:,45.5
PATCUT:,AZ
POLARI:,H/H
NUPOIN:,6
0,0
0.4,-3
1.2,-21
5,-35
48,-55
180,-55
ENDFIL:,EOF
"""
_DROPS_DB = (2, 4, 8)


def write_samples(program: Program) -> dict[Path, list[str]]:
    """Each file, with the options that it needs."""
    desk = program.desk
    for template, name in ("carriers", "a.csv"), ("all", "b.xlsx"), ("pattern", "c.csv"):
        program.cli("import", "--template", template, "-o", desk / name)
    # Not UTF-8, so that the encoding has to be worked out.
    stations = "Network;Longitude (°E)\nEstação São João;-70,5\nTélécom été;-68\n"
    (desk / "d.csv").write_text(stations, "cp1252")
    (desk / "e.adf").write_text(_NSMA, "utf-8")
    for name, text in ("f.gxt", _gxt()), ("g.geojson", _geojson()), ("h.kml", _kml()):
        (desk / name).write_text(text, "utf-8")
    with zipfile.ZipFile(desk / "i.kmz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", _kml())
    filings = runpy.run_path(str(ROOT / "tests" / "formats" / "databases.py"))["Filings"]()
    for network, longitude_deg in ("OURS", 10), ("THEIRS", 12):
        filings.group(filings.notice(network, longitude_deg), "R", [6000])
    filings.save(desk / "j.mdb")
    (desk / "k.tle").write_text(_two_line_sets(), "utf-8")
    placed = ["--set", "longitude_deg=10E"]
    return {
        file: placed * (file.suffix in (".geojson", ".kml", ".kmz"))
        for file in sorted(desk.glob("?.*"))
    }


def _two_line_sets() -> str:
    """Three planes of four satellites, about 1,200 km up."""
    lines = []
    for number in range(12):
        node, anomaly = math.radians(60 * (number // 4)), math.radians(90 * (number % 4))
        shape = 1e-4, 0.0, math.radians(88), anomaly, 13.16 * math.tau / 1440, node
        (satellite := Satrec()).sgp4init(WGS72, "i", 90_001 + number, 27_800.0, 0, 0, 0, *shape)
        lines += [f"EXAMPLE-{number + 1}", *export_tle(satellite)]
    return "\n".join(lines) + "\n"


def _ring(drop_db: float) -> list[tuple[float, float]]:
    radius_deg = 3 * math.sqrt(drop_db)
    turns = (math.tau * (step % 24) / 24 for step in range(25))
    return [(10 + radius_deg * math.sin(turn), 20 + radius_deg * math.cos(turn)) for turn in turns]


def _gxt() -> str:
    lines = [
        *("[FormatInfo]", "format_ver=2", "[GeoMain]", "sat_name=EXAMPLE", "long_nom=10"),
        *("n_diag=1", "[COHeader]", "beam_id=SPOT", "emi_rcp=E", "polar_disc=C", "n_bore=1"),
        *(f"n_cont={len(_DROPS_DB)}", "[B1]", "gain=0", "p=10;20"),
    ]
    for number, drop_db in enumerate(_DROPS_DB, start=1):
        lines += [f"[C{number}]", f"gain={-drop_db}", f"n_point={len(ring := _ring(drop_db))}"]
        lines += [f"p{n}={east:.3f};{north:.3f}" for n, (east, north) in enumerate(ring, start=1)]
    return "\n".join(lines) + "\n"


def _geojson() -> str:
    features = [
        {
            "type": "Feature",
            "properties": {"level_db": -drop_db},
            "geometry": {"type": "Polygon", "coordinates": [_ring(drop_db)]},
        }
        for drop_db in _DROPS_DB
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def _kml() -> str:
    marks = "".join(
        f"<Placemark><name>{52 - drop_db} dBW</name><LineString><coordinates>"
        + " ".join(f"{east:.3f},{north:.3f}" for east, north in _ring(drop_db))
        + "</coordinates></LineString></Placemark>"
        for drop_db in _DROPS_DB
    )
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{marks}</Document></kml>'
