#!/usr/bin/env python3
"""Checks an acrefoot binary against HiGHS, future by future.

    pip install -r tests/highs/requirements.txt
    python tests/highs/run.py target/release/acrefoot [--soak]

The models of failed checks are kept, in a folder that is printed.
"""

from __future__ import annotations

import argparse
import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from math import inf
from pathlib import Path

import highspy
import numpy as np
import oracle
import schedules
import tree
from generate import STYLES, write_portfolio
from portfolio import Future, Portfolio, at
from program import quiet_highs

ROOT = Path(__file__).resolve().parents[2]
MODELS = ROOT / "fixtures/models"
RELATIVE = 1e-6
# How near the optimal policy and its bound must come to the whole tree.
POLICY = 1e-4
# The share of demand below which a volume is rounding.
ROUNDING = 1e-9
# One future in so many is checked, so that most are answered from a well-filled cache of bases.
STRIDE = 15

Member = dict[str, str]


class Disagreement(Exception):
    pass


def expect(what: str, actual: float, low: float, high: float, slack: float) -> None:
    if not low - slack <= actual <= high + slack:
        expected = low if low == high else f"{low} to {high}"
        raise Disagreement(f"{what} is {actual}, and should be {expected}")


@dataclass
class Checker:
    binary: Path
    scratch: Path
    seen: Counter[str] = field(default_factory=Counter)

    def acrefoot(self, command: str, portfolio: Portfolio, *flags: str) -> str:
        scale = ["--demand-scale", str(portfolio.demand_scale)]
        line = [str(self.binary), command, str(portfolio.path), *scale, *flags]
        run = subprocess.run(line, capture_output=True, text=True, timeout=600, check=False)
        if run.returncode != 0:
            raise Disagreement(f"`{' '.join(line[1:])}` exits {run.returncode}: {run.stderr}")
        return run.stdout

    def members(self, portfolio: Portfolio, samples: int, *flags: str) -> list[Member]:
        volumes = [table["volume"] for table in portfolio.quantities().values()]
        tables = [volume for volume in volumes if isinstance(volume, dict)]
        # A record has as many futures as years, unless it is bootstrapped.
        sampled = not any("record" in table and "sampling" not in table for table in tables)
        samples = samples * STRIDE if tables else 1
        path = self.scratch / "members.csv"
        path.unlink(missing_ok=True)
        count = ["--samples", str(samples)] if sampled else []
        flags = (*flags, *count, "--threads", "1", "--format", "json", "--members", str(path))
        summary = json.loads(self.acrefoot("risk", portfolio, *flags))
        with path.open(encoding="utf-8-sig") as file:
            members = list(csv.DictReader(file))
        failed = sum(member["failed"] == "1" for member in members)
        expect("samples", summary["samples"], len(members), len(members), 0)
        expect("failure.count", summary["failure"]["count"], failed, failed, 0)
        if sampled:
            expect("the number of members", len(members), samples, samples, 0)
        return members[::STRIDE] if sampled else members

    def compare(self, label: str, actual: dict, best: oracle.Outcome, unit: float) -> None:
        unserved, money = sum(best.unserved), RELATIVE * best.turnover
        volume = RELATIVE * unserved + ROUNDING * unit
        expect(f"{label}: unserved", float(actual["unserved"]), unserved, unserved, volume)
        shortfall = unserved + best.missed
        # Between these, a shortfall may fairly be called either real or rounding.
        must, may = shortfall > 100 * ROUNDING * unit, shortfall > ROUNDING * unit / 100
        expect(f"{label}: failed", int(actual["failed"]), int(must), int(may), 0)
        cost = best.total_cost
        expect(f"{label}: total_cost", float(actual["total_cost"]), cost, cost, money)
        first = float(actual["first_year_cost"])
        expect(f"{label}: first_year_cost", first, *best.first_year_cost, money)

    def foresight(self, portfolio: Portfolio, samples: int, *flags: str) -> None:
        examples: dict[str, tuple[Future, oracle.Outcome]] = {}
        for member in self.members(portfolio, samples, *flags):
            future = portfolio.future(member)
            check_draws(portfolio, future, int(member["member"]))
            best, unit = oracle.foresight(portfolio, future), oracle.volume_unit(portfolio, future)
            self.compare(f"member {member['member']}", member, best, unit)
            kind = "short" if float(member["unserved"]) > 0 else "missing an obligation"
            kind = kind if member["failed"] == "1" else "met"
            self.seen[f"futures {kind}"] += 1
            examples.setdefault(kind, (future, best))
        for future, best in examples.values():
            self.plan_and_export(portfolio, future, best, *flags)

    def plan_and_export(
        self, portfolio: Portfolio, future: Future, best: oracle.Outcome, *flags: str
    ) -> None:
        for name, table in portfolio.quantities().items():
            if isinstance(table["volume"], dict):
                flags += ("--trace", f"{name}={','.join(map(repr, future[name]))}")
        label, unit = " ".join(flags), oracle.volume_unit(portfolio, future)
        plan = json.loads(self.acrefoot("plan", portfolio, "--format", "json", *flags))
        self.compare(f"plan {label}", plan | {"failed": plan["status"] == "failed"}, best, unit)
        slack = RELATIVE * sum(best.unserved) + ROUNDING * unit
        for year, volume in zip(plan["years"], best.unserved, strict=True):
            expect(
                f"plan {label}: unserved in {year['year']}", year["unserved"], volume, volume, slack
            )

        path = self.scratch / "plan.mps"
        path.unlink(missing_ok=True)
        self.acrefoot("export", portfolio, "--mps", str(path), *flags)
        optimum, dearest = mps_optimum(path, unit)
        # Nothing is relative to a cost of 0, so the volumes' twelfth digit is allowed for too.
        cost, slack = best.total_cost, RELATIVE * best.turnover + 1e-12 * unit * dearest
        expect(f"export {label}: the optimum", optimum, cost, cost, slack)
        self.seen["plans and exports"] += 1

    def replan(self, portfolio: Portfolio, samples: int, *flags: str) -> None:
        forecast = portfolio.forecast()
        for member in self.members(portfolio, samples, "--operate", "replan", *flags):
            future = portfolio.future(member)
            best = oracle.replan(portfolio, future, forecast)
            self.seen["futures re-planned" if best else "re-plans left out for a tie"] += 1
            if best:
                unit = oracle.volume_unit(portfolio, future)
                self.compare(f"member {member['member']}", member, best, unit)

    def invest(self, portfolio: Portfolio, *flags: str) -> None:
        """The best schedule under foresight, and the next best, against the whole integer program."""
        futures = [portfolio.future(member) for member in self.members(portfolio, 6)][:6]
        path = self.scratch / "futures.csv"
        portfolio.write_futures(path, futures)
        flags += ("--operate", "foresight", "--futures", str(path), "--format", "json")
        answer = json.loads(self.acrefoot("invest", portfolio, *flags))
        whole = schedules.WholeProgram(portfolio, futures, answer["shortage_price"])
        least = whole.solve().priced_total
        slack = RELATIVE * (abs(least) + whole.unit)
        expect("proven", answer["proven"], 1, 1, 0)
        expect("priced_total", answer["priced_total"]["mean"], least, least, slack)
        expect("bound", answer["bound"], least, least, slack)
        for found in (answer, answer["without"], *answer["alternatives"]):
            if rule := schedules.broken_rule(portfolio, found["projects"]):
                raise Disagreement(f"in {found['projects']}, {rule}")
            own = whole.solve(found["projects"]).priced_total
            mean = found["priced_total"]["mean"]
            expect(f"{found['projects']}", mean, own, own, slack + RELATIVE * abs(own))
        built = answer["projects"] != answer["without"]["projects"]
        self.seen["schedules that build" if built else "schedules that build nothing"] += 1

    def policy(self, portfolio: Portfolio, *flags: str) -> None:
        """The bound, and the policy run through every future, against the whole tree."""
        answer = json.loads(self.acrefoot("policy", portfolio, "--samples", "20", "--format", "json", *flags))
        whole = tree.solve(portfolio, answer["shortage_price"])
        least, rounding = whole.least_priced_total, 1e-8 * whole.turnover
        expect("bound", answer["bound"], least - POLICY * whole.turnover, least, rounding)

        futures, members = self.scratch / "leaves.csv", self.scratch / "members.csv"
        members.unlink(missing_ok=True)
        portfolio.write_futures(futures, [future for _, future in whole.leaves])
        files = ("--futures", str(futures), "--members", str(members))
        self.acrefoot("risk", portfolio, "--operate", "optimal", *files, *flags)
        with members.open(encoding="utf-8-sig") as file:
            totals = [float(member["priced_total"]) for member in csv.DictReader(file)]
        mean = sum(chance * total for (chance, _), total in zip(whole.leaves, totals, strict=True))
        # The tree may go short by choice to keep an obligation, which the policy never does.
        most = inf if whole.may_choose_shortage else least + POLICY * whole.turnover
        expect("the policy's expected priced total", mean, least, most, rounding)
        self.seen["trees" if most < inf else "trees for the bound alone"] += 1


