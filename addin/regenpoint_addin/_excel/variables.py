"""Mends the environment variables of a process that xlwings' DLL has started.

The DLL copies them through the system's code pages, which turns C:\\Users\\Νίκος into C:\\Users\\?????, and Łoś into
Los. TEMP, APPDATA and the rest then name folders that do not exist. Windows still has the user's true values.
"""

import ctypes
import itertools
import os
import sys
import tempfile
from collections.abc import Iterable, Mapping

_CODE_PAGES = ("mbcs", "oem")
_TOKEN_QUERY_AND_DUPLICATE = 0x8 | 0x2


def mend_variables() -> None:
    if sys.platform == "win32":
        os.environ.update(mended(os.environ, _true_values(), _CODE_PAGES))
        # Excel may have been given a TEMP of its own. pywin32 fails on a bad one, where Python finds another.
        os.environ["TEMP"] = os.environ["TMP"] = tempfile.gettempdir()


def mended(variables: Mapping[str, str], true_values: Iterable[str], code_pages: Iterable[str]) -> dict[str, str]:
    """The variables that hold a damaged copy of a true path, or of a folder above one, with the path put back."""
    paths = [path.split("\\") for value in true_values for path in value.split(";")]
    folders = {"\\".join(parts[: last + 1]) for parts in paths for last in range(len(parts))}
    cures = {
        f"{folder.encode(there, 'replace').decode(back, 'replace')}\\": f"{folder}\\"
        for there, back in itertools.product(code_pages, repeat=2)
        for folder in sorted(folders)
        if not folder.isascii()
    }

    def cured(path: str) -> str:
        damaged = max(filter(f"{path}\\".startswith, cures), key=len, default="")
        # A path that exists is meant: C:\Users\Los may be another user's.
        if not damaged or os.path.exists(path):  # noqa: PTH110  (Path.exists raises on some faults)
            return path
        return f"{path}\\".replace(damaged, cures[damaged], 1)[:-1]

    changed = {name: ";".join(map(cured, value.split(";"))) for name, value in variables.items()}
    return {name: value for name, value in changed.items() if value != variables[name]}


def _true_values() -> list[str]:
    """The values that Windows gives to the user's programs at logon."""
    values: list[str] = []
    if sys.platform == "win32":
        token, block, this_process = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.c_void_p(-1)
        ctypes.windll.advapi32.OpenProcessToken(this_process, _TOKEN_QUERY_AND_DUPLICATE, ctypes.byref(token))
        if token and ctypes.windll.userenv.CreateEnvironmentBlock(ctypes.byref(block), token, False):
            address = block.value or 0
            while entry := ctypes.wstring_at(address):
                values.append(entry.partition("=")[2])
                address += len(entry.encode("utf-16-le", "surrogatepass")) + 2
            ctypes.windll.userenv.DestroyEnvironmentBlock(block)
        ctypes.windll.kernel32.CloseHandle(token)
    return values
