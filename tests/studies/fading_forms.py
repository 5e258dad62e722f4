"""Any settings that a form allows, and what must hold of every result."""

import json
import math

import numpy as np
from hypothesis import reject
from hypothesis import strategies as st
from pydantic import ValidationError

from coordination.project.fields import specs_of
from coordination.results.rendering import result_as_json, result_as_text


def _values(model_type, name, spec):
    info = model_type.model_fields[name]
    if spec.editor == "number":
        return st.just(info.default) | st.floats(spec.low, spec.high)
    if spec.editor == "integer":
        return st.integers(spec.low, min(spec.high, 8))
    if spec.editor == "numbers":
        return st.lists(st.floats(spec.low, spec.high), max_size=2)
    if spec.editor == "flag":
        return st.booleans()
    if spec.editor == "choice":
        return st.sampled_from(list(spec.options))
    if spec.editor == "choices":
        return st.lists(st.sampled_from(list(spec.labelled_options())), max_size=3)
    if spec.editor == "group":
        return forms(info.annotation)
    if spec.editor == "rows":
        return st.lists(forms(info.annotation.__args__[0]), min_size=1, max_size=3)
    return st.just(info.default)


@st.composite
def forms(draw, model_type, **fixed):
    specs = specs_of(model_type).items()
    values = {
        n: draw(_values(model_type, n, spec))
        for n, spec in specs
        if n not in {*fixed, "family", "show_first"}
    }
    if values.get("law") == "loo":
        values["sigma_db"] /= 2
    try:
        return model_type(**values, **fixed)
    except ValidationError:
        reject()


def assert_sound(result):
    for view in result.views:
        for curve in view.curves:
            x, y = np.asarray(curve.x, dtype=float), np.asarray(curve.y, dtype=float)
            assert len(x) == len(y)
            assert np.isfinite(x).all() and np.isfinite(y).all(), (view.title, curve.label)
            if view.y.unit != "dB":
                assert np.all(y >= 0)
            if view.y.label.startswith(("Probability", "Outage", "Share")):
                assert np.all(y <= 1)
        assert all(math.isfinite(limit.value) for limit in view.limits)
    assert not any(figure.value != figure.value for figure in result.figures)
    assert " nan" not in result_as_text(result)
    json.dumps(result_as_json(result), allow_nan=False)
