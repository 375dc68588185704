"""Re-plans year by year in the solver component, and prints a line of JSON a year.

    python plan.py solver.wasm castaic.afb swp=0 swp=4235.8

Each argument after the bundle is one year's allocations, as NAME=VOLUME[,NAME=VOLUME].
"""

import json
import sys
from pathlib import Path
from typing import Any

from wasmtime import Engine, Store
from wasmtime.component import Component, Linker

component_path, bundle_path, *years = sys.argv[1:]

engine = Engine()
store, linker = Store(engine), Linker(engine)
component = Component.from_file(engine, component_path)
# Planning reads no file, clock or environment, so it is given none.
linker.define_unknown_imports_as_traps(component)
instance = linker.instantiate(store, component)
planner = instance.get_export_index(store, "acrefoot:solver/planner@1.0.0")


def call(name: str, *arguments: Any) -> Any:
    function = instance.get_func(store, instance.get_export_index(store, name, planner))
    result = function(store, *arguments)
    if result.tag == "err":
        sys.exit(f"error: {result.payload.message}")
    return result.payload


bundle = Path(bundle_path).read_bytes()
state = getattr(call("describe", bundle), "first-state")
for year in years:
    pairs = (pair.rsplit("=", 1) for pair in year.split(","))
    state.allocations = [(name, float(volume)) for name, volume in pairs]
    decision = call("plan", bundle, state)
    actions = {"year": state.year, "cost": decision.cost, "flows": dict(decision.flows)}
    print(json.dumps({**actions, "unserved": decision.unserved, "met": decision.met}))
    # In service, correct its storage with what was measured.
    state = decision.next
