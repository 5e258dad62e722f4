import pytest

from coordination.errors import InputError
from coordination.project import Project
from coordination.project.settings import settings_type
from tests.formats.samples import mentions
from tests.formats.test_untidy_lists import imported

MIDNIGHT = "2026-03-13 23:59:30"


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("Time (s),I/N (dB) / 0,-20 / 30,-5.5 / 60,-21", ""),
        ("t [min];i/N / 0;-20 / 0,5;-5,5 / 1;-21", ""),
        ("I/N (dB),Elapsed time (ms) / -21,60000 / -5.5,30000 / -20,0", ""),
        ("Timestamp,INR / 2026-03-13T23:59:30,-20 / 2026-03-14T00:00:00,-5.5 / "
         "2026-03-14 00:00:30,-21", MIDNIGHT),
        ("Fecha;Hora;I/N / 13/03/2026;23:59:30;-20 / 14/03/2026;0:00;-5,5 / "
         "14/03/2026;00:00:30;-21", MIDNIGHT),
        ("Date/time,I/N / 3/13/2026 11:59:30 PM,-20 / 3/14/2026,-5.5 / "
         "3/14/2026 12:00:30 AM,-21", MIDNIGHT),
        ("Time (UTC),I/N / 1773446370,-20 / 1773446400,-5.5 / 1773446430,-21", f"{MIDNIGHT}+00:00"),
        ("Time,I/N / 2026-03-14T00:59:30+01:00,-20 / 2026-03-14T00:00:00Z,-5.5 / "
         "2026-03-13T21:00:30-0300,-21", f"{MIDNIGHT}+00:00"),
    ],
)  # fmt: skip
def test_a_series_of_i_over_n_with_its_times(text, start):
    (study,) = imported(text).project.studies
    assert (study.kind, study.measured_as) == ("interference_mask", "series")
    assert (study.measured_series_db, study.measured_times_s) == ((-20, -5.5, -21), (0, 30, 60))
    assert study.measured_start == start


def test_times_of_day_run_on_past_midnight():
    (study,) = imported("Time,I/N / 23:59:30,-20 / 00:00:00,-5 / 00:00:30,-21").project.studies
    assert study.measured_times_s == (86_370, 86_400, 86_430)


def test_it_goes_into_the_projects_own_study_and_twice_changes_nothing():
    project = Project(studies=[settings_type("interference_mask")(name="Ours", interferers=2)])
    text = "Time (s),I/N / 0,-20 / 1, / 2,-10"
    proposal = imported(text, project)
    (study,) = proposal.project.studies
    assert (study.name, study.interferers, study.measured_times_s) == ("Ours", 2, (0, 2))
    assert mentions(proposal.skipped, "line 3")
    assert imported(text, proposal.project).project == proposal.project
    assert len(imported(text, project, study="New").project.studies) == 2


@pytest.mark.parametrize(
    ("text", "levels_db"),
    [
        ("Time (s),Received level (dBm) / 0,-80 / 1,-92", (-80, -92)),
        ("Time (s),Attenuation (dB) / 0,0 / 1,12", (0, -12)),
    ],
)
def test_a_fading_record(text, levels_db):
    (study,) = imported(text).project.studies
    assert (study.kind, study.measured_db, study.measured_times_s) == ("fading", levels_db, (0, 1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Time (s),I/N / 0,-20 / 2,-5 / 2,-6", "line 4: its time is not later than that of line 3"),
        ("Time,I/N / 46094.5,-20 / 46094.501,-5", "a spreadsheet's days"),
        ("Time (frames),I/N / 0,-20 / 2,-5", "“frames” is not a unit of time"),
        ("Time (s),I/N (%) / 0,6 / 2,20", "“%” was not understood"),
        ("Time,I/N / 03/04/2026 10:00,-20 / 03/04/2026 10:01,-5", "day or the month first"),
    ],
)
def test_an_unclear_series_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        imported(text)
