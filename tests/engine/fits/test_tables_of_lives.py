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
