"""`regenpoint solve`."""

import argparse
import json
import math
import re
from collections.abc import Iterator
from itertools import chain

import regenpoint
from regenpoint import ModelError
from regenpoint._reading import input_warnings
from regenpoint_workbooks._commands.arguments import (
    MODEL_HELP,
    Settings,
    add_settings,
    last_winning,
    name_or_grid,
)
from regenpoint_workbooks._terminal import complain, number_shown, status_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=MODEL_HELP)
    parser.add_argument("--json", dest="as_json", action="store_true", help="print one object, measure: value")
    add_settings(parser, "a parameter, or a cell such as pump.units")


def run(model: str, settings: Settings, as_json: bool) -> bool:
    with status_line(f"Solving {model}") as progress:
        source, inputs = name_or_grid(model, progress), last_winning(settings)
        loaded = regenpoint.load(source).with_inputs(inputs)
        values = {name: value if math.isfinite(value) else None for name, value in loaded.solve().items()}
        reasons = {name: _why_no_value(loaded, name) for name, value in values.items() if value is None}
        warnings = [f"Warning: {text}" for text in input_warnings(source, list(chain(*inputs.items())))]
        warnings += _remarks(loaded.check())
    if as_json:
        print(json.dumps(values, indent=2))
    else:
        print("\n".join(filter(None, [loaded.title, loaded.time_unit and f"Time unit: {loaded.time_unit}"])) or model)
        print()
        width = max(map(len, values))
        for name, value in values.items():
            print(f"{name:{width}}  {'no value' if value is None else number_shown(value)}")
    for name, reason in reasons.items():
        complain(f"{name}: {reason}")
    for warning in warnings:
        if warning.removeprefix("Warning: ") not in reasons.values():
            complain(warning)
    return True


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
