"""The unit of a column that states none: from a note on the sheet, or from its values."""

import re

from coordination.errors import InputError
from coordination.formats.lists.headings import unit_in
from coordination.formats.lists.mapping import name_of
from coordination.formats.lists.quantities import QUANTITIES
from coordination.formats.lists.records import Records
from coordination.formats.lists.words import words_of
from coordination.project.fields import Spec
from coordination.project.typed_units import compass_of, unit_named

_NOTES_SEARCHED = 200
_SUBJECTS = {
    "frequency", "bandwidth", "power", "eirp", "density", "longitude", "latitude", "diameter",
    "height", "temperature", "gain", "rate",
}  # fmt: skip
_NEEDS_NO_REMARK = ("°", "dB", "dBi", "K", "dB/K")


def supply_units(records: Records) -> None:
    rows = [*records.layout.titles, *(entry for entry, is_record in records.rows if not is_record)]
    notes = [", ".join(filter(None, row.cells))[:500] for row in rows[:_NOTES_SEARCHED]]
    clauses = [each for note in notes for each in re.split(r"[;,]|\. (?=[A-Z])", note)]
    for key, columns in records.columns_of.items():
        quantity = QUANTITIES[records.kind][key]
        for column in (
            columns if quantity.spec.editor in ("number", "latitude", "longitude") else ()
        ):
            if not (values := records.plain_numbers(column)):
                continue
            field = records.fields[column]
            if unit := _unit_in_notes(clauses, quantity.label, quantity.spec):
                records.remarks.guess(f"A note on the sheet gives the unit, {unit}", name_of(field))
            elif quantity.spec.editor != "number" or quantity.spec.unit in _NEEDS_NO_REMARK:
                continue
            elif (likely := _likely_unit(key, quantity.spec, values, records)) is None:
                raise InputError(
                    f"{name_of(field)} has no unit, and its values do not tell; put the unit in "
                    f"its heading, as in ({quantity.spec.unit})"
                )
            elif unit := likely:
                records.remarks.guess(f"No unit is given, so {unit} is taken", name_of(field))
            records.fields[column] = field._replace(unit=unit)


def _unit_in_notes(clauses: list[str], label: str, spec: Spec) -> str:
    """From such as "All frequencies in GHz" or "Longitudes are degrees west"."""
    subjects, wanted = words_of(label) & _SUBJECTS, unit_named(spec.unit or "?")
    for clause in clauses if subjects and wanted else ():
        words = clause.replace(":", " ").rstrip(". ").split()
        starts = [n for n, word in enumerate(words) if words_of(word) & subjects]
        if not starts or (words_of(clause) & {"density"}) - subjects:
            continue
        # "West longitudes are negative" says what holds anyway.
        if spec.editor != "number" and re.search("negati|minus", clause, re.IGNORECASE):
            continue
        for start in range(starts[0] + 1, len(words)):
            if re.search("[0-9]", words[start - 1]):
                break
            for end in (start + 3, start + 2, start + 1):
                text = unit_in(" ".join(words[start:end]))
                unit = unit_named(text) if text not in ("", "in") else None
                if spec.editor != "number" and unit and compass_of(text) and len(text) > 2:
                    return text
                if spec.editor == "number" and unit and wanted and unit.quantity == wanted.quantity:
                    return text
    return ""


def _likely_unit(key: str, spec: Spec, values: list[float], records: Records) -> str | None:
    """None where either of two units is as likely."""
    low, high = min(values), max(values)
    if key.endswith("frequency"):
        return "GHz" if high < 100 else "Hz" if low > 1e8 else "kHz" if low > 1e6 else "MHz"
    if key == "reference_bandwidth":
        return None
    if key.endswith(("bandwidth", "assigned_band")):
        if 120 < high <= 1000 and key == "bandwidth" and "emission" not in records:
            return None
        return "Hz" if high > 1e6 else "kHz" if high > 1000 else "MHz"
    if key == "symbol_rate":
        return "sps" if high > 1e5 else "ksps" if high >= 1000 else "Msps" if high < 100 else None
    if key.endswith("density"):
        if "reference_bandwidth" in records:
            return ""
        # Filings use 1 Hz, and licences 4 kHz, 40 kHz or 1 MHz.
        return spec.unit if high < -40 and "eirp" not in key else None
    if key.endswith(("efficiency", "roll_off")):
        return "%" if low > (2 if key == "roll_off" else 1) else ""
    if key.endswith("diameter") and low >= 35:
        return "cm"
    return spec.unit
