//! The optimal policy.

mod bound;
mod command;
mod elsewhere;
mod exact;
mod operating;

use std::path::Path;
use std::sync::Arc;

use acrefoot_core::model::{Futures, Model};
use acrefoot_core::policy::optimal::Trained;
use acrefoot_core::policy::{Operate, Solver};
use acrefoot_core::progress::Progress;
use acrefoot_core::simulate::{Detail, Outcomes, Simulation};
use acrefoot_study::{Memory, Study};

fn model_with(text: &str, record: &str) -> Model {
    let files = Memory::default()
        .with("model.toml", text)
        .with("record.csv", record);
    Study::load(&files, Path::new("model.toml"), &[])
        .unwrap()
        .model
}

fn model(text: &str) -> Model {
    model_with(text, "")
}

fn simulation(model: &Model, trained: &Trained) -> Simulation<'static> {
    let policy = Operate::Optimal(Arc::new(trained.clone())).policy(model, &[], Progress::UNHEARD);
    Simulation::new(model, policy.unwrap())
}

fn run(model: &Model, trained: &Trained, futures: &Futures, detail: Detail) -> Outcomes {
    (simulation(model, trained).run(model, futures, &mut [], detail, Solver::Reuse)).unwrap()
}

/// By future.
fn priced_totals(model: &Model, trained: &Trained, futures: &Futures) -> Vec<f64> {
    let outcomes = run(model, trained, futures, Detail::Shortfalls);
    let pairs = outcomes
        .total_cost
        .iter()
        .zip(&outcomes.discounted_shortfall);
    pairs
        .map(|(cost, short)| cost + trained.shortage_price * short)
        .collect()
}
