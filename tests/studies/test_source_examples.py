"""Each source's example gives what the source prints, or the departure that its notes explain.

Expected values are the printed ones, with the table or figure that the study is named for.
"""

import re
from functools import cache

import numpy as np
import pytest
from scipy import special

from coordination.project import load_example
from coordination.studies import run_study
from tests.interference import monte_carlo
from tests.reference.tables import read_json
from tests.studies.capacity_checks import curve

loaded = cache(load_example)


@cache
def run(example, name):
    return run_study(loaded(example), name)


def result(example, start):
    (study,) = (each for each in loaded(example).studies if each.name.startswith(start))
    return run(example, study.name)


def keffer(start):
    return result("keffer-1997", start)


def leonardo(start):
    return result("leonardo-1992", start)


def santos(start):
    return result("santos-1999", start)


def near(expected, within):
    return pytest.approx(expected, abs=within)


def test_keffer_s_rice_factors_and_blocking():
    twins = keffer("Figure 2.23").table("Margins").column("Law")[1::2]
    assert [round(float(re.search(r"K = (\S+)", name)[1]), 2) for name in twins] == near(
        [3.83, 6.48, 8.11], 0.011
    )
    assert "blocked with probability 0.052" in " ".join(keffer("Figure 3.65").assumptions)
    assert curve(keffer("Figure 4.5"), "Mean blocking", "Move at 4 busy").y[0] == near(5.2, 0.05)
    assert keffer("Figure 2.7").table("Moments").column("Shadowing") == near([3, 3], 1e-4)


def test_keffer_s_families_over_the_number_of_interferers():
    for count in range(1, 7):
        plain = curve(keffer("Figure 3.9"), "Outage", f"Count = {count}")
        z = 10 ** (plain.x / 10)
        assert plain.y == pytest.approx(1 - (z / (1 + z)) ** count, rel=1e-6)  # 3.103
        floored = curve(keffer("Figure 3.7"), "Outage", f"Count = {count}")
        z, floor = 10 ** (floored.x / 10), 0.01
        served = np.exp(-floor) * special.gammainc(count, floor * z)
        served += (z / (1 + z)) ** count * special.gammaincc(count, floor * (1 + z))
        assert floored.y == pytest.approx(1 - served, rel=1e-6)


@pytest.mark.parametrize(("figure", "k"), [("Figure 3.39", 0.0), ("Figure 3.52", 10**0.648)])
def test_keffer_s_shadowed_families_against_a_simulation(figure, k):
    random, draws = np.random.default_rng(3), 100_000
    shadows = np.exp(2 * 1.5 * random.standard_normal((7, draws)))
    scatter = random.standard_normal((2, draws)) / np.sqrt(2)
    wanted = ((np.sqrt(k) + scatter[0]) ** 2 + scatter[1] ** 2) / (1 + k) * shadows[0]
    sums = np.cumsum(random.exponential(size=(6, draws)) * shadows[1:], axis=0)
    for count in (1, 6):
        drawn = curve(keffer(figure), "Outage", f"Count = {count}")
        assert np.interp(30, drawn.x, drawn.y) == near(
            np.mean(1000 * wanted < sums[count - 1]), 4e-3
        )


def test_keffer_s_largest_flexibilities_are_those_of_the_other_variant():
    found = [
        keffer(name).table("Thresholds").column("Largest flexibility")
        for name in ("Figure 5.26:", "Figure 5.26 as captioned")
    ]
    assert found[0] == near([1, 0.8, 0.5, 0.3, 0.2], 0.05)
    assert found[1] == near([0.97, 0.74, 0.45, 0.19, 0.003], 0.005)


