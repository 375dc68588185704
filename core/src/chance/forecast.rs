//! What re-planning in one year expects of the years after it.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use super::dry::NotDry;
use super::outlook::{Outlook, goodness};
use super::paths::FORECAST_PATHS;
use super::separate::{annual_risks, count_pooled, count_yearly};
use super::totals::LastTotals;
use super::{Method, Reliability, joint};
use crate::error::Error;
use crate::model::{Dryness, Model, Scenario, Terms};
use crate::progress::Progress;
use crate::sample::{FARTHEST_SCORE, Marginal};

/// How many scores of the decision year an autocorrelated quantity's forecast is tabled at: many
/// where each is one formula, and few where each is a convolution or a sample. Both are odd, so
/// that the median is one.
const MANY_SCORES: usize = 33;
const FEW_SCORES: usize = 17;

/// Over more years than this, forecasts share their running totals. That moves them within a
/// lattice's error, where a short model gains little and would no longer match a device exactly.
const FEW_YEARS: usize = 8;

pub struct Forecaster {
    /// The decision year.
    year: usize,
    /// After a median year.
    usual: Scenario,
    /// On the mean, dry years follow from the forecast's own volumes.
    on_mean: bool,
    /// Kept only where the volumes that settle it vary.
    not_dry: Option<NotDry>,
    tables: Vec<Table>,
    /// For a decision year whose volumes are not those that the model gives as `known`.
    revised: Option<Box<Self>>,
}

/// An autocorrelated quantity's forecasts, by how good the decision year was.
struct Table {
    quantity: usize,
    goodness: f64,
    /// The decision year's distribution.
    seen: Marginal,
    scores: usize,
    /// `volumes[score * years ahead + year ahead]`, at even steps of score.
    volumes: Vec<f64>,
}

/// How a pool's volumes are chosen.
enum Basis {
    Mean,
    /// By pool, the risk of each year.
    Yearly(Vec<Vec<f64>>),
    Pooled(f64),
}

impl Basis {
    /// Sets a pool's volumes in at least the first `ahead` years of the outlook.
    fn fill(&self, outlook: &Outlook, index: usize, ahead: usize, future: &mut [f64]) {
        let (pool, years) = (&outlook.pools[index], outlook.model.years);
        match self {
            Self::Mean => {
                for &quantity in pool {
                    for year in outlook.years().take(ahead) {
                        future[quantity * years + year] = outlook.mean(quantity, year);
                    }
                }
            }
            Self::Yearly(risks) => {
                count_yearly(outlook, pool, &risks[index][..ahead], future);
            }
            Self::Pooled(level) => {
                count_pooled(outlook, pool, *level, FORECAST_PATHS, future);
            }
        }
    }

    /// The tables of a pool's autocorrelated quantities. The pool's other quantities are taken to
    /// have had as good a year, which is exact for normal ones.
    fn tables(&self, outlook: &mut Outlook, index: usize, usual: &[f64]) -> Vec<Table> {
        let pool = &outlook.pools[index];
        let scores = match self {
            Self::Mean => MANY_SCORES,
            Self::Yearly(_) if pool.len() == 1 => MANY_SCORES,
            _ => FEW_SCORES,
        };
        let table = |&quantity: &usize| {
            Some(Table {
                quantity,
                goodness: goodness(outlook.model, quantity),
                seen: outlook.last_draw(quantity)?,
                scores,
                volumes: Vec::with_capacity(scores * outlook.years().len()),
            })
        };
        let mut tables: Vec<Table> = pool.iter().filter_map(table).collect();
        if tables.is_empty() {
            return tables;
        }
        let (mut future, years) = (usual.to_vec(), outlook.model.years);
        let remembered = |&year: &usize| outlook.remembers(pool, year);
        let ahead = outlook.years().take_while(remembered).count();
        for score in 0..scores {
            outlook.last_score = FARTHEST_SCORE * (2.0 * score as f64 / (scores - 1) as f64 - 1.0);
            self.fill(outlook, index, ahead, &mut future);
            for table in &mut tables {
                let ahead = &future[table.quantity * years..][outlook.years()];
                table.volumes.extend_from_slice(ahead);
            }
        }
        outlook.last_score = 0.0;
        tables
    }
}

impl Forecaster {
    /// For decisions in `year`, on the mean or on a method's values.
    pub fn new(
        model: &Model,
        reliability: Option<Reliability>,
        year: usize,
    ) -> Result<Self, Error> {
        Self::sharing(model, reliability, year, None)
    }

    /// What re-planning in `year` sees of one future.
    pub fn once(
        model: &Model,
        reliability: Option<Reliability>,
        year: usize,
        future: &[f64],
    ) -> Result<Scenario, Error> {
        let revised = revises(model, year, future);
        Ok(Self::of(model, reliability, year, revised, None)?.scenario(model, future))
    }

    /// One for each of the model's years.
    pub(crate) fn all(
        model: &Model,
        reliability: Option<Reliability>,
        progress: Progress,
    ) -> Result<Vec<Self>, Error> {
        let last_totals =
            (model.years > FEW_YEARS).then(|| LastTotals::new(model.quantity_count()));
        let all = (0..model.years).map(|year| {
            progress.tell_year(year, model.years)?;
            Self::sharing(model, reliability, year, last_totals.as_ref())
        });
        all.collect()
    }

