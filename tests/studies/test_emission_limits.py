import math

import numpy as np
import pytest

from coordination.geometry import Sites, look_angles
from coordination.project import GainPoint, GainTable, ServiceArea, StationPattern
from coordination.project.editing import edited
from coordination.project.settings.flux_density import FluxLimit
from coordination.project.settings.off_axis_eirp import OffAxisEirpSettings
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


def downlink(frequency_mhz, regions=("1", "2", "3")):
    alone = network("A", 0, link(down_mhz=frequency_mhz, emission="100KG7W"), beamwidth_deg=17.0)
    return project_of(alone.changed(regions=regions))


ARRIVALS_DEG = [0, 5, 10, 15, 20, 22, 25, 80, 82, 90]
STRAIGHT = np.array([0, 0, 2.5, 5, 7.5, 8.5, 10, 10, 10, 10])
BENT_AT_20 = [-127, -127, -120.333, -113.667, -107, -106.2, -105, -105, -105, -105]


@pytest.mark.parametrize(
    ("frequencies_mhz", "per", "limits_db"),
    [
        ([2600], "1 MHz", -136 + 1.1 * STRAIGHT),
        ([3401, 4799, 7251, 7899], "4 kHz", -152 + STRAIGHT),
        ([5200], "4 kHz", -164 + 0 * STRAIGHT),
        ([6800], "1 MHz", -137 + STRAIGHT),
        ([7000], "4 kHz", -154 + STRAIGHT),
        ([11_699], "4 kHz", -150 + STRAIGHT),
        ([12_201, 12_749], "4 kHz", -148 + STRAIGHT),
        ([13_500], "4 kHz", [-159, -157, -155, -153, -151, -150.2, -149, -149, -150, -151]),
        ([19_699, 21_700, 27_500.5, 40_250, 47_700, 48_500, 50_000], "1 MHz", -115 + STRAIGHT),
        ([37_501, 42_499], "1 MHz", BENT_AT_20),
        ([41_000], "1 MHz", [-120, -120, -115, -110, -107.5, -106.5, -105, -105, -105, -105]),
    ],
)
def test_the_rows_of_table_21_4(frequencies_mhz, per, limits_db):
    project = downlink(4000)
    for frequency_mhz in frequencies_mhz:
        moved = edited(project, (*UPLINK[:-1], "downlink"), frequency_mhz=float(frequency_mhz))
        (plot,) = study(moved, "flux_density").views
        limit = plot.curves[-1]
        assert np.interp(ARRIVALS_DEG, limit.x, limit.y) == pytest.approx(limits_db, abs=1e-3)
        assert per in plot.y.unit


def test_at_7_ghz_a_wide_carrier_meets_the_limit_per_megahertz_first():
    row = only_row(project_of(network("A", 0, link(down_mhz=7000))), "flux_density")
    assert (row["Per"], row["Limit"]) == (1000, -124)


@pytest.mark.parametrize(
    ("frequency_mhz", "bound"), [(12_300, "3"), (12_600, "13"), (13_500, "1"), (21_700, "13")]
)
def test_a_limit_holds_in_its_regions_and_elsewhere_the_result_says_why_not(frequency_mhz, bound):
    for region in "123":
        result = study(downlink(frequency_mhz, (region,)), "flux_density")
        assert result.figure("Links checked") == (region in bound)
        assert any("does not serve" in each for each in result.warnings) == (region not in bound)


def equator_at_deg(arrival_deg):
    """The longitude on the equator that sees a satellite at 0° so high."""
    height = math.radians(arrival_deg)
    return math.degrees(math.acos(EARTH_KM / ORBIT_KM * math.cos(height)) - height)


