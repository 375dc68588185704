"""The rows that time a command on the stored models."""

from __future__ import annotations

import json
import os
import statistics
import subprocess
import sys
from collections.abc import Iterator

from harness import CASTAIC, FIFTEEN, REGIONAL, ROOT, VALLEY, Bench, Line, Load, duration
from peer import Peer, WholePeer
from policy_peer import seconds_to_reach

# From loading the model to holding the answer, in an interpreter that has started.
PYTHON_RISK = """import sys, time, acrefoot
model, scale, samples = sys.argv[1:]
start = time.perf_counter()
acrefoot.load(model).risk(demand_scale=float(scale), samples=int(samples), threads=1).to_dict()
print(time.perf_counter() - start)"""


def plan(bench: Bench) -> Iterator[Line]:
    yield bench.timed("`plan`, Castaic", ["plan", CASTAIC], 0.1)
    yield bench.timed("`risk`, Castaic, 1,000 futures", bench.castaic.risk(futures=1000), 1)


def page(bench: Bench) -> Iterator[Line]:
    web = ROOT / "host/web"
    subprocess.run(["npm", "ci", "--silent"], cwd=web, check=True)
    command = ["node", "tests/speed.js", *(["--quick"] if bench.quick else [])]
    environment = {**os.environ, "ACREFOOT": str(bench.binary)}
    page = json.loads(subprocess.check_output(command, cwd=web, env=environment))
    yield Line("The page's size", "", page["bytes"] / 1e6, " MB", at_most=6)
    detail = f"the policy after {duration(page['policy'])}"
    yield Line("The page's first answer, Castaic", detail, page["first"], " s", at_most=1)
    for race in page["races"]:
        ours, theirs = race["page"], race["command"]
        what = f"The page's speed over the command's: {race['name']}"
        detail = f"{duration(ours)} against {duration(theirs)}"
        yield Line(what, detail, theirs / ours, "×", at_least=0.5)


