"""What is asked of the command line."""

import json
import zipfile
from pathlib import Path

from environment import ROOT

from coordination.project import example_names, load_example, load_project
from coordination.studies import run_study
from trials import meeting
from trials.program import Program, expect, passed
from trials.samples import write_samples


def main_job(program: Program) -> None:
    """Which pairs fail, which mask can be signed, and the report."""
    for example, kind in ("c-band", "carrier_pairs"), ("ka-band", "interference_mask"):
        project = load_example(example)
        study = next(study for study in project.studies if study.kind == kind)
        (result,) = program.results(program.example(example), "--study", study.name)
        unfrozen = run_study(project, study).summary
        expect(result["summary"] == unfrozen, f"“{result['summary']}” is not “{unfrozen}”")
        passed(f"{example}, {study.name}: the same answer as from the source")
    report(program, "c-band", ".pdf")
    program.cli("run", "missing.offaxis", status=2)


def every_study(program: Program) -> None:
    names = program.cli("example", "--list").split()
    expect(names == example_names(), f"the examples are {names}")
    kinds = set(meeting.KINDS)
    for name in names:
        results = program.results(program.example(name))
        project = load_example(name)
        unfrozen = [run_study(project, study).summary for study in project.studies]
        found = [each["summary"] for each in results]
        expect(found == unfrozen, f"{name} gives {found}, and from the source {unfrozen}")
        kinds |= {each["kind"] for each in results}
        passed(f"{name}: {len(results)} studies, with the same answers as from the source")
    known = {file.stem for file in (ROOT / "coordination/project/settings").glob("[!_]*.py")}
    expect(kinds == known, f"no trial has a study of the kinds {known - kinds}")


def report(program: Program, example: str, suffix: str) -> None:
    program.cli("report", program.example(example), "-o", file := program.desk / f"report{suffix}")
    marks = {".pdf": (b"%PDF", b"DejaVuSans", b"%%EOF"), ".html": (b"<table", b"svg", b"</html>")}
    written = file.read_bytes()
    expect(all(mark in written for mark in marks[suffix]), f"{file.name} is not whole")
    passed(f"{example}: report as {suffix}, {len(written) // 1000} kB")


def workbook(program: Program) -> None:
    study, file = load_example("c-band").studies[0].name, program.desk / "tables.xlsx"
    program.cli("run", program.example("c-band"), "--study", study, "--tables", file)
    with zipfile.ZipFile(file) as book:
        expect(b"<v>" in book.read("xl/worksheets/sheet1.xml"), "the workbook holds no number")
    passed("tables as .xlsx")


def every_import(program: Program) -> None:
    samples = write_samples(program)
    for file, options in samples.items():
        program.cli(
            "import", file, "-o", made := program.desk / f"from {file.stem}.offaxis", *options
        )
        project = json.loads(made.read_bytes())
        brought = [project[kind] for kind in ("networks", "station_patterns", "constellations")]
        expect(any(brought), f"{file.name} brought nothing")
        if file.suffix in (".xlsx", ".mdb"):
            expect(program.results(made), f"{file.name} gave no study")
    passed(f"imports: {' '.join(file.suffix for file in samples)}")


def filings(program: Program) -> None:
    """Two of real size, under the ITU examination, from the import to a budget."""
    source, made = ROOT / "tests/formats/filings/made_up_filings.zip", program.desk / "f.offaxis"
    program.cli("import", source, "-o", made)
    project = load_project(made)
    expect(all(each.groups for each in project.networks), "the filings lost their groups")
    for study in project.studies:
        unfrozen = run_study(project, study).summary
        expect("ITU examination" in unfrozen, f"{study.name} is no examination: {unfrozen}")
        expect(unfrozen in program.cli("run", made, "--study", study.name), f"not “{unfrozen}”")
    budget = program.cli("run", made, "--study", "carrier_pairs", "--explain", "1")
    expect("Term X" in budget and "e.i.r.p." in budget, f"the budget is\n{budget}")
    passed("two whole filings: triggers, the examination and a budget, as from the source")


def lists(program: Program) -> None:
    """A project's inputs as a workbook and back, and a list that updates one power."""
    book, back = program.desk / "inputs.xlsx", program.desk / "back.offaxis"
    program.cli("export", program.example("c-band"), "-o", book)
    program.cli("import", book, "-o", back)
    ours = load_example("c-band").network()
    expect(load_project(back).network() == ours, "the workbook of inputs came back changed")
    (update := program.desk / "update.csv").write_text(
        f"Network;Link;Downlink power (dBW)\n{ours.name};{ours.links[0].name};1,5\n", "utf-8"
    )
    program.cli("import", update, "-o", back, "--add")
    link = load_project(back).network().links[0]
    expect(link.downlink.power_dbw == 1.5, f"the list left the power at {link.downlink.power_dbw}")
    expect(link.uplink == ours.links[0].uplink, "the list changed what it does not hold")
    passed("lists: the inputs as a workbook and back, and an update")


def has_manual(folder: Path) -> None:
    pages = [file.relative_to(ROOT / "docs") for file in (ROOT / "docs").rglob("*.*")]
    manual = next(folder.rglob("resources/manual"), folder)
    missing = [page for page in {Path("index.md"), *pages} if not (manual / page).is_file()]
    expect(not missing, f"the manual lacks {', '.join(map(str, missing))}")
    passed(f"manual: {len(pages)} files")


def has_licences(folder: Path) -> None:
    for name in "README.txt", "offaxis/LICENSE", "Python/LICENSE.txt", "*/LGPL-3.0.txt":
        expect(any(folder.rglob(f"licences/{name}")), f"licences/{name} is missing")
    for part in "python-docx", "lxml", "sgp4":
        expect(any(folder.rglob(f"licences/{part}/LICENSE*")), f"{part} has no licence text")
    for name in "readline", "gdbm", "DarkGarden", "VirtualKeyboard":
        expect(not any(folder.rglob(f"*{name}*")), f"{name}, which is under the GPL, is bundled")
    passed("licences")
