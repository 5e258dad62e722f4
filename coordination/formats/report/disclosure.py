"""What the other side may see: a project of two networks and one agreement, made by allow-list.

Every outgoing file is made from that project alone, so what is not in it cannot reach them.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeVar

import numpy as np

from coordination.errors import InputError
from coordination.interference.pairs import assess
from coordination.progress import Progress, no_progress, part_of
from coordination.project import Beam, Link, Network, Project, Station
from coordination.project.agreements import Agreement
from coordination.project.assumed import assumed_sentences, marked, marked_items
from coordination.project.editing import free_name
from coordination.project.fields import MAX_NAME_LENGTH, Assumed, Item, Model, specs_of
from coordination.project.filed_links import FiledLinks
from coordination.project.naming import some_names
from coordination.project.negotiation import agreement_in_force, agreement_named, turned_to
from coordination.project.references import listed_in, references_in
from coordination.project.settings import StudySettings
from coordination.project.settings.carrier_pairs import CarrierPairsSettings
from coordination.scene.resolving import Scene
from coordination.studies import study_named
from coordination.units import Floats

_Model = TypeVar("_Model", bound=Model)

_ENGINEERING = {
    *("number", "integer", "latitude", "longitude", "numbers", "flag", "choice", "choices"),
    *("reference", "references", "group"),
}
"""These kinds of field hold no words of the user's. Any other goes only if it is listed below."""
_ALSO_SENT = {
    "Network": "name protection_date filed_name notice_id beams stations areas groups straps",
    "Beam": "name contours",
    "Contours": "boresights lines",
    "Contour": "points",
    "Station": "name",
    "ServiceArea": "name vertices",
    "Link": "name emission alternative_group protection_date filed_noise",
    "Hop": "group_id",
    "Group": "name filed_beam emissions stations alternative_group protection_date",
    "GroupEmission": "designator",
    "GroupStation": "label filed_name",
    "Strap": "name uplink_beam downlink_beam noise",
    "StrapNoise": "station",
    "StationPattern": "name",
    "BeamPattern": "name",
    "GainTable": "points",
    "Agreement": "name date reference conditions",
}
_STAND_IN = {"noise_temperature_k": "a stand-in noise temperature, as the true one is withheld"}
_CLOSE_ENOUGH_DB = 0.001
_MOST_ROUNDS = 6


@dataclass(frozen=True)
class Disclosure:
    project: Project
    """Ours first, then the neighbour. Its agreement, if it has one, is in force."""
    studies: Sequence[StudySettings]
    """Those that the user chose to add."""
    withholds_cn: bool
    assumed: Sequence[str]
    """What rests on values that an import supplied."""
    cautions: Sequence[str]
    """For the sender alone."""

    @property
    def agreement(self) -> Agreement | None:
        return agreement_in_force(self.project)


def disclosure_of(
    project: Project,
    neighbour: str,
    *,
    network: str = "",
    agreement: str | None = None,
    studies: Sequence[str] = (),
    withhold_cn: bool = False,
    progress: Progress = no_progress,
) -> Disclosure:
    ours, theirs, chosen = _parties(project, network, neighbour, agreement)
    parties = ours.name, theirs.name
    outsiders = _Outsiders(project, parties, chosen)
    sent = _two_networks(project, [_sent_network(ours), _sent_network(theirs)], outsiders)
    if chosen is not None:
        sent = sent.changed(agreements=[_sent_agreement(chosen)], in_force=chosen.name)
    cautions = list(_cautions(project, sent, outsiders))
    assumed = assumed_sentences(marked_items(sent))
    if withhold_cn:
        if studies:
            raise InputError("A study may show our C/N. Add none, or do not withhold the C/N.")
        sent = _without_cn(sent, progress)
    found = {each.name: each for name in studies for each in [study_named(project, name)]}
    added = [_sent_study(project, each, sent, outsiders) for each in found.values()]
    name = free_name(CarrierPairsSettings.title, found)
    every = [CarrierPairsSettings(name=name, network=ours.name, neighbour=theirs.name), *added]
    for study in added:
        _check_references(study, sent, found)
    return Disclosure(sent.changed(studies=every), added, withhold_cn, assumed, cautions)


def _parties(
    project: Project, network: str, neighbour: str, agreement: str | None
) -> tuple[Network, Network, Agreement | None]:
    if not neighbour:
        raise InputError("Name the network for which the record is.")
    theirs = project.network(neighbour)
    chosen = agreement_in_force(project) if agreement is None else None
    if agreement:
        chosen = agreement_named(project, agreement)
    if chosen is not None:
        others = {chosen.network, chosen.neighbour} - {theirs.name}
        if len(others) == 1 and network in ("", *others):
            (network,) = others
        elif agreement:
            raise InputError(
                f"“{chosen.name}” is between {chosen.network} and {chosen.neighbour}, so it "
                f"cannot go to {theirs.name} from {project.network(network).name}."
            )
        else:
            chosen = None
    ours = project.network(network)
    if ours is theirs:
        raise InputError(f"“{ours.name}” is our own network. Name the other side's.")
    for party in ours, theirs:
        if not party.on_air or not party.links:
            lack = "has no links" if party.on_air else "is off the air"
            raise InputError(f"“{party.name}” {lack}, so there are no margins to record.")
    return ours, theirs, chosen


