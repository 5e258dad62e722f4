import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coordination.project import load_example
from coordination.project.editing import edited
from coordination.results.cells import LazyCells
from coordination.results.rendering import result_as_text
from coordination.results.result import Axis, Column, Curve, Figure, Plot, Result, Table
from coordination.studies import run_study
from coordination.studies.baseline import compared


def of_rows(keys, values, unit="dB"):
    return Result("", tables=[Table("T", [Column("Key", keys), Column("V", values, unit)])])


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        (1.0, 3.5, "Δ +2.50, was 1.00 dB"),
        (2.0, 2.0, "unchanged"),
        (math.inf, math.inf, "unchanged"),
        (None, 2.0, "was –"),
        (math.inf, 2.0, "was ∞ dB"),
        ("yes", "no", "was yes dB"),
    ],
)
def test_a_figure_notes_its_change(old, new, note):
    results = (Result("", [Figure("F", value, "dB")]) for value in (new, old))
    assert compared(*results).figures == [Figure("F", new, "dB", note=note)]


def test_other_units_are_never_subtracted():
    new, old = (Result("", [Figure("F", 1.0, unit)]) for unit in ("km", "m"))
    assert compared(new, old).figures[0].note == "was 1.00 m"
    table = compared(of_rows(["a"], [1.0], "km"), of_rows(["a"], [2.0], "m")).table("T")
    assert len(table.columns) == 2


@given(st.permutations(range(6)))
def test_rows_are_matched_by_key_in_any_order(order):
    old = of_rows([f"row {n}" for n in range(6)], [10.0 * n for n in range(6)])
    new = of_rows([f"row {n}" for n in order], [11.0 * n for n in order])
    assert list(compared(new, old).table("T").column("Δ V")) == list(order)


def test_new_gone_repeated_and_emptied_rows():
    old = of_rows(["a", "a", "gone", "emptied", "far"], [1.0, 2.0, 3.0, 4.0, math.inf])
    new = of_rows(["new", "a", "a", "emptied", "far"], [9.0, 2.0, 5.0, None, math.inf])
    result = compared(new, old)
    np.testing.assert_equal(result.table("T").column("Δ V"), [np.nan, 1, 3, np.nan, 0])
    assert result.table("T").column("V before")[3] == 4
    assert result.warnings == [
        "T: 1 row new since the baseline: new.",
        "T: 1 row gone since the baseline: gone.",
    ]
    assert len(compared(new, of_rows([], [])).table("T").columns) == 2


def test_a_long_table_is_compared_to_its_last_row_and_stays_lazy():
    count = 250_000

    def result(key_of, cut_db):
        reads = {
            "Victim": lambda at: key_of(at) // 500,
            "Interferer": lambda at: key_of(at) % 500,
            "Margin": lambda at: key_of(at) + cut_db * (key_of(at) == count - 1),
            "Required": lambda at: key_of(at) / 2,
        }
        columns = [Column(name, LazyCells(count, read), format="g") for name, read in reads.items()]
        return Result("", tables=[Table("T", columns, key_columns=2)])

    found = compared(result(lambda at: at, 3.0), result(lambda at: count - at, 0.0))
    *_, change, required = found.table("T").columns
    assert (change.label, required.label) == ("Δ Margin", "Required")
    assert isinstance(change.values, LazyCells)
    np.testing.assert_array_equal(change.values[:], np.r_[np.nan, np.zeros(count - 2), 3])
    assert found.warnings == [
        "T: 1 row new since the baseline: 0, 0.",
        "T: 1 row gone since the baseline: 500, 0.",
    ]


def test_changed_text_shows_what_it_was():
    result = compared(of_rows(["a", "b"], ["yes", "no"]), of_rows(["a", "b"], ["no", "no"]))
    assert list(result.table("T").column("V before")) == ["no", None]


def test_changed_curves_stay_faint_in_their_colour():
    still = Curve("still", [0, 1], [0, 0])
    old = Plot("P", Axis("x"), Axis("y"), [Curve("moved", [0, 1], [1, 2]), still])
    new = replace(old, curves=[still, Curve("moved", [0, 1], [3, 4])])
    curves = compared(Result("", views=[new]), Result("", views=[old])).view("P").curves
    assert [(c.y, c.colour) for c in curves if c.style == "faint" and len(c.y)] == [([1, 2], 1)]
    other = replace(new, y=Axis("y", "km"))
    assert compared(Result("", views=[other]), Result("", views=[old])).views == [other]


def test_a_cut_in_both_powers_shows_in_the_pairs_and_on_the_map():
    before = after = load_example("negotiation")
    number = [each.name for each in before.networks].index("West 24.8W")
    for way in ("uplink", "downlink"):
        power_dbw = getattr(before.networks[number].links[0], way).power_dbw
        after = edited(after, ("networks", number, "links", 0, way), power_dbw=power_dbw - 3)
    pairs, heat = (
        compared(run_study(after, name), run_study(before, name))
        for name in ("Carrier pairs", "Margin map")
    )
    table = pairs.table("Pairs")
    theirs = np.array([each.startswith("West 24.8W") for each in table.column("Interferer")])
    assert table.column("Δ Margin")[theirs] == pytest.approx([3, 3])
    assert table.explain(0).title.startswith(table.column("Victim")[0])
    assert "Δ Margin (dB)" in result_as_text(pairs)
    change_db = heat.view("Δ Margins").raster.values
    assert change_db[~np.isnan(change_db)] == pytest.approx(3)
