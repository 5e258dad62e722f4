"""The engine against a plain loop, an edited project against a fresh one, and the release."""

import gc
import json
import pickle
import weakref
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coordination.errors import InputError
from coordination.geometry import area
from coordination.interference import pairs as engine
from coordination.interference.alternatives import most_interfering, most_sensitive
from coordination.interference.overlap import pair_count_bounds
from coordination.interference.pairs import assess, lowest_margins
from coordination.project import edited, load_example
from coordination.project.editing import duplicated, removed
from coordination.results.rendering import result_as_json
from coordination.scene.resolving import Scene
from tests.interference import plain
from tests.interference.random_projects import random_project
from tests.interference.scenes import link, network, pairs, project
from tests.sizes import meeting

seeds, conventions = st.integers(0, 2**32), st.sampled_from(["as_planned", "itu_examination"])


@pytest.fixture(scope="module")
def few_sites():
    """The plain loop tries every transmitter site with every receiver site."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(area, "_GRID_POINTS", 60)
        yield


def margins_db(table):
    keys = zip(*(column.values for column in table.columns[: table.key_columns]), strict=True)
    return dict(zip(keys, table.column("Margin"), strict=True))


def sides(scene):
    return Scene(scene).carriers(scene.networks[0]), Scene(scene).all_carriers(but="A")


@settings(max_examples=20)
@given(seeds, conventions)
def test_every_margin_is_that_of_a_plain_loop_over_pairs_and_sites(few_sites, seed, convention):
    scene = random_project(seed, convention)
    result, expected = pairs(scene, scope="all"), plain.margins_db(scene)
    for title, rows in expected.items():
        assert margins_db(result.table(title)) == pytest.approx(rows, abs=1e-6)
    assert result.figure("Pairs") == len(expected["Pairs"])
    assert result.figure("Failing pairs") == sum(each < 0 for each in expected["Pairs"].values())


@settings(max_examples=20)
@given(seeds, conventions)
def test_dropping_alternatives_leaves_the_lowest_margins(few_sites, seed, convention):
    scene = random_project(seed, convention)
    for victims, interferers in sides(scene), sides(scene)[::-1]:
        whole = assess(victims, interferers, scene.rules)
        levels = whole.single_entries, whole.aggregates
        expected = [each.margin_db.min(initial=np.inf) for each in levels]
        assert lowest_margins(victims, interferers, scene.rules) == pytest.approx(expected)


def test_of_like_alternatives_only_the_strongest_interferes_and_the_weakest_suffers():
    links = [
        link(str(power), path="downlink", down={"power_dbw": power}, alternative_group="any")
        for power in (3.0, 9.0, 6.0)
    ]
    scene = project(network("A", 0, links), network("B", 2))
    ours, _ = sides(scene)
    assert most_interfering(ours, scene.rules).tolist() == [1]
    assert most_sensitive(ours).tolist() == [0]


def random_edit(scene, random):
    home = ("networks", int(random.integers(3)))
    place = (*home, "links", int(random.integers(2)))
    edits = [
        lambda: edited(scene, (*place, "downlink"), power_dbw=random.uniform(0, 20)),
        lambda: edited(scene, (*place, "uplink"), frequency_mhz=random.uniform(14_230, 14_310)),
        lambda: edited(scene, (*place, "downlink"), frequency_mhz=random.uniform(11_930, 12_010)),
        lambda: edited(scene, place, alternative_group="b", cn_objective_db=random.uniform(0, 20)),
        lambda: edited(scene, place, name=f"renamed {random.integers(10**6)}"),
        lambda: edited(scene, place, on_air=bool(random.integers(2))),
        lambda: edited(scene, (*home, "stations", 0), diameter_m=random.uniform(1.8, 3)),
        lambda: edited(scene, (*home, "beams", 1), beamwidth_deg=random.uniform(0.5, 3)),
        lambda: edited(scene, (*home, "beams", 0), noise_temperature_k=random.uniform(200, 900)),
        lambda: edited(scene, (*home, "areas", 0), north_deg=random.uniform(27, 30)),
        lambda: edited(scene, home, longitude_deg=random.uniform(-9, 9)),
        lambda: edited(scene, home, protection_date="2015-01-01"),
        lambda: edited(scene, ("station_patterns", 1), shape="S.465-5"),
        lambda: edited(scene, ("rules", "required_ci"), over_cn_db=random.uniform(10, 14)),
        lambda: duplicated(scene, place)[0],
        lambda: removed(duplicated(scene, place)[0], place),
    ]
    return edits[random.integers(len(edits))]()


def assert_same(first, second):
    if isinstance(first, dict):
        assert first.keys() == second.keys()
        first, second = list(first.values()), list(second.values())
    if isinstance(first, list):
        for pair in zip(first, second, strict=True):
            assert_same(*pair)
    else:
        assert first == second or abs(first - second) < 1e-9


@settings(max_examples=10)
@given(seeds, conventions, st.sampled_from(["ours", "all"]))
def test_an_edited_project_gives_what_a_fresh_one_does(few_sites, seed, convention, scope):
    scene, random = random_project(seed, convention), np.random.default_rng(seed)
    pairs(scene, scope=scope)
    for _ in range(3):
        scene = random_edit(scene, random)
        fresh = pickle.loads(pickle.dumps(scene))
        assert fresh == scene and not len(Scene(fresh).memory.latest)
        assert_same(*(result_as_json(pairs(each, scope=scope)) for each in (scene, fresh)))


def test_an_edit_redoes_only_the_victims_that_it_touches(monkeypatch):
    scene, redone = meeting(), []
    pairs(scene)
    whole = engine.rows_of

    def noting(batch, *rest, **options):
        redone.extend(each.label for each in batch.victims)
        return whole(batch, *rest, **options)

    monkeypatch.setattr(engine, "rows_of", noting)
    pairs(edited(scene, ("networks", 0, "links", 0, "downlink"), power_dbw=3.0))
    # Transponders 1 and 2 of every network share their frequencies.
    touched = [f"{each.name} ▸ T{n} 18M0G7W" for each in scene.networks[1:] for n in (1, 2)]
    assert sorted(redone) == sorted(["Ours ▸ T1 18M0G7W", *touched])


def test_what_is_remembered_goes_with_the_last_project_that_shares_it():
    gc.disable()
    try:
        first = load_example("ku-spot-beams")
        second = edited(first, ("networks", 0), station_keeping_deg=0.2)
        pairs(first)
        answers = weakref.ref(Scene(second).memory.latest)
        del first
        assert len(answers())
        del second
        assert answers() is None
    finally:
        gc.enable()


RELEASED = json.loads((Path(__file__).parent / "data" / "released-margins.json").read_bytes())
"""From the release of format 1, in the order of the rows' keys; null is an infinite margin."""


