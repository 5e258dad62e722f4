import json

import pytest

from coordination.cli import main
from coordination.project import load_project
from tests.formats.journeys import (
    GALAXY_CARRIERS,
    check_galaxy_margins,
    check_report,
    made_up_footprint,
)
from tests.formats.samples import sample


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


def test_a_template_becomes_a_project_that_runs(cli):
    cli("import", "--template", "all", "-o", "lists.xlsx")
    printed = cli("import", "lists.xlsx", "-o", "plan.offaxis")
    assert "Imports 2 carriers into 2 networks" in printed and "Guess:" in printed
    assert "of 2 carrier pairs" in cli("run", "plan.offaxis")


def test_a_project_is_added_to_or_replaced_only_on_request(cli, tmp_path):
    (tmp_path / "a.csv").write_text("Name,Longitude\nA,1")
    (tmp_path / "b.csv").write_text("Name,Longitude\nB,2")
    (tmp_path / "bad.csv").write_text("Name,Longitude\nC,east")

    def names():
        return [network.name for network in load_project("p.offaxis").networks]

    cli("import", "a.csv", "-o", "p.offaxis")
    assert "--add" in cli("import", "b.csv", "-o", "p.offaxis", status=2)
    assert "line 2" in cli("import", "b.csv", "bad.csv", "-o", "p.offaxis", "--add", status=2)
    assert "column_2=longitude" in cli("import", "b.csv", "-o", "p.offaxis", "--add", "--preview")
    assert names() == ["A"]
    cli("import", "b.csv", "-o", "p.offaxis", "--add")
    assert names() == ["A", "B"]
    cli("import", "b.csv", "-o", "p.offaxis", "--force")
    assert names() == ["B"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("a.csv -o a.csv --force", "one of the files to import"),
        ("missing.csv -o p", "no such file"),
        (". -o p", "not a file"),
        ("a.csv", "-o"),
        ("-o p", "either the files"),
        ("a.csv -o p --add", "no such file"),
        ("a.csv -o p --set arc_deg", "OPTION=VALUE"),
        ("a.csv -o p --set arc=2", "no option “arc”"),
        ("a.csv -o p --set arc_deg=wide", "not a number"),
        ("a.csv a.csv -o p --set arc_deg=2", "which file"),
        ("a.csv -o p --set b.csv:arc_deg=2", "not one of the files"),
        ("a.csv -o nowhere/p", "Cannot save"),
        ("--template all -o p", ".xlsx"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(cli, tmp_path, arguments, message):
    (tmp_path / "a.csv").write_text("Name,Longitude\nA,1")
    assert message in cli("import", *arguments.split(), status=2)
    assert [file.name for file in tmp_path.iterdir()] == ["a.csv"]


def margins(cli):
    (study,) = json.loads(cli("run", "p.offaxis", "--study", "Carrier pairs", "--json"))["studies"]
    return {column["label"]: column["values"] for column in study["tables"][0]["columns"]}


@pytest.mark.parametrize("real", [False, True], ids=["made up", "Galaxy"])
def test_from_footprints_and_a_carrier_table_to_a_report(cli, tmp_path, real):
    (tmp_path / "carriers.csv").write_text(GALAXY_CARRIERS, encoding="cp1252")
    footprints = [
        sample(f"footprints/galaxy-{n}-ku.kml") if real else made_up_footprint(tmp_path, n)
        for n in (16, 19)
    ]
    settings = ["1:longitude_deg=99W", "1:network=Galaxy 16", "2:network=Galaxy 19",
                "galaxy-19-ku.kml:longitude_deg=97W"]  # fmt: skip
    cli("import", *footprints, "carriers.csv", "-o", "p.offaxis", *(f"--set={s}" for s in settings))
    pairs = margins(cli)
    check_galaxy_margins(pairs.get)
    cli("report", "p.offaxis", "-o", "report.html")
    check_report(tmp_path / "report.html", "Galaxy 19", pairs["Margin"][0])


def test_from_a_filing_to_a_report(cli, tmp_path):
    cli("import", sample("sns-mdb/made_up_gso_pair.zip"), "-o", "p.offaxis")
    pairs = margins(cli)
    assert len(pairs["Margin"]) == 96
    cli("report", "p.offaxis", "-o", "report.html")
    check_report(tmp_path / "report.html", "EXAMPLE-B", pairs["Margin"][0])
