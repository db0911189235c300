"""The stationary vector of a chain too densely linked for elimination, with a proof of its error.

With the visits of one state pinned, the balance equations are A x = b, and the inverse of A has no
negative entry. So any y with A y > 0 bounds the error of an x with residual r, state by state:
|error| ≤ y max(|r| / A y). Nothing is returned until that is small beside x in every state, however rare.
The bound holds for flows that differ from the given ones by a few roundings each.
"""

import numpy as np

from regenpoint._batch import Floats, Indices
from regenpoint._methods.long_run.stationary.first_guess import first_guess
from regenpoint._methods.long_run.stationary.gmres import gmres
from regenpoint._methods.long_run.stationary.jump_chain import TRICKLE, JumpChain
from regenpoint._methods.long_run.stationary.multilevel import Hierarchy

_TOLERANCE = 1e-13
_EPSILON = 2.0**-52
_BEST_REDUCTION = 1e-13
_RESTARTS = 3
_FLOWS_AT_ONCE = 250_000
_MOST_FAILURES = 3
# The work allowed, in cycles through a hierarchy and in their entries. Building one counts as several.
_MOST_CYCLES, _MOST_ENTRIES, _CYCLES_TO_BUILD = 1_500, 3e9, 16
_SWEEPS_BEFORE_REBUILDING = 20


class Unproven(Exception):
    """The work allowed did not prove the error small."""


class _Allowance:
    def __init__(self) -> None:
        self._left = 1.0

    def spend(self, hierarchy: Hierarchy, cycles: int = 1) -> None:
        self._left -= cycles * max(1 / _MOST_CYCLES, hierarchy.entries / _MOST_ENTRIES)
        if self._left < 0:
            raise Unproven

    def fail(self) -> None:
        """An attempt that finds no bound at all is seldom followed by one that does."""
        self._left -= 1 / _MOST_FAILURES


class Balance:
    """A solved chain. Its states must be numbered by their distance from the start, as in `first_guess`."""

    def __init__(self, chain: JumpChain, levels: Indices) -> None:
        self.chain = chain
        self._terms = 2 + np.diff(chain.inflow.indptr) + np.bincount(chain.source)
        self._gain = np.inf
        allowance = _Allowance()
        guess = first_guess(chain, levels)
        while True:
            self._hierarchy = Hierarchy(chain, guess, int(guess.argmax()), np.full(chain.size, TRICKLE))
            allowance.spend(self._hierarchy, _CYCLES_TO_BUILD)
            self.visits = self._hierarchy.visits
            shift = np.ptp(np.log(self.visits / guess))
            if not np.isfinite(shift):
                raise Unproven
            if shift < 1 and self._refine(allowance):
                return
            guess = chain.smoothed(self.visits, _SWEEPS_BEFORE_REBUILDING)

    def shares(self) -> Floats:
        times = self.visits / (self.chain.leaving / self.chain.leaving[self._hierarchy.pin])
        return np.asarray(times / times.sum())

    def slopes(self, changes: Floats) -> Floats:
        """The relative change of each share beside the pin's, for these relative changes in the entries of `inflow`."""
        chain, allowance = self.chain, _Allowance()
        slopes, unit = np.zeros(chain.size), abs(changes).max()
        if not unit:
            return slopes
        push = chain.inflow.data * self.visits[chain.source] * (changes / unit)
        while True:
            correction, error = self._correction(slopes, push, allowance)
            slopes += correction
            if error < _TOLERANCE / 2:
                return np.asarray(slopes / self.visits * unit)

    def _refine(self, allowance: _Allowance) -> bool:
        """Bring the visits within the tolerance. False if they prove too far from the hierarchy's guess."""
        guess = self.visits
        self._gain = self._error_per_residual(allowance)
        if self._gain == np.inf:
            allowance.fail()
        while True:
            correction, error = self._correction(self.visits, 0.0, allowance)
            self.visits = np.fmax(self.visits + correction, self.visits / 100)
            shifts = self.visits / guess
            if not 1 / 8 < shifts.min() <= shifts.max() < 8 or self._gain == np.inf:
                return False
            if error < _TOLERANCE * shifts.min():
                return True

    def _error_per_residual(self, allowance: _Allowance) -> float:
        """The bound of the module's docstring, with both relative to the guess. Infinite if no y is found."""
        scale = self._hierarchy.visits
        witness, unmet = np.zeros(self.chain.size), scale
        for _ in range(_RESTARTS):
            witness += self._solve(unmet, 0.25, allowance)
            unmet = scale - self.chain.net_outflow(witness)
            doubt = self._largest(abs(unmet) + self._rounding_in(witness))
            if doubt < 0.9:
                return self._largest(witness) / (1 - doubt)
        return np.inf

    def _correction(self, visits: Floats, push: Floats | float, allowance: _Allowance) -> tuple[Floats, float]:
        """What to add to the visits, and a bound on the error that is then left, relative to the guess."""
        chain = self.chain
        residual = _net_inflow(chain, push + chain.inflow.data * visits[chain.source]) + TRICKLE
        goal = max(_TOLERANCE / 4 / self._gain, _BEST_REDUCTION * self._largest(residual))
        correction = self._solve(residual, goal, allowance)
        unmet = abs(residual - chain.net_outflow(correction)) + self._rounding_in(correction)
        return correction, self._gain * self._largest(unmet)

    def _solve(self, supply: Floats, goal: float, allowance: _Allowance) -> Floats:
        """Visits with this net outflow. Each state's residual counts relative to its guessed visits."""
        hierarchy = self._hierarchy

        def step(relative: Floats) -> tuple[Floats, Floats]:
            allowance.spend(hierarchy)
            visits = hierarchy.solve(relative * hierarchy.visits)
            return visits, self._relative(self.chain.net_outflow(visits))

        allowance.spend(hierarchy)  # Also where GMRES takes no step, so that every loop ends.
        return gmres(step, self._relative(supply), goal)

    def _rounding_in(self, visits: Floats) -> Floats:
        """The most by which rounding can falsify their net outflow."""
        return np.asarray(_EPSILON * self._terms * (abs(visits) + self.chain.inflow @ abs(visits)))

    def _relative(self, flows: Floats) -> Floats:
        relative = flows / self._hierarchy.visits
        relative[self._hierarchy.pin] = 0
        return relative

    def _largest(self, flows: Floats) -> float:
        return float(abs(self._relative(flows)).max())


def _net_inflow(chain: JumpChain, flows: Floats) -> Floats:
    """Summed in twice the precision: between weakly linked states, it is all in the digits that a sum would lose.

    The leading part of each flow is cut to a grid so coarse that a state's sum of them is exact.
    """
    gross = np.bincount(chain.source, abs(flows)) + np.bincount(chain.target, abs(flows))
    ceiling = np.ldexp(4.0, np.frexp(gross)[1])
    leading, trailing = np.zeros((2, chain.size))
    for ends, sign in (chain.target, 1), (chain.source, -1):
        for begin in range(0, len(flows), _FLOWS_AT_ONCE):
            some, states = flows[begin : begin + _FLOWS_AT_ONCE], ends[begin : begin + _FLOWS_AT_ONCE].astype(np.intp)
            grid = ceiling[states]
            cut = some + grid - grid
            leading += sign * np.bincount(states, cut, chain.size)
            trailing += sign * np.bincount(states, some - cut, chain.size)
    return np.asarray(leading + trailing)
