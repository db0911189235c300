"""Sweeps, tables, scenarios, targets, optima and uncertainty, against closed forms."""

import math
import re

import numpy as np
import pytest

from regenpoint import ModelError
from regenpoint._choosing import solution
from regenpoint_addin.formulas import (
    REL_BREAKEVEN,
    REL_GRID,
    REL_MAXIMIZE,
    REL_MINIMIZE,
    REL_SCENARIOS,
    REL_SOLVE,
    REL_SWEEP,
    REL_UNCERTAINTY,
)
from tests.engine.grids import close, grid, unit

UNIT = unit(
    "k",
    "repair",
    parameters="k|0.01\nm|0.5\nrepair|exponential(m)\nprice|100\nx|1",
    more="Measure|Formula\nprofit|price*availability - 60",
)
AGE_REPLACEMENT = grid(
    """
    Parameter|Value
    interval|50
    shape|2
    State|Status
    runs|up
    broken|failed
    serviced|down
    From|To|Rate
    runs|broken|weibull(shape, 100)
    runs|serviced|fixed(interval)
    broken|runs|fixed(20)
    serviced|runs|fixed(2)
    """
)


def availability(k=0.01, m=0.5):
    return close(m / (m + k))


def faults_as_text(table):
    return [[str(cell) if isinstance(cell, ModelError) else cell for cell in row] for row in table]


def test_a_sweep_has_the_shape_of_its_values():
    assert REL_SWEEP(UNIT, "availability", "k", 0.1) == availability(0.1)
    assert REL_SWEEP(UNIT, "availability", "K", [[0.0, 0.1]], "m", 2) == [[1, availability(0.1, 2)]]
    assert REL_SWEEP(UNIT, "price", "price", [[1.0, "2"], [None, 4]]) == [[1, 2], [None, 4]]


def test_an_invalid_point_is_a_fault_of_its_own():
    rows = faults_as_text(REL_SWEEP(UNIT, "mtsf", "k", [[0.5], [-1.0], [0.0], ["#N/A"], [-2146826243.0], [0.25]]))
    assert [rows[0], rows[5]] == [[2], [4]]
    for (message,), cause in zip(rows[1:5], ["k = -1: .*negative", "never fail", "#N/A", "#SPILL!"], strict=True):
        assert re.search(cause, message)


def test_a_fault_of_the_model_is_not_blamed_on_the_points():
    with pytest.raises(ModelError, match="negative rate"):
        REL_SWEEP(UNIT, "mtsf", "price", [[1.0], [2.0]], "k", -1)


@pytest.mark.parametrize("repair", ["exponential(m)", "weibull(0.7, mean=1/m)", "uniform(0, 2/m)"])
def test_a_long_sweep_crosses_its_chunks(repair):
    values = np.geomspace(1e-6, 1e3, 9_000)
    found = REL_SWEEP(UNIT, "unavailability", "m", values[:, None].tolist(), "repair", repair)
    np.testing.assert_allclose(np.ravel(found), 0.01 / (0.01 + values), rtol=1e-11)


def test_a_distribution_cannot_be_swept():
    with pytest.raises(ModelError, match="holds a distribution, not a number. Name 'm' instead"):
        REL_SWEEP(UNIT, "mtsf", "repair", [[1.0]])


def test_work_is_bounded(monkeypatch):
    values = [[1.0]] * 1001
    with pytest.raises(ModelError, match="1,002,001 cells, and the limit"):
        REL_GRID(UNIT, "mtsf", "k", values, "m", values)
    monkeypatch.setattr("regenpoint._limits.MAX_SECONDS", -1)
    with pytest.raises(ModelError, match="does not hang"):
        REL_SWEEP(UNIT, "mtsf", "k", values)


def test_a_two_way_table():
    table = REL_GRID(UNIT, "availability", "k", [[0.1, None, -1.0]], "m", [[1.0], [2.0]])
    assert table[:2] == [[availability(0.1, 1), availability(0.1, 2)], [None, None]]
    assert all(isinstance(cell, ModelError) for cell in table[2])


def test_scenarios():
    table = [
        ["Option", "k", "repair"],
        ["today", None, None],
        ["better", 0.005, None],
        ["faster", "0,02", "fixed(1)"],
        ["typo", 0.005, 8.0],
        ["never fails", 0.0, None],
    ]
    rows = REL_SCENARIOS(UNIT, [["availability"], ["mtsf"]], table, "k", 0.1)
    assert rows[:3] == [
        [availability(0.1), close(10)],
        [availability(0.005), close(200)],
        [availability(0.02, 1), close(50)],
    ]
    assert "Scenario 4: The input 'repair' holds a distribution" in str(rows[3][0])
    assert rows[4][0] == 1
    assert "never fail" in str(rows[4][1])
    assert REL_SCENARIOS(UNIT, "max(k, 1), mtsf", [["k"], [4.0]]) == [[4, 0.25]]
    with pytest.raises(ModelError, match="Did you mean 'price'"):
        REL_SCENARIOS(UNIT, "mtsf", [["prise"], [1.0]])


@pytest.mark.parametrize(("name", "expected"), [("price", 61.2), ("k", 1 / 3), ("m", 0.015)])
def test_breakeven(name, expected):
    assert REL_BREAKEVEN(UNIT, name) == close(expected)


