"""A list of beams, each with its aim point and its beamwidths."""

from typing import Any

from coordination.antennas.names import BEAM_PATTERNS, usual_name
from coordination.errors import InputError
from coordination.formats import supplied
from coordination.formats.lists.draft import Draft, NetworkDraft, updated
from coordination.formats.lists.hop_beams import has_shape, noise_for_k, peak_dbi
from coordination.formats.lists.options import PartOptions
from coordination.formats.lists.quantities import QUANTITIES
from coordination.formats.lists.records import Record, Records
from coordination.formats.previews import items_table
from coordination.formats.reading import Reading, build
from coordination.project import Beam, BeamPattern, Project
from coordination.project.assumed import marked
from coordination.project.fields import specs_of
from coordination.results.wording import counted

_NUMBERS = [
    key for key in QUANTITIES["beams"] if key in specs_of(Beam) and key not in ("name", "pattern")
]
_SHAPE = ("aim_latitude_deg", "aim_longitude_deg", "beamwidth_deg")
_USUAL_PATTERN = "S.672"
# G = 44.44 − 20 log θ3, as for a beam with no peak gain of its own.
_GAIN_OF_ONE_DEGREE_DBI = 44.44


def import_beams(
    reading: Reading, project: Project, records: Records, options: PartOptions
) -> tuple[Project, str]:
    if "name" not in records:
        raise InputError("no column is known to hold the beams' names")
    draft = Draft(project, options, reading.source.stem, records)

    def read(record: Record) -> None:
        if not (typed := record.text("name")):
            raise InputError("the beam has no name")
        home = draft.network_of(record, None if _SHAPE[0] in records else ("beams", typed))
        name = home.beams.name_for_row(typed)
        old = home.beams.find(name) if options.existing == "update" else None
        beam = _beam(record, old, home, draft)
        beam = home.beams.put(beam) if old else home.beams.add(beam, name)
        for mark in beam.assumed if not old else ():
            label = f"{home.network.name} ▸ {beam.name}"
            draft.remarks.guess(f"The list does not say, so {mark.note} is taken", label)

    records.read_each(read)
    beams = [(name, beam) for name, home in draft.drafts.items() for beam in home.listed("beams")]
    reading.tables.append(items_table("Beams", beams, _NUMBERS))
    return draft.finished(), f"Imports {counted(len(beams), 'beam')}."


def _beam(record: Record, old: Beam | None, home: NetworkDraft, draft: Draft) -> Beam:
    fields: dict[str, Any] = {key: record.number(key) for key in _NUMBERS if record.has(key)}
    notes = {} if old else {"noise_temperature_k": supplied.BEAM_NOISE}
    if record.has("pattern"):
        fields["pattern"] = record.parsed(lambda cell: _pattern(cell, draft), "pattern")
    if old is None or (not has_shape(old) and fields.keys() & {*_SHAPE, "pattern"}):
        if not fields.keys() >= set(_SHAPE[:2]):
            raise InputError("a beam needs the latitude and the longitude of its aim point")
        if "beamwidth_deg" not in fields:
            if "peak_gain_dbi" not in fields:
                raise InputError("a beam needs a beamwidth or a peak gain")
            below_db = _GAIN_OF_ONE_DEGREE_DBI - fields["peak_gain_dbi"]
            fields["beamwidth_deg"] = round(10 ** (below_db / 20), 4)
            notes["beamwidth_deg"] = "a circular beam of the width that fits its gain"
        if "pattern" not in fields:
            fields["pattern"] = _pattern(_USUAL_PATTERN, draft)
            notes["pattern"] = f"the beam pattern {_USUAL_PATTERN} with −20 dB side lobes"
    elif old.contours and fields.keys() & {"beamwidth_deg", "pattern"}:
        draft.remarks.skip("Beamwidth and pattern, as the beam keeps its contours", old.name)
    beam = updated(old, fields) if old else build(Beam, "", **fields)
    if "noise_temperature_k" not in fields and (merit_db := record.number("g_over_t")) is not None:
        gain_dbi = peak_dbi(beam, home.network, draft.beam_patterns.patterns)
        fields["noise_temperature_k"] = noise_for_k(gain_dbi, merit_db, beam.noise_temperature_k)
        beam = updated(beam, fields)
    if "noise_temperature_k" in fields:
        notes.pop("noise_temperature_k", None)
    peak_dbi(beam, home.network, draft.beam_patterns.patterns)  # Refuses an aim point out of view.
    return marked(beam, notes)


def _pattern(typed: str, draft: Draft) -> str:
    for name in draft.beam_patterns.by_name:
        if name.casefold() == typed.casefold():
            return name
    shape = _USUAL_PATTERN if "672" in typed and "ell" not in typed.lower() else usual_name(typed)
    if shape not in BEAM_PATTERNS or shape == "table":
        known = ", ".join(each for each in BEAM_PATTERNS if each != "table")
        raise InputError(f"“{typed[:40]}” is neither a pattern of the project nor one of {known}")
    return draft.beam_patterns.name_of(BeamPattern(name=shape, shape=shape))
