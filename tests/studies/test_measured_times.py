import numpy as np
import pytest

from coordination.errors import InputError
from tests.studies.test_fading_study import run as run_fading
from tests.studies.test_interference_mask import STAIRS, run


def overlaid(levels_db, times_s=(), **more):
    return run(
        STAIRS, measured_as="series", measured_series_db=levels_db, measured_times_s=times_s, **more
    )


def test_a_breached_mask_does_not_lead_with_a_pass():
    safe = {"fade": "none", "interferers": 1, "objective_levels": "degradation"}
    assert overlaid([-30] * 100, **safe).figure("Verdict") == "Passes"
    result = overlaid([-30] * 99 + [2], **safe)
    assert result.figure("Verdict") == "Fails"
    assert result.summary.startswith("The measurement fails the mask")


def test_a_breach_has_a_time_and_a_length():
    levels_db = [-30] * 100
    levels_db[10:11], levels_db[40:43] = [1], [2, 4, 2]
    result = overlaid(levels_db, list(range(0, 1000, 10)), measured_start="2026-03-01T23:55:00")
    assert "for 30 s from 2026-03-02 00:01:40" in result.summary
    breaches = result.table("Breaches")
    assert (breaches.column("Time above"), breaches.column("Events")) == ([40], [2])
    events = breaches.explain(0)
    assert events.column("Start") == ["2026-03-02 00:01:40", "2026-03-01 23:56:40"]
    assert (list(events.column("Length")), list(events.column("Highest"))) == ([30, 10], [4, 1])
    assert max(result.view("Measured series").curves[0].y) == 4


def test_samples_count_for_as_long_as_they_hold_and_a_gap_for_nothing():
    # 9 of 20 samples are above −10 dB, but for only 9 of 119 s.
    times_s = [*range(0, 100, 10), *range(100, 110), 119]
    levels_db = [-30] * 10 + [-5] * 9 + [-30, -30]
    assert overlaid(levels_db).figure("Measured breaches")
    assert not overlaid(levels_db, times_s).figure("Measured breaches")
    result = overlaid([-30, 3, 3, -30], [0, 1, 5000, 5001])
    assert result.table("Breaches").column("Events") == [2, 2]
    assert any("1 gap, of 4,998 s" in each for each in result.warnings)


@pytest.mark.parametrize(
    ("times_s", "message"), [([0, 1], "2 values for 3 samples"), ([0, 2, 2], "value 3 is not")]
)
def test_times_that_do_not_fit_are_refused(times_s, message):
    with pytest.raises(InputError, match=message):
        overlaid([-30, -20, -10], times_s)


def test_a_fading_record_lists_its_fades():
    levels_db = np.random.default_rng(1).normal(-80, 0.5, 100)
    levels_db[20:24] = -95
    result = run_fading(
        measured_db=levels_db.tolist(),
        measured_times_s=(np.arange(100) / 2).tolist(),
        unobstructed_db=-80,
        margin_db=10,
    )
    assert [list(each.values) for each in result.table("Fades").columns] == [["10 s"], [2], [-15]]
