from math import log10

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coordination.errors import InputError
from coordination.formats import import_text
from coordination.formats.importing import propose
from coordination.formats.source import Source
from coordination.project import Station
from coordination.scene.item_models import station_antenna
from tests.formats.samples import mentions

NSMA = """REVNUM:,NSMA WG16.99.050
ANTMAN:,Made up
MODNUM:,DISH-24
GUNITS:,DBI/DBR
MDGAIN:,45.5 ! mid band
NOFREQ:,1
PATFRE:,14250
NUMCUT:,2
PATCUT:,AZ
POLARI:,H/H
NUPOIN:,7
FSTLST:,-180,180
-180.0,-60,
-10.0,-38,
-2.0,-25,
0.0,0,
2.0,-22,
10.0,-42,
180.0,-60,
PATCUT:,AZ
POLARI:,H/V
NUPOIN:,2
-180.0,-5
180.0,-5
ENDFIL:,EOF
"""


def points(text, **options):
    (pattern,) = import_text(text, options=options).project.station_patterns
    return [(point.off_axis_deg, point.gain_db) for point in pattern.table.points]


def gain_dbi(text, angle_deg, **options):
    (pattern,) = import_text(text, options=options).project.station_patterns
    station = Station(size_by="gain", peak_gain_dbi=45)
    return float(station_antenna(pattern, station, 14_000).gain_dbi(angle_deg))


def test_nsma_takes_the_higher_side_and_leaves_out_the_cross_polar_cut():
    proposal = import_text(NSMA)
    assert proposal.project.station_patterns[0].name == "Made up DISH-24"
    assert points(NSMA) == [(0, 45.5), (2, 23.5), (10, 7.5), (180, -14.5)]
    assert mentions(proposal.skipped, "cross-polar", "line 20")


@pytest.mark.parametrize(
    "text",
    [
        NSMA.replace("\n", "\r\n\r\n"),
        NSMA.replace("-", "−"),
        NSMA.replace(",", ";").replace(".", ","),
        NSMA.replace(",", "\t").lower(),
        "Exported pattern\n" + NSMA.replace("NUPOIN:,7", "NUPOIN:,9"),
        NSMA.replace("DBI/", "DBD/").replace("45.5", "43.35"),
    ],
)
def test_nsma_as_people_save_it(text):
    assert points(text) == points(NSMA)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NSMA.replace("-38", "x"), "line 14: “x” is not a number"),
        (NSMA.replace("2.0,-22,", "2,0,-22,5"), "line 17 must hold an angle and a gain"),
        (NSMA.replace("DBR", "LIN"), "GUNITS"),
        (NSMA.replace("H/H", "V/H"), "no co-polar cut"),
        (NSMA[: NSMA.index("2.0,-22")], "cut short"),
        ("Angle,Gain\n0,40\n1,\n2,20", "line 3, “Gain”: needs a number"),
        ("Angle,Gain\n0,40\n0,20", "two different angles"),
        ("Angle,Relative gain\n0,40\n1,20", "cannot be 40 dB"),
        ("Angle,EIRP density (dBW/4 kHz)\n0,30\n1,10", "input_density_db"),
    ],
)
def test_a_broken_pattern_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        import_text(text)


@pytest.mark.parametrize(
    "text",
    [
        "Off-axis angle (°),Gain (dBi)\n0,45.5\n1.5,20\n180,-10",
        "0 45.5\n1.5   20\n180 -10",
        "Measured on site\n\ndeg\tdBi\n0\t45,5\n1,5\t20\n180\t–10",
        "0;45,5\n1,5;20\n180;-10",
        "0,0 45,5\n1,5 20,0\n180,0 -10,0",
        "Gain,Theta\n-10,180\n20,1.5\n45.5,0",
        "Angle,Gain\n0,45.5\n1.5,19\n180,-10\n358.5,20",
    ],
)
def test_two_columns_in_any_form(text):
    assert points(text) == [(0, 45.5), (1.5, 20), (180, -10)]


