"""The beam of a listed carrier: one of the project's, or a stand-in for it."""

from math import log10
from typing import Any

from coordination.errors import InputError
from coordination.formats.lists.draft import Draft, NetworkDraft
from coordination.formats.lists.hop_cells import HopCells
from coordination.formats.reading import build, clean_name, rebuild
from coordination.formats.stock import SAME_EVERYWHERE, same_everywhere
from coordination.project import Beam, BeamPattern, Project
from coordination.scene.resolving import Scene

_USUAL_GAIN_DBI = 30.0
_USUAL_NOISE_K = 500.0


def has_shape(beam: Beam) -> bool:
    return beam.contours is not None or beam.pattern != SAME_EVERYWHERE


class BeamReader:
    def __init__(self, draft: Draft) -> None:
        self._draft, self._remarks = draft, draft.remarks
        self._made: dict[tuple[Any, ...], Beam] = {}
        self._described: dict[tuple[str, str, str], Beam] = {}
        self._peaks_dbi: dict[tuple[str, str], float] = {}
        self._shaped: dict[str, dict[str, Beam]] = {}

    def peak_dbi(self, home: NetworkDraft, beam: Beam) -> float:
        key = home.network.name, beam.name
        if key not in self._peaks_dbi:
            network = home.network.model_copy(update={"beams": (beam,)})
            scene = Scene(Project(beam_patterns=self._draft.beam_patterns.patterns))
            self._peaks_dbi[key] = scene.beam(network, beam.name, steered=False).peak_dbi
        return self._peaks_dbi[key]

    def beam(self, cells: HopCells, home: NetworkDraft) -> Beam:
        name, network = cells.text("beam"), home.network
        gain_dbi, noise_k, merit_db = cells.number("beam_gain"), None, None
        if cells.way == "uplink":
            noise_k = cells.record.number("satellite_noise")
            merit_db = cells.record.number("satellite_g_over_t")
        if network.name not in self._shaped:
            self._shaped[network.name] = {b.name: b for b in network.beams if has_shape(b)}
        shaped = self._shaped[network.name]
        is_described = gain_dbi is not None or merit_db is not None
        known = self._named(name, cells.way, home) if name else None
        if not name and shaped:
            known = cells.only(shaped, "beam", "a name")
        if known and has_shape(known):
            if gain_dbi is not None and abs(gain_dbi - self.peak_dbi(home, known)) > 0.05:
                cause = "The listed beam gain, as the project's beam keeps its own"
                self._remarks.skip(cause, f"{network.name} ▸ {known.name}")
            return self._with_noise(cells, home, known, noise_k, merit_db)
        if known and not is_described and known.name not in home.beams.touched:
            return self._with_noise(cells, home, known, noise_k, None)
        key = network.name, name.casefold(), cells.way
        if is_described:
            self._described[key] = self._stand_in(cells, home, gain_dbi, noise_k, merit_db)
            return self._described[key]
        if key in self._described and noise_k is None:
            cells.guess("No beam gain or G/T is given, so that of an earlier row is taken")
            return self._described[key]
        if name and shaped:
            others = ", ".join(list(shaped)[:8])
            raise InputError(f"“{network.name}” has no beam “{clean_name(name)}”; it has {others}")
        return self._stand_in(cells, home, gain_dbi, noise_k, merit_db)

    @staticmethod
    def _named(name: str, way: str, home: NetworkDraft) -> Beam | None:
        """A filing's beams carry their direction in their name."""
        marked = f"{name} ({'R' if way == 'uplink' else 'E'})"
        found: Beam | None = home.beams.find(name) or home.beams.find(marked)
        return found

    def _with_noise(
        self,
        cells: HopCells,
        home: NetworkDraft,
        beam: Beam,
        noise_k: float | None,
        merit_db: float | None,
    ) -> Beam:
        """The beam takes the listed noise temperature; if others rely on its own, a copy does."""
        if noise_k is None and merit_db is not None:
            gain_dbi = self.peak_dbi(home, beam) - cells.contour_db
            noise_k = round(10 ** ((gain_dbi - merit_db) / 10), 2)
            if not cells.contour_db:
                self._remarks.guess("A satellite's G/T is taken to be at the beam's peak")
        label = f"{home.network.name} ▸ {beam.name}"
        if noise_k is None:
            if cells.way == "uplink":
                kept = f"No G/T is given, so the beam keeps its {beam.noise_temperature_k:g} K"
                self._remarks.guess(kept, label)
            return beam
        key = home.network.name, beam.name, noise_k
        if key not in self._made:
            changed = rebuild(beam, "Beam", noise_temperature_k=noise_k)
            links = (link for link in home.links.values() if link.path != "downlink")
            if changed == beam:
                self._made[key] = beam
            elif any(link.uplink.beam == beam.name for link in links):
                self._made[key] = home.beams.add(changed, beam.name)
                self._remarks.guess("Carriers differ in its G/T, so the beam is copied", label)
            else:
                self._made[key] = home.beams.put(changed)
                self._remarks.guess(f"The beam's noise temperature becomes {noise_k:g} K", label)
        return self._made[key]

    def _stand_in(
        self,
        cells: HopCells,
        home: NetworkDraft,
        gain_dbi: float | None,
        noise_k: float | None,
        merit_db: float | None,
    ) -> Beam:
        guesses = ["A list gives no beam shape, so the beam has the same gain everywhere"]
        if cells.way == "uplink" and noise_k is None:
            if gain_dbi is not None and merit_db is not None:
                noise_k = round(10 ** ((gain_dbi - merit_db) / 10), 2)
            else:
                guesses.append("No satellite noise temperature is given, so 500 K is taken")
        noise_k = _USUAL_NOISE_K if noise_k is None else noise_k
        eirp_dbw = cells.number("eirp") if cells.way == "downlink" else None
        if gain_dbi is None and merit_db is not None:
            gain_dbi = round(merit_db + 10 * log10(noise_k), 4)
        if gain_dbi is None and eirp_dbw is not None and cells.number("power") is not None:
            gain_dbi = round(eirp_dbw - (cells.number("power") or 0), 4)
        if gain_dbi is None:
            gain_dbi = _USUAL_GAIN_DBI
            effect = "C/N rests on it" if eirp_dbw is None else "the EIRP is as given"
            guesses.append(f"No beam gain or G/T is given, so 30 dBi is taken; {effect}")
        wanted = cells.text("beam") or cells.way.capitalize()
        key = home.network.name, wanted.casefold(), gain_dbi, noise_k
        if key not in self._made:
            beam = build(
                Beam,
                "Beam",
                pattern=self._draft.beam_patterns.name_of(same_everywhere(BeamPattern)),
                aim_longitude_deg=home.network.longitude_deg,
                peak_gain_dbi=gain_dbi,
                noise_temperature_k=noise_k,
            )
            self._made[key] = home.beams.alike(beam, wanted) or home.beams.add(beam, wanted)
        for guess in guesses:
            self._remarks.guess(guess, f"{home.network.name} ▸ {self._made[key].name}")
        return self._made[key]
