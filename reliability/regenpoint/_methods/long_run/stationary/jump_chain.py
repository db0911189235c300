"""The moves of a large chain without their times, and Gauss-Seidel sweeps over them."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from regenpoint._batch import Array, Floats, Mask

# Visits are scaled so that the most is HEAVIEST. TRICKLE flows into every state, so that none
# underflows to zero. Against the total it is 1e-350, and so leaves no trace in a result.
HEAVIEST, TRICKLE = 1e100, 1e-250


class JumpChain:
    """Entry (j, i) of `inflow` is the chance of going from i to j. The edges may repeat, but have no loops."""

    def __init__(self, size: int, source: Array, target: Array, flows: Floats) -> None:
        self.size = size
        self.leaving = np.bincount(source, flows, size)
        ends = target.astype(np.int32, copy=False), source.astype(np.int32, copy=False)
        self.inflow = sparse.csr_array((flows / self.leaving[source], ends), shape=(size, size))
        self.source: Array = self.inflow.indices
        """This and the next have an entry for each one of `inflow`."""
        self.target: Array = np.repeat(np.arange(size, dtype=np.int32), np.diff(self.inflow.indptr))
        self._from_earlier = _entries(self.inflow, self.source < self.target)
        self._from_later = _entries(self.inflow, self.source > self.target)
        self._forward, self._backward = _substitution(self._from_earlier), _substitution(self._from_later)

    def net_outflow(self, visits: Floats) -> Floats:
        return np.asarray(visits - self.inflow @ visits)

    def swept(self, supply: Floats | float, visits: Floats | None = None) -> Floats:
        """One sweep each way towards net_outflow = supply, from `visits` or from zero. It never subtracts."""
        if visits is None:
            return self._backward(self._forward(supply))
        return self._backward(supply + self._from_earlier @ self._forward(supply + self._from_later @ visits))

    def smoothed(self, visits: Floats, sweeps: int) -> Floats:
        """A better guess of the stationary visits."""
        for _ in range(sweeps):
            visits = self.swept(TRICKLE, visits * (HEAVIEST / visits.max()))
        return visits


def _entries(matrix: sparse.csr_array, kept: Mask) -> sparse.csr_array:
    places = np.flatnonzero(kept)
    rows = places.searchsorted(matrix.indptr).astype(np.int32)
    return sparse.csr_array((matrix.data[places], matrix.indices[places], rows), shape=matrix.shape)


def _substitution(triangle: sparse.csr_array) -> Callable[[Floats | float], Floats]:
    """Solves (I - triangle) x = b. SuperLU has nothing to factor, but is thrice as quick as spsolve_triangular."""
    matrix = sparse.eye_array(triangle.shape[0], format="csr") - triangle
    factors = linalg.splu(matrix.T, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)
    return partial(factors.solve, trans="T")
