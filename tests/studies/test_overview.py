"""From the first screen of Carrier pairs down to a budget, at real size."""

import numpy as np
import pytest

from coordination.cli import main
from coordination.formats import import_file
from coordination.project import Network, edited, save_project
from tests.formats.samples import sample
from tests.interference.scenes import link, network, pairs, project, row, triggers
from tests.sizes import FILINGS, meeting


def worst_cell(matrix):
    return tuple(
        map(int, np.unravel_index(np.nanargmin(matrix.margins_db), matrix.margins_db.shape))
    )


def assert_leads_down(overview, cell):
    """Each level has the same worst margin and count as the cell above it, and nothing empty."""
    margin_db, failing, level = overview.margins_db[cell], overview.failing[cell], overview
    for name in "beams", "carriers":
        level = level.explain(*cell)
        is_filled = ~np.isnan(level.margins_db)
        assert is_filled.any(axis=0).all() and is_filled.any(axis=1).all()
        assert is_filled.mean() >= 1 / 3 or name == "beams"
        assert np.nanmin(level.margins_db) == pytest.approx(margin_db)
        counts = level.margins_db < 0 if level.failing is None else level.failing
        assert counts.sum() == failing
        assert len(set(level.row_labels)) == len(level.row_labels)
        failing = counts[cell := worst_cell(level)]
    return level, level.explain(*cell)


def test_the_meeting_opens_on_neighbours_and_bands_and_leads_to_a_budget():
    result = pairs(meeting())
    overview, table = result.views[0], result.table("Pairs")
    neighbours = "East 1", "West 1", "East 2", "West 2"
    assert set(overview.row_labels) == {
        f"{n} · Ku {way}" for n in neighbours for way in ("up", "down")
    }
    assert list(overview.column_labels) == ["To us", "From us"]
    for name in neighbours:
        place = overview.row_labels.index(f"{name} · Ku down")
        for column, sides in enumerate([("Ours", name), (name, "Ours")]):
            own = [
                n for n in range(len(table)) if tuple(r.network for r in table.items(n)) == sides
            ]
            margins_db = table.column("Margin")[own]
            assert overview.margins_db[place : place + 1, column].min() >= margins_db.min()
            assert overview.failing[place, column] <= (margins_db < 0).sum()
            rows = [n for n, label in enumerate(overview.row_labels) if label.startswith(name)]
            assert overview.margins_db[rows, column].min() == pytest.approx(margins_db.min())
            assert overview.failing[rows, column].sum() >= (margins_db < 0).sum()
    carriers, budget = assert_leads_down(overview, worst_cell(overview))
    assert carriers.row_heading.startswith("Carrier of Ours")
    assert row(budget, "Link", "Margin")["Value"] == pytest.approx(table.column("Margin")[0])
    assert budget.note.startswith("Fails by 9.95 dB, driven by the downlink")
    assert [figure.note for figure in result.figures[2:]] == [
        "to West 1 from Ours",
        "to West 1 from Ours",
        "to Ours from all",
    ]


def test_one_neighbour_gives_just_its_pairs():
    scene = project(network("A", 0), network("B", 2), network("C", -3))
    whole, one = pairs(scene), pairs(scene, neighbour="C")
    assert one.figure("Pairs") == 2 and "Only C" in one.table("Aggregate").note
    assert row(one.table("Pairs"), "A") == row(whole.table("Pairs"), "A", "C")


@pytest.fixture(scope="module")
def filings():
    return import_file(FILINGS).project


def test_two_whole_filings_lead_from_bands_to_a_budget_that_names_its_groups(filings):
    result = pairs(filings)
    overview, table = result.views[0], result.table("Pairs")
    # A count by plain comparison of the bands of every link with those of every other.
    ours, theirs = (bands_of(each) for each in filings.networks)
    count = sum(
        np.count_nonzero((way == theirs[0]) & (low < theirs[2] - 1e-9) & (theirs[1] < high - 1e-9))
        for way, low, high in ours.T
    )
    assert result.figure("Pairs") == len(table) == 2 * count
    margins_db = table.column("Margin")
    assert result.figure("Failing pairs") == overview.failing.sum() == (margins_db < 0).sum()
    assert (table.columns[2].values < 0).sum() == result.figure("Failing pairs")
    assert (np.diff(margins_db) >= 0).all() and len(overview.row_labels) == 10
    carriers, budget = assert_leads_down(overview, worst_cell(overview))
    assert "(×" in carriers.row_labels[0]
    cells = {column.label: column.values[0] for column in table.columns}
    beam_row = [column.values[0] for column in budget.sheet.columns[1:3]]
    assert beam_row == [
        f"""{cells[f"{whose}'s beam"]}, {cells[f"{whose}'s group"]}"""
        for whose in ("Victim", "Interferer")
    ]
    for position in np.linspace(0, len(table) - 1, 12).astype(int).tolist():
        margin_db = row(table.explain(position), "Link", "Margin")["Value"]
        assert margin_db == pytest.approx(margins_db[position], abs=1e-6)


