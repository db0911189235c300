"""What an add-in is tied to: an interpreter, xlwings' DLL, and the versions that go with them."""

import locale
import os
import site
import sys
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from regenpoint import ModelError


@dataclass(frozen=True)
class Environment:
    interpreter: str
    """Empty in an add-in built off Windows, which takes it from the variable REGENPOINT_PYTHON."""
    dll_folder: str
    regenpoint_version: str
    xlwings_version: str

    def dll_name(self, bits: int) -> str:
        return f"xlwings{bits}-{self.xlwings_version}.dll"


def on_windows() -> bool:
    return sys.platform == "win32"


def this_environment() -> Environment:
    versions = metadata.version("regenpoint"), metadata.version("xlwings")
    if not on_windows():
        return Environment("", "", *versions)
    return Environment(sys.executable, str(_dll_folder(versions[1])), *versions)


def refuse_unusable_python() -> None:
    """Raise if Excel could not start the running interpreter, or could not see what it writes."""
    cure = r"Install Regenpoint in a venv with a plain path, such as C:\regenpoint, and run it from there."
    if "WindowsApps" in sys.base_prefix:
        raise ModelError(
            "This Python is from the Microsoft Store, which hides the files that it writes from Excel. "
            "Install Python from python.org, or use uv or conda, and install Regenpoint there."
        )
    if "$(" in sys.executable:
        raise ModelError(f"xlwings cannot start {sys.executable}, because of the '$(' in its path. {cure}")
    # xlwings' DLL passes on the command and the variables in the system's code page. Python finds what
    # `pip install --user` has installed by one of those variables, before any code of ours can mend it.
    personal = site.getusersitepackages()
    for path in [sys.executable, *[personal] * Path(__file__).is_relative_to(personal)]:
        try:
            path.encode(locale.getencoding())
        except UnicodeEncodeError:
            raise ModelError(
                f"xlwings cannot start Python from {path}, because the path has letters outside this "
                f"computer's code page ({locale.getencoding()}). {cure}"
            ) from None


def xlwings_file(name: str) -> Path:
    return Path(str(metadata.distribution("xlwings").locate_file(f"xlwings/{name}")))


def _dll_folder(version: str) -> Path:
    """The top of the environment, or wherever the installer recorded the DLL, as with `pip --user`."""
    listed = [file for file in metadata.files("xlwings") or [] if file.match(f"xlwings??-{version}.dll")]
    recorded = [Path(os.path.normpath(file.locate())) for file in listed]
    return next((file.parent for file in recorded if file.is_file()), Path(sys.prefix))
