"""What the window and the command line each take from files to a report."""

import numpy as np
import pytest

# The carriers are made up. Both stations stand in Dallas, inside each beam's highest contour.
GALAXY_CARRIERS = """Made-up carriers
Satellite;Carrier;Emission;Downlink frequency (GHz);Downlink EIRP (dBW);Station;Lat;Long;\
Dish (m);Pattern;Station keeping
Galaxy 16;Video;36M0G7W;11,96;50,4;Dallas;32,78 N;96,8° W;1,2;S.580-6;0
Galaxy 19;Data;36M0G7W;11,96;47,5;Dallas;32,78 N;96,8° W;1,8;S.580-6;0
"""


def made_up_footprint(folder, number):
    top_dbw, turn = {16: 50.4, 19: 47.5}[number], np.linspace(0, 2 * np.pi, 61)
    placemarks = "".join(
        f"<Placemark><name>Gain {top_dbw - drop_db:g}</name><Polygon><outerBoundaryIs><LinearRing>"
        "<coordinates>"
        + " ".join(f"{-99 + 2 * size * np.cos(t):.3f},{35 + size * np.sin(t):.3f},0" for t in turn)
        + "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"
        for drop_db, size in [(0, 5), (2, 8), (4, 11), (10, 15)]
    )
    path = folder / f"galaxy-{number}-ku.kml"
    path.write_text(f"<kml><Document>{placemarks}</Document></kml>")
    return path


def check_galaxy_margins(column):
    """C/I is the difference of the EIRPs plus the dish's discrimination, here worked by hand."""
    north, east = np.radians([32.78, -96.8])
    dallas_km = 6371.9 * np.array(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
    rays = [
        42164.17 * np.array([np.cos(s), np.sin(s), 0]) - dallas_km for s in np.radians([-99, -97])
    ]
    apart_deg = np.degrees(np.arccos(rays[0] @ rays[1] / np.prod(np.linalg.norm(rays, axis=1))))

    def discrimination_db(diameter_m):
        r = diameter_m * 11.96e9 / 299_792_458
        # S.580 as the ITU Bureau applies it: below D/λ = 50, the side lobes of Appendix 30B.
        at_one_degree_dbi = 29 if r >= 50 else 52 - 10 * np.log10(r)
        return 10 * np.log10(0.7 * (np.pi * r) ** 2) - at_one_degree_dbi + 25 * np.log10(apart_deg)

    found = dict(zip(column("Victim"), column("C/I"), strict=True))
    assert found == pytest.approx(
        {
            "Galaxy 16 ▸ Video": 2.9 + discrimination_db(1.2),
            "Galaxy 19 ▸ Data": -2.9 + discrimination_db(1.8),
        },
        abs=0.03,
    )


def check_report(path, name, margin_db):
    text = path.read_text(encoding="utf-8").replace("−", "-")
    assert name in text and f"{margin_db:.2f}" in text
