"""Non-exponential times and their derivatives, against closed forms integrated by mpmath."""

import mpmath as mp
import pytest

import regenpoint
from tests.engine.grids import close, grid


class Time:
    """A distribution for the oracle: the density of ln T, its survival, and where to cut integrals."""

    def __init__(self, family, a, b):
        self.family, self.a, self.b = family, mp.mpf(a), mp.mpf(b)

    def density(self, t):
        a, b = self.a, self.b
        if self.family == "weibull":
            return a / t * (t / b) ** a * self.survival(t)
        if self.family == "gamma":
            return (t / b) ** a * mp.exp(-t / b) / mp.gamma(a) / t
        if self.family == "lognormal":
            return mp.npdf(mp.log(t), a, b) / t
        return (a <= t <= b) / (b - a)

    def survival(self, t):
        a, b = self.a, self.b
        if self.family == "weibull":
            return mp.exp(-min((t / b) ** a, 5000))
        if self.family == "gamma":
            return mp.gammainc(a, t / b, regularized=True)
        if self.family == "lognormal":
            return mp.ncdf((a - mp.log(t)) / b)
        return min(1, max(0, (b - t) / (b - a)))

    def cuts(self):
        a, b = self.a, self.b
        if self.family == "uniform":
            return [mp.log(end) for end in (a, b) if end]
        centre, width, reach = {
            "weibull": lambda: (mp.log(b), 1 / a, (-80, -30, -10, -3, 0, 2, 4, 6)),
            "gamma": lambda: (mp.log(a * b), 1 / mp.sqrt(a), (-120, -40, -10, -3, 0, 2, 4, 6 if a < 10 else 12)),
            "lognormal": lambda: (a, b, (-14, -7, -3, 0, 3, 6, 10, 14, 24)),
        }[self.family]()
        return [centre + width * each for each in reach]


def integral(function, times, end=mp.inf, also=()):
    """Over t, taken on the axis of ln t. mpmath's tolerance is absolute, so the integrand is scaled first."""
    cuts = sorted({cut for time in times for cut in time.cuts()} | {mp.log(each) for each in also})
    cuts = [cuts[0] - 45, *(cut for cut in cuts if cut < mp.log(end)), *([mp.log(end)] if end < mp.inf else [])]
    scale = max(abs(function(mp.exp(u)) * mp.exp(u)) for u in mp.linspace(cuts[1], cuts[-1], 40)) or 1
    with mp.workdps(16):
        return scale * mp.quad(lambda u: function(mp.exp(u)) * mp.exp(u) / scale, cuts)


def cold_standby(time, mtbf):
    """MTSF and unavailability of the textbook pair, in forms without cancellation."""
    rate = 1 / mp.mpf(mtbf)
    second_failure = integral(lambda t: time.density(t) * -mp.expm1(-rate * t), [time], also=[mtbf])
    wait = integral(lambda t: time.survival(t) * -mp.expm1(-rate * t), [time], also=[mtbf])
    return mtbf * (1 + 1 / second_failure), wait / (wait + mtbf)


TIMES = [
    ("weibull", 0.3, 5),
    ("weibull", 0.5, 5),
    ("weibull", 3.5, 12),
    ("weibull", 60, 12),
    ("gamma", 0.1, 20),
    ("gamma", 0.5, 20),
    ("gamma", 400, 0.03),
    ("lognormal", 2, 0.001),
    ("lognormal", 1, 2.5),
    ("uniform", 0, 9),
    ("uniform", 8, 9),
]


@pytest.mark.parametrize("mtbf", [0.01, 30, 1e12])
@pytest.mark.parametrize("time", TIMES, ids=str)
def test_cold_standby(time, mtbf):
    model = regenpoint.load("cold_standby").with_inputs(mtbf=mtbf, repair="{}({}, {})".format(*time))
    mtsf, unavailability = cold_standby(Time(*time), mtbf)
    assert model.measure("mtsf") == close(mtsf, 1e-10)
    assert model.measure("unavailability") == close(unavailability, 1e-10)


