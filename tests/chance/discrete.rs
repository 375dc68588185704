//! Discrete distributions, trends on records and known years of a bootstrap, against closed forms.

use acrefoot_core::chance::{Forecaster, Method};
use acrefoot_core::model::{Model, Quantity, Scenario, Series, Variation};

use super::models::*;
use crate::support::assert_near;

const COUNT: usize = 100_000;

fn three() -> Quantity {
    discrete(&[100.0, 600.0, 900.0], &[0.2, 0.5, 0.3])
}

fn next_mean(model: &Model) -> f64 {
    let mut scenario = Scenario::average(model);
    Forecaster::new(model, None, 0)
        .unwrap()
        .forecast(model, &mut scenario);
    scenario.volume(1, 1)
}

#[test]
fn each_value_comes_as_often_as_its_chance() {
    let model = supplied(2, vec![three()]);
    let futures = draw(&model, 1, 0, COUNT);
    for (value, chance) in [(100.0, 0.2), (600.0, 0.5), (900.0, 0.3)] {
        let drawn = share(column(&model, &futures, 1, 1), |&volume| volume == value);
        assert_near(drawn, chance, sampling_margin(chance, COUNT));
    }
    assert_near(model.average_future()[2], 590.0, 1e-9);
    assert_near(next_mean(&model), 590.0, 1e-9);
}

#[test]
fn a_quantile_steps_exactly_at_a_values_chance() {
    for method in METHODS {
        for (level, volume) in [(0.801, 100.0), (0.8, 600.0), (0.31, 600.0), (0.3, 900.0)] {
            let counted = count_on(&supplied(1, vec![three()]), method, level);
            assert_near(counted.scenario.volume(1, 0), volume, 1e-6);
        }
        for (level, volume) in [(0.71, 900.0), (0.7, 600.0), (0.2, 100.0)] {
            let counted = count_on(&model(1, three(), Vec::new()), method, level);
            assert_near(counted.scenario.volume(0, 0), volume, 1e-6);
        }
    }
}

#[test]
fn running_totals_are_binomial() {
    let model = supplied(30, vec![discrete(&[100.0, 700.0], &[0.3, 0.7])]);
    let mut chances = vec![1.0];
    for (years, total) in (1..).zip(running_totals(&model, 0.95)) {
        let (dry, wet) = (
            [&chances[..], &[0.0]].concat(),
            [&[0.0], &chances[..]].concat(),
        );
        chances = dry
            .iter()
            .zip(wet)
            .map(|(dry, wet)| 0.3 * dry + 0.7 * wet)
            .collect();
        let wet_years = (0..)
            .find(|&wet| chances[..=wet].iter().sum::<f64>() > 0.05)
            .unwrap();
        assert_near(
            total,
            100.0 * f64::from(years) + 600.0 * wet_years as f64,
            1e-6,
        );
    }
}

#[test]
fn totals_of_uneven_values_keep_their_promise() {
    let (values, chances) = ([103, 617, 842, 1109], [0.2, 0.3, 0.2, 0.3]);
    let model = supplied(
        30,
        vec![discrete(&values.map(|value| value as f64), &chances)],
    );
    let mut by_total = vec![1.0];
    for total in running_totals(&model, 0.8) {
        let mut next = vec![0.0; by_total.len() + 1109];
        for (value, chance) in values.into_iter().zip(chances) {
            (next[value..].iter_mut().zip(&by_total))
                .for_each(|(sum, before)| *sum += chance * before);
        }
        by_total = next;
        let below = |total: f64| by_total[..total.ceil() as usize].iter().sum::<f64>();
        assert!(
            below(total - 1e-6) <= 0.2001 && below(total + 1e-6) >= 0.1999,
            "{total}"
        );
    }
}

#[test]
fn joint_takes_as_many_steps_as_the_level_pays_for() {
    // Each year that counts on 600 holds in 0.8, so two hold in 0.64 and three in 0.512.
    let counted = count_on(&supplied(4, vec![three()]), Method::Joint, 0.6);
    assert_near(counted.scenario.volumes[4..].iter().sum(), 1400.0, 1e-6);
}

#[test]
fn an_autocorrelated_coin_repeats_by_the_arcsine_law() {
    let model = supplied(2, vec![correlated(discrete(&[0.0, 1.0], &[0.5, 0.5]), 0.5)]);
    let futures = draw(&model, 1, 0, COUNT);
    let years = column(&model, &futures, 1, 0)
        .iter()
        .zip(column(&model, &futures, 1, 1));
    assert_near(
        share(years, |(a, b)| a == b),
        2.0 / 3.0,
        sampling_margin(0.67, COUNT),
    );
}

#[test]
fn a_trend_scales_a_record_by_the_plans_year() {
    for block in [None, Some(1), Some(2)] {
        let mut quantity = record(&[10.0, 30.0, 20.0, 40.0], block);
        if let Variation::Record(record) = &mut quantity.variation {
            record.scale = Series::Yearly(vec![10.0, 5.0]);
        }
        let model = supplied(2, vec![quantity]);
        assert_eq!(model.average_future()[2..], [250.0, 125.0]);
        assert_eq!(next_mean(&model), 125.0);
        let futures = draw(&model, 1, 0, 40);
        assert!(
            (column(&model, &futures, 1, 1).iter())
                .all(|v| [50.0, 100.0, 150.0, 200.0].contains(v))
        );
        assert_eq!(
            count_on(&model, Method::Annual, 0.75).scenario.volumes[2..],
            [200.0, 100.0]
        );
        // The runs total 250, 400, 400 and 450; of the 16 pairs, the lowest 150, 200, 250, 250, 300.
        let total = if block == Some(1) { 300.0 } else { 400.0 };
        assert_near(running_totals(&model, 0.75)[1], total, 1e-6);
    }
}

#[test]
fn a_known_year_conditions_a_bootstrap_and_its_forecasts() {
    // Four dry years and four wet ones in turn: three of four dry years are followed by another.
    let values: Vec<f64> = (0..33)
        .map(|year| if year % 8 < 4 { 100.0 } else { 900.0 })
        .collect();
    for (block, known, dry) in [
        (3, vec![120.0], 0.75),
        (3, vec![2000.0], 0.25),
        (2, vec![900.0, 100.0], 0.75),
        (1, vec![100.0], 17.0 / 33.0),
    ] {
        let mut model = supplied(4, vec![record(&values, Some(block))]);
        let next = known.len();
        model.allocations[0].volume.known = known;
        let futures = draw(&model, 1, 0, COUNT);
        let drawn = share(column(&model, &futures, 1, next), |&volume| volume == 100.0);
        assert_near(drawn, dry, sampling_margin(dry, COUNT));
        if next == 1 {
            assert_near(next_mean(&model), 900.0 - 800.0 * dry, 1e-9);
        }
        for method in [Method::Annual, Method::Pooled] {
            let counted = count_on(&model, method, 0.7).scenario.volume(1, next);
            assert_eq!(counted, if dry < 0.3 { 900.0 } else { 100.0 });
        }
    }
}
