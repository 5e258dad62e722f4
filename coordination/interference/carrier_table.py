"""Many carriers as named arrays, with one entry for each carrier."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import accumulate
from typing import Any, Self, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

from coordination.interference.agreed import Stances
from coordination.interference.carriers import (
    CARRIER_TYPES,
    DIRECTIONS,
    POLARISATIONS,
    Carrier,
    Direction,
    Leg,
    Terminal,
)
from coordination.propagation.free_space import LOSS_PER_KM2_MHZ2
from coordination.units import BOLTZMANN_DBW_PER_K_HZ, Flags, Floats, Indices, from_db

Objects = NDArray[np.object_]
_Key = TypeVar("_Key", bound=Hashable)


def objects(values: Iterable[Any]) -> Objects:
    return np.fromiter(values, dtype=object)


def numbered(keys: Iterable[_Key]) -> tuple[list[_Key], Indices]:
    """The distinct keys in the order of their first use, and the number of each key."""
    numbers: dict[_Key, int] = {}
    found = [numbers.setdefault(key, len(numbers)) for key in keys]
    return list(numbers), np.array(found, dtype=np.intp)


def classes_of(*columns: NDArray[Any]) -> tuple[Indices, Indices]:
    """For rows that are equal in every column: the first of each class, and each row's class."""
    order = np.lexsort(columns[::-1])
    is_first = np.zeros(len(order), dtype=bool)
    is_first[:1] = True
    for column in columns:
        ordered = column[order]
        is_first[1:] |= ordered[1:] != ordered[:-1]
    number = np.empty(len(order), dtype=np.intp)
    number[order] = np.cumsum(is_first) - 1
    return order[is_first], number


def spans(low_mhz: Floats, high_mhz: Floats) -> list[tuple[float, float]]:
    """Bands joined where they meet, from low to high."""
    order = np.argsort(low_mhz)
    low_mhz, reach_mhz = low_mhz[order], np.maximum.accumulate(high_mhz[order])
    gaps = np.flatnonzero(low_mhz[1:] > reach_mhz[:-1])
    lows, highs = low_mhz[:1].tolist() + low_mhz[gaps + 1].tolist(), reach_mhz[gaps].tolist()
    return list(zip(lows, highs + reach_mhz[-1:].tolist(), strict=True))


_FIELD_NAMES: dict[type, tuple[list[str], list[str]]] = {}


def _field_names(table: Any) -> tuple[list[str], list[str]]:
    """Those that have an entry for each row, and the others."""
    if type(table) not in _FIELD_NAMES:
        names = [each.name for each in fields(table)]
        arrays = [name for name in names if isinstance(getattr(table, name), np.ndarray | Legs)]
        _FIELD_NAMES[type(table)] = arrays, [name for name in names if name not in arrays]
    return _FIELD_NAMES[type(table)]


class Columns:
    """A dataclass whose arrays have one entry for each row, and are indexed together."""

    @property
    def columns(self) -> dict[str, Any]:
        values = self.__dict__
        return {name: values[name] for name in _field_names(self)[0]}

    @property
    def nbytes(self) -> int:
        return sum(each.nbytes for each in self.columns.values())

    def take(self, rows: Any) -> Self:
        if isinstance(rows, np.ndarray) and rows.dtype == bool:
            rows = np.flatnonzero(rows)
        part, values, (arrays, others) = (
            object.__new__(type(self)),
            self.__dict__,
            _field_names(self),
        )
        # Not through the constructor, which costs more than the indexing where rows are few.
        for name in arrays:
            each = values[name]
            part.__dict__[name] = each.take(rows) if type(each) is Legs else each[rows]
        part.__dict__.update((name, values[name]) for name in others)
        return part

    def at(self, rows: Any) -> Self:
        """As `take`, for reading only: just the arrays that are read get copied."""
        return cast(Self, _Rows(self, rows))