def test_an_exhibit_of_densities_in_two_blocks():
    text = (
        "Angle,EIRP density (dBW/4 kHz),Mask,Angle,EIRP density (dBW/4 kHz),Mask\n"
        "-10,-12,-7,0,31,\n-2,5,7.5,2,6,7.5\n-1,15,,10,-14,-7\n"
    )
    assert points(text, input_density_db=-14)[:4] == [(0, 45), (1, 32.5), (2, 20), (10, 2)]


def test_beyond_the_last_angle():
    text = "Angle,Gain (dBi)\n0,45\n2,20\n9.5,3\n10,-25"
    assert gain_dbi(text, 21) == pytest.approx(32 - 25 * log10(21), abs=0.01)
    assert gain_dbi(text, 21, beyond="29") == pytest.approx(29 - 25 * log10(21), abs=0.01)
    assert gain_dbi(text, 100) == pytest.approx(-10)
    assert gain_dbi(text, 100, beyond="hold") == 3
    assert gain_dbi("0,0\n2,-20\n10,-40", 50) == 45 - 40


def test_the_steps_of_an_envelope_survive_the_folding():
    text = "-180,-50\n-5,-50\n-5,-30\n0,0\n5,-30\n5,-45\n180,-55"
    assert points(text) == [(0, 0), (5, -30), (5, -45), (180, -50)]


@given(st.lists(st.tuples(st.integers(-1800, 1800), st.integers(-80, 0)), min_size=3, max_size=30,
                unique_by=lambda point: point[0]))  # fmt: skip
def test_no_measured_point_lies_above_the_imported_pattern(measured):
    text = "Angle,Gain\n0,0\n" + "\n".join(f"{angle / 10},{level}" for angle, level in measured)
    table = points(text)
    for angle, level in measured:
        assert max(gain for at, gain in table if at == abs(angle) / 10) >= level


@given(st.data())
def test_any_nsma_gives_a_pattern_or_a_message(data):
    lines = NSMA.splitlines()
    odd = st.sampled_from(["", "1e308,1", "0,1e6", "360,0", "MDGAIN:,-900", "PATCUT:", *lines])
    for _ in range(data.draw(st.integers(1, 4))):
        lines[data.draw(st.integers(0, len(lines) - 1))] = data.draw(odd | st.text(max_size=12))
    proposal = propose(Source.of_text("dish.adf", "\n".join(lines)))
    assert bool(proposal.problem) != bool(proposal.project.station_patterns)


ANGLES_DEG = [0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5, 10]
BOTH_SIDES = [*(-each for each in ANGLES_DEG[:0:-1]), *ANGLES_DEG]


def dish_dbi(angle_deg):
    """A 45 dBi dish: a parabolic main lobe, 1° wide, and then 29 − 25 log φ."""
    size = abs(angle_deg)
    return round(45 - 12 * size**2 if size <= 1 else 29 - 25 * log10(size), 4)


def lines(headings, row, angles=BOTH_SIDES, cuts=(0,)):
    rows = (
        ",".join(map(str, row(angle, dish_dbi(angle), cut))) for cut in cuts for angle in angles
    )
    return "\n".join([headings, *rows])


def lower(angle, gain, cut):
    """Only the cut 0 has the whole side lobes."""
    return gain - 5 * (bool(cut) and abs(angle) > 1)


def grasp(components=3):
    text = ""
    for cut in 90, 0:
        text += f"Field data in cuts\n -0.1000000000E+02 0.25E+00 81 {cut}.0 {components} 1 2\n"
        for angle in (n / 4 - 10 for n in range(81)):
            field = 10 ** (lower(angle, dish_dbi(angle), cut) / 20)
            text += f" 0.1234567890-100 0.0E+00 {0.6 * field:.10E} {-0.8 * field:.10E}\n"
    return text


def planet(gain):
    rows = "".join(f"{a % 360} {45 - dish_dbi(a):.4f}\n" for a in BOTH_SIDES)
    return f"NAME Dish\nGAIN {gain}\nHORIZONTAL 19\n{rows}VERTICAL 2\n0 0\n0.1 60\n"


