"""Whether a column that is not read looks as if it bears on the answer, by its header or its cells, and the cure."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from regenpoint._input import cells
from regenpoint._input.cells import Cell
from regenpoint._input.headers import (
    BLOCKS,
    CAUSES,
    EQUIPMENT,
    FURTHER_KINDS,
    KINDS,
    MEASURES,
    PARAMETERS,
    SERVICES,
    SETTINGS,
    SPARES,
    STATES,
    TESTS,
    TRANSITIONS,
    TableKind,
)
from regenpoint._input.tidying.counts import COUNTS_CURE, is_arrangement
from regenpoint._input.words import YES_OR_NO, words

_NOTES = re.compile(
    r"\b(?:notes?|remarks?|comments?|description|source|references?|refs?|\w+ basis|bemerkung(?:en)?|notas?)\b"
)
_FACTS = re.compile(
    r"\b(?:costs?|prices?|eur|usd|gbp|suppliers?|vendors?|makers?|manufacturers?|oem|dates?|last|next|id|serial|code"
    r"|location|drawing|kw|hp|mw|kva|kg|bar|rpm|volts?|m|tph|gpm|weight|(?<!fleet )size|power|owner|(?:part|model|tag"
    r"|order|inventory|stock|plan|plant) (?:no|nr|number)|pressure|temp|temperature|flow|speed|current|voltage|torque"
    r"|diameter|length|height|volume|psi|hz|mm|t h|l s|stages|poles|blades|cylinders|phases|labou?r|wages?|hourly"
    r"|oil|fuel|score|budget|spend|since|design life|maintenance plan"
    r"|warranty|kosten|preis|couts?|prix|costes?|precio)\b"
    r"|^(?:criticality|priority|rank|class|category|area|zone|floor|bay|building|level|site|no|item|row|rev"
    r"|revision|age.*)$"
    r"|(?<!per )\byear\b(?<!failures year)|[$€£¥₹]"
)
_MAKE = re.compile("model|serial|part n|drawing", re.IGNORECASE)
_NO_FACTS = re.compile(r"^(?!.*\b(?:cost|price)).*\b(?:train|redundan\w+|parallel|lead time|ccf|common cause|share)\b")
_IN_ENGLISH = {
    "quantity": r"anzahl|stuck\w*|menge|nombre|nb|nbre|quantite|qte|cantidad|aantal",
    "required": r"benotigt|erforderlich|requis|necessaires?|necesari[oa]s",
    "standby": r"reserves?|reservas?|secours|respaldo|redond\w+",
    "spares": r"ersatz\w*|\w*bestand|lieferzeit|rechanges?|repuestos?|recambios?",
    "test": r"pruf\w+|essais?|epreuves?|pruebas?|t 1",
    "interval": r"\w*intervall\w*|intervalos?|periodicite|wartung\w*|entretien|mantenimiento",
    "delay": r"delais?|attente|wartezeit|demora|espera|plazo",
    "start": r"start\w+|anlauf\w*|demarrage|arranque",
    "train": r"strang|strasse|tren|paralelo|parallele",
    "capacity": r"kapazitat|capacite|capacidad",
    "failure": r"ausfall\w*|defaillances?|pannes?|fall[oa]s?|λ\w+|lambda\w+",
    "repair": r"reparatur\w*|reparation|reparacion",
}
"""Words of other languages, without their accents, and symbols."""
_NOTHING = {"", "-", "–", "—", "n/a", "na", "none", "no", "n", "0", "0%", "false", "nil"}
_AMOUNT = re.compile(r"[-+<>~ ]*[.,]?\d[\d.,e -]*(?:%|[^\W\d]+|per .*|/.*)?")
_FAMILY = r"(?:weibull|log ?normal|normal|gamma|erlang|uniform|fixed|deterministic)"


def _amounts(keys: Sequence[str]) -> bool:
    """Some cell is a number other than 0, with or without a unit."""
    return any(_AMOUNT.fullmatch(key) for key in keys if key not in _NOTHING)


def _amounts_or_yes(keys: Sequence[str]) -> bool:
    return _amounts(keys) or any(YES_OR_NO.get(key) for key in keys)


def _anything(keys: Sequence[str]) -> bool:
    return not _NOTHING.issuperset(keys)


def _some_no(keys: Sequence[str]) -> bool:
    return any(key in _NOTHING or key in ("off", "✗", "✘") or YES_OR_NO.get(key) is False for key in keys)


def _shares(keys: Sequence[str]) -> bool:
    numbers = [cells.number(key, ".") for key in keys]
    return any(number is not None and 0 < number <= 100 for number in numbers)


def _lettered(keys: Sequence[str]) -> bool:
    filled = set(keys) - {""}
    return len(filled) > 1 and all(re.fullmatch(r"(?:\w+ )?(?:[a-z]|\d\d?)|-|common|both|all", key) for key in filled)


def _not_one(keys: Sequence[str]) -> bool:
    return _amounts([key for key in keys if key not in ("1", "100", "100%")])


class _Sign(NamedTuple):
    kinds: Sequence[TableKind]
    header: str
    """Whole words."""
    holds: Callable[[Sequence[str]], bool]
    cure: str


_LIST, _PLANT = (EQUIPMENT,), (EQUIPMENT, *FURTHER_KINDS)
_NEEDED = "Under Needed write all for a series, any for parallel parts, or a number."
_SERVICE = "A service comes at a running age, takes its unit out, needs no crew, and makes it as good as new."
_REORDER = "Each failure takes one part and orders one. Give what is held under Stock."
_STRUCTURE = "Rows are in series unless a table headed Block, Parts, Needed joins them."
_SWITCH = "Every row counts, so delete those that should not."
_IN_CELL = "Write the distribution in the cell itself, as in weibull(2, mean=900)."
_SPARE = "For parts on a shelf, add a table headed Spare, For, Stock, Lead time. Count installed spares under Units."
_TEST = "Add a table headed Proof test, For, Interval, Hidden."
_NEVER = "For a unit that is never repaired, write never under MTTR."
_CREWS = "Give the number of repair crews as the setting crews. The highest row is served first."
_SIGNS = (
    _Sign(
        KINDS,
        "included?|active|enabled?|in (?:use|service|scope|model)|^used?$|modell?ed|^on off$|selected",
        _some_no,
        _SWITCH,
    ),
    _Sign(
        KINDS,
        "excluded?|ignored?|disabled?|inactive|skip|omit|retired|decommissioned|out of service",
        _anything,
        _SWITCH,
    ),
    _Sign(
        _LIST,
        "beta|β",
        _amounts,
        "For a common cause, add a table headed Common cause, For, Beta. A Weibull shape goes into weibull(2, "
        "mean=900).",
    ),
    _Sign(_LIST, "lines?|legs?|sets?|skids?|channels?|groups?|pairs?|sides?", _lettered, _STRUCTURE),
    _Sign(_LIST, "ccf|common (?:cause|mode)", _anything, "Add a table headed Common cause, For, Beta."),
    _Sign(
        (*_PLANT, TRANSITIONS),
        "shape|scale|eta|η|alpha|weibull|sigma|σ|sd|std|stdev|deviation|variance|cv|characteristic",
        _amounts,
        _IN_CELL,
    ),
    _Sign(_LIST, "spares?|stock|inventory|on hand|shelf|lead ?time|delivery", _amounts_or_yes, _SPARE),
    _Sign(
        _LIST,
        "tests?|testing|proof|inspections?|hidden|undetected|dormant|coverage|dc|diagnostic|pfd|sff|ti",
        _amounts_or_yes,
        _TEST,
    ),
    _Sign(
        _LIST,
        "pm|(?<!in )services?|overhauls?|maintenance|planned|preventive|preventative|interval|shutdown|turnaround",
        _amounts,
        "Add a table headed Service, For, Interval, Duration.",
    ),
    _Sign(
        _LIST,
        "trains?|strings?|streams?|branch|path|parallel|series|blocks?|parent|backup|back up|backs up|backed"
        "|bypass|depends|feeds|redundancy group|standby for|spare for",
        _anything,
        _STRUCTURE,
    ),
    _Sign(
        _LIST,
        "redundan\\w+|standby|stand by|voting|duplicated?|duplex|twin|spared",
        _anything,
        f"{COUNTS_CURE} Under Standby write hot or cold.",
    ),
    _Sign(
        (EQUIPMENT, BLOCKS),
        "capacity|output|throughput|shares?|load|derat\\w+|production|impact|contribution",
        _shares,
        "Give the units that full output takes under Full, or the Shares of a table headed Block, Parts, Needed, "
        "Shares.",
    ),
    _Sign(
        _LIST,
        "start|starting|demand|switch\\w*|changeover",
        _amounts,
        "Give the chance that a standby fails to start under Fails to start.",
    ),
    _Sign(_PLANT, "crews?|technicians?|fitters?|repairm[ae]n|repairers?", _amounts, _CREWS),
    _Sign(_LIST, "repairable|repaired", _some_no, _NEVER),
    _Sign(
        _LIST,
        "mttr|mdt|mldt|repairs?|downtime|down time|delay|logistics?|wait\\w*|mobili[sz]ation|response|restart|outage",
        _amounts,
        "Give the whole time that a unit is out, but for waiting for a crew, under MTTR.",
    ),
    _Sign(
        _LIST,
        "utili[sz]ation|usage|duty|(?:running|operating|run|op) (?:hours|time|factor)|hours (?:per )?day",
        _not_one,
        "Units run all the time. Give MTBF in calendar time.",
    ),
    _Sign(
        _LIST,
        "mtbf|mttf|failures?|fail|lambda|λ|life|lifetime|b 10|l 10|wear|afr|rate"
        "|multiplier|(?:environment\\w*|stress|correction) factor",
        _amounts,
        "Give one mean time or distribution under MTBF, or one rate under Failure rate.",
    ),
    _Sign(
        _LIST,
        "qty|quantity|(?:no|number|num|nr) of|count|required|needed|need|min|minimum|max|maximum|running|working"
        "|operating|installed|fitted|units|^[kmn]$|hft|amount|population|inst|multiplicity|^x$",
        _amounts,
        COUNTS_CURE,
    ),
    _Sign((BLOCKS,), "qty|quantity|count|units|^n$", _not_one, "List each part under Parts. A block stands once."),
    _Sign((BLOCKS,), "required|need|needed|min|minimum|running|working|^[km]$|hft", _amounts, _NEEDED),
    _Sign(
        (BLOCKS,),
        "type|logic|gate|mode|structure|arrangement|configuration|redundancy|voting|standby",
        _anything,
        _NEEDED,
    ),
    _Sign(
        FURTHER_KINDS,
        "mtbf|mttr|failure|beta|ccf",
        _amounts,
        "Give those in the Equipment table, or in a table of their own.",
    ),
    _Sign(
        (SPARES,),
        "min|minimum|max|maximum|order|moq|eoq|batch|per (?:repair|failure)|needed|required|repair|shelf life",
        _amounts,
        _REORDER,
    ),
    _Sign((SPARES,), "re ?order|rop", lambda keys: _amounts(keys) or "0" in keys, _REORDER),
    _Sign(
        (TESTS,),
        "dc|diagnostics?|detected",
        _amounts,
        "Under Hidden give the share that diagnostics miss: 40% for a coverage of 60%.",
    ),
    _Sign(
        (TESTS,),
        "coverage|effectiveness|ptc",
        _not_one,
        "For a coverage of 90%, give this test Hidden 90%, and add a second with Hidden 10% at the interval of "
        "overhaul or replacement. Without that, the rest would be noticed at once.",
    ),
    _Sign((TESTS,), "duration|downtime", _amounts, "Tests take no time here."),
    _Sign((TESTS,), "offset|stagger\\w*|start", _amounts_or_yes, "Give the time of the first test under First."),
    _Sign(_LIST, "(?:stops?|trips?|affects?|causes?) \\w+|impact|spof|single point", _some_no, _SWITCH),
    _Sign(
        _LIST, "buffer|storage (?:time|hours)|hold ?up|grace", _amounts, "A stop counts at once: there are no buffers."
    ),
    _Sign(
        (SERVICES,),
        "first|offset|crews?|effectiveness|restoration|age|on ?line|while running",
        _amounts_or_yes,
        _SERVICE,
    ),
    _Sign(
        (CAUSES,),
        "gamma|delta|alpha|rate|factor",
        _amounts,
        "A shock fails all the units. Give its share of the failures under Beta.",
    ),
    _Sign(
        (STATES,),
        "initial|start|starting|probability",
        lambda keys: _amounts_or_yes(keys[1:]),
        "Name the first state in the setting start.",
    ),
    _Sign((STATES,), "absorbing", _amounts_or_yes, "A state is absorbing where no transition leaves it."),
    _Sign(
        (TRANSITIONS,),
        "rate|mtbf|mttf|mttr|mean|time|duration|delay|multiplier|factor|multiplicity|units|qty|count|coverage"
        "|weight|share|fraction|^[pn]$",
        _amounts,
        "Put all that sets the pace under Rate, and the chance of a branch under Probability.",
    ),
    _Sign((TRANSITIONS,), "guard|condition|if|when", _anything, "A transition has no conditions. Add states for them."),
    _Sign(
        (PARAMETERS, SETTINGS, MEASURES),
        "shape|scale|override|new|revised|updated|actual|multiplier|factor|formula|expression|value",
        _amounts,
        "Only one value is read. Put the one that you mean in its column, or give it as an input.",
    ),
)
_CELLS = (
    (
        _LIST,
        r"(?:hot|cold|warm)(?: standby)?|standby|stand-by|backup|installed spare",
        "Put like units in one row with Units, Needed and Standby.",
    ),
    ((BLOCKS,), r"(?:in )?parallel|redundant", _NEEDED),
    (_LIST, r"hidden|undetected|unrevealed|dormant|du", _TEST),
    (_LIST, r"(?:not|never) repaired|no[nt][ -]?repairable", _NEVER),
    ((SERVICES,), r"calendar.*|on-?line", _SERVICE),
    (_LIST, r"(?:in )?parallel|redundant|(?:train|string|stream) ?(?:[a-z]|\d+)", _STRUCTURE),
    ((*_PLANT, TRANSITIONS, PARAMETERS), rf"(?!normal$|fixed$){_FAMILY}(?: ?\(.*\))?|exponential ?\(.*\)", _IN_CELL),
    ((TRANSITIONS,), "fixed", _IN_CELL),
    (KINDS, "crews|failures while stopped|time unit", "Settings go in a table of their own, under the others."),
    (
        KINDS,
        r"decommissioned|retired|removed|scrapped|mothballed|out of service|inactive|excluded?|disabled"
        r"|not (?:used|in use|installed)",
        _SWITCH,
    ),
)


def is_notes(header: str) -> bool:
    return bool(_NOTES.search(" ".join(words(header))))


def names_family(cell: Cell) -> bool:
    return bool(re.fullmatch(_FAMILY, cells.key(cell)))


def is_fact(header: str) -> bool:
    """Whether it names something that has no part in reliability, such as a price or a place."""
    label = " ".join(words(header))
    return bool(_FACTS.search(label) or _FACTS.search(re.sub(r"\w", "", header))) and not _NO_FACTS.search(label)


def cure_for(kind: TableKind, header: str, column: Sequence[Cell]) -> str | None:
    """None for a column of true notes."""
    keys = [cells.key(cell)[:200] for cell in column]
    if is_notes(header) or not any(keys):
        return None
    if kind in (EQUIPMENT, BLOCKS) and not _MAKE.search(header) and any(map(is_arrangement, set(keys))):
        return COUNTS_CURE if kind is EQUIPMENT else _NEEDED
    for kinds, pattern, cure in _CELLS:
        if kind in kinds and any(re.fullmatch(pattern, key) for key in set(keys)):
            return cure
    if is_fact(header):
        return None
    label = " ".join(words(header))
    for word, pattern in _IN_ENGLISH.items():
        label = re.sub(rf"\b(?:{pattern})\b", word, label)
    signs = (sign for sign in _SIGNS if kind in sign.kinds and re.search(rf"\b(?:{sign.header})\b", label))
    return next((sign.cure for sign in signs if sign.holds(keys)), None)
