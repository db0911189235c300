"""reliability, at, total and npv as measures, against closed forms for one unit."""

import math

import pytest
from scipy import integrate

import regenpoint
from regenpoint import ModelError
from regenpoint_addin.formulas import (
    REL_MAXIMIZE,
    REL_MEASURE,
    REL_NPV,
    REL_RELIABILITY,
    REL_SENSITIVITY,
    REL_SOLVE,
    REL_SUMMARY,
    REL_SWEEP,
    REL_TOTAL,
)

LIFE, REPAIR, PRICE = 900.0, 30.0, 50.0


def unit(life="1/life", settings=(("time unit", "hour"),), measures=()):
    return [
        ["Setting", "Value"],
        *map(list, settings),
        ["Parameter", "Value"],
        *(["life", LIFE], ["repair", REPAIR], ["price", PRICE], ["t", 400.0], ["interest", 0.08]),
        ["State", "Status"],
        *(["runs", "up"], ["broken", "failed"]),
        ["From", "To", "Rate", "Tags"],
        *(["runs", "broken", life, "breakdown"], ["broken", "runs", "1/repair"]),
        ["Measure", "Formula"],
        ["cost", "price*unavailability + 1000*count(breakdown) + 2"],
        *map(list, measures),
    ]


def down_at(t, life=LIFE):
    return REPAIR / (life + REPAIR) * -math.expm1(-t * (1 / life + 1 / REPAIR))


def present_cost(life=LIFE, price=PRICE, interest=0.08, years=3):
    force, pace, end = math.log1p(interest) / 8760, 1 / life + 1 / REPAIR, 8760 * years

    def span(rate):
        return -math.expm1(-rate * end) / rate if rate else end

    down = REPAIR / (life + REPAIR) * (span(force) - span(force + pace))
    return price * down + 1000 / life * (span(force) - down) + 2 * span(force)


def slope(function, x):
    h = 1e-3 * x
    return (8 * (function(x + h) - function(x - h)) - function(x + 2 * h) + function(x - 2 * h)) / (12 * h)


# A Weibull of shape 1 is the same time, but takes the way of general times.
both_ways = pytest.mark.parametrize(("life", "rel"), [("1/life", 1e-9), ("weibull(1, life)", 1e-6)])


@both_ways
def test_values(life, rel):
    model = unit(life)
    assert REL_MEASURE(model, "reliability(t)") == pytest.approx(math.exp(-400 / LIFE), rel=rel)
    assert REL_MEASURE(model, "at(1 - availability, 20)") == pytest.approx(down_at(20), rel=rel)
    assert REL_MEASURE(model, "total(unavailability, t)") == pytest.approx(integrate.quad(down_at, 0, 400)[0], rel=rel)
    assert REL_MEASURE(model, "npv(cost, 8%, 3)") == pytest.approx(present_cost(), rel=rel)
    assert REL_NPV(model, "cost", 0.08, 3) == pytest.approx(present_cost(), rel=rel)
    assert regenpoint.load(model).npv("cost", 0, 3) == pytest.approx(present_cost(interest=0), rel=rel)


@both_ways
@pytest.mark.parametrize(("name", "today"), [("life", LIFE), ("price", PRICE), ("interest", 0.08)])
def test_derivatives_of_a_present_value(life, rel, name, today):
    expected = slope(lambda value: present_cost(**{name: value}), today)
    assert REL_SENSITIVITY(unit(life), "npv(cost, interest, 3)", name) == pytest.approx(expected, rel=rel)


@both_ways
def test_derivatives_by_the_time(life, rel):
    assert REL_SENSITIVITY(unit(life), "total(unavailability, t)", "t") == pytest.approx(down_at(400), rel=rel)
    assert REL_SENSITIVITY(unit(life), "reliability(t)", "t") == pytest.approx(-math.exp(-400 / LIFE) / LIFE, rel=rel)


