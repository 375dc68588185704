"""The rows that run a trained policy. It is packed beforehand, so that no time holds its training."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import Bench, Line, Load, duration
from operating_peer import OperatingPeer

# With so much room, `pack` keeps all the planes that change a decision.
MOST_BYTES = 16_000_000


def packed(bench: Bench, load: Load, shortage_price: float) -> Path:
    bundle = bench.policies / f"{load.model.stem}.afb"
    if not bundle.exists():
        bench.policies.mkdir(parents=True, exist_ok=True)
        flags = ["--demand-scale", load.demand_scale, "--shortage-price", shortage_price]
        bench.process(
            ["pack", load.model, "--operate", "optimal", *flags, "--max-bytes", MOST_BYTES, "-o", bundle]
        )()
    return bundle


def running(bundle: Path, futures: int) -> list[object]:
    return ["risk", bundle, "--samples", futures, "--threads", 1]


def against_highs(bench: Bench, load: Load, shortage_price: float, futures: int, at_least: float) -> Line:
    """HiGHS runs the first `futures` of the load's."""
    bundle = packed(bench, load, shortage_price)
    yearly = bench.sheet(running(bundle, futures // bench.shrink), "--yearly")
    peer = OperatingPeer(bundle, load.demand_scale, yearly)
    whole, theirs = bench.medians(bench.process(running(bundle, load.futures)), peer.seconds_a_future)
    ours = whole / load.futures
    detail = f"{duration(ours)} a future against {duration(theirs)}; {peer.planes:,} planes"
    detail += f", given to HiGHS {'as they bind' if peer.room else 'at once'}"
    return Line(f"A trained policy over HiGHS: {load}", detail, theirs / ours, "×", at_least=at_least)


def castaic(bench: Bench) -> Iterator[Line]:
    yield against_highs(bench, bench.castaic, 3_000, 4_000, 200)


def regional(bench: Bench) -> Iterator[Line]:
    yield against_highs(bench, bench.regional, 20_000, 500, 30)


def foothill(bench: Bench) -> Iterator[Line]:
    # Only this row needs Pywr.
    from pywr_peer import PywrPeer

    load = bench.foothill
    bundle = packed(bench, load, 16_000)
    members = bench.sheet(running(bundle, max(load.futures // 10, 5)), "--members")
    peer = PywrPeer(load.model, members)
    # A run that delivered little would be quick for the wrong reason.
    np.testing.assert_array_less(0.9, peer.share_delivered)
    whole, theirs = bench.medians(bench.process(running(bundle, load.futures)), peer.seconds_a_month)
    ours = whole / load.futures / peer.months
    detail = f"{duration(ours)} a month against {duration(theirs)}, with `{peer.solver}`"
    detail += f"; Pywr delivers {peer.share_delivered:.1%} of demand"
    yield Line(f"A trained policy over Pywr: {load}", detail, theirs / ours, "×", at_least=5)
