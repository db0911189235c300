"""Workings: age replacement. A Weibull life races a fixed interval, and either stop leaves the unit as new."""

from regenpoint_workbooks._books.plant.phrases import DASH, figure, rounded, words
from regenpoint_workbooks._books.plant.steps import fits
from regenpoint_workbooks._books.plant.steps.log import find_asset, of_asset
from regenpoint_workbooks._books.plant.workings import Workings
from regenpoint_workbooks._kit.sheet import Content, Formula

_LEAST_SAVING = 0.01
_MODEL: list[list[Content]] = [
    ["Parameter", "Value"],
    ["shape", Formula("Used_shape")],
    ["life", Formula("Used_life")],
    ["mttr", Formula("Used_mttr")],
    ["loss", Formula("Used_loss")],
    ["breakdown_cost", Formula("Breakdown_cost")],
    ["service_cost", Formula("Service_cost")],
    ["service_time", Formula("Service_time")],
    ["hours", Formula("Hours_a_year")],
    ["interval", Formula("Used_life")],
    ["State", "Status"],
    ["running", "up"],
    ["in repair", "failed"],
    ["in service", "down"],
    ["From", "To", "Rate", "Tags"],
    ["running", "in repair", "weibull(shape, mean=life)", "breakdown"],
    ["running", "in service", "fixed(interval)", "service"],
    ["in repair", "running", "1/mttr"],
    ["in service", "running", "fixed(service_time)"],
    ["Measure", "Formula"],
    ["cost", "hours*(breakdown_cost*count(breakdown) + service_cost*count(service) + loss*unavailability)"],
]


def work_out_servicing(workings: Workings) -> None:
    find_asset(workings, "Service")
    fits.name_weibull(workings, "Service", fits.fit_times(workings, "Service", "up"))
    units, lost = (of_asset("Service", workings["assets"].column(column)) for column in (4, 5))
    workings.value("Service_units", units)
    workings.value("Service_share", lost)
    workings.value("Service_loss", 'IF(COUNT(Revenue,Service_share)=2,Revenue*Service_share,"")')
    workings.grid("Service_model", _MODEL)
    workings.first_text("Service_obstacle", *_obstacles())
    workings.flag("Service_is_ready", 'Service_obstacle=""')
    workings.value("Failure_breakdowns", 'IF(Service_is_ready,Hours_a_year/(Used_life+Used_mttr),"")')
    workings.value("Failure_cost", 'IF(Service_is_ready,Failure_breakdowns*(Breakdown_cost+Used_loss*Used_mttr),"")')
    workings.flag("Service_wears", "AND(Service_is_ready,N(Used_shape)>1)")
    workings.value("Shortest_interval", 'IF(Service_wears,Used_life/1000,"")')
    # Only one unit in 10,000 lasts longer.
    longest = "Used_life/EXP(GAMMALN(1+1/Used_shape))*LN(10000)^(1/Used_shape)"
    workings.value("Longest_interval", f'IF(Service_wears,{longest},"")')
    search = 'REL_MINIMIZE(Service_model,"cost","interval",Shortest_interval,Longest_interval)'
    best = workings.table("The best interval and its cost", f'IF(Service_wears,{search},"")', 0, 2)
    workings.define("Best_interval", best.cell(0, 1))
    workings.define("Best_cost", best.cell(0, 2))
    workings.first_text("Service_objection", *_objections())
    workings.flag("Service_pays", 'Service_objection=""')
    advice = words(
        f"Service it after every {{{figure('Round_interval')}}} hours without a stop. If a service costs "
        "{FIXED(Service_cost,0)} and a breakdown {FIXED(Breakdown_cost,0)} in parts and labour, that saves "
        "{FIXED(Failure_cost-Best_cost,0)} a year."
    )
    workings.value("Round_interval", f'IF(Service_pays,{rounded("Best_interval", 2)},"")')
    workings.first_text(
        "Service_caution",
        ('Own_shape<>""', '" "'),
        ("N(Service_shape_low)<=1", words(" But the log does not prove that it wears, so the saving is in doubt.")),
        ('Service_note<>""', words(" But see Fits: {Service_note}")),
    )
    workings.value("Service_advice", f"IF(Service_pays,{advice}&Service_caution,Service_objection)")
    workings.value("Service_finding", 'IF(Service_asset="","",Service_asset&": ")&Service_advice')


def _obstacles() -> tuple[tuple[str, str], ...]:
    costs = "Breakdown_cost,Service_cost,Service_time,Used_loss,Hours_a_year"
    return (
        ('AND(Service_fault<>"",COUNT(Used_shape,Used_life,Used_mttr)<3)', "Service_fault"),
        (
            "AND(Service_has_trend,COUNT(Own_shape,Own_life)<2)",
            words(
                "No interval is advised, since it is {LOWER(Service_trend)}: its runs are not alike, so they give no "
                "life distribution. Find what has changed, or type a shape and a mean life on Servicing."
            ),
        ),
        (
            'AND(Service_units<>"",Service_units<>1,COUNT(Own_shape,Own_life)<2)',
            words("In the log it is not one whole unit, so its runs are not lives. Type a shape and a mean life."),
        ),
        (
            f"OR(Used_shape={DASH},Used_life={DASH},Used_mttr={DASH})",
            words("Too few failures to tell whether it wears. On Servicing, choose another asset or type its figures."),
        ),
        (
            f"Used_loss={DASH}",
            words("It has no complete row on Equipment. Add one, or type on Servicing what an hour's stop loses."),
        ),
        (
            f"OR(COUNT({costs})<5,MIN({costs})<0,N(Used_shape)<=0,N(Used_life)<=0,N(Used_mttr)<=0)",
            words("An input on Servicing is empty, no number or out of range."),
        ),
    )


def _objections() -> tuple[tuple[str, str], ...]:
    return (
        ("NOT(Service_is_ready)", "Service_obstacle"),
        (
            "NOT(Service_wears)",
            words(
                "Servicing does not pay. With a Weibull shape of {FIXED(Used_shape,2)}, 1 or less, an old unit is no "
                "likelier to fail than a new one. Run it to failure."
            ),
        ),
        ("NOT(ISNUMBER(Best_interval))", words("No best interval can be found. Check the inputs on Servicing.")),
        (
            f"OR(Best_interval>=Longest_interval,Best_cost>={1 - _LEAST_SAVING}*Failure_cost)",
            words(
                f"Servicing does not pay at the costs typed on Servicing: "
                f"no interval saves even {_LEAST_SAVING:.0%}. Run it to failure."
            ),
        ),
        (
            "Best_interval<=Shortest_interval",
            words("There is no best interval: at these costs it is cheapest to service all the time. Check them."),
        ),
    )
