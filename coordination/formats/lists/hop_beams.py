"""The beam of a listed carrier: one of the project's, or a stand-in for it."""

from math import log10
from typing import Any, NamedTuple

from coordination.errors import InputError
from coordination.formats import supplied
from coordination.formats.lists.draft import Draft, NetworkDraft, is_copy_of, updated
from coordination.formats.lists.headings import WAYS
from coordination.formats.lists.hop_cells import HopCells, Sharing
from coordination.formats.reading import build, clean_name
from coordination.formats.stock import SAME_EVERYWHERE, same_everywhere
from coordination.project import Beam, BeamPattern, Network, Project
from coordination.project.assumed import marks
from coordination.scene.resolving import Scene

_USUAL_GAIN_DBI = 30.0
_GAIN = f"a beam gain of {_USUAL_GAIN_DBI:g} dBi"
_SPLIT = f"{supplied.BEAM_NOISE}, with the gain that gives the listed G/T"
_SAME_DB = 0.005
_KEYS = ("beam_gain", "beam_noise", "g_over_t")


class _Stated(NamedTuple):
    gain_dbi: float | None
    noise_k: float | None
    merit_db: float | None


def has_shape(beam: Beam) -> bool:
    return beam.contours is not None or not beam.pattern.startswith(SAME_EVERYWHERE)


def peak_dbi(beam: Beam, network: Network, patterns: tuple[BeamPattern, ...]) -> float:
    alone = Network(longitude_deg=network.longitude_deg).model_copy(update={"beams": (beam,)})
    return Scene(Project(beam_patterns=patterns)).beam(alone, beam.name, steered=False).peak_dbi


def noise_for_k(gain_dbi: float, merit_db: float, present_k: float | None = None) -> float:
    """What gives that G/T; the present temperature if it does."""
    if present_k and abs(gain_dbi - 10 * log10(present_k) - merit_db) < _SAME_DB:
        return present_k
    return float(f"{10 ** ((gain_dbi - merit_db) / 10):.6g}")


def _marked_name(name: str, way: str) -> str:
    """A filing's beams carry their direction in their name."""
    return f"{name} ({'R' if way == 'uplink' else 'E'})"


