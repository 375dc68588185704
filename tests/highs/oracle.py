"""The rules of a model as a linear program, written from the manual and not from the encoder."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass
from math import inf

import numpy as np
from portfolio import Future, Portfolio, Table, at
from program import TOLERANCE, Optima, Program, Terms, total

# By name: a bank's storage, an allocation's carryover, or what a source has given so far.
State = dict[str, float]


def opening_state(portfolio: Portfolio) -> State:
    return (
        {
            a["name"]: a.get("carryover", {}).get("initial", 0)
            for a in portfolio.tables("allocation")
        }
        | {source["name"]: 0 for source in portfolio.tables("source")}
        | {bank["name"]: bank.get("initial", 0) for bank in portfolio.tables("bank")}
    )


class Encoding:
    """The years from `first` on. A `strict` one has no solution where a future would fail."""

    def __init__(
        self,
        portfolio: Portfolio,
        future: Future,
        first: int = 0,
        state: State | None = None,
        strict: bool = False,
    ) -> None:
        self.portfolio, self.future, self.strict = portfolio, future, strict
        self.state = state or opening_state(portfolio)
        self.years = range(first, portfolio.years)
        self.program = Program()
        # All by year. Costs are undiscounted, and those of the closing storage come last.
        self.costs: dict[int, Counter[int]] = defaultdict(Counter)
        self.flows: dict[int, dict[str, list[int]]] = defaultdict(dict)
        self.closing: dict[int, dict[str, int]] = defaultdict(dict)
        self.unserved: dict[int, list[int]] = defaultdict(list)
        self.missed: dict[int, list[int]] = defaultdict(list)
        self.given_way: dict[int, list[int]] = defaultdict(list)
        for year in self.years:
            self.add_year(year)
        self.add_totals()
        self.add_closing_costs()

    def add_totals(self) -> None:
        for source in self.portfolio.tables("source"):
            if "total_max" in source:
                given = [c for year in self.years for c in self.flows[year][source["name"]]]
                left = max(source["total_max"] - self.state[source["name"]], 0)
                self.program.require(total(given), upper=left)

    def priced(self, year: int, price: float, upper: float = inf) -> int:
        column = self.program.column(upper)
        self.costs[year][column] += price
        return column

    def slack(self, kind: list[int], sign: float = 1.0) -> Terms:
        if self.strict:
            return {}
        kind.append(self.program.column())
        return {kind[-1]: sign}

    def opening(self, name: str, store: Table, year: int) -> int:
        if year == self.years[0]:
            column = self.program.column()
            self.program.require({column: 1.0}, self.state[name], self.state[name])
        else:
            column = self.closing[year - 1][name]
        self.costs[year][column] += at(store, "holding_cost", year)
        return column

    def add_year(self, year: int) -> None:
        portfolio, flows = self.portfolio, self.flows[year]
        for allocation in portfolio.tables("allocation"):
            self.add_allocation(allocation, year)
        for source in portfolio.tables("source"):
            self.add_source(source, year)
        served = total(column for columns in flows.values() for column in columns)
        banked: dict[str, list[int]] = defaultdict(list)
        for bank in portfolio.tables("bank"):
            self.add_bank(bank, year)
            deposits = flows[bank["name"] + ".deposit"]
            served |= total(deposits, -1) | total(flows[bank["name"] + ".withdraw"])
            for supply, column in zip(bank.get("deposit", {}).get("from", []), deposits):
                banked[supply].append(column)
        for supply, deposits in banked.items():
            self.program.require(total(flows[supply]) | total(deposits, -1), lower=0)
        for limit in portfolio.tables("limit"):
            shared = total(column for name in limit["flows"] for column in flows[name])
            self.program.require(shared, upper=at(limit, "max", year, inf))
        demand, share = portfolio.demand(self.future, year), 0.0
        for stage in portfolio.tables("shortage"):
            width, share = at(stage, "up_to", year) - share, at(stage, "up_to", year)
            served[self.priced(year, at(stage, "cost", year), width * demand)] = 1.0
        self.program.require(served | self.slack(self.unserved[year]), lower=demand)

    def add_allocation(self, allocation: Table, year: int) -> None:
        name = allocation["name"]
        offered = self.future[name][year]
        self.flows[year][name] = [self.priced(year, at(allocation, "cost", year))]
        used = total(self.flows[year][name])
        if "carryover" in allocation:
            store = allocation["carryover"]
            carried = self.program.column(min(offered, at(store, "capacity", year, inf)))
            self.closing[year][name] = carried
            used |= {carried: 1.0, self.opening(name, store, year): -1.0}
        if allocation.get("must_take"):
            self.program.require(used | self.slack(self.given_way[year]), offered, offered)
        else:
            self.program.require(used, upper=offered)

    def add_source(self, source: Table, year: int) -> None:
        if self.portfolio.is_dry(self.future, year):
            source = source | source.get("dry", {})
        slices, below = [], 0.0
        for tier in source.get("tiers", [source]):
            top = at(tier, "up_to", year, inf)
            slices.append(self.priced(year, at(tier, "cost", year), top - below))
            below = top
        self.flows[year][source["name"]] = slices
        self.program.require(total(slices), upper=at(source, "max", year, inf))
        least = at(source, "min", year)
        self.program.require(total(slices) | self.slack(self.given_way[year]), lower=least)

    def add_bank(self, bank: Table, year: int) -> None:
        name, program = bank["name"], self.program
        deposit, withdraw = bank.get("deposit", {}), bank.get("withdraw", {})
        deposits = [self.priced(year, at(deposit, "cost", year)) for _ in deposit.get("from", [])]
        program.require(total(deposits), upper=at(deposit, "max", year, inf))
        drawn = self.priced(year, at(withdraw, "cost", year), at(withdraw, "max", year, inf))
        capacity = at(bank, "capacity", year, inf)
        closing = self.closing[year][name] = program.column(capacity)
        self.flows[year] |= {name + ".deposit": deposits, name + ".withdraw": [drawn]}
        kept = {self.opening(name, bank, year): 1 - at(bank, "loss", year)}
        added = total(deposits, 1 - at(deposit, "loss", year))
        program.require(kept | added | {drawn: -1.0, closing: -1.0}, 0, 0)

        calendar, missed = self.portfolio.file["start"] + year, self.missed[year]
        if at(bank, "floor", year) > 0:
            program.require({closing: 1.0} | self.slack(missed), lower=at(bank, "floor", year))
        if calendar in np.atleast_1d(bank.get("full_by", [])):
            program.require({closing: 1.0} | self.slack(missed), lower=capacity)
        if calendar >= bank.get("empty_by", inf):
            program.require({closing: 1.0} | self.slack(missed, -1.0), upper=0)

    def add_closing_costs(self) -> None:
        portfolio, last = self.portfolio, self.years[-1]
        stores = {a["name"]: a.get("carryover") for a in portfolio.tables("allocation")}
        stores |= {bank["name"]: bank for bank in portfolio.tables("bank")}
        for name, column in self.closing[last].items():
            store = stores[name]
            price = at(store, "holding_cost", last) - store.get("end_value", 0)
            self.costs[last + 1][column] += price

    def cost(self, years: range | None = None) -> Terms:
        """The discounted cost of some years, or of all and the closing storage."""
        terms: Terms = defaultdict(float)
        for year in years or list(self.costs):
            for column, price in self.costs[year].items():
                terms[column] += price * self.portfolio.discount(year)
        return terms

    def solve(self, tie: float = TOLERANCE) -> Optima:
        """Applies the least-shortage rule, and then finds the least cost."""
        optima = Optima(self.program, volume_unit(self.portfolio, self.future))

        def overall(kind: dict[int, list[int]]) -> Terms:
            return total(column for columns in kind.values() for column in columns)

        optima.narrow(overall(self.given_way))
        if optima.narrow(overall(self.unserved)) > 0:
            for year in self.years:
                optima.narrow(total(self.unserved[year]))
        optima.narrow(overall(self.missed))
        optima.narrow(self.cost(), tie)
        return optima


def volume_unit(portfolio: Portfolio, future: Future) -> float:
    return max(future["demand"]) * portfolio.demand_scale or 1.0


@dataclass
class Outcome:
    total_cost: float
    # The money that changes hands. End values can cancel `total_cost`, but not its rounding.
    turnover: float
    unserved: list[float]
    missed: float
    # The least and the most among plans that tie.
    first_year_cost: tuple[float, float]


def turnover(optima: Optima, cost: Terms) -> float:
    return optima.value({column: abs(price) for column, price in cost.items()})


def foresight(portfolio: Portfolio, future: Future) -> Outcome:
    encoding = Encoding(portfolio, future)
    optima, years = encoding.solve(), encoding.years
    return Outcome(
        optima.value(encoding.cost()),
        turnover(optima, encoding.cost()),
        [optima.value(total(encoding.unserved[year])) for year in years],
        sum(optima.value(total(encoding.missed[y] + encoding.given_way[y])) for y in years),
        optima.span(encoding.costs[0]),
    )


def replan(portfolio: Portfolio, future: Future, forecast: Future) -> Outcome | None:
    """None where some year has two best decisions, since either may then be carried out."""
    state, outcome = opening_state(portfolio), Outcome(0, 0, [], 0, (0, 0))
    capped = [source["name"] for source in portfolio.tables("source") if "total_max" in source]
    for year in range(portfolio.years):
        seen = {name: future[name][: year + 1] + forecast[name][year + 1 :] for name in future}
        encoding = Encoding(portfolio, seen, year, state)
        optima = encoding.solve(tie=100 * TOLERANCE)
        is_last = year == portfolio.years - 1
        cost = encoding.cost(range(year, year + 1 + is_last))
        missed = total(encoding.missed[year] + encoding.given_way[year])
        outcome.total_cost += optima.value(cost)
        outcome.turnover += turnover(optima, cost)
        outcome.unserved.append(optima.value(total(encoding.unserved[year])))
        outcome.missed += optima.value(missed)
        if year == 0:
            outcome.first_year_cost = (optima.value(encoding.costs[0]),) * 2

        stored = {name: {column: 1.0} for name, column in encoding.closing[year].items()}
        given = {name: total(encoding.flows[year][name]) for name in capped}
        state = state | {name: max(optima.value(terms), 0) for name, terms in stored.items()}
        state |= {name: state[name] + optima.value(terms) for name, terms in given.items()}
        # No sum of these weights cancels, so one span shows whether any of the volumes can move.
        decided = [*stored.values(), *given.values(), missed]
        blend = {c: unrelated_weight(i) for i, terms in enumerate(decided) for c in terms}
        for terms, size in ((blend, optima.unit), (cost, outcome.turnover)):
            low, high = optima.span(terms)
            if not is_last and high - low > 1e-7 * size:
                return None
    return outcome


def unrelated_weight(index: int) -> float:
    return float(np.log(np.pi + index))
