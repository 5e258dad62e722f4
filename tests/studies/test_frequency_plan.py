import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from coordination.project.editing import edited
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
    assert result.figure("Overlaps") == 40 and "nearest 29 of 40" in result.warnings[0]
    assert study(project, "frequency_plan", within_deg=3.0).figure("Overlaps") == 3
