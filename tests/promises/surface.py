"""The public surface as data. At a release: python -m tests.promises.surface > tests/promises/version_N/surface.json"""

import dataclasses
import inspect
import json

import regenpoint
from regenpoint_addin import formulas


def _arguments(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
        if not each.name.startswith("_")
    ]


def _members(name, kind):
    yield name, {"bases": [base.__name__ for base in kind.__mro__ if base.__module__ == "builtins"]}
    if issubclass(kind, Exception):
        return
    fields = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    if issubclass(kind, tuple):
        yield f"{name}.<unpacked>", list(kind._fields)
    for member in [*fields, *vars(kind)]:
        if not member.startswith("_"):
            found = getattr(kind, member, None)
            yield f"{name}.{member}", _arguments(found) if inspect.isfunction(found) else "attribute"


def surface():
    found = {}
    for module in (regenpoint, formulas):
        for name in module.__all__:
            member, path = getattr(module, name), f"{module.__name__}.{name}"
            found.update(_members(path, member) if inspect.isclass(member) else {path: _arguments(member)})
    return found


if __name__ == "__main__":
    print("{\n" + ",\n".join(f"{json.dumps(name)}: {json.dumps(each)}" for name, each in surface().items()) + "\n}")
