"""A measured series of i/N, or a record of a fading level, with its times."""

import re
from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from coordination.errors import InputError
from coordination.formats.lists.dates import parse_date
from coordination.formats.lists.mapping import name_of
from coordination.formats.lists.options import SeriesOptions
from coordination.formats.lists.records import Record, Records
from coordination.formats.reading import Reading, build, clean_name, free_name, rebuild
from coordination.project import Project
from coordination.project.fields import Spec
from coordination.project.parsing import parse_number
from coordination.project.settings import settings_type
from coordination.project.typed_units import unit_named
from coordination.results.result import Axis
from coordination.results.timeline import Timeline
from coordination.results.wording import counted

_SECONDS = Spec("number", "", "s", low=-1e13, high=1e13)
_CLOCK = re.compile(
    r"(?P<day>.*?)[ T]?(?<![0-9:])(?P<h>[0-9]{1,4}):(?P<m>[0-5][0-9])"
    r"(?::(?P<s>[0-6][0-9](?:[.,][0-9]+)?))?"
    r" ?(?P<half>[AP]M)? ?(?P<zone>Z|UTC|[-+][0-9]{2}:?[0-9]{2})?",
    re.IGNORECASE,
)
_DAY_S = 86_400
_UNIX_TIMES_S = (9e8, 4e9)
_SERIAL_DAYS = (30_000, 70_000)
_NO_DAY = datetime(1970, 1, 1)


def import_series(
    reading: Reading, project: Project, records: Records, options: SeriesOptions
) -> tuple[Project, str]:
    key = next((each for each in ("i_over_n", "level", "fade") if each in records), None)
    if key is None:
        raise InputError("no column is known to hold an i/N, a received level or a fade")
    for other in {"i_over_n", "level", "fade"} & records.columns_of.keys() - {key}:
        records.remarks.skip("Not used", name_of(records.fields[records.columns_of[other][0]]))
    for column in records.columns_of[key] if key == "level" else ():
        unit = unit_named(records.fields[column].unit or "?")
        if unit and unit.in_decibels:  # Only the differences of the levels count.
            records.fields[column] = records.fields[column]._replace(unit="")
    clock, samples = _Clock(records), list[tuple[float, float, str]]()

    def read(record: Record) -> None:
        if (level_db := record.number(key)) is None:
            return records.remarks.skip("No level", record.place)
        samples.append((clock.seconds(record), level_db, record.place))
        return None

    records.read_each(read)
    if len(samples) < 2:
        raise InputError("a series needs at least two samples")
    samples = samples[::-1] if samples[0][0] > samples[-1][0] else samples
    levels_db = np.array([each[1] for each in samples])
    if key == "fade" and levels_db.mean() > 0:
        levels_db = 0.0 - levels_db
        records.remarks.guess("A fade counts down, so the levels are its negative")
    times_s, start = clock.counted_from_start(samples)
    if times_s:
        timeline = Timeline(np.array(times_s), levels_db, start)
        reading.views.append(timeline.plot("Series", Axis("Level", "dB"), []))
        reading.guesses += timeline.warnings
    else:
        records.remarks.guess("No times are given, so the samples are taken as evenly spaced")
    fields: dict[str, Any] = {"measured_times_s": times_s, "measured_start": start}
    if key == "i_over_n":
        fields |= {"measured_as": "series", "measured_series_db": tuple(levels_db.tolist())}
    else:
        fields["measured_db"] = tuple(levels_db.tolist())
    kind = "interference_mask" if key == "i_over_n" else "fading"
    project, name = _into_study(project, kind, options.study, reading.source.stem, fields)
    return project, f"Puts {counted(len(samples), 'sample')} into the study “{name}”."


def _into_study(
    project: Project, kind: str, wanted: str, stem: str, fields: dict[str, Any]
) -> tuple[Project, str]:
    studies = project.studies
    old = next((s for s in studies if s.kind == kind and wanted in ("", s.name)), None)
    if old is None:
        name = free_name(clean_name(wanted or stem), {each.name for each in studies})
        studies = (*studies, build(settings_type(kind), "", name=name, **fields))
    else:
        name = old.name
        studies = tuple(rebuild(old, "", **fields) if s is old else s for s in studies)
    return rebuild(project, "", studies=studies), name


