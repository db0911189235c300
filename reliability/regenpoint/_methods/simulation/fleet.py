"""Replications of an equipment list. Every unit has its own age, and no state space is built.

A lane has two clocks. Lives run on its exposure, which pauses while a stopped plant cannot fail,
and repairs run on its working time, which goes back to 0 whenever the crews are idle.
"""

from collections.abc import Sequence

import numpy as np

from regenpoint._batch import Floats, Indices, Mask
from regenpoint._errors import ModelError, quoted
from regenpoint._input.expression import Quantity
from regenpoint._limits import MAX_SIMULATED_UNITS
from regenpoint._methods.simulation.fleet_rewards import Condition, FleetRewards
from regenpoint._methods.simulation.replications import TIE, Replications, Unseen, affordable, mean_of, never_fails
from regenpoint._models.diagrams.state_space import MTSF
from regenpoint._models.distributions.families import Distribution, Exponential, Fixed
from regenpoint._models.equipment.fleet import Fleet


class FleetReplications(Replications):
    """`quantities` are either MTSF alone, or any of the long-run ones."""

    def __init__(self, fleet: Fleet, quantities: Sequence[Quantity], lanes: int, random: np.random.Generator) -> None:
        self._fleet, self._until_failure, groups = fleet, MTSF in quantities, fleet.groups
        units = np.array([group.units for group in groups])
        self._size = size = int(units.sum())
        _refuse_impossible(fleet, size, self._until_failure)
        lanes = affordable(lanes, size)
        times = [time for group in groups for time in (group.life, group.repair)]
        super().__init__(times, len(quantities), lanes, random)
        self._rewards = FleetRewards(fleet, quantities)
        self.certain, self.is_count = self._rewards.certain, self._rewards.is_count

        # By unit. A group loses output once more than `surplus` units have failed, and stops past `spare`.
        self._group = np.repeat(np.arange(len(groups)), units)
        self._first, self._last = (units.cumsum() - units)[self._group], units.cumsum()[self._group] - 1
        self._surplus = np.array([group.units - group.full for group in groups])[self._group]
        self._spare = np.array([group.units - group.needed for group in groups])[self._group]
        self._standby = np.array([group.standby for group in groups], dtype=float)[self._group]
        self._starts_idle = (np.arange(size) > self._last - self._surplus) & (self._standby < 1)
        self._members = np.arange((self._last - self._first + 1)[self._starts_idle].max(initial=0))
        self._is_fixed = np.array([isinstance(time, Fixed) for time in times]).reshape(-1, 2)[self._group].T
        self._may_tie = bool(self._is_fixed.any(axis=1).all())
        self._is_memoryless = all(isinstance(group.life, Exponential) for group in groups)

        self._lane = np.arange(lanes)
        self._row = self._lane * size
        self._exposure, self._working_time = np.zeros((2, lanes))
        self._fails_at, self._mended_at, self._idle_since = np.full((3, lanes, size), np.inf)
        self._life = np.zeros((lanes, size))
        """The life that an idle unit had when it began to stand by."""
        self._waits = np.zeros((lanes, size), dtype=bool)
        self._now = Condition(np.zeros((lanes, len(groups)), dtype=np.intp), *np.zeros((4, lanes), dtype=np.intp))
        self._restart(self._lane)
        if not self._until_failure:
            self._age_at_random()

    def _fire(self) -> None:
        now = self._now
        self.work += 2000 + self.lanes * (2 + 0.1 * len(self.certain) + self._size * (1 + 4 * self._may_tie) / 30)
        exposed = (now.stopped == 0) | self._fleet.failures_while_stopped
        failing, mending = self._fails_at.argmin(axis=1), self._mended_at.argmin(axis=1)
        to_failure = np.where(exposed, self._fails_at.take(self._row + failing) - self._exposure, np.inf)
        to_repair = self._mended_at.take(self._row + mending) - self._working_time
        fails = to_failure < to_repair
        wait = np.maximum(np.minimum(to_failure, to_repair), 0)
        if self._may_tie:
            self._refuse_ties(wait, exposed)
        unit = np.where(fails, failing, mending)
        place = self._lane * now.failed.shape[1] + self._group.take(unit)
        change = 2 * fails - 1
        others = now.failed.take(place) - ~fails
        stops = others == self._spare.take(unit)

        self.totals[0] += wait
        for total, reward in zip(self.totals[1:], self._rewards.of(now, wait, fails, stops), strict=False):
            total += reward
        self._exposure += wait * exposed
        self._working_time = (self._working_time + wait) * (now.at_work > 0)
        now.failed.put(place, others + fails)
        now.stopped += change * stops
        now.reduced += change * (others == self._surplus.take(unit))
        now.broken += change
        self._start_times(unit, fails, others)
        if self._until_failure:
            failed = now.stopped > 0
            self.renewed = failed | ((now.broken == 0) & self._is_memoryless)
            if failed.any():
                self._restart(np.flatnonzero(failed))

    def marks(self, lanes: Indices) -> tuple[Indices, Floats]:
        return self._now.broken[lanes], self._rewards.memory * self.steps / self.totals[0, lanes]

    def unseen(self) -> Unseen:
        return self._rewards.unseen(self.totals[0].sum())

    def _start_times(self, unit: Indices, fails: Mask, others: Indices) -> None:
        """After a failure or a repair: the next repair, the new life, and a change of duty."""
        now, cell = self._now, self._row + unit
        broke, mended = np.flatnonzero(fails), np.flatnonzero(~fails)
        self._fails_at.put(cell[broke], np.inf)
        self._mended_at.put(cell[mended], np.inf)
        self._waits.put(cell[broke], True)
        at_work = np.minimum(now.broken, self._fleet.crews)
        called = np.flatnonzero(at_work > now.at_work - ~fails)
        now.at_work = at_work
        taken = unit[called] if self._fleet.crews == self._size else self._waits[called].argmax(axis=1)
        which = np.concatenate([2 * self._group[unit[mended]], 2 * self._group[taken] + 1])
        drawn = self.draw(which, np.concatenate([mended, called]))
        lives, repairs = drawn[: len(mended)], drawn[len(mended) :]
        self._waits.put(self._row[called] + taken, False)
        self._mended_at.put(self._row[called] + taken, self._working_time[called] + repairs)
        self._fails_at.put(cell[mended], self._exposure[mended] + lives)
        if len(self._members):
            has_idle = (others < self._surplus.take(unit)) & (self._standby.take(unit) < 1)
            rests = has_idle[mended]
            self._stand_by(mended[rests], unit[mended[rests]], lives[rests])
            relieved = np.flatnonzero(has_idle & fails & (self._idle_since.take(cell) == np.inf))
            self._idle_since.put(cell[broke], np.inf)
            self._take_over(relieved, unit[relieved])

    def _stand_by(self, lanes: Indices, units: Indices, lives: Floats) -> None:
        cells, since, pace = self._row[lanes] + units, self._exposure[lanes], self._standby[units]
        self._life.put(cells, lives)
        self._idle_since.put(cells, since)
        self._fails_at.put(cells, np.where(pace > 0, since + lives / pace, np.inf))

    def _take_over(self, lanes: Indices, failed: Indices) -> None:
        """The unit of the group that has stood by longest starts to run."""
        first = self._row[lanes] + self._first[failed]
        members = first[:, None] + np.minimum(self._members, (self._last - self._first)[failed, None])
        cells, exposure = first + self._idle_since.take(members).argmin(axis=1), self._exposure[lanes]
        worn = (exposure - self._idle_since.take(cells)) * self._standby[failed]
        self._fails_at.put(cells, exposure + self._life.take(cells) - worn)
        self._idle_since.put(cells, np.inf)
        self.work += 400 + members.size / 8

    def _restart(self, lanes: Indices) -> None:
        """Every unit new and working."""
        self._now.clear(lanes)
        self._exposure[lanes], self._mended_at[lanes], self._waits[lanes] = 0.0, np.inf, False
        lives = self.draw(np.tile(2 * self._group, len(lanes)), lanes.repeat(self._size))
        self._begin(lanes, lives.reshape(len(lanes), -1))

    def _begin(self, lanes: Indices, lives: Floats) -> None:
        self._idle_since[lanes], self._life[lanes] = np.where(self._starts_idle, 0.0, np.inf), lives
        pace = np.where(self._starts_idle, self._standby, 1.0)
        self._fails_at[lanes] = np.where(pace > 0, lives / pace, np.inf)
        self.work += 500

    def _age_at_random(self) -> None:
        """A plant that starts new takes many lifetimes to reach its long run. One of mixed ages is almost there.

        Lanes are measured from event to event, so one unit in each is new, as after a repair.
        """
        lives = self._life.copy()
        for index, group in enumerate(self._fleet.groups):
            if not isinstance(group.life, Exponential | Fixed):
                first = int(np.searchsorted(self._group, index))
                ageing = lives[:, first : first + (group.units if group.standby else group.full)]
                ageing[:] = _remaining_life(group.life, self.random.random(ageing.shape))
        rates = np.where(self._starts_idle, self._standby, 1.0) / self.means[2 * self._group]
        if rates.any():
            new = self._row + self.random.choice(self._size, self.lanes, p=rates / rates.sum())
            lives.put(new, self._life.take(new))
        self._begin(self._lane, lives)

    def _refuse_ties(self, wait: Floats, exposed: Mask) -> None:
        """Lives that end together can take turns. Between a life and a repair, the order decides the answer."""
        late = (wait + TIE * (wait + self._working_time) + TIE / 100 * self._exposure)[:, None]
        lives = (self._fails_at - self._exposure[:, None] <= late) & exposed[:, None] & self._is_fixed[0]
        repairs = (self._mended_at - self._working_time[:, None] <= late) & self._is_fixed[1]
        tied = lives.any(axis=1) & repairs.any(axis=1)
        if tied.any():
            one, other = (self._fleet.groups[self._group[each[tied][0].argmax()]].name for each in (lives, repairs))
            raise ModelError(
                f"Two fixed times tie in the Equipment table: a life of {quoted(one)} and a repair of {quoted(other)} "
                "end together. Give the life some spread, such as uniform(990, 1010)."
            )


