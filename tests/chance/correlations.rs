//! Correlated distributions, against closed forms.

use acrefoot_core::chance::{Forecaster, Method, Reliability};
use acrefoot_core::model::{Correlation, Model, Quantity, Scenario, Shape};

use super::models::*;
use super::quantiles::Z95;
use crate::support::assert_near;

const COUNT: usize = 100_000;

fn tied(years: usize, allocations: [Quantity; 2], value: f64) -> Model {
    let mut model = model(years, Quantity::fixed(constant(9000.0)), allocations.into());
    model.correlations = vec![Correlation {
        between: [1, 2],
        value,
    }];
    model
}

fn normals(years: usize, [a, b]: [f64; 2], value: f64) -> Model {
    tied(
        years,
        [
            correlated(normal(3000.0, 300.0), a),
            correlated(normal(4000.0, 400.0), b),
        ],
        value,
    )
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn covariance(a: &[f64], b: &[f64]) -> f64 {
    mean(&Vec::from_iter(a.iter().zip(b).map(|(a, b)| a * b))) - mean(a) * mean(b)
}

fn both(scenario: &Scenario, year: usize) -> f64 {
    scenario.volume(1, year) + scenario.volume(2, year)
}

#[test]
fn every_year_has_the_correlation_and_each_keeps_its_own_persistence() {
    for (persistence, value) in [([0.0, 0.0], -0.8), ([0.7, 0.2], 0.6), ([0.5, 0.5], 1.0)] {
        let model = normals(4, persistence, value);
        let futures = draw(&model, 3, 0, COUNT);
        let of = |quantity, year| column(&model, &futures, quantity, year);
        for year in [0, 1, 3] {
            assert_near(
                covariance(of(1, year), of(2, year)) / 120_000.0,
                value,
                0.02,
            );
            assert_near(covariance(of(2, year), of(2, year)) / 160_000.0, 1.0, 0.02);
        }
        assert_near(
            covariance(of(2, 2), of(2, 3)) / 160_000.0,
            persistence[1],
            0.02,
        );
        assert_eq!(
            draw(&model, 3, 77, 2).future(&model, 1),
            futures.future(&model, 78)
        );
    }
}

#[test]
fn a_known_volume_conditions_its_partner() {
    // Two deviations high in b puts a at 1.2 deviations high, give or take 0.8.
    let mut model = normals(2, [0.5, 0.0], 0.6);
    model.allocations[1].volume.known = vec![4800.0];
    let futures = draw(&model, 3, 0, COUNT);
    let of = |year| column(&model, &futures, 1, year);
    assert_near(mean(of(0)), 3360.0, 3.5);
    assert_near(covariance(of(0), of(0)).sqrt(), 240.0, 2.5);
    assert_near(mean(of(1)), 3180.0, 4.5);
    let counted = count_on(&model, Method::Annual, 0.95).scenario;
    assert_near(counted.volume(1, 0), 3360.0 - Z95 * 240.0, 1e-6);
}

#[test]
fn sums_of_normals_take_their_covariances() {
    let one_year: f64 = 90_000.0 + 160_000.0 + 2.0 * 0.6 * 120_000.0;
    for method in METHODS {
        let counted = count_on(&normals(1, [0.0; 2], 0.6), method, 0.95);
        assert_near(
            both(&counted.scenario, 0),
            7000.0 - Z95 * one_year.sqrt(),
            1e-3,
        );
        assert!(!counted.conservative && counted.sampling_error.is_none());
    }
    let model = normals(3, [0.7, 0.2], 0.6);
    let across = 0.7 * (90_000.0 + 72_000.0) + 0.2 * (160_000.0 + 72_000.0);
    let pooled = count_on(&model, Method::Pooled, 0.95).scenario;
    let total = 14_000.0 - Z95 * (2.0 * (one_year + across)).sqrt();
    assert_near(both(&pooled, 0) + both(&pooled, 1), total, 1e-3);

    // After a year with a one deviation low and b one high.
    let mut scenario = Scenario::average(&model);
    (scenario.volumes[3], scenario.volumes[6]) = (2700.0, 4400.0);
    let annual = Reliability {
        method: Method::Annual,
        level: 0.95,
    };
    Forecaster::new(&model, Some(annual), 0)
        .unwrap()
        .forecast(&model, &mut scenario);
    let fresh: f64 = 90_000.0 * 0.51 + 160_000.0 * 0.96 + 144_000.0 * 0.86;
    assert_near(
        both(&scenario, 1),
        7000.0 - 210.0 + 80.0 - Z95 * fresh.sqrt(),
        1e-3,
    );
}

#[test]
fn demand_that_rises_with_supply_cancels_it() {
    let mut model = model(1, normal(5000.0, 400.0), vec![normal(3000.0, 300.0)]);
    model.correlations = vec![Correlation {
        between: [0, 1],
        value: 1.0,
    }];
    let counted = count_on(&model, Method::Annual, 0.95).scenario;
    assert_near(
        counted.volume(0, 0) - counted.volume(1, 0),
        2000.0 + Z95 * 100.0,
        1e-3,
    );
}

#[test]
fn other_sums_are_sampled_and_say_so() {
    let uniform = || drawn(Shape::Uniform, 0.0, 1000.0);
    let coin = || discrete(&[0.0, 500.0], &[0.5, 0.5]);
    for method in METHODS {
        let counted = |pair, value, level| count_on(&tied(1, pair, value), method, level);
        let together = counted([uniform(), uniform()], 1.0, 0.9);
        assert_near(both(&together.scenario, 0), 200.0, 0.2);
        assert!(together.sampling_error.is_some());
        assert_near(
            both(&counted([uniform(), uniform()], -1.0, 0.9).scenario, 0),
            1000.0,
            1e-3,
        );
        // At a correlation of a half, both coins come low a third of the time.
        for (level, total) in [(0.67, 0.0), (0.663, 500.0)] {
            assert_near(
                both(&counted([coin(), coin()], 0.5, level).scenario, 0),
                total,
                1e-3,
            );
        }
    }
}