@cache
def _is_sent(model_type: Any, name: str) -> bool:
    spec = specs_of(model_type).get(name)
    is_listed = name in _ALSO_SENT.get(model_type.__name__, "").split()
    return is_listed or (spec is not None and spec.editor in _ENGINEERING)


def _sent(model: _Model, *, but: str = "") -> _Model:
    """Each field that is not sent has its default."""
    changes: dict[str, Any] = {}
    model_type: Any = type(model)
    for name, value in model.__dict__.items():
        if name == but:
            continue
        if name == "assumed":
            new: Any = tuple(_plain_mark(model, mark) for mark in value)
        elif not _is_sent(model_type, name):
            new = model_type.model_fields[name].get_default(call_default_factory=True)
        elif isinstance(value, Model):
            new = _sent(value)
        elif isinstance(value, tuple) and value and isinstance(value[0], Model):
            new = tuple(map(_sent, value))
        else:
            continue
        if new != value:
            changes[name] = new
    return model.model_copy(update=changes) if changes else model


def _plain_mark(item: Model, mark: Assumed) -> Assumed:
    """That a value was assumed is told. The note may name a file, so the field's label is put."""
    owner: Any = item
    labels = []
    for step in mark.steps:
        labels.append(getattr(specs_of(owner.__class__).get(step), "label", step))
        owner = getattr(owner, step)
    return mark.changed(note=f"the value of “{' ▸ '.join(labels)}”"[:MAX_NAME_LENGTH])


def _with_links(network: Network, links: dict[int, Link]) -> Network:
    if isinstance(network.links, FiledLinks):
        return network.changed(links=network.links.replacing(links))
    return network.changed(links=[links.get(at, each) for at, each in enumerate(network.links)])


def _sent_network(network: Network) -> Network:
    network = _sent(network, but="links")
    return _with_links(network, {at: _sent(link) for at, link in listed_in(network.links)})


def _sent_agreement(agreement: Agreement) -> Agreement:
    conditions = [
        each.changed(name=f"Condition {number}")
        for number, each in enumerate(_sent(agreement).conditions, start=1)
    ]
    return _sent(agreement).changed(conditions=conditions)


