"""A model file, as docs/model.md defines it."""

from __future__ import annotations

import csv
import tomllib
from dataclasses import dataclass
from math import ceil, inf, log, sqrt
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

Table = dict[str, Any]
# Each quantity's volume in every year. Demand is before scaling and the dry factor.
Future = dict[str, list[float]]


def at(table: Table, key: str, year: int, omitted: float = 0.0) -> float:
    series = table.get(key, omitted)
    return float(series[year] if isinstance(series, list) else series)


@dataclass
class Portfolio:
    path: Path
    file: Table
    demand_scale: float = 1.0

    @classmethod
    def read(cls, path: Path, demand_scale: float = 1.0) -> Portfolio:
        return cls(path, tomllib.loads(path.read_text()), demand_scale)

    @property
    def years(self) -> int:
        return self.file["years"]

    def tables(self, kind: str) -> list[Table]:
        return self.file.get(kind, [])

    def quantities(self) -> dict[str, Table]:
        """The tables that have a `volume`, by the quantity's name."""
        return {"demand": self.file["demand"]} | {a["name"]: a for a in self.tables("allocation")}

    def discount(self, year: int) -> float:
        return (1 + self.file.get("discount_rate", 0)) ** -year

    def is_dry(self, future: Future, year: int) -> bool:
        rule = self.file.get("dry_years", {})
        if "when" in rule:
            return future[rule["when"]][year] < at(rule, "below", year) * (1 - 1e-12)
        return self.file["start"] + year in rule.get("years", [])

    def demand(self, future: Future, year: int) -> float:
        dry = self.is_dry(future, year)
        factor = at(self.file["demand"], "dry_factor", year, 1) if dry else 1
        return future["demand"][year] * self.demand_scale * factor

    def future(self, member: dict[str, str]) -> Future:
        """The future in a row of a `--members` file."""
        return {
            name: [
                float(member[f"{name}.{self.file['start'] + year}"])
                if isinstance(table["volume"], dict)
                else at(table, "volume", year)
                for year in range(self.years)
            ]
            for name, table in self.quantities().items()
        }

    def write_futures(self, path: Path, futures: list[Future]) -> None:
        """As `--futures` reads them."""
        names, first = self.quantities(), self.file["start"]
        rows = [[f"{name}.{first + year}" for name in names for year in range(self.years)]]
        rows += [[repr(volume) for name in names for volume in each[name]] for each in futures]
        path.write_text("".join(",".join(row) + "\n" for row in rows))

    def record(self, volume: Table) -> list[float]:
        """The volumes in a plain CSV record."""
        with (self.path.parent / volume["record"]).open() as file:
            return [
                float(row[volume["column"]]) * volume.get("scale", 1)
                for row in csv.DictReader(file)
                if volume.get("from", -inf) <= int(row["year"]) <= volume.get("to", inf)
            ]

    def possible_rows(self, year: int) -> list[int]:
        """The record's rows that a year can be on. Under a bootstrap, a known year opens a block at a row like it."""
        volumes = [table["volume"] for table in self.quantities().values()]
        volumes = [volume for volume in volumes if isinstance(volume, dict) and "record" in volume]
        rows = len(self.record(volumes[0]))
        block = volumes[0].get("block", min(max(rows // 2, 1), 5))
        opening = min(year, max(len(volume.get("known", [])) for volume in volumes) - 1)
        if volumes[0].get("sampling") != "bootstrap" or opening < 0 or year - opening >= block:
            return list(range(rows))
        known = [(np.array(self.record(v)), v["known"][opening]) for v in volumes if opening < len(v.get("known", []))]
        distances = sum(((record - volume) / record.std()) ** 2 for record, volume in known)[: rows - (block > 1)]
        reach = max(np.sort(distances)[ceil(sqrt(len(distances))) - 1], len(known) / 4) * (1 + 1e-9)
        return [(row + year - opening) % rows for row in np.flatnonzero(distances <= reach)]

    def forecast(self) -> Future:
        """The mean of each quantity's clipped values."""

        def mean(table: Table, year: int) -> float:
            volume = table["volume"]
            if not isinstance(volume, dict):
                return at(table, "volume", year)
            if year < len(volume.get("known", [])):
                return volume["known"][year]
            if "record" in volume:
                return float(np.mean(np.array(self.record(volume))[self.possible_rows(year)]))
            return clipped_mean(volume, year)

        return {
            name: [mean(table, year) for year in range(self.years)]
            for name, table in self.quantities().items()
        }


def clipped_mean(volume: Table, year: int) -> float:
    low, high = at(volume, "min", year), at(volume, "max", year, inf)
    mean, sd, kind = at(volume, "mean", year), at(volume, "sd", year), volume["distribution"]
    if kind == "uniform":
        return (low + high) / 2
    if kind == "triangular":
        return (low + at(volume, "mode", year) + high) / 3
    if kind == "beta" or sd == 0:
        return min(max(mean, low), high)

    def excess(level: float) -> float:
        """The mean of what a draw has above a level."""
        if level == inf:
            return 0.0
        if kind == "normal":
            z = (mean - level) / sd
            return (mean - level) * special.ndtr(z) + sd * np.exp(-z * z / 2) / sqrt(2 * np.pi)
        if level == 0:
            return mean
        if kind == "gamma":
            shape, x = (mean / sd) ** 2, level * mean / sd**2
            return mean * special.gammaincc(shape + 1, x) - level * special.gammaincc(shape, x)
        sigma = sqrt(log(1 + (sd / mean) ** 2))
        z = log(mean / level) / sigma + sigma / 2
        return mean * special.ndtr(z) - level * special.ndtr(z - sigma)

    return float(low + excess(low) - excess(high))
