"""The row that shows how time and memory grow with each dimension of a study."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from generated import Size, model
from harness import Bench, Line, Usage, duration

BASE = Size(years=4, supplies=4, zones=2, projects=3)
PRICE = ["--shortage-price", 10_000]
# Each command's flags, and its futures.
COMMANDS: dict[str, tuple[list[object], int]] = {
    "risk": ([], 100_000),
    "policy": (PRICE, 20_000),
    "invest": (["--operate", "foresight", *PRICE], 1_000),
}


def used(bench: Bench, command: str, size: Size, futures: int) -> Usage:
    path = bench.scratch / "generated.toml"
    path.write_text(model(size))
    return bench.usage([command, path, *COMMANDS[command][0], "--samples", futures, "--threads", 1])


def growth(bench: Bench) -> Iterator[Line]:
    """One run each, in the processor's time."""
    times = 2 if bench.quick else 10
    for command, (_, futures) in COMMANDS.items():
        futures //= bench.shrink
        base = used(bench, command, BASE, futures)
        what = f"`{command}`: {BASE.years} years, {BASE.supplies} supplies, {BASE.zones} zones, {futures:,} futures"
        yield Line(what, f"{base.megabytes:.0f} MB", base.processor_seconds, " s")
        sizes = {
            name: replace(BASE, **{name: times * getattr(BASE, name)})
            for name in ("years", "supplies", "zones")
        }
        for name in (*sizes, "futures"):
            grown = used(bench, command, sizes.get(name, BASE), futures if name in sizes else times * futures)
            detail = f"{duration(grown.processor_seconds)}; {grown.megabytes:.0f} MB"
            yield Line(
                f"`{command}`: {times} times the {name}",
                detail,
                grown.processor_seconds / base.processor_seconds,
                "×",
            )
