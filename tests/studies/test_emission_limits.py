import math

import numpy as np
import pytest

from coordination.geometry import Sites, look_angles
from coordination.project import GainPoint, GainTable, StationPattern
from coordination.project.editing import edited
from coordination.project.settings.flux_density import FluxLimit
from coordination.scene.resolving import Scene
from tests.studies.negotiating import EARTH_KM, ORBIT_KM, link, network, project_of, rows_of, study

UPLINK, BEAM = ("networks", 0, "links", 0, "uplink"), ("networks", 0, "beams", 0)
FCC = StationPattern(name="pattern", shape="FCC-25.209")


def uplink(density_per_4khz, pattern=FCC, frequency_mhz=6175.0, **station):
    carrier = link(path="uplink", emission="400KG7W", up_dbw=density_per_4khz + 20)
    project = project_of(network("A", 0, carrier, **station), pattern=pattern)
    return edited(project, UPLINK, frequency_mhz=frequency_mhz)


def only_row(project, kind, **settings):
    (row,) = rows_of(study(project, kind, **settings).table("Links"))
    return row


def test_the_antenna_waiver_of_fcc_file_ses_lic_20130927_00841():
    """2.0 m, up to 7 dB above 25.209(a): −2.7 dB(W/4 kHz) falls to −9.7, and −20.6 passes."""
    project = uplink(-20.6, diameter_m=2.0)
    routine = only_row(project, "off_axis_eirp", rule="fcc")
    assert routine["Largest input density"] == pytest.approx(-2.7, abs=1e-9)
    waiver = only_row(project, "off_axis_eirp", rule="fcc", excess_db=7.0)
    assert waiver["Input density"] == pytest.approx(-20.6)
    assert waiver["Largest input density"] == pytest.approx(-9.7, abs=1e-9)
    assert waiver["Margin"] == pytest.approx(10.9, abs=1e-9)
    assert only_row(uplink(-2.7), "off_axis_eirp", rule="fcc")["Margin"] == 0


@pytest.mark.parametrize(
    ("rule", "frequency_mhz", "per_khz", "limits_db"),
    [
        ("s524", 6000.0, 4, [14.53, 11, -1.93, -7]),
        ("s524", 14_250.0, 40, [21.53, 18, 5.07, 0]),
        ("s524", 28_000.0, 40, [1.53, -2, -14.93, -10]),
        ("article_22", 13_000.0, 40, [24.53, 21, 8.07, 3]),
        ("article_22", 29_750.0, 40, [10.53, 7, -5.93, -1]),
        ("fcc", 6000.0, 4, [8.83, 5.3, -7.63, -12.7]),
        ("fcc", 14_250.0, 4, [-2.47, -6, -14, -14]),
    ],
)
def test_the_masks_at_5_8_30_and_90_degrees(rule, frequency_mhz, per_khz, limits_db):
    result = study(uplink(0, frequency_mhz=frequency_mhz), "off_axis_eirp", rule=rule)
    level, limit = result.views[0].curves
    assert np.interp([5, 8, 30, 90], limit.x, limit.y) == pytest.approx(limits_db, abs=0.006)
    assert np.interp(8, level.x, level.y) == pytest.approx(8 + 10 * math.log10(per_khz / 4))


def test_a_thin_measured_spike_is_not_missed():
    levels = [(0, 45), (1, 0), (20, -15), (20.001, 10), (20.002, -15), (180, -20)]
    points = [GainPoint(off_axis_deg=angle, gain_db=gain) for angle, gain in levels]
    table = GainTable(levels="absolute", points=points)
    project = uplink(0, StationPattern(name="pattern", shape="table", table=table))
    result = study(project, "off_axis_eirp", rule="fcc")
    assert result.figure("Lowest margin") == pytest.approx(
        29.3 - 25 * math.log10(20) - 10, abs=0.02
    )
    assert result.figure("Links over the limit") == 1 and "1 of 1 uplink exceeds" in result.summary


def test_pointing_error_spectral_peak_and_sharing_each_take_their_part():
    def margin_db(project, **settings):
        return only_row(project, "off_axis_eirp", rule="fcc", **settings)["Margin"]

    assert margin_db(uplink(-2.7), stations_at_once=10) == pytest.approx(-10)
    assert margin_db(edited(uplink(-2.7), UPLINK, peak_density_excess_db=3.0)) == pytest.approx(-3)
    # No band holds more than the whole carrier, which is 20 dB above its part in 4 kHz.
    assert margin_db(edited(uplink(-2.7), UPLINK, peak_density_excess_db=50.0)) == pytest.approx(
        -20
    )
    plain = StationPattern(name="pattern", shape="ABCD", coefficient_c_db=29)
    mispointed = uplink(-2.7, plain, pointing_error_deg=0.3)
    assert margin_db(mispointed) == pytest.approx(25 * math.log10(1.2 / 1.5))


