//! Operating by some of a policy's planes, to see what the others were worth.

use alloc::vec;
use alloc::vec::Vec;

use crate::error::Error;
use crate::lp::{Dense, Planes};
use crate::model::{Future, Futures, Model, Scenario};
use crate::policy::optimal::{Trained, Year};
use crate::sample::Sampler;

/// Planes are chosen on the first's futures, and the loss is measured on the second's.
const SEEDS: [u64; 2] = [0x6368_6f6f_7369_6e67, 0x6d65_6173_7572_6564];
/// One future in so many is made drier, and counts for little. A device must decide well in
/// a drought, however little that weighs in the mean.
const DRIER_EVERY: usize = 8;
const DRIER_WEIGHT: f64 = 1.0 / 32.0;

/// What the planes that were left out cost in priced total, on the same futures.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Loss {
    pub futures: usize,
    /// The mean with every plane.
    pub full: f64,
    /// Of the difference.
    pub mean: f64,
    pub standard_error: f64,
}

/// A decision that all the planes would have made better.
pub struct Regret {
    pub year: usize,
    pub class: usize,
    pub closing: Vec<f64>,
    /// The highest of all the planes there, and the height of those that were kept.
    pub highest: usize,
    pub paid: f64,
    /// By all the planes, discounted, and as a share of the futures' priced totals.
    pub cost: f64,
}

pub struct Trial<'a> {
    model: &'a Model,
    pub trained: &'a Trained,
    years: &'a [Year],
    sampler: Sampler,
    /// In a round. It is fewer where a year is large, so that packing takes no longer than training.
    futures: usize,
}

impl<'a> Trial<'a> {
    pub fn new(model: &'a Model, trained: &'a Trained, years: &'a [Year]) -> Self {
        let size = |year: &Year| year.outer.problem().variable_count();
        let futures = 2_000_000 / years.iter().map(size).sum::<usize>();
        Self {
            model,
            trained,
            years,
            sampler: Sampler::new(model),
            futures: futures.clamp(64, 4000).next_multiple_of(DRIER_EVERY),
        }
    }

    fn draw(&self, seed: u64, round: usize) -> Vec<Future> {
        let (first, mut futures) = ((round * self.futures) as u64, Futures::default());
        self.sampler.draw(seed, first, self.futures, &mut futures);
        let member = |member| futures.future(self.model, member);
        (0..self.futures).map(member).collect()
    }

    /// On futures that no earlier round saw.
    pub fn regrets(&self, kept: &[Vec<Planes>], round: usize) -> Result<Vec<Regret>, Error> {
        let (model, mut futures) = (self.model, self.draw(SEEDS[0], round));
        for group in futures.chunks_exact_mut(DRIER_EVERY) {
            for place in 0..group[0].len() {
                if model.gain(place / model.years) > 0.0 {
                    group[0][place] = group[0][place].min(group[1][place]).min(group[2][place]);
                }
            }
        }
        let mut regrets = Vec::new();
        let totals = self.walk(futures, kept, Some(&mut regrets))?;
        let usual = totals.chunks(DRIER_EVERY).flat_map(|group| &group[1..]);
        let all = usual.map(|total| total.abs()).sum::<f64>().max(1e-9);
        regrets.iter_mut().for_each(|regret| regret.cost /= all);
        Ok(regrets)
    }

    pub fn loss(&self, kept: &[Vec<Planes>]) -> Result<Loss, Error> {
        let years = self.trained.years.iter();
        let all: Vec<_> = years.map(|year| year.planes.clone()).collect();
        let (mut full, mut losses) = (0.0, Vec::new());
        for round in 0..5 {
            let futures = self.draw(SEEDS[1], round);
            let with_all = self.walk(futures.clone(), &all, None)?;
            full += with_all.iter().sum::<f64>();
            let own = match kept == all {
                true => with_all.clone(),
                false => self.walk(futures, kept, None)?,
            };
            losses.extend(own.iter().zip(with_all).map(|(own, full)| own - full));
        }
        let count = losses.len() as f64;
        let mean = losses.iter().sum::<f64>() / count;
        let squares = losses.iter().map(|loss| (loss - mean) * (loss - mean));
        Ok(Loss {
            futures: losses.len(),
            full: full / count,
            mean,
            standard_error: libm::sqrt(squares.sum::<f64>() / (count - 1.0) / count),
        })
    }

    /// Each future's priced total. It goes a year at a time, so that each solve starts from the last.
    fn walk(
        &self,
        futures: Vec<Future>,
        kept: &[Vec<Planes>],
        mut regrets: Option<&mut Vec<Regret>>,
    ) -> Result<Vec<f64>, Error> {
        let model = self.model;
        let scenario = |future| Scenario::of_future(model, future);
        let scenarios: Vec<_> = futures.into_iter().map(scenario).collect();
        let (mut totals, mut states) = (vec![0.0; scenarios.len()], vec![vec![]; scenarios.len()]);
        let mut parameters = Vec::new();
        for (number, (year, trained)) in self.years.iter().zip(&self.trained.years).enumerate() {
            let outer = &year.outer;
            let solve = |dense: &mut Dense, planes, parameters: &[f64]| {
                (dense.solve(outer, outer.home(), planes, parameters))
                    .map_err(|stop| Error::of_stop(stop, model))
            };
            for (class, (planes, all)) in kept[number].iter().zip(&trained.planes).enumerate() {
                let (mut own, mut best) = (Dense::default(), Dense::default());
                for (member, scenario) in scenarios.iter().enumerate() {
                    if trained.classes.class(&|at| scenario.volume(at, number)) != class {
                        continue;
                    }
                    year.fill_one(model, scenario, &states[member], &mut parameters);
                    solve(&mut own, planes, &parameters)?;
                    let paid = own.paid(outer);
                    let now = own.cost(outer) - paid;
                    totals[member] += model.discount(number) * now;
                    states[member] = year.closing_state(&own);

                    if let Some(regrets) = &mut regrets
                        && let Some((highest, later)) = all.highest(&states[member])
                        && later - paid > 1e-10 * later.abs()
                    {
                        solve(&mut best, all, &parameters)?;
                        let cost = now + later - best.cost(outer);
                        let is_drier = member % DRIER_EVERY == 0;
                        let weight = if is_drier { DRIER_WEIGHT } else { 1.0 };
                        regrets.extend((cost > 1e-10 * later.abs()).then(|| Regret {
                            year: number,
                            class,
                            closing: states[member].clone(),
                            highest,
                            paid,
                            cost: model.discount(number) * cost * weight,
                        }));
                    }
                }
            }
        }
        Ok(totals)
    }
}