def steerable_example(west_deg, frequency_mhz=19_000, density_db=-55.7):
    """50 dBi aimed at 18°, with 47 dBi at 10° and 46 dBi at 5°; steerable from `west_deg` on."""

    def from_nadir_deg(arrival_deg):
        return 90 - arrival_deg - equator_at_deg(arrival_deg)

    ten, five = (from_nadir_deg(each) - from_nadir_deg(18) for each in (10, 5))
    levels = [(0, 0), (ten, -3), (five, -4), (five + 1e-3, -40), (180, -40)]
    table = GainTable(points=[GainPoint(off_axis_deg=a, gain_db=g) for a, g in levels])
    power_dbw = density_db + 10 * math.log10(11.7e6)
    carrier = link(emission="11M7G7W", down_mhz=frequency_mhz, down_dbw=power_dbw)
    project = project_of(network("A", 0, carrier, ground_deg=equator_at_deg(18)))
    project = edited(project, ("beam_patterns", 0), shape="table", table=table)
    if west_deg is not None:
        area = ServiceArea(name="aims", west_deg=west_deg, east_deg=equator_at_deg(18))
        project = edited(project, BEAM[:2], areas=[area])
    return edited(project, BEAM, peak_gain_dbi=50.0, steering_area="aims" * (west_deg is not None))


def test_the_example_of_the_rule_of_procedure_on_no_21_16():
    """To one unit of the last printed digit: its path to point A is 200 km short for 18°."""
    result = study(steerable_example(None), "flux_density")
    level, limit = result.views[0].curves
    assert np.interp([18, 10, 5], level.x, level.y) == pytest.approx(
        [-108.6, -111.9, -113.0], abs=0.1
    )
    assert np.interp([18, 10, 5], limit.x, limit.y) == pytest.approx([-108.5, -112.5, -115.0])
    (row,) = rows_of(result.table("Links"))
    assert (row["Margin"], row["Angle of arrival"]) == pytest.approx((-2.0, 5), abs=0.05)


def test_a_steerable_beam_passes_only_with_a_good_aim_and_a_stated_cut():
    project = steerable_example(0.0)
    plain = study(project, "flux_density")
    assert plain.figure("Lowest margin") < -2 and "if the filing states" in plain.warnings[0]
    row = only_row(project, "flux_density", steered_density_is_cut=True)
    assert row["Cut at the worst aim"] == -plain.figure("Lowest margin")
    # No aim can beat 50 dBi at 25°, 39,070 km away; the nadir, 35,786 km away, gives 2.77 dB.
    assert 3.3 < row["Margin"] < -105 - (54.3 - 10 * math.log10(4 * math.pi * 39_070e3**2))
    loud = steerable_example(0.0, density_db=-51.0)
    assert only_row(loud, "flux_density", steered_density_is_cut=True)["Margin"] < 0


def test_the_rule_on_steerable_beams_is_not_open_to_appendix_30b():
    for frequency_mhz, passes in (11_000, True), (10_800, False):
        project = steerable_example(0.0, frequency_mhz, density_db=-66.0)
        row = only_row(project, "flux_density", steered_density_is_cut=True)
        assert (row["Margin"] > 0) == passes


def allowance_db(project, **settings):
    """By the margin, against the same mask under another name."""
    limits = [row.changed(rule="s524") for row in OffAxisEirpSettings().limits[4:7]]
    bare = only_row(project, "off_axis_eirp", limits=limits)
    row = only_row(project, "off_axis_eirp", rule="article_22", **settings)
    assert row["Margin"] - bare["Margin"] == pytest.approx(row["Allowance"])
    return row["Allowance"]


@pytest.mark.parametrize(
    ("whole_over_density_db", "dispersed_db", "undispersed_db"),
    [(5, 3, 0), (12.5, 1.5, 0), (17, 0, -3)],
)
def test_tv_fm_may_pass_no_22_26_while_its_whole_eirp_keeps_to_its_own_mask(
    whole_over_density_db, dispersed_db, undispersed_db
):
    project = edited(uplink(0, frequency_mhz=14_250.0), UPLINK[:-1], emission="40M0F8F")
    project = edited(project, UPLINK, peak_density_excess_db=30.0 - whole_over_density_db)
    assert allowance_db(project) == pytest.approx(dispersed_db)
    assert allowance_db(project, energy_dispersal=False) == pytest.approx(undispersed_db)


