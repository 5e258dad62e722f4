"""Published examples, through whole studies. The geometry is arranged to give their losses."""

import csv

import numpy as np
import pytest

from coordination.antennas import station_pattern
from coordination.geometry import Orbit, Sites, look_angles, separation_deg
from coordination.geometry.separation import geocentric_separation_deg
from coordination.project import StationPattern, load_example
from coordination.scene.linked import link_hop
from tests.interference import scenes
from tests.interference.scenes import link, network, pairs, project, row, triggers
from tests.reference.tables import SHARED


def half_spacing_deg(topocentric_deg):
    """Satellites this far to either side of a station on the equator are that far apart."""
    half = np.radians(topocentric_deg / 2)
    return float(np.degrees(half - np.arcsin(6378.137 / 42_164.17 * np.sin(half))))


def frequency_for_mhz(loss_db, longitude_deg):
    range_km = np.linalg.norm(scenes.satellite_km(longitude_deg) - scenes.earth_km(0, 0))
    return float(10 ** ((loss_db - scenes.loss_db(range_km, 1)) / 20))


OLD_ENVELOPE = StationPattern(name="32", shape="ABCD", coefficient_a_db=32)


def test_roddy_13_1_to_13_3_up_down_and_overall():
    half_deg, old = half_spacing_deg(2), {"pattern": "32"}
    ours = link(
        up={"power_dbw": 24, "polarisation": "H"}, down={"power_dbw": 4, "polarisation": "H"}
    )
    theirs = link(
        up={"power_dbw": 30, "polarisation": "V"}, down={"power_dbw": 4, "polarisation": "V"}
    )
    scene = project(
        network("A", -half_deg, [ours], tx={"peak_gain_dbi": 54}, rx=old | {"peak_gain_dbi": 44}),
        network("B", half_deg, [theirs], tx=old),
        patterns=[OLD_ENVELOPE],
        polarisation={"agreed": True, "crossed_linear_db": 4},
    )
    found = row(pairs(scene).table("Pairs"), "A")
    assert [found["C/I down"], found["C/I up"], found["C/I"]] == pytest.approx(
        [23.53, 27.53, 22.07], abs=0.01
    )


def test_roddy_13_4_halving_the_spacing():
    wide, narrow = (
        row(pairs(project(network("A", -half), network("B", half))).table("Pairs"), "A")["C/I"]
        for half in map(half_spacing_deg, (4, 2))
    )
    assert wide - narrow == pytest.approx(7.53, abs=0.01)


def noise_rise(side_lobe_dbi, beam_dbi, densities_db, gamma_db, noise_k):
    """Losses of 200 dB up and 196 dB down; 1 MHz, so that power is density + 60."""
    half_deg = half_spacing_deg(5)
    level = [(0, 50), (1, side_lobe_dbi), (180, side_lobe_dbi)]
    table = {"levels": "absolute", "points": [{"off_axis_deg": a, "gain_db": g} for a, g in level]}
    carrier = link(
        emission="1M00G7W",
        up={"frequency_mhz": frequency_for_mhz(200, half_deg), "power_dbw": densities_db[0] + 60},
        down={"frequency_mhz": frequency_for_mhz(196, half_deg), "power_dbw": densities_db[1] + 60},
        filed_noise=[{"transmission_gain_db": gamma_db, "temperature_k": noise_k}],
    )
    parts = {"tx": {"pattern": "level"}, "rx": {"pattern": "level"}}
    parts |= {"up": {"peak_gain_dbi": beam_dbi}, "down": {"peak_gain_dbi": beam_dbi}}
    scene = project(
        network("A", -half_deg, [carrier], **parts),
        network("B", half_deg, [carrier], **parts),
        patterns=[StationPattern(name="level", shape="table", table=table)],
    )
    return row(triggers(scene).table("ΔT/T by link"), "A")


def test_roddy_page_417_noise_rise_through_a_transponder():
    found = noise_rise(25, 9, (-50, -60), -6, 100)
    assert found["ΔTe"] == pytest.approx(4.57, abs=0.01)
    assert 10 * np.log10(found["ΔTs"]) == pytest.approx(12.6, abs=0.01)
    assert found["Whole link"] == pytest.approx(9.14, abs=0.01)  # Per cent of 100 K.


def test_the_example_of_appendix_8_as_remembered():
    found = noise_rise(14.5, 15.5, (-37, -57), -15, 105)
    assert 10 * np.log10([found["ΔTs"], found["ΔTe"]]) == pytest.approx([21.6, 5.6], abs=0.01)
    assert found["Whole link"] == pytest.approx(7.8, abs=0.1)
    assert found["Whole link"] * 105 / 100 == pytest.approx(8.2, abs=0.1)


def test_two_degree_analysis_of_fcc_ses_amd_20150910_00577():
    ours, theirs = Orbit(179.6, 0.05), Orbit(-178.4, 0.05)
    assert geocentric_separation_deg(ours, theirs) == pytest.approx(1.9, abs=1e-9)
    # The filing's rule of thumb, 1.1 times that, is what a site at mid elevation sees.
    angles_deg = separation_deg(Sites([0, 50, 80], -179.4), ours, theirs)
    assert angles_deg[0] > 2.09 > angles_deg[2] and angles_deg[1] == pytest.approx(2.09, abs=0.01)


