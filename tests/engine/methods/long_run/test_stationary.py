"""Large chains against stationary vectors that are known by construction, entry by entry."""

import numpy as np
import pytest

import regenpoint
from regenpoint._methods.long_run.stationary import dense_gth, iterative, sparse_gth
from regenpoint._methods.long_run.stationary.chain import Chain
from regenpoint._methods.long_run.stationary.multilevel import Hierarchy
from tests.engine.grids import close
from tests.engine.methods.long_run.large_chains import (
    STRUCTURES,
    circulation,
    independent,
    lattice,
    plant,
    spread,
    stiff,
    tangle,
)


def solved(chain, rates=None):
    rates = chain.rates if rates is None else rates
    with np.errstate(all="ignore"):
        return Chain(len(chain.shares), chain.source, chain.target, 0).stationary(rates[:, None])[:, 0]


def assert_every_share(found, expected, rtol=1e-12):
    np.testing.assert_allclose(found, expected, rtol=rtol, atol=1e-300)


@pytest.fixture
def no_elimination(monkeypatch):
    monkeypatch.setattr(sparse_gth, "_MOST_DENSE_STATES", 0)


def units(count, failure_decades, repair_decades, scale=1.0):
    random = np.random.default_rng(count)
    return [(scale * spread(random, failure_decades, 1), spread(random, repair_decades, 1)) for _ in range(count)]


def two_halves(link):
    """Two tangles with one cycle between them, whose flow is `link`."""
    random = np.random.default_rng(1)
    cycles = [each + offset for offset in (0, 1_000) for each in tangle(1_000, random)]
    flows = [spread(random, 1, len(each)) for each in cycles]
    return circulation([*cycles, np.array([[3, 1_500, 1_700]])], [*flows, np.array([link])], spread(random, 3, 2_000))


@pytest.mark.parametrize("shares", [[1.0], [0.5, 0.5]])
def test_few_states_with_very_many_edges(shares):
    source = np.arange(40_000) % len(shares)
    chain = Chain(len(shares), source, (source + 1) % len(shares), 0)
    assert_every_share(chain.stationary(np.ones((len(source), 1)))[:, 0], shares)


@pytest.mark.parametrize("structure", STRUCTURES.values(), ids=STRUCTURES)
def test_a_stiff_grid_of_3500_states(structure):
    random = np.random.default_rng(0)
    grid, mtsf, unavailability = plant(structure(random), random)
    model = regenpoint.load(grid)
    assert model.measure("mtsf") == close(mtsf)
    assert model.measure("unavailability") == close(unavailability)


@pytest.mark.usefixtures("no_elimination")
class TestIteration:
    @pytest.mark.parametrize(
        "parts",
        [units(12, 2, 2, 1e-3), units(12, 1, 1, 1e-20), units(12, 12, 12), units(12, 0.1, 0.1)],
        ids=["everyday", "shares down to 1e-240", "stiff", "flat"],
    )
    def test_independent_units(self, parts):
        chain = independent(parts)
        assert_every_share(solved(chain), chain.shares)

    @pytest.mark.parametrize("load", [1e-5, 1.0, 1e5])
    def test_shares_that_underflow_do_not_harm_the_rest(self, load):
        chain = independent([(load * pace * np.arange(90, 0, -1), pace * np.arange(1, 91)) for pace in (1.0, 0.01)])
        assert_every_share(solved(chain), chain.shares)

    @pytest.mark.parametrize("cycles", [lattice(14, 14, 14), tangle(5_000, np.random.default_rng(2))])
    def test_chains_that_are_not_reversible(self, cycles):
        chain = stiff(cycles, np.random.default_rng(3))
        assert_every_share(solved(chain), chain.shares)

    def test_random_rates_agree_with_dense_elimination(self):
        random = np.random.default_rng(4)
        chain = stiff(tangle(1_200, random), random)
        rates, matrix = spread(random, 8, len(chain.rates)), np.zeros((1_200, 1_200))
        np.add.at(matrix, (chain.source, chain.target), rates)
        weights = dense_gth.stationary(matrix)
        assert_every_share(solved(chain, rates), weights / weights.sum())

    @pytest.mark.parametrize("link", [1e-3, 1e-6, 1e-9])
    def test_nearly_decomposable(self, link):
        chain = two_halves(link)
        assert_every_share(solved(chain), chain.shares)

    def test_a_link_too_weak_for_a_proof_is_refused(self):
        with pytest.raises(regenpoint.ModelError, match="2,000 states .* did not reach a proven accuracy"):
            solved(two_halves(1e-25))

    def test_a_solver_that_has_gone_wrong_is_caught_by_the_bound(self, monkeypatch):
        monkeypatch.setattr(iterative, "_MOST_CYCLES", 100)
        monkeypatch.setattr(Hierarchy, "solve", lambda _, supply: np.zeros(len(supply)))
        with pytest.raises(regenpoint.ModelError, match="proven accuracy"):
            solved(two_halves(1e-3))

    def test_derivatives_of_every_share(self):
        parts, step = units(11, 8, 4), 2.0**-90
        chain = independent(parts)
        solver = Chain(2**11, chain.source, chain.target, 0)
        # The second point has other rates, and so may not reuse the first one's solution.
        for unit, factor in (0, 1), (7, 1), (7, 3):
            moved = chain.target - chain.source == 2**unit
            rates = np.where(moved, chain.rates * factor * (1 + 1j * step), chain.rates)
            shares = solver.stationary(rates[:, None])[:, 0]
            (failure,), (repair,) = parts[unit]
            expected = (np.arange(2**11) >> unit & 1) - factor * failure / (factor * failure + repair)
            np.testing.assert_allclose(shares.imag / shares.real / step, expected, rtol=0, atol=1e-12)


def test_elimination_takes_a_link_too_weak_for_a_proof():
    chain = two_halves(1e-25)
    assert_every_share(solved(chain), chain.shares)


def test_complex_rates_that_are_no_derivative_are_eliminated():
    parts = units(11, 2, 2)
    chain = independent(parts)
    (failure,), (repair,) = parts[0]
    shares = solved(chain, np.where(chain.target - chain.source == 1, chain.rates * (1 + 0.5j), chain.rates))
    assert shares[::2].sum() == pytest.approx(repair / (repair + failure * (1 + 0.5j)), rel=1e-12)


def test_a_line_of_100000_states():
    chain = independent([(0.01 * np.arange(100_000, 0, -1), np.arange(1.0, 100_001))])
    assert_every_share(solved(chain), chain.shares, rtol=1e-11)
