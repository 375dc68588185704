"""The desktop's answers, and how a target's are held against them."""

import csv
import json
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
CASTAIC = ROOT / "fixtures/models/castaic-2009.toml"
METHODS = ["annual", "pooled", "joint"]
# State Water Project allocations for 2009 to 2013, each among the paper's driest.
DROUGHT = [0.0, 4235.8, 1715.3, 5528.4, 2204.6]
COST_TOLERANCE = 1e-9
ACTION_TOLERANCE = 1e-6
TIMEOUT = 900

Json = dict[str, Any]


def run(*command: object, **options: Any) -> str:
    words = [str(word) for word in command]
    return subprocess.run(
        words, check=True, stdout=subprocess.PIPE, text=True, timeout=TIMEOUT, **options
    ).stdout


def print_columns(lines: list[list[str]]) -> None:
    """Two of words, and then numbers."""
    widths = [max(map(len, column)) for column in zip(*lines)]
    for line in lines:
        aligned = zip(line, "<<".ljust(len(line), ">"), widths)
        print("  ".join(f"{cell:{side}{width}}" for cell, side, width in aligned))
    print()


def rule(method: str) -> list[str]:
    return ["--reliability", "0.95", "--method", method]


@dataclass
class Desktop:
    program: Path
    folder: Path

    def ask(self, *arguments: object) -> Json:
        return json.loads(run(self.program, *arguments, "--format", "json"))

    def pack(self, flags: list[str], model: Path = CASTAIC) -> Path:
        bundle = self.folder / "bundle.afb"
        self.ask("pack", model, "-o", bundle, *flags)
        return bundle

    def drought_flags(self) -> list[object]:
        """What makes `risk` re-plan through the drought."""
        futures = self.folder / "drought.csv"
        with futures.open("w", newline="") as file:
            csv.writer(file).writerows([[f"swp.{2009 + year}" for year in range(5)], DROUGHT])
        return ["risk", CASTAIC, "--operate", "replan", "--futures", futures]

    def drought(self, flags: list[str]) -> list[Json]:
        """Each year of the drought, as the desktop carries it out."""
        risk = self.ask(*self.drought_flags(), *flags)
        walked = risk["median_future"]
        # The summary comes from the batch solver, and the years from a solve of their own.
        batch = risk["overall"]["average_annual_cost"]["mean"]
        if not abs(batch - walked["average_annual_cost"]) <= COST_TOLERANCE * batch:
            raise SystemExit("error: the desktop's summary and its years disagree")
        return walked["years"]


@dataclass
class Row:
    """One target's run. Sizes are in bytes, each with its budget if it has one."""

    target: str
    case: str
    years: list[Json]
    expected: list[Json]
    size: tuple[int, int | None]
    memory: tuple[int, int] | None = None
    notes: list[str] = field(default_factory=list)

    def pairs(self) -> list[tuple[Json, Json]]:
        return list(zip(self.years, self.expected, strict=True))

    def cost_gaps(self) -> list[float]:
        return [abs(own["cost"] / other["cost"] - 1) for own, other in self.pairs()]

    def action_gaps(self) -> list[float]:
        gaps = []
        for own, other in self.pairs():
            gaps.append(abs(own["unserved"] - other["unserved"]))
            names = own["flows"].keys() | other["flows"].keys()
            gaps += [abs(own["flows"][name] - other["flows"][name]) for name in names]
        return gaps

    def faults(self) -> list[str]:
        # Written so that a gap that is not a number fails too.
        faults = []
        if not all(gap <= COST_TOLERANCE for gap in self.cost_gaps()):
            faults.append(f"a cost differs by more than {COST_TOLERANCE} of the desktop's")
        if not all(gap <= ACTION_TOLERANCE for gap in self.action_gaps()):
            faults.append(f"an action differs from the desktop's by more than {ACTION_TOLERANCE}")
        for what, (used, budget) in [("size", self.size), ("memory", self.memory or (0, None))]:
            if budget is not None and used > budget:
                faults.append(f"its {what} of {used:,} bytes is over {budget:,}")
        return [f"{self.target}, {self.case}: {fault}" for fault in faults]
