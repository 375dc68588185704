//! What `annual` and `pooled` count on, against closed forms.

use acrefoot_core::chance::Method;
use acrefoot_core::model::{DryYears, Dryness, Flow, Limit, Model, Series, Shape};
use statrs::distribution::{ContinuousCDF, Gamma, Normal};

use super::draws::distributions;
use super::models::*;
use crate::support::assert_near;

/// The standard normal's 95th percentile.
pub const Z95: f64 = 1.644_853_626_951_472_6;

#[test]
fn annual_counts_on_each_distributions_quantile() {
    for (quantity, cdf) in distributions() {
        let model = supplied(1, vec![quantity]);
        for level in [0.02, 0.5, 0.95, 0.9999] {
            let counted = count_on(&model, Method::Annual, level);
            assert_near(cdf(counted.scenario.volume(1, 0)), 1.0 - level, 1e-6);
            assert!(!counted.conservative && counted.sampling_error.is_none());
        }
    }
}

#[test]
fn a_year_at_its_lowest_value_takes_no_risk() {
    let counted = count_on(
        &supplied(1, vec![normal(100.0, 100.0)]),
        Method::Annual,
        0.9,
    );
    assert_eq!(
        (counted.scenario.volume(1, 0), counted.year_risks[0]),
        (0.0, 0.0)
    );
}

#[test]
fn a_records_quantile_is_the_largest_value_that_enough_years_reach() {
    let values = [70.0, 10.0, 30.0, 30.0, 90.0, 50.0, 20.0, 80.0, 60.0, 100.0];
    let model = supplied(3, vec![record(&values, None)]);
    for (level, volume) in [
        (0.95, 10.0),
        (0.9, 20.0),
        (0.8, 30.0),
        (0.7, 30.0),
        (0.6, 50.0),
    ] {
        let counted = count_on(&model, Method::Annual, level);
        assert_eq!(counted.scenario.volume(1, 2), volume);
    }
    // The lowest wrapped pairs are 40, 60 and 70, and the lowest threes 70, 110 and 150.
    assert_eq!(running_totals(&model, 0.9), [20.0, 60.0, 110.0]);
    assert_eq!(running_totals(&model, 0.8), [30.0, 70.0, 150.0]);
}

#[test]
fn pooled_bootstrap_totals_are_those_of_every_choice_of_blocks() {
    let values = [7.0, 1.0, 3.0, 12.0, 9.0];
    let model = supplied(5, vec![record(&values, Some(2))]);
    for level in [0.5, 0.8, 0.97] {
        for (last, total) in running_totals(&model, level).into_iter().enumerate() {
            let sum = |choice: usize| -> f64 {
                let row = |year: usize| choice / 5usize.pow(year as u32 / 2) + year % 2;
                (0..=last).map(|year| values[row(year) % 5]).sum()
            };
            assert!(share(0..125, |choice| sum(choice) >= total - 1e-9) >= level - 1e-9);
            assert!(share(0..125, |choice| sum(choice) > total + 1e-9) < level);
        }
    }
}

#[test]
fn pooled_gamma_totals_are_gamma() {
    for (sd, shape, error) in [(25.0, 16.0, 1e-5), (100.0, 1.0, 2e-5), (200.0, 0.25, 1e-4)] {
        let model = supplied(40, vec![moments("gamma", 100.0, sd, 0.0, NO_LIMIT)]);
        for level in [0.3, 0.9, 0.99] {
            for (year, total) in running_totals(&model, level).into_iter().enumerate() {
                let sum = Gamma::new(shape * (year + 1) as f64, shape / 100.0).unwrap();
                assert_near(sum.cdf(total), 1.0 - level, error);
            }
        }
    }
}

#[test]
fn pooled_uniform_totals_are_irwin_hall() {
    let model = supplied(3, vec![drawn(Shape::Uniform, 0.0, 100.0)]);
    let totals = running_totals(&model, 0.95);
    assert_near(totals[1], 100.0 * 0.1f64.sqrt(), 1e-3);
    assert_near(totals[2], 100.0 * 0.3f64.cbrt(), 1e-3);
}

#[test]
fn a_total_that_lands_on_clips_is_exact() {
    // Each year is 0 or 100 with a chance of 48% each.
    let model = supplied(3, vec![moments("normal", 50.0, 1000.0, 0.0, 100.0)]);
    assert_eq!(running_totals(&model, 0.9), [0.0, 0.0, 0.0]);
    assert_eq!(running_totals(&model, 0.7), [0.0, 100.0, 100.0]);
    assert_eq!(running_totals(&model, 0.2), [100.0, 200.0, 200.0]);
}

#[test]
fn a_nearly_certain_year_does_not_blur_another_years_clip() {
    let (mean, sd) = (
        Series::Yearly(vec![10.0, 15_000.0]),
        Series::Yearly(vec![0.1, 7000.0]),
    );
    let model = supplied(2, vec![drawn(Shape::Normal { mean, sd }, 0.0, NO_LIMIT)]);
    // The second year is 0 in 1.6% of futures, so the total's 1% quantile is 10.03.
    assert!((9.3..=10.03).contains(&running_totals(&model, 0.99)[1]));
}

