"""A door for our own hosts and builders: cells, grids and files as the engine reads them, and its limits."""

from regenpoint._batch import Floats
from regenpoint._errors import listing, quoted, stop, suggestion
from regenpoint._input import cells, headers, tables
from regenpoint._input.cells import Cell, as_rows, as_table, error_text, is_blank, key, required_number, single, text
from regenpoint._input.csv_file import read_csv, read_file
from regenpoint._input.expression import Call, Chain, Name, Node, Quantity, is_name, parse, walk
from regenpoint._input.headers import EQUIPMENT, MEASURES, PARAMETERS, SETTINGS, STATES, TRANSITIONS, TableKind
from regenpoint._input.overrides import NO_VALUE, input_pairs
from regenpoint._input.tables import Row, split
from regenpoint._limits import MAX_RESULT_CELLS, MAX_SECONDS, MAX_UNZIPPED_BYTES, refuse_large_result
from regenpoint._models.catalogue import built_in_grid, built_in_name, grid_of
from regenpoint._models.distributions.families import FAMILIES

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
    "is_blank",
    "is_name",
    "key",
    "listing",
    "parse",
    "quoted",
    "read_csv",
    "read_file",
    "refuse_large_result",
    "required_number",
    "single",
    "split",
    "stop",
    "suggestion",
    "tables",
    "text",
    "walk",
]
