"""A Markov chain between two tests: p exp(Q t), and its integral over t, without subtraction.

With J = I + Q / pace, exp(Q t) is the mixture of the powers of J by the Poisson chances of mean pace × t. A small
chain takes only a remainder that way, and the rest in leaps exp(Q h), exp(2 Q h), exp(4 Q h)... made by squaring.
Chances are (points, rows, states), and times (points, rows), where one point or row may stand for all.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse

from regenpoint._batch import Array, Number, at_most, make_room
from regenpoint._errors import OutOfReach
from regenpoint._models.diagrams.process import Process

MOST_SECONDS = 15.0
"""Of work as estimated here. The estimates never depend on the machine, so neither does a value or a refusal."""
_MOST_DENSE, _MOST_LEAPING = 250, 1_500
# In mean jumps: the first leap, and the longest stretch that one series takes.
_FIRST_LEAP, _LONGEST_SERIES = 2.0**-7, 256.0
_SERIES_TERMS = 10
_LAST_TERM = 1e-17
# Products of smaller chances would be subnormal numbers, which are very slow.
NEGLIGIBLE = 1e-150


class Evolution:
    """With a discount, all chances fade at that rate."""

    def __init__(self, process: Process, points: int, discount: Number = 0.0) -> None:
        space, self.points = process.space, points
        self.size = size = space.size
        self.can_leap = size <= _MOST_LEAPING
        if size > _MOST_DENSE:
            at_most(points, 1)
        make_room(points, 4 * size * size)
        self._discount = np.reshape(discount, (-1, 1, 1))
        rates = np.broadcast_to(process.weights, (len(space.source), max(process.points, len(self._discount))))
        leaving = np.zeros((size, rates.shape[1]), dtype=np.result_type(rates, discount)) + discount
        np.add.at(leaving, space.source, rates)
        self._pace = max(float(leaving.real.max()), 1e-100)
        rows, columns = np.r_[space.source, :size], np.r_[space.target, :size]
        chances = np.vstack([rates, self._pace - leaving]) / self._pace
        self._jumps: Any
        if size > _MOST_DENSE:
            self._jumps = sparse.csr_array((chances[:, 0], (columns, rows)), shape=(size, size))
        else:
            jumps = np.zeros((size * size, chances.shape[1]), dtype=chances.dtype)
            np.add.at(jumps, rows * size + columns, chances)
            self._jumps = np.ascontiguousarray(jumps.T).reshape(-1, size, size)
        self._leaps: dict[int, Array] = {}

    def after(self, chances: Array, times: Array) -> Array:
        """p exp(Q t)."""
        chances, spans, _ = self._leapt(chances, times)
        return self._by_series(chances, spans, summed=False)[0]

    def through(self, chances: Array, times: Array) -> tuple[Array, Array]:
        """p exp(Q t), and the mean time in each state until then.

        The integral over a leap is I + exp(Q h) times that over the leap h below it. So what stands before each
        leap is handed down to the first, as in Horner's rule, and one series integrates it all.
        """
        chances, spans, takers = self._leapt(chances, times, keep=True)
        chances, stays = self._by_series(chances, spans, summed=True)
        if takers:
            handed = takers.pop()
            while takers:
                handed = takers.pop() + handed + handed @ self._leaps[len(takers)]
            stays = stays + self._by_series(handed, np.full((1, 1), _FIRST_LEAP), summed=True)[1]
        return chances, stays

    def squared(self, matrix: Array, time: Number) -> Array:
        """For the chances across half that time. Rows that sum to 1, but for the discount, keep a slow leak from
        drowning in the rounding of a diagonal near 1."""
        square = matrix @ matrix
        square[abs(square) < NEGLIGIBLE] = 0
        sums = square.sum(axis=2, keepdims=True)
        return np.asarray(
            square * (np.exp(-self._discount * np.reshape(time, (-1, 1, 1))) / np.where(sums == 0, 1, sums))
        )

    def product_seconds(self, rows: float) -> float:
        """Of so many rows of chances with a full matrix, for one point."""
        return 1e-5 + (rows + 8) * self.size * (6e-11 * self.size + 4e-9) if self.can_leap else math.inf

    def seconds(self, rows: float, time: float) -> float:
        """Of `after`, for one point."""
        term = (
            self.product_seconds(rows)
            if self.size <= _MOST_DENSE
            else 4e-5 + 1e-9 * rows * (self._jumps.nnz + 4 * self.size)
        )
        if not self.can_leap:
            return (1.5 * self._pace * time + 3 * _SERIES_TERMS) * term
        return _SERIES_TERMS * term + self._leap_count(time) * self.product_seconds(rows)

    def afford(self, seconds: float, longest: float) -> None:
        """Refuse work of so many seconds, with the leaps that the longest time takes."""
        if self.can_leap:
            seconds += self._leap_count(longest) * self.product_seconds(self.size)
        if not seconds <= MOST_SECONDS:
            raise self.too_much()

    def refusal(self, reason: str) -> OutOfReach:
        """A batch is split first, since one extreme point may be the cause."""
        at_most(self.points, self.points // 2)
        return OutOfReach(reason)

    def too_much(self) -> OutOfReach:
        return self.refusal(
            f"Following the plant's {self.size:,} states from one proof test to the next is past the limit on work. "
            "Put like units in one row, or make the intervals multiples of one another."
        )

    def _leap_count(self, time: float) -> float:
        return math.log2(2 + self._pace * time / _FIRST_LEAP)

    def _leapt(self, chances: Array, times: Array, keep: bool = False) -> tuple[Array, Array, list[Array]]:
        """The chances after whole leaps, the mean jumps that are left, and if kept, what took each leap."""
        spans, takers = self._pace * times, []
        if not self.can_leap:
            return chances, spans, []
        steps = np.floor(np.maximum(spans.real, 0) / _FIRST_LEAP)
        spans = spans - steps * _FIRST_LEAP
        for level in range(math.frexp(steps.max(initial=0))[1]):
            steps, odd = np.divmod(steps, 2)
            leap, takes = self._leap(level), odd[..., None] > 0
            if keep:
                takers.append(chances * takes)
            if takes.all():
                chances = chances @ leap
            elif takes.any():
                chances = np.where(takes, chances @ leap, chances)
        return chances, spans, takers

    def _leap(self, level: int) -> Array:
        """Each level is asked for after those below it."""
        if level not in self._leaps:
            self._leaps[level] = (
                self.squared(self._leaps[level - 1], math.ldexp(_FIRST_LEAP, level) / self._pace)
                if level
                else self._by_series(np.eye(self.size)[None], np.full((1, 1), _FIRST_LEAP), summed=False)[0]
            )
        return self._leaps[level]

    def _by_series(self, chances: Array, spans: Array, summed: bool) -> tuple[Array, Array]:
        """Each series goes on until a term changes no state's chance, however small that is."""
        stretches = max(math.ceil(spans.real.max(initial=0) / _LONGEST_SERIES), 1)
        span, stays = spans[..., None] / stretches, np.zeros(1)
        most = max(float(span.real.max(initial=0)), 0.0)
        for _ in range(stretches):
            weight, power, passed, jumps = np.exp(-span), chances, np.zeros(1), 0
            chances = weight * power
            while True:
                if summed:
                    passed = passed + power
                power, jumps = self._jumped(power), jumps + 1
                weight = weight * span / jumps
                chances = chances + (term := weight * power)
                if summed:
                    stays = stays + weight * passed
                if (
                    jumps >= most + 8 * math.sqrt(most) + 5
                    and not (abs(term) > _LAST_TERM * abs(chances) + NEGLIGIBLE).any()
                ):
                    break
        return chances, stays / self._pace

    def _jumped(self, chances: Array) -> Array:
        return np.asarray(chances @ self._jumps if self.size <= _MOST_DENSE else (self._jumps @ chances[0].T).T[None])
