"""`python -m regenpoint_workbooks._books FOLDER` writes all the workbooks that the repository holds."""

import argparse
from pathlib import Path

from regenpoint_workbooks._books.builder import SHIPPED, build_workbook

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Rebuild the shipped workbooks, replacing those in the folder.")
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for name in SHIPPED:
        (path := folder / f"{name}.xlsx").write_bytes(build_workbook(name))
        print(f"Wrote {path}")
