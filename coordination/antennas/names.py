"""The names of the reference patterns: usual ones, and those of the ITU's pattern library."""

STATION_PATTERNS = {
    "S.580-6": "S.580-6 (APEREC015V01)",
    "S.465-5": "S.465-5 (APEREC013V01)",
    "S.465-6-tx": "S.465-6 transmit (APEREC025V01)",
    "S.465-6-rx": "S.465-6 receive (APEREC026V01)",
    "REC-465": "REC-465, S.465-3 (APEREC003V01)",
    "REC-580": "REC-580, S.580-2 (APEREC004V01)",
    "S.1855": "S.1855 transmit (APEREC023V01)",
    "S.1855-rx": "S.1855 receive (APEREC024V01)",
    "S.1428": "S.1428 (APERR_020V01)",
    "AP8": "Appendix 8 (APERR_001V01)",
    "AP7": "Appendix 7 (APERR_012V01)",
    "AP30B-ES": "Appendix 30B (APERR_002V01)",
    "BO.1213": "BO.1213 (APERR_007V01)",
    "A-25log": "A − 25 log φ (APENST806V01)",
    "ABCD": "A, B, C, D, φ1 (APENST807V01)",
    "FCC-25.209": "FCC 25.209(a)",
    "table": "Table",
}

BEAM_PATTERNS = {
    "S.672": "S.672 (APSREC407V01, 408V01)",
    "S.672-elliptical": "S.672 elliptical",
    "S.1528": "S.1528 §1.2",
    "S.1528-LEO": "S.1528 §1.3, low orbits",
    "AP30B-SAT": "Appendix 30B (APSRR_401V01)",
    "AP30B-SAT-fast": "Appendix 30B fast (APSRR_402V01)",
    "table": "Table",
}

LIBRARY_SIDE_LOBES_DB = {"APSREC407V01": -10.0, "APSREC408V01": -20.0}

_LIBRARY_NAMES = {
    "APEREC015V01": "S.580-6",
    "APEREC013V01": "S.465-5",
    "APEREC025V01": "S.465-6-tx",
    "APEREC026V01": "S.465-6-rx",
    "APEREC003V01": "REC-465",
    "APEREC004V01": "REC-580",
    "APEREC023V01": "S.1855",
    "APEREC024V01": "S.1855-rx",
    "APERR_020V01": "S.1428",
    "APERR_001V01": "AP8",
    "APERR_012V01": "AP7",
    "APERR_002V01": "AP30B-ES",
    "APERR_007V01": "BO.1213",
    "APENST806V01": "A-25log",
    "APENST807V01": "ABCD",
    "APSREC407V01": "S.672",
    "APSREC408V01": "S.672",
    "APSRR_401V01": "AP30B-SAT",
    "APSRR_402V01": "AP30B-SAT-fast",
}
_BY_CAPITALS = {name.upper(): name for name in (*STATION_PATTERNS, *BEAM_PATTERNS)} | _LIBRARY_NAMES


def usual_name(name: str) -> str:
    """The usual name for a library name or another letter case; unknown names pass through."""
    return _BY_CAPITALS.get(name.strip().upper(), name)