#[test]
fn autocorrelated_normal_totals_have_a_closed_form() {
    let mut quantity = correlated(normal(1000.0, 100.0), 0.5);
    let totals = running_totals(&supplied(3, vec![quantity.clone()]), 0.95);
    assert_near(totals[1], 2000.0 - Z95 * 100.0 * 3f64.sqrt(), 1e-6);
    assert_near(totals[2], 3000.0 - Z95 * 100.0 * 5.5f64.sqrt(), 1e-6);
    quantity.known = vec![800.0];
    let totals = running_totals(&supplied(3, vec![quantity]), 0.95);
    assert_near(
        totals[2],
        2650.0 - Z95 * 100.0 * (0.75 * 3.25f64).sqrt(),
        1e-6,
    );
}

#[test]
fn sampled_totals_state_their_error() {
    // Nearly normal, but only a sample can tell.
    let quantity = correlated(moments("gamma", 1e6, 100.0, 0.0, NO_LIMIT), 0.5);
    let model = supplied(3, vec![quantity]);
    let error = count_on(&model, Method::Pooled, 0.95)
        .sampling_error
        .unwrap();
    assert_near(error, 0.0006, 0.0001);
    let sum = Normal::new(3e6, 100.0 * 5.5f64.sqrt()).unwrap();
    assert_near(sum.cdf(running_totals(&model, 0.95)[2]), 0.05, 3.0 * error);
}

#[test]
fn several_quantities_are_promised_as_one_net_supply() {
    let supplies = vec![normal(900.0, 30.0), normal(800.0, 40.0)];
    let mut model = model(2, normal(2000.0, 60.0), supplies);
    model.demand.scale = 2.0;
    let counted = count_on(&model, Method::Annual, 0.95);
    // The net's sd is 130, and the quantities' sds come to 190.
    let score = Z95 * 130.0 / 190.0;
    for (quantity, mean, sd) in [(0, 2000.0, -60.0), (1, 900.0, 30.0), (2, 800.0, 40.0)] {
        assert_near(
            counted.scenario.volume(quantity, 1),
            mean - score * sd,
            1e-6,
        );
    }
    assert!(!counted.conservative);
}

#[test]
fn the_risk_is_split_where_one_allocation_cannot_stand_in_for_another() {
    let mut model = supplied(1, vec![normal(900.0, 30.0), normal(800.0, 40.0)]);
    model.limits.push(Limit {
        name: "pipe".parse().unwrap(),
        flows: vec![Flow::Allocation(0)],
        max: constant(880.0),
        ..Default::default()
    });
    let counted = count_on(&model, Method::Annual, 0.95 * 0.95);
    assert_near(counted.scenario.volume(1, 0), 900.0 - Z95 * 30.0, 1e-6);
    assert_near(counted.scenario.volume(2, 0), 800.0 - Z95 * 40.0, 1e-6);
    assert!(counted.conservative);
}

#[test]
fn a_year_that_may_be_dry_is_either() {
    let mut quantity = drawn(Shape::Uniform, 100.0, 200.0);
    quantity.known = vec![120.0];
    let mut model = supplied(4, vec![quantity]);
    model.dry_years = DryYears::When {
        allocation: 0,
        below: Series::Yearly(vec![150.0, 150.0, 100.0, 201.0]),
    };
    let dryness = count_on(&model, Method::Annual, 0.7).scenario.dryness;
    assert_eq!(
        dryness,
        [Dryness::Dry, Dryness::Either, Dryness::Normal, Dryness::Dry]
    );
}

#[test]
fn years_that_differ_only_in_mean_demand_count_on_what_each_would_alone() {
    let supplies = || vec![normal(100.0, 60.0), normal(50.0, 40.0)];
    let net = |model: &Model, year| {
        let scenario = count_on(model, Method::Annual, 0.9).scenario;
        scenario.volume(1, year) + scenario.volume(2, year) - scenario.volume(0, year)
    };
    // The third year differs in its spread too.
    let years = [(200.0, 10.0), (260.0, 10.0), (260.0, 25.0), (900.0, 25.0)];
    let shape = Shape::Normal {
        mean: Series::Yearly(years.map(|year| year.0).into()),
        sd: Series::Yearly(years.map(|year| year.1).into()),
    };
    let whole = model(4, drawn(shape, 0.0, f64::INFINITY), supplies());
    for (year, (mean, sd)) in years.into_iter().enumerate() {
        let alone = model(1, normal(mean, sd), supplies());
        assert_near(net(&whole, year), net(&alone, 0), 1e-7);
    }
    assert_near(net(&whole, 0) - net(&whole, 1), 60.0, 1e-7);
}
