"""Builds regenpoint.xlam, on any system, from xlwings' add-in template.

The template's own VBA is left out, but for its licence. It takes the interpreter and the module path
from the active workbook and its folder, and has public functions, such as RunPython, that any cell
could call. vba/PythonLink.cls makes the same calls into xlwings' DLL with nothing that a workbook can set.
"""

import io
import re
import struct
import tempfile
import zipfile
from importlib import resources
from pathlib import Path
from xml.sax.saxutils import escape, unescape

from pyopenvba import ExcelFile
from pyopenvba.cfb import CFB
from pyopenvba.vba import VBAModuleKind

import regenpoint
from regenpoint import ModelError
from regenpoint_addin._excel import launch
from regenpoint_addin._excel.environment import Environment, this_environment, xlwings_file
from regenpoint_addin._excel.ribbon import ribbon_xml
from regenpoint_addin._excel.wrappers import catalogue_module, vba_text, wrappers_module
from regenpoint_addin._hosting import declared_formulas

_STAMP = "Regenpoint {regenpoint_version} with xlwings {xlwings_version}. Python: {interpreter}"
_STAMP_PATTERN = re.sub(r"\{(\w+)\}", r"(?P<\1>[^<]*?)", f"<dc:description>{_STAMP}</")
_PROJECT, _TEMPLATE_PROJECT = b"Regenpoint", b"MyAddin"
_UNFAMILIAR = "xlwings' add-in template is not as Regenpoint expects. Reinstall Regenpoint, which fetches one that is."


def build_xlam() -> bytes:
    """The add-in for this environment. The same environment always gives the same bytes."""
    environment = this_environment()
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "regenpoint.xlam")
        with ExcelFile(xlwings_file("quickstart_addin_ribbon.xlam")) as template:
            _replace_vba(template, environment)
            template.save(draft)
        return _with_our_parts(draft, environment)


def read_stamp(xlam: bytes) -> dict[str, str] | None:
    """The versions and the interpreter that an add-in was built for; None if it is damaged."""
    try:
        with zipfile.ZipFile(io.BytesIO(xlam)) as package:
            found = re.search(_STAMP_PATTERN, package.read("docProps/core.xml").decode("utf-8"))
    except Exception:  # A damaged zip raises errors of many kinds.
        return None
    return {name: unescape(value) for name, value in found.groupdict().items()} if found else None


def _replace_vba(template: ExcelFile, environment: Environment) -> None:
    notice = re.search(r"'xlwings is distributed.*?SUCH DAMAGE\.", template.get_module("xlwings"), re.DOTALL)
    if not notice:
        raise ModelError(_UNFAMILIAR)
    fillings = {
        "xlwings_notice": notice[0],
        "dll_32": environment.dll_name(32),
        "dll_64": environment.dll_name(64),
        "dll_folder": vba_text(environment.dll_folder),
        "interpreter": vba_text(environment.interpreter),
        "server_arguments": launch.SERVER_ARGUMENTS,
    }
    formulas = declared_formulas()
    sources = {"Formulas.bas": wrappers_module(formulas), "FormulaCatalogue.bas": catalogue_module(formulas)}
    for file in resources.files(__package__).joinpath("vba").iterdir():
        if file.name.endswith((".bas", ".cls")):
            sources[file.name] = re.sub(r"\{\{(\w+)\}\}", lambda slot: fillings[slot[1]], file.read_text("ascii"))

    project = template.vba_project()
    project.dir_raw = _replaced_once(project.dir_raw, _name_record(_TEMPLATE_PROJECT), _name_record(_PROJECT))
    # Only the template's own VBA needs it. Removing it also has pyopenvba measure the changed records anew.
    if not template.remove_reference("MSForms"):
        raise ModelError(_UNFAMILIAR)
    for name in ("xlwings", "Dictionary", "RibbonMyAddin"):
        project.delete_module(name)
    for file_name, source in sorted(sources.items()):
        name, suffix = file_name.split(".")
        body = "\r\n".join([*source.splitlines(), ""])
        if name == "ThisWorkbook":
            template.set_module(name, body)
        else:
            project.add_module(name, body, kind=VBAModuleKind.other if suffix == "cls" else VBAModuleKind.standard)


def _with_our_parts(draft: Path, environment: Environment) -> bytes:
    stamp = escape(_STAMP.format(**vars(environment)))
    replacements = {
        "customUI/customUI.xml": {r"<customUI.*</customUI>": ribbon_xml(regenpoint.models())},
        # The template points to a ribbon of the 2006 schema as to a newer one. xlwings' own add-in does not.
        "_rels/.rels": {r"200[67]/relationships/ui/": "2006/relationships/ui/"},
        "docProps/core.xml": {
            r"<dc:title ?/>": "<dc:title>Regenpoint</dc:title>",
            r"<dc:creator>[^<]*</": "<dc:creator>Regenpoint</",
            r"<cp:lastModifiedBy>[^<]*</": "<cp:lastModifiedBy>Regenpoint</",
            r"<dc:description ?/>": f"<dc:description>{stamp}</dc:description>",
        },
        # The template's settings sheet, which nothing reads.
        "xl/workbook.xml": {r"_myaddin\.conf": "Regenpoint"},
        "xl/worksheets/sheet1.xml": {r"<sheetData>.*</sheetData>": "<sheetData/>"},
    }
    built = io.BytesIO()
    with zipfile.ZipFile(draft) as source, zipfile.ZipFile(built, "w") as package:
        for part in source.infolist():
            data = source.read(part)
            for pattern, new in replacements.get(part.filename, {}).items():
                around = re.split(pattern, data.decode("utf-8"), flags=re.DOTALL)
                if len(around) != 2:
                    raise ModelError(_UNFAMILIAR)
                data = new.join(around).encode("utf-8")
            package.writestr(part, _with_project_named(data) if part.filename == "xl/vbaProject.bin" else data)
    return built.getvalue()


def _name_record(name: bytes) -> bytes:
    """PROJECTNAME in the dir stream ([MS-OVBA] 2.3.4.2.1)."""
    return struct.pack("<HI", 4, len(name)) + name


def _with_project_named(vba_project: bytes) -> bytes:
    """The PROJECT stream repeats the name."""
    streams = CFB.from_bytes(vba_project)
    streams.write_stream("PROJECT", _replaced_once(streams.get_stream("PROJECT"), _TEMPLATE_PROJECT, _PROJECT))
    return bytes(streams.to_bytes())


def _replaced_once(data: bytes, old: bytes, new: bytes) -> bytes:
    if data.count(old) != 1:
        raise ModelError(_UNFAMILIAR)
    return data.replace(old, new)