def _remaining_life(life: Distribution, chances: Floats) -> Floats:
    """Quantiles of what is left of the life in progress at a random moment. Its density is survival / mean."""
    log_times = np.linspace(np.log(life.mean()) - 8, min(life.log_reach(15.0), 700), 2000)
    times = np.r_[0, np.exp(log_times)]
    survival = np.r_[1, np.minimum(life.survival(times[1:], log_times), 1)]
    area = np.r_[0, np.cumsum(np.diff(times) * (survival[1:] + survival[:-1]))]
    return np.asarray(np.interp(chances, area / area[-1], times))


def _refuse_impossible(fleet: Fleet, size: int, until_failure: bool) -> None:
    if size > MAX_SIMULATED_UNITS:
        raise ModelError(
            f"The Equipment table has {size:,} units, and the limit for simulation is {MAX_SIMULATED_UNITS:,}. "
            "Treat a set of units as one."
        )
    mortal = [group for group in fleet.groups if mean_of(group.life) < np.inf]
    if until_failure and not mortal:
        raise never_fails("no unit has a failure rate above 0")
    for group in mortal:
        if mean_of(group.repair) == np.inf and not until_failure:
            raise ModelError(
                f"{quoted(group.name)} is never repaired, so in the long run the plant only stands still. "
                "Give it a repair time, or ask for mtsf."
            )