def test_the_slope_of_a_reliability_near_one_keeps_its_digits():
    assert REL_SENSITIVITY(unit(), "reliability(1)", "life", "life", 1e15) == pytest.approx(1e-30, rel=1e-12, abs=0)


@both_ways
def test_sweeps_and_searches(life, rel):
    model = unit(life)
    swept = REL_SWEEP(model, "npv(cost, 0.08, 3)", "life", [[300, -1, 3000]])[0]
    assert swept[::2] == pytest.approx([present_cost(300), present_cost(3000)], rel=rel)
    assert isinstance(swept[1], ModelError)
    assert REL_SOLVE(model, "reliability(t)", 0.9, "life") == pytest.approx(-400 / math.log(0.9), rel=10 * rel)
    assert REL_MAXIMIZE(model, "t*reliability(t)", "t", 0, 5000)[0] == pytest.approx(
        [LIFE, LIFE / math.e], rel=10 * rel
    )


def test_a_measure_of_the_model_may_run_over_time():
    model = unit(measures=[("life cycle cost", "5000 + npv(cost, interest, 3)"), ("mission", "reliability(mtsf)")])
    values = {row[0]: row[1] for row in REL_SUMMARY(model)}
    assert values["life cycle cost"] == pytest.approx(5000 + present_cost(), rel=1e-9)
    assert values["mission"] == pytest.approx(1 / math.e, rel=1e-9)


def test_discrete_time_discounts_each_step():
    model = unit(settings=[("time", "discrete"), ("year", 50)])
    down, total = 0.0, 0.0
    for step in range(100):
        total += (PRICE * down + 1000 * (1 - down) / LIFE + 2) * 1.08 ** (-step / 50)
        down += (1 - down) / LIFE - down / REPAIR
    assert REL_NPV(model, "cost", 0.08, 2) == pytest.approx(total, rel=1e-10)
    expected = 400 * (1 - 1 / LIFE) ** 399 / LIFE**2
    assert REL_SENSITIVITY(model, "reliability(400)", "life") == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: REL_NPV(unit(), "cost", 8, 3), "the yearly rate is 8.*0.08 or 8%"),
        (lambda: REL_NPV(unit(settings=()), "cost", 0.08, 3), "how long a year is.*'time unit'"),
        (lambda: REL_NPV(unit(), "mtsf", 0.08, 3), "no value at a time"),
        (lambda: REL_NPV(unit(), "cost/availability", 0.08, 3), "cannot be summed"),
        (lambda: REL_MEASURE(unit(), "npv(cost, 3)"), r"Write npv\(m, rate, years\)"),
        (lambda: REL_MEASURE(unit(), "reliability(-1)"), "give a number of 0 or more"),
        (lambda: REL_MEASURE(unit(), "total(cots, 5)"), "Did you mean 'cost'"),
        (lambda: REL_MEASURE(unit(), "total(reliability(5), 5)"), "cannot be summed|runs over time itself"),
        (lambda: REL_TOTAL(unit(), "reliability(5)", 5), "runs over time itself"),
        (lambda: REL_MEASURE(unit("reliability(5)"), "mtsf"), "Rate.*Measure table only"),
    ],
)
def test_refusals(ask, message):
    with pytest.raises(ModelError, match=message):
        ask()


def test_times_may_carry_their_unit():
    assert REL_MEASURE(unit(), "reliability(30 days)") == pytest.approx(math.exp(-720 / LIFE), rel=1e-10)
    assert REL_RELIABILITY(unit(), "30 days") == pytest.approx(math.exp(-720 / LIFE), rel=1e-10)
    assert REL_SWEEP(unit(), "mdt", "repair", [["1.5 days", 5]]) == [pytest.approx([36, 5], rel=1e-12)]


def test_a_time_is_not_swept_as_a_rate():
    with pytest.raises(ModelError, match="rate"):
        REL_SWEEP("plate_plant", "mtsf", "lambda", "500 h")
