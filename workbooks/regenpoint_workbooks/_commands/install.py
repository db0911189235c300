"""`regenpoint install`."""

import argparse

from regenpoint_workbooks._commands.shared.hosts import add_host, installation
from regenpoint_workbooks._terminal import complain, status_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_host(parser)


def run(libreoffice: bool) -> bool:
    with status_line("Installing"):
        message = installation(libreoffice).install()
    print(message)
    _compile_simulator()
    return True


def _compile_simulator() -> None:
    """Its first use compiles it and keeps it on disk. The wait is better had here than in a frozen spreadsheet."""
    import regenpoint

    try:
        with status_line("Preparing the simulator"):
            regenpoint.load("pump_station").simulate("availability")
    except regenpoint.ModelError as fault:
        complain(f"The add-in is installed, but cannot simulate. {fault}")
