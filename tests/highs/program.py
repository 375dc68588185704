"""A linear program, and HiGHS minimising one objective after another over it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf

import highspy
import numpy as np

Terms = dict[int, float]

# In units where demand and a middling price are about 1.
TOLERANCE = 1e-9


def total(columns: Iterable[int], weight: float = 1.0) -> Terms:
    return dict.fromkeys(columns, weight)


def quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()
    for option, value in (("output_flag", False), ("threads", 1), ("solver", "simplex")):
        highs.setOptionValue(option, value)
    return highs


@dataclass
class Program:
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    rows: list[Terms] = field(default_factory=list)
    row_lower: list[float] = field(default_factory=list)
    row_upper: list[float] = field(default_factory=list)

    def column(self, upper: float = inf) -> int:
        self.lower.append(0.0)
        self.upper.append(upper)
        return len(self.lower) - 1

    def require(self, terms: Terms, lower: float = -inf, upper: float = inf) -> None:
        if list(terms.values()) == [1.0]:
            (column,) = terms
            self.lower[column] = max(self.lower[column], lower)
            self.upper[column] = min(self.upper[column], upper)
        elif terms:
            self.rows.append(terms)
            self.row_lower.append(lower)
            self.row_upper.append(upper)

    def dense(self, terms: Terms) -> np.ndarray:
        vector = np.zeros(len(self.lower))
        vector[list(terms)] = list(terms.values())
        return vector

    def load(self, highs: highspy.Highs, unit: float = 1.0) -> None:
        """Hands HiGHS the constraints, with volumes counted in `unit`."""

        def scaled(bounds: list[float]) -> np.ndarray:
            values = np.array(bounds, dtype=float) / unit
            # A billion times demand never binds, and would only cost HiGHS digits.
            return np.where(values > 1e9, inf, values)

        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(self.lower), len(self.rows)
        lp.col_cost_ = np.zeros(len(self.lower))
        lp.col_lower_, lp.col_upper_ = scaled(self.lower), scaled(self.upper)
        lp.row_lower_, lp.row_upper_ = scaled(self.row_lower), scaled(self.row_upper)
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = np.cumsum([0, *map(len, self.rows)])
        lp.a_matrix_.index_ = [column for row in self.rows for column in row]
        lp.a_matrix_.value_ = [value for row in self.rows for value in row.values()]
        highs.passModel(lp)


class Optima:
    """The points of a program that are best for every objective so far."""

    def __init__(self, program: Program, unit: float) -> None:
        self.program, self.unit = program, unit
        self.columns = np.arange(len(program.lower), dtype=np.int32)
        self.highs = quiet_highs()
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("primal_feasibility_tolerance", TOLERANCE / 10)
        self.highs.setOptionValue("dual_feasibility_tolerance", TOLERANCE / 10)
        program.load(self.highs, unit)

    def least(self, objective: Terms) -> float:
        """The least value of an objective; infinite when there is none."""
        costs = self.program.dense(objective)
        weight = float(np.median(np.abs(costs[costs != 0]))) if costs.any() else 1.0
        self.highs.changeColsCost(len(costs), self.columns, costs / weight)
        self.highs.run()
        status = self.highs.getModelStatus()
        if status == highspy.HighsModelStatus.kUnbounded:
            return -inf
        if status != highspy.HighsModelStatus.kOptimal:
            raise ArithmeticError(f"HiGHS ended with {status.name}")
        self.point = np.array(self.highs.getSolution().col_value) * self.unit
        return float(costs @ self.point)

    def narrow(self, objective: Terms, tie: float = TOLERANCE) -> float:
        """Keeps only the optima of an objective, and returns its value.

        By complementary slackness those are the points that leave every priced bound where it
        is. A row capping the objective would need some slack, which later objectives would spend.
        """
        value = self.least(objective)
        if value == -inf:
            raise ArithmeticError("the cost has no lower bound")
        solution = self.highs.getSolution()
        for duals, values, change in (
            (solution.col_dual, solution.col_value, self.highs.changeColsBounds),
            (solution.row_dual, solution.row_value, self.highs.changeRowsBounds),
        ):
            priced = np.flatnonzero(np.abs(duals) > tie).astype(np.int32)
            held = np.array(values)[priced]
            change(len(priced), priced, held, held)
        return value

    def value(self, terms: Terms) -> float:
        return float(sum(self.point[column] * weight for column, weight in terms.items()))

    def span(self, terms: Terms) -> tuple[float, float]:
        return self.least(terms), -self.least({column: -w for column, w in terms.items()})
