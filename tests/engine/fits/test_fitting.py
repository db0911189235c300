import math

import mpmath
import numpy as np
import pytest
from lifelines import ExponentialFitter, KaplanMeierFitter, LogNormalFitter, WeibullFitter
from scipy import optimize, stats

from regenpoint import ModelError
from regenpoint._fits.families import GAMMA
from regenpoint._fits.fitting import fit, rank
from regenpoint._fits.reading import read_sample

FAMILIES = ["exponential", "weibull", "lognormal", "gamma"]


def lives(count, failures, shape=2.0, seed=1):
    """Weibull lives of units of different ages, of which just so many have failed."""
    random = np.random.default_rng(seed)
    life, age = 1000 * random.weibull(shape, count), random.uniform(0.5, 1.5, count)
    age *= np.sort(life / age)[failures - 1] * (1 + 1e-9)
    return np.minimum(life, age), life > age


SAMPLES = {
    "complete": lives(30, 30),
    "half censored": lives(60, 30),
    "infant mortality": lives(80, 50, shape=0.5),
    "sharp wear-out": lives(40, 25, shape=9),
    "5 of 3000": lives(3000, 5),
    "long enough to be condensed": lives(12_000, 5000),
}


def scipy_log_likelihood(family, parameters, times, running):
    first, second = [*parameters, None][:2]
    law = {
        "exponential": lambda: stats.expon(scale=1 / first),
        "weibull": lambda: stats.weibull_min(first, scale=second),
        "lognormal": lambda: stats.lognorm(second, scale=math.exp(first)),
        "gamma": lambda: stats.gamma(first, scale=second),
    }[family]()
    return law.logpdf(times[~running]).sum() + law.logsf(times[running]).sum(), law


def tight_simplex(function, start, args=(), disp=0):
    return optimize.fmin(function, start, args, xtol=1e-8, ftol=1e-10, maxfun=5000, maxiter=5000, disp=disp)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    ("family", "fitter", "parameters"),
    [
        ("exponential", ExponentialFitter, lambda peer: [1 / peer.lambda_]),
        ("weibull", WeibullFitter, lambda peer: [peer.rho_, peer.lambda_]),
        ("lognormal", LogNormalFitter, lambda peer: [peer.mu_, peer.sigma_]),
    ],
)
def test_agrees_with_lifelines(name, family, fitter, parameters):
    times, running = SAMPLES[name]
    peer = fitter()
    # Its default tolerance stops short of five digits.
    peer._scipy_fit_options = {"xatol": 1e-7, "fatol": 1e-13, "maxiter": 3000}
    peer.fit(times, ~running)
    ours = fit(times, running, family)
    assert list(ours.parameters.values()) == pytest.approx(parameters(peer), rel=1e-5)
    assert ours.log_likelihood == pytest.approx(peer.log_likelihood_, rel=1e-9)
    fitted, count = len(ours.parameters), len(times)
    assert ours.aicc == pytest.approx(peer.AIC_ + 2 * fitted * (fitted + 1) / (count - fitted - 1), rel=1e-9)


@pytest.mark.parametrize("name", SAMPLES)
def test_gamma_agrees_with_scipy(name):
    times, running = SAMPLES[name]
    censored = stats.CensoredData.right_censored(times, running)
    shape, _, scale = stats.gamma.fit(censored, 1.5, floc=0, scale=500, optimizer=tight_simplex)
    assert fit(times, running, "gamma").parameters == pytest.approx({"shape": shape, "scale": scale}, rel=1e-5)


@pytest.mark.parametrize("family", FAMILIES)
def test_mean_and_cdf_are_those_of_the_fitted_law(family):
    times, running = SAMPLES["half censored"]
    ours = fit(times, running, family)
    height, law = scipy_log_likelihood(family, ours.parameters.values(), times, running)
    assert ours.log_likelihood == pytest.approx(height, rel=1e-12)
    assert ours.mean == pytest.approx(law.mean(), rel=1e-12)
    at = [0, 1e-3, 500, 5000]
    assert ours.cdf(at) == pytest.approx(law.cdf(at), rel=1e-10, abs=1e-300)


