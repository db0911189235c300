"""What the long-run method asks of us while it runs on symbols, and the labels of its steps."""

import numpy as np

from regenpoint._batch import Array, holds
from regenpoint._errors import OutOfReach
from regenpoint._methods.long_run.closed_classes import Part
from regenpoint._methods.long_run.embedded_chain import Embedded, per_point
from regenpoint._methods.long_run.regeneration import Period
from regenpoint._methods.pieces.families import long_run_families
from regenpoint._methods.pieces.laws import PlainRows
from regenpoint._methods.pieces.ties import Ties
from regenpoint._methods.written_out.periods import Periods, Rule
from regenpoint._methods.written_out.symbol import Symbol, Tape, named
from regenpoint._models.diagrams.process import Process
from regenpoint._models.equipment.fleet import Fleet


class ChainWriter:
    def __init__(self, tape: Tape, rule: Rule, is_coarse: bool) -> None:
        self._tape, self._is_coarse = tape, is_coarse
        self.periods = Periods(tape, rule, is_coarse)
        self.has_integrals = False
        self.topic = ""

    def period_cells(self, process: Process, period: Period) -> Array:
        self.name_rates(process)
        self._begin(f"the times that begin in {process.space.names[period.states[period.entries[:1].sum()]]}")
        self.has_integrals = True
        return self.periods.cells(process, period)

    def embedded(self, process: Process, embedded: Embedded, until_failure: bool) -> None:
        classes, flows, names = embedded.classes, embedded.flows, process.space.names
        self.name_rates(process)
        if kernel := embedded.kernel:
            layout, size = kernel.layout, process.space.size
            for cell, origin, slot in zip(kernel.cells[:, 0], layout.cell_origin, layout.cell_slot, strict=True):
                what = f"Mean time in {names[slot]}" if slot < size else "Chance that a clock rings"
                named(cell, f"{what}, from {names[origin]} to the next regeneration point")
        self._begin("the states are taken out one by one")
        is_transient = classes.label[process.space.start] < 0
        for part in [classes.passage] * bool(is_transient) + ([] if until_failure else classes.classes):
            name_elimination(part, flows, [names[state] for state in part.states])
        if is_transient and not until_failure:
            # With a rate of 0 the system may stay among the states that the plan has it leave.
            edges, origins, _ = classes.arrivals
            arrivals = classes.passage.stationary(flows, classes.size)[origins] * flows[edges]
            if not holds(per_point(arrivals.sum(axis=0)) > 0):
                raise OutOfReach
        self._begin("shares of time, and how often things happen")

    def solved(self, process: Process, shares: Array) -> None:
        for state, share in enumerate(shares[:, 0]):
            named(share, f"Share of time in {process.space.names[state]}")

    def _begin(self, what: str) -> None:
        self._tape.section = f"{self.topic}: {'again by the coarser rule, as a check' if self._is_coarse else what}"

    def name_rates(self, process: Process) -> None:
        space = process.space
        for rate, time in process.times.items():
            at = int(np.argmax(space.rate == rate))
            route = f"from {space.names[space.source[at]]} to {space.names[space.target[at]]}"
            for name in time.__slots__:
                named(getattr(time, name), f"Time {route}: {type(time).__name__.lower()} {name}")
        for at, weight in enumerate(process.weights[:, 0]):
            if isinstance(weight, Symbol) and not weight.label:
                what = "Chance" if space.discrete or space.rate[at] in process.times else "Rate"
                named(weight, f"{what} from {space.names[space.source[at]]} to {space.names[space.target[at]]}")


def name_rows(fleet: Fleet) -> None:
    """Of a plant of independent pieces. Their laws are asked for again, which gives the same symbols."""
    pieces = (ties := Ties(fleet)).pieces()
    for family in (each for each in long_run_families(ties, pieces) if isinstance(each, PlainRows)):
        for at, member in enumerate(family.members):
            (chances, flows), name = family.long_run, fleet.groups[pieces[member][0]].name
            for out, chance in enumerate(chances[:, at, 0, 0]):
                named(chance, f"Share of time that {name} has {out} out")
            for out, flow in enumerate(flows[: len(chances) - 1, at, 0, 0]):
                named(flow, f"How often {name} goes from {out} to {out + 1} out")


def name_elimination(part: Part, flows: Array, names: list[str]) -> None:
    """The plan is replayed, which gives the very symbols that solving will."""
    if (plan := part.chain.plan) is None:
        raise OutOfReach
    slots = flows.take(part.edges, axis=0)[:, 0].tolist()
    try:
        weights = plan.replay(slots, 1.0)
    except ZeroDivisionError:
        raise OutOfReach from None
    for state, outflows, inflows in plan.steps:
        for outflow in outflows:
            named(slots[outflow], f"One flow out of {names[state]}, by way of those taken out")
        named(np.sum(np.array([slots[each] for each in outflows], dtype=object)), f"All flow out of {names[state]}")
        for origin, inflow, _ in inflows:
            named(slots[inflow], f"Weight of {names[state]} for each of {names[origin]}")
        named(weights[state], f"Weight of {names[state]}")
    named(np.sum(np.array(weights, dtype=object)), "All weights together")
