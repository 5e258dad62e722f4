"""The law of epfd against culled time steps, its growth, edits, and a pfd mask of 100 MB."""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

from coordination.constellations import sampling
from coordination.constellations.shells import Shell
from coordination.project import edited, load_example
from coordination.studies import run_study, study_stages
from tests.benchmarks.measure import Measure, cold
from tests.constellations.cases import Setup, named_case

CASE = named_case("one-shell-article-22")
STEPS, STEPS_RUN = 10**7, 200_000
CENTURY_S = 100 * 365.25 * 86_400
LOAD_THE_MASK = """
import sys, time, psutil
from coordination.formats import import_file
from coordination.project import Constellation, Project, storage
from coordination.project.settings.ngso_interference import NgsoInterferenceSettings
from coordination.studies import run_study

process, times_s, sizes = psutil.Process(), [time.process_time()], []
def watch(share):
    times_s.append(time.process_time())
project = Project(constellations=(Constellation(name="SKY", exclusion_deg=10),))
project = import_file(sys.argv[1], project, progress=watch).project
watch(1)
saved = storage.project_to_bytes(project)
start_s = time.process_time()
settings = NgsoInterferenceSettings(victim="dish", mask_from="typed")
run_study(storage.project_from_bytes(saved), settings)
try:
    peak = process.memory_info().peak_wset
except AttributeError:
    import resource
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if psutil.MACOS else 1024)
gap_s = max(later - earlier for earlier, later in zip(times_s, times_s[1:]))
study_s = time.process_time() - start_s
print(times_s[-1] - times_s[0], gap_s, study_s, peak / 2**20, len(saved) / 2**20)
"""


def processor_seconds(work, repeats=1):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def speed_and_growth():
    setup, shares = Setup.of(CASE["inputs"]), CASE["inputs"]["shares"]
    by_seed = np.array([setup.law(seed=seed).level_db(shares) for seed in range(10)])
    error_db = np.abs(by_seed - CASE["expected"]["epfd_db"]).max()
    times_s = np.arange(STEPS_RUN) * CENTURY_S / STEPS
    steps_s = processor_seconds(lambda: setup.stepped(times_s).law(setup.service), 3)
    steps_s *= STEPS / STEPS_RUN
    fast_s = processor_seconds(setup.law, 7)
    steps = {"planes": 240, "per_plane": 66, "node_step_deg": 1.5, "phase_step_deg": 360 / 15_840}
    large = replace(setup, shells=[Shell.regular(altitude_km=550, inclination_deg=53, **steps)])
    large_s = processor_seconds(large.law, 3)
    tracemalloc.start()
    states = len(sampling.sampled_sky(large.view, large.shells, large.lowest_deg).time_share)
    large.law()
    peak_mb = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    baseline = (
        f"{fast_s:.2f} s against {steps_s:.0f} s for 1e7 culled steps, scaled from {STEPS_RUN:,}"
    )
    return [
        Measure("speed-up for 1,584 satellites", steps_s / fast_s, "times", baseline, at_least=200),
        Measure(
            "worst error down to 1e-5 over 10 seeds",
            error_db,
            "dB",
            "against 1e7 steps",
            at_most=0.15,
        ),
        Measure(
            "15,840 satellites over 1,584",
            large_s / fast_s,
            "times",
            f"{large_s:.1f} s for {states:,} states",
            at_most=12,
        ),
        Measure("peak memory allocated for 15,840", peak_mb, "MB", at_most=1000),
    ]


def edits():
    name = "Non-GSO interference"
    run_study(load_example("constellations"), name)
    project = cold(load_example("constellations"))
    stages = study_stages(project, name)
    first_s = processor_seconds(lambda: next(stages))
    whole_s = first_s + processor_seconds(lambda: list(stages))
    changes = {
        "a power": (("constellations", 0), {"pfd_db": -133.0}),
        "a rain rate": (("studies", 1), {"rain_rate_mm_per_h": 22.0}),
        "the mask": (("studies", 0), {"mask_from": "typed"}),
        "a pfd against α": (("constellations", 1, "pfd_by_alpha", 1), {"pfd_db": -149.0}),
    }
    found = [
        Measure(
            "the example's first answer", first_s, "s", f"the whole study takes {whole_s:.1f} s"
        )
    ]
    for label, (path, fields) in changes.items():
        project = edited(project, path, **fields)
        with patch.object(sampling, "sampled_sky", wraps=sampling.sampled_sky) as sampled:
            edit_s = processor_seconds(lambda project=project: run_study(project, name))
        baseline = f"the whole study takes {edit_s:.2f} s"
        found.append(
            Measure(
                f"skies sampled after an edit of {label}",
                sampled.call_count,
                "",
                baseline,
                at_most=0,
            )
        )
    return found


def write_mask(file):
    """61 latitudes of 361 α by 181 ΔL, with levels to 0.01 dB that no pattern compresses."""
    rng = np.random.default_rng(0)
    with file.open("w") as out:
        out.write('<satellite_system sat_name="SKY"><pfd_mask mask_id="1" low_freq_mhz="10700" ')
        out.write('high_freq_mhz="12700" refbw_khz="40" type="alpha_deltaLongitude">\n')
        for latitude_deg in range(-60, 61, 2):
            out.write(f'<by_a a="{latitude_deg}">\n')
            for alpha_deg in range(-180, 181):
                levels_db = -170 + min(abs(alpha_deg), 20) + rng.normal(0, 1, 181)
                cells = (f'<pfd c="{c - 90}">{db:.2f}</pfd>\n' for c, db in enumerate(levels_db))
                out.write(f'<by_b b="{alpha_deg}">\n{"".join(cells)}</by_b>\n')
            out.write("</by_a>\n")
        out.write("</pfd_mask></satellite_system>\n")


def large_mask():
    with tempfile.TemporaryDirectory() as folder:
        write_mask(file := Path(folder) / "mask.xml")
        size = f"{file.stat().st_size / 2**20:.0f} MB"
        printed = subprocess.check_output([sys.executable, "-c", LOAD_THE_MASK, file], text=True)
    load_s, gap_s, study_s, peak_mb, saved_mb = map(float, printed.split())
    return [
        Measure(
            f"import of a mask of {size}",
            load_s,
            "s",
            f"the project file then takes {saved_mb:.0f} MB",
        ),
        Measure("its longest time without progress", gap_s, "s"),
        Measure(
            "peak memory to import, save, open and study it",
            peak_mb,
            "MB",
            f"the study takes {study_s:.1f} s",
            at_most=1000,
        ),
    ]


def run():
    return [*speed_and_growth(), *edits(), *large_mask()]
