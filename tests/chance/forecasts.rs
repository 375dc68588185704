//! What re-planning expects of the years ahead.

use acrefoot_core::chance::{Forecaster, Method, Reliability};
use acrefoot_core::model::{Correlation, DryYears, Dryness, Model, Scenario, Series, Shape};
use acrefoot_core::policy::{Operate, Sight};
use acrefoot_core::progress::Progress;

use super::draws::distributions;
use super::models::*;
use super::promises::random_model;
use super::quantiles::Z95;
use crate::support::assert_near;

/// The forecast in `year`, when the first allocation has just come in at `seen`.
fn forecast(model: &Model, method: Option<Method>, year: usize, seen: f64) -> Scenario {
    let reliability = method.map(|method| Reliability {
        method,
        level: 0.95,
    });
    let mut scenario = Scenario::average(model);
    scenario.volumes[model.years + year] = seen;
    let forecaster = Forecaster::new(model, reliability, year).unwrap();
    forecaster.forecast(model, &mut scenario);
    scenario
}

#[test]
fn the_mean_is_of_the_clipped_values() {
    let mean = |quantity| forecast(&supplied(2, vec![quantity]), None, 0, 0.0).volume(1, 1);
    // 100 (Phi(1) + phi(1)), and for an exponential cut at its mean, 100 (1 - 1/e).
    assert_near(mean(normal(100.0, 100.0)), 108.331_547, 1e-5);
    assert_near(
        mean(moments("gamma", 100.0, 100.0, 0.0, 100.0)),
        63.212_056,
        1e-3,
    );
    let floored = moments("gamma", 20_000.0, 15_000.0, 15_000.0, NO_LIMIT);
    assert_near(mean(floored), 23_058.373_33, 1e-4);
    assert_near(mean(record(&[1.0, 2.0, 6.0], None)), 3.0, 1e-12);
    let clipped = moments("lognormal", 100.0, 80.0, 60.0, 150.0);
    let drawn = draw(&supplied(1, vec![clipped.clone()]), 1, 0, 200_000).values;
    assert_near(mean(clipped), drawn.iter().sum::<f64>() / 2e5, 0.35);
    for (quantity, _) in distributions() {
        assert_near(mean(quantity.clone()), quantity.average(1), 1e-6);
    }
}

#[test]
fn pooled_totals_start_afresh_from_next_year() {
    let model = supplied(5, vec![normal(1000.0, 100.0)]);
    let scenario = forecast(&model, Some(Method::Pooled), 2, 300.0);
    assert_near(scenario.volume(1, 3), 1000.0 - Z95 * 100.0, 1e-6);
    assert_near(
        scenario.volume(1, 4),
        1000.0 - Z95 * 100.0 * (2f64.sqrt() - 1.0),
        1e-6,
    );
}

#[test]
fn an_autocorrelated_forecast_follows_this_years_volume() {
    let model = supplied(4, vec![correlated(normal(2000.0, 100.0), 0.6)]);
    let ahead = |method, year| forecast(&model, method, 1, 1863.0).volume(1, year);
    let (next, after) = (2000.0 - 0.6 * 137.0, 2000.0 - 0.36 * 137.0);
    assert_near(ahead(None, 2), next, 1e-6);
    assert_near(ahead(None, 3), after, 1e-6);
    assert_near(ahead(Some(Method::Annual), 2), next - Z95 * 80.0, 1e-6);
    let total = ahead(Some(Method::Pooled), 2) + ahead(Some(Method::Pooled), 3);
    assert_near(total, next + after - Z95 * 80.0 * 3.56f64.sqrt(), 1e-6);
}

#[test]
fn a_forecast_follows_a_revision_of_a_known_volume() {
    let river = correlated(normal(2000.0, 100.0), 0.6);
    let mut model = supplied(3, vec![river.clone(), river]);
    model.allocations[0].volume.known = vec![2100.0];
    for tie in [None, Some(0.5)] {
        let between = [1, 2];
        model.correlations = Vec::from_iter(tie.map(|value| Correlation { between, value }));
        for seen in [2100.0, 1863.0] {
            let mut future = model.average_future();
            future[model.years] = seen;
            let once = Forecaster::once(&model, None, 0, &future).unwrap();
            assert_eq!(once, forecast(&model, None, 0, seen));
            assert_near(once.volume(1, 1), 2000.0 + 0.6 * (seen - 2000.0), 1e-6);
        }
    }
    let mut alone = supplied(3, vec![model.allocations[0].volume.clone()]);
    for known in [2100.0, 1863.0] {
        alone.allocations[0].volume.known = vec![known];
        let counted_on = forecast(&alone, Some(Method::Annual), 0, 1863.0).volume(1, 1);
        assert_near(counted_on, 2000.0 - 0.6 * 137.0 - Z95 * 80.0, 1e-6);
    }
}

#[test]
fn a_forecast_describes_the_futures_that_follow_the_same_year() {
    let count = 50_000;
    let shapes = [
        moments("gamma", 100.0, 60.0, 0.0, 220.0),
        triangular(0.0, 30.0, 200.0),
        normal(100.0, 90.0),
    ];
    for quantity in shapes {
        let open = supplied(4, vec![correlated(quantity, 0.7)]);
        let mut announced = open.clone();
        announced.allocations[0].volume.known = vec![55.0];
        let futures = draw(&announced, 2, 0, count);
        let last = column(&announced, &futures, 1, 3);
        let mean = last.iter().sum::<f64>() / count as f64;
        assert_near(forecast(&open, None, 0, 55.0).volume(1, 3), mean, 1.2);
        let pooled = forecast(&open, Some(Method::Pooled), 0, 55.0);
        let total = |future: &[f64]| future[5..].iter().sum::<f64>();
        let short = |member| total(&futures.future(&announced, member)) < total(&pooled.volumes);
        assert!(share(0..count, short) < 0.065);
        assert!(
            share(0..count, |member| total(
                &futures.future(&announced, member)
            ) <= total(&pooled.volumes))
                > 0.035
        );
    }
}