def test_power_reduction_of_fcc_ses_lic_20130927_00841():
    """An antenna 7 dB above 25.209(a) does at −9.7 dB(W/4 kHz) what one on it does at −2.7."""
    angles_deg = np.arange(1.5, 7, 0.01)
    above = [(0, 50), *zip(angles_deg, 36 - 25 * np.log10(angles_deg), strict=True)]
    points = [{"off_axis_deg": float(a), "gain_db": float(g)} for a, g in above]
    patterns = [
        StationPattern(name="routine", shape="FCC-25.209"),
        StationPattern(
            name="measured", shape="table", table={"levels": "absolute", "points": points}
        ),
    ]

    def ci_db(pattern, density_db):
        theirs = link(up={"power_dbw": density_db + 10 * np.log10(36e6 / 4e3).item()})
        scene = project(
            network("A", 0), network("B", 2, [theirs], tx={"pattern": pattern}), patterns=patterns
        )
        return row(pairs(scene).table("Pairs"), "A")["C/I up"]

    assert ci_db("measured", -9.7) == pytest.approx(ci_db("routine", -2.7), abs=0.01)
    assert ci_db("measured", -20.6) - ci_db("routine", -2.7) == pytest.approx(10.9, abs=0.01)


@pytest.mark.parametrize(
    ("name", "inputs", "printed"),
    [
        ("APERR_001V01", {"peak_gain_dbi": 53.7}, "199.53 36.5 0.42 0.66 48"),
        ("APERR_001V01", {"peak_gain_dbi": 33.7}, "19.95 21.5 3.5 5.01 48"),
        (
            "APERR_002V01",
            {"peak_gain_dbi": 54.4, "coefficient_a_db": 32},
            "199.66 36.5 0.42 0.66 47.86",
        ),
        (
            "APERR_007V01",
            {"peak_gain_dbi": 35.5, "diameter_m": 0.6, "frequency_mhz": 12_100},
            "24.22 14.16 3.82 3.92 22.91",
        ),
        ("APEREC015V01", {"peak_gain_dbi": 44}, "60.3 23.5 1.5 1.66 47.86"),
        ("APERR_020V01", {"diameter_m": 1, "frequency_mhz": 11_000}, "36.692 18.671 2.457 2.589"),
        (
            "APENST806V01",
            {"peak_gain_dbi": 34.4, "coefficient_a_db": 35},
            "19.97 17.51 4.12 5.01 63.1",
        ),
    ],
)
def test_parameters_printed_in_the_itu_pattern_manual(name, inputs, printed):
    found = station_pattern(name, **inputs).parameters
    for symbol, text in zip(("D/λ", "G1", "φm", "φr", "φb"), printed.split(), strict=False):
        last_digit = 10.0 ** -len(text.partition(".")[2])
        assert found[symbol] == pytest.approx(float(text), abs=last_digit), symbol


def filed_carrier(column):
    path = SHARED / "samples" / "link-budgets" / "fcc_c_band_carriers.csv"
    if not path.exists():
        pytest.skip("the filing's table is not beside this checkout")
    rows = list(csv.reader(path.read_text("utf-8").splitlines()))[1:]
    return {cells[0]: float(cells[2 + column]) for cells in rows}


@pytest.mark.parametrize("column", [0, 1])
@pytest.mark.parametrize("way", ["uplink", "downlink"])
def test_thermal_cn_of_fcc_sat_loi_20081223_00238(column, way):
    filed = filed_carrier(column)
    frequency_mhz = 1000 * filed[f"{way} frequency"]
    latitudes_deg = np.linspace(0, 80, 8001)
    ranges_km = look_angles(Sites(latitudes_deg, 0), Orbit(0)).range_km
    north_deg = float(
        np.interp(
            filed[f"{way} free space loss"], scenes.loss_db(ranges_km, frequency_mhz), latitudes_deg
        )
    )
    dish = {"latitude_deg": north_deg, "peak_gain_dbi": filed[f"{way} earth station gain"]}
    carrier = link(
        bandwidth_mhz=filed["carrier bandwidth"] / 1000,
        up={"frequency_mhz": frequency_mhz, "power_dbw": filed["uplink input power per carrier"]},
        down={
            "frequency_mhz": frequency_mhz,
            "power_dbw": filed["satellite eirp per carrier"] - 30,
        },
    )
    ours = network(
        "A",
        0,
        [carrier],
        tx=dish,
        rx=dish | {"noise_temperature_k": filed["downlink noise temperature"]},
        up={"noise_temperature_k": 10 ** ((30 - filed["satellite G/T"]) / 10)},
    )
    cn_db = link_hop(project(ours), "A", "link", way).cn_db
    assert cn_db == pytest.approx(filed[f"{way} C/N thermal"], abs=0.15)


@pytest.mark.parametrize("column", [0, 1])
def test_the_first_example_carries_the_filed_figures(column):
    filed, example = filed_carrier(column), load_example("c-band")
    carrier = example.networks[0].links[column]
    for way in "uplink", "downlink":
        hop = link_hop(example, "", carrier.name, way)
        assert hop.frequency_mhz == pytest.approx(1000 * filed[f"{way} frequency"])
        # The example's sites are its own, so its range is not the filing's.
        range_km = np.linalg.norm(
            scenes.satellite_km(example.networks[0].longitude_deg)
            - scenes.earth_km(hop.latitude_deg, hop.longitude_deg)
        )
        nearer_db = filed[f"{way} free space loss"] - scenes.loss_db(range_km, hop.frequency_mhz)
        assert hop.cn_db - nearer_db == pytest.approx(filed[f"{way} C/N thermal"], abs=0.15)
