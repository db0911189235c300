"""REL_RELIABILITY, REL_AT and REL_TOTAL as a sheet calls them: shapes, and faults in their own cells."""

import math

import numpy as np
import pytest

from regenpoint import ModelError
from regenpoint._errors import TooSlow
from regenpoint._limits import MAX_CURVE_TIMES, Deadline
from regenpoint_addin.formulas import REL_AT, REL_RELIABILITY, REL_TOTAL
from tests.engine.grids import close, grid, unit

LIVES = ["0.01", "weibull(1, 100)"]


def availability(time):
    return (0.5 + 0.01 * np.exp(-0.51 * time)) / 0.51


def uptime(time):
    return (0.5 * time - 0.01 * np.expm1(-0.51 * time) / 0.51) / 0.51


@pytest.mark.parametrize("life", LIVES)
def test_unsorted_and_repeated_times_keep_their_shape(life):
    times = [[70.0, 0.0, 3.0], [3.0, 900.0, 70.0]]
    assert REL_RELIABILITY(unit(life), times) == [[close(math.exp(-t / 100), 1e-9) for t in row] for row in times]
    assert REL_AT(unit(life), "availability", 3.0) == close(availability(3), 1e-9)


@pytest.mark.parametrize("life", LIVES)
def test_a_total_sums_shares_counts_and_constants(life):
    found = REL_TOTAL(unit(life), "900*availability - 400*visits - 50", [[0.0, 10.0, 8760.0]])
    assert found == [[0, *(close(896 * uptime(t) - 50 * t, 1e-9) for t in (10, 8760))]]


def test_inputs_apply():
    model = unit("rate", parameters="rate|1")
    assert REL_RELIABILITY(model, 10.0, "rate", 0.02) == close(math.exp(-0.2))
    assert REL_RELIABILITY(model, 10.0, "rate", 0.0) == 1


def test_a_measure_without_quantities():
    assert REL_AT(unit(), "7", [[0.0, 2.0]]) == [[7, 7]]
    assert REL_TOTAL(unit(), "7", [[0.0, 2.0]]) == [[0, 14]]


def test_a_bad_time_is_a_fault_of_its_own_cell():
    ((negative, text, empty, good),) = REL_RELIABILITY(unit(), [[-1.0, "soon", None, 100.0]])
    assert "0 or more" in str(negative)
    assert isinstance(text, ModelError)
    assert empty is None
    assert good == close(math.exp(-1))


@pytest.mark.parametrize("life", LIVES)
def test_a_lone_bad_time_raises(life):
    with pytest.raises(ModelError, match="0 or more"):
        REL_AT(unit(life), "availability", -2.0)


def test_discrete_time_takes_whole_steps():
    with pytest.raises(ModelError, match="whole number of steps"):
        REL_RELIABILITY("two_phase_repair", 2.5)


def test_a_measure_that_fails_at_one_time_leaves_the_others():
    ((start, later),) = REL_AT(unit(), "availability / unavailability", [[0.0, 3.0]])
    assert "At time 0" in str(start)
    assert "divides by zero" in str(start)
    assert later == close(availability(3) / (1 - availability(3)))


@pytest.mark.parametrize("measure", ["mtsf", "mut", "2*mdt"])
def test_lifetime_means_have_no_value_at_a_time(measure):
    with pytest.raises(ModelError, match="whole life"):
        REL_AT(unit(), measure, 1.0)


def test_a_product_of_measures_cannot_be_summed():
    with pytest.raises(ModelError, match="cannot be summed"):
        REL_TOTAL(unit(), "availability * busy", 1.0)


def test_reliability_is_0_from_a_failed_start():
    assert REL_RELIABILITY(unit(more="Setting|Value\nstart|broken"), [[0.0, 5.0]]) == [[0, 0]]


def test_overlapping_clocks_point_to_simulation():
    model = grid(
        """
        State|Status
        a|up
        b|up
        c|failed
        From|To|Rate|Clock
        a|b|weibull(2, 5)
        a|c|fixed(9)|timer
        b|c|fixed(9)|timer
        """
    )
    with pytest.raises(ModelError, match="REL_SIMULATE"):
        REL_RELIABILITY(model, 1.0)


def test_the_most_times_and_one_more():
    times = np.linspace(500, 1e5, MAX_CURVE_TIMES)
    (found,) = REL_TOTAL(unit(), "availability", [times.tolist()])
    np.testing.assert_allclose(found, uptime(times), rtol=1e-12)
    with pytest.raises(ModelError, match="Ask for fewer"):
        REL_TOTAL(unit(), "availability", [[*times.tolist(), 1.0]])


def test_times_answered_before_the_deadline_stand(monkeypatch):
    checks = iter(range(3))

    def check(self):
        if next(checks, None) is None:
            raise TooSlow("Stopped")

    monkeypatch.setattr(Deadline, "check", check)
    ((early, late),) = REL_AT(unit(), "availability", [[1.0, 1e9]])
    assert early == close(availability(1))
    assert isinstance(late, TooSlow)