def test_telecommand_and_low_elevation_earn_their_allowances():
    assert allowance_db(uplink(0, frequency_mhz=14_250.0, ground_deg=75.0)) == 0
    assert allowance_db(uplink(0, frequency_mhz=14_250.0), telecommand=True) == 16
    for elevation_deg, expected_db in (4, 2.5), (10, 2.0), (25, 0.5), (31, 0):
        project = uplink(0, frequency_mhz=29_750.0, ground_deg=equator_at_deg(elevation_deg))
        assert allowance_db(project) == pytest.approx(expected_db, abs=1e-3)
        assert allowance_db(project, telecommand=True) == 10


def test_a_typical_station_earns_only_what_the_highest_elevation_of_its_area_does():
    project = uplink(0, frequency_mhz=29_750.0, ground_deg=equator_at_deg(10))
    area = ServiceArea(name="area", west_deg=equator_at_deg(20), east_deg=equator_at_deg(8))
    project = edited(project, BEAM[:2], areas=[area])
    project = edited(project, ("networks", 0, "stations", 0), area="area")
    assert allowance_db(project) == pytest.approx(1.0, abs=1e-3)


def test_article_22_does_not_bind_a_network_from_before_june_2000():
    loud = uplink(30, frequency_mhz=14_250.0)
    for date, over in ("2000-06-01", 0), ("2000-06-02", 1), ("", 1):
        project = edited(loud, BEAM[:2], protection_date=date)
        result = study(project, "off_axis_eirp", rule="article_22")
        assert result.figure("Links over the limit") == over
        assert ("No. 22.30" in result.summary) == (not over)
        assert study(project, "off_axis_eirp").figure("Links over the limit") == 1


def test_many_links_fold_into_a_row_for_each_band_and_a_warning_for_each_gap():
    links = [
        link(f"{start} {n}", down_mhz=start + 36.0 * n, down_dbw=10.0 + 3 * n)
        for start in (3700, 11_000, 20_000)
        for n in range(8)
    ]
    result = study(project_of(network("A", 0, *links)), "flux_density")
    overview = rows_of(result.table("By band and beam"))
    assert [(row["Band"], row["Links"], row["Worst link"]) for row in overview] == [
        ("3.4-4.2 GHz", 8, "3700 7"),
        ("10.7-11.7 GHz", 8, "11000 7"),
    ]
    assert sum(row["Over the limit"] for row in overview) == result.figure("Links over the limit")
    (warning,) = result.warnings
    assert "(and 7 more links) was not checked" in warning and "19.982-20.27 GHz" in warning


def test_a_result_names_its_rule_unless_the_limits_were_edited():
    assert "Limits: No. 21.16" in study(project_of(), "flux_density").assumptions[0]
    assert "as edited" in study(project_of(), "flux_density", limits=[FluxLimit()]).assumptions[0]


def test_a_failure_of_a_beam_with_one_gain_everywhere_is_explained():
    flat = GainTable(points=[GainPoint(off_axis_deg=angle) for angle in (0, 180)])
    project = edited(project_of(), ("beam_patterns", 0), shape="table", table=flat)
    assert not study(project, "flux_density").warnings
    result = study(edited(project, BEAM, peak_gain_dbi=45.0), "flux_density")
    spreading_db = 10 * math.log10(4 * math.pi * 41_127e3**2)  # The range at 5°.
    flux_db = 10 + 10 * math.log10(4e3 / 36e6) + 45 - spreading_db
    assert result.figure("Lowest margin") == pytest.approx(-152 - flux_db, abs=0.005)
    assert "real contours" in result.warnings[0]
