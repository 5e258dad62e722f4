"""Settlement against the published optimum, a general solver, and Carrier pairs once applied."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from coordination.errors import InputError
from coordination.interference.pairs import assess
from coordination.project import Condition, edited, load_example
from coordination.project.negotiation import with_conditions
from coordination.scene.resolving import Scene
from tests.studies.negotiating import downlink_margin_db, link, network, project_of, rows_of, study


@pytest.fixture(scope="module")
def meeting():
    return load_example("meeting")


def margins_db(table):
    return dict(
        zip(
            zip(table.column("Victim"), table.column("Interferer"), strict=True),
            table.column("Margin"),
            strict=True,
        )
    )


def cn_db(project, sites):
    carriers = Scene(project).all_carriers(roaming=sites == "worst")
    return assess(carriers, [], project.rules).links.lowest_cn_db, carriers.cn_objective_db


def check_promises(project, sites="stated", **more):
    result = study(project, "settlement", sites=sites, **more)
    save = result.table("Offer").action.projects[0]
    settled = save() if save else project
    assert settled.networks == project.networks
    before, after = (
        margins_db(study(each, "carrier_pairs", scope="all", sites=sites).table("Single entry"))
        for each in (project, settled)
    )
    promised = margins_db(result.table("Single entry"))
    assert promised == pytest.approx({key: after[key] for key in promised}, abs=0.02)
    for key, was_db in before.items():
        assert after[key] >= (0 if was_db >= 0 else was_db - 0.005), key
    (was_db, objective_db), (now_db, _) = cn_db(project, sites), cn_db(settled, sites)
    assert (now_db >= np.fmin(was_db, objective_db) - 1e-9).all()
    assert result.figure("Shortfall after") == pytest.approx(
        sum(max(-after[key], 0) for key in promised), abs=0.05
    )
    return result


@pytest.mark.parametrize(
    ("neighbour", "before_db", "objective", "left"),
    [("East 1", 121.66, 37.30, 20), ("West 1", 109.38, 23.57, 12)],
)
def test_it_reaches_the_known_optimum(meeting, neighbour, before_db, objective, left):
    two = meeting.changed(networks=[meeting.network(), meeting.network(neighbour)], studies=())
    result = check_promises(two, neighbour=neighbour)
    assert result.figure("Shortfall before") == pytest.approx(before_db, abs=0.01)
    reached = result.figure("Shortfall after") + 0.01 * result.figure("Given up")
    assert reached == pytest.approx(objective, rel=0.01)
    assert len(result.table("Power cannot clear")) == left


@pytest.mark.parametrize(
    ("ceilings", "sites", "convention"),
    [
        ("link", "worst", "as_planned"),
        ("beam", "stated", "as_planned"),
        ("beam", "worst", "itu_examination"),
    ],
)
def test_the_meeting_keeps_its_promises_among_third_networks(meeting, ceilings, sites, convention):
    few = [each.changed(links=each.links[:32]) for each in meeting.networks[:3]]
    project = edited(meeting.changed(networks=few, studies=()), ("rules",), convention=convention)
    result = check_promises(project, sites, neighbour="East 1", ceilings=ceilings)
    assert result.figure("Shortfall after") < result.figure("Shortfall before") - 1
    if ceilings == "beam":
        assert result.figure("Shortfall by link") <= result.figure("Shortfall after") + 0.05


_LINKS = st.lists(
    st.fixed_dictionaries(
        {
            "path": st.sampled_from(["bent_pipe", "downlink", "uplink"]),
            "up_dbw": st.floats(15, 32),
            "down_dbw": st.floats(8, 25),
            "down_mhz": st.sampled_from([4000.0, 4020.0, 4100.0]),
            "cn_objective_db": st.sampled_from([None, 2.0, 6.0, 9.0, 40.0]),
            "required_ci_db": st.sampled_from([None, None, 18.0]),
            "alternative_group": st.sampled_from(["", "g"]),
            "emission": st.sampled_from(["36M0G7W", "9M00G7W"]),
        }
    ),
    min_size=1,
    max_size=4,
)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    st.tuples(_LINKS, _LINKS, _LINKS),
    st.sampled_from(["link", "beam"]),
    st.sampled_from(["as_planned", "itu_examination"]),
)
def test_any_settlement_keeps_its_promises(links, ceilings, convention):
    networks = [
        network(name, longitude_deg, *(link(f"l{n}", **each) for n, each in enumerate(own)))
        for name, longitude_deg, own in zip("ABC", (0, 2.5, -6), links, strict=True)
    ]
    check_promises(
        edited(project_of(*networks), ("rules",), convention=convention), ceilings=ceilings
    )


def uneven(objective_db=0.0, required_db=18.0, **more):
    """B's downlink is 6 dB the stronger."""
    shared = {"cn_objective_db": objective_db, "required_ci_db": required_db}
    return project_of(
        network("A", 0, link(down_dbw=14.0, **shared)),
        network("B", 2, link(down_dbw=20.0, **shared)),
        **more,
    )


def test_the_stronger_gives_up_just_the_shortfall():
    shortfall_db = 6 - 7 - downlink_margin_db(0, 2)
    result = check_promises(uneven())
    assert result.figure("Shortfall before") == pytest.approx(shortfall_db, abs=1e-3)
    assert result.figure("Shortfall after") == 0
    assert result.figure("Given up by them") == pytest.approx(shortfall_db, abs=0.01)
    assert result.figure("Given up by us") == 0


