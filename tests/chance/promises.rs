//! Each method's own promise, on seeded random models of every kind of quantity.

use acrefoot_core::chance::{Counted, Method};
use acrefoot_core::model::validate::validate;
use acrefoot_core::model::{
    Carryover, Correlation, DryYears, Dryness, Futures, Model, Quantity, Series, Shape, Variation,
};

use super::models::*;

struct Dice(u64);

impl Dice {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        low + (high - low) * (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    fn one_in(&mut self, times: f64) -> bool {
        self.between(0.0, times) < 1.0
    }

    fn quantity(&mut self, mean: f64, spread: f64, block: Option<usize>) -> Quantity {
        let sd = mean * self.between(0.2, 1.0) * spread;
        let min = if self.one_in(3.0) {
            mean - 0.8 * sd
        } else {
            0.0
        };
        let max = if self.one_in(3.0) {
            mean + sd
        } else {
            NO_LIMIT
        };
        let mut quantity = match self.between(0.0, 8.0) as usize {
            0 | 1 => moments("normal", mean, sd, min, max),
            2 => moments("lognormal", mean, sd, min, max),
            3 => moments("gamma", mean, sd, min, max),
            4 => moments("beta", mean, sd, 0.0, 2.5 * mean),
            5 => triangular(mean - sd, mean, mean + 2.0 * sd),
            6 => drawn(Shape::Uniform, mean - sd, mean + sd),
            _ => {
                let values = [(); 20].map(|()| mean + sd * self.between(-5.0, 5.0).round() / 5.0);
                record(&values, block)
            }
        };
        if self.one_in(4.0) {
            quantity.known = vec![mean * self.between(0.7, 1.2)];
        }
        match self.one_in(4.0) {
            true => correlated(quantity, self.between(-0.6, 0.9)),
            false => quantity,
        }
    }
}

pub fn random_model(seed: u64) -> (Model, f64) {
    let mut dice = Dice(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let years = dice.between(2.0, 6.0) as usize;
    let block = dice.one_in(2.0).then(|| dice.between(1.0, 4.0) as usize);
    let demand = match dice.one_in(3.0) {
        true => dice.quantity(2000.0, 0.1, block),
        false => Quantity::fixed(constant(2000.0)),
    };
    let count = dice.between(1.0, 2.7) as usize;
    let allocations = (0..count).map(|_| dice.quantity(500.0, 0.9, block));
    let mut model = model(years, demand, allocations.collect());
    model.demand.scale = dice.between(0.9, 1.3);
    model.sources[0].cost = Series::Yearly((0..years).map(|_| dice.between(50.0, 300.0)).collect());
    if dice.one_in(3.0) {
        model.allocations[0].carryover = Some(Carryover {
            capacity: constant(200.0),
            holding_cost: constant(5.0),
            ..Default::default()
        });
    }
    if dice.one_in(4.0) {
        model.demand.dry_factor = constant(1.04);
        model.dry_years = DryYears::When {
            allocation: 0,
            below: constant(450.0),
        };
    }
    let level = dice.between(0.6, 0.98);
    if seed >= 100 {
        tie(&mut dice, &mut model);
    }
    (model, level)
}

/// Adds an allocation that may be discrete, trends on the records, and correlations that can hold.
fn tie(dice: &mut Dice, model: &mut Model) {
    let mut last = model.allocations[0].clone();
    last.name = "z".parse().unwrap();
    last.carryover.take_if(|_| dice.one_in(2.0));
    let values = [dice.between(0.0, 100.0), 300.0, dice.between(400.0, 600.0)];
    last.volume = match dice.one_in(2.0) {
        true => correlated(
            discrete(&values, &[0.1, 0.6, 0.3]),
            dice.between(-0.5, 0.5).max(0.0),
        ),
        false => moments("lognormal", 300.0, 150.0, 0.0, NO_LIMIT),
    };
    model.allocations.push(last);
    let (last, years) = (model.allocations.len(), model.years);
    for quantity in 0..last {
        if let Variation::Record(record) = &mut model.quantity_mut(quantity).variation {
            record.scale = Series::Yearly((0..years).map(|_| dice.between(0.8, 1.2)).collect());
        }
        let (between, value) = ([quantity, last], dice.between(-0.9, 0.9));
        model.correlations.push(Correlation { between, value });
        if validate(model).is_err() {
            model.correlations.pop();
        }
    }
}

/// By future and year: net supply less what was counted on, or the running total of that.
fn margins(model: &Model, method: Method, counted: &Counted, futures: &Futures) -> Vec<Vec<f64>> {
    let net = |scenario: &acrefoot_core::model::Scenario, year| {
        let supplies = (1..model.quantity_count()).map(|quantity| scenario.volume(quantity, year));
        supplies.sum::<f64>() - scenario.demand(model, year)
    };
    let of_future = |member| {
        let future =
            acrefoot_core::model::Scenario::of_future(model, futures.future(model, member));
        let mut margin = 0.0;
        let next = |year| {
            let carried = if method == Method::Pooled {
                margin
            } else {
                0.0
            };
            margin = carried + net(&future, year) - net(&counted.scenario, year);
            let ruled_out = counted.scenario.dryness[year] == Dryness::Normal;
            if ruled_out && future.dryness[year] == Dryness::Dry {
                margin.min(-1.0)
            } else {
                margin
            }
        };
        (0..model.years).map(next).collect()
    };
    (0..futures.count).map(of_future).collect()
}

#[test]
fn each_method_keeps_its_promise_and_wastes_none_of_it() {
    const COUNT: usize = 20_000;
    const ROUNDING: f64 = 1e-6;
    let mut tight = 0;
    for seed in (0..60).chain(100..140) {
        let (model, level) = random_model(seed);
        let futures = draw(&model, seed, 0, COUNT);
        for method in METHODS {
            let counted = count_on(&model, method, level);
            let margins = margins(&model, method, &counted, &futures);
            let error = sampling_margin(level, COUNT) + counted.sampling_error.unwrap_or(0.0);
            let case = format!("seed {seed}, {method:?} at {level}");
            let broken = breaks(&model, method, &counted, &futures);
            let kept = share(&margins, |years| {
                years.iter().all(|&margin| margin >= -ROUNDING)
            });
            assert!(
                (share(broken, |volume| volume == 0.0) - kept).abs() < 2e-4,
                "{case}"
            );
            if method == Method::Joint {
                assert!(kept >= level - error, "{case}: kept in {kept}");
                let promised: f64 = counted.year_risks.iter().map(|risk| 1.0 - risk).product();
                assert!(promised >= level - 1e-9, "{case}: promises {promised}");
                assert!(
                    counted.conservative || (kept - promised).abs() <= error,
                    "{case}"
                );
                continue;
            }
            for year in 0..model.years {
                let held = share(&margins, |years| years[year] >= -ROUNDING);
                assert!(held >= level - error, "{case}: year {year} held in {held}");
                if !counted.conservative {
                    let beaten = share(&margins, |years| years[year] > ROUNDING);
                    assert!(
                        beaten <= level + error,
                        "{case}: year {year} beaten in {beaten}"
                    );
                    let stated = 1.0 - counted.year_risks[year];
                    assert!(
                        (held - stated).abs() <= error,
                        "{case}: {held}, not {stated}"
                    );
                    tight += 1;
                }
            }
        }
    }
    assert!(tight > 200, "only {tight} years were promised exactly");
}

#[test]
fn a_broken_promise_is_measured_in_net_supply() {
    let model = supplied(3, vec![drawn(Shape::Uniform, 0.0, 100.0)]);
    let mut counted = count_on(&model, Method::Annual, 0.5);
    counted.scenario.volumes[3..].fill(50.0);
    // Three futures: just enough; a wet year and then two dry ones; one dry year first.
    let futures = Futures {
        quantities: vec![1],
        count: 3,
        values: vec![50.0 - 1e-12, 90.0, 40.0, 50.0, 30.0, 55.0, 50.0, 35.0, 60.0],
    };
    let breaks = |method| breaks(&model, method, &counted, &futures);
    assert_eq!(breaks(Method::Annual), [0.0, 35.0, 10.0]);
    assert_eq!(breaks(Method::Pooled), [0.0, 0.0, 10.0]);
}