@pytest.mark.parametrize(
    ("measure", "target", "name", "inputs", "expected"),
    [
        ("mtsf", 1e25, "k", (), 1e-25),
        ("unavailability", 1e-18, "k", (), 0.5e-18),
        ("availability", 0.5, "k", ("k", 0), 0.5),
        ("availability", 1, "k", (), 0),
        ("(x - 0.2)*(x - 1.7)*(x - 9)", 0, "x", (), 1.7),
        ("(x - 0.4)*(x - 1.7)", 0, "x", (), 0.4),
        ("(x - 7.01)*(x - 7.02)", 0, "x", (), 7.01),
        ("1/(x - 1.1) + 0.5", 0, "x", (), -0.9),
        ("sqrt(2.5 - x)", 0.01, "x", (), 2.4999),
        ("x", -3e7, "x", (), -3e7),
    ],
)
def test_the_nearest_valid_solution(measure, target, name, inputs, expected):
    assert REL_SOLVE(UNIT, measure, target, name, *inputs) == close(expected, 1e-10)


def test_a_sweep_without_exponential_rivals_runs_as_one_batch(monkeypatch):
    batches, solution_class = [], solution.Solution
    monkeypatch.setattr(solution, "Solution", lambda *given: batches.append(given) or solution_class(*given))
    swept = REL_SWEEP(UNIT, "availability", "x", [list(range(1, 101))], "repair", "fixed(x)")
    assert swept == [[close(100 / (100 + x)) for x in range(1, 101)]]
    assert len(batches) == 1


def test_no_solution_says_what_was_reached():
    with pytest.raises(ModelError, match=r" and 0\.367879441\. "):
        REL_SOLVE(UNIT, "x/7 * exp(-x/7)", 50, "x")
    with pytest.raises(ModelError, match=r"No solution.*'m' goes from 0 to .* stays between -60 and -10"):
        REL_BREAKEVEN(UNIT, "m", "price", 50)
    with pytest.raises(ModelError, match="only approaches"):
        REL_SOLVE(UNIT, "availability", 1, "m")
    with pytest.raises(ModelError, match="stays at 100"):
        REL_SOLVE(UNIT, "mtsf", 5, "price")


@pytest.mark.parametrize("high", [200, 1e6])
def test_the_best_maintenance_interval_meets_the_textbook_condition(high):
    """At the optimum, hazard × mean run - chance of failure = service / (repair - service)."""
    ((interval, best),) = REL_MAXIMIZE(AGE_REPLACEMENT, "availability", "interval", 0, high)
    run, failing = 50 * math.sqrt(math.pi) * math.erf(interval / 100), -math.expm1(-((interval / 100) ** 2))
    assert 2 * interval / 100**2 * run - failing == close(2 / 18, 1e-9)
    assert best == close(run / (run + 2 + 18 * failing))


def test_without_wear_the_longest_interval_is_best():
    assert REL_MAXIMIZE(AGE_REPLACEMENT, "availability", "interval", 1, 1e5, "shape", 1) == [[1e5, close(100 / 120)]]


def test_the_best_of_several_peaks():
    peaks = "exp(-(x - 1)^2) + 1.2*exp(-((x - 70)/0.8)^2)"
    assert REL_MAXIMIZE(UNIT, peaks, "x", -10, 100) == [[close(70, 1e-9), close(1.2)]]
    assert REL_MINIMIZE(UNIT, "abs(x - 0.3) + 1", "x", -1, 5) == [[close(0.3, 1e-9), close(1, 1e-9)]]
    assert REL_MINIMIZE(UNIT, "availability", "k", -1, 0.5) == [[0.5, close(0.5)]]


def test_a_range_without_a_valid_value():
    with pytest.raises(ModelError, match="No value of 'k' from -2 to -1 is valid.*negative rate"):
        REL_MAXIMIZE(UNIT, "availability", "k", -2, -1)
    with pytest.raises(ModelError, match="low one first"):
        REL_MAXIMIZE(UNIT, "availability", "k", 2, 1)


def test_uncertainty_of_a_uniform_price():
    table = REL_UNCERTAINTY(UNIT, "profit", [["price", 51.0, 102.0]])
    assert table == REL_UNCERTAINTY(UNIT, "profit", [["Parameter", "Low", "High"], ["price", 51.0, 102.0], [None] * 3])
    expected = [15, -7.5, 2.5, 15, 27.5, 37.5, 0.2, 4096]
    assert [value for _, value in table[1:]] == pytest.approx(expected, abs=0.02)
    assert table != REL_UNCERTAINTY(UNIT, "profit", [["price", 51.0, 102.0]], "seed", 1)


@pytest.mark.parametrize(
    ("row", "statistic", "expected"),
    [
        (["x", 1.0, 100.0, "log"], "50th percentile", 10),
        (["x", 0.0, 9.0, "triangular", 3.0], "Mean", 4),
        (["x", 2.0, 8.0, "confidence"], "95th percentile", 4 * 2 ** (1.644854 / 1.959964)),
        (["x", 2.0, 8.0, "confidence", 3.0], "50th percentile", 3),
    ],
)
def test_spreads(row, statistic, expected):
    assert dict(REL_UNCERTAINTY(UNIT, "x", [row]))[statistic] == close(expected, 1e-3)


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ([["k", -0.1, 0.1]], "2,048 of 4,096 samples have no value.*negative rate"),
        ([["k", 2.0, 1.0]], "row 1: Low .* is above High"),
        ([["k", 1.0, None]], "row 1: High is empty"),
        ([["k", 1.0, 2.0, 3.0]], "Head the columns"),
    ],
)
def test_faulty_ranges(ranges, message):
    with pytest.raises(ModelError, match=message):
        REL_UNCERTAINTY(UNIT, "availability", ranges)


def test_a_search_of_a_faulty_model_ends_with_the_fault():
    with pytest.raises(ModelError, match="negative rate -1"):
        REL_BREAKEVEN("plate_plant", "C0", "lambda", -1)
