"""Only values change in the copy, and a file that cannot be read gets a plain message."""

import random
import re
from xml.etree import ElementTree

import pytest
from openpyxl.chart import BarChart, Reference

from regenpoint import ModelError
from regenpoint_workbooks._calc.recalculation import recalculate
from regenpoint_workbooks._xlsx import package
from tests.workbooks.calc.books import as_excel_saves, edited, opened, parts, saved, workbook, zipped

SHEET, CHART = "xl/worksheets/sheet1.xml", "xl/charts/chart1.xml"


def decorated(book, sheet):
    sheet.write_column("A1", ["short", "long"])
    sheet.write_formula("B1", "=REL_MTSF(Model)", book.add_format({"bold": True}), 77)
    sheet.write_formula("B2", "=2*B1", value=77)
    sheet.insert_textbox("D9", "A remark")
    sheet.add_sparkline("C1", {"range": "B1:B2"})
    sheet.write_comment("B1", "A comment")
    sheet.conditional_format("B1:B2", {"type": "data_bar", "data_bar_2010": True})
    chart = book.add_chart({"type": "bar"})
    chart.add_series({"categories": "=S!$A$1:$A$2", "values": "=S!$B$1:$B$2"})
    sheet.insert_chart("D1", chart)


def chart_points(data):
    return [each.text for each in ElementTree.fromstring(parts(data)[CHART]).iterfind(".//{*}pt/{*}v")]


@pytest.mark.filterwarnings("ignore:.*extension is not supported")
def test_only_values_change():
    def without_values(data):
        return {name: re.sub(rb"<(c:)?v>[^<]*", b"", xml) for name, xml in parts(data).items()}

    before = as_excel_saves(decorated)
    after = recalculate(before).book
    assert without_values(after) == without_values(before)
    assert opened(after)["S"]["B2"].value == pytest.approx(200)
    assert [*chart_points(after)[:2], *map(float, chart_points(after)[2:])] == pytest.approx(
        ["short", "long", 100, 200]
    )
    assert recalculate(after).book == after


def test_a_chart_without_data_is_given_it_on_request():
    book = workbook({"A1": "short", "A2": "long", "B1": "=1+1", "B2": "=NA()"})
    chart = BarChart()
    chart.add_data(Reference(book["S"], range_string="S!B1:B2"))
    chart.set_categories(Reference(book["S"], range_string="S!A1:A2"))
    book["S"].add_chart(chart)
    result = recalculate(saved(book))
    assert chart_points(result.book) == ["short", "long", "2"]
    assert chart_points(result.saved(fill_charts=False)) == []


def test_any_text_and_every_digit_are_stored():
    cells = {"A1": '=" <a> & λ"&CHAR(1)', "A2": "=1/3", "A3": "=1>0", "A4": '="#N/A"', "A5": "=1E-300*1"}
    sheet = opened(recalculate(saved(workbook(cells))).book)["S"]
    assert [cell.value for cell in sheet["A"]] == [" <a> & λ_x0001_", 1 / 3, True, "#N/A", 1e-300]
    assert sheet["A4"].data_type == "s"


def test_xml_with_prefixes_and_without_addresses():
    rows = "<x:row><x:c><x:v>2</x:v></x:c><x:c/><x:c><x:f>_xlfn.SEQUENCE(A1)*5</x:f></x:c></x:row>"
    namespace = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    xml = f'<x:worksheet xmlns:x="{namespace}"><x:sheetData>{rows}</x:sheetData></x:worksheet>'
    sheet = opened(recalculate(zipped(parts(saved(workbook())) | {SHEET: xml})).book)["S"]
    assert list(sheet.values) == [(2, None, 5), (None, None, 10)]


def test_setting_the_first_of_shared_formulas_keeps_the_rest_and_drops_the_chain():
    book = saved(workbook({"A1": "=first", "A2": "=next", "B1": 1, "B2": 2}))
    book = edited(book, "<f>first</f>", '<f t="shared" ref="A1:A2" si="0">B1*2</f>')
    book = edited(book, "<f>next</f>", '<f t="shared" si="0"/>')
    link = '<Relationship Id="c" Type="http://example.com/calcChain" Target="calcChain.xml"/>'
    book = edited(book, "</Relationships>", f"{link}</Relationships>", "xl/_rels/workbook.xml.rels")
    after = recalculate(zipped(parts(book) | {"xl/calcChain.xml": "<calcChain/>"}), {"S!A1": "9"}).book
    assert [cell.value for cell in opened(after, data_only=False)["S"]["A"]] == [9, "=B2*2"]
    assert not any(b"calcChain" in xml for xml in parts(after).values())


OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda book: OLE, "old .xls"),
        (lambda book: OLE + "EncryptedPackage".encode("utf-16-le"), "is protected by a password"),
        (lambda book: b"State,Status\n", "not an .xlsx"),
        (lambda book: zipped({"content.xml": "<office/>"}), "not an .xlsx"),
        (lambda book: book[:-200], "damaged"),
        (lambda book: edited(book, "</sheetData>", ""), "damaged"),
        (lambda book: edited(book, "<v>1</v>", "<v>one</v>"), "damaged"),
        (lambda book: edited(book, "<worksheet", "<!DOCTYPE a><worksheet"), "damaged"),
        (lambda book: zipped({name: xml for name, xml in parts(book).items() if name != SHEET}), "damaged"),
    ],
)
def test_an_unreadable_file_gets_a_plain_message(spoil, message):
    with pytest.raises(ModelError, match=message):
        recalculate(spoil(saved(workbook({"A1": 1}))))


def test_the_unzipped_size_is_limited(monkeypatch):
    monkeypatch.setattr(package, "MAX_UNZIPPED_BYTES", 10**6)
    with pytest.raises(ModelError, match="limit of 1 MB"):
        recalculate(zipped(parts(saved(workbook())) | {"xl/media/zeros": bytes(10**6)}))


def test_random_damage_gives_a_result_or_a_message():
    rng, whole, refused = random.Random(1), parts(as_excel_saves(decorated)), 0
    for _ in range(200):
        name = rng.choice([SHEET, SHEET, "xl/workbook.xml", "xl/_rels/workbook.xml.rels", CHART])
        word = rng.choice(list(re.finditer(rb'(?<=")[^"<>=]+(?=")|(?<=>)[^<]+', whole[name])))
        new = rng.choice([b"", b"0", b"-1", b"99999999", b"A0", b"nan", b"(", b"'", b"A:A", b"\xce\xbb"])
        spoilt = whole[name][: word.start()] + new + whole[name][word.end() :]
        try:
            recalculate(zipped(whole | {name: spoilt})).saved(fill_charts=True)
        except ModelError:
            refused += 1
    assert 0 < refused < 200
