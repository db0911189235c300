"""A Markov chain of any size, one jump at a time. No term is negative, so tiny chances keep all their digits.

The chances are kept given survival, and the chance of surviving apart from them. Once they have stopped
changing, every later jump is known without being taken.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from regenpoint._batch import Floats
from regenpoint._methods.method import Answers
from regenpoint._methods.over_time.markov.markov_chain import MarkovChain, poisson

# No state matters that is further from the start: 1/170! is the least float.
_REMOTEST = 170
_SETTLED = 2e-12
_CELLS_AT_ONCE = 200_000
_BLOCK = 1_024


class _Walk(NamedTuple):
    earned: Floats
    """(jumps, rewards): the rates of earning after 0, 1, 2... jumps."""
    decay: float | None
    """By what exponent they fall with each later jump, if the chain has settled."""


def seconds(chain: MarkovChain, times: Floats) -> Floats:
    """A rough cost of answering the sorted times up to each one, if the chain does not settle."""
    first, stop = _ranges(chain, times)
    return np.asarray(stop * _seconds_per_jump(chain) + 6e-8 * np.cumsum(stop - first))


def solve(chain: MarkovChain, times: Floats, most_seconds: float) -> Answers:
    """Times that are further off than `most_seconds` are left out, unless the chain settles."""
    first, stop = _ranges(chain, times)
    most = most_seconds / _seconds_per_jump(chain)
    earned, decay = _walk(chain, int(min(stop[-1], most)), int(stop[stop <= most].max(initial=0)))
    last = len(earned) - 1
    totals = _sums_before(earned) / chain.pace

    def later(exponent: Floats, span: Floats) -> Floats:
        """What holds after the last jump taken, given the fall since then and the mean number of further jumps."""
        if not chain.problem.summed:
            return np.outer(np.exp(exponent), earned[-1])
        lasting = np.expm1(exponent) / math.expm1(decay) if decay else span
        return np.asarray(totals[-1] + np.outer(lasting, earned[-1] / chain.pace))

    table = totals if chain.problem.summed else earned
    if decay is None:
        times = times[stop <= len(table)]
    else:
        past = first > last
        means = chain.pace * times[past]
        exponents = (means - last) * decay if chain.discrete else means * math.expm1(decay) - last * decay
        yield times[past], later(exponents, means - last)
        times = times[~past]
        further = np.arange(1.0, stop[~past].max(initial=0) - last)
        table = np.concatenate([table, later(further * decay, further)])
    if chain.discrete:
        yield times, table[times.astype(int)]
        return
    begin = 0
    while begin < len(times):
        chain.problem.deadline.check()
        widths = stop[begin : len(times)][:_BLOCK] - first[begin]
        end = begin + max(1, int(np.count_nonzero(widths * np.arange(1, len(widths) + 1) <= _CELLS_AT_ONCE)))
        low, high = int(first[begin]), int(stop[end - 1])
        yield times[begin:end], poisson(chain.pace * times[begin:end], low, high) @ table[low:high]
        begin = end


def _seconds_per_jump(chain: MarkovChain) -> float:
    return float(1.5e-5 + 1.5e-9 * chain.jumps.nnz)


def _ranges(chain: MarkovChain, times: Floats) -> tuple[Floats, Floats]:
    """The numbers of jumps that matter. Few jumps count however unlikely, since they may be the only way to survive."""
    mean = chain.pace * times
    if chain.discrete:
        return mean, mean + 1
    spread = np.sqrt(mean)
    first = np.floor(spread * np.maximum(spread - 39, 0))
    return first, np.ceil(mean + 12 * spread) + min(chain.size, _REMOTEST) + 15


def _walk(chain: MarkovChain, count: int, useful: int) -> _Walk:
    """At most `count` jumps, of which those past `useful` are taken only in the hope of settling."""
    surviving = sparse.csr_array(chain.jumps[:-1, :-1])
    backwards, chances = surviving.T.tocsr(), np.eye(1, chain.size - 1, chain.start)[0]
    columns = np.vstack([chain.earnings[:-1].T, chain.jumps[:-1, [-1]].toarray().T, surviving.sum(axis=1)])
    seen = np.empty((count, len(columns)))
    earlier, next_look, settled = chances, 256, False
    for jump, row in enumerate(seen):
        if not jump % 64:
            chain.problem.deadline.check()
        row[:] = columns @ chances
        if not row[-1]:  # Nothing survives the next jump.
            seen, settled = np.vstack([seen[: jump + 1], np.eye(1, len(row), len(row) - 1)]), True
            break
        before, chances = chances, backwards @ chances
        chances /= chances.sum()
        if jump == next_look:
            change = max(_change(chances, earlier), _change(chances, before))
            settled = change <= _SETTLED and _has_one_home(surviving, int(chances.argmax()), jump // 2)
            if settled or (jump > max(useful, count / 3) and change > 1e-2):
                seen = seen[: jump + 1]
                break
            earlier, next_look = chances, jump + max(256, jump // 8)
    failing, lasting = seen[:, -2], seen[:, -1]
    falls = np.where(failing < 0.5, np.log1p(-failing), np.log(lasting))
    earned = seen[:, :-2] * np.exp(_sums_before(falls[:, None]))
    return _Walk(earned, float(falls[-1]) if settled else None)


def _change(now: Floats, then: Floats) -> float:
    return float((abs(now - then) / (now + 1e-290)).max())


def _has_one_home(surviving: sparse.csr_array, home: int, jumps: int) -> bool:
    """Whether every state soon leads to `home`. If not, chance may still seep between groups too slowly to see."""
    away = np.ones(surviving.shape[0])
    for _ in range(jumps):
        away[home] = 0
        if away.max() < 0.5:
            return True
        away = surviving @ away
    return False


def _sums_before(rows: Floats) -> Floats:
    """The sum of the rows before each. In blocks, since the rounding of a million like terms would add up."""
    blocks = np.pad(rows, ((1, _BLOCK - 1 - len(rows) % _BLOCK), (0, 0))).reshape(-1, _BLOCK, rows.shape[1])
    sums = blocks.cumsum(axis=1)
    sums[1:] += sums[:-1, -1:].cumsum(axis=0)
    return sums.reshape(-1, rows.shape[1])[: len(rows)]
