"""Checks each link between Excel and the formulas, and says how to mend a broken one."""

import json
import math
import os
import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any

import regenpoint
from regenpoint import ModelError
from regenpoint_addin._excel import launch
from regenpoint_addin._excel.doctor.blockers import blockers
from regenpoint_addin._excel.environment import (
    Environment,
    on_windows,
    refuse_unusable_python,
    this_environment,
)
from regenpoint_addin._excel.installation import ELSEWHERE, addin_path
from regenpoint_addin._excel.values import FAULT_MARK
from regenpoint_addin._excel.xlam import build_xlam, read_stamp
from regenpoint_addin._finding import Finding

_INSTALL = "Close Excel and run 'regenpoint install'."
_REINSTALL = "Reinstall the package that is named below, or Regenpoint in a new environment."
_MOST_SECONDS_TO_START = 120  # As long as xlwings' DLL waits.
_MOST_SECONDS_TO_ANSWER = 240
_LINES_SHOWN = 12
# One exponential unit behind a cold spare: the MTSF is (2 lambda + mu) / lambda^2.
_FORMULA = "calculate", ["REL_MTSF", "cold_standby", "mtbf", 100.0, "repair", "exponential(mean=10)"]
_MTSF = 1200
_WORKBOOK = "new_workbook", ["cold_standby"]
_SIMULATION = "calculate", ["REL_SIMULATE", "pump_station", "availability"]


def diagnose() -> list[Finding]:
    if not on_windows():
        return [Finding(True, ELSEWHERE)]
    environment = this_environment()
    findings = [_python(environment), _dlls(environment)]
    if all(finding.ok for finding in findings):
        findings += _round_trip(environment)
    return [*findings, _addin(environment), *blockers(), *_errors_under_excel()]


def _python(environment: Environment) -> Finding:
    """Start Python directly, which shows also the faults that come before the server has a log."""
    python = environment.interpreter
    try:
        refuse_unusable_python()
        trial = launch.run_module(python, launch.SERVER, launch.TRIAL, most_seconds=_MOST_SECONDS_TO_START)
    except ModelError as fault:
        return Finding(False, str(fault))
    except OSError as fault:
        return Finding(False, f"{python} does not start ({fault}). Ask whether a virus scanner holds it back.")
    if trial.returncode:
        errors = _quoted(trial.stderr or f"exit code {trial.returncode}")
        return Finding(False, f"{python} cannot load the formulas. {_REINSTALL} The add-in ignores PYTHONPATH.{errors}")
    return Finding(True, f"{python} starts and loads the formulas.")


def _round_trip(environment: Environment) -> list[Finding]:
    log = launch.log_path(under_doctor=True)
    log.unlink(missing_ok=True)
    dll = Path(environment.dll_folder, environment.dll_name(8 * struct.calcsize("P")))
    trip = launch.run_module(
        environment.interpreter,
        f"{__package__}.round_trip",
        str(dll),
        json.dumps([_FORMULA, _WORKBOOK, _SIMULATION]),
        most_seconds=_MOST_SECONDS_TO_START + _MOST_SECONDS_TO_ANSWER,
    )
    errors = _quoted(trip.stderr) + _quoted(_contents(log))
    answers = [json.loads(line) for line in trip.stdout.splitlines() if line.startswith(("[", '"'))]
    if not answers:
        cure = "Ask whether a virus scanner holds it back, or else install Regenpoint in a new environment."
        return [Finding(False, f"Python does not answer when {dll.name} starts it, as Excel does. {cure}{errors}")]
    checks: list[Callable[[Any], Finding]] = [_formula, _workbook, _simulation]
    findings = [check(answer) for check, answer in zip(checks, answers, strict=False)]
    if len(answers) < len(checks):
        doing = "building a workbook" if len(answers) == 1 else "simulating"
        return [*findings, Finding(False, f"Python failed while {doing}. {_REINSTALL}{errors}")]
    return findings + [Finding(True, f"Python wrote this meanwhile:{errors}")] * bool(errors)


