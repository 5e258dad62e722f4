"""What goes to the other side is read back as they would read it, and searched as they might."""

import io
import re
import zipfile
from pathlib import Path

import docx
import pytest
from pypdf import PdfReader

from coordination.cli import main
from coordination.errors import InputError
from coordination.formats.importing import import_file
from coordination.formats.report import ReportLimits, save_record
from coordination.project import (
    Agreement,
    Condition,
    Constellation,
    StationPattern,
    load_project,
    save_project,
)
from coordination.project.assumed import marked
from coordination.project.editing import edited
from coordination.project.groups import AffectedNetwork
from coordination.project.negotiation import under_agreement
from coordination.project.settings import settings_type
from tests.formats.offers import THEM, margins_db, offer
from tests.formats.test_report import HOSTILE, Page
from tests.sizes import meeting

SUFFIXES = [".pdf", ".html", ".docx", ".xlsx", ".offaxis"]
OUTSIDERS = ["SECRET", "West 1", "East 2", "West 2", "Aggregate statistics"]
FEW = ReportLimits(budgets=2)


def with_secrets(links):
    """Every place that holds the user's own words has one. Our noise is known by its digits."""
    project = meeting()
    ours, theirs, *others = (
        each.changed(links=each.links[:links], notes="SECRET note") for each in project.networks
    )
    quiet = {"noise_temperature_k": 171.317}
    ours = ours.changed(
        affected_networks=[AffectedNetwork(name="SECRET neighbour")],
        beams=[each.changed(noise_temperature_k=613.179) for each in ours.beams],
        stations=[
            marked(each.changed(pattern="As West 1 has", **quiet), {"efficiency": "SECRET.csv"})
            for each in ours.stations
        ],
        links=[
            each.changed(
                tags={"SECRET customer": "SECRET"},
                cn_objective_db=each.cn_objective_db + 0.31793,
                uplink=each.uplink.changed(own_ci_db=27.1319),
            )
            for each in ours.links
        ],
    )
    patterns = [StationPattern(name=name) for name in ("As West 1 has", "SECRET pattern")]
    return project.changed(
        title="SECRET title",
        notes="SECRET notes",
        networks=[ours, theirs, *others],
        station_patterns=[*project.station_patterns, *patterns],
        constellations=[Constellation(name="SECRET shells")],
        agreements=[
            offer("SECRET last resort"),
            offer(note="SECRET floor", date="2027-03-03", reference="OPS/17"),
            Agreement(name="SECRET deal", network="Ours", neighbour="West 1"),
        ],
        in_force="SECRET last resort",
        neighbour="West 1",
        studies=[*project.studies, settings_type("remedies")(name="SECRET remedy")],
    )


def everything_in(file):
    """Its bytes, unpacked; of a PDF also its text, its bookmarks and what it says of itself."""
    raw = Path(file).read_bytes()
    if raw.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            raw = b"\n".join(name.encode() + archive.read(name) for name in archive.namelist())
    text = raw.decode("utf-8", "replace")
    if raw.startswith(b"%PDF"):
        reader = PdfReader(file)
        pages = " ".join(" ".join(page.extract_text() for page in reader.pages).split())
        text += f"{pages} {reader.metadata} {reader.outline}"
    return text


@pytest.fixture(scope="module")
def project():
    return with_secrets(16)


