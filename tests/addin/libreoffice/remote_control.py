"""Works a headless office as a user would. Runs in a Python that has `uno`, not in the tests' own.

It reads `[method, arguments...]` as a line of JSON, and answers `{"value": ...}` or `{"failure": ...}`.
"""

import json
import sys
import time
import traceback

import uno
from com.sun.star.beans import NamedValue, PropertyValue
from com.sun.star.connection import NoConnectException

FILTERS = {"xlsx": "Calc MS Excel 2007 XML", "ods": "calc8"}


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def connect(pipe):
    resolver = uno.getComponentContext().ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
    for _ in range(1200):
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except NoConnectException:
            time.sleep(0.1)
    raise TimeoutError("The office did not start.")


class RemoteControl:
    def __init__(self, pipe):
        self.context = connect(pipe)
        self.desktop = self._service("com.sun.star.frame.Desktop")
        self.document = None

    def open(self, path, read_only=False):
        if self.document:
            self.document.close(True)
        url = uno.systemPathToFileUrl(path) if path else "private:factory/scalc"
        self.document = self.desktop.loadComponentFromURL(url, "_blank", 0, properties(ReadOnly=read_only))

    def save(self, path):
        chosen = properties(FilterName=FILTERS[path.rpartition(".")[2]])
        self.document.storeAsURL(uno.systemPathToFileUrl(path), chosen)

    def type(self, address, text):
        self._select(address)
        if text == "":
            self.dispatch(".uno:ClearContents")
        else:
            self.dispatch(".uno:EnterString", {"StringName": str(text)})

    def fill(self, address, rows):
        self._cells(address).DataArray = tuple(map(tuple, rows))

    def insert_rows(self, sheet, above, count):
        self.document.Sheets[sheet].Rows.insertByIndex(above - 1, count)

    def close_others(self):
        """The names of their files."""
        others = [each for each in self.desktop.Components if each.RuntimeUID != self.document.RuntimeUID]
        names = [each.URL.rpartition("/")[2] for each in others]
        for each in others:
            each.close(True)
        return names

    def undo(self):
        self.document.UndoManager.undo()

    def set_by_macro(self, address, formula):
        self._cells(address).FormulaLocal = formula

    def menu(self, command, address="A1"):
        """The message that a command of the Regenpoint menu would show."""
        self._select(address)
        event = (NamedValue("EventName", command), NamedValue("Model", self.document))
        return self._service("org.regenpoint.Commands").execute((NamedValue("Environment", event),))

    def dispatch(self, url, arguments=None):
        helper, frame = (
            self._service("com.sun.star.frame.DispatchHelper"),
            self.document.CurrentController.Frame,
        )
        helper.executeDispatch(frame, url, "", 0, properties(**arguments or {}))

    def values(self, address):
        """Rows of numbers and text, with `{"error": text}` for a true error value."""
        cells = self._cells(address)
        return [
            [
                {"error": cells.getCellByPosition(across, down).String} if value is None else value
                for across, value in enumerate(row)
            ]
            for down, row in enumerate(cells.DataArray)
        ]

    def value(self, address):
        return self.values(address)[0][0]

    def formula(self, address):
        return self._cells(address).FormulaLocal

    def chart_titles(self, sheet):
        charts = [each.EmbeddedObject for each in self.document.Sheets[sheet].Charts]
        return [
            [chart.Title.String, chart.Diagram.XAxisTitle.String, chart.Diagram.YAxisTitle.String] for chart in charts
        ]

    def state(self):
        return {
            "modified": self.document.isModified(),
            "undoable": self.document.UndoManager.isUndoPossible(),
            "protected": self.document.Sheets[0].isProtected(),
        }

    def help(self):
        """What the function wizard shows for each REL_ formula: its description and its arguments'."""
        functions = self._service("com.sun.star.sheet.FunctionDescriptions")
        described = [{each.Name: each.Value for each in function} for function in functions]
        return {
            each["Name"]: [each["Description"], [[one.Name, one.Description] for one in each["Arguments"]]]
            for each in described
            if each["Name"].startswith("REL_")
        }

    def quit(self):
        if self.document:
            self.document.close(True)
        self.desktop.terminate()

    def _service(self, name):
        return self.context.ServiceManager.createInstanceWithContext(name, self.context)

    def _cells(self, address):
        sheet, _, cells = address.rpartition("!")
        return self.document.Sheets[sheet or 0].getCellRangeByName(cells)

    def _select(self, address):
        self.document.CurrentController.select(self._cells(address))


if __name__ == "__main__":
    control = RemoteControl(sys.argv[1])
    for line in sys.stdin:
        method, *arguments = json.loads(line)
        try:
            answer = {"value": getattr(control, method)(*arguments)}
        except Exception:
            answer = {"failure": traceback.format_exc()}
        print(json.dumps(answer), flush=True)
