"""A trained policy's own one-year programs and planes on HiGHS, with one model kept alive for each year.

It is spared work that acrefoot does. It is handed each year's opening state, as bounds made before the
clock starts. It settles no ties, reads no actions, and only has to see that a failing year fails.
"""

from __future__ import annotations

import time
from itertools import product
from math import inf
from pathlib import Path

import highspy
import numpy as np
from bundle import ALLOCATION, CARRYOVER, DEMAND, LATER_COST, STORAGE, USED, Label, Year, read_years, value
from peer import PRICING_RULES, changes

# `peer` has put tests/highs on the path.
from program import Program, quiet_highs  # isort: skip

# How many planes may be rows before those that do not bind are dropped. With None, all are from the start.
ROOMS = (None, 20, 80)
# How many of the highest planes above a solution are added together.
AT_A_TIME = 8
# How far HiGHS lets a bound be broken.
FEASIBLE = 1e-7


class Run:
    """What `risk --yearly` wrote: each column as an array, by year and then by future."""

    def __init__(self, rows: list[dict[str, str]], years: int, demand_scale: float) -> None:
        self.columns = {
            key: np.array([float(row[key]) for row in rows]).reshape(-1, years).T for key in rows[0]
        }
        self.futures, self.demand_scale = len(rows) // years, demand_scale

    def closing(self, label: Label, year: int) -> np.ndarray:
        if label.kind == USED:
            return self.columns[label.name][: year + 1].sum(axis=0)
        return self.columns[label.name + {STORAGE: ".storage", CARRYOVER: ".carryover"}[label.kind]][year]

    def reading(self, label: Label, known: float, year: int) -> np.ndarray:
        if label.kind == DEMAND:
            return self.columns["demand"][year] / self.demand_scale
        if label.kind == ALLOCATION:
            return self.columns[f"{label.name}.volume"][year]
        return self.closing(label, year - 1) if year else np.full(self.futures, known)


def objectives(year: Year, number: int, run: Run, inputs: int) -> np.ndarray:
    """What acrefoot's decisions cost, now and by the planes. NaN where the year falls short."""
    stores = [label for label in year.results if label.kind in (STORAGE, CARRYOVER, USED)]
    closing = np.array([run.closing(label, number) for label in stores])
    # A `total_max` is stored as what is left of it. The first parameters are the opening stores.
    for store, label in enumerate(stores):
        if label.kind == USED:
            closing[store] = year.parameters[store].usual[0] - closing[store]
    values = np.zeros((inputs + len(year.bounds) - len(year.rows), run.futures))
    values[inputs + np.array(year.closing)] = closing
    floor = year.bounds[len(values) - inputs - 1][0].get(0, 0.0)
    values[-1] = (year.planes[:, :1] + year.planes[:, 1:] @ closing).max(axis=0, initial=floor * year.price)
    values[-1] /= year.price
    total = run.columns["cost"][number] + value(year.results[Label(LATER_COST, 0, "")], values)
    return np.where(run.columns["unserved"][number] + run.columns["missed"][number] > 0, np.nan, total)


