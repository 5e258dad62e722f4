"""A table as clipboard text."""

import csv
import io
import math
from collections.abc import Sequence
from typing import Any

from coordination.studies.result import Table


def clipboard_text(table: Table, rows: Sequence[int], columns: Sequence[int]) -> str:
    """Tab-separated and unrounded, under the headings unless it is a single cell."""
    chosen = [table.columns[index] for index in columns]
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    if len(rows) * len(chosen) != 1:
        writer.writerow(_field(column.heading) for column in chosen)
    writer.writerows([_field(column.values[row]) for column in chosen] for row in rows)
    return text.getvalue()


def _field(value: Any) -> str:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if value is None or math.isnan(value) else str(value)
