"""Hypothesis strategies for fading laws over the whole range that the forms allow."""

import math

from hypothesis import strategies as st

from coordination.propagation.fading import LAWS, Loo

m_values = st.floats(math.log(0.5), math.log(1000)).map(lambda x: max(math.exp(x), 0.5))
k_values = st.floats(-40, 40)
sigma_values = st.one_of(st.floats(0.1, 30), st.floats(-3, 0).map(lambda x: 10**x))


@st.composite
def laws(draw, names=tuple(LAWS)):
    law = LAWS[draw(st.sampled_from(names))]
    if law is Loo:
        return Loo.from_levels(
            direct_db=draw(st.floats(-50, 10)),
            sigma_db=min(draw(sigma_values), 15),
            multipath_db=draw(st.floats(-40, 10)),
        )
    values = {"m": m_values, "k_db": k_values, "sigma_db": sigma_values}
    parameters = {name: draw(values[name]) for name in law.parameter_names()}
    return law(mean_power=10 ** draw(st.floats(-3, 3)), **parameters)
