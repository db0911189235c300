"""`regenpoint log`."""

import argparse
import json
import math
import textwrap
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from regenpoint import AssetHistory, DowntimeLog, ModelError, read_log
from regenpoint._records import as_text, reading_in
from regenpoint_workbooks._commands.shared.log_file import read_rows
from regenpoint_workbooks._terminal import status_line

_FIGURES = {
    "failures": "Failures",
    "planned_stops": "Planned",
    "mtbf": "MTBF (h)",
    "mttr": "MTTR (h)",
    "availability": "Availability",
    "hours_lost": "Hours lost",
    "running_hours": "Running hours",
}
_TRENDS = {"trend": "Trend", "laplace": "Laplace", "shape": "Shape", "mtbf_now": "MTBF now"}
_TRENDS |= {"mtbf_low": "MTBF low", "mtbf_high": "MTBF high"}
_MOST_CAUSES = 10
_WIDTH = 110


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a .csv or .xlsx file that holds a downtime log")
    parser.add_argument("--guide", metavar="FILE", help="a file of tables that explain its columns, labels and assets")
    parser.add_argument("--until", metavar="DATE", help="when the log ends; by default, its latest time")
    parser.add_argument("--sheet", metavar="NAME", help="the sheet that holds the log, if the workbook has several")
    parser.add_argument("--json", dest="as_json", action="store_true", help="print one object")


def run(file: str, guide: str | None, until: str | None, sheet: str | None, as_json: bool) -> bool:
    with status_line(f"Reading {file}"):
        log = read_log(read_rows(file, "Log", sheet), until, read_rows(guide, "Guide") if guide else None)
    report = _report(log)
    print(json.dumps(report, indent=2) if as_json else "\n\n".join(_sections(report)))
    return True


def _report(log: DowntimeLog) -> dict[str, Any]:
    reading = reading_in(log)
    try:
        causes = log.causes
    except ModelError:
        causes = []  # The table of columns shows that none gives the cause.
    return {
        "assets": {name: _asset(history) for name, history in log.items()},
        "doubts": [doubt._asdict() for doubt in log.doubts],
        "causes": [cause._asdict() for cause in causes],
        "columns": [column._asdict() for column in reading.columns],
        "labels": [label._asdict() for label in reading.labels],
    }


def _asset(history: AssetHistory) -> dict[str, Any]:
    figures = {name: getattr(history, name) for name in (*_FIGURES, "planned_hours", "rows")}
    for name, at in {"since": history.since, "until": history.until}.items():
        figures[name] = at.isoformat(" ", "minutes") if isinstance(at, datetime) else at
    for name, limits in {"mtbf": history.mtbf_limits, "mttr": history.mttr_limits}.items():
        low, high = limits or (None, None)
        figures |= {f"{name}_low": low, f"{name}_high": None if high == math.inf else high}
    trend = history.trend._asdict()
    return figures | {"trend": trend.pop("direction")} | trend


def _sections(report: dict[str, Any]) -> list[str]:
    assets = report["assets"].items()
    sections = [
        _table(["Asset", *titles.values()], [[name, *(each[key] for key in titles)] for name, each in assets])
        for titles in (_FIGURES | {"since": "From", "until": "Until"}, _TRENDS)
    ]
    sections.append("\n".join(map(_doubt, report["doubts"])) or "No doubts.")
    if causes := [list(cause.values()) for cause in report["causes"]]:
        more = f"\nand {len(causes) - _MOST_CAUSES:,} more" if causes[_MOST_CAUSES:] else ""
        sections.append(_table(["Cause", "Failures", "Hours lost", "Share"], causes[:_MOST_CAUSES]) + more)
    for part, header in {
        "columns": ["Column", "Means", "Source", "Example"],
        "labels": ["Label", "Means", "Source", "Rows", "Under"],
    }.items():
        if report[part]:
            sections.append(_table(header, [list(each.values()) for each in report[part]]))
    return sections


def _doubt(doubt: dict[str, Any]) -> str:
    words = ": ".join(filter(None, [doubt["gravity"], doubt["asset"], doubt["text"]]))
    lines = textwrap.fill(words, _WIDTH, subsequent_indent="  ")
    if doubt["guide"] and doubt["gravity"] != "Note":
        lines += "\n  Rows for a guide:\n" + textwrap.indent(as_text(doubt["guide"]), "    ")
    return lines


def _table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    columns = []
    for title, *cells in zip(header, *rows, strict=True):
        shown = [title, *(_shown(cell, title) for cell in cells)]
        align = str.ljust if any(isinstance(cell, str) for cell in cells) else str.rjust
        width = max(map(len, shown))
        columns.append([align(each, width) for each in shown])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _shown(cell: Any, title: str) -> str:
    if isinstance(cell, float):
        return f"{cell:.3%}" if title in ("Availability", "Share") else f"{cell:,.2f}"
    return "-" if cell is None else str(cell)[:60]
