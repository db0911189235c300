"""Every fault and warning of a model at once, in plain words."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from regenpoint._batch import quiet
from regenpoint._choosing.solution import solution_of
from regenpoint._errors import KnockOn, ModelError, OutOfReach, attempt
from regenpoint._input import cells
from regenpoint._input.rows import Remark
from regenpoint._methods.long_run.regeneration import regeneration_of
from regenpoint._models.case import Case
from regenpoint._models.catalogue import definition_of, grid_of
from regenpoint._models.definition import read_definition
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import MTSF
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.reading.equipment_list import EquipmentList
from regenpoint._models.equipment.subjects import subject_of
from regenpoint._models.expressions.terms import Scope
from regenpoint._questions.checking.diagram_warnings import (
    doubtful_expressions,
    restarting_times,
    stray_tags,
    structure_warnings,
)
from regenpoint._questions.checking.list_warnings import list_warnings
from regenpoint._questions.checking.wording import joined

_MOST_FAULTS = 100
_MANY_ROWS = 200
_LONGEST_CELL = 32_000


class _Enough(Exception):
    pass


@quiet
def check_model(model: cells.Cell, inputs: Iterable[tuple[cells.Cell, cells.Cell]]) -> str:
    """`inputs` may raise as it is read."""
    faults: dict[str, None] = {}

    def collect(fault: ModelError) -> None:
        if not isinstance(fault, KnockOn):
            faults[str(fault)] = None
        if len(faults) >= _MOST_FAULTS:
            raise _Enough

    remarks: list[Remark] = []
    try:
        cached = attempt(lambda: definition_of(model))
        definition = read_definition(grid_of(model), collect) if isinstance(cached, ModelError) else cached
        pairs: list[tuple[cells.Cell, cells.Cell]] = []
        if isinstance(unread := attempt(lambda: pairs.extend(inputs)), ModelError):
            collect(unread)
        case = Case.of(definition).with_inputs(pairs, collect)
        scope = case.scope(report=collect)
        plant = case.plant(scope, collect)
        process = plant if isinstance(plant, Process) else None
        if process or not faults:
            remarks += grid_remarks(case, scope, plant)
        for term in definition.measures.own_terms():
            for quantity in term.quantities():
                try:
                    if isinstance(plant, Process):
                        plant.space.reward(quantity)
                    elif quantity.kind in ("time", "count"):
                        subject_of(plant, quantity)
                except ModelError as fault:
                    collect(term.fault(str(fault)))
        if process and process.times and faults:
            with suppress(OutOfReach):
                regeneration_of(process)
        if not faults:
            remarks += method_remarks(case)
    except OutOfReach as overlap:
        remarks.insert(0, Remark("Warning", str(overlap)))
    except ModelError as fault:
        if not (faults and isinstance(fault, KnockOn)):
            faults[str(fault)] = None
    except _Enough:
        remarks.append(Remark("Warning", f"Checking stopped after {_MOST_FAULTS} faults."))
    return _verdict(list(faults), remarks)


@quiet
def remarks_on(model: cells.Cell, inputs: Iterable[tuple[cells.Cell, cells.Cell]]) -> list[Remark]:
    """The warnings, and what was ignored, without solving. Nothing for a model with a fault."""
    try:
        case = Case.of(definition_of(model)).with_inputs(inputs)
        return [remark for remark in grid_remarks(case, *case.evaluated()) if remark.kind != "Assumed"]
    except ModelError:
        return []


def grid_remarks(case: Case, scope: Scope, plant: Process | Fleet) -> Iterator[Remark]:
    """All that can be said without solving."""
    typed = case.definition.plant
    warnings = list(doubtful_expressions(case, plant if isinstance(plant, Process) else None))
    if isinstance(plant, Process):
        warnings = [*restarting_times(plant), *warnings, *stray_tags(case, plant)]
    elif isinstance(typed, EquipmentList):
        warnings += list_warnings(case, typed, plant, scope)
    yield from (Remark("Warning", warning) for warning in warnings)
    yield from case.definition.remarks


def method_remarks(case: Case) -> list[Remark]:
    """The size and the method first; then the measures that it does not reach, or that have no value.

    Only exact methods are run, so nothing is simulated for the sake of a check.
    """
    solution, measures = solution_of(case), case.definition.measures
    remarks = [Remark("Method", solution.description())]
    is_diagram = isinstance(solution.plant, Process)
    if case.wants_estimates():
        solution = solution_of(replace(case, settings={**case.settings, "method": 0.0}))
    else:
        solution.value(measures.named("unavailability"))
    named = {key: measures.named(key) for key in measures.spellings}
    is_large = isinstance(solution.plant, Fleet) and len(solution.plant.groups) > _MANY_ROWS
    slow = [key for key, measure in named.items() if is_large and (MTSF in measure.quantities or measure.over_time)]
    values = {key: attempt(partial(solution.value, measure)) for key, measure in named.items() if key not in slow}
    beyond = [measures.spellings[key] for key, value in values.items() if isinstance(value, OutOfReach)]
    if beyond and case.wants_estimates():
        rest = "" if len(beyond) == len(values) else " The other measures are exact."
        remarks.append(Remark("Method", f"Estimated: {joined(beyond)}. REL_SIMULATE gives limits.{rest}"))
    elif beyond:
        cure = "For an estimate, add the row 'method, estimate' to the Setting table."
        remarks.append(Remark("Method", f"Out of reach of the exact methods here: {joined(beyond)}. {cure}"))
    if slow:
        names = joined([measures.spellings[key] for key in slow])
        how = ": estimated unless an exact method reaches it" if case.wants_estimates() else ""
        remarks.append(Remark("Method", f"Not tried in a check of so large a plant is {names}{how}."))
    warnings: list[str] = []
    if is_diagram and "unavailability" not in beyond:
        warnings += structure_warnings(solution.chain.process())
    # That mut and mdt have no value follows from what is said already.
    faults = (value for key, value in values.items() if key not in ("mut", "mdt") and isinstance(value, ModelError))
    warnings += dict.fromkeys(str(fault) for fault in faults if not isinstance(fault, OutOfReach))
    return remarks + [Remark("Warning", warning) for warning in warnings]


def _verdict(faults: list[str], remarks: list[Remark]) -> str:
    methods = [remark.text for remark in remarks if remark.kind == "Method"]
    lines = [f"Fault: {line}" for fault in faults for line in fault.splitlines()]
    lines += [str(remark) for remark in remarks if remark.kind == "Warning"]
    if methods:
        lines.append(f"{'Otherwise sound' if lines else 'OK'}: {' '.join(methods)}")
    lines += [str(remark) for remark in remarks if remark.kind in ("Ignored", "Assumed")]
    return "\n".join(lines)[:_LONGEST_CELL]
