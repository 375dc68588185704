//! The joint method's split against exhaustive search, and the best reliability of each method.

use acrefoot_core::chance::{self, Forecaster, Method, Reliability};
use acrefoot_core::encode::Situation;
use acrefoot_core::model::{Model, Quantity, Scenario, Series, State, Terms};
use acrefoot_core::plan::{self, Plan};
use acrefoot_core::progress::Progress;
use statrs::distribution::{ContinuousCDF, LogNormal, Normal};

use super::models::*;
use super::promises::random_model;
use super::quantiles::Z95;
use crate::support::{self, assert_near, number};

fn plan(model: &Model, method: Method, level: f64) -> Plan {
    let situation = Situation {
        model,
        state: &State::initial(model),
        scenario: &count_on(model, method, level).scenario,
        terms: &Terms::default(),
    };
    plan::solve(situation).unwrap()
}

fn best(model: &Model, method: Method) -> Option<f64> {
    chance::best_reliability(model, &Terms::default(), method, Progress::UNHEARD).unwrap()
}

const PRICES: [f64; 3] = [100.0, 160.0, 70.0];

/// Three years in which each unit counted on saves that year's price.
fn priced(quantity: Quantity) -> Model {
    let mut model = supplied(3, vec![quantity]);
    model.sources[0].cost = Series::Yearly(PRICES.to_vec());
    model
}

/// The least cost of [`priced`] over a fine grid of splits.
fn exhaustive(level: f64, quantile: impl Fn(f64) -> f64) -> f64 {
    const STEPS: usize = 600;
    let risk = |step: usize| 1.0 - level.powf(step as f64 / STEPS as f64);
    let bought: Vec<f64> = (0..=STEPS)
        .map(|step| 1000.0 - quantile(risk(step)).clamp(0.0, 1000.0))
        .collect();
    let splits = (0..=STEPS).flat_map(|a| (0..=STEPS - a).map(move |b| [a, b, STEPS - a - b]));
    let cost = |split: [usize; 3]| (0..3).map(|year| PRICES[year] * bought[split[year]]).sum();
    splits.map(cost).fold(f64::INFINITY, f64::min)
}

#[test]
fn the_split_is_the_cheapest_even_where_years_must_sit_at_their_lowest() {
    for level in [0.3, 0.6, 0.8, 0.9, 0.97] {
        for sd in [40.0, 150.0, 220.0, 400.0] {
            let distribution = Normal::new(300.0, sd).unwrap();
            let least = exhaustive(level, |risk| distribution.inverse_cdf(risk));
            let cost = plan(&priced(normal(300.0, sd)), Method::Joint, level).total_cost;
            assert_near(cost, least, 1e-5 * least);
        }
        // Its risk is not convex above the mode.
        let skewed = LogNormal::new((100.0 / 5f64.sqrt()).ln(), 5f64.ln().sqrt()).unwrap();
        let least = exhaustive(level, |risk| skewed.inverse_cdf(risk));
        let model = priced(moments("lognormal", 100.0, 200.0, 0.0, NO_LIMIT));
        assert_near(
            plan(&model, Method::Joint, level).total_cost,
            least,
            1e-5 * least,
        );
    }
}

#[test]
fn a_bootstrapped_records_years_are_shared_out_whole() {
    let values = [
        10.0, 15.0, 200.0, 210.0, 215.0, 480.0, 500.0, 510.0, 700.0, 900.0,
    ];
    let model = priced(record(&values, Some(3)));
    for spare in 1..8 {
        let splits = (0..=spare).flat_map(|a| (0..=spare - a).map(move |b| [a, b, spare - a - b]));
        let cost = |split: [usize; 3]| {
            (0..3)
                .map(|year| PRICES[year] * (1000.0 - values[split[year]]))
                .sum()
        };
        let least = splits.map(cost).fold(f64::INFINITY, f64::min);
        let level = 1.0 - spare as f64 / 10.0;
        assert_near(plan(&model, Method::Joint, level).total_cost, least, 1e-6);
        assert!(count_on(&model, Method::Joint, level).conservative);
    }
}

/// Every choice of runs to keep, as how many and the yearly minimum of their net supplies.
fn kept_runs(nets: &[f64], years: usize) -> impl Iterator<Item = (usize, Vec<f64>)> {
    (1u32..1 << nets.len()).map(move |kept| {
        let runs = (0..nets.len()).filter(|run| kept >> run & 1 == 1);
        let lowest = |year| {
            let nets = runs.clone().map(|run| nets[(run + year) % nets.len()]);
            nets.fold(f64::INFINITY, f64::min)
        };
        (kept.count_ones() as usize, (0..years).map(lowest).collect())
    })
}

