"""`regenpoint doctor`."""

import argparse
from importlib import import_module

from regenpoint_workbooks._commands.shared.hosts import add_host, installation
from regenpoint_workbooks._terminal import complain, status_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_host(parser)


def run(libreoffice: bool) -> bool:
    host = installation(libreoffice) if libreoffice else import_module("regenpoint_addin._excel.doctor.checks")
    with status_line("Checking"):
        findings = host.diagnose()
    for finding in findings:
        print(f"{'ok   ' if finding.ok else 'FAULT'}  {finding.message}")
    if faults := sum(not finding.ok for finding in findings):
        complain(f"{faults} of {len(findings)} checks failed.")
    return not faults
