"""Workings: each row of the equipment list, checked, with its MTBF and MTTR from the log."""

from regenpoint_workbooks._books.plant.assets import FEWEST_FAILURES, MOST_ASSETS, squeezed
from regenpoint_workbooks._books.plant.phrases import counted, first_of, words
from regenpoint_workbooks._books.plant.workings import Workings

MOST_ROWS = 30

_TYPED = ("label", "names", "typed_units", "typed_needed", "typed_full", "typed_standby", "typed_mtbf", "typed_mttr")


def work_out_rows(workings: Workings) -> None:
    workings.table("Row", MOST_ROWS, _as_typed() | _with_defaults() | _from_log() | _verdicts() | _limits())
    workings.value("Listed_names", workings.entry("Row_lists_so_far", MOST_ROWS))


def _as_typed() -> dict[str, str]:
    """By position in a range that begins with the header, so that rows can be inserted, deleted and moved."""
    cells = {title: f"INDEX(Equipment_list,[number]+1,{at})" for at, title in enumerate(_TYPED, start=1)}
    return {
        title: f'IF([number]+1>=ROWS(Equipment_list),"",IFERROR(IF({cell}="","",{cell}),"?"))'
        for title, cell in cells.items()
    }


def _with_defaults() -> dict[str, str]:
    standby = "TRIM([typed_standby])"
    return {
        "used": f'IF(TRIM({"&".join(f"[{title}]" for title in _TYPED)})="",0,1)',
        "units": 'IF([typed_units]="",1,N([typed_units]))',
        "needed": 'IF([typed_needed]="",[units],N([typed_needed]))',
        "full": 'IF([typed_full]="",[needed],N([typed_full]))',
        "standby": first_of(
            ("ISNUMBER([typed_standby])", "[typed_standby]"),
            (f'OR({standby}="",{standby}="hot")', "1"),
            (f'{standby}="cold"', "0"),
            otherwise="-1",
        ),
    }


def _from_log() -> dict[str, str]:
    """Like units are pooled. The log takes a unit that stands by to be running, so those hours are discounted."""

    def total(of: str) -> str:
        return f"IF([used]=0,0,SUMPRODUCT(ISNUMBER(FIND(Asset_key,[list]))*{of}))"

    as_one = '","&SUBSTITUTE([text],",","|")&","'
    # Commas part the names, unless semicolons do, or the whole text is one name.
    has_commas_within = f'OR(ISNUMBER(FIND(";",[text])),SUMPRODUCT(1*(Asset_key={as_one}))>0)'
    on_duty = "MIN([running],Log_hours*[found]*[full]/MAX([units],1))"
    return {
        "text": f"""IF([used]=0,"",{squeezed('IF(TRIM([names])="",[label],[names])&""')})""",
        "list": first_of(
            ("[used]=0", '""'), (has_commas_within, f'SUBSTITUTE({as_one},";",",")'), otherwise='","&[text]&","'
        ),
        "lists_so_far": "[^lists_so_far]&[list]",
        "found": total("1"),
        "failures": total("Asset_failures"),
        "timed": total("Asset_timed"),
        "running": total("Asset_running"),
        "repairs": total("Asset_repairs"),
        "mtbf": first_of(
            ('[typed_mtbf]<>""', "[typed_mtbf]"),
            ("[timed]>0", f"([standby]*[running]+(1-[standby])*{on_duty})/[timed]"),
        ),
        "mttr": first_of(
            ('[typed_mttr]<>""', "[typed_mttr]"), ("[repairs]>0", f"{total('Asset_repairs*Asset_mttr')}/[repairs]")
        ),
    }


def _verdicts() -> dict[str, str]:
    whole = ",".join(f"[{each}]>=1,[{each}]=INT([{each}])" for each in ("units", "needed", "full"))
    is_typed = 'AND([typed_mtbf]<>"",[typed_mttr]<>"")'
    return {
        "fault": first_of(
            ("[used]=0", '""'),
            ('TRIM([label])=""', words("Give the equipment a name.")),
            (f"NOT(AND({whole}))", words("Units, Needed and Full must be whole numbers, 1 or more.")),
            ("OR([needed]>[full],[full]>[units])", words("Needed must be at most Full, and Full at most Units.")),
            ("OR([standby]<0,[standby]>1)", words("Standby must be hot, cold or a number from 0 to 1.")),
            (
                f"AND(Log_is_cut,[found]<[units],NOT({is_typed}))",
                words(f"Not among the {MOST_ASSETS} assets that are read. Split the log by area."),
            ),
            (f"AND([found]=0,NOT({is_typed}))", words("Not in the log. Give its name there, or type MTBF and MTTR.")),
            ('OR([mtbf]="",[mttr]="")', words("Too few failures in the log. Type its MTBF and MTTR.")),
            ("OR(N([mtbf])<=0,N([mttr])<=0)", words("MTBF and MTTR must be numbers of hours, above 0.")),
        ),
        "doubt": first_of(
            (f'OR([used]=0,[fault]<>"",{is_typed})', '""'),
            (
                "[found]<>[units]",
                words("Units is {[units]}, but the log has {[found]} of its names. Each counts as one unit."),
            ),
            (
                '[found]<LEN([list])-LEN(SUBSTITUTE([list],",",""))-1',
                words("One of its names is not in the log. Check the spelling."),
            ),
        ),
        "status": first_of(
            ("[used]=0", '""'),
            ('[fault]&[doubt]<>""', "[fault]&[doubt]"),
            (is_typed, words("As typed")),
            (f"[timed]<{FEWEST_FAILURES}", words(f"Only {{{counted('[failures]', 'failure')}}}: a rough figure")),
            ('[typed_mtbf]&[typed_mttr]<>""', words("Partly typed, partly from the log")),
            ("AND([standby]<1,[full]<[units])", words("From the log, less the hours on standby")),
            otherwise=words("From the log"),
        ),
    }


def _limits() -> dict[str, str]:
    """The 95% limits of an exponential mean, as REL_FITS gives them. A run is still on when the log ends."""
    columns = {"sound": 'IF([fault]="",[used],0)'}
    for mean, count, unfinished in (("mtbf", "[timed]", 2), ("mttr", "[repairs]", 0)):
        for side, chance, extra, typed in (("low", 0.025, unfinished, "/"), ("high", 0.975, 0, "*")):
            columns[f"{mean}_{side}"] = first_of(
                ("[sound]=0", '""'),
                (f'[typed_{mean}]<>""', f"[{mean}]{typed}MAX(N(Typed_factor),1)"),
                otherwise=f"[{mean}]*2*{count}/CHIINV({chance},2*{count}+{extra})",
            )
    return columns