@pytest.mark.parametrize("name", RELEASED)
def test_as_planned_every_margin_is_as_released(name):
    scene = meeting() if name == "meeting" else load_example(name)
    result = pairs(edited(scene, ("rules",), convention="as_planned"), scope="all")
    for title, released_db in RELEASED[name].items():
        found = {" | ".join(key): each for key, each in margins_db(result.table(title)).items()}
        expected = [np.inf if each is None else each for each in released_db]
        assert [found[key] for key in sorted(found)] == pytest.approx(expected, abs=0.05)


@given(seeds)
def test_the_count_of_overlapping_pairs_is_bounded_without_forming_them(few_sites, seed):
    everyone = Scene(random_project(seed, "as_planned")).all_carriers(roaming=False)
    counts = [
        sum(
            bool(plain.overlap_mhz(victim, source, way))
            for victim in everyone
            for source in everyone
            if source.network != victim.network
        )
        for way in plain.WAYS
    ]
    assert pair_count_bounds(everyone, everyone) == (max(counts), sum(counts))


def test_limits_count_only_the_pairs_that_overlap(monkeypatch):
    def comb(offset_mhz):
        hops = [{"frequency_mhz": 3000.0 + 100 * n + offset_mhz} for n in range(12)]
        return [link(str(n), path="downlink", down=hop) for n, hop in enumerate(hops)]

    monkeypatch.setattr(engine, "MAX_LISTED_PAIRS", 11)
    monkeypatch.setattr(engine, "MAX_PAIRS", 12)
    scene = project(network("A", 0, comb(0)), network("B", 2, comb(10)))
    assert pairs(scene).figure("Pairs") == 24
    monkeypatch.setattr(engine, "MAX_PAIRS", 11)
    with pytest.raises(InputError, match=r"limit of 11 pairs that overlap\. Choose one neighbour"):
        pairs(scene)


@pytest.mark.parametrize("convention", ["as_planned", "itu_examination"])
def test_past_the_listing_limit_the_counts_and_the_overview_stay_exact(
    few_sites, convention, monkeypatch
):
    scene = random_project(5, convention)
    whole = pairs(scene)
    monkeypatch.setattr(engine, "MAX_LISTED_PAIRS", 1)
    cut = pairs(scene)
    assert len(cut.table("Pairs")) < len(whole.table("Pairs"))
    assert cut.figures == whole.figures and any("too many pairs" in w for w in cut.warnings)
    np.testing.assert_array_equal(cut.views[0].failing, whole.views[0].failing)
    beams = [each.views[0].explain(0, 0) for each in (cut, whole)]
    cell = np.unravel_index(np.nanargmin(beams[0].margins_db), beams[0].margins_db.shape)
    np.testing.assert_allclose(*(each.explain(*cell).margins_db for each in beams), atol=0.05)
