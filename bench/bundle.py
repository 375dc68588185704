"""Reads the yearly programs and planes of a policy bundle. docs/policy-bundle.md gives the bytes."""

from __future__ import annotations

import struct
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

T = TypeVar("T")
Form = dict[int, float]

# The kinds of entry, as docs/policy-runtime.md numbers them.
DEMAND, ALLOCATION, STORAGE, CARRYOVER, USED, LATER_COST = 0, 1, 5, 6, 7, 15


class Label(NamedTuple):
    kind: int
    when: int
    name: str


class Reading(NamedTuple):
    label: Label
    known: float
    most: float


class Parameter(NamedTuple):
    usual: Form
    dry: Form
    least: float


@dataclass
class Year:
    scale: float
    readings: list[Reading]
    dry_place: int
    dry_below: float
    parameters: list[Parameter]
    bounds: list[tuple[Form, Form]]
    rows: list[Form]
    levels: list[Form]
    price: float
    closing: list[int]
    # A row for each: its height at the origin, and then its slopes.
    planes: np.ndarray
    results: dict[Label, Form]

    def inputs(self, readings: np.ndarray) -> np.ndarray:
        """The values that come before the variables'. Each has a row, and each future a column."""
        capped = np.minimum(readings, [[reading.most] for reading in self.readings])
        known = np.vstack([np.ones(readings.shape[1]), capped])
        is_dry = known[self.dry_place] < self.dry_below
        parameters = [
            np.where(is_dry, value(dry, known), value(usual, known)).clip(least)
            for usual, dry, least in self.parameters
        ]
        return np.vstack([known, *parameters])


def value(form: Form, values: np.ndarray) -> np.ndarray:
    return sum((weight * values[place] for place, weight in form.items()), np.zeros(values.shape[1]))


class Reader:
    def __init__(self, pool: bytes, at: int) -> None:
        self.pool, self.at = pool, at

    def take(self, count: int) -> bytes:
        self.at += count
        return self.pool[self.at - count : self.at]

    def whole(self) -> int:
        (byte,) = self.take(1)
        return byte if byte < 128 else byte - 128 + (self.whole() << 7)

    def signed(self) -> int:
        zigzag = self.whole()
        return zigzag >> 1 ^ -(zigzag & 1)

    def number(self) -> float:
        return struct.unpack("<d", self.take(8))[0]

    def follow(self) -> Reader:
        return Reader(self.pool, self.whole())

    def each(self, read: Callable[[Reader], T]) -> list[T]:
        offsets = self.follow()
        return [read(offsets.follow()) for _ in range(offsets.whole())]

    def form(self) -> Form:
        return {self.whole(): self.number() for _ in range(self.whole())}

    def label(self) -> Label:
        kind, when, name = self.whole(), self.signed(), self.follow()
        return Label(kind, when, name.take(name.whole()).decode())

    def parameter(self) -> Parameter:
        parameter = Parameter(self.form(), self.form(), self.number())
        if self.whole():
            raise ValueError("a volume that is split among steps is not read")
        return parameter

    def level(self) -> Form:
        _tolerance = self.number()
        return self.form()

    def planes(self, width: int) -> np.ndarray:
        _start = self.number()
        slope_bytes = self.whole()
        if slope_bytes == 8:
            return np.frombuffer(self.take(self.whole()), "<f8").reshape(-1, 1 + width)
        unit, data = self.number(), self.take(self.whole())

        def short(numbers: np.ndarray) -> np.ndarray:
            return unit * ((numbers.astype(int) >> 4) << (numbers & 15))

        if slope_bytes == 2:
            planes = np.frombuffer(data, [("height", "<f4"), ("slopes", "<i2", (width,))])
            return np.column_stack([planes["height"], short(planes["slopes"])])
        planes = np.frombuffer(data, [("height", "<f4"), ("scale", "<i2", (1,)), ("slopes", "u1", (width,))])
        return np.column_stack([planes["height"], short(planes["scale"]) * (planes["slopes"] - 239.0)])

    def year(self) -> Year:
        scale, readings = self.number(), self.each(lambda it: Reading(it.label(), it.number(), it.number()))
        dry = self.whole(), self.number()
        parameters, bounds = self.each(Reader.parameter), self.each(lambda it: (it.form(), it.form()))
        rows, levels = self.each(Reader.form), self.each(Reader.level)
        price, closing, _wetness = self.number(), self.each(Reader.whole), self.follow()
        # Independent years have one class of wetness.
        (planes,) = self.each(lambda it: it.planes(len(closing)))
        results = dict(self.each(lambda it: (it.label(), it.form())))
        return Year(scale, readings, *dry, parameters, bounds, rows, levels, price, closing, planes, results)


def read_years(path: Path) -> list[Year]:
    payload = path.read_bytes()[10:-4]
    root = Reader(payload, int.from_bytes(payload[-4:], "little"))
    _name, _start = root.follow(), root.signed()
    return root.each(Reader.year)