@pytest.mark.parametrize("failed", [[100, 400, 900], [1, 30, 990], [970, 980, 999]])
def test_three_failures_among_a_million(failed):
    times = np.array(failed + [1000.0] * 999_997)
    logs = np.log(times / 1000)
    # The Weibull's own likelihood equation for its shape.
    shape = optimize.brentq(lambda k: 1 / k + logs[:3].mean() - np.average(logs, weights=np.exp(k * logs)), 0.05, 500)
    scale = 1000 * (np.exp(shape * logs).sum() / 3) ** (1 / shape)
    sample = read_sample([["Hours", "State", "Count"], *([time, "F", 1] for time in failed), [1000, "S", 999_997]])
    fits = {each.family: each for each in rank(sample)[0]}
    assert fits["weibull"].parameters == pytest.approx({"shape": shape, "scale": scale}, rel=1e-5)
    for each in fits.values():
        for name, value in (each.parameters | {"mean": each.mean}).items():
            assert each.limits[name][0] < value < each.limits[name][1]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_the_unit_of_time_does_not_matter(family, unit):
    times, running = SAMPLES["half censored"]
    plain, scaled = fit(times, running, family), fit(times * unit, running, family)
    assert scaled.mean / unit == pytest.approx(plain.mean, rel=1e-6)
    assert np.array(scaled.limits["mean"]) / unit == pytest.approx(plain.limits["mean"], rel=1e-6)


@pytest.mark.parametrize(("shape", "z"), [(0.01, -900), (0.5, -30), (3, 1), (3, 7), (0.2, 9), (5000, 9.1)])
def test_gamma_tails_agree_with_mpmath(shape, z):
    with mpmath.workdps(50):
        expected = float(mpmath.log(mpmath.gammainc(shape, mpmath.exp(z), regularized=True)))
    assert GAMMA.log_survival(shape, np.array([z], dtype=float))[0] == pytest.approx(expected, rel=1e-10)


def test_limits_of_mu_are_students_for_complete_times():
    logs = np.log([120, 340, 95, 410])
    expected = stats.t.interval(0.95, 3, logs.mean(), stats.sem(logs))
    assert fit(np.exp(logs), family="lognormal").limits["mu"] == pytest.approx(expected, rel=1e-7)


def test_exponential_limits_are_the_chi_square_ones():
    # From a table of chi-square: 1.2373 and 14.449 for 6 degrees of freedom, 17.535 for 8.
    complete = fit([100, 300, 600], family="exponential").limits
    assert complete["mean"] == pytest.approx((2000 / 14.449, 2000 / 1.2373), rel=1e-4)
    cut_short = fit([100, 300, 200, 400], [0, 0, 0, 1], "exponential").limits
    assert cut_short["rate"] == pytest.approx((1.2373 / 2000, 17.535 / 2000), rel=1e-4)


@pytest.mark.parametrize("family", FAMILIES[1:])
def test_limits_are_the_extremes_of_the_likelihood_region(family):
    times, running = lives(25, 12)
    ours = fit(times, running, family)
    floor = ours.log_likelihood - 6 * math.log1p(stats.t.ppf(0.975, 11) ** 2 / 11)
    centre = np.array(list(ours.parameters.values()))

    def above_floor(logs):
        return scipy_log_likelihood(family, centre * np.exp(logs), times, running)[0] - floor

    quantities = {name: lambda logs, at=at: math.log(centre[at]) + logs[at] for at, name in enumerate(ours.parameters)}
    quantities["mean"] = lambda logs: math.log(
        scipy_log_likelihood(family, centre * np.exp(logs), times, running)[1].mean()
    )
    for name, quantity in quantities.items():
        for sign, limit in zip((1, -1), ours.limits[name], strict=True):
            extreme = optimize.minimize(
                lambda logs, sign=sign, quantity=quantity: sign * quantity(logs),
                [0.01, 0.01],
                constraints={"type": "ineq", "fun": above_floor},
                bounds=[(-2, 2)] * 2,
                tol=1e-9,
            )
            assert limit == pytest.approx(math.exp(sign * extreme.fun), rel=1e-5)


