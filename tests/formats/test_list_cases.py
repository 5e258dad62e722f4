"""The cases of data/inputs/cases.toml: small files with their right values."""

import re
import tomllib
from pathlib import Path

import pytest

from coordination.errors import InputError
from coordination.formats import import_file
from coordination.project import load_project
from coordination.project.settings import settings_type
from coordination.studies import run_study

FOLDER = Path(__file__).with_name("data") / "inputs"
CASES = {c["name"]: c for c in tomllib.loads((FOLDER / "cases.toml").read_text("utf-8"))["case"]}


def loaded(files):
    project, said = None, []
    for each in files:
        name, options = (each, {}) if isinstance(each, str) else (each["file"], each["options"])
        if name.endswith(".offaxis"):
            project = load_project(FOLDER / name)
        else:
            proposal = import_file(FOLDER / name, project, options)
            project, said = proposal.project, [*proposal.guesses, *proposal.skipped]
    return project, "\n".join(said)


def vocabulary(project, said):
    def parts(collection):
        return [part for network in project.networks for part in getattr(network, collection)]

    def pair(victim, column):
        table = run_study(project, settings_type("carrier_pairs")()).table("Pairs")
        row = next(n for n, key in enumerate(table.columns[0].values) if key.startswith(victim))
        return table.column(column)[row]

    def answer(kind):
        result = run_study(project, settings_type(kind)())
        return "\n".join([result.summary, *result.warnings])

    def eirp_dbw(hop):
        return hop.power_dbw + next(b for b in parts("beams") if b.name == hop.beam).peak_gain_dbi

    return {
        "project": project, "said": said, "networks": project.networks, "links": parts("links"),
        "stations": parts("stations"), "pair": pair, "answer": answer, "eirp_dbw": eirp_dbw,
    }  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_a_case(name):
    case = CASES[name]
    try:
        names = vocabulary(*loaded(case["files"]))
    except InputError as error:
        assert "refusal" in case and re.search(case["refusal"], str(error).split(": ", 1)[1], re.I)
        return
    for expression, right, *tolerance in case["expect"]:
        found = eval(expression, names)
        if isinstance(right, str):
            assert re.search(right, str(found), re.I), expression
        else:
            assert found == pytest.approx(right, abs=(tolerance or [1e-6])[0]), expression
