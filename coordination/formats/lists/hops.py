"""One direction of a listed carrier: its station, its beam and its power."""

from collections.abc import Callable
from math import log10
from typing import Any

from coordination.errors import InputError
from coordination.formats.lists.bands import usual_way
from coordination.formats.lists.draft import Draft
from coordination.formats.lists.hop_beams import BeamReader, has_shape
from coordination.formats.lists.hop_cells import HopCells, Sharing
from coordination.formats.lists.hop_stations import StationReader
from coordination.formats.lists.stations import gain_dbi
from coordination.formats.reading import build, rebuild
from coordination.project import Beam, Hop, Station
from coordination.project.typed_units import unaccented, unit_named

POWER_KEYS = ("power", "amplifier_power", "eirp", "saturated_eirp", "density", "eirp_density")
FREQUENCY_KEYS = ("frequency", "start_frequency", "stop_frequency")
_NOTICEABLE_DB = 0.3
_SAME_DB = 1e-4
_POLARISATIONS = {
    spelling: sense
    for sense, spellings in {
        "H": "h horizontal horizontale hor horiz hp linearh linearhorizontal",
        "V": "v vertical verticale ver vert vp linearv linearvertical",
        "RHCP": "rhcp rhc rh rcp r cr right righthand righthandcircular derecha circularderecha "
        "droite circulairedroite direita circulardireita",
        "LHCP": "lhcp lhc lcp cl left lefthand lefthandcircular izquierda circularizquierda gauche "
        "circulairegauche esquerda circularesquerda",
        "any": "any notstated",
        "unclear": "linear lineal lineaire circular circulaire mixed m both dual hv vh x y xy yx "
        "lh rl lr rhcplhcp lhcprhcp",
    }.items()
    for spelling in spellings.split()
}


def _polarisation(cell: str) -> str:
    sense = _POLARISATIONS.get("".join(filter(str.isalpha, unaccented(cell))))
    if sense is None:
        hint = (
            "L may be linear or left-hand" if cell.upper() == "L" else f"“{cell[:20]}” is unknown"
        )
        raise InputError(f"{hint}; write H, V, RHCP, LHCP or any")
    return sense


def band_of(cells: HopCells) -> tuple[float | None, float | None]:
    """The centre frequency and, where the row gives the band's edges, its width. In MHz."""
    span = cells.record.span(*cells.keys("frequency"))
    centre_mhz = None if span else cells.number("frequency")
    low_mhz, high_mhz = span or (cells.number("start_frequency"), cells.number("stop_frequency"))
    if low_mhz is None or high_mhz is None:
        if centre_mhz is None and (low_mhz or high_mhz):
            raise InputError(f"the {cells.way} needs both its start and its stop frequency")
        return centre_mhz, None
    if low_mhz >= high_mhz:
        raise InputError(f"the {cells.way} starts at {low_mhz:g} MHz, but stops at {high_mhz:g}")
    if centre_mhz is not None and not low_mhz <= centre_mhz <= high_mhz:
        raise InputError(f"the {cells.way} frequency is not between its start and its stop")
    return centre_mhz or round((low_mhz + high_mhz) / 2, 9), round(high_mhz - low_mhz, 9)


