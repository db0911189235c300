"""The Regenpoint tab. Its callbacks are in vba/Ribbon.bas."""

from collections.abc import Iterable
from xml.sax.saxutils import quoteattr

_SPECIAL_WORKBOOKS = ("what_if", "plant", "self_test")
# Label, callback, Office icon, tip.
_BUTTONS = (
    ("Export", "ExportWorkbook", "FileSaveAs", "Makes a workbook of this model and its inputs that needs no add-in."),
    ("Explain error", "ExplainError", "ErrorChecking", "Shows why the selected cell is an error."),
    ("Relink formulas", "RelinkFormulas", "HyperlinkInsert", "Ties this workbook's REL_ formulas to this add-in."),
    ("Restart", "RestartPython", "Refresh", "Starts Python afresh and recalculates."),
    ("Help", "ShowHelp", "Help", "Lists the formulas, with an example of each."),
)


def ribbon_xml(models: Iterable[str]) -> str:
    buttons = "".join(
        f'<button id="Regenpoint{callback}" label="{label}" size="large" imageMso="{icon}" '
        f'supertip="{tip}" onAction="Regenpoint{callback}"/>'
        for label, callback, icon, tip in _BUTTONS
    )
    return (
        '<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui"><ribbon><tabs>'
        '<tab id="RegenpointTab" label="Regenpoint"><group id="RegenpointGroup" label="Regenpoint">'
        '<menu id="RegenpointNew" label="New workbook" size="large" imageMso="FileNew">'
        f'{_items(models)}<menuSeparator id="RegenpointSeparator"/>{_items(_SPECIAL_WORKBOOKS)}</menu>'
        f"{buttons}</group></tab></tabs></ribbon></customUI>"
    )


def _items(names: Iterable[str]) -> str:
    return "".join(
        f'<button id="RegenpointNew_{name}" label={quoteattr(name.replace("_", " ").capitalize())} '
        f'tag="{name}" onAction="RegenpointNewWorkbook"/>'
        for name in names
    )
