"""Refreshing the copy of its data that each chart keeps, which is all that a preview draws."""

import re
from html import unescape

from regenpoint_workbooks._calc.evaluation import Evaluation
from regenpoint_workbooks._calc.patching import element, number_text, xml_text
from regenpoint_workbooks._xlsx.addresses import Place
from regenpoint_workbooks._xlsx.book import Book
from regenpoint_workbooks._xlsx.package import Package
from regenpoint_workbooks._xlsx.references import linked_area
from regenpoint_workbooks._xlsx.values import ErrorValue, Value

_CHART_PART = re.compile(r".*charts/chart[0-9]*\.xml")
_SOURCE, _CACHE = element("numRef|strRef|multiLvlStrRef"), element("numCache|strCache|multiLvlStrCache")
_FORMULA, _FORMAT = element("f"), element("formatCode")
_IN_CATEGORIES = re.compile(r"[<:](?:cat|xVal)>\s*$")


def refresh_charts(package: Package, book: Book, outcome: Evaluation, add_missing: bool) -> None:
    def refreshed(source: re.Match[str]) -> str:
        content, prefix = source["content"] or "", source["prefix"]
        formula, old = _FORMULA.search(content), _CACHE.search(content)
        if not formula or not (old or add_missing):
            return source[0]
        values = _values(unescape(formula["content"] or ""), book, outcome)
        if values is None or source["name"] == "multiLvlStrRef":
            return source[0].replace(old[0], "") if old else source[0]  # Better none than a stale one.
        # openpyxl declares all categories as numbers, and a number cache cannot hold their text.
        in_categories = _IN_CATEGORIES.search(source.string, max(source.start() - 80, 0), source.start())
        has_text = any(type(value) is str and value for value in values)
        kind = "str" if source["name"] == "strRef" or (in_categories and has_text) else "num"
        cache = _cache(kind, prefix, values, _FORMAT.search(content))
        rest = _CACHE.sub("", content[formula.end() :])
        return f"<{prefix}{kind}Ref>{formula[0]}{cache}{rest}</{prefix}{kind}Ref>"

    for part in filter(_CHART_PART.fullmatch, list(package.parts)):
        package.put(part, _SOURCE.sub(refreshed, package.text(part)))


def _values(formula: str, book: Book, outcome: Evaluation) -> list[Value] | None:
    area = linked_area(book, formula, Place(next(iter(book.sheets), ""), 1, 1))
    if area is None or min(area.height, area.width) > 1 or area.size > 100_000:
        return None
    return [outcome.values.get(place) for place in area.places()]


def _cache(kind: str, prefix: str, values: list[Value], old_format: re.Match[str] | None) -> str:
    lines = []
    if kind == "num":
        lines.append(old_format[0] if old_format else f"<{prefix}formatCode>General</{prefix}formatCode>")
    lines.append(f'<{prefix}ptCount val="{len(values)}"/>')
    for index, value in enumerate(values):
        if isinstance(value, float):
            text = number_text(value)
        elif kind == "str" and value is not None and not isinstance(value, ErrorValue):
            text = xml_text(value) if isinstance(value, str) else str(value).upper()
        else:
            continue
        lines.append(f'<{prefix}pt idx="{index}"><{prefix}v>{text}</{prefix}v></{prefix}pt>')
    return f"<{prefix}{kind}Cache>{''.join(lines)}</{prefix}{kind}Cache>"
