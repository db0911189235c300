"""A door for our own hosts and builders: downtime logs, fitted times, and plants that rest on a log."""

from regenpoint._fits.comparison import Candidate, compare, probability_plot
from regenpoint._fits.fitting import fit_sample
from regenpoint._fits.reading import read_sample
from regenpoint._logs.doubts import NeedsGuide, as_text
from regenpoint._logs.guide import COLUMN_MEANINGS, LABEL_MEANINGS
from regenpoint._logs.log import Reading, durations, reading_in, reading_of
from regenpoint._logs.rules import RULES
from regenpoint._plants.assembly import Assembly
from regenpoint._plants.plant import figures

__all__ = [
    "COLUMN_MEANINGS",
    "LABEL_MEANINGS",
    "RULES",
    "Assembly",
    "Candidate",
    "NeedsGuide",
    "Reading",
    "as_text",
    "compare",
    "durations",
    "figures",
    "fit_sample",
    "probability_plot",
    "read_sample",
    "reading_in",
    "reading_of",
]