def test_leonardo_s_radii_and_margins_but_for_the_misread_one():
    radii = leonardo("Table 5.1").table("Environments")
    assert radii.column("Edge radius allowed") == near([12.6, 10.0, 8.6, 14.2], 0.25)
    lognormal, rayleigh, suzuki, rice = radii.column("Area radius allowed")
    assert [lognormal, rayleigh, rice] == near([16.5, 13.6, 18.0], 0.25)
    assert suzuki == near(11.93, 0.005)  # Printed: 12.3.
    margins = leonardo("Figures 5.1").table("Environments")
    assert margins.column("Edge margin needed") == near([6.5, 10.0, 12.3, 4.7], 0.3)
    lognormal, rayleigh, suzuki, rice = margins.column("Area margin needed")
    assert [lognormal, rayleigh, rice] == near([2.4, 5.3, 1.1], 0.3)
    assert suzuki == near(7.31, 0.005)  # Printed: 6.9.
    assert leonardo("Figure 4.1:").table("Family of curves").column("Edge coverage") == near(
        50, 1e-9
    )


@pytest.mark.parametrize("exponent", [3, 3.5, 4])
def test_leonardo_s_family_over_the_exponent_is_3_50(exponent):
    drawn = curve(leonardo("Figure 4.13"), "Coverage", f"Path-loss exponent = {exponent}")
    g, sigma, c = drawn.x, 5, 10 * exponent / np.log(10)
    inner = np.exp(2 * sigma**2 / c**2 - 2 * g / c) * special.ndtr(g / sigma - 2 * sigma / c)
    assert drawn.y == pytest.approx(100 * (special.ndtr(-g / sigma) + inner))


def test_santos_s_tables():
    always_on = santos("Tables 3.1")
    terms, rings = always_on.table("By serving station"), always_on.table("Rings")
    assert terms.column("Serves") == near(
        [5.44, 1.03, 0.55, 1.03, 5.44, 15.65, 0.57, 0.57, 69.71], 0.1
    )
    means = [0.0182, 0.0040, 0.0022, 0.0040, 0.0182, 0.0472, 0.0022, 0.0022, 0.7158]
    squares = [0.0104, 0.0024, 0.0014, 0.0024, 0.0104, 0.0263, 0.0013, 0.0013, 0.7751]
    for label, printed in ("Mean", means), ("Mean square", squares):
        assert terms.column(label)[:-1] == near(printed[:-1], 1.5e-4)
        assert terms.column(label)[-1] == near(printed[-1], 0.001)
    assert rings.column("Mean so far") == near(
        [0.814, 1.456, 1.626, 1.677, 1.698, 1.708, 1.714], 0.002
    )
    assert rings.column("Variance so far") == near(
        [0.168, 0.519, 0.771, 0.797, 0.8, 0.801, 0.801], 0.002
    )
    rings = santos("Table 3.5").table("Rings")
    assert rings.column("Mean so far") == near([0.326, 0.582, 0.650, 0.671, 0.679], 0.001)
    assert rings.column("Variance so far")[:3] == near([0.226, 0.393, 0.495], 0.001)
    assert rings.column("Variance so far")[-1] == near(0.506, 0.0005)  # Printed: 0.502.


def test_santos_s_capacities():
    assert round(santos("Figure 3.9").figure("Capacity")) == 18
    assert santos("Section 3.6").figure("Connected") == 38
    assert santos("Figure 5.1").figure("Whole users") == 98
    assert santos("Figure 5.6").figure("Whole users") == 78
    steps = -np.diff(santos("Figure 5.6").table("Capacity by law").column("Log-normal"))
    assert steps == near([32.2, 35.2, 22.1, 12.1], 0.1)  # Printed: about 30 for each dB.


def test_santos_s_data_users():
    outages = curve(santos("Figures 4.1"), "Outage by voice users", "2 data").y
    assert outages == near([0.60, 0.74, 0.89], 0.02)
    for found in santos("Section 4.2"), result("cdma-return-link", "Thesis: unbalanced"):
        assert found.table("Triangles").column("Power")[1:4:2] == pytest.approx([2.80, 0.60])
    sectored = santos("Figures 5.7")
    assert sectored.figure("Data rate") == near(40, 1.01)
    assert sectored.figure("Outage") == near(2.2, 0.05)
    assert sectored.table("Data users").column("Outage, thesis's rule")[0] < 1


