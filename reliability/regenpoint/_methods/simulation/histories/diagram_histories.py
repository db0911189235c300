"""Histories of a state diagram. The target of its probes is the unavailable states, or until failure the failed."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from regenpoint._batch import Array, Floats, Mask
from regenpoint._errors import ModelError
from regenpoint._input.expression import Quantity
from regenpoint._methods.long_run.regeneration import tie
from regenpoint._methods.simulation.histories.histories import Histories, Purpose, Scales, digest_of, rounded
from regenpoint._methods.simulation.histories.laws import Law, Laws
from regenpoint._methods.simulation.kernels import layout as at
from regenpoint._methods.simulation.kernels.layout import Diagram, Record, Table
from regenpoint._methods.simulation.side_by_side.diagram import DiagramReplications
from regenpoint._methods.simulation.side_by_side.races import Races, races_of
from regenpoint._methods.simulation.side_by_side.rare_states import links
from regenpoint._methods.simulation.side_by_side.replications import UNSEEN
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import AVAILABLE, FAILURES, OUTAGES, UNAVAILABLE, Status

_MEMORIES, _EVENTS = 128, 512
_MOST_STATES, _LEAK = 500, 1e-14
_UP = Quantity("time", "up")


class DiagramHistories(Histories):
    def __init__(
        self, process: Process, quantities: Sequence[Quantity], purpose: Purpose, like: "DiagramHistories | None" = None
    ) -> None:
        self._space, self.quantities, self.purpose = process.space, quantities, purpose
        self._races = races = races_of(process, purpose == Purpose.FIRST_FAILURE)
        self.is_discrete = process.space.discrete
        self.starts_failed = bool(process.space.status[process.space.start] == Status.FAILED)
        self.may_fail = bool(races.fails.any())
        inside = (process.space.status[races.states] >= Status.DOWN) & (purpose != Purpose.FIRST_FAILURE)
        enters = races.fails | (inside[races.target] & ~inside[races.source])
        levels, counts = self._read_columns(inside, enters)
        self.certain = np.full(len(quantities), np.nan)
        if purpose == Purpose.LONG_RUN:
            self.certain = DiagramReplications(process, quantities, 1, np.random.default_rng(0)).certain

        laws, table = [Law.of(time) for time in races.times], Laws()
        # Each time taken as exponential, for the scales alone.
        means = np.array([*(max(law.mean, 1e-150) for law in laws), 1.0])
        self._rates = rates = races.weight / means[races.time[races.source, races.slot]]
        self.scales = like.scales if like else _scales(races, laws, rates)
        contests, moves = _races_and_moves(races, enters)
        contests["law"] = np.array([*map(table.number, laws), -1])[races.time]
        places = np.zeros(len(inside), dtype=at.PLACE)
        places["is_inside"] = inside
        if not self.is_discrete:
            leaving = np.bincount(races.source, rates) * (contests["entering"] > 0).sum(axis=1)
            places["probe_rate"] = [rounded(2 * rate) for rate in leaving]
        if like and np.array_equal(races.states, like._races.states):
            places["probe_rate"] = like._diagram.places["probe_rate"] * (places["probe_rate"] > 0)
        kept = races.kept.astype(np.int64)
        self._diagram: Diagram = Diagram(
            places, contests, moves, kept, levels, counts, *table.tables(), self.is_discrete
        )
        self.digest = digest_of([*self._diagram, self._covered])

    def follow(self, runs: Table, marks: Floats, numbers: Array, totals: Floats, outcomes: Table) -> None:
        from regenpoint._methods.simulation.kernels.diagram_kernel import follow_diagram

        states, slots = self._races.time.shape
        columns = np.zeros(len(self._covered), dtype=at.COLUMN)
        columns["is_covered"] = self._covered
        room = np.zeros((3, slots), dtype=at.CLOCK), np.zeros(2, dtype=at.LEDGER), columns, np.zeros(states, np.int64)
        follow_diagram(self._diagram, *room, runs, marks, numbers, totals, outcomes)

    def tie(self, outcome: Record) -> ModelError:
        races, one, other = self._races, outcome["one"], outcome["other"]
        length = races.times[races.time[races.source[one], races.slot[one]]].mean()
        return tie(self._space, races.transition[one], races.transition[other], length)

    def unseen_share(self, count: int) -> float:
        races, size = self._races, len(self._races.states)
        leaving = np.bincount(races.source, self._rates)
        onward = links(races, ~races.fails, self._rates / leaving[races.source])
        visits = abs(linalg.spsolve((sparse.identity(size) * (1 + _LEAK) - onward).T.tocsc(), np.eye(1, size)[0]))
        return float((visits / leaving) @ (visits * count < UNSEEN) / (visits / leaving).sum())

    def of_variant(self, plant: Process) -> "DiagramHistories":
        return DiagramHistories(plant, self.quantities, self.purpose, like=self)

    def _read_columns(self, inside: Mask, enters: Mask) -> tuple[Floats, Floats]:
        """TIME, FAILURES and the time unavailable come first, so that most measures share their histories."""
        races, space = self._races, self._space
        asked = [UNAVAILABLE if each == AVAILABLE else each for each in self.quantities]
        columns = [FAILURES, UNAVAILABLE, OUTAGES] if self.purpose != Purpose.FIRST_FAILURE else []
        columns = list(dict.fromkeys(columns + asked))
        width = 1 + max(len(columns), 1)
        levels, counts = np.zeros((len(inside), width)), np.zeros((len(enters), width))
        levels[:, at.TIME] = 1
        for column, quantity in enumerate(columns, start=1):
            values, per_transition, _ = space.reward(quantity)
            if per_transition:
                counts[:, column] = np.append(values, 0.0)[races.transition]
            else:
                levels[:, column] = (1 - values if quantity == _UP else values)[races.states]
        self._covered = np.asarray(~levels[~inside].any(axis=0) & ~counts[~inside[races.target]].any(axis=0))
        self._covered[at.TIME] = False
        self.ideal = np.array([each in (AVAILABLE, _UP) for each in self.quantities], dtype=float)
        self.coefficients = np.eye(width)[[1 + columns.index(each) for each in asked]] * (1 - 2 * self.ideal)[:, None]
        self.is_constant = self.coefficients @ (levels.sum(axis=0) + counts.sum(axis=0)) == 0
        self.inside = (np.arange(width) == 2).astype(float)
        self.is_count = np.array([space.reward(each).per_transition for each in asked], dtype=bool)
        return levels, counts


def _races_and_moves(races: Races, enters: Mask) -> tuple[Table, Table]:
    contests, moves = np.zeros(races.time.size, dtype=at.RACE), np.zeros(len(enters), dtype=at.MOVE)
    contests["first_move"], contests["last_move"] = (
        np.searchsorted(races.race, np.arange(len(contests)), side) for side in ("left", "right")
    )
    rate = np.bincount(races.race, races.weight, len(contests))
    chance = races.weight / rate[races.race]
    contests["entering"] = np.bincount(races.race, chance * enters, len(contests))
    # A state with no way out has a move that only marks time.
    contests["rate"] = np.bincount(races.race, races.weight * (races.transition >= 0), len(contests))
    moves["target"], moves["enters"], moves["up_to"] = races.target, enters, chance
    for first, last in contests[["first_move", "last_move"]].tolist():
        if last > first + 1:
            moves["up_to"][first:last] = chance[first:last].cumsum()
    return contests.reshape(races.time.shape), moves


def _scales(races: Races, laws: Sequence[Law], rates: Floats) -> Scales:
    """The memory is that of the slowest mode of the chain, or of the longest time."""
    size, live = len(races.states), races.transition >= 0
    leaving = np.bincount(races.source, rates * live)
    stays = 1 / leaving[leaving > 0] if leaving.any() else np.ones(1)
    memory, pace = float(stays.max()), float(1 / stays.mean())
    if size <= _MOST_STATES and leaving.any():
        generator = np.diag(-leaving)
        np.add.at(generator, (races.source, races.target), rates * live)
        modes = -np.linalg.eigvals(generator).real
        modes = modes[modes > 1e-13 * leaving.max()]
        memory = 1 / modes.min() if len(modes) else memory
    memory = max([memory, *(law.memory for law in laws)])
    return Scales(
        pace=pace,
        span=rounded(max(_MEMORIES * memory, _EVENTS / pace)),
        settled=rounded(_MEMORIES * memory / 4),
        longest_stay=float(stays.max()),
        shortest_stay=float(stays.min()),
        sharpness=min((law.variation for law in laws), default=1.0),
        rough_until=math.inf if any(law.is_bounded for law in laws) else 0.0,
    )
