"""Environment variables after a trip through Windows' code pages. The real trip is made in tests/addin/windows."""

import pytest

from regenpoint_addin._excel.variables import mended

TRUE_VALUES = [r"C:\Users\Νίκος\AppData\Local\Temp", r"C:\Windows;D:\Zoë\bin", "Νίκος"]


@pytest.mark.parametrize(
    ("damaged", "true"),
    [
        (r"C:\Users\?????\AppData\Local\Temp", r"C:\Users\Νίκος\AppData\Local\Temp"),
        (r"C:\Users\?????", r"C:\Users\Νίκος"),
        (r"C:\Users\?????\AppData\Local\Temp\2", r"C:\Users\Νίκος\AppData\Local\Temp\2"),
        (r"C:\Office;C:\Users\?????\conda;D:\Zo‰\bin;", r"C:\Office;C:\Users\Νίκος\conda;D:\Zoë\bin;"),
        ("?????", "Νίκος"),
    ],
)
def test_any_variable_is_mended(damaged, true):
    assert mended({"ANY": damaged}, TRUE_VALUES, ["cp1252", "cp850"]) == {"ANY": true}


@pytest.mark.parametrize("value", [r"C:\Users\Public", r"C:\Users\??????", r"D:\Zoë\bin", r"E:\scratch", ""])
def test_other_values_are_left_alone(value):
    assert mended({"TEMP": value}, TRUE_VALUES, ["cp1252", "cp850"]) == {}