@pytest.mark.parametrize(
    ("family", "law"),
    [("weibull", stats.weibull_min(3)), ("lognormal", stats.lognorm(1)), ("gamma", stats.gamma(0.3))],
)
def test_the_true_family_is_chosen_given_enough_times(family, law):
    assert fit(law.rvs(1500, random_state=3)).family == family


def test_plotting_positions_agree_with_lifelines():
    times, running = np.ceil(SAMPLES["half censored"][0] / 100), SAMPLES["half censored"][1]
    at, share = read_sample(times, running).plotting_positions()
    peer = KaplanMeierFitter().fit(times, ~running)
    assert share == pytest.approx(1 - (peer.predict(at).to_numpy() + peer.predict(at - 0.5).to_numpy()) / 2)


@pytest.mark.parametrize(
    ("times", "flags"),
    [
        ([[120], [340], [95], [410]], [[False], [False], [False], [True]]),
        ([[120, 0], [340, 0], [95, 0], [410, 1]], None),
        ([[120, 340, 95, 410], [0, 0, 0, 1]], None),
        ([[120, 340, 95, 410]], [[None], [None], [None], ["x"]]),
        ([["Hours", "Still running"], ["120", "no"], [" 340\xa0", ""], ["95,0", "N"], [410, "Yes"]], None),
        (
            [
                [None, "Hours", "Status"],
                [None, 120, "F"],
                [None, 340, "failed"],
                [None, 95],
                [None, 410, "S"],
            ],
            None,
        ),
        ([[120, 0], [None, None], [340, 0], [95, 0], [0, 1], [410, 1], ["", ""], [None, 0]], None),
    ],
)
def test_times_and_flags_in_any_layout(times, flags):
    sample = read_sample(times, flags)
    assert (sample.low[sample.is_exact].tolist(), sample.low[sample.is_running].tolist()) == ([120, 340, 95], [410])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([],), "no times"),
        (([5, 6, 7], [1, 1, 1]), "Too few failures to fit: every time is still running"),
        (([5, 6, 7], [0, 0, 1]), "Too few failures to fit a shape: 2"),
        (([5, 6, 7], [0, 1, 1], "weibull"), "Too few failures"),
        (([8, 8, 8, 8],), r"all alike.*fixed\(8\)"),
        (([5, 0, 7, 8],), "Time 2 is 0"),
        (([5, 6, -7, 8],), "Time 3 is -7"),
        (([5, "about 6", 7],), "Time 2 is 'about 6'"),
        (([5, "1,234", 7],), "Time 2: '1,234' could mean"),
        ((["#N/A", 6, 7],), "error value #N/A"),
        (([5, math.nan, 7],), "Time 2 holds the error value"),
        (([5, None, 7], [0, 1, 0]), "Time 2 is empty"),
        (([5, 6, 7], [0, 1]), "3 cells but the still-running flags 2"),
        (([5, 6, 7], "weibull"), "third argument"),
        (([5, 6, 7], [0, 2, 0]), "flag of time 2 is '2'"),
        (([5, 6, 7], [0, "#REF!", 0]), "error value #REF!"),
        (([["Hours", "Status"], [5, 1], [6, 1], [7, 0]],), "1 may mean failed"),
        (([[1, 2, 3], [4, 5, 6], [7, 8, 9]],), "one column or row"),
        (([5, 6, 7], None, "weibul"), "Did you mean 'weibull'"),
    ],
)
def test_faults_are_named(arguments, message):
    with pytest.raises(ModelError, match=message):
        fit(*arguments)


def test_one_failure_gives_an_exponential_when_asked():
    assert fit([100, 300], [0, 1], "Exponential").parameters == pytest.approx({"rate": 1 / 400})
