//! Re-planning has no foresight.

use acrefoot_core::chance::Reliability;
use acrefoot_core::model::{Carryover, Future, Series};
use acrefoot_core::plan::YearPlan;
use acrefoot_core::policy::Operate;
use acrefoot_core::service::Service;
use acrefoot_core::wire::{Request, Response};

use super::models::*;

/// What re-planning does, year by year, in a future.
fn walk(service: &mut Service, future: Future) -> Vec<YearPlan> {
    let terms = Vec::new();
    match service.answer(Request::Walk { future, terms }) {
        Ok(Response::Plan(plan)) => plan.years,
        other => panic!("{other:?}"),
    }
}

#[test]
fn replanning_decides_each_year_without_the_later_draws() {
    let mut model = supplied(5, vec![correlated(normal(700.0, 400.0), 0.5)]);
    model.sources[0].cost = Series::Yearly(vec![100.0, 120.0, 140.0, 160.0, 180.0]);
    model.sources[0].max = constant(700.0);
    model.allocations[0].carryover = Some(Carryover {
        capacity: constant(800.0),
        holding_cost: constant(5.0),
        ..Default::default()
    });
    let futures = draw(&model, 4, 0, 12);
    let reliabilities = METHODS.map(|method| Some(Reliability { method, level: 0.8 }));
    for reliability in reliabilities.into_iter().chain([None]) {
        let mut service = Service::default();
        let prepare = Request::Prepare {
            operate: Operate::Replan(reliability),
            quantities: vec![1],
            samples: 24,
        };
        for request in [Request::Load(Box::new(model.clone())), prepare] {
            service.answer(request).unwrap();
        }
        for member in 0..futures.count {
            let year = 1 + member % 4;
            let mut future = futures.future(&model, member);
            let before = walk(&mut service, future.clone());
            future[model.years + year] += 900.0;
            let after = walk(&mut service, future);
            assert_eq!(before[..year], after[..year], "{reliability:?}");
            assert_ne!(before[year], after[year], "{reliability:?}");
        }
    }
}
