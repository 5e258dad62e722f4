"""Any study's plots can be drawn for a list of values of one input."""

import numpy as np
import pytest

from coordination.progress import Cancelled
from coordination.project import Project, edited, load_example
from coordination.project.input_choice import Family
from coordination.project.settings.cochannel_outage import CochannelOutageSettings, InterfererRow
from coordination.project.settings.sweep import SweepSettings
from coordination.project.storage import project_from_bytes, project_to_bytes
from coordination.results.family import family_stages
from coordination.results.result import Axis, Curve, Limit, Plot, Result
from coordination.studies import run_study

COUNT = "study.cochannel_outage.interferers.count"
RAYLEIGH = {"law": "rayleigh"}


def outage(values=(1, 3, 6), curve="", input=COUNT, **more):
    return CochannelOutageSettings(
        name="Outage",
        wanted=RAYLEIGH,
        interferers=(InterfererRow(count=6, **RAYLEIGH),),
        family=Family(input=input, values=values, curve=curve),
        **more,
    )


def rayleigh_outage(margin_db, count):
    """Keffer (1997), 3.103."""
    return 1 - (1 + 10 ** (-np.asarray(margin_db) / 10)) ** -count


@pytest.mark.parametrize("is_saved", [True, False])
def test_each_curve_is_the_closed_form_for_its_number_of_interferers(is_saved):
    project = Project(studies=(outage(),) * is_saved)
    result = run_study(project_from_bytes(project_to_bytes(project)), outage())
    curves = {curve.label: curve for curve in result.view("Outage").curves}
    for count in (1, 3, 6):
        curve = curves[f"Count = {count}"]
        assert curve.y == pytest.approx(rayleigh_outage(curve.x, count), rel=1e-6)
    assert len({curve.colour for curve in curves.values()}) == len(curves)
    table = result.table("Family of curves")
    assert table.column("Outage") == pytest.approx(rayleigh_outage(20, np.array([1, 3, 6])))
    assert result.figure("Outage") == pytest.approx(rayleigh_outage(20, 6))
    assert [limit.label for limit in result.view("Outage").limits] == ["Target"]
    assert not result.warnings
    assert not result.pending
    if is_saved:
        assert table.action.projects[1]().studies[0].interferers[0].count == 3


@pytest.mark.parametrize(("curve", "styles"), [("", {"line"}), ("ALL", {"line", "dashed"})])
def test_one_curve_or_all_are_repeated(curve, styles):
    settings = outage((1, 2), curve, compare="chosen", methods=("D",))
    drawn = [each for each in run_study(Project(), settings).views[0].curves if len(each.x)]
    assert {each.style for each in drawn} == styles
    assert len(drawn) == 2 * len(styles)


def test_the_legend_quotes_no_number_that_holds_for_one_run_only():
    result = run_study(Project(), outage((1, 2), "all", compare="chosen", methods=("D",)))
    keys = [each.label for each in result.views[0].curves if not len(each.x)]
    assert keys == ["Exact", "Sum as a normal power (D)"]
    marked = [each.label for each in result.table("Family of curves").columns if each.is_margin]
    assert marked == ["Margin", "To spare"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (outage((2, 5000)), "No result at 5000"),
        (outage((1, 2), "Nonesuch"), "No curve is named “Nonesuch”"),
        (outage(input="study.cochannel_outage.channels"), "Channels per cell is not in use"),
        (outage(input="link.uplink.power_dbw"), "Choose the network"),
        (outage(input="study.fading.outage"), "No family of curves"),
    ],
)
def test_a_family_that_cannot_be_drawn_says_why_and_the_answer_stands(settings, words):
    result = run_study(Project(), settings)
    assert words in " ".join(result.warnings)
    assert result.figure("Outage") == pytest.approx(rayleigh_outage(20, 6))


def test_a_sweep_has_a_family_over_an_input_of_its_study():
    sweep = SweepSettings(
        name="Sweep",
        input="study.cochannel_outage.interferers.margin_db",
        input_study="Outage",
        study="Outage",
        figure="Outage",
        points=2,
        family=Family(input=COUNT, input_study="Outage", values=(1, 2)),
    )
    plot = run_study(Project(studies=(outage(), sweep)), "Sweep").views[0]
    for count, curve in enumerate(plot.curves[:2], start=1):
        assert curve.y == pytest.approx(rayleigh_outage([10, 30], count), rel=1e-6)


def test_early_results_come_through_and_the_family_is_of_whole_runs():
    def stages(project, settings, progress):
        yield Result("Early.", pending="The rest")
        progress(1)
        at_deg = project.networks[0].longitude_deg
        curves = [Curve("Fixed", [0, 1], [0, 0]), Curve(f"At {at_deg}", [0, 1], [at_deg] * 2)]
        plot = Plot("Plot", Axis("x"), Axis("y"), curves, limits=[Limit("Now", "y", at_deg)])
        yield Result("Whole.", views=[plot])

    project, shares = edited(load_example(), ("networks", 0), longitude_deg=10.0), []
    settings = outage((), input="our_longitude")
    *early, whole = family_stages(project, settings, shares.append, stages)
    assert [each.pending for each in early] == ["The rest", "The family of curves"]
    assert shares == sorted(shares)
    assert shares[-1] == pytest.approx(1)
    drawn = {curve.label: curve.y[0] for curve in whole.views[0].curves if len(curve.y)}
    assert drawn == {"Fixed": 0, **{f"Longitude = {x:g}° E": x for x in (5, 7.5, 10, 12.5, 15)}}
    assert not whole.views[0].limits

    def cancel(share):
        if share > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        list(family_stages(project, settings, cancel, stages))
