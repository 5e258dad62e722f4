import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from coordination.project.editing import edited, with_values
from coordination.studies.frequency_plan import table as plan_table
from tests.studies.negotiating import link, network, project_of, rows_of, study

BANDS = st.lists(st.tuples(st.integers(3950, 4050), st.integers(1, 40)), min_size=1, max_size=4)


def links_of(bands):
    return [
        link(str(n), down_mhz=low + width / 2, bandwidth_mhz=float(width))
        for n, (low, width) in enumerate(bands)
    ]


@given(ours=BANDS, theirs=BANDS)
def test_overlaps_agree_with_counting_megahertz(ours, theirs):
    project = project_of(network("A", 0, *links_of(ours)), network("B", 2, *links_of(theirs)))
    result = study(project, "frequency_plan")
    own, other = ([set(range(low, low + width)) for low, width in side] for side in (ours, theirs))
    expected = {
        (str(i), str(j)): len(a & b)
        for i, a in enumerate(own)
        for j, b in enumerate(other)
        if a & b
    }
    rows = rows_of(result.table("Overlaps"))
    assert {(each["Our link"], each["Their link"]): each["Overlap"] for each in rows} == expected
    assert result.figure("Shared downlink") == len(set().union(*own) & set().union(*other))


def test_the_plot_has_a_lane_for_each_carrier_and_a_view_for_each_band():
    ours = link("c"), link("ku", down_mhz=12_000)
    project = project_of(network("A", 0, *ours), network("B", 2, link(down_mhz=4020)))
    c_band, ku_band = study(project, "frequency_plan").views
    assert (c_band.title, ku_band.title) == ("Downlink, 4.0 GHz", "Downlink, 12.0 GHz")
    assert [name for _, name in c_band.y.ticks] == ["A ▸ c", "B ▸ link"]
    overlap = c_band.curves[-1]
    assert (np.nanmin(overlap.x), np.nanmax(overlap.x)) == (4002, 4018)


def test_a_filed_carrier_takes_its_assigned_band():
    project = project_of(network("A", 0), network("B", 2, link(down_mhz=4100, emission="2M00G7W")))
    assert "No carrier" in study(project, "frequency_plan").summary
    project = edited(project, ("networks", 1, "links", 0, "downlink"), assigned_band_mhz=200.0)
    (row,) = rows_of(study(project, "frequency_plan").table("Overlaps"))
    assert (row["From"], row["To"], row["Overlap"]) == (4000, 4018, 2)


def test_many_neighbours_are_cut_in_the_plot_alone():
    project = project_of(*(network(f"N{n}", n) for n in range(41)))
    result = study(project, "frequency_plan")
    assert result.figure("Overlaps") == 40 and "nearest 17 of 40" in result.warnings[0]
    assert study(project, "frequency_plan", within_deg=3.0).figure("Overlaps") == 3


def polarised(ours, theirs):
    """Each side is a list of a lowest frequency, a width and a polarisation."""
    sides = ours, theirs
    networks = (network(n, 2 * i, *links_of([b[:2] for b in sides[i]])) for i, n in enumerate("AB"))
    senses = [
        (("networks", side, "links", place, "downlink", "polarisation"), band[2])
        for side, bands in enumerate(sides)
        for place, band in enumerate(bands)
    ]
    return with_values(project_of(*networks), senses)


def boxes(plot, label):
    """The lane and the edges of each box of one curve."""
    (curve,) = (each for each in plot.curves if each.label.startswith(label))
    x, y, lanes = np.reshape(curve.x, (-1, 6)), np.reshape(curve.y, (-1, 6)), dict(plot.y.ticks)
    return [(lanes[round(up[1:3].mean())], *along[:2]) for along, up in zip(x, y, strict=True)]


def test_each_polarisation_has_a_lane_and_the_opposite_one_a_box_of_its_own():
    ours = [(3700 + 40 * n, 36, "H") for n in range(10)] + [
        (3720 + 40 * n, 36, "V") for n in range(10)
    ]
    (plot,) = study(polarised(ours, [(3700, 30, "H")]), "frequency_plan").views
    assert [name for _, name in plot.y.ticks] == ["A, H", "A, V", "B, H"]
    assert boxes(plot, "A") == [(f"A, {sense}", low, low + width) for low, width, sense in ours]
    assert boxes(plot, "Overlap (inner") == [("A, H", 3700, 3730), ("B, H", 3700, 3730)]
    assert boxes(plot, "Overlap in the opposite") == [("A, V", 3720, 3730)]


def test_too_many_overlaps_are_given_by_band_and_still_all_counted(monkeypatch):
    project = polarised([(4000, 36, "H")] * 3 + [(4000, 36, "V")], [(4018, 36, "H")] * 5)
    assert len(study(project, "frequency_plan").table("Overlaps")) == 20
    monkeypatch.setattr(plan_table, "MOST_ROWS_OF_LINKS", 19)
    result = study(project, "frequency_plan")
    rows = rows_of(result.table("Overlaps"))
    found = [(r["Our polarisation"], r["Our links"], r["Their links"], r["Overlap"]) for r in rows]
    assert found == [("H", 3, 5, 18), ("V", 1, 5, 18)]
    assert result.figure("Overlaps") == 20
    assert result.table("Overlaps").items(1) == (("A", "3"), ("B", "0"))


def test_what_is_off_the_air_is_left_out_and_opposite_directions_are_flagged():
    theirs = link("off", on_air=False), link("reversed", down_mhz=6000)
    project = project_of(network("A", 0, link(path="bent_pipe")), network("B", 2, *theirs))
    result = study(project, "frequency_plan")
    assert result.figure("Overlaps") == 0
    assert result.warnings[0].startswith("An uplink of A shares frequencies with a downlink of B.")
