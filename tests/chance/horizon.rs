//! Re-planning a long horizon, against a counting allocator.

use acrefoot_core::model::{Carryover, Terms};
use acrefoot_core::policy::{Operate, Solver};
use acrefoot_core::progress::Progress;
use acrefoot_core::simulate::{Detail, Simulation};

use super::models::{constant, draw, normal, supplied};
use crate::edge::heap::measured;

/// The most heap that setting up and running one future holds.
fn peak(years: usize) -> usize {
    let mut model = supplied(years, vec![normal(100.0, 30.0); 8]);
    for allocation in &mut model.allocations {
        allocation.carryover = Some(Carryover {
            capacity: constant(50.0),
            holding_cost: constant(5.0),
            ..Default::default()
        });
    }
    let futures = draw(&model, 1, 0, 1);
    let run = || {
        let policy = Operate::Replan(None).policy(&model, &futures.quantities, Progress::UNHEARD);
        let terms: &mut [Terms] = &mut [];
        Simulation::new(&model, policy.unwrap())
            .run(&model, &futures, terms, Detail::Costs, Solver::Reuse)
            .unwrap()
    };
    measured(run).1
}

#[test]
fn memory_grows_with_the_horizon_and_not_with_its_square() {
    let [half, whole] = [100, 200].map(peak);
    assert!(whole < 2 * half, "{half} bytes, and then {whole}");
}
