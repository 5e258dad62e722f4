"""`python -m tests.benchmarks [NAME]`: each figure beside its baseline and target."""

import argparse
import importlib
import sys
from pathlib import Path


def describe(measure):
    parts = [f"{measure.label}: {measure.value:.4g} {measure.unit}".rstrip()]
    if measure.baseline:
        parts.append(measure.baseline)
    if measure.at_least is not None:
        parts.append(f"target at least {measure.at_least:g}")
    if measure.at_most is not None:
        parts.append(f"target at most {measure.at_most:g}")
    if measure.aim:
        parts.append(f"aim {measure.aim}")
    has_target = measure.at_least is not None or measure.at_most is not None
    verdict = ("met" if measure.met else "MISSED") if has_target else ""
    return f"  {verdict:7}" + "; ".join(parts)


def main():
    known = sorted(p.stem.removeprefix("bench_") for p in Path(__file__).parent.glob("bench_*.py"))
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks")
    parser.add_argument("name", nargs="?", choices=known)
    chosen = parser.parse_args().name
    all_met = True
    for name in [chosen] if chosen else known:
        print(name, flush=True)
        for measure in importlib.import_module(f"tests.benchmarks.bench_{name}").run():
            print(describe(measure), flush=True)
            all_met &= measure.met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
