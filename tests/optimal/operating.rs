//! What a trained policy does, and what training depends on.

use acrefoot_core::model::{Futures, Model, Scenario, State, Terms};
use acrefoot_core::policy::optimal::{Course, Trained, Worker};
use acrefoot_core::sample::Sampler;
use acrefoot_core::simulate::Detail;
use acrefoot_core::{encode::Situation, policy::Solver, wire};

use super::{model, model_with, priced_totals, run, simulation};
use crate::answers::generate::portfolio;
use crate::answers::portfolio::Portfolio;

fn draw(model: &Model, count: usize) -> Futures {
    let mut futures = Futures::default();
    Sampler::new(model).draw(3, 0, count, &mut futures);
    futures
}

/// Stopped early, since none of this needs the policy to be good.
fn briefly(model: &Model, price: f64, workers: usize) -> Trained {
    let mut course = Course::new(price);
    let mut workers: Vec<Worker> = (0..workers).map(|_| Worker::default()).collect();
    while let Some(round) = course.next_round().filter(|round| round.start < 140) {
        let mut results = Vec::new();
        for pass in round {
            let place = pass * pass / 3 % workers.len();
            let solver = &mut |task| workers[place].work(model, task);
            results.extend(course.pass(pass, solver).unwrap());
        }
        course.record(results);
    }
    course
        .policy(&mut |task| workers[0].work(model, task))
        .unwrap()
        .unwrap()
}

#[test]
fn sharing_the_training_changes_no_bit() {
    let castaic = model(&Portfolio::fixture("castaic-2009").text());
    let alone = briefly(&castaic, 3000.0, 1);
    assert_eq!(alone, briefly(&castaic, 3000.0, 3));
    let sent: Trained = wire::decode(&wire::encode(&alone)).unwrap();
    let futures = draw(&castaic, 200);
    let totals = priced_totals(&castaic, &alone, &futures);
    assert_eq!(totals, priced_totals(&castaic, &sent, &futures));
    // Nor does what ran before a future.
    let last = simulation(&castaic, &alone).walk(&castaic, futures.future(&castaic, 199), &mut []);
    let last = last.unwrap();
    let total = last.total_cost + 3000.0 * last.discounted_shortfall(&castaic);
    assert!((totals[199] - total).abs() < 1e-12 * total);
}

#[test]
fn cached_bases_give_what_a_fresh_solve_does() {
    let castaic = Portfolio::fixture("castaic-2009").text();
    let random = (0..12)
        .map(portfolio)
        .map(|it| model_with(&it.text(), &it.record));
    for (seed, model) in random.chain([model(&castaic)]).enumerate() {
        let trained = briefly(
            &model,
            10.0 * model.dearest_price(&Terms::default()) + 1.0,
            1,
        );
        let futures = draw(&model, 400);
        let fresh = run(&model, &trained, &futures, Detail::Shortfalls);
        // For so long a run, the first regions are trimmed too.
        let mut learned = simulation(&model, &trained);
        (learned.learn(&model, &Sampler::new(&model), 40_000)).unwrap();
        let cached = learned.run(&model, &futures, &mut [], Detail::Shortfalls, Solver::Reuse);
        let cached = cached.unwrap();
        assert_eq!(cached.flags, fresh.flags, "{seed}");
        let size = (fresh.total_cost.iter()).fold(1.0, |most, cost| cost.abs().max(most));
        for (cached, fresh) in cached.total_cost.iter().zip(&fresh.total_cost) {
            assert!(
                (cached - fresh).abs() < 1e-7 * size,
                "{seed}: {cached} {fresh}"
            );
        }
    }
}

#[test]
fn on_any_model_it_has_no_foresight_and_is_never_short_by_choice() {
    let (mut short_years, mut changed) = (0, 0);
    for seed in 0..40 {
        let portfolio = portfolio(seed);
        let model = &model_with(&portfolio.text(), &portfolio.record);
        // So low that saving water for later would often pay for going short now.
        let trained = briefly(
            model,
            1.01 * model.dearest_price(&Terms::default()) + 1.0,
            1,
        );
        let (futures, mut simulation) = (draw(model, 12), simulation(model, &trained));
        for member in 0..futures.count {
            let mut future = futures.future(model, member);
            let plan = simulation.walk(model, future.clone(), &mut []).unwrap();
            let (mut state, scenario) = (
                State::initial(model),
                &Scenario::of_future(model, future.clone()),
            );
            for year in &plan.years {
                let least = least_unserved(model, &state, scenario);
                assert!(
                    (year.unserved - least).abs() < 1e-4,
                    "seed {seed}, future {member}"
                );
                short_years += usize::from(least > 0.0);
                state.carry_out(model, year);
            }

            let year = member % model.years;
            future[model.years + year] += 30_000.0;
            let wetter = simulation.walk(model, future, &mut []).unwrap();
            assert_eq!(plan.years[..year], wetter.years[..year], "seed {seed}");
            changed += usize::from(plan.years[year].flows != wetter.years[year].flows);
        }

        let ours = run(model, &trained, &futures, Detail::Costs);
        let by_microlp = simulation
            .run(model, &futures, &mut [], Detail::Costs, Solver::Microlp)
            .unwrap();
        assert_eq!(
            ours.flags.iter().map(|flags| flags & 1).collect::<Vec<_>>(),
            by_microlp
                .flags
                .iter()
                .map(|flags| flags & 1)
                .collect::<Vec<_>>(),
            "seed {seed}"
        );
    }
    assert!(
        short_years > 20 && changed > 100,
        "{short_years}, {changed}"
    );
}

/// What the year leaves unserved when it is planned as if it were the last.
fn least_unserved(model: &Model, state: &State, scenario: &Scenario) -> f64 {
    let terms = &Terms::default();
    let encoded = acrefoot_core::encode::year_named(
        Situation {
            model,
            state,
            scenario,
            terms,
        },
        false,
    );
    let values = acrefoot_core::lp::reference::solve(&encoded.problem, &[]).unwrap();
    values[encoded.layout.years[0].unserved.index()]
}