def test_santos_s_formula_follows_the_simulation_closer_than_the_gaussian():
    """Which is what the text says of Figure 2.3."""
    simulated, formula, gaussian = (
        curve(santos("Figure 2.3"), "Outage by data users", label).y
        for label in ("Voice, simulated", "Voice", "Voice, if Gaussian")
    )
    assert formula == pytest.approx(simulated, rel=0.08)
    assert abs(formula - simulated).sum() < abs(gaussian - simulated).sum()
    assert np.all((formula[5:] > 0.5) & (formula[5:] < 1))


@pytest.mark.parametrize(
    ("start", "entries", "share"),
    [("Figures 3.1", 1, 38), ("Figures 3.4", 2, 29), ("Problem", 2, 99)],
)
def test_the_masks_are_tight_and_their_sums_have_the_paper_s_impulses(start, entries, share):
    """The paper prints no number, so these are its equations 3-19 and 3-67."""
    found = result("mask-paper", start)
    assert 99.5 <= found.figure("Allowance used") <= 100
    assert found.figure("Share of the ceiling") == near(share, 0.5)
    alphas = found.table("Coefficients").column("Coefficient")
    lowest = found.view("Density of the degradation").curves[1]
    assert lowest.x[0] == pytest.approx(10 * np.log10(1 + entries * 10**-2.5))
    assert lowest.y[0] == pytest.approx(alphas[0] ** entries)


def ci_at_a_tenth_and_a_hundredth_db(start):
    table = result("aggregate-paper", start).table("Aggregate")
    by_share = dict(
        zip(table.column("Deployments worse").round(9), table.column("C/I"), strict=True)
    )
    return [by_share[10], by_share[1]]


def test_the_aggregate_paper_s_convolution_is_half_a_decibel_too_good():
    """The paper prints no number. These are of the plain Monte Carlo in aggregate.json."""
    assert ci_at_a_tenth_and_a_hundredth_db("Section 3.3:") == near([24.18, 20.64], 0.15)
    assert ci_at_a_tenth_and_a_hundredth_db("Section 3.3 with one") == near([23.66, 20.17], 0.15)
    assert len(result("aggregate-paper", "Section 3.3:").view("By link").curves) > 6


@pytest.mark.parametrize(
    ("start", "random_sites", "random_lobes"),
    [("Section 3.3.1", True, False), ("Section 3.3.2", False, True), ("Equation", False, False)],
)
def test_the_aggregate_paper_s_special_cases_against_plain_draws(start, random_sites, random_lobes):
    (case,) = (c for c in read_json("aggregate.json")["cases"] if c["victim_position"] != "shared")
    case = case | {"random_positions": random_sites}
    case |= {} if random_lobes else {"side_lobes": {"kind": "envelope"}}
    drawn = monte_carlo.i_over_c_by_network(case, 50_000).sum(axis=0)
    assert ci_at_a_tenth_and_a_hundredth_db(start) == near(
        monte_carlo.ci_db(drawn, [0.1, 0.01]), 0.15
    )


JARGON = re.compile(
    r"thesis|\bPV\b|(Keffer|Santos|Leonardo)('s)? \d|\b[Mm]ethods? [A-W]\b|inradii|\b[Ln] = "
)


@pytest.mark.parametrize(
    "example", ["keffer-1997", "leonardo-1992", "santos-1999", "mask-paper", "aggregate-paper"]
)
def test_nothing_on_screen_needs_the_source(example):
    for study in loaded(example).studies:
        found = run(example, study.name)
        texts = [found.summary, *found.warnings, *found.assumptions]
        columns = [column for table in found.tables for column in table.columns]
        texts += [part.caption for part in (*found.figures, *found.views, *found.tables, *columns)]
        texts += [part.shown_unit or part.unit for part in (*found.figures, *columns)]
        texts += [cell for column in columns for cell in column.values if isinstance(cell, str)]
        for view in found.views:
            axes = [getattr(view, name, None) for name in ("x", "y", "axis", "shade_axis")]
            texts += [axis.heading for axis in axes if axis]
            texts += [each.label for each in (*getattr(view, "curves", ()), *view.limits)]
        assert not [text for text in texts if JARGON.search(text)]
