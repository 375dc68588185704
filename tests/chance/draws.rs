//! Futures against the distributions that they are drawn from.

use acrefoot_core::model::{Quantity, Shape};
use acrefoot_core::sample::{Sampling, sampling};
use statrs::distribution::{Beta, ContinuousCDF, Gamma, LogNormal, Normal, Triangular, Uniform};

use super::models::*;
use crate::support::assert_near;

type Cdf = Box<dyn Fn(f64) -> f64>;

fn cdf(distribution: impl ContinuousCDF<f64, f64> + 'static) -> Cdf {
    Box::new(move |volume| distribution.cdf(volume))
}

/// Each distribution, in ordinary and awkward shapes, with its textbook parameters worked by hand.
pub fn distributions() -> Vec<(Quantity, Cdf)> {
    let open = |name, mean, sd| moments(name, mean, sd, 0.0, NO_LIMIT);
    let beta = |mean, sd, alpha, beta| -> (Quantity, Cdf) {
        let unit = Beta::new(alpha, beta).unwrap();
        let cdf = move |volume| unit.cdf(volume / 1000.0);
        (moments("beta", mean, sd, 0.0, 1000.0), Box::new(cdf))
    };
    let lognormal = LogNormal::new((100.0 / 2f64.sqrt()).ln(), 2f64.ln().sqrt()).unwrap();
    vec![
        (
            normal(900.0, 100.0),
            cdf(Normal::new(900.0, 100.0).unwrap()),
        ),
        (open("lognormal", 100.0, 100.0), cdf(lognormal)),
        (
            open("gamma", 100.0, 50.0),
            cdf(Gamma::new(4.0, 0.04).unwrap()),
        ),
        (
            open("gamma", 100.0, 200.0),
            cdf(Gamma::new(0.25, 0.0025).unwrap()),
        ),
        (
            open("gamma", 100.0, 0.5),
            cdf(Gamma::new(40_000.0, 400.0).unwrap()),
        ),
        beta(400.0, 200.0, 2.0, 3.0),
        beta(500.0, 125_000f64.sqrt(), 0.5, 0.5),
        beta(500.0, (250_000.0f64 / 12_001.0).sqrt(), 6000.0, 6000.0),
        (
            triangular(10.0, 30.0, 110.0),
            cdf(Triangular::new(10.0, 110.0, 30.0).unwrap()),
        ),
        (
            triangular(10.0, 10.0, 110.0),
            cdf(Triangular::new(10.0, 110.0, 10.0).unwrap()),
        ),
        (
            drawn(Shape::Uniform, 20.0, 70.0),
            cdf(Uniform::new(20.0, 70.0).unwrap()),
        ),
    ]
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn covariance(one: &[f64], other: &[f64]) -> f64 {
    let products: Vec<f64> = one.iter().zip(other).map(|(a, b)| a * b).collect();
    mean(&products) - mean(one) * mean(other)
}

fn correlation(one: &[f64], other: &[f64]) -> f64 {
    covariance(one, other) / (covariance(one, one) * covariance(other, other)).sqrt()
}

#[test]
fn normal_draws_follow_the_distribution_far_into_both_tails() {
    let model = supplied(1, vec![normal(100.0, 1.0)]);
    let count = 2_000_000;
    let futures = draw(&model, 7, 0, count);
    let mut counts = [0; 41];
    for volume in &futures.values {
        counts[((volume - 95.0) * 4.0).clamp(0.0, 40.0) as usize] += 1;
    }
    let standard = Normal::standard();
    for (bin, &drawn) in counts.iter().enumerate().take(38).skip(2) {
        let from = bin as f64 / 4.0 - 5.0;
        let chance = standard.cdf(from + 0.25) - standard.cdf(from);
        let drawn = f64::from(drawn) / count as f64;
        assert_near(drawn, chance, sampling_margin(chance, count));
    }
}

#[test]
fn every_distribution_is_its_own_quantile_of_the_normal_draw() {
    let count = 20_000;
    let scores = draw(&supplied(1, vec![normal(100.0, 1.0)]), 3, 0, count).values;
    for (quantity, cdf) in distributions() {
        let volumes = draw(&supplied(1, vec![quantity.clone()]), 3, 0, count).values;
        for (volume, score) in volumes.iter().zip(&scores) {
            let error = cdf(*volume) - Normal::standard().cdf(score - 100.0);
            assert!(
                error.abs() < 2e-5,
                "{quantity:?} errs by {error} at {score}"
            );
        }
    }
}

#[test]
fn mean_and_sd_are_of_the_volume_itself() {
    for name in ["normal", "lognormal", "gamma", "beta"] {
        let model = supplied(1, vec![moments(name, 500.0, 100.0, 50.0, 2000.0)]);
        let volumes = draw(&model, 1, 0, 100_000).values;
        assert_near(mean(&volumes), 500.0, 1.5);
        assert_near(covariance(&volumes, &volumes).sqrt(), 100.0, 1.2);
    }
}

#[test]
fn a_draw_outside_the_clips_is_moved_to_them() {
    let model = supplied(1, vec![moments("normal", 100.0, 100.0, 0.0, 150.0)]);
    let volumes = draw(&model, 1, 0, 100_000).values;
    assert!(volumes.iter().all(|volume| (0.0..=150.0).contains(volume)));
    assert_near(share(&volumes, |&volume| volume == 0.0), 0.1587, 0.005);
    assert_near(share(&volumes, |&volume| volume == 150.0), 0.3085, 0.006);
}

#[test]
fn years_and_quantities_are_independent_unless_autocorrelated() {
    let carried = correlated(normal(900.0, 100.0), 0.6);
    let model = supplied(3, vec![normal(900.0, 100.0), carried]);
    let futures = draw(&model, 1, 0, 50_000);
    let of = |quantity, year| column(&model, &futures, quantity, year);
    assert_near(correlation(of(1, 0), of(1, 1)), 0.0, 0.02);
    assert_near(correlation(of(1, 0), of(2, 0)), 0.0, 0.02);
    assert_near(correlation(&of(1, 0)[1..], &of(1, 0)[..49_999]), 0.0, 0.02);
    assert_near(correlation(of(2, 1), of(2, 2)), 0.6, 0.015);
    assert_near(correlation(of(2, 0), of(2, 2)), 0.36, 0.02);
    assert_near(covariance(of(2, 2), of(2, 2)).sqrt(), 100.0, 1.5);
}

#[test]
fn a_known_year_conditions_the_next() {
    let mut quantity = correlated(normal(900.0, 100.0), 0.6);
    quantity.known = vec![1000.0, 700.0];
    let model = supplied(3, vec![quantity]);
    let futures = draw(&model, 1, 0, 50_000);
    assert!(column(&model, &futures, 1, 1).iter().all(|&v| v == 700.0));
    let next = column(&model, &futures, 1, 2);
    assert_near(mean(next), 780.0, 1.6);
    assert_near(covariance(next, next).sqrt(), 80.0, 1.2);
}

#[test]
fn a_future_is_the_same_in_any_batch_portfolio_or_unit() {
    let river = |unit: f64| {
        correlated(
            moments("gamma", 90.0 * unit, 40.0 * unit, 0.0, NO_LIMIT),
            0.4,
        )
    };
    let alone = supplied(4, vec![river(1.0)]);
    let larger = model(
        6,
        normal(900.0, 50.0),
        vec![river(325_851.0), normal(5.0, 1.0)],
    );
    let (batch, single) = (draw(&alone, 9, 100, 50), draw(&alone, 9, 123, 1));
    assert_eq!(batch.future(&alone, 23), single.future(&alone, 0));
    // Enough that some are drawn again, at the edge of a layer or in the tail.
    let many = draw(&alone, 9, 0, 700);
    for member in 0..700 {
        let single = draw(&alone, 9, member as u64, 1);
        assert_eq!(many.future(&alone, member), single.future(&alone, 0));
    }
    assert_ne!(draw(&alone, 10, 123, 1), single);
    let gallons = draw(&larger, 9, 123, 1);
    for year in 0..4 {
        let volume = column(&larger, &gallons, 1, year)[0] / 325_851.0;
        assert_near(volume, single.values[year], 1e-8);
    }
}

#[test]
fn records_run_in_order_wrap_and_share_their_start() {
    let mut first = record(&[1.0, 2.0, 3.0], None);
    first.known = vec![9.0];
    let model = supplied(4, vec![first, record(&[10.0, 20.0, 30.0], None)]);
    let futures = draw(&model, 5, 0, 5);
    let expected = [9.0, 3.0, 1.0, 2.0, 20.0, 30.0, 10.0, 20.0];
    assert_eq!(futures.future(&model, 1)[4..], expected);
    assert_eq!(futures.future(&model, 4)[4..], expected);
}

#[test]
fn bootstrap_draws_whole_blocks_evenly_and_independently() {
    let years: Vec<f64> = (0..7).map(f64::from).collect();
    let model = supplied(5, vec![record(&years, Some(3)), record(&years, Some(3))]);
    let futures = draw(&model, 5, 0, 35_000);
    let of = |quantity, year| column(&model, &futures, quantity, year);
    let follows = |year: usize| {
        let pairs = of(1, year - 1).iter().zip(of(1, year));
        share(pairs, |(last, next)| *next == (last + 1.0) % 7.0)
    };
    assert_eq!([follows(1), follows(2), follows(4)], [1.0; 3]);
    assert_near(follows(3), 1.0 / 7.0, 0.009);
    assert_eq!(of(1, 3), of(2, 3));
    for year in years {
        assert_near(share(of(1, 0), |&v| v == year), 1.0 / 7.0, 0.009);
    }
}

#[test]
fn says_how_a_model_is_sampled() {
    let of = |allocations| sampling(&supplied(2, allocations));
    let runs = || record(&[1.0, 2.0, 3.0], None);
    let years = 3;
    assert_eq!(of(vec![normal(5.0, 0.0)]), Sampling::Certain);
    assert_eq!(of(vec![normal(5.0, 1.0)]), Sampling::Independent);
    for (allocations, mixed) in [
        (vec![runs()], false),
        (vec![runs(), normal(5.0, 1.0)], true),
    ] {
        assert_eq!(of(allocations), Sampling::Runs { years, mixed });
    }
    let blocks = record(&[1.0, 2.0, 3.0], Some(2));
    assert_eq!(of(vec![blocks]), Sampling::Bootstrap { years });
}