def race(*rates):
    """From `run`, clock i leads to `end i`, and the system comes back at once."""
    ends = range(len(rates))
    return regenpoint.load(
        [
            *grid("Parameter|Value\na|1\nb|1\nState|Status\nrun|up"),
            *([f"end {i}", "failed"] for i in ends),
            ["From", "To", "Rate", "Tags"],
            *(["run", f"end {i}", rate, f"won{i}"] for i, rate in enumerate(rates)),
            *([f"end {i}", "run", "fixed(0)"] for i in ends),
        ]
    )


def race_by_mpmath(times, rate, limit, winner=None):
    """The mean of a race of times, an exponential rate and a fixed limit; or the chance that `winner` wins."""

    def integrand(t):
        return mp.exp(-rate * t) * mp.fprod(time.density(t) if time is winner else time.survival(t) for time in times)

    return integral(integrand, times, limit)


@pytest.mark.parametrize(
    ("times", "rate", "limit"),
    [
        ([("weibull", 0.5, 5), ("gamma", 0.5, 3), ("lognormal", 1, 2)], 0.1, 1e9),
        ([("uniform", 2, 9), ("uniform", 4, 7), ("weibull", 2, 6)], 0.3, 6.5),
        ([("weibull", 40, 10), ("lognormal", 2.3, 0.01), ("weibull", 0.6, 90)], 0, 50),
        ([("weibull", 8, 1000), ("gamma", 2, 0.5)], 1e-9, 1e3),
        ([("uniform", 30, 31), ("weibull", 2, 5)], 0.01, 40),
    ],
)
def test_races(times, rate, limit):
    model = race(*("{}({}, {})".format(*time) for time in times), rate, f"fixed({limit})")
    oracles = [Time(*time) for time in times]
    mean, *chances = (race_by_mpmath(oracles, rate, limit, winner) for winner in [None, *oracles])
    kernel = model.kernel()
    assert [kernel["run", f"end {i}"] for i in range(len(times))] == [close(each, 1e-10) for each in chances]
    assert model.measure("mtsf") == close(mean, 1e-10)


@pytest.mark.parametrize("by", ["a", "b"])
@pytest.mark.parametrize(
    "time",
    [("weibull", 0.6, 5), ("gamma", 0.5, 3), ("gamma", 80, 0.05), ("lognormal", 1, 1.5), ("uniform", 2, 9)],
    ids=str,
)
def test_derivatives_inside_a_distribution(time, by):
    family, a, b = time
    model = race(f"{family}(a, b)", "weibull(2, 6)", 0.1, "fixed(7)").with_inputs(a=a, b=b)

    def mean(step):
        moved = Time(family, a + step * (by == "a"), b + step * (by == "b"))
        return race_by_mpmath([moved, Time("weibull", 2, 6)], 0.1, 7)

    h = mp.mpf(a if by == "a" else b) * 1e-3
    slope = (8 * (mean(h) - mean(-h)) - (mean(2 * h) - mean(-2 * h))) / (12 * h)
    assert model.sensitivity("mtsf", by) == close(slope, 1e-8)


def test_derivative_by_a_fixed_interval():
    """The mean of min(T, a) grows with a at the rate P(T > a)."""
    model = race("weibull(2.5, 60)", "fixed(a)").with_inputs(a=40)
    assert model.sensitivity("mtsf", "a") == close(mp.exp(-((mp.mpf(40) / 60) ** 2.5)))


def test_derivative_by_the_low_end_of_a_uniform_time_at_zero():
    assert race("uniform(a, 4)").with_inputs(a=0).sensitivity("mtsf", "a") == close(0.5)


