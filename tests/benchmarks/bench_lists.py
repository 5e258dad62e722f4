"""Long lists of carriers: the time grows as the rows do, and one past the limit is soon refused."""

import time

from coordination.errors import InputError
from coordination.formats import import_text
from tests.benchmarks.measure import Measure

HEADINGS = (
    "Network,Satellite longitude,Carrier,Emission,Uplink frequency (MHz),Uplink power (W),"
    "Uplink station diameter (m),Satellite G/T (dB/K),Downlink frequency (MHz),"
    "Downlink EIRP (dBW),Downlink station diameter (m),Customer"
)


def carriers(count):
    rows = (
        f"N{n % 5},{2 * (n % 5)},C{n},1M00G7W,{14_000 + n % 4999 / 10},{1 + n % 97},"
        f"{(2.4, 4.5, 9)[n % 3]},{n % 7},{11_700 + n % 4999 / 10},{30 + n % 101 / 10},"
        f"{(0.9, 1.2, 1.8, 2.4)[n % 4]},Customer {n % 50}"
        for n in range(count)
    )
    return "\n".join([HEADINGS, *rows])


def timed(text, project=None):
    start = time.process_time()
    try:
        project = import_text(text, project).project
    except InputError as error:
        assert "limit" in str(error)
    return time.process_time() - start, project


def run():
    timed(carriers(100))
    (short_s, few), (long_s, many) = (timed(carriers(count)) for count in (10_000, 100_000))
    again_s = [timed(carriers(10_000), few)[0], timed(carriers(100_000), many)[0]]
    refusal_s = timed(carriers(200_000))[0]
    for label, (first_s, second_s), at_most in (
        ("import 100,000 carriers, against 10,000", (long_s, short_s), 13),
        ("update 100,000 carriers, against 10,000", again_s[::-1], 13),
        ("refuse 200,000 carriers, against importing 100,000", (refusal_s, long_s), 0.1),
    ):
        baseline = f"{first_s:.3g} s against {second_s:.3g} s"
        yield Measure(label, first_s / second_s, "times", baseline, at_most=at_most)
