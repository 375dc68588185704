"""The optimal policy's training on HiGHS: the same method, with a hot-started model for each year.

It has the same cells, the same share of droughts, and keeps only the planes that are highest at some
visited state. Its cells and models are made before the clock starts. It takes normal volumes only.
"""

from __future__ import annotations

import time
from collections import Counter, defaultdict
from math import inf
from pathlib import Path

import numpy as np
from peer import changes

# `peer` has put tests/highs on the path.
from oracle import Encoding, opening_state  # isort: skip
from portfolio import Portfolio, at  # isort: skip
from program import Program, quiet_highs  # isort: skip

# As in core/src/policy/optimal, while passes still rise by much.
CELLS, OWN_WEIGHT, DRY_TILT = 24, 0.1, 1.2
DROUGHTS, LONGEST_DROUGHT = 0.75, 6
DRAWS = 40_000
# Volumes and money are counted in these, which suits HiGHS's tolerances.
VOLUME, MONEY = 1e4, 1e7


def cells(portfolio: Portfolio, year: int, random: np.random.Generator) -> np.ndarray:
    """A row for each cell, the driest first: its chance, then its mean of each quantity."""
    columns = []
    for table in portfolio.quantities().values():
        volume = table["volume"]
        if isinstance(volume, dict):
            scores = random.standard_normal(DRAWS // 2)
            drawn = at(volume, "mean", year) + at(volume, "sd", year) * np.r_[scores, -scores]
            columns.append(drawn.clip(at(volume, "min", year), at(volume, "max", year, inf)))
        else:
            columns.append(np.full(DRAWS, at(table, "volume", year)))
    volumes = np.column_stack(columns)
    left = volumes[:, 1:].sum(axis=1) - portfolio.demand_scale * volumes[:, 0]
    measures = np.column_stack([left, OWN_WEIGHT * volumes])
    weights = np.exp(DRY_TILT * ((left.mean() - left) / left.std()).clip(-1, 5))

    def group(members: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        apart = measures[members] - np.average(measures[members], 0, weights[members])
        squares = weights[members] @ apart**2
        low = apart[:, squares.argmax()] < 0
        return squares.max() if 0 < low.sum() < len(low) else 0, members[low], members[~low]

    groups = [group(np.arange(DRAWS))]
    while len(groups) < CELLS:
        _, low, high = groups.pop(max(range(len(groups)), key=lambda place: groups[place][0]))
        groups += [group(low), group(high)]
    merged = sorted((np.r_[low, high] for _, low, high in groups), key=lambda m: left[m].mean())
    return np.array([[len(m) / DRAWS, *volumes[m].mean(axis=0)] for m in merged])


class OneYear(Encoding):
    """With a column for each store at the opening and at the close."""

    def __init__(self, portfolio: Portfolio, year: int, volumes: np.ndarray) -> None:
        self.portfolio, self.program, self.strict = portfolio, Program(), False
        names = portfolio.quantities()
        self.future = {name: [volume] * portfolio.years for name, volume in zip(names, volumes)}
        self.costs, self.flows = defaultdict(Counter), defaultdict(dict)
        self.closing, self.years = defaultdict(dict), range(portfolio.years)
        self.unserved, self.missed, self.given_way = (defaultdict(list) for _ in range(3))
        self.opened: dict[str, int] = {}
        self.add_year(year)
        if year == portfolio.years - 1:
            self.add_closing_costs()
        self.first_state = opening_state(portfolio)
        for source in portfolio.tables("source"):
            if "total_max" in source:
                name, left = source["name"], self.program.column()
                taken = dict.fromkeys([left, *self.flows[year][name]], 1.0)
                self.program.require(taken | {self.opening(name, {}, year): -1.0}, 0, 0)
                self.closing[year][name], self.first_state[name] = left, source["total_max"]
        self.later = self.program.column()

    def opening(self, name: str, store: dict, year: int) -> int:
        self.opened[name] = self.priced(year, at(store, "holding_cost", year))
        return self.opened[name]


class Year:
    def __init__(self, portfolio: Portfolio, year: int, price: float, outcomes: np.ndarray) -> None:
        self.chances = outcomes[:, 0]
        encodings = [OneYear(portfolio, year, volumes) for volumes in outcomes[:, 1:]]
        programs, one = [encoding.program for encoding in encodings], encodings[0]
        self.columns = changes([np.array([p.lower, p.upper]) / VOLUME for p in programs])
        self.rows = changes([np.array([p.row_lower, p.row_upper]) / VOLUME for p in programs])
        self.opening = np.array(list(one.opened.values()), dtype=np.int32)
        self.closing = np.array([one.closing[year][name] for name in one.opened], dtype=np.int32)
        self.first_state = np.array([one.first_state[name] for name in one.opened]) / VOLUME
        costs = one.program.dense(one.cost())
        shortfalls = one.unserved[year] + one.missed[year] + one.given_way[year]
        costs[shortfalls] = price * portfolio.discount(year)
        costs *= VOLUME / MONEY
        costs[one.later] = 1
        self.highs = quiet_highs()
        self.highs.setOptionValue("presolve", "off")
        one.program.load(self.highs, VOLUME)
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        self.own_rows = len(one.program.rows)
        self.plane_columns = np.array([one.later, *self.closing], dtype=np.int32)
        # A plane is its height at the origin, then its slopes. A state opens with a 1 to match.
        self.planes, self.states = (np.empty((0, len(self.closing) + 1)) for _ in range(2))
        self.winners, self.heights = np.empty(0, dtype=int), np.empty(0)

    def solve(self, cell: int) -> None:
        (columns, lower, upper), (rows, row_lower, row_upper) = self.columns, self.rows
        self.highs.changeColsBounds(len(columns), columns, lower[cell], upper[cell])
        self.highs.changeRowsBounds(len(rows), rows, row_lower[cell], row_upper[cell])
        self.highs.run()

    def open(self, state: np.ndarray) -> None:
        self.highs.changeColsBounds(len(state), self.opening, state, state)

    def close(self, state: np.ndarray, cell: int) -> np.ndarray:
        self.open(state)
        self.solve(cell)
        return np.array(self.highs.getSolution().col_value)[self.closing].clip(0)

    def expected(self, state: np.ndarray) -> np.ndarray:
        self.open(state)
        costs, duals = [], []
        for cell in range(len(self.chances)):
            self.solve(cell)
            costs.append(self.highs.getObjectiveValue())
            duals.append(self.highs.getSolution().col_dual)
        slopes = self.chances @ np.array(duals)[:, self.opening]
        return np.r_[self.chances @ costs - slopes @ state, slopes]

    def add(self, state: np.ndarray, plane: np.ndarray) -> None:
        self.planes = np.vstack([self.planes, plane])
        self.states = np.vstack([self.states, np.r_[1, state]])
        self.highs.addRow(plane[0], inf, len(plane), self.plane_columns, np.r_[1, -plane[1:]])
        here = self.planes @ self.states[-1]
        self.winners, self.heights = np.r_[self.winners, here.argmax()], np.r_[self.heights, here.max()]
        heights = self.states @ plane
        won = heights > self.heights
        self.winners[won], self.heights[won] = len(self.planes) - 1, heights[won]
        kept, winners = np.unique(self.winners, return_inverse=True)
        if 8 * len(kept) < 7 * len(self.planes):
            lost = np.setdiff1d(np.arange(len(self.planes)), kept).astype(np.int32)
            self.highs.deleteRows(len(lost), self.own_rows + lost)
            self.planes, self.winners = self.planes[kept], winners


def seconds_to_reach(model: Path, demand_scale: float, price: float, bound: float) -> tuple[float, int]:
    """With the passes that it took."""
    portfolio, random = Portfolio.read(model, demand_scale), np.random.default_rng(1)
    years = [
        Year(portfolio, year, price, cells(portfolio, year, random))
        for year in range(portfolio.years)
    ]
    start, reached, passes = time.perf_counter(), -inf, 0
    while reached < bound:
        length = random.uniform(1, LONGEST_DROUGHT)
        first = random.uniform(-length, len(years)) if random.random() < DROUGHTS else inf
        states = [years[0].first_state]
        for number, year in enumerate(years[:-1]):
            chances = None if first <= number < first + length else year.chances
            states.append(year.close(states[-1], random.choice(CELLS, p=chances)))
        for number in range(len(years) - 1, 0, -1):
            years[number - 1].add(states[number], years[number].expected(states[number]))
        reached = MONEY * years[0].expected(states[0]) @ np.r_[1, states[0]]
        passes += 1
    return time.perf_counter() - start, passes
