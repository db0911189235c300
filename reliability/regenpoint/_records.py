"""A door for our own hosts and builders: downtime logs and fitted times."""

from regenpoint._fits.fitting import fit_sample, rank
from regenpoint._fits.sample import read_sample
from regenpoint._logs.rules import RULES

__all__ = ["RULES", "fit_sample", "rank", "read_sample"]
