"""The office's end of the pipes to the worker process."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import threading
import time
from pathlib import Path
from typing import Any

# The office sets these for its own Python and libraries.
_OFFICE_VARIABLES = ("PYTHON", "LD_LIBRARY_PATH", "DYLD_")
_PAUSE_AFTER_FAILED_START = 5.0


def python_call(interpreter: str, module: str, *arguments: str) -> dict[str, Any]:
    """What `subprocess` needs to run a module in Regenpoint's Python."""
    return {
        # -E and -P keep the environment and the working folder off the module path.
        "args": [interpreter, "-E", "-P", "-X", "utf8", "-m", module, *arguments],
        "cwd": Path(interpreter).parent,
        "env": {key: text for key, text in os.environ.items() if not key.startswith(_OFFICE_VARIABLES)},
        "creationflags": getattr(subprocess, "CREATE_NO_WINDOW", 0),
    }


class WorkerLink:
    """Starts the worker when it is needed. The worker ends by itself when the office closes the pipe."""

    def __init__(self, interpreter: str, patience: float) -> None:
        self._interpreter = interpreter
        self._patience = patience
        self._process: subprocess.Popen[bytes] | None = None
        self._no_start_before = 0.0
        self._one_at_a_time = threading.Lock()

    def call(self, name: str, arguments: list[Any]) -> Any:
        """The worker's answer, or a fault in the same form. It comes within `patience` seconds."""
        request = json.dumps([name, arguments]).encode() + b"\n"
        with self._one_at_a_time:
            deadline = time.monotonic() + self._patience
            answer = self._ask(request, deadline)
            if not answer and time.monotonic() < deadline and self._start(deadline):
                answer = self._ask(request, deadline)
        if answer:
            return json.loads(answer)
        if time.monotonic() >= deadline:
            return {"fault": f"{name} was stopped after {self._patience:g} seconds. Ask for less at a time."}
        return {
            "fault": f"Regenpoint's Python ({self._interpreter}) did not start, or ended without an answer. "
            "Install Regenpoint into it (PYTHONPATH is not used), then run 'regenpoint install --libreoffice'."
        }

    def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            with contextlib.suppress(OSError), process:  # Leaving closes the pipes and waits.
                process.kill()

    def _start(self, deadline: float) -> bool:
        # Without the pause, a broken installation would be started once for each of a thousand cells.
        if time.monotonic() < self._no_start_before:
            return False
        with contextlib.suppress(OSError):
            self._process = subprocess.Popen(
                **python_call(self._interpreter, "regenpoint_addin._libreoffice.worker"),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
        if self._ask(b'["", []]\n', deadline):  # Any answer shows that it runs.
            return True
        self._no_start_before = time.monotonic() + _PAUSE_AFTER_FAILED_START
        return False

    def _ask(self, request: bytes, deadline: float) -> bytes:
        """One line from the worker; or nothing, and then there is no worker any more."""
        process, answer = self._process, b""
        if process and process.stdin and process.stdout:
            # Killing the worker ends a blocked write as well as a blocked read, on every system.
            watchdog = threading.Timer(deadline - time.monotonic(), process.kill)
            watchdog.start()
            with contextlib.suppress(OSError):
                process.stdin.write(request)
                process.stdin.flush()
                answer = process.stdout.readline()
            watchdog.cancel()
        if answer.endswith(b"\n"):
            return answer
        self.stop()
        return b""
