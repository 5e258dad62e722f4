"""The Bureau's own list of affected networks, beside our verdicts."""

from collections.abc import Iterable, Sequence

from coordination.project import Network
from coordination.project.naming import some_names
from coordination.results.result import Column, Table, table_of_rows
from coordination.studies.coordination_triggers.verdicts import Neighbour


def _key(name: str) -> str:
    return " ".join(name.casefold().split())


def _filed_as(network: Network) -> str:
    return _key(network.filed_name or network.name)


def _provisions(texts: Iterable[str]) -> str:
    named = ", ".join(dict.fromkeys(filter(None, texts)))
    return f" under {named}" if named else ""


class BureauList:
    """The list that came with our filing, and any neighbour's list that names us."""

    def __init__(self, home: Network, neighbours: Sequence[Neighbour]) -> None:
        self._home, self._neighbours = home, neighbours
        listed: dict[str, list[str]] = {}
        for entry in home.affected_networks:
            listed.setdefault(_key(entry.name), []).append(entry.provision)
        self._listings: dict[str, str] = {}
        for network in (each.network for each in neighbours):
            naming_us = [e for e in network.affected_networks if _key(e.name) == _filed_as(home)]
            if _filed_as(network) in listed:
                self._listings[network.name] = "Listed" + _provisions(listed[_filed_as(network)])
            elif naming_us:
                self._listings[network.name] = "Lists us" + _provisions(
                    each.provision for each in naming_us
                )

    def columns(self) -> list[Column]:
        def text(network: Network) -> str | None:
            has_list = self._home.affected_networks or network.affected_networks
            return self._listings.get(network.name, "Not listed" if has_list else None)

        texts = [text(each.network) for each in self._neighbours]
        return [Column("The Bureau's list", texts)] if any(texts) else []

    def tables(self) -> list[Table]:
        verdicts = {_filed_as(each.network): each.verdict for each in self._neighbours[::-1]}
        rows = [
            (
                entry.name,
                verdicts.get(_key(entry.name), "Not in this project"),
                entry.provision,
                entry.longitude_deg,
                entry.notice_id,
                "Yes" if entry.causes else "No",
                "Yes" if entry.receives else "No",
            )
            for entry in self._home.affected_networks
        ]
        headings = [
            *((label, "", "") for label in ("Network", "Our verdict", "Provision")),
            ("Longitude", "°E", ".2f"),
            *((label, "", "") for label in ("Notice", "Causes", "Receives")),
        ]
        return [table_of_rows("The Bureau's list", headings, rows)] if rows else []

    def warnings(self) -> list[str]:
        cleared = [
            each.network.name
            for each in self._neighbours
            if each.network.name in self._listings and each.is_cleared
        ]
        known = {_filed_as(each.network) for each in self._neighbours}
        absent = {e.name: None for e in self._home.affected_networks if _key(e.name) not in known}
        warnings = []
        if cleared:
            warnings.append(
                f"The Bureau lists {some_names(cleared)} for coordination, but this study does "
                "not. It may have used another provision, or data that this project lacks."
            )
        if absent:
            warnings.append(
                f"The Bureau also lists {some_names(list(absent))}, which this project lacks."
            )
        return warnings
