"""Checks each link between Excel and the formulas, and says how to mend a broken one."""

import os
import subprocess
from pathlib import Path

from regenpoint import ModelError
from regenpoint_addin._excel import server
from regenpoint_addin._excel.environment import (
    SAFE_FLAGS,
    Environment,
    on_windows,
    refuse_unusable_python,
    this_environment,
)
from regenpoint_addin._excel.installation import ELSEWHERE, addin_path
from regenpoint_addin._excel.xlam import build_xlam, read_stamp
from regenpoint_addin._finding import Finding

_INSTALL = "Close Excel and run 'regenpoint install'."
_MOST_SECONDS_TO_START = 60  # As long as xlwings' DLL waits.


def diagnose() -> list[Finding]:
    if not on_windows():
        return [Finding(True, ELSEWHERE)]
    environment = this_environment()
    return [_python(environment), _dlls(environment), _addin(environment)]


def _python(environment: Environment) -> Finding:
    """Start Python as the add-in does."""
    python = environment.interpreter
    try:
        refuse_unusable_python()
        trial = subprocess.run(
            [python, *SAFE_FLAGS, "-X", "utf8", "-m", server.__name__, server.TRIAL],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_MOST_SECONDS_TO_START,
        )
    except ModelError as fault:
        return Finding(False, str(fault))
    except (OSError, subprocess.TimeoutExpired) as fault:
        return Finding(False, f"{python} does not start ({fault}). Ask whether a virus scanner holds it back.")
    if trial.returncode:
        cause = (trial.stderr.strip().splitlines() or [f"exit code {trial.returncode}"])[-1]
        return Finding(
            False,
            f"{python} cannot load the formulas ({cause}). Reinstall the package that this names, or "
            "Regenpoint in a new environment. The add-in ignores PYTHONPATH.",
        )
    return Finding(True, f"{python} starts and loads the formulas.")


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
