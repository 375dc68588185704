"""The benchmark's models, its ways of timing a process, and a line of its table."""

from __future__ import annotations

import csv
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CASTAIC = ROOT / "fixtures/models/castaic-2009.toml"
REGIONAL = ROOT / "fixtures/models/regional-30y.toml"
FOOTHILL = ROOT / "fixtures/models/foothill-monthly.toml"
FIFTEEN = ROOT / "fixtures/models/regional-projects.toml"
# It reads a public record, and so is not in the repository.
DATA = Path(os.environ.get("ACREFOOT_DATA", ROOT.parent / "shared/data"))
VALLEY = DATA / "../cases/valley-projects.toml"

# A child's peak starts at its parent's size, so the parent must be smaller than this program.
USAGE = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)"""

Timer = Callable[[], float]


@dataclass
class Line:
    what: str
    detail: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def missed(self) -> bool:
        return not (self.at_least or 0) <= self.value <= (self.at_most or self.value)

    def markdown(self, row: str) -> str:
        target = verdict = ""
        if bound := self.at_least or self.at_most:
            target = f"{'≥' if self.at_least else '≤'} {bound:,g}{self.unit}"
            verdict = "**no**" if self.missed else "yes"
        cells = (row, self.what, self.detail, figure(self.value) + self.unit, target, verdict)
        return "| " + " | ".join(cells) + " |"


@dataclass
class Load:
    name: str
    model: Path
    demand_scale: float
    futures: int

    def __str__(self) -> str:
        return f"{self.name}, {self.futures:,} futures"

    def risk(self, *flags: object, threads: int = 1, futures: int | None = None) -> list[object]:
        size = ["--demand-scale", self.demand_scale, "--samples", futures or self.futures]
        return ["risk", self.model, *size, "--threads", threads, *flags]


@dataclass
class Usage:
    processor_seconds: float
    megabytes: float


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    per_second, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{figure(seconds * per_second)} {unit}"


class Bench:
    def __init__(self, binary: Path, scratch: Path, policies: Path, quick: bool) -> None:
        self.binary, self.scratch, self.policies, self.quick = binary, scratch, policies, quick
        self.shrink = 100 if quick else 1
        self.castaic = Load("Castaic ×1.05", CASTAIC, 1.05, 1_000_000 // self.shrink)
        self.stressed = Load("Castaic ×1.1", CASTAIC, 1.1, 1_000_000 // self.shrink)
        self.regional = Load("regional-30y", REGIONAL, 1.0, 2_000 // self.shrink)
        self.failing = Load("regional-30y ×1.1", REGIONAL, 1.1, 2_000 // self.shrink)
        self.foothill = Load("foothill-monthly", FOOTHILL, 1.0, 2_000 // self.shrink)

    def process(self, arguments: list[object], copies: int = 1) -> Timer:
        command = [self.binary, *map(str, arguments)]

        def seconds() -> float:
            start = time.perf_counter()
            running = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(copies)]
            for code in [process.wait() for process in running]:
                if code:
                    raise subprocess.CalledProcessError(code, command)
            return time.perf_counter() - start

        return seconds

    def usage(self, arguments: list[object]) -> Usage:
        command = [sys.executable, "-S", "-c", USAGE, self.binary, *map(str, arguments)]
        seconds, peak = map(float, subprocess.check_output(command).split())
        return Usage(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6)

    def sheet(self, arguments: list[object], flag: str) -> list[dict[str, str]]:
        """The rows of the file that a command writes when it is given the flag."""
        path = self.scratch / "sheet.csv"
        self.process([*arguments, flag, path])()
        with path.open(encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    def times(self, *timers: Timer) -> list[tuple[float, ...]]:
        start, rounds = time.perf_counter(), [[timer() for timer in timers]]
        while max(rounds[0]) < 10 and not self.quick:
            if len(rounds) >= (5 if time.perf_counter() - start > 10 else 41):
                break
            rounds.append([timer() for timer in timers])
        return list(zip(*rounds))

    def medians(self, *timers: Timer) -> list[float]:
        return [statistics.median(times) for times in self.times(*timers)]

    def timed(self, what: str, arguments: list[object], at_most: float) -> Line:
        (seconds,) = self.medians(self.process(arguments))
        return Line(what, "", seconds, " s", at_most=at_most)

    def ratio(self, what: str, first: list[object], second: list[object], **target: float | None) -> Line:
        one, other = self.medians(self.process(first), self.process(second))
        return Line(what, f"{duration(one)} against {duration(other)}", one / other, "×", **target)