class BeamReader:
    def __init__(self, draft: Draft, sharing: Sharing) -> None:
        self._draft, self._remarks, self._sharing = draft, draft.remarks, sharing
        self._made: dict[tuple[Any, ...], str] = {}
        self._described: dict[tuple[str, str], str] = {}
        self._peaks_dbi: dict[tuple[str, str, float | None], float] = {}
        self._shaped: dict[str, dict[str, Beam]] = {}
        self._first_ways: dict[tuple[str, str], str] = {}

    def peak_dbi(self, home: NetworkDraft, beam: Beam) -> float:
        key = home.network.name, beam.name, beam.peak_gain_dbi
        if key not in self._peaks_dbi:
            self._peaks_dbi[key] = peak_dbi(beam, home.network, self._draft.beam_patterns.patterns)
        return self._peaks_dbi[key]

    def beam(self, cells: HopCells) -> Beam:
        stated, home = self._stated(cells), cells.home
        known, key = self._known(cells, stated), (home.network.name, cells.way)
        is_bare = known is None and stated == (None, None, None) and not cells.text("beam")
        if is_bare and (known := home.beams.get(self._described.get(key, ""))):
            cells.guess("No beam gain or G/T is given, so that of an earlier row is taken")
        beam = (known and self._fitted(cells, known, stated)) or self._stand_in(cells, stated)
        if stated != (None, None, None) and not cells.text("beam"):
            self._described[key] = beam.name
        self._sharing.rely_on(cells, beam.name, [cells.way])
        self._first_ways.setdefault((home.network.name, beam.name.casefold()), cells.way)
        return beam

    @staticmethod
    def _stated(cells: HopCells) -> _Stated:
        if cells.way == "downlink":
            return _Stated(cells.number("beam_gain"), None, None)
        return _Stated(*map(cells.number, _KEYS))

    def _known(self, cells: HopCells, stated: _Stated) -> Beam | None:
        name, beams, network = cells.text("beam"), cells.home.beams, cells.home.network
        known: Beam | None = beams.get(cells.old.beam) if cells.old else None
        if known and (not name or is_copy_of(known, name)):
            return known
        if network.name not in self._shaped:
            self._shaped[network.name] = {b.name: b for b in network.beams if has_shape(b)}
        shaped = self._shaped[network.name]
        if not name:
            return beams[cells.only(shaped, "beam", "a name").name] if shaped else None
        known = beams.find(_marked_name(name, cells.way)) or beams.find(name)
        # Beside shaped beams, a name with no figures of its own is more likely misspelt than new.
        is_described = stated.gain_dbi is not None or stated.merit_db is not None
        is_new = known is None or (
            cells.way == "downlink" and not has_shape(known) and known.name in beams.added
        )
        if is_new and shaped and not is_described:
            others = ", ".join(list(shaped)[:8])
            raise InputError(f"“{network.name}” has no beam “{clean_name(name)}”; it has {others}")
        return known

    def _flat_gain_dbi(self, cells: HopCells, stated: _Stated) -> float | None:
        """What the row itself says of a beam that has no shape."""
        if stated.gain_dbi is not None:
            return stated.gain_dbi
        if stated.merit_db is not None and stated.noise_k is not None:
            return round(stated.merit_db + 10 * log10(stated.noise_k), 4)
        power_dbw, eirp_dbw = cells.number("power"), cells.number("eirp")
        if cells.way == "downlink" and power_dbw is not None and eirp_dbw is not None:
            return round(eirp_dbw - power_dbw, 4)
        return None

    def _fitted(self, cells: HopCells, beam: Beam, stated: _Stated) -> Beam | None:
        """The beam with what the row says of it; None where a flat one needs a twin for that."""
        home, is_flat = cells.home, not has_shape(beam)
        label, gain_dbi = f"{home.network.name} ▸ {beam.name}", self.peak_dbi(home, beam)
        fields: dict[str, Any] = {}
        if is_flat and (listed_dbi := self._flat_gain_dbi(cells, stated)) is not None:
            gain_dbi = gain_dbi if abs(listed_dbi - gain_dbi) < _SAME_DB else listed_dbi
            fields["peak_gain_dbi"] = gain_dbi
        elif stated.gain_dbi is not None and abs(stated.gain_dbi - gain_dbi) > 0.05:
            self._remarks.skip("The listed beam gain, as the project's beam keeps its own", label)
        if stated.merit_db is not None and not (is_flat and stated.noise_k):
            toward_dbi = gain_dbi - (0 if is_flat else cells.contour_db)
            noise_k = noise_for_k(toward_dbi, stated.merit_db, beam.noise_temperature_k)
            if noise_k != beam.noise_temperature_k or not is_flat:
                fields["noise_temperature_k"] = noise_k
            if not is_flat and not cells.contour_db:
                self._remarks.guess("A satellite's G/T is taken to be at the beam's peak")
        elif stated.noise_k is not None:
            fields["noise_temperature_k"] = stated.noise_k
        elif cells.way == "uplink" and not cells.old:
            kept = f"No G/T is given, so the beam keeps its {beam.noise_temperature_k:g} K"
            self._remarks.guess(kept, label)
        key = home.network.name, beam.name, *fields.items()
        if key in self._made:
            return home.beams.get(self._made[key])
        if (wanted := updated(beam, fields)) is beam:
            return beam
        differing = [name for name, value in fields.items() if getattr(beam, name) != value]
        ways = WAYS if "peak_gain_dbi" in differing else ["uplink"] * len(differing)
        if self._sharing.may_change(cells, beam.name, ways, _KEYS):
            changed: Beam = home.beams.put(wanted)
            return changed
        if is_flat:
            return None
        copy: Beam = home.beams.alike(wanted, beam.name) or home.beams.add(wanted, beam.name)
        self._remarks.guess("Carriers differ in its G/T, so the beam is copied", label)
        self._made[key] = copy.name
        return copy

    def _stand_in(self, cells: HopCells, stated: _Stated) -> Beam:
        home, gain_dbi, noise_k = cells.home, self._flat_gain_dbi(cells, stated), stated.noise_k
        guesses = ["A list gives no beam shape, so the beam has the same gain everywhere"]
        notes = {"pattern": supplied.FLAT_BEAM}
        if noise_k is None and gain_dbi is not None and stated.merit_db is not None:
            noise_k = noise_for_k(gain_dbi, stated.merit_db)
        elif noise_k is None:
            noise_k, notes["noise_temperature_k"] = supplied.SATELLITE_NOISE_K, supplied.BEAM_NOISE
            if cells.way == "uplink":
                guesses.append(
                    f"No satellite noise temperature is given, so {noise_k:g} K is taken"
                )
        if gain_dbi is None and stated.merit_db is not None:
            gain_dbi = round(stated.merit_db + 10 * log10(noise_k), 4)
            notes |= dict.fromkeys(["noise_temperature_k", "peak_gain_dbi"], _SPLIT)
        elif gain_dbi is None:
            gain_dbi, notes["peak_gain_dbi"] = _USUAL_GAIN_DBI, _GAIN
            is_given = cells.way == "downlink" and cells.has(
                "eirp", "eirp_density", "saturated_eirp"
            )
            effect = "the EIRP is as given" if is_given else "C/N rests on it"
            guesses.append(f"No beam gain or G/T is given, so {gain_dbi:g} dBi is taken; {effect}")
        wanted = clean_name(cells.text("beam"), cells.way.capitalize())
        if self._first_ways.get((home.network.name, wanted.casefold()), cells.way) != cells.way:
            wanted = _marked_name(wanted, cells.way)
        key = home.network.name, wanted.casefold(), gain_dbi, noise_k
        if key not in self._made:
            beam = build(
                Beam,
                "Beam",
                pattern=self._draft.beam_patterns.name_of(same_everywhere(BeamPattern)),
                aim_longitude_deg=home.network.longitude_deg,
                peak_gain_dbi=gain_dbi,
                noise_temperature_k=noise_k,
                assumed=marks(notes),
            )
            self._made[key] = (home.beams.alike(beam, wanted) or home.beams.add(beam, wanted)).name
        for guess in guesses:
            self._remarks.guess(guess, f"{home.network.name} ▸ {self._made[key]}")
        made: Beam = home.beams[self._made[key]]
        return made
