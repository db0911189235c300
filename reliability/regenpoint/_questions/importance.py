"""What each row of an equipment list costs the plant, and so what to fix first."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from regenpoint._batch import quiet
from regenpoint._choosing.methods import exact_methods, first_answer
from regenpoint._choosing.solution import Solution, solution_of
from regenpoint._errors import ModelError, OutOfReach
from regenpoint._limits import Deadline
from regenpoint._methods.method import Importances, Method
from regenpoint._methods.whole_chain import WholeChain
from regenpoint._models.case import Case
from regenpoint._models.diagrams.state_space import LOST_OUTPUT, UNAVAILABLE
from regenpoint._models.equipment.fleet import Fleet

# States times rows. Past this an estimate, if one is wanted, is far quicker than solving again for each row.
_QUICK_TO_SOLVE_AGAIN = 1_000_000
_ROUNDING = 1e-13


class Importance(NamedTuple):
    """U is the plant's unavailability, U₁ that with the row never out, and U₀ that with it always out.

    A ratio that has no value is NaN from `Model.importance`, and for a cell a ModelError that says why.
    """

    name: str
    downtime_saved: float
    """U - U₁."""
    output_gained: float
    birnbaum: float
    """U₀ - U₁."""
    criticality: float | ModelError
    """(U - U₁) / U."""
    raw: float | ModelError
    """Risk achievement worth, U₀ / U."""
    rrw: float | ModelError
    """Risk reduction worth, U / U₁."""


@quiet
def importance(case: Case) -> list[Importance]:
    """Most output gained first."""
    solution = solution_of(case)
    fleet = fleet_of(solution, "Importance ranks")
    found = _importances(solution, fleet)
    now = np.float64(found.unavailability)
    ratios = [each.tolist() for each in (found.downtime_saved / now, found.always_out / now, now / found.never_out)]
    if not now > 1e-300:
        never = ModelError("The plant is never unavailable, so ratios to its unavailability have no value.")
        ratios = [[never] * len(fleet.groups)] * 3
    else:
        for row in np.flatnonzero(~(found.never_out > 1e-300)).tolist():
            ratios[2][row] = ModelError(
                f"RRW is infinite: with '{fleet.groups[row].name}' never out, the plant would never be unavailable."
            )
    columns = found.downtime_saved.tolist(), found.output_gained.tolist(), found.birnbaum.tolist(), *ratios
    rows = list(map(Importance, [group.name for group in fleet.groups], *columns))
    # Rows that differ only by rounding stay in the order of the list.
    keys = (-each.astype(np.float32) for each in (found.downtime_saved, found.output_gained))
    return [rows[row] for row in np.lexsort(tuple(keys)).tolist()]


def fleet_of(solution: Solution, doing: str) -> Fleet:
    if not isinstance(solution.plant, Fleet):
        raise ModelError(
            f"{doing} the rows of an equipment list, and this model is a state diagram. "
            "Use REL_SENSITIVITIES to rank its parameters, or REL_STATES for the share of each state."
        )
    return solution.plant


def _importances(solution: Solution, fleet: Fleet) -> Importances:
    def ask(method: Method) -> Importances:
        return method.importances()

    with suppress(OutOfReach):
        return first_answer(solution.methods, ask)
    if not solution.case.wants_estimates():
        return _by_solving_again(solution, fleet)
    with suppress(OutOfReach):
        if first_answer(solution.methods, lambda method: method.size()) * len(fleet.groups) <= _QUICK_TO_SOLVE_AGAIN:
            return _by_solving_again(solution, fleet)
    return solution.first_answer(ask)


def _by_solving_again(solution: Solution, fleet: Fleet) -> Importances:
    deadline = Deadline()

    def solved(plant: Fleet) -> Callable[..., float]:
        deadline.check()
        methods = solution.methods if plant is fleet else exact_methods(plant, WholeChain(plant))
        return lambda quantity: float(first_answer(methods, lambda method: method.value(quantity)))

    today = solved(fleet)
    now, lost_now, found = today(UNAVAILABLE), today(LOST_OUTPUT), []
    for row in range(len(fleet.groups)):
        never_out = solved(fleet.holding(row, out=False))
        always_out = 1.0 if _stops_plant(fleet, row) else solved(fleet.holding(row, out=True))(UNAVAILABLE)
        found.append((never_out(UNAVAILABLE), always_out, never_out(LOST_OUTPUT)))
    never, always, lost = np.array(found).T
    pairs = (now, never), (always, never), (lost_now, lost)
    saved, birnbaum, gained = (np.where(abs(a - b) > _ROUNDING * a, a - b, 0.0) for a, b in pairs)
    return Importances(now, never, always, saved, birnbaum, gained)


def _stops_plant(fleet: Fleet, row: int) -> bool:
    out = {row}
    for node, block in enumerate(fleet.blocks, start=len(fleet.groups)):
        if sum(part not in out for part in block.parts) < block.needed:
            out.add(node)
    return not out.isdisjoint(fleet.series())