class _Rows:
    def __init__(self, table: Columns, rows: Any) -> None:
        self._table, self._rows = table, rows

    def __getattr__(self, name: str) -> Any:
        whole = getattr(self._table, name)
        part = whole.at(self._rows) if isinstance(whole, Columns) else whole[self._rows]
        setattr(self, name, part)
        return part

    def leg(self, direction: Direction) -> Any:
        return getattr(self, direction)


@dataclass(frozen=True, eq=False)
class Legs(Columns):
    """One direction of the carriers. One that lacks it has an empty band and no power."""

    terminals: Sequence[Terminal]
    terminal: Indices
    """Its place in `terminals`, or −1."""
    bandwidth_mhz: Floats
    frequency_mhz: Floats
    assigned_band_mhz: Floats
    """Zero for a carrier that stays at its centre frequency."""
    power_dbw: Floats
    peak_density_excess_db: Floats
    polarisation: Indices
    own_ci_db: Floats
    group_id: Objects
    lowered_db: Floats
    agreed: Objects

    @cached_property
    def stances(self) -> Stances:
        return Stances.of(self.agreed)

    @cached_property
    def present(self) -> Flags:
        return self.terminal >= 0

    @cached_property
    def low_mhz(self) -> Floats:
        return np.where(self.present, self.frequency_mhz - self._half_band_mhz(), -1.0)

    @cached_property
    def high_mhz(self) -> Floats:
        return np.where(self.present, self.frequency_mhz + self._half_band_mhz(), -1.0)

    def _half_band_mhz(self) -> Floats:
        return np.maximum(self.bandwidth_mhz, self.assigned_band_mhz) / 2

    @cached_property
    def equivalent_mhz(self) -> Floats:
        """Power over peak density."""
        return self.bandwidth_mhz / from_db(self.peak_density_excess_db)

    @cached_property
    def power_w(self) -> Floats:
        return from_db(self.power_dbw) * self.present

    @cached_property
    def strength_w_km2(self) -> Floats:
        """The power received at 1 km between isotropic antennas."""
        return self.power_w / (LOSS_PER_KM2_MHZ2 * self.frequency_mhz**2)

    @cached_property
    def noise_k(self) -> Floats:
        return self.by_terminal(lambda each: each.receiver_noise_k, 0.0, float)

    @cached_property
    def noise_w(self) -> Floats:
        return from_db(BOLTZMANN_DBW_PER_K_HZ + 60) * self.noise_k * self.bandwidth_mhz

    @cached_property
    def in_use(self) -> tuple[list[Terminal], Indices]:
        """The terminals of these legs, and each leg's place among them; −1 where it is absent."""
        is_used = np.zeros(len(self.terminals) + 1, dtype=bool)
        is_used[self.terminal] = True
        place = np.cumsum(is_used) - 1
        place[-1] = -1
        used = [self.terminals[number] for number in np.flatnonzero(is_used[:-1]).tolist()]
        return used, place[self.terminal]

    def by_terminal(
        self, read: Callable[[Terminal], Any], absent: Any, dtype: type = object
    ) -> NDArray[Any]:
        """For each leg, a value that is read once for each terminal."""
        used, place = self.in_use
        return np.fromiter([*map(read, used), absent], dtype=dtype)[place]

    def numbered_by(self, key: Callable[[Terminal], _Key]) -> tuple[list[_Key], Indices]:
        """The distinct keys of the terminals, and the number of each leg's; −1 if it is absent."""
        used, place = self.in_use
        keys, numbers = numbered(map(key, used))
        return keys, np.append(numbers, -1)[place]

    def bands(self) -> list[tuple[float, float]]:
        """The frequencies in use."""
        return spans(self.low_mhz[self.present], self.high_mhz[self.present])

    def one(self, row: int) -> Leg | None:
        if self.terminal[row] < 0:
            return None
        terminal, own_db = self.terminals[self.terminal[row]], self.own_ci_db.item(row)
        values = (
            *terminal.parts,
            self.frequency_mhz.item(row),
            self.power_dbw.item(row),
            self.peak_density_excess_db.item(row),
            POLARISATIONS[self.polarisation[row]],
            None if own_db == np.inf else own_db,
            self.assigned_band_mhz.item(row) or None,
            self.group_id[row],
            self.lowered_db.item(row),
            self.agreed[row],
        )
        return cast(Leg, cast(Any, Leg)(*values, memory=terminal.memory))

    @classmethod
    def of(cls, carriers: Sequence[Carrier], direction: Direction) -> "Legs":
        legs = [carrier.leg(direction) for carrier in carriers]
        first: dict[tuple[Any, ...], tuple[int, Terminal]] = {}
        numbers = [first.setdefault(k.parts, (len(first), k))[0] if k else -1 for k in legs]

        def column(name: str, absent: Any) -> list[Any]:
            values = (leg and getattr(leg, name) for leg in legs)
            return [absent if value is None else value for value in values]

        return cls(
            [terminal for _, terminal in first.values()],
            np.array(numbers, dtype=np.intp),
            np.array([each.bandwidth_mhz for each in carriers], dtype=float),
            np.array(column("frequency_mhz", 1.0), dtype=float),
            np.array(column("assigned_band_mhz", 0.0), dtype=float),
            np.array(column("power_dbw", 0.0), dtype=float),
            np.array(column("peak_density_excess_db", 0.0), dtype=float),
            np.array(list(map(POLARISATIONS.index, column("polarisation", "any"))), dtype=np.intp),
            np.array(column("own_ci_db", np.inf), dtype=float),
            objects(column("group_id", "")),
            np.array(column("lowered_db", 0.0), dtype=float),
            objects(column("agreed", None)),
        )

    @classmethod
    def joined(cls, parts: Sequence["Legs"]) -> "Legs":
        starts = accumulate((len(part.terminals) for part in parts), initial=0)
        columns = _concatenated(parts, but="terminal")
        columns["terminal"] = np.concatenate(
            [part.terminal + part.present * at for part, at in zip(parts, starts, strict=False)]
        )
        return cls([each for part in parts for each in part.terminals], **columns)


