//! The bases that typical futures reach, for a year's solves to start from.
//!
//! They are found ahead of a run, so a future's outcome depends on nothing that ran before it.

use alloc::vec::Vec;

use super::Trained;
use super::year::Year;
use crate::error::Error;
use crate::lp::{Dense, Home};
use crate::model::{Futures, Model, Scenario};
use crate::sample::Sampler;

const SEED: u64 = 0x68_6f6d_6573;
/// In a year of so many variables, a nearer start saves more than it costs to fetch.
const MANY_VARIABLES: usize = 200;
/// The futures that are drawn for such years, unless their tableaus come to so many entries first.
const FUTURES: usize = 32;
const MOST_ENTRIES: usize = 1 << 21;

/// Those of one year and class, each with its parameters. The first is the average future's.
#[derive(Default)]
pub struct Homes(Vec<(Vec<f64>, Home)>);

impl Homes {
    /// By year and class.
    pub fn all(model: &Model, years: &[Year], trained: &Trained) -> Result<Vec<Vec<Self>>, Error> {
        let classes = trained.years.iter().map(|year| year.planes.iter());
        let mut all = Vec::from_iter(classes.map(|it| it.map(|_| Self::default()).collect()));
        let mut entries = visit(&mut all, model, years, trained, &Scenario::average(model))?;
        let is_large = years[0].outer.problem().variable_count() >= MANY_VARIABLES;
        if is_large && (1..MOST_ENTRIES / 4).contains(&entries) {
            let mut futures = Futures::default();
            Sampler::new(model).draw(SEED, 0, FUTURES, &mut futures);
            for member in 0..FUTURES {
                let scenario = Scenario::of_future(model, futures.future(model, member));
                entries += visit(&mut all, model, years, trained, &scenario)?;
                if entries > MOST_ENTRIES {
                    break;
                }
            }
        }
        Ok(all)
    }

    /// The parameters of the average future.
    pub fn typical(&self) -> Option<&[f64]> {
        self.0.first().map(|(parameters, _)| &parameters[..])
    }

    pub fn nearest(&self, parameters: &[f64]) -> Option<&Home> {
        let distance = |(own, _): &&(Vec<f64>, Home)| {
            let gaps = own.iter().zip(parameters).map(|(own, other)| own - other);
            gaps.map(|gap| gap * gap).sum::<f64>().to_bits()
        };
        self.0.iter().min_by_key(distance).map(|(_, home)| home)
    }
}

/// Adds a home to the class of each of a future's years, and to any class that has none. Returns
/// how many entries their tableaus have.
fn visit(
    all: &mut [Vec<Homes>],
    model: &Model,
    years: &[Year],
    trained: &Trained,
    scenario: &Scenario,
) -> Result<usize, Error> {
    let (mut dense, mut parameters) = (Dense::default(), Vec::new());
    let (mut state, mut entries) = (Vec::new(), 0);
    for (number, (year, trained)) in years.iter().zip(&trained.years).enumerate() {
        year.fill_one(model, scenario, &state, &mut parameters);
        let own = trained.classes.class(&|at| scenario.volume(at, number));
        for (class, (homes, planes)) in all[number].iter_mut().zip(&trained.planes).enumerate() {
            if class != own && !homes.0.is_empty() {
                continue;
            }
            let start = homes.nearest(&parameters).unwrap_or(year.outer.home());
            dense.leave();
            (dense.solve(&year.outer, start, planes, &parameters))
                .map_err(|stop| Error::of_stop(stop, model))?;
            if class == own {
                state = year.closing_state(&dense);
            }
            if let Some(home) = dense.home() {
                entries += home.entries();
                homes.0.push((parameters.clone(), home));
            }
        }
    }
    Ok(entries)
}
