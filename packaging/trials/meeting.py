"""A meeting on the command line: an offer, a settlement, and what goes to the other side."""

import io
import runpy
import zipfile

from environment import ROOT

from coordination.project import Agreement, Condition, load_project, save_project
from coordination.project.negotiation import under_agreement
from coordination.project.settings import settings_type
from coordination.studies import run_study
from trials.program import Program, expect, passed

_NEIGHBOUR, _OFFER = "East 1", "Offer"
KINDS = "carrier_pairs", "settlement", "agreements_compared"
_MARKS = {
    ".pdf": b"%%EOF",
    ".html": b"keeps the e.i.r.p. density",
    ".docx": b"keeps the e.i.r.p. density",
    ".xlsx": b"<f>",
    ".offaxis": b"downlink_density",
}


def from_offer_to_record(program: Program) -> None:
    ceiling = Condition(kind="downlink_density", party=_NEIGHBOUR, eirp_density_dbw_hz=-24)
    offer = Agreement(name=_OFFER, network="Ours", neighbour=_NEIGHBOUR, conditions=[ceiling])
    studies = [
        settings_type(kind)(name=kind, neighbour=_NEIGHBOUR, sites="stated") for kind in KINDS
    ]
    project = runpy.run_path(str(ROOT / "tests" / "sizes" / "__init__.py"))["meeting"]()
    project = project.changed(agreements=[offer], studies=studies)
    save_project(project, file := program.desk / "A meeting.offaxis")
    found = [each["summary"] for each in program.results(file, "--agreement", _OFFER)]
    unfrozen = [run_study(under_agreement(project, _OFFER), each).summary for each in studies]
    expect(found == unfrozen, f"the meeting gives {found}, and from the source {unfrozen}")
    passed("meeting: an offer, a settlement and their comparison, as from the source")
    for suffix, mark in _MARKS.items():
        record = program.desk / f"record{suffix}"
        program.cli("report", file, "--for", _NEIGHBOUR, "--agreement", _OFFER, "-o", record)
        contents = _unpacked(record.read_bytes())
        expect(mark in contents, f"{record.name} is not whole")
        expect(b"West 1" not in contents, f"{record.name} names a third network")
    expect(len(load_project(program.desk / "record.offaxis").networks) == 2, "not two networks")
    passed(f"meeting: the record as {' '.join(_MARKS)}")


def _unpacked(contents: bytes) -> bytes:
    if not contents.startswith(b"PK"):
        return contents
    with zipfile.ZipFile(io.BytesIO(contents)) as archive:
        return b"".join(map(archive.read, archive.namelist()))