def test_an_objective_binds_and_what_is_left_goes_to_remedies():
    project = uneven()
    room_db = 1.0
    floor_db = cn_db(project, "stated")[0][1] - room_db
    result = check_promises(edited(project, ("networks", 1, "links", 0), cn_objective_db=floor_db))
    assert result.figure("Given up") == pytest.approx(room_db, abs=0.01)
    (binding,) = rows_of(result.table("What binds"))
    assert (binding["Link"], binding["Worth"]) == ("B ▸ link", pytest.approx(0.99))
    assert "C/N objective" in binding["What binds"]
    assert result.table("Power cannot clear").items(0) == (("A", "link"), ("B", ""))


def test_a_link_with_no_objective_is_not_lowered():
    result = check_promises(uneven(objective_db=None))
    assert result.figure("Given up") == 0
    assert "no ceiling helps" in result.summary
    assert any("no C/N objective" in each for each in result.warnings)


def test_a_third_network_limits_a_concession():
    project = uneven()
    third = network("C", 4, link(down_dbw=22.0))
    project = project.changed(networks=[*project.networks, third])
    table = study(project, "carrier_pairs", scope="all").table("Single entry")
    spare_db = margins_db(table)["B ▸ link", "C"]
    result = check_promises(project, neighbour="B")
    assert 0 < spare_db < result.figure("Shortfall before")
    assert result.figure("Given up") == pytest.approx(spare_db, abs=0.01)
    assert "from C may not come to fail" in result.table("What binds").column("What binds")[0]


def test_it_builds_on_the_offer_in_force():
    accepted = Condition(kind="accepted_shortfall", party="A", shortfall_db=1.0)
    project, _ = with_conditions(uneven(), "AB", [accepted])
    result = check_promises(project)
    assert result.figure("Given up") == pytest.approx(-2 - downlink_margin_db(0, 2), abs=0.01)
    offer = result.table("Offer").action.projects[0]().agreements[-1]
    assert [each.kind for each in offer.conditions] == ["accepted_shortfall", "downlink_density"]


def test_a_ceiling_by_beam_moves_though_its_highest_link_harms_nobody():
    shared = {"cn_objective_db": 0.0, "required_ci_db": 18.0}
    theirs = link("x", down_dbw=20.0, **shared), link("y", down_dbw=22.0, down_mhz=4100.0, **shared)
    project = project_of(network("A", 0, link(down_dbw=14.0, **shared)), network("B", 2, *theirs))
    result = check_promises(project, ceilings="beam")
    shortfall_db = result.figure("Shortfall before")
    assert result.figure("Shortfall after") == 0
    assert result.figure("Given up") == pytest.approx(2 * shortfall_db + 2, abs=0.02)


def test_the_optimum_over_sites_is_that_of_a_general_solver(meeting):
    """SLSQP, with Carrier pairs' engine as a black box, on two links a side at worst sites."""
    few = [each.changed(links=each.links[:2]) for each in meeting.networks[:2]]
    project = meeting.changed(networks=few, studies=())
    everyone = Scene(project).all_carriers()

    def standing(back_off_db):
        up, down = (
            replace(legs, power_dbw=legs.power_dbw - each)
            for legs, each in zip(
                (everyone.uplink, everyone.downlink), back_off_db.reshape(2, 4), strict=True
            )
        )
        lowered = replace(everyone, uplink=up, downlink=down)
        found = assess(lowered, lowered, project.rules)
        return found.single_entries.margin_db, found.links.lowest_cn_db - everyone.cn_objective_db

    today_db = np.maximum(-standing(np.zeros(8))[0], 0)

    def slack(x):
        margin_db, over_db = standing(x[:8])
        return np.append(margin_db + x[8:], over_db)

    best = minimize(
        lambda x: x[8:].sum() + 0.01 * x[:8].sum(),
        np.append(np.zeros(8), today_db),
        method="SLSQP",
        bounds=[(0, 30)] * 8 + [(0, each) for each in today_db],
        constraints={"type": "ineq", "fun": slack},
        options={"ftol": 1e-4, "eps": 1e-5},
    )
    result = study(project, "settlement", sites="worst")
    assert best.fun < today_db.sum() - 0.5
    reached = result.figure("Shortfall after") + 0.01 * result.figure("Given up")
    assert reached == pytest.approx(best.fun, abs=0.03)


def test_it_solves_after_another_study_has_started_the_solver_with_other_threads(meeting):
    import highspy

    highspy.Highs.resetGlobalScheduler(True)
    other = highspy.Highs()
    for option in ("output_flag", False), ("threads", 2):
        other.setOptionValue(*option)
    other.addVar(0, 1)
    other.run()
    assert study(meeting, "settlement", neighbour="East 1", sites="stated").figure("Given up") > 0


def test_the_later_date_gives_way():
    def cost_of(**dates):
        project = uneven()
        for number, date in enumerate(dates.values()):
            project = edited(project, ("networks", number), protection_date=date)
        return " ".join(study(project, "settlement").assumptions)

    assert "for B, which gives way" in cost_of(a="2020-01-01", b="2021-01-01")
    assert "for A, which gives way" in cost_of(a="2022-01-01", b="2021-01-01")
    assert "for both alike" in cost_of()


def test_it_needs_two_networks():
    with pytest.raises(InputError, match="needs two networks"):
        study(project_of(network("A", 0)), "settlement")
