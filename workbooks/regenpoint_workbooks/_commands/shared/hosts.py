"""Which spreadsheet program a command is about."""

import argparse
from importlib import import_module
from typing import Any


def add_host(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--libreoffice", action="store_true", help="in LibreOffice instead")


def installation(libreoffice: bool) -> Any:
    return import_module(f"regenpoint_addin.{'_libreoffice' if libreoffice else '_excel'}.installation")
