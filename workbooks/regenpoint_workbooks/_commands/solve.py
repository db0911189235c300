"""`regenpoint solve`."""

import argparse
import json
import math

import regenpoint
from regenpoint import ModelError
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
    add_settings(parser, "a parameter")


def run(model: str, settings: Settings, as_json: bool) -> bool:
    with status_line(f"Solving {model}") as progress:
        loaded = regenpoint.load(name_or_grid(model, progress)).with_inputs(last_winning(settings))
        values = {name: value if math.isfinite(value) else None for name, value in loaded.solve().items()}
        reasons = {name: _why_no_value(loaded, name) for name, value in values.items() if value is None}
        warnings = [line for line in loaded.check().splitlines() if line.startswith("Warning: ")]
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


def _why_no_value(model: regenpoint.Model, measure: str) -> str:
    try:
        model.measure(measure)
    except ModelError as reason:
        return str(reason)
    return "It is too large to be a number."
