"""The project: everything that the user edits, as one immutable value."""

from collections.abc import Collection, Sequence
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PrivateAttr, SerializeAsAny, model_validator

from coordination.errors import InputError
from coordination.memory import Memory
from coordination.project.agreements import Agreement
from coordination.project.baselines import Baseline
from coordination.project.beams import Beam
from coordination.project.constellations import Constellation
from coordination.project.fields import (
    FieldError,
    Model,
    Target,
    group,
    items,
    paragraph,
    reference,
    text,
)
from coordination.project.network import Network, Station
from coordination.project.patterns import BeamPattern, StationPattern
from coordination.project.references import (
    COLLECTION_OF,
    check_references,
    check_unique_names,
    names_in,
)
from coordination.project.rules import Rules
from coordination.project.settings import StudySettings, settings_type

MAX_NETWORKS = 20_000
MAX_PATTERNS = 20_000
MAX_STUDIES = 500
MAX_AGREEMENTS = 2000
MAX_CONSTELLATIONS = 500
MAX_ITEMS = 500_000
"""The beams, stations, areas and links of all networks together, but for the links of groups."""
MAX_FILED_ITEMS = 1_000_000
"""Their groups and straps."""


def _as_its_kind(given: object) -> object:
    if isinstance(given, dict):
        return settings_type(str(given.get("kind"))).model_validate(given)
    return given


class Project(Model):
    title: str = text("Title", "Untitled")
    notes: str = paragraph("Notes")
    rules: Rules = group("Rules", Rules)
    networks: tuple[Network, ...] = items("Networks", max_count=MAX_NETWORKS)
    station_patterns: tuple[StationPattern, ...] = items("Station patterns", max_count=MAX_PATTERNS)
    beam_patterns: tuple[BeamPattern, ...] = items("Beam patterns", max_count=MAX_PATTERNS)
    constellations: tuple[Constellation, ...] = items(
        "Constellations", max_count=MAX_CONSTELLATIONS
    )
    agreements: tuple[Agreement, ...] = items("Agreements", max_count=MAX_AGREEMENTS)
    in_force: str = reference(
        "Under",
        "agreement",
        blank="As filed",
        help="The agreement whose conditions lie over the filed values in every study.",
        when=lambda project: bool(project.agreements),
    )
    neighbour: str = reference("With", "network", blank="All neighbours", when=lambda _: False)
    """The window's choice. `negotiation.with_neighbour` sets it, and the studies with it."""
    studies: tuple[Annotated[SerializeAsAny[StudySettings], BeforeValidator(_as_its_kind)], ...] = (
        items("Studies", max_count=MAX_STUDIES)
    )
    baselines: tuple[Baseline, ...] = Field(
        default=(), max_length=MAX_STUDIES, repr=False, exclude_if=lambda pins: not pins
    )

    _memory: Memory = PrivateAttr(default_factory=Memory)
    """For the scene. An edit hands it on, and it goes when the last such project does."""

    def changed(self, **changes: Any) -> Self:
        project = super().changed(**changes)
        project._memory = self._memory
        return project

    def network(self, name: str = "") -> Network:
        """The network of that name. No name means the first, which is taken to be ours."""
        for network in self.networks:
            if name in ("", network.name):
                return network
        if name:
            raise InputError(f"The project has no network named “{name}”.")
        raise InputError("The project has no network yet. Add one with Edit ▸ Add ▸ Network.")

    def names_of(self, target: Target, network: str = "") -> list[str]:
        """What a reference may name; `network` says where to look for a network's parts."""
        return list(self._names(target, network))

    def _names(self, target: Target, network: str | None) -> Sequence[str]:
        collection = COLLECTION_OF[target]
        if hasattr(self, collection):
            return names_in(getattr(self, collection))
        owners = (each for each in self.networks if network in (None, "", each.name))
        return names_in(getattr(next(owners, None), collection, ()))

    @model_validator(mode="before")
    @classmethod
    def _check_count(cls, given: Any) -> Any:
        """Before any item is built, so that the refusal is quick."""
        networks = given.get("networks") if isinstance(given, dict) else None
        for kinds, most in (
            (("beams", "stations", "areas", "links"), MAX_ITEMS),
            (("groups", "straps"), MAX_FILED_ITEMS),
        ):
            count = sum(
                len(parts)
                for network in (networks if isinstance(networks, list | tuple) else ())
                if isinstance(fields := getattr(network, "__dict__", network), dict)
                for parts in map(fields.get, kinds)
                if isinstance(parts, list | tuple)
            )
            if count > most:
                raise ValueError(f"the networks hold more than the limit of {most:,} items")
        if isinstance(networks, list | tuple) and len(networks) > MAX_NETWORKS:
            raise FieldError("networks", f"may hold at most {MAX_NETWORKS:,} entries")
        return given

    @model_validator(mode="after")
    def _check_items(self) -> Self:
        check_unique_names(self)
        for item in (*self.studies, *self.agreements):
            check_references(item, self._names)
        for field_name, target in ("in_force", "agreement"), ("neighbour", "network"):
            name = getattr(self, field_name)
            if name and name not in names_in(getattr(self, f"{target}s")):
                raise FieldError(field_name, f"there is no {target} “{name}”")
        station_patterns = {"", *self.names_of("station_pattern")}
        beam_patterns = {"", *self.names_of("beam_pattern")}
        for network in self.networks:
            _check_patterns(network, network.stations, station_patterns)
            _check_patterns(network, network.beams, beam_patterns)
        return self


def _check_patterns(network: Network, users: Collection[Beam | Station], known: set[str]) -> None:
    for user in users:
        if user.pattern not in known:
            raise ValueError(
                f"“{user.name}” of “{network.name}” uses the pattern “{user.pattern}”, "
                "which is not there"
            )
