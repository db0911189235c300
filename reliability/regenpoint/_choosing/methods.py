"""The order in which methods are tried, and what is said when none of them answers."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from regenpoint._errors import OutOfReach
from regenpoint._methods.method import Method
from regenpoint._methods.phases.phased_chain import PhasedChain
from regenpoint._methods.pieces.first_failure import FirstFailure
from regenpoint._methods.pieces.independent_pieces import IndependentPieces
from regenpoint._methods.pieces.series_of_units import SeriesOfUnits
from regenpoint._methods.simulation.estimator import Estimator
from regenpoint._methods.simulation.statistics.refining import precision_of
from regenpoint._methods.whole_chain import WholeChain
from regenpoint._models.case import Case
from regenpoint._models.diagrams.process import Process
from regenpoint._models.equipment.chain.counting import state_count
from regenpoint._models.equipment.fleet import Fleet

_Answer = TypeVar("_Answer")

# Up to here the whole chain is about as quick as its pieces.
_SMALL_CHAIN, _SMALL_CHAIN_OF_BLOCKS = 300, 30
_WAY_OUT = (
    "For an estimate in every formula, add the row 'method, estimate' to the Setting table. "
    "Use REL_SIMULATE for one measure with its limits."
)


def exact_methods(plant: Process | Fleet, chain: WholeChain) -> list[Method]:
    if not isinstance(plant, Fleet):
        return [chain]
    pieces = [IndependentPieces(plant), SeriesOfUnits(plant), FirstFailure(plant)]
    if plant.tests:
        return [*pieces, PhasedChain(plant)]
    is_small = state_count(plant) <= (_SMALL_CHAIN_OF_BLOCKS if plant.blocks else _SMALL_CHAIN)
    return [chain, *pieces] if is_small else [*pieces, chain]


def first_answer(methods: list[Method], ask: Callable[[Method], _Answer]) -> _Answer:
    """A method that does not apply says nothing. The reason given is that of the first one that tried."""
    reason = ""
    for method in methods:
        try:
            return ask(method)
        except OutOfReach as refusal:
            reason = reason or str(refusal)
    raise OutOfReach(f"{reason or 'No exact method reaches this model.'} {_WAY_OUT}")


def answer_or_estimate(
    methods: list[Method], plant: Process | Fleet, case: Case, ask: Callable[[Method], _Answer]
) -> _Answer:
    try:
        return first_answer(methods, ask)
    except OutOfReach:
        if not case.wants_estimates():
            raise
    return ask(Estimator(plant, case))


def rougher(case: Case) -> Case:
    """The case with estimates at about a tenth of the work, for questions that need many."""
    return replace(case, settings={**case.settings, "precision": min(3 * precision_of(case), 0.3)})
