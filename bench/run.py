#!/usr/bin/env python3
"""Times whole acrefoot processes against their targets, and prints a Markdown table.

    pip install -r bench/requirements.txt .
    python bench/run.py [ROW ...]

Each time is a median with the compiled component cached: of five runs, or of up to 41 if they
take under ten seconds together. A run of over ten seconds is not repeated. The things that a row
compares take turns. Exits 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import growth
import operating
import rows
from harness import CASTAIC, ROOT, Bench, Line
from peer import quiet_highs

ROWS: dict[str, Callable[[Bench], Iterator[Line]]] = {
    "plan": rows.plan,
    "castaic": rows.highs_castaic,
    "regional": rows.highs_regional,
    "foothill": rows.highs_foothill,
    "native": rows.native,
    "microlp": rows.microlp,
    "threads": rows.threads,
    "memory": rows.memory,
    "scaling": rows.scaling,
    "replan": rows.replan,
    "advice": rows.advice_castaic,
    "training": rows.training,
    "policy": rows.policy,
    "operating-castaic": operating.castaic,
    "operating-regional": operating.regional,
    "operating-foothill": operating.foothill,
    "plugins": rows.plugins,
    "python": rows.python,
    "report": rows.report,
    "invest": rows.invest,
    "page": rows.page,
    "growth": growth.growth,
    "advice-regional": rows.advice_regional,
}


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.machine()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("rows", nargs="*", metavar="ROW", help="of: " + " ".join(ROWS))
    parser.add_argument("--binary", type=Path, help="default: built by `cargo build --release`")
    parser.add_argument("--policies", type=Path, help="a folder that keeps trained policies between runs")
    parser.add_argument("--quick", action="store_true", help="tiny runs, only to try the benchmark")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"no such row: {' '.join(sorted(unknown))}")
    if not options.binary:
        subprocess.run(["cargo", "build", "--release", "--locked"], cwd=ROOT, check=True)
    binary = (options.binary or ROOT / "target/release/acrefoot").resolve()

    print(f"{processor()}, {os.cpu_count()} cores; HiGHS {quiet_highs().version()}.")
    print("The wasm engine on one thread, unless a row says otherwise.\n")
    print("| Row | What | Measured | Result | Target | Met |\n|---|---|---|--:|--:|---|")
    missed = broken = False
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["ACREFOOT_CACHE"] = str(Path(scratch) / "cache")
        bench = Bench(binary, Path(scratch), options.policies or Path(scratch), options.quick)
        bench.process(["plan", CASTAIC])()
        for row in options.rows or ROWS:
            try:
                for line in ROWS[row](bench):
                    print(line.markdown(row), flush=True)
                    missed |= line.missed
            except subprocess.CalledProcessError as error:
                print(f"| {row} | A command exited {error.returncode} | | | | **no** |", flush=True)
                broken = True
            except AssertionError as error:
                print(error, file=sys.stderr)
                print(f"| {row} | The answers failed their check | | | | **no** |", flush=True)
                broken = True
    return int(broken or (missed and not options.quick))


if __name__ == "__main__":
    sys.exit(main())
