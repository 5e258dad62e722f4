import pytest
from pypdf import PdfReader

from coordination.formats import import_text
from coordination.formats.report import save_report
from coordination.project import edited
from coordination.project.assumed import confirmed
from coordination.project.settings import settings_type
from coordination.studies import run_study

LIST = """Network,Slot,Carrier,Emission,Up (MHz),Uplink EIRP,Tx dish (m),Down (MHz),Downlink EIRP,Rx dish (m)
Ours,10,a,36M0G7W,14100,75,7.6,11800,50,1.2
Theirs,12,b,36M0G7W,14100,75,9,11800,50,1.8
Far,40,c,36M0G7W,14100,75,9,11800,50,2.4
"""  # noqa: E501


@pytest.fixture(scope="module")
def project():
    return import_text(LIST).project


def said(project, kind, **settings):
    result = run_study(project, settings_type(kind)(**settings))
    sentences = [each for each in result.warnings if each.startswith("Assumed at import")]
    assert bool(sentences) == (result.summary.count("an import assumed") == 1)
    return "\n".join(sentences)


@pytest.mark.parametrize(
    "kind", ["carrier_pairs", "coordination_triggers", "flux_density", "off_axis_eirp", "sweep"]
)
def test_a_result_names_what_was_assumed(project, kind):
    text = said(project, kind)
    assert "the same gain over the whole Earth, for Ours ▸" in text
    assert "a site anywhere in the beam" in text and "station keeping of ±0.1°" in text


def test_only_what_the_study_used_counts_and_a_second_run_says_the_same(project):
    text = said(project, "carrier_pairs", neighbour="Theirs")
    assert "Theirs" in text and "Far" not in text
    assert "150 K at the station, for Ours ▸ Downlink 1.2 m, Theirs ▸ Downlink 1.8 m." in text
    assert "500 K at the satellite, for Ours ▸ Uplink, Theirs ▸ Uplink." in text
    assert said(project, "carrier_pairs", neighbour="Theirs") == text


def test_an_edit_or_a_confirmation_ends_it(project):
    after = edited(project, ("networks", 0), station_keeping_deg=0.05)
    assert "±0.1°, for Theirs, Far." in said(after, "carrier_pairs")
    for n, network in enumerate(project.networks):
        after = confirmed(after, ("networks", n))
        for kind in ("beams", "stations"):
            for place in range(len(getattr(network, kind))):
                after = confirmed(after, ("networks", n, kind, place))
    assert said(after, "carrier_pairs") == ""


def test_a_study_that_uses_no_network_says_nothing(project):
    assert said(project, "fading", laws=[{"law": "rayleigh"}]) == ""


def test_the_report_says_so_on_its_first_page(project, tmp_path):
    save_report(project, tmp_path / "report.pdf", studies=[])
    page = " ".join(PdfReader(tmp_path / "report.pdf").pages[0].extract_text().split())
    assert "not confirmed: a beam with the same gain over the whole Earth" in page


def test_a_frequency_plan_rests_only_on_an_assumed_bandwidth(project):
    assert said(project, "frequency_plan") == ""
    by_rate = import_text("Network,Carrier,Symbol rate (Msps)\nTheirs,b,20", project).project
    assert said(by_rate, "frequency_plan").endswith("a roll-off of 0.2, for Theirs ▸ b.")
