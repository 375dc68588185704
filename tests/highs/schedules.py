"""The choice of projects as one integer program, written from the manual."""

from __future__ import annotations

import random
from collections import defaultdict
from dataclasses import dataclass
from math import inf
from pathlib import Path

import highspy
import numpy as np
from generate import Generator, model_text
from oracle import Encoding, volume_unit
from portfolio import Future, Portfolio, Table
from program import Program, Terms, quiet_highs

# By project: the calendar year in which it enters service.
Schedule = dict[str, int | None]

# In years of demand: more than any flow of these models can use.
NO_LIMIT = 50


def yearly_charge(project: Table, rate: float) -> float:
    life = project.get("life", 30)
    share = rate / (1 - (1 + rate) ** -life) if rate else 1 / life
    return project.get("fixed_cost", 0) + project.get("capital_cost", 0) * share


def broken_rule(portfolio: Portfolio, schedule: Schedule) -> str | None:
    for project in portfolio.tables("project"):
        name, year = project["name"], schedule[project["name"]]
        if year != project.get("in_service", year):
            return f"{name} has moved"
        if year is None:
            continue
        if year < portfolio.file["start"] + project.get("lead_years", 0):
            return f"{name} comes before its lead time"
        if any((schedule[other] or inf) > year for other in project.get("requires", [])):
            return f"{name} comes before what it requires"
        if any(schedule[other] for other in project.get("excludes", [])):
            return f"{name} is built with what it excludes"
    return None


class Switched(Program):
    """One future's part of the whole program. While `switch` is set, it multiplies every bound."""

    def __init__(self, whole: Program, unit: float) -> None:
        super().__init__(whole.lower, whole.upper, whole.rows, whole.row_lower, whole.row_upper)
        self.unit = unit
        self.switch: int | None = None

    def column(self, upper: float = inf) -> int:
        column = super().column(upper)
        if self.switch is not None and upper < inf:
            self.require({column: 1.0}, upper=upper)
        return column

    def require(self, terms: Terms, lower: float = -inf, upper: float = inf) -> None:
        if self.switch is None or (lower == 0 and upper in (0, inf)):
            return super().require(terms, lower, upper)
        upper = NO_LIMIT * self.unit if (lower, upper) == (-inf, inf) else upper
        if lower > -inf:
            super().require(terms | {self.switch: -lower / self.unit}, lower=0)
        if upper < inf:
            most = min(upper, NO_LIMIT * self.unit)
            super().require(terms | {self.switch: -most / self.unit}, upper=0)


class SwitchedEncoding(Encoding):
    def __init__(self, whole: WholeProgram, future: Future) -> None:
        self.whole, self.part = whole, Switched(whole.program, whole.unit)
        super().__init__(whole.portfolio, future)

    def add_year(self, year: int) -> None:
        self.program = self.part
        super().add_year(year)

    def switch_to(self, table: Table | None, year: int) -> None:
        project = self.whole.adder.get(table["name"]) if table else None
        self.part.switch = self.whole.serves[project][year] if project else None

    def add_allocation(self, allocation: Table, year: int) -> None:
        self.switch_to(allocation, year)
        super().add_allocation(allocation, year)
        self.switch_to(None, year)

    def add_source(self, source: Table, year: int) -> None:
        self.switch_to(source, year)
        super().add_source(source, year)
        self.switch_to(None, year)

    def add_bank(self, bank: Table, year: int) -> None:
        self.switch_to(bank, year)
        super().add_bank(bank, year)
        self.switch_to(None, year)


@dataclass
class Solved:
    priced_total: float
    schedule: Schedule


