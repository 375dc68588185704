"""A monthly model's network in Pywr, which follows priorities one month at a time.

The futures are scenarios of one Pywr model, which is its quickest way to run many. They are drawn and the
model is set up before the clock starts, and a timed run records nothing. It takes the keys that
foothill-monthly.toml uses.
"""

from __future__ import annotations

import time
import warnings
from math import inf
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from peer import read_tables
from pywr import nodes, parameters
from pywr.core import Model, Scenario, Timestepper
from pywr.recorders import TotalFlowNodeRecorder

Table = dict[str, Any]

# Pywr hands one name for a month to two parts of pandas, of which one wants another.
warnings.filterwarnings("ignore", "'M' is deprecated", FutureWarning)

SOLVERS = ("glpk", "glpk-edge")
# The priorities, as benefits. Stored water is kept ahead of routine supplies, and spent before dear ones.
NATURE, OBLIGATION, DEMAND, STORED, CARRIED_OVER, LAPSED = -1e6, -1e5, -1e4, -400, -2, -1


class Network:
    def __init__(self, tables: Table, members: list[dict[str, str]], solver: str) -> None:
        self.tables, self.members = tables, members
        self.model = Model(solver=solver)
        first = pd.Period(year=tables["start"], month=tables["first_month"], freq="M")
        months = pd.period_range(first, periods=12 * tables["years"])
        self.model.timestepper = Timestepper(months[0].start_time, months[-1].start_time, "M")
        self.days = months.days_in_month.to_numpy(float)
        self.scenario = Scenario(self.model, "futures", size=len(members))
        self.zones = {zone["name"]: nodes.Link(self.model, zone["name"]) for zone in tables["zone"]}
        self.taken: dict[str, nodes.Link] = {}
        self.demands: list[nodes.Output] = []
        self.needed = self.volumes("demand").sum(axis=0)
        for kind in ("zone", "link", "allocation", "source", "reservoir", "bank"):
            for table in tables[kind]:
                getattr(self, f"add_{kind}")(table["name"], table)

    def volumes(self, name: str) -> np.ndarray:
        """By year, and then by future."""
        years = range(self.tables["start"], self.tables["start"] + self.tables["years"])
        return np.array([[float(member[f"{name}.{year}"]) for member in self.members] for year in years])

    def monthly(self, volumes: float | list[float]) -> parameters.Parameter | float:
        """Pywr's flows are by the day."""
        if volumes == inf:
            return inf
        return parameters.ArrayIndexedParameter(self.model, np.resize(volumes, len(self.days)) / self.days)

    def split(self, name: str, shape: list[float], share: float = 1) -> parameters.Parameter:
        by_month = np.kron(self.volumes(name), share * np.array(shape)[:, None] / sum(shape))
        return parameters.ArrayIndexedScenarioParameter(
            self.model, self.scenario, by_month / self.days[:, None]
        )

    def passage(self, name: str, table: Table, start: nodes.Node, end: nodes.Node) -> nodes.Link:
        """A flow with a table's limits, price and loss."""
        most = self.monthly(table.get("monthly_max", inf))
        last = link = nodes.Link(self.model, name, max_flow=most, cost=table.get("cost", 0))
        start.connect(link)
        if "loss" in table:
            last = nodes.LossLink(
                self.model, f"{name} loss", loss_factor=table["loss"], loss_factor_type="gross"
            )
            link.connect(last)
        last.connect(end)
        if "max" in table:
            yearly = {"max_volume": table["max"], "initial_volume": table["max"]}
            nodes.AnnualVirtualStorage(
                self.model, f"{name} max", nodes=[link], reset_month=self.tables["first_month"], **yearly
            )
        return link

    def drain(
        self, name: str, store: nodes.Storage, most: parameters.Parameter | float, benefit: float
    ) -> None:
        store.connect(nodes.Output(self.model, name, max_flow=most, cost=benefit))

    def product(self, *factors: parameters.Parameter) -> parameters.Parameter:
        return parameters.AggregatedParameter(self.model, factors, agg_func="product")

    def add_zone(self, name: str, zone: Table) -> None:
        if "share" in zone:
            need = self.split("demand", zone.get("shape", self.tables["demand"]["shape"]), zone["share"])
            self.demands.append(nodes.Output(self.model, f"{name} demand", max_flow=need, cost=DEMAND))
            self.zones[name].connect(self.demands[-1])

    def add_link(self, name: str, link: Table) -> None:
        self.passage(name, link, self.zones[link["from"]], self.zones[link["to"]])

    def add_allocation(self, name: str, allocation: Table) -> None:
        arrives = self.split(name, allocation.get("shape", [1] + 11 * [0]))
        supply = nodes.Input(self.model, f"{name} volume", max_flow=arrives)
        if "shape" not in allocation:
            # An account that is filled as the year opens, and emptied down to its carryover as it ends.
            supply.cost = OBLIGATION
            account = nodes.Storage(self.model, f"{name} account", max_volume=1e9, initial_volume=0)
            room = allocation["carryover"]["capacity"]
            carried = nodes.Storage(
                self.model, f"{name} carryover", max_volume=room, initial_volume=0, cost=CARRIED_OVER
            )
            at_the_end, pool = 11 * [0] + [1e9], nodes.Link(self.model, f"{name} pool")
            self.passage(f"{name} carried", {"monthly_max": at_the_end}, account, carried)
            self.drain(f"{name} lapsed", account, self.monthly(at_the_end), LAPSED)
            for start, end in ((supply, account), (account, pool), (carried, pool)):
                start.connect(end)
            supply = pool
        self.taken[name] = self.passage(name, allocation, supply, self.zones[allocation["zone"]])

    def add_source(self, name: str, source: Table) -> None:
        supply = nodes.Input(self.model, f"{name} supply")
        link = self.passage(name, source, supply, self.zones[source["zone"]])
        if "monthly_min" in source:
            least = self.monthly(source["monthly_min"])
            nodes.Input(self.model, f"{name} min", max_flow=least, cost=OBLIGATION).connect(link)
        if total := source.get("total_max"):
            nodes.VirtualStorage(
                self.model, f"{name} total", nodes=[link], max_volume=total, initial_volume=total
            )

    def add_store(self, name: str, table: Table, loss: float | list[float]) -> nodes.Storage:
        store = nodes.Storage(
            self.model, name, max_volume=table["capacity"], initial_volume=table["initial"], cost=STORED
        )
        self.drain(
            f"{name} loss",
            store,
            self.product(parameters.StorageParameter(self.model, store), self.monthly(loss)),
            NATURE,
        )
        self.passage(f"{name} withdraw", table["withdraw"], store, self.zones[table["zone"]])
        return store

    def add_reservoir(self, name: str, reservoir: Table) -> None:
        store = self.add_store(name, reservoir, reservoir["evaporation"])
        store.min_volume = reservoir["step_floor"]
        inflow = self.split(name, reservoir["shape"])
        nodes.Input(self.model, f"{name} inflow", min_flow=inflow, max_flow=inflow).connect(store)
        self.drain(f"{name} stream", store, self.monthly(reservoir["stream_min"]), OBLIGATION)
        self.drain(f"{name} spill", store, inf, 0)
        # Pywr lets a store stay above a capacity that has fallen, so the excess is let go.
        capacity = np.resize(np.array(reservoir["step_capacity"], float), len(self.days))
        store.max_volume = parameters.ArrayIndexedParameter(self.model, capacity)
        store.initial_volume_pc = reservoir["initial"] / capacity[0]
        terms = [
            parameters.StorageParameter(self.model, store),
            parameters.ArrayIndexedParameter(self.model, -capacity),
        ]
        excess = parameters.MaxParameter(
            self.model, parameters.AggregatedParameter(self.model, terms, agg_func="sum")
        )
        self.drain(f"{name} flood release", store, self.product(excess, self.monthly(1)), LAPSED + STORED)

    def add_bank(self, name: str, bank: Table) -> None:
        store = self.add_store(name, bank, 1 - (1 - bank["loss"]) ** (1 / 12))
        deposit = self.passage(f"{name} deposit", bank["deposit"], self.zones[bank["zone"]], store)
        supplies = [self.taken[supply] for supply in bank["deposit"]["from"]]
        weights = [1.0] + [-1.0] * len(supplies)
        beyond = nodes.AggregatedNode(self.model, f"{name} from", [deposit, *supplies], flow_weights=weights)
        beyond.min_flow, beyond.max_flow = -inf, 0.0

    def share_delivered(self) -> float:
        """Of all demand, in a run whose water must balance in every future."""
        own = [node for node in self.model.graph.nodes if not isinstance(node.parent, nodes.Storage)]
        ends = [node for node in own if isinstance(node, (nodes.Input, nodes.Output))]
        totals = {node: TotalFlowNodeRecorder(self.model, node) for node in ends}
        self.model.run()
        gained = sum(
            total.values() * np.array(1 if isinstance(node, nodes.Input) else -1)
            for node, total in totals.items()
        )
        stored = sum(
            node.volume - np.array(node.initial_volume) for node in own if isinstance(node, nodes.Storage)
        )
        np.testing.assert_allclose(gained, stored, atol=1e-6 * self.needed.mean())
        delivered = sum(np.array(totals[demand].values()) for demand in self.demands)
        np.testing.assert_array_less(delivered, self.needed * (1 + 1e-9))
        return float(delivered.sum() / self.needed.sum())

    def seconds_a_month(self) -> float:
        if self.model.dirty:
            self.model.setup()
        start = time.perf_counter()
        self.model.run()
        return (time.perf_counter() - start) / len(self.days) / len(self.members)


class PywrPeer:
    def __init__(self, model: Path, members: list[dict[str, str]]) -> None:
        tables = read_tables(model)
        self.solver = min(SOLVERS, key=lambda solver: Network(tables, members[:30], solver).seconds_a_month())
        self.share_delivered = Network(tables, members, self.solver).share_delivered()
        network = Network(tables, members, self.solver)
        self.seconds_a_month, self.months = network.seconds_a_month, len(network.days)
