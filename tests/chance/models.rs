//! Small models built in code, and the core's answers about them.

use acrefoot_core::chance::{self, Counted, Method, Reliability};
use acrefoot_core::model::{
    Allocation, Demand, Distribution, Futures, Model, Quantity, Record, Series, Shape, Source,
    Terms, Variation,
};
use acrefoot_core::progress::Progress;
use acrefoot_core::sample::Sampler;

pub const NO_LIMIT: f64 = f64::INFINITY;
pub const METHODS: [Method; 3] = [Method::Annual, Method::Pooled, Method::Joint];

pub fn constant(value: f64) -> Series {
    Series::Constant(value)
}

pub fn drawn(shape: Shape, min: f64, max: f64) -> Quantity {
    Quantity {
        known: Vec::new(),
        variation: Variation::Distribution(Distribution {
            shape,
            min: constant(min),
            max: constant(max),
            autocorrelation: 0.0,
        }),
    }
}

/// A distribution that is given by its mean and standard deviation.
pub fn moments(name: &str, mean: f64, sd: f64, min: f64, max: f64) -> Quantity {
    let (mean, sd) = (constant(mean), constant(sd));
    let shape = match name {
        "normal" => Shape::Normal { mean, sd },
        "lognormal" => Shape::Lognormal { mean, sd },
        "gamma" => Shape::Gamma { mean, sd },
        "beta" => Shape::Beta { mean, sd },
        _ => panic!("no distribution {name}"),
    };
    drawn(shape, min, max)
}

pub fn normal(mean: f64, sd: f64) -> Quantity {
    moments("normal", mean, sd, 0.0, NO_LIMIT)
}

pub fn triangular(min: f64, mode: f64, max: f64) -> Quantity {
    let mode = constant(mode);
    drawn(Shape::Triangular { mode }, min, max)
}

pub fn discrete(values: &[f64], probabilities: &[f64]) -> Quantity {
    let (values, probabilities) = (values.to_vec(), probabilities.to_vec());
    drawn(
        Shape::Discrete {
            values,
            probabilities,
        },
        0.0,
        NO_LIMIT,
    )
}

pub fn correlated(mut quantity: Quantity, autocorrelation: f64) -> Quantity {
    if let Variation::Distribution(distribution) = &mut quantity.variation {
        distribution.autocorrelation = autocorrelation;
    }
    quantity
}

pub fn record(values: &[f64], block: Option<usize>) -> Quantity {
    Quantity {
        known: Vec::new(),
        variation: Variation::Record(Record {
            first_year: 1990,
            values: values.to_vec(),
            scale: Series::ONE,
            block,
        }),
    }
}

/// Free allocations named `a`, `b` and so on, and a market that can meet any demand.
pub fn model(years: usize, demand: Quantity, allocations: Vec<Quantity>) -> Model {
    let allocation = |(volume, name): (Quantity, char)| Allocation {
        name: name.to_string().parse().unwrap(),
        volume,
        ..Default::default()
    };
    Model {
        name: "test".into(),
        start: 2030,
        years,
        volume_unit: "af".into(),
        currency: "$".into(),
        demand: Demand {
            volume: demand,
            scale: 1.0,
            ..Default::default()
        },
        allocations: allocations.into_iter().zip('a'..).map(allocation).collect(),
        sources: vec![Source {
            name: "market".parse().unwrap(),
            cost: constant(100.0),
            ..Default::default()
        }],
        ..Default::default()
    }
}

/// Allocations against a certain demand of 1,000.
pub fn supplied(years: usize, allocations: Vec<Quantity>) -> Model {
    model(years, Quantity::fixed(constant(1000.0)), allocations)
}

pub fn draw(model: &Model, seed: u64, first: u64, count: usize) -> Futures {
    let mut futures = Futures::default();
    Sampler::new(model).draw(seed, first, count, &mut futures);
    futures
}

/// Every future's volume of a quantity in a year.
pub fn column<'a>(model: &Model, futures: &'a Futures, quantity: usize, year: usize) -> &'a [f64] {
    let place = futures.quantities.binary_search(&quantity).unwrap();
    &futures.values[(place * model.years + year) * futures.count..][..futures.count]
}

pub fn count_on(model: &Model, method: Method, level: f64) -> Counted {
    let reliability = Reliability { method, level };
    chance::count_on(model, &Terms::default(), reliability, Progress::UNHEARD).unwrap()
}

/// By future: the volume by which it breaks the promise.
pub fn breaks(model: &Model, method: Method, counted: &Counted, futures: &Futures) -> Vec<f64> {
    let (average, size) = (model.average_future(), model.years * futures.count);
    let repeated = |&volume: &f64| vec![volume; futures.count];
    let mut columns = Vec::from_iter(average.iter().map(repeated)).concat();
    for (quantity, given) in futures.quantities.iter().zip(futures.values.chunks(size)) {
        columns[quantity * size..][..size].copy_from_slice(given);
    }
    chance::breaks(model, method, &counted.scenario, &columns)
}

/// What is counted on of the first allocation, summed over the years so far.
pub fn running_totals(model: &Model, level: f64) -> Vec<f64> {
    let scenario = count_on(model, Method::Pooled, level).scenario;
    let total = |last| (0..=last).map(|year| scenario.volume(1, year)).sum();
    (0..model.years).map(total).collect()
}

pub fn share<T>(values: impl IntoIterator<Item = T>, test: impl Fn(T) -> bool) -> f64 {
    let passed: Vec<bool> = values.into_iter().map(test).collect();
    passed.iter().filter(|&&passed| passed).count() as f64 / passed.len() as f64
}

/// Four and a half standard errors of a share, which thousands of checks can all stay within.
pub fn sampling_margin(share: f64, count: usize) -> f64 {
    4.5 * (share * (1.0 - share) / count as f64).sqrt() + 1e-9
}