class _Clock:
    """Reads a row's time: a number, a time of day, or a date and a time in one column or two."""

    def __init__(self, records: Records) -> None:
        self._records = records
        self._is_timed = "time" in records or "date" in records
        self._has_days = self._has_zone = self._is_number = False
        self._days: dict[str, float] = {}
        self._last_s = 0.0

    def seconds(self, record: Record) -> float:
        if not self._is_timed:
            return 0.0
        if not record.has("time", "date"):
            raise InputError("it has no time")
        if record.has("time") and ":" in record.text("time") and record.has("date"):
            return self._of_text(f"{record.text('date')} {record.text('time')}")
        return float(record.parsed(self._of_text, "time", "date"))

    def _of_text(self, text: str) -> float:
        records, found = self._records, _CLOCK.fullmatch(text[:80])
        if found is None and re.search(r"[0-9][-/][0-9]|\.[0-9]+\.", text):
            return self._day_s(text)
        if found is None:
            self._is_number = True
            unit = records.fields[
                (records.columns_of.get("time") or records.columns_of["date"])[0]
            ].unit
            return parse_number(
                text, _SECONDS, "," if "," in text else ".", unit if unit_named(unit or "?") else ""
            )
        hours = int(found["h"])
        if found["half"]:
            hours = hours % 12 + 12 * (found["half"].upper() == "PM")
        time_s = 3600 * hours + 60 * int(found["m"]) + float((found["s"] or "0").replace(",", "."))
        if zone := found["zone"]:
            self._has_zone = True
            if zone[0] in "+-":
                time_s -= int(f"{zone[0]}1") * (3600 * int(zone[1:3]) + 60 * int(zone[-2:]))
        if found["day"]:
            return self._day_s(found["day"]) + time_s
        # Times of day alone start again at midnight.
        time_s += _DAY_S * max(round((self._last_s - time_s) / _DAY_S), 0)
        self._last_s = time_s
        return time_s

    def _day_s(self, text: str) -> float:
        self._has_days = True
        if text not in self._days:
            day = date.fromisoformat(parse_date(text, self._records.date_order))
            self._days[text] = (datetime.combine(day, time()) - _NO_DAY).total_seconds()
        return self._days[text]

    def counted_from_start(
        self, samples: list[tuple[float, float, str]]
    ) -> tuple[tuple[float, ...], str]:
        """The times, and the moment from which they count if that is known."""
        if not self._is_timed:
            return (), ""
        for before, after in pairwise(samples):
            if after[0] <= before[0]:
                raise InputError(f"{after[2]}: its time is not later than that of {before[2]}")
        first_s, start = samples[0][0], ""
        is_unix = self._is_number and _UNIX_TIMES_S[0] < first_s < _UNIX_TIMES_S[1]
        if self._is_number and not is_unix and "time" in self._records:
            field = self._records.fields[self._records.columns_of["time"][0]]
            if not unit_named(field.unit or "?"):
                if field.unit:
                    raise InputError(f"{name_of(field)}: “{field.unit[:20]}” is not a unit of time")
                if _SERIAL_DAYS[0] < first_s < _SERIAL_DAYS[1] and samples[1][0] < first_s + 0.05:
                    raise InputError(
                        f"{name_of(field)} may count a spreadsheet's days, or seconds; format it "
                        "as a date, or put (days) or (s) in its heading"
                    )
                self._records.remarks.guess("No unit is given, so s is taken", name_of(field))
        if self._has_days or is_unix:
            moment = _NO_DAY + timedelta(seconds=first_s)
            start = (moment.replace(tzinfo=UTC) if self._has_zone or is_unix else moment).isoformat(
                " "
            )
        zero_s = first_s if start or first_s < 0 or first_s > _UNIX_TIMES_S[1] else 0.0
        return tuple(round(each[0] - zero_s, 6) for each in samples), start
