"""What stops the add-in inside Excel alone, so that no trial from a command prompt meets it."""

import os
import re
import sys
from contextlib import suppress
from itertools import count

from regenpoint_addin._finding import Finding

_WAY_ROUND = "'regenpoint export MODEL OUT.xlsx' makes a workbook that recalculates with no add-in."
_DEFENDER_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": "Block all Office applications from creating child processes",
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Block Win32 API calls from Office macros",
}
# As set by group policy, by Intune, and on the computer itself.
_DEFENDER_KEYS = (
    r"SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules",
    r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager",
    r"SOFTWARE\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules",
)
_BLOCK_OR_WARN = "[16]"
_EXCEL_KEY = r"SOFTWARE\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"


def blockers() -> list[Finding]:
    return [_defender(), _store_excel()]


def _defender() -> Finding:
    settings = " ".join(map(_registry_values, _DEFENDER_KEYS))
    rules = [f"'{rule}'" for key, rule in _DEFENDER_RULES.items() if re.search(f"{key}={_BLOCK_OR_WARN}", settings)]
    if rules:
        return Finding(
            False,
            f"Microsoft Defender is set to {' and to '.join(rules)}. Unless your IT department exempts "
            f"{sys.executable} and the add-in, Excel cannot start Python. Without that, {_WAY_ROUND}",
        )
    return Finding(
        True,
        "Defender's rule against Office child processes was not found, though it can be hidden. If Excel "
        f"reports 'Access is denied', it is on: ask your IT department for an exemption. Without one, {_WAY_ROUND}",
    )


def _store_excel() -> Finding:
    alias = os.path.expandvars(r"%LOCALAPPDATA%\Microsoft\WindowsApps\excel.exe")
    if os.path.lexists(alias) or "\\windowsapps\\" in _registry_values(_EXCEL_KEY):
        return Finding(
            False,
            "Excel is from the Microsoft Store, and cannot reach Python. Install Office from your Microsoft "
            f"account's page instead. Without that, {_WAY_ROUND}",
        )
    return Finding(
        True, "Microsoft Store Excel was not found. It cannot reach Python: it hangs, then reports 'hr = -2147221164'."
    )


def _registry_values(path: str) -> str:
    """A key's values as name=value in lower case, from the computer's settings and the user's, as far as readable."""
    found: list[str] = []
    if sys.platform == "win32":
        import winreg

        for root in (winreg.HKEY_LOCAL_MACHINE, winreg.HKEY_CURRENT_USER):
            with suppress(OSError), winreg.OpenKey(root, path, 0, winreg.KEY_READ | winreg.KEY_WOW64_64KEY) as key:
                for place in count():
                    found.append("{}={}".format(*winreg.EnumValue(key, place)))
    return " ".join(found).lower()