def bands_of(filing):
    found = []
    for group in filing.groups:
        for centre_mhz in group.assignments_mhz:
            half_mhz = group.assigned_band_mhz / 2
            band = group.direction == "uplink", centre_mhz - half_mhz, centre_mhz + half_mhz
            found += [band] * (len(group.emissions) * len(group.stations))
    return np.array(found).T


def test_a_real_filing_against_its_copy_from_the_command_line(tmp_path, capsys):
    scene = import_file(sample("sns-mdb/intelsat7_66e_fragment.zip")).project
    copy = scene.networks[0].changed(name="Copy", longitude_deg=68.0, filed_name="")
    save_project(
        scene := scene.changed(networks=(*scene.networks, copy)), path := tmp_path / "two.offaxis"
    )
    result = pairs(scene)
    assert result.figure("Failing pairs") and "1 of 1" in triggers(scene).summary
    assert_leads_down(result.views[0], worst_cell(result.views[0]))
    for arguments, printed in (
        (["run", "--study", "Carrier pairs"], "Neighbour, band and direction"),
        (
            ["run", "--study", "Carrier pairs", "--explain", "1"],
            result.table("Pairs").explain(0).note[:40],
        ),
        (["report", "-o", str(tmp_path / "report.html")], "report.html"),
    ):
        assert main([arguments[0], str(path), *arguments[1:]]) == 0
        assert printed in capsys.readouterr().out
    assert main(["run", str(path), "--study", "Carrier pairs", "--explain", "0"]) == 2


@pytest.mark.parametrize(
    ("theirs", "cause"),
    [
        ({}, "the station “rx” discriminates by"),
        (
            {"links": [link(path="downlink", down={"power_dbw": 40.0})]},
            "e.i.r.p. in the victim's band is 30.0 dB above",
        ),
    ],
)
def test_a_budget_leads_with_the_term_that_drives_it(theirs, cause):
    ours = [link(path="downlink", required_ci_db=35)]
    table = pairs(project(network("A", -1, ours), network("B", 1, **theirs))).table("Pairs")
    budget = table.explain(list(table.column("Victim")).index("A ▸ link"))
    assert "driven by the downlink" in budget.note and cause in budget.note
    density_db = row(budget.sheet, "e.i.r.p. density")["Downlink, wanted"]
    assert density_db == pytest.approx(10 + 30 - 10 * np.log10(36e6))


def test_a_budget_names_the_beams_where_they_drive_it():
    edge = {"pattern": "spot", "beamwidth_deg": 1.0, "aim_latitude_deg": 6.0}
    ours = network("A", -1, [link(path="downlink", required_ci_db=25)], down=edge)
    table = pairs(project(ours, network("B", 1))).table("Pairs")
    assert "nearer its peak" in table.explain(list(table.column("Victim")).index("A ▸ link")).note


@pytest.mark.parametrize(
    ("ours", "remark"),
    [
        ({"down": {"power_dbw": -3.0}, "cn_objective_db": 14}, "does not close"),
        ({"down": {"power_dbw": -18.0}}, "does not close"),
        ({"down": {"power_dbw": 60.0}, "cn_objective_db": 10}, "implausib"),
    ],
)
def test_a_link_that_does_not_close_or_is_absurd_is_no_plain_pass(ours, remark):
    quiet = [link(path="downlink", down={"power_dbw": 0.0}, required_ci_db=-40)]
    result = pairs(
        project(network("A", -2, [link(path="downlink", **ours)]), network("B", 2, quiet))
    )
    found = row(result.table("Pairs"), "A")
    assert found["Margin"] > 0 and remark in found["Remark"]
    assert remark in result.summary.partition(". ")[0] and result.views[0].remarks[0, 0]


def test_a_neighbour_with_no_links_is_not_known_and_one_switched_off_is_left_out():
    scene = project(network("A", 0), network("B", 2), Network(name="C", longitude_deg=4))
    assert "Not known for C" in pairs(scene).summary
    assert pairs(scene, neighbour="C").summary.startswith("Not known: C")
    assert pairs(edited(scene, ("networks", 1), on_air=False)).figure("Pairs") == 0
