"""Models with general times: invert the transform, with ever finer detail until the error check is met."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._methods.method import Answers
from regenpoint._methods.over_time.bromwich import CUT_OFF, Line
from regenpoint._methods.over_time.elimination import TooDense
from regenpoint._methods.over_time.renewal import tails
from regenpoint._methods.over_time.renewal.delays import Unwieldy, correction
from regenpoint._methods.over_time.renewal.filon import TooRough
from regenpoint._methods.over_time.renewal.oscillation import fastest_oscillation
from regenpoint._methods.over_time.renewal.time_zero import at_time_zero, refuse_standstill
from regenpoint._methods.over_time.renewal.transform import Equation, Transform
from regenpoint._methods.over_time.transient_problem import TransientProblem, windows
from regenpoint._models.distributions.families import Fixed, Uniform

_TOLERANCE = 2e-7
# The error is a few times the band at a kink, and more at a cusp.
_BAND_TOLERANCE = 5e-9
# What rounding may add to a small value, as a share of its natural size.
_ABSOLUTE = 1e-9
_FAINT = 1e-3
_EARLIEST, _LATEST = 1e-90, 1e90


class _Effort(NamedTuple):
    periods: int
    most_points: int


_USUAL, _LESS_ROUNDING, _IN_TAILS = _Effort(4, 3_000_000), _Effort(10, 2_000_000), _Effort(4, 300_000)


def solve(problem: TransientProblem, times: Floats) -> Answers:
    """Small values come twice: first to an absolute accuracy, and then with more digits where that can be done."""
    refuse_standstill(problem)
    equation = Equation(problem)
    if 0 in times:
        yield from at_time_zero(equation)
    faint = [times[:0]]
    with suppress(TooDense, TooRough, np.linalg.LinAlgError):
        for transform, window in _windows(equation, times[(times > _EARLIEST) & (times < _LATEST)]):
            for effort in (_USUAL, _LESS_ROUNDING):
                for done, values, exact in _window(transform, window, effort) if len(window) else []:
                    in_tail = problem.until_failure & (values[:, 0] < _FAINT)
                    faint.append(done[in_tail])
                    window = np.setdiff1d(window, done[exact | in_tail])
                    yield done, values
        for window in windows(np.unique(np.concatenate(faint)), 1.5):
            transform, tilt = tails.tilted(equation, window)
            if tilt.bound < tails.FAINTEST:
                break
            for done, values, _ in _window(transform, window, _IN_TAILS, tilt):
                yield done, np.where(values < tails.FAINTEST, 0.0, values)


def _windows(equation: Equation, times: Floats) -> Iterator[tuple[Transform, Floats]]:
    """Times that can share a Line, with a transform that serves several such groups."""
    for wide in windows(times, 60.0):
        transform = Transform(equation, 2.5 * wide[-1])
        yield from ((transform, window) for window in windows(wide, 3.0))


def _window(
    transform: Transform, times: Floats, effort: _Effort, tilt: tails.Tilt = tails.LEVEL
) -> Iterator[tuple[Floats, Floats, Mask]]:
    """Times, their values, and at which of them rounding has left the relative tolerance unharmed."""
    problem = transform.equation.problem
    horizon, reach = times[-1], min(times[0], 4 / tilt.decay) if tilt.decay else times[0]
    steady = _steady_times(problem, horizon)
    breaks = any(period.end < math.inf or len(period.pieces) > 1 for period in transform.periods)
    briefest = min([*steady, _briefest_stay(problem) if breaks else math.inf])
    oscillation_at = cache(lambda age: fastest_oscillation(transform, age, tilt.decay))
    known = np.zeros((0, len(problem.rewards)), dtype=complex)
    leakage = 0.0 if tilt.decay else Line(horizon, reach, 0.0, effort.periods).leakage(transform.along)
    while len(times):
        # A cycle may have begun only after the steady times had run.
        frequency, jumping = oscillation_at(max(times[0] - sum(steady), reach))
        reach = min(reach, CUT_OFF / frequency) if frequency else reach
        line = Line(horizon, reach, tilt.decay, effort.periods)
        if not line.count <= effort.most_points:
            return
        if line.count > len(known):
            known = np.concatenate([known, transform.along(line.points[len(known) :])])
        values, band, rounding = line.invert(known, times)
        ceiling = tilt.ceiling(times)
        units = ceiling[:, None] * _units(problem, times, reach)
        noise = _widened(rounding + leakage, units)
        # A short pulse between two jumps shows in the band only by its area.
        hidden = np.where(times <= 4 * sum(steady), max(1, reach / (100 * briefest)), 1)[:, None]
        resolved = _resolved(values, abs(band) * hidden, noise) & (not jumping)
        if breaks and (rest := ~resolved).any():
            with suppress(Unwieldy):
                least = np.clip((abs(values) / units)[rest].min(), 1e-20, 1) * ceiling[rest].min()
                missed = correction(transform, times[rest], reach, effort.periods, 1e-13 * least)
                values[rest] += missed.values
                noise[rest] = _widened(rounding[rest] + leakage + missed.noise, units[rest])
                errors = abs(band[rest] + missed.band[0]) + abs(missed.band[1])
                resolved[rest] = _resolved(values[rest], errors, noise[rest])
        allowed = np.maximum(_TOLERANCE * abs(values), _ABSOLUTE * units)
        done = resolved & (noise <= allowed).all(axis=1)
        values = np.where(values > noise, values, 0.0)
        yield times[done], values[done], ((noise <= _TOLERANCE * values) | (values == 0)).all(axis=1)[done]
        # A shorter reach lessens the noise of the correction, but only adds to that of the line.
        times, reach = times[~done & ~(resolved & (rounding > allowed).any(axis=1))], reach / 3


def _units(problem: TransientProblem, times: Floats, reach: float) -> Floats:
    """The natural size of each reward: a chance of 1 or one firing, at or up to each time."""
    counts = np.array([each.per_transition for each in problem.rewards])
    return np.where(counts, 1.0, times[:, None]) if problem.summed else np.where(counts, 1 / reach, 1.0)


def _widened(noise: Floats, units: Floats) -> Floats:
    """The rounding of the transform itself can pass the estimate, so the benefit of the doubt is given where cheap."""
    return np.maximum(noise, np.minimum(10 * noise, _ABSOLUTE / 10 * units))


def _resolved(values: Floats, band: Floats, noise: Floats) -> Mask:
    return np.asarray((band <= _BAND_TOLERANCE * abs(values) + noise).all(axis=1))


def _briefest_stay(problem: TransientProblem) -> float:
    means = [float(clock.mean()) for clock in problem.process.times.values()]
    return min([1 / float(problem.process.weights.max()), *filter(None, means)])


def _steady_times(problem: TransientProblem, horizon: float) -> list[float]:
    """The means of the times that vary so little that what follows them can be sharp."""
    clocks = problem.process.times.values()
    steady = [clock for clock in clocks if isinstance(clock, Fixed | Uniform) or clock.bulk()[1] < 0.2]
    return [mean for mean in {float(clock.mean()) for clock in steady} if 0 < mean < 1.5 * horizon]
