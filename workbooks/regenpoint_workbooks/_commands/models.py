"""`regenpoint models`."""

import argparse

import regenpoint


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none."""


def run() -> bool:
    names = regenpoint.models()
    for name in names:
        print(f"{name:{max(map(len, names))}}  {regenpoint.load(name).title}")
    return True
