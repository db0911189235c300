"""The Fits sheet: the distributions of one asset's lives and repairs, side by side."""

from regenpoint_workbooks._books.plant.phrases import DASH, counted, figure, first_of, words
from regenpoint_workbooks._books.plant.sheets.probability_plot import probability_plot
from regenpoint_workbooks._books.plant.steps import fits
from regenpoint_workbooks._books.plant.steps.log import choose_asset, find_asset, of_times
from regenpoint_workbooks._books.plant.workings import Block, Workings
from regenpoint_workbooks._kit import styles
from regenpoint_workbooks._kit.sheet import Formula, Sheet

_FEWEST_FAILURES = 3
_WIDTHS = [105, 195, 78, 78, 78, 72]
_FINDING_ROW, _HEAD, _CHART_ROW, _CHART_END = 8, 10, 17, 35
_TRENDS = [
    (f'Fit_trend="{trend}"', words(said))
    for trend, said in {
        "Worsening": "It is worsening: its failures come faster over time.",
        "Improving": "It is improving: its failures come slower over time.",
        "Steady": "It is steady: its failures come neither faster nor slower, so its runs can be fitted.",
        "Unknown": "It has too few failures to tell whether they come faster or slower over time.",
    }.items()
]
_HOW_TO_READ = (
    "Dots are the log (40 at most), and the line is the best fit: the closer they lie, the better. On this paper a "
    "Weibull is straight, and steeper the more it wears. Fits whose AICc is within 2 of the best are about as good. "
    "Low and High are 95% limits of the mean. Every stop is taken to leave the asset as good as new. A run that a "
    "planned stop or the end of the log cut short counts as still running, and the run before the first stop is left "
    "out, so a mean here may differ from the MTBF on Assets."
)


def write_fits(workings: Workings) -> None:
    sheet = Sheet(workings.workbook, "Fits", [*_WIDTHS, 20, *_WIDTHS])
    sheet.title(
        first_of(('Fit_asset=""', words("Lives and repairs")), otherwise=words("Lives and repairs: {Fit_asset}")),
        "Four distributions are fitted to the asset's times in the log, and the best comes first.",
    )
    for row in (3, 5, _FINDING_ROW - 1, _FINDING_ROW + 1, _CHART_ROW - 1):
        sheet.heighten(row, 6)
    sheet.put("B4", "Asset", styles.LABEL.but(below=None, bold=True))
    choose_asset(sheet, "C4", "Fit")
    find_asset(workings, "Fit")
    workings.first_text("Fit_history", *_TRENDS)
    notes = words('{Fit_history}{IF(Log_is_sample," The sample log is made up.","")}')
    sheet.put("D4:N4", notes, styles.NOTE.but(size=10, indent=1))
    sheet.highlight("D4", "Fit_has_trend=1", *styles.DOUBTFUL)
    sheet.heighten(4, 32)
    lives, repairs = (fits.fit_times(workings, "Fit", kind) for kind in ("up", "repair"))
    fits.name_weibull(workings, "Fit", lives)
    workings.first_text("Fit_wear", *_wear(workings))
    usual = words(f"In the log a repair takes {{{figure('N(Fit_mttr)')}}} hours on average.")
    for columns, kind, table, heading, noun, meaning in (
        ("BCDEFG", "up", lives, "Time to failure", "full run", "Fit_wear"),
        ("IJKLMN", "repair", repairs, "Time to repair", "finished repair", usual),
    ):
        left, right = columns[0], columns[-1]
        sheet.heading(f"{left}6:{right}6", heading)
        workings.value(count := f"Fit_{kind}_count", f"N({table.cell(1, fits.FAILURES)})")
        workings.first_text(f"Fit_{kind}_finding", *_findings(table, count, noun, meaning, kind == "up"))
        finding = Formula(f"Fit_{kind}_finding")
        sheet.put(f"{left}{_FINDING_ROW}:{right}{_FINDING_ROW}", finding, styles.FINDING.but(size=11))
        _table(sheet, columns, table)
        plot = of_times("REL_FIT_PLOT", "Fit", kind)
        address = f"{left}{_CHART_ROW}:{right}{_CHART_END}"
        probability_plot(sheet, address, workings, f"Plot_{kind}", plot, heading)
    sheet.heighten(_FINDING_ROW, 62)
    sheet.put(sheet.across(_CHART_END + 1), _HOW_TO_READ, styles.NOTE.but(indent=1))
    sheet.heighten(_CHART_END + 1, 58)
    sheet.worksheet.page_setup.fitToHeight = 1


