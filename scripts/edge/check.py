"""Runs the targets that the Makefile built through a drought, beside the desktop."""

import argparse
import json
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import firmware
from desktop import DROUGHT, METHODS, ROOT, Desktop, Row, print_columns, rule, run

COMPONENT = 1 << 20


def gateway(desktop: Desktop) -> Iterator[Row]:
    program = desktop.folder / "gateway/aarch64-unknown-linux-musl/gateway/acrefoot"
    # With no aarch64 libraries to load, only a static program runs at all.
    qemu = [desktop.folder / "tools/bin/qemu-aarch64", program]
    environment = os.environ | {"ACREFOOT_CACHE": str(desktop.folder / "gateway-cache")}
    flags = rule("pooled") + firmware.SURCHARGE
    answer = run(*qemu, *desktop.drought_flags(), *flags, "--format", "json", env=environment)
    years = json.loads(answer)["median_future"]["years"]
    size = (program.stat().st_size, None)
    yield Row("aarch64 (qemu-user)", "pooled, plugin run", years, desktop.drought(flags), size)


def hosts(desktop: Desktop) -> Iterator[Row]:
    component, tools = desktop.folder / "solver.wasm", desktop.folder / "tools"
    size = (desktop.ask("component", "-o", component)["bytes"], COMPONENT)
    node = tools / "node"
    jco = node / "node_modules/.bin/jco"
    run(jco, "transpile", component, "--name", "solver", "--out-dir", node / "solver")
    commands = {
        "Python (wasmtime)": [sys.executable, ROOT / "examples/python/plan.py", component],
        "Node (jco)": ["node", shutil.copy(ROOT / "examples/node/plan.mjs", node)],
    }
    environment = os.environ | {"PYTHONPATH": str(tools / "python")}
    allocations = [f"swp={volume}" for volume in DROUGHT]
    for method in METHODS:
        bundle, expected = desktop.pack(rule(method)), desktop.drought(rule(method))
        for host, command in commands.items():
            lines = run(*command, bundle, *allocations, env=environment).splitlines()
            yield Row(host, method, [json.loads(line) for line in lines], expected, size)


TARGETS = {"firmware": firmware.check, "gateway": gateway, "hosts": hosts}
HEADINGS = "Target|Case|Size|Peak RAM|Five years' cost|On the desktop|Cost gap|Action gap"


def cells(row: Row) -> list[str]:
    costs = [sum(year["cost"] for year in years) for years in (row.years, row.expected)]
    return [
        row.target,
        row.case,
        f"{row.size[0]:,}",
        f"{row.memory[0]:,}" if row.memory else "-",
        *(f"{cost:,.2f}" for cost in costs),
        f"{max(row.cost_gaps()):.0e}",
        f"{max(row.action_gaps()):.0e}",
    ]


def print_table(rows: list[Row]) -> None:
    print("\nCastaic, re-planned at 95% through a five-year drought. Sizes are in bytes.\n")
    print_columns([HEADINGS.split("|"), *map(cells, rows)])
    for row in rows:
        for note in row.notes:
            print(f"{row.target}, {row.case}: {note}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--desktop", type=Path, required=True, help="the acrefoot binary")
    parser.add_argument("--folder", type=Path, required=True, help="where the targets were built")
    parser.add_argument("targets", nargs="+", choices=TARGETS)
    arguments = parser.parse_args()
    desktop = Desktop(arguments.desktop.resolve(), arguments.folder.resolve())
    rows = [row for target in arguments.targets for row in TARGETS[target](desktop)]
    print_table(rows)
    faults = [fault for row in rows for fault in row.faults()]
    if faults:
        sys.exit("\n".join(f"error: {fault}" for fault in faults))
    print("Every answer matches the desktop's, and every budget is kept.")


if __name__ == "__main__":
    main()
