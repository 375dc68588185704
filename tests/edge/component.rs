//! The component's typed export, called as another host would. These types are version 1.

use acrefoot_core::device::Bundle;
use wasmtime::component::{Component, ComponentType, Lift, Linker, Lower};
use wasmtime::{Config, Engine, OptLevel, Store};

use super::{AMPLE, STORED_BYTES};
use crate::support::{self, Scratch, assert_near};

type Volumes = Vec<(String, f64)>;

#[derive(Clone, Debug, ComponentType, Lift, Lower)]
#[component(record)]
struct State {
    year: i32,
    demand: Option<f64>,
    allocations: Volumes,
    storage: Volumes,
    carryover: Volumes,
    used: Volumes,
    past: Vec<(i32, Volumes)>,
}

#[derive(Debug, ComponentType, Lift)]
#[component(record)]
struct Decision {
    demand: f64,
    flows: Volumes,
    cuts: Volumes,
    unserved: f64,
    missed: Volumes,
    cost: f64,
    #[component(name = "total-cost")]
    total_cost: f64,
    met: bool,
    next: State,
}

#[derive(Debug, ComponentType, Lift)]
#[component(record)]
struct Summary {
    name: String,
    #[component(name = "first-state")]
    first_state: State,
    #[component(name = "last-year")]
    last_year: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, ComponentType, Lift)]
#[component(enum)]
#[repr(u8)]
enum Culprit {
    #[component(name = "bundle")]
    Bundle,
    #[component(name = "state")]
    State,
    #[component(name = "solver")]
    #[expect(dead_code, reason = "the type check needs every case of the WIT")]
    Solver,
}

#[derive(Debug, ComponentType, Lift)]
#[component(record)]
struct Refusal {
    culprit: Culprit,
    message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, ComponentType, Lift, Lower)]
#[component(enum)]
#[repr(u8)]
#[expect(dead_code, reason = "the type check needs every case of the WIT")]
enum Kind {
    #[component(name = "demand")]
    Demand,
    #[component(name = "allocation")]
    Allocation,
    #[component(name = "inflow")]
    Inflow,
    #[component(name = "zone-demand")]
    ZoneDemand,
    #[component(name = "part")]
    Part,
    #[component(name = "storage")]
    Storage,
    #[component(name = "carryover")]
    Carryover,
    #[component(name = "used")]
    Used,
    #[component(name = "past")]
    Past,
    #[component(name = "need")]
    Need,
    #[component(name = "flow")]
    Flow,
    #[component(name = "cut")]
    Cut,
    #[component(name = "unserved")]
    Unserved,
    #[component(name = "missed")]
    Missed,
    #[component(name = "cost")]
    Cost,
    #[component(name = "later-cost")]
    LaterCost,
    #[component(name = "water-value")]
    WaterValue,
    #[component(name = "step-flow")]
    StepFlow,
    #[component(name = "step-storage")]
    StepStorage,
}

#[derive(Debug, ComponentType, Lift, Lower)]
#[component(record)]
struct Entry {
    kind: Kind,
    name: String,
    when: i32,
    value: f64,
}

#[derive(Debug, ComponentType, Lift)]
#[component(record)]
struct Decided {
    met: bool,
    entries: Vec<Entry>,
    next: Vec<Entry>,
}

#[test]
fn another_host_plans_through_the_typed_export_with_no_imports() -> wasmtime::Result<()> {
    let scratch = Scratch::new();
    let path = scratch.path("solver.wasm");
    let written = support::json(&["component", "-o", &path]);

    let engine = Engine::new(Config::new().cranelift_opt_level(OptLevel::None))?;
    let component = Component::from_file(&engine, &path)?;
    let (mut linker, mut store) = (Linker::new(&engine), Store::new(&engine, ()));
    linker.define_unknown_imports_as_traps(&component)?;
    let instance = linker.instantiate(&mut store, &component)?;
    assert_eq!(written["interface"], "acrefoot:solver/planner@1.0.0");
    let planner = component.get_export_index(None, "acrefoot:solver/planner@1.0.0");
    let export = |name| component.get_export_index(planner.as_ref(), name).unwrap();
    let describe = instance
        .get_typed_func::<(&[u8],), (Result<Summary, Refusal>,)>(&mut store, export("describe"))?;
    let plan = instance.get_typed_func::<(&[u8], State), (Result<Decision, Refusal>,)>(
        &mut store,
        export("plan"),
    )?;

    let summary = describe.call(&mut store, (STORED_BYTES,))?.0.unwrap();
    let bundle = Bundle::open(STORED_BYTES, AMPLE)?;
    assert_eq!((&*summary.name, summary.last_year), (bundle.name(), 2013));
    let mut state = summary.first_state;
    for (bytes, culprit) in [(STORED_BYTES, Culprit::State), (b"x", Culprit::Bundle)] {
        let refusal = plan
            .call(&mut store, (bytes, state.clone()))?
            .0
            .unwrap_err();
        assert_eq!(refusal.culprit, culprit, "{}", refusal.message);
    }

    let mut native = bundle.first_state();
    native.allocations.push(("swp".into(), 500.0));
    state.allocations.clone_from(&native.allocations);
    let decision = plan.call(&mut store, (STORED_BYTES, state))?.0.unwrap();
    let expected = bundle.plan(&native)?;
    assert_near(decision.total_cost, expected.total_cost, 1e-3);
    assert_near(decision.cost, expected.cost, 1e-3);
    assert_eq!((decision.demand, decision.unserved), (78_800.0, 0.0));
    assert!(decision.met && decision.missed.is_empty() && decision.cuts.is_empty());
    let volumes = decision.flows.iter().chain(&decision.next.storage);
    for (own, other) in volumes.zip(expected.flows.iter().chain(&expected.next.storage)) {
        assert_eq!(own.0, other.0);
        assert_near(own.1, other.1, 1e-6);
    }

    let policy = component.get_export_index(None, "acrefoot:solver/policy@1.0.0");
    let decide = component
        .get_export_index(policy.as_ref(), "decide")
        .unwrap();
    let decide = instance.get_typed_func::<(&[u8], i32, Vec<Entry>), (Result<Decided, Refusal>,)>(
        &mut store, decide,
    )?;
    let (bytes, mut state) = (super::policy::STORED_BYTES, Vec::new());
    let refusal = decide
        .call(&mut store, (bytes, 2009, vec![]))?
        .0
        .unwrap_err();
    assert!(refusal.culprit == Culprit::State && refusal.message.contains("swp"));
    let bundle = "fixtures/bundles/v3/castaic-optimal.afb";
    let plan = support::json(&["plan", bundle, "--trace", "swp=0,9e3,9e3,9e3,9e3"]);
    for (year, value) in [0.0, 9e3].into_iter().enumerate() {
        let (kind, name, when) = (Kind::Allocation, "swp".into(), 0);
        state.push(Entry {
            kind,
            name,
            when,
            value,
        });
        let decided = decide
            .call(&mut store, (bytes, 2009 + year as i32, state))?
            .0
            .unwrap();
        let cost = decided.entries.iter().find(|it| it.kind == Kind::Cost);
        assert_near(
            cost.unwrap().value,
            support::number(&plan["years"][year]["cost"]),
            1e-3,
        );
        assert!(decided.met);
        state = decided.next;
    }
    Ok(())
}
