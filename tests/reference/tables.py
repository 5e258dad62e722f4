"""Finds the reference tables: in OFFAXIS_REFERENCE_DIR if it holds them, else in data/."""

import csv
import json
import os
from pathlib import Path

SHARED = Path(__file__).resolve().parents[3] / "shared"


def table_path(name):
    folder = os.environ.get("OFFAXIS_REFERENCE_DIR")
    if folder:
        if not Path(folder).is_dir():
            raise FileNotFoundError(f"OFFAXIS_REFERENCE_DIR is not a folder: {folder}")
        if (Path(folder) / name).exists():
            return Path(folder) / name
    return Path(__file__).parent / "data" / name


def read_json(name):
    return json.loads(table_path(name).read_text(encoding="utf-8-sig"))


def read_csv(name):
    with table_path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
