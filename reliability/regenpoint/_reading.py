"""A door for our own hosts and builders: cells, grids and files as the engine reads them, and its limits."""

from collections.abc import Sequence
from contextlib import suppress

from regenpoint._batch import Floats
from regenpoint._errors import ModelError, listing, quoted, stop, suggestion
from regenpoint._input import cells, headers, tables
from regenpoint._input.cells import Cell, as_rows, as_table, error_text, is_blank, key, required_number, single, text
from regenpoint._input.csv_file import read_csv, read_file
from regenpoint._input.expression import Call, Chain, Name, Node, Quantity, is_name, parse, walk
from regenpoint._input.headers import EQUIPMENT, MEASURES, PARAMETERS, SETTINGS, STATES, TRANSITIONS, TableKind
from regenpoint._input.overrides import NO_VALUE, input_pairs
from regenpoint._input.tables import Row, split
from regenpoint._limits import MAX_RESULT_CELLS, MAX_SECONDS, MAX_UNZIPPED_BYTES, refuse_large_result
from regenpoint._models.case import Case
from regenpoint._models.catalogue import built_in_grid, built_in_name, definition_of, grid_of
from regenpoint._models.distributions.families import FAMILIES
from regenpoint._models.typing_in import with_inputs_typed
from regenpoint._questions.checking.check import remarks_on
from regenpoint._questions.checking.unread import dead_inputs, unread_keys

__all__ = [
    "EQUIPMENT",
    "FAMILIES",
    "MAX_RESULT_CELLS",
    "MAX_SECONDS",
    "MAX_UNZIPPED_BYTES",
    "MEASURES",
    "NO_VALUE",
    "PARAMETERS",
    "SETTINGS",
    "STATES",
    "TRANSITIONS",
    "Call",
    "Cell",
    "Chain",
    "Floats",
    "Name",
    "Node",
    "Quantity",
    "Row",
    "TableKind",
    "as_rows",
    "as_table",
    "built_in_grid",
    "built_in_name",
    "cells",
    "error_text",
    "grid_of",
    "headers",
    "input_pairs",
    "input_warnings",
    "is_blank",
    "is_name",
    "key",
    "listing",
    "parse",
    "quoted",
    "read_csv",
    "read_file",
    "refuse_large_result",
    "remarks",
    "required_number",
    "single",
    "split",
    "stop",
    "suggestion",
    "tables",
    "text",
    "unread",
    "walk",
    "with_inputs_typed",
]


def remarks(model: Cell, inputs: Sequence[Cell] = ()) -> list[str]:
    """Lines that begin "Warning: " or "Ignored: ". The arguments are a formula's. It neither solves nor raises."""
    return [str(remark) for remark in remarks_on(model, input_pairs(inputs))]


def unread(model: Cell, inputs: Sequence[Cell] = ()) -> list[str]:
    """The parameters, and cells among the inputs, that nothing reads once the inputs are applied. It never raises."""
    with suppress(ModelError):
        case = _case(model, inputs)
        return [case.parameters.spellings[each] for each in unread_keys(case)]
    return []


def input_warnings(model: Cell, inputs: Sequence[Cell]) -> list[str]:
    """A sentence for each input that changes nothing, and for each parameter that an input has cut off."""
    return list(dead_inputs(_case(model, inputs)))


def _case(model: Cell, inputs: Sequence[Cell]) -> Case:
    return Case.of(definition_of(model)).with_inputs(input_pairs(inputs))
