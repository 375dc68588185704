"""Seeded random portfolios that between them use every key of the model file."""

from __future__ import annotations

import json
import random
from pathlib import Path
from typing import Any

from portfolio import Table

# `tied` has a few round prices and volumes, many of them 0. `skewed` has odd units, and
# prices and sizes that span many orders of magnitude.
STYLES = ("plain", "tied", "skewed")
DISTRIBUTIONS = ("normal", "lognormal", "gamma", "beta", "triangular", "uniform")
START = 2030

Series = float | list[float]


def toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value)


def model_text(model: Table) -> str:
    lines = [f"{k} = {toml(v)}" for k, v in model.items() if not isinstance(v, (dict, list))]
    for kind, value in model.items():
        heading = f"[{kind}]" if isinstance(value, dict) else f"[[{kind}]]"
        for table in value if isinstance(value, list) else [value] * isinstance(value, dict):
            lines += ["", heading, *(f"{key} = {toml(item)}" for key, item in table.items())]
    return "\n".join(lines) + "\n"


def highest(series: Series) -> float:
    return max(series) if isinstance(series, list) else series


def times(series: Series, factor: float) -> Series:
    return [value * factor for value in series] if isinstance(series, list) else series * factor


class Generator:
    def __init__(self, seed: int, style: str, independent_years: bool) -> None:
        self.random = random.Random(f"{style} {seed}")
        self.style, self.independent_years = style, independent_years
        self.years = self.random.choice([1, 2, 3, 4, 5, 6, 8, 12] * 3 + [30])
        self.unit = 10.0 ** self.random.randint(-4, 9) if style == "skewed" else 1000.0
        self.money = 10.0 ** self.random.randint(-6, 3) if style == "skewed" else 1.0
        self.on_records = self.chance(0.25)
        self.bootstrap = self.chance(0.4)
        self.records: dict[str, list[float]] = {}
        # By supply: a flow that a limit must allow, lest the rules conflict in every future.
        self.forced: dict[str, float] = {}

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def some(self, probability: float, **keys: Any) -> Table:
        return {key: value for key, value in keys.items() if self.chance(probability)}

    def between(self, low: float, high: float) -> float:
        if self.style == "tied":
            return self.random.choice([low, (low + high) / 2, high])
        return self.random.uniform(low, high)

    def series(self, low: float, high: float) -> Series:
        if self.chance(0.3):
            return [self.between(low, high) for _ in range(self.years)]
        return self.between(low, high)

    def size(self) -> float:
        """The order of one table's volumes; demand is about 100 units."""
        tiny = self.style == "skewed" and self.chance(0.3)
        return self.unit * (10 ** self.random.uniform(-4, 0) if tiny else 1)

    def price(self, high: float) -> Series:
        spread = 10 ** self.random.uniform(-3, 3) if self.style == "skewed" else 1
        return self.series(0, high * self.money * spread)

    def rising_prices(self, count: int, high: float) -> list[Series]:
        prices = [self.price(high)]
        while len(prices) < count:
            prices.append(times(prices[-1], self.between(1, 2)))
        return prices

    def cap(self, low: float, high: float) -> Series:
        if self.style == "skewed" and self.chance(0.15):
            # How people write "no limit".
            return self.random.choice([1e15, 999_999 * self.unit, 1e10 * self.unit])
        return self.series(low, high)

    def quantity(self, name: str, mean: float, spread: float) -> tuple[Any, float]:
        """A quantity, and a volume that some future stays at or below in every year."""
        low, high = mean * (1 - spread), mean * (1 + spread)
        if self.chance(0.6 if name == "demand" else 0.15):
            return self.series(low, high), high
        if self.on_records:
            self.records[name] = [self.between(low, high) / 4 for _ in range(20)]
            volume = {"record": "record.csv", "column": name, "scale": 4, "from": 1992, "to": 2007}
            volume |= {"sampling": "bootstrap"} if self.bootstrap else {}
            calm = high
        else:
            kind = self.random.choice(DISTRIBUTIONS)
            volume, calm = {"distribution": kind}, mean
            middle = self.series(mean * (1 - spread / 4), mean * (1 + spread / 4))
            if kind in ("beta", "triangular", "uniform"):
                volume |= {"min": low, "max": self.series(high, 1.05 * high)}
            else:
                volume |= self.some(0.4, min=(low + mean) / 2, max=high)
            if kind == "triangular":
                volume["mode"] = middle
            elif kind != "uniform":
                volume |= {
                    "mean": middle,
                    "sd": self.series(0.2 * spread * mean, 0.7 * spread * mean),
                }
            if not self.independent_years:
                volume |= self.some(0.3, autocorrelation=self.between(-0.4, 0.8))
        if self.chance(0.25):
            count = self.random.randint(1, max(1, self.years // 2))
            volume["known"], calm = [self.between(low, high) for _ in range(count)], high
        return volume, calm

    def allocation(self, name: str, share: float) -> Table:
        size = self.size()
        volume, calm = self.quantity(name, share * size, 1.0)
        table = {"name": name, "volume": volume} | self.some(0.9, cost=self.price(200))
        table |= self.some(0.6, must_take=self.chance(0.7))
        if self.chance(0.6):
            table["carryover"] = self.some(
                0.75,
                initial=self.between(0, 4 * size),
                capacity=self.cap(4 * size, 20 * size),
                holding_cost=self.price(20),
            )
            if self.style == "tied" and self.chance(0.2):
                table["carryover"] = {"capacity": 0}
        carried = table.get("carryover", {}).get("initial", 0)
        self.forced[name] = calm + carried if table.get("must_take") else 0
        return table

    def source(self, name: str, share: float, dry: str | None) -> Table:
        most = share * self.size()
        table = {"name": name} | self.some(0.5, min=self.series(0, 0.4 * most))
        table |= self.some(0.95, max=self.cap(0.4 * most, 1.6 * most))
        if self.style == "tied" and self.chance(0.15):
            table = {"name": name, "max": 0}
        if self.chance(0.3):
            *cheaper, dearest = self.rising_prices(self.random.randint(2, 4), 400)
            edge = self.series(0.1 * most, 0.4 * most)
            tiers = [{"up_to": times(edge, i + 1), "cost": cost} for i, cost in enumerate(cheaper)]
            table["tiers"] = [*tiers, {"cost": dearest}]
        else:
            table |= self.some(0.9, cost=self.price(400))
        forced = highest(table.get("min", 0))
        if dry and self.chance(0.6):
            table["dry"] = self.some(0.6, max=self.series(0.4 * most, 2 * most))
            if table.get("max") != 0:
                table["dry"] |= self.some(0.5, min=self.series(0, 0.4 * most))
            if "tiers" not in table:
                table["dry"] |= self.some(0.5, cost=self.price(800))
            if dry == "certain":
                forced = max(forced, highest(table["dry"].get("min", 0)))
        self.forced[name] = forced
        room = self.between(0, most) + 1e-9 * forced
        return table | self.some(0.3, total_max=self.years * (forced + room))

    def bank(self, name: str) -> Table:
        size = 0 if self.style == "tied" and self.chance(0.15) else self.size()
        held = self.between(0, 40 * size)
        table = {"name": name} | self.some(0.8, initial=held, holding_cost=self.price(20))
        table |= self.some(0.9, capacity=self.series(held, held + 30 * size))
        table |= self.some(0.4, loss=self.series(0, 0.1))
        withdraw = self.some(0.8, max=self.cap(0, 30 * size), cost=self.price(200))
        table |= self.some(0.9, withdraw=withdraw)
        if self.chance(0.8):
            supplies = self.random.sample(list(self.forced), min(len(self.forced), 3))
            table["deposit"] = {"from": supplies[: self.random.randint(1, 3)]} | self.some(
                0.7, max=self.cap(0, 30 * size), cost=self.price(100), loss=self.series(0, 0.2)
            )
        calendar = range(START, START + self.years)
        if self.chance(0.2):
            table["empty_by"] = self.random.choice(calendar)
        else:
            table |= self.some(0.3, floor=self.series(0, 0.6 * held))
        before = [year for year in calendar if year < table.get("empty_by", 9999)]
        # Without a capacity a bank is never full, and an end value could earn without limit.
        if "capacity" in table:
            table |= self.some(0.4, end_value=highest(self.price(400)))
            if before and self.chance(0.25):
                years = sorted(self.random.sample(before, min(len(before), 2)))
                table["full_by"] = years if self.chance(0.5) else years[-1]
        return table

    def limit(self, name: str, banks: list[Table]) -> Table:
        flows = [*self.forced, *(f"{bank['name']}.withdraw" for bank in banks)]
        flows += [f"{bank['name']}.deposit" for bank in banks if "deposit" in bank]
        flows = self.random.sample(flows, min(len(flows), self.random.randint(1, 3)))
        forced = sum(self.forced.get(flow, 0) for flow in flows) * (1 + 1e-9)
        return {"name": name, "flows": flows, "max": self.cap(forced, forced + 50 * self.unit)}

    def dry_years(self, allocations: list[Table]) -> tuple[Table, str]:
        """The rule, and whether it may make some year dry in every future."""
        if not allocations or self.chance(0.3):
            years = self.random.sample(range(START, START + self.years), (self.years + 1) // 2)
            return {"years": sorted(years)}, "certain"
        trigger = self.random.choice(allocations)
        volume = trigger["volume"]
        if isinstance(volume, dict) and "mean" in volume and "known" not in volume:
            return {"when": trigger["name"], "below": highest(volume["mean"])}, "sometimes"
        return {"when": trigger["name"], "below": self.between(10, 40) * self.unit}, "certain"

    def model(self) -> Table:
        count = self.random.randint
        model: Table = {"format": 1, "name": "Random", "start": START, "years": self.years}
        model |= self.some(
            0.3 if self.style == "tied" else 0.9, discount_rate=self.between(0, 0.08)
        )
        model |= self.some(0.2, volume_unit="ML", currency="EUR")
        model["demand"] = {"volume": self.quantity("demand", 100 * self.unit, 0.2)[0]}
        allocations, sources = self.random.choice([0, 1, 1, 1, 2, 2, 3]), count(1, 4)
        model["allocation"] = [
            self.allocation(f"a{i}", 50 / allocations) for i in range(allocations)
        ]
        dry = None
        if self.chance(0.6):
            model["dry_years"], dry = self.dry_years(model["allocation"])
            model["demand"] |= self.some(0.7, dry_factor=self.series(0.9, 1.2))
        local = self.between(70, 130) + (0 if allocations else 30)
        model["source"] = [self.source(f"s{i}", local / sources, dry) for i in range(sources)]
        model["bank"] = [self.bank(f"b{i}") for i in range(count(0, 4))]
        model["limit"] = [self.limit(f"l{i}", model["bank"]) for i in range(count(0, 2))]
        stages, share = self.random.choice([0, 0, 1, 2, 3]), self.series(0.02, 0.1)
        model["shortage"] = [
            {"name": f"c{i}", "up_to": times(share, i + 1), "cost": cost}
            for i, cost in enumerate(self.rising_prices(stages, 1600)[:stages])
        ]
        return model


def write_portfolio(folder: Path, seed: int, style: str, independent_years: bool = False) -> Path:
    generator = Generator(seed, style, independent_years)
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "model.toml"
    path.write_text(model_text(generator.model()))
    if records := generator.records:
        rows = [("year", *records), *zip(range(1990, 2010), *records.values())]
        (folder / "record.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path
