"""States, counts and inspections, and what is said of a fit."""

import math

import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from scipy import optimize, stats

from regenpoint import ModelError, fit
from regenpoint._records import compare, read_sample

LAWS = {"exponential": stats.expon, "weibull": stats.weibull_min, "lognormal": stats.lognorm, "gamma": stats.gamma}
TIMES, FAILED = [300, 520, 700, 950, 1300, 1800], [1, 1, 1, 0, 1, 0]
INSPECTIONS = [(0, 100, 3), (100, 250, 9), (250, 400, 14), (200, 700, 2), (400, 900, 11), (330, 330, 2), (900, None, 6)]


def by_scipy(family, rows):
    low, high = (np.repeat([row[at] or 0 for row in rows], [row[2] for row in rows]).astype(float) for at in (0, 1))
    data = stats.CensoredData.interval_censored(np.where(low > 0, low, -np.inf), np.where(high > 0, high, np.inf))

    def simplex(function, start, args=(), disp=0):
        return optimize.fmin(function, start, args, xtol=1e-8, ftol=1e-11, maxfun=5000, maxiter=5000, disp=disp)

    *shape, _, scale = LAWS[family].fit(data, *[1.5] * (family != "exponential"), floc=0, scale=400, optimizer=simplex)
    return {"exponential": [1 / scale], "lognormal": [math.log(scale), *shape]}.get(family, [*shape, scale])


@pytest.mark.parametrize("family", LAWS)
def test_inspections_agree_with_scipy(family):
    ours = fit([["Last good", "Found failed", "Count"], *INSPECTIONS], family=family)
    assert list(ours.parameters.values()) == pytest.approx(by_scipy(family, INSPECTIONS), rel=1e-5)
    assert ours.limits["mean"][0] < ours.mean < ours.limits["mean"][1]


@pytest.mark.parametrize("family", LAWS)
def test_counts_agree_with_scipy(family):
    table = [[200, "F", 3], [450, "Failed", 5], [700, "f", 4], [500, "S", 20], [900, "Right", 30], [300, "Left", 2]]
    rows = [(200, 200, 3), (450, 450, 5), (700, 700, 4), (500, None, 20), (900, None, 30), (0, 300, 2)]
    ours = fit([["Hours", "State", "Count"], *table], family=family)
    assert list(ours.parameters.values()) == pytest.approx(by_scipy(family, rows), rel=1e-5)


def test_plotting_positions_of_inspections_agree_with_lifelines():
    rows = [(0, 100), (0, 205), (101, 300), (206, 300), (206, 400), (301, 400), (401, math.inf), (101, 205)]
    times, shares = read_sample([["Last good", "Found failed"], *rows]).plotting_positions()
    peer = KaplanMeierFitter().fit_interval_censoring(*np.array(rows).T, tol=1e-9).survival_function_
    assert 1 - shares == pytest.approx(peer.min(axis=1).loc[times].to_numpy(), abs=1e-4)


@pytest.mark.parametrize(
    ("header", "failures"),
    [
        *((header, 4) for header in ["Failures", "Events", "Broken", "Failed?", "event_observed", "Status (1=failed)"]),
        *((header, 2) for header in ["Censored", "Still running", "Not failed", "Status (0 = failed, 1 = running)"]),
    ],
)
def test_the_header_says_what_1_means(header, failures):
    table = [["Unit", "Hours", header], *zip(range(6), TIMES, FAILED, strict=True)]
    assert fit(table, family="exponential").mean == pytest.approx(sum(TIMES) / failures)


def test_failures_and_survivors_may_be_counted_side_by_side():
    table = [["Hours", "Failures", "Survivors"], [100, 1, 10], [200, 0, 5], [300, 1, None]]
    assert fit(table, family="exponential").mean == pytest.approx((1100 + 1000 + 300) / 2)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        *(([["Hours", header], [5, 1], [6, 0]], "1 may mean failed") for header in ["E", "Flag", "Censor", "Other"]),
        ([["Hours", "Failed"], [5, 1], [6, 0], [7, None]], "time 4 is empty"),
        ([[5, "F"], [6, None], [7, "F"]], "time 2 is empty"),
        ([["Hours", "Status"], [5, 1], [6, 2]], "1 may mean failed"),
        ([["Hours", "Failures"], [5, 3], [6, 0]], "how many still run"),
        ([["Hours", "Load", "Failed"], [5, 20, 1], [6, 30, 0]], "what to make of 'Load'"),
        ([["Hours", "State", "Count"], [5, "F", 1.5], [6, "S", 1]], "whole number"),
        ([["Hours", "Cycles"], [5, 50], [6, 70]], "could both be the time"),
        ([["Last good", "Found failed"], [5, 3], [1, 2]], "before it was last good"),
        ([["Last good", "Found failed"], [0, 3], [0, 2]], "by its first inspection"),
        ([["Last good", "Found failed", "Count"], [0, 10, 5], [10, None, 5]], "failed at one time"),
    ],
)
def test_what_is_unclear_is_asked(table, message):
    with pytest.raises(ModelError, match=message):
        fit(table)


