"""What was understood of a model, in plain sentences."""

from collections.abc import Iterator
from itertools import chain, groupby, islice
from textwrap import wrap

from regenpoint._batch import quiet
from regenpoint._errors import ModelError, attempt
from regenpoint._input.rows import Remark
from regenpoint._models.case import Case
from regenpoint._models.definition import Diagram
from regenpoint._models.distributions.families import Distribution
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.reading.equipment_list import EquipmentList
from regenpoint._models.expressions.terms import Scope
from regenpoint._questions.checking.check import grid_remarks, method_remarks
from regenpoint._questions.checking.diagram_sentences import diagram_sentences
from regenpoint._questions.checking.list_sentences import list_sentences, list_settings
from regenpoint._questions.checking.unread import dead_inputs, unread_keys
from regenpoint._questions.checking.wording import Times, figure

_KINDS = (
    *(
        "Warning",
        "Ignored",
        "Unused",
        "Assumed",
        "Equipment",
        "Block",
        "Common cause",
        "Spare",
        "Proof test",
        "Service",
    ),
    *("State", "Transition", "Parameter", "Measure", "Setting", "Method"),
)
_LONGEST = 255
"""Some hosts cut longer texts in an array."""
_MOST_OF_A_KIND = 50_000


@quiet
def explain(case: Case) -> list[Remark]:
    """Rows of Kind and Understood, with today's inputs applied. What most needs reading comes first."""
    scope, plant = case.evaluated()
    times, typed = (
        Times(case.definition.time_unit or case.parameters.vocabulary.calendar.unit or ""),
        case.definition.plant,
    )
    parts = [grid_remarks(case, scope, plant), (Remark("Warning", text) for text in dead_inputs(case))]
    if isinstance(typed, EquipmentList) and isinstance(plant, Fleet):
        parts += [list_sentences(plant, times), list_settings(case, typed, plant)]
    elif isinstance(typed, Diagram):
        parts.append(diagram_sentences(typed.states, scope, times))
    parts += [_parameters(case, scope, times), _measures(case), _settings(case, times), _method(case)]
    rows = []
    for kind, remarks in groupby(
        sorted(chain(*parts), key=lambda each: _KINDS.index(each.kind)), lambda each: each.kind
    ):
        texts = [remark.text for remark in islice(remarks, _MOST_OF_A_KIND)]
        if rest := sum(1 for _ in remarks):
            texts.append(f"And {rest:,} more.")
        rows += [Remark(kind, line) for text in texts for line in (wrap(text, _LONGEST) if text[_LONGEST:] else [text])]
    return rows


def _parameters(case: Case, scope: Scope, times: Times) -> Iterator[Remark]:
    parameters, of_grid, unread = case.parameters, case.definition.parameters, set(unread_keys(case))
    for key in dict.fromkeys([*parameters.spellings, *parameters.terms, *case.numbers]):
        value = scope[key]
        text = f"a time of {times.random(value)}" if isinstance(value, Distribution) else figure(value)
        if key in case.numbers or parameters.terms[key] is not of_grid.terms.get(key):
            text += ", set by an input"
        elif used := dict.fromkeys(name.spelling for name in parameters.terms[key].names()):
            text += f", from {', '.join(used)}"
        kind, aside = ("Unused", " Nothing in the model reads it.") if key in unread else ("Parameter", "")
        yield Remark(kind, f"{parameters.spellings[key]}: {text}.{aside}")


def _measures(case: Case) -> Iterator[Remark]:
    return (Remark("Measure", f"{name}: {formula}.") for name, formula in case.definition.formulas)


def _settings(case: Case, times: Times) -> Iterator[Remark]:
    definition = case.definition
    if isinstance(definition.plant, Diagram) and definition.plant.states.discrete:
        yield Remark("Setting", "time: discrete, so each Rate is a chance per step.")
    if definition.time_unit:
        year = f" A year is {times.span(definition.year)}." if definition.year else ""
        yield Remark(
            "Setting", f"time unit: {definition.time_unit}. Every time and rate, and each result, is in it.{year}"
        )
    elif not case.parameters.vocabulary.calendar.unit:
        yield Remark(
            "Assumed", "No time unit is given, so all times and rates must be in one unit. Results are in it too."
        )
    for name in ("seed", "precision"):
        if name in case.settings:
            yield Remark("Setting", f"{name}: {figure(case.settings[name])}, for estimates and simulation.")


def _method(case: Case) -> Iterator[Remark]:
    found = attempt(lambda: method_remarks(case))
    return iter([Remark("Warning", str(found))] if isinstance(found, ModelError) else found)
