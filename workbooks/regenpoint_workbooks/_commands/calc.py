"""`regenpoint calc`."""

import argparse
import gc
from pathlib import Path

from regenpoint._reading import read_file
from regenpoint_addin._files import write_whole
from regenpoint_workbooks._commands.shared.arguments import (
    WORKBOOK_SUFFIXES,
    Settings,
    add_force,
    add_settings,
    check_workbook_name,
    last_winning,
)
from regenpoint_workbooks._terminal import complain, status_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("book", metavar="BOOK.xlsx", type=Path, help="the workbook; it is not changed")
    parser.add_argument("-o", "--output", metavar="OUT.xlsx", type=Path, help="write a copy with fresh values")
    add_settings(parser, "a parameter, row.column, a defined name or a cell such as Sheet1!B4")
    add_force(parser)


def run(book: Path, settings: Settings, output: Path | None, force: bool) -> bool:
    usual = gc.get_threshold()
    gc.set_threshold(100_000)  # Nearly all that is made is kept, so looking for garbage would only take time.
    try:
        return _run(book, settings, output, force)
    finally:
        gc.set_threshold(*usual)


def _run(book: Path, settings: Settings, output: Path | None, force: bool) -> bool:
    from regenpoint_workbooks._calc import report
    from regenpoint_workbooks._calc.models import model_remarks
    from regenpoint_workbooks._calc.recalculation import recalculate

    data = read_file(book)
    if output:
        check_workbook_name(output, book.suffix if book.suffix.lower() in WORKBOOK_SUFFIXES else ".xlsx", force)
    with status_line(f"Calculating {book.name}") as progress:
        recalculated = recalculate(data, last_winning(settings), progress)
        if output:
            write_whole(output, recalculated.saved(fill_charts=False), force)
    for line in report.results(recalculated):
        print(line)
    if output:
        print(f"\nWrote {output}")
    for line in report.warnings(recalculated):
        complain(f"Warning: {line}")
    for line in model_remarks(recalculated.outcome):
        complain(line)
    for line in report.grouped([*recalculated.notes, *report.other_errors(recalculated)]):
        complain(f"Note: {line}")
    for line in report.grouped(recalculated.faults):
        complain(line)
    return not recalculated.faults
