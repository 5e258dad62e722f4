import math

import numpy as np
import pytest
from scipy.optimize import brentq

from coordination.errors import InputError
from coordination.project import example_names, load_example
from coordination.project.editing import added, edited, moved_first, removed, value_at
from coordination.project.fields import specs_of
from coordination.project.inputs import NUMERIC_EDITORS
from coordination.project.locating import input_path, with_input
from coordination.project.settings.aggregate_statistics import AggregateStatisticsSettings
from coordination.project.settings.carrier_pairs import CarrierPairsSettings
from coordination.project.storage import project_from_bytes, project_to_bytes
from coordination.studies import run_study
from coordination.studies.sweep.locating import sweep_of
from tests.studies.negotiating import downlink_margin_db, link, network, project_of, rows_of, study

MARGIN = "Lowest pair margin"
THEIR_POWER = ("networks", 1, "links", 0, "downlink", "power_dbw")


def with_sweep(path, *networks, **changes):
    project = project_of(*networks, studies=[CarrierPairsSettings(name="pairs")])
    settings = sweep_of(project, path, "pairs", MARGIN).changed(name="sweep", **changes)
    return added(project, ("studies",), settings)[0]


def margins_db(project):
    return list(run_study(project, "sweep").table("Points").column(MARGIN))


def test_a_sweep_follows_the_closed_form_and_a_row_applies_its_value():
    project = with_sweep(THEIR_POWER, start=12.0, end=20.0, points=5)
    result = run_study(project, "sweep")
    expected_db = [downlink_margin_db(0, 2) - more_db for more_db in (2, 4, 6, 8, 10)]
    assert list(result.view(MARGIN).curves[0].y) == pytest.approx(expected_db, abs=1e-6)
    assert result.view(MARGIN).x.heading == "B ▸ link ▸ Downlink ▸ Power (dBW)"
    assert value_at(result.table("Points").action.projects[1](), THEIR_POWER) == 14


def test_the_ready_choice_is_our_longitude_against_carrier_pairs():
    points = rows_of(study(project_of(network("A", 0), network("B", 8)), "sweep").table("Points"))
    assert [points[0]["Longitude"], points[-1]["Longitude"]] == [-5, 5]
    for point in points:
        own_deg = point["Longitude"]
        expected_db = min(downlink_margin_db(own_deg, 8), downlink_margin_db(8, own_deg))
        assert point[MARGIN] == pytest.approx(expected_db, abs=1e-6)


def test_a_longitude_is_swept_across_the_antimeridian():
    networks = (network(name, x, ground_deg=179.0) for name, x in (("A", 179), ("B", -171)))
    assert study(project_of(*networks), "sweep").figure("Gaps") == 0


def test_renames_moves_and_saving_leave_the_input_where_it_was():
    theirs = network("B", 2, link("other", down_mhz=3500), link())
    path = ("networks", 1, "links", 1, "downlink", "power_dbw")
    project = with_sweep(path, network("A", 0), theirs, points=3)
    before_db = margins_db(project)
    for place, name in ((path[:4], "renamed"), (path[:2], "Z"), (("studies", 0), "margins")):
        project = edited(project, place, name=name)
    project = edited(project, ("networks", 1, "links", 0), name="link")
    project = moved_first(moved_first(project, path[:4]), path[:2])
    project = project_from_bytes(project_to_bytes(project))
    assert margins_db(project) == pytest.approx(before_db)
    assert "Z ▸ renamed ▸ Downlink ▸ Power" in run_study(project, "sweep").summary


@pytest.mark.parametrize(
    ("gone", "noun"),
    [(THEIR_POWER[:4], "link"), (THEIR_POWER[:2], "network"), (("studies", 0), "study")],
)
def test_a_deleted_item_is_never_replaced_by_another(gone, noun):
    project = with_sweep(THEIR_POWER, network("A", 0), network("B", 2, link(), link("second")))
    with pytest.raises(InputError, match=f"Choose the {noun}.*deleted"):
        run_study(removed(project, gone), "sweep")


def test_a_refused_point_is_a_gap_with_a_warning():
    project = with_sweep(("networks", 1, "longitude_deg"), start=60.0, end=100.0, points=5)
    result = run_study(project, "sweep")
    assert np.isnan(margins_db(project)).tolist() == [False, False, False, True, True]
    assert result.figure("Gaps") == 2
    assert result.warnings[0].startswith("No result at 90° E, and likewise at 1 more point: B ▸")
    assert result.table("Points").action.projects[3] is None


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"figure": "Nonsense"}, "no figure “Nonsense”. Its figures are: “Pairs”"),
        ({"start": 70.0, "end": 80.0}, "No point can be worked out.*-100 to 60"),
        ({"start": 1.0, "end": 1.0}, "Give a range"),
        ({"start": -1.0, "spacing": "logarithmic"}, "above zero"),
        ({"input": "link.uplink.power_dbw"}, "Uplink is not in use"),
        ({"input": "link.colour"}, "not an input that this version knows"),
        ({"input": "rules.triggers.arcs.arc_deg", "row": 99}, "has no row 99"),
        ({"input": "study.remedies.risk_percent", "input_study": "pairs"}, "has no such input"),
        ({"study": "sweep"}, "cannot show the results of a sweep"),
    ],
)
def test_bad_settings_get_a_message(changes, message):
    project = edited(with_sweep(THEIR_POWER), ("studies", 1), **changes)
    with pytest.raises(InputError, match=message):
        run_study(project, "sweep")