#[test]
fn a_records_runs_are_given_up_as_exhaustive_search_would() {
    let a = [
        500.0, 15.0, 10.0, 210.0, 480.0, 700.0, 210.0, 510.0, 650.0, 600.0, 320.0,
    ];
    let b = [
        20.0, 90.0, 40.0, 0.0, 250.0, 10.0, 130.0, 60.0, 60.0, 200.0, 30.0,
    ];
    let both: Vec<f64> = a.iter().zip(b).map(|(a, b)| a + b).collect();
    for (records, nets) in [(&[a][..], &a[..]), (&[a, b], &both)] {
        let mut model = supplied(3, records.iter().map(|one| record(one, None)).collect());
        model.sources[0].cost = Series::Yearly(PRICES.to_vec());
        let futures = draw(&model, 0, 0, a.len());
        for need in 1..=a.len() {
            let cost = |lowest: Vec<f64>| (0..3).map(|y| PRICES[y] * (1000.0 - lowest[y])).sum();
            let least = kept_runs(nets, 3)
                .filter(|(kept, _)| *kept >= need)
                .map(|(_, lowest)| cost(lowest))
                .fold(f64::INFINITY, f64::min);
            let level = (need as f64 / a.len() as f64).min(0.999);
            assert_near(plan(&model, Method::Joint, level).total_cost, least, 1e-5);
            let counted = count_on(&model, Method::Joint, level);
            let breaks = breaks(&model, Method::Joint, &counted, &futures);
            assert!(share(breaks, |volume| volume == 0.0) >= level);
        }
        for total_max in [900.0, 1300.0, 1700.0, 2100.0, 2600.0] {
            model.sources[0].total_max = total_max;
            let most = kept_runs(nets, 3)
                .filter(|(_, lowest)| 3000.0 - lowest.iter().sum::<f64>() <= total_max)
                .map(|(kept, _)| kept * 1_000_000 / a.len())
                .max();
            let most = most.map(|millionths| millionths as f64 / 1e6);
            assert_eq!(best(&model, Method::Joint), most, "at {total_max}");
        }
    }
}

#[test]
fn the_best_reliability_has_a_closed_form_without_storage() {
    let mut model = supplied(3, vec![normal(500.0, 100.0)]);
    model.sources[0].max = constant(500.0 + Z95 * 100.0);
    assert_near(best(&model, Method::Annual).unwrap(), 0.95, 2e-6);
    assert_near(best(&model, Method::Pooled).unwrap(), 0.95, 2e-6);
    assert_near(best(&model, Method::Joint).unwrap(), 0.95f64.powi(3), 2e-6);
}

#[test]
fn there_is_no_best_reliability_where_no_draw_is_enough() {
    let mut model = supplied(2, vec![moments("normal", 500.0, 100.0, 0.0, 600.0)]);
    model.sources[0].max = constant(399.0);
    assert_eq!(METHODS.map(|method| best(&model, method)), [None; 3]);
}

#[test]
fn the_best_reliability_is_met_and_little_more_is() {
    let mut bounded = 0;
    for seed in 0..18 {
        let (mut model, _) = random_model(seed);
        let supplies = 300.0 * model.allocations.len() as f64;
        model.sources[0].max = constant(2100.0 * model.demand.scale - supplies);
        for method in METHODS {
            let Some(level) = best(&model, method) else {
                assert!(
                    plan(&model, method, 0.01).failed(),
                    "seed {seed}, {method:?}"
                );
                continue;
            };
            assert!(
                !plan(&model, method, level).failed(),
                "seed {seed}, {method:?}"
            );
            if level < 0.99 {
                assert!(
                    plan(&model, method, level + 0.001).failed(),
                    "seed {seed}, {method:?}"
                );
                bounded += 1;
            }
            if method == Method::Joint {
                assert!(!plan(&model, method, 0.98 * level).failed(), "seed {seed}");
            }
        }
    }
    assert!(bounded > 15, "only {bounded} cases had a limit");
}

#[test]
fn a_joint_forecast_splits_the_risk_over_the_years_ahead() {
    let model = priced(normal(500.0, 100.0));
    let reliability = Reliability {
        method: Method::Joint,
        level: 0.9,
    };
    let mut scenario = Scenario::average(&model);
    Forecaster::new(&model, Some(reliability), 0)
        .unwrap()
        .forecast(&model, &mut scenario);
    let holds = |year| {
        Normal::new(500.0, 100.0)
            .unwrap()
            .sf(scenario.volume(1, year))
    };
    assert!((0.9..0.902).contains(&(holds(1) * holds(2))));
    // The dearer year takes more of it.
    assert!(1.0 - holds(1) > 2.0 * (1.0 - holds(2)));
}

/// The figures are HiGHS's, on the exported LP with a binary variable for each of the 30 runs.
#[test]
fn the_valleys_runs_are_given_up_at_least_cost() {
    let Some(valley) = support::public_data("../cases/valley-record.toml") else {
        return;
    };
    let valley = valley.to_str().unwrap();
    let joint = |level| [valley, "--method", "joint", "--reliability", level];
    // No promise rules out a dry year at this threshold, so every year's rules are fixed.
    let either = ["--set", "dry_years.below=85000"];
    let at = |level| support::json(&[&["plan"][..], &joint(level), &either].concat());
    for (level, least) in [("0.3", 178_944_055.10), ("0.35", 208_803_391.98)] {
        assert_near(number(&at(level)["total_cost"]), least, 0.1);
    }
    assert_eq!(at("0.41")["best_reliability"], 0.4);

    // At its own threshold, the 9 runs that are kept need hold no dry year.
    let held = support::json(&[&["risk", "--operate", "fixed"][..], &joint("0.3")].concat());
    assert_eq!(held["failure"]["count"], 21);
    for year in held["plan"]["years"].as_array().unwrap() {
        assert!(year["dry"] == false && number(&year["counted_on"]["swp"]) >= 30_000.0);
    }
}
