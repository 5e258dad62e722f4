"""A meeting of 5 networks and 480 links of typical stations, in units of the bare NumPy kernel."""

from itertools import count

from coordination.project import edited
from coordination.project.settings import settings_type
from coordination.studies import run_study
from tests.benchmarks.measure import best_seconds, cold, in_kernels, kernel_seconds
from tests.sizes import meeting

PAIRS, TRIGGERS, REMEDIES, SLOTS = map(
    settings_type, ("carrier_pairs", "coordination_triggers", "remedies", "free_slots")
)


def run():
    project, kernel_s, steps = meeting(), kernel_seconds(), count(1)
    victim, source = run_study(project, PAIRS()).table("Pairs").items(0)
    worst_pair = {
        "network": victim.network,
        "link": victim.link,
        "interferer": source.network,
        "interferer_link": source.link,
    }

    def after_pairs(settings, edit=lambda opened: opened, repeats=3):
        """Each run starts from a project that has been opened and has shown Carrier pairs."""
        times_s = []
        for _ in range(repeats):
            run_study(opened := cold(project), PAIRS())
            times_s.append(best_seconds(lambda: run_study(edit(opened), settings), 1))
        return min(times_s)

    def power(opened):
        return edited(opened, ("networks", 0, "links", 0, "downlink"), power_dbw=float(next(steps)))

    def longitude(opened):
        return edited(opened, ("networks", 0), longitude_deg=-63 + next(steps) / 100)

    for label, seconds, at_most in (
        (
            "Carrier pairs, cold",
            lambda: best_seconds(lambda: run_study(cold(project), PAIRS())),
            20,
        ),
        ("after a power edit", lambda: after_pairs(PAIRS(), power, 5), 2),
        ("after a longitude edit", lambda: after_pairs(PAIRS(), longitude), 10),
        ("Triggers, after Carrier pairs", lambda: after_pairs(TRIGGERS()), 5),
        (
            "Remedies of the worst pair, worst case",
            lambda: after_pairs(REMEDIES(risk_percent=None, **worst_pair)),
            40,
        ),
        ("with the risk", lambda: after_pairs(REMEDIES(**worst_pair), repeats=2), 120),
        (
            "Remedies of all links, worst case",
            lambda: after_pairs(REMEDIES(risk_percent=None), repeats=1),
            400,
        ),
        ("Free slots", lambda: after_pairs(SLOTS(), repeats=1), 400),
    ):
        yield in_kernels(label, seconds(), kernel_s, at_most)
