"""The benchmarks. From the top of the checkout: python -m tests.benchmark [PART]..."""

import importlib
import sys
from pathlib import Path

PARTS = sorted(path.stem for path in Path(__file__).parent.glob("*.py") if "\ndef run(" in path.read_text("utf-8"))

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        if part not in PARTS:
            sys.exit(f"Unknown part '{part}'. Choose from {', '.join(PARTS)}.")
        print(f"\n== {part} ==")
        importlib.import_module(f"tests.benchmark.{part}").run()