def test_a_studys_own_setting_is_swept():
    project = project_of(studies=[AggregateStatisticsSettings(name="law", sigma_db=3.0)])
    settings = sweep_of(project, ("studies", 0, "risk_percent"), "law", "Margin at the risk")
    settings = settings.changed(start=0.1, end=10.0, points=3, spacing="logarithmic")
    found_db = run_study(project, settings).table("Points").column("Margin at the risk")
    # An exponential power that passes the envelope in 10 % of cases; 5.2 dB of relief.
    expected_db = [downlink_margin_db(0, 2) + 5.2 - 10 * math.log10(n) for n in (3, 2, 1)]
    assert list(found_db) == pytest.approx(expected_db, abs=0.05)


def numbers_in(model, path=()):
    for name, spec in specs_of(type(model)).items():
        value, here = getattr(model, name), (*path, name)
        if not spec.in_use(model) or name == "family" or getattr(model, "kind", "") == "sweep":
            continue
        if spec.editor in NUMERIC_EDITORS:
            yield here
        elif spec.editor == "numbers":
            yield from ((*here, position) for position in range(len(value))[-1:])
        elif spec.editor == "group":
            yield from numbers_in(value, here)
        elif spec.editor in ("rows", "items"):
            for position in range(len(value))[0 if name == "studies" else -1 :]:
                yield from numbers_in(value[position], (*here, position))


@pytest.mark.parametrize("name", example_names())
def test_every_number_of_every_example_can_be_picked(name):
    project = load_example(name)
    paths = list(numbers_in(project))
    assert len(paths) > 10
    for path in paths:
        assert input_path(project, sweep_of(project, path, "")) == path
        if (value := value_at(project, path)) is not None:
            assert with_input(project, path, value) == project
    assert (
        sweep_of(project, ("title",), "") is sweep_of(project, ("studies", 0, "name"), "") is None
    )


def lowest_db(own_deg, *others_deg):
    pairs = [(own_deg, other) for other in others_deg]
    return min(min(downlink_margin_db(*pair), downlink_margin_db(*pair[::-1])) for pair in pairs)


@pytest.mark.parametrize(("east_deg", "step_deg"), [(7.0, 0.25), (4.95, 5.0)])
def test_free_slots_end_where_the_closed_form_is_zero(east_deg, step_deg):
    project = project_of(network("A", 0), network("B", -1), network("C", east_deg))
    result = study(project, "free_slots", west_deg=1.0, east_deg=7.0, step_deg=step_deg)
    (slot,) = rows_of(result.table("Slots"))
    middle_deg = (east_deg - 1) / 2
    ends_deg = [brentq(lowest_db, x, middle_deg, (-1, east_deg)) for x in (0, east_deg - 1)]
    assert [slot["From"], slot["To"]] == pytest.approx(ends_deg, abs=0.004)
    assert result.figure("Shortest move") == pytest.approx(slot["From"])
    moved = result.table("Slots").action.projects[0]()
    assert study(moved, "carrier_pairs").figure(MARGIN) == pytest.approx(slot["Margin there"])
    assert "is in a free slot" in study(moved, "free_slots", step_deg=5.0).summary


def test_a_narrow_slot_off_the_middle_is_found_between_the_steps():
    loud = network("C", 6.4, link(down_dbw=12))
    project = project_of(network("A", 0), network("B", -0.2), loud)
    settings = {"west_deg": 0.0, "east_deg": 6.0, "protects_neighbours": False}
    (slot,) = rows_of(study(project, "free_slots", step_deg=5.0, **settings).table("Slots"))
    assert slot["From"] == pytest.approx(brentq(downlink_margin_db, 1, 5, (-0.2,)), abs=0.004)
    assert slot["To"] < 3.05


def test_a_slot_needs_the_neighbours_to_clear_unless_told_not_to():
    project = project_of(network("A", 0), network("B", 2, link(down_dbw=-10)))
    arc = {"west_deg": 1.0, "east_deg": 0.5}
    assert study(project, "free_slots", **arc).figure("Free slots") == 0
    assert study(project, "free_slots", protects_neighbours=False, **arc).figure("Free arc") == 1.5


def test_longitudes_out_of_sight_are_not_free():
    result = study(project_of(), "free_slots", west_deg=90.0, east_deg=0.0, step_deg=5.0)
    assert result.table("Slots").column("From")[0] == pytest.approx(-81.3, abs=0.01)
    assert "No result at" in result.warnings[0]
