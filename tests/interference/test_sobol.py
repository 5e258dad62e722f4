import numpy as np
import pytest
from scipy.stats import qmc

from coordination.interference.sobol import net


def test_a_scipy_without_its_direction_numbers_is_an_error(monkeypatch):
    monkeypatch.setattr(qmc.Sobol, "random", lambda self, count: np.zeros((count, self.d)))
    with pytest.raises(RuntimeError, match="installation is damaged"):
        net.__wrapped__(3, 8)