def against_highs(bench: Bench, load: Load, at_least: float | None = None) -> Line:
    members = bench.sheet(load.risk(futures=min(load.futures, 20_000 // bench.shrink)), "--members")
    peer = Peer(load.model, load.demand_scale, members)
    whole, theirs = bench.medians(bench.process(load.risk()), peer.seconds_a_future)
    ours = whole / load.futures
    detail = f"{duration(whole)}; {duration(ours)} a future against {duration(theirs)}"
    return Line(f"Speed over HiGHS: {load}", detail, theirs / ours, "×", at_least=at_least)


def highs_castaic(bench: Bench) -> Iterator[Line]:
    yield against_highs(bench, bench.castaic, 700)
    yield against_highs(bench, bench.stressed, 700)


def highs_regional(bench: Bench) -> Iterator[Line]:
    yield against_highs(bench, bench.regional, 15)
    yield against_highs(bench, bench.failing, 10)


def highs_foothill(bench: Bench) -> Iterator[Line]:
    yield against_highs(bench, bench.foothill, 10)


def native(bench: Bench) -> Iterator[Line]:
    for load, at_most in ((bench.castaic, None), (bench.regional, 1.25)):
        what = f"wasm over native: {load}"
        yield bench.ratio(what, load.risk(), load.risk("--engine", "native"), at_most=at_most)


def microlp(bench: Bench) -> Iterator[Line]:
    for load, count in ((bench.castaic, 5_000), (bench.regional, 100)):
        count = max(count // bench.shrink, 5)
        runs = (
            load.risk("--verify", count, futures=count),
            load.risk(futures=count),
            load.risk(),
        )
        verified, unverified, whole = bench.medians(*map(bench.process, runs))
        ours, theirs = whole / load.futures, (verified - unverified) / count
        detail = f"{duration(ours)} a future against {duration(theirs)}"
        yield Line(f"Speed over plain microlp, from cold: {load}", detail, theirs / ours, "×")


def threads(bench: Bench) -> Iterator[Line]:
    for load in (bench.castaic, bench.stressed, bench.regional):
        # Two separate runs at once show how much the second core has to give.
        times = bench.times(
            bench.process(load.risk()),
            bench.process(load.risk(threads=2)),
            bench.process(load.risk(), copies=2),
        )
        one, two, both = map(statistics.median, times)
        detail = f"{duration(one)} against {duration(two)}; the cores give {2 * one / both:.2f}×"
        detail += f"; quickest against quickest {min(times[0]) / min(times[1]):.2f}×"
        yield Line(f"One thread over two: {load}", detail, one / two, "×", at_least=1.7)


def memory(bench: Bench) -> Iterator[Line]:
    for threads in (1, 2):
        megabytes = bench.usage(bench.stressed.risk(threads=threads)).megabytes
        yield Line(f"Peak memory: {bench.stressed}", f"`--threads {threads}`", megabytes, " MB", at_most=200)


def scaling(bench: Bench) -> Iterator[Line]:
    load = bench.stressed
    tenfold = load.risk(futures=10 * load.futures)
    yield bench.ratio(f"Ten times the futures: {load}", tenfold, load.risk(), at_most=10)


def replan(bench: Bench) -> Iterator[Line]:
    load, pooled = bench.castaic, ["--reliability", 0.95, "--method", "pooled"]
    for name, flags in (("the mean", []), ("pooled 0.95", pooled)):
        what = f"Re-planning on {name} over foresight: {load}"
        yield bench.ratio(what, load.risk("--operate", "replan", *flags), load.risk(), at_most=10)


def advice(bench: Bench, load: Load, max_risk: float, at_most: float) -> Iterator[Line]:
    flags = [load.model, "--demand-scale", load.demand_scale]
    flags += ["--samples", max(load.futures // 100, 10)] if bench.quick else []
    yield bench.timed(f"`compare`, {load.name}, all cores", ["compare", *flags], at_most)
    what = f"`advise --max-risk {max_risk}`, {load.name}, all cores"
    yield bench.timed(what, ["advise", *flags, "--max-risk", max_risk], at_most)


def advice_castaic(bench: Bench) -> Iterator[Line]:
    return advice(bench, bench.castaic, 0.05, 5)


def advice_regional(bench: Bench) -> Iterator[Line]:
    return advice(bench, bench.regional, 0.1, 600)


def training(bench: Bench) -> Iterator[Line]:
    bound = 1e9 if bench.quick else 1.59e9
    flags = ["--shortage-price", 20_000, "--stop-at-bound", bound, "--samples", 1]
    (ours,) = bench.medians(bench.process(["policy", REGIONAL, *flags, "--threads", 1]))
    theirs, passes = seconds_to_reach(REGIONAL, 1.0, 20_000, bound)
    what = f"Training over HiGHS: regional-30y, to a bound of {bound / 1e6:,.0f} M"
    detail = f"{duration(ours)} against {duration(theirs)}, in {passes} passes"
    yield Line(what, detail, theirs / ours, "×", at_least=20)


def policy(bench: Bench) -> Iterator[Line]:
    flags = ["--demand-scale", 1.05, "--max-risk", 0.03]
    flags += ["--samples", 100] if bench.quick else []
    what = "`policy --max-risk 0.03`, Castaic ×1.05, all cores"
    yield bench.timed(what, ["policy", CASTAIC, *flags], 10)
    if not bench.quick:
        what = "`policy --shortage-price 20000`, regional-30y, all cores"
        yield bench.timed(what, ["policy", REGIONAL, "--shortage-price", 20_000], 90)


def plugin(bench: Bench, name: str, *parameters: str) -> list[object]:
    """The flags that load an example plugin, once it is built and in the cache."""
    plugins = ROOT / "plugins"
    cargo = ["cargo", "build", "--quiet", "--release", "--target", "wasm32-wasip2"]
    subprocess.run([*cargo, "--target-dir", "target", "-p", name], cwd=plugins, check=True)
    path = plugins / f"target/wasm32-wasip2/release/{name.replace('-', '_')}.wasm"
    flags = ["--plugin", path, *(f"--plugin-param={pair}" for pair in parameters)]
    bench.process(["plan", CASTAIC, *flags])()
    return flags


def plugins(bench: Bench) -> Iterator[Line]:
    load = bench.castaic
    fixed = load.risk(*plugin(bench, "energy-surcharge"))
    yield bench.ratio(f"Fixed prices from a plugin over none: {load}", fixed, load.risk(), at_most=1.1)
    futures = load.futures // 10
    spot_price = plugin(bench, "spot-price", "flow=saugus", "allocation=swp", "full=20000")
    yearly = load.risk(*spot_price, futures=futures)
    (seconds,) = bench.medians(bench.process(yearly))
    what = f"A plugin called every year: {load.name}, {futures:,} futures"
    yield Line(what, duration(seconds), futures / seconds, " futures/s", at_least=20_000)


def python(bench: Bench) -> Iterator[Line]:
    load = bench.castaic
    given = map(str, (load.model, load.demand_scale, load.futures))
    script = [sys.executable, "-c", PYTHON_RISK, *given]
    ours, theirs = bench.medians(lambda: float(subprocess.check_output(script)), bench.process(load.risk()))
    detail = f"{duration(ours)} against {duration(theirs)}"
    yield Line(f"Python over the command: {load}", detail, ours / theirs, "×", at_most=1.05)


def invest(bench: Bench) -> Iterator[Line]:
    flags = ["--operate", "foresight", "--shortage-price", 10_000]
    if VALLEY.exists():
        size = ["--samples", 2 if bench.quick else 30]
        arguments = ["invest", VALLEY, *flags, *size, "--threads", 1, "--format", "json"]
        answer = json.loads(subprocess.check_output([bench.binary, *map(str, arguments)]))
        peer = WholePeer(VALLEY, bench.sheet(["risk", VALLEY, *size], "--members"), answer)
        ours, theirs = bench.medians(bench.process(arguments), peer.seconds)
        what = "Speed over HiGHS on the whole integer program: `invest`, valley-projects"
        detail = f"{duration(ours)} against {duration(theirs)}"
        yield Line(what, detail, theirs / ours, "×", at_least=10)
    else:
        print(f"skipped: no {VALLEY}", file=sys.stderr)
    futures = 1000 // bench.shrink
    what = f"`invest` under foresight: 15 projects, 30 years, {futures:,} futures, all cores"
    yield bench.timed(what, ["invest", FIFTEEN, *flags, "--samples", futures], 600)


def report(bench: Bench) -> Iterator[Line]:
    arguments = ["report", CASTAIC, "-o", bench.scratch / "report.html"]
    yield bench.timed("`report`, Castaic, all cores", arguments, 10)
