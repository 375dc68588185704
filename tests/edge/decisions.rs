//! What a device decides, and the states that it refuses.

use acrefoot_core::chance::Method;
use acrefoot_core::device::{Bundle, Error, State};
use acrefoot_core::model::Model;
use acrefoot_core::policy::Operate;
use acrefoot_core::progress::Progress;
use acrefoot_core::simulate::Simulation;

use super::{
    AMPLE, METHODS, STORED_BYTES, announce, at_95, future, model_in, model_of, opened, with_terms,
};
use crate::answers::generate::portfolio;
use crate::support::assert_near;

/// A device that is given its own `next` each year does what the desktop does in that future.
fn assert_walks_alike(model: &Model, method: Method, future: &[f64]) {
    let quantities: Vec<_> = (0..model.quantity_count()).collect();
    let policy = Operate::Replan(Some(at_95(method))).policy(model, &quantities, Progress::UNHEARD);
    let mut simulation = Simulation::new(model, policy.unwrap());
    let desktop = simulation
        .walk(model, future.to_vec().into(), &mut [])
        .unwrap();

    let bundle = opened(model, method);
    let mut state = bundle.first_state();
    for year in &desktop.years {
        announce(model, future, &mut state);
        let decision = bundle.plan(&state).unwrap();
        let actions = decision.flows.iter().chain(&decision.cuts);
        for ((_, volume), expected) in actions.zip(year.flows.iter().chain(&year.cuts)) {
            assert_near(*volume, *expected, 1e-6);
        }
        assert_near(decision.cost, year.cost, 1e-9 * year.cost);
        assert_near(decision.unserved, year.unserved, 1e-6);
        let misses = desktop.misses.iter().filter(|miss| miss.year == year.year);
        assert_eq!(decision.missed.len(), misses.count());
        assert!(!decision.met || (decision.unserved == 0.0 && decision.missed.is_empty()));
        state = decision.next;
    }
}

#[test]
fn a_device_decides_as_re_planning_does() {
    for seed in 100..112 {
        let model = model_of(&portfolio(seed));
        let future = future(&model, seed, [1.0, 0.2][seed as usize % 2]);
        for method in METHODS {
            assert_walks_alike(&model, method, &future);
        }
    }
}

#[test]
fn a_rule_that_spans_years_is_kept_through_the_state() {
    let model = with_terms(model_in(STORED_BYTES));
    let drought = future(&model, 1, 0.3);
    for method in METHODS {
        assert_walks_alike(&model, method, &drought);
    }

    let bundle = opened(&model, Method::Pooled);
    let (mut state, mut pumped) = (bundle.first_state(), Vec::new());
    for _ in 0..4 {
        announce(&model, &drought, &mut state);
        let decision = bundle.plan(&state).unwrap();
        pumped.push(decision.flows.iter().find(|f| f.0 == "saugus").unwrap().1);
        state = decision.next;
    }
    let most = pumped.windows(3).map(|years| years.iter().sum());
    assert_near(most.fold(0.0, f64::max), 55_000.0, 1e-6);
    let kept = |year: usize| (2009 + year as i32, vec![("saugus".into(), pumped[year])]);
    assert_eq!(state.past, [kept(2), kept(3)]);

    announce(&model, &drought, &mut state);
    state.past.pop();
    let refusal = bundle.plan(&state).unwrap_err().to_string();
    assert!(refusal.starts_with("`past.2012.saugus` is missing"));
}

fn second_year(bundle: &Bundle) -> State {
    let mut state = bundle.first_state();
    state.year += 1;
    state.allocations.push(("swp".into(), 9_000.0));
    state
}

#[test]
fn a_state_that_does_not_fit_is_refused_by_name() {
    let mut model = model_in(STORED_BYTES);
    model.sources[3].total_max = 90_000.0;
    let bundle = opened(&model, Method::Annual);
    assert!(bundle.plan(&second_year(&bundle)).is_ok());

    type Spoil = fn(&mut State);
    let cases: [(Spoil, &str); 16] = [
        (|s| s.year = 2008, "`year` is 2008"),
        (|s| s.year = 2014, "`year` is 2014"),
        (|s| s.year = i32::MIN, "`year`"),
        (|s| s.demand = Some(f64::NAN), "`demand` must be"),
        (|s| s.allocations.clear(), "`allocations.swp` is missing"),
        (|s| s.allocations[0].1 = -1.0, "`allocations.swp` must"),
        (|s| s.allocations[0].1 = 1e15, "`allocations.swp` must"),
        (|s| s.storage[0].1 = f64::INFINITY, "flex-castaic` must"),
        (|s| s.storage[0].1 = 4685.0, "its capacity (4684)"),
        (|s| s.storage.truncate(4), "`storage.southern` is missing"),
        (|s| s.storage.push(s.storage[0].clone()), "given twice"),
        (|s| s.storage[0].0 = "flex".into(), "`storage.flex` is not"),
        (|s| s.carryover.clear(), "`carryover.swp` is missing"),
        (|s| s.carryover[0].1 = 30_001.0, "its capacity (30000)"),
        (|s| s.used.clear(), "`used.saugus` is missing"),
        (|s| s.past.push((2010, Vec::new())), "`past.2010` is not"),
    ];
    for (spoil, words) in cases {
        let mut state = second_year(&bundle);
        spoil(&mut state);
        let refusal = bundle.plan(&state).unwrap_err();
        assert!(matches!(refusal, Error::State { .. }), "{refusal}");
        assert!(refusal.to_string().contains(words), "{refusal}");
    }
}

#[test]
fn the_order_of_a_state_changes_nothing_and_what_is_used_counts() {
    let mut model = model_in(STORED_BYTES);
    model.sources[3].total_max = 90_000.0;
    let bundle = opened(&model, Method::Pooled);
    let mut state = second_year(&bundle);
    let decision = bundle.plan(&state).unwrap();
    state.storage.reverse();
    assert_eq!(bundle.plan(&state).unwrap(), decision);

    state.used[0].1 = 95_000.0;
    let overdrawn = bundle.plan(&state).unwrap();
    assert!(overdrawn.flows.contains(&("saugus".into(), 0.0)) && !overdrawn.met);
}

#[test]
fn running_out_of_iterations_is_an_error() {
    let mut budget = AMPLE;
    budget.iterations = 3;
    let bundle = Bundle::open(STORED_BYTES, budget).unwrap();
    let refusal = bundle.plan(&second_year(&bundle)).unwrap_err();
    assert_eq!(refusal, Error::OutOfIterations);
}
