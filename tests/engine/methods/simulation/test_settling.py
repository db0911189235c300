"""The tests of settling, on made-up lanes whose memory is known."""

from types import SimpleNamespace

import numpy as np
import pytest

from regenpoint._methods.simulation.side_by_side.settling import Reading, settled_ratios

LANES, LENGTH = 1024, 800
RUN = SimpleNamespace(classes=lambda: np.zeros(LANES, dtype=int), first_control=2)


def settled(extra=0.0, last_places=0, last_ages=0):
    """Each step takes 1 and earns 1 on average, and `extra` besides."""
    earned = (np.random.default_rng(0).exponential(size=(LENGTH, LANES)) + extra).cumsum(axis=0)
    nothing = np.zeros(LANES, dtype=int)
    *early, last = (
        Reading(np.array([nothing + steps, earned[steps - 1]]), nothing, nothing) for steps in (100, 200, 400, 800)
    )
    return settled_ratios(RUN, [*early, Reading(last.totals, nothing + last_places, nothing + last_ages)], LENGTH)


def test_lanes_without_memory_have_settled():
    assert settled().values == pytest.approx([1], abs=4 / np.sqrt(600 * LANES))


def test_the_first_eighth_may_differ():
    assert settled(extra=(np.arange(LENGTH) < 100)[:, None]).values == pytest.approx(settled().values)


@pytest.mark.parametrize(
    "memory",
    [
        {"extra": np.linspace(0, 0.05, LENGTH)[:, None]},
        {"extra": 0.5 * (np.arange(LANES) < 6)},
        {"last_places": np.arange(LANES) < 30},
        {"last_ages": 101 * (np.arange(LANES) < 30)},
    ],
    ids=["drift", "a few lanes stay apart", "lanes move on", "a clock has run since early on"],
)
def test_lanes_with_memory_have_not(memory):
    assert settled(**memory) is None