def test_a_band_without_a_limit_is_not_a_pass():
    result = study(uplink(0, frequency_mhz=8000.0), "off_axis_eirp")
    assert (
        result.summary.startswith("Nothing was checked") and result.figure("Lowest margin") is None
    )
    assert "A ▸ link was not checked" in result.warnings[0]


def test_flux_density_under_the_satellite_has_its_closed_form():
    result = study(project_of(network("A", 0, beamwidth_deg=1.0)), "flux_density")
    (row,) = rows_of(result.table("Links"))
    spreading_db = 10 * math.log10(4 * math.pi * (1000 * (ORBIT_KM - EARTH_KM)) ** 2)
    flux_db = 10 + 10 * math.log10(4e3 / 36e6) + 44.44 - spreading_db
    assert (row["Level"], row["Limit"]) == pytest.approx((flux_db, -142), abs=0.002)
    terms = {each["Term"]: each["Value"] for each in rows_of(result.table("Links").explain(0))}
    assert terms["Spreading, −10 log 4πd²"] == pytest.approx(-spreading_db, abs=0.002)


@pytest.mark.parametrize(
    ("north_deg", "east_deg", "width_deg", "minor_deg"),
    [
        (0.0, 0.0, 17.0, None),
        (55.0, 31.0, 2.0, 0.7),
        (-41.3, -17.7, 0.1, None),
        (3.0, 70.0, 0.2, None),
    ],
)
def test_the_tightest_place_agrees_with_a_plain_grid(north_deg, east_deg, width_deg, minor_deg):
    aim = {"aim_latitude_deg": north_deg, "aim_longitude_deg": east_deg, "orientation_deg": 30.0}
    project = edited(
        project_of(), BEAM, beamwidth_deg=width_deg, minor_beamwidth_deg=minor_deg, **aim
    )
    beam = Scene(project).beam(project.networks[0], "beam")
    reach_deg = min(15 * width_deg, 82)
    offsets_deg = np.linspace(-reach_deg, reach_deg, 501)
    sites = Sites((north_deg + offsets_deg[:, None]).clip(-90, 90), east_deg + offsets_deg)
    _, arrival_deg, range_km = look_angles(sites, beam.orbit)
    flux_db = 10 + 10 * np.log10(4e3 / 36e6 / (4 * np.pi * (1000 * range_km) ** 2))
    margins_db = -152 + (0.5 * (arrival_deg - 5)).clip(0, 10) - flux_db - beam.gain_dbi(sites)
    expected_db = margins_db[arrival_deg >= 0].min()
    assert only_row(project, "flux_density")["Margin"] == pytest.approx(expected_db, abs=0.005)


def test_inclination_lowers_the_angle_of_arrival_and_so_the_limit():
    project = edited(project_of(), BEAM, aim_latitude_deg=62.0, beamwidth_deg=0.05)
    level = only_row(project, "flux_density")
    inclined = only_row(edited(project, BEAM[:2], inclination_deg=4.0), "flux_density")
    # A satellite 4° south sees 62° N as one on the equator sees 66° N.
    cosines = np.cos(np.radians([62, 66]))
    arrivals_deg = np.degrees(np.arctan2(cosines - EARTH_KM / ORBIT_KM, np.sqrt(1 - cosines**2)))
    drop_db = 0.5 * (arrivals_deg[0] - arrivals_deg[1])
    assert level["Limit"] - inclined["Limit"] == pytest.approx(drop_db, abs=0.03)


def test_limits_are_editable_and_the_tighter_of_two_holds():
    limits = [FluxLimit(high_mhz=4000.0), FluxLimit(low_mhz=4000.0, level_db=-160.0, rise_db=0.0)]
    assert only_row(project_of(), "flux_density", limits=limits)["Limit"] == -160


def test_sums_that_could_exceed_the_flux_limit_are_warned_of():
    room_db = only_row(project_of(), "flux_density")["Margin"]
    twins = [link(name, down_dbw=10 + room_db - 1) for name in "ab"]
    assert "their sum" in study(project_of(network("A", 0, *twins)), "flux_density").warnings[0]
    either = [each.changed(alternative_group="one") for each in twins]
    assert not study(project_of(network("A", 0, *either)), "flux_density").warnings
    narrow = network("A", 0, link(down_mhz=18_000, emission="10K0G7W"))
    assert "side by side" in study(project_of(narrow), "flux_density").warnings[0]
