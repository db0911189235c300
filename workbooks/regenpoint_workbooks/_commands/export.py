"""`regenpoint export`."""

import argparse
from pathlib import Path

from regenpoint._reading import remarks
from regenpoint_addin._files import write_whole
from regenpoint_workbooks._commands.shared.arguments import MODEL_HELP, add_force, check_workbook_name, name_or_grid
from regenpoint_workbooks._terminal import complain, status_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=f"{MODEL_HELP}; or what_if")
    parser.add_argument("output", metavar="OUT.xlsx", type=Path, help="the workbook to write")
    add_force(parser)


def run(model: str, output: Path, force: bool) -> bool:
    from regenpoint_workbooks._books.export.workbook import exported_workbook

    check_workbook_name(output, ".xlsx", force)
    with status_line(f"Exporting {output.name}") as progress:
        source = name_or_grid(model, progress, "what_if")
        book, left_out = exported_workbook(source, progress)
        write_whole(output, book, force)
    print(f"Wrote {output}")
    for remark in [*([] if isinstance(source, str) else remarks(source)), *left_out]:
        complain(remark)
    return True
