"""Made-up stops whose figures are known, and ways to ask about a log."""

import csv
from datetime import datetime, timedelta

import pytest

from regenpoint import read_log
from regenpoint._records import NeedsGuide

START = datetime(2023, 1, 13)
HOURS = [(0, 2), (100, 104), (250, 251), (420, 425), (600, 603)]
"""Five failures that lose 15 hours. The four that are timed come in 588 running hours."""


def at(hour):
    return START + timedelta(hours=hour)


def grid(text):
    return [[cell.strip() or None for cell in row] for row in csv.reader(text.strip().splitlines())]


def log_of(header, row):
    return [header.split(","), *(row(at(stop), at(restart)) for stop, restart in HOURS)]


def assert_five_failures(history):
    assert (history.failures, history.mtbf, history.mttr) == (5, pytest.approx(147), pytest.approx(3))


def refusal(log, guide=None):
    with pytest.raises(NeedsGuide) as caught:
        read_log(log, guide=guide)
    return caught.value


def mended(log, choice=0):
    """Read with the lines of its refusal, pasted into a column of cells."""
    offers = str(refusal(log)).split("add them to the guide:\n")[1].split("\nOr else these:\n")
    return read_log(log, guide=[[line] for line in offers[choice].splitlines()])


def doubts(log, gravity):
    return [doubt for doubt in log.doubts if doubt.gravity == gravity]
