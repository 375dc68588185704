#!/usr/bin/env python3
"""Prints a synthetic model of any size.

    python bench/generated.py --years 50 --supplies 10 > large.toml

The supplies together stand in the same ratio to demand at every size, so that only the size changes the work.
"""

from __future__ import annotations

import argparse
import random
from collections.abc import Iterator
from dataclasses import dataclass, fields

DEMAND = 100_000
# Supplies come in this order, again and again. Each kind shares out so much of demand.
KINDS = ("allocation", "source", "bank", "source")
SHARES = {"allocation": 0.55, "source": 0.7, "bank": 0.2}


@dataclass(frozen=True)
class Size:
    years: int = 4
    supplies: int = 4
    # With none, the model has no `[[zone]]`.
    zones: int = 0
    projects: int = 0


def table(kind: str, **keys: object) -> str:
    return f"[[{kind}]]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())


def supplies(size: Size, draw: random.Random) -> Iterator[str]:
    kinds = [KINDS[number % len(KINDS)] for number in range(size.supplies)]
    for number, kind in enumerate(kinds):
        volume = round(DEMAND * SHARES[kind] / kinds.count(kind))
        keys: dict[str, object] = {"name": f'"supply-{number}"'}
        if size.zones:
            keys["zone"] = f'"zone-{number % size.zones if kind == "source" else 0}"'
        if kind == "allocation":
            # Independent allocations average out, so each varies more when there are many.
            spread = round(volume * min(0.3 * kinds.count(kind) ** 0.5, 0.6))
            keys["volume"] = f'{{ distribution = "normal", mean = {volume}, sd = {spread} }}'
            keys["cost"] = draw.randrange(50, 200)
        elif kind == "source":
            keys |= {"max": volume, "cost": draw.randrange(100, 300) * (1 if number % 4 == 1 else 4)}
        else:
            cost = draw.randrange(30, 90)
            keys |= {"initial": volume, "capacity": 4 * volume, "holding_cost": draw.randrange(2, 12)}
            keys["deposit"] = (
                f'{{ from = ["supply-{number - 2}"], max = {volume}, cost = {cost}, loss = 0.05 }}'
            )
            keys["withdraw"] = f"{{ max = {volume}, cost = {draw.randrange(50, 150)} }}"
        yield table(kind, **keys)


def zones(size: Size, draw: random.Random) -> Iterator[str]:
    """A binary tree, whose links run both ways."""
    for number in range(size.zones):
        yield table("zone", name=f'"zone-{number}"', share=1 / size.zones)
        parent = (number - 1) // 2
        for start, end in ((parent, number), (number, parent)) if number else ():
            ends = {"from": f'"zone-{start}"', "to": f'"zone-{end}"'}
            yield table("link", name=f'"link-{start}-{end}"', **ends, max=DEMAND, cost=draw.randrange(5, 30))


def projects(size: Size, draw: random.Random) -> Iterator[str]:
    for number in range(size.projects):
        name, zone = f'"new-{number}"', {"zone": '"zone-0"'} if size.zones else {}
        yield table("source", name=name, **zone, max=DEMAND // 25, cost=draw.randrange(200, 500))
        capital = draw.randrange(10, 40) * 1_000_000
        yield table("project", name=f'"build-{number}"', adds=f"[{name}]", capital_cost=capital, lead_years=1)


def model(size: Size) -> str:
    means = [round(DEMAND * (0.95 + 0.1 * year / size.years)) for year in range(size.years)]
    head = f'format = 1\nname = "Synthetic"\nstart = 2027\nyears = {size.years}\ndiscount_rate = 0.03\n'
    demand = f'[demand]\nvolume = {{ distribution = "normal", sd = {DEMAND // 40}, mean = {means} }}\n'
    tables = (text for part in (zones, supplies, projects) for text in part(size, random.Random(1)))
    return "\n".join([head, demand, *tables])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for field in fields(Size):
        parser.add_argument(f"--{field.name}", type=int, default=field.default)
    print(model(Size(**vars(parser.parse_args()))), end="")
