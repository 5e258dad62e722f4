"""What must hold for every result of the two capacity studies."""

import math
import re

import numpy as np
import pytest

from coordination.progress import Cancelled
from coordination.results.result import Bars
from coordination.studies import run_study


def assert_sound(result):
    """No NaN anywhere, a finite value at every point drawn, and no negative power or rate."""
    for sentence in (result.summary, *result.warnings, *result.assumptions):
        assert sentence.endswith(".") and not re.search(r"\b(nan|inf)\b", sentence)
    listed = [(figure.unit, [figure.value]) for figure in result.figures]
    listed += [(column.unit, column.values) for table in result.tables for column in table.columns]
    for unit, values in listed:
        for value in values:
            if value is not None and not isinstance(value, str):
                assert not math.isnan(value)
                assert value >= 0 or unit not in ("PV", "PV²", "kbit/s", "users", "erlang", "%")
    for view in result.views:
        if isinstance(view, Bars):
            assert all(np.all(np.greater_equal(lengths, 0)) for _, lengths in view.parts)
        else:
            for curve in view.curves:
                assert np.shape(curve.x) == np.shape(curve.y)
                assert np.isfinite([curve.x, curve.y]).all(), (view.title, curve.label)
            assert np.isfinite(view.y.limits or 0).all()
        assert np.isfinite([limit.value for limit in view.limits]).all()


def curve(result, title, label):
    (found,) = (each for each in result.view(title).curves if each.label == label)
    return found


def value_at(result, title, label, x):
    found = curve(result, title, label)
    return np.interp(x, found.x, found.y)


def assert_reports_progress_and_stops(project, settings):
    def cancel_part_way(share):
        if 0.1 < share < 0.9:
            raise Cancelled

    with pytest.raises(Cancelled):
        run_study(project, settings, cancel_part_way)
    shares = []
    run_study(project, settings, shares.append)
    assert np.all(np.diff(shares) > -1e-12) and shares[-1] == 1