def _spelt(family: str) -> Formula:
    return Formula(f'SUBSTITUTE({family},"weibull","Weibull")')


def _wear(workings: Workings) -> tuple[tuple[str, str], ...]:
    limits = 'IFERROR(" ("&FIXED(Fit_shape_low+0,2)&" to "&FIXED(Fit_shape_high+0,2)&")","")'
    workings.value("Fit_shape_said", f'IF(Fit_shape="","",FIXED(Fit_shape,2)&{limits})')
    shape = "{Fit_shape_said}"
    return (
        ('Fit_shape=""', '" "'),
        ("N(Fit_shape_low)>1", words(f"It wears out, for the Weibull shape is clearly above 1: {shape}.")),
        (
            'AND(Fit_shape_high<>"",N(Fit_shape_high)<1)',
            words(f"It tends to fail soon after a stop, for the Weibull shape is clearly below 1: {shape}."),
        ),
        ("TRUE", words(f"Its failures may well be random, for the Weibull shape could be 1: {shape}.")),
    )


def _findings(table: Block, count: str, noun: str, meaning: str, is_life: bool) -> tuple[tuple[str, str], ...]:
    unlike = words("No fit is given, since its runs are not alike. Plan with its MTBF now, which is on Assets.")
    return (
        ('Fit_fault<>""', "Fit_fault"),
        *[("Fit_has_trend", unlike)] * is_life,
        (f"{count}=0", words(f"Too few failures to fit: the log has no {noun} of this asset.")),
        (
            f"{count}<{_FEWEST_FAILURES}",
            words(
                f"Too few failures to fit a shape: {{{counted(count, noun)}}}, where {_FEWEST_FAILURES} are needed. "
                "The exponential gives only a rough mean."
            ),
        ),
        (f"NOT(ISNUMBER({table.cell(2, fits.MEAN)}))", words("No shape can be fitted: the times are all alike.")),
        (
            "TRUE",
            words(
                f"The {{{_spelt(table.cell(1, fits.FAMILY))}}} fits its {{{counted(count, noun)}}} best"
                f'{{IF({count}<10,", but they are few","")}}. {{{meaning}}}'
            ),
        ),
    )


def _table(sheet: Sheet, columns: str, table: Block) -> None:
    titles = ("Distribution", "Parameters", "Mean, hours", "Low", "High", "AICc over best")
    sheet.header(_HEAD, dict(zip(columns, titles, strict=True)), right=columns[2:])
    for rank in range(1, fits.FAMILIES + 1):
        row, cells = _HEAD + rank, [table.cell(rank, column) for column in range(fits.FAILURES + 1)]
        family, aicc = cells[fits.FAMILY], cells[fits.AICC]
        both = words(
            f"{{{cells[fits.FIRST_NAME]}}} {{FIXED({cells[fits.FIRST]},2)}}, "
            f"{{{cells[fits.SECOND_NAME]}}} {{FIXED({cells[fits.SECOND]},IF({cells[fits.SECOND]}<100,2,0))}}"
        )
        parameters = first_of(
            (f'{family}=""', '""'),
            (f"NOT(ISNUMBER({cells[fits.MEAN]}))", words("cannot be fitted")),
            (f'{family}="exponential"', words(f"rate 1 / {{{figure(cells[fits.MEAN])}}}")),
            otherwise=both,
        )
        sheet.put(f"{columns[0]}{row}", _spelt(family), styles.LABEL.but(bold=rank == 1))
        sheet.put(f"{columns[1]}{row}", parameters, styles.ASIDE.but(wrap=False, shrink=True))
        figures = [(cells[each], cells[each]) for each in (fits.MEAN, fits.MEAN_LOW, fits.MEAN_HIGH)]
        for column, (source, value) in zip(
            columns[2:], [*figures, (aicc, f"{aicc}-{table.cell(1, fits.AICC)}")], strict=True
        ):
            shown = first_of((f"ISNUMBER({source})", value), (f'{family}<>""', DASH))
            sheet.put(f"{column}{row}", shown, styles.NUMBER.but(number="#,##0.0", bold=rank == 1, shrink=True))
    best = table.cell(1, fits.DISTRIBUTION)
    row = _HEAD + fits.FAMILIES + 1
    note, said = table.cell(1, fits.NOTE), f"{columns[0]}{row}:{columns[-1]}{row}"
    text = first_of((f'{note}<>""', note), (f'{best}<>""', f'"To type on Equipment: "&{best}'))
    sheet.put(said, text, styles.NOTE.but(indent=1))
    sheet.heighten(row, 48)
