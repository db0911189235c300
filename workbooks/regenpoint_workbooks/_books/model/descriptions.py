"""What is said about a built-in model: its file in `content/`. A user's model has the empty Content."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import resources
from typing import Any, NamedTuple


class Graph(NamedTuple):
    """A choice in the drop-down of the What-if chart. A span or values left out follow today's inputs."""

    title: str
    measure: str
    along: str
    curves: str = ""
    span: Sequence[float] = ()
    values: Sequence[float | str] = ()


class Printed(NamedTuple):
    what: str
    printed: str
    computed: str
    """A formula on the built-in model, so that it keeps the paper's inputs whatever the user types."""
    why: str


@dataclass(frozen=True)
class Content:
    about: str = ""
    citation: str = ""
    defaults: str = ""
    illustrative: Sequence[str] = ()
    assumptions: Sequence[str] = ()
    sensitivity: str = ""
    """The measure that the Sensitivity sheet opens with."""
    inputs: Mapping[str, Mapping[str, Sequence[str]]] = field(default_factory=dict)
    """By group and parameter: a label and a unit."""
    times: Mapping[str, str] = field(default_factory=dict)
    """Labels of the parameters that hold distributions."""
    measures: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """A label and a unit."""
    places: Sequence[Sequence[float]] = ()
    """The column and row of each state in the diagram, where a search would find a worse layout."""
    graphs: Sequence[Graph] = ()
    printed: Sequence[Printed] = ()
    without: Sequence[str] = ()
    """Sheets that the model could have, and does not."""
    results: Sequence[str] = ()
    tiles: Sequence[str] = ()
    """The keys of the results to list, if not all; and of those to show large."""
    options: Sequence[Mapping[str, Any]] = ()
    about_options: str = ""
    money: str = ""
    """The measure by which options are valued, if it is not profit."""
    stock: Sequence[str] = ()
    """For a Stock sheet: the measures of what the stock costs, and of what lost output costs."""
    target: float = 0.0
    """For the unavailability, on a Proof tests sheet."""


def read_toml(name: str) -> dict[str, Any]:
    file = resources.files(__package__) / "content" / f"{name}.toml"
    return tomllib.loads(file.read_text(encoding="utf-8")) if file.is_file() else {}


def content_of(entries: Mapping[str, Any]) -> Content:
    graphs = [Graph(**each) for each in entries.get("graphs", ())]
    printed = [Printed(**each) for each in entries.get("printed", ())]
    return Content(**{**entries, "graphs": graphs, "printed": printed})
