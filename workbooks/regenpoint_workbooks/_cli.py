"""The `regenpoint` command: its arguments, and how it ends."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from regenpoint_workbooks._terminal import allow_any_text, complain

_FAULT, _INTERRUPTED = 1, 130
_COMMANDS = {
    "calc": "recalculate a workbook without Excel, and print its results",
    "solve": "print the measures of a model",
    "new": "build a full workbook for a model",
    "export": "build a what-if workbook of ordinary formulas, which needs no add-in",
    "log": "print the figures, trends and doubts of a downtime log, and how it was read",
    "plant": "make a model from a downtime log and an equipment list, and print its figures and doubts",
    "models": "list the built-in models",
    "install": "set the add-in up in Excel",
    "uninstall": "remove the add-in from Excel",
    "doctor": "find what is wrong with the add-in in Excel",
    "build-addin": "write regenpoint.xlam and regenpoint.oxt, on any system",
}


def main(arguments: Sequence[str] | None = None) -> int:
    allow_any_text()
    try:
        succeeded = _run(sys.argv[1:] if arguments is None else arguments)
        print(end="", flush=True)
    except KeyboardInterrupt:
        complain("Stopped.")
        return _INTERRUPTED
    except Exception as fault:
        _explain(fault)
        return _FAULT
    return 0 if succeeded else _FAULT


def _run(arguments: Sequence[str]) -> bool:
    parser = _parser(next(iter(arguments), None))
    options = vars(parser.parse_args(arguments))
    command = options.pop("command")
    if options.pop("version"):
        from importlib.metadata import version

        print(f"regenpoint {version('regenpoint')}")
        return True
    if command is None:
        parser.print_help()
        return True
    return bool(_module(command).run(**options))


def _explain(fault: Exception) -> None:
    if isinstance(fault, OSError) and not _output_works():
        # As after `| head`. Python would otherwise complain once more, on flushing at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if isinstance(fault, BrokenPipeError):
        return
    if isinstance(fault, ImportError):
        complain(f"Part of Regenpoint or of what it needs is missing ({fault}). Install it again with pip.")
    elif isinstance(fault, MemoryError):
        complain("There is not enough memory for this. Make the model or the workbook smaller.")
    elif any(kind.__name__ == "ModelError" for kind in type(fault).__mro__) or isinstance(fault, OSError):
        complain(str(fault))
    else:
        complain(f"This met a fault in Regenpoint itself ({fault!r}). Please report it.")


def _output_works() -> bool:
    try:
        print(end="", flush=True)
    except OSError:
        return False
    return True


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="regenpoint",
        description="Reliability and profit of repairable plant, as Excel formulas.",
        epilog="To begin: regenpoint new cold_standby my_plant.xlsx",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, does in _COMMANDS.items():
        command = commands.add_parser(name, help=does, description=f"{does[0].upper()}{does[1:]}.")
        if name == chosen:
            _module(name).add_arguments(command)
    return parser


def _module(command: str) -> ModuleType:
    """Only that of the chosen command is loaded, so that --help is quick."""
    return import_module(f"regenpoint_workbooks._commands.{command.replace('-', '_')}")
