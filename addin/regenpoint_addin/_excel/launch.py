"""How the add-in's Python processes are started, and where they leave files."""

import subprocess
import tempfile
from pathlib import Path

# Neither a PYTHON... variable (-E) nor the current folder (-P) may supply a module.
# -I would do both, but also hides a package that was installed with `pip install --user`.
SAFE_FLAGS = ("-E", "-P")
SERVER = "regenpoint_addin._excel.server"
SERVER_ARGUMENTS = " ".join([*SAFE_FLAGS, "-m", SERVER])
TRIAL = "--trial"
DOCTOR_VARIABLE = "REGENPOINT_DOCTOR"
"""Set where `regenpoint doctor` starts the server, which then leaves the log of Excel's server alone."""


def run_module(python: str, *arguments: str, most_seconds: float) -> subprocess.CompletedProcess[str]:
    """Run `python -m ...` as safely as the add-in does, and give what it wrote. Running out of time is a failure."""
    command = [python, *SAFE_FLAGS, "-X", "utf8", "-m", *arguments]
    try:
        return subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=most_seconds,
        )
    except subprocess.TimeoutExpired:
        return subprocess.CompletedProcess(command, 1, "", f"It was stopped, unfinished, after {most_seconds} seconds.")


def scratch_folder() -> Path:
    folder = Path(tempfile.gettempdir(), "regenpoint")
    folder.mkdir(exist_ok=True)
    return folder


def log_path(under_doctor: bool) -> Path:
    """Where the server that was last started writes its standard error."""
    return scratch_folder() / ("doctor.log" if under_doctor else "excel.log")
