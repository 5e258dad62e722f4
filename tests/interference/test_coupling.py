import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from coordination.antennas import station_pattern
from coordination.antennas.beam_patterns import beam_pattern
from coordination.antennas.beams import FormulaBeam
from coordination.geometry import Orbit, Sites
from coordination.interference.carriers import Place, Terminal, site_at
from coordination.interference.coupling import stated_stray_couplings, stray_coupling

SHAPES = ["S.580-6", "S.465-6-tx", "AP8", "ABCD", "S.1855", "S.1428", "BO.1213", "FCC-25.209"]


def beam_at(longitude_deg):
    shape = beam_pattern("S.672", beamwidth_deg=8)
    return FormulaBeam(Orbit(longitude_deg, 0.1), Sites(10, longitude_deg), shape)


@given(st.integers(0, 2**32))
def test_many_dishes_at_once_are_as_each_alone(seed):
    random, other = np.random.default_rng(seed), beam_at(0.0)
    legs = []
    for shape in SHAPES * 3:
        antenna = station_pattern(shape, diameter_m=random.uniform(0.6, 9), frequency_mhz=12_000)
        beam, error_deg = beam_at(10 ** random.uniform(-1, 1.9)), random.choice([0, 0.3])
        legs.append(Terminal("Dish", Place(20, 30), None, antenna, error_deg, "Beam", beam, 100))
    alone = [stray_coupling(leg, site_at(leg.place), other) for leg in legs]
    np.testing.assert_allclose(stated_stray_couplings(legs, [other]), alone, rtol=1e-9)
