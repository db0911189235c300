"""The limits are honest: they cover about 95% of the time. `study.py` measures this at length."""

import math

import numpy as np
import pytest
from scipy import stats

from tests.engine.grids import unit
from tests.engine.methods.simulation.plants import agrees, exact, simulated, standby
from tests.engine.methods.simulation.study import errors_in_sigmas, known


@pytest.mark.parametrize(
    ("case", "count"),
    [
        (known("self_indicating", "mtsf", precision=0.2), 120),
        (known(unit("0.1", "weibull(2, mean=5)"), "mut/mdt", 2), 30),
    ],
    ids=["passages", "long run"],
)
def test_errors_in_standard_errors_are_standard_normal(case, count):
    errors = errors_in_sigmas(case, range(count))
    fewest, most = stats.binom.interval(0.999, count, 0.95)
    assert fewest <= np.count_nonzero(abs(errors) <= 1.96) <= most
    assert abs(errors.mean()) < 3.3 / math.sqrt(count)
    least, greatest = stats.chi2.interval(0.999, count)
    assert least < errors @ errors < greatest


@pytest.mark.parametrize("seed", range(3))
def test_the_unseen_tail_of_a_heavy_time_is_counted(seed):
    found = simulated(unit("0.02", "lognormal(0, 3)"), "mdt", seed=seed)
    assert agrees(found, math.exp(4.5))
    assert found.high - found.low < 0.02 * found.value


def test_the_limits_of_an_mtsf_from_few_failures_lean_upwards():
    """As do the chi-squared limits for an exponential mean."""
    model = standby("0.001", "fixed(1)")
    value, low, high = found = simulated(model, "mtsf", precision=0.5)
    assert agrees(found, exact(model, "mtsf"))
    assert high - value > value - low > 0.1 * value
