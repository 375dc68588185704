//! Trees that are small enough to have been solved whole.

use acrefoot_core::model::{Amount, Flow, Futures, LinearRule, Model, Term};
use acrefoot_core::policy::optimal::Trained;

use super::{model, priced_totals};
use crate::answers::portfolio::Portfolio;
use crate::support::assert_near;

/// The bound, and the policy's expected priced total over every future of one quantity.
#[track_caller]
fn assert_least(model: &Model, price: f64, outcomes: &[(f64, f64)], least: f64) -> Trained {
    let trained = Trained::new(model, price).unwrap();
    let quantities = model.uncertain_quantities();
    let known = &model.quantity(quantities[0]).known;
    let count = outcomes.len().pow((model.years - known.len()) as u32);
    let (mut chances, mut values) = (vec![1.0; count], Vec::new());
    values.extend(known.iter().flat_map(|&volume| vec![volume; count]));
    for year in 0..model.years - known.len() {
        for (future, chance) in chances.iter_mut().enumerate() {
            let (volume, own) = outcomes[future / outcomes.len().pow(year as u32) % outcomes.len()];
            values.push(volume);
            *chance *= own;
        }
    }
    let futures = Futures {
        quantities,
        count,
        values,
    };
    let totals = priced_totals(model, &trained, &futures);
    let expected: f64 = totals
        .iter()
        .zip(chances)
        .map(|(total, chance)| total * chance)
        .sum();
    let bound = trained.bound.unwrap();
    // The answers are given to the cent.
    assert!(
        bound <= least + 0.005 && least <= expected + 0.005,
        "{bound}, {expected}"
    );
    assert_near(bound, least, 1e-5 * least);
    assert_near(expected, least, 1e-5 * least);
    trained
}

#[test]
fn a_bank_against_three_kinds_of_year() {
    let model = model(&Portfolio::fixture("small-tree").text());
    let outcomes = [(100.0, 0.2), (600.0, 0.5), (1100.0, 0.3)];
    assert_least(&model, 2000.0, &outcomes, 969_412.80);
    assert_least(&model, 10_000.0, &outcomes, 1_722_578.74);
}

/// SDDP.jl publishes this answer, for its `first_steps` example.
#[test]
fn a_store_that_opens_full() {
    let model = model(
        r#"
        format = 1
        start = 2030
        years = 3
        demand = { volume = 150 }
        allocation = [{ name = "rain", volume = { distribution = "discrete", values = [0, 50, 100] } }]
        source = [{ name = "market", cost = [50, 100, 150] }]
        bank = [{ name = "lake", initial = 200, capacity = 200, deposit = { from = ["rain"] } }]
        "#,
    );
    let outcomes = [0.0, 50.0, 100.0].map(|volume| (volume, 1.0 / 3.0));
    assert_least(&model, 10_000.0, &outcomes, 8333.33);
}

const AIR_CONDITIONING: &str = r#"
    format = 1
    start = 2030
    years = 3
    demand = { volume = { distribution = "discrete", values = [100, 300], known = [100] } }
    source = [{ name = "plant", tiers = [{ up_to = 200, cost = 100 }, { cost = 300 }] }]
    bank = [{ name = "store", capacity = 100, holding_cost = 50, deposit = { from = ["plant"] } }]
"#;

/// And this one, for its `air_conditioning` example.
#[test]
fn an_empty_store_against_uncertain_demand() {
    let outcomes = [(100.0, 0.5), (300.0, 0.5)];
    assert_least(&model(AIR_CONDITIONING), 10_000.0, &outcomes, 62_500.0);
}

#[test]
fn water_is_worth_what_one_more_unit_saves() {
    // Nothing can be deposited, so the store closes the first year empty. One unit would be held
    // for 50, and then save 300 in a high year. In a low one it saves 100 at once, or is held again
    // for 50 and saves 200 on average.
    let text = AIR_CONDITIONING.replace(r#"["plant"] }"#, r#"["plant"], max = 0 }"#);
    let trained = Trained::new(&model(&text), 10_000.0).unwrap();
    assert_near(trained.water_values[0], 0.5 * (300.0 + 150.0) - 50.0, 1e-9);
}

#[test]
fn a_rule_over_years_is_kept_as_a_total_max_is() {
    let mut model = model(&Portfolio::fixture("small-tree").text());
    let wells = model
        .sources
        .iter()
        .position(|source| source.name == "wells")
        .unwrap();
    let term = |year| Term {
        amount: Amount::Flow(Flow::Source(wells)),
        year,
        coefficient: 2.0,
    };
    let total = std::mem::replace(&mut model.sources[wells].total_max, f64::INFINITY);
    // A rule that ends in each year, so that several tallies are open at once. Breaking one would
    // buy water for less than running dry costs, but for the price of the water itself.
    model
        .terms
        .rules
        .extend((1..model.years).map(|year| LinearRule {
            name: "wells".into(),
            year,
            terms: (0..=year).map(term).collect(),
            min: f64::NEG_INFINITY,
            max: 2.0 * total,
        }));
    let outcomes = [(100.0, 0.2), (600.0, 0.5), (1100.0, 0.3)];
    assert_least(&model, 2000.0, &outcomes, 969_412.80);
}

#[test]
fn steps_alone_change_no_answer() {
    let text = format!(
        "steps = 'months'\n{}",
        Portfolio::fixture("small-tree").text()
    );
    let outcomes = [(100.0, 0.2), (600.0, 0.5), (1100.0, 0.3)];
    assert_least(&model(&text), 2000.0, &outcomes, 969_412.80);
}