def mps_optimum(path: Path, unit: float) -> tuple[float, float]:
    """The optimum of an export, and its dearest price."""
    highs = quiet_highs()
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise Disagreement("HiGHS cannot read the export")
    # HiGHS's tolerances are absolute, so tiny volumes and prices are magnified.
    lp = highs.getLp()
    prices = np.abs(lp.col_cost_)
    volume, money = min(unit / 100, 1), prices[prices > 0].min(initial=1)
    for side in ("col_lower_", "col_upper_", "row_lower_", "row_upper_"):
        setattr(lp, side, np.array(getattr(lp, side)) / volume)
    lp.col_cost_, lp.offset_ = np.array(lp.col_cost_) / money, lp.offset_ / (volume * money)
    highs.passModel(lp)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise Disagreement(f"HiGHS ends the export with {highs.getModelStatus().name}")
    return highs.getObjectiveValue() * volume * money, prices.max(initial=0)


def check_draws(portfolio: Portfolio, future: Future, member: int) -> None:
    """Known years stand, draws keep to their clips, and a record's futures are its runs."""
    for name, table in portfolio.quantities().items():
        volume = table["volume"]
        if not isinstance(volume, dict):
            continue
        known = volume.get("known", [])
        record = portfolio.record(volume) if volume.get("record", "").endswith(".csv") else []
        for year, drawn in enumerate(future[name]):
            low, high = at(volume, "min", year), at(volume, "max", year, inf)
            if year < len(known):
                low = high = known[year]
            elif record and "sampling" in volume:
                low = high = min(record, key=lambda value: abs(value - drawn))
            elif record:
                low = high = record[(member + year) % len(record)]
            expect(f"member {member}: {name} in year {year}", drawn, low, high, 1e-12 * drawn)


