"""What the office sees: the add-in with the REL_ functions, and the commands of the menu and of events."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import unohelper
from com.sun.star.awt.MessageBoxButtons import BUTTONS_OK
from com.sun.star.awt.MessageBoxType import INFOBOX
from com.sun.star.task import XJob, XJobExecutor
from com.sun.star.util import XChangesListener
from org.regenpoint import XFunctions

from .calls import FORMULAS, compute, worker
from .chart_titles import retitle_charts
from .exporting import export
from .relinking import relink
from .selected_cell import explain_error, fit_table

_callers: set[str] = set()
"""The documents that have called a REL_ formula."""


class Functions(unohelper.Base, XFunctions):  # type: ignore[misc]
    def __init__(self, context: Any) -> None:
        pass

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name not in FORMULAS:
            raise AttributeError(name)

        def function(document: Any, *arguments: Any) -> Any:
            _callers.add(getattr(document, "RuntimeUID", ""))  # A macro's call comes without a document.
            return compute(name, list(arguments))

        return function


class _Watcher(unohelper.Base, XChangesListener):  # type: ignore[misc]
    """Relinks after an edit: a new formula only needs it itself, but any formula may read an emptied cell."""

    def changesOccurred(self, event: Any) -> None:
        edited = [change.ReplacedElement for change in event.Changes]
        ours = event.Source.RuntimeUID in _callers
        emptied = ours and any(cells.queryEmptyCells().Count for cells in edited)
        relink(event.Source, afresh=False, ranges=None if emptied else edited)
        if ours:
            retitle_charts(event.Source)

    def disposing(self, event: Any) -> None:
        pass


def _opened(document: Any) -> str:
    document.addChangesListener(_Watcher())
    return _relink_all(document)


def _relink_all(document: Any) -> str:
    return f"Formulas relinked: {relink(document, afresh=True)}."


def _restart(document: Any) -> str:
    worker.stop()
    relink(document, afresh=True)
    return ""


def _prepare_to_save(document: Any) -> str:
    """Edits made by a macro pass the watcher by."""
    if document.RuntimeUID in _callers:
        relink(document, afresh=False)
    return ""


_ACTIONS: dict[str, Callable[[Any], str]] = {
    "explain": explain_error,
    "fit": fit_table,
    "relink": _relink_all,
    "restart": _restart,
    "OnCreate": _opened,
    "OnLoadFinished": _opened,
    "OnSave": _prepare_to_save,
    "OnSaveAs": _prepare_to_save,
    "OnCopyTo": _prepare_to_save,
}


class Commands(unohelper.Base, XJob, XJobExecutor):  # type: ignore[misc]
    def __init__(self, context: Any) -> None:
        self._desktop = context.getByName("/singletons/com.sun.star.frame.theDesktop")
        self._actions: dict[str, Callable[[Any], str]] = {**_ACTIONS, "export": partial(export, self._desktop)}

    def execute(self, arguments: Any) -> str:
        """Act on an event of any document."""
        environment = next(each.Value for each in arguments if each.Name == "Environment")
        event = {each.Name: each.Value for each in environment}
        document = event.get("Model")
        return self._actions[event["EventName"]](document) if hasattr(document, "Sheets") else ""

    def trigger(self, command: str) -> None:
        """Act on a choice from the menu."""
        document = self._desktop.CurrentComponent
        if message := self._actions[command](document):
            window = document.CurrentController.Frame.ContainerWindow
            window.Toolkit.createMessageBox(window, INFOBOX, BUTTONS_OK, "Regenpoint", message).execute()


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(
    Functions, "org.regenpoint.Functions", ("org.regenpoint.Functions", "com.sun.star.sheet.AddIn")
)
g_ImplementationHelper.addImplementation(Commands, "org.regenpoint.Commands", ("org.regenpoint.Commands",))
