"""The results on a front sheet, in columns G to K. Each has a name such as Result_mtsf."""

from collections.abc import Iterator
from dataclasses import replace

from regenpoint_workbooks._books.model.sheets.proof_tests import sil_band
from regenpoint_workbooks._books.model.study import HOURS_A_YEAR, OF_FULL, WHOLE_YEAR, WITNESS, Result, Study, or_else
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Content, Formula, Sheet, literal

_MOST_RESULTS = 40
_EVENTS = ("failure_frequency", "visits")


def write_results(sheet: Sheet, study: Study, top: int) -> tuple[dict[str, Result], int]:
    """With the header in row `top`. Gives the results that have a name, by key, and the last row used."""
    shown, row = (_exact if study.is_exact else _simulated)(sheet, study, top)
    sheet.report("results", f"G{top}:K{row}")
    row += 1
    sheet.line(row, [("G:I", "A working year has", styles.LABEL), ("K", "hours", styles.ASIDE)])
    sheet.put(f"J{row}", study.year * (study.hours_per_unit or 1), styles.INPUT.but(number=styles.WHOLE))
    sheet.limit(f"J{row}", 1, 8784, strict=bool(study.hours_per_unit))
    sheet.define("Hours_a_year", f"J{row}")
    return shown, row


def _exact(sheet: Sheet, study: Study, top: int) -> tuple[dict[str, Result], int]:
    row, shown = top, {}
    sheet.header(row, {"G:I": "Measure", "J": "Value", "K": "Unit"}, right="J")
    for row, (key, result, formula) in enumerate(_chosen(study), start=top + 1):
        look = styles.NUMBER.but(bold=True, shrink=True, number=styles.format_for(result.value or 0, result.formats))
        unit = _also_yearly(result.unit, f"J{row}", study) if key in _EVENTS else result.unit
        if result.is_out_of_reach:
            unit = Formula(f'IF(ISNUMBER(J{row}),{literal(result.unit)},"set method to estimate")')
        aside = styles.ASIDE.but(wrap=False, shrink=True)
        sheet.line(row, [("G:I", result.label, styles.LABEL), ("J", formula, look), ("K", unit, aside)])
        sheet.format_by_size(f"J{row}", formats=result.formats)
        if key.isascii() and key.isidentifier() and key not in shown:
            sheet.define(f"Result_{key}", f"J{row}")
            shown[key] = result
    return shown, row


def _chosen(study: Study) -> list[tuple[str, Result, Formula]]:
    if not study.content.results:
        return list(_lines(study))
    lines = {line[0]: line for line in _lines(study)}
    pfd = study.results["unavailability"]
    lines["unavailability"] = "unavailability", pfd, pfd.formula
    lines["sil"] = "sil", Result("", "SIL band", "by PFDavg alone", 0.0), Formula(sil_band("Result_unavailability"))
    return [lines[key] for key in study.content.results]


def _lines(study: Study) -> Iterator[tuple[str, Result, Formula]]:
    """Each row of the results: the name of its cell, its words and first value, and its formula."""
    results = list(study.results.items())
    for key, result in results[:_MOST_RESULTS][: len(results) - 1] + results[-1:]:  # Profit is the last.
        if key == "unavailability":
            yield "hours_lost", _time_lost(result), Formula(f"Hours_a_year*{result.formula}")
        elif result.value is None and key != "availability":
            yield (
                key,
                result,
                or_else(result.formula, "out of reach" if result.is_out_of_reach else "no value", WITNESS),
            )
        else:
            yield key, result, result.formula
        if key == "output" and result.unit == OF_FULL:
            yield "output_lost", _output_lost(result), Formula('Hours_a_year*REL_MEASURE(Model,"1-output")')
        if key == "profit" and result.value is not None and (hours := study.hours_per_unit) and study.unit != "year":
            unit, value = result.unit.replace(f"per {study.unit}", "a year"), result.value * WHOLE_YEAR / hours
            formula = Formula("Result_profit*Hours_a_year" + f"/{literal(hours)}" * (hours != 1))
            yield "yearly_profit", replace(result, label="Yearly profit", unit=unit, value=value), formula


def _simulated(sheet: Sheet, study: Study, top: int) -> tuple[dict[str, Result], int]:
    """Only the chief measures, since each takes a simulation of its own."""
    sheet.header(top, {"G:H": "Measure", "I": "Estimate", "J": "95% limits: low", "K": "high"}, right="IJK")
    results = study.results
    shown = {"availability": results["availability"], "hours_lost": _time_lost(results["availability"])}
    if study.fleet and "output" in results and results["output"].unit == OF_FULL:
        shown |= {"output": results["output"], "output_lost": _output_lost(results["output"])}
    shown |= {key: results[key] for key in ("mtsf", "profit" if "profit" in results else "mdt") if key in results}
    for row, (key, result) in enumerate(shown.items(), start=top + 1):
        is_share = key == "availability" or (key == "output" and "output_lost" in shown)
        look, cells = styles.NUMBER.but(shrink=True, number="0.0000%" if is_share else "General"), f"I{row}:K{row}"
        sheet.put(f"G{row}:H{row}", result.label + f", {result.unit}" * (not is_share))
        estimate = f"REL_SIMULATE(Model,{literal(result.name)})"
        if is_share:  # The next row has what is lost.
            for column, other in zip("IJK", "IKJ", strict=True):
                sheet.put(f"{column}{row}", Formula(f"1-{other}{row + 1}/Hours_a_year"), look)
        elif result.unit == HOURS_A_YEAR:
            sheet.spill(cells, f"Hours_a_year*{estimate}", look)
        else:
            sheet.spill(cells, or_else(estimate, "no value", WITNESS), look)
        sheet.format_by_size(cells, formats=result.formats)
        sheet.define(f"Result_{key}", f"I{row}")
    return shown, top + len(shown)


def _time_lost(unavailability: Result) -> Result:
    return Result("unavailability", "Time lost", HOURS_A_YEAR, (unavailability.value or 0) * WHOLE_YEAR)


def _output_lost(output: Result) -> Result:
    return Result("1-output", "Full output lost", HOURS_A_YEAR, (1 - (output.value or 0)) * WHOLE_YEAR)


def _also_yearly(unit: str, cell: str, study: Study) -> Content:
    """Few can picture 0.00005 an hour."""
    if not study.hours_per_unit or study.unit == "year":
        return unit
    count = f"({cell}*Hours_a_year/{literal(study.hours_per_unit)})"
    often, seldom = f'FIXED({count},IF({count}<20,1,0))&" a year"', f'"1 in "&FIXED(1/{count},0)&" years"'
    return Formula(f'{literal(unit)}&IFERROR(IF({count}<1E-6,"",", or "&IF({count}<0.1,{seldom},{often})),"")')
