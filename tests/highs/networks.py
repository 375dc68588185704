#!/usr/bin/env python3
"""Checks an acrefoot binary against HiGHS on seeded random networks that use every key.

    python tests/highs/networks.py target/release/acrefoot [--count 60]
"""

from __future__ import annotations

import argparse
import csv
import json
import random
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from network import Network, Table, at, solve
from run import Disagreement, expect

DEMAND = 12_000
VOLUME = 1e-6 * DEMAND


def random_model(seed: int) -> Table:
    rng = random.Random(seed)
    years, zone_count = rng.randint(1, 4), rng.choice([0, 1, 2, 3, 4, 5, 5, 9])
    months = rng.choice([[1] * 12, [1] * 12, [7, 5], [3, 2, 6, 1], [12]])
    zones = [f"zone-{number}" for number in range(zone_count)]

    def number(low: float, high: float) -> float:
        return round(rng.uniform(low, high), 4)

    def varied(count: int, low: float, high: float) -> float | list[float]:
        return [number(low, high) for _ in range(count)] if rng.random() < 0.6 else number(low, high)

    def some(chance: float, **keys: Any) -> Table:
        return {key: value for key, value in keys.items() if rng.random() < chance}

    def series(low: float, high: float) -> float | list[float]:
        return varied(years, low, high)

    def profile(low: float, high: float) -> float | list[float]:
        return varied(len(months), low, high)

    def drawn(mean: float, spread: float) -> Table:
        return {"distribution": "normal", "mean": mean, "sd": spread * mean}

    def placed() -> Table:
        return {"zone": rng.choice(zones)} if len(zones) > 1 else {}

    def monthly(most: float) -> Table:
        return some(0.5, monthly_max=profile(most / 3, most)) | some(0.2, monthly_min=profile(0, 15))

    def store(name: str) -> Table:
        table = {"name": name, "initial": number(0, 2000), "capacity": number(4000, 6000)} | placed()
        table |= some(0.4, loss=series(0, 0.1), holding_cost=series(0, 9), floor=series(0, 900))
        table |= some(0.5, step_floor=profile(0, 700), end_value=number(0, 300))
        table |= some(0.1, full_by=2030 + years - 1)
        table |= some(0.4, step_capacity=profile(2500, 6000))
        deposit = {"from": rng.sample(supplies, rng.randint(1, 3)), "cost": series(1, 50)}
        deposit |= monthly(600) | some(0.5, max=series(500, 3000), loss=series(0, 0.2))
        withdraw = {"cost": series(1, 90)} | monthly(900) | some(0.5, max=series(1000, 4000))
        return table | some(0.7, deposit=deposit, withdraw=withdraw)

    model: Table = {"start": 2030, "years": years, "first_month": rng.randint(1, 12)}
    model |= some(0.7, discount_rate=number(0, 0.06))
    if len(months) > 1:
        steps = [{"name": f"step-{place}", "months": count} for place, count in enumerate(months)]
        model["steps"] = "months" if len(months) == 12 else steps
    model["demand"] = {"volume": drawn(DEMAND, 0.05)} | some(0.7, shape=profile(1, 4))
    if rng.random() < 0.4:
        model["dry_years"] = {"when": "state", "below": 4500}
        model["demand"]["dry_factor"] = 1.08

    model["zone"] = [{"name": name} for name in zones]
    sharing = [zone for zone in model["zone"] if rng.random() < 0.7] or model["zone"][:1]
    weights = [rng.uniform(1, 3) for _ in sharing]
    for zone, weight in zip(sharing, weights, strict=True):
        zone |= {"share": weight / sum(weights)} | some(0.4, shape=profile(1, 6))
    for zone in model["zone"]:
        if "share" not in zone and rng.random() < 0.5:
            zone |= {"demand": series(300, 1500)} | some(0.4, shape=profile(1, 6))
    ends = [(rng.choice(zones[:place]), zones[place]) for place in range(1, len(zones))]
    ends += [tuple(rng.sample(zones, 2)) for _ in zones[1:]]
    model["link"] = [
        {"name": f"link-{place}", "from": start, "to": end, "cost": series(1, 60)}
        | monthly(2500)
        | some(0.3, max=series(4000, 12000), loss=series(0, 0.15))
        | some(0.1, min=series(0, 300))
        for place, (start, end) in enumerate(ends)
    ]

    first = {"zone": zones[0]} if len(zones) > 1 else {}
    carryover = {"initial": 200, "capacity": series(500, 2000), "holding_cost": series(0, 9)}
    state = {"name": "state", "volume": drawn(5000, 0.4), "cost": series(100, 300)} | first
    creek = {"name": "creek", "volume": drawn(2000, 0.5), "cost": series(5, 40)} | placed()
    creek |= {"shape": profile(0.1, 9)} | monthly(500) | some(0.15, must_take=True)
    model["allocation"] = [state | monthly(1500) | some(0.6, carryover=carryover), creek]
    wells = {"name": "wells", "max": series(3000, 6000), "cost": series(100, 250)} | placed()
    wells |= monthly(900) | some(0.3, min=series(0, 900), total_max=3500 * years)
    wells |= some(0.5, dry={"max": 2500, "cost": 280}) if "dry_years" in model else {}
    tiers = [{"up_to": 800, "cost": number(300, 500)}, {"cost": number(600, 900)}]
    market = {"name": "market", "max": series(1000, 9000), "tiers": tiers} | first | monthly(2000)
    model["source"] = [wells, market]
    supplies = ["state", "creek", "wells", "market"]
    model["bank"] = [store(f"bank-{place}") for place in range(rng.randint(0, 2))]
    model["reservoir"] = [
        store(f"{name}-lake")
        | {"inflow": drawn(2500, 0.5)}
        | some(0.7, shape=profile(0.1, 9), evaporation=profile(0, 0.02), stream_min=profile(0, 60))
        | some(0.4, capacity=sorted((number(2600, 6000) for _ in range(years)), reverse=True))
        for name in ["alder", "pine"][: rng.randint(0, 2)]
    ]
    flows = supplies + [link["name"] for link in model["link"]]
    flows += [f"{table['name']}.withdraw" for table in model["bank"] + model["reservoir"]]
    limit = {"name": "plant", "flows": rng.sample(flows, 2)}
    limit |= some(0.7, max=series(6000, 12000), monthly_max=profile(700, 1500))
    model["limit"] = [limit] if rng.random() < 0.6 else []
    stages = [("mild", 0.05, 1200), ("deep", 0.15, 2500)][: rng.randint(0, 2)]
    model["shortage"] = [{"name": n, "up_to": up_to, "cost": cost} for n, up_to, cost in stages]
    return {key: value for key, value in model.items() if value != []}


def toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    return "[" + ", ".join(map(toml, value)) + "]" if isinstance(value, list) else json.dumps(value)


def check_balances(network: Network, plan: Table) -> None:
    """Water balances in every step, zone and store, and a year is the sum of its steps."""
    banks = network.tables("bank", "reservoir")
    storage = {bank["name"]: bank["initial"] for bank in banks}
    for year, whole in enumerate(plan["years"]):
        for step, part in enumerate(whole.get("steps", [])):
            flows, water = Counter(part["flows"]), Counter[str]()
            for table in network.tables("allocation", "source"):
                water[network.zone_of(table)] += flows[table["name"]]
            for link in network.tables("link"):
                water[link["from"]] -= flows[link["name"]]
                water[link["to"]] += flows[link["name"]] * (1 - at(link, "loss", year))
            for bank in banks:
                name = bank["name"]
                deposit, out = flows[f"{name}.deposit"], flows[f"{name}.withdraw"]
                water[network.zone_of(bank)] += out - deposit
                level = storage[name] * network.kept(bank, year, step) + network.inflow(bank, year, step)
                level += deposit * (1 - at(bank.get("deposit", {}), "loss", year))
                level -= out + flows[f"{name}.spill"]
                storage[name] = part["storage"][name]
                expect(f"{name} in {year}.{step}", storage[name], level, level, VOLUME)
            for zone in network.zones:
                shown, demand = part["zones"].get(zone["name"], part), network.demand(zone, year, step)
                expect("a zone's demand", shown["demand"], demand, demand, VOLUME)
                covered = water[zone["name"]] + sum(shown["cuts"].values()) + shown["unserved"]
                spare = shown["surplus"]
                expect(f"{zone['name']} in {year}.{step}", covered - demand, spare, spare, VOLUME)
        for name, volume in whole["flows"].items() if "steps" in whole else []:
            summed = sum(part["flows"][name] for part in whole["steps"])
            expect(f"{name} in {year}", volume, summed, summed, VOLUME)


