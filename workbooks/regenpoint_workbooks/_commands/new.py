"""`regenpoint new`."""

import argparse
from pathlib import Path

from regenpoint._reading import remarks
from regenpoint_addin._files import write_whole
from regenpoint_workbooks._commands.shared.arguments import MODEL_HELP, add_force, check_workbook_name, name_or_grid
from regenpoint_workbooks._terminal import complain, status_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=f"{MODEL_HELP}; or what_if, plant or self_test")
    parser.add_argument("output", metavar="OUT.xlsx", type=Path, help="the workbook to write")
    add_force(parser)


def run(model: str, output: Path, force: bool) -> bool:
    from regenpoint_workbooks._books.builder import build_workbook

    check_workbook_name(output, ".xlsx", force)
    with status_line(f"Building {output.name}") as progress:
        source = name_or_grid(model, progress, "what_if", "plant", "self_test")
        write_whole(output, build_workbook(source, progress), force)
    print(f"Wrote {output}")
    for remark in [] if isinstance(source, str) else remarks(source):
        complain(remark)
    return True
