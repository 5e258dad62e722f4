"""All that the study has found so far."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, get_args

from coordination.constellations.epfd import Selection
from coordination.constellations.law import Law, together
from coordination.constellations.limits import Margin
from coordination.constellations.rain import Cost, Coupling
from coordination.project import Project
from coordination.project.settings.ngso_interference import NgsoInterferenceSettings
from coordination.studies.interference_mask.link import Notes
from coordination.studies.ngso_interference.entries import Entry, Fix, Limit, Tests, worst

ALL_SYSTEMS = "All together"


class Choice(NamedTuple):
    name: str
    selection: Selection
    coupling: Coupling | None
    mask_margin_db: float | None
    median_db: float
    cost: Cost | None


@dataclass
class Findings:
    project: Project
    settings: NgsoInterferenceSettings
    tests: Tests
    entries: list[Entry]
    notes: Notes
    is_early: bool = True
    """Only the mask and the rain at the stated site are known."""
    fixes: dict[str, dict[str, Fix]] = field(default_factory=dict)
    """By constellation and test."""

    @property
    def is_assumed(self) -> bool:
        return any(entry.is_assumed for entry in self.entries)

    @cached_property
    def i_over_n(self) -> Law:
        """Of all the constellations together, at the stated site."""
        return together([entry.i_over_n() for entry in self.entries])

    @cached_property
    def aggregates(self) -> list[tuple[Limit, Law, Margin]]:
        """For each curve of Resolution 76."""
        limits = self.tests.resolution_76
        laws = [together([entry.epfd(limit) for entry in self.entries]) for limit in limits]
        return [
            (limit, law, limit.curve.margin(law)) for limit, law in zip(limits, laws, strict=True)
        ]

    @cached_property
    def rain_margins(self) -> list[Margin]:
        """Of each constellation; and of their sum, where the rule limits that."""
        rain = self.tests.rain
        margins = [entry.rain_margin for entry in self.entries if entry.rain_margin]
        if rain and not rain.is_fcc:
            margins.append(rain.margin(self.i_over_n, None))
        return margins

    @cached_property
    def choices(self) -> list[Choice]:
        """Each constellation, and last their sum, with each rule of selection and each coupling."""
        laws: list[tuple[str, Selection, float | None, Law]] = []
        for entry in self.entries:
            for selection in get_args(Selection):
                margins = [*entry.mask_margins(selection).values()]
                law = entry.i_over_n(service=replace(entry.service, selection=selection))
                laws.append((entry.name, selection, worst(margins).db if margins else None, law))
        if len(self.entries) > 1:
            laws += [
                (
                    ALL_SYSTEMS,
                    selection,
                    None,
                    together([row[3] for row in laws if row[1] == selection]),
                )
                for selection in get_args(Selection)
            ]
        rain = self.tests.rain
        links = [replace(rain.link, coupling=each) if rain else None for each in get_args(Coupling)]
        return [
            Choice(
                name,
                selection,
                link.coupling if link else None,
                margin_db,
                float(law.level_db(0.5)),
                link.cost(law.estimate) if link else None,
            )
            for name, selection, margin_db, law in laws
            for link in dict.fromkeys(links)
        ]
