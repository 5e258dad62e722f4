"""Runs the studies and puts a report's blocks in order."""

import hashlib
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

from coordination import __version__
from coordination.errors import InputError
from coordination.formats.report.blocks import (
    Block,
    Document,
    Grid,
    Heading,
    Picture,
    Text,
    text_grid,
)
from coordination.formats.report.inputs import Inputs
from coordination.formats.report.limits import ReportLimits
from coordination.formats.report.results import budget_blocks, result_blocks
from coordination.progress import Progress, part_of
from coordination.project import Project
from coordination.project.assumed import assumed_sentences, marked_items
from coordination.project.fields import specs_of
from coordination.project.settings import StudySettings
from coordination.project.storage import project_to_bytes
from coordination.results.map_layers import map_layers
from coordination.studies import run_study
from coordination.studies.baseline import with_baseline

BY_HAND = (
    "Within each part of a budget, start from Power and add or subtract each term that has a "
    "sign. That gives the carrier C or the interference I, in dBW.",
    "Free-space loss = 32.448 + 20 log(range in km) + 20 log(frequency in MHz). "
    "Noise N = −228.599 + 10 log(T in K) + 10 log(B in Hz).",
    "In each direction C/I = C − I and C/N = C − N. Ratios combine as "
    "−10 log Σ 10^(−ratio / 10): the uplink with the downlink, and the carriers of a sum, "
    "leaving out those marked as alternatives. An infinite ratio adds nothing.",
    "Margin = C/I − required C/I, plus the term X where the budget lists one. A negative margin "
    "fails, and is marked FAIL in the tables. The ITU examination combines no uplink with its "
    "downlink: each has its own margin, and the lower is the link's.",
    "Each term is rounded only for print, so a sum by hand may differ in the last digit. "
    "A dash means that a value does not apply.",
)


def compose(
    project: Project, studies: Sequence[StudySettings], limits: ReportLimits, progress: Progress
) -> tuple[Document, dict[str, str]]:
    """The report, and the message of each study that refused its input."""
    findings: list[Block] = []
    budgets: list[Block] = []
    answers, refusals = [], {}
    for number, study in enumerate(studies):
        watch = part_of(progress, number / len(studies), (number + 1) / len(studies))
        answer, found, worked = study_blocks(project, study, limits, watch)
        if isinstance(answer, InputError):
            refusals[study.name], answer = str(answer), f"Not calculated: {answer}"
        answers.append([study.name, answer])
        findings += found
        budgets += worked
    inputs = Inputs(limits, _words(budgets), _words(findings))
    body = [
        *_map(project),
        *findings,
        *_by_hand(budgets),
        *budgets,
        *_rules(project, inputs),
        *_inputs(project, inputs),
    ]
    opening = list(_opening(project, answers, studies))
    return Document(project.title, imprint(), opening, body), refusals


def imprint() -> str:
    return f"Offaxis {__version__}, {datetime.now(UTC):%Y-%m-%d %H:%M} UTC"


def study_blocks(
    project: Project, study: StudySettings, limits: ReportLimits, progress: Progress
) -> tuple[str | InputError, list[Block], list[Block]]:
    """Its answer or its refusal, its chapter, and the chapter of its budgets."""
    progress(0)
    heading = Heading(study.name, 1)
    settings = list(Inputs(limits).of_model(study, f"Settings: {study.title}", "Settings ▸ "))
    try:
        result = run_study(project, study, part_of(progress, 0, 0.7))
        result = with_baseline(project, study, result, part_of(progress, 0.7, 0.8))
    except InputError as error:
        return error, [heading, Text(f"Not calculated: {error}", "warning"), *settings], []
    warned = f" Warnings: {len(result.warnings)}." if result.warnings else ""
    worked = list(budget_blocks(result, limits, part_of(progress, 0.8, 1)))
    return (
        result.summary + warned,
        [heading, *result_blocks(result, limits), *settings],
        [Heading(f"{study.name}, term by term", 1), *worked] if worked else [],
    )


def _opening(
    project: Project, answers: list[list[str]], studies: Sequence[StudySettings]
) -> Iterator[Block]:
    digest = hashlib.sha256(project_to_bytes(project)).hexdigest()
    yield Text(f"SHA-256 of the project, as this version saves it: {digest}", "note")
    yield from (Text(each, "warning") for each in assumed_sentences(marked_items(project)))
    if project.notes:
        yield Text(project.notes)
    if answers:
        yield text_grid("", ["Study", "Answer"], answers)
    if left_out := [each.name for each in project.studies if each not in studies]:
        yield Text(f"Studies of the project that are left out: {', '.join(left_out)}.", "note")
    elif not answers:
        yield Text("The project has no study.")


def _words(blocks: Sequence[Block]) -> str:
    """Each distinct text of the grids, on a line of its own."""
    grids = [block for block in blocks if isinstance(block, Grid)]
    texts = {
        cell.text for grid in grids for row in grid.rows for cell in row if cell.style == "text"
    }
    return "\n".join(["", *texts, *(grid.title for grid in grids), ""])


def _map(project: Project) -> Iterator[Block]:
    if project.networks:
        layers = map_layers(project)
        yield Heading("Map", 1)
        yield Picture(layers)
        yield from (Text(note, "note") for note in dict.fromkeys(layers.notes))
        yield Text("Coasts and borders: Natural Earth. They imply no view on any claim.", "note")


def _by_hand(budgets: Sequence[Block]) -> Iterator[Block]:
    if "\nFree-space loss\n" in _words(budgets).replace("− ", ""):
        yield Heading("How to redo a margin by hand", 1)
        yield from (Text(step, "point") for step in BY_HAND)


def _rules(project: Project, inputs: Inputs) -> Iterator[Block]:
    # A project of fading or traffic studies alone uses none of the rules.
    if not project.networks:
        return
    yield Heading("Rules and editions", 1)
    yield Text(
        "The criteria are the project's own settings. Their defaults follow Section B3 of the "
        "Rules of Procedure of 2021, and Appendices 5 and 8 of the Radio Regulations of 2024. The "
        "arcs and parts of Appendix 8 were taken at second hand; the manual's page “Rules and "
        "their standing” says which, and what is unchecked. Each antenna pattern is listed with "
        "its source under Inputs."
    )
    yield from inputs.of_model(project.rules)


def _inputs(project: Project, inputs: Inputs) -> Iterator[Block]:
    lists = {
        spec.label: getattr(project, name)
        for name, spec in specs_of(Project).items()
        if spec.editor == "items" and name != "studies" and getattr(project, name)
    }
    if lists:
        yield Heading("Inputs", 1)
    for label, items in lists.items():
        yield from inputs.of_items(label, {"": items})
