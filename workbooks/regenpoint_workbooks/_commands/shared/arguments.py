"""The arguments that several commands share."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import regenpoint
from regenpoint import ModelError
from regenpoint._reading import cells, quoted, read_csv, read_file, suggestion
from regenpoint_addin._files import check_destination

Settings = Sequence[tuple[str, str]]

WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".xltx", ".xltm", ".xls", ".xlsb", ".ods"}
MODEL_HELP = "a built-in model's name, or a .csv or .xlsx file that holds a model grid"


def add_force(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="replace a file that exists")


def add_settings(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument(
        "--set",
        dest="settings",
        metavar="NAME=VALUE",
        type=_setting,
        action="append",
        default=[],
        help=f"change {what}; may be given many times",
    )


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name.strip() and equals and value.strip()):
        raise argparse.ArgumentTypeError(f"'{text}' is not name=value. Write it like this: --set lambda=0.002")
    return name.strip(), value.strip()


def name_or_grid(model: str, progress: Callable[[str], None] | None, *other_names: str) -> str | list[list[Any]]:
    path = Path(model)
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        from regenpoint_workbooks._commands.shared.model_file import read_workbook_grid

        return read_workbook_grid(read_file(path), progress)
    names, name = [*regenpoint.models(), *other_names], cells.key(model).replace(" ", "_")
    if name in names:
        return name
    if path.suffix or path.name != model or path.is_file():
        return read_csv(path)
    raise ModelError(f"There is no built-in model or file {quoted(model)}. {suggestion(model, names)}")


def last_winning(settings: Settings) -> dict[str, str]:
    """In the order of last mention, since two spellings can mean one input."""
    last = {name: position for position, (name, _) in enumerate(settings)}
    return dict(settings[position] for position in sorted(last.values()))


def check_workbook_name(path: Path, suffix: str, force: bool) -> None:
    check_destination(path, force)
    if path.suffix.lower() != suffix.lower():
        raise ModelError(f"Excel would not open a workbook called {path.name}. End the name in {suffix}.")