class _Outsiders:
    """Finds the names of what stays behind in the names of what goes."""

    def __init__(self, project: Project, parties: Sequence[str], chosen: Agreement | None) -> None:
        items = (*project.networks, *project.constellations, *project.agreements)
        self._own = sorted([*parties, *([chosen.name] if chosen else [])], key=len, reverse=True)
        self._names = {each.name for each in items} - set(self._own)

    def named_in(self, texts: Sequence[str]) -> list[str]:
        text = "\n".join(texts)
        return [name for name in sorted(self._names) if name in text and self._stands(name, text)]

    def _stands(self, name: str, text: str) -> bool:
        """As a whole word, and not as a part of a party's name: "East" in "East 1"."""
        for own in self._own:
            text = text.replace(own, "\n") if name in own else text
        return bool(re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", text))


def _two_networks(project: Project, networks: list[Network], outsiders: _Outsiders) -> Project:
    """With the patterns that they use. One that is named after a third network is renamed."""
    patterns = {}
    for kind, users in ("station_patterns", "stations"), ("beam_patterns", "beams"):
        used = {user.pattern for network in networks for user in getattr(network, users)}
        names = {name: name for name in used}
        kept = [_sent(each) for each in getattr(project, kind) if each.name in used]
        for each in kept:
            if outsiders.named_in([each.name]):
                names[each.name] = free_name(each.shape, set(names.values()))
        patterns[kind] = [each.model_copy(update={"name": names[each.name]}) for each in kept]
        for at, network in enumerate(networks):
            renamed = tuple(
                user.model_copy(update={"pattern": names[user.pattern]})
                for user in getattr(network, users)
            )
            networks[at] = network.model_copy(update={users: renamed})
    title = " and ".join(each.name for each in networks)[:MAX_NAME_LENGTH].strip()
    return Project().changed(
        title=title, rules=project.rules, networks=networks, neighbour=networks[1].name, **patterns
    )


def _texts_of(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Model):
        specs = specs_of(type(value))
        for name, part in value.__dict__.items():
            if name in specs and specs[name].editor not in ("choice", "choices", "numbers"):
                yield from _texts_of(part)
    elif isinstance(value, tuple | FiledLinks):
        for _, part in listed_in(value):
            yield from _texts_of(part)


def _cautions(project: Project, sent: Project, outsiders: _Outsiders) -> Iterator[str]:
    if named := outsiders.named_in(list(set(_texts_of(sent)))):
        yield (
            f"Check before you send it: {some_names([f'“{name}”' for name in named], 10)} stands "
            "in the name of a link, a beam, a station, an area or the agreement. Names are sent."
        )
    if project.in_force not in ("", sent.in_force):
        yield f"“{project.in_force}” is in force here, but is neither applied nor named there."


def _sent_study(
    project: Project, study: StudySettings, sent: Project, outsiders: _Outsiders
) -> StudySettings:
    ours, theirs = (each.name for each in sent.networks)
    if any(each.name not in (ours, theirs) for each in references_in(study.family)):
        study = study.changed(family=type(study.family)())
    if getattr(study, "network", None) == "" and project.network().name != ours:
        study = study.changed(network=project.network().name)
    study = turned_to(project, study, theirs)
    if named := outsiders.named_in(list(_texts_of(study))):
        raise InputError(f"The study “{study.name}” names “{named[0]}”, so it cannot be sent.")
    return study.changed(assumed=[_plain_mark(study, mark) for mark in study.assumed])


def _check_references(study: Item, sent: Project, chosen: dict[str, Any]) -> None:
    for each in references_in(study):
        names = chosen if each.target == "study" else sent.names_of(each.target, each.network or "")
        if each.name not in names:
            raise InputError(
                f"The study “{study.name}” uses “{each.name}”, which does not go to the other "
                "side, so it cannot be sent."
            )


def _without_cn(project: Project, progress: Progress) -> Project:
    """Our noise and objectives go. Each link gets a fixed required C/I in their place."""
    ours, theirs = project.networks
    required_db = _equivalent_required_db(project, progress)

    def standing_in(item: Any, item_type: type[Beam | Station]) -> Any:
        noise_k = item_type.model_fields["noise_temperature_k"].default
        return marked(item.changed(noise_temperature_k=noise_k), _STAND_IN)

    def each_of(items: Sequence[_Model], change: Callable[[_Model], dict[str, Any]]) -> Any:
        return tuple(item.model_copy(update=change(item)) for item in items)

    no_objective = {"cn_objective_db": None}
    ours = ours.changed(
        beams=[standing_in(each, Beam) for each in ours.beams],
        stations=[standing_in(each, Station) for each in ours.stations],
        groups=each_of(
            ours.groups,
            lambda group: {"emissions": each_of(group.emissions, lambda _: no_objective)},
        ),
        straps=each_of(ours.straps, lambda _: {"noise": ()}),
    )
    links = {}
    for at in sorted({*required_db, *dict(listed_in(ours.links))}):
        link = ours.links[at]
        up, down = each_of([link.uplink, link.downlink], lambda _: {"own_ci_db": None})
        changes = {"uplink": up, "downlink": down, "filed_noise": (), **no_objective}
        changes["required_ci_db"] = required_db.get(at, link.required_ci_db)
        links[at] = link.model_copy(update=changes)
    return project.changed(networks=[_with_links(ours, links), theirs])


def _equivalent_required_db(project: Project, progress: Progress) -> dict[int, float]:
    """By the place of each of our links that meets one of theirs: the fixed required C/I that
    gives it the single-entry margin which it has by the rules."""
    ours, theirs = map(Scene(project).carriers, project.networks)
    true = assess(ours, theirs, project.rules, part_of(progress, 0, 0.3)).single_entries
    spec = specs_of(Link)["required_ci_db"]
    required_db: Floats = np.nan_to_num(true.required_db - true.x_db).round(3)
    for done in range(_MOST_ROUNDS):
        fixed_db = ours.agreed_ci_db.copy()
        fixed_db[true.victim] = required_db.clip(spec.low or 0, spec.high or 0)
        watch = part_of(progress, 1 - 0.7 / 2**done, 1 - 0.35 / 2**done)
        found = assess(replace(ours, agreed_ci_db=fixed_db), theirs, project.rules, watch)
        with np.errstate(invalid="ignore"):
            too_kind_db = found.single_entries.margin_db - true.margin_db
        too_kind_db[~np.isfinite(too_kind_db)] = 0
        if not (np.abs(too_kind_db) > _CLOSE_ENOUGH_DB).any():
            places = ours.link[true.victim].tolist()
            return dict(zip(places, fixed_db[true.victim].tolist(), strict=True))
        required_db = (required_db + too_kind_db).round(3)
    label = ours.label(true.victim[np.abs(too_kind_db).argmax()])
    raise InputError(f"Our C/N cannot be withheld: no fixed C/I gives {label} the margin it has.")