def check(binary: Path, folder: Path, seed: int, seen: Counter[str]) -> None:
    model, path, members = random_model(seed), folder / f"{seed}.toml", folder / f"{seed}.csv"
    path.write_text("".join(f"{key} = {toml(value)}\n" for key, value in model.items()))

    def acrefoot(command: str, *flags: str) -> Table | None:
        engine = "native" if seed % 2 else "wasm"
        line = [str(binary), command, str(path), "--format", "json", "--engine", engine, *flags]
        run = subprocess.run(line, capture_output=True, text=True, timeout=600, check=False)
        if "these rules conflict" in run.stderr:
            return None
        if run.returncode != 0:
            raise Disagreement(f"`{' '.join(line[1:])}` exits {run.returncode}: {run.stderr}")
        return json.loads(run.stdout)

    if acrefoot("risk", "--samples", "60", "--threads", "1", "--members", str(members)) is None:
        seen["models whose rules conflict"] += 1
        return
    with members.open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))[::20]
    for row in rows:
        network = Network.in_member(model, row)
        traces = (f"{name}={','.join(map(repr, run))}" for name, run in network.future.items())
        plan = acrefoot("plan", *(f"--trace={trace}" for trace in traces))
        assert plan is not None
        best = solve(network, DEMAND)
        unserved, money = sum(best.unserved.values()), 1e-6 * abs(best.total_cost) + 1
        check_balances(network, plan)
        expect("unserved", plan["unserved"], unserved, unserved, VOLUME)
        expect("a risk run's unserved", float(row["unserved"]), unserved, unserved, VOLUME)
        for (year, step, zone), volume in best.unserved.items():
            shown = plan["years"][year].get("steps", [plan["years"][year]])[step]
            shown = shown.get("zones", {}).get(zone, shown)
            expect(f"unserved in {year}.{step}.{zone}", shown["unserved"], volume, volume, VOLUME)
        missed = sum(miss["volume"] for miss in plan["misses"])
        expect("missed", missed, best.missed, best.missed, VOLUME)
        expect("total_cost", plan["total_cost"], best.total_cost, best.total_cost, money)
        # Elsewhere a risk run levels a shortage less closely, as the manual says.
        in_shares = len(network.zones) <= 6 and all("demand" not in z for z in network.zones)
        if unserved < VOLUME or in_shares:
            expect("a risk run's cost", float(row["total_cost"]), best.total_cost, best.total_cost, money)
        seen["short" if unserved > VOLUME else "missing a rule" if missed else "met"] += 1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--count", type=int, default=60)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    folder, seen, failed = Path(tempfile.mkdtemp(prefix="acrefoot-networks-")), Counter[str](), 0
    for seed in range(options.first_seed, options.first_seed + options.count):
        try:
            check(options.binary.resolve(), folder, seed, seen)
        except (Disagreement, ArithmeticError, subprocess.TimeoutExpired) as error:
            print(f"FAILED {seed}: {error}", flush=True)
            failed += 1
    print("futures compared:", ", ".join(f"{n} {what}" for what, n in sorted(seen.items())))
    if failed:
        print(f"{failed} failed; models kept in {folder}")
    else:
        shutil.rmtree(folder)
    return int(failed > 0 or not (seen["short"] and seen["met"]))


if __name__ == "__main__":
    sys.exit(main())