@pytest.fixture(scope="module")
def sent(project, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sent")
    save_project(project, source := folder / "SECRET.offaxis")
    for stem, more in ("open", []), ("withheld", ["--withhold-cn"]):
        for suffix in SUFFIXES:
            options = ["--for", THEM, "--agreement", offer().name, "--budgets", "4", *more]
            assert (
                main(["report", str(source), *options, "-o", str(folder / f"{stem}{suffix}")]) == 0
            )
    return folder


@pytest.mark.parametrize("stem", ["open", "withheld"])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_nothing_goes_out_but_the_two_networks_and_the_agreement(sent, stem, suffix):
    text = everything_in(sent / f"{stem}{suffix}")
    assert all(each in text for each in (THEM, "Offer of 3 March", "OPS/17", "2027-03-03", "T3 "))
    assert [each for each in OUTSIDERS if each in text] == []


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_our_noise_and_objectives_are_sent_unless_they_are_withheld(sent, suffix):
    ours = r"171\.317|613\.179|\.[38]1793|27\.13[12]"
    assert bool(re.search(ours, everything_in(sent / f"open{suffix}")))
    # A long run of digits in a workbook may hold these by chance.
    assert not re.search(rf"({ours})\d?\b", everything_in(sent / f"withheld{suffix}"))


def test_nothing_that_is_withheld_depends_on_our_noise_while_the_objectives_are_met(
    project, tmp_path
):
    def sent_with(noise_k):
        ours = project.network()
        ours = ours.changed(
            beams=[each.changed(noise_temperature_k=noise_k) for each in ours.beams],
            stations=[each.changed(noise_temperature_k=noise_k) for each in ours.stations],
        )
        changed = project.changed(networks=[ours, *project.networks[1:]])
        save_record(changed, tmp_path / "r.offaxis", neighbour=THEM, withhold_cn=True)
        return (tmp_path / "r.offaxis").read_bytes()

    assert sent_with(5) == sent_with(10)


def test_the_project_that_is_sent_gives_our_margins(project, sent):
    ours = under_agreement(project, offer().name)
    for title in "Pairs", "Single entry":
        assert margins_db(load_project(sent / "open.offaxis"), title) == pytest.approx(
            margins_db(ours, title)
        )
    withheld = margins_db(load_project(sent / "withheld.offaxis"), "Single entry")
    assert withheld == pytest.approx(margins_db(ours, "Single entry"), abs=0.002)


def test_the_record_lists_each_failing_and_accepted_case_with_its_levels(project, sent):
    page = Page(sent / "open.html")
    expected = margins_db(under_agreement(project, offer().name), "Single entry")
    listed = {
        (f"{victim} ▸ {row[0]}", source): row
        for victim, source in (("Ours", THEM), (THEM, "Ours"))
        for row in page.titled(f"To {victim} from")[0][1]
    }
    failing = {key for key, margin_db in expected.items() if margin_db < 0}
    assert failing and failing == {key for key, row in listed.items() if "FAIL" in row[2]}
    assert f"{len(failing)} of the {len(expected)} links" in page.text
    for key, row in listed.items():
        assert float(row[2].removeprefix("FAIL")) == pytest.approx(expected[key], abs=0.006)
        assert key in failing or row[10]
        width_db = {"18M0": 72.553, "9M00": 69.542, "4M50": 66.532, "2M00": 63.010}[
            row[0].split()[1][:4]
        ]
        if row[1] == "Ku down":
            assert float(row[5]) - width_db == pytest.approx(float(row[6]), abs=0.011)
            assert key[1] == "Ours" or float(row[9]) <= -23.5
    assert {"Accepted", "Agreed C/I"} <= {row[10] for row in listed.values()}
    assert "an offer by Ours" in page.text and "the value of “Efficiency”" in page.text


def test_word_holds_the_tables_of_the_web_page(sent):
    word = docx.Document(sent / "open.docx")
    tables = [[[cell.text for cell in row.cells] for row in each.rows] for each in word.tables]
    assert tables == [table[1:] for table in Page(sent / "open.html").tables]
    assert word.core_properties.author == ""


def test_a_whole_meeting_with_a_ceiling_on_every_link_takes_six_pages(tmp_path):
    project = meeting()
    ceilings = [
        Condition(name=f"{n} {k}", party=party.name, eirp_density_dbw_hz=-10.123, links=[link.name])
        for n, party in enumerate(project.networks[:2])
        for k, link in enumerate(party.links)
    ]
    agreement = offer().changed(conditions=[*offer().conditions, *ceilings])
    project = project.changed(agreements=[agreement], in_force=agreement.name)
    save_record(project, tmp_path / "r.pdf", neighbour=THEM, limits=ReportLimits(budgets=1))
    reader = PdfReader(tmp_path / "r.pdf")
    (annex,) = (e for e in reader.outline if not isinstance(e, list) and e.title == "Annex")
    assert 3 < reader.get_destination_page_number(annex) <= 6
    assert everything_in(tmp_path / "r.pdf").count("−10.123") == len(ceilings)


def test_an_agreement_with_someone_else_is_neither_applied_nor_sent(project, tmp_path):
    file, project = tmp_path / "r.offaxis", under_agreement(project, "SECRET deal")
    (caution,) = save_record(project, file, neighbour=THEM)
    assert "“SECRET deal” is in force here" in caution and not load_project(file).agreements
    with pytest.raises(InputError, match="between Ours and West 1, so it cannot go to East 1"):
        save_record(project, file, neighbour=THEM, agreement="SECRET deal")


def test_the_sender_is_told_of_a_third_network_in_a_name(project, tmp_path):
    project = edited(project, ("networks", 0, "links", 0), name="Lent to West 2")
    (caution,) = save_record(project, tmp_path / "r.offaxis", neighbour=THEM)
    assert "“West 2” stands in the name of a link" in caution


def test_a_chosen_study_sees_only_the_two_networks(project, tmp_path):
    file, options = tmp_path / "r.html", {"neighbour": THEM, "agreement": "", "limits": FEW}
    save_record(project, file, studies=["Coordination triggers"], **options)
    text = everything_in(file)
    assert "ΔT/T" in text and [each for each in OUTSIDERS if each in text] == []
    theirs = settings_type("carrier_pairs")(name="Theirs", network="West 2")
    with pytest.raises(InputError, match="“Theirs” names “West 2”"):
        save_record(project.changed(studies=[theirs]), file, studies=["Theirs"], **options)
    with pytest.raises(InputError, match="may show our C/N"):
        save_record(project, file, studies=["Carrier pairs"], withhold_cn=True, **options)


def test_a_filing_goes_out_as_its_groups(tmp_path):
    project = import_file(Path(__file__).parent / "filings" / "twins.zip").project
    theirs, file = project.networks[1], tmp_path / "r.offaxis"
    for withhold_cn in False, True:
        save_record(project, file, neighbour=theirs.name, withhold_cn=withhold_cn)
        sent = load_project(file)
        assert sent.networks[1].groups and not sent.networks[1].notes
        objectives = {e.cn_objective_db for group in sent.network().groups for e in group.emissions}
        assert (objectives == {None}) == withhold_cn
        found, true = (margins_db(each, "Single entry", neighbour="") for each in (sent, project))
        assert found and found == pytest.approx(true, abs=0.002)


def test_names_stay_text(tmp_path):
    project = edited(with_secrets(2), ("networks", 0, "links", 0), name=HOSTILE, required_ci_db=60)
    for suffix in ".docx", ".xlsx":
        save_record(project, tmp_path / f"r{suffix}", neighbour=THEM, limits=FEW)
        text = everything_in(tmp_path / f"r{suffix}")
        assert "=1+1 &lt;b&gt;x" in text and "<b>x" not in text and "<f>1+1" not in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--for", "Nobody", "-o", "r.pdf"], "no network named “Nobody”"),
        (["--for", "Ours", "--agreement", "", "-o", "r.pdf"], "our own network"),
        (["--for", "", "-o", "r.pdf"], "Name the network"),
        (["--for", THEM, "-o", "r.csv"], ".docx, .xlsx or .offaxis"),
        (["--for", THEM, "-o", "p.offaxis"], "the project itself"),
        (["--for", THEM, "--agreement", "Nope", "-o", "r.pdf"], "no agreement named “Nope”"),
        (["--for", THEM, "--date", "3 March", "-o", "r.pdf"], "as 2027-03-03"),
        (["--withhold-cn", "-o", "r.pdf"], "--withhold-cn needs --for"),
    ],
)
def test_the_command_refuses_bad_input(project, tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    save_project(project, "p.offaxis")
    assert main(["report", "p.offaxis", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert [file.name for file in tmp_path.iterdir()] == ["p.offaxis"]
    assert len(load_project("p.offaxis").networks) == 5
