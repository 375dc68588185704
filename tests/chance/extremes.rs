//! Shapes, levels and units at the edge of what a model may hold.

use acrefoot_core::chance::Method;
use acrefoot_core::model::{Model, Quantity, Series, Shape, Variation};

use super::models::*;
use super::promises::random_model;

fn awkward() -> Vec<Quantity> {
    let open = |name, mean, sd| moments(name, mean, sd, 0.0, NO_LIMIT);
    vec![
        normal(500.0, 1e-9),
        normal(0.0, 1e9),
        moments("normal", 100.0, 1.0, 500.0, 600.0),
        moments("normal", 900.0, 1.0, 500.0, 600.0),
        moments("normal", 500.0, 50.0, 500.0, 500.0),
        open("lognormal", 500.0, 1e5),
        open("lognormal", 500.0, 1e-7),
        open("gamma", 500.0, 1e4),
        open("gamma", 500.0, 1e-5),
        moments("beta", 500.0, 499.0, 0.0, 1000.0),
        moments("beta", 1.0, 0.5, 0.0, 1e7),
        moments("beta", 999.0, 20.0, 0.0, 1000.0),
        triangular(0.0, 700.0, 700.0),
        record(&[400.0], None),
        record(&[0.0, 0.0, 0.0], Some(5)),
        record(&[0.0, 1e9], Some(1)),
    ]
}

#[test]
fn awkward_shapes_keep_their_promises_at_any_level() {
    let count = 2000;
    let mut faults = Vec::new();
    for quantity in awkward() {
        let alone = supplied(3, vec![quantity.clone()]);
        let as_demand = model(3, quantity.clone(), vec![normal(300.0, 200.0)]);
        for model in [alone, as_demand] {
            let futures = draw(&model, 1, 0, count);
            assert!(
                futures
                    .values
                    .iter()
                    .all(|volume| volume.is_finite() && *volume >= 0.0)
            );
            for (method, level) in METHODS
                .into_iter()
                .flat_map(|method| [1e-9, 0.9, 1.0 - 1e-15].map(|level| (method, level)))
            {
                let case = format!(
                    "{method:?} at {level} on {quantity:?}, {:?}",
                    model.uncertain_quantities()
                );
                let counted = count_on(&model, method, level);
                let volumes = &counted.scenario.volumes;
                let sound = volumes
                    .iter()
                    .all(|volume| volume.is_finite() && *volume >= 0.0);
                let promises = if method == Method::Joint { 1.0 } else { 3.0 };
                let broken = share(breaks(&model, method, &counted, &futures), |volume| {
                    volume > 0.0
                });
                if !sound || broken > promises * (1.0 - level) + sampling_margin(level, count) {
                    faults.push(format!("{case}: {broken} break {volumes:?}"));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn times(series: &mut Series, factor: f64) {
    match series {
        Series::Constant(value) => *value *= factor,
        Series::Yearly(values) => values.iter_mut().for_each(|value| *value *= factor),
    }
}

fn convert(quantity: &mut Quantity, unit: f64) {
    quantity.known.iter_mut().for_each(|volume| *volume *= unit);
    match &mut quantity.variation {
        Variation::Fixed(series) => times(series, unit),
        Variation::Record(record) => record.values.iter_mut().for_each(|volume| *volume *= unit),
        Variation::Distribution(distribution) => {
            let mut volumes = vec![&mut distribution.min, &mut distribution.max];
            match &mut distribution.shape {
                Shape::Normal { mean, sd }
                | Shape::Lognormal { mean, sd }
                | Shape::Gamma { mean, sd }
                | Shape::Beta { mean, sd } => volumes.extend([mean, sd]),
                Shape::Triangular { mode } => volumes.push(mode),
                Shape::Uniform => {}
                Shape::Discrete { values, .. } => {
                    values.iter_mut().for_each(|volume| *volume *= unit)
                }
            }
            volumes.into_iter().for_each(|series| times(series, unit));
        }
    }
}

fn in_units(mut model: Model, unit: f64) -> Model {
    convert(&mut model.demand.volume, unit);
    times(&mut model.sources[0].cost, 1.0 / unit);
    for allocation in &mut model.allocations {
        convert(&mut allocation.volume, unit);
        if let Some(carryover) = &mut allocation.carryover {
            times(&mut carryover.capacity, unit);
            times(&mut carryover.holding_cost, 1.0 / unit);
        }
    }
    if let acrefoot_core::model::DryYears::When { below, .. } = &mut model.dry_years {
        times(below, unit);
    }
    model
}

#[test]
fn a_change_of_units_changes_no_volume_counted_on() {
    const GALLONS: f64 = 325_851.0;
    for seed in 0..30 {
        let (model, level) = random_model(seed);
        let gallons = in_units(model.clone(), GALLONS);
        for method in METHODS {
            let [feet, gallons] =
                [&model, &gallons].map(|model| count_on(model, method, level).scenario.volumes);
            for (feet, gallons) in feet.iter().zip(gallons) {
                let gallons = gallons / GALLONS;
                assert!(
                    (feet - gallons).abs() < 1e-3,
                    "seed {seed}, {method:?}: {feet} and {gallons}"
                );
            }
        }
    }
}