def _formula(rows: list[list[Any]]) -> Finding:
    [[mtsf]] = rows
    if isinstance(mtsf, float) and math.isclose(mtsf, _MTSF):
        return Finding(True, "xlwings' DLL starts Python, and a formula comes back right over COM.")
    return Finding(False, f"A formula should give {_MTSF}. {_REINSTALL}{_quoted(str(mtsf))}")


def _workbook(built: str) -> Finding:
    if built.startswith(FAULT_MARK):
        return Finding(False, f"New workbook cannot build a workbook. {_REINSTALL}{_quoted(built)}")
    return Finding(True, "New workbook builds a workbook.")


def _simulation(rows: list[list[Any]]) -> Finding:
    if not isinstance(rows[0][0], float):
        return Finding(False, f"The simulator does not run. {_REINSTALL}{_quoted(rows[0][0])}")
    # Where numba tries to keep compiled code.
    folders = os.environ.get("NUMBA_CACHE_DIR"), Path(regenpoint.__file__).parent, os.environ.get("LOCALAPPDATA")
    if any(_is_writable(Path(folder)) for folder in folders if folder):
        return Finding(True, "The simulator runs, and numba can keep it compiled.")
    return Finding(
        False,
        "The simulator runs, but is compiled anew whenever Excel starts, as numba has no folder to keep it in. "
        "Set the environment variable NUMBA_CACHE_DIR to one that you can write to.",
    )


def _is_writable(folder: Path) -> bool:
    trial = folder / f"regenpoint-{os.getpid()}.tmp"
    try:
        trial.touch()
        trial.unlink()
    except OSError:
        return False
    return True


def _errors_under_excel() -> list[Finding]:
    """No fault by themselves: they may be warnings, or from before a cure."""
    log = launch.log_path(under_doctor=False)
    errors = _quoted(_contents(log))
    return [Finding(True, f"The Python that Excel last started wrote this to {log}:{errors}")] if errors else []


def _contents(log: Path) -> str:
    return log.read_text(encoding="utf-8", errors="replace") if log.exists() else ""


def _quoted(output: str) -> str:
    """Its first and last lines, set off below a message. The DLL turns a traceback upside down."""
    lines = [line for line in output.removeprefix(FAULT_MARK).splitlines() if line.strip()]
    if len(lines) > _LINES_SHOWN:
        lines = [*lines[:2], "...", *lines[2 - _LINES_SHOWN :]]
    return "".join(f"\n       | {line}" for line in lines)


def _dlls(environment: Environment) -> Finding:
    names = [environment.dll_name(bits) for bits in (64, 32)]
    missing = [name for name in names if not Path(environment.dll_folder, name).is_file()]
    if missing:
        return Finding(
            False,
            f"{environment.dll_folder} lacks {' and '.join(missing)}, through which Excel calls Python. See "
            "whether a virus scanner has taken it, reinstall xlwings (with pip: "
            f"'pip install --force-reinstall --no-deps xlwings=={environment.xlwings_version}'), "
            "and run 'regenpoint install'.",
        )
    return Finding(True, f"xlwings' DLLs for 64-bit and 32-bit Excel are in {environment.dll_folder}.")


def _addin(environment: Environment) -> Finding:
    path = addin_path()
    try:
        installed = path.read_bytes()
    except FileNotFoundError:
        return Finding(False, f"The add-in is not installed: there is no {path}. Run 'regenpoint install'.")
    except OSError as fault:
        return Finding(False, f"Cannot read {path}: {fault.strerror}. {_INSTALL}")
    if installed == build_xlam():
        return Finding(True, f"{path} matches this Python and the installed versions.")
    return Finding(False, f"{path} {_difference(read_stamp(installed), environment)}. {_INSTALL}")


def _difference(stamp: dict[str, str] | None, environment: Environment) -> str:
    if stamp is None:
        return "is damaged"
    python = stamp["interpreter"]
    if not python:
        return "was built on another system"
    if os.path.normcase(python) != os.path.normcase(environment.interpreter):
        return f"starts {python}, which " + ("is not this Python" if Path(python).exists() else "is gone")
    for package in ("regenpoint", "xlwings"):
        built_for, present = stamp[f"{package}_version"], getattr(environment, f"{package}_version")
        if built_for != present:
            return f"was built for {package} {built_for}, but {present} is installed"
    return "differs from the add-in that this installation builds"
