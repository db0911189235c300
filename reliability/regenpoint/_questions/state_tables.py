"""The tables that papers print: each state's share and mean sojourn μᵢ, and the probabilities pᵢⱼ."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from regenpoint._batch import Floats, Indices, Mask, quiet
from regenpoint._choosing.solution import solution_of
from regenpoint._methods.long_run.clocks import find_clocks
from regenpoint._methods.long_run.embedded_chain import LongRun, embed
from regenpoint._methods.long_run.kernel import kernel_of
from regenpoint._methods.long_run.regeneration import cut
from regenpoint._models.case import Case
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import Status


class StateResult(NamedTuple):
    """A state's long-run share of time, and its mean sojourn (infinite if it is never left)."""

    name: str
    status: str
    share: float
    sojourn: float
    regenerative: bool


@quiet
def state_results(case: Case) -> list[StateResult]:
    """A sojourn starts with fresh clocks. In a state only entered with an aged one, it is the mean stay."""
    solution = solution_of(case)
    run = solution.chain.long_run()
    process, space = run.process, run.process.space
    regenerative = embed(process, until_failure=False).classes.reached
    shares = run.shares[:, 0]
    sojourns = np.where(~regenerative & (shares > 0), _mean_stays(run), _fresh_sojourns(process))
    statuses = [status.name.lower() for status in Status]
    columns = space.status.tolist(), shares.tolist(), sojourns.tolist(), regenerative.tolist()
    return [
        StateResult(name, statuses[status], *rest) for name, status, *rest in zip(space.names, *columns, strict=True)
    ]


@quiet
def kernel_probabilities(case: Case) -> list[tuple[str, str, float]]:
    """From each regeneration point that is reached, the chance that the next one is in each state."""
    process = solution_of(case).chain.process()
    space, embedded = process.space, embed(process, until_failure=False)
    source, target = embedded.classes.source, embedded.classes.target
    kept = embedded.classes.reached[source] & ~_stays_put(process, source, target)
    matrix = sparse.csr_array((embedded.flows[kept, 0], (source[kept], target[kept])), shape=(space.size,) * 2)
    matrix.eliminate_zeros()
    entries = matrix.tocoo()
    chances = entries.data / matrix.sum(axis=1)[entries.row]
    rows = zip(entries.row.tolist(), entries.col.tolist(), chances.tolist(), strict=True)
    return [(space.names[i], space.names[j], chance) for i, j, chance in rows]


def _stays_put(process: Process, source: Indices, target: Indices) -> Mask:
    """In discrete time, a row from a state to itself only spells out what is left over."""
    return np.asarray((source == target) & process.space.discrete)


def _mean_stays(run: LongRun) -> Floats:
    space = run.process.space
    return np.asarray(run.shares[:, 0] / np.bincount(space.source, run.firings()[:, 0], space.size))


def _fresh_sojourns(process: Process) -> Floats:
    space = process.space
    rates = np.where(_stays_put(process, space.source, space.target), 0.0, process.weights[:, 0])
    leaving = np.bincount(space.source, rates, space.size)
    sojourns: Floats = np.divide(1.0, leaving, out=np.full(space.size, math.inf), where=leaving > 0)
    if process.times:
        live, general = rates > 0, tuple(process.times)
        fresh = space.planned(
            ("fresh", general, live.tobytes()),
            lambda: cut(space, find_clocks(space, general, live, ageing=False), live, np.ones(space.size, dtype=bool)),
        )
        timed = fresh.clocks.state
        sojourns[timed] = kernel_of(process, fresh).durations[timed, 0]
    return sojourns
