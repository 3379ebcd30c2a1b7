"""What the benchmarks share. Each prints Markdown, which is pasted into docs/."""

import sys
import time
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
import reference

if not reference.CHECKS:
    sys.exit(f"The reference cases are not in {reference.CASES}. Set GEOSLOPE_SHARED to the folder that holds them.")

YALCIN = [check for check in reference.SEARCHED if check["case"].startswith("yalcin")]


def timed(function, *arguments, **options):
    start = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - start


def table(header, rows):
    print("| " + " | ".join(header) + " |")
    print("|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
