import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from coordination.cli import main
from coordination.errors import InputError
from coordination.formats import import_file, import_text
from coordination.formats.project_book.writer import save_inputs
from coordination.project import (
    Link,
    Network,
    Project,
    edited,
    example_names,
    load_example,
    load_project,
    save_project,
)
from coordination.project.editing import removed
from coordination.project.settings import settings_type, settings_types
from tests.formats.journeys import made_up_footprint
from tests.reference.tables import SHARED

LIST = """Network,Slot,Carrier,Emission,Down (MHz),Downlink EIRP,Dish (m),Customer
Ours,10,a,36M0G7W,11800,50,1.2,Acme
Ours,10,b,36M0G7W,11840,50,1.2,
"""


def read_back(project, folder):
    save_inputs(project, folder / "inputs.xlsx")
    proposal = import_file(folder / "inputs.xlsx")
    assert not proposal.skipped
    return proposal.project


def of_real_size(name):
    if not (path := SHARED / "sizes" / name).is_file():
        pytest.skip(f"{name} is not on this machine")
    return path


@pytest.mark.parametrize("name", example_names())
def test_an_example_comes_back_the_same(name, tmp_path):
    assert read_back(load_example(name), tmp_path) == load_example(name)


def test_every_kind_of_study_contours_and_a_long_series_come_back(tmp_path):
    project = import_file(made_up_footprint(tmp_path, 16), options={"longitude_deg": -99}).project
    long = settings_type("fading")(name="Long", measured_db=[n / 70 for n in range(5000)])
    project = project.changed(studies=[long, *(each(name=each.title) for each in settings_types())])
    assert read_back(project, tmp_path) == project


def test_the_commands_take_a_meeting_there_and_back(tmp_path):
    meeting, book, again = (
        of_real_size("meeting.offaxis"),
        tmp_path / "m.xlsx",
        tmp_path / "m.offaxis",
    )
    assert not main(["export", str(meeting), "-o", str(book)])
    assert not main(["import", str(book), "-o", str(again)])
    assert load_project(again) == load_project(meeting)
    save_project(Project(), again)
    assert main(["export", str(again), "-o", str(tmp_path / "m.csv")]) == 2


def test_a_filing_comes_back_as_its_groups_with_its_amendments(tmp_path):
    project = import_file(of_real_size("made_up_filings.zip")).project
    project = project.changed(networks=project.networks[:1])
    project = edited(project, ("networks", 0, "links", 7, "downlink"), power_dbw=1 / 3)
    project = removed(project, ("networks", 0, "links", 9))
    links = project.networks[0].links + (Link(name="Ours", tags={"Customer": "Acme"}),)  # noqa: RUF005
    project = edited(project, ("networks", 0), links=links)
    assert read_back(project, tmp_path) == project
    assert load_workbook(tmp_path / "inputs.xlsx", read_only=True)["Links"].max_row < 10


@settings(max_examples=15)
@given(
    st.text(max_size=12) | st.sampled_from(["=1+1", "json 1", "_x000D_", " a\r\n", "long value 1"]),
    st.floats(-180, 180),
    st.permutations(["A", "B", ""]),
)
def test_any_text_and_every_digit_come_back(tmp_path_factory, text, longitude_deg, names):
    links = [
        Link(name="007", tags=dict.fromkeys(names[:2], text)),
        Link(name="<r>b</r>", tags=dict.fromkeys(names[::-1][:2], "1e3"), alternative_group=text),
    ]
    project = Project(notes=text, networks=[Network(longitude_deg=longitude_deg, links=links)])
    assert read_back(project, tmp_path_factory.getbasetemp()) == project


def test_edits_in_a_spreadsheet_come_in_and_are_shown(tmp_path):
    project, path = import_text(LIST).project, tmp_path / "inputs.xlsx"
    save_inputs(project, path)
    assert import_file(path, project).project == project

    def saved_with(sheet, heading, value, row=2):
        book = load_workbook(path)
        column = next(cell.column for cell in book[sheet][1] if cell.value.startswith(heading))
        book[sheet].cell(row, column, value)
        book.save(path)

    saved_with("Stations", "Noise temperature", "20 dBK")
    saved_with("Links", "Tag: Customer", "Zenith", row=3)
    saved_with("Links", "Downlink ▸ Power", "40 W")
    proposal = import_file(path, project)
    (changes,) = proposal.tables
    assert list(zip(changes.column("Field"), changes.column("To"), strict=True)) == [
        ("Noise temperature", "100 K"),
        ("Downlink ▸ Power", "16.0205999133 dBW"),
        ("Customer", "Zenith"),
    ]
    marked = {mark.field for mark in proposal.project.networks[0].stations[0].assumed}
    assert "pattern" in marked and "noise_temperature_k" not in marked
    saved_with("Links", "Downlink ▸ Power", "high")
    with pytest.raises(InputError, match="sheet “Links” row 2, “Downlink ▸ Power"):
        import_file(path)
