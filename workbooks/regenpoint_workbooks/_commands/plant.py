"""`regenpoint plant`."""

import argparse
import csv
import io
import json
import math
from pathlib import Path
from typing import Any

from regenpoint import ModelError, Plant, read_plant
from regenpoint_addin._files import write_whole
from regenpoint_workbooks._commands.log import _doubt, _table
from regenpoint_workbooks._commands.shared.arguments import add_force
from regenpoint_workbooks._commands.shared.log_file import read_rows
from regenpoint_workbooks._terminal import status_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", metavar="LOG", help="a .csv or .xlsx file that holds a downtime log")
    parser.add_argument("equipment", metavar="LIST", help="a file that holds the equipment list and its other tables")
    parser.add_argument("--guide", metavar="FILE", help="a file of tables that explain the log")
    parser.add_argument("--until", metavar="DATE", help="when the log ends; by default, its latest time")
    parser.add_argument("-o", "--output", metavar="OUT.csv", type=Path, help="write the model, for solve and new")
    parser.add_argument("--json", dest="as_json", action="store_true", help="print one object")
    add_force(parser)


def run(
    log: str, equipment: str, guide: str | None, until: str | None, output: Path | None, as_json: bool, force: bool
) -> bool:
    if output and output.suffix.lower() != ".csv":
        raise ModelError(f"The model is written as CSV. Name the file {output.with_suffix('.csv').name}.")
    with status_line(f"Reading {log}"):
        explained = read_rows(guide, "Guide") if guide else None
        plant = read_plant(read_rows(log, "Log"), read_rows(equipment, "Equipment"), until, explained)
        if output:
            csv.writer(lines := io.StringIO(), lineterminator="\n").writerows(plant.grid)
            write_whole(output, lines.getvalue().encode("utf-8-sig"), force)
        report = _report(plant)
    print(json.dumps(report, indent=2) if as_json else "\n\n".join(_sections(report, output)))
    return True


def _report(plant: Plant) -> dict[str, Any]:
    rows = [{key: None if cell == math.inf else cell for key, cell in row._asdict().items()} for row in plant.equipment]
    try:
        results = {name: plant.model.measure(name) for name in ("availability", "output")}
    except ModelError:
        results = {}  # The check says why.
    return {
        "results": results,
        "check": plant.model.check(),
        "equipment": rows,
        "ranges": {name: {"low": low, "high": high} for name, (low, high, *_) in plant.ranges.items()},
        "doubts": [doubt._asdict() for doubt in plant.doubts],
    }


def _sections(report: dict[str, Any], output: Path | None) -> list[str]:
    rows = [list(row.values())[:4] for row in report["equipment"]]
    results = [f"{name.capitalize()}: {share:.4%}" for name, share in report["results"].items()]
    return [
        _table(["Equipment", "MTBF (h)", "MTTR (h)", "Source"], rows),
        "\n".join(map(_doubt, report["doubts"])) or "No doubts.",
        "\n".join([*results, report["check"], *[f"Wrote {output}"] * bool(output)]),
    ]
