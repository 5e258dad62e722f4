"""`offaxis-cli run` and `example`, and starting without a display."""

import csv
import json
import os
import subprocess
import sys

import pytest

from coordination.cli import main
from coordination.project import example_names, load_example, load_project, save_project
from coordination.project.editing import edited
from coordination.studies import run_study
from gui import launch, system_check


@pytest.fixture
def file(tmp_path):
    save_project(load_example(), tmp_path / "ours.offaxis")
    return str(tmp_path / "ours.offaxis")


def test_example_lists_and_writes_but_replaces_no_work(tmp_path, capsys):
    assert main(["example", "--list"]) == 0
    assert capsys.readouterr().out.split() == example_names()
    file = str(tmp_path / "new.offaxis")
    assert main(["example", "-o", file]) == main(["example", "c-band", "-o", file]) == 0
    assert main(["example", "ku-spot-beams", "-o", file]) == 2
    assert load_project(file) == load_example("c-band")
    assert main(["example", "ku-spot-beams", "-o", file, "--force"]) == 0
    assert load_project(file) == load_example("ku-spot-beams")


def test_run_prints_the_figures_of_the_library(file, capsys):
    result = run_study(load_example(), "Carrier pairs")
    assert main(["run", file]) == 0
    text = capsys.readouterr().out
    assert result.summary in text and f"FAIL {result.figure('Lowest pair margin'):.2f}" in text
    assert main(["run", file, "--study", "carrier pairs", "--json"]) == 0
    (study,) = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)["studies"]
    columns = {column["label"]: column["values"] for column in study["tables"][0]["columns"]}
    assert columns["Margin"] == list(result.table("Pairs").column("Margin"))


def test_run_writes_a_table(file, tmp_path):
    out = tmp_path / "pairs.csv"
    assert (
        main(["run", file, "--study", "Carrier pairs", "--table", "pairs", "--tables", str(out)])
        == 0
    )
    margins_db = [
        float(row["Margin (dB)"]) for row in csv.DictReader(out.read_text("utf-8-sig").splitlines())
    ]
    assert margins_db == pytest.approx(
        run_study(load_example(), "Carrier pairs").table("Pairs").column("Margin")
    )


@pytest.mark.parametrize("name", example_names())
def test_every_study_of_every_example_runs(name, tmp_path, capsys):
    save_project(load_example(name), tmp_path / "example.offaxis")
    assert main(["run", str(tmp_path / "example.offaxis"), "--json"]) == 0
    studies = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)["studies"]
    assert [each["name"] for each in studies] == [each.name for each in load_example(name).studies]
    assert all(each["summary"] for each in studies)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "missing.offaxis"], "no such file"),
        (["run", "{}", "--study", "Tides"], "Its studies are: “Carrier pairs”"),
        (["run"], "PROJECT"),
        (["run", "{}", "--study", "Carrier pairs", "--tables", "{}.csv"], "tables are: “Pairs”"),
        (["example", "tides", "-o", "{}"], "The examples are: c-band"),
        (["example", "-o", "{}/inside"], "Cannot save"),
        ([], "COMMAND"),
    ],
)
def test_bad_input_exits_with_2_and_one_paragraph(arguments, cause, file, capsys):
    assert main([each.format(file) for each in arguments]) == 2
    out, err = capsys.readouterr()
    assert cause in err and len(err.splitlines()) == 1 and not out


def test_a_study_that_refuses_its_input_names_the_item(file, capsys):
    save_project(edited(load_example(), ("networks", 1, "stations", 0), longitude_deg=150.0), file)
    assert main(["run", file]) == 2
    assert "East 20.1W ▸ Hub 7.3 m: the satellite is" in capsys.readouterr().err


def in_new_process(code, *arguments):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    check = "; assert not {'PySide6', 'pyqtgraph', 'cvxpy'} & set(sys.modules)"
    command = [sys.executable, "-c", code + check, *arguments]
    done = subprocess.run(
        command, capture_output=True, env=environment | {"PYTHONIOENCODING": "cp1252"}
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.decode()


def test_the_commands_import_no_qt_and_write_utf_8_to_any_pipe(file):
    code = "import sys; from coordination.cli import main; main(sys.argv[1:])"
    assert "c-band" in in_new_process(code, "example", "--list")
    assert "ΔT/T" in in_new_process(code, "run", file)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_the_application_says_so_and_prints_the_example():
    text = in_new_process("import sys; from gui.launch import main; assert main([]) == 0")
    assert text.startswith("There is no display") and "carrier pairs fail" in text


@pytest.mark.skipif(sys.platform != "linux", reason="other systems need no system libraries")
def test_a_missing_library_is_named_with_its_package(monkeypatch, capsys):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr(system_check, "has_display", lambda: True)
    monkeypatch.setattr(system_check, "_loads", lambda name: name != "libxcb-cursor.so.0")
    assert launch.main([]) == 2
    assert "apt install libxcb-cursor0\n" in capsys.readouterr().err