ONE_DISH = {
    "a positioner's angles": lines("Azimuth (deg),Gain (dBi)", lambda a, g, _: (a + 178, g)),
    "a peak at 359°": lines("Az,Gain (dBi)", lambda a, g, _: ((a - 1) % 360, g)),
    "dBm": lines("Angle,Level (dBm)", lambda a, g, _: (a, g - 80)),
    "dBm above 0": lines("Angle,Power (dBm)", lambda a, g, _: (a, g - 40)),
    "dB with a zero of its own": lines("Angle,Amplitude (dB)", lambda a, g, _: (a, g - 33)),
    "dBd": lines("Angle,Gain (dBd)", lambda a, g, _: (a, g - 2.15)),
    "radians": lines("Theta (mrad),Gain", lambda a, g, _: (a * 17.453292519943, g)),
    "attenuation with no heading": lines("", lambda a, g, _: (a, round(45 - g, 4))),
    "attenuation headed as a level": lines(
        "Angle,Level (dB)", lambda a, g, _: (a, round(45 - g, 4))
    ),
    "Spanish": lines("Ángulo (grados),Atenuación (dB)", lambda a, g, _: (a, round(45 - g, 4))),
    "phi first": lines("Phi,Theta,Gain", lambda a, g, c: (c, a, lower(a, g, c)), cuts=(90, 0, 45)),
    "more cuts than angles": lines(
        "Theta,Phi,Gain", lambda a, g, c: (a, c, lower(a, g, c)), ANGLES_DEG, range(0, 360, 15)
    ),
    "phi swept": lines("Theta,Phi,Gain", lambda a, g, _: (90, a, g)),
    "cuts with no column": lines("Angle,Gain", lambda a, g, c: (a, lower(a, g, c)), cuts=(0, 1)),
    "cuts by frequency": lines(
        "Freq (GHz),Angle,Gain", lambda a, g, c: (14 + c, a + c, lower(a, g, c)), cuts=(0, 1)
    ),
    "cuts side by side": lines(
        "Angle,Azimuth (dBi),Elevation (dBi),Mask (dBi),Cross-pol (dBi)",
        lambda a, g, _: (a, lower(a, g, 1), g, 45, 30),
    ),
    "planes": lines("Angle,E-plane,H-plane", lambda a, g, _: (a, lower(a, g, 1), g)),
    "azimuth, then elevation": lines(
        "Az,El,Gain", lambda a, g, c: (a * c, a * (1 - c), lower(a, g, c)), cuts=(1, 0)
    ),
    "GRASP": grasp(),
    "GRASP in θ and φ": grasp(1),
    "MSI in dBi": planet("45 dBi"),
    "MSI in dBd": planet("42.85"),
}


@pytest.mark.parametrize("form", ONE_DISH)
def test_one_dish_in_any_form(form):
    found = [gain_dbi(ONE_DISH[form], angle) for angle in (0, 0.5, 2, 5)]
    assert found == pytest.approx([dish_dbi(angle) for angle in (0, 0.5, 2, 5)], abs=0.001)


def test_side_lobes_alone_are_not_taken_for_a_main_lobe():
    text = "Angle,Gain (dBi)\n-3,10\n-2,18\n-1.5,22\n1.5,29\n2,20\n3,12"
    assert gain_dbi(text, 1.5) == 29


def test_the_same_pattern_twice_is_one():
    once = import_text(NSMA).project
    assert import_text(NSMA, once).project == once


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lines("Angle,Gain (dBi)", lambda a, g, _: (a + 5, g), ANGLES_DEG), "option axis_deg"),
        (lines("Angle,Gain (dBi)", lambda a, g, _: (a, round(45 - g, 4))), "attenuation"),
        (lines("Angle,Gain (V/m)", lambda a, g, _: (a, g)), "“V/m” are not understood"),
        (grasp(5), "line 2: ICOMP 5"),
        (grasp().rsplit("\n", 4)[0], "needs 81 lines"),
        (planet("45").replace("HORIZONTAL 19", "HORIZONTAL 360"), "19 of its 360 points"),
    ],
    ids=range(6),
)
def test_an_unclear_pattern_gets_a_question(text, message):
    with pytest.raises(InputError, match=message):
        import_text(text)