def cautions(*arguments):
    return {each.family: " ".join(each.cautions) for each in compare(read_sample(*arguments))}


def test_a_few_long_repairs_are_not_lost_from_the_mean():
    repairs = np.random.default_rng(1).permutation([*np.linspace(0.5, 2, 38), 400, 700])
    said = cautions(repairs)
    assert next(iter(said)) == "lognormal"
    assert "does not fit" in said["lognormal"]
    assert "far from the 28.69 observed" in said["lognormal"]
    assert fit(repairs).mean == pytest.approx(repairs.mean(), rel=1e-6)


def test_a_mean_beyond_the_times_is_pointed_out():
    said = cautions([["Hours", "State", "Count"], [10, "F", 1], [300, "F", 1], [700, "F", 1], [1000, "S", 200]])
    assert all("far beyond the longest time, 1000" in each for each in said.values())


def test_inspections_of_two_kinds_of_life_do_not_fit():
    def said(counts):
        rows = [(100 * at, 100 * at + 100, count) for at, count in enumerate(counts)]
        return cautions([["Last good", "Found failed", "Count"], *rows, (600, None, 5)])["weibull"]

    assert "does not fit" in said([30, 2, 1, 2, 30, 20])
    assert "does not fit" not in said([8, 20, 25, 20, 13, 7])


def test_lives_that_are_sorted_or_have_a_header_are_not_refused_as_a_trend():
    lives = np.sort(np.random.default_rng(4).weibull(2, 40))
    assert "trend" not in cautions(lives, [0] * 40)["weibull"]
    assert "shrink down the list" in cautions([["Life"], *lives[::-1, None].tolist()])["weibull"]
    assert fit(lives[::-1], family="weibull").mean == pytest.approx(fit(lives, family="weibull").mean)


def table(text):
    return [line.split(",") for line in text.split(";")]


@pytest.mark.parametrize(
    "text",
    [
        "Miles,Mode,Event;30,wear,Failure;52,crack,Failure;70,wear,Failure;95,Censored,Censored;99,Censored,Censored",
        "Hours,Mode;30,Surge;52,Wearout;70,Surge;95,Suspended;99,Suspended",
        "Number,Hours,Failed;1,30,1;2,52,1;3,70,1;4,95,0;5,99,0",
        "Failures,Suspensions;30,95;52,99;70,",
        "Last inspected,State,End time;30,F,30;52,F,52;70,F,70;,S,95;99,S,99",
    ],
)
def test_other_tables_of_the_same_lives(text):
    expected = by_scipy("weibull", [(30, 30, 1), (52, 52, 1), (70, 70, 1), (95, None, 1), (99, None, 1)])
    assert list(fit(table(text), family="weibull").parameters.values()) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "Hours,Inspected,Failed;100,10,1;200,9,4;300,8,7",
        "Lower,Upper,Event,Count;100,100,Left,1;200,200,Left,4;0,300,Interval,7;100,100,Right,9;200,,Right,5;,300,Right,1",
        "Start,End,Failures;0,100,1;0,200,4;0,300,7;100,,9;200,,5;300,,1",
    ],
)
def test_units_that_were_inspected_once(text):
    rows = [(0, 100, 1), (0, 200, 4), (0, 300, 7), (100, None, 9), (200, None, 5), (300, None, 1)]
    found = list(fit(table(text), family="weibull").parameters.values())
    assert found == pytest.approx(by_scipy("weibull", rows), rel=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Days,Fail;186,5;606,16;902,12", "how many still run"),
        ("Hours,Cracked,Not cracked;100,2,9;200,4,5", "Inspected and Failed"),
        ("Hours,Inspected,Failed;100,2,3;200,4,2", "more units failed"),
        ("Start,End,Event;10,30,1;20,52,0;5,70,1", "not clear"),
        ("Hours,Mode;30,Surge;52,Removed early;95,Suspended", "Removed early"),
    ],
)
def test_tables_that_leave_too_much_open(text, message):
    with pytest.raises(ModelError, match=message):
        fit(table(text))


@pytest.mark.parametrize("is_mixture", [False, True])
def test_misfit_of_exact_times_among_intervals(is_mixture):
    draw = np.random.default_rng(5)
    lives = 100 * draw.weibull(3, 200) * np.where(is_mixture & (draw.random(200) < 0.5), 10, 1)
    rows = [[life, life] if at % 2 else [life // 50 * 50, life // 50 * 50 + 50] for at, life in enumerate(lives)]
    best = compare(read_sample([["Last good", "Found failed"], *rows]))[0]
    assert any("does not fit" in caution for caution in best.cautions) == is_mixture


def test_a_slight_drift_among_many_repairs_is_only_noted():
    times = np.random.default_rng(2).lognormal(np.linspace(0, 0.4, 3000), 1)
    assert stats.spearmanr(times, range(3000)).pvalue < 1e-4
    assert "trend" in compare(read_sample(times, [0] * 3000))[0].cautions[0]
    assert fit(times, [0] * 3000).mean == pytest.approx(times.mean(), rel=0.05)
