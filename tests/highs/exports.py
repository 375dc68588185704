#!/usr/bin/env python3
"""Checks that CBC and GLPK read an acrefoot binary's exports, and find each plan's cost in them.

    apt-get install coinor-cbc glpk-utils
    python tests/highs/exports.py target/release/acrefoot
"""

from __future__ import annotations

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures"


def run(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True, timeout=120).stdout


def cbc(path: Path) -> float | None:
    log = run("cbc", path, "solve")
    found = re.search(r"Optimal - objective value (\S+)", log)
    exact = re.search(r"Optimal objective (\S+)", log) or found
    return float(exact[1]) if exact and "read with 0 errors" in log else None


def glpk(path: Path) -> float | None:
    solution = path.with_suffix(".txt")
    solution.write_text("")
    run("glpsol", "--freemps", path, "--write", solution)
    found = re.search(r"^s bas \d+ \d+ f f (\S+)", solution.read_text(), re.MULTILINE)
    return float(found[1]) if found else None


def cases(scratch: Path) -> Iterator[list[str]]:
    """Each a model and its flags: plans that are met, plans that fail, and awkward names."""
    for model in sorted(FIXTURES.glob("models/*.toml")):
        for scale in ("1", "1.3", "3"):
            yield [str(model), "--demand-scale", scale]
    yield [str(FIXTURES / "inputs/every-key.toml")]
    # A name of the right length puts a line's fields on the columns of the fixed format.
    small = (FIXTURES / "inputs/seven-letters.toml").read_text()
    names = ["s" * length for length in [*range(1, 26), 100]]
    for name in [*names, "cost", "RHS", "MARKER", "*", "$", "1e5", "-", "é" * 50]:
        model = scratch / "named.toml"
        model.write_text(small.replace("surface", name), encoding="utf-8")
        yield [str(model)]


def main() -> int:
    passed = failed = 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plan.mps"
        for case in cases(Path(folder)):
            export = run(sys.argv[1], "export", *case, "--mps", path, "--format", "json")
            cost = json.loads(export)["total_cost"]
            for solver in (cbc, glpk):
                optimum = solver(path)
                if optimum is not None and abs(optimum - cost) <= 1e-7 * max(abs(cost), 1):
                    passed += 1
                else:
                    print(f"FAILED {' '.join(case)}: {solver.__name__} gives {optimum}, not {cost}")
                    failed += 1
            path.unlink()
    print(f"{passed} passed, {failed} failed")
    return int(failed > 0 or passed == 0)


if __name__ == "__main__":
    sys.exit(main())
