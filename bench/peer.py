"""HiGHS at its best: one model kept alive, bounds changed in bulk, hot-started, one thread.

It is spared work that acrefoot does. Its futures are drawn and turned into bounds before the
clock starts, it writes no summary, and it only has to see that a failing future fails.
"""

from __future__ import annotations

import sys
import time
import tomllib
from functools import cache
from pathlib import Path

import highspy
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/highs"))

import network
from oracle import Encoding
from portfolio import Portfolio
from program import Program, Terms, quiet_highs
from schedules import WholeProgram

# HiGHS's own choice, Dantzig, Devex and steepest edge.
PRICING_RULES = (-1, 0, 1, 2)

# The indices whose bounds differ between futures, and their lower and upper bounds by future.
Changes = tuple[np.ndarray, np.ndarray, np.ndarray]


read_portfolio = cache(Portfolio.read)


@cache
def read_tables(model: Path) -> network.Table:
    return tomllib.loads(model.read_text())


def changes(bounds: list[tuple[np.ndarray, np.ndarray]]) -> Changes:
    lower, upper = (np.array(side) for side in zip(*bounds))
    varies = np.flatnonzero(((lower != lower[0]) | (upper != upper[0])).any(axis=0))
    return varies.astype(np.int32), lower[:, varies].copy(), upper[:, varies].copy()


def encoded(model: Path, demand_scale: float, member: dict[str, str]) -> tuple[Program, Terms]:
    """A future's program, and its cost."""
    tables = read_tables(model)
    if "steps" in tables:
        stepped = network.Network.in_member(tables, member)
        stepped.future["demand"] = [demand_scale * volume for volume in stepped.future["demand"]]
        by_step = network.Encoding(stepped, strict=True)
        return by_step.program, by_step.cost
    portfolio = read_portfolio(model, demand_scale)
    yearly = Encoding(portfolio, portfolio.future(member), strict=True)
    return yearly.program, yearly.cost()


class Peer:
    def __init__(self, model: Path, demand_scale: float, members: list[dict[str, str]]) -> None:
        columns, rows = [], []
        for member in members:
            program, self.cost = encoded(model, demand_scale, member)
            self.program = program
            columns.append((np.array(program.lower), np.array(program.upper)))
            rows.append((np.array(program.row_lower), np.array(program.row_upper)))
        self.columns, self.rows = changes(columns), changes(rows)
        self.expected = [np.nan if m["failed"] == "1" else float(m["total_cost"]) for m in members]
        trial = max(len(members) // 10, 1)
        self.pricing = min(PRICING_RULES, key=lambda rule: self.solve(rule, trial))

    def seconds_a_future(self) -> float:
        return self.solve(self.pricing, len(self.expected))

    def solve(self, pricing: int, count: int) -> float:
        highs, program = quiet_highs(), self.program
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_dual_edge_weight_strategy", pricing)
        program.load(highs)
        prices = program.dense(self.cost)
        highs.changeColsCost(len(prices), np.arange(len(prices), dtype=np.int32), prices)
        highs.run()
        (columns, lower, upper), (rows, row_lower, row_upper) = self.columns, self.rows
        optimal, costs = highspy.HighsModelStatus.kOptimal, []
        start = time.perf_counter()
        for future in range(count):
            highs.changeColsBounds(len(columns), columns, lower[future], upper[future])
            highs.changeRowsBounds(len(rows), rows, row_lower[future], row_upper[future])
            highs.run()
            costs.append(highs.getObjectiveValue() if highs.getModelStatus() == optimal else np.nan)
        seconds = time.perf_counter() - start
        # A race between different answers would mean nothing.
        np.testing.assert_allclose(costs, self.expected[:count], rtol=1e-6)
        return seconds / count


class WholePeer:
    """The choice of projects as one integer program, built before the clock starts.

    HiGHS stops at its usual gap of 0.01%, and finds only the best schedule, at one demand.
    """

    def __init__(self, model: Path, members: list[dict[str, str]], answer: dict) -> None:
        portfolio = Portfolio.read(model)
        futures = [portfolio.future(member) for member in members]
        self.whole = WholeProgram(portfolio, futures, answer["shortage_price"])
        self.expected = answer["priced_total"]["mean"]

    def seconds(self) -> float:
        highs, money = self.whole.loaded(gap=1e-4)
        start = time.perf_counter()
        highs.run()
        seconds = time.perf_counter() - start
        np.testing.assert_allclose(highs.getObjectiveValue() * money, self.expected, rtol=1e-4)
        return seconds
