"""Methods A to W of Keffer (1997), chapter 3: what each covers, and its total probability."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import stats

from coordination.cells.cochannel import formulas as f
from coordination.cells.cochannel.engine import Outage, exact_outage
from coordination.cells.cochannel.formulas import Pair, Signal, Unequal
from coordination.cells.cochannel.scenario import Scenario, distinct_interferers
from coordination.errors import InputError
from coordination.progress import Progress
from coordination.units import Floats, from_db

Formula = Callable[[Pair, int, Floats], Floats]

# A family takes in its special cases: Rice covers Rayleigh, and Suzuki covers no shadowing.
_FAMILIES: dict[str, Callable[[Signal], bool]] = {
    "Rayleigh": lambda s: s.m == 1 and s.spread == 0,
    "Nakagami": lambda s: s.m > 0 and s.spread == 0,
    "Nakagami (whole m)": lambda s: float(s.m).is_integer() and s.spread == 0,
    "Rice": lambda s: s.k >= 0 and s.spread == 0,
    "log-normal": lambda s: s.law.name == "lognormal",
    "Suzuki": lambda s: s.m == 1,
    "shadowed Nakagami": lambda s: s.m > 0,
    "shadowed Rice": lambda s: s.k >= 0,
}
_LEAST_WEIGHT = 1e-40


@dataclass(frozen=True)
class Method:
    """One of the thesis's lettered methods."""

    letter: str
    wanted: str
    interferers: str
    equations: str
    _formula: Formula | None
    stand_in: str = ""
    """What takes the place of the sum of the interferers; empty in an exact method."""
    addition: str = "quadratic"
    takes_minimum_signal: bool = False
    takes_unequal_interferers: bool = False
    exact_for_one: bool = False

    def is_exact(self, scenario: Scenario) -> bool:
        """Whether the method involves no approximation in this scenario."""
        count = sum(entry.count for entry in distinct_interferers(scenario))
        return not self.stand_in or (self.exact_for_one and count <= 1)

    def refusal(self, scenario: Scenario) -> str | None:
        """Why the scenario is outside the method's scope, or None if it is inside."""
        interferers = distinct_interferers(scenario)
        others = [Signal.of(entry.law) for entry in interferers]
        strangers = [other.law for other in others if not _FAMILIES[self.interferers](other)]
        if not _FAMILIES[self.wanted](Signal.of(scenario.wanted)):
            need = f"a {self.wanted} wanted signal, not {scenario.wanted}"
        elif strangers:
            need = f"{self.interferers} interferers, not {strangers[0]}"
        elif scenario.addition != self.addition:
            need = f"{self.addition} addition"
        elif scenario.min_signal_margin_db is not None and not self.takes_minimum_signal:
            need = "a case with no minimum signal"
        elif len(interferers) > 1 and not self.takes_unequal_interferers:
            need = "interferers that all have the same law, margin and activity"
        else:
            return None
        return f"Method {self.letter} needs {need}."


def _method(
    letter: str, laws: str, equations: str, formula: Formula | None, stand_in: str = ""
) -> Method:
    wanted, interferers = laws.split(" / ")
    return Method(
        letter,
        wanted,
        interferers,
        equations,
        formula,
        stand_in,
        addition="linear" if letter in "ET" else "quadratic",
        takes_minimum_signal=letter in "AF",
        takes_unequal_interferers=letter in "ABMR",
        exact_for_one=letter in "LQW",
    )