class WholeProgram:
    """Every future's years, tied by whether each project is in service in each year.

    HiGHS is given volumes in `unit`, so a switch that is on stands at `unit` here and at 1 there.
    """

    def __init__(self, portfolio: Portfolio, futures: list[Future], shortage_price: float) -> None:
        self.portfolio, self.program = portfolio, Program()
        self.unit = volume_unit(portfolio, futures[0])
        self.cost: Terms = defaultdict(float)
        projects, years = portfolio.tables("project"), range(portfolio.years)
        self.adder = {name: p["name"] for p in projects for name in p.get("adds", [])}
        self.serves = {p["name"]: [self.program.column(self.unit) for _ in years] for p in projects}
        for project in projects:
            self.add_project(project)
        for future in futures:
            encoding = SwitchedEncoding(self, future)
            for column, price in encoding.cost().items():
                self.cost[column] += price / len(futures)
            for year in years:
                short = encoding.unserved[year] + encoding.missed[year] + encoding.given_way[year]
                for column in short:
                    self.cost[column] += shortage_price * portfolio.discount(year) / len(futures)

    def add_project(self, project: Table) -> None:
        portfolio, program, own = self.portfolio, self.program, self.serves[project["name"]]
        charge = yearly_charge(project, portfolio.file.get("discount_rate", 0))
        for year, column in enumerate(own):
            self.cost[column] += charge * portfolio.discount(year) / self.unit
            if "in_service" in project:
                on = self.unit * (portfolio.file["start"] + year >= project["in_service"])
                program.require({column: 1.0}, on, on)
            if year < project.get("lead_years", 0):
                program.require({column: 1.0}, upper=0)
            if year > 0:
                program.require({column: 1.0, own[year - 1]: -1.0}, lower=0)
            for other in project.get("requires", []):
                program.require({self.serves[other][year]: 1.0, column: -1.0}, lower=0)
        for other in project.get("excludes", []):
            program.require({own[-1]: 1.0, self.serves[other][-1]: 1.0}, upper=self.unit)

    def loaded(self, gap: float) -> tuple[highspy.Highs, float]:
        """HiGHS with the program, and the money that a unit of its objective stands for."""
        highs, costs = quiet_highs(), self.program.dense(self.cost)
        highs.setOptionValue("solver", "choose")
        highs.setOptionValue("mip_rel_gap", gap)
        highs.setOptionValue("mip_abs_gap", 0.0)
        highs.setOptionValue("mip_feasibility_tolerance", 1e-9 if gap == 0 else 1e-6)
        self.program.load(highs, self.unit)
        weight = float(np.median(np.abs(costs[costs != 0])))
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs / weight)
        for columns in self.serves.values():
            for column in columns:
                highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        return highs, weight * self.unit

    def solve(self, fixed: Schedule | None = None) -> Solved:
        (highs, money), start = self.loaded(gap=0.0), self.portfolio.file["start"]
        for name, first in (fixed or {}).items():
            for year, column in enumerate(self.serves[name]):
                on = float(start + year >= (first or inf))
                highs.changeColBounds(column, on, on)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise ArithmeticError(f"HiGHS ended with {highs.getModelStatus().name}")
        values = highs.getSolution().col_value
        schedule = {
            name: next((start + y for y, at in enumerate(columns) if values[at] > 0.5), None)
            for name, columns in self.serves.items()
        }
        return Solved(highs.getObjectiveValue() * money, schedule)


def write_projects(folder: Path, seed: int) -> Path:
    """A random portfolio, some of whose tables wait for projects."""
    generator, dice = Generator(seed, "plain", True), random.Random(seed)
    model = generator.model()
    tables = [table for kind in ("allocation", "source", "bank") for table in model.get(kind, [])]
    dice.shuffle(tables)
    demand = 100 * generator.unit
    projects: list[Table] = []
    for place, table in enumerate(tables[: dice.randint(2, 6)]):
        table.pop("initial", None)
        table.get("carryover", {}).pop("initial", None)
        project = {
            "name": f"project-{place}",
            "adds": [table["name"]],
            "capital_cost": round(demand * 10 ** dice.uniform(1, 4), 2),
            "life": dice.choice([5, 30]),
            "fixed_cost": round(demand * dice.uniform(0, 10), 2),
            "lead_years": dice.randrange(min(model["years"], 3)),
        }
        free = [other["name"] for other in projects if not {"requires", "excludes"} & set(other)]
        if free and dice.random() < 0.5:
            project[dice.choice(["requires", "excludes"])] = [dice.choice(free)]
        elif dice.random() < 0.15:
            project["in_service"] = model["start"] + project["lead_years"]
        projects.append(project)
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "model.toml"
    path.write_text(model_text(model | {"project": projects}))
    if records := generator.records:
        rows = [("year", *records), *zip(range(1990, 2010), *records.values())]
        (folder / "record.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path
