"""Builds regenpoint.oxt from the formula declarations."""

import hashlib
import io
import json
import sys
import zipfile
from collections.abc import Mapping
from importlib.metadata import version
from importlib.resources import files
from xml.sax.saxutils import escape

from regenpoint._reading import MAX_SECONDS
from regenpoint_addin._declaration import INPUTS_HELP, Formula
from regenpoint_addin._hosting import declared_formulas

IDENTIFIER = "org.regenpoint.calc"
PATIENCE = 2 * MAX_SECONDS
"""How long the office waits for a formula. The engine's own clock, with its better message, comes first."""

_FUNCTIONS = "org.regenpoint.Functions"
_COMMANDS = "org.regenpoint.Commands"
_CALC = "com.sun.star.sheet.SpreadsheetDocument"
_MENU = {
    "explain": "~Explain error",
    "fit": "~Fit table",
    "export": "E~xport without add-in",
    "relink": "Re~link formulas",
    "restart": "~Restart",
}
_EVENTS = ("OnCreate", "OnLoadFinished", "OnSave", "OnSaveAs", "OnCopyTo")
_PACKAGE = "pythonpath/regenpoint_calc"
_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_MEDIA_TYPES = {
    "idl": "uno-typelibrary;type=RDB",
    "components": "uno-components",
    "xcu": "configuration-data",
}


def build_oxt() -> bytes:
    """The extension, tied to this Python. The same installation always gives the same bytes."""
    book = io.BytesIO()
    with zipfile.ZipFile(book, "w") as archive:
        for name, text in parts().items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, text, zipfile.ZIP_DEFLATED)
    return book.getvalue()


def file_name() -> str:
    """A name that changes with the content. The office lists it, which shows whether it is up to date."""
    return f"regenpoint-{hashlib.sha256(json.dumps(parts()).encode()).hexdigest()[:12]}.oxt"


def parts() -> dict[str, str]:
    """The text of each file in the extension."""
    formulas = declared_formulas()
    registered = {
        "functions.idl": _interface(formulas),
        "regenpoint.components": _components(),
        "functions.xcu": _function_help(formulas),
        "menu.xcu": _menu(),
        "jobs.xcu": _jobs(),
    }
    settings = {
        "interpreter": sys.executable,
        "patience": PATIENCE,
        "formulas": {each.name: {"takes_inputs": each.takes_inputs, "spills": each.spills} for each in formulas},
    }
    sources = sorted(files("regenpoint_addin._libreoffice.extension").iterdir(), key=lambda file: file.name)
    return {
        "META-INF/manifest.xml": _manifest(list(registered)),
        "description.xml": _description(),
        **registered,
        "loader.py": "from regenpoint_calc.services import g_ImplementationHelper\n",
        f"{_PACKAGE}/settings.json": json.dumps(settings, indent=1),
        **{f"{_PACKAGE}/{file.name}": file.read_text("utf-8") for file in sources if file.is_file()},
    }


def _manifest(names: list[str]) -> str:
    entries = "".join(
        f'<m:file-entry m:full-path="{name}" '
        f'm:media-type="application/vnd.sun.star.{_MEDIA_TYPES[name.partition(".")[2]]}"/>\n'
        for name in names
    )
    return f'{_XML}<m:manifest xmlns:m="http://openoffice.org/2001/manifest">\n{entries}</m:manifest>'


def _description() -> str:
    return f"""{_XML}<description xmlns="http://openoffice.org/extensions/description/2006">
<identifier value="{IDENTIFIER}"/>
<version value="{version("regenpoint")}"/>
<display-name><name lang="en">Regenpoint</name></display-name>
</description>"""


def _components() -> str:
    return f"""{_XML}<components xmlns="http://openoffice.org/2010/uno-components">
<component loader="com.sun.star.loader.Python" uri="loader.py">
<implementation name="{_FUNCTIONS}">
<service name="{_FUNCTIONS}"/><service name="com.sun.star.sheet.AddIn"/>
</implementation>
<implementation name="{_COMMANDS}"><service name="{_COMMANDS}"/></implementation>
</component>
</components>"""


def _interface(formulas: list[Formula]) -> str:
    """The office reads this source as it is, so no SDK is needed. Calc itself fills in `Document`."""
    methods = ""
    for formula in formulas:
        arguments = ["[in] com::sun::star::beans::XPropertySet Document"]
        arguments += [f"[in] any Argument{place}" for place in range(len(formula.arguments))]
        arguments += ["[in] sequence<any> Inputs"] * formula.takes_inputs
        result = "sequence< sequence<any> >" if formula.spills else "any"
        methods += f"{result} {formula.name}({', '.join(arguments)});\n"
    return f"module org {{ module regenpoint {{ interface XFunctions {{\n{methods}}}; }}; }};\n"


def _function_help(formulas: list[Formula]) -> str:
    functions = ""
    for formula in formulas:
        helps = {f"Argument{place}": (each.name, each.help) for place, each in enumerate(formula.arguments)}
        if formula.takes_inputs:
            helps["Inputs"] = ("inputs", INPUTS_HELP)
        arguments = "".join(_node(name, _labels(*texts)) for name, texts in helps.items())
        summary = formula.summary + " Enter it with Ctrl+Shift+Enter." * formula.spills
        described = _labels(formula.name, summary) + _properties({"Category": "Add-In"})
        functions += _node(formula.name, described + _group("Parameters", arguments))
    return _configuration("CalcAddIns", _group("AddInInfo", _node(_FUNCTIONS, _group("AddInFunctions", functions))))


def _menu() -> str:
    items = "".join(
        _node(f"item{place}", _properties({"Title": title, "URL": f"service:{_COMMANDS}?{command}"}))
        for place, (command, title) in enumerate(_MENU.items())
    )
    menu = _properties({"Title": "Re~genpoint", "Context": _CALC}) + _group("Submenu", items)
    return _configuration("Addons", _group("AddonUI", _group("OfficeMenuBar", _node(IDENTIFIER, menu))))


def _jobs() -> str:
    job = _node(IDENTIFIER, _properties({"Service": _COMMANDS, "Context": _CALC}))
    # Other extensions listen to the same events: their entries must be kept.
    events = "".join(_node(event, _group("JobList", _node(IDENTIFIER, "")), "fuse") for event in _EVENTS)
    return _configuration("Jobs", _group("Jobs", job) + _group("Events", events))


def _configuration(name: str, content: str) -> str:
    return (
        f'{_XML}<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" '
        f'oor:package="org.openoffice.Office" oor:name="{name}">\n{content}</oor:component-data>'
    )


def _group(name: str, content: str) -> str:
    return f'<node oor:name="{name}">\n{content}</node>\n'


def _node(name: str, content: str, operation: str = "replace") -> str:
    return f'<node oor:name="{name}" oor:op="{operation}">\n{content}</node>\n'


def _labels(name: str, description: str) -> str:
    return _properties({"DisplayName": name, "Description": description})


def _properties(values: Mapping[str, str]) -> str:
    """Text for the user is given as US English, on which every other language falls back."""
    language = dict.fromkeys(("Title", "DisplayName", "Description"), ' xml:lang="en-US"')
    return "".join(
        f'<prop oor:name="{name}"><value{language.get(name, "")}>{escape(value)}</value></prop>\n'
        for name, value in values.items()
    )