class HopReader:
    def __init__(
        self,
        draft: Draft,
        diameter_m: float | None,
        cells_of: Callable[[str, str, str], HopCells | None],
    ) -> None:
        self._draft = draft
        self._beams = BeamReader(draft, Sharing("beam", cells_of))
        self._stations = StationReader(draft, Sharing("station", cells_of), diameter_m)

    def hop(self, cells: HopCells, bandwidth_mhz: float) -> Hop:
        """The row's values, over those of the hop that it updates."""
        old, (listed_mhz, width_mhz) = cells.old, band_of(cells)
        frequency_mhz = listed_mhz or (old.frequency_mhz if old else None)
        assert frequency_mhz is not None
        if listed_mhz and (usual := usual_way(listed_mhz)) not in ("", cells.way):
            self._draft.remarks.guess(
                f"Check the direction: these {cells.way}s lie in a band that is used for {usual}s",
                f"{cells.record.place} ({listed_mhz:g} MHz)",
            )
        beam = self._beams.beam(cells)
        station = self._stations.station(cells, beam, frequency_mhz)
        fields: dict[str, Any] = {
            "station": station.name,
            "beam": beam.name,
            "frequency_mhz": frequency_mhz,
            "assigned_band_mhz": cells.number("assigned_band"),
            "polarisation": cells.record.parsed(_polarisation, *cells.keys("polarisation")),
            "own_ci_db": cells.number("own_ci"),
            **self._levels(cells, station, beam, frequency_mhz, bandwidth_mhz),
        }
        if fields["polarisation"] == "unclear":
            fields["polarisation"] = "any"
            cells.guess("The polarisation names no one sense, so it gives no isolation")
        if width_mhz and width_mhz < 0.99 * bandwidth_mhz:
            raise InputError(
                f"the {cells.way} is {width_mhz:g} MHz from start to stop, which cannot hold a "
                f"bandwidth of {bandwidth_mhz:g} MHz"
            )
        is_loose = width_mhz and width_mhz > 1.01 * bandwidth_mhz and not cells.has("assigned_band")
        if is_loose and (cells.record.span(*cells.keys("frequency")) or not cells.has("frequency")):
            fields["assigned_band_mhz"] = width_mhz
            cells.guess("The carrier is narrower than its band, so it may lie anywhere in it")
        fields = {name: value for name, value in fields.items() if value is not None}
        place = cells.way.capitalize()
        return rebuild(old, place, **fields) if old else build(Hop, place, **fields)

    def _levels(
        self, cells: HopCells, station: Station, beam: Beam, mhz: float, bandwidth_mhz: float
    ) -> dict[str, float]:
        """The power into the antenna and the spectral peak, as far as the row gives them."""
        old = cells.old
        if not cells.has(*POWER_KEYS):
            if old is None:
                raise InputError(f"the {cells.way} needs a power, an EIRP or a density of either")
            return {}
        power_dbw, eirp_dbw = _stated_levels(cells)
        density_db, radiated_db = cells.number("density"), cells.number("eirp_density")
        if cells.contour_db and not has_shape(beam):
            cells.guess(
                f"The figures are for the −{cells.contour_db:g} dB contour and hold everywhere; "
                "near the real beam's peak, interference is that much higher"
            )
        if eirp_dbw is not None or radiated_db is not None:
            antenna_dbi = self._gain_dbi(cells, station, beam, mhz)
            density_db = density_db if radiated_db is None else radiated_db - antenna_dbi
            if eirp_dbw is not None:
                gap_db = None if power_dbw is None else power_dbw + antenna_dbi - eirp_dbw
                if gap_db is not None and abs(gap_db) > _NOTICEABLE_DB:
                    cells.guess(f"Power + gain is {gap_db:+.1f} dB from the EIRP, which is taken")
                if gap_db is None or abs(gap_db) > _NOTICEABLE_DB:
                    power_dbw = eirp_dbw - antenna_dbi
        levels = {}
        if density_db is not None:
            flat_dbw = density_db + 10 * log10(bandwidth_mhz) + 60
            _remark_on_reference(cells, bandwidth_mhz)
            if power_dbw is None:
                power_dbw = flat_dbw - (old.peak_density_excess_db if old else 0)
            else:
                levels["peak_density_excess_db"] = round(max(flat_dbw - power_dbw, 0.0), 2)
                if flat_dbw < power_dbw - 0.5:
                    cells.guess("The density is below power / bandwidth, so the latter is taken")
        assert power_dbw is not None
        if old is None or abs(power_dbw - old.power_dbw) > _SAME_DB:
            levels["power_dbw"] = round(power_dbw, 6)
        return levels

    def _gain_dbi(self, cells: HopCells, station: Station, beam: Beam, mhz: float) -> float:
        if cells.way == "uplink":
            return gain_dbi(station, self._draft, mhz)
        peak_dbi = self._beams.peak_dbi(cells.home, beam)
        if has_shape(beam) and cells.number("contour") is None:
            self._draft.remarks.guess("A downlink EIRP is taken to be at the beam's peak")
        return peak_dbi - cells.contour_db * has_shape(beam)


def _stated_levels(cells: HopCells) -> tuple[float | None, float | None]:
    """The carrier's power into the antenna and its EIRP, after any loss and back-off."""
    power_dbw, eirp_dbw = cells.number("power"), cells.number("eirp")
    if not cells.has("amplifier_power", "saturated_eirp", "feed_loss", "back_off"):
        return power_dbw, eirp_dbw
    loss_db, back_off_db = (abs(cells.number(key) or 0) for key in ("feed_loss", "back_off"))
    if power_dbw is None and (amplifier_dbw := cells.number("amplifier_power")) is not None:
        if eirp_dbw is not None:
            return None, eirp_dbw
        power_dbw = amplifier_dbw - back_off_db - loss_db
        cells.guess("The carrier has its amplifier's whole power, less any back-off and feed loss")
    elif eirp_dbw is None and (saturated_dbw := cells.number("saturated_eirp")) is not None:
        eirp_dbw = saturated_dbw - back_off_db
        cells.guess("The carrier has the whole saturated EIRP, less any back-off")
    elif loss_db or back_off_db:
        cells.guess(
            "The feed loss and back-off are not applied: power and EIRP are the carrier's own"
        )
    return power_dbw, eirp_dbw


def _remark_on_reference(cells: HopCells, bandwidth_mhz: float) -> None:
    unit = unit_named(cells.record.unit(*cells.keys("eirp_density"), *cells.keys("density")) or "?")
    if unit and unit.reference_hz > 1.001e6 * bandwidth_mhz:
        cells.guess(
            "The carrier is narrower than its density's reference bandwidth, so it has that "
            "density, and less power than the figure"
        )