@pytest.mark.parametrize(("mtbf", "repair"), [(100, 10), (1e15, 1), (0.5, 40)])
def test_derivatives_under_a_running_clock(mtbf, repair):
    model = regenpoint.load("cold_standby").with_inputs(mtbf=mtbf, mttr=repair, repair="fixed(mttr)")

    def unavailability(life, time):
        wait = time + life * mp.expm1(-time / life)
        return wait / (wait + life)

    with mp.workdps(80):
        for name, order in (("mtbf", (1, 0)), ("mttr", (0, 1))):
            slope = mp.diff(unavailability, (mtbf, repair), order)
            assert model.sensitivity("availability", name) == close(-slope, 1e-10)


def spares(count, rate, repair):
    """One unit runs, the rest stand cold, and one crew repairs."""
    return regenpoint.load(
        [
            ["State", "Status"],
            *([lost, "failed" if lost == count else "up"] for lost in range(count + 1)),
            ["From", "To", "Rate", "Clock"],
            *([lost, lost + 1, rate] for lost in range(count)),
            *([lost, lost - 1, repair, "crew"] for lost in range(1, count + 1)),
        ]
    )


@pytest.mark.parametrize(("count", "rate"), [(5, 1e-6), (12, 0.05), (80, 0.4), (80, 400)])
def test_the_finite_queue_with_gamma_service(count, rate):
    """M/G/1/K by its balance recursion, where arrivals during a gamma time are negative binomial."""
    shape, scale = mp.mpf("0.5"), 2
    with mp.workdps(400):
        odds = mp.mpf(rate) * scale / (1 + mp.mpf(rate) * scale)
        arrivals = [mp.binomial(k + shape - 1, k) * (1 - odds) ** shape * odds**k for k in range(count)]
        left = [mp.mpf(1)]
        for j in range(count - 1):
            inflow = left[0] * arrivals[j] + mp.fsum(left[i] * arrivals[j - i + 1] for i in range(1, j + 1))
            left.append((left[j] - inflow) / arrivals[0])
        blocked = 1 - 1 / (left[0] / mp.fsum(left) + mp.mpf(rate) * shape * scale)
    assert spares(count, rate, "gamma(0.5, 2)").measure("unavailability") == close(blocked, 1e-10)


@pytest.mark.parametrize("overhaul", ["fixed(T)", "uniform(T, 2*T)"])
def test_a_long_timer_over_a_large_chain(overhaul):
    """A ring of 1000 states is walked for 700 steps between overhauls, and each state fails at the same rate."""
    rows = [["Parameter", "Value"], ["T", 700], ["wear", 1e-4], ["State", "Status"]]
    rows += [*([state, "up"] for state in range(1000)), ["f", "failed"], ["From", "To", "Rate", "Clock"]]
    for state in range(1000):
        rows += [[state, (state + 1) % 1000, 1], [state, "f", "wear"], [state, 0, overhaul, "timer"]]
    model = regenpoint.load([*rows, ["f", 0, overhaul, "timer"]])

    def availability(period):
        lives = lambda t: -mp.expm1(-t / 10_000) * 10_000  # noqa: E731
        is_fixed = overhaul.startswith("fixed")
        return lives(period) / period if is_fixed else mp.quad(lives, [period, 2 * period]) / (1.5 * period**2)

    with mp.workdps(40):
        assert model.measure("availability") == close(availability(mp.mpf(700)), 1e-11)
        assert model.sensitivity("availability", "T") == close(mp.diff(availability, 700), 1e-8)


def test_a_long_timer_over_a_fast_chain_keeps_a_slow_leak():
    """A year's timer runs while the system flips a million times an hour, and fails once in 1e12 hours."""
    model = regenpoint.load(
        grid(
            """
            State|Status
            a|up
            b|up
            f|failed
            From|To|Rate|Clock|Tags
            a|b|1e6
            b|a|1e6
            a|f|1e-12
            b|f|1e-12
            a|a|fixed(8760)|timer|service
            b|a|fixed(8760)|timer|service
            f|a|1
            """
        )
    )
    assert model.measure("mtsf") == close(1e12, 1e-11)
    assert model.measure("count(service)") == close(1 / mp.expm1(mp.mpf(8760) / 1e12) / (1e12 + 1), 1e-11)
