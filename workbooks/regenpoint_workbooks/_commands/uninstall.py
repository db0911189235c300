"""`regenpoint uninstall`."""

import argparse

from regenpoint_workbooks._commands.shared.hosts import add_host, installation
from regenpoint_workbooks._terminal import status_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_host(parser)


def run(libreoffice: bool) -> bool:
    with status_line("Removing"):
        message = installation(libreoffice).uninstall()
    print(message)
    return True
