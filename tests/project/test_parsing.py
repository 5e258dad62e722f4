"""The one number parser."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coordination.errors import InputError
from coordination.project import GainPoint, Hop, Network, Station
from coordination.project.areas import Vertex
from coordination.project.fields import Spec, specs_of
from coordination.project.parsing import field_text, parse_field, parse_number
from coordination.project.pasting import pasted_rows

POWER, FREQUENCY = (specs_of(Hop)[name] for name in ("power_dbw", "frequency_mhz"))
LONGITUDE, LATITUDE = specs_of(Network)["longitude_deg"], specs_of(Station)["latitude_deg"]
COUNT, LEVELS = (
    Spec("integer", "Count", low=0, high=10**6),
    Spec("numbers", "Levels", "dB", low=-99, high=99),
)
NOISE, DENSITY = specs_of(Station)["noise_temperature_k"], Spec("number", "", "dBW/Hz")
DISTANCES = Spec("numbers", "Distances", "km", low=0, high=9999)


@pytest.mark.parametrize(
    ("spec", "texts", "value"),
    [
        (POWER, ["3,14", "3.14", " +3.14 ", "3,14 dBW", "314e-2", "33.14dBm", "3,140"], 3.14),
        (POWER, ["-0.5", "−0,5", "– .5", "-,5"], -0.5),
        (
            FREQUENCY,
            ["6175", "6 175", "6\u202f175,0", "6.175 GHz", "6,175 GHz", "6175000 kHz"],
            6175,
        ),
        (LONGITUDE, ["70W", "-70", "290E", "290", "70° w", "70,0 W", "−70°"], -70),
        (LONGITUDE, ["340.8W", "19,2E"], 19.2),
        (LATITUDE, ["15S", "-15", "15 ° s"], -15),
        (POWER, ["10 W", "10 watts", "0,01 kW", "10000 mW", "40 dB(mW)", "10 dB(W)"], 10),
        (NOISE, ["100", "100 °K", "100 kelvin", "20 dBK", "20 dB(K)"], 100),
        (DENSITY, ["-30", "0 dBm/Hz", "30 dB(W/MHz)", "10 dBW/10 kHz", "1 W/kHz"], -30),
        (
            LATITUDE,
            [
                "22 54 36 S",
                "S22°54'36\"",
                "22°54,6′ Sur",
                "-22:54:36",
                "22-54-36S",
                "22d54m36s S",
                "225436S",
                "22S54'36''",
                "22º 54’ 36” S",
                "-22d 54m 36s",
                "22.91 deg south",
            ],
            -22.91,
        ),
        (LONGITUDE, ["0°30'W", "-0 30", "W 0.5", "0.5 °W.L.", "0,5° O", "0.5 Ouest"], -0.5),
        (LEVELS, ["Level (dBm)\n1\n2"], (1, 2)),
        (DISTANCES, ["Range (m)\n500\n2 km", "range_m\n500\n2000"], (0.5, 2)),
        (COUNT, ["1'000", "1000", "1 000", "1e3"], 1000),
        (
            LEVELS,
            ["1,5; -2", "1.5 -2", "1.5, -2", "Level\r\n1,5\r\n\r\n−2\r\n", "1,5\t-2"],
            (1.5, -2),
        ),
        (
            DISTANCES,
            ["1 000; 2 500", "1000 2500", "1 000\t2\u202f500", "km\n1 000\n2 500"],
            (1000, 2500),
        ),
    ],
)
def test_spellings_that_mean_the_same(spec, texts, value):
    assert [parse_field(text, spec) for text in texts] == [value] * len(texts)


@pytest.mark.parametrize(
    ("spec", "text", "reason"),
    [
        (FREQUENCY, "6,175", "could be 6.175 or 6175"),
        (FREQUENCY, "6,175.5", "not a number"),
        (FREQUENCY, "61 75", "not a number"),
        (POWER, "", "needs a number"),
        (POWER, "nan", "not a number"),
        (POWER, "1_0", "not understood"),
        (POWER, "1-2", "not a number"),
        (POWER, "10 hp", "in dBW; “hp” was not understood"),
        (POWER, "10 MW", "not understood"),
        (POWER, "10 dBW/Hz", "not understood"),
        (POWER, "0 W", "above 0 W"),
        (LATITUDE, "22 61 S", "not a number"),
        (LATITUDE, "22 30.5 10 S", "not a number"),
        (POWER, "1e999", "from -100 to 60 dBW"),
        (LONGITUDE, "-70W", "both a minus sign and W"),
        (LONGITUDE, "70N", "neither E nor W"),
        (LONGITUDE, "361", "from -180 to 180"),
        (LATITUDE, "91N", "from -90 to 90"),
        (COUNT, "2.5", "whole number"),
        (LEVELS, "1,2,3", "value 1"),
        (LEVELS, "1\t2\n3\t4", "one column"),
        (LEVELS, "1\nx\n3", "value 2"),
        (LEVELS, "<0.1\n2\n3", "value 1"),
        (LEVELS, "10,20, 30", "semicolons"),
        (DISTANCES, "1 000 2 000", "semicolons"),
        (DISTANCES, "1.250; 3,5", "could be 1.25 or 1250"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_reason(spec, text, reason):
    with pytest.raises(InputError, match=reason):
        parse_field(text, spec)


def test_a_known_decimal_mark_settles_thousands():
    assert parse_number("6,175", FREQUENCY, ".") == parse_number("6.175", FREQUENCY, ",") == 6175


@given(st.sampled_from([POWER, FREQUENCY, LONGITUDE, LATITUDE]), st.data())
def test_what_a_field_shows_reads_back_exactly(spec, data):
    value = data.draw(st.floats(spec.low, spec.high))
    assert parse_field(field_text(value, spec), spec) == value


@given(
    st.sampled_from([POWER, LONGITUDE, COUNT, LEVELS]),
    st.text("0123456789.,-−+eE WdB°;\t\n٣²", max_size=12),
)
def test_any_text_gives_a_value_in_range_or_a_refusal(spec, text):
    try:
        value = parse_field(text, spec)
    except InputError as error:
        assert str(error)
    else:
        assert all(spec.low <= each <= spec.high for each in (value if spec is LEVELS else [value]))


@pytest.mark.parametrize(
    "text",
    [
        "0\t0\n1.5\t-20.5",
        "Angle;Gain\r\n0;0\r\n;\r\n1,5;−20,5;",
        "0,0\n1.5,-20.5",
        "0 0\n1,5  -20,5",
        "0, 0\n1.5, -20.5",
        "Gain (dBi)\tAngle (deg)\n0\t0\n-20.5\t1.5",
    ],
)
def test_pasted_cells_in_any_usual_form(text):
    rows = pasted_rows(text, GainPoint(), ["off_axis_deg", "gain_db"])
    assert [(row.off_axis_deg, row.gain_db) for row in rows] == [(0, 0), (1.5, -20.5)]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("0\t0\n\n1\tx", "line 3, Gain"),
        ("0\t0\t0", "line 1 has 3 cells"),
        (" ", "no cells"),
        ("1,5\n2,5", "one number or two"),
        ("Angle (km)\tGain\n0.1\t-3", "“km” was not understood"),
        ("1" * 5_000_001, "at most"),
    ],
    ids=range(6),
)
def test_bad_pasted_cells_name_the_line(text, reason):
    with pytest.raises(InputError, match=reason):
        pasted_rows(text, GainPoint(), ["off_axis_deg", "gain_db"])


@pytest.mark.parametrize("text", ["lon,lat\n10,50", "Longitude;North\n10;50", "x\ty\n10\t50"])
def test_a_heading_says_which_column_is_the_longitude(text):
    (vertex,) = pasted_rows(text, Vertex(), ["latitude_deg", "longitude_deg", "ring"])
    assert (vertex.latitude_deg, vertex.longitude_deg) == (50, 10)
