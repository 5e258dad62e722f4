"""What a migration has to say reaches the user."""

import json

import pytest

from coordination.cli import main
from coordination.errors import InputError
from coordination.project import Project, load_example, load_project, migrations, save_project
from coordination.project.storage import open_project, project_to_bytes
from tests.project.filings import filed_network


@pytest.fixture
def old_file(tmp_path, monkeypatch):
    def retitle(contents):
        contents["title"] = contents["title"].upper()
        return ["Margins may move."]

    monkeypatch.setattr(migrations, "STEPS", {1: [retitle, lambda contents: None]})
    contents = json.loads(project_to_bytes(load_example())) | {"format_version": 1}
    contents["studies"] = contents["studies"][:1]
    (tmp_path / "old.offaxis").write_text(json.dumps(contents))
    return tmp_path / "old.offaxis"


def test_the_sentences_come_once_and_saving_ends_them(old_file):
    project, notice = open_project(old_file)
    assert project == load_project(old_file)
    assert project.title == load_example().title.upper()
    assert notice.endswith("older Offaxis. Margins may move.")
    save_project(project, old_file)
    assert open_project(old_file) == (project, "")


def test_the_command_line_tells_them_beside_its_json(old_file, capsys):
    assert main(["run", str(old_file), "--json"]) == 0
    printed = capsys.readouterr()
    assert "Margins may move." in printed.err
    assert json.loads(printed.out)["studies"]


def test_damage_that_stops_a_step_is_named(old_file):
    old_file.write_text('{"format_version": 1, "title": 5}')
    with pytest.raises(InputError, match="Title: must be text"):
        load_project(old_file)


def test_a_filing_that_format_1_multiplied_out_opens_whole_with_advice(tmp_path):
    links = tuple(filed_network().links)
    network = filed_network([], [], links=links, notes="ITU notice 7, XXX, Coordination.")
    contents = json.loads(project_to_bytes(Project(networks=[network]))) | {"format_version": 1}
    del contents["networks"][0]["groups"], contents["networks"][0]["straps"]
    (tmp_path / "old.offaxis").write_text(json.dumps(contents))
    project, notice = open_project(tmp_path / "old.offaxis")
    assert project.network().links == links
    assert "“Filed”" in notice and "REC-465" in notice
