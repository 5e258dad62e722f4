import math

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

from coordination.errors import InputError
from coordination.project import Hop, Project, load_example
from coordination.project.editing import edited
from coordination.project.fading_law import FadingLawSettings as Law
from coordination.project.settings.cochannel_outage import (
    CochannelOutageSettings,
    InterfererRow,
    linked_settings,
)
from coordination.studies import run_study
from tests.studies.fading_forms import assert_sound, forms

RAYLEIGH = Law(law="rayleigh")
MOBILE = load_example("mobile-outage")
OURS = "Ours ▸ Return"


def rayleigh(**fields):
    return InterfererRow(law="rayleigh", **fields)


def run(*interferers, wanted=RAYLEIGH, **fields):
    study = CochannelOutageSettings(wanted=wanted, interferers=interferers, **fields)
    return run_study(Project(), study)


def run_linked(project=MOBILE, **fields):
    laws = {"wanted": RAYLEIGH, "linked_law": RAYLEIGH}
    return run_study(project, linked_settings("Ours", "Return").changed(**laws | fields))


def rayleigh_outage(margins_db, activity=1.0):
    """A Rayleigh signal outlasts each Rayleigh interferer independently."""
    return 1 - np.prod(1 - np.asarray(activity) / (1 + 10 ** (np.asarray(margins_db) / 10)))


def our_pairs(project, column):
    pairs = run_study(project, "Carrier pairs").table("Pairs")
    return np.asarray(pairs.column(column))[np.asarray(pairs.column("Victim")) == OURS]


def with_links(project, change):
    networks = [each.changed(links=change(each.links[0])) for each in project.networks]
    return project.changed(networks=networks)


def test_six_beams_need_the_margin_of_the_worked_example():
    result = run_study(MOBILE, "Six co-frequency beams")
    assert result.figure("Margin needed") == pytest.approx(19.9, abs=0.05)
    assert result.summary.endswith("misses the target of 0.001: every margin must rise by 1.9 dB.")
    parts = result.table("By number on").column("Part of the total")
    assert sum(parts) == pytest.approx(result.figure("Outage"), rel=1e-8)


def test_total_and_conditional_outage_of_unequal_interferers():
    rows = rayleigh(margin_db=30, count=2, activity=0.9), rayleigh(margin_db=22)
    margins_db, activities = np.array([30, 30, 22]), [0.9, 0.9, 0.2]
    result = run(*rows, activity=0.2)
    assert result.figure("Outage") == pytest.approx(rayleigh_outage(margins_db, activities))
    assert result.figure("Conditional outage") == pytest.approx(rayleigh_outage(margins_db))
    raised_db = margins_db + result.figure("Margin needed") - 22
    assert rayleigh_outage(raised_db, activities) == pytest.approx(1e-3)
    total = result.view("Outage").curves[0]
    assert total.y == pytest.approx(
        [rayleigh_outage(margins_db + x - 22, activities) for x in total.x]
    )
    assert result.table("Interferers").column("Outage if alone") == pytest.approx(
        [rayleigh_outage([22], 0.2), rayleigh_outage([30, 30], 0.9)]
    )
    all_on = run(*rows, activity=0.2, probability="conditional")
    assert all_on.figure("Outage") == result.figure("Conditional outage")
    assert all_on.figure("Total outage") == result.figure("Outage")


@pytest.mark.parametrize(("source", "activity"), [("blocking", 0.611), ("carried_load", 0.474)])
def test_activity_from_traffic(source, activity):
    result = run(rayleigh(count=6), activity_from=source, channels=6, traffic_erl=3)
    assert result.figure("Outage") == pytest.approx(rayleigh_outage([20] * 6, activity), rel=1e-3)


def test_all_23_methods_are_drawn_with_their_status_and_error():
    statuses = {}
    for wanted, law, addition in [
        (RAYLEIGH, "rayleigh", "quadratic"),
        (RAYLEIGH, "rayleigh", "linear"),
        (Law(law="lognormal"), "lognormal", "quadratic"),
    ]:
        row = InterfererRow(law=law, count=6)
        result = run(row, wanted=wanted, addition=addition, compare="applicable")
        table, labels = result.table("Methods"), [c.label for c in result.view("Outage").curves]
        columns = (table.column(name) for name in ("Method", "Status", "Outage", "Error"))
        for label, letter, status, outage, error in zip(labels[1:], *columns, strict=True):
            assert f" ({letter}), " in label and label.endswith(" %")
            assert label.startswith("Exact formula" if status == "exact" else "Sum as ")
            assert error == pytest.approx(100 * (outage / result.figure("Outage") - 1))
            assert (abs(error) < 1e-6) == (status == "exact")
            statuses[letter] = status
    assert len(statuses) == 23
    assert sorted(k for k, status in statuses.items() if status == "exact") == list("ABCFGHIKMR")