_NORMAL, _LOGNORMAL, _SUZUKI = "a normal power", "a log-normal power", "one Suzuki signal"
_WHOLE_M = "Nakagami (whole m) / Nakagami (whole m)"
_ROWS: list[tuple[str, str, str, Formula | None, str]] = [
    ("A", "Rayleigh / Rayleigh", "3.68, 3.71, 3.78", None, ""),
    ("B", "Rayleigh / Rayleigh", "3.97", None, ""),
    ("C", "Rayleigh / Rayleigh", "3.103", f.rayleigh_power, ""),
    ("D", "Rayleigh / Rayleigh", "3.111", f.normal_power, _NORMAL),
    ("E", "Rayleigh / Rayleigh", "3.116", f.normal_envelope, "a normal envelope"),
    ("F", _WHOLE_M, "3.131, 3.135", f.nakagami_sum, ""),
    ("G", "Nakagami / Nakagami", "3.140", f.nakagami_beta, ""),
    ("H", "Rice / Rayleigh", "3.147", f.rice_laguerre, ""),
    ("I", "Rice / Rayleigh", "3.158", f.rice_series, ""),
    ("J", "Rice / Rayleigh", "3.166", f.normal_power, _NORMAL),
    ("K", "Rice / Rice", "3.183", f.rice_against_rice, ""),
    ("L", "log-normal / log-normal", "3.197", f.lognormal_sum, _LOGNORMAL),
    ("M", "Rayleigh / Suzuki", "3.203", None, ""),
    ("N", "Rayleigh / Suzuki", "3.216", f.suzuki_sum_as_lognormal, _LOGNORMAL),
    ("O", "Nakagami / Suzuki", "3.224", f.suzuki_sum_as_lognormal, _LOGNORMAL),
    ("P", "Rice / Suzuki", "3.234", f.suzuki_sum_as_lognormal, _LOGNORMAL),
    ("Q", "Rice / Suzuki", "3.240, 3.245", f.suzuki_sum_as_suzuki, _SUZUKI),
    ("R", "Suzuki / Suzuki", "3.259", None, ""),
    ("S", "Suzuki / Suzuki", "3.268", f.suzuki_sum_as_lognormal, _LOGNORMAL),
    ("T", "Suzuki / Suzuki", "3.280", f.suzuki_envelopes_as_lognormal, "a log-normal envelope"),
    ("U", "shadowed Nakagami / Suzuki", "3.291", f.suzuki_sum_as_lognormal, _LOGNORMAL),
    ("V", "shadowed Rice / Suzuki", "3.304", f.suzuki_sum_as_lognormal, _LOGNORMAL),
    ("W", "shadowed Rice / Suzuki", "3.311, 3.315", f.suzuki_sum_as_suzuki, _SUZUKI),
]
METHODS: dict[str, Method] = {row[0]: _method(*row) for row in _ROWS}


def method_outage(method: Method, scenario: Scenario, progress: Progress) -> Outage:
    if refusal := method.refusal(scenario):
        raise InputError(refusal)
    interferers = distinct_interferers(scenario)
    floor, margin_db = scenario.floor_outage, scenario.min_signal_margin_db
    if not interferers:
        return lambda extra_db: np.full_like(extra_db, floor)
    wanted = Signal.of(scenario.wanted)
    formula = method._formula
    if formula is None and margin_db is None:
        unequal = [
            Unequal(Signal.of(i.law).spread, 10 ** (i.margin_db / 10), i.activity, i.count)
            for i in interferers
        ]
        return lambda extra_db: f.rayleigh_product(
            wanted.spread, unequal, from_db(extra_db), progress
        )
    if len(interferers) > 1:
        # 3.71 divides by the differences between margins, and so fails where two are close.
        return exact_outage(scenario, progress)

    alike, conditional = interferers[0], formula or f.nakagami_sum
    minimum = 0.0 if margin_db is None else math.pow(10, -margin_db / 10)
    pair = Pair(wanted, Signal.of(alike.law), minimum)
    weights = stats.binom.pmf(np.arange(alike.count + 1), alike.count, alike.activity)

    def total(extra_db: Floats) -> Floats:
        """3.12, with the term for no active interferer that 3.16 leaves out."""
        z = from_db(alike.margin_db + extra_db)
        outage = np.full_like(z, weights[0] * floor)
        for n in range(1, alike.count + 1):
            if weights[n] > _LEAST_WEIGHT:
                progress(n / alike.count)
                outage += weights[n] * conditional(pair, n, z)
        return outage

    return total
