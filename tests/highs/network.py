"""Steps, zones, links and reservoirs as a linear program, written from the manual.

Unlike the encoder, it has no yearly columns, puts a shortage late one step at a time, and evens it
out by making the worst zone's share least, then the two worst, and so on.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass
from math import inf
from typing import Any

from program import Optima, Program, Terms, total

Table = dict[str, Any]
Future = dict[str, list[float]]
# A year and a step.
When = tuple[int, int]

NO_FLOW: Table = {"monthly_max": 0}


def at(table: Table, key: str, place: int, default: float = 0.0) -> float:
    """A series in a year, or a profile in a step."""
    value = table.get(key, default)
    return value[place] if isinstance(value, list) else value


@dataclass
class Network:
    model: Table
    future: Future

    @classmethod
    def in_member(cls, model: Table, member: dict[str, str]) -> Network:
        """In the future of a row of `risk --members`."""
        volumes = {"demand": model["demand"]["volume"]}
        for kind, key in (("allocation", "volume"), ("reservoir", "inflow"), ("zone", "demand")):
            volumes |= {table["name"]: table[key] for table in model.get(kind, []) if key in table}

        def volume(name: str, year: int) -> float:
            drawn = member.get(f"{name}.{model['start'] + year}")
            return at(volumes, name, year) if drawn is None else float(drawn)

        years = range(model["years"])
        return cls(model, {name: [volume(name, year) for year in years] for name in volumes})

    def tables(self, *kinds: str) -> list[Table]:
        return [table for kind in kinds for table in self.model.get(kind, [])]

    @property
    def months(self) -> list[int]:
        steps = self.model.get("steps", [{"months": 12}])
        return [1] * 12 if steps == "months" else [step["months"] for step in steps]

    @property
    def zones(self) -> list[Table]:
        return self.tables("zone") or [{"name": "", "share": 1}]

    def zone_of(self, table: Table) -> str:
        return table.get("zone", self.zones[0]["name"])

    def share(self, table: Table, step: int) -> float:
        weights = [at(table, "shape", s, months) for s, months in enumerate(self.months)]
        return weights[step] / sum(weights)

    def is_dry(self, year: int) -> bool:
        dry = self.model.get("dry_years")
        return bool(dry) and self.future[dry["when"]][year] < dry["below"]

    def demand(self, zone: Table, year: int, step: int) -> float:
        whole = self.model.get("demand", {})
        if "demand" in zone:
            volume = self.future[zone["name"]][year]
        else:
            volume = zone.get("share", 0) * self.future["demand"][year]
        factor = whole.get("dry_factor", 1) if self.is_dry(year) else 1
        return volume * factor * self.share(zone if "shape" in zone else whole, step)

    def kept(self, bank: Table, year: int, step: int) -> float:
        loss = at(bank, "loss", year) if step == 0 else 0
        return (1 - loss) * (1 - at(bank, "evaporation", step)) ** self.months[step]

    def inflow(self, bank: Table, year: int, step: int) -> float:
        return self.future[bank["name"]][year] * self.share(bank, step) if "inflow" in bank else 0


@dataclass
class Outcome:
    total_cost: float
    missed: float
    # By year, step and zone.
    unserved: dict[tuple[int, int, str], float]


class Encoding:
    """A `strict` one has no solution where a future would fail."""

    def __init__(self, network: Network, strict: bool = False) -> None:
        self.network, self.strict, self.program = network, strict, Program()
        self.years, self.steps = range(network.model["years"]), range(len(network.months))
        self.cost: Counter[int] = Counter()
        self.flows: dict[str, dict[When, int]] = defaultdict(dict)
        self.water: dict[tuple[int, int, str], Counter[int]] = defaultdict(Counter)
        self.unserved: dict[tuple[int, int, str], int] = {}
        self.overfull: list[int] = []
        self.broken: list[int] = []
        self.missed: list[int] = []
        for table in network.tables("allocation"):
            self.allocation(table)
        for table in network.tables("source"):
            self.source(table)
        for table in network.tables("bank", "reservoir"):
            self.bank(table)
        for table in network.tables("link"):
            self.link(table)
        for year in self.years:
            self.limits(year)
            for step in self.steps:
                self.routes((year, step))
                self.demand(year, step)

    def pay(self, column: int, year: int, price: float) -> None:
        self.cost[column] += price / (1 + self.network.model.get("discount_rate", 0)) ** year

    def lapse(self, lapses: list[int], sign: float = 1) -> Terms:
        if self.strict:
            return {}
        lapses.append(self.program.column())
        return {lapses[-1]: sign}

    def at_least(self, terms: Terms, least: float, lapses: list[int]) -> None:
        if least > 0:
            self.program.require(terms | self.lapse(lapses), lower=least)

    def flow(self, name: str, keys: Table, year: int, zones: dict[str, float]) -> Terms:
        """A year of a flow, within its own limits and at its own price."""
        for step, months in enumerate(self.network.months):
            column = self.program.column(months * at(keys, "monthly_max", step, inf))
            self.flows[name][year, step] = column
            self.at_least({column: 1}, months * at(keys, "monthly_min", step), self.broken)
            self.pay(column, year, at(keys, "cost", year))
            for zone, times in zones.items():
                self.water[year, step, zone][column] += times
        whole = total(self.flows[name][year, step] for step in self.steps)
        if "max" in keys:
            self.program.require(whole, upper=at(keys, "max", year))
        self.at_least(whole, at(keys, "min", year), self.broken)
        return whole

    def allocation(self, table: Table) -> None:
        network, name, keys = self.network, table["name"], table.get("carryover", {})
        opening = self.program.column(keys.get("initial", 0))
        self.program.lower[opening] = keys.get("initial", 0)
        for year in self.years:
            offered = network.future[name][year]
            taken = self.flow(name, table, year, {network.zone_of(table): 1})
            closing = self.program.column(min(offered, at(keys, "capacity", year)))
            self.pay(opening, year, at(keys, "holding_cost", year))
            used = taken | {closing: 1, opening: -1}
            self.program.require(used, upper=offered)
            if table.get("must_take"):
                self.program.require(used | self.lapse(self.broken), lower=offered)
            for step in self.steps if "shape" in table else []:
                part = offered * network.share(table, step)
                self.program.require({self.flows[name][year, step]: 1.0}, upper=part)
            opening = closing
        self.pay(opening, len(self.years), at(keys, "holding_cost", -1))

    def source(self, table: Table) -> None:
        for year in self.years:
            keys = table | (table.get("dry", {}) if self.network.is_dry(year) else {})
            taken = self.flow(table["name"], keys, year, {self.network.zone_of(table): 1})
            start, slices = 0, {}
            for tier in table.get("tiers", []):
                column = self.program.column(tier.get("up_to", inf) - start)
                self.pay(column, year, tier["cost"])
                start, slices[column] = tier.get("up_to", inf), -1
            if slices:
                self.program.require(taken | slices, 0, 0)
        if "total_max" in table:
            given = total(self.flows[table["name"]].values())
            self.program.require(given, upper=table["total_max"])

    def bank(self, table: Table) -> None:
        network, name, zone = self.network, table["name"], self.network.zone_of(table)
        deposit = table.get("deposit", NO_FLOW)
        spill = {"monthly_min": table.get("stream_min", 0)} if "inflow" in table else NO_FLOW
        opening = self.program.column(table.get("initial", 0))
        self.program.lower[opening] = table.get("initial", 0)
        for year in self.years:
            self.pay(opening, year, at(table, "holding_cost", year))
            self.flow(f"{name}.deposit", deposit, year, {zone: -1})
            self.flow(f"{name}.withdraw", table.get("withdraw", {}), year, {zone: 1})
            self.flow(f"{name}.spill", spill, year, {})
            for step in self.steps:
                capacity = at(table, "capacity", year, inf)
                if step != self.steps[-1]:
                    capacity = max(capacity, at(table, "capacity", max(year - 1, 0), inf))
                closing = self.program.column(capacity)
                balance = {closing: 1, opening: -network.kept(table, year, step)}
                for part in ("deposit", "withdraw", "spill"):
                    times = at(deposit, "loss", year) - 1 if part == "deposit" else 1
                    balance[self.flows[f"{name}.{part}"][year, step]] = times
                inflow = network.inflow(table, year, step)
                self.program.require(balance, inflow, inflow)
                room = at(table, "step_capacity", step, inf)
                self.program.require({closing: 1} | self.lapse(self.overfull, -1), upper=room)
                self.at_least({closing: 1}, at(table, "step_floor", step), self.missed)
                opening = closing
            self.at_least({opening: 1}, at(table, "floor", year), self.missed)
            if table.get("full_by") == network.model["start"] + year:
                self.at_least({opening: 1}, at(table, "capacity", year), self.missed)
        left = at(table, "holding_cost", -1) - table.get("end_value", 0)
        self.pay(opening, len(self.years), left)

    def link(self, table: Table) -> None:
        for year in self.years:
            zones = {table["from"]: -1, table["to"]: 1 - at(table, "loss", year)}
            self.flow(table["name"], table, year, zones)

    def limits(self, year: int) -> None:
        for table in self.network.tables("limit"):
            whole: Terms = {}
            for step, months in enumerate(self.network.months):
                shared = total(self.flows[name][year, step] for name in table["flows"])
                self.program.require(shared, upper=months * at(table, "monthly_max", step, inf))
                whole |= shared
            self.program.require(whole, upper=at(table, "max", year, inf))

    def routes(self, when: When) -> None:
        banked: dict[str, list[int]] = defaultdict(list)
        banks = [bank for bank in self.network.tables("bank", "reservoir") if "deposit" in bank]
        for bank in banks:
            parts = {name: self.program.column() for name in bank["deposit"]["from"]}
            deposit = self.flows[f"{bank['name']}.deposit"][when]
            self.program.require(total(parts.values()) | {deposit: -1}, 0, 0)
            for name, column in parts.items():
                banked[name].append(column)
        for name, columns in banked.items():
            self.program.require(total(columns) | {self.flows[name][when]: -1}, upper=0)

    def demand(self, year: int, step: int) -> None:
        for zone in self.network.zones:
            place, demand = (year, step, zone["name"]), self.network.demand(zone, year, step)
            without, before = list(self.lapse([])), 0.0
            if without:
                self.unserved[place] = without[0]
            for stage in self.network.tables("shortage"):
                without.append(self.program.column((stage["up_to"] - before) * demand))
                self.pay(without[-1], year, stage["cost"])
                before = stage["up_to"]
            if not self.strict:
                self.program.require(total(without), upper=demand)
            self.program.require(dict(self.water[place]) | total(without), lower=demand)

    def worst_shares(self, year: int, step: int) -> list[Terms]:
        """The sum of the k worst shares of demand that go unserved, for each k."""
        demands = {z["name"]: self.network.demand(z, year, step) for z in self.network.zones}
        demands = {name: demand for name, demand in demands.items() if demand > 0}
        sums = []
        for count in range(1, len(demands)):
            level = self.program.column()
            sums.append({level: float(count)})
            for name, demand in demands.items():
                above, times = self.program.column(), sum(demands.values()) / demand
                terms = {self.unserved[year, step, name]: times, level: -1, above: -1}
                self.program.require(terms, upper=0)
                sums[-1][above] = 1.0
        return sums


def solve(network: Network, unit: float) -> Outcome:
    encoding = Encoding(network)
    times = [(year, step) for year in encoding.years for step in encoding.steps]
    evenness = {when: encoding.worst_shares(*when) for when in times}
    optima = Optima(encoding.program, unit)
    missed = optima.narrow(total(encoding.overfull)) + optima.narrow(total(encoding.broken))
    if optima.narrow(total(encoding.unserved.values())) > 1e-9 * unit:
        places = encoding.unserved.items()
        for year in encoding.years:
            optima.narrow(total(column for place, column in places if place[0] == year))
        short = [
            when
            for when in times
            if optima.narrow(total(column for place, column in places if place[:2] == when)) > 0
        ]
        for when in short:
            for objective in evenness[when]:
                optima.narrow(objective)
    missed += optima.narrow(total(encoding.missed))
    cost = optima.narrow(dict(encoding.cost))
    unserved = {place: optima.value({column: 1}) for place, column in encoding.unserved.items()}
    return Outcome(cost, missed, unserved)