def _concatenated(parts: Sequence[Columns], *, but: str) -> dict[str, Any]:
    return {
        name: Legs.joined(values) if isinstance(first, Legs) else np.concatenate(values)
        for name, first in parts[0].columns.items()
        if name != but
        for values in [[getattr(part, name) for part in parts]]
    }


# The columns that hold a field of `Carrier` as it is, with their types. None becomes NaN.
_AS_THEY_ARE: dict[str, type] = {
    "cn_objective_db": float,
    "objective_allows_for_interference": bool,
    "agreed_ci_db": float,
    "alternative_group": object,
    "filed_noise": object,
    "service": object,
    "regions": object,
    "is_unfavourable": bool,
    "tags": object,
}


@dataclass(frozen=True, eq=False)
class Carriers(Columns, Sequence[Carrier]):
    """As a sequence it yields each `Carrier`, which is made when it is first asked for."""

    networks: Sequence[str]
    link_names: Sequence[Sequence[str]]
    """For each of `networks`."""
    network: Indices
    link: Indices
    """Its place among its network's links."""
    carrier_type: Indices
    protection_date: NDArray[np.datetime64]
    cn_objective_db: Floats
    objective_allows_for_interference: Flags
    agreed_ci_db: Floats
    alternative_group: Objects
    filed_noise: Objects
    service: Objects
    regions: Objects
    is_unfavourable: Flags
    tags: Objects
    uplink: Legs
    downlink: Legs

    @classmethod
    def of(cls, carriers: Sequence[Carrier]) -> "Carriers":
        if isinstance(carriers, Carriers):
            return carriers
        networks, network = numbered(each.network for each in carriers)
        columns: dict[str, Any] = {
            name: objects(values) if dtype is object else np.array(values, dtype=dtype)
            for name, dtype in _AS_THEY_ARE.items()
            for values in [[getattr(each, name) for each in carriers]]
        }
        table = cls(
            networks,
            [[each.name for each in carriers]] * len(networks),
            network,
            np.arange(len(carriers)),
            np.array([CARRIER_TYPES.index(each.carrier_type) for each in carriers], dtype=np.intp),
            np.array([each.protection_date for each in carriers], dtype="datetime64[D]"),
            uplink=Legs.of(carriers, "uplink"),
            downlink=Legs.of(carriers, "downlink"),
            **columns,
        )
        table._made.update(enumerate(carriers))
        return table

    @classmethod
    def joined(cls, parts: Sequence["Carriers"]) -> "Carriers":
        """No two of the parts hold the same network."""
        if len(parts) < 2:
            return parts[0] if parts else cls.of([])
        starts = accumulate((len(part.networks) for part in parts), initial=0)
        return cls(
            [name for part in parts for name in part.networks],
            [names for part in parts for names in part.link_names],
            np.concatenate([p.network + at for p, at in zip(parts, starts, strict=False)]),
            **_concatenated(parts, but="network"),
        )

    def leg(self, direction: Direction) -> Legs:
        return self.uplink if direction == "uplink" else self.downlink

    @property
    def bandwidth_mhz(self) -> Floats:
        return self.uplink.bandwidth_mhz

    @cached_property
    def group(self) -> Indices:
        """A number that only carriers which are alternatives to each other share."""
        texts, text = numbered(self.alternative_group.tolist())
        alone = text == (texts.index("") if "" in texts else -1)
        within = np.where(alone, len(texts) + np.arange(len(text)), text)
        return self.network * (len(texts) + len(text)) + within

    @cached_property
    def longitude_deg(self) -> Floats:
        return self._of_orbit("longitude_deg")

    @cached_property
    def station_keeping_deg(self) -> Floats:
        return self._of_orbit("station_keeping_deg")

    def _of_orbit(self, name: str) -> Floats:
        up, down = (
            self.leg(way).by_terminal(lambda each: getattr(each.beam.orbit, name), 0.0, float)
            for way in DIRECTIONS
        )
        return np.where(self.uplink.present, up, down)

    @property
    def has_typical_stations(self) -> bool:
        return any(each.area for way in DIRECTIONS for each in self.leg(way).in_use[0])

    def in_network(self, name: str) -> Flags:
        return self.network == (self.networks.index(name) if name in self.networks else -1)

    def key(self, row: int) -> tuple[str, str]:
        """The names of its network and of its link."""
        network = self.network[row]
        return self.networks[network], self.link_names[network][self.link[row]]

    def label(self, row: int) -> str:
        return " ▸ ".join(self.key(row))

    def __len__(self) -> int:
        return len(self.network)

    @cached_property
    def _made(self) -> dict[int, Carrier]:
        return {}

    @overload
    def __getitem__(self, row: int | np.integer) -> Carrier: ...
    @overload
    def __getitem__(self, row: slice) -> "Carriers": ...
    def __getitem__(self, row: int | np.integer | slice) -> "Carrier | Carriers":
        if isinstance(row, slice):
            return self.take(row)
        row = range(len(self))[row]
        if row not in self._made:
            self._made[row] = self._one(row)
        return self._made[row]

    def __iter__(self) -> Iterator[Carrier]:
        return (self[row] for row in range(len(self)))

    def _one(self, row: int) -> Carrier:
        values = {name: getattr(self, name).item(row) for name in _AS_THEY_ARE}
        day = self.protection_date.item(row)
        return Carrier(
            *self.key(row),
            self.bandwidth_mhz.item(row),
            CARRIER_TYPES[self.carrier_type[row]],
            self.uplink.one(row),
            self.downlink.one(row),
            protection_date=str(day) if day else "",
            **cast(
                Any, {name: None if value != value else value for name, value in values.items()}
            ),
        )
