import pytest

from coordination.antennas import beam_pattern, station_pattern
from coordination.antennas.names import BEAM_PATTERNS, usual_name
from tests.reference.tables import read_csv

KEYWORDS = {
    "gmax": "peak_gain_dbi",
    "eta": "efficiency",
    "d_m": "diameter_m",
    "a": "coefficient_a_db",
    "b": "coefficient_b_db",
    "c": "coefficient_c_db",
    "d": "coefficient_d_db",
    "phi1": "phi1_deg",
    "theta": "plane_deg",
    "band": "fcc_band",
    "plane": "fcc_plane",
    "hpbw": "beamwidth_deg",
    "ls": "side_lobe_db",
    "ln": "side_lobe_db",
    "bmin": "smallest_beamwidth_deg",
}


def pattern_of(row):
    given = dict(pair.split("=") for pair in row["parameters"].split(";"))
    given = {key: text if text.isalpha() else float(text) for key, text in given.items()}
    ratio, frequency_ghz = given.pop("z", 1), given.pop("f_ghz", None)
    arguments = {KEYWORDS[key]: value for key, value in given.items()}
    if usual_name(row["pattern"]) in BEAM_PATTERNS:
        return beam_pattern(row["pattern"], minor_beamwidth_deg=given["hpbw"] / ratio, **arguments)
    if usual_name(row["pattern"]) == "BO.1213":
        frequency_ghz = frequency_ghz or 12.1  # The library form fixes it.
    if frequency_ghz:
        arguments["frequency_mhz"] = 1000 * frequency_ghz
    elif "gmax" not in given:
        # The FCC's envelope has no size of its own; any large dish stays under it.
        arguments["peak_gain_dbi"] = 55
    return station_pattern(row["pattern"], **arguments)


@pytest.mark.parametrize(
    "row", read_csv("patterns.csv"), ids=lambda row: "{pattern} {parameters} {angle}".format(**row)
)
def test_case(row):
    gain_dbi = pattern_of(row).gain_dbi(float(row["angle"]))
    assert gain_dbi == pytest.approx(float(row["gain_dbi"]), abs=0.01)