def test_a_chosen_method_refuses_and_the_rest_goes_on():
    result = run(rayleigh(), wanted=Law(law="rice"), compare="chosen", methods=["H", "C"])
    assert result.table("Methods").column("Status") == ["refused", "exact"]
    assert result.warnings == ["Method C needs a Rayleigh wanted signal, not Rice, K = 10 dB."]
    with pytest.raises(InputError, match="Formulas: there is no method “Z”"):
        run(rayleigh(), compare="chosen", methods=["Z"])


def test_targets_that_no_margin_or_any_margin_meets():
    floored = run(rayleigh(), min_signal_margin_db=20)
    assert floored.figure("Margin needed") == math.inf
    assert "the minimum signal alone gives 9.95e-3" in floored.summary
    assert "any margin meets" in run(rayleigh(activity=1e-4)).summary
    assert run().summary.startswith("There is no outage")


def test_linked_margins_are_those_of_carrier_pairs_and_follow_a_satellite():
    outages = []
    for project in (MOBILE, edited(MOBILE, ("networks", 1), longitude_deg=-60.0)):
        result, margins_db = run_linked(project), our_pairs(project, "Margin")
        assert result.table("Interferers").column("Margin") == pytest.approx(margins_db)
        assert result.figure("Outage") == pytest.approx(rayleigh_outage(margins_db))
        assert not result.warnings
        outages.append(result.figure("Outage"))
    assert outages[1] > 1.5 * outages[0]


def test_a_protection_ratio_further_interferers_and_the_links_own_minimum():
    result = run_linked(protection_ratio_db=9, further_interferers=[rayleigh(margin_db=25)])
    expected = rayleigh_outage([*our_pairs(MOBILE, "C/I") - 9, 25])
    assert result.figure("Outage") == pytest.approx(expected)
    spare_db = our_pairs(MOBILE, "C/N")[0] - 4
    alone = run_linked(minimum_from_objective=True, activity=0)
    assert alone.figure("Outage") == pytest.approx(stats.expon.cdf(10 ** (-spare_db / 10)))
    with pytest.raises(InputError, match="no C/N objective"):
        project = with_links(MOBILE, lambda link: [link.changed(cn_objective_db=None)])
        run_linked(project, minimum_from_objective=True)


def test_loos_loss_of_mean_power_comes_off_the_linked_margins():
    scatter_only = Law(law="loo", direct_db=-50, sigma_db=0, multipath_db=-6)
    expected = rayleigh_outage(our_pairs(MOBILE, "Margin") - 6)
    assert run_linked(wanted=scatter_only).figure("Outage") == pytest.approx(expected, rel=1e-4)


def test_the_link_survives_a_renaming():
    project = MOBILE.changed(studies=[linked_settings("West", "Return")])
    renamed = edited(project, ("networks", 1), name="Rival")
    assert "Rival ▸ Return" in run_study(renamed, "Outage of Return").summary


def test_carriers_of_one_station_are_warned_of_or_fade_as_one():
    project = with_links(MOBILE, lambda link: [link, link.changed(name="Second")])
    assert "2 interferers come from the station Vehicle of East" in run_linked(project).warnings[0]
    together = run_linked(project, networks_fade_as_one=True)
    expected = rayleigh_outage(our_pairs(MOBILE, "Margin") - 10 * math.log10(2))
    assert together.figure("Outage") == pytest.approx(expected)
    assert not together.warnings


def test_downlinks_that_share_the_wanted_path_are_warned_of():
    down = Hop(station="Vehicle", beam="Spot", frequency_mhz=1545)
    project = with_links(MOBILE, lambda link: [link.changed(path="bent_pipe", downlink=down)])
    relayed, near = run_linked(edited(project, ("networks", 1), longitude_deg=-60.0)).warnings
    assert "relayed on the wanted signal's own downlink path" in relayed
    assert "(West) nearly share its path" in near


def test_beams_of_one_satellite_fail_only_when_enough_of_them_are_on():
    result = run(rayleigh(margin_db=5, count=6, activity=0.5), same_path=True)
    assert result.figure("Outage on one path") == pytest.approx(stats.binom.sf(3, 6, 0.5))
    assert result.summary.startswith("On one shared path the outage is 0.344;")
    assert "do not fade independently" in result.warnings[0]


def test_laws_too_narrow_to_add_are_refused(monkeypatch):
    monkeypatch.setattr("coordination.cells.cochannel.engine._MOST_PAIRS", 1e8)
    narrow = {"law": "lognormal", "sigma_db": 1e-6}
    with pytest.raises(InputError, match="too narrow"):
        run(InterfererRow(count=6, activity=0.5, **narrow), wanted=Law(**narrow))


@given(forms(CochannelOutageSettings))
@settings(max_examples=25)
def test_any_form_gives_sound_curves(study):
    try:
        result = run_study(MOBILE, study)
    except InputError as refusal:
        assert "0.1 dB" in str(refusal)
    else:
        assert_sound(result)