#[test]
fn the_mean_takes_dryness_from_its_own_volumes() {
    let mut model = supplied(2, vec![correlated(drawn(Shape::Uniform, 0.0, 100.0), 0.8)]);
    model.dry_years = DryYears::When {
        allocation: 0,
        below: constant(40.0),
    };
    assert_eq!(forecast(&model, None, 0, 10.0).dryness[1], Dryness::Dry);
    assert_eq!(forecast(&model, None, 0, 60.0).dryness[1], Dryness::Normal);
    assert_eq!(
        forecast(&model, Some(Method::Annual), 0, 60.0).dryness[1],
        Dryness::Either
    );
}

#[test]
fn a_forecast_sees_no_later_year_and_changes_no_earlier_one() {
    for seed in (0..24).chain(100..112) {
        let (model, level) = random_model(seed);
        let futures = draw(&model, seed, 0, 2);
        let reliabilities = METHODS.map(|method| Some(Reliability { method, level }));
        for reliability in reliabilities.into_iter().chain([None]) {
            let year = seed as usize % model.years;
            let past = |place: usize| place % model.years <= year;
            let (one, mut other) = (futures.future(&model, 0), futures.future(&model, 1));
            for place in (0..one.len()).filter(|&place| past(place)) {
                other[place] = one[place];
            }
            let forecaster = Forecaster::new(&model, reliability, year).unwrap();
            let [seen, seen_too] = [one.clone(), other].map(|future| {
                let mut scenario = Scenario::of_future(&model, future);
                forecaster.forecast(&model, &mut scenario);
                scenario
            });
            assert_eq!(seen, seen_too, "seed {seed}, {reliability:?}");
            assert!((0..one.len()).all(|place| !past(place) || seen.volumes[place] == one[place]));
            assert!(
                seen.volumes
                    .iter()
                    .all(|&volume| volume >= 0.0 && volume.is_finite())
            );
        }
    }
}

#[test]
fn a_run_forecasts_each_year_as_that_year_would_alone() {
    let growing = |autocorrelation| {
        let mean = Series::Yearly((0..21).map(|year| 2000.0 + 9.0 * f64::from(year)).collect());
        let sd = constant(60.0);
        let demand = drawn(Shape::Normal { mean, sd }, 0.0, NO_LIMIT);
        let supplies = vec![
            normal(500.0, 300.0),
            moments("gamma", 400.0, 300.0, 0.0, 900.0),
        ];
        (
            model(21, correlated(demand, autocorrelation), supplies),
            0.9,
        )
    };
    let random = (8..12).map(random_model);
    for (case, (model, level)) in random.chain([0.0, 0.4].map(growing)).enumerate() {
        let method = Method::Pooled;
        let reliability = Some(Reliability { method, level });
        let policy = Operate::Replan(reliability).policy(&model, &[], Progress::UNHEARD);
        let policy = policy.unwrap();
        let Sight::Forecast(forecasters) = policy.sight() else {
            panic!("re-planning has no forecasts");
        };
        let future = draw(&model, 1, 0, 1).future(&model, 0);
        // Demand is about 2,000. A model that is short enough for a device shares nothing.
        let tolerance = if model.years > 8 { 2e-4 } else { 0.0 };
        for (year, in_run) in forecasters.iter().enumerate() {
            let alone = Forecaster::new(&model, reliability, year).unwrap();
            let [in_run, alone] = [in_run, &alone].map(|it| it.scenario(&model, &future));
            assert_eq!(in_run.dryness, alone.dryness, "case {case}");
            for (&in_run, &alone) in in_run.volumes.iter().zip(&alone.volumes) {
                assert_near(in_run, alone, tolerance);
            }
        }
    }
}

#[test]
fn a_volume_that_equals_the_dry_threshold_on_paper_is_not_dry() {
    let below = |quantity, threshold| {
        let mut model = supplied(2, vec![quantity]);
        model.dry_years = DryYears::When {
            allocation: 0,
            below: constant(threshold),
        };
        model
    };
    for mean in (1..60).map(|step| 10_000.0 + 137.0 * f64::from(step)) {
        for quantity in [
            moments("lognormal", mean, 0.8 * mean, 0.0, NO_LIMIT),
            moments("gamma", mean, 0.4 * mean, 0.0, NO_LIMIT),
            moments("beta", mean, 0.3 * mean, 0.0, 47_000.0),
            triangular(0.0, mean - 1000.0, 2.0 * mean + 1000.0),
        ] {
            let next_year =
                |threshold| forecast(&below(quantity.clone(), threshold), None, 0, 0.0).dryness[1];
            assert_eq!(next_year(mean), Dryness::Normal, "{quantity:?}");
            assert_eq!(next_year(mean + 0.001), Dryness::Dry, "{quantity:?}");
        }
    }
    // A record's 35% of a contract for 45,000 is 15,750, and is computed as less.
    let recorded = 0.35 * 45_000.0;
    let model = below(record(&[recorded, 30_000.0], None), 15_750.0);
    assert_eq!(model.dryness(0, |_| recorded), Dryness::Normal);
    let counted = forecast(&model, Some(Method::Annual), 0, 0.0);
    assert_eq!(counted.dryness[1], Dryness::Normal);
}
