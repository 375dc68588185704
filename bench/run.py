#!/usr/bin/env python3
"""Times whole acrefoot processes against their targets, and prints a Markdown table.

    pip install -r tests/highs/requirements.txt .
    python bench/run.py [ROW ...]

Each time is a median with the compiled component cached: of five runs, or of up to 41 if they
take under ten seconds together. A run of over ten seconds is not repeated. The things that a row
compares take turns. Exits 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import csv
import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from peer import Peer, WholePeer, quiet_highs
from policy_peer import seconds_to_reach

ROOT = Path(__file__).resolve().parents[1]
CASTAIC = ROOT / "fixtures/models/castaic-2009.toml"
REGIONAL = ROOT / "fixtures/models/regional-30y.toml"
FOOTHILL = ROOT / "fixtures/models/foothill-monthly.toml"
FIFTEEN = ROOT / "fixtures/models/regional-projects.toml"
# It reads a public record, and so is not in the repository.
DATA = Path(os.environ.get("ACREFOOT_DATA", ROOT.parent / "shared/data"))
VALLEY = DATA / "../cases/valley-projects.toml"

# A child's peak starts at its parent's size, so the parent must be smaller than this program.
PEAK_MEMORY = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""

# From loading the model to holding the answer, in an interpreter that has started.
PYTHON_RISK = """import sys, time, acrefoot
model, scale, samples = sys.argv[1:]
start = time.perf_counter()
acrefoot.load(model).risk(demand_scale=float(scale), samples=int(samples), threads=1).to_dict()
print(time.perf_counter() - start)"""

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


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    per_second, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{figure(seconds * per_second)} {unit}"


class Bench:
    def __init__(self, binary: Path, scratch: Path, quick: bool) -> None:
        self.binary, self.scratch, self.quick = binary, scratch, quick
        self.shrink = 100 if quick else 1
        self.castaic = Load("Castaic ×1.05", CASTAIC, 1.05, 1_000_000 // self.shrink)
        self.stressed = Load("Castaic ×1.1", CASTAIC, 1.1, 1_000_000 // self.shrink)
        self.regional = Load("regional-30y", REGIONAL, 1.0, 2_000 // self.shrink)
        self.failing = Load("regional-30y ×1.1", REGIONAL, 1.1, 2_000 // self.shrink)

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

    def ratio(self, what: str, first: list[object], second: list[object], **target: float) -> Line:
        one, other = self.medians(self.process(first), self.process(second))
        return Line(what, f"{duration(one)} against {duration(other)}", one / other, "×", **target)

    def plan(self) -> Iterator[Line]:
        yield self.timed("`plan`, Castaic", ["plan", CASTAIC], 0.1)
        yield self.timed("`risk`, Castaic, 1,000 futures", self.castaic.risk(futures=1000), 1)

    def page(self) -> Iterator[Line]:
        web = ROOT / "host/web"
        subprocess.run(["npm", "ci", "--silent"], cwd=web, check=True)
        command = ["node", "tests/speed.js", *(["--quick"] if self.quick else [])]
        environment = {**os.environ, "ACREFOOT": str(self.binary)}
        page = json.loads(subprocess.check_output(command, cwd=web, env=environment))
        yield Line("The page's size", "", page["bytes"] / 1e6, " MB", at_most=6)
        detail = f"the policy after {duration(page['policy'])}"
        yield Line("The page's first answer, Castaic", detail, page["first"], " s", at_most=1)
        for race in page["races"]:
            ours, theirs = race["page"], race["command"]
            what = f"The page's speed over the command's: {race['name']}"
            detail = f"{duration(ours)} against {duration(theirs)}"
            yield Line(what, detail, theirs / ours, "×", at_least=0.5)

    def against_highs(self, load: Load, at_least: float | None = None) -> Line:
        path, count = self.scratch / "members.csv", min(load.futures, 20_000 // self.shrink)
        self.process(load.risk("--members", path, futures=count))()
        with path.open(encoding="utf-8-sig") as file:
            peer = Peer(load.model, load.demand_scale, list(csv.DictReader(file)))
        whole, theirs = self.medians(self.process(load.risk()), peer.seconds_a_future)
        ours = whole / load.futures
        detail = f"{duration(whole)}; {duration(ours)} a future against {duration(theirs)}"
        return Line(f"Speed over HiGHS: {load}", detail, theirs / ours, "×", at_least=at_least)

    def highs_castaic(self) -> Iterator[Line]:
        yield self.against_highs(self.castaic, 100)
        yield self.against_highs(self.stressed, 100)

    def highs_regional(self) -> Iterator[Line]:
        yield self.against_highs(self.regional, 3)
        yield self.against_highs(self.failing)

    def highs_foothill(self) -> Iterator[Line]:
        yield self.against_highs(Load("foothill-monthly", FOOTHILL, 1.0, 2_000 // self.shrink), 5)

    def native(self) -> Iterator[Line]:
        for load in (self.castaic, self.regional):
            yield self.ratio(
                f"wasm over native: {load}", load.risk(), load.risk("--engine", "native")
            )

    def microlp(self) -> Iterator[Line]:
        for load, count in ((self.castaic, 5_000), (self.regional, 100)):
            count = max(count // self.shrink, 5)
            runs = (
                load.risk("--verify", count, futures=count),
                load.risk(futures=count),
                load.risk(),
            )
            verified, unverified, whole = self.medians(*map(self.process, runs))
            ours, theirs = whole / load.futures, (verified - unverified) / count
            detail = f"{duration(ours)} a future against {duration(theirs)}"
            yield Line(f"Speed over plain microlp, from cold: {load}", detail, theirs / ours, "×")

    def threads(self) -> Iterator[Line]:
        for load in (self.castaic, self.stressed, self.regional):
            # Two separate runs at once show how much the second core has to give.
            times = self.times(
                self.process(load.risk()),
                self.process(load.risk(threads=2)),
                self.process(load.risk(), copies=2),
            )
            one, two, both = map(statistics.median, times)
            detail = f"{duration(one)} against {duration(two)}; the cores give {2 * one / both:.2f}×"
            detail += f"; quickest against quickest {min(times[0]) / min(times[1]):.2f}×"
            yield Line(f"One thread over two: {load}", detail, one / two, "×", at_least=1.7)

    def memory(self) -> Iterator[Line]:
        for threads in (1, 2):
            arguments = map(str, self.stressed.risk(threads=threads))
            peak = subprocess.check_output(
                [sys.executable, "-S", "-c", PEAK_MEMORY, self.binary, *arguments]
            )
            megabytes = int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6
            yield Line(
                f"Peak memory: {self.stressed}",
                f"`--threads {threads}`",
                megabytes,
                " MB",
                at_most=200,
            )

    def scaling(self) -> Iterator[Line]:
        load = self.stressed
        tenfold = load.risk(futures=10 * load.futures)
        yield self.ratio(f"Ten times the futures: {load}", tenfold, load.risk(), at_most=10)

    def replan(self) -> Iterator[Line]:
        load, pooled = self.castaic, ["--reliability", 0.95, "--method", "pooled"]
        for name, flags in (("the mean", []), ("pooled 0.95", pooled)):
            what = f"Re-planning on {name} over foresight: {load}"
            yield self.ratio(
                what, load.risk("--operate", "replan", *flags), load.risk(), at_most=10
            )

    def advice(self, load: Load, max_risk: float, at_most: float) -> Iterator[Line]:
        flags = [load.model, "--demand-scale", load.demand_scale]
        flags += ["--samples", max(load.futures // 100, 10)] if self.quick else []
        yield self.timed(f"`compare`, {load.name}, all cores", ["compare", *flags], at_most)
        what = f"`advise --max-risk {max_risk}`, {load.name}, all cores"
        yield self.timed(what, ["advise", *flags, "--max-risk", max_risk], at_most)

    def advice_castaic(self) -> Iterator[Line]:
        return self.advice(self.castaic, 0.05, 5)

    def advice_regional(self) -> Iterator[Line]:
        return self.advice(self.regional, 0.1, 600)

    def training(self) -> Iterator[Line]:
        bound = 1e9 if self.quick else 1.59e9
        flags = ["--shortage-price", 20_000, "--stop-at-bound", bound, "--samples", 1]
        (ours,) = self.medians(self.process(["policy", REGIONAL, *flags, "--threads", 1]))
        theirs, passes = seconds_to_reach(REGIONAL, 1.0, 20_000, bound)
        what = f"Training over HiGHS: regional-30y, to a bound of {bound / 1e6:,.0f} M"
        detail = f"{duration(ours)} against {duration(theirs)}, in {passes} passes"
        yield Line(what, detail, theirs / ours, "×", at_least=20)

    def policy(self) -> Iterator[Line]:
        flags = ["--demand-scale", 1.05, "--max-risk", 0.03]
        flags += ["--samples", 100] if self.quick else []
        what = "`policy --max-risk 0.03`, Castaic ×1.05, all cores"
        yield self.timed(what, ["policy", CASTAIC, *flags], 10)
        if not self.quick:
            what = "`policy --shortage-price 20000`, regional-30y, all cores"
            yield self.timed(what, ["policy", REGIONAL, "--shortage-price", 20_000], 90)

    def plugin(self, name: str, *parameters: str) -> list[object]:
        """The flags that load an example plugin, once it is built and in the cache."""
        plugins = ROOT / "plugins"
        cargo = ["cargo", "build", "--quiet", "--release", "--target", "wasm32-wasip2"]
        subprocess.run([*cargo, "--target-dir", "target", "-p", name], cwd=plugins, check=True)
        path = plugins / f"target/wasm32-wasip2/release/{name.replace('-', '_')}.wasm"
        flags = ["--plugin", path, *(f"--plugin-param={pair}" for pair in parameters)]
        self.process(["plan", CASTAIC, *flags])()
        return flags

    def plugins(self) -> Iterator[Line]:
        load = self.castaic
        fixed = load.risk(*self.plugin("energy-surcharge"))
        yield self.ratio(
            f"Fixed prices from a plugin over none: {load}", fixed, load.risk(), at_most=1.1
        )
        futures = load.futures // 10
        spot_price = self.plugin("spot-price", "flow=saugus", "allocation=swp", "full=20000")
        yearly = load.risk(*spot_price, futures=futures)
        (seconds,) = self.medians(self.process(yearly))
        what = f"A plugin called every year: {load.name}, {futures:,} futures"
        yield Line(what, duration(seconds), futures / seconds, " futures/s", at_least=20_000)

    def python(self) -> Iterator[Line]:
        load = self.castaic
        given = map(str, (load.model, load.demand_scale, load.futures))
        script = [sys.executable, "-c", PYTHON_RISK, *given]
        ours, theirs = self.medians(
            lambda: float(subprocess.check_output(script)), self.process(load.risk())
        )
        detail = f"{duration(ours)} against {duration(theirs)}"
        yield Line(f"Python over the command: {load}", detail, ours / theirs, "×", at_most=1.05)

    def invest(self) -> Iterator[Line]:
        flags = ["--operate", "foresight", "--shortage-price", 10_000]
        if VALLEY.exists():
            path, size = self.scratch / "members.csv", ["--samples", 2 if self.quick else 30]
            self.process(["risk", VALLEY, *size, "--members", path])()
            arguments = ["invest", VALLEY, *flags, *size, "--threads", 1, "--format", "json"]
            answer = json.loads(subprocess.check_output([self.binary, *map(str, arguments)]))
            with path.open(encoding="utf-8-sig") as file:
                peer = WholePeer(VALLEY, list(csv.DictReader(file)), answer)
            ours, theirs = self.medians(self.process(arguments), peer.seconds)
            what = "Speed over HiGHS on the whole integer program: `invest`, valley-projects"
            detail = f"{duration(ours)} against {duration(theirs)}"
            yield Line(what, detail, theirs / ours, "×", at_least=10)
        else:
            print(f"skipped: no {VALLEY}", file=sys.stderr)
        futures = 1000 // self.shrink
        what = f"`invest` under foresight: 15 projects, 30 years, {futures:,} futures, all cores"
        yield self.timed(what, ["invest", FIFTEEN, *flags, "--samples", futures], 600)

    def report(self) -> Iterator[Line]:
        arguments = ["report", CASTAIC, "-o", self.scratch / "report.html"]
        yield self.timed("`report`, Castaic, all cores", arguments, 10)


ROWS: dict[str, Callable[[Bench], Iterator[Line]]] = {
    "plan": Bench.plan,
    "castaic": Bench.highs_castaic,
    "regional": Bench.highs_regional,
    "foothill": Bench.highs_foothill,
    "native": Bench.native,
    "microlp": Bench.microlp,
    "threads": Bench.threads,
    "memory": Bench.memory,
    "scaling": Bench.scaling,
    "replan": Bench.replan,
    "advice": Bench.advice_castaic,
    "training": Bench.training,
    "policy": Bench.policy,
    "plugins": Bench.plugins,
    "python": Bench.python,
    "report": Bench.report,
    "invest": Bench.invest,
    "page": Bench.page,
    "advice-regional": Bench.advice_regional,
}


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.machine()


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("rows", nargs="*", metavar="ROW", help="of: " + " ".join(ROWS))
    parser.add_argument("--binary", type=Path, help="default: built by `cargo build --release`")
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
        bench = Bench(binary, Path(scratch), options.quick)
        bench.process(["plan", CASTAIC])()
        for row in options.rows or ROWS:
            try:
                for line in ROWS[row](bench):
                    print(line.markdown(row), flush=True)
                    missed |= line.missed
            except subprocess.CalledProcessError as error:
                print(f"| {row} | A command exited {error.returncode} | | | | **no** |", flush=True)
                broken = True
    return int(broken or (missed and not options.quick))


if __name__ == "__main__":
    sys.exit(main())