class YearPeer:
    """Volumes are counted in the year's scale, and money in that times its price."""

    def __init__(self, year: Year, number: int, run: Run) -> None:
        inputs = year.inputs(np.array([run.reading(it.label, it.known, number) for it in year.readings]))
        lower, upper = (
            np.array([value(form, inputs) for form in side]).T / year.scale for side in zip(*year.bounds)
        )
        *penalties, cost, _preference = year.levels
        upper[:, [column for penalty in penalties for column in penalty]] = 0
        count = len(year.bounds) - len(year.rows)
        self.columns = changes(list(zip(lower[:, :count], upper[:, :count])))
        self.rows = changes(list(zip(lower[:, count:], upper[:, count:])))
        self.program = Program(
            list(lower[0, :count]),
            list(upper[0, :count]),
            year.rows,
            list(lower[0, count:]),
            list(upper[0, count:]),
        )
        self.costs, self.money = self.program.dense(cost) / year.price, year.scale * year.price
        self.heights = year.planes[:, 0] / self.money
        self.terms = np.column_stack([-year.planes[:, 1:] / year.price, np.ones(len(year.planes))])
        self.places = np.array([*year.closing, count - 1], dtype=np.int32)
        self.starts = len(self.places) * np.arange(len(year.planes), dtype=np.int32)
        self.repeated, self.unbounded = np.tile(self.places, len(year.planes)), np.full(len(year.planes), inf)
        self.expected = objectives(year, number, run, len(inputs))
        # HiGHS cannot see a shortfall that is within its own tolerance, and may call that year met.
        short = run.columns["unserved"][number] + run.columns["missed"][number]
        self.is_clear = (short == 0) | (short > FEASIBLE * year.scale)

    def add(self, highs: highspy.Highs, planes: np.ndarray) -> None:
        count, width = len(planes), len(self.places)
        starts, places = self.starts[:count], self.repeated[: count * width]
        terms = self.terms[planes].ravel()
        highs.addRows(count, self.heights[planes], self.unbounded[:count], len(places), starts, places, terms)

    def add_those_that_bind(self, highs: highspy.Highs, room: int) -> None:
        own = len(self.program.rows)
        while highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            solution = highs.getSolution()
            above = self.heights - self.terms @ np.array(solution.col_value)[self.places]
            crossed = np.flatnonzero(above > 1e-6)
            if not len(crossed):
                return
            if highs.getNumRow() > own + room:
                slack = [
                    status == highspy.HighsBasisStatus.kBasic for status in highs.getBasis().row_status[own:]
                ]
                highs.deleteRows(sum(slack), own + np.flatnonzero(slack).astype(np.int32))
            self.add(highs, crossed[above[crossed].argsort()[-AT_A_TIME:]])
            highs.run()

    def seconds(self, pricing: int, room: int | None, futures: int) -> float:
        highs = quiet_highs()
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_dual_edge_weight_strategy", pricing)
        self.program.load(highs)
        highs.changeColsCost(len(self.costs), np.arange(len(self.costs), dtype=np.int32), self.costs)
        is_lazy = room is not None and len(self.heights) > 0
        if not is_lazy:
            self.add(highs, np.arange(len(self.heights)))
        highs.run()
        (columns, lower, upper), (rows, row_lower, row_upper) = self.columns, self.rows
        optimal, totals = highspy.HighsModelStatus.kOptimal, []
        start = time.perf_counter()
        for future in range(futures):
            highs.changeColsBounds(len(columns), columns, lower[future], upper[future])
            highs.changeRowsBounds(len(rows), rows, row_lower[future], row_upper[future])
            highs.run()
            if is_lazy:
                self.add_those_that_bind(highs, room)
            totals.append(highs.getObjectiveValue() if highs.getModelStatus() == optimal else np.nan)
        seconds = time.perf_counter() - start
        # A race between different answers would mean nothing.
        clear = np.flatnonzero(self.is_clear[:futures])
        np.testing.assert_allclose(
            self.money * np.array(totals)[clear], self.expected[clear], rtol=1e-6, atol=1e-6 * self.money
        )
        return seconds


class OperatingPeer:
    def __init__(self, bundle: Path, demand_scale: float, yearly: list[dict[str, str]]) -> None:
        years = read_years(bundle)
        run = Run(yearly, len(years), demand_scale)
        self.years = [YearPeer(year, number, run) for number, year in enumerate(years)]
        self.futures, self.planes = run.futures, sum(len(year.planes) for year in years)
        tried = self.years[1 :: max(len(years) // 3, 1)]
        self.pricing, self.room = min(
            product(PRICING_RULES, ROOMS),
            key=lambda way: sum(year.seconds(*way, min(self.futures, 200)) for year in tried),
        )

    def seconds_a_future(self) -> float:
        return sum(year.seconds(self.pricing, self.room, self.futures) for year in self.years) / self.futures
