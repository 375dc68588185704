"""A model with discrete quantities, solved on its whole tree as one program."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import prod
from pathlib import Path
from typing import Any

from generate import Generator, model_text
from oracle import Encoding, opening_state, turnover, volume_unit
from portfolio import Future, Portfolio, at
from program import TOLERANCE, Optima, Program, Terms, total

MOST_LEAVES = 300
OBLIGATIONS = ("floor", "full_by", "empty_by")


class DiscreteGenerator(Generator):
    """Every key of the model file, on a tree that is small enough to solve."""

    def __init__(self, seed: int, style: str) -> None:
        super().__init__(seed, style, independent_years=True)
        self.years, self.outcomes = self.random.randint(2, 5), 1

    def quantity(self, name: str, mean: float, spread: float) -> tuple[Any, float]:
        low, high = mean * (1 - spread), mean * (1 + spread)
        count = self.random.randint(2, 3)
        too_many = (self.outcomes * count) ** self.years > MOST_LEAVES
        if too_many or self.chance(0.7 if name == "demand" else 0.1):
            return self.series(low, high), high
        self.outcomes *= count
        weights = [self.random.choice([1, 3, 10]) for _ in range(count)]
        volume = {
            "distribution": "discrete",
            "values": [self.between(low, high) for _ in weights],
            "probabilities": [weight / sum(weights) for weight in weights],
        }
        return volume | self.some(0.25, known=[self.between(low, high)]), high


def write_discrete(folder: Path, seed: int, style: str, obliged: bool) -> Path:
    """Unless it is `obliged`, going short by choice never pays, so the policy must match the tree."""
    folder.mkdir(parents=True, exist_ok=True)
    path, model = folder / "model.toml", DiscreteGenerator(seed, style).model()
    if not obliged:
        model.pop("limit", None)
        for bank, key in itertools.product(model.get("bank", []), OBLIGATIONS):
            bank.pop(key, None)
        # Pumping now could break a later minimum, and leave that year short as well.
        for source in model.get("source", []):
            if "total_max" in source:
                source.pop("min", None)
                source.get("dry", {}).pop("min", None)
        # The usual shortage price is above what supplies cost, but not always above what stores do.
        for bank in model.get("bank", []):
            bank.pop("end_value", None)
            bank.get("withdraw", {}).pop("cost", None)
    path.write_text(model_text(model))
    return path


def outcomes(portfolio: Portfolio, year: int) -> Iterator[tuple[float, dict[str, float]]]:
    """Each chance, with the volume of every quantity."""
    choices = []
    for table in portfolio.quantities().values():
        volume = table["volume"]
        if not isinstance(volume, dict):
            choices.append([(1.0, at(table, "volume", year))])
        elif year < len(volume.get("known", [])):
            choices.append([(1.0, volume["known"][year])])
        else:
            values = volume["values"]
            choices.append(zip(volume.get("probabilities", [1 / len(values)] * len(values)), values))
    for choice in itertools.product(*choices):
        chances, volumes = zip(*choice)
        yield prod(chances), dict(zip(portfolio.quantities(), volumes))


class Node(Encoding):
    """One year of one history, which opens as its parent closes."""

    def __init__(
        self, portfolio: Portfolio, program: Program, parent: Node | None, volumes: dict[str, float]
    ) -> None:
        self.portfolio, self.program, self.strict = portfolio, program, False
        self.state, self.years = opening_state(portfolio), range(portfolio.years)
        self.year: int = parent.year + 1 if parent else 0
        self.future = {
            name: [*(parent.future[name] if parent else []), volume]
            for name, volume in volumes.items()
        }
        self.costs = defaultdict(Counter)
        self.flows = defaultdict(dict, parent.flows if parent else {})
        self.closing = defaultdict(dict, parent.closing if parent else {})
        self.unserved, self.missed, self.given_way = (defaultdict(list) for _ in range(3))
        self.add_year(self.year)
        if self.year == portfolio.years - 1:
            self.add_totals()
            self.add_closing_costs()


@dataclass
class Tree:
    least_priced_total: float
    # As in `oracle.Outcome`.
    turnover: float
    # Whether that optimum may fall short in a year that could have been met.
    may_choose_shortage: bool
    leaves: list[tuple[float, Future]]


def solve(portfolio: Portfolio, shortage_price: float) -> Tree:
    program, shortfalls = Program(), []
    objective: Terms = defaultdict(float)
    level: list[tuple[float, Node | None]] = [(1.0, None)]
    for year in range(portfolio.years):
        level = [
            (reached * chance, Node(portfolio, program, parent, volumes))
            for reached, parent in level
            for chance, volumes in outcomes(portfolio, year)
        ]
        for chance, node in level:
            for column, price in node.cost().items():
                objective[column] += chance * price
            for column in node.unserved[year] + node.missed[year] + node.given_way[year]:
                objective[column] += chance * shortage_price * portfolio.discount(year)
            shortfalls += node.unserved[year] + node.missed[year] + node.given_way[year]
    leaves = [(chance, node.future) for chance, node in level]
    optima = Optima(program, volume_unit(portfolio, leaves[0][1]))
    least = optima.least(objective)
    # One unit can save more than one only where it counts towards an obligation in several years,
    # or where a limit that is broken frees other water.
    obliged = any(key in bank for bank in portfolio.tables("bank") for key in OBLIGATIONS)
    is_short = optima.value(total(shortfalls)) > TOLERANCE * optima.unit
    may_choose = is_short and (obliged or bool(portfolio.tables("limit")))
    return Tree(least, turnover(optima, objective), may_choose, leaves)
