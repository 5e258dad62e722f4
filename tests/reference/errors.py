"""`python -m tests.reference.errors` prints rows of docs/validation.md: cases and largest error."""

from itertools import product

import numpy as np
from scipy import special, stats

from coordination.cells.cochannel import METHODS, Interferer, OutageCurve, Scenario
from coordination.masks import Staircase, balanced_mask, check_mask, series_mask
from coordination.propagation.fading import fading_law
from tests.reference import (
    test_cdma,
    test_ci,
    test_cochannel,
    test_coverage,
    test_fading,
    test_mask,
    test_ngso,
    test_patterns,
    test_routing,
)
from tests.reference.projects import pair_project
from tests.reference.tables import read_csv


def patterns():
    for row in read_csv("patterns.csv"):
        yield test_patterns.pattern_of(row).gain_dbi(float(row["angle"])), float(row["gain_dbi"])


def carrier_pairs():
    """Without the infinite ratios, which the test holds exactly."""
    for case in test_ci.TABLE["cases"]:
        pair, expected = test_ci.pair_row(pair_project(case)), case["expected"]
        keys = {label: key for label, key in test_ci.KEYS.items() if expected[key] is not None}
        yield [pair[label] for label in keys], [expected[key] for key in keys.values()]


def epfd(*tasks):
    for case, task in product(test_ngso.CASES, tasks):
        if case["inputs"]["task"] == task.__name__:
            yield task(case["inputs"])["epfd_db"], case["expected"]["epfd_db"]


def computed_rows(name, module):
    """Without the rows whose value is a source's rounded figure."""
    rows = read_csv(name)
    rows = [row for row in rows if "printed_value" in row or not row["source"].startswith("print")]
    return [(module.compute(row), float(row["value"])) for row in rows]


def cdma_rows(*, simulated):
    return [
        (getattr(test_cdma.Case(row), row["quantity"])(), float(row["recomputed_value"]))
        for row in read_csv("cdma.csv")
        if row["quantity"].startswith("simulated") == simulated
    ]


def mask_cases(task):
    for case in test_mask.TABLE["cases"]:
        if case["task"] == task:
            yield case, case["expected"], test_mask.victim_of(case), {"entries": case["entries"]}


def series_masks():
    """For two interferers the table has the best that was found, and beating it is no error."""
    for case, expected, victim, entries in mask_cases("series"):
        basis = {"basis": "legendre", "terms": case["terms"], **test_mask.interval_of(case)}
        found, best = (
            series_mask(victim, **entries, **basis).target_probability,
            expected["objective"],
        )
        yield found if case["entries"] == 1 else min(found, best), best


def balanced_masks():
    for case, expected, victim, entries in mask_cases("balanced"):
        found = balanced_mask(victim, **entries, levels_db=case["levels_db"])
        yield found.mean_log10_probability, expected["mean_log10_probability"]


def checks():
    for case, expected, victim, entries in mask_cases("check"):
        law = Staircase(levels_db=case["levels_db"], exceed_probability=case["exceed_probability"])
        yield check_mask(victim, law, **entries).probability, expected["probability"]


def shadowed_laws():
    """SciPy's distribution of the fast fading, integrated over the shadowing."""
    scores = np.linspace(-14, 14, 14_001)
    fast = [
        ("shadowed_nakagami", {"m": m}, lambda power, m=m: special.gammainc(m, m * power))
        for m in (0.5, 1, 3, 20)
    ] + [
        ("shadowed_rice", {"k_db": db}, lambda p, k=k: stats.ncx2.cdf(2 * (1 + k) * p, 2, 2 * k))
        for db in (0, 6.48, 12)
        for k in [10 ** (db / 10)]
    ]
    for (name, shape, cdf), sigma_db in product(fast, (0.5, 3, 8, 13.03, 26.06, 52.12)):
        law, spread = fading_law(name, sigma_db=sigma_db, **shape), sigma_db * np.log(10) / 10
        for share in (1e-12, 1e-8, 1e-4, 0.1):
            powers = law.power.ppf(share) * np.exp(spread**2 / 2 - spread * scores)
            yield share, np.trapezoid(stats.norm.pdf(scores) * cdf(np.minimum(powers, 1e6)), scores)


def exact_methods():
    laws = [
        fading_law("rayleigh"),
        fading_law("nakagami", m=3),
        fading_law("rice", k_db=6.48),
        fading_law("suzuki", sigma_db=6),
    ]
    for wanted, law, count, activity in product(laws, laws, (1, 6), (0.5, 1)):
        alike = Interferer(law=law, margin_db=20, count=count, activity=activity)
        scenario, extra_db = Scenario(wanted=wanted, interferers=[alike]), np.array([-15, 0, 15])
        found = OutageCurve(scenario)(extra_db)
        for letter, method in METHODS.items():
            if not method.stand_in and not method.refusal(scenario):
                yield found, OutageCurve(scenario, method=letter)(extra_db)


def shares_of_the_ceiling(**basis):
    links = {str(case["fade"]): (case, victim) for case, _, victim, _ in mask_cases("series")}
    counts = (1,) if basis else (1, 2, 8)
    return [
        series_mask(
            victim, entries=entries, **test_mask.interval_of(case), **basis
        ).share_of_ceiling
        for (case, victim), entries in product(links.values(), counts)
    ]


MODELS_IN_DB = {
    "Antenna patterns": patterns,
    "C/I, C/N and margin": carrier_pairs,
    "epfd at instants": lambda: epfd(test_ngso.instant, test_ngso.series),
    "epfd against time": lambda: epfd(test_ngso.distribution),
}
MODELS = {
    "Series mask": series_masks,
    "Balanced staircase": balanced_masks,
    "Check of a mask": checks,
    "Fading laws": lambda: computed_rows("fading.csv", test_fading),
    "Shadowed laws": shadowed_laws,
    "Co-channel outage": lambda: computed_rows("cochannel.csv", test_cochannel),
    "Co-channel engine": exact_methods,
    "Coverage": lambda: computed_rows("coverage.csv", test_coverage),
    "Alternative routing": lambda: computed_rows("routing.csv", test_routing),
    "CDMA capacity": lambda: cdma_rows(simulated=False),
    "CDMA simulation": lambda: cdma_rows(simulated=True),
}
"""Each gives pairs of what is found and what is expected."""


def main():
    for model, pairs in MODELS_IN_DB.items():
        errors_db = [np.max(abs(np.subtract(found, expected))) for found, expected in pairs()]
        print(f"{model:24}{len(errors_db):5} cases, largest error {max(errors_db):.1e} dB")
    for model, pairs in MODELS.items():
        errors = [
            np.max(abs(np.subtract(found, expected)) / np.where(expected, np.abs(expected), 1))
            for found, expected in pairs()
        ]
        print(f"{model:24}{len(errors):5} cases, largest relative error {max(errors):.1e}")
    for name, basis in ("B-splines", {}), ("Seven polynomials", {"basis": "legendre"}):
        shares = ", ".join(f"{100 * share:.1f}" for share in shares_of_the_ceiling(**basis))
        print(f"{name}, share of the ceiling: {shares} %")


if __name__ == "__main__":
    main()