    fn sharing(
        model: &Model,
        reliability: Option<Reliability>,
        year: usize,
        last_totals: Option<&LastTotals>,
    ) -> Result<Self, Error> {
        let mut forecaster = Self::of(model, reliability, year, false, last_totals)?;
        if last_known(model, year).next().is_some() {
            forecaster.revised = Some(Box::new(Self::of(model, reliability, year, true, None)?));
        }
        Ok(forecaster)
    }

    fn of(
        model: &Model,
        reliability: Option<Reliability>,
        year: usize,
        revised: bool,
        last_totals: Option<&LastTotals>,
    ) -> Result<Self, Error> {
        if year >= model.years {
            return Err(Error::Request("that year is past the model's last".into()));
        }
        let terms = Terms::default();
        let mut outlook = Outlook::after(model, &terms, year + 1, revised);
        outlook.last_totals = last_totals;
        let basis = match reliability.map(Reliability::checked).transpose()? {
            None => Basis::Mean,
            Some(Reliability { method, level }) => match method {
                Method::Annual => {
                    Basis::Yearly(vec![annual_risks(&outlook, level); outlook.pools.len()])
                }
                Method::Pooled => Basis::Pooled(level),
                Method::Joint => Basis::Yearly(joint::forecast_risks(&outlook, level)),
            },
        };
        let mut usual = outlook.base();
        let mut tables = Vec::new();
        for pool in 0..outlook.pools.len() {
            basis.fill(&outlook, pool, outlook.years().len(), &mut usual.volumes);
            tables.extend(basis.tables(&mut outlook, pool, &usual.volumes));
        }
        let on_mean = reliability.is_none();
        if on_mean {
            usual = Scenario::of_future(model, usual.volumes);
        }
        let mut not_dry = reliability.and_then(|rule| NotDry::new(&outlook, rule.method));
        if let Some(not_dry) = not_dry.take_if(|_| tables.is_empty()) {
            not_dry.settle(model, &mut usual);
        }
        Ok(Self {
            year,
            not_dry,
            usual,
            on_mean,
            tables,
            revised: None,
        })
    }

    /// Whether the forecast depends on the decision year's volumes.
    pub fn varies(&self) -> bool {
        !self.tables.is_empty() || self.revised.is_some()
    }

    /// What the decision year knows of a future.
    pub fn scenario(&self, model: &Model, future: &[f64]) -> Scenario {
        let mut scenario = Scenario::of_future(model, future.to_vec());
        self.forecast(model, &mut scenario);
        scenario
    }

    /// Overwrites the volumes and dryness of every year after the decision year. It reads the
    /// decision year's volumes and nothing else.
    pub fn forecast(&self, model: &Model, scenario: &mut Scenario) {
        if let Some(revised) = &self.revised
            && revises(model, self.year, &scenario.volumes)
        {
            return revised.forecast(model, scenario);
        }
        let (years, next) = (model.years, self.year + 1);
        scenario.is_forecast = true;
        let Scenario {
            volumes, dryness, ..
        } = scenario;
        let usual = self.usual.volumes.chunks_exact(years);
        for (volumes, usual) in volumes.chunks_exact_mut(years).zip(usual) {
            volumes[next..].copy_from_slice(&usual[next..]);
        }
        dryness[next..].copy_from_slice(&self.usual.dryness[next..]);
        for table in &self.tables {
            let (past, ahead) = volumes[table.quantity * years..][..years].split_at_mut(next);
            table.read(past[self.year], ahead);
        }
        if self.on_mean && !self.tables.is_empty() {
            let own = |year| -> Dryness { model.dryness(year, |one| volumes[one * years + year]) };
            (next..years).for_each(|year| dryness[year] = own(year));
        }
        if let Some(not_dry) = &self.not_dry {
            not_dry.settle(model, scenario);
        }
    }
}

/// Each autocorrelated quantity whose `known` volumes end in this year, with the last of them.
fn last_known(model: &Model, year: usize) -> impl Iterator<Item = (usize, f64)> {
    (0..model.quantity_count()).filter_map(move |index| {
        let quantity = model.quantity(index);
        let is_last = quantity.known.len() == year + 1 && quantity.autocorrelation() != 0.0;
        is_last.then(|| (index, quantity.known[year]))
    })
}

fn revises(model: &Model, year: usize, future: &[f64]) -> bool {
    last_known(model, year).any(|(quantity, known)| future[quantity * model.years + year] != known)
}

impl Table {
    fn read(&self, seen: f64, ahead: &mut [f64]) {
        let score = self.goodness * self.seen.observed_score(seen);
        let place = 0.5 * (score / FARTHEST_SCORE + 1.0) * (self.scores - 1) as f64;
        let row = (place as usize).min(self.scores - 2);
        let along = place - row as f64;
        let (low, high) = self.volumes[row * ahead.len()..].split_at(ahead.len());
        for ((volume, low), high) in ahead.iter_mut().zip(low).zip(high) {
            *volume = low + along * (high - low);
        }
    }
}
