"""`regenpoint build-addin`."""

import argparse
from pathlib import Path

from regenpoint_addin._files import check_destination, make_folder, write_whole
from regenpoint_workbooks._commands.shared.arguments import add_force
from regenpoint_workbooks._terminal import status_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="where to write them")
    add_force(parser)


def run(folder: Path, force: bool) -> bool:
    from regenpoint_addin._excel.xlam import build_xlam
    from regenpoint_addin._libreoffice.oxt import build_oxt

    builders = {folder / "regenpoint.xlam": build_xlam, folder / "regenpoint.oxt": build_oxt}
    make_folder(folder)
    for path in builders:
        check_destination(path, force)
    with status_line("Building the add-ins"):
        built = {path: build() for path, build in builders.items()}
    for path, data in built.items():
        write_whole(path, data, force)
        print(f"Wrote {path}")
    return True
