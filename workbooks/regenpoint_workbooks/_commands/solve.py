"""`regenpoint solve`."""

import argparse
import json
import math
import re
from collections.abc import Iterator, Sequence
from itertools import chain

import regenpoint
from regenpoint import ModelError
from regenpoint._asking import HostModel
from regenpoint._reading import grid_of, input_warnings
from regenpoint_workbooks._commands.shared.arguments import (
    MODEL_HELP,
    Settings,
    add_settings,
    last_winning,
    name_or_grid,
)
from regenpoint_workbooks._terminal import complain, number_shown, status_line

_MOST_RANKED = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=MODEL_HELP)
    parser.add_argument("--json", dest="as_json", action="store_true", help="print one object, measure: value")
    parser.add_argument("--explain", action="store_true", help="first say what was understood, a sentence a row")
    add_settings(parser, "a parameter, or a cell such as pump.units")


def run(model: str, settings: Settings, as_json: bool, explain: bool = False) -> bool:
    inputs = last_winning(settings)
    with status_line(f"Reading {model}") as progress:
        source = name_or_grid(model, progress)
        loaded = HostModel(grid_of(source), inputs.items())
        understood = loaded.explain() if explain else []
    if understood:  # Before solving, since it may show why that fails.
        (complain if as_json else print)(_aligned(understood) + "\n")
    with status_line(f"Solving {model}"):
        values = {name: value if math.isfinite(value) else None for name, value in loaded.solve().items()}
        reasons = {name: _why_no_value(loaded, name) for name, value in values.items() if value is None}
        remarks = [f"Warning: {text}" for text in input_warnings(source, list(chain(*inputs.items())))]
        remarks += _remarks(loaded.check())
        ranking = "" if as_json else _ranking(loaded)
    if as_json:
        print(json.dumps(values, indent=2))
    else:
        print("\n".join(filter(None, [loaded.title, loaded.time_unit and f"Time unit: {loaded.time_unit}"])) or model)
        print()
        print(
            _aligned([(name, "no value" if value is None else number_shown(value)) for name, value in values.items()])
        )
        print(ranking, end="")
    for name, reason in reasons.items():
        complain(f"{name}: {reason}")
    for remark in remarks:
        if remark.removeprefix("Warning: ") not in reasons.values():
            complain(remark)
    return True


def _ranking(model: HostModel) -> str:
    """For a plant with blocks, what would be gained if each row were never out."""
    fleet = model.fleet()
    if not (fleet and fleet.blocks):
        return ""
    try:
        ranked = model.importance()
    except ModelError as reason:
        return f"\nThe equipment cannot be ranked: {reason}\n"
    rows = [(row.name, f"{row.output_gained:.4g}", f"{row.downtime_saved:.4g}") for row in ranked[:_MOST_RANKED]]
    rest = f"and {len(ranked) - len(rows):,} more, which REL_IMPORTANCE lists\n" * (len(ranked) > len(rows))
    return f"\n{_aligned([('If never out', 'Output gained', 'Downtime saved'), *rows])}\n{rest}"


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _remarks(check: str) -> Iterator[str]:
    """All of the check but the size and the method, unless that says what is estimated."""
    for line in check.splitlines():
        if not line.startswith(("OK: ", "Otherwise sound: ")):
            yield line
        elif estimated := re.search("Estimated: .*", line):
            yield estimated[0]


def _why_no_value(model: regenpoint.Model, measure: str) -> str:
    try:
        model.measure(measure)
    except ModelError as reason:
        return str(reason)
    return "It is too large to be a number."
