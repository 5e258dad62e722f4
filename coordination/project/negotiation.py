"""The meeting's choices, as edits of a project: with whom, under what, and one more condition."""

from collections.abc import Sequence

from coordination.errors import InputError
from coordination.project.agreements import Agreement, Condition
from coordination.project.editing import added, numbered_name, replaced
from coordination.project.model import Project
from coordination.project.references import Path
from coordination.project.settings import StudySettings


def agreement_named(project: Project, name: str) -> Agreement:
    """By its exact name; or, if only one fits, by its name in another case."""
    alike = [each for each in project.agreements if each.name.casefold() == name.casefold()]
    if found := [each for each in alike if each.name == name or len(alike) == 1]:
        return found[0]
    known = ", ".join(f"“{each.name}”" for each in project.agreements) or "none"
    raise InputError(f"The project has no agreement named “{name}”. Its agreements are: {known}.")


def agreement_in_force(project: Project) -> Agreement | None:
    return agreement_named(project, project.in_force) if project.in_force else None


def under_agreement(project: Project, name: str) -> Project:
    """The project with that agreement in force. No name means as filed."""
    name = name and agreement_named(project, name).name
    return project if name == project.in_force else project.model_copy(update={"in_force": name})


def with_neighbour(project: Project, name: str) -> Project:
    """Every study that has a neighbour or an interferer turns to it. No name means all."""
    name = name and project.network(name).name
    studies = tuple(turned_to(project, study, name) for study in project.studies)
    return project.model_copy(update={"neighbour": name, "studies": studies})


def turned_to(project: Project, study: StudySettings, name: str) -> StudySettings:
    """A study of that neighbour's own links keeps its interferer."""
    fields = type(study).model_fields
    field = next((each for each in ("neighbour", "interferer") if each in fields), None)
    if field is None or getattr(study, field) == name:
        return study
    own = project.network(getattr(study, "network", "")).name if project.networks else ""
    if own == name or (field == "interferer" and own != project.network().name):
        return study
    emptied = {"interferer_link": ""} if "interferer_link" in fields else {}
    return study.changed(**{field: name}, **emptied)


def new_agreement(project: Project, parties: Sequence[str] = (), name: str = "") -> Agreement:
    """An empty offer; by default between the first network and the chosen neighbour."""
    names = [each.name for each in project.networks]
    if len(names) < 2:
        raise InputError("An agreement needs two networks. Add one with Edit ▸ Add ▸ Network.")
    chosen = project.neighbour if project.neighbour in names[1:] else names[1]
    ours, theirs = sorted(parties or (names[0], chosen), key=names.index)
    return Agreement(
        name=name or f"Offer to {theirs}"[:110].strip(), network=ours, neighbour=theirs
    )


def with_agreement(project: Project, agreement: Agreement) -> tuple[Project, Path]:
    """Added under a free name, and put in force."""
    project, path = added(project, ("agreements",), agreement)
    return under_agreement(project, project.agreements[-1].name), path


def with_conditions(
    project: Project, parties: Sequence[str], conditions: Sequence[Condition]
) -> tuple[Project, Path]:
    """Added to the offer in force between the parties, or else to a new one, which is then in
    force. What is agreed already is left as it was signed: the new offer starts as its copy."""
    agreement = agreement_in_force(project)
    if agreement is None or {agreement.network, agreement.neighbour} != set(parties):
        project, _ = with_agreement(project, new_agreement(project, parties))
    elif agreement.status == "agreed":
        offer = new_agreement(project, parties).changed(conditions=agreement.conditions)
        project, _ = with_agreement(project, offer)
    agreement = agreement_named(project, project.in_force)
    path = ("agreements", project.agreements.index(agreement))
    longer = agreement.changed(conditions=joined_conditions(agreement.conditions, conditions))
    return replaced(project, path, longer), path


def joined_conditions(old: Sequence[Condition], new: Sequence[Condition]) -> tuple[Condition, ...]:
    """The new ones take free names."""
    by_name = {each.name: each for each in old}
    for each in new:
        name = numbered_name(each.name, by_name)
        by_name[name] = each if name == each.name else each.changed(name=name)
    return tuple(by_name.values())
