"""Where a chain can end up from its start: its closed classes, and the passage that leads to them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from regenpoint._batch import Array, Indices, Mask
from regenpoint._methods.long_run.stationary.chain import Chain


def graph(size: int, source: Indices, target: Indices) -> sparse.csr_array:
    # Older csgraph takes 32-bit indices only.
    edges = source.astype(np.int32), target.astype(np.int32)
    return sparse.csr_array((np.ones(len(source)), edges), shape=(size, size))


def reached_from(start: int, links: sparse.csr_array) -> Mask:
    reached = np.zeros(links.shape[0], dtype=bool)
    reached[csgraph.breadth_first_order(links, start, return_predecessors=False)] = True
    return reached


def grouped(items: Indices, labels: Indices, count: int) -> list[Indices]:
    """For each label from 0 to count - 1, the items that have it. Those with label -1 are left out."""
    order = np.argsort(labels, kind="stable")
    return np.split(items[order], np.searchsorted(labels[order], np.arange(count)))[1:]


@dataclass(frozen=True)
class Part:
    """Some states of the whole chain, which with their edges form an irreducible chain."""

    states: Indices
    edges: Indices
    chain: Chain

    def stationary(self, flows: Array, size: int) -> Array:
        """Over all `size` states of the whole chain, zero outside the part."""
        weights = self.chain.stationary(flows.take(self.edges, axis=0))
        if len(weights) == size:
            return weights
        whole = np.zeros((size, flows.shape[1]), dtype=flows.dtype)
        whole[self.states] = weights
        return whole


class ClosedClasses:
    def __init__(self, size: int, source: Indices, target: Indices, live: Mask, start: int) -> None:
        self.size, self.source, self.target, self._start = size, source, target, start
        links = graph(size, source[live], target[live])
        self.reached = reached_from(start, links)
        self._edges = np.flatnonzero(live & self.reached[source])
        count, component = csgraph.connected_components(links, connection="strong")
        left, entered = component[source[self._edges]], component[target[self._edges]]
        closed = np.zeros(count, dtype=bool)
        closed[component[self.reached]] = True
        closed[left[left != entered]] = False
        self.count = int(closed.sum())
        self.label: Indices = np.where(closed, np.cumsum(closed) - 1, -1)[component]
        """Each state's closed class, or -1."""

    @cached_property
    def classes(self) -> list[Part]:
        states = grouped(np.arange(self.size), self.label, self.count)
        edges = grouped(self._edges, self.label[self.source[self._edges]], self.count)
        return [self._part(each, inside, self.target[inside]) for each, inside in zip(states, edges, strict=True)]

    @cached_property
    def passage(self) -> Part:
        """The states before any closed class, with every edge that enters one bent back to the start.

        Its stationary vector is proportional to the expected visits before the passage ends, so
        first-passage measures get the accuracy of GTH too.
        """
        edges = self._edges[self.label[self.source[self._edges]] < 0]
        targets = np.where(self.label[self.target[edges]] < 0, self.target[edges], self._start)
        return self._part(np.flatnonzero(self.reached & (self.label < 0)), edges, targets)

    @cached_property
    def arrivals(self) -> tuple[Indices, Indices, Indices]:
        """The edges that end the passage, their sources, and the class that each enters."""
        edges = self.passage.edges[self.label[self.target[self.passage.edges]] >= 0]
        return edges, self.source[edges], self.label[self.target[edges]]

    def _part(self, states: Indices, edges: Indices, targets: Indices) -> Part:
        position = np.zeros(self.size, dtype=np.intp)
        position[states] = np.arange(len(states))
        chain = Chain(len(states), position[self.source[edges]], position[targets], int(position[self._start]))
        return Part(states, edges, chain)