def checks(
    checker: Checker, size: int, first_seed: int
) -> Iterator[tuple[str, Callable[[], None]]]:
    def case(name: str, path: Path, samples: int, scale: float = 1.0) -> tuple[str, Callable]:
        return name, partial(checker.foresight, Portfolio.read(path, scale), samples * size)

    castaic = MODELS / "castaic-2009.toml"
    for scale in (1.0, 1.05, 1.1):
        yield case(f"castaic-{scale}", castaic, 300, scale)
    yield case("regional", MODELS / "regional-30y.toml", 20)
    yield case("regional-1.15", MODELS / "regional-30y.toml", 10, 1.15)
    data = Path(os.environ.get("ACREFOOT_DATA", ROOT.parent / "shared/data"))
    if (valley := data / "../cases/valley-record.toml").exists():
        yield case("valley", valley, 30)
    elif "ACREFOOT_REQUIRE_DATA" in os.environ:
        raise SystemExit(f"the valley case needs {valley}")
    else:
        print(f"skipped: no {valley}")
    yield "replan-castaic", partial(checker.replan, Portfolio.read(castaic, 1.05), 30 * size)

    for seed in range(first_seed, first_seed + 40 * size):
        engine = ("--engine", "native" if seed % 2 else "wasm")
        for style in STYLES:
            path = write_portfolio(checker.scratch / f"{style}-{seed}", seed, style)
            portfolio = Portfolio.read(path, 1.1 if seed % 5 == 0 else 1.0)
            yield path.parent.name, partial(checker.foresight, portfolio, 20, *engine)
        path = write_portfolio(checker.scratch / f"replan-{seed}", seed, STYLES[seed % 3], True)
        yield path.parent.name, partial(checker.replan, Portfolio.read(path), 8, *engine)
        for name, obliged in (("policy", True), ("unobliged", False)):
            path = tree.write_discrete(checker.scratch / f"{name}-{seed}", seed, STYLES[seed % 3], obliged)
            yield path.parent.name, partial(checker.policy, Portfolio.read(path), *engine)
        path = schedules.write_projects(checker.scratch / f"invest-{seed}", seed)
        yield path.parent.name, partial(checker.invest, Portfolio.read(path), *engine)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("binary", type=Path)
    parser.add_argument(
        "--soak",
        type=int,
        nargs="?",
        const=20,
        default=1,
        metavar="TIMES",
        help="check this many times as much (20 if no number is given)",
    )
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", default="", metavar="PREFIX", help="checks whose names start so")
    options = parser.parse_args()

    checker = Checker(options.binary.resolve(), Path(tempfile.mkdtemp(prefix="acrefoot-highs-")))
    passed = failed = 0
    for name, check in checks(checker, options.soak, options.first_seed):
        try:
            if name.startswith(options.only):
                check()
                passed += 1
            shutil.rmtree(checker.scratch / name, ignore_errors=True)
        except (Disagreement, ArithmeticError, subprocess.TimeoutExpired) as error:
            print(f"FAILED {name}: {error}", flush=True)
            failed += 1
    print("compared:", ", ".join(f"{n:,} {what}" for what, n in sorted(checker.seen.items())))
    if failed:
        print(f"models kept in {checker.scratch}")
    else:
        shutil.rmtree(checker.scratch)
    print(f"{passed} passed, {failed} failed")
    return int(failed > 0 or passed == 0)


if __name__ == "__main__":
    sys.exit(main())
